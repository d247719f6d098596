//! `list`: what a script has loaded, and what waits for the next run.

use super::Pipeline;
use crate::Result;
use crate::actions::Host;
use crate::actions::args::Args;
use crate::error::choose;

/// A kind of thing that `list` shows and `clear` forgets.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Topologies,
    Inputs,
    References,
    Actions,
    Outputs,
    Analyses,
    DataFiles,
    DataSets,
}

const KEYWORDS: [(&str, Kind); 15] = [
    ("parm", Kind::Topologies),
    ("topology", Kind::Topologies),
    ("trajin", Kind::Inputs),
    ("ref", Kind::References),
    ("reference", Kind::References),
    ("actions", Kind::Actions),
    ("action", Kind::Actions),
    ("trajout", Kind::Outputs),
    ("analysis", Kind::Analyses),
    ("analyses", Kind::Analyses),
    ("datafile", Kind::DataFiles),
    ("datafiles", Kind::DataFiles),
    ("data", Kind::DataSets),
    ("dataset", Kind::DataSets),
    ("datasets", Kind::DataSets),
];

/// The kinds that the arguments name. `all`, or no argument, names each.
pub(super) fn kinds(args: &mut Args) -> Result<Vec<Kind>> {
    let (all, words) = (args.flag("all"), args.rest()?);
    let named = words.iter().map(|word| choose("kind", word, &KEYWORDS));
    let named = named.collect::<Result<Vec<_>>>()?;
    let mut kinds = KEYWORDS.map(|(_, kind)| kind).to_vec();
    kinds.dedup();
    kinds.retain(|kind| all || named.is_empty() || named.contains(kind));
    Ok(kinds)
}

pub fn list(pipeline: &mut Pipeline, args: &mut Args, host: &mut dyn Host) -> Result<()> {
    let mut text = String::new();
    for (title, rows) in kinds(args)?.into_iter().map(|kind| rows(pipeline, kind)) {
        if !rows.is_empty() {
            text += &format!("{title} ({} total):\n", rows.len());
            text.extend(rows.iter().enumerate().map(|(place, row)| format!("  {place}: {row}\n")));
        }
    }
    if pipeline.rehearsing { Ok(()) } else { host.show(&text) }
}

fn rows(pipeline: &Pipeline, kind: Kind) -> (&'static str, Vec<String>) {
    let (store, command) = (&pipeline.store, |label: &str| label.trim_end_matches(": ").to_owned());
    match kind {
        Kind::Topologies => {
            let row =
                |(name, parm): (_, &super::Parm)| format!("{name}, {} atoms", parm.frame.len());
            ("PARAMETER FILES", pipeline.store.parms.iter().map(row).collect())
        }
        Kind::Inputs => {
            let rows = pipeline
                .inputs
                .iter()
                .map(|input| format!("{}, {} frames", input.name(), input.len()));
            ("INPUT TRAJECTORIES", rows.collect())
        }
        Kind::References => {
            let rows = store
                .references
                .iter()
                .map(|(name, frame)| format!("{name}, {} atoms", frame.len()));
            ("REFERENCE FRAMES", rows.collect())
        }
        Kind::Actions => {
            let stages = pipeline.actions.iter().filter_map(|stages| stages.first());
            ("ACTIONS", stages.map(|stage| command(stage.label())).collect())
        }
        Kind::Outputs => {
            let paths = pipeline.outputs.iter().map(|output| output.path.display().to_string());
            ("OUTPUT TRAJECTORIES", paths.collect())
        }
        Kind::Analyses => {
            ("ANALYSES", pipeline.analyses.iter().map(|(label, _)| command(label)).collect())
        }
        Kind::DataFiles => {
            ("DATAFILES", store.files.paths().map(|path| path.display().to_string()).collect())
        }
        Kind::DataSets => {
            let rows = store.sets.iter().map(|set| {
                format!("{}, {} of size {:?}", set.key(), set.values.form(), set.values.shape())
            });
            ("DATASETS", rows.collect())
        }
    }
}
