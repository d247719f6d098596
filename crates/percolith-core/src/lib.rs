//! Reads atomistic trajectories, finds the networks in them, and says which percolate.

pub mod actions;
pub mod cluster;
pub mod error;
pub mod graph;
pub mod io;
pub mod measure;
pub mod memory;
pub mod model;
pub mod neighbors;
pub mod parallel;
pub mod pattern;
pub mod run;
pub mod select;
pub mod study;

pub use error::{Error, Result};
