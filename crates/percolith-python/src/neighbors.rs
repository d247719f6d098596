//! `percolith._native.neighbors`

use numpy::{PyArray1, PyArray2};
use percolith_ffi::handle::neighbors::{Cutoff, Cutoffs, NeighborsHandle};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyType};

use crate::array::{column, signed, table};
use crate::error::{detached, detached_bytes};
use crate::frame::PyFrame;

#[derive(FromPyObject)]
enum Distances {
    Uniform(f64),
    PerPair(Vec<(String, String, f64)>),
}

/// Each pair of neighbours once, as read-only arrays with one row per pair.
///
/// The displacement of a pair is `positions[j] + shifts @ lattice - positions[i]`.
#[pyclass(frozen, name = "NeighborList", module = "percolith")]
pub struct PyNeighbors(pub NeighborsHandle);

#[pymethods]
impl PyNeighbors {
    /// The first atom of each pair.
    #[getter]
    fn i<'py>(this: &Bound<'py, Self>) -> PyResult<Bound<'py, PyAny>> {
        signed(column(this, |pairs| &pairs.0.i))
    }

    /// The second atom, never below the first.
    #[getter]
    fn j<'py>(this: &Bound<'py, Self>) -> PyResult<Bound<'py, PyAny>> {
        signed(column(this, |pairs| &pairs.0.j))
    }

    /// The image of the second atom, in cell vectors.
    #[getter]
    fn shifts<'py>(this: &Bound<'py, Self>) -> Bound<'py, PyArray2<i32>> {
        table(this, |pairs| &pairs.0.shifts)
    }

    /// The distance in Å.
    #[getter]
    fn distances<'py>(this: &Bound<'py, Self>) -> Bound<'py, PyArray1<f64>> {
        column(this, |pairs| &pairs.0.distances)
    }

    fn __len__(&self) -> usize {
        self.0.len()
    }

    #[classmethod]
    fn _from_bytes(class: &Bound<'_, PyType>, stored: &[u8]) -> PyResult<Self> {
        detached(class.py(), || NeighborsHandle::from_bytes(stored)).map(Self)
    }

    fn __reduce__<'py>(
        &self,
        py: Python<'py>,
    ) -> PyResult<(Bound<'py, PyAny>, (Bound<'py, PyBytes>,))> {
        let restore = py.get_type::<Self>().getattr("_from_bytes")?;
        Ok((restore, (detached_bytes(py, || self.0.to_bytes())?,)))
    }

    fn __repr__(&self) -> String {
        format!("<NeighborList of {} pairs>", self.0.len())
    }
}

#[pyfunction]
fn find(
    py: Python<'_>,
    frame: &PyFrame,
    cutoffs: Distances,
    threads: Option<usize>,
) -> PyResult<PyNeighbors> {
    let cutoffs = match cutoffs {
        Distances::Uniform(distance) => Cutoffs::Uniform(distance),
        Distances::PerPair(list) => Cutoffs::PerPair(
            list.into_iter()
                .map(|(type1, type2, distance)| Cutoff(type1, type2, distance))
                .collect(),
        ),
    };
    detached(py, || NeighborsHandle::find(&frame.0, &cutoffs, threads)).map(PyNeighbors)
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_class::<PyNeighbors>()?;
    module.add_function(wrap_pyfunction!(find, module)?)
}
