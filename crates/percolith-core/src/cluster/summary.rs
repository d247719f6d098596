//! The observables of one frame and one connectivity.

use serde::{Deserialize, Serialize};

use super::{Clusters, Linker};
use crate::error::choose;
use crate::record::{Bin, Distribution, Output, Record, Shape, Tally, Value};
use crate::{Error, Result, memory};

/// The name of the histogram of the finite clusters' sizes, which also has their radii.
const SIZES: &str = "cluster_sizes";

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

    /// The stem of its file, which is its name in a record.
    pub fn stem(self) -> &'static str {
        Self::ALL[self as usize].0
    }

    fn output(self) -> Output {
        let (title, unit) = match self {
            Self::Concentration => ("concentration", ""),
            Self::AverageClusterSize => ("average size", ""),
            Self::LargestClusterSize => ("largest", ""),
            Self::SpanningClusterSize => ("largest finite", ""),
            Self::CorrelationLength => ("ξ", "Å"),
            Self::OrderParameter => ("P∞", ""),
            Self::PercolationProbability => ("percolates", ""),
        };
        Output::new(Shape::Scalar, self.stem(), title).in_unit(unit)
    }
}

/// What counts as percolating, and how the order parameter is normalised.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Percolation {
    dimension: Option<u8>,
    over_clustered: bool,
    #[serde(default)]
    by_directions: bool,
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
            by_directions: false,
        })
    }

    /// If `is_on`, the percolation probability counts the axes along which a cluster wraps in place
    /// of its dimension, as in Nexus-CAT 0.1.0. A chain along the cell's diagonal has three.
    pub fn with_probability_by_directions(self, is_on: bool) -> Self {
        Self { by_directions: is_on, ..self }
    }

    /// The lowest dimension that percolates in a space with this many periodic axes.
    pub fn threshold(&self, periodic_axes: u8) -> u8 {
        self.dimension.unwrap_or(periodic_axes.max(1))
    }

    /// Whether each cluster percolates. Between walls it must cross each axis that has them,
    /// whatever its dimension.
    pub fn flags(self, clusters: &Clusters) -> impl ExactSizeIterator<Item = bool> + Clone {
        let walls = clusters.walls();
        let lowest = match walls.contains(&true) {
            true => 0,
            false => self.threshold(clusters.space().dimension()),
        };
        let dimensions = clusters.dimensions().iter().enumerate();
        dimensions.map(move |(cluster, &dimension)| {
            dimension >= lowest && clusters.crosses(cluster) == walls
        })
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

/// All that the analyzers need to know about the clusters of one frame and one connectivity.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Summary {
    /// Resume pieces of version 1 store these seven by position, so there can be no others here.
    values: [f64; Observable::ALL.len()],
    classes: Vec<SizeClass>,
}

impl Summary {
    /// The summary of `clusters`.
    pub fn of(clusters: &Clusters, percolation: Percolation) -> Self {
        let shapes = clusters.shapes_below(match clusters.walls().contains(&true) {
            true => u8::MAX,
            false => percolation.threshold(clusters.space().dimension()),
        });
        let rows = clusters.sizes().iter().zip(percolation.flags(clusters)).zip(&shapes.radii);
        let rows = rows.map(|((&size, percolates), &radius)| (size, percolates, radius));
        let mut summary = Self::of_rows(rows, clusters.node_count(), percolation);
        if percolation.by_directions && !clusters.walls().contains(&true) {
            let lowest = percolation.threshold(clusters.space().dimension());
            let directions = |cluster| clusters.periods(cluster).directions().map(u8::from);
            let wraps = |cluster| directions(cluster).iter().sum::<u8>() >= lowest;
            summary.values[Observable::PercolationProbability as usize] =
                f64::from((0..clusters.len()).any(wraps));
        }
        summary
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
        for same in finite.chunk_by(|left, right| left.0 == right.0) {
            let (size, count) = (f64::from(same[0].0), same.len() as f64);
            let radius = same.iter().map(|(_, radius)| radius).sum::<f64>() / count;
            let spread = same.iter().map(|(_, each)| (each - radius).powi(2)).sum::<f64>();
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

    /// What [`Summary::record`] gives.
    pub fn outputs() -> Vec<Output> {
        let sizes = Output::new(Shape::Histogram, SIZES, "size of a finite cluster");
        Observable::ALL.iter().map(|(_, observable)| observable.output()).chain([sizes]).collect()
    }

    /// Puts each observable and the histogram of the sizes into `record`.
    pub fn record(&self, record: &mut Record) {
        for (stem, observable) in Observable::ALL {
            record.scalar(stem, self.value(observable));
        }
        let bin = |&SizeClass { size, count, radius, spread }: &SizeClass| {
            (size, count, radius, spread).into()
        };
        record.set(SIZES, Value::Histogram(self.classes.iter().map(bin).collect()));
    }
}

/// The results of the clusters, by their types in place of their names.
impl Tally {
    /// Adds a frame with the summary of each connectivity.
    pub fn push<S: AsRef<str>>(
        &mut self,
        frame: usize,
        summaries: impl IntoIterator<Item = (S, Summary)>,
    ) {
        self.declare("clusters", Summary::outputs());
        let records = summaries.into_iter().map(|(label, summary)| {
            let mut record = Record::default();
            summary.record(&mut record);
            (label, record)
        });
        self.add(frame, Default::default(), records);
    }

    /// The summary of each frame for one connectivity.
    pub fn summaries(&self, label: &str) -> Result<Vec<Summary>> {
        let class = |&Bin { value, count, mean, spread }: &Bin| SizeClass {
            size: value,
            count,
            radius: mean,
            spread,
        };
        let of_sizes = |bins: &Vec<Bin>| Summary {
            classes: bins.iter().map(class).collect(),
            ..Summary::default()
        };
        let mut summaries: Vec<_> = self.histograms(label, SIZES)?.iter().map(of_sizes).collect();
        for (place, (stem, _)) in Observable::ALL.into_iter().enumerate() {
            let values = summaries.iter_mut().zip(self.scalars(label, stem)?);
            values.for_each(|(summary, &value)| summary.values[place] = value);
        }
        Ok(summaries)
    }

    /// The value of an observable in each frame.
    pub fn series(&self, label: &str, observable: Observable) -> Result<Vec<f64>> {
        self.scalars(label, observable.stem()).map(<[f64]>::to_vec)
    }

    /// Σs² over the finite clusters of each frame.
    pub fn second_moments(&self, label: &str) -> Result<Vec<f64>> {
        let term = |bin: &Bin| bin.count as f64 * f64::from(bin.value).powi(2);
        Ok(self.histograms(label, SIZES)?.iter().map(|bins| bins.iter().map(term).sum()).collect())
    }

    /// The number and radius of the finite clusters of each size.
    pub fn distribution(&self, label: &str) -> Result<Distribution> {
        self.histograms(label, SIZES).map(Distribution::of)
    }

    /// Fails if this tally of a whole input has no frame, or lacks a type that `linker` needs.
    pub fn check(&self, linker: &dyn Linker) -> Result<()> {
        if let ([], [(_, first), ..]) = (self.frames(), &self.skipped[..]) {
            return Err(Error::format(format!("every frame is damaged; the first: {first}")));
        }
        linker.check_types(&self.types.iter().map(String::as_str).collect::<Vec<_>>())
    }

    /// The tally in a resume piece of version 1, which had only summaries, each by position.
    pub fn from_first_version(text: &str) -> Result<Self> {
        #[derive(Deserialize)]
        struct Stored {
            frames: Vec<usize>,
            summaries: indexmap::IndexMap<String, Vec<Summary>>,
            skipped: Vec<(usize, String)>,
            types: Vec<String>,
            atoms: u64,
            periodic_axes: Option<u8>,
        }
        let refuse = |cause: &dyn std::fmt::Display| Error::format(format!("not a tally: {cause}"));
        let stored: Stored = serde_json::from_str(text).map_err(|cause| refuse(&cause))?;
        if stored.summaries.values().any(|column| column.len() != stored.frames.len()) {
            return Err(refuse(&"the connectivities have different numbers of frames"));
        }
        let mut tally = Self::default();
        for (place, &frame) in stored.frames.iter().enumerate() {
            tally.push(
                frame,
                stored.summaries.iter().map(|(label, all)| (label, all[place].clone())),
            );
        }
        tally.skipped = stored.skipped;
        tally.note(stored.types, stored.atoms, stored.periodic_axes);
        tally.has_selected = true;
        Ok(tally)
    }
}
