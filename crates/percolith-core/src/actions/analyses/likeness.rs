//! How far apart two frames are, for `2drms` and `cluster`.

use std::sync::Arc;

use crate::actions::action::Halt;
use crate::actions::args::Args;
use crate::actions::store::Store;
use crate::measure::{Group, Target};
use crate::model::vector::{add, scale, sub};
use crate::model::{Frame, Vec3};
use crate::select::Mask;
use crate::{Error, Result, memory, parallel};

/// The most distances that are held.
const MAX_DISTANCES: usize = 1 << 31;

/// Points with distances between them, of which any number have a middle.
pub(super) trait Space: Sync {
    type Point: Send + Sync;

    fn distance(&self, a: &Self::Point, b: &Self::Point) -> f64;

    /// The middle of one point or more.
    fn centroid(&self, points: &[&Self::Point]) -> Self::Point;
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Comparison {
    Fitted,
    AsTheyLie,
    InnerDistances,
}

/// The deviation of the atoms of a mask.
#[derive(Clone)]
pub(super) struct Deviation {
    comparison: Comparison,
    mass: bool,
    /// The weight of each atom of a [`Shape`].
    group: Group,
}

/// The atoms of the mask in one frame.
pub(super) struct Shape {
    positions: Vec<Vec3>,
    target: Target,
}

impl Deviation {
    pub fn parse(args: &mut Args) -> Result<Self> {
        let choices = [("nofit", Comparison::AsTheyLie), ("dme", Comparison::InnerDistances)];
        let comparison = args.choice(&choices)?.unwrap_or(Comparison::Fitted);
        let mass = args.flag("mass");
        if mass && comparison == Comparison::InnerDistances {
            return Err(Error::settings("mass and dme exclude each other"));
        }
        Ok(Self { comparison, mass, group: Group::default() })
    }

    /// The shapes of some frames, which are not none. The first call settles the weights.
    pub fn shapes(
        &mut self,
        mask: &Mask,
        frames: &[Arc<Frame>],
        store: &Store,
    ) -> Result<Vec<Shape>> {
        let chosen = store.group(mask, &frames[0], self.mass).map_err(|halt| match halt {
            Halt::Skip(reason) => Error::settings(reason),
            Halt::Fail(error) => error,
        })?;
        let (count, before) = (chosen.atoms().len(), self.group.atoms().len());
        if before == 0 {
            let weights: Vec<f64> =
                chosen.points(&frames[0].positions).map(|point| point.1).collect();
            self.group = Group::new((0..count as u32).collect(), |atom| weights[atom as usize]);
        } else if count != before {
            let message = format!("{mask} selects {count} atoms of the reference, not {before}");
            return Err(Error::settings(message));
        }
        let _claim = memory::claim(frames.len() * count * 2 * size_of::<Vec3>());
        Ok(parallel::map(frames, |frame| {
            self.shape(parallel::take(&frame.positions, chosen.atoms()))
        }))
    }

    fn shape(&self, positions: Vec<Vec3>) -> Shape {
        Shape { target: Target::new(&self.group, &positions), positions }
    }
}

impl Space for Deviation {
    type Point = Shape;

    fn distance(&self, a: &Shape, b: &Shape) -> f64 {
        match self.comparison {
            Comparison::Fitted => a.target.fitted_deviation(&b.target, &self.group),
            Comparison::AsTheyLie => a.target.deviation(&self.group, &b.positions),
            Comparison::InnerDistances => a.target.distance_deviation(&b.target),
        }
    }

    /// Each shape is fitted to the mean of those before it.
    fn centroid(&self, shapes: &[&Shape]) -> Shape {
        let mut mean = self.shape(shapes[0].positions.clone());
        for (count, shape) in (2..).zip(&shapes[1..]) {
            parallel::checkpoint();
            let fitted = self.comparison != Comparison::AsTheyLie;
            let fit = fitted.then(|| mean.target.fit(&self.group, &shape.positions));
            let moved = shape.positions.iter().map(|&at| fit.map_or(at, |fit| fit.apply(at)));
            let step = |(at, mean)| add(mean, scale(sub(at, mean), 1.0 / f64::from(count)));
            mean = self.shape(moved.zip(mean.positions).map(step).collect());
        }
        mean
    }
}

/// The distance from each of `rows` to each of `columns`, row by row. Without columns, they are the
/// distances from each row to the rows after it. They have single precision, as in cpptraj.
pub(super) fn distances<S: Space>(
    space: &S,
    rows: &[&S::Point],
    columns: Option<&[&S::Point]>,
) -> Result<Vec<f32>> {
    let partners = |row: usize| columns.unwrap_or(&rows[row + 1..]);
    let lengths = || (0..rows.len()).map(|row| partners(row).len());
    let total: usize = lengths().sum();
    if total > MAX_DISTANCES {
        return Err(Error::settings(format!(
            "{} frames give more than the limit of 2^31 distances: read fewer, or use cluster's sieve",
            rows.len()
        )));
    }
    let mut values: Vec<f32> = memory::zeroed(total);
    parallel::map(parallel::split(&mut values, lengths()).enumerate(), |(row, values)| {
        for (place, (value, other)) in values.iter_mut().zip(partners(row)).enumerate() {
            if place % 256 == 0 {
                parallel::checkpoint();
            }
            *value = space.distance(rows[row], other) as f32;
        }
    });
    if values.iter().any(|value| !value.is_finite()) {
        return Err(Error::settings("some frames have values that are missing or not finite"));
    }
    Ok(values)
}

/// The distances among some points, as [`distances`] gives them without columns.
pub(super) struct Triangle {
    pub len: usize,
    pub values: Vec<f32>,
}

impl Triangle {
    pub fn of<S: Space>(space: &S, points: &[&S::Point]) -> Result<Self> {
        Ok(Self { len: points.len(), values: distances(space, points, None)? })
    }

    /// The distances from a point to those after it.
    #[inline]
    pub fn after(&self, point: usize) -> &[f32] {
        &self.values[point * (2 * self.len - point - 1) / 2..][..self.len - point - 1]
    }

    #[inline]
    pub fn get(&self, a: usize, b: usize) -> f64 {
        if a == b { 0.0 } else { self.after(a.min(b))[a.abs_diff(b) - 1].into() }
    }
}
