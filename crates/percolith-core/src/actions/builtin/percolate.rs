//! `percolate`: the cluster observables of the atoms of a mask.

use std::sync::Arc;

use super::prelude::*;
use crate::cluster::{ClusteringSettings, Linker, Observable, Percolation, Rule, Summary};
use crate::model::Labels;
use crate::neighbors::Cutoff;

/// The types that the rule sees.
const ROLES: [&str; 3] = ["other", "node", "bridge"];

struct Percolate {
    nodes: Mask,
    bridges: Option<Mask>,
    imaged: bool,
    rule: Rule,
    percolation: Percolation,
    roles: Arc<Labels>,
    sets: Vec<SetId>,
    /// What to say if no frame has a cluster.
    hint: String,
    /// The size from which a cluster shows that something is linked.
    linked_size: f64,
}

pub fn new(args: &mut Args, store: &mut Store) -> Result<Box<dyn Action>> {
    let (out, bridges) = (Out::parse(args, "out")?, args.mask("bridge")?);
    let (cutoff, imaged) = (args.positive("cutoff")?, !args.flag("noimage"));
    let norm = args.value("norm")?.unwrap_or("all".into());
    let percolation = Percolation::new(args.number("dimension")?, &norm)?;
    let min_cluster_size = args.number::<usize>("minsize")?.map_or(2, |size| size as i64);
    let nodes = args.next_masks(1)?.remove(0);
    let name = args.name()?;
    let cutoff = cutoff.ok_or_else(|| Error::settings("needs cutoff and a distance in Å"))?;

    let [_, node, bridge] = ROLES;
    let (criterion, chain) = if bridges.is_some() {
        ("bond", vec![node, bridge, node])
    } else {
        ("distance", vec![node, node])
    };
    let rule = Rule::new(&ClusteringSettings {
        criterion: criterion.into(),
        cutoffs: vec![Cutoff(node.into(), chain[1].into(), cutoff)],
        connectivity: chain.into_iter().map(String::from).collect(),
        min_cluster_size,
        ..ClusteringSettings::default()
    })?;
    let set = DataSet::per_frame(&store.name(name, "Perc")?, Kind::Plain);
    let hint = format!(
        "percolate: {nodes} forms no cluster in any frame; the cutoff {cutoff} is in Å, not nm{}",
        if bridges.is_some() { "" } else { ", and atoms that link through others need bridge" }
    );
    let sets =
        Observable::ALL.iter().map(|(stem, _)| store.add(set.clone().aspect(stem), out.as_ref()));
    let sets = sets.collect::<Result<_>>()?;
    Ok(Box::new(Percolate {
        nodes,
        bridges,
        imaged,
        rule,
        percolation,
        roles: Arc::default(),
        sets,
        hint,
        linked_size: if min_cluster_size > 1 { 1.0 } else { 2.0 },
    }))
}

impl Action for Percolate {
    fn set_up(&mut self, frame: &Frame, store: &mut Store) -> Result<(), Halt> {
        let mut roles: Vec<u32> =
            store.flags(&self.nodes, frame)?.into_iter().map(u32::from).collect();
        if let Some(mask) = &self.bridges {
            for atom in store.atoms(mask, frame)? {
                if std::mem::replace(&mut roles[atom as usize], 2) == 1 {
                    let both = format!("atom {} is in both {} and {mask}", atom + 1, self.nodes);
                    return Err(Error::settings(both).into());
                }
            }
        }
        self.roles = Arc::new(Labels::from_codes(roles, ROLES.map(String::from)));
        Ok(())
    }

    fn handle(&mut self, steps: &mut [Step], store: &mut Store) -> Result<()> {
        store.measure(&self.sets, steps, |frame| {
            let space = super::space(frame, self.imaged)?;
            let symbols = std::mem::replace(&mut frame.symbols, Arc::clone(&self.roles));
            let found = self.rule.find(frame, &space, None);
            frame.symbols = symbols;
            let summary = Summary::of(&found?[0], self.percolation);
            Ok(Observable::ALL.map(|(_, observable)| summary.value(observable)))
        })
    }

    fn finish(&mut self, store: &mut Store) -> Result<()> {
        let series = |of: Observable| store.sets[self.sets[of as usize]].values.numbers();
        let largest = series(Observable::LargestClusterSize);
        let linked = largest.iter().any(|&size| size >= self.linked_size)
            || series(Observable::PercolationProbability).contains(&1.0);
        if !linked && !largest.is_empty() {
            store.warn(std::mem::take(&mut self.hint));
        }
        Ok(())
    }
}
