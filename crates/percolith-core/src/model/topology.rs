//! What stays the same along a trajectory: atoms, residues and bonds.

use std::ops::Range;
use std::sync::Arc;

use super::{Column, Frame, Labels, elements};
use crate::parallel::take;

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
    /// The frame's own topology, else one made from its columns. No bonds are guessed.
    ///
    /// Without a column of names the names are the symbols. Each run of equal molecule ids is a
    /// residue. Without those, all atoms form one residue.
    pub fn outline(frame: &Frame) -> Arc<Self> {
        if let Some(topology) = &frame.topology {
            return Arc::clone(topology);
        }
        let column = |names: &[&str]| names.iter().find_map(|name| frame.attributes.get(*name));
        let stated: Vec<_> = frame.symbols.names().iter().map(|name| element_of(name)).collect();
        let element = |(atom, &code): (usize, &u32)| {
            let by_mass = || elements::from_mass(frame.masses.as_ref()?[atom]);
            stated[code as usize].or_else(by_mass).unwrap_or(0)
        };
        let text = |name: &str| match column(&[name]).map(Arc::as_ref) {
            Some(Column::Text(labels)) => Some(labels),
            _ => None,
        };
        let types = match column(&["atom_type", "type"]).map(Arc::as_ref) {
            Some(Column::Text(types)) => types.clone(),
            Some(Column::Int { values, width: 1 }) => values.iter().map(i64::to_string).collect(),
            _ => Labels::clone(&frame.symbols),
        };
        let charges = match column(&["q", "charge", "charges"]).map(Arc::as_ref) {
            Some(Column::Float { values, width: 1 }) => Some(values.clone()),
            _ => None,
        };
        let runs: Vec<(i64, usize)> = match Self::molecule_ids(frame) {
            Some(ids) => ids.chunk_by(|a, b| a == b).map(|run| (run[0], run.len())).collect(),
            None if frame.is_empty() => vec![],
            None => vec![(1, frame.len())],
        };
        let residues = runs.into_iter().scan(0, |end, (number, len)| {
            let start = std::mem::replace(end, *end + len as u32);
            let [name, chain] = [("mol_type", "MOL"), ("chain", "")].map(|(name, default)| {
                text(name).map_or(default, |labels| labels.get(start as usize)).to_owned()
            });
            Some(Residue { name, number, chain, insertion: None, atoms: start..*end })
        });
        Arc::new(Self {
            names: Self::names_in(frame).clone(),
            types: Some(types),
            atomic_numbers: frame.symbols.codes().iter().enumerate().map(element).collect(),
            masses: frame.masses.as_deref().cloned(),
            charges,
            residues: residues.collect(),
            bonds: None,
        })
    }

    /// The atom names of [`Topology::outline`].
    pub(crate) fn names_in(frame: &Frame) -> &Labels {
        match (&frame.topology, frame.attributes.get("atom_name").map(Arc::as_ref)) {
            (Some(topology), _) => &topology.names,
            (None, Some(Column::Text(names))) => names,
            _ => &frame.symbols,
        }
    }

    /// The molecule ids that a frame has as a column. Beside atom names they number residues.
    pub(crate) fn molecule_ids(frame: &Frame) -> Option<&[i64]> {
        ["mol_id", "mol", "molecule"].iter().find_map(|name| {
            match &**frame.attributes.get(*name)? {
                Column::Int { values, width: 1 } => Some(&values[..]),
                _ => None,
            }
        })
    }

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

    /// The mass of an atom: the file's, else its element's, else 1.
    pub fn mass(&self, atom: u32) -> f64 {
        match &self.masses {
            Some(masses) => masses[atom as usize],
            None => elements::mass(self.atomic_numbers[atom as usize]).unwrap_or(1.0),
        }
    }

    /// `LYS_12@NZ`, with residues counted from 1.
    pub fn label(&self, atom: u32) -> String {
        let (residue, name) = (self.residue_of(atom), self.names.get(atom as usize));
        format!("{}_{}@{name}", self.residues[residue].name, residue + 1)
    }

    /// `:12@NZ`, the mask of an atom.
    pub fn mask_label(&self, atom: u32) -> String {
        format!(":{}@{}", self.residue_of(atom) + 1, self.names.get(atom as usize))
    }

    /// The topology of the given atoms, in that order, with the bonds among them.
    ///
    /// # Panics
    /// If an index is past the end.
    pub fn take(&self, atoms: &[u32]) -> Self {
        let mut places = vec![None; self.len()];
        (0..).zip(atoms).for_each(|(place, &atom)| places[atom as usize] = Some(place));
        let kept = |&[a, b]: &[u32; 2]| Some([places[a as usize]?, places[b as usize]?]);
        let runs = atoms.chunk_by(|&a, &b| self.residue_of(a) == self.residue_of(b));
        let residues = runs.scan(0, |end, run| {
            let start = std::mem::replace(end, *end + run.len() as u32);
            Some(Residue { atoms: start..*end, ..self.residues[self.residue_of(run[0])].clone() })
        });
        Self {
            names: self.names.take(atoms),
            types: self.types.as_ref().map(|types| types.take(atoms)),
            atomic_numbers: take(&self.atomic_numbers, atoms),
            masses: self.masses.as_ref().map(|masses| take(masses, atoms)),
            charges: self.charges.as_ref().map(|charges| take(charges, atoms)),
            residues: residues.collect(),
            bonds: self.bonds.as_ref().map(|bonds| bonds.iter().filter_map(kept).collect()),
        }
    }
}

/// The element of a symbol, which may also be a name such as `OW`.
fn element_of(symbol: &str) -> Option<u8> {
    elements::number(symbol).or_else(|| elements::from_name(symbol, false))
}
