//! How space is cut into bins, and where each bin is kept.
//!
//! The bin (x, y, z) lives in the *slot* `x + y·stride_y + z·stride_z`, modulo the size of the
//! table. While space is reasonably full, the strides are those of a plain three-dimensional array.
//! When it is mostly empty, the table follows the number of atoms instead. Distant bins then share
//! slots, which costs a few distance tests and nothing else. The strides are those of an array
//! around the body of the atoms, which keeps neighbours close in memory; if there is no compact body,
//! they scatter the bins. Either way, the bins around any bin are the same few [`Run`]s of slots.

use super::extent;
use crate::model::{Periodicity, Vec3, floor};
use crate::{Error, Result};

/// The most images of the cell that a cutoff may reach.
const MAX_IMAGES: f64 = 1e6;

/// Bins are wider than the cutoff by this factor, so that rounding cannot hide a neighbour.
const SAFETY: f64 = 1.0 + 1e-6;

/// The most times that the array around a body may wrap around the table.
const MAX_FOLDS: f64 = 16.0;

/// Consecutive slots, relative to the slot in the middle.
#[derive(Clone, Copy, Debug)]
pub(super) struct Run {
    pub offset: usize,
    pub len: usize,
}

#[derive(Clone, Copy, Debug)]
struct Axis {
    periodic: bool,
    /// Bins per unit of the reduced coordinate.
    density: f64,
    /// The lowest bin that holds an atom.
    first: i64,
    /// The number of bins that can hold one.
    bins: f64,
    /// How many bins away a neighbour can be.
    reach: i64,
}

impl Axis {
    /// An axis with about `split` bins to a cutoff. An open one covers `extent`.
    fn new(periodic: bool, height: f64, extent: [f64; 2], cutoff: f64, split: f64) -> Self {
        let cutoffs = height / (cutoff * SAFETY);
        if periodic {
            let bins = (cutoffs * split).floor().clamp(1.0, f64::from(1 << 30));
            let reach = (bins / cutoffs).ceil().max(1.0) as i64;
            return Self { periodic, density: bins, first: 0, bins, reach };
        }
        let density = cutoffs * split;
        let [first, last] = extent.map(|end| floor(end * density));
        Self {
            periodic,
            density,
            first: first as i64,
            bins: last - first + 1.0,
            reach: split as i64,
        }
    }

    /// The number of bins that something so wide takes up.
    fn covered(&self, width: f64) -> f64 {
        self.bins.min((width * self.density).ceil() + 1.0)
    }

    /// That number, with the margins that hold images.
    fn padded(&self, width: f64) -> f64 {
        self.covered(width) + 2.0 * self.reach as f64
    }
}

/// Where an atom falls.
pub(super) struct Place {
    /// Its bin, counted from the lowest.
    pub bin: [i64; 3],
    /// The reduced cells between the cell and the atom.
    pub cells: Vec3,
}

#[derive(Clone, Debug)]
pub(super) struct Binning {
    axes: [Axis; 3],
    strides: [usize; 3],
    pub slots: usize,
    pub mask: usize,
    /// The bins around a bin, in ascending (z, y). Its own row is in the middle.
    pub runs: Vec<Run>,
}

impl Binning {
    /// Bins for a grid of about `atoms` of the `positions`.
    pub fn new(positions: &[Vec3], space: &Periodicity, cutoff: f64, atoms: usize) -> Result<Self> {
        let (pbc, heights) = (space.pbc(), space.heights());
        let images: f64 =
            (0..3).filter(|&k| pbc[k]).map(|k| 2.0 * (cutoff / heights[k]).ceil() + 1.0).product();
        if images > MAX_IMAGES {
            return Err(Error::settings(format!(
                "a cutoff of {cutoff:.6} Å reaches {images:.1e} images of the cell, and the limit \
                 is {MAX_IMAGES:e}: are cutoff and lattice both in Å?"
            )));
        }
        let bounds = extent::bounds(positions, space);
        let cut = |split: Vec3| -> [Axis; 3] {
            std::array::from_fn(|k| Axis::new(pbc[k], heights[k], bounds[k], cutoff, split[k]))
        };
        // The axes for atoms that are spread over `widths`, and the shape of an array for them.
        let suiting = |widths: Vec3| -> ([Axis; 3], Vec3) {
            // Narrower bins hug the cutoff sphere more closely. Along x that only costs table
            // space, along y and z it costs more runs.
            let plain = cut([1.0; 3]);
            let bins: f64 = (0..3).map(|k| plain[k].covered(widths[k])).product();
            let filling = atoms as f64 / bins;
            let across = if filling > 40.0 { 2.0 } else { 1.0 };
            let axes = cut([filling.ceil().clamp(1.0, 4.0), across, across]);
            (axes, std::array::from_fn(|k| axes[k].padded(widths[k])))
        };
        let fewest_slots = |axes: &[Axis; 3]| {
            8 * axes.iter().map(|own| 2 * own.reach as usize + 1).product::<usize>()
        };

        let (axes, [nx, ny, nz]) = suiting([f64::INFINITY; 3]);
        if nx * ny * nz <= (6 * atoms + fewest_slots(&axes)).min(u32::MAX as usize) as f64 {
            let strides = [1, nx as usize, (nx * ny) as usize];
            return Ok(Self::with_strides(axes, strides, (nx * ny * nz) as usize));
        }
        let (axes, [nx, ny, nz]) = suiting(extent::widths(positions, space));
        let slots = (3 * atoms).max(fewest_slots(&axes)).next_power_of_two().min(1 << 31);
        if nx * ny * nz <= MAX_FOLDS * slots as f64 {
            // With odd strides, a straight line of strays visits every slot before any twice.
            let [nx, ny] = [nx, ny].map(|bins| bins as usize | 1);
            let binning = Self::with_strides(axes, [1, nx, nx * ny], slots);
            if binning.runs_are_disjoint() {
                return Ok(binning);
            }
        }
        Ok(Self::scattered(axes, slots))
    }

    fn scattered(axes: [Axis; 3], mut slots: usize) -> Self {
        // Powers of the inverse plastic number spread the rows of a compact body most evenly.
        let mut spread = [0.754_877_666_246_692_7, 0.569_840_290_998_053_2];
        for attempt in 1.. {
            let [y, z] = spread.map(|fraction| (fraction * slots as f64) as usize);
            let binning = Self::with_strides(axes, [1, y, z], slots);
            if binning.runs_are_disjoint() {
                return binning;
            }
            spread =
                [(spread[0] + 0.618_033_988_75).fract(), (spread[1] + 0.414_213_562_37).fract()];
            if attempt % 8 == 0 && slots < 1 << 31 {
                slots *= 2;
            }
        }
        unreachable!("the loop ends by returning")
    }

    fn with_strides(axes: [Axis; 3], strides: [usize; 3], slots: usize) -> Self {
        let mask = slots.next_power_of_two() - 1;
        let mut binning = Self { axes, strides, slots, mask, runs: vec![] };
        let [x, y, z] = binning.reach();
        binning.runs = (-z..=z)
            .flat_map(|dz| (-y..=y).map(move |dy| [-x, dy, dz]))
            .map(|start| Run { offset: binning.offset(start), len: 2 * x as usize + 1 })
            .collect();
        binning
    }

    /// A slot that two runs shared would give its pairs twice.
    fn runs_are_disjoint(&self) -> bool {
        let mut starts: Vec<usize> = self.runs.iter().map(|run| run.offset).collect();
        starts.sort_unstable();
        starts.push(starts[0] + self.slots);
        starts.windows(2).all(|pair| pair[1] - pair[0] >= self.runs[0].len)
    }

    /// How many bins away a neighbour can be, along each axis.
    #[inline]
    pub fn reach(&self) -> [i64; 3] {
        self.axes.map(|axis| axis.reach)
    }

    #[inline]
    fn offset(&self, bins: [i64; 3]) -> usize {
        let term = |k: usize| (bins[k] as usize).wrapping_mul(self.strides[k]);
        term(0).wrapping_add(term(1)).wrapping_add(term(2)) & self.mask
    }

    /// The slot of a bin.
    #[inline]
    pub fn slot(&self, bin: [i64; 3]) -> u32 {
        self.offset(std::array::from_fn(|k| bin[k].wrapping_add(self.axes[k].reach))) as u32
    }

    /// Where the atom with these reduced coordinates falls.
    #[inline]
    pub fn place(&self, coordinates: Vec3) -> Place {
        let mut place = Place { bin: [0; 3], cells: [0.0; 3] };
        for (k, axis) in self.axes.iter().enumerate() {
            if axis.periodic {
                place.cells[k] = floor(coordinates[k]);
                let bin = (coordinates[k] - place.cells[k]) * axis.density;
                place.bin[k] = bin.min(axis.bins - 1.0) as i64;
            } else {
                place.bin[k] =
                    (floor(coordinates[k] * axis.density) as i64).wrapping_sub(axis.first);
            }
        }
        place
    }

    /// Calls `visit` with the reduced shift and the slot of each image of `bin` in the margins.
    #[inline]
    pub fn images(&self, bin: [i64; 3], mut visit: impl FnMut(Vec3, u32)) {
        let bins = self.axes.map(|axis| axis.bins as i64);
        let near_a_face = |k: usize| {
            let axis = &self.axes[k];
            axis.periodic & ((bin[k] < axis.reach) | (bin[k] >= bins[k] - axis.reach))
        };
        if !(near_a_face(0) | near_a_face(1) | near_a_face(2)) {
            return;
        }
        let shifts = |k: usize| {
            let (mut low, mut high, reach) = (0, 0, self.axes[k].reach);
            while self.axes[k].periodic && bin[k] + (low - 1) * bins[k] >= -reach {
                low -= 1;
            }
            while self.axes[k].periodic && bin[k] + high * bins[k] < reach {
                high += 1;
            }
            low..high + 1
        };
        let (xs, ys) = (shifts(0), shifts(1));
        for z in shifts(2) {
            for y in ys.clone() {
                for x in xs.clone().filter(|&x| [x, y, z] != [0; 3]) {
                    let shift = [x, y, z];
                    let image = std::array::from_fn(|k| bin[k] + shift[k] * bins[k]);
                    visit(shift.map(|cells| cells as f64), self.slot(image));
                }
            }
        }
    }
}
