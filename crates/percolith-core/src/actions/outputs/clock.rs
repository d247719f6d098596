//! The times that `time0` and `dt` give to the frames of an output.

use crate::Result;
use crate::actions::args::Args;
use crate::actions::store::Store;
use crate::model::Frame;

/// A rule for times in ps. cpptraj has a different one for each kind of format.
#[derive(Clone, Copy, Debug)]
pub enum Clock {
    /// Frame n of the run, counted from 0, is at (`first` + n) × `step`.
    From { first: f64, step: f64 },
    /// It is at n times this step, unless it has a time.
    Filling(f64),
    /// The frames of the file are this far apart, and the first is one step from 0.
    Even(f64),
}

impl Clock {
    pub fn parse(args: &mut Args, format: &str, store: &mut Store) -> Result<Option<Self>> {
        Ok(match (args.number("time0")?, args.positive("dt")?, format) {
            (Some(first), step, _) => Some(Self::From { first, step: step.unwrap_or(1.0) }),
            (None, None, _) => None,
            (None, Some(step), "dcd") => Some(Self::Even(step)),
            (None, Some(_), "amber-restart" | "amber-netcdf-restart") => {
                store.warn("dt has no effect on a restart file without time0".into());
                None
            }
            (None, Some(step), _) => Some(Self::Filling(step)),
        })
    }

    /// Gives its time to frame `number` of the run, which has `before` frames before it in the file.
    pub fn set(self, frame: &mut Frame, number: usize, before: usize) {
        // Amber writes 0 where it knows no time.
        let stated =
            frame.metadata.get("time").and_then(|time| time.as_f64()).filter(|&t| t != 0.0);
        let time = match self {
            Self::From { first, step } => (first + number as f64) * step,
            Self::Filling(step) => stated.unwrap_or(number as f64 * step),
            Self::Even(step) => (before + 1) as f64 * step,
        };
        frame.metadata.insert("time".into(), time.into());
        let units = &mut frame.provenance.units;
        let time = crate::model::units::Quantity::Time;
        if stated.is_none() || !matches!(self, Self::Filling(_)) {
            units[time] = crate::model::Units::AMBER[time];
        }
    }
}
