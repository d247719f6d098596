//! The registry of rules.
//!
//! In a plan, a rule is a JSON object whose `kind` names a line of [`RULES`]; its other keys are that
//! kind's options. A kind that has `cutoffs` as rows of two types and a distance may have `"auto"`
//! for a distance, which the plan resolves before the rule is built.

mod as_molecules;
mod bonds;
mod contacts;
mod distance;
mod hydrogen_bonds;
mod link;
mod particles;
mod radii;
mod union;
mod voronoi;

use std::sync::Arc;

use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::{Map, Value};

pub(crate) use self::as_molecules::AsMolecules;
pub(crate) use self::link::spell_out;
pub use self::radii::Radii;
use crate::cluster::{ClusteringSettings, Linker, MoleculeRule};
use crate::error::choose;
use crate::pattern::{PatternRule, Patterns, ZMatrix};
use crate::{Error, Result};

/// The options of a rule or an analysis.
pub type Options = Map<String, Value>;

/// One line of the registry.
#[derive(Debug)]
pub struct RuleKind {
    /// The value of `kind`.
    pub name: &'static str,
    /// Checks the options, and builds the rule for clusters of at least so many nodes.
    pub build: fn(Options, u32) -> Result<Arc<dyn Linker>>,
}

/// Every kind of rule.
pub static RULES: &[RuleKind] = &[
    RuleKind { name: "distance", build: distance::build },
    RuleKind { name: "link", build: link::build },
    RuleKind { name: "cutoffs", build: cutoffs },
    RuleKind { name: "bonds", build: bonds::build },
    RuleKind { name: "contacts", build: contacts::of_spheres },
    RuleKind { name: "rods", build: contacts::of_rods },
    RuleKind { name: "hbonds", build: hydrogen_bonds::build },
    RuleKind { name: "molecules", build: molecules },
    RuleKind { name: "pattern", build: pattern },
    RuleKind { name: "patterns", build: patterns },
    RuleKind { name: "voronoi", build: voronoi::build },
];

/// The rule that `options` describe, among which is its `kind`.
pub fn build(mut options: Options, min_size: u32) -> Result<Arc<dyn Linker>> {
    let kinds: Vec<_> = RULES.iter().map(|kind| (kind.name, kind)).collect();
    let name = options.shift_remove("kind").unwrap_or_default();
    (choose("the kind of a rule", name.as_str().unwrap_or(""), &kinds)?.build)(options, min_size)
}

/// Reads options into the type that has them as its fields. `owner` is for the error.
pub(crate) fn read<T: DeserializeOwned>(owner: &str, options: Options) -> Result<T> {
    serde_json::from_value(options.into())
        .map_err(|cause| Error::settings(format!("{owner}: {cause}")))
}

/// The options are the fields of [`ClusteringSettings`].
fn cutoffs(options: Options, min_size: u32) -> Result<Arc<dyn Linker>> {
    let settings = read("clustering settings", options)?;
    ClusteringSettings { min_cluster_size: min_size.into(), ..settings }.linker()
}

/// The options are the fields of [`MoleculeSettings`](crate::cluster::MoleculeSettings).
fn molecules(mut options: Options, min_size: u32) -> Result<Arc<dyn Linker>> {
    options.entry("by").or_insert("atoms".into());
    options.entry("label").or_insert("molecules".into());
    options.insert("min_cluster_size".into(), min_size.into());
    Ok(Arc::new(MoleculeRule::new(read("molecule settings", options)?)?))
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct PatternFields {
    rows: ZMatrix,
    edge: Option<[usize; 2]>,
    label: Option<String>,
}

impl PatternFields {
    fn rule(self, min_size: u32) -> Result<PatternRule> {
        let edge = self.edge.unwrap_or([0, self.rows.rows().len().saturating_sub(1)]);
        PatternRule::new(self.rows, edge, self.label.as_deref().unwrap_or("pattern"), min_size)
    }
}

fn pattern(options: Options, min_size: u32) -> Result<Arc<dyn Linker>> {
    Ok(Arc::new(read::<PatternFields>("the rule \"pattern\"", options)?.rule(min_size)?))
}

fn patterns(options: Options, min_size: u32) -> Result<Arc<dyn Linker>> {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Fields {
        patterns: Vec<PatternFields>,
        label: Option<String>,
    }
    let Fields { patterns, label } = read("the rule \"patterns\"", options)?;
    let rules = patterns.into_iter().map(|fields| fields.rule(min_size)).collect::<Result<_>>()?;
    Ok(Arc::new(Patterns::new(rules, label.as_deref().unwrap_or("patterns"))?))
}

/// The entries of a JSON object.
pub(crate) fn object(value: Value) -> Options {
    if let Value::Object(options) = value { options } else { Options::new() }
}
