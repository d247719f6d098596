//! Critical and automatic cutoffs, and the handle that tracks clusters.

use percolith_core::study::{self, Tracker};
pub use percolith_core::study::{
    CriticalCutoffs, CriticalOptions, Event, FirstMinimum, effective_samples,
};

use super::cluster::ClustersHandle;
use super::frame::{Frame, FrameHandle};
use crate::Result;

impl FrameHandle {
    /// The critical cutoffs of `connectivity`, which is `[A, B]` or `[A, bridge, B]`.
    pub fn critical_cutoffs(
        &self,
        connectivity: &[&str],
        options: CriticalOptions,
    ) -> Result<CriticalCutoffs> {
        CriticalCutoffs::find(self, connectivity, options)
    }
}

/// The first minimum of the partial g(r) of two types, over some frames.
pub fn automatic_cutoff(frames: &[FrameHandle], types: [&str; 2]) -> Result<FirstMinimum> {
    study::first_minimum(&borrowed(frames), types)
}

/// The radii and values of the partial g(r) of two types up to `maximum`, over some frames.
pub fn partial_rdf(
    frames: &[FrameHandle],
    types: [&str; 2],
    maximum: f64,
) -> Result<[Vec<f64>; 2]> {
    let radial = study::partial_rdf(&borrowed(frames), types, maximum)?;
    Ok([radial.radii(), radial.distribution()])
}

fn borrowed(frames: &[FrameHandle]) -> Vec<&Frame> {
    frames.iter().map(|frame| &**frame).collect()
}

/// Follows the clusters of one connectivity from frame to frame.
#[derive(Debug, Default)]
pub struct TrackerHandle(Tracker);

impl TrackerHandle {
    /// Takes the clusters of the next frame. Gives the track of each, and what happened.
    pub fn advance(&mut self, clusters: &ClustersHandle) -> Result<(&[u64], Vec<Event>)> {
        let events = self.0.advance(clusters.frame(), clusters)?;
        Ok((self.0.tracks(), events))
    }
}
