//! A user's action, by way of its `percolith.actions.action.Driver`.

use std::path::PathBuf;

use percolith_ffi::Result;
use percolith_ffi::error::choose;
use percolith_ffi::handle::actions::{Action, DataSet, Halt, Kind, Out, SetId, Step, Store};
use percolith_ffi::handle::frame::Frame;
use pyo3::prelude::*;

use super::host::Failure;
use crate::frame::PyFrame;

/// Name, aspect, index, legend, kind and file of a new series.
type Declaration = (String, String, Option<usize>, Option<String>, String, Option<PathBuf>);

pub struct UserAction {
    driver: Py<PyAny>,
    failure: Failure,
    sets: Vec<SetId>,
}

impl UserAction {
    pub fn start(
        make: &Py<PyAny>,
        failure: &Failure,
        store: &mut Store,
    ) -> Result<Box<dyn Action>> {
        let driver = failure.call(|py| make.call0(py))?;
        let mut action = Self { driver, failure: failure.clone(), sets: vec![] };
        action.declare(store)?;
        Ok(Box::new(action))
    }

    /// Adds the series that the action has asked for since the last call.
    fn declare(&mut self, store: &mut Store) -> Result<()> {
        let new: Vec<Declaration> = self.failure.call(|py| {
            self.driver.call_method1(py, "declarations", (self.sets.len(),))?.extract(py)
        })?;
        for (name, aspect, index, legend, kind, out) in new {
            if !self.sets.iter().any(|&id| store.sets()[id].name == name) {
                store.name(Some(name.clone()), "")?;
            }
            let set = DataSet::per_frame(&name, choose("kind", &kind, &Kind::ALL)?);
            let set = DataSet { aspect, index, legend, ..set };
            self.sets.push(store.add(set, out.map(Out::new).as_ref())?);
        }
        Ok(())
    }
}

impl Action for UserAction {
    fn set_up(&mut self, frame: &Frame, store: &mut Store) -> Result<(), Halt> {
        let frame = PyFrame(frame.clone().into());
        let skip: Option<String> =
            self.failure.call(|py| self.driver.call_method1(py, "setup", (frame,))?.extract(py))?;
        self.declare(store)?;
        skip.map_or(Ok(()), |reason| Err(Halt::Skip(reason)))
    }

    fn handle(&mut self, steps: &mut [Step], _: &mut Store) -> Result<()> {
        for step in steps {
            self.failure.call(|py| {
                let arguments = (PyFrame(step.frame.clone().into()), step.number);
                let answer = self.driver.bind(py).call_method1("handle", arguments)?;
                let (status, frame): (String, PyRef<'_, PyFrame>) = answer.extract()?;
                let bearing = |frame: &Frame| frame.cell.map(|cell| cell.lattice);
                let turned = bearing(&frame.0) != bearing(&step.frame);
                match status.as_str() {
                    "COORDINATES_CHANGED" => step.frame = Frame::clone(&frame.0),
                    "TOPOLOGY_CHANGED" => step.replace(Frame::clone(&frame.0)),
                    "USE_ORIGINAL" => step.restore(),
                    other => step.dropped = other == "DROP",
                }
                step.fitted |= turned && status.ends_with("_CHANGED");
                Ok(())
            })?;
        }
        Ok(())
    }

    fn finish(&mut self, store: &mut Store) -> Result<()> {
        let columns: Vec<Vec<(usize, f64)>> =
            self.failure.call(|py| self.driver.call_method0(py, "finish")?.extract(py))?;
        self.declare(store)?;
        for (&id, rows) in self.sets.iter().zip(columns) {
            rows.into_iter().for_each(|(row, value)| store.record(id, row, value));
        }
        Ok(())
    }

    fn is_foreign(&self) -> bool {
        true
    }
}
