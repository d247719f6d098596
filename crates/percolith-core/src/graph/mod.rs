//! Graphs of atoms or molecules, and their files.
//!
//! [`Edges`] come from matches, cutoffs, bonds or any list of links. [`Graph::new`] puts them on the
//! nodes that a [`Layout`] describes. A [`Graph`] knows the periodic shift of each edge, so its
//! [`Graph::clusters`] can tell whether it percolates.

mod build;
mod edges;
mod export;
pub mod files;
mod molecules;
mod network;
mod table;

pub use build::Layout;
pub use edges::Edges;
pub use network::Graph;
pub use table::Table;
