//! Patterns and their matches.

use std::path::PathBuf;

use numpy::{PyArray1, PyArray2, PyArray3, PyReadonlyArray2};
use percolith_ffi::handle::graph::{
    Delimiter, Matches, MatchesHandle, PatternHandle, Selector, matches_sheet,
};
use pyo3::prelude::*;

use crate::array::{borrowed, rows};
use crate::error::{detached, exception};
use crate::frame::PyFrame;

/// A Z-matrix.
#[pyclass(frozen, name = "Pattern", module = "percolith._native.graph")]
pub struct PyPattern(PatternHandle);

#[pymethods]
impl PyPattern {
    /// The pattern of a JSON list of rows.
    #[new]
    fn new(rows: &str) -> PyResult<Self> {
        PatternHandle::from_json(rows).map(Self).map_err(exception)
    }

    fn search(
        &self,
        py: Python<'_>,
        frame: &PyFrame,
        unique: bool,
        threads: Option<usize>,
    ) -> PyResult<PyMatches> {
        detached(py, || self.0.search(&frame.0, unique, threads, None)).map(PyMatches)
    }

    /// A sentence about the first row that selects no atom, if there is one.
    fn empty_row(&self, py: Python<'_>, frame: &PyFrame) -> PyResult<Option<String>> {
        detached(py, || self.0.empty_row(&frame.0))
    }
}

/// The matches of a pattern in one frame.
#[pyclass(frozen, name = "Matches", module = "percolith._native.graph")]
pub struct PyMatches(pub MatchesHandle);

#[pymethods]
impl PyMatches {
    /// The matches with these columns, which is how they are unpickled.
    #[new]
    fn new(
        atoms: PyReadonlyArray2<'_, u32>,
        shifts: PyReadonlyArray2<'_, i32>,
        value_names: Vec<String>,
        values: PyReadonlyArray2<'_, f64>,
    ) -> PyResult<Self> {
        let matches = Matches::from_columns(
            atoms.as_array().ncols(),
            atoms.as_array().iter().copied().collect(),
            rows("shifts", &shifts)?,
            value_names,
            values.as_array().iter().copied().collect(),
        );
        matches.map(|matches| Self(matches.into())).map_err(exception)
    }

    fn __len__(&self) -> usize {
        self.0.len()
    }

    #[getter]
    fn atoms<'py>(this: &Bound<'py, Self>) -> Bound<'py, PyArray2<u32>> {
        borrowed(this, |Self(matches)| (matches.atoms(), (matches.len(), matches.rows())))
    }

    #[getter]
    fn shifts<'py>(this: &Bound<'py, Self>) -> Bound<'py, PyArray3<i32>> {
        borrowed(this, |Self(all)| (all.shifts().as_flattened(), (all.len(), all.rows(), 3)))
    }

    #[getter]
    fn value_names(&self) -> &[String] {
        self.0.value_names()
    }

    #[getter]
    fn values<'py>(this: &Bound<'py, Self>) -> Bound<'py, PyArray2<f64>> {
        borrowed(this, |Self(all)| (all.values(), (all.len(), all.value_names().len())))
    }

    fn write(
        &self,
        py: Python<'_>,
        name: PathBuf,
        timestep: i64,
        delimiter: &str,
    ) -> PyResult<PathBuf> {
        detached(py, || matches_sheet(&self.0, timestep).write(&name, Delimiter::new(delimiter)?))
    }
}

/// Whether each atom is chosen by a row's kind of selector, given as JSON.
#[pyfunction]
pub fn flags<'py>(
    py: Python<'py>,
    frame: &PyFrame,
    selector: &str,
) -> PyResult<Bound<'py, PyArray1<bool>>> {
    Ok(PyArray1::from_vec(py, detached(py, || Selector::from_json(selector)?.flags(&frame.0))?))
}
