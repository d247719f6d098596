/* The C interface of readcon-core 0.17, as inline functions over percolith.h. Link `percolith`.
 *
 * A frame has the numbers of its file, in the file's units. A function that fails returns NULL, NaN,
 * the largest integer or a status; where a file is the cause, percolith_last_error() says why. Any
 * number of threads may read a frame; an iterator, a builder or a writer is for one at a time.
 * In C++ everything is in the namespace `readcon`. */

#ifndef READCON_H
#define READCON_H

#include "percolith/readcon/builder.h"
#include "percolith/readcon/frame.h"
#include "percolith/readcon/reading.h"
#include "percolith/readcon/views.h"
#include "percolith/readcon/writer.h"

#endif /* READCON_H */
