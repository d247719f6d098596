//! The handles for plans, and for runs over frames.

use std::ops::{Deref, DerefMut};
use std::sync::Arc;

pub use percolith_core::engine::{
    ANALYSES, AutomaticCutoff, Boundaries, CATALOG, ENOUGH_ATOMS, Engine, FrameRange, Plan,
    catalog, sampled,
};
pub use percolith_core::record::{
    Cells, Distribution, Output, Record, Shape, Stamp, Statistics, Table, Tally, Value,
};
pub use percolith_core::rules::RULES;
pub use percolith_core::run::RunOptions;
use percolith_core::run::{Found, Run};

use super::cluster::{ClustersHandle, RuleHandle};
use super::frame::FrameHandle;
use super::io::TrajectoryHandle;
use crate::Result;

impl TrajectoryHandle {
    /// The results of a whole plan, automatic cutoffs included.
    pub fn analyze(&self, plan: &Plan, threads: Option<usize>) -> Result<Tally> {
        plan.analyze(Arc::clone(&self.0), threads)
    }

    /// The results of a plan on these `frames`, in place of its own range.
    pub fn analyze_over(
        &self,
        plan: &Plan,
        frames: Vec<usize>,
        threads: Option<usize>,
    ) -> Result<Tally> {
        plan.analyze_over(Arc::clone(&self.0), frames, threads)
    }
}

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

    /// The run of a plan without automatic cutoffs, which has no frames yet.
    pub fn of_plan(plan: &Plan, keep_frames: bool, threads: Option<usize>) -> Result<Self> {
        plan.start(keep_frames, threads).map(Self)
    }

    /// Makes the given `frames` of a trajectory those that are still to do.
    pub fn take_from(&mut self, trajectory: &TrajectoryHandle, frames: Vec<usize>) -> Result<()> {
        self.0.take_from(Arc::clone(&trajectory.0), frames)
    }

    /// Works for a moment. With `keep_frames` it gives each frame's index, the frame and its clusters.
    pub fn advance(&mut self) -> Result<Vec<(usize, FrameHandle, Vec<ClustersHandle>)>> {
        let wrap = |Found { id, frame, clusters }| {
            let frame = FrameHandle::from(frame);
            let clusters =
                clusters.into_iter().map(|each| ClustersHandle::new(&frame, each)).collect();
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
}

impl Deref for RunHandle {
    type Target = Run;

    fn deref(&self) -> &Run {
        &self.0
    }
}

impl DerefMut for RunHandle {
    fn deref_mut(&mut self) -> &mut Run {
        &mut self.0
    }
}

impl RuleHandle {
    /// Fails if the tally of a whole input has no frame, or lacks a type that the rule needs.
    pub fn check_tally(&self, tally: &Tally) -> Result<()> {
        tally.check(&*self.0)
    }
}
