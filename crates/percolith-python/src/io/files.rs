//! Writing any file, and what a run has to know about its paths.

use std::path::PathBuf;
use std::sync::Arc;

use percolith_ffi::handle::io::{AtomicFile, paths};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

use crate::error::{detached, exception};

/// So many bytes are gathered before the GIL is given up to write them.
const BATCH: usize = 1 << 16;

/// Writes the `parts`, which are bytes, as one file.
#[pyfunction]
fn write_file(py: Python<'_>, path: PathBuf, parts: &Bound<'_, PyAny>) -> PyResult<()> {
    let mut file = detached(py, || AtomicFile::create(&path))?;
    let mut batch = Vec::new();
    for part in parts.try_iter()? {
        batch.extend_from_slice(&part?.extract::<PyBackedBytes>()?);
        if batch.len() >= BATCH {
            py.check_signals()?;
            detached(py, || file.write(&batch))?;
            batch.clear();
        }
    }
    detached(py, || file.write(&batch).and_then(|()| file.commit()))
}

/// Whether no other process, and no later run, could read the same from `path`.
#[pyfunction]
fn is_pipe(path: PathBuf) -> bool {
    paths::is_pipe(&path)
}

/// The files that a run reads. Until `close`, this thread cannot write to them.
#[pyclass(name = "Inputs", module = "percolith._native.io")]
struct PyInputs(Option<Arc<paths::Inputs>>);

#[pymethods]
impl PyInputs {
    #[new]
    fn new(py: Python<'_>, paths: Vec<PathBuf>) -> PyResult<Self> {
        let inputs = detached(py, || Ok(paths::Inputs::from_iter(&paths)))?;
        Ok(Self(Some(inputs.protect())))
    }

    /// Whether writing to `output` would replace one of them.
    fn holds(&self, output: PathBuf) -> bool {
        self.0.as_ref().is_some_and(|inputs| inputs.holds(&output))
    }

    /// Raises `SettingsError` if writing to `output` would replace one of them.
    fn check(&self, output: PathBuf) -> PyResult<()> {
        self.0.iter().try_for_each(|inputs| inputs.check(&output)).map_err(exception)
    }

    fn close(&mut self) {
        self.0 = None;
    }
}

/// Until `close`, a pipe that this thread opens again gives the same content again.
#[pyclass(name = "KeptPipes", module = "percolith._native.io")]
struct PyKeptPipes(Option<paths::KeptPipes>);

#[pymethods]
impl PyKeptPipes {
    #[new]
    fn new() -> Self {
        Self(Some(paths::KeptPipes::start()))
    }

    fn close(&mut self) {
        self.0.take();
    }
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_class::<PyInputs>()?;
    module.add_class::<PyKeptPipes>()?;
    module.add_function(wrap_pyfunction!(write_file, module)?)?;
    module.add_function(wrap_pyfunction!(is_pipe, module)?)
}
