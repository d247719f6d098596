//! A job as plain data. Settings, job files, the command line, C and RPC all make one.

use std::sync::Arc;

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::{AnalysisKind, Boundaries, Engine};
use crate::cluster::{Percolation, Walled, Walls};
use crate::rules::{self, AsMolecules, Options};
use crate::select::{Condition, Mask};
use crate::{Error, Result};

/// The frames from `start` to just before `stop`, in steps.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct FrameRange {
    /// The first frame.
    pub start: usize,
    /// The frame before which to stop; by default the end.
    pub stop: Option<usize>,
    /// The distance between frames; by default 1.
    pub step: Option<std::num::NonZeroUsize>,
}

impl FrameRange {
    /// Its frames among so many. To have none is an error.
    pub fn among(&self, len: usize) -> Result<Vec<usize>> {
        let frames = self.start..self.stop.map_or(len, |stop| stop.min(len));
        match frames.is_empty() {
            true => Err(Error::settings(format!("start and stop select none of the {len} frames"))),
            false => Ok(frames.step_by(self.step.map_or(1, usize::from)).collect()),
        }
    }
}

/// What to link and what to measure. In JSON only `rule` must be given, if an analysis needs links.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Plan {
    /// A distance, a link's text or a list of them, or an object with a `kind` of
    /// [`RULES`](rules::RULES). An object without a kind has the fields of `ClusteringSettings`.
    pub rule: Value,
    /// For a link's text: one distance, or one for each pair as in `{"Si-O": 2.3}`. A step that has
    /// none gets the first minimum of its g(r).
    #[serde(skip_serializing_if = "Value::is_null")]
    pub cutoff: Value,
    /// An Amber mask. Atoms outside it are ignored.
    pub select: Option<String>,
    /// A flag for each atom. Those whose flag is false are ignored too.
    pub flags: Option<Vec<bool>>,
    /// A [`Condition`] on the columns. The atoms that do not meet it are ignored too.
    #[serde(rename = "where")]
    pub condition: Option<String>,
    /// Axes such as `z`. They are open, and a cluster percolates if it touches both their faces.
    pub walls: Option<String>,
    /// How near a node must be to a wall to touch it, in place of what the rule says.
    pub wall_distance: Option<f64>,
    /// Whether whole molecules are the nodes.
    pub molecules: bool,
    /// The fewest nodes that make a cluster.
    pub min_cluster_size: i64,
    /// A list of names of [`ANALYSES`](super::ANALYSES), or an object with the options of each.
    #[serde(deserialize_with = "names_or_options")]
    pub analyses: IndexMap<String, Options>,
    /// The lowest dimension that percolates; by default the number of periodic axes.
    pub percolation_dimension: Option<i64>,
    /// What the order parameter is a share of: `all` nodes or the `clustered` ones.
    pub order_parameter_norm: String,
    /// See [`Percolation::with_probability_by_directions`].
    pub probability_by_directions: bool,
    /// The cell and the periodic axes.
    pub boundaries: Boundaries,
    /// The frames.
    pub frames: FrameRange,
    /// Whether a damaged frame is noted in the results instead of ending the run.
    pub skip_bad_frames: bool,
}

impl Default for Plan {
    fn default() -> Self {
        Self {
            rule: Value::Null,
            cutoff: Value::Null,
            select: None,
            flags: None,
            condition: None,
            walls: None,
            wall_distance: None,
            molecules: false,
            min_cluster_size: 2,
            analyses: [("clusters".into(), Options::new())].into(),
            percolation_dimension: None,
            order_parameter_norm: "all".into(),
            probability_by_directions: false,
            boundaries: Boundaries::default(),
            frames: FrameRange::default(),
            skip_bad_frames: false,
        }
    }
}

fn names_or_options<'de, D: serde::Deserializer<'de>>(
    from: D,
) -> Result<IndexMap<String, Options>, D::Error> {
    #[derive(Deserialize)]
    #[serde(untagged, expecting = "analyses must be a list of names, or an object of objects")]
    enum Given {
        Names(Vec<String>),
        WithOptions(IndexMap<String, Options>),
    }
    Ok(match Given::deserialize(from)? {
        Given::Names(names) => names.into_iter().map(|name| (name, Options::new())).collect(),
        Given::WithOptions(analyses) => analyses,
    })
}

impl Plan {
    /// The plan in a JSON object, [spelt out](Plan::spelt_out) and checked.
    pub fn from_json(text: &str) -> Result<Self> {
        // Serde would also take a list, as the fields in their order.
        if !text.trim_start().starts_with('{') {
            return Err(Error::settings(
                r#"the plan: must be a JSON object, like {"rule": "Si-O-Si"}"#,
            ));
        }
        let plan: Self = serde_json::from_str(text)
            .map_err(|cause| Error::settings(format!("the plan: {cause}")))?;
        let plan = plan.spelt_out()?;
        plan.provisional().compile().map(|_| plan)
    }

    /// The plan as JSON.
    pub fn to_json(&self) -> String {
        serde_json::to_string(self).expect("a plan has only text keys")
    }

    /// The JSON of what is not at its default, which a later version with more fields gives too.
    pub fn essentials(&self) -> String {
        let [mut fields, defaults] =
            [self, &Self::default()].map(|plan| rules::object(json!(plan)));
        fields.retain(|name, value| defaults.get(name) != Some(value));
        Value::from(fields).to_string()
    }

    /// The same plan without shorthand: its rule is an object with a kind and a row for each cutoff,
    /// and its analyses have all their options.
    pub fn spelt_out(mut self) -> Result<Self> {
        let needs_links = |name: &String| AnalysisKind::named(name)?.needs_links();
        if self.rule.is_null()
            && !self.analyses.is_empty()
            && !self.analyses.keys().map(needs_links).collect::<Result<Vec<_>>>()?.contains(&true)
        {
            // Any two atoms can be linked, and the distance is never used.
            self.rule = 1.0.into();
        }
        let mut rule: Options = match std::mem::take(&mut self.rule) {
            Value::Object(rule) => rule,
            Value::Number(distance) => {
                rules::object(json!({"kind": "distance", "cutoffs": distance}))
            }
            Value::String(link) => rules::object(json!({"kind": "link", "links": [link]})),
            Value::Array(links) => rules::object(json!({"kind": "link", "links": links})),
            other => {
                return Err(Error::settings(format!(
                    "a rule must be a distance, a link such as \"Si-O-Si\" or an object, not {other}"
                )));
            }
        };
        let cutoff = Some(std::mem::take(&mut self.cutoff)).filter(|cutoff| !cutoff.is_null());
        match rule.entry("kind").or_insert("cutoffs".into()).as_str() {
            Some("link") => {
                rule.shift_remove("kind");
                rule.extend(cutoff.map(|cutoff| ("cutoffs".to_owned(), cutoff)));
                rule = rules::spell_out(rule)?;
            }
            _ if cutoff.is_some() => {
                return Err(Error::settings(
                    "cutoff only goes with a link's text, such as \"Si-O-Si\"",
                ));
            }
            _ => {}
        }
        // `ClusteringSettings` have these two among their fields.
        if let Some(Value::String(mask)) = rule.shift_remove("selection") {
            self.select =
                Some(self.select.map_or(mask.clone(), |select| format!("({select}) & ({mask})")));
        }
        if let Some(size) = rule.shift_remove("min_cluster_size") {
            self.min_cluster_size = size.as_i64().unwrap_or(0);
        }
        self.rule = rule.into();
        for (name, options) in &mut self.analyses {
            *options = AnalysisKind::named(name)?.complete(std::mem::take(options))?;
        }
        Ok(self)
    }

    /// Its walls, if it has any.
    pub fn walls(&self) -> Result<Option<Walls>> {
        if self.walls.is_none() && self.wall_distance.is_some() {
            return Err(Error::settings("wall_distance needs walls"));
        }
        if self.walls.is_some() && self.percolation_dimension.is_some() {
            return Err(Error::settings(
                "between walls, to percolate is to cross, so leave out percolation_dimension",
            ));
        }
        self.walls.as_deref().map(|axes| Walls::new(axes, self.wall_distance)).transpose()
    }

    fn selection(&self) -> Result<Option<Mask>> {
        if (&self.select, &self.flags, &self.condition) == (&None, &None, &None) {
            return Ok(None);
        }
        let condition = self.condition.as_deref().map(Condition::parse).transpose()?;
        let mask = Mask::parse(self.select.as_deref().unwrap_or("*"))?;
        Ok(Some(mask.narrowed(condition, self.flags.as_deref())))
    }

    /// Builds the rule and the analyses. Automatic cutoffs must have been [resolved](Plan::resolve).
    pub fn compile(&self) -> Result<Engine> {
        let plan = self.clone().spelt_out()?;
        if let Some([first, second]) = plan.automatic_pairs().first() {
            return Err(Error::settings(format!(
                "cutoffs: {first}-{second} is automatic, which needs frames"
            )));
        }
        let size = plan.min_cluster_size;
        let min_size = u32::try_from(size).ok().filter(|&size| size >= 1).ok_or_else(|| {
            Error::settings(format!("min_cluster_size must be from 1 to {}, not {size}", u32::MAX))
        })?;
        let (walls, selection) = (plan.walls()?, plan.selection()?);
        let kept = if walls.is_some() { 1 } else { min_size };
        let mut rule = rules::build(rules::object(plan.rule), kept)?;
        if plan.molecules {
            rule = Arc::new(AsMolecules { rule, min_size: kept });
        }
        if let Some(walls) = walls {
            rule = Arc::new(Walled { rule, walls, min_size });
        }
        let percolation = Percolation::new(plan.percolation_dimension, &plan.order_parameter_norm)?
            .with_probability_by_directions(plan.probability_by_directions);
        let mut engine = Engine::new(rule, plan.boundaries, percolation);
        (engine.walls, engine.selection) = (walls, selection);
        plan.analyses
            .into_iter()
            .try_for_each(|(name, options)| engine.add_analysis(&name, options))?;
        Ok(engine)
    }
}
