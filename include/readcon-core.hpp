// The C++17 interface of readcon-core 0.17, over readcon-core.h. Link `percolith`.
// A failure throws std::runtime_error.

#pragma once

#include "percolith/readcon/builder.hpp"
#include "percolith/readcon/files.hpp"
#include "percolith/readcon/frame.hpp"
