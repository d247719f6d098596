//! The units of frames on their way to and from ASE, in `percolith._native.io`.

use percolith_ffi::handle::io;
use pyo3::prelude::*;

use crate::error::detached;
use crate::frame::PyFrame;

/// The frame in ASE's units.
#[pyfunction]
fn for_ase(py: Python<'_>, frame: &PyFrame) -> PyResult<PyFrame> {
    detached(py, || Ok(PyFrame(io::for_ase(&frame.0).into())))
}

/// A frame of ASE's numbers, with a note of their units.
#[pyfunction]
fn from_ase(frame: &PyFrame) -> PyFrame {
    PyFrame(io::from_ase(&frame.0).into())
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(for_ase, module)?)?;
    module.add_function(wrap_pyfunction!(from_ase, module)?)
}
