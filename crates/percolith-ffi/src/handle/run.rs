//! The handle for a run over a trajectory.

use std::sync::Arc;

pub use percolith_core::cluster::{Distribution, Statistics, Tally};
pub use percolith_core::run::{Boundaries, RunOptions};
use percolith_core::run::{Found, Run};

use super::cluster::{ClustersHandle, RuleHandle};
use super::frame::FrameHandle;
use super::io::TrajectoryHandle;
use crate::Result;

/// A job in progress.
#[derive(Debug)]
pub struct RunHandle(Run);

impl RunHandle {
    /// A run of `rule` over the given `frames`.
    pub fn new(
        trajectory: &TrajectoryHandle,
        frames: Vec<usize>,
        rule: &RuleHandle,
        options: RunOptions,
    ) -> Result<Self> {
        Run::new(Arc::clone(&trajectory.0), frames, Arc::clone(&rule.0), options).map(Self)
    }

    /// The number of frames that are still to do.
    pub fn remaining(&self) -> usize {
        self.0.remaining()
    }

    /// Works for a moment. With `keep_frames` it gives each frame's index, the frame and its clusters.
    pub fn advance(&mut self) -> Result<Vec<(usize, FrameHandle, Vec<ClustersHandle>)>> {
        let wrap = |Found { id, frame, clusters }| {
            let frame = FrameHandle::from(frame);
            let clusters =
                clusters.into_iter().map(|own| ClustersHandle::new(&frame, own)).collect();
            (id, frame, clusters)
        };
        Ok(self.0.advance()?.into_iter().map(wrap).collect())
    }

    /// Does all remaining frames.
    pub fn finish(self) -> Result<Tally> {
        self.0.finish()
    }

    /// The seconds that each frame took.
    pub fn timings(&self) -> &[f64] {
        &self.0.timings
    }

    /// Hands over the results so far.
    pub fn take_tally(&mut self) -> Tally {
        std::mem::take(&mut self.0.tally)
    }
}

impl RuleHandle {
    /// Fails if the tally of a whole input has no frame, or lacks a type that the rule needs.
    pub fn check_tally(&self, tally: &Tally) -> Result<()> {
        tally.check(&*self.0)
    }
}
