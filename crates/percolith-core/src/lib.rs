//! Reads atomistic trajectories, finds the networks in them, and says which percolate.

pub mod cluster;
pub mod error;
pub mod io;
pub mod memory;
pub mod model;
pub mod neighbors;
pub mod parallel;

pub use error::{Error, Result};
