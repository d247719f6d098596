//! A data set.

use numpy::{PyArray1, PyArrayDyn};
use percolith_ffi::handle::actions::{Axis, DataSet, Kind, Values};
use percolith_ffi::handle::frame::Frame;
use pyo3::prelude::*;

use crate::array::borrowed;
use crate::frame::PyFrame;

/// A copy of a data set, from which arrays borrow.
#[pyclass(frozen, name = "DataSet", module = "percolith._native.actions")]
pub struct PyDataSet(pub DataSet);

#[pymethods]
impl PyDataSet {
    /// Name, aspect, index and member.
    #[getter]
    fn identity(&self) -> (&str, &str, Option<usize>, Option<usize>) {
        (&self.0.name, &self.0.aspect, self.0.index, self.0.member)
    }

    #[getter]
    fn key(&self) -> String {
        self.0.key()
    }

    #[getter]
    fn legend(&self) -> String {
        self.0.title()
    }

    #[getter]
    fn kind(&self) -> &'static str {
        Kind::ALL[self.0.kind as usize].0
    }

    #[getter]
    fn form(&self) -> &'static str {
        self.0.values.form()
    }

    /// The label and the coordinates along each index.
    #[getter]
    fn axes<'py>(&self, py: Python<'py>) -> Vec<(String, Bound<'py, PyArray1<f64>>)> {
        let axis = |(axis, len): (Axis, usize)| {
            let coordinates = PyArray1::from_iter(py, (0..len).map(|row| axis.at(row)));
            (axis.label, coordinates)
        };
        self.0.values.axes().into_iter().zip(self.0.values.shape()).map(axis).collect()
    }

    /// The numbers of a series, matrix or grid.
    #[getter]
    fn numbers<'py>(this: &Bound<'py, Self>) -> Bound<'py, PyArrayDyn<f64>> {
        borrowed(this, |Self(DataSet { values, .. })| match values.numbers() {
            [] => (&[][..], vec![0; values.shape().len()]),
            numbers => (numbers, values.shape()),
        })
    }

    #[getter]
    fn texts(&self) -> Vec<String> {
        if let Values::Text { values, .. } = &self.0.values { values.clone() } else { vec![] }
    }

    #[getter]
    fn frames(&self) -> Vec<PyFrame> {
        let Values::Frames(frames) = &self.0.values else { return vec![] };
        frames.iter().map(|frame| PyFrame(Frame::clone(frame).into())).collect()
    }
}
