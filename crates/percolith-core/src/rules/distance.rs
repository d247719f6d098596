//! Any two atoms within a distance, whatever their types.

use std::borrow::Cow;
use std::sync::Arc;

use serde::Deserialize;

use super::{Options, read};
use crate::cluster::{ClusteringSettings, Clusters, Link, Linker, Rule};
use crate::model::{Frame, Labels, Periodicity, Vec3};
use crate::neighbors::{Cutoff, Cutoffs, NeighborList, check_distance};
use crate::{Result, select};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Fields {
    /// One distance for all atoms, or one for each pair of types that can be linked.
    cutoffs: Cutoffs,
    label: Option<String>,
}

/// The type that all atoms have for the rule with one distance.
const ANY: &str = "any";

pub fn build(options: Options, min_size: u32) -> Result<Arc<dyn Linker>> {
    let Fields { cutoffs, label } = read("the rule \"distance\"", options)?;
    let label = label.unwrap_or("all".into());
    Ok(match cutoffs {
        Cutoffs::Uniform(distance) => {
            check_distance("cutoff", distance)?;
            let rule = Rule::new(&ClusteringSettings {
                connectivity: vec![ANY.into(); 2],
                cutoffs: vec![Cutoff(ANY.into(), ANY.into(), distance)],
                min_cluster_size: min_size.into(),
                ..ClusteringSettings::default()
            })?;
            Arc::new(Uniform { rule, label })
        }
        Cutoffs::PerPair(rows) => {
            Cutoff::validate(&rows)?;
            Arc::new(PerPair { cutoffs: Cutoffs::PerPair(rows), label, min_size })
        }
    })
}

#[derive(Debug)]
struct Uniform {
    rule: Rule,
    label: String,
}

impl Linker for Uniform {
    fn labels(&self) -> Vec<String> {
        vec![self.label.clone()]
    }

    fn find(
        &self,
        frame: &Frame,
        space: &Periodicity,
        selection: Option<&[bool]>,
    ) -> Result<Vec<Clusters>> {
        let alike = Frame {
            positions: crate::memory::collect(frame.positions.iter().copied()),
            symbols: Arc::new(Labels::repeat(ANY, frame.len())),
            ..Frame::default()
        };
        self.rule.find(&alike, space, selection)
    }

    fn mirror_reach(
        &self,
        frame: &Frame,
        _: &Periodicity,
        _: Option<&[bool]>,
        _: Vec3,
    ) -> Result<Option<Vec<f64>>> {
        Ok(Some(vec![self.rule.cutoffs()[0].2 / 2.0; frame.len()]))
    }

    fn plain_types(&self) -> Option<Vec<&str>> {
        Some(vec![])
    }
}

#[derive(Debug)]
struct PerPair {
    cutoffs: Cutoffs,
    label: String,
    min_size: u32,
}

impl Linker for PerPair {
    fn labels(&self) -> Vec<String> {
        vec![self.label.clone()]
    }

    fn find(
        &self,
        frame: &Frame,
        space: &Periodicity,
        selection: Option<&[bool]>,
    ) -> Result<Vec<Clusters>> {
        let flags = selection.map_or_else(|| vec![true; frame.len()].into(), Cow::Borrowed);
        let pairs = NeighborList::among(frame, space, &self.cutoffs, |atom| flags[atom])?;
        let links = pairs.iter().map(|(a, b, shift)| Link { a, b, shift });
        let nodes = select::indices(&flags);
        Ok(vec![Clusters::from_links(&frame.positions, space, &nodes, links, self.min_size)?])
    }

    fn mirror_reach(
        &self,
        frame: &Frame,
        _: &Periodicity,
        _: Option<&[bool]>,
        _: Vec3,
    ) -> Result<Option<Vec<f64>>> {
        let Cutoffs::PerPair(rows) = &self.cutoffs else { return Ok(None) };
        let reach = |name: &str| {
            let with_it = || rows.iter().filter(|row| row.0 == name || row.1 == name);
            let with_itself = with_it().find(|row| row.joins(name, name));
            with_itself
                .map_or_else(|| with_it().map(|row| row.2).fold(f64::NAN, f64::max), |row| row.2)
                / 2.0
        };
        Ok(Some(frame.symbols.iter().map(reach).collect()))
    }
}
