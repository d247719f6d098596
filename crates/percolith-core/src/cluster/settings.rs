//! A cluster rule as users write it.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{Linker, Rule, Selected};
use crate::neighbors::Cutoff;
use crate::select::Mask;
use crate::{Error, Result};

/// The fields of Python's `ClusteringSettings` that decide what is linked, under the same names.
/// [`ClusteringSettings::linker`] checks them.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct ClusteringSettings {
    /// `distance` or `bond`.
    pub criterion: String,
    /// The types that take part; all of them if empty.
    pub node_types: Vec<String>,
    /// `[A, B]` for `distance`, `[A, bridge, B]` for `bond`.
    pub connectivity: Vec<String>,
    /// Which atoms are neighbours.
    pub cutoffs: Vec<Cutoff>,
    /// Whether to link only nodes of certain coordination numbers.
    pub with_coordination_number: bool,
    /// The neighbours that count: `all_types`, `same_type`, `different_type` or a type.
    pub coordination_mode: String,
    /// The lowest and highest coordination number.
    pub coordination_range: Vec<i64>,
    /// A connectivity for each z–z.
    pub with_pairwise: bool,
    /// A connectivity for each z₁ ≤ z₂.
    pub with_mixing: bool,
    /// A connectivity for each z–z and z–(z+1).
    pub with_alternating: bool,
    /// The label, where the coordination rule gives one connectivity.
    pub with_connectivity_name: String,
    /// Whether links also depend on the number of common neighbours.
    pub with_number_of_shared: bool,
    /// The common neighbours that count, as in `coordination_mode`.
    pub shared_mode: String,
    /// Their number.
    pub shared_threshold: i64,
    /// `exact`, `minimum` (or `at_least`) or `maximum`.
    pub shared_threshold_mode: String,
    /// `link` or `node`: what has to share that number.
    pub shared_rule: String,
    /// The fewest nodes that make a cluster, unless it wraps.
    pub min_cluster_size: i64,
    /// An Amber mask. Atoms outside it are ignored.
    pub selection: Option<String>,
}

impl Default for ClusteringSettings {
    fn default() -> Self {
        Self {
            criterion: "distance".into(),
            node_types: vec![],
            connectivity: vec![],
            cutoffs: vec![],
            with_coordination_number: false,
            coordination_mode: "all_types".into(),
            coordination_range: vec![],
            with_pairwise: false,
            with_mixing: false,
            with_alternating: false,
            with_connectivity_name: String::new(),
            with_number_of_shared: false,
            shared_mode: "all_types".into(),
            shared_threshold: 1,
            shared_threshold_mode: "exact".into(),
            shared_rule: "link".into(),
            min_cluster_size: 2,
            selection: None,
        }
    }
}

impl ClusteringSettings {
    /// Settings from a JSON object with any of the fields.
    pub fn from_json(text: &str) -> Result<Self> {
        serde_json::from_str(text)
            .map_err(|cause| Error::settings(format!("clustering settings: {cause}")))
    }

    /// The rule that they describe, restricted to their selection.
    pub fn linker(&self) -> Result<Arc<dyn Linker>> {
        let rule = Arc::new(Rule::new(self)?);
        Ok(match &self.selection {
            Some(mask) => Arc::new(Selected { rule, mask: Mask::parse(mask)? }),
            None => rule,
        })
    }
}
