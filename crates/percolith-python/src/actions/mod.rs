//! `percolith._native.actions`

mod data;
mod host;
mod user;

use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard, TryLockError};

use numpy::PyReadonlyArray1;
use percolith_ffi::error::catch;
use percolith_ffi::handle::actions::{
    Axis, COMMANDS, DataSet, Line, Pipeline, PipelineHandle, Values, Word,
};
use percolith_ffi::handle::frame::Frame;
use percolith_ffi::{Error, Result, memory};
use pyo3::prelude::*;

use self::data::PyDataSet;
use self::host::{Failure, PyHost};
use self::user::UserAction;
use crate::error::{SettingsError, detached, exception};
use crate::frame::PyFrame;

/// An action pipeline. `host` is a `percolith.actions.host.Host`.
#[pyclass(frozen, name = "Pipeline", module = "percolith._native.actions")]
struct PyPipeline {
    handle: Mutex<PipelineHandle>,
    host: Py<PyAny>,
    failure: Failure,
}

impl PyPipeline {
    fn lock(&self) -> PyResult<MutexGuard<'_, PipelineHandle>> {
        self.handle.try_lock().or_else(|error| match error {
            TryLockError::Poisoned(poisoned) => Ok(poisoned.into_inner()),
            TryLockError::WouldBlock => Err(SettingsError::new_err("the pipeline is running")),
        })
    }

    /// Runs `work` without the GIL. An exception from a call back into Python comes out as it was.
    fn with(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&mut Pipeline, &mut PyHost<'_>) -> Result<()> + Send,
    ) -> PyResult<()> {
        let mut guard = self.lock()?;
        let pipeline = &mut **guard;
        let mut host = PyHost { object: &self.host, failure: &self.failure };
        let outcome = detached(py, || work(pipeline, &mut host));
        self.failure.take().map_or(outcome, Err)
    }
}

#[pymethods]
impl PyPipeline {
    #[new]
    fn new(host: Py<PyAny>, threads: Option<usize>) -> Self {
        Self { handle: Mutex::new(PipelineHandle::new(threads)), host, failure: Failure::default() }
    }

    #[getter]
    fn members(&self) -> PyResult<usize> {
        Ok(self.lock()?.members())
    }

    #[getter]
    fn has_quit(&self) -> PyResult<bool> {
        Ok(self.lock()?.has_quit())
    }

    fn script(&self, py: Python<'_>, text: &str, source: Option<&str>) -> PyResult<()> {
        self.with(py, |pipeline, host| pipeline.script(text, source, host))
    }

    fn script_file(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        self.with(py, |pipeline, host| pipeline.script_file(&path, host))
    }

    /// One command, as words that each say whether they are kept from being keywords.
    fn command(&self, py: Python<'_>, words: Vec<(String, bool)>) -> PyResult<()> {
        let words = words.into_iter().map(|(text, quoted)| Word { text, quoted }).collect();
        self.with(py, |pipeline, host| pipeline.execute(&[Line { words, ..Line::default() }], host))
    }

    /// Counts a file among the inputs.
    fn spare(&self, path: PathBuf) -> PyResult<()> {
        self.lock()?.spare(&path);
        Ok(())
    }

    fn add_frames(&self, frames: Vec<PyRef<'_, PyFrame>>) -> PyResult<()> {
        let frames = frames.iter().map(|frame| Frame::clone(&frame.0)).collect();
        self.lock()?.add_frames(frames).map_err(exception)
    }

    /// Appends a user's action. `make` gives a `percolith.actions.action.Driver` for each member.
    fn add_action(&self, py: Python<'_>, name: &str, make: Py<PyAny>) -> PyResult<()> {
        self.with(py, |pipeline, _| {
            pipeline
                .add(&format!("{name}: "), |store| UserAction::start(&make, &self.failure, store))
        })
    }

    fn run(&self, py: Python<'_>) -> PyResult<()> {
        self.with(py, |pipeline, host| pipeline.run(host))
    }

    /// The keys of the sets that `pattern` selects, and their places.
    fn select(&self, pattern: &str) -> PyResult<Vec<(String, usize)>> {
        let pipeline = self.lock()?;
        let ids = pipeline.store().select(pattern).map_err(exception)?;
        Ok(ids.into_iter().map(|id| (pipeline.store().sets()[id].key(), id)).collect())
    }

    /// A copy of the set at a place.
    fn data_set(&self, place: usize) -> PyResult<PyDataSet> {
        let pipeline = self.lock()?;
        let sets = pipeline.store().sets();
        Error::check_index("data set", place, sets.len()).map_err(exception)?;
        let set = &sets[place];
        let copy = || {
            let _claim = memory::claim(size_of_val(set.values.numbers()));
            Ok(set.clone())
        };
        catch(copy).map(PyDataSet).map_err(exception)
    }
}

/// The names, arguments and unsupported keywords of each command.
#[pyfunction]
fn commands() -> Vec<(&'static str, &'static str, &'static str)> {
    COMMANDS.iter().map(|command| (command.names, command.usage, command.unsupported)).collect()
}

/// Whether a script breaks off inside a loop or a continued line.
#[pyfunction]
fn is_unfinished(script: &str) -> bool {
    percolith_ffi::handle::actions::is_unfinished(script)
}

/// Name, aspect, index and member of a data set.
type Identity = (String, String, Option<usize>, Option<usize>);

/// The places of the identities that `pattern` selects.
#[pyfunction]
fn select(pattern: &str, identities: Vec<Identity>) -> PyResult<Vec<usize>> {
    let empty = DataSet::new("", Values::series(Axis::counting("")));
    let set =
        |(name, aspect, index, member)| DataSet { name, aspect, index, member, ..empty.clone() };
    DataSet::select(&identities.into_iter().map(set).collect::<Vec<_>>(), pattern)
        .map_err(exception)
}

/// The frame of some atoms, with their part of its topology.
#[pyfunction]
fn keep(frame: &PyFrame, atoms: PyReadonlyArray1<'_, u32>) -> PyResult<PyFrame> {
    let atoms = atoms.as_slice()?;
    if let Some(&highest) = atoms.iter().max() {
        Error::check_index("atom", highest as usize, frame.0.len()).map_err(exception)?;
    }
    Ok(PyFrame(frame.0.take(atoms).into()))
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_class::<PyPipeline>()?;
    module.add_class::<PyDataSet>()?;
    module.add_function(wrap_pyfunction!(commands, module)?)?;
    module.add_function(wrap_pyfunction!(is_unfinished, module)?)?;
    module.add_function(wrap_pyfunction!(select, module)?)?;
    module.add_function(wrap_pyfunction!(keep, module)?)
}
