//! The one definition of a molecule.
//!
//! | The file has | Molecules are |
//! |---|---|
//! | molecules of its own | those, with their virtual sites |
//! | a full list of bonds | its connected sets |
//! | molecule ids | the ids; each atom with LAMMPS's id 0 stands alone |
//! | residues, and perhaps some bonds | residues, joined by those bonds and by covalent radii |
//! | none of these | what covalent radii connect |

use std::collections::HashMap;

use super::bonds::{Bond, Guesser};
use super::doubts;
use super::grouping::{Grouping, PartKind, parts};
use crate::model::vector::{add, norm, sub};
use crate::model::{Frame, MoleculeIds, Periodicity, Residue, Shift, Topology};
use crate::sets::UnionFind;
use crate::{Result, memory};

/// How far the atoms of a molecule like water are from its first, in Å. It is small in any cell.
const HYDRIDE_RADIUS: f64 = 1.3;

/// The molecules of a frame, numbered from 0 by lowest atom, and each made whole around that atom.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Molecules {
    /// The molecule of each atom.
    pub of_atom: Vec<u32>,
    /// The image of each atom that is attached to the lowest atom of its molecule.
    pub images: Vec<Shift>,
    /// The lowest atom of each molecule.
    pub first_atoms: Vec<u32>,
    /// For each endless molecule, its lowest atom with each image of itself that it is bonded to.
    pub loops: Vec<(u32, Shift)>,
}

/// The molecule of each atom of `frame`, numbered from 0 by lowest atom.
pub fn molecules(frame: &Frame) -> Result<Vec<u32>> {
    let topology = Topology::outline(frame);
    let space = match Grouping::of(frame, &topology) {
        Grouping::Defined(_) | Grouping::Bonds(_) | Grouping::Ids(_) => Periodicity::open(),
        Grouping::Residues | Grouping::Atoms => Periodicity::of(frame)?,
    };
    Ok(Molecules::with_topology(frame, &space, &topology)?.of_atom)
}

impl Molecules {
    /// The molecules of `frame`, whose bonds may cross the periodic boundaries of `space`.
    pub fn of(frame: &Frame, space: &Periodicity) -> Result<Self> {
        Self::with_topology(frame, space, &Topology::outline(frame))
    }

    /// The lowest atom of each atom's molecule.
    pub fn roots(&self) -> impl Iterator<Item = u32> {
        self.of_atom.iter().map(|&molecule| self.first_atoms[molecule as usize])
    }

    fn with_topology(frame: &Frame, space: &Periodicity, topology: &Topology) -> Result<Self> {
        let _claim = memory::claim_atoms(frame.len());
        let guesser = Guesser { frame, space, topology };
        let mut assembly = Assembly::new(frame, space);
        match Grouping::of(frame, topology) {
            Grouping::Defined(molecules) => {
                let id = |atom: u32| molecules.ids[atom as usize];
                assembly
                    .bond(guesser.listed().filter(|bond| id(bond.atoms[0]) == id(bond.atoms[1])));
                assembly.attach_by_ids(molecules);
            }
            Grouping::Bonds(bonds) => {
                assembly.bond(guesser.listed());
                if Topology::has_residues(frame) {
                    assembly.keep_sites(topology, bonds.iter().flatten());
                } else {
                    doubts::warn_of_rigid_molecules(frame, topology, bonds);
                }
            }
            Grouping::Ids(ids) => {
                assembly = Assembly::of_ids(&guesser, ids)?;
                doubts::warn_of_unset_ids(frame, topology, ids)?;
            }
            Grouping::Residues => {
                let parts = parts(topology);
                let bonds = guesser.among_parts(&parts)?;
                assembly.bond(bonds.iter().copied());
                for part in parts.iter().filter(|part| part.kind == PartKind::Whole) {
                    part.atoms.clone().skip(1).for_each(|atom| assembly.attach([atom - 1, atom]));
                }
                assembly.keep_sites(topology, bonds.iter().flat_map(|bond| &bond.atoms));
                doubts::warn_of_cut_chains(&guesser, &mut assembly.sets);
            }
            Grouping::Atoms => {
                assembly.bond(guesser.guess(|_| true, |_, _| true)?);
                doubts::warn_of_lone_types(frame, topology);
            }
        }
        Ok(assembly.finish())
    }
}

/// Atoms on their way into molecules.
struct Assembly<'a> {
    frame: &'a Frame,
    space: &'a Periodicity,
    sets: UnionFind,
}

impl<'a> Assembly<'a> {
    fn new(frame: &'a Frame, space: &'a Periodicity) -> Self {
        Self { frame, space, sets: UnionFind::new(frame.len()) }
    }

    fn bond(&mut self, bonds: impl IntoIterator<Item = Bond>) {
        for Bond { atoms: [first, second], shift } in bonds {
            self.sets.join(first, second, shift);
        }
    }

    /// Puts two atoms into one molecule, as near as can be. Being no bond, this closes no loop.
    fn attach(&mut self, atoms: [u32; 2]) {
        if self.sets.find(atoms[0]).0 != self.sets.find(atoms[1]).0 {
            self.bond([Bond::shortest(atoms, self.frame, self.space)]);
        }
    }

    /// Attaches each atom to the one before it that has its id.
    fn attach_by_ids(&mut self, molecules: MoleculeIds<'_>) {
        let (mut last, mut start) = (HashMap::new(), 0);
        for run in molecules.ids.chunk_by(|left, right| left == right) {
            let atoms = start..start + run.len() as u32;
            start = atoms.end;
            if !molecules.is_alone(atoms.start as usize) {
                let earlier = last.insert(run[0], atoms.end - 1);
                earlier.into_iter().for_each(|earlier| self.attach([earlier, atoms.start]));
                atoms.skip(1).for_each(|atom| self.attach([atom - 1, atom]));
            }
        }
    }

    /// Ids do not say how a molecule hangs together. That only matters for one that is large beside
    /// the cell, and there guessed bonds show it if the elements are known.
    fn of_ids(guesser: &Guesser<'a>, ids: MoleculeIds<'_>) -> Result<Self> {
        let &Guesser { frame, space, .. } = guesser;
        let mut assembly = Self::new(frame, space);
        assembly.attach_by_ids(ids);
        let heights =
            space.heights().into_iter().zip(space.pbc()).filter(|(_, periodic)| *periodic);
        let Some(thinnest) = heights.map(|(height, _)| height).reduce(f64::min) else {
            return Ok(assembly);
        };
        let (roots, mut is_large) = (assembly.sets.clone().into_roots(), vec![false; frame.len()]);
        for (&position, &(root, image)) in frame.positions.iter().zip(&roots) {
            let apart =
                sub(add(position, space.translation(image)), frame.positions[root as usize]);
            is_large[root as usize] |= norm(apart) > (thinnest / 4.0).max(HYDRIDE_RADIUS);
        }
        let bonds = guesser.within_ids(ids, |atom| is_large[roots[atom].0 as usize])?;
        if !bonds.is_empty() && !guesser.is_overbonded(&bonds) {
            assembly = Self::new(frame, space);
            assembly.bond(bonds);
            assembly.attach_by_ids(ids);
        }
        Ok(assembly)
    }

    /// Keeps each massless site that is not `bonded` with its residue.
    fn keep_sites<'b>(&mut self, topology: &Topology, bonded: impl Iterator<Item = &'b u32>) {
        let mut is_bonded = vec![false; topology.len()];
        bonded.for_each(|&atom| is_bonded[atom as usize] = true);
        for Residue { atoms, .. } in &topology.residues {
            let is_site = |&atom: &u32| !is_bonded[atom as usize] && topology.mass(atom) == 0.0;
            if let Some(first) = atoms.clone().find(|&atom| is_bonded[atom as usize]) {
                for site in atoms.clone().filter(is_site) {
                    self.attach([first.max(site.saturating_sub(1)), site]);
                }
            }
        }
    }

    fn finish(self) -> Molecules {
        let mut molecules = Molecules::default();
        for (root, periods) in self.sets.wrapping() {
            molecules.loops.extend(periods.basis().iter().map(|&period| (root, period)));
        }
        molecules.loops.sort_unstable();
        for ((root, image), atom) in self.sets.into_roots().into_iter().zip(0..) {
            let molecule = molecules.of_atom.get(root as usize).copied().unwrap_or_else(|| {
                molecules.first_atoms.push(atom);
                molecules.first_atoms.len() as u32 - 1
            });
            molecules.of_atom.push(molecule);
            molecules.images.push(image);
        }
        molecules
    }
}
