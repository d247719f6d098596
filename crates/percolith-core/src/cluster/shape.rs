//! Unwrapping, centres and radii of gyration.
//!
//! A cluster that does not wrap has one unwrapping, which union-find gives for free. One that wraps
//! has many; the one that counts is breadth-first from its lowest atom, with each node's links in
//! ascending (atom, shift). That walk is made only when its result is asked for.

use std::borrow::Cow;

use serde::{Deserialize, Serialize};

use super::clusters::OUTSIDE;
use super::{Clusters, Link};
use crate::model::vector::{add, dot, scale, sub};
use crate::model::{Periodicity, Shift, Vec3};
use crate::{memory, parallel};

/// Sums over points, taken from the first of them so that no digits cancel.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Moments {
    count: f64,
    first: Vec3,
    sum: Vec3,
    squares: f64,
}

impl Moments {
    /// The moments of `count` groups, given the group and the position of each site. Each task sums
    /// a range of groups in the order of the sites, so the sums do not depend on the tasks.
    pub fn of_groups(
        groups: &[i32],
        count: usize,
        position: impl Fn(u32) -> Vec3 + Sync,
    ) -> Vec<Self> {
        let mut moments = parallel::tabulate(count, |_| Self::default());
        let share = count.div_ceil(4).max(1 << 14);
        parallel::map(moments.chunks_mut(share).zip((0..).step_by(share)), |(part, first)| {
            for (&group, site) in groups.iter().zip(0..) {
                // A group below `first` wraps to a huge index, so one test checks both ends.
                if let Some(moments) = part.get_mut((group - first) as u32 as usize) {
                    moments.add(position(site));
                }
            }
        });
        moments
    }

    #[inline]
    pub fn add(&mut self, point: Vec3) {
        if self.count == 0.0 {
            self.first = point;
        }
        let relative = sub(point, self.first);
        self.count += 1.0;
        self.sum = add(self.sum, relative);
        self.squares += dot(relative, relative);
    }

    fn center(&self) -> Vec3 {
        add(self.first, scale(self.sum, 1.0 / self.count))
    }

    fn radius(&self) -> f64 {
        ((self.squares - dot(self.sum, self.sum) / self.count) / self.count).max(0.0).sqrt()
    }
}

/// The centre, inside the cell, and the radius of gyration of each cluster.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Shapes {
    centers: Vec<Vec3>,
    pub radii: Vec<f64>,
}

impl Shapes {
    /// The shapes of `moments[index]` for each index in `order`.
    pub fn new(moments: Vec<Moments>, order: &[u32], space: &Periodicity) -> Self {
        // A loop that only reorders keeps many more cache misses in flight than one that computes.
        let centers =
            parallel::tabulate(moments.len(), |cluster| space.wrap(moments[cluster].center()));
        let radii = parallel::tabulate(moments.len(), |cluster| moments[cluster].radius());
        drop(moments);
        Self { centers: parallel::take(&centers, order), radii: parallel::take(&radii, order) }
    }

    /// Those of some clusters.
    pub fn take(&self, clusters: &[u32]) -> Self {
        Self {
            centers: parallel::take(&self.centers, clusters),
            radii: parallel::take(&self.radii, clusters),
        }
    }
}

/// The nodes of all clusters, each cluster in one piece with its centre inside the cell.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Unwrapped {
    /// The atoms, cluster by cluster and ascending within each.
    pub atoms: Vec<u32>,
    /// Their positions.
    pub positions: Vec<Vec3>,
}

impl Clusters {
    /// The unweighted centre of each cluster, inside the cell.
    pub fn centers(&self) -> &[Vec3] {
        &self.shapes().centers
    }

    /// The unweighted radius of gyration of each cluster.
    pub fn gyration_radii(&self) -> &[f64] {
        &self.shapes().radii
    }

    /// The unwrapped positions of every cluster's nodes.
    pub fn unwrapped(&self) -> Unwrapped {
        let len = self.sizes().iter().map(|&size| size as usize).sum();
        let mut unwrapped =
            Unwrapped { atoms: memory::with_capacity(len), positions: memory::with_capacity(len) };
        self.walk(
            |_| true,
            |_, members, moments| {
                let center = moments.center();
                let into_cell = sub(self.space().wrap(center), center);
                members.sort_unstable_by_key(|&(atom, _)| atom);
                unwrapped.atoms.extend(members.iter().map(|&(atom, _)| atom));
                unwrapped
                    .positions
                    .extend(members.iter().map(|&(_, position)| add(position, into_cell)));
            },
        );
        unwrapped
    }

    fn shapes(&self) -> &Shapes {
        if let Some(shapes) = self.all_shapes.get() {
            return shapes;
        }
        match self.shapes_below(u8::MAX) {
            Cow::Borrowed(shapes) => shapes,
            Cow::Owned(shapes) => self.all_shapes.get_or_init(|| shapes),
        }
    }

    /// Shapes that are right for the clusters of a lower dimension than `limit`.
    pub(super) fn shapes_below(&self, limit: u8) -> Cow<'_, Shapes> {
        let needs_walk = |dimension: &u8| (1..limit).contains(dimension);
        let mut shapes = Cow::Borrowed(&self.compact_shapes);
        if self.dimensions().iter().any(needs_walk) {
            let _claim = memory::claim(32 * self.len());
            let Shapes { centers, radii } = shapes.to_mut();
            self.walk(
                |cluster| needs_walk(&self.dimensions()[cluster]),
                |cluster, _, moments| {
                    centers[cluster] = self.space().wrap(moments.center());
                    radii[cluster] = moments.radius();
                },
            );
        }
        shapes
    }

    /// Unwraps each `wanted` cluster and gives `visit` its index, its atoms with their positions, and
    /// their moments.
    fn walk(
        &self,
        wanted: impl Fn(usize) -> bool,
        mut visit: impl FnMut(usize, &mut [(u32, Vec3)], Moments),
    ) {
        let sites = &self.nodes.sites;
        let _claim = memory::claim(24 * sites.len() + 48 * self.len());
        let is_wanted: Vec<bool> = [false].into_iter().chain((0..self.len()).map(wanted)).collect();

        // Number the wanted nodes, so that the rest of the walk costs nothing for the others.
        let mut site_of = Vec::new();
        let mut number_of = memory::collect(std::iter::repeat_n(u32::MAX, sites.len()));
        let mut origins = Vec::new();
        for (&label, site) in self.site_labels.iter().zip(0..) {
            if is_wanted[(label - OUTSIDE) as usize] {
                number_of[site as usize] = site_of.len() as u32;
                if sites.atom(site) == self.roots()[label as usize] {
                    origins.push((label as usize, site_of.len() as u32));
                }
                site_of.push(site);
            }
        }
        origins.sort_unstable();
        let number = |site: u32| number_of[site as usize];
        let inner = Steps::new(site_of.len(), || {
            let links = self.links.inner().filter(|link| number(link[0]) != u32::MAX);
            links.map(|[first, second]| {
                [(number(first), number(second)), (number(second), number(first))]
            })
        });
        let crossing = Steps::new(site_of.len(), || {
            let links = self.links.crossing().filter(|link| number(link.a) != u32::MAX);
            let step = |Link { a, b, shift }| (number(a), (number(b), shift));
            links.map(move |link| [step(link), step(link.reversed())])
        });

        let atom = |node: u32| sites.atom(site_of[node as usize]);
        let mut seen = vec![false; site_of.len()];
        let mut queue: Vec<(u32, Shift)> = Vec::new();
        let (mut members, mut steps, mut pairs) = (Vec::new(), Vec::new(), Vec::new());
        let mut visits = 0usize;
        for (cluster, origin) in origins {
            let mut moments = Moments::default();
            seen[origin as usize] = true;
            queue.clear();
            members.clear();
            let size = self.sizes()[cluster] as usize;
            memory::reserve(&mut queue, size);
            memory::reserve(&mut members, size);
            // Any links unwrap a cluster that does not wrap, those of a skeleton too.
            let dense = self.dense.as_ref().filter(|_| self.dimensions()[cluster] > 0);
            queue.push((origin, [0; 3]));
            while let Some(&(node, image)) = queue.get(members.len()) {
                let position =
                    add(sites.position(site_of[node as usize]), self.space().translation(image));
                moments.add(position);
                members.push((atom(node), position));
                let is_new = |&(next, _): &(u32, Shift)| !seen[next as usize];
                visits += 1;
                if dense.is_some() || visits.is_multiple_of(1 << 12) {
                    parallel::checkpoint();
                }
                let mut take = |step| memory::push(&mut steps, step);
                match dense {
                    _ if queue.len() == size => {}
                    Some(dense) => (dense.of_node(sites, site_of[node as usize], &mut pairs))
                        .filter(|link| self.site_labels[link.b as usize] == cluster as i32)
                        .map(|link| (number(link.b), link.shift))
                        .filter(is_new)
                        .for_each(take),
                    None => {
                        inner
                            .from(node)
                            .map(|next| (next, [0; 3]))
                            .filter(is_new)
                            .for_each(&mut take);
                        crossing.from(node).filter(is_new).for_each(take);
                    }
                }
                steps.sort_unstable_by_key(|&(next, shift)| (atom(next), shift));
                for (next, shift) in steps.drain(..) {
                    if !std::mem::replace(&mut seen[next as usize], true) {
                        queue.push((next, add(image, shift)));
                    }
                }
            }
            visit(cluster, &mut members, moments);
        }
    }
}

/// The steps that lead away from each node.
struct Steps<T> {
    starts: Vec<usize>,
    steps: Vec<T>,
}

impl<T: Copy + Default> Steps<T> {
    /// `links` gives each link as a step from either end, with the node that it starts at.
    fn new<I: Iterator<Item = [(u32, T); 2]>>(nodes: usize, links: impl Fn() -> I) -> Self {
        let mut starts = memory::zeroed(nodes + 1);
        let cursors = &mut starts[1..];
        links().flatten().for_each(|(node, _)| cursors[node as usize] += 1);
        let mut steps = memory::zeroed(cursors.iter().sum());
        memory::counts_to_starts(cursors, 0);
        links().flatten().for_each(|(node, step)| {
            steps[cursors[node as usize]] = step;
            cursors[node as usize] += 1;
        });
        Self { starts, steps }
    }

    fn from(&self, node: u32) -> impl Iterator<Item = T> {
        self.steps[self.starts[node as usize]..self.starts[node as usize + 1]].iter().copied()
    }
}
