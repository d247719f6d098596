//! Calls from a running pipeline back into Python.

use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError};

use percolith_ffi::handle::actions::{DataSet, Host};
use percolith_ffi::{Error, Result};
use pyo3::prelude::*;

use super::data::PyDataSet;

/// Holds a Python exception while an error of the core carries the news out of the run.
#[derive(Clone, Default)]
pub struct Failure(Arc<Mutex<Option<PyErr>>>);

impl Failure {
    /// Runs `work` with the GIL, unless an exception is already on its way out.
    pub fn call<T>(&self, work: impl FnOnce(Python<'_>) -> PyResult<T>) -> Result<T> {
        let outcome = self.take().map_or_else(|| Python::attach(work), Err);
        outcome.map_err(|exception| {
            *self.0.lock().unwrap_or_else(PoisonError::into_inner) = Some(exception);
            Error::settings("Python raised an exception")
        })
    }

    pub fn take(&self) -> Option<PyErr> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).take()
    }
}

pub struct PyHost<'a> {
    pub object: &'a Py<PyAny>,
    pub failure: &'a Failure,
}

impl Host for PyHost<'_> {
    fn warn(&mut self, message: &str) -> Result<()> {
        self.failure.call(|py| self.object.call_method1(py, "warn", (message,)).map(drop))
    }

    fn show(&mut self, text: &str) -> Result<()> {
        self.failure.call(|py| self.object.call_method1(py, "show", (text,)).map(drop))
    }

    fn progress(&mut self, done: usize, total: usize) -> Result<()> {
        self.poll()?;
        self.failure.call(|py| self.object.call_method1(py, "progress", (done, total)).map(drop))
    }

    fn poll(&mut self) -> Result<()> {
        self.failure.call(|py| py.check_signals())
    }

    fn plot(&mut self, path: &Path, sets: Vec<DataSet>, ylabel: Option<&str>) -> Result<Vec<u8>> {
        let sets: Vec<PyDataSet> = sets.into_iter().map(PyDataSet).collect();
        let name = path.to_string_lossy();
        self.failure
            .call(|py| self.object.call_method1(py, "plot", (name, sets, ylabel))?.extract(py))
    }
}
