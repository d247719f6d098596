//! Writing.

use std::ffi::c_char;
use std::mem::MaybeUninit;

use super::pointers::Text;
use super::status::{Status, free, give_string, guard, make, need};
use crate::handle::frame::FrameHandle;
use crate::handle::io::WriterHandle;

/// Starts a file, which appears whole at `percolith_writer_finish` or not at all. Its extension
/// gives the format and the compression. `options` is NULL or a JSON object with any of "format" and
/// "precision" (decimals; by default numbers read back to the same bits).
#[unsafe(no_mangle)]
pub extern "C" fn percolith_writer_open(
    path: Text,
    options: Text,
    writer: Option<&mut MaybeUninit<Option<Box<WriterHandle>>>>,
) -> Status {
    make(writer, || Ok(WriterHandle::create(&path.path("path")?, &options.options()?)?))
}

/// Appends a frame.
#[unsafe(no_mangle)]
pub extern "C" fn percolith_writer_write(
    writer: Option<&mut WriterHandle>,
    frame: Option<&FrameHandle>,
) -> Status {
    guard(|| Ok(need!(writer).write(need!(frame))?))
}

/// Completes the file. `warnings` may be NULL; it gets one line for each kind of data that the
/// format could not hold. The writer still has to be freed.
#[unsafe(no_mangle)]
pub extern "C" fn percolith_writer_finish(
    writer: Option<&mut WriterHandle>,
    warnings: Option<&mut MaybeUninit<*mut c_char>>,
) -> Status {
    let finish = || Ok(need!(writer).finish()?.join("\n"));
    if warnings.is_some() { give_string(warnings, finish) } else { guard(|| finish().map(drop)) }
}

/// Frees the handle; NULL is ignored. A file that was not finished is given up.
#[unsafe(no_mangle)]
pub extern "C" fn percolith_writer_free(writer: Option<Box<WriterHandle>>) {
    free(writer);
}
