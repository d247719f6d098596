//! `percolith._native.geometry`

use numpy::{PyArray2, PyReadonlyArray2};
use percolith_ffi::handle::frame::{Cell, Matrix, Periodicity, Vec3};
use percolith_ffi::memory;
use pyo3::prelude::*;

use crate::array::{from_rows, rows};
use crate::error::{attached, exception};

/// A lattice and the axes along which it repeats.
#[pyclass(frozen, name = "Periodicity", module = "percolith._native.geometry")]
struct PyPeriodicity(Periodicity);

#[pymethods]
impl PyPeriodicity {
    #[new]
    fn new(lattice: Matrix, pbc: [bool; 3]) -> PyResult<Self> {
        Periodicity::new(Some(&Cell::new(lattice)), pbc).map(Self).map_err(exception)
    }

    /// The image of each position inside the cell.
    fn wrap<'py>(
        &self,
        positions: PyReadonlyArray2<'py, f64>,
    ) -> PyResult<Bound<'py, PyArray2<f64>>> {
        map_rows(&positions, |position| self.0.wrap(position))
    }

    /// The shortest image of each displacement.
    fn minimum_image<'py>(
        &self,
        vectors: PyReadonlyArray2<'py, f64>,
    ) -> PyResult<Bound<'py, PyArray2<f64>>> {
        map_rows(&vectors, |vector| self.0.minimum_image(vector))
    }
}

fn map_rows<'py>(
    array: &PyReadonlyArray2<'py, f64>,
    map: impl Fn(Vec3) -> Vec3,
) -> PyResult<Bound<'py, PyArray2<f64>>> {
    attached(|| {
        Ok(from_rows(array.py(), memory::collect(rows("positions", array)?.into_iter().map(map))))
    })
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_class::<PyPeriodicity>()
}
