//! Summaries along a trajectory, and their statistics.

use std::collections::BTreeMap;

use indexmap::{IndexMap, IndexSet};
use serde::{Deserialize, Serialize};

use super::{Linker, Observable, SizeClass, Summary};
use crate::error::choose;
use crate::{Error, Result};

/// The mean of some values, their deviation (ddof = 1; 0 for one value) and the standard error.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[expect(missing_docs, reason = "the type says it")]
pub struct Statistics {
    pub mean: f64,
    pub deviation: f64,
    pub error: f64,
}

impl Statistics {
    /// The statistics of `values`; zeros if there are none.
    pub fn of(values: &[f64]) -> Self {
        let count = values.len().max(1) as f64;
        let mean = values.iter().fold(0.0, |sum, value| sum + value) / count;
        let deviation = deviation(values.iter().map(|value| (value - mean).powi(2)).sum(), count);
        Self { mean, deviation, error: deviation / count.sqrt() }
    }
}

fn deviation(spread: f64, count: f64) -> f64 {
    if count > 1.0 { (spread / (count - 1.0)).sqrt() } else { 0.0 }
}

/// The finite clusters of all frames, with one row per size, largest first.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Distribution {
    /// The size.
    pub sizes: Vec<u32>,
    /// The number of clusters in all frames together.
    pub counts: Vec<u64>,
    /// The deviation of the number in one frame, frames without any included.
    pub count_deviations: Vec<f64>,
    /// The mean radius of gyration.
    pub radii: Vec<f64>,
    /// Its deviation.
    pub radius_deviations: Vec<f64>,
}

/// A summary for each frame and connectivity.
///
/// Statistics are computed from all the summaries when asked for, so tallies of consecutive pieces
/// of a trajectory join to exactly the tally of the whole.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Tally {
    frames: Vec<usize>,
    summaries: IndexMap<String, Vec<Summary>>,
    /// The frames that could not be read, each with the reason.
    pub skipped: Vec<(usize, String)>,
    /// The types of atoms that the frames have.
    pub types: IndexSet<String>,
    /// The number of atoms in all frames together.
    pub atoms: u64,
    /// The fewest periodic axes that a frame has.
    pub periodic_axes: Option<u8>,
}

impl Tally {
    /// Adds a frame. A connectivity that some frames lack has no clusters in those.
    pub fn push<S: AsRef<str>>(
        &mut self,
        frame: usize,
        summaries: impl IntoIterator<Item = (S, Summary)>,
    ) {
        for (label, summary) in summaries {
            self.column(label.as_ref()).push(summary);
        }
        self.frames.push(frame);
        self.fill();
    }

    /// Adds the frames of `other` after its own.
    pub fn append(&mut self, other: Self) {
        for (label, summaries) in other.summaries {
            self.column(&label).extend(summaries);
        }
        self.frames.extend(other.frames);
        self.fill();
        self.skipped.extend(other.skipped);
        self.note(other.types, other.atoms, other.periodic_axes);
    }

    /// Notes what some frames were made of.
    pub fn note(
        &mut self,
        types: impl IntoIterator<Item = String>,
        atoms: u64,
        periodic_axes: Option<u8>,
    ) {
        self.types.extend(types);
        self.atoms += atoms;
        self.periodic_axes = self.periodic_axes.into_iter().chain(periodic_axes).min();
    }

    /// Fails if this tally of a whole input has no frame, or lacks a type that `linker` needs.
    pub fn check(&self, linker: &dyn Linker) -> Result<()> {
        if let ([], [(_, first), ..]) = (self.frames(), &self.skipped[..]) {
            return Err(Error::format(format!("every frame is damaged; the first: {first}")));
        }
        linker.check_types(&self.types.iter().map(String::as_str).collect::<Vec<_>>())
    }

    /// The tally as JSON, from which every number reads back to the same bits.
    pub fn to_json(&self) -> String {
        serde_json::to_string(self).expect("a tally has only text keys")
    }

    /// The tally that [`Tally::to_json`] wrote.
    pub fn from_json(text: &str) -> Result<Self> {
        let tally: Self = serde_json::from_str(text)
            .map_err(|cause| Error::format(format!("not a tally: {cause}")))?;
        match tally.summaries.values().all(|column| column.len() == tally.frames.len()) {
            true => Ok(tally),
            false => Err(Error::format(
                "not a tally: the connectivities have different numbers of frames",
            )),
        }
    }

    fn column(&mut self, label: &str) -> &mut Vec<Summary> {
        let index = self.summaries.get_index_of(label).unwrap_or_else(|| {
            self.summaries
                .insert_full(label.to_owned(), vec![Summary::default(); self.frames.len()])
                .0
        });
        &mut self.summaries[index]
    }

    fn fill(&mut self) {
        self.summaries
            .values_mut()
            .for_each(|column| column.resize_with(self.frames.len(), Summary::default));
    }

    /// The index of each frame in its trajectory.
    pub fn frames(&self) -> &[usize] {
        &self.frames
    }

    /// The connectivities.
    pub fn labels(&self) -> impl Iterator<Item = &str> {
        self.summaries.keys().map(String::as_str)
    }

    /// The summary of each frame for one connectivity.
    pub fn summaries(&self, label: &str) -> Result<&[Summary]> {
        match self.summaries.get(label) {
            Some(summaries) => Ok(summaries),
            None => choose(
                "the connectivity",
                label,
                &self.labels().map(|label| (label, &[][..])).collect::<Vec<_>>(),
            ),
        }
    }

    /// The value of an observable in each frame.
    pub fn series(&self, label: &str, observable: Observable) -> Result<Vec<f64>> {
        Ok(self.summaries(label)?.iter().map(|summary| summary.value(observable)).collect())
    }

    /// Σs² over the finite clusters of each frame.
    pub fn second_moments(&self, label: &str) -> Result<Vec<f64>> {
        let term = |class: &SizeClass| class.count as f64 * f64::from(class.size).powi(2);
        Ok(self.summaries(label)?.iter().map(|own| own.classes().iter().map(term).sum()).collect())
    }

    /// The number and radius of the finite clusters of each size.
    pub fn distribution(&self, label: &str) -> Result<Distribution> {
        let summaries = self.summaries(label)?;
        // For each size: all its clusters, and the sum over frames of their squared number.
        let mut by_size = BTreeMap::<u32, (SizeClass, u128)>::new();
        for class in summaries.iter().flat_map(Summary::classes) {
            let (all, squares) = by_size.entry(class.size).or_default();
            all.merge(class);
            *squares += u128::from(class.count).pow(2);
        }
        let frames = summaries.len();
        let mut distribution = Distribution::default();
        for (size, (all, squares)) in by_size.into_iter().rev() {
            let spread = (squares * frames as u128).saturating_sub(u128::from(all.count).pow(2))
                as f64
                / frames as f64;
            distribution.sizes.push(size);
            distribution.counts.push(all.count);
            distribution.count_deviations.push(deviation(spread, frames as f64));
            distribution.radii.push(all.radius);
            distribution.radius_deviations.push(deviation(all.spread, all.count as f64));
        }
        Ok(distribution)
    }
}
