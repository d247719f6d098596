//! Data sets, and the files that they are read from and written to.

mod columns;
mod csv;
mod files;
mod format;
mod gnuplot;
mod grace;
mod opendx;
mod read;
mod selector;
mod set;
mod sheet;

pub use files::Out;
pub(super) use files::{DataFiles, write_all, write_now};
pub use format::Format;
pub(super) use read::Reading;
pub(super) use selector::Selector;
pub use set::{Axis, DataSet, Kind, SetId, Values};

/// The sets as columns of text.
pub(super) fn table(sets: &[DataSet]) -> String {
    columns::write(sets, &sheet::Layout::default())
}
