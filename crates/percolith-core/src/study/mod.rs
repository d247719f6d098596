//! Beyond the clusters of one rule in one frame: which cutoff, and what happens over time.

mod automatic;
mod critical;
mod gaps;
mod tracking;

pub use crate::record::effective_samples;
pub use automatic::{FirstMinimum, first_minimum, partial_rdf};
pub use critical::{CriticalCutoffs, CriticalOptions};
pub use tracking::{Event, EventKind, Tracker};
