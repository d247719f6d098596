//! VASP's structures and trajectories.

mod header;
pub mod poscar;
mod writer;
pub mod xdatcar;

use crate::io::text::{Cursor, parse_float};

/// Whether a line starts with three numbers.
fn starts_with_vector(line: Cursor<'_>) -> bool {
    line.words().take(3).filter_map(parse_float).count() == 3
}

/// The first letter of a line in lower case, which is all that VASP reads of a keyword.
fn initial(line: Cursor<'_>) -> Option<u8> {
    line.rest().trim_ascii_start().first().map(u8::to_ascii_lowercase)
}
