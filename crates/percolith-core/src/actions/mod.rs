//! The action pipeline, which runs scripts in the language of cpptraj.
//!
//! Input trajectories stream through a list of [`Action`]s and on to the output trajectories.
//! Analyses then work on the [`DataSet`]s that the actions made, and data files are written last.
//! Each command is one line of [`COMMANDS`].

mod action;
mod analyses;
mod args;
mod builtin;
mod clashes;
mod commands;
mod data;
mod expression;
mod fitted;
mod inputs;
mod named;
mod outputs;
mod pipeline;
mod refusals;
mod run;
mod script;
mod store;
mod stored;
mod topology_out;

use std::path::Path;

pub use action::{Action, Halt, Step, subset};
pub use commands::{COMMANDS, Command};
pub use data::{Axis, DataSet, Format, Kind, Out, SetId, Values};
pub use pipeline::Pipeline;
pub use script::{Line, Word, is_unfinished};
pub use store::Store;

use crate::Result;

/// The program around a pipeline. It is called on the caller's thread, and an error from it ends
/// the run.
pub trait Host {
    /// Passes on a warning.
    fn warn(&mut self, message: &str) -> Result<()>;

    /// Shows a result that has no file to go to.
    fn show(&mut self, text: &str) -> Result<()>;

    /// Hears how many frames are done, several times a second.
    fn progress(&mut self, done: usize, total: usize) -> Result<()>;

    /// Gets the chance to interrupt, several times a second.
    fn poll(&mut self) -> Result<()>;

    /// Draws the sets as the content of the picture file `path`, a PNG or an SVG.
    fn plot(&mut self, path: &Path, sets: Vec<DataSet>, ylabel: Option<&str>) -> Result<Vec<u8>>;
}
