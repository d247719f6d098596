//! The peaks of the power, and the passes between them.
//!
//! A probe fits wherever the power is not negative. Inside one cell the power is the squared
//! distance from the atom less a constant, so it rises along every line that leads away from the atom.
//! Any point thus climbs to a corner, and from there along edges to a *peak* of its cell. Two kinds of
//! *pass* join the peaks:
//!
//! - In a cell, an edge whose ends climb to different peaks. Its lowest point counts.
//! - A peak also lies in the cells behind its faces, and climbs on in each of those.
//!
//! At every level, the peaks and passes above it are connected as the space above it is. No corner
//! of one cell is ever matched with a corner of another, so it does not matter that cells disagree
//! about the tiny faces of a perfect lattice.

use super::diagram::{AtomCell, Diagram};
use super::polyhedron::{Plane, WALL};
use crate::cluster::Link;
use crate::model::vector::{add, combine, cross, dot, dual, scale, sub};
use crate::model::{Shift, Vec3};
use crate::sets::UnionFind;
use crate::{Result, memory, parallel};

/// A peak, or the lowest point of a pass.
#[derive(Clone, Copy, Debug)]
pub struct Point {
    /// The power there.
    pub level: f64,
    /// The probe that would just fit there, if the same atoms stayed the nearest. It may be NaN.
    pub fitting_probe: f64,
    /// The atom in whose cell it lies.
    pub atom: u32,
    /// Where it is, seen from that atom.
    pub offset: [f32; 3],
}

/// A way from one peak to an image of another.
#[derive(Clone, Copy, Debug)]
pub struct Pass {
    pub link: Link,
    pub point: Point,
}

#[derive(Debug)]
pub struct Landscape {
    pub peaks: Vec<Point>,
    /// The peaks, with those joined that are the same point of different cells.
    pub summits: UnionFind,
    /// From the highest to the lowest.
    pub passes: Vec<Pass>,
}

/// What some cells give. Peaks are counted from the first of the block.
#[derive(Default)]
struct Block {
    peaks: Vec<Point>,
    passes: Vec<Pass>,
    /// Each atom, and where its corners end.
    cells: Vec<(u32, usize)>,
    /// Each corner, and the peak that it climbs to.
    corners: Vec<([f32; 3], u32)>,
    /// Each peak, with an image of an atom in whose cell it lies too.
    contacts: Vec<(u32, u32, Shift)>,
    /// The arrays of one cell, kept for the next.
    scratch: Scratch,
}

#[derive(Default)]
struct Scratch {
    corners: Vec<u32>,
    /// For each slot: the squared distance, the corner that it climbs to, and that peak's number.
    squared: Vec<f64>,
    uphill: Vec<u32>,
    peak: Vec<u32>,
    /// The squared distance of an edge's lowest point, a corner of it, and which of its edges it is.
    edges: Vec<(f64, u32, usize)>,
    /// For each peak of the cell, one that stands for all that it is joined to.
    group: Vec<u32>,
}

/// The point of a segment that is nearest to the origin.
#[inline]
fn lowest_point(from: Vec3, to: Vec3) -> Vec3 {
    let along = sub(to, from);
    let share = -dot(from, along) / dot(along, along);
    if share > 0.0 { add(from, scale(along, share.min(1.0))) } else { from }
}

impl Block {
    fn add(&mut self, diagram: &Diagram<'_>, cell: &AtomCell, probe: f64) {
        let (shape, planes, first) = (&cell.shape, cell.shape.planes(), self.peaks.len() as u32);
        let Scratch { corners, squared, uphill, peak, edges, group } = &mut self.scratch;
        let _claim = memory::claim(256 * shape.slots());
        corners.clear();
        corners.extend(shape.corners());
        squared.clear();
        let slots = (0..shape.slots() as u32).map(|slot| shape.position(slot));
        squared.extend(slots.map(|place| dot(place, place)));
        uphill.resize(shape.slots(), 0);
        peak.resize(shape.slots(), 0);

        for &corner in corners.iter() {
            let (place, mut highest) = (shape.position(corner), corner);
            for other in shape.adjacent(corner) {
                let rises = dot(sub(shape.position(other), place), place) >= 0.0;
                let is_higher =
                    (squared[other as usize], other) > (squared[highest as usize], highest);
                highest = if rises & is_higher { other } else { highest };
            }
            uphill[corner as usize] = highest;
            if highest == corner {
                peak[corner as usize] = self.peaks.len() as u32;
                let meeting = shape.meeting(corner).map(|plane| &planes[plane]);
                memory::push(&mut self.peaks, point(diagram, cell.atom, probe, place, &meeting));
            }
        }
        for &corner in corners.iter() {
            let mut top = corner;
            while uphill[top as usize] != top {
                top = uphill[top as usize];
            }
            let (place, number) = (shape.position(corner), peak[top as usize]);
            peak[corner as usize] = number;
            memory::push(&mut self.corners, (place.map(|x| x as f32), number));
            // Where more than three faces meet in a peak, it is several corners.
            let apart = sub(shape.position(top), place);
            if dot(apart, apart) <= 1e-18 * squared[top as usize] {
                for plane in shape.meeting(corner).map(|plane| &planes[plane]) {
                    if plane.atom != WALL {
                        let contact = (number, plane.atom, diagram.shift(cell.atom, plane));
                        memory::push(&mut self.contacts, contact);
                    }
                }
            }
        }
        self.cells.push((cell.atom, self.corners.len()));

        edges.clear();
        for &corner in corners.iter() {
            for (k, other) in shape.adjacent(corner).into_iter().enumerate() {
                if peak[corner as usize] < peak[other as usize] {
                    let lowest = lowest_point(shape.position(corner), shape.position(other));
                    edges.push((dot(lowest, lowest), corner, k));
                }
            }
        }
        // A loop inside one cell wraps around nothing, so the highest spanning tree is enough.
        edges.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
        group.clear();
        group.extend(0..self.peaks.len() as u32 - first);
        for &(_, corner, k) in edges.iter() {
            let other = shape.adjacent(corner)[k];
            let [a, b] = [peak[corner as usize], peak[other as usize]];
            let [kept, gone] = [group[(a - first) as usize], group[(b - first) as usize]];
            if kept != gone {
                group.iter_mut().for_each(|own| *own = if *own == gone { kept } else { *own });
                let lowest = lowest_point(shape.position(corner), shape.position(other));
                let sides = [k, (k + 1) % 3].map(|k| &planes[shape.meeting(corner)[k]]);
                let point = point(diagram, cell.atom, probe, lowest, &sides);
                memory::push(&mut self.passes, Pass { link: Link { a, b, shift: [0; 3] }, point });
            }
        }
    }
}

/// The point at `place` in the cell of `atom`: a corner of three `planes`, or on an edge of two.
fn point(diagram: &Diagram<'_>, atom: u32, probe: f64, place: Vec3, planes: &[&Plane]) -> Point {
    let (radius, [smallest, largest]) = (diagram.radius(atom), diagram.radius_range);
    let level = dot(place, place) - (radius + probe).powi(2);
    let mut fitting_probe = f64::NAN;
    if smallest < largest {
        // As the probe grows, each plane moves at a constant speed, and so does the point. Its
        // power is then `level − 2 fall · growth + bend · growth²`.
        let speed = |plane: &&Plane| match plane.atom {
            WALL => 0.0,
            other => (radius - diagram.radius(other)) / plane.distance,
        };
        let [a, b] = [planes[0].normal, planes[1].normal];
        let normals = [a, b, planes.get(2).map_or(cross(a, b), |plane| plane.normal)];
        let velocity =
            combine([0, 1, 2].map(|k| planes.get(k).map_or(0.0, speed)), &dual(&normals));
        let (fall, bend) = (radius + probe - dot(place, velocity), dot(velocity, velocity) - 1.0);
        fitting_probe = probe + level / (fall + (fall * fall - bend * level).sqrt());
    }
    Point { level, fitting_probe, atom, offset: place.map(|x| x as f32) }
}

impl Landscape {
    /// The landscape of the power for a probe of this radius.
    pub fn new(diagram: &Diagram<'_>, probe: f64) -> Result<Self> {
        let mut blocks =
            diagram.map_cells(probe, &|block: &mut Block, cell| block.add(diagram, cell, probe))?;
        let (mut peaks, mut firsts) = (Vec::new(), Vec::new());
        memory::reserve(&mut peaks, blocks.iter().map(|block| block.peaks.len()).sum());
        for block in &mut blocks {
            firsts.push(peaks.len() as u32);
            peaks.extend(std::mem::take(&mut block.peaks));
        }
        let handed_over: Vec<_> = (blocks.iter_mut().zip(&firsts))
            .map(|(block, &first)| {
                (first, std::mem::take(&mut block.passes), std::mem::take(&mut block.contacts))
            })
            .collect();
        // The corners of each atom, and the number of the first peak of its block.
        let mut cells = memory::zeroed::<(&[([f32; 3], u32)], u32)>(diagram.frame_len());
        for (block, &first) in blocks.iter().zip(&firsts) {
            let mut start = 0;
            for &(atom, end) in &block.cells {
                cells[atom as usize] = (&block.corners[start..end], first);
                start = end;
            }
        }

        let linked = parallel::map(handed_over, |(first, mut passes, contacts)| {
            parallel::checkpoint();
            for Pass { link, .. } in &mut passes {
                (link.a, link.b) = (link.a + first, link.b + first);
            }
            let mut twins = memory::with_capacity(contacts.len());
            for (peak, atom, shift) in contacts {
                let (point, (corners, their_first)) =
                    (peaks[(first + peak) as usize], cells[atom as usize]);
                let apart = sub(diagram.position(atom), diagram.position(point.atom));
                let place =
                    sub(point.offset.map(f64::from), add(apart, diagram.space.translation(shift)));
                let Some(theirs) = climb(place, corners) else { continue };
                let link = Link { a: first + peak, b: their_first + theirs, shift };
                let other = peaks[link.b as usize];
                if (other.level - point.level).abs() <= 1e-11 * dot(place, place) {
                    twins.push(link);
                } else {
                    let point = if other.level < point.level { other } else { point };
                    memory::push(&mut passes, Pass { link, point });
                }
            }
            (twins, passes)
        });
        drop(cells);
        drop(blocks);

        let (mut summits, mut passes) = (UnionFind::new(peaks.len()), Vec::new());
        for (twins, of_block) in linked {
            parallel::checkpoint();
            twins.into_iter().for_each(|Link { a, b, shift }| _ = summits.join(a, b, shift));
            passes.push(of_block);
        }
        let mut passes = memory::concat(passes);
        parallel::sort(&mut passes, &|a, b| b.point.level.total_cmp(&a.point.level));
        Ok(Self { peaks, summits, passes })
    }

    /// The highest peak. Then, for one, two and three dimensions, the pass at whose level the space
    /// above first wraps in so many.
    pub fn critical_points(mut self, periodic_axes: u8) -> [Option<Point>; 4] {
        let mut found = [None; 4];
        found[0] = self.peaks.iter().copied().max_by(|a, b| a.level.total_cmp(&b.level));
        let mut reached = 0;
        for (count, Pass { link, point }) in self.passes.into_iter().enumerate() {
            if reached == periodic_axes {
                break;
            } else if count.is_multiple_of(1 << 16) {
                parallel::checkpoint();
            }
            let root = self.summits.join(link.a, link.b, link.shift).root;
            while reached < self.summits.periods(root).dimension() {
                reached += 1;
                found[usize::from(reached)] = Some(point);
            }
        }
        found
    }
}

/// The peak that a point of a cell climbs to. The corner that lies farthest in the point's direction
/// is at least as far in it as the point, so the straight way there never falls.
#[inline]
fn climb(place: Vec3, corners: &[([f32; 3], u32)]) -> Option<u32> {
    let mut best = (f64::NEG_INFINITY, corners.first()?.1);
    for &([x, y, z], peak) in corners {
        let along = dot(place, [f64::from(x), f64::from(y), f64::from(z)]);
        best = if along > best.0 { (along, peak) } else { best };
    }
    Some(best.1)
}
