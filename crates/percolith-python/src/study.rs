//! `percolith._native.study`

use numpy::{PyArray1, PyReadonlyArray1};
use percolith_ffi::handle::study::{self, CriticalCutoffs, CriticalOptions, FirstMinimum};
use pyo3::prelude::*;

use crate::cluster::{PyRule, widened};
use crate::error::detached;
use crate::frame::PyFrame;

type Floats<'py> = Bound<'py, PyArray1<f64>>;
type Integers<'py> = Bound<'py, PyArray1<i64>>;

/// The three critical cutoffs; then cutoffs, and the largest and the average size from each on.
#[pyfunction]
fn critical_cutoffs<'py>(
    py: Python<'py>,
    frame: &PyFrame,
    rule: &PyRule,
    max_cutoff: Option<f64>,
    min_cluster_size: u32,
) -> PyResult<([f64; 3], Floats<'py>, Integers<'py>, Floats<'py>)> {
    let options = CriticalOptions { max_cutoff, min_cluster_size };
    let CriticalCutoffs { by_dimension, cutoffs, largest_sizes, average_sizes } =
        detached(py, || rule.0.critical(&frame.0, options))?;
    let largest = widened(py, &largest_sizes)?;
    Ok((
        by_dimension,
        PyArray1::from_vec(py, cutoffs),
        largest,
        PyArray1::from_vec(py, average_sizes),
    ))
}

/// The first minimum of a partial g(r), the radii, and g(r).
#[pyfunction]
fn automatic_cutoff<'py>(
    py: Python<'py>,
    frames: Vec<PyRef<'_, PyFrame>>,
    first: &str,
    second: &str,
) -> PyResult<(f64, Floats<'py>, Floats<'py>)> {
    let frames: Vec<_> = frames.iter().map(|frame| frame.0.clone()).collect();
    let FirstMinimum { cutoff, radii, values } =
        detached(py, || study::automatic_cutoff(&frames, [first, second]))?;
    Ok((cutoff, PyArray1::from_vec(py, radii), PyArray1::from_vec(py, values)))
}

/// The radii and values of a partial g(r).
#[pyfunction]
fn partial_rdf<'py>(
    py: Python<'py>,
    frames: Vec<PyRef<'_, PyFrame>>,
    first: &str,
    second: &str,
    maximum: f64,
) -> PyResult<(Floats<'py>, Floats<'py>)> {
    let frames: Vec<_> = frames.iter().map(|frame| frame.0.clone()).collect();
    let columns = detached(py, || study::partial_rdf(&frames, [first, second], maximum))?;
    Ok(columns.map(|column| PyArray1::from_vec(py, column)).into())
}

/// The number of independent values that would say as much as a correlated series.
#[pyfunction]
fn effective_samples(values: PyReadonlyArray1<'_, f64>) -> f64 {
    study::effective_samples(&values.as_array().to_vec())
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(critical_cutoffs, module)?)?;
    module.add_function(wrap_pyfunction!(automatic_cutoff, module)?)?;
    module.add_function(wrap_pyfunction!(partial_rdf, module)?)?;
    module.add_function(wrap_pyfunction!(effective_samples, module)?)
}
