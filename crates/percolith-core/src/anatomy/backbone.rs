//! The part of a network that is left when all that dangles is cut off.
//!
//! Call a vertex an *anchor* if it ends a link that closes a period, or touches a wall. A piece that
//! hangs by one vertex is finite, and leads nowhere, exactly if it holds no anchor. One depth-first
//! search from an anchor finds all such pieces.

use super::adjacency::Adjacency;
use super::net::plus;
use super::{Net, Walls};
use crate::model::Shift;
use crate::{memory, parallel};

const UNSEEN: u32 = 0;

/// The backbone, and how many loops the network has.
#[derive(Clone, Debug, PartialEq)]
pub struct Backbone {
    /// For each node, whether it is on a path that is endless both ways, or runs from wall to wall.
    pub flags: Vec<bool>,
    /// The share of the nodes that belong to an endless or crossing cluster, but not to the backbone.
    pub dangling_share: f64,
    /// For one cell: links − vertices + clusters of dimension 0.
    pub cycle_rank: u64,
}

/// What a walk through each cluster tells.
pub(super) struct Survey {
    /// The cluster of each vertex, known by its lowest one.
    pub clusters: Vec<u32>,
    /// Whether the vertex ends a link that closes a period.
    pub closes_period: Vec<bool>,
    /// The image of each vertex that the walk has come to.
    pub images: Vec<Shift>,
}

impl Survey {
    pub fn of(adjacency: &Adjacency) -> Self {
        let vertices = adjacency.vertices();
        let mut clusters = memory::collect(std::iter::repeat_n(u32::MAX, vertices));
        let (mut closes_period, mut images) = (memory::zeroed(vertices), memory::zeroed(vertices));
        let mut queue = memory::with_capacity(vertices);
        for first in 0..vertices as u32 {
            if clusters[first as usize] != u32::MAX {
                continue;
            }
            let mut turn = queue.len();
            clusters[first as usize] = first;
            queue.push(first);
            while let Some(&vertex) = queue.get(turn) {
                turn += 1;
                parallel::checkpoint_at(turn);
                for next in adjacency.of(vertex) {
                    let image = plus(images[vertex as usize], next.shift);
                    if clusters[next.vertex as usize] == u32::MAX {
                        (clusters[next.vertex as usize], images[next.vertex as usize]) =
                            (first, image);
                        queue.push(next.vertex);
                    } else if images[next.vertex as usize] != image {
                        closes_period[vertex as usize] = true;
                    }
                }
            }
        }
        Self { clusters, closes_period, images }
    }

    /// For each vertex, whether its cluster has one that passes `test`.
    pub fn spread(&self, test: impl Fn(usize) -> bool) -> Vec<bool> {
        let mut has_one = memory::zeroed::<bool>(self.clusters.len());
        let passing = (0..self.clusters.len()).filter(|&vertex| test(vertex));
        passing.for_each(|vertex| has_one[self.clusters[vertex] as usize] = true);
        memory::collect(self.clusters.iter().map(|&cluster| has_one[cluster as usize]))
    }
}

impl Backbone {
    /// The backbone of a network. With several pairs of walls, a path between any pair counts.
    pub fn of(net: &Net<'_>) -> Self {
        let links = net.distinct_links();
        let adjacency = Adjacency::new(net.vertices(), &links);
        let survey = Survey::of(&adjacency);
        let wraps = survey.spread(|vertex| survey.closes_period[vertex]);
        let is_finite_cluster =
            |&vertex: &usize| survey.clusters[vertex] == vertex as u32 && !wraps[vertex];
        let finite_clusters = (0..net.vertices()).filter(is_finite_cluster).count();
        let cycle_rank = (links.len() + finite_clusters - net.vertices()) as u64;

        let mut parts = Vec::new();
        for walls in Walls::all_of(net) {
            let [low, high] =
                [0, 1].map(|side| survey.spread(|vertex| walls.touches(vertex)[side]));
            let crosses = memory::collect(low.iter().zip(high).map(|(low, high)| low & high));
            let is_anchor = |vertex: usize| {
                crosses[vertex]
                    && (survey.closes_period[vertex] || walls.touches(vertex).contains(&true))
            };
            parts.push((anchored(&adjacency, is_anchor), crosses));
        }
        if parts.is_empty() {
            parts.push((anchored(&adjacency, |vertex| survey.closes_period[vertex]), wraps));
        }
        let flags =
            memory::collect((0..net.nodes()).map(|node| parts.iter().any(|part| part.0[node])));
        let dangles = |&node: &usize| !flags[node] && parts.iter().any(|part| part.1[node]);
        let dangling = (0..net.nodes()).filter(dangles).count();
        Self { flags, dangling_share: dangling as f64 / net.nodes().max(1) as f64, cycle_rank }
    }

    /// The share of the nodes that are in it.
    pub fn share(&self) -> f64 {
        self.flags.iter().filter(|&&flag| flag).count() as f64 / self.flags.len().max(1) as f64
    }
}

/// A vertex on the path of the depth-first search.
struct Visit {
    vertex: u32,
    /// How many of its neighbours are done.
    done: u32,
    /// The earliest turn of a vertex to which it, or one below it, is linked.
    reach: u32,
    /// Whether it, or one below it, is an anchor.
    is_anchored: bool,
    /// How many vertices were kept when it was met.
    kept_before: u32,
}

/// For each vertex, whether it is an anchor or cannot be parted from all anchors by taking out one.
pub(super) fn anchored(adjacency: &Adjacency, is_anchor: impl Fn(usize) -> bool) -> Vec<bool> {
    let mut turns = memory::zeroed::<u32>(adjacency.vertices());
    let (mut kept, mut path, mut turn) = (Vec::new(), Vec::<Visit>::new(), UNSEEN);
    for root in (0..adjacency.vertices()).filter(|&vertex| is_anchor(vertex)) {
        let mut entering = (turns[root] == UNSEEN).then_some(root as u32);
        loop {
            if let Some(vertex) = entering.take() {
                turn += 1;
                parallel::checkpoint_at(turn as usize);
                turns[vertex as usize] = turn;
                let (is_anchored, kept_before) = (is_anchor(vertex as usize), kept.len() as u32);
                memory::push(
                    &mut path,
                    Visit { vertex, done: 0, reach: turn, is_anchored, kept_before },
                );
                memory::push(&mut kept, vertex);
            }
            let Some(visit) = path.last_mut() else { break };
            if let Some(next) = adjacency.of(visit.vertex).get(visit.done as usize) {
                visit.done += 1;
                match turns[next.vertex as usize] {
                    UNSEEN => entering = Some(next.vertex),
                    earlier => visit.reach = visit.reach.min(earlier),
                }
            } else if let (Some(child), Some(parent)) = (path.pop(), path.last_mut()) {
                if !child.is_anchored && child.reach >= turns[parent.vertex as usize] {
                    kept.truncate(child.kept_before as usize);
                }
                parent.reach = parent.reach.min(child.reach);
                parent.is_anchored |= child.is_anchored;
            }
        }
    }
    let mut flags = memory::zeroed::<bool>(adjacency.vertices());
    kept.into_iter().for_each(|vertex| flags[vertex as usize] = true);
    flags
}
