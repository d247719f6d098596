//! `clear`: forgetting what a script has loaded, or what waits for the next run.

use super::Pipeline;
use super::list::{Kind, kinds};
use crate::actions::Host;
use crate::actions::args::Args;
use crate::{Error, Result};

pub fn clear(pipeline: &mut Pipeline, args: &mut Args, host: &mut dyn Host) -> Result<()> {
    if args.is_empty() {
        return Err(Error::settings("needs all, or a kind such as trajin"));
    }
    let kinds = kinds(args)?;
    let has = |kind| kinds.contains(&kind);
    let keeps_actions = !pipeline.actions.is_empty() && !has(Kind::Actions);
    let keeps_analyses = !pipeline.analyses.is_empty() && !has(Kind::Analyses);
    if keeps_actions && has(Kind::References)
        || (keeps_actions || keeps_analyses) && has(Kind::DataSets)
    {
        return Err(Error::settings(
            "commands that need these are waiting: run or clear them first",
        ));
    }
    if has(Kind::Topologies) && pipeline.has_inputs && !has(Kind::Inputs) {
        return Err(Error::settings("the inputs need their topologies: clear trajin first"));
    }
    if pipeline.unwritten && (has(Kind::DataSets) || has(Kind::DataFiles)) {
        pipeline.write_data(host)?;
        pipeline.unwritten = false;
    }
    let store = &mut pipeline.store;
    for kind in &kinds {
        match kind {
            Kind::Topologies => (store.parms, store.topologies) = Default::default(),
            Kind::Inputs => {
                (pipeline.inputs, pipeline.has_inputs) = Default::default();
                // The actions that wait are made for each member of the ensemble.
                pipeline.members = pipeline.members.filter(|_| keeps_actions);
                pipeline.expected_members = None;
            }
            Kind::References => store.references = Default::default(),
            Kind::Actions => {
                pipeline.actions.clear();
                store.promised_references.clear();
                store.promised_trajectories.clear();
                store.promised_topologies.clear();
            }
            Kind::Outputs => pipeline.outputs.clear(),
            Kind::Analyses => (pipeline.analyses, store.keeps_frames) = Default::default(),
            Kind::DataFiles => store.files = Default::default(),
            Kind::DataSets => store.clear_sets(),
        }
    }
    Ok(())
}
