//! `percolith._native.select`

use numpy::{PyArray1, PyArray2};
use percolith_ffi::Error;
use percolith_ffi::handle::frame::{Labels, elements};
use percolith_ffi::handle::select::{MaskHandle, TopologyHandle, molecules};
use pyo3::prelude::*;

use crate::array::{column, from_rows, signed};
use crate::column::strings;
use crate::error::{detached, exception};
use crate::frame::PyFrame;

/// A parsed Amber mask.
#[pyclass(frozen, name = "Mask", module = "percolith._native.select")]
pub struct PyMask(pub MaskHandle);

#[pymethods]
impl PyMask {
    #[new]
    fn new(text: &str, imaged: bool) -> PyResult<Self> {
        MaskHandle::parse(text, imaged).map(Self).map_err(exception)
    }

    #[getter]
    fn needs_positions(&self) -> bool {
        self.0.needs_positions()
    }

    fn flags<'py>(&self, py: Python<'py>, frame: &PyFrame) -> PyResult<Bound<'py, PyArray1<bool>>> {
        Ok(PyArray1::from_vec(py, detached(py, || self.0.flags(&frame.0))?))
    }
}

/// A residue: name, number, chain, insertion code, first atom, and the atom after the last.
type Residue<'a> = (&'a str, i64, &'a str, Option<char>, u32, u32);

/// The columns of a topology.
#[pyclass(frozen, name = "Topology", module = "percolith._native.select")]
pub struct PyTopology(pub TopologyHandle);

#[pymethods]
impl PyTopology {
    /// The topology of a frame, without guessing bonds.
    #[new]
    fn new(frame: &PyFrame) -> Self {
        Self(TopologyHandle::outline(&frame.0))
    }

    fn __len__(&self) -> usize {
        self.0.len()
    }

    #[getter]
    fn identity(&self) -> usize {
        self.0.identity()
    }

    #[getter]
    fn has_lasting_bonds(&self) -> bool {
        self.0.has_lasting_bonds()
    }

    #[getter]
    fn names<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        strings(py, &self.0.names)
    }

    #[getter]
    fn types<'py>(&self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyAny>>> {
        self.0.types.as_ref().map(|types| strings(py, types)).transpose()
    }

    #[getter]
    fn elements<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        let symbols = self.0.atomic_numbers.iter().map(|&number| elements::symbol(number));
        strings(py, &symbols.collect::<Labels>())
    }

    #[getter]
    fn atomic_numbers<'py>(this: &Bound<'py, Self>) -> Bound<'py, PyArray1<u8>> {
        column(this, |topology| &topology.0.atomic_numbers)
    }

    #[getter]
    fn masses<'py>(&self, py: Python<'py>) -> Bound<'py, PyArray1<f64>> {
        PyArray1::from_iter(py, (0..self.0.len() as u32).map(|atom| self.0.mass(atom)))
    }

    #[getter]
    fn charges<'py>(this: &Bound<'py, Self>) -> Option<Bound<'py, PyArray1<f64>>> {
        let known = this.get().0.charges.is_some();
        known.then(|| column(this, |topology| topology.0.charges.as_deref().unwrap_or_default()))
    }

    #[getter]
    fn residues(&self) -> Vec<Residue<'_>> {
        let residues = self.0.residues.iter();
        residues
            .map(|residue| {
                (
                    &*residue.name,
                    residue.number,
                    &*residue.chain,
                    residue.insertion,
                    residue.atoms.start,
                    residue.atoms.end,
                )
            })
            .collect()
    }

    /// `LYS_12@NZ` and `:12@NZ`.
    fn labels(&self, atom: usize) -> PyResult<(String, String)> {
        Error::check_index("atom", atom, self.0.len()).map_err(exception)?;
        Ok((self.0.label(atom as u32), self.0.mask_label(atom as u32)))
    }
}

/// The bonds of a frame: the file's, else guessed.
#[pyfunction]
fn bonds<'py>(py: Python<'py>, frame: &PyFrame) -> PyResult<Bound<'py, PyArray2<i32>>> {
    let topology = detached(py, || TopologyHandle::of(&frame.0))?;
    let bonds = topology.bonds.iter().flatten().map(|bond| bond.map(|atom| atom as i32));
    Ok(from_rows(py, bonds.collect()))
}

/// The molecule of each atom of a frame.
#[pyfunction]
fn molecule_indices<'py>(py: Python<'py>, frame: &PyFrame) -> PyResult<Bound<'py, PyAny>> {
    signed(PyArray1::from_vec(py, detached(py, || molecules(&frame.0))?))
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_class::<PyMask>()?;
    module.add_class::<PyTopology>()?;
    module.add_function(wrap_pyfunction!(bonds, module)?)?;
    module.add_function(wrap_pyfunction!(molecule_indices, module)?)
}
