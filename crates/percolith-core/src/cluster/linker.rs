//! What every way of linking atoms has in common.

use super::Clusters;
use crate::Result;
use crate::model::{Frame, Periodicity};
use crate::neighbors::NeighborList;

/// Finds the clusters of a frame. [`Rule`](super::Rule) does it by cutoffs.
///
/// A `selection` has one flag for each atom of the frame; the others are ignored.
pub trait Linker: std::fmt::Debug + Send + Sync {
    /// The label of each connectivity.
    fn labels(&self) -> Vec<String>;

    /// The clusters of each connectivity. A type that this frame lacks is no error, since other
    /// frames may have it.
    fn find(
        &self,
        frame: &Frame,
        space: &Periodicity,
        selection: Option<&[bool]>,
    ) -> Result<Vec<Clusters>>;

    /// The types of the connectivity, if it is one of types: A, the bridge if there is one, and B.
    fn types(&self) -> Vec<&str> {
        vec![]
    }

    /// Fails if a type that is needed is not among those `present` in the whole input.
    fn check_types(&self, _present: &[&str]) -> Result<()> {
        Ok(())
    }

    /// The neighbours and coordination numbers of all atoms, which [`Linker::find`] does not keep.
    fn surroundings(
        &self,
        frame: &Frame,
        _space: &Periodicity,
        _selection: Option<&[bool]>,
    ) -> Result<Surroundings> {
        Ok(Surroundings { neighbors: NeighborList::default(), coordinations: vec![0; frame.len()] })
    }
}

/// What is around each atom.
#[derive(Clone, Debug)]
pub struct Surroundings {
    /// The pairs of neighbours.
    pub neighbors: NeighborList,
    /// The coordination number of each atom of the frame.
    pub coordinations: Vec<u32>,
}
