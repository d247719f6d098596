//! The frame handle.

use std::ops::Deref;
use std::sync::Arc;

pub use percolith_core::model::{
    Cell, Column, Frame, Labels, Matrix, Metadata, Periodicity, Residue, Shift, Topology, Vec3,
    elements,
};

use crate::Result;

/// One snapshot of a system. Copies of the handle share the data.
#[derive(Clone, Debug)]
pub struct FrameHandle(Arc<Frame>);

impl FrameHandle {
    /// Takes over columns that the caller assembled, after checking that they fit together.
    pub fn new(frame: Frame) -> Result<Self> {
        frame.validate()?;
        Ok(frame.into())
    }

    /// The frame, to be changed. It is copied first if another handle shares it.
    pub fn edit(&mut self) -> &mut Frame {
        Arc::make_mut(&mut self.0)
    }
}

impl From<Frame> for FrameHandle {
    fn from(frame: Frame) -> Self {
        Self(Arc::new(frame))
    }
}

impl Deref for FrameHandle {
    type Target = Frame;

    fn deref(&self) -> &Frame {
        &self.0
    }
}
