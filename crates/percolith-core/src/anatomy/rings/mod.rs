//! The rings of the endless network. Those that differ by a lattice vector are one.

mod patch;
mod primitive;
mod shortest;

use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};

use self::patch::Patch;
use self::primitive::Primitive;
use self::shortest::{Lengths, Shortest};
use super::Net;
use super::adjacency::Adjacency;
use crate::error::{catch, choose};
use crate::model::Shift;
use crate::{Error, Result, memory, parallel};

/// The largest `max_size`.
const LARGEST_SIZE: i64 = 1000;
/// The most steps from a site to a neighbour in one pass over all vertices: about half an hour's.
const MOST_STEPS: u64 = 1 << 38;
/// The most of them from one vertex: a few seconds'.
const MOST_STEPS_FROM_ONE: u64 = 1 << 29;
/// The number of vertices whose searches foretell the work of all.
const TRIALS: usize = 32;
/// The number of vertices that a thread takes at a time.
const BATCH: usize = 256;

/// Which closed paths count as rings.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Kind {
    /// Between any two of its atoms, the shorter way round is a shortest path.
    Primitive,
    /// For each link, all the shortest rings through it.
    Guttman,
    /// For each atom and each two of its neighbours, all the shortest rings through those three.
    King,
}

/// A kind of ring and a largest size that have been checked.
#[derive(Clone, Copy, Debug)]
pub struct RingSearch {
    kind: Kind,
    max_size: usize,
}

/// One ring.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Ring {
    /// The number of its nodes.
    pub size: u32,
    /// Its nodes and bridges in their order, each with the shift of the image that is meant.
    pub atoms: Vec<(u32, Shift)>,
}

/// What a search found. The statistics are indexed by size, from 0 to the largest that was sought.
#[derive(Clone, Debug, PartialEq)]
pub struct Rings {
    /// The number of rings in one cell.
    pub counts: Vec<u64>,
    /// That number for each node: R_C.
    pub per_node: Vec<f64>,
    /// The share of the nodes from which such a ring is found: P_N.
    pub node_shares: Vec<f64>,
    /// The rings, smallest first, if they were to be kept.
    pub kept: Vec<Ring>,
}

impl RingSearch {
    /// The search for `"primitive"`, `"guttman"` or `"king"` rings of up to `max_size` nodes.
    pub fn new(kind: &str, max_size: i64) -> Result<Self> {
        let kinds =
            [("primitive", Kind::Primitive), ("guttman", Kind::Guttman), ("king", Kind::King)];
        let kind = choose("the kind of ring", kind, &kinds)?;
        match max_size {
            2..=LARGEST_SIZE => Ok(Self { kind, max_size: max_size as usize }),
            _ => Err(Error::settings(format!(
                "max_size (--max-size) must be from 2 to {LARGEST_SIZE}, not {max_size}"
            ))),
        }
    }

    /// Counts the rings of a network, and with `keep` lists them too.
    pub fn run(&self, net: &Net<'_>, keep: bool) -> Result<Rings> {
        catch(|| Ok(self.find(net, keep)))
    }

    fn find(&self, net: &Net<'_>, keep: bool) -> Rings {
        let adjacency = Adjacency::new(net.vertices(), &net.distinct_links());
        let refusal = format!(
            "the search for rings of up to {} nodes would take too long, with {:.1} links on an \
             atom: lower max_size (--max-size), or shorten the cutoff",
            self.max_size,
            adjacency.neighbors.len() as f64 / net.vertices().max(1) as f64
        );
        let order = adjacency.compact_order(16 * BATCH);
        let pass = Pass { adjacency: &adjacency, order: &order, refusal: &refusal };
        let longest = self.max_size as u32 * if net.vertices() > net.nodes() { 2 } else { 1 };
        let sizes = self.max_size + 1;
        let credits = parallel::tabulate((net.nodes() * sizes).div_ceil(64), |_| AtomicU64::new(0));
        let finds =
            || Finds { net, counts: vec![0; sizes], credits: &credits, kept: keep.then(Vec::new) };

        let parts = if self.kind == Kind::Primitive {
            pass.run(finds, |search: &mut Primitive, patch, root, finds| {
                search.search(patch, root, longest, finds);
            })
        } else {
            let lengths = Lengths::new(&adjacency, self.kind == Kind::King);
            pass.run(finds, |search: &mut Shortest, patch, center, _| {
                search.measure(patch, center, longest, &lengths);
            });
            pass.run(finds, |search: &mut Shortest, patch, center, finds| {
                search.search(patch, center, longest, &lengths, finds);
            })
        };

        let counts: Vec<u64> =
            (0..sizes).map(|size| parts.iter().map(|part| part.counts[size]).sum()).collect();
        let mut kept = memory::concat(parts.into_iter().filter_map(|part| part.kept).collect());
        parallel::sort(&mut kept, &Ord::cmp);
        let credited = |size: usize| {
            let bits = size * net.nodes()..(size + 1) * net.nodes();
            bits.filter(|bit| credits[bit / 64].load(Relaxed) >> (bit % 64) & 1 == 1).count()
        };
        let nodes = net.nodes().max(1) as f64;
        let share = |size| if counts[size] == 0 { 0.0 } else { credited(size) as f64 / nodes };
        Rings {
            per_node: counts.iter().map(|&count| count as f64 / nodes).collect(),
            node_shares: (0..sizes).map(share).collect(),
            counts,
            kept,
        }
    }
}

/// A search from every vertex.
struct Pass<'a> {
    adjacency: &'a Adjacency,
    order: &'a [u32],
    refusal: &'a str,
}

impl Pass<'_> {
    /// What each thread finds. A trial on a few vertices comes first, to refuse an endless task.
    fn run<'f, Search: Default>(
        &self,
        new_finds: impl Fn() -> Finds<'f> + Sync,
        search_from: impl Fn(&mut Search, &mut Patch<'_>, u32, &mut Finds<'f>) + Sync,
    ) -> Vec<Finds<'f>> {
        let start = || (Search::default(), Patch::new(self.adjacency, self.refusal), new_finds());
        let vertices = self.order.len();
        if vertices as u64 > MOST_STEPS / MOST_STEPS_FROM_ONE {
            let (mut search, mut patch, mut finds) = start();
            let mut allowed = MOST_STEPS / vertices as u64 * TRIALS as u64;
            for trial in 0..TRIALS {
                let vertex = self.order[trial * vertices / TRIALS];
                let site = patch.begin(vertex, allowed.min(MOST_STEPS_FROM_ONE));
                search_from(&mut search, &mut patch, site, &mut finds);
                allowed -= patch.steps;
            }
        }

        let taken = AtomicUsize::new(0);
        let work = |_| {
            let (mut search, mut patch, mut finds) = start();
            while let Some(batch) = self.order.chunks(BATCH).nth(taken.fetch_add(1, Relaxed)) {
                // If this thread fails, the others are to find nothing left.
                let rest = StopOthers(&taken, vertices);
                for &vertex in batch {
                    parallel::checkpoint();
                    let site = patch.begin(vertex, MOST_STEPS_FROM_ONE);
                    search_from(&mut search, &mut patch, site, &mut finds);
                }
                std::mem::forget(rest);
            }
            finds
        };
        match parallel::threads().min(vertices.div_ceil(BATCH)) {
            0 | 1 => vec![work(0)],
            threads => parallel::install(|| parallel::map(0..threads, work)),
        }
    }
}

/// Moves a count of batches beyond the last when it is dropped.
struct StopOthers<'a>(&'a AtomicUsize, usize);

impl Drop for StopOthers<'_> {
    fn drop(&mut self) {
        self.0.store(self.1, Relaxed);
    }
}

/// What one thread has found.
struct Finds<'a> {
    net: &'a Net<'a>,
    counts: Vec<u64>,
    /// For each size, a bit for each node from which such a ring was found. All threads share them.
    credits: &'a [AtomicU64],
    kept: Option<Vec<Ring>>,
}

impl Finds<'_> {
    /// The number of nodes among the sites of a ring, unless it is more than were asked for.
    fn size(&self, patch: &Patch<'_>, ring: &[u32]) -> Option<usize> {
        let is_node = |site: &&u32| self.net.is_node(patch.sites[**site as usize].image.vertex);
        Some(ring.iter().filter(is_node).count()).filter(|&size| size < self.counts.len())
    }

    fn count(&mut self, patch: &Patch<'_>, ring: &[u32], size: usize) {
        self.counts[size] += 1;
        if let Some(kept) = &mut self.kept {
            let images = ring.iter().map(|&site| patch.sites[site as usize].image);
            let atoms = images.map(|image| (self.net.atom(image.vertex), image.shift));
            memory::push(kept, Ring { size: size as u32, atoms: memory::collect(atoms) });
        }
    }

    /// Notes that a ring of this size is found from a site.
    fn credit(&self, patch: &Patch<'_>, site: u32, size: usize) {
        let vertex = patch.sites[site as usize].image.vertex;
        if self.net.is_node(vertex) {
            let bit = size * self.net.nodes() + vertex as usize;
            self.credits[bit / 64].fetch_or(1 << (bit % 64), Relaxed);
        }
    }
}
