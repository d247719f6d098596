//! Primitive rings: those without a shortcut.
//!
//! A ring is found once, from its first site in a fixed order of all sites. From there it is two
//! shortest paths that meet at a site or at the ends of a link:
//!
//! ```text
//!         a - .. - u                a - .. - u
//!       /           \             /          |
//!   root             w        root           |
//!       \           /             \          |
//!         b - .. - v                b - .. - v
//! ```
//!
//! No shortest path to `v` may begin with `a`, nor one to `u` with `b`, as that would be a shortcut.
//! The few rings that pass this test are searched for other shortcuts.

use super::Finds;
use super::patch::{Patch, Site};
use crate::model::Shift;

/// The bit that all branches beyond the first 63 share, and which therefore rules out nothing.
const FURTHER_BRANCHES: u64 = 1 << 63;
const NO_NOTE: u32 = u32::MAX;

/// That a path from the ring's site number `source` has come to `site` in `length` links.
#[derive(Clone, Copy)]
struct Note {
    site: u32,
    source: u32,
    length: u32,
    /// The note before it on the same site.
    earlier: u32,
}

/// The search, with the lists that it uses again for each root.
#[derive(Default)]
pub struct Primitive {
    queue: Vec<u32>,
    /// The sites to which several shortest paths lead, each with the last site of a later one.
    meetings: Vec<[u32; 2]>,
    /// The links whose ends are equally far from the root.
    crossings: Vec<[u32; 2]>,
    halves: [Vec<u32>; 2],
    ring: Vec<u32>,
    notes: Vec<Note>,
}

/// The place of a site in the order. A search only enters later sites. The order is scrambled, so
/// that the earlier ones are scattered and stop it soon; and the sites of chains come last.
#[inline]
fn rank(site: &Site) -> (bool, u32, Shift) {
    (site.degree < 3, site.image.vertex.wrapping_mul(0x9E37_79B1), site.image.shift)
}

impl Primitive {
    /// Finds the rings of up to `longest` links whose first site is `root`.
    pub fn search(
        &mut self,
        patch: &mut Patch<'_>,
        root: u32,
        longest: u32,
        finds: &mut Finds<'_>,
    ) {
        self.spread(patch, root, longest);
        for index in 0..self.crossings.len() {
            self.close(patch, root, self.crossings[index], None, finds);
        }
        for index in 0..self.meetings.len() {
            let [far, v] = self.meetings[index];
            let Site { visit, depth, turn, .. } = patch.sites[v as usize];
            // Each pair of the sites before `far` is tried once: with the later of the two as `v`.
            for place in patch.around(far) {
                let u = patch.neighbors[place];
                let noted = &patch.sites[u as usize];
                if noted.visit == visit && noted.depth == depth && noted.turn < turn {
                    self.close(patch, root, [u, v], Some(far), finds);
                }
            }
        }
    }

    /// The breadth-first search, which notes where its paths meet.
    fn spread(&mut self, patch: &mut Patch<'_>, root: u32, longest: u32) {
        let (visit, first) = (patch.new_mark(), rank(&patch.sites[root as usize]));
        self.queue.clear();
        self.meetings.clear();
        self.crossings.clear();
        for (branch, place) in patch.around(root).enumerate() {
            let next = patch.neighbors[place];
            let site = &mut patch.sites[next as usize];
            if rank(site) > first {
                (site.visit, site.depth, site.branches) = (visit, 1, 1 << branch.min(63));
                site.turn = self.queue.len() as u32;
                self.queue.push(next);
            }
        }
        if self.queue.len() < 2 {
            return;
        }
        let mut turn = 0;
        while let Some(&current) = self.queue.get(turn) {
            let Site { depth, branches, .. } = patch.sites[current as usize];
            if 2 * depth + 1 > longest {
                break;
            }
            for place in patch.around(current) {
                let next = patch.neighbors[place];
                let site = &mut patch.sites[next as usize];
                if site.visit != visit {
                    if 2 * depth + 2 <= longest && rank(site) > first {
                        (site.visit, site.depth, site.branches) = (visit, depth + 1, branches);
                        site.turn = self.queue.len() as u32;
                        self.queue.push(next);
                    }
                } else if site.depth > depth {
                    if without(site.branches, branches) != 0 {
                        self.meetings.push([next, current]);
                    }
                    site.branches |= branches;
                } else if site.depth == depth
                    && site.turn as usize > turn
                    && without(site.branches, branches) != 0
                {
                    self.crossings.push([current, next]);
                }
            }
            turn += 1;
        }
    }

    /// Tries each shortest path to `u` with each to `v`.
    fn close(
        &mut self,
        patch: &mut Patch<'_>,
        root: u32,
        [u, v]: [u32; 2],
        far: Option<u32>,
        finds: &mut Finds<'_>,
    ) {
        let [to_u, to_v] = [u, v].map(|end| patch.sites[end as usize].branches);
        let (only_u, only_v) = (without(to_u, to_v), without(to_v, to_u));
        if only_u == 0 || only_v == 0 {
            return;
        }
        let mut halves = std::mem::take(&mut self.halves);
        patch.paths_to(u, only_u, &mut halves[0]);
        patch.paths_to(v, only_v, &mut halves[1]);
        let length = patch.sites[u as usize].depth as usize;
        for out in halves[0].chunks(length) {
            for back in halves[1].chunks(length) {
                self.ring.clear();
                self.ring.push(root);
                self.ring.extend(out.iter().rev().chain(&far).chain(back));
                if !self.has_shortcut(patch)
                    && let Some(size) = finds.size(patch, &self.ring)
                {
                    finds.count(patch, &self.ring, size);
                    self.ring.iter().for_each(|&site| finds.credit(patch, site, size));
                }
            }
        }
        self.halves = halves;
    }

    /// Whether two sites of the ring are nearer to each other than along it. Paths grow from all
    /// its sites at once, so that a short shortcut is met early.
    fn has_shortcut(&mut self, patch: &mut Patch<'_>) -> bool {
        let (probe, links) = (patch.new_mark(), self.ring.len() as u32);
        patch.spend(self.ring.len());
        self.notes.clear();
        for (&site, source) in self.ring.iter().zip(0..) {
            let noted = &mut patch.sites[site as usize];
            if noted.probe == probe {
                return true;
            }
            (noted.probe, noted.note) = (probe, source);
            self.notes.push(Note { site, source, length: 0, earlier: NO_NOTE });
        }
        let mut turn = 0;
        while let Some(&Note { site, source, length, .. }) = self.notes.get(turn) {
            turn += 1;
            let length = length + 1;
            // A shortcut has fewer links than half the ring, and each of two paths goes half of it.
            if 2 * length > links / 2 {
                break;
            }
            'neighbors: for place in patch.around(site) {
                let next = patch.neighbors[place];
                let noted = &mut patch.sites[next as usize];
                let latest = if noted.probe == probe { noted.note } else { NO_NOTE };
                let mut index = latest;
                while let Some(other) = self.notes.get(index as usize) {
                    if other.source == source {
                        continue 'neighbors;
                    }
                    let apart = source.abs_diff(other.source);
                    if length + other.length < apart.min(links - apart) {
                        return true;
                    }
                    index = other.earlier;
                }
                // A path that comes back to the ring need not go on: another begins there.
                if latest >= links {
                    (noted.probe, noted.note) = (probe, self.notes.len() as u32);
                    self.notes.push(Note { site: next, source, length, earlier: latest });
                }
            }
        }
        false
    }
}

/// Those of `branches` that are not known to be among `others`.
#[inline]
fn without(branches: u64, others: u64) -> u64 {
    branches & (!others | FURTHER_BRANCHES)
}
