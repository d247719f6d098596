//! Newman and Ziff's sweep: an empty network fills up in a random order, and shows every occupation.

use std::borrow::Cow;

use fastrand::Rng;

use super::motif::Tie;
use crate::{memory, parallel};

/// The parent of a site that is not occupied yet.
const VACANT: i32 = i32::MIN;
/// So many items are drawn at once, so that the processor fetches them side by side.
const BLOCK: usize = 64;

/// A vertex in a union-find that knows the size of each set. It has half the bytes of one in
/// [`UnionFind`](crate::sets::UnionFind), because a sweep only asks *whether* a loop wraps.
#[derive(Clone, Copy)]
struct Member {
    /// For a root, −1 − the number of nodes in its set.
    parent: i32,
    /// That of the image of the vertex that is attached to its parent.
    winding: u32,
}

/// A tiling, ready to be filled again and again.
#[derive(Clone)]
pub struct Board {
    nodes: usize,
    vertices: usize,
    items: Items,
}

#[derive(Clone)]
enum Items {
    Bonds(Vec<Tie>),
    /// Where the neighbours of each node start, and each neighbour with its winding.
    Sites(Vec<u32>, Vec<[u32; 2]>),
}

/// What several sweeps have shown.
pub struct Swept {
    /// For each in which a cluster wrapped, the number of items at which it first did.
    pub onsets: Vec<u32>,
    /// The nodes of the largest cluster after each `stride` items and at the end, summed over
    /// the sweeps that went on to the end.
    pub largest: Vec<u64>,
}

struct Sets {
    members: Vec<Member>,
    largest: i32,
    wraps: bool,
}

impl Board {
    pub fn of_bonds(nodes: usize, vertices: usize, ties: Vec<Tie>) -> Self {
        Self { nodes, vertices, items: Items::Bonds(ties) }
    }

    /// Only the nodes are sites. The bridges are always there.
    pub fn of_sites(nodes: usize, vertices: usize, ties: &[Tie]) -> Self {
        let ends =
            || ties.iter().flat_map(|&[a, b, turn]| [[a, b, turn], [b, a, turn.wrapping_neg()]]);
        let mut starts = memory::zeroed::<u32>(vertices + 1);
        ends().for_each(|[from, ..]| starts[from as usize] += 1);
        (0..vertices).for_each(|vertex| starts[vertex + 1] += starts[vertex]);
        let mut neighbors = memory::zeroed::<[u32; 2]>(2 * ties.len());
        for [from, to, winding] in ends() {
            starts[from as usize] -= 1;
            neighbors[starts[from as usize] as usize] = [to, winding];
        }
        Self { nodes, vertices, items: Items::Sites(starts, neighbors) }
    }

    /// The number of sites or bonds.
    pub fn items(&self) -> usize {
        match &self.items {
            Items::Bonds(ties) => ties.len(),
            Items::Sites(..) => self.nodes,
        }
    }

    /// Makes `count` sweeps, of which the first `complete` go on after a cluster has wrapped.
    /// Bonds are shuffled where they lie, so a board that is only borrowed is copied for that.
    pub fn sweep(
        board: Cow<'_, Self>,
        [count, complete]: [usize; 2],
        stride: usize,
        random: Rng,
    ) -> Swept {
        let marks = if complete > 0 { board.items().div_ceil(stride) + 1 } else { 0 };
        let swept = Swept { onsets: Vec::with_capacity(count), largest: vec![0; marks] };
        let (nodes, vertices) = (board.nodes, board.vertices);
        let mut sweeper = Sweeper { nodes, vertices, count, complete, stride, random, swept };
        if let Items::Sites(starts, neighbors) = &board.items {
            sweeper.sites(starts, neighbors);
        } else {
            let _claim = memory::claim(size_of::<Tie>() * board.items());
            if let Items::Bonds(ties) = board.into_owned().items {
                sweeper.bonds(ties);
            }
        }
        sweeper.swept
    }
}

struct Sweeper {
    nodes: usize,
    vertices: usize,
    count: usize,
    complete: usize,
    stride: usize,
    random: Rng,
    swept: Swept,
}

impl Sweeper {
    fn bonds(&mut self, ties: Vec<Tie>) {
        let fetch = |sets: &Sets, [a, b, _]: Tie| {
            sets.members[a as usize].parent ^ sets.members[b as usize].parent
        };
        self.fill(ties, -2, fetch, |sets, [a, b, winding]| {
            let from = sets.find(a);
            sets.join(from, b, winding);
        });
    }

    fn sites(&mut self, starts: &[u32], neighbors: &[[u32; 2]]) {
        let around = |site: u32| {
            &neighbors[starts[site as usize] as usize..starts[site as usize + 1] as usize]
        };
        let most = starts.windows(2).map(|ends| ends[1] - ends[0]).max().unwrap_or(0);
        let mut occupied = vec![[0; 2]; most as usize + 1];
        let fetch = |_: &Sets, site: u32| around(site).first().map_or(0, |first| first[0] as i32);
        self.fill(memory::collect(0..self.nodes as u32), VACANT, fetch, |sets, site| {
            sets.members[site as usize].parent = -2;
            sets.largest = sets.largest.max(1);
            // No branch here depends on chance, which the processor would guess wrong.
            let mut count = 0;
            for &neighbor in around(site) {
                occupied[count] = neighbor;
                count += usize::from(sets.members[neighbor[0] as usize].parent != VACANT);
            }
            let mut from = (site, 0);
            for &[neighbor, winding] in &occupied[..count] {
                from = sets.join(from, neighbor, winding);
            }
        });
    }

    /// All the sweeps. A node begins with the parent `empty`. `fetch` reads what `add` will need.
    fn fill<Item: Copy>(
        &mut self,
        mut items: Vec<Item>,
        empty: i32,
        fetch: impl Fn(&Sets, Item) -> i32,
        mut add: impl FnMut(&mut Sets, Item),
    ) {
        let (total, mut members) = (items.len(), memory::with_capacity(self.vertices));
        for sweep in 0..self.count {
            members.clear();
            members.resize(self.nodes, Member { parent: empty, winding: 0 });
            members.resize(self.vertices, Member { parent: -1, winding: 0 });
            let largest = i32::from(empty != VACANT && self.nodes > 0);
            let mut sets = Sets { members, largest, wraps: false };
            let (is_complete, mut onset) = (sweep < self.complete, None);
            if is_complete {
                self.swept.largest[0] += largest as u64;
            }
            let (mut mark, mut next_mark) = (1, self.stride.min(total));
            for block in parallel::ranges(total, BLOCK) {
                parallel::checkpoint_at(block.end);
                for place in block.clone() {
                    items.swap(place, self.random.u32(place as u32..total as u32) as usize);
                }
                let fetched = items[block.clone()].iter().map(|&item| fetch(&sets, item));
                std::hint::black_box(fetched.fold(0, |all, one| all ^ one));
                for place in block {
                    add(&mut sets, items[place]);
                    if sets.wraps && onset.is_none() {
                        onset = Some(place as u32 + 1);
                    }
                    if is_complete && place + 1 == next_mark {
                        self.swept.largest[mark] += sets.largest as u64;
                        (mark, next_mark) = (mark + 1, total.min(next_mark + self.stride));
                    }
                }
                if sets.wraps && !is_complete {
                    break;
                }
            }
            self.swept.onsets.extend(onset);
            members = sets.members;
        }
    }
}

impl Sets {
    /// The root of a vertex's set, and the winding of the image of the vertex that is attached to it.
    #[inline]
    fn find(&mut self, mut vertex: u32) -> (u32, u32) {
        let mut total = 0u32;
        loop {
            let own = self.members[vertex as usize];
            if own.parent < 0 {
                return (vertex, total);
            }
            let above = self.members[own.parent as usize];
            if above.parent < 0 {
                return (own.parent as u32, total.wrapping_add(own.winding));
            }
            let winding = own.winding.wrapping_add(above.winding);
            self.members[vertex as usize] = Member { parent: above.parent, winding };
            (vertex, total) = (above.parent as u32, total.wrapping_add(winding));
        }
    }

    /// Links a vertex, of which `from` is what [`Sets::find`] gives, to an image of `to`. Gives what
    /// that would give afterwards.
    #[inline]
    fn join(&mut self, from: (u32, u32), to: u32, winding: u32) -> (u32, u32) {
        let ((root, near), (other, far)) = (from, self.find(to));
        let between = near.wrapping_add(winding).wrapping_sub(far);
        if root == other {
            self.wraps |= between != 0;
            return from;
        }
        let (own, theirs) =
            (self.members[root as usize].parent, self.members[other as usize].parent);
        let (upper, lower, winding, near) = match own <= theirs {
            true => (root, other, between, near),
            false => (other, root, between.wrapping_neg(), near.wrapping_sub(between)),
        };
        self.members[lower as usize] = Member { parent: upper as i32, winding };
        self.members[upper as usize].parent = own + theirs + 1;
        self.largest = self.largest.max(-2 - own - theirs);
        (upper, near)
    }
}
