//! The pairs of spheres or spherocylinders whose surfaces are within a gap.
//!
//! One cutoff for all would be that of the largest, and a few large particles would then make the
//! search quadratic. So rods are cut into short beads, and beads are sorted into classes by size:
//!
//! ```text
//! (=====|=====|=====)      each bead is the sphere around one piece of a rod
//! ```
//!
//! Each class looks for its own and the smaller beads, with a cutoff that suits it. The pairs of
//! beads are only candidates: the gap between the two whole particles decides.

use std::borrow::Cow;

use crate::cluster::{Clusters, Link};
use crate::model::vector::{add, dot, norm, scale, sub};
use crate::model::{Periodicity, Vec3};
use crate::neighbors::{Pair, Search, Sites, TOLERANCE, Tolerance, spacing};
use crate::{Result, error, memory, parallel};

/// The most that two beads of one class differ in reach, as a factor.
const CLASS_WIDTH: f64 = 1.5;

/// Beads that are smaller still share the last class.
const CLASSES: f64 = 40.0;

/// The most beads for each particle, on average.
const MOST_BEADS: f64 = 32.0;

/// Fewer particles than this fit in the cache in any order.
const FEW: usize = 256;

/// Spheres, or spherocylinders from position − axis/2 to position + axis/2.
#[derive(Debug)]
pub struct Particles<'a> {
    /// The centre of each atom of the frame.
    pub positions: &'a [Vec3],
    /// The space that they are in.
    pub space: &'a Periodicity,
    /// The atoms that are particles, ascending.
    pub nodes: Vec<u32>,
    /// The radius of each atom.
    pub radii: Vec<f64>,
    /// The axis of each atom, unless they are spheres.
    pub axes: Option<Vec<Vec3>>,
}

/// Spheres that together cover the particles.
struct Beads<'a> {
    centers: Cow<'a, [Vec3]>,
    /// The particle of each.
    owners: Vec<u32>,
    radii: Vec<f64>,
}

impl Particles<'_> {
    /// The distance between the surfaces of a link's ends. It is negative where they overlap.
    pub fn gap(&self, Link { a, b, shift }: Link) -> f64 {
        let [a, b] = [a as usize, b as usize];
        let apart = add(sub(self.positions[b], self.positions[a]), self.space.translation(shift));
        let between = match &self.axes {
            None => norm(apart),
            Some(axes) => distance_of_segments(apart, axes[a], axes[b]),
        };
        between - self.radii[a] - self.radii[b]
    }

    /// How far an atom's particle extends from its centre along a unit vector.
    pub fn extent(&self, atom: usize, direction: Vec3) -> f64 {
        let half = |axes: &Vec<Vec3>| dot(axes[atom], direction).abs() / 2.0;
        self.radii[atom] + self.axes.as_ref().map_or(0.0, half)
    }

    /// The clusters of the pairs whose gap is at most `gap`.
    pub fn clusters(&self, gap: f64, min_size: u32) -> Result<Clusters> {
        error::catch(|| {
            // Neighbours in space are made neighbours in memory. In a frame's own order, a million
            // particles spend half their time waiting for the cache.
            let order = self.by_place()?;
            let positions = parallel::take(self.positions, &order);
            let sorted = Particles {
                positions: &positions,
                space: self.space,
                nodes: memory::collect(0..order.len() as u32),
                radii: parallel::take(&self.radii, &order),
                axes: self.axes.as_ref().map(|axes| parallel::take(axes, &order)),
            };
            let links = sorted.within(gap)?.into_iter().collect();
            Ok(Clusters::of_places(self.positions, self.space, order, links, min_size))
        })
    }

    /// The nodes, bin by bin.
    fn by_place(&self) -> Result<Vec<u32>> {
        if self.nodes.len() < FEW {
            return Ok(self.nodes.clone());
        }
        let mut is_node = memory::zeroed::<bool>(self.positions.len());
        self.nodes.iter().for_each(|&atom| is_node[atom as usize] = true);
        let thinnest =
            (0..3).filter(|&axis| self.space.pbc()[axis]).map(|axis| self.space.heights()[axis]);
        match thinnest
            .fold(2.0 * spacing(self.positions, self.space, &self.nodes), |width, height| {
                width.min(height / 2.0)
            }) {
            0.0 => Ok(self.nodes.clone()),
            width => {
                let search = Search::new(self.positions, self.space, width, self.nodes.len())?;
                Ok(search.centers(|atom| is_node[atom])?.into_atoms())
            }
        }
    }

    /// Each pair whose gap is at most `gap`, once.
    pub fn within(&self, gap: f64) -> Result<Vec<Link>> {
        error::catch(|| {
            let beads = self.beads(gap);
            let tolerance = Tolerance::of(self.positions, self.space);
            let is_near = |&link: &Link| {
                let size = self.size(link.a) + self.size(link.b) + gap.abs();
                self.gap(link) <= gap + TOLERANCE.min(1e-6 * size) + tolerance.slack(size)
            };
            let reach = |radius: f64| radius + gap / 2.0;
            let largest = beads.radii.iter().copied().map(reach).fold(0.0, f64::max);
            let class = |&radius: &f64| {
                (largest / reach(radius).max(0.0)).log(CLASS_WIDTH).min(CLASSES) as u8
            };
            let classes = memory::collect(beads.radii.iter().map(class));
            let mut reaches = [0.0_f64; CLASSES as usize + 1];
            for (&class, &radius) in classes.iter().zip(&beads.radii) {
                reaches[usize::from(class)] = reaches[usize::from(class)].max(reach(radius));
            }
            let mut blocks = Vec::new();
            for (class, &reach) in (0..).zip(&reaches).filter(|(_, reach)| **reach > 0.0) {
                // The search allows for the rounding of the beads, but not for that of the radii.
                let cutoff = 2.0 * reach * (1.0 + 1e-6) + tolerance.slack(2.0 * reach);
                blocks.extend(beads.pairs(self.space, &classes, class, cutoff, &is_near)?);
            }
            let mut links = memory::concat(blocks);
            if beads.owners.len() > self.nodes.len() {
                parallel::sort(&mut links, &Ord::cmp);
                links.dedup();
            }
            Ok(links)
        })
    }

    /// The radius of the sphere around an atom's particle.
    fn size(&self, atom: u32) -> f64 {
        self.radii[atom as usize] + self.length(atom) / 2.0
    }

    fn length(&self, atom: u32) -> f64 {
        self.axes.as_ref().map_or(0.0, |axes| norm(axes[atom as usize]))
    }

    fn beads(&self, gap: f64) -> Beads<'_> {
        let radius = |&atom: &u32| self.radii[atom as usize];
        let Some(axes) = &self.axes else {
            let centers = match self.nodes.len() == self.positions.len() {
                true => Cow::Borrowed(self.positions),
                false => parallel::take(self.positions, &self.nodes).into(),
            };
            let radii = memory::collect(self.nodes.iter().map(radius));
            return Beads { centers, owners: self.nodes.clone(), radii };
        };
        let total: f64 = self.nodes.iter().map(|&atom| self.length(atom)).sum();
        let shortest = spacing(self.positions, self.space, &self.nodes)
            .max(total / self.nodes.len() as f64 / MOST_BEADS);
        let (mut centers, mut owners, mut radii) = (Vec::new(), Vec::new(), Vec::new());
        for &atom in &self.nodes {
            let length = self.length(atom);
            // `max` turns the NaN of a rod without any size into one piece.
            let pieces = (length / shortest.max(2.0 * radius(&atom) + gap)).ceil().max(1.0);
            for piece in 0..pieces as usize {
                let offset = scale(axes[atom as usize], (piece as f64 + 0.5) / pieces - 0.5);
                memory::push(&mut centers, add(self.positions[atom as usize], offset));
                memory::push(&mut owners, atom);
                memory::push(&mut radii, radius(&atom) + length / pieces / 2.0);
            }
        }
        Beads { centers: centers.into(), owners, radii }
    }
}

impl Beads<'_> {
    /// The links that `is_near` accepts, between the particles of a bead of `class` and of a bead
    /// within `cutoff` that is of the same class or a later one.
    fn pairs(
        &self,
        space: &Periodicity,
        classes: &[u8],
        class: u8,
        cutoff: f64,
        is_near: &(impl Fn(&Link) -> bool + Sync),
    ) -> Result<Vec<Vec<Link>>> {
        let targets = classes.iter().filter(|&&other| other >= class).count();
        let search = Search::new(&self.centers, space, cutoff, targets)?;
        let grid = search.grid(|bead| classes[bead] >= class)?;
        let has_smaller = classes.iter().any(|&other| other > class);
        let centers =
            has_smaller.then(|| search.centers(|bead| classes[bead] == class)).transpose()?;
        let query = centers.as_ref().map_or_else(|| grid.pairs(), |centers| grid.around(centers));
        let link = |starts: &Sites, [start, end]: Pair| {
            let shift = |sites: &Sites, site| sites.shift(site, &self.centers, space);
            let (a, b) = (starts.atom(start), grid.sites.atom(end));
            let beads = Link { a, b, shift: sub(shift(&grid.sites, end), shift(starts, start)) };
            // From centres, two beads of one class find each other, and each finds itself.
            let is_repeat =
                has_smaller && classes[b as usize] == class && beads != beads.normalized();
            let link = Link { a: self.owners[a as usize], b: self.owners[b as usize], ..beads };
            (!is_repeat && (link.a != link.b || link.shift != [0; 3])).then(|| link.normalized())
        };
        Ok(query.storable()?.map_blocks(|starts, pairs| {
            pairs.into_iter().filter_map(|pair| link(starts, pair)).filter(is_near).collect()
        }))
    }
}

/// The least distance between two segments, whose middles are `apart`.
fn distance_of_segments(apart: Vec3, first: Vec3, second: Vec3) -> f64 {
    // The points are s · first and apart + t · second, with s and t from −½ to ½.
    let part =
        |above: f64, below: f64| if below > 0.0 { (above / below).clamp(-0.5, 0.5) } else { 0.0 };
    let (first_squared, second_squared) = (dot(first, first), dot(second, second));
    let (along_first, along_second) = (dot(apart, first), dot(apart, second));
    let both = dot(first, second);
    // The nearest point of the two whole lines; any point if they are parallel. Where that is
    // past an end, the nearest point to it on the other segment, and back, is the true minimum.
    let s = part(
        along_first * second_squared - along_second * both,
        first_squared * second_squared - both * both,
    );
    let t = part(s * both - along_second, second_squared);
    let s = part(t * both + along_first, first_squared);
    norm(sub(add(apart, scale(second, t)), scale(first, s)))
}
