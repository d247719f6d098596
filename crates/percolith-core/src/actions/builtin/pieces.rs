//! The parts of a system that imaging moves as wholes.

use super::prelude::*;
use crate::actions::store::weighted;
use crate::model::Periodicity;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Piece {
    Molecule,
    Residue,
    Atom,
}

impl Piece {
    pub const KEYWORDS: [(&str, Self); 3] =
        [("bymol", Self::Molecule), ("byres", Self::Residue), ("byatom", Self::Atom)];

    /// The pieces of `frame` that have one of the flagged atoms, each weighted by mass.
    pub fn touching(self, flags: &[bool], frame: &Frame) -> Result<Vec<Group>> {
        let topology = Topology::outline(frame);
        let mut pieces: Vec<Vec<u32>> = match self {
            Self::Molecule => super::members(&crate::select::molecules(frame)?),
            Self::Residue => {
                topology.residues.iter().map(|residue| residue.atoms.clone().collect()).collect()
            }
            Self::Atom => (0..frame.len() as u32).map(|atom| vec![atom]).collect(),
        };
        pieces.retain(|atoms| atoms.iter().any(|&atom| flags[atom as usize]));
        Ok(pieces.into_iter().map(|atoms| weighted(atoms, &topology, true)).collect())
    }
}

/// Where a piece lies: at its centre, or at its first atom.
#[inline]
pub fn place(piece: &Group, positions: &[Vec3], by_center: bool) -> Vec3 {
    match piece.atoms() {
        [first, ..] if !by_center => positions[*first as usize],
        // Solvent molecules are too small for vector instructions to pay.
        atoms if atoms.len() <= 8 => {
            let moments = piece.points(positions).map(|(position, mass)| scale(position, mass));
            scale(moments.fold([0.0; 3], add), 1.0 / piece.total())
        }
        _ => piece.center(positions),
    }
}

/// Moves the atoms of a group.
#[inline]
pub fn shift(group: &Group, positions: &mut [Vec3], by: Vec3) {
    for &atom in group.atoms() {
        positions[atom as usize] = add(positions[atom as usize], by);
    }
}

/// The vectors that count cells along each axis; zero along one that is open.
pub fn counters(space: &Periodicity) -> [Vec3; 3] {
    let mut periodic = space.periodic_vectors().map(|(_, counter)| counter);
    space.pbc().map(|repeats| repeats.then(|| periodic.next()).flatten().unwrap_or_default())
}
