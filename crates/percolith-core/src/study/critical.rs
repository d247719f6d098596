//! The cutoffs at which a network first wraps, from one pass over links sorted by length.
//!
//! A bridge is a vertex of its own that has no weight, so links through it are never listed: two
//! nodes are joined as soon as both their bonds are. Links are fetched in shells of growing radius,
//! and those that can no longer change anything are dropped as they are found. Once a shell has
//! many pairs for each atom, nearly all are such, and [`gaps`] looks for the few others instead.

use std::borrow::Cow;
use std::sync::Arc;

use super::gaps::{self, Tree};
use crate::cluster::{Link, Linker, UnionFind};
use crate::model::vector::{add, sub};
use crate::model::{Frame, Labels, Periodicity, Shift};
use crate::neighbors::{Pair, Search, Sites, Tolerance, check_reach, inclusive, spacing};
use crate::{Error, Result, error, memory, parallel, select};

/// With more pairs than this for each atom, a shell is searched for gaps.
const CROWDED: usize = 32;

/// The cutoff from which a link exists, and the link.
type Step = (f64, Link);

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

impl CriticalOptions {
    fn check(&self) -> Result<()> {
        match self.max_cutoff.is_some_and(|limit| !(limit > 0.0 && limit.is_finite())) {
            true => Err(Error::settings("max_cutoff must be a positive distance in Å")),
            false => Ok(()),
        }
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
        options.check()?;
        error::catch(|| Self::of(&graph, options))
    }

    /// Those of any rule that has one length to vary. For contacts and rods they are gaps, which are
    /// negative where particles that overlap by less would do.
    pub fn of_rule(
        rule: &dyn Linker,
        frame: &Frame,
        selection: Option<&[bool]>,
        options: CriticalOptions,
    ) -> Result<Self> {
        options.check()?;
        let _claim = error::catch(|| Ok(memory::claim_atoms(frame.len())))?;
        let of_flags = |flags| Cow::Owned(frame.take_columns(&select::indices(flags)));
        let mut chosen = selection.map_or(Cow::Borrowed(frame), of_flags);
        match rule.plain_types().as_deref() {
            _ if chosen.is_empty() => Ok(Pass::new(vec![], 0, 1).found),
            Some([]) => {
                chosen.to_mut().symbols = Arc::new(Labels::repeat("any", chosen.len()));
                Self::find(&chosen, &["any"; 2], options)
            }
            Some(types) => Self::find(&chosen, types, options),
            None => {
                rule.check_types(&chosen.symbols.present())?;
                error::catch(|| Self::of_ladders(rule, frame, selection, options))
            }
        }
    }

    /// Asks the rule for all its links at ever greater lengths.
    fn of_ladders(
        rule: &dyn Linker,
        frame: &Frame,
        selection: Option<&[bool]>,
        options: CriticalOptions,
    ) -> Result<Self> {
        let (space, limit) = (Periodicity::of(frame)?, options.max_cutoff.unwrap_or(f64::INFINITY));
        let mut ladder = rule.ladder(frame, &space, selection, 0.0)?;
        let mut sizes = memory::zeroed::<u32>(frame.len());
        ladder.nodes.iter().for_each(|&atom| sizes[atom as usize] = 1);
        let mut pass = Pass::new(sizes, space.dimension(), options.min_cluster_size.max(1));
        let spacing =
            Some(spacing(&frame.positions, &space, &ladder.nodes)).filter(|&apart| apart > 0.0);
        let first =
            spacing.unwrap_or(space.heights().into_iter().fold(f64::INFINITY, f64::min)) / 16.0;
        let (mut reached, mut length) = (f64::NEG_INFINITY, 0.0);
        loop {
            ladder.steps.retain(|&(step, _)| step > reached && (step <= length || length == limit));
            pass.climb(ladder.steps, options);
            if length == limit || pass.nodes == 0 || pass.is_over(options) {
                return Ok(pass.found);
            }
            (reached, length) = (length, (1.3 * length).max(first).min(limit));
            ladder = rule.ladder(frame, &space, selection, length)?;
        }
    }

    fn of(graph: &Graph<'_>, options: CriticalOptions) -> Result<Self> {
        let atoms = graph.frame.len() as u32;
        let weight = |vertex| u32::from(vertex < atoms && graph.is_node(vertex));
        let sizes = memory::collect((0..atoms + graph.first_bridge()).map(weight));
        let mut pass = Pass::new(sizes, graph.space.dimension(), options.min_cluster_size.max(1));
        if pass.axes == 0 && pass.nodes < pass.min_size {
            return Ok(pass.found);
        }
        let limit = options.max_cutoff.map_or(f64::INFINITY, inclusive);
        let (mut reached, mut radius) = (f64::NEG_INFINITY, graph.first_radius(limit)?);
        let mut trees = None;
        while reached < limit && !pass.is_over(options) {
            let steps = graph.shell(reached, radius, &mut pass.sets, &mut trees)?;
            let few = steps.len() < pass.nodes as usize / 8 && pass.largest < pass.nodes;
            pass.climb(steps, options);
            (reached, radius) = (radius, (radius * if few { 1.6 } else { 1.26 }).min(limit));
        }
        Ok(pass.found)
    }
}

/// The atoms that links start at, and those that they end at, type by type.
struct Trees {
    starts: Tree,
    ends: Vec<Tree>,
}

/// Who can be linked. Vertices are atoms, followed by the same atoms as bridges.
struct Graph<'a> {
    frame: &'a Frame,
    space: Periodicity,
    tolerance: Tolerance,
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
            [first, second] => ([code(first)?, code(second)?], None),
            [first, bridge, second] => ([code(first)?, code(second)?], Some(code(bridge)?)),
            _ => {
                let message =
                    format!("connectivity must name two or three types, not {connectivity:?}");
                return Err(Error::settings(message));
            }
        };
        let space = Periodicity::of(frame)?;
        Ok(Self { frame, tolerance: Tolerance::of(&frame.positions, &space), space, ends, bridge })
    }

    fn code(&self, atom: u32) -> u32 {
        self.frame.symbols.codes()[atom as usize]
    }

    /// The vertex of atom 0 as a bridge.
    fn first_bridge(&self) -> u32 {
        if self.bridge.is_some() { self.frame.len() as u32 } else { 0 }
    }

    fn is_node(&self, atom: u32) -> bool {
        self.ends.contains(&self.code(atom))
    }

    /// A radius within which an atom has only a few neighbours, however uneven the density.
    fn first_radius(&self, limit: f64) -> Result<f64> {
        let positions = &self.frame.positions;
        let width = |axis: usize| {
            let all = positions.iter().map(|position| position[axis]);
            all.clone().fold(f64::MIN, f64::max) - all.fold(f64::MAX, f64::min)
        };
        let cell = (0..3).filter(|&k| self.space.pbc()[k]).map(|k| self.space.heights()[k]);
        let widest = (0..3).map(width).fold(1e-3, f64::max).min(1e6);
        let mut radius = cell.fold(widest, f64::min) / (positions.len() as f64).cbrt();
        radius = radius.min(limit);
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
    /// From the first crowded shell on, there are `trees`.
    fn shell(
        &self,
        from: f64,
        to: f64,
        sets: &mut UnionFind,
        trees: &mut Option<Trees>,
    ) -> Result<Vec<Step>> {
        parallel::checkpoint();
        let vertices = self.frame.len() as u32 + self.first_bridge();
        let roots = memory::collect((0..vertices).map(|vertex| sets.find(vertex)));
        if trees.is_none()
            && let Some(steps) = self.pairs(from, to, sets, &roots)?
        {
            return Ok(steps);
        }
        self.gaps(from, to, sets, &roots, trees.get_or_insert_with(|| self.trees()))
    }

    /// A shell from the neighbour search, unless it is crowded.
    fn pairs(
        &self,
        from: f64,
        to: f64,
        sets: &UnionFind,
        roots: &[(u32, Shift)],
    ) -> Result<Option<Vec<Step>>> {
        let (positions, atoms) = (&self.frame.positions, self.frame.len() as u32);
        let first_bridge = self.first_bridge();
        let is_news = |&(length, Link { a, b, shift }): &Step| {
            let ((root, image), (other_root, other_image)) = (roots[a as usize], roots[b as usize]);
            let widens = || {
                let period = sub(add(image, shift), other_image);
                period != [0; 3] && sets.periods(root).across(period) != [0; 3]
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
            (!itself).then(|| (self.length(starts.distance_squared(start, &grid.sites, end)), link))
        };
        if from > 0.0 && query.estimate() > CROWDED * atoms as usize {
            return Ok(None);
        }
        let query = query.storable().map_err(|_| too_many(from, "2^31 pairs"))?;
        let blocks = query.map_blocks(|starts, pairs| {
            let mut links: Vec<Step> = pairs.iter().filter_map(|pair| link(starts, pair)).collect();
            if self.bridge.is_some() && a != b {
                links.chunk_by_mut(|x, y| x.1.a == y.1.a).for_each(|star| self.delay(star));
            }
            links.retain(is_news);
            links.shrink_to_fit();
            links
        });
        Ok(Some(memory::concat(blocks)))
    }

    fn trees(&self) -> Trees {
        let tree = |code: u32, first_vertex: u32| {
            let atoms = (0..self.frame.len() as u32).filter(|&atom| self.code(atom) == code);
            Tree::new(&self.frame.positions, &self.space, atoms, first_vertex)
        };
        let [first, second] = self.ends;
        let ends =
            if self.bridge.is_some() && first != second { &[first, second][..] } else { &[second] };
        Trees {
            starts: tree(self.bridge.unwrap_or(first), self.first_bridge()),
            ends: ends.iter().map(|&code| tree(code, 0)).collect(),
        }
    }

    /// A shell from the gaps between the sets.
    fn gaps(
        &self,
        from: f64,
        to: f64,
        sets: &UnionFind,
        roots: &[(u32, Shift)],
        Trees { starts, ends }: &mut Trees,
    ) -> Result<Vec<Step>> {
        let reach = self.tolerance.reach(to);
        check_reach(&self.space, reach)?;
        starts.update(sets, roots);
        let found = ends.iter_mut().map(|ends| {
            ends.update(sets, roots);
            gaps::shortest([starts, ends], &self.space, sets, reach)
        });
        let found = found.collect::<Option<_>>().ok_or_else(|| too_many(from, "2^27 links"))?;
        let mut steps = memory::concat(found);
        // Rounding may differ from that of the shell before, and must not lose a link between them.
        steps.iter_mut().for_each(|(length, _)| *length = self.length(*length).max(from));
        if ends.len() > 1 {
            parallel::sort(&mut steps, &|x, y| x.1.a.cmp(&y.1.a));
            // A bridge that is in a set has had its bond to each type.
            let is_alone = |star: &&mut [Step]| roots[star[0].1.a as usize].0 == star[0].1.a;
            let stars = steps.chunk_by_mut(|x, y| x.1.a == y.1.a);
            stars.filter(is_alone).for_each(|star| self.delay(star));
        }
        steps.retain(|&(length, _)| length <= to);
        Ok(steps)
    }

    /// The cutoff from which two atoms at this squared distance are neighbours.
    fn length(&self, squared: f64) -> f64 {
        self.tolerance.cutoff_for(squared.sqrt())
    }

    /// A bridge between two types links nothing until it has a bond to each.
    fn delay(&self, star: &mut [Step]) {
        let nearest = |end: u32| {
            let bonds = star.iter().filter(|(_, link)| self.code(link.b) == end);
            bonds.map(|&(length, _)| length).fold(f64::INFINITY, f64::min)
        };
        let ready = nearest(self.ends[0]).max(nearest(self.ends[1]));
        star.iter_mut().for_each(|(length, _)| *length = length.max(ready));
    }
}

fn too_many(reached: f64, limit: &str) -> Error {
    Error::settings(format!(
        "no cluster wraps along every axis below {reached} Å, and going on would take more than \
         the limit of {limit}: give max_cutoff"
    ))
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
    /// `sizes` has 1 for each vertex that is a node, and 0 for the others.
    fn new(sizes: Vec<u32>, axes: u8, min_size: u32) -> Self {
        let nodes = sizes.iter().sum();
        Self {
            sets: UnionFind::new(sizes.len()),
            sizes,
            nodes,
            min_size,
            axes,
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

    /// Joins by these steps in the order of their lengths, until the pass is over.
    fn climb(&mut self, mut steps: Vec<Step>, options: CriticalOptions) {
        parallel::sort(&mut steps, &|left, right| left.0.total_cmp(&right.0));
        for (count, equal) in steps.chunk_by(|left, right| left.0 == right.0).enumerate() {
            if count.is_multiple_of(1 << 14) {
                parallel::checkpoint();
            }
            equal.iter().for_each(|&(length, link)| self.join(length, link));
            self.record(equal[0].0);
            if self.is_over(options) {
                break;
            }
        }
    }

    fn is_over(&self, options: CriticalOptions) -> bool {
        self.is_complete() && (options.max_cutoff.is_none() || self.largest == self.nodes)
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
            memory::push(cutoffs, cutoff);
            memory::push(largest_sizes, largest);
            memory::push(average_sizes, average);
        }
    }
}
