//! How far past a cutoff a distance may lie, because of rounding alone.

use crate::cpu;
use crate::model::vector::{dot, norm};
use crate::model::{Periodicity, Vec3};

/// Added to every cutoff, in Å, so that rounding cannot break a distance that equals it.
pub const TOLERANCE: f64 = 1e-9;

/// `cutoff` with [`TOLERANCE`] added, but no more than a millionth: its unit may be the metre.
#[inline]
pub(crate) fn inclusive(cutoff: f64) -> f64 {
    cutoff + TOLERANCE.min(1e-6 * cutoff)
}

/// The largest relative error of a number that is rounded to single precision.
const ROUNDING: f64 = f32::EPSILON as f64 / 2.0;

/// A coordinate beyond this many Å is a stray's, which must not loosen the cutoff for all others.
const FARTHEST: f64 = 1e4;

/// The most that single precision can have changed a distance `d`: `absolute + relative · d`.
/// Both are zero for a frame in double precision.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Tolerance {
    absolute: f64,
    relative: f64,
}

impl Tolerance {
    /// The tolerance for distances between `positions` and their images.
    ///
    /// A displacement is `r_j − r_i + Σ S_k·L_k`, and each term is off by up to its length times
    /// the rounding. `S_k` is at most the cells that the atoms are spread over, plus those in `d`.
    pub fn of(positions: &[Vec3], space: &Periodicity) -> Self {
        if !space.is_single_precision() {
            return Self::default();
        }
        let [lows, highs] = extent(positions);
        let widths: Vec3 = std::array::from_fn(|k| highs[k] - lows[k]);
        let mut absolute = 2.0 * norm(std::array::from_fn(|k| highs[k].max(-lows[k])));
        let mut relative = 0.0;
        for (vector, dual) in space.periodic_vectors() {
            absolute += dot(dual.map(f64::abs), widths) * norm(vector);
            relative += norm(dual) * norm(vector);
        }
        Self { absolute: ROUNDING * absolute, relative: ROUNDING * relative }
    }

    /// What single precision may have added to `distance`, or taken from it.
    #[inline]
    pub fn slack(self, distance: f64) -> f64 {
        self.absolute + self.relative * distance
    }

    /// The longest distance that is within `cutoff`.
    #[inline]
    pub fn reach(self, cutoff: f64) -> f64 {
        inclusive(cutoff) + self.slack(cutoff)
    }

    /// The shortest cutoff that `distance` is within, leaving [`TOLERANCE`] to spare.
    #[inline]
    pub fn cutoff_for(self, distance: f64) -> f64 {
        ((distance - self.absolute) / (1.0 + self.relative)).max(0.0)
    }
}

/// The corners of a box around the origin and all but the strays.
fn extent(positions: &[Vec3]) -> [Vec3; 2] {
    // Four atoms fill three vector registers.
    const LANES: usize = 12;
    let (mut lows, mut highs) = ([0.0; LANES], [0.0; LANES]);
    let (blocks, rest) = positions.as_flattened().as_chunks::<LANES>();
    let last: [f64; LANES] = std::array::from_fn(|lane| rest.get(lane).copied().unwrap_or(0.0));
    cpu::fastest(
        #[inline(always)]
        |_| {
            for blocks in [blocks, &[last]] {
                for block in blocks {
                    for lane in 0..LANES {
                        let x = if block[lane].abs() <= FARTHEST { block[lane] } else { 0.0 };
                        lows[lane] = if x < lows[lane] { x } else { lows[lane] };
                        highs[lane] = if x > highs[lane] { x } else { highs[lane] };
                    }
                }
            }
        },
    );
    let along = |lanes: [f64; LANES], pick: fn(f64, f64) -> f64| -> Vec3 {
        std::array::from_fn(|k| lanes.into_iter().skip(k).step_by(3).fold(0.0, pick))
    };
    [along(lows, f64::min), along(highs, f64::max)]
}
