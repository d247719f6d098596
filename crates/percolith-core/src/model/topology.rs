//! What stays the same along a trajectory: atoms, residues and bonds.

use std::ops::Range;

use super::Labels;

/// A run of consecutive atoms.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Residue {
    /// Its name, such as `LYS`.
    pub name: String,
    /// The file's own number for it.
    pub number: i64,
    /// Its chain or segment; empty if it has none.
    pub chain: String,
    /// Its PDB insertion code.
    pub insertion: Option<char>,
    /// Its atoms.
    pub atoms: Range<u32>,
}

/// The chemistry of a system, as columns with one row per atom.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Topology {
    /// Atom names, such as `CA`.
    pub names: Labels,
    /// Force-field types, if the file has them.
    pub types: Option<Labels>,
    /// Atomic numbers, stated or guessed; 0 where unknown.
    pub atomic_numbers: Vec<u8>,
    /// Masses in u, if the file has them.
    pub masses: Option<Vec<f64>>,
    /// Charges in units of the elementary charge, if the file has them.
    pub charges: Option<Vec<f64>>,
    /// The residues in order. Together they hold every atom once.
    pub residues: Vec<Residue>,
    /// The bonds that the file lists; `None` if it says nothing about bonds.
    pub bonds: Option<Vec<[u32; 2]>>,
}

impl Topology {
    /// The number of atoms.
    pub fn len(&self) -> usize {
        self.names.len()
    }

    /// Whether there are no atoms.
    pub fn is_empty(&self) -> bool {
        self.names.is_empty()
    }

    /// The index of the residue that holds `atom`.
    pub fn residue_of(&self, atom: u32) -> usize {
        self.residues.partition_point(|residue| residue.atoms.end <= atom)
    }
}
