//! The ways of forming clusters from the distances among frames.

use kodama::Method as Linkage;

use crate::actions::analyses::likeness::Triangle;
use crate::actions::args::Args;
use crate::actions::data::Format;
use crate::sets::UnionFind;
use crate::{Error, Result, memory, parallel};

pub(super) enum Method {
    /// Merges the nearest clusters until so many are left, or all are farther apart than `epsilon`.
    Hierarchy { linkage: Linkage, clusters: usize, epsilon: f64 },
    /// Joins the frames that have at least `least` others within `epsilon`, and those others.
    Density { least: usize, epsilon: f64, to_frames: bool },
}

impl Method {
    pub fn parse(args: &mut Args) -> Result<Self> {
        let by_density = args.choice(&[("hieragglo", false), ("dbscan", true)])? == Some(true);
        let epsilon = args.positive("epsilon")?;
        args.refuse_unsupported()?;
        if by_density {
            let to_frames = args.choice(&[("sievetoframe", true), ("sievetocentroid", false)])?;
            let (Some(least), Some(epsilon)) = (args.number("minpoints")?, epsilon) else {
                return Err(Error::settings("dbscan needs minpoints and epsilon"));
            };
            return Ok(Self::Density { least, epsilon, to_frames: to_frames == Some(true) });
        }
        let linkages = [
            ("linkage", Linkage::Single),
            ("averagelinkage", Linkage::Average),
            ("complete", Linkage::Complete),
        ];
        let linkage = args.choice(&linkages)?.unwrap_or(Linkage::Average);
        let clusters = args.number("clusters")?.unwrap_or(if epsilon.is_some() { 1 } else { 10 });
        Ok(Self::Hierarchy { linkage, clusters, epsilon: epsilon.unwrap_or(f64::MAX) })
    }

    /// Its line in the file of `info`.
    pub fn describe(&self) -> String {
        let general = |number: f64| Format::general(0, 6).show(number);
        match *self {
            Self::Hierarchy { linkage, clusters, epsilon } => {
                let (name, epsilon) = (format!("{linkage:?}").to_lowercase(), general(epsilon));
                format!("HierAgglo linkage {name}-linkage nclusters {clusters} epsilon {epsilon}")
            }
            Self::Density { least, epsilon, to_frames } => {
                let (epsilon, to_centroid) = (general(epsilon), u8::from(!to_frames));
                format!("DBSCAN minpoints {least} epsilon {epsilon} sieveToCentroid {to_centroid}")
            }
        }
    }

    /// For each frame, a number below their count that it shares with its cluster; `None` for noise.
    /// Also the distance of each merge that was tried.
    pub fn labels(&self, distances: &Triangle) -> (Vec<Option<usize>>, Vec<f64>) {
        match *self {
            Self::Hierarchy { linkage, clusters, epsilon } => {
                merged(distances, linkage, clusters, epsilon)
            }
            Self::Density { least, epsilon, .. } => (dense(distances, least, epsilon), vec![]),
        }
    }
}

fn merged(
    distances: &Triangle,
    linkage: Linkage,
    clusters: usize,
    epsilon: f64,
) -> (Vec<Option<usize>>, Vec<f64>) {
    let len = distances.len;
    let tree =
        kodama::linkage(&mut memory::collect(distances.values.iter().copied()), len, linkage);
    // The tree numbers each merged cluster anew; one of its frames stands for it here.
    let (mut sets, mut members) = (UnionFind::new(len), (0..len as u32).collect::<Vec<_>>());
    let mut heights = vec![];
    for step in tree.steps().iter().take(len.saturating_sub(clusters)) {
        heights.push(f64::from(step.dissimilarity));
        if f64::from(step.dissimilarity) > epsilon {
            break;
        }
        members.push(sets.join(members[step.cluster1], members[step.cluster2], [0; 3]).root);
    }
    (sets.into_roots().into_iter().map(|(root, _)| Some(root as usize)).collect(), heights)
}

fn dense(distances: &Triangle, least: usize, epsilon: f64) -> Vec<Option<usize>> {
    let len = distances.len;
    let near = |frame: usize| {
        let later = (frame + 1..).zip(distances.after(frame));
        later.filter(move |(_, gap)| f64::from(**gap) < epsilon).map(|(other, _)| other)
    };
    let mut counts = vec![0; len];
    for frame in 0..len {
        parallel::checkpoint();
        near(frame).for_each(|other| [frame, other].into_iter().for_each(|end| counts[end] += 1));
    }
    let (mut labels, mut waiting) = (vec![None; len], (0..len).collect::<Vec<_>>());
    for seed in (0..len).filter(|&seed| counts[seed] >= least) {
        let mut cores = if labels[seed].is_none() { vec![seed] } else { continue };
        // As in the first DBSCAN, a cluster takes the neighbours of its seed from any other.
        (0..len)
            .filter(|&other| distances.get(seed, other) < epsilon)
            .for_each(|other| labels[other] = Some(seed));
        while let Some(core) = cores.pop() {
            parallel::checkpoint();
            waiting.retain(|&other| {
                let joins = distances.get(core, other) < epsilon;
                if joins {
                    labels[other] = Some(seed);
                    cores.extend((counts[other] >= least).then_some(other));
                }
                !joins
            });
        }
    }
    labels
}
