//! `percolith._native.run`

use numpy::PyArray1;
use percolith_ffi::handle::cluster::{Observable, Summary};
use percolith_ffi::handle::frame::Matrix;
use percolith_ffi::handle::run::{Boundaries, RunHandle, RunOptions, Statistics, Tally};
use pyo3::prelude::*;

use crate::cluster::{PyClusters, PyPercolation, PyRule};
use crate::error::{detached, exception};
use crate::frame::PyFrame;
use crate::io::PyTrajectory;

type Floats<'py> = Bound<'py, PyArray1<f64>>;
type Integers<'py> = Bound<'py, PyArray1<i64>>;

/// The cell and the periodic axes that a run imposes on its frames.
#[pyclass(frozen, name = "Boundaries", module = "percolith._native.run")]
pub struct PyBoundaries(pub Boundaries);

#[pymethods]
impl PyBoundaries {
    #[new]
    fn new(
        axes: Option<[bool; 3]>,
        need_cell: bool,
        lattice: Option<Matrix>,
        keep_own_cell: bool,
    ) -> Self {
        Self(Boundaries { axes, need_cell, lattice, keep_own_cell })
    }

    /// A frame with these boundaries.
    fn impose(&self, frame: &PyFrame) -> PyResult<PyFrame> {
        let mut frame = frame.0.clone();
        self.0.impose(frame.edit()).map_err(exception)?;
        Ok(PyFrame(frame))
    }
}

/// Clusters of the core, or rows of (size, percolates, radius) and the number of nodes.
#[derive(FromPyObject)]
enum Found<'py> {
    Native(PyRef<'py, PyClusters>),
    Rows(Vec<(u32, bool, f64)>, usize),
}

/// A summary for each frame and connectivity.
#[pyclass(name = "Tally", module = "percolith._native.run")]
pub struct PyTally(Tally);

#[pymethods]
impl PyTally {
    #[new]
    #[pyo3(signature = (json = None))]
    fn new(json: Option<&str>) -> PyResult<Self> {
        json.map_or_else(|| Ok(Tally::default()), Tally::from_json).map(Self).map_err(exception)
    }

    fn to_json(&self) -> String {
        self.0.to_json()
    }

    fn __getnewargs__(&self) -> (String,) {
        (self.to_json(),)
    }

    /// Adds a frame whose clusters were found elsewhere.
    fn add(
        &mut self,
        index: usize,
        frame: &PyFrame,
        found: Vec<(String, Found<'_>)>,
        percolation: &PyPercolation,
    ) {
        let summarize = |found| match found {
            Found::Native(clusters) => Summary::of(&clusters.0, percolation.0),
            Found::Rows(rows, nodes) => Summary::of_rows(rows.into_iter(), nodes, percolation.0),
        };
        self.0.push(index, found.into_iter().map(|(label, found)| (label, summarize(found))));
        let types = frame.0.symbols.present().into_iter().map(String::from);
        let periodic_axes = frame.0.pbc().into_iter().map(u8::from).sum();
        self.0.note(types, frame.0.len() as u64, Some(periodic_axes));
    }

    /// Notes a frame that could not be read.
    fn skip(&mut self, index: usize, reason: String) {
        self.0.skipped.push((index, reason));
    }

    /// Adds the frames of `other` after its own.
    fn append(this: &Bound<'_, Self>, other: &Bound<'_, Self>) {
        let other = other.borrow().0.clone();
        this.borrow_mut().0.append(other);
    }

    /// Fails if there is no frame, or none with a type that `rule` needs.
    fn check(&self, rule: &PyRule) -> PyResult<()> {
        rule.0.check_tally(&self.0).map_err(exception)
    }

    fn __len__(&self) -> usize {
        self.0.frames().len()
    }

    #[getter]
    fn frames<'py>(&self, py: Python<'py>) -> Integers<'py> {
        PyArray1::from_iter(py, self.0.frames().iter().map(|&frame| frame as i64))
    }

    #[getter]
    fn labels(&self) -> Vec<&str> {
        self.0.labels().collect()
    }

    #[getter]
    fn skipped(&self) -> Vec<(usize, String)> {
        self.0.skipped.clone()
    }

    #[getter]
    fn atoms(&self) -> u64 {
        self.0.atoms
    }

    #[getter]
    fn periodic_axes(&self) -> Option<u8> {
        self.0.periodic_axes
    }

    /// The mean, deviation and error of an observable, and its value in each frame.
    fn series<'py>(
        &self,
        py: Python<'py>,
        label: &str,
        stem: &str,
    ) -> PyResult<(f64, f64, f64, Floats<'py>)> {
        let values =
            Observable::named(stem).and_then(|own| self.0.series(label, own)).map_err(exception)?;
        let Statistics { mean, deviation, error } = Statistics::of(&values);
        Ok((mean, deviation, error, PyArray1::from_vec(py, values)))
    }

    /// Σs² over the finite clusters of each frame.
    fn second_moments<'py>(&self, py: Python<'py>, label: &str) -> PyResult<Floats<'py>> {
        Ok(PyArray1::from_vec(py, self.0.second_moments(label).map_err(exception)?))
    }

    /// The sizes, then their numbers and their radii, each with deviations.
    #[expect(clippy::type_complexity, reason = "a tuple for Python to unpack")]
    fn distribution<'py>(
        &self,
        py: Python<'py>,
        label: &str,
    ) -> PyResult<(Integers<'py>, (Integers<'py>, Floats<'py>), (Floats<'py>, Floats<'py>))> {
        let all = self.0.distribution(label).map_err(exception)?;
        let floats = |values| PyArray1::from_vec(py, values);
        let counts = PyArray1::from_iter(py, all.counts.iter().map(|&count| count as i64));
        Ok((
            PyArray1::from_iter(py, all.sizes.iter().map(|&size| size.into())),
            (counts, floats(all.count_deviations)),
            (floats(all.radii), floats(all.radius_deviations)),
        ))
    }
}

/// A job in progress.
#[pyclass(name = "Run", module = "percolith._native.run")]
struct PyRun(RunHandle);

#[pymethods]
impl PyRun {
    #[new]
    #[pyo3(signature = (trajectory, frames, rule, *, boundaries, percolation, skip_bad_frames, keep_frames, threads))]
    #[expect(clippy::too_many_arguments, reason = "they are keywords in Python")]
    fn new(
        trajectory: &PyTrajectory,
        frames: Vec<usize>,
        rule: &PyRule,
        boundaries: &PyBoundaries,
        percolation: &PyPercolation,
        skip_bad_frames: bool,
        keep_frames: bool,
        threads: Option<usize>,
    ) -> PyResult<Self> {
        let (boundaries, percolation) = (boundaries.0, percolation.0);
        let options = RunOptions { boundaries, percolation, skip_bad_frames, keep_frames, threads };
        RunHandle::new(&trajectory.0, frames, &rule.0, options).map(Self).map_err(exception)
    }

    #[getter]
    fn remaining(&self) -> usize {
        self.0.remaining()
    }

    /// Works for a moment. With `keep_frames` it gives each frame's index, the frame and its clusters.
    fn advance(&mut self, py: Python<'_>) -> PyResult<Vec<(usize, PyFrame, Vec<PyClusters>)>> {
        let found = detached(py, || self.0.advance())?.into_iter();
        Ok(found
            .map(|(id, frame, all)| (id, PyFrame(frame), all.into_iter().map(PyClusters).collect()))
            .collect())
    }

    /// The seconds that each frame took.
    #[getter]
    fn timings(&self) -> &[f64] {
        self.0.timings()
    }

    fn take_tally(&mut self) -> PyTally {
        PyTally(self.0.take_tally())
    }
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_class::<PyBoundaries>()?;
    module.add_class::<PyTally>()?;
    module.add_class::<PyRun>()
}
