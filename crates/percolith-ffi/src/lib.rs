//! The waist of the hourglass: opaque handles, and the C functions over them.
//!
//! A handle owns a value of the core and lends it out. The `extern "C"` functions and the Python
//! classes are two thin skins on the same handles. No logic lives here.

mod c;
pub mod handle;
mod stored;

pub use percolith_core::{Error, Result, error, interrupt, memory, warning};

#[cfg(all(feature = "recycler", target_os = "linux"))]
#[global_allocator]
static ALLOCATOR: memory::Recycler = memory::Recycler;
