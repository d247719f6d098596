//! How space is cut into bins, and where each bin is kept.
//!
//! The bin (x, y, z) lives in the *slot* `x + y·stride_y + z·stride_z`, modulo the size of the
//! table. While space is reasonably full, the strides are those of a plain three-dimensional array.
//! When it is mostly empty, the table follows the number of atoms instead. Distant bins then share
//! slots, which costs a few distance tests and nothing else. The strides are those of an array
//! around the body of the atoms, which keeps neighbours close in memory; if there is no compact body,
//! they scatter the bins. Either way, the bins around any bin are the same few *runs* of slots.

use serde::{Deserialize, Serialize};

use super::axis::Axis;
use super::extent;
use crate::model::{Periodicity, Vec3};
use crate::{Error, Result, warning};

/// The most images of the cell that a cutoff may reach.
const MAX_IMAGES: f64 = 1e6;

/// The most times that the array around a body may wrap around the table.
const MAX_FOLDS: f64 = 16.0;

/// The most atoms that are placed together.
pub(super) const BATCH: usize = 128;

/// Refuses a cutoff that reaches too many images, and warns of one that reaches across a flat cell.
pub(crate) fn check_reach(space: &Periodicity, cutoff: f64) -> Result<()> {
    let (pbc, heights) = (space.pbc(), space.heights());
    let images: f64 =
        (0..3).filter(|&k| pbc[k]).map(|k| 2.0 * (cutoff / heights[k]).ceil() + 1.0).product();
    if images > MAX_IMAGES {
        return Err(Error::settings(format!(
            "a cutoff of {cutoff:.6} Å reaches {images:.1e} images of the cell, and the limit \
             is {MAX_IMAGES:e}: are cutoff and lattice both in Å?"
        )));
    }
    if space.spans_flat_cell(cutoff) {
        warning::warn(
            "the atoms lie in one plane, and the cutoff reaches their images along z: a \
             two-dimensional run needs z open, with --pbc xy, apply_pbc=(True, True, False) or \
             frame.replace(pbc=(True, True, False))",
        );
    }
    Ok(())
}

/// Where a few atoms fall, with an array for each axis.
pub(super) struct Places {
    /// The reduced cells between the cell and each atom.
    pub cells: [[f64; BATCH]; 3],
    pub bins: [[u32; BATCH]; 3],
    pub slots: [u32; BATCH],
    /// Not zero for an atom that has images in the margins.
    pub faces: [u32; BATCH],
}

impl Default for Places {
    fn default() -> Self {
        let zeros = [0; BATCH];
        Self { cells: [[0.0; BATCH]; 3], bins: [zeros; 3], slots: zeros, faces: zeros }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Binning {
    axes: [Axis; 3],
    strides: [usize; 3],
    pub slots: usize,
    pub mask: usize,
    /// Where each run around a bin starts, relative to its slot and in ascending (z, y). Its own row
    /// is in the middle.
    pub runs: Vec<usize>,
    /// The number of slots in a run.
    pub width: usize,
}

impl Binning {
    /// Bins for a grid of about `atoms` of the `positions`.
    pub fn new(positions: &[Vec3], space: &Periodicity, cutoff: f64, atoms: usize) -> Result<Self> {
        let (pbc, heights) = (space.pbc(), space.heights());
        check_reach(space, cutoff)?;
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
            8 * axes.iter().map(|axis| 2 * axis.reach as usize + 1).product::<usize>()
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
        let (mask, [x, y, z]) = (slots.next_power_of_two() - 1, axes.map(|axis| axis.reach));
        let width = 2 * x as usize + 1;
        let mut binning = Self { axes, strides, slots, mask, runs: vec![], width };
        binning.runs = (-z..=z)
            .flat_map(|dz| (-y..=y).map(move |dy| [-x, dy, dz]))
            .map(|start| binning.offset(start.map(|bins| bins as u32)) as usize)
            .collect();
        binning
    }

    /// A slot that two runs shared would give its pairs twice.
    fn runs_are_disjoint(&self) -> bool {
        let mut starts = self.runs.clone();
        starts.sort_unstable();
        starts.push(starts[0] + self.slots);
        starts.windows(2).all(|pair| pair[1] - pair[0] >= self.width)
    }

    #[inline(always)]
    fn offset(&self, bins: [u32; 3]) -> u32 {
        let term = |k: usize| bins[k].wrapping_mul(self.strides[k] as u32);
        bins[0].wrapping_add(term(1)).wrapping_add(term(2)) & self.mask as u32
    }

    /// The slot of a bin.
    #[inline(always)]
    fn slot(&self, bin: [u32; 3]) -> u32 {
        let padded = |k: usize| bin[k].wrapping_add(self.axes[k].reach as u32);
        self.offset([padded(0), padded(1), padded(2)])
    }

    /// Finds where the first [`BATCH`] `positions` fall. Each loop is short enough for the compiler to
    /// turn it into vector instructions.
    #[inline(always)]
    pub fn place(
        &self,
        positions: impl ExactSizeIterator<Item = Vec3>,
        space: &Periodicity,
        Places { cells, bins, slots, faces }: &mut Places,
    ) {
        let len = positions.len().min(BATCH);
        let [xs, ys, zs] = cells;
        for (atom, position) in (0..len).zip(positions) {
            [xs[atom], ys[atom], zs[atom]] = position;
        }
        for atom in 0..len {
            [xs[atom], ys[atom], zs[atom]] = space.coordinates([xs[atom], ys[atom], zs[atom]]);
        }
        faces.fill(0);
        for ((axis, cells), bins) in self.axes.into_iter().zip(cells).zip(&mut *bins) {
            for atom in 0..len {
                let near_a_face;
                (cells[atom], bins[atom], near_a_face) = axis.place(cells[atom]);
                faces[atom] |= u32::from(near_a_face);
            }
        }
        for atom in 0..len {
            slots[atom] = self.slot([bins[0][atom], bins[1][atom], bins[2][atom]]);
        }
    }

    /// Calls `visit` with the reduced shift and the slot of each image of `bin` in the margins.
    #[inline]
    pub fn images(&self, bin: [u32; 3], mut visit: impl FnMut(Vec3, u32)) {
        let along = |k: usize| self.axes[k].images(bin[k]);
        let (xs, ys) = (along(0), along(1));
        for z in along(2) {
            for y in ys.clone() {
                for x in xs.clone().filter(|x| [x.0, y.0, z.0] != [0.0; 3]) {
                    visit([x.0, y.0, z.0], self.slot([x.1, y.1, z.1]));
                }
            }
        }
    }
}
