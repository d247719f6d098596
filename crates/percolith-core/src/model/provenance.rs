//! What the source of a frame says about how to take its numbers.

use serde::{Deserialize, Serialize};

use super::Units;

/// How to take the numbers of a frame. The default is that of a frame made from arrays.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Provenance {
    /// Their units.
    pub units: Units,
    /// Whether positions were stored in single precision, which can break a tie at a cutoff.
    pub single_precision: bool,
    /// Whether the run may have been two-dimensional, although its file calls z periodic.
    pub may_be_flat: bool,
    /// Whether the column `mol_id` is LAMMPS's, in which 0 means that an atom is in no molecule.
    pub has_lammps_molecule_ids: bool,
}
