//! The shortest link between each two sets, without looking at the pairs inside them.
//!
//! A droplet and a stray atom are joined at a cutoff that holds every pair of the droplet, which
//! a neighbour search would list. Here the atoms are halved again and again into boxes. Two boxes
//! that belong to one set are passed over whole, and so are two that lie further apart than the
//! shortest link known between their sets.

use std::collections::HashMap;

use crate::cluster::{Link, UnionFind};
use crate::model::vector::{add, dot, sub};
use crate::model::{Periodicity, Shift, Vec3};
use crate::{memory, parallel};

/// The most links that one search gives.
const MAX_GAPS: usize = 1 << 27;

/// An atom, moved into the cell.
#[derive(Clone, Copy)]
struct Point {
    position: Vec3,
    shift: Shift,
    atom: u32,
}

/// Some points that follow each other, and the place of their box.
#[derive(Clone, Copy)]
struct Branch {
    place: usize,
    first: usize,
    len: usize,
}

impl Branch {
    /// A branch of n points has 2n − 1 boxes: its own, then those of each half.
    fn halves(self) -> [Self; 2] {
        let Self { place, first, len } = self;
        let half = len / 2;
        [
            Self { place: place + 1, first, len: half },
            Self { place: place + 2 * half, first: first + half, len: len - half },
        ]
    }
}

/// The root of a set, and the image of a point that is attached to it.
type Member = (u32, Shift);

/// Atoms in nested boxes.
pub(super) struct Tree {
    points: Vec<Point>,
    /// The vertex of atom 0.
    first_vertex: u32,
    /// The lowest and the highest corner of each box.
    boxes: Vec<[Vec3; 2]>,
    /// For each box, the member that all its points are, up to the periods of its set.
    members: Vec<Option<Member>>,
}

impl Tree {
    /// The tree of one or more `atoms`.
    pub fn new(
        positions: &[Vec3],
        space: &Periodicity,
        atoms: impl Iterator<Item = u32>,
        first_vertex: u32,
    ) -> Self {
        let points = memory::gather(atoms.map(|atom| {
            let given = positions[atom as usize];
            let position = space.wrap_reduced(given);
            Point { position, shift: space.shift_of(sub(position, given)), atom }
        }));
        let len = 2 * points.len() - 1;
        let (boxes, members) = (memory::zeroed(len), memory::zeroed(len));
        let mut tree = Self { points, first_vertex, boxes, members };
        tree.divide(tree.trunk());
        tree
    }

    fn trunk(&self) -> Branch {
        Branch { place: 0, first: 0, len: self.points.len() }
    }

    fn divide(&mut self, branch: Branch) {
        if branch.len > 1 << 12 {
            parallel::checkpoint();
        }
        let points = &mut self.points[branch.first..][..branch.len];
        let [low, high] = points.iter().fold([points[0].position; 2], |[low, high], point| {
            let corner = |old: Vec3, pick: fn(f64, f64) -> f64| {
                std::array::from_fn(|k| pick(old[k], point.position[k]))
            };
            [corner(low, f64::min), corner(high, f64::max)]
        });
        self.boxes[branch.place] = [low, high];
        if branch.len > 1 {
            let widths = sub(high, low);
            let axis =
                (0..3).max_by(|&left, &right| widths[left].total_cmp(&widths[right])).unwrap_or(0);
            let along = |first: &Point, second: &Point| {
                first.position[axis].total_cmp(&second.position[axis])
            };
            points.select_nth_unstable_by(branch.len / 2, along);
            branch.halves().into_iter().for_each(|half| self.divide(half));
        }
    }

    /// Takes note of the `sets`, of which `roots` has the member that each vertex is.
    pub fn update(&mut self, sets: &UnionFind, roots: &[Member]) {
        self.classify(self.trunk(), sets, roots);
    }

    fn classify(&mut self, branch: Branch, sets: &UnionFind, roots: &[Member]) -> Option<Member> {
        let member = if branch.len == 1 {
            let point = self.points[branch.first];
            let (root, image) = roots[(self.first_vertex + point.atom) as usize];
            Some((root, sub(image, point.shift)))
        } else {
            let [one, other] = branch.halves().map(|half| self.classify(half, sets, roots));
            let alike = |(first, second): &(Member, Member)| {
                first == second
                    || (first.0 == second.0
                        && sets.periods(first.0).across(sub(first.1, second.1)) == [0; 3])
            };
            one.zip(other).filter(alike).map(|(one, _)| one)
        };
        self.members[branch.place] = member;
        member
    }
}

/// A squared length, and the link that has it.
pub(super) type Gap = (f64, Link);

/// For each way in which a link from `starts` to `ends` could change `sets`, the shortest such link
/// within `reach`. `None` if those are more than [`MAX_GAPS`].
pub(super) fn shortest(
    [starts, ends]: [&Tree; 2],
    space: &Periodicity,
    sets: &UnionFind,
    reach: f64,
) -> Option<Vec<Gap>> {
    let (shift, translation, gaps) = Default::default();
    let limit = reach * reach;
    let mut search = GapSearch { starts, ends, sets, limit, shift, translation, gaps, steps: 0 };
    for shift in space.shifts_within(reach) {
        (search.shift, search.translation) = (shift, space.translation(shift));
        search.visit(starts.trunk(), ends.trunk())?;
    }
    Some(memory::collect(search.gaps.into_values()))
}

/// The roots that a link joins, and what its shift adds to their periods. Of the links that agree
/// in these, only the shortest changes anything.
type Change = (u32, u32, [i128; 3]);

struct GapSearch<'a> {
    starts: &'a Tree,
    ends: &'a Tree,
    sets: &'a UnionFind,
    /// The largest squared length.
    limit: f64,
    /// The image of the ends that is being searched.
    shift: Shift,
    translation: Vec3,
    gaps: HashMap<Change, Gap>,
    steps: usize,
}

impl GapSearch<'_> {
    /// The squared distance between two boxes.
    fn distance(&mut self, start: Branch, end: Branch) -> f64 {
        self.steps += 1;
        if self.steps.is_multiple_of(1 << 16) {
            parallel::checkpoint();
        }
        let [low, high] = self.starts.boxes[start.place];
        let [near, far] = self.ends.boxes[end.place].map(|corner| add(corner, self.translation));
        let apart: Vec3 =
            std::array::from_fn(|k| (near[k] - high[k]).max(low[k] - far[k]).max(0.0));
        dot(apart, apart)
    }

    /// Halves two branches until each is one member of one set.
    fn visit(&mut self, start: Branch, end: Branch) -> Option<()> {
        if self.distance(start, end) > self.limit {
            return Some(());
        }
        match (self.starts.members[start.place], self.ends.members[end.place]) {
            (Some(from), Some(to)) => self.connect(start, end, self.change(from, to)),
            (from, to) if from.is_none() && (to.is_some() || start.len > end.len) => {
                start.halves().into_iter().try_for_each(|half| self.visit(half, end))
            }
            _ => end.halves().into_iter().try_for_each(|half| self.visit(start, half)),
        }
    }

    fn change(&self, (root, image): Member, (other_root, other_image): Member) -> Change {
        let mut periods = self.sets.periods(root);
        self.sets.periods(other_root).basis().iter().for_each(|&period| periods.add(period));
        (root, other_root, periods.across(sub(add(image, self.shift), other_image)))
    }

    fn connect(&mut self, start: Branch, end: Branch, change: Change) -> Option<()> {
        if change.0 == change.1 && change.2 == [0; 3] {
            return Some(());
        }
        let known = self.gaps.get(&change).map_or(self.limit.next_up(), |gap| gap.0);
        let mut best = (known, Link::default());
        let distance = self.distance(start, end);
        self.improve(&mut best, (distance, start, end));
        if best.0 < known {
            let _claim = memory::claim_entry(&self.gaps);
            self.gaps.insert(change, best);
        }
        (self.gaps.len() <= MAX_GAPS).then_some(())
    }

    /// Looks for a shorter link than `best` between two branches, nearer halves first.
    fn improve(&mut self, best: &mut Gap, (distance, start, end): (f64, Branch, Branch)) {
        if distance >= best.0 {
            return;
        }
        if start.len > 1 || end.len > 1 {
            let pairs = match start.len > end.len {
                true => start.halves().map(|half| (half, end)),
                false => end.halves().map(|half| (start, half)),
            };
            let [a, b] = pairs.map(|(start, end)| (self.distance(start, end), start, end));
            let in_order = if a.0 <= b.0 { [a, b] } else { [b, a] };
            return in_order.into_iter().for_each(|pair| self.improve(best, pair));
        }
        let (from, to) = (self.starts.points[start.first], self.ends.points[end.first]);
        let shift = sub(add(to.shift, self.shift), from.shift);
        if from.atom != to.atom || shift != [0; 3] {
            let (a, b) = (self.starts.first_vertex + from.atom, self.ends.first_vertex + to.atom);
            *best = (distance, Link { a, b, shift });
        }
    }
}
