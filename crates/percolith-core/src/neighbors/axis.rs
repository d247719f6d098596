//! Cutting one direction of space into bins.

use serde::{Deserialize, Serialize};

use crate::model::floor;

/// Bins are wider than the cutoff by this factor, so that rounding cannot hide a neighbour.
const SAFETY: f64 = 1.0 + 1e-6;

/// Along an open axis, all that lies more bins than this from the origin shares one.
const FARTHEST: f64 = (1u64 << 50) as f64;

/// The bins along one axis.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct Axis {
    periodic: bool,
    /// Bins per unit of the reduced coordinate.
    density: f64,
    /// The lowest and the highest bin that can hold an atom.
    ends: [f64; 2],
    /// The number of bins from one to the other.
    bins: f64,
    /// How many bins away a neighbour can be.
    pub reach: i64,
}

impl Axis {
    /// An axis with about `split` bins to a cutoff. An open one covers `extent`.
    pub fn new(periodic: bool, height: f64, extent: [f64; 2], cutoff: f64, split: f64) -> Self {
        let cutoffs = height / (cutoff * SAFETY);
        if periodic {
            let bins = (cutoffs * split).floor().clamp(1.0, f64::from(1 << 30));
            let reach = (bins / cutoffs).ceil().max(1.0) as i64;
            return Self { periodic, density: bins, ends: [0.0, bins - 1.0], bins, reach };
        }
        let density = cutoffs * split;
        let ends = extent.map(|end| floor((end * density).clamp(-FARTHEST, FARTHEST)));
        Self { periodic, density, ends, bins: ends[1] - ends[0] + 1.0, reach: split as i64 }
    }

    /// The number of bins that something so wide takes up.
    pub fn covered(&self, width: f64) -> f64 {
        self.bins.min((width * self.density).ceil() + 1.0)
    }

    /// That number, with the margins that hold images.
    pub fn padded(&self, width: f64) -> f64 {
        self.covered(width) + 2.0 * self.reach as f64
    }

    /// Where a coordinate falls: how many cells away, in which bin counted from the lowest and modulo
    /// 2³², and whether it has images in the margins. It has no branches, so that a loop over
    /// coordinates becomes vector instructions.
    #[inline(always)]
    pub fn place(&self, coordinate: f64) -> (f64, u32, bool) {
        let Self { periodic, density, ends: [low, high], reach, .. } = *self;
        let cells = if periodic { floor(coordinate) } else { 0.0 };
        let bin = (coordinate - cells) * density;
        let bin = if bin < high { bin } else { high };
        let bin = floor(if bin > low { bin } else { low });
        let near_a_face = periodic & ((bin < reach as f64) | (bin > high - reach as f64));
        // From 2⁵² on, the low bits of a double count in ones.
        (cells, (bin - low + (1u64 << 52) as f64).to_bits() as u32, near_a_face)
    }

    /// Each shift in cells that leaves a bin within the margins, and the bin that it gives.
    #[inline]
    pub fn images(&self, bin: u32) -> impl Iterator<Item = (f64, u32)> + Clone {
        let (bin, bins, mut low, mut high) = (i64::from(bin), self.bins as i64, 0, 0);
        while self.periodic && bin + (low - 1) * bins >= -self.reach {
            low -= 1;
        }
        while self.periodic && bin + high * bins < self.reach {
            high += 1;
        }
        (low..high + 1).map(move |cells| (cells as f64, (bin + cells * bins) as u32))
    }
}
