//! The handle of an action pipeline.

use std::ops::{Deref, DerefMut};

pub use percolith_core::actions::{
    Action, Axis, COMMANDS, DataSet, Halt, Host, Kind, Line, Out, Pipeline, SetId, Step, Store,
    Values, Word, is_unfinished, subset,
};

/// Inputs, actions, outputs and analyses, and the data sets that they have made.
pub struct PipelineHandle(Pipeline);

impl PipelineHandle {
    /// An empty pipeline that works on this many threads, by default on all.
    pub fn new(threads: Option<usize>) -> Self {
        Self(Pipeline::new(threads))
    }
}

impl Deref for PipelineHandle {
    type Target = Pipeline;

    fn deref(&self) -> &Pipeline {
        &self.0
    }
}

impl DerefMut for PipelineHandle {
    fn deref_mut(&mut self) -> &mut Pipeline {
        &mut self.0
    }
}
