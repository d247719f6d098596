//! Union-find that carries integer shifts.
//!
//! Nearly all links stay inside the cell and have no shift. [`pieces`] joins those, on all threads
//! and with four bytes a node. [`UnionFind`] then joins the pieces across the boundaries, and finds
//! the loops that wrap.

use std::collections::HashMap;
use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;

use super::Periods;
use crate::model::Shift;
use crate::{memory, parallel};

/// Disjoint sets without shifts, which all threads may join at once.
///
/// A parent is never above its child and only ever moves towards the root. So any value that a
/// thread reads is an ancestor, and the roots end as the lowest nodes whatever the timing.
pub(crate) struct Forest {
    parents: Vec<AtomicU32>,
}

impl Forest {
    pub fn new(nodes: usize) -> Self {
        Self { parents: parallel::tabulate(nodes, |node| AtomicU32::new(node as u32)) }
    }

    #[inline]
    pub fn root(&self, node: u32) -> u32 {
        root(&self.parents, node)
    }

    pub fn join(&self, pairs: &[[u32; 2]]) {
        let parents = &self.parents[..];
        for &[mut first, mut second] in pairs {
            loop {
                (first, second) = (root(parents, first), root(parents, second));
                let (low, high) = (first.min(second), first.max(second));
                if first == second
                    || parents[high as usize].compare_exchange(high, low, Relaxed, Relaxed).is_ok()
                {
                    break;
                }
            }
        }
    }
}

#[inline]
fn root(parents: &[AtomicU32], mut node: u32) -> u32 {
    loop {
        let above = parents[node as usize].load(Relaxed);
        let next = parents[above as usize].load(Relaxed);
        if above == next {
            return above;
        }
        parents[node as usize].store(next, Relaxed);
        node = next;
    }
}

/// The connected piece of each of `nodes`, numbered by lowest node, and the number of pieces.
pub(crate) fn pieces(nodes: usize, blocks: &[Vec<[u32; 2]>]) -> (Vec<u32>, usize) {
    let forest = Forest::new(nodes);
    parallel::map(blocks, |block| {
        for pairs in block.chunks(1 << 20) {
            parallel::checkpoint();
            forest.join(pairs);
        }
    });
    let mut pieces: Vec<u32> = forest.parents.into_iter().map(AtomicU32::into_inner).collect();
    let mut count = 0;
    for node in 0..nodes {
        let parent = pieces[node] as usize;
        pieces[node] = count;
        pieces[node] = pieces[parent];
        count += u32::from(parent == node);
    }
    (pieces, count as usize)
}

/// Disjoint sets whose members know which of their images is attached to the root.
#[derive(Clone, Debug)]
pub struct UnionFind {
    /// The parent of each member, and the image of the member that is attached to it.
    parents: Vec<(u32, Shift)>,
    /// The periods of the roots that have any.
    periods: HashMap<u32, Periods>,
}

/// What [`UnionFind::join`] did.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Joined {
    /// The root of the set that holds both: its lowest member.
    pub root: u32,
    /// The root that it replaced, if they were apart.
    pub absorbed: Option<u32>,
}

impl UnionFind {
    /// `len` sets of one member each.
    pub fn new(len: usize) -> Self {
        Self {
            parents: parallel::tabulate(len, |member| (member as u32, [0; 3])),
            periods: HashMap::new(),
        }
    }

    /// The root of a member's set, and the image of the member that is attached to it.
    #[inline]
    pub fn find(&mut self, mut member: u32) -> (u32, Shift) {
        let mut total = [0; 3];
        loop {
            let (parent, near) = self.parents[member as usize];
            let (grandparent, far) = self.parents[parent as usize];
            let step = add(near, far);
            total = add(total, step);
            if parent == grandparent {
                return (parent, total);
            }
            self.parents[member as usize] = (grandparent, step);
            member = grandparent;
        }
    }

    /// Links `first` to the image `shift` of `second`.
    pub fn join(&mut self, first: u32, second: u32, shift: Shift) -> Joined {
        let ((root_a, image_a), (root_b, image_b)) = (self.find(first), self.find(second));
        // The image of b's root that is attached to a's root.
        let between = add(add(image_a, shift), negate(image_b));
        if root_a == root_b {
            if between != [0; 3] {
                let _claim = memory::claim_entry(&self.periods);
                self.periods.entry(root_a).or_default().add(between);
            }
            return Joined { root: root_a, absorbed: None };
        }
        let (root, absorbed, image) = if root_a < root_b {
            (root_a, root_b, between)
        } else {
            (root_b, root_a, negate(between))
        };
        self.parents[absorbed as usize] = (root, image);
        if !self.periods.is_empty()
            && let Some(inherited) = self.periods.remove(&absorbed)
        {
            let periods = self.periods.entry(root).or_default();
            inherited.basis().iter().for_each(|&period| periods.add(period));
        }
        Joined { root, absorbed: Some(absorbed) }
    }

    /// What [`UnionFind::find`] gives, for every member.
    pub fn into_roots(self) -> Vec<(u32, Shift)> {
        let mut roots = self.parents;
        // A parent is never above its child, and so is done first.
        for member in 0..roots.len() {
            let (parent, near) = roots[member];
            let (root, far) = roots[parent as usize];
            roots[member] = (root, add(near, far));
        }
        roots
    }

    /// The periods of the set with this root.
    pub fn periods(&self, root: u32) -> Periods {
        self.periods.get(&root).copied().unwrap_or_default()
    }

    /// The root and periods of each set that wraps, in no particular order.
    pub fn wrapping(&self) -> impl Iterator<Item = (u32, Periods)> {
        self.periods.iter().map(|(&root, &periods)| (root, periods))
    }
}

// Atoms far outside the cell can overflow a partial sum; the sum around a loop is right even so.
fn add(first: Shift, second: Shift) -> Shift {
    std::array::from_fn(|k| first[k].wrapping_add(second[k]))
}

fn negate(shift: Shift) -> Shift {
    shift.map(i32::wrapping_neg)
}
