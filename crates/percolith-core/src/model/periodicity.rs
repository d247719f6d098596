//! The periodic images of a cell: wrapping and the nearest image, exact for any shape.

use serde::{Deserialize, Serialize};

use super::vector::{
    Matrix, Shift, Vec3, add, combine, cross, determinant, dot, dual, norm, scale, sub,
};
use super::{Cell, Frame, Provenance};
use crate::{Error, Result};

const IDENTITY: Matrix = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];

/// The most cell vectors that one vector of the reduced basis may be made of.
const MAX_SKEW: f64 = 1e5;

/// A cell together with the axes along which it repeats.
///
/// A strongly skewed cell has the same images as some nearly rectangular one. That *reduced* basis
/// is what searches work in; every [`Shift`] that leaves the crate counts the cell's own vectors.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Periodicity {
    pbc: [bool; 3],
    origin: Vec3,
    /// The cell's vectors, with a perpendicular unit vector in place of each open axis.
    lattice: Matrix,
    lattice_dual: Matrix,
    reduced: Matrix,
    reduced_dual: Matrix,
    /// Each reduced vector in whole cell vectors.
    steps: Matrix,
    /// What searches need of the frame's [`Provenance`].
    single_precision: bool,
    may_be_flat: bool,
}

impl Periodicity {
    /// The images of `cell` along the axes `pbc`.
    pub fn new(cell: Option<&Cell>, pbc: [bool; 3]) -> Result<Self> {
        if pbc == [false; 3] {
            return Ok(Self::open());
        }
        let Some(cell) = cell else {
            return Err(Error::settings(
                "periodic boundaries need a cell, and the frame has none: \
                 give custom_lattice, or turn apply_pbc off",
            ));
        };
        let flat = || {
            Error::settings(format!(
                "the periodic vectors of the lattice {:?} are zero, parallel or in one plane",
                cell.lattice
            ))
        };
        let lattice = completed(&cell.lattice, pbc);
        let fullness = determinant(&lattice.map(unit)).abs();
        if fullness.is_nan() || fullness < 1e-12 {
            return Err(flat());
        }
        let steps = reduction(&lattice, pbc).ok_or_else(flat)?;
        let reduced = steps.map(|step| combine(step, &lattice));
        Ok(Self {
            pbc,
            origin: cell.origin,
            lattice,
            lattice_dual: dual(&lattice),
            reduced,
            reduced_dual: dual(&reduced),
            steps,
            ..Self::open()
        })
    }

    /// The periodicity that the frame itself states.
    pub fn of(frame: &Frame) -> Result<Self> {
        Self::new(frame.cell.as_ref(), frame.pbc()).map(|space| space.for_source(&frame.provenance))
    }

    /// The same space, for positions from that source. Searches in it allow for single precision,
    /// and warn of a run that may be two-dimensional.
    pub fn for_source(self, provenance: &Provenance) -> Self {
        let Provenance { single_precision, may_be_flat, .. } = *provenance;
        Self { single_precision, may_be_flat, ..self }
    }

    /// Space without images.
    pub fn open() -> Self {
        Self {
            pbc: [false; 3],
            origin: [0.0; 3],
            lattice: IDENTITY,
            lattice_dual: IDENTITY,
            reduced: IDENTITY,
            reduced_dual: IDENTITY,
            steps: IDENTITY,
            single_precision: false,
            may_be_flat: false,
        }
    }

    /// The periodic axes.
    pub fn pbc(&self) -> [bool; 3] {
        self.pbc
    }

    /// The number of periodic axes.
    pub fn dimension(&self) -> u8 {
        self.pbc.iter().map(|&periodic| u8::from(periodic)).sum()
    }

    /// The vector whose product with a displacement is the number of cells along a periodic axis.
    pub fn across(&self, axis: usize) -> Vec3 {
        self.lattice_dual[axis]
    }

    /// The displacement that `shift` stands for.
    #[inline]
    pub fn translation(&self, shift: Shift) -> Vec3 {
        combine(shift.map(f64::from), &self.lattice)
    }

    /// The shift whose translation is `displacement`, up to rounding.
    #[inline]
    pub fn shift_of(&self, displacement: Vec3) -> Shift {
        self.whole_cells(&self.lattice_dual, displacement, 0.5).map(|cells| cells as i32)
    }

    /// The image of `position` that lies inside the cell.
    #[inline]
    pub fn wrap(&self, position: Vec3) -> Vec3 {
        let cells = self.whole_cells(&self.lattice_dual, sub(position, self.origin), 0.0);
        sub(position, combine(cells, &self.lattice))
    }

    /// The image of `displacement` that lies in the reduced cell around zero. It is quick to find,
    /// and it is the shortest image if any image is within [`Periodicity::sure_reach`].
    #[inline]
    pub(crate) fn near_image(&self, displacement: Vec3) -> Vec3 {
        let cells = self.whole_cells(&self.reduced_dual, displacement, 0.5);
        sub(displacement, combine(cells, &self.reduced))
    }

    /// The radius of the largest sphere in the reduced cell. In a rectangular cell every near image
    /// is the shortest, so there it is infinite.
    pub(crate) fn sure_reach(&self) -> f64 {
        let [a, b, c] = self.reduced.map(unit);
        if [dot(a, b), dot(b, c), dot(a, c)].iter().all(|cosine| cosine.abs() < 1e-12) {
            return f64::INFINITY;
        }
        let heights = self.heights();
        (0..3).filter(|&k| self.pbc[k]).fold(f64::INFINITY, |least, k| least.min(heights[k] / 2.0))
    }

    /// The shortest image of `displacement`.
    #[inline]
    pub fn minimum_image(&self, displacement: Vec3) -> Vec3 {
        let mut best = self.near_image(displacement);
        // Every face of a reduced basis' Voronoi cell belongs to one of these vectors or its
        // opposite, so a displacement that none of them shortens is the shortest.
        #[rustfmt::skip]
        const FACES: [[i8; 3]; 13] = [
            [1, 0, 0], [0, 1, 0], [0, 0, 1], [1, 1, 0], [1, -1, 0], [1, 0, 1], [1, 0, -1],
            [0, 1, 1], [0, 1, -1], [1, 1, 1], [1, 1, -1], [1, -1, 1], [1, -1, -1],
        ];
        loop {
            let length = dot(best, best);
            let inside =
                |k: usize| !self.pbc[k] || 4.0 * length <= dot(self.reduced[k], self.reduced[k]);
            if (0..3).all(inside) {
                return best;
            }
            for face in FACES.iter().filter(|face| (0..3).all(|k| self.pbc[k] || face[k] == 0)) {
                let vector = combine(face.map(f64::from), &self.reduced);
                let other = sub(best, scale(vector, dot(best, vector).signum()));
                if dot(other, other) < dot(best, best) {
                    best = other;
                }
            }
            if dot(best, best).partial_cmp(&length) != Some(std::cmp::Ordering::Less) {
                return best;
            }
        }
    }

    /// `floor(fractional + offset)` along the periodic axes, and zero along the others.
    #[inline]
    fn whole_cells(&self, dual: &Matrix, vector: Vec3, offset: f64) -> Vec3 {
        std::array::from_fn(
            |k| if self.pbc[k] { floor(dot(dual[k], vector) + offset) } else { 0.0 },
        )
    }

    /// The coordinates of `position` in the reduced basis: in cells along periodic axes, else in Å.
    #[inline]
    pub(crate) fn coordinates(&self, position: Vec3) -> Vec3 {
        let relative = sub(position, self.origin);
        self.reduced_dual.map(|row| dot(row, relative))
    }

    /// The image of `position` that lies inside the reduced cell.
    #[inline]
    pub(crate) fn wrap_reduced(&self, position: Vec3) -> Vec3 {
        let cells = self.whole_cells(&self.reduced_dual, sub(position, self.origin), 0.0);
        sub(position, combine(cells, &self.reduced))
    }

    /// The vectors of the reduced cell; a unit vector along an open axis.
    pub(crate) fn reduced(&self) -> &Matrix {
        &self.reduced
    }

    /// The distance between opposite faces of the reduced cell; 1 along an open axis.
    pub(crate) fn heights(&self) -> Vec3 {
        self.reduced_dual.map(|row| 1.0 / norm(row))
    }

    /// Each shift that can bring two positions in the reduced cell within `reach` of each other.
    pub(crate) fn shifts_within(&self, reach: f64) -> impl Iterator<Item = Shift> {
        let heights = self.heights();
        let cells = move |k: usize| {
            let most = if self.pbc[k] { (reach / heights[k]) as i32 + 1 } else { 0 };
            (-most..=most).map(f64::from)
        };
        let all = cells(2)
            .flat_map(move |z| cells(1).flat_map(move |y| cells(0).map(move |x| [x, y, z])));
        all.map(|cells| self.unreduce(cells).map(|cells| cells as i32))
    }

    /// Each of the cell's periodic vectors, and the vector that counts cells along it.
    pub(crate) fn periodic_vectors(&self) -> impl Iterator<Item = (Vec3, Vec3)> {
        (0..3).filter(|&k| self.pbc[k]).map(|k| (self.lattice[k], self.lattice_dual[k]))
    }

    pub(crate) fn is_single_precision(&self) -> bool {
        self.single_precision
    }

    /// Whether `reach` spans the cell along a z that perhaps should be open.
    pub(crate) fn spans_flat_cell(&self, reach: f64) -> bool {
        self.may_be_flat && self.pbc[2] && reach * norm(self.lattice_dual[2]) >= 1.0
    }

    /// The volume of the cell, counting an open axis as 1 Å.
    pub(crate) fn volume(&self) -> f64 {
        determinant(&self.reduced).abs()
    }

    /// A number of reduced cells in the cell's own vectors.
    #[inline]
    pub(crate) fn unreduce(&self, cells: Vec3) -> Vec3 {
        combine(cells, &self.steps)
    }
}

/// `x.floor()` for |x| < 2⁵¹, without the library call that plain x86-64 needs for it.
#[inline]
pub(crate) fn floor(x: f64) -> f64 {
    // Near this number doubles are one apart, so adding it rounds to a whole number.
    const ROUNDER: f64 = 1.5 * (1u64 << 52) as f64;
    let nearest = (x + ROUNDER) - ROUNDER;
    nearest - if nearest > x { 1.0 } else { 0.0 }
}

fn unit(vector: Vec3) -> Vec3 {
    scale(vector, 1.0 / norm(vector))
}

/// `lattice` with each open axis replaced by a unit vector perpendicular to the other two rows.
fn completed(lattice: &Matrix, pbc: [bool; 3]) -> Matrix {
    let mut rows = *lattice;
    let mut known = pbc;
    for axis in (0..3).filter(|&axis| !pbc[axis]) {
        let (next, last) = ((axis + 1) % 3, (axis + 2) % 3);
        rows[axis] = unit(if known[next] && known[last] {
            cross(rows[next], rows[last])
        } else {
            let wire = rows[if known[next] { next } else { last }];
            let across =
                (0..3).min_by(|&left, &right| wire[left].abs().total_cmp(&wire[right].abs()));
            cross(wire, IDENTITY[across.unwrap_or(0)])
        });
        known[axis] = true;
    }
    rows
}

/// The whole-number combinations of the periodic rows that are shortest (Minkowski's reduction).
/// `None` if the cell is too flat to say.
fn reduction(lattice: &Matrix, pbc: [bool; 3]) -> Option<Matrix> {
    let mut steps = IDENTITY;
    for _ in 0..MAX_SKEW as usize {
        let before = steps;
        for axis in (0..3).filter(|&axis| pbc[axis]) {
            let vector = |step| combine(step, lattice);
            let [first, second] =
                [1, 2].map(|k| (axis + k) % 3).map(|k| if pbc[k] { steps[k] } else { [0.0; 3] });
            let current = steps[axis];
            let projection = |other: Vec3| {
                let length = dot(vector(other), vector(other)).max(f64::MIN_POSITIVE);
                scale(other, (dot(vector(current), vector(other)) / length).round())
            };
            let (sum, difference) = (add(first, second), sub(first, second));
            let moves =
                [projection(first), projection(second), projection(sum), projection(difference)];
            for candidate in moves.map(|step| sub(current, step)) {
                if norm(vector(candidate)) < norm(vector(steps[axis])) * (1.0 - 1e-10) {
                    steps[axis] = candidate;
                }
            }
        }
        if steps.as_flattened().iter().any(|step| step.abs() > MAX_SKEW) {
            return None;
        }
        if steps == before {
            return Some(steps);
        }
    }
    None
}
