//! Cutoffs by pair of types.

use indexmap::IndexSet;
use serde::{Deserialize, Serialize};

use super::Tolerance;
use crate::model::Labels;
use crate::{Error, Result};

/// The largest distance in Å at which atoms of two types are neighbours. In JSON: `["Si", "O", 2.3]`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Cutoff(pub String, pub String, pub f64);

impl Cutoff {
    /// Whether this is the cutoff between `first` and `second`, in either order.
    pub fn joins(&self, first: &str, second: &str) -> bool {
        (self.0 == first && self.1 == second) || (self.0 == second && self.1 == first)
    }

    /// Checks that all distances are positive and that no pair has two different ones.
    pub fn validate(cutoffs: &[Self]) -> Result<()> {
        for (index, Self(type1, type2, distance)) in cutoffs.iter().enumerate() {
            check_distance(&format!("cutoffs: {type1}-{type2}"), *distance)?;
            let conflict = |other: &&Self| other.joins(type1, type2) && other.2 != *distance;
            if let Some(Self(_, _, other)) = cutoffs[..index].iter().find(conflict) {
                return Err(Error::settings(format!(
                    "cutoffs: {type1}-{type2} is given twice, as {other} and as {distance}"
                )));
            }
        }
        Ok(())
    }
}

pub(crate) fn check_distance(name: &str, distance: f64) -> Result<()> {
    if distance > 0.0 && distance.is_finite() {
        return Ok(());
    }
    Err(Error::settings(format!("{name} must be a positive distance in Å, not {distance}")))
}

/// Which atoms are neighbours. In JSON: a number, or a list of [`Cutoff`].
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged, expecting = "a distance, or a list of [type, type, distance]")]
pub enum Cutoffs {
    /// One distance for all types.
    Uniform(f64),
    /// A distance for each pair of types; other pairs have no neighbours.
    PerPair(Vec<Cutoff>),
}

/// Cutoffs made ready for one frame. Each type that they name is a *kind*, a small number; all
/// other types share the last kind, which has no neighbours.
#[derive(Clone, Debug)]
pub struct CutoffTable<'a> {
    symbols: &'a Labels,
    names: IndexSet<&'a str>,
    kind_of_code: Vec<usize>,
    /// Squared limits, row by row; negative where there is none.
    limits: Vec<f64>,
    longest: f64,
}

impl<'a> CutoffTable<'a> {
    /// The table of `cutoffs` for atoms with these symbols.
    pub fn new(symbols: &'a Labels, cutoffs: impl Iterator<Item = &'a Cutoff> + Clone) -> Self {
        Self::with_tolerance(symbols, cutoffs, Tolerance::default())
    }

    /// The same, for positions whose rounding needs a `tolerance`.
    pub fn with_tolerance(
        symbols: &'a Labels,
        cutoffs: impl Iterator<Item = &'a Cutoff> + Clone,
        tolerance: Tolerance,
    ) -> Self {
        let names = cutoffs
            .clone()
            .flat_map(|Cutoff(type1, type2, _)| [type1.as_str(), type2.as_str()])
            .collect();
        let mut table = Self { symbols, names, kind_of_code: vec![], limits: vec![], longest: 0.0 };
        table.kind_of_code = symbols.names().iter().map(|name| table.kind_of(name)).collect();
        let kinds = table.kinds();
        table.limits = vec![-1.0; kinds * kinds];
        for Cutoff(first, second, distance) in cutoffs {
            let (first, second) = (table.kind_of(first), table.kind_of(second));
            table.limits[first * kinds + second] = tolerance.reach(*distance).powi(2);
            table.limits[second * kinds + first] = tolerance.reach(*distance).powi(2);
            table.longest = table.longest.max(*distance);
        }
        table
    }

    /// The number of kinds.
    pub fn kinds(&self) -> usize {
        self.names.len() + 1
    }

    /// The kind of a type.
    pub fn kind_of(&self, name: &str) -> usize {
        self.names.get_index_of(name).unwrap_or(self.names.len())
    }

    /// The kind of an atom.
    #[inline]
    pub fn kind(&self, atom: usize) -> usize {
        self.kind_of_code[self.symbols.codes()[atom] as usize]
    }

    /// The type that a kind stands for; `None` for the last.
    pub fn name(&self, kind: usize) -> Option<&'a str> {
        self.names.get_index(kind).copied()
    }

    /// The largest squared distance at which two kinds are neighbours; negative if they never are.
    #[inline]
    pub fn limit(&self, first: usize, second: usize) -> f64 {
        self.limits[first * self.kinds() + second]
    }

    /// The longest cutoff; 0 if there is none.
    pub fn longest(&self) -> f64 {
        self.longest
    }
}
