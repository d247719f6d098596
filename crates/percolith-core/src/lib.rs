//! Reads atomistic trajectories, finds the networks in them, and says which percolate.
//!
//! A chain of atoms that meets its own periodic image is a cluster of dimension 1:
//!
//! ```
//! use percolith_core::cluster::{ClusteringSettings, Linker, Rule};
//! use percolith_core::model::{Cell, Frame, Labels, Periodicity};
//! use percolith_core::neighbors::Cutoff;
//!
//! let positions = vec![[0.0, 0.0, 0.0], [2.0, 0.0, 0.0], [4.0, 0.0, 0.0]];
//! let cell = Cell::orthorhombic([6.0, 20.0, 20.0]);
//! let frame = Frame::new(Labels::repeat("Ar", 3), positions, Some(cell))?;
//! let rule = Rule::new(&ClusteringSettings {
//!     connectivity: vec!["Ar".into(), "Ar".into()],
//!     cutoffs: vec![Cutoff("Ar".into(), "Ar".into(), 2.5)],
//!     ..ClusteringSettings::default()
//! })?;
//!
//! let clusters = rule.find(&frame, &Periodicity::of(&frame)?, None)?.remove(0);
//! assert_eq!(clusters.sizes(), [3]);
//! assert_eq!(clusters.dimensions(), [1]);
//! # Ok::<(), percolith_core::Error>(())
//! ```
//!
//! | To | Start at |
//! |---|---|
//! | read and write files | [`io::Trajectory`], [`io::Output`] |
//! | make a frame | [`model::Frame`], [`io::con::FrameBuilder`] |
//! | select atoms | [`select::Mask`] |
//! | list neighbours | [`neighbors::NeighborList`] |
//! | find clusters and their observables | [`cluster::Rule`], [`cluster::Summary`] |
//! | run any rule with any analyses along a trajectory | [`engine::Plan`], [`run::Run`] |
//! | find the cutoff at which a frame percolates | [`study::CriticalCutoffs`] |
//! | count rings, or find a conductivity | [`anatomy::Net`] |
//! | search for a pattern of atoms | [`pattern::ZMatrix`] |
//!
//! Lengths are in Å, indices count from 0, and cell vectors are the rows of a lattice. Bad input
//! gives an [`Error`] of one line that names the cause. Results do not depend on the number of
//! threads, which [`parallel::with_threads`] sets.

pub mod actions;
mod analyses;
pub mod anatomy;
pub mod cluster;
mod cpu;
pub mod engine;
pub mod error;
pub mod graph;
pub mod interrupt;
pub mod io;
pub mod measure;
pub mod memory;
pub mod model;
pub mod neighbors;
pub mod parallel;
pub mod pattern;
pub mod record;
pub mod rules;
pub mod run;
pub mod select;
mod sets;
pub mod study;
pub mod voronoi;
pub mod warning;

pub use error::{Error, Result};
