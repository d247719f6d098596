//! The cutoffs at which a network first wraps, from one pass over links sorted by length.
//!
//! A bridge is a vertex of its own that has no weight, so links through it are never listed: two
//! nodes are joined as soon as both their bonds are. Links are fetched in shells of growing radius,
//! and those that can no longer change anything are dropped as they are found.

use crate::cluster::{Link, UnionFind};
use crate::model::vector::{add, sub};
use crate::model::{Frame, Periodicity, Shift};
use crate::neighbors::{Pair, Search, Sites};
use crate::{Error, Result};

/// What to ask of [`CriticalCutoffs::find`].
#[derive(Clone, Copy, Debug)]
pub struct CriticalOptions {
    /// The cutoff to go up to. By default the pass ends when a cluster wraps along all periodic
    /// axes or, without any, when all nodes are joined.
    pub max_cutoff: Option<f64>,
    /// The fewest nodes that make a cluster, unless it wraps.
    pub min_cluster_size: u32,
}

impl Default for CriticalOptions {
    fn default() -> Self {
        Self { max_cutoff: None, min_cluster_size: 2 }
    }
}

/// The clusters of one frame as the cutoff grows.
#[derive(Clone, Debug, PartialEq)]
pub struct CriticalCutoffs {
    /// The smallest cutoffs at which a cluster has dimension 1, 2 and 3; infinite if none does.
    pub by_dimension: [f64; 3],
    /// Each cutoff at which the largest or the average size changes, ascending.
    pub cutoffs: Vec<f64>,
    /// From that cutoff on, the size of the largest cluster.
    pub largest_sizes: Vec<u32>,
    /// From that cutoff on, Σs² / Σs over the clusters that do not percolate.
    pub average_sizes: Vec<f64>,
}

impl CriticalCutoffs {
    /// The critical cutoffs of `connectivity`, which is `[A, B]` or `[A, bridge, B]`, periodic as
    /// the frame says. The length of a link through a bridge is that of its longer bond.
    pub fn find(frame: &Frame, connectivity: &[&str], options: CriticalOptions) -> Result<Self> {
        let graph = Graph::new(frame, connectivity)?;
        if options.max_cutoff.is_some_and(|limit| !(limit > 0.0 && limit.is_finite())) {
            return Err(Error::settings("max_cutoff must be a positive distance in Å"));
        }
        let mut pass = Pass::new(&graph, options.min_cluster_size.max(1));
        if pass.axes == 0 && pass.nodes < pass.min_size {
            return Ok(pass.found);
        }
        let limit = options.max_cutoff.unwrap_or(f64::INFINITY);
        let (mut reached, mut radius) = (f64::NEG_INFINITY, graph.first_radius()?.min(limit));
        while reached < limit && (options.max_cutoff.is_some() || !pass.is_complete()) {
            let mut links = graph.shell(reached, radius, &mut pass.sets)?;
            let few = links.len() < pass.nodes as usize / 8 && pass.largest < pass.nodes;
            links.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
            for equal in links.chunk_by(|a, b| a.0 == b.0) {
                equal.iter().for_each(|&(length, link)| pass.join(length, link));
                pass.record(equal[0].0);
                if options.max_cutoff.is_none() && pass.is_complete() {
                    break;
                }
            }
            (reached, radius) = (radius, (radius * if few { 1.6 } else { 1.26 }).min(limit));
        }
        Ok(pass.found)
    }
}

/// Who can be linked. Vertices are atoms, followed by the same atoms as bridges.
struct Graph<'a> {
    frame: &'a Frame,
    space: Periodicity,
    ends: [u32; 2],
    bridge: Option<u32>,
}

impl<'a> Graph<'a> {
    fn new(frame: &'a Frame, connectivity: &[&str]) -> Result<Self> {
        let present = frame.symbols.present();
        let code = |name: &str| {
            let code = frame.symbols.code_of(name).filter(|_| present.contains(&name));
            code.ok_or_else(|| crate::cluster::missing_type("connectivity", name, &present))
        };
        let (ends, bridge) = match *connectivity {
            [a, b] => ([code(a)?, code(b)?], None),
            [a, bridge, b] => ([code(a)?, code(b)?], Some(code(bridge)?)),
            _ => {
                let message =
                    format!("connectivity must name two or three types, not {connectivity:?}");
                return Err(Error::settings(message));
            }
        };
        Ok(Self { frame, space: Periodicity::of(frame)?, ends, bridge })
    }

    fn code(&self, atom: u32) -> u32 {
        self.frame.symbols.codes()[atom as usize]
    }

    fn is_node(&self, atom: u32) -> bool {
        self.ends.contains(&self.code(atom))
    }

    /// A radius within which an atom has only a few neighbours, however uneven the density.
    fn first_radius(&self) -> Result<f64> {
        let positions = &self.frame.positions;
        let width = |axis: usize| {
            let all = positions.iter().map(|position| position[axis]);
            all.clone().fold(f64::MIN, f64::max) - all.fold(f64::MAX, f64::min)
        };
        let cell = (0..3).filter(|&k| self.space.pbc()[k]).map(|k| self.space.heights()[k]);
        let widest = (0..3).map(width).fold(1e-3, f64::max);
        let mut radius = cell.fold(widest, f64::min) / (positions.len() as f64).cbrt();
        for _ in 0..40 {
            let search = Search::new(positions, &self.space, radius, positions.len())?;
            if search.grid(|_| true)?.pairs().estimate() <= 8 * positions.len() {
                break;
            }
            radius /= 2.0;
        }
        Ok(radius)
    }

    /// The links whose lengths are above `from` and up to `to`, and that may still change `sets`.
    fn shell(&self, from: f64, to: f64, sets: &mut UnionFind) -> Result<Vec<(f64, Link)>> {
        let (positions, atoms) = (&self.frame.positions, self.frame.len() as u32);
        let first_bridge = if self.bridge.is_some() { atoms } else { 0 };
        let roots: Vec<(u32, Shift)> = (0..atoms + first_bridge).map(|v| sets.find(v)).collect();
        let sets = &*sets;
        let is_news = |&(length, Link { a, b, shift }): &(f64, Link)| {
            let ((root, image), (other_root, other_image)) = (roots[a as usize], roots[b as usize]);
            let widens = || {
                let before = sets.periods(root);
                let mut after = before;
                after.add(sub(add(image, shift), other_image));
                after != before
            };
            length > from && length <= to && (root != other_root || widens())
        };

        let [a, b] = self.ends;
        let nodes = (0..atoms).filter(|&atom| self.is_node(atom)).count();
        let search = Search::new(positions, &self.space, to, nodes)?;
        let grid = search.grid(|atom| match self.bridge {
            Some(_) => self.is_node(atom as u32),
            None => self.code(atom as u32) == b,
        })?;
        let center = self.bridge.or((a != b).then_some(a));
        let centers = center.map(|code| search.centers(|atom| self.code(atom as u32) == code));
        let centers = centers.transpose()?;
        let query = centers.as_ref().map_or_else(|| grid.pairs(), |centers| grid.around(centers));
        let link = |starts: &Sites, &[start, end]: &Pair| {
            let shift = |sites: &Sites, site| sites.shift(site, positions, &self.space);
            let link = Link {
                a: first_bridge + starts.atom(start),
                b: grid.sites.atom(end),
                shift: sub(shift(&grid.sites, end), shift(starts, start)),
            };
            let itself = starts.atom(start) == link.b && link.shift == [0; 3];
            (!itself).then(|| (starts.distance_squared(start, &grid.sites, end).sqrt(), link))
        };
        let query = query.storable().map_err(|_| {
            Error::settings(format!(
                "no cluster wraps along every axis below {from} Å, and going on would take more \
                 than the limit of 2^31 pairs: give max_cutoff"
            ))
        })?;
        let blocks = query.map_blocks(|starts, pairs| {
            let mut links: Vec<(f64, Link)> =
                pairs.iter().filter_map(|pair| link(starts, pair)).collect();
            if self.bridge.is_some() && a != b {
                links.chunk_by_mut(|x, y| x.1.a == y.1.a).for_each(|star| self.delay(star));
            }
            links.retain(is_news);
            links.shrink_to_fit();
            links
        });
        Ok(blocks.concat())
    }

    /// A bridge between two types links nothing until it has a bond to each.
    fn delay(&self, star: &mut [(f64, Link)]) {
        let nearest = |end: u32| {
            let bonds = star.iter().filter(|(_, link)| self.code(link.b) == end);
            bonds.map(|&(length, _)| length).fold(f64::INFINITY, f64::min)
        };
        let ready = nearest(self.ends[0]).max(nearest(self.ends[1]));
        star.iter_mut().for_each(|(length, _)| *length = length.max(ready));
    }
}

/// The clusters at the cutoff that has been reached.
struct Pass {
    sets: UnionFind,
    /// The nodes of each root.
    sizes: Vec<u32>,
    nodes: u32,
    min_size: u32,
    axes: u8,
    /// The size of the largest set, and of the largest that counts as a cluster.
    largest: u32,
    largest_cluster: u32,
    /// Σs and Σs² over the clusters that do not percolate.
    moments: [i64; 2],
    found: CriticalCutoffs,
}

impl Pass {
    fn new(graph: &Graph<'_>, min_size: u32) -> Self {
        let atoms = graph.frame.len();
        let mut sizes: Vec<u32> =
            (0..atoms as u32).map(|atom| graph.is_node(atom).into()).collect();
        let nodes = sizes.iter().sum();
        sizes.resize(if graph.bridge.is_some() { 2 * atoms } else { atoms }, 0);
        Self {
            sets: UnionFind::new(sizes.len()),
            sizes,
            nodes,
            min_size,
            axes: graph.space.dimension(),
            largest: 1,
            largest_cluster: u32::from(min_size == 1),
            moments: [if min_size == 1 { nodes.into() } else { 0 }; 2],
            found: CriticalCutoffs {
                by_dimension: [f64::INFINITY; 3],
                cutoffs: vec![],
                largest_sizes: vec![],
                average_sizes: vec![],
            },
        }
    }

    fn is_complete(&self) -> bool {
        match self.axes {
            0 => self.largest == self.nodes,
            axes => self.found.by_dimension[usize::from(axes) - 1].is_finite(),
        }
    }

    fn join(&mut self, length: f64, Link { a, b, shift }: Link) {
        let roots = [a, b].map(|vertex| self.sets.find(vertex).0);
        let distinct = &roots[..1 + usize::from(roots[0] != roots[1])];
        distinct.iter().for_each(|&root| self.count(root, -1));
        let size = distinct.iter().map(|&root| self.sizes[root as usize]).sum();
        let root = self.sets.join(a, b, shift).root;
        (self.sizes[root as usize], self.largest) = (size, self.largest.max(size));
        self.count(root, 1);
        let dimension = self.sets.periods(root).dimension();
        if self.is_cluster(size, dimension) {
            self.largest_cluster = self.largest_cluster.max(size);
        }
        let reached = &mut self.found.by_dimension[..dimension.into()];
        reached.iter_mut().for_each(|cutoff| *cutoff = cutoff.min(length));
    }

    fn is_cluster(&self, size: u32, dimension: u8) -> bool {
        size >= self.min_size || dimension > 0
    }

    /// Adds a set to the moments, or takes it out.
    fn count(&mut self, root: u32, sign: i64) {
        let (size, dimension) = (self.sizes[root as usize], self.sets.periods(root).dimension());
        if self.is_cluster(size, dimension) && dimension < self.axes.max(1) {
            self.moments[0] += sign * i64::from(size);
            self.moments[1] += sign * i64::from(size).pow(2);
        }
    }

    fn record(&mut self, cutoff: f64) {
        let largest = self.largest_cluster;
        let average = self.moments[1] as f64 / self.moments[0].max(1) as f64;
        let CriticalCutoffs { cutoffs, largest_sizes, average_sizes, .. } = &mut self.found;
        let unlinked = u32::from(self.min_size == 1);
        let before = largest_sizes.last().copied().zip(average_sizes.last().copied());
        if before.unwrap_or((unlinked, unlinked.into())) != (largest, average) {
            cutoffs.push(cutoff);
            largest_sizes.push(largest);
            average_sizes.push(average);
        }
    }
}
