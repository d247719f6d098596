//! How far apart points are.

use crate::model::vector::sub;
use crate::model::{Periodicity, Vec3};

/// About the distance from one of these `atoms` to the next; 0 if they are all on one point.
pub(crate) fn spacing(positions: &[Vec3], space: &Periodicity, atoms: &[u32]) -> f64 {
    let (mut lows, mut highs) = ([f64::INFINITY; 3], [f64::NEG_INFINITY; 3]);
    for &atom in atoms {
        let position = space.wrap(positions[atom as usize]);
        lows = std::array::from_fn(|axis| lows[axis].min(position[axis]));
        highs = std::array::from_fn(|axis| highs[axis].max(position[axis]));
    }
    let mut widths = sub(highs, lows);
    widths.sort_by(|first, second| second.total_cmp(first));
    // Points in a thin slab are as far apart as those in a plane, and so on.
    let along = |directions: usize| {
        let volume: f64 = widths[..directions].iter().product();
        (volume / atoms.len() as f64).powf(1.0 / directions as f64)
    };
    (1..=3).map(along).filter(|spacing| spacing.is_finite()).fold(0.0, f64::max)
}
