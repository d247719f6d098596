//! `percolith._native.voids`

use numpy::{PyArray1, PyArray2, PyReadonlyArray1};
use percolith_ffi::handle::voids::{Probe, Voids};
use pyo3::prelude::*;

use crate::array::from_rows;
use crate::error::detached;
use crate::frame::PyFrame;

type Column<'py, T> = Bound<'py, PyArray1<T>>;
type Spheres<'py> = (Bound<'py, PyArray2<f64>>, Column<'py, f64>, Column<'py, i64>);

/// The largest diameter, the limiting ones, and the dimension of each region of the probe; then the
/// centre, the radius and the region of each sphere.
#[pyfunction]
fn find<'py>(
    py: Python<'py>,
    frame: &PyFrame,
    radii: &str,
    selection: Option<PyReadonlyArray1<'_, bool>>,
    probe: Option<f64>,
    threads: Option<usize>,
) -> PyResult<(f64, [f64; 3], Column<'py, i64>, Spheres<'py>)> {
    let selection = selection.map(|flags| flags.as_array().to_vec());
    let Voids { largest_diameter, limiting_diameters, dimensions, spheres } = detached(py, || {
        let probe = probe.map(|radius| Probe::new(radius, true)).transpose()?;
        frame.0.voids(radii, selection.as_deref(), probe, threads)
    })?;
    let spheres = (
        from_rows(py, spheres.iter().map(|sphere| sphere.center).collect()),
        PyArray1::from_iter(py, spheres.iter().map(|sphere| sphere.radius)),
        PyArray1::from_iter(py, spheres.iter().map(|sphere| i64::from(sphere.region))),
    );
    let dimensions = PyArray1::from_iter(py, dimensions.into_iter().map(i64::from));
    Ok((largest_diameter, limiting_diameters, dimensions, spheres))
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(find, module)?)
}
