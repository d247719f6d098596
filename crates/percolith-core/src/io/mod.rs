//! Reading and writing files.
//!
//! A [`Trajectory`] opens files, finds where each frame lies, and parses frames when asked. What
//! all formats share is solved here once: compression, text encodings, cut-off and damaged frames,
//! and where an error is. A [`Format`] only ever sees slices of plain bytes.

mod atomic;
mod binary;
mod bonds;
mod cells;
mod chemistry;
mod compose;
mod convert;
mod decode;
mod fixed;
mod foreign;
mod format;
mod formats;
mod index;
mod listed;
mod losses;
mod naming;
mod output;
pub mod packages;
pub mod paths;
mod registry;
mod short;
mod source;
pub mod table;
pub mod text;
mod trajectory;
mod units;

pub use atomic::{AtomicFile, write_file};
pub use convert::Conversion;
pub use format::{Context, Extent, Format, Input, OpenOptions, Reader, WriteOptions, Writer};
pub use formats::con;
pub(crate) use formats::cpptraj;
pub use listed::Listed;
pub use losses::Data;
pub use output::{Output, write_bytes};
pub use registry::FORMATS;
pub use source::read_file;
pub use trajectory::{BondFile, FrameInfo, RawFrame, Trajectory, read_topology};
pub use units::{for_ase, from_ase};
