//! The cell of each atom, cut out by its neighbours.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::polyhedron::{Face, Plane, Polyhedron, WALL};
use super::tree::{Ball, Tree};
use crate::model::vector::{add, determinant, dot, dual, norm, scale, sub};
use crate::model::{Cell, Frame, Periodicity, Shift, Vec3};
use crate::neighbors::{Search, Tolerance, inclusive};
use crate::{Error, Result, cpu, memory, parallel, warning};

/// About how many neighbours the search gives each atom. They settle most corners of a dense phase.
const NEIGHBORS: f64 = 70.0;

/// The density is judged from groups of at most so many atoms.
const GROUP: usize = 128;

/// Atoms with radii, ready to be given their cells.
///
/// A point belongs to the atom for which its *power*, `distance² − (radius + probe)²`, is lowest.
#[derive(Debug)]
pub struct Diagram<'a> {
    positions: &'a [Vec3],
    pub space: &'a Periodicity,
    cell: Cell,
    /// The radius of each atom of the frame. Without any, all are zero.
    radii: Option<&'a [f64]>,
    /// The atoms that take part, ascending.
    pub atoms: Vec<u32>,
    /// Their smallest and their largest radius.
    pub radius_range: [f64; 2],
    tree: Tree<'a>,
    /// The cutoff of the neighbour search.
    cutoff: f64,
    /// What arithmetic may add to a length.
    rounding: f64,
    /// The width below which a face or a cell is an artefact of how the positions were rounded.
    pub slack: f64,
}

/// The finished cell of an atom, which lies at the origin of the polyhedron.
#[derive(Debug, Default)]
pub struct AtomCell {
    pub atom: u32,
    pub shape: Polyhedron,
    /// One for each plane of the shape.
    pub faces: Vec<Face>,
    pub volume: f64,
    candidates: Vec<Plane>,
    order: Vec<u64>,
}

impl<'a> Diagram<'a> {
    /// The diagram of the atoms of `selection`. `radii` has one for each atom of the frame.
    pub fn new(
        frame: &'a Frame,
        space: &'a Periodicity,
        selection: Option<&[bool]>,
        radii: Option<&'a [f64]>,
    ) -> Result<Self> {
        let cell = bounding_cell(frame)?;
        let is_selected = |atom: &u32| selection.is_none_or(|flags| flags[*atom as usize]);
        let atoms = memory::gather((0..frame.len() as u32).filter(is_selected));
        warn_of_strays(frame, &cell, space, &atoms);
        Self::of_atoms(&frame.positions, space, cell, radii, atoms)
    }

    fn of_atoms(
        positions: &'a [Vec3],
        space: &'a Periodicity,
        cell: Cell,
        radii: Option<&'a [f64]>,
        atoms: Vec<u32>,
    ) -> Result<Self> {
        let (mut radius_range, mut farthest) = ([f64::INFINITY, 0.0f64], 0.0f64);
        let mut balls = memory::with_capacity(atoms.len());
        for &atom in &atoms {
            let (given, radius) =
                (positions[atom as usize], radii.map_or(0.0, |radii| radii[atom as usize]));
            if !(0.0..1e100).contains(&radius) {
                return Err(Error::settings(format!(
                    "radii (--radii) must be finite and not negative, but atom {atom} has {radius}"
                )));
            }
            radius_range = [radius_range[0].min(radius), radius_range[1].max(radius)];
            farthest = given.into_iter().map(f64::abs).fold(farthest, f64::max);
            balls.push(Ball { position: space.wrap_reduced(given), radius, atom });
        }
        let size: f64 = cell.lengths().iter().sum();
        let rounding = 8.0 * f64::EPSILON * (size + farthest);
        if rounding > 1e-3 * size || !(1e-30..1e30).contains(&size) {
            return Err(Error::settings(format!(
                "Voronoi cells would be lost in rounding: the cell's edges add up to {size:e} Å, \
                 and a coordinate is {farthest:e} Å"
            )));
        }
        let tree = Tree::new(balls, space);
        let mut diagram = Self {
            positions,
            space,
            cell,
            radii,
            atoms,
            radius_range,
            tree,
            cutoff: size,
            rounding,
            slack: 0.0,
        };
        diagram.suit_the_density()?;
        Ok(diagram)
    }

    /// Sets the cutoff and the slack.
    fn suit_the_density(&mut self) -> Result<()> {
        let cutoff_for = |volume: f64, atoms: usize| {
            (NEIGHBORS * volume / atoms.max(1) as f64 * 3.0 / (4.0 * std::f64::consts::PI)).cbrt()
        };
        let mut cutoff = cutoff_for(self.cell.volume(), self.atoms.len());
        if self.atoms.len() > GROUP {
            // Most of the cell may be empty, so each group counts as a cube with its diagonal.
            let mut of_groups = Vec::new();
            for (balls, diagonal) in self.tree.groups(GROUP) {
                if diagonal <= self.rounding {
                    return Err(on_one_point([balls[0].atom, balls[1].atom]));
                }
                of_groups.push(cutoff_for((diagonal / 3f64.sqrt()).powi(3), balls.len()));
            }
            of_groups.sort_unstable_by(f64::total_cmp);
            // The densest group bounds the neighbours that any atom can have.
            cutoff = cutoff.min(of_groups[of_groups.len() / 2]).min(2.5 * of_groups[0]);
        }
        let (pbc, heights) = (self.space.pbc(), self.space.heights());
        cutoff = (0..3).filter(|&k| pbc[k]).map(|k| 3.0 * heights[k]).fold(cutoff, f64::min);
        let single_precision = Tolerance::of(self.positions, self.space).slack(cutoff);
        self.slack = inclusive(cutoff) - cutoff + 8.0 * self.rounding + single_precision;
        self.cutoff = cutoff.max(2.0 * self.slack);
        Ok(())
    }

    #[inline]
    pub fn radius(&self, atom: u32) -> f64 {
        self.radii.map_or(0.0, |radii| radii[atom as usize])
    }

    /// Where the frame has an atom.
    pub fn position(&self, atom: u32) -> Vec3 {
        self.positions[atom as usize]
    }

    /// About how far apart neighbouring atoms are.
    pub fn spacing(&self) -> f64 {
        self.cutoff / 2.5
    }

    /// The number of atoms of the frame.
    pub fn frame_len(&self) -> usize {
        self.positions.len()
    }

    /// The image of the atom behind a plane of the cell of `atom`.
    #[inline]
    pub fn shift(&self, atom: u32, plane: &Plane) -> Shift {
        let apart = sub(self.position(plane.atom), self.position(atom));
        self.space.shift_of(sub(plane.offset(), apart))
    }

    /// The distance from a point to the nearest surface of an atom, which is at most `limit`.
    pub fn clearance(&self, point: Vec3, limit: f64) -> f64 {
        self.tree.nearest(point, limit, |squared, radius| squared.sqrt() - radius).score
    }

    /// Calls `visit` with each cell that is not empty, on all threads. Nearby cells share a `T`, and
    /// neither those nor their order depend on the number of threads.
    pub fn map_cells<T: Default + Send>(
        &self,
        probe: f64,
        visit: &(impl Fn(&mut T, &AtomCell) + Sync),
    ) -> Result<Vec<T>> {
        if self.atoms.is_empty() {
            return Ok(vec![]);
        }
        let mut takes_part = memory::zeroed::<bool>(self.positions.len());
        self.atoms.iter().for_each(|&atom| takes_part[atom as usize] = true);
        let is_neighbor = parallel::tabulate(self.positions.len(), |_| AtomicBool::new(false));
        let search = Search::new(self.positions, self.space, self.cutoff, self.atoms.len())?;
        let grid = search.grid(|atom| takes_part[atom])?;
        let centers = search.centers(|atom| takes_part[atom])?;
        let blocks = grid.around(&centers).map_blocks(|own, pairs| {
            let (mut gathered, mut empty, mut cell) = (T::default(), vec![], AtomCell::default());
            for star in pairs.chunk_by(|a, b| a[0] == b[0]) {
                let (atom, center) = (own.atom(star[0][0]), own.position(star[0][0]));
                cell.atom = atom;
                cell.candidates.clear();
                for &[_, site] in star {
                    let (other, offset) =
                        (grid.sites.atom(site), sub(grid.sites.position(site), center));
                    match self.plane([atom, other], offset, probe) {
                        Some(plane) => cell.candidates.push(plane),
                        None if other == atom => {}
                        None => return Err(on_one_point([atom, other])),
                    }
                }
                if !self.carve(&mut cell, center, probe) {
                    empty.push(atom);
                    continue;
                }
                for (plane, face) in cell.shape.planes().iter().zip(&cell.faces) {
                    if plane.atom != WALL && face.outline > 0.0 {
                        is_neighbor[plane.atom as usize].store(true, Relaxed);
                    }
                }
                visit(&mut gathered, &cell);
            }
            Ok((gathered, empty))
        });
        let (gathered, empty): (Vec<T>, Vec<Vec<u32>>) =
            blocks.into_iter().collect::<Result<_>>()?;
        let empty = memory::concat(empty);
        if !empty.iter().any(|&atom| is_neighbor[atom as usize].load(Relaxed)) {
            return Ok(gathered);
        }
        // A cell without thickness stands between two that share a face. Without it they meet.
        drop(gathered);
        empty.iter().for_each(|&atom| takes_part[atom as usize] = false);
        let rest = self.atoms.iter().copied().filter(|&atom| takes_part[atom as usize]);
        Self::of_atoms(self.positions, self.space, self.cell, self.radii, memory::gather(rest))?
            .map_cells(probe, visit)
    }

    /// The plane on which two atoms have the same power, unless they are on one point.
    #[inline(always)]
    fn plane(&self, [atom, other]: [u32; 2], offset: Vec3, probe: f64) -> Option<Plane> {
        let (own, theirs, distance) = (self.radius(atom), self.radius(other), norm(offset));
        let inverse = 1.0 / distance;
        let height = 0.5 * (distance + (own - theirs) * (own + theirs + 2.0 * probe) * inverse);
        let plane = Plane { normal: scale(offset, inverse), height, atom: other, distance };
        (distance > self.slack).then_some(plane)
    }

    /// What bounds any cell: the atom's own images, and the walls along open axes.
    fn outermost_planes(&self, atom: u32, center: Vec3) -> [[Plane; 2]; 3] {
        std::array::from_fn(|k| {
            let (across, atom, heights, distance) = if self.space.pbc()[k] {
                let vector = self.space.reduced()[k];
                (vector, atom, [norm(vector) / 2.0; 2], norm(vector))
            } else {
                let across = dual(&self.cell.lattice)[k];
                let share = dot(across, sub(center, self.cell.origin));
                (across, WALL, [share, 1.0 - share].map(|share| share / norm(across)), 0.0)
            };
            [(-1.0, heights[0]), (1.0, heights[1])].map(|(sign, height)| Plane {
                normal: scale(across, sign / norm(across)),
                height,
                atom,
                distance,
            })
        })
    }

    /// Gives the cell its shape, from the candidates and then from any atom farther out. Gives
    /// whether it has any thickness.
    fn carve(&self, cell: &mut AtomCell, center: Vec3, probe: f64) -> bool {
        let AtomCell { atom, shape, faces, volume, candidates, order } = cell;
        shape.reset(self.outermost_planes(*atom, center));
        // Floats that are not negative sort as their bits do.
        let key = |plane: &Plane| u64::from((plane.height.max(0.0) as f32).to_bits()) << 32;
        order.clear();
        order.extend(candidates.iter().zip(0..).map(|(plane, place)| key(plane) | place));
        order.sort_unstable();
        cpu::fastest(
            #[inline(always)]
            |_| {
                let (mut reach, mut has_shrunk) = (f64::INFINITY, true);
                for plane in order.iter().map(|&key| &candidates[key as u32 as usize]) {
                    if plane.height > reach {
                        break;
                    } else if shape.cut(plane, self.rounding) {
                        has_shrunk = true;
                    } else if std::mem::take(&mut has_shrunk) {
                        // The order is only that of single precision.
                        reach = shape.reach_squared().sqrt() * (1.0 + 1e-6);
                    }
                }
            },
        );
        self.settle_corners(*atom, shape, center, probe);
        *volume = shape.measure(faces);
        let surface: f64 = faces.iter().map(|face| face.area).sum();
        !shape.is_empty() && *volume > self.rounding * surface.max(self.rounding.powi(2))
    }

    /// Cuts off each corner that belongs to an atom beyond the cutoff.
    fn settle_corners(&self, atom: u32, shape: &mut Polyhedron, center: Vec3, probe: f64) {
        let power = |squared: f64, radius: f64| squared - (radius + probe) * (radius + probe);
        let radius = self.radius(atom);
        // Such an atom is at least `cutoff − d` from a corner that is `d` from the centre.
        let advantage = power(0.0, radius) - power(0.0, self.radius_range[1]);
        let safe = (0.5 * (self.cutoff - advantage / self.cutoff)).max(0.0).powi(2);
        let mut has_new_corners = true;
        while std::mem::take(&mut has_new_corners) {
            for corner in 0..shape.slots() as u32 {
                let place = shape.position(corner);
                let squared = dot(place, place);
                if squared < safe || !shape.settle(corner) {
                    continue;
                }
                let limit = power(squared, radius) - self.rounding * squared.sqrt();
                let nearest = self.tree.nearest(add(center, place), limit, power);
                let Some((ball, translation)) = nearest.image else { continue };
                let offset = add(sub(ball.position, center), translation);
                let is_known = |known: &Plane| {
                    known.atom == ball.atom && norm(sub(known.offset(), offset)) <= self.slack
                };
                if let Some(plane) = self.plane([atom, ball.atom], offset, probe)
                    && !shape.planes().iter().any(is_known)
                {
                    has_new_corners |= shape.cut(&plane, self.rounding);
                    if shape.planes().len().is_multiple_of(256) {
                        parallel::checkpoint();
                    }
                }
            }
        }
    }
}

fn bounding_cell(frame: &Frame) -> Result<Cell> {
    let Some(cell) = frame.cell else {
        return Err(Error::settings(
            "Voronoi cells and voids need a cell, and the frame has none: give one with --lattice \
             or frame.replace(lattice=...). Along an open axis, its faces bound the space",
        ));
    };
    let lengths: f64 = cell.lengths().iter().product();
    match determinant(&cell.lattice).abs() > 1e-12 * lengths {
        true => Ok(cell),
        false => Err(Error::settings(format!(
            "Voronoi cells and voids need a cell with a volume, also along open axes, not {:?}: \
             give one with --lattice or frame.replace(lattice=...)",
            cell.lattice
        ))),
    }
}

fn warn_of_strays(frame: &Frame, cell: &Cell, space: &Periodicity, atoms: &[u32]) {
    for (axis, across) in dual(&cell.lattice).into_iter().enumerate() {
        let is_outside = |&atom: &u32| {
            let share = dot(across, sub(frame.positions[atom as usize], cell.origin));
            (share - 0.5).abs() > 0.5 + 1e-6
        };
        if !space.pbc()[axis] && atoms.iter().any(is_outside) {
            warning::warn(format!(
                "atoms lie outside the cell along the open axis {}, and only the space inside it \
                 is divided among Voronoi cells and voids: move them, or give a larger --lattice",
                ["x", "y", "z"][axis]
            ));
        }
    }
}

fn on_one_point([a, b]: [u32; 2]) -> Error {
    Error::settings(format!(
        "the atoms {} and {} lie on one point, so no face divides them: leave one out with select \
         (--select)",
        a.min(b),
        a.max(b)
    ))
}
