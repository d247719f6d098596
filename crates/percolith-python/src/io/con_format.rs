//! The CON helpers in `percolith._native.io`.

use percolith_ffi::handle::frame::{Metadata, Vec3, elements};
use percolith_ffi::handle::io::con::{self, Atom, ConMetadata, FrameBuilder};
use percolith_ffi::handle::io::{WriteOptions, write_bytes};
use pyo3::prelude::*;

use crate::error::{detached, exception};
use crate::frame::PyFrame;

/// Collects atoms for a frame.
#[pyclass(name = "FrameBuilder", module = "percolith._native.io")]
struct PyFrameBuilder(FrameBuilder);

#[pymethods]
impl PyFrameBuilder {
    #[new]
    fn new(lengths: Vec3, angles: Vec3) -> PyResult<Self> {
        FrameBuilder::new(lengths, angles).map(Self).map_err(exception)
    }

    /// Adds an atom. `vectors` are its velocity and its force.
    fn add_atom(
        &mut self,
        symbol: String,
        position: Vec3,
        fixed: [bool; 3],
        id: Option<i64>,
        mass: Option<f64>,
        vectors: (Option<Vec3>, Option<Vec3>),
    ) -> PyResult<()> {
        let (velocity, force) = vectors;
        let atom = Atom { symbol, position, fixed, id, mass, velocity, force };
        self.0.add_atom(atom).map(drop).map_err(exception)
    }

    fn build(&self) -> PyResult<PyFrame> {
        self.0.build().map(|frame| PyFrame(frame.into())).map_err(exception)
    }
}

/// The number of atoms in each block of a CON file.
#[pyfunction]
fn type_counts(frame: &PyFrame) -> Vec<usize> {
    con::type_counts(&frame.0)
}

/// The version of the CON file that a frame came from, or would be written in.
#[pyfunction]
fn spec_version(frame: &PyFrame) -> u32 {
    frame.0.metadata.spec_version()
}

/// Fails unless this is a JSON object whose reserved keys are of the right kind.
#[pyfunction]
fn check_metadata(json: &str) -> PyResult<()> {
    Metadata::new().set_json(json).map_err(exception)
}

/// The text of a frame in the `format` `con` or `con-verbatim`, and what that could not hold.
#[pyfunction]
fn con_text(
    py: Python<'_>,
    frame: &PyFrame,
    format: String,
    precision: Option<usize>,
) -> PyResult<(String, Vec<String>)> {
    let options = WriteOptions { format: Some(format), precision, ..WriteOptions::default() };
    let (bytes, warnings) = detached(py, || write_bytes([&*frame.0], &options))?;
    Ok((String::from_utf8_lossy(&bytes).into_owned(), warnings))
}

/// The size of a unit of `quantity` in Å, seconds and kilograms.
#[pyfunction]
fn unit_size(quantity: &str, unit: &str) -> PyResult<f64> {
    con::unit_size(quantity, unit).map_err(exception)
}

/// The symbol of an element.
#[pyfunction]
fn element_symbol(number: u8) -> &'static str {
    elements::symbol(number)
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("CON_SPEC_VERSION", con::SPEC_VERSION)?;
    module.add_class::<PyFrameBuilder>()?;
    module.add_function(wrap_pyfunction!(con_text, module)?)?;
    module.add_function(wrap_pyfunction!(unit_size, module)?)?;
    module.add_function(wrap_pyfunction!(element_symbol, module)?)?;
    module.add_function(wrap_pyfunction!(type_counts, module)?)?;
    module.add_function(wrap_pyfunction!(spec_version, module)?)?;
    module.add_function(wrap_pyfunction!(check_metadata, module)?)
}
