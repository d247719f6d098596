//! The clusters of some frames, and the numbers that describe them.

use kodama::Method as Linkage;

use super::methods::Method;
use crate::Result;
use crate::actions::analyses::likeness::{Space, Triangle};
use crate::parallel;

pub(super) struct Cluster {
    /// Its frames in order, counted from 0.
    pub frames: Vec<usize>,
    /// Those of them that passed the sieve, by their places in the sample.
    pub sampled: Vec<usize>,
    pub representative: usize,
    /// The mean distance of its frames from the centroid.
    pub radius: f64,
    /// The mean distance from the other clusters.
    pub apart: f64,
}

/// The clusters, the largest first.
pub(super) struct Grouping {
    pub clusters: Vec<Cluster>,
    /// The cluster of each frame.
    pub labels: Vec<Option<usize>>,
    /// The frames that passed the sieve, and the distances among them.
    pub sample: Vec<usize>,
    pub distances: Triangle,
    /// The distance of each merge.
    pub heights: Vec<f64>,
    pub davies_bouldin: f64,
    /// The pseudo-F statistic and the share of the squares that the clusters explain, if there are
    /// several.
    pub explained: Option<[f64; 2]>,
}

/// The mean of some numbers; 0 of none.
pub(super) fn mean(values: impl Iterator<Item = f64>) -> f64 {
    let (sum, count) =
        values.fold((0.0, 0.0_f64), |(sum, count), value| (sum + value, count + 1.0));
    sum / count.max(1.0)
}

/// The first place of the least value, and that value.
fn least(values: impl Iterator<Item = f64>) -> Option<(usize, f64)> {
    values.enumerate().min_by(|a, b| a.1.total_cmp(&b.1))
}

/// The frames that have each label, in the order of their first frames.
fn members(labels: impl Iterator<Item = (usize, Option<usize>)>) -> Vec<Vec<usize>> {
    let mut members = indexmap::IndexMap::<usize, Vec<usize>>::new();
    for (frame, label) in labels {
        label.inspect(|&label| members.entry(label).or_default().push(frame));
    }
    members.into_values().collect()
}

impl Grouping {
    /// Clusters the `sample` of the points, and then gives each other point to the nearest cluster.
    /// A representative lies nearest to the centroid if `central`, else to all other frames.
    pub fn find<S: Space>(
        space: &S,
        points: &[S::Point],
        (method, central): (&Method, bool),
        sample: Vec<usize>,
    ) -> Result<Self> {
        let pick =
            |frames: &[usize]| frames.iter().map(|&frame| &points[frame]).collect::<Vec<_>>();
        let centroids =
            |groups: &[Vec<usize>]| parallel::map(groups, |frames| space.centroid(&pick(frames)));
        let distances = Triangle::of(space, &pick(&sample))?;
        let (labels, heights) = method.labels(&distances);
        let mut groups = members(sample.iter().copied().zip(labels));
        if sample.len() < points.len() {
            let middles = centroids(&groups);
            let others: Vec<_> =
                (0..points.len()).filter(|frame| sample.binary_search(frame).is_err()).collect();
            let homes = parallel::map(&others, |&frame| {
                let from = |other: &S::Point| space.distance(&points[frame], other);
                let (home, gap) = least(middles.iter().map(from))?;
                let Method::Density { epsilon, to_frames, .. } = *method else { return Some(home) };
                let near = |&other: &usize| from(&points[other]) < epsilon;
                (gap < epsilon || (to_frames && groups[home].iter().any(near))).then_some(home)
            });
            for (frame, home) in others.into_iter().zip(homes) {
                home.inspect(|&home| groups[home].push(frame));
            }
            groups.iter_mut().for_each(|frames| frames.sort_unstable());
        }
        groups.sort_by_key(|frames| std::cmp::Reverse(frames.len()));

        let middles = centroids(&groups);
        let mut labels = vec![None; points.len()];
        let (mut clusters, mut within) = (vec![], 0.0);
        for (label, (frames, middle)) in groups.into_iter().zip(&middles).enumerate() {
            frames.iter().for_each(|&frame| labels[frame] = Some(label));
            let sampled: Vec<_> =
                frames.iter().filter_map(|frame| sample.binary_search(frame).ok()).collect();
            let gaps = parallel::map(&frames, |&frame| space.distance(&points[frame], middle));
            within += gaps.iter().map(|gap| gap * gap).sum::<f64>();
            let between = |a: usize, b: usize| match sample.len() == points.len() {
                true => distances.get(a, b),
                false if a == b => 0.0,
                false => space.distance(&points[a.min(b)], &points[a.max(b)]),
            };
            let sum_from = |&frame: &usize| {
                parallel::checkpoint();
                frames.iter().map(|&other| between(frame, other)).sum()
            };
            let scores = if central { gaps.clone() } else { parallel::map(&frames, sum_from) };
            let representative = frames[least(scores.into_iter()).map_or(0, |best| best.0)];
            let radius = mean(gaps.into_iter());
            clusters.push(Cluster { frames, sampled, representative, radius, apart: 0.0 });
        }

        let count = clusters.len();
        let others = |label: usize| (0..count).filter(move |&other| other != label);
        let scores = parallel::map(0..count, |a| {
            let gaps: Vec<f64> =
                others(a).map(|b| space.distance(&middles[a], &middles[b])).collect();
            let radii = others(a).map(|b| clusters[a].radius + clusters[b].radius);
            let overlap = radii.zip(&gaps).map(|(radii, gap)| radii / gap).fold(0.0, f64::max);
            let apart = match *method {
                Method::Hierarchy { linkage, .. } => {
                    mean(others(a).map(|b| link(&distances, linkage, &clusters[a], &clusters[b])))
                }
                Method::Density { .. } => mean(gaps.into_iter()),
            };
            (overlap, apart)
        });
        clusters.iter_mut().zip(&scores).for_each(|(cluster, score)| cluster.apart = score.1);
        let explained = (count > 1).then(|| {
            let all = (0..points.len()).filter(|&frame| labels[frame].is_some());
            let all = pick(&all.collect::<Vec<_>>());
            let middle = space.centroid(&all);
            let total: f64 = all.iter().map(|point| space.distance(point, &middle).powi(2)).sum();
            let freedom = (all.len() - count) as f64 / (count - 1) as f64;
            [(total - within) / within * freedom, (total - within) / total]
        });
        let davies_bouldin = mean(scores.iter().map(|score| score.0));
        Ok(Self { clusters, labels, sample, distances, heights, davies_bouldin, explained })
    }

    /// The mean and the deviation of the distances among the sampled frames of a cluster.
    pub fn spread(&self, Cluster { sampled, .. }: &Cluster) -> (f64, f64) {
        let gaps = || {
            let rows = sampled.iter().enumerate();
            rows.flat_map(|(k, &a)| sampled[k + 1..].iter().map(move |&b| self.distances.get(a, b)))
        };
        let average = mean(gaps());
        (average, mean(gaps().map(|gap| (gap - average).powi(2))).sqrt())
    }

    /// The silhouette of each sampled frame of a cluster, in ascending order.
    pub fn silhouettes(&self, label: usize) -> Vec<f64> {
        let mut values = parallel::map(&self.clusters[label].sampled, |&frame| {
            let from = |cluster: &Cluster| {
                let others = cluster.sampled.iter().filter(|&&other| other != frame);
                mean(others.map(|&other| self.distances.get(frame, other)))
            };
            let others = self.clusters.iter().enumerate().filter(|&(other, _)| other != label);
            let (inside, nearest) =
                (from(&self.clusters[label]), least(others.map(|(_, other)| from(other))));
            nearest.map_or(0.0, |(_, nearest)| (nearest - inside) / nearest.max(inside))
        });
        values.sort_by(f64::total_cmp);
        values
    }
}

/// The distance between two clusters by this linkage.
fn link(distances: &Triangle, linkage: Linkage, a: &Cluster, b: &Cluster) -> f64 {
    let gaps = a
        .sampled
        .iter()
        .flat_map(|&inside| b.sampled.iter().map(move |&other| distances.get(inside, other)));
    match linkage {
        Linkage::Single => gaps.fold(f64::INFINITY, f64::min),
        Linkage::Complete => gaps.fold(0.0, f64::max),
        _ => mean(gaps),
    }
}
