//! `percolith._native.run`: plans, the loop over frames, and tallies.

mod plan;
mod tally;

use percolith_ffi::handle::frame::Frame;
use percolith_ffi::handle::run::{self, ANALYSES, Boundaries, ENOUGH_ATOMS, RunHandle, Shape};
use pyo3::prelude::*;

use self::plan::PyPlan;
use self::tally::PyTally;
use crate::cluster::PyClusters;
use crate::error::{SettingsError, detached, exception};
use crate::frame::PyFrame;
use crate::io::PyTrajectory;

/// A frame's index, the frame, and the clusters of each connectivity.
type Found = (usize, PyFrame, Vec<PyClusters>);

/// A job in progress.
#[pyclass(name = "Run", module = "percolith._native.run")]
struct PyRun(RunHandle);

#[pymethods]
impl PyRun {
    #[new]
    fn new(plan: &PyPlan, keep_frames: bool, threads: Option<usize>) -> PyResult<Self> {
        RunHandle::of_plan(&plan.plan, keep_frames, threads).map(Self).map_err(exception)
    }

    /// Makes these frames of a trajectory those that are still to do.
    fn take_from(&mut self, trajectory: &PyTrajectory, frames: Vec<usize>) -> PyResult<()> {
        self.0.take_from(&trajectory.0, frames).map_err(exception)
    }

    /// Adds a frame to do.
    fn push(&mut self, py: Python<'_>, index: usize, frame: &PyFrame) -> PyResult<()> {
        let copy = || {
            let _claim = percolith_ffi::memory::claim_atoms(frame.0.len());
            Ok(Frame::clone(&frame.0))
        };
        self.0.push(index, detached(py, copy)?);
        Ok(())
    }

    /// Notes a frame that could not be read.
    fn skip(&mut self, index: usize, reason: String) {
        self.0.tally.skipped.push((index, reason));
    }

    #[getter]
    fn remaining(&self) -> usize {
        self.0.remaining()
    }

    /// Works for a moment. Gives the frames if it keeps them, their tally, and the seconds of each.
    fn advance(&mut self, py: Python<'_>) -> PyResult<(Vec<Found>, PyTally, Vec<f64>)> {
        let found = detached(py, || self.0.advance())?.into_iter();
        let found = found.map(|(id, frame, all)| {
            (id, PyFrame(frame), all.into_iter().map(PyClusters).collect())
        });
        Ok((found.collect(), PyTally(self.0.take_tally()), std::mem::take(&mut self.0.timings)))
    }

    /// After the last frame, gives a tally with what only all frames together can tell.
    fn conclude(&mut self, py: Python<'_>) -> PyResult<PyTally> {
        detached(py, || self.0.conclude()).map(|()| PyTally(self.0.take_tally()))
    }
}

/// The frame with the cell and the periodic axes that `boundaries` give as JSON.
#[pyfunction]
fn impose(py: Python<'_>, frame: &PyFrame, boundaries: &str) -> PyResult<PyFrame> {
    let boundaries: Boundaries = serde_json::from_str(boundaries)
        .map_err(|cause| SettingsError::new_err(format!("boundaries: {cause}")))?;
    let mut frame = frame.0.clone();
    detached(py, || boundaries.impose(frame.edit())).map(|()| PyFrame(frame))
}

/// The places, among so many frames, of those that automatic cutoffs look at.
#[pyfunction]
fn sampled(frames: usize) -> Vec<usize> {
    run::sampled(frames).collect()
}

/// The name, the summary, the options and the tables of an analysis.
type Described =
    (&'static str, &'static str, Vec<(&'static str, &'static str, &'static str)>, Vec<String>);

/// Each analysis of the registry.
#[pyfunction]
fn analyses() -> PyResult<Vec<Described>> {
    let described = ANALYSES.iter().map(|kind| {
        let tables = kind.outputs()?.into_iter().filter(|output| output.shape != Shape::Scalar);
        let options = kind.options.iter().map(|&option| option.into()).collect();
        Ok((kind.name, kind.summary, options, tables.map(|output| output.name).collect()))
    });
    described.collect::<Result<_, _>>().map_err(exception)
}

/// Whether the analysis of this name looks at what the rule links.
#[pyfunction]
fn needs_links(analysis: &str) -> PyResult<bool> {
    let kind = ANALYSES.iter().find(|kind| kind.name == analysis);
    kind.map_or(Ok(true), |kind| kind.needs_links()).map_err(exception)
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("ENOUGH_ATOMS", ENOUGH_ATOMS)?;
    module.add_function(wrap_pyfunction!(analyses, module)?)?;
    module.add_function(wrap_pyfunction!(impose, module)?)?;
    module.add_function(wrap_pyfunction!(needs_links, module)?)?;
    module.add_function(wrap_pyfunction!(sampled, module)?)?;
    module.add_class::<PyPlan>()?;
    module.add_class::<PyTally>()?;
    module.add_class::<PyRun>()
}
