//! The handles for masks and topologies.

use std::ops::Deref;
use std::sync::Arc;

use percolith_core::model::Topology;
pub use percolith_core::select::{Mask, molecules};

use super::frame::FrameHandle;
use crate::Result;

/// A parsed Amber mask. Copies of the handle share it.
#[derive(Clone, Debug)]
pub struct MaskHandle(Arc<Mask>);

impl MaskHandle {
    /// Parses `text`. With `imaged`, distances reach across periodic boundaries.
    pub fn parse(text: &str, imaged: bool) -> Result<Self> {
        Ok(Self(Arc::new(Mask::parse(text)?.imaged(imaged))))
    }
}

impl Deref for MaskHandle {
    type Target = Mask;

    fn deref(&self) -> &Mask {
        &self.0
    }
}

/// The atoms, residues and bonds of a system. Copies of the handle share them.
#[derive(Clone, Debug)]
pub struct TopologyHandle {
    topology: Arc<Topology>,
    frame: FrameHandle,
}

impl TopologyHandle {
    /// The topology of `frame`, with the file's bonds or else guessed ones.
    pub fn of(frame: &FrameHandle) -> Result<Self> {
        Ok(Self { topology: Topology::of(frame)?, frame: frame.clone() })
    }

    /// The topology of `frame`, without guessing bonds.
    pub fn outline(frame: &FrameHandle) -> Self {
        Self { topology: Topology::outline(frame), frame: frame.clone() }
    }

    /// The molecule of each atom, numbered from 0 by lowest atom.
    pub fn molecules(&self) -> Result<Vec<u32>> {
        molecules(&self.frame)
    }

    /// Whether the bonds and molecules are the same in every frame that shares the topology.
    pub fn has_lasting_bonds(&self) -> bool {
        Topology::has_lasting_bonds(&self.frame, &self.topology)
    }

    /// A number that is the same for all living handles that share their data.
    pub fn identity(&self) -> usize {
        Arc::as_ptr(&self.topology) as usize
    }
}

impl Deref for TopologyHandle {
    type Target = Topology;

    fn deref(&self) -> &Topology {
        &self.topology
    }
}
