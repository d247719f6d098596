//! What analyses measure, by name.
//!
//! An analysis declares its [`Output`]s and fills a [`Record`] for each frame and connectivity. A
//! [`Tally`] collects the records of a run, and is what workers send back and resume pieces store.
//! Statistics and [`Table`]s are written once for each [`Shape`], so no analysis has its own.

mod curves;
mod statistics;
mod stored;
mod table;
mod tables;
mod tally;
mod value;

pub use statistics::{Distribution, Statistics, effective_samples};
pub use table::{Cells, Table};
pub use tally::{Stamp, Tally};
pub use value::{Bin, Output, Record, Shape, Value};
