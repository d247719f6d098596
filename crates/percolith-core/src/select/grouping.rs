//! What a file says about which atoms belong together.

use std::ops::Range;

use crate::model::{Frame, MoleculeIds, Residue, Topology, residues};

/// The best evidence for molecules that a frame has.
pub(super) enum Grouping<'a> {
    /// Molecules of the file's own, beside its bonds.
    Defined(MoleculeIds<'a>),
    /// A full list of bonds.
    Bonds(&'a [[u32; 2]]),
    /// An id for each atom.
    Ids(MoleculeIds<'a>),
    /// Residues, and perhaps the bonds of some.
    Residues,
    /// Nothing but the atoms.
    Atoms,
}

impl<'a> Grouping<'a> {
    pub fn of(frame: &'a Frame, topology: &'a Topology) -> Self {
        if let Some(ids) = &topology.molecule_numbers {
            return Self::Defined(MoleculeIds { ids, zero_is_none: false });
        }
        let (ids, has_residues) =
            (Topology::stated_molecule_ids(frame), Topology::has_residues(frame));
        match topology.bonds.as_deref() {
            // Tools write `0 bonds` into a data file whether or not they know of any.
            Some(bonds) if !topology.lists_some_bonds && (has_residues || !bonds.is_empty()) => {
                Self::Bonds(bonds)
            }
            _ => ids.map_or(if has_residues { Self::Residues } else { Self::Atoms }, Self::Ids),
        }
    }
}

/// Consecutive atoms that are treated alike: a residue, or one of the molecules in it.
pub(super) struct Part {
    pub atoms: Range<u32>,
    pub kind: PartKind,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum PartKind {
    /// It has no bonds, however near its neighbours are.
    Ion,
    /// It is never split, whatever the radii say.
    Whole,
    /// Only bonds hold its atoms together, and they are guessed.
    Loose,
    /// Only bonds hold its atoms together, and the file lists them.
    Listed,
}

/// The residues of a topology, as far as they can be believed.
pub(super) fn parts(topology: &Topology) -> Vec<Part> {
    let mut is_listed = vec![false; topology.residues.len()];
    let are_single = topology.residues.len() == topology.len();
    for bond in topology.bonds.iter().flatten() {
        let [first, second] = bond.map(|atom| topology.residue_of(atom));
        is_listed[first] |= first == second;
    }
    let mut parts = Vec::with_capacity(topology.residues.len());
    for (residue, is_listed) in topology.residues.iter().zip(is_listed) {
        let atoms = residue.atoms.clone();
        let (len, kind) = match molecule_len(topology, residue) {
            _ if is_listed => (atoms.len(), PartKind::Listed),
            // Some converters make a residue of every atom, also in a molecule.
            Some(1) if are_single && topology.bonds.is_some() => (1, PartKind::Listed),
            Some(1) if are_single && !is_named_like_ion(topology, residue) => (1, PartKind::Loose),
            Some(1) if residues::is_amino_acid(&residue.name) => (1, PartKind::Loose),
            Some(1) => (1, PartKind::Ion),
            Some(len) => (len, PartKind::Whole),
            None => (atoms.len(), PartKind::Loose),
        };
        let part = |start: u32| Part { atoms: start..start + len as u32, kind };
        parts.extend(atoms.step_by(len).map(part));
    }
    parts
}

/// Whether the residue has the name of its first atom, as `NA` and `Na+` do.
fn is_named_like_ion(topology: &Topology, residue: &Residue) -> bool {
    let [atom, residue] = [topology.names.get(residue.atoms.start as usize), &residue.name]
        .map(|name| name.trim_end_matches(|character: char| !character.is_ascii_alphabetic()));
    residue == "ION" || atom.eq_ignore_ascii_case(residue)
}

/// How many atoms of a residue belong together at a time; `None` if it only holds a whole system.
///
/// Where the same number comes twice in a row, several molecules look like one residue. Their atom
/// names then repeat.
fn molecule_len(topology: &Topology, residue: &Residue) -> Option<usize> {
    let atoms = residue.atoms.start as usize..residue.atoms.end as usize;
    let (codes, numbers) =
        (&topology.names.codes()[atoms.clone()], &topology.atomic_numbers[atoms]);
    if codes.len() > 1 && topology.residues.len() == 1 && residues::is_placeholder(&residue.name) {
        return numbers.iter().all(|&number| number == 0).then_some(codes.len());
    }
    let Some(period) = codes[1..].iter().position(|&code| code == codes[0]).map(|place| place + 1)
    else {
        return Some(codes.len());
    };
    let repeats = codes.chunks(period).all(|chunk| chunk == &codes[..period]);
    let is_solvent = residues::is_water(&residue.name) || residues::is_bead_water(&residue.name);
    let has_atoms = numbers.iter().any(|&number| number > 0);
    // A residue such as `N2` or `C60` is named by its formula, whereas `ZN2` has its charge.
    let count = residue.name.strip_prefix(topology.names.get(residue.atoms.start as usize));
    let count = count.and_then(|count| count.parse().ok()).filter(|&count| {
        matches!(numbers[0], 1 | 6..=9 | 15..=17 | 35 | 53) && codes.len().is_multiple_of(count)
    });
    match period {
        1 if repeats && count.is_some() => count,
        1 if repeats && (is_solvent || has_atoms && is_named_like_ion(topology, residue)) => {
            Some(1)
        }
        2.. if repeats && (is_solvent || has_atoms) => Some(period),
        _ if has_atoms && topology.residues.len() == 1 => None,
        _ => Some(codes.len()),
    }
}
