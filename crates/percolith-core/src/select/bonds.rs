//! Bonds from covalent radii, and molecules from bonds.

use std::sync::Arc;

use crate::Result;
use crate::model::{Frame, Periodicity, Topology, elements};
use crate::neighbors::NeighborList;
use crate::sets::UnionFind;

/// How much longer than the sum of its two radii a bond may be, in Å.
const SLACK: f64 = 0.4;

impl Topology {
    /// The topology of `frame`, with bonds: the file's, else guessed from covalent radii.
    pub fn of(frame: &Frame) -> Result<Arc<Self>> {
        let mut topology = Self::outline(frame);
        if topology.bonds.is_none() {
            let bonds = guess(&topology, frame)?;
            Arc::make_mut(&mut topology).bonds = Some(bonds);
        }
        Ok(topology)
    }

    /// The molecule of each atom, as the bonds join them, numbered from 0 by lowest atom.
    pub fn molecules(&self) -> Vec<u32> {
        let mut sets = UnionFind::new(self.len());
        for &[a, b] in self.bonds.iter().flatten() {
            sets.join(a, b, [0; 3]);
        }
        let (mut molecules, mut count) = (Vec::with_capacity(self.len()), 0);
        for atom in 0..self.len() as u32 {
            let root = sets.find(atom).0;
            molecules.push(if root == atom { count } else { molecules[root as usize] });
            count += u32::from(root == atom);
        }
        molecules
    }
}

/// The bonds that the positions suggest, across periodic boundaries too, sorted.
///
/// A hydrogen keeps one bond: to the nearest heavy atom, else to the nearest hydrogen. An atom that
/// is alone in its residue is an ion and has none, unless all residues are like that.
fn guess(topology: &Topology, frame: &Frame) -> Result<Vec<[u32; 2]>> {
    let radius = |&number: &u8| elements::covalent_radius(number);
    let mut radii: Vec<Option<f64>> = topology.atomic_numbers.iter().map(radius).collect();
    if topology.residues.len() < topology.len() {
        let ions = topology.residues.iter().filter(|residue| residue.atoms.len() == 1);
        ions.for_each(|ion| radii[ion.atoms.start as usize] = None);
    }
    let Some(largest) = radii.iter().flatten().copied().reduce(f64::max) else {
        return Ok(vec![]);
    };
    let (space, reach) = (Periodicity::of(frame)?, 2.0 * largest + SLACK);
    let near = NeighborList::within(&frame.positions, &space, reach, |atom| radii[atom].is_some())?;

    let hydrogen = |atom: u32| topology.atomic_numbers[atom as usize] == 1;
    let limit = |a: u32, b: u32| Some(radii[a as usize]? + radii[b as usize]? + SLACK);
    let mut candidates: Vec<(bool, f64, [u32; 2])> = (0..near.len())
        .map(|pair| (near.distances[pair], [near.i[pair], near.j[pair]]))
        .filter(|&(length, [a, b])| a != b && limit(a, b).is_some_and(|limit| length <= limit))
        .map(|(length, [a, b])| (hydrogen(a) && hydrogen(b), length, [a, b]))
        .collect();
    candidates.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));

    let mut full = vec![false; topology.len()];
    let mut bonds = Vec::with_capacity(candidates.len());
    for (_, _, bond) in candidates {
        if bond.iter().all(|&atom| !full[atom as usize]) {
            bond.iter().for_each(|&atom| full[atom as usize] = hydrogen(atom));
            bonds.push(bond);
        }
    }
    bonds.sort_unstable();
    bonds.dedup();
    Ok(bonds)
}
