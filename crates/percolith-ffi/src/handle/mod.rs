//! The handles, by subject. Each module also passes on the plain data types that its handles take
//! and give.

pub mod actions;
pub mod anatomy;
pub mod cluster;
pub mod frame;
pub mod graph;
pub mod io;
pub mod neighbors;
pub mod run;
pub mod select;
pub mod study;
pub mod voids;
