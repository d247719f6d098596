//! Giving a frame the bonds that a file lists by the ids of their atoms.

use std::collections::HashMap;
use std::sync::Arc;

use super::chemistry::distinct_bonds;
use crate::model::{Frame, Topology};
use crate::{Error, Result};

/// Finds the atoms of a frame by their ids. Without ids they count from 1.
pub enum Places {
    /// The ids are 1 to so many, in order.
    Counted(usize),
    Listed(HashMap<i64, u32>),
}

impl Places {
    /// Fails if an id comes twice.
    pub fn of(frame: &Frame) -> Result<Self, String> {
        let is_counted = |ids: &[i64]| ids.iter().copied().eq(1..=ids.len() as i64);
        let Some(ids) = frame.atom_ids.as_deref().filter(|ids| !is_counted(ids)) else {
            return Ok(Self::Counted(frame.len()));
        };
        let mut places = HashMap::with_capacity(ids.len());
        match ids.iter().zip(0..).find(|&(&id, place)| places.insert(id, place).is_some()) {
            Some((id, _)) => Err(format!("bonds name atoms by id, but the id {id} comes twice")),
            None => Ok(Self::Listed(places)),
        }
    }

    /// The place of the atom with this id.
    pub fn find(&self, id: i64) -> Option<u32> {
        match self {
            Self::Counted(atoms) => (1..=*atoms as i64).contains(&id).then(|| id as u32 - 1),
            Self::Listed(places) => places.get(&id).copied(),
        }
    }
}

/// Makes these all the bonds of a frame, and so its molecules their connected sets.
pub fn replace(frame: &mut Frame, bonds: Vec<[u32; 2]>) {
    let mut topology = Arc::unwrap_or_clone(Topology::outline(frame));
    let bonds = distinct_bonds(bonds);
    // An empty list alone would be taken for one that its writer did not know.
    topology.molecule_numbers = bonds.is_empty().then(|| (1..=frame.len() as i64).collect());
    (topology.bonds, topology.lists_some_bonds) = (Some(bonds), false);
    frame.topology = Some(Arc::new(topology));
}

impl Frame {
    /// Makes these pairs of atoms all its bonds, and so its molecules their connected sets.
    pub fn set_bonds(&mut self, bonds: Vec<[u32; 2]>) -> Result<()> {
        self.validate()?;
        let check = |&atom: &u32| Error::check_index("atom", atom as usize, self.len());
        bonds.iter().flatten().try_for_each(check)?;
        replace(self, bonds);
        Ok(())
    }
}
