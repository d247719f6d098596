//! `percolith._native.io`

mod ase;
mod con_format;
mod files;

use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use percolith_ffi::handle::io::{Conversion, FORMATS, TrajectoryHandle, WriterHandle};
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::error::{SettingsError, detached, exception};
use crate::frame::PyFrame;

/// The frames of one or more files. Options are JSON.
#[pyclass(frozen, name = "Trajectory", module = "percolith._native.io")]
pub struct PyTrajectory(pub TrajectoryHandle);

fn bad_options(cause: serde_json::Error) -> PyErr {
    SettingsError::new_err(format!("options: {cause}"))
}

#[pymethods]
impl PyTrajectory {
    #[new]
    fn new(py: Python<'_>, paths: Vec<PathBuf>, options: &str) -> PyResult<Self> {
        let options = serde_json::from_str(options).map_err(bad_options)?;
        detached(py, || TrajectoryHandle::open(&paths, &options)).map(Self)
    }

    #[staticmethod]
    fn from_bytes(py: Python<'_>, content: &[u8], options: &str) -> PyResult<Self> {
        let options = serde_json::from_str(options).map_err(bad_options)?;
        detached(py, || TrajectoryHandle::from_bytes(content.to_vec(), &options)).map(Self)
    }

    #[staticmethod]
    fn from_excerpt(py: Python<'_>, excerpt: &str) -> PyResult<Self> {
        detached(py, || TrajectoryHandle::from_excerpt(excerpt)).map(Self)
    }

    /// Paths and byte offsets of some frames, for another process.
    fn excerpt(&self, frames: Vec<usize>) -> PyResult<String> {
        self.0.excerpt(&frames).map_err(exception)
    }

    fn __len__(&self) -> usize {
        self.0.len()
    }

    fn read(&self, py: Python<'_>, frame: usize) -> PyResult<PyFrame> {
        detached(py, || self.0.frame(frame)).map(PyFrame)
    }

    /// Reads the first few of `frames` on all threads. It stops before a damaged one, unless that
    /// is the first.
    fn read_some(&self, py: Python<'_>, frames: Vec<usize>) -> PyResult<Vec<PyFrame>> {
        detached(py, || {
            let mut outcomes = self.0.read_many(&frames[..self.0.batch(&frames)]).into_iter();
            let first = outcomes.next().transpose()?;
            let sound = first.into_iter().chain(outcomes.map_while(Result::ok));
            Ok(sound.map(|frame| PyFrame(frame.into())).collect())
        })
    }

    /// The first bytes of a frame as its file has them.
    fn head<'py>(
        &self,
        py: Python<'py>,
        frame: usize,
        limit: usize,
    ) -> PyResult<Bound<'py, PyBytes>> {
        let raw = detached(py, || self.0.fetch(frame))?;
        Ok(PyBytes::new(py, &raw.bytes()[..limit.min(raw.bytes().len())]))
    }

    /// Writes frames to a file, calling `progress` after each. Gives the warnings.
    fn convert(
        &self,
        py: Python<'_>,
        frames: Vec<usize>,
        path: PathBuf,
        options: &str,
        progress: &Bound<'_, PyAny>,
    ) -> PyResult<Vec<String>> {
        let options = serde_json::from_str(options).map_err(bad_options)?;
        let mut conversion = detached(py, || Conversion::new(&self.0, &path, &options))?;
        for frame in frames {
            detached(py, || conversion.copy(&self.0, frame))?;
            py.check_signals()?;
            progress.call0()?;
        }
        detached(py, || conversion.finish())
    }

    #[getter]
    fn has_positions(&self) -> bool {
        self.0.has_positions()
    }

    /// A frame's index in the whole trajectory, its atoms, its offset, its file and the format.
    fn info(&self, frame: usize) -> PyResult<(usize, usize, u64, Option<PathBuf>, &'static str)> {
        let info = self.0.info(frame).map_err(exception)?;
        Ok((info.id, info.atoms, info.offset, info.path.map(PathBuf::from), info.format.name))
    }

    /// The files that hold these frames.
    fn paths(&self, frames: Vec<usize>) -> PyResult<Vec<&Path>> {
        self.0.paths(&frames).map_err(exception)
    }

    /// The files of cells and of bonds.
    #[getter]
    fn companion_paths(&self) -> Vec<&Path> {
        self.0.companion_paths().collect()
    }

    /// The warnings about cut-off frames, which the caller has to issue.
    #[getter]
    fn warnings(&self) -> &[String] {
        self.0.truncations()
    }

    /// Those, and the ones that opening has issued.
    #[getter]
    fn all_warnings(&self) -> &[String] {
        self.0.warnings()
    }
}

/// A trajectory that is being written. Options are JSON.
#[pyclass(frozen, name = "Writer", module = "percolith._native.io")]
pub struct PyWriter(Mutex<WriterHandle>);

impl PyWriter {
    fn handle(&self) -> std::sync::MutexGuard<'_, WriterHandle> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

#[pymethods]
impl PyWriter {
    #[new]
    fn new(py: Python<'_>, path: PathBuf, options: &str) -> PyResult<Self> {
        let options = serde_json::from_str(options).map_err(bad_options)?;
        detached(py, || WriterHandle::create(&path, &options)).map(Mutex::new).map(Self)
    }

    fn write(&self, py: Python<'_>, frame: &PyFrame) -> PyResult<()> {
        detached(py, || self.handle().write(&frame.0))
    }

    fn finish(&self, py: Python<'_>) -> PyResult<Vec<String>> {
        detached(py, || self.handle().finish())
    }

    fn discard(&self, py: Python<'_>) {
        py.detach(|| self.handle().discard());
    }
}

/// The name, title and extensions of each format, and whether it can be written.
#[pyfunction]
fn formats() -> Vec<(&'static str, &'static str, &'static [&'static str], bool)> {
    FORMATS
        .iter()
        .map(|format| (format.name, format.title, format.extensions, format.create.is_some()))
        .collect()
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_class::<PyTrajectory>()?;
    module.add_class::<PyWriter>()?;
    ase::register(module)?;
    con_format::register(module)?;
    files::register(module)?;
    module.add_function(wrap_pyfunction!(formats, module)?)
}
