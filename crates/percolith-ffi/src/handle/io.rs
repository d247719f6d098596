//! Handles for reading and writing files.

use std::ops::Deref;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use percolith_core::io::Output;
pub use percolith_core::io::{
    AtomicFile, Context, Conversion, FORMATS, Format, FrameInfo, OpenOptions, Trajectory,
    WriteOptions, con, for_ase, from_ase, packages, paths, write_bytes,
};

use super::frame::FrameHandle;
use crate::{Error, Result};

/// Frames that are read when asked for. Copies of the handle share the open file.
#[derive(Clone, Debug)]
pub struct TrajectoryHandle(pub(crate) Arc<Trajectory>);

impl TrajectoryHandle {
    /// Opens files as one trajectory.
    pub fn open(paths: &[PathBuf], options: &OpenOptions) -> Result<Self> {
        Trajectory::open(paths, options).map(Arc::new).map(Self)
    }

    /// The trajectory in the content of a file.
    pub fn from_bytes(bytes: Vec<u8>, options: &OpenOptions) -> Result<Self> {
        Trajectory::from_bytes(bytes, options).map(Arc::new).map(Self)
    }

    /// The frames that [`Trajectory::excerpt`] described.
    pub fn from_excerpt(json: &str) -> Result<Self> {
        Trajectory::from_excerpt(json).map(Arc::new).map(Self)
    }

    /// Reads a frame.
    pub fn frame(&self, index: usize) -> Result<FrameHandle> {
        self.0.read(index).map(FrameHandle::from)
    }
}

impl Deref for TrajectoryHandle {
    type Target = Trajectory;

    fn deref(&self) -> &Trajectory {
        &self.0
    }
}

/// A trajectory that is being written. Dropped before it is finished, it leaves nothing.
pub struct WriterHandle(Option<Output>);

impl WriterHandle {
    /// Starts the trajectory that will be `path`.
    pub fn create(path: &Path, options: &WriteOptions) -> Result<Self> {
        Output::create(path, options).map(Some).map(Self)
    }

    /// Appends a frame.
    pub fn write(&mut self, frame: &FrameHandle) -> Result<()> {
        self.0.as_mut().ok_or_else(closed)?.write(frame)
    }

    /// Completes the file. Gives a warning for each kind of data that its format could not hold.
    pub fn finish(&mut self) -> Result<Vec<String>> {
        self.0.take().ok_or_else(closed)?.finish()
    }

    /// Gives the file up.
    pub fn discard(&mut self) {
        self.0 = None;
    }
}

fn closed() -> Error {
    Error::settings("the writer is closed")
}
