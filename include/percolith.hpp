// Percolith's C++17 interface: move-only classes over percolith.h that throw percolith::Error.
// As in the standard library, any number of threads may call the const methods of one object.

#pragma once

#include "percolith/clusters.hpp"
#include "percolith/frame.hpp"
#include "percolith/io.hpp"
#include "percolith/neighbors.hpp"
#include "percolith/pattern.hpp"
#include "percolith/plan.hpp"
#include "percolith/run.hpp"
#include "percolith/select.hpp"
#include "percolith/table.hpp"
