//! Guttman's and King's rings: the shortest through a link, or through two links of one vertex.
//!
//! Both leave a centre by one link and come back by another. A ring can be the shortest at several
//! of its sites, and counts at the first of those. So a first pass notes how long the shortest rings
//! are everywhere, and the second knows from that alone whether a ring counts elsewhere.

use std::sync::atomic::{AtomicU16, Ordering::Relaxed};

use super::Finds;
use super::patch::Patch;
use crate::anatomy::adjacency::Adjacency;
use crate::{memory, parallel};

/// The number of links of the shortest rings, or 0 if there is none that is short enough.
pub struct Lengths {
    /// Whether a length belongs to a way out and a way back, as King has it, or to a way out.
    by_corner: bool,
    starts: Vec<usize>,
    values: Vec<AtomicU16>,
}

impl Lengths {
    pub fn new(adjacency: &Adjacency, by_corner: bool) -> Self {
        let (mut starts, mut total) = (memory::with_capacity(adjacency.vertices()), 0);
        for vertex in 0..adjacency.vertices() as u32 {
            let degree = adjacency.places(vertex).len();
            starts.push(total);
            total += if by_corner { degree * degree.saturating_sub(1) / 2 } else { degree };
        }
        Self { by_corner, starts, values: parallel::tabulate(total, |_| AtomicU16::new(0)) }
    }

    /// `out` and `back` count the neighbours of the vertex.
    fn entry(&self, vertex: u32, out: usize, back: usize) -> &AtomicU16 {
        let (low, high) = (out.min(back), out.max(back));
        let place = if self.by_corner { high * (high - 1) / 2 + low } else { out };
        &self.values[self.starts[vertex as usize] + place]
    }

    /// Whether a ring of so many `links` is one of the shortest that take this way.
    fn is_shortest(&self, vertex: u32, out: usize, back: usize, links: usize) -> bool {
        usize::from(self.entry(vertex, out, back).load(Relaxed)) == links
    }
}

/// The search, with the lists that it uses again for each centre.
#[derive(Default)]
pub struct Shortest {
    queue: Vec<u32>,
    paths: Vec<u32>,
    ring: Vec<u32>,
}

impl Shortest {
    /// The first pass: notes the lengths at `center`, up to `longest` links.
    pub fn measure(&mut self, patch: &mut Patch<'_>, center: u32, longest: u32, lengths: &Lengths) {
        let vertex = patch.sites[center as usize].image.vertex;
        for out in 0..patch.sites[center as usize].degree as usize {
            for (back, end) in self.ways_back(patch, center, out, longest, lengths.by_corner) {
                let links = patch.sites[end as usize].depth + 1;
                lengths.entry(vertex, out, back).store(links as u16, Relaxed);
            }
        }
    }

    /// The second pass: finds the rings that count at `center`.
    pub fn search(
        &mut self,
        patch: &mut Patch<'_>,
        center: u32,
        longest: u32,
        lengths: &Lengths,
        finds: &mut Finds<'_>,
    ) {
        let vertex = patch.sites[center as usize].image.vertex;
        for out in 0..patch.sites[center as usize].degree as usize {
            for (back, end) in self.ways_back(patch, center, out, longest, lengths.by_corner) {
                let depth = patch.sites[end as usize].depth as usize;
                if back < out && lengths.is_shortest(vertex, back, out, depth + 1) {
                    continue;
                }
                patch.paths_to(end, u64::MAX, &mut self.paths);
                for path in self.paths.chunks(depth) {
                    self.ring.clear();
                    self.ring.push(center);
                    self.ring.extend(path);
                    let Some(size) = finds.size(patch, &self.ring) else { continue };
                    finds.credit(patch, center, size);
                    if !counts_elsewhere(patch, &self.ring, lengths) {
                        finds.count(patch, &self.ring, size);
                    }
                }
            }
        }
    }

    /// Searches breadth-first from the neighbour number `out`, and never through the centre. Gives
    /// the number and the site of each neighbour by which a shortest ring comes back.
    fn ways_back(
        &mut self,
        patch: &mut Patch<'_>,
        center: u32,
        out: usize,
        longest: u32,
        by_corner: bool,
    ) -> Vec<(usize, u32)> {
        let around = patch.around(center);
        let start = patch.neighbors[around.start + out];
        let mut awaited: Vec<_> = patch.neighbors[around].iter().copied().enumerate().collect();
        awaited.retain(|&(back, end)| {
            (back > out || (back < out && !by_corner)) && patch.sites[end as usize].degree > 1
        });
        let visit = patch.new_mark();
        for (site, depth) in [(center, 0), (start, 1)] {
            let site = &mut patch.sites[site as usize];
            (site.visit, site.depth, site.branches) = (visit, depth, 1);
        }
        self.queue.clear();
        self.queue.push(start);
        let (mut ways, mut layer) = (Vec::new(), 0..1);
        for depth in 2..longest {
            if layer.is_empty() || awaited.is_empty() || !(by_corner || ways.is_empty()) {
                break;
            }
            for turn in layer.clone() {
                for place in patch.around(self.queue[turn]) {
                    let next = patch.neighbors[place];
                    let site = &mut patch.sites[next as usize];
                    if site.visit != visit {
                        (site.visit, site.depth, site.branches) = (visit, depth, 1);
                        self.queue.push(next);
                    }
                }
            }
            layer = layer.end..self.queue.len();
            ways.extend(awaited.extract_if(.., |way| patch.sites[way.1 as usize].visit == visit));
        }
        ways
    }
}

/// Whether the ring is also one of the shortest at a site that comes before its first.
fn counts_elsewhere(patch: &mut Patch<'_>, ring: &[u32], lengths: &Lengths) -> bool {
    let (first, links) = (patch.sites[ring[0] as usize].image, ring.len());
    (1..links).any(|place| {
        let image = patch.sites[ring[place] as usize].image;
        image < first && {
            let around = patch.around(ring[place]);
            let [out, back] = [ring[place - 1], ring[(place + 1) % links]].map(|next| {
                let found = patch.neighbors[around.clone()].iter().position(|&site| site == next);
                found.expect("the sites of a ring are linked")
            });
            lengths.is_shortest(image.vertex, out, back, links)
                || lengths.is_shortest(image.vertex, back, out, links)
        }
    })
}
