//! What `rms` and `drms` compare each frame with.

use std::sync::Arc;

use super::prelude::*;
use crate::actions::stored::Stored;
use crate::measure::Target;

enum Source {
    /// One frame for all: a loaded one, or else the first.
    Fixed,
    /// The frame before, as the action left it.
    Previous,
    /// The frames of a trajectory in turn, of which so many are used up.
    Trajectory(Stored, usize),
}

pub(super) struct Reference {
    source: Source,
    /// The frame that the next one is compared with, or one that has its atoms.
    frame: Option<Arc<Frame>>,
    /// The atoms that make the targets, and the targets for the next frame.
    groups: Vec<Group>,
    targets: Vec<Target>,
}

impl Reference {
    pub fn parse(args: &mut Args, store: &mut Store) -> Result<Self> {
        let (frame, trajectory) = (store.reference(args)?, Stored::parse(args, "reftraj", store)?);
        let (first, previous) = (args.flag("first"), args.flag("previous"));
        let given = [first, previous, frame.is_some(), trajectory.is_some()];
        if given.into_iter().filter(|&given| given).count() > 1 {
            let message =
                "give first or a reference, not both; previous and reftraj are references too";
            return Err(Error::settings(message));
        }
        let source = match trajectory {
            Some(trajectory) => Source::Trajectory(trajectory, 0),
            None if previous => Source::Previous,
            None => Source::Fixed,
        };
        Ok(Self { source, frame, groups: vec![], targets: vec![] })
    }

    /// Prepares for frames like this one. `choose` gives the atoms of each target in a reference.
    pub fn set_up(
        &mut self,
        frame: &Frame,
        store: &mut Store,
        choose: impl Fn(&Frame, &Store) -> Result<Vec<Group>, Halt>,
    ) -> Result<(), Halt> {
        let reference = match (&self.frame, &mut self.source) {
            (Some(reference), _) => Arc::clone(reference),
            (None, Source::Trajectory(trajectory, _)) => {
                trajectory.open(store)?;
                trajectory.read(0..1)?.remove(0)
            }
            (None, _) => Arc::new(frame.clone()),
        };
        self.groups = choose(&reference, store)?;
        self.targets = targets(&self.groups, &reference);
        if let Source::Previous = self.source {
            self.groups = choose(frame, store)?;
        }
        self.frame = Some(reference);
        Ok(())
    }

    /// Skips the action unless the target at `place` has as many atoms as `group`.
    pub fn check(&self, place: usize, group: &Group, masks: &[Mask; 2]) -> Result<(), Halt> {
        let (count, [mask, target]) = (group.atoms().len(), masks);
        let sizes = [self.targets[place].atom_count(), self.groups[place].atoms().len()];
        sizes.into_iter().find(|&other| other != count).map_or(Ok(()), |other| {
            let reason =
                format!("{mask} selects {count} atoms, and {target} {other} of the reference");
            Err(Halt::Skip(reason))
        })
    }

    /// Records the values that `measure` gives for each frame and its targets, one for each of `sets`.
    pub fn measure(
        &mut self,
        sets: &[SetId],
        steps: &mut [Step],
        store: &mut Store,
        measure: impl Fn(&mut Frame, &[Target]) -> Vec<f64> + Send + Sync,
    ) -> Result<()> {
        let rows = match &mut self.source {
            Source::Fixed => each(steps, |step| Ok(measure(&mut step.frame, &self.targets)))?,
            Source::Previous => {
                let row = |Step { frame, .. }: &mut Step| {
                    let row = measure(frame, &self.targets);
                    self.targets = targets(&self.groups, frame);
                    row
                };
                let rows = steps.iter_mut().map(row).collect();
                self.frame = steps.last().map(|step| Arc::new(step.frame.clone()));
                rows
            }
            Source::Trajectory(trajectory, used) => {
                let start = std::mem::replace(used, *used + steps.len());
                let frames = trajectory.read(start..*used)?;
                trajectory
                    .check_atoms(&frames, self.frame.as_ref().map_or(0, |first| first.len()))?;
                let pairs = steps.iter_mut().zip(frames);
                crate::parallel::map(pairs, |(step, reference)| {
                    measure(&mut step.frame, &targets(&self.groups, &reference))
                })
            }
        };
        for (step, row) in steps.iter().zip(rows) {
            sets.iter().zip(row).for_each(|(&id, value)| store.record(id, step.number, value));
        }
        Ok(())
    }
}

fn targets(groups: &[Group], frame: &Frame) -> Vec<Target> {
    groups.iter().map(|group| Target::new(group, &frame.positions)).collect()
}
