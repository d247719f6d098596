//! The observables of one frame and one connectivity.

use serde::{Deserialize, Serialize};

use super::Clusters;
use crate::error::choose;
use crate::{Error, Result, memory};

/// A number that describes the clusters of one frame. It is 0 where no cluster contributes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Observable {
    /// Nodes in clusters, over N.
    Concentration,
    /// Σs² / Σs over finite clusters.
    AverageClusterSize,
    /// The largest size of all.
    LargestClusterSize,
    /// The largest finite size.
    SpanningClusterSize,
    /// √(Σ2R²s² / Σs²) over finite clusters.
    CorrelationLength,
    /// The largest percolating size, over N or over the nodes in clusters.
    OrderParameter,
    /// 1 if a cluster percolates.
    PercolationProbability,
}

impl Observable {
    /// Each observable with the stem of its file.
    pub const ALL: [(&str, Self); 7] = [
        ("concentrations", Self::Concentration),
        ("average_cluster_size", Self::AverageClusterSize),
        ("largest_cluster_size", Self::LargestClusterSize),
        ("spanning_cluster_size", Self::SpanningClusterSize),
        ("correlation_length", Self::CorrelationLength),
        ("order_parameter", Self::OrderParameter),
        ("percolation_probability", Self::PercolationProbability),
    ];

    /// The observable with this file stem.
    pub fn named(stem: &str) -> Result<Self> {
        choose("the observable", stem, &Self::ALL)
    }
}

/// What counts as percolating, and how the order parameter is normalised.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Percolation {
    dimension: Option<u8>,
    over_clustered: bool,
}

impl Percolation {
    /// A cluster percolates from `dimension` on, or else from the number of periodic axes. `norm` is
    /// `all` (the order parameter is over N) or `clustered`.
    pub fn new(dimension: Option<i64>, norm: &str) -> Result<Self> {
        let dimension = dimension.map(|dimension| match dimension {
            1..=3 => Ok(dimension as u8),
            _ => Err(Error::settings(format!(
                "percolation_dimension must be 1, 2 or 3, not {dimension}"
            ))),
        });
        Ok(Self {
            dimension: dimension.transpose()?,
            over_clustered: choose(
                "order_parameter_norm",
                norm,
                &[("all", false), ("clustered", true)],
            )?,
        })
    }

    /// The lowest dimension that percolates in a space with this many periodic axes.
    pub fn threshold(&self, periodic_axes: u8) -> u8 {
        self.dimension.unwrap_or(periodic_axes.max(1))
    }
}

/// The finite clusters of one size.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct SizeClass {
    /// Their size.
    pub size: u32,
    /// Their number.
    pub count: u64,
    /// Their mean radius of gyration.
    pub radius: f64,
    /// The sum of the squared deviations from that mean.
    pub spread: f64,
}

impl SizeClass {
    /// Takes in other clusters of the same size.
    pub(super) fn merge(&mut self, other: &Self) {
        let gap = other.radius - self.radius;
        let share = other.count as f64 / (self.count + other.count) as f64;
        self.spread += other.spread + gap * gap * self.count as f64 * share;
        self.radius += gap * share;
        self.count += other.count;
    }
}

/// All that the analyzers need to know about the clusters of one frame and one connectivity.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Summary {
    values: [f64; Observable::ALL.len()],
    classes: Vec<SizeClass>,
}

impl Summary {
    /// The summary of `clusters`.
    pub fn of(clusters: &Clusters, percolation: Percolation) -> Self {
        let threshold = percolation.threshold(clusters.space().dimension());
        let shapes = clusters.shapes_below(threshold);
        let rows = clusters.sizes().iter().zip(clusters.dimensions()).zip(&shapes.radii);
        let rows =
            rows.map(|((&size, &dimension), &radius)| (size, dimension >= threshold, radius));
        Self::of_rows(rows, clusters.node_count(), percolation)
    }

    /// The summary of clusters among `nodes` nodes, each given as (size, percolates, radius).
    pub fn of_rows(
        rows: impl Iterator<Item = (u32, bool, f64)>,
        nodes: usize,
        percolation: Percolation,
    ) -> Self {
        let (mut clustered, mut percolating) = (0.0, 0.0_f64);
        let _claim = memory::claim(32 * rows.size_hint().0);
        let mut finite = Vec::with_capacity(rows.size_hint().0);
        for (size, percolates, radius) in rows {
            clustered += f64::from(size);
            if percolates {
                percolating = percolating.max(size.into())
            } else {
                finite.push((size, radius))
            }
        }
        finite.sort_by_key(|&(size, _)| std::cmp::Reverse(size));

        let (mut first, mut second, mut weighted) = (0.0, 0.0, 0.0);
        let mut classes = Vec::new();
        for same in finite.chunk_by(|a, b| a.0 == b.0) {
            let (size, count) = (f64::from(same[0].0), same.len() as f64);
            let radius = same.iter().map(|(_, radius)| radius).sum::<f64>() / count;
            let spread = same.iter().map(|(_, own)| (own - radius).powi(2)).sum::<f64>();
            first += count * size;
            second += count * size * size;
            weighted += 2.0 * (spread + count * radius * radius) * size * size;
            classes.push(SizeClass { size: same[0].0, count: same.len() as u64, radius, spread });
        }
        classes.shrink_to_fit();

        let ratio = |above: f64, below: f64| if below > 0.0 { above / below } else { 0.0 };
        let largest_finite = classes.first().map_or(0.0, |class| f64::from(class.size));
        let values = Observable::ALL.map(|(_, observable)| match observable {
            Observable::Concentration => ratio(clustered, nodes as f64),
            Observable::AverageClusterSize => ratio(second, first),
            Observable::LargestClusterSize => percolating.max(largest_finite),
            Observable::SpanningClusterSize => largest_finite,
            Observable::CorrelationLength => ratio(weighted, second).sqrt(),
            Observable::OrderParameter if percolation.over_clustered => {
                ratio(percolating, clustered)
            }
            Observable::OrderParameter => ratio(percolating, nodes as f64),
            Observable::PercolationProbability => f64::from(percolating > 0.0),
        });
        Self { values, classes }
    }

    /// The value of an observable.
    pub fn value(&self, observable: Observable) -> f64 {
        self.values[observable as usize]
    }

    /// The finite clusters by size, largest first.
    pub fn classes(&self) -> &[SizeClass] {
        &self.classes
    }
}
