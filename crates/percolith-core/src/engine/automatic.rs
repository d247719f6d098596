//! The one place where automatic cutoffs get their distances.

use serde_json::Value;

use super::Plan;
use crate::model::Frame;
use crate::neighbors::Cutoff;
use crate::study::{FirstMinimum, first_minimum};
use crate::{Error, Result};

/// The most frames that g(r) is taken over.
const SAMPLED_FRAMES: usize = 16;

/// No further frame is taken once those so far have this many atoms.
pub const ENOUGH_ATOMS: usize = 200_000;

/// A cutoff that the frames gave, and the g(r) that it came from.
#[derive(Clone, Debug, PartialEq)]
pub struct AutomaticCutoff {
    /// The two types.
    pub types: [String; 2],
    /// Their partial g(r) and its first minimum.
    pub minimum: FirstMinimum,
}

impl AutomaticCutoff {
    /// The cutoff alone.
    pub fn cutoff(&self) -> Cutoff {
        let [type1, type2] = self.types.clone();
        Cutoff(type1, type2, self.minimum.cutoff)
    }
}

/// The places, among so many frames of a run, of those that g(r) may be taken over.
pub fn sampled(frames: usize) -> impl Iterator<Item = usize> {
    (0..frames).step_by(frames.div_ceil(SAMPLED_FRAMES).max(1))
}

/// The two types of a row of cutoffs whose distance is automatic.
fn automatic(row: &Value) -> Option<[String; 2]> {
    let [first, second, distance] = row.as_array()?.as_slice() else { return None };
    (distance == "auto").then_some([first.as_str()?.into(), second.as_str()?.into()])
}

impl Plan {
    /// The pairs of types whose cutoffs are automatic, in a plan that is spelt out.
    pub fn automatic_pairs(&self) -> Vec<[String; 2]> {
        let rows = self.rule.get("cutoffs").and_then(Value::as_array);
        rows.into_iter().flatten().filter_map(automatic).collect()
    }

    /// The plan with `distance` for each automatic cutoff.
    fn with_distances(&self, mut distance: impl FnMut([String; 2]) -> Result<f64>) -> Result<Self> {
        let mut plan = self.clone();
        for row in plan.rule.get_mut("cutoffs").and_then(Value::as_array_mut).into_iter().flatten()
        {
            if let Some(types) = automatic(row) {
                row[2] = distance(types)?.into();
            }
        }
        Ok(plan)
    }

    /// The plan with some distance for each automatic cutoff, which shows its labels and its faults.
    pub fn provisional(&self) -> Self {
        self.with_distances(|_| Ok(1.0)).expect("a constant cannot fail")
    }

    /// The plan with the first minimum of g(r) for each automatic cutoff, and how each was found.
    ///
    /// `sample` gives the [`sampled`] frames of the run. They are read only as far as they are needed.
    pub fn resolve(
        &self,
        sample: impl IntoIterator<Item = Result<Frame>>,
    ) -> Result<(Self, Vec<AutomaticCutoff>)> {
        let (plan, mut found) = (self.clone().spelt_out()?, Vec::new());
        if plan.automatic_pairs().is_empty() {
            return Ok((plan, found));
        }
        if plan.provisional().compile()?.ignores_links() {
            return Ok((plan.provisional(), found));
        }
        let frames = plan.enough_frames(sample)?;
        let frames: Vec<&Frame> = frames.iter().collect();
        let plan = plan.with_distances(|types| {
            let minimum = first_minimum(&frames, [&types[0], &types[1]])?;
            let distance = minimum.cutoff;
            found.push(AutomaticCutoff { types, minimum });
            Ok(distance)
        })?;
        Ok((plan, found))
    }

    /// As many frames of `sample` as give a smooth g(r), with the plan's boundaries.
    fn enough_frames(&self, sample: impl IntoIterator<Item = Result<Frame>>) -> Result<Vec<Frame>> {
        let (mut frames, mut atoms) = (Vec::new(), 0);
        for frame in sample {
            let mut frame = match frame {
                Err(Error::Format { .. }) if self.skip_bad_frames => continue,
                other => other?,
            };
            self.boundaries.impose(&mut frame)?;
            self.walls()?.iter().try_for_each(|walls| walls.open(&mut frame))?;
            atoms += frame.len();
            frames.push(frame);
            if atoms >= ENOUGH_ATOMS {
                break;
            }
        }
        Ok(frames)
    }
}
