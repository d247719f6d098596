//! Delimited text files with one frame each: `.nds`, `.edg`, `.zmt` and `.hst`.
//!
//! A value shows its own type. `7` is a whole number, `7.0` is a number, `true` is a flag, and the
//! rest is text, in double quotes wherever it could be taken for something else. In a table without
//! rows the header says it instead, as in `degree:int`, unless the column is of numbers.
//!
//! Text that a spreadsheet would take for a formula gets an apostrophe before it. A file that has
//! such text says so by quoting the first name of its header; in any other file, an apostrophe is
//! part of the text.
//!
//! What belongs to the whole graph is in the first row of the last column of `.nds`, `graph`, so
//! that the file stays a plain table.

mod cells;
mod name;
mod properties;
mod read;
mod write;

pub use cells::Delimiter;
pub use name::stamped;
pub use read::{parse_edges, parse_nodes, read};
pub use write::{Sheet, matches_sheet};

/// About the memory that a cell takes while a file is written or read.
const BYTES_PER_CELL: usize = 64;

const TIMESTEP: &str = "TIMESTEP";
const PROPERTIES: &str = "graph";
const SHIFTS: [&str; 3] = ["shift_a", "shift_b", "shift_c"];

/// Whether `.nds` files use this column name themselves.
pub(super) fn is_node_keyword(name: &str) -> bool {
    name == "i" || name == PROPERTIES
}

/// Whether `.edg` files use this column name themselves.
pub(super) fn is_edge_keyword(name: &str) -> bool {
    matches!(name.split('.').next(), Some("i" | "j")) || SHIFTS.contains(&name)
}
