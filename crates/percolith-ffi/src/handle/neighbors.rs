//! The neighbour list handle.

use std::ops::Deref;

pub use percolith_core::neighbors::{Cutoff, Cutoffs, NeighborList};
use percolith_core::parallel::with_threads;

use super::frame::FrameHandle;
use crate::{Result, stored};

/// Each pair of neighbours of a frame, once.
#[derive(Debug)]
pub struct NeighborsHandle(pub(super) NeighborList);

impl NeighborsHandle {
    /// Searches `frame`, periodic as it says.
    pub fn find(frame: &FrameHandle, cutoffs: &Cutoffs, threads: Option<usize>) -> Result<Self> {
        with_threads(threads, || NeighborList::of(frame, cutoffs)).map(Self)
    }

    /// The pairs, for [`NeighborsHandle::from_bytes`].
    pub fn to_bytes(&self) -> Vec<u8> {
        stored::to_bytes(&self.0)
    }

    /// The pairs that were stored as `bytes`.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        stored::from_bytes("neighbours", bytes).map(Self)
    }
}

impl Deref for NeighborsHandle {
    type Target = NeighborList;

    fn deref(&self) -> &NeighborList {
        &self.0
    }
}
