//! The Z-matrix search.

use std::ffi::c_char;
use std::mem::MaybeUninit;

use super::library::threads;
use super::pointers::{Text, item};
use super::status::{Status, free, give, give_string, make, need};
use crate::handle::cluster::RuleHandle;
use crate::handle::frame::FrameHandle;
use crate::handle::graph::{MatchesHandle, PatternHandle};

/// Matches as tables. The atom of a row is at `positions[atom] + shift · lattice`.
#[repr(C)]
#[derive(Default)]
pub struct CMatchTable {
    /// The number of matches.
    pub len: usize,
    /// The number of rows of the pattern.
    pub rows: usize,
    /// The number of distances, angles and dihedrals of one match.
    pub value_count: usize,
    /// `len` × `rows` atoms.
    pub atoms: *const u32,
    /// `len` × `rows` × 3 shifts.
    pub shifts: *const i32,
    /// `len` × `value_count` values in Å and degrees.
    pub values: *const f64,
}

/// A pattern from a JSON list of the rows of a Z-matrix. This is a hydrogen bond:
///
/// ```json
/// [{"atoms": {"element": "O"}},
///  {"atoms": {"element": "H"}, "distance": [0, 0.0, 1.2]},
///  {"atoms": {"element": "O"}, "distance": [1, 1.2, 2.5], "angle": [0, 130, 180]}]
/// ```
#[unsafe(no_mangle)]
pub extern "C" fn percolith_pattern_from_json(
    json: Text,
    pattern: Option<&mut MaybeUninit<Option<Box<PatternHandle>>>>,
) -> Status {
    make(pattern, || Ok(PatternHandle::from_json(json.get("json")?)?))
}

/// Finds the matches in a frame, periodic as it says; with `unique`, one for each set of atoms.
#[unsafe(no_mangle)]
pub extern "C" fn percolith_pattern_search(
    pattern: Option<&PatternHandle>,
    frame: Option<&FrameHandle>,
    unique: bool,
    matches: Option<&mut MaybeUninit<Option<Box<MatchesHandle>>>>,
) -> Status {
    make(matches, || Ok(need!(pattern).search(need!(frame), unique, threads(), None)?))
}

/// The rule that links the atoms of the rows `row_a` and `row_b` of each match, under the
/// connectivity `label`, into clusters of at least `min_size` nodes.
#[unsafe(no_mangle)]
pub extern "C" fn percolith_pattern_rule(
    pattern: Option<&PatternHandle>,
    row_a: usize,
    row_b: usize,
    label: Text,
    min_size: u32,
    rule: Option<&mut MaybeUninit<Option<Box<RuleHandle>>>>,
) -> Status {
    make(rule, || Ok(need!(pattern).rule([row_a, row_b], label.get("label")?, min_size)?))
}

/// Frees the handle; NULL is ignored. Its rules and matches stay valid.
#[unsafe(no_mangle)]
pub extern "C" fn percolith_pattern_free(pattern: Option<Box<PatternHandle>>) {
    free(pattern);
}

/// The matches, sorted by their atoms.
///
/// Ownership: the arrays belong to `matches`, and are valid until it is freed.
#[unsafe(no_mangle)]
pub extern "C" fn percolith_matches_table(
    matches: Option<&MatchesHandle>,
    table: Option<&mut MaybeUninit<CMatchTable>>,
) -> Status {
    give(table, || {
        let all = need!(matches);
        Ok(CMatchTable {
            len: all.len(),
            rows: all.rows(),
            value_count: all.value_names().len(),
            atoms: all.atoms().as_ptr(),
            shifts: all.shifts().as_ptr().cast(),
            values: all.values().as_ptr(),
        })
    })
}

/// The name of a column of values, such as "angle_2".
#[unsafe(no_mangle)]
pub extern "C" fn percolith_matches_value_name(
    matches: Option<&MatchesHandle>,
    index: usize,
    name: Option<&mut MaybeUninit<*mut c_char>>,
) -> Status {
    give_string(name, || item("value", need!(matches).value_names(), index))
}

/// Frees the handle; NULL is ignored.
#[unsafe(no_mangle)]
pub extern "C" fn percolith_matches_free(matches: Option<Box<MatchesHandle>>) {
    free(matches);
}
