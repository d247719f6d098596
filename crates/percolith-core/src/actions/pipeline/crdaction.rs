//! `crdaction`: one action on frames that are in memory, which keep what it does to them.

use std::sync::{Arc, mpsc};

use super::loadcrd::{CrdFrames, Stored};
use super::{Flow, Pipeline};
use crate::actions::action::{Stage, prefixed};
use crate::actions::args::Args;
use crate::actions::commands::{Command, Handler};
use crate::actions::inputs::Input;
use crate::actions::run::{Chain, Run};
use crate::actions::{Action, Host, Step, Store, Values, Word, clashes};
use crate::model::Frame;
use crate::{Error, Result};

/// Hands on each frame that the action has changed, with its number and whether it was fitted.
struct Changes {
    before: Vec<Arc<Frame>>,
    sender: mpsc::Sender<(usize, Frame, bool)>,
}

impl Action for Changes {
    fn handle(&mut self, steps: &mut [Step], _: &mut Store) -> Result<()> {
        for Step { number, frame, fitted, .. } in steps {
            let before = &self.before[*number];
            if frame.positions != before.positions || frame.cell != before.cell {
                // The receiver outlives the run.
                let _ = self.sender.send((*number, std::mem::take(frame), *fitted));
            }
        }
        Ok(())
    }
}

pub fn crdaction(
    pipeline: &mut Pipeline,
    words: &[Word],
    label: &str,
    host: &mut dyn Host,
) -> Result<Flow> {
    // The actions that wait for the next run have promised files and references of their own.
    let store = &mut pipeline.store;
    let waiting = (
        std::mem::take(&mut store.promised_trajectories),
        std::mem::take(&mut store.promised_topologies),
        store.promised_references.clone(),
    );
    let outcome = carry_out(pipeline, words, host);
    let store = &mut pipeline.store;
    (store.promised_trajectories, store.promised_topologies, store.promised_references) = waiting;
    outcome.map(|()| Flow::Next).map_err(|error| prefixed(label, error))
}

fn carry_out(pipeline: &mut Pipeline, words: &[Word], host: &mut dyn Host) -> Result<()> {
    let [name, action, words @ ..] = words else {
        return Err(Error::settings("needs a data set and an action"));
    };
    let (command, label) = (Command::named(&action.text)?, format!("{}: ", action.text));
    let Handler::Action(new) = command.handler else {
        return Err(Error::settings(format!("{} is no action", action.text)));
    };
    let mut args = Args::new(words, command.unsupported);
    let (range, stored) = (CrdFrames::parse(&mut args)?, pipeline.stored(&name.text)?);
    let action =
        new(&mut args, &mut pipeline.store).and_then(|action| args.finish().map(|()| action));
    let stage = Stage::new(label.clone(), action.map_err(|error| prefixed(&label, error))?);

    let (store, len) = (&pipeline.store, stored.as_ref().map_or(0, |stored| stored.frames.len()));
    let files = store.promised_trajectories.iter().map(|plan| plan.paths(None, len));
    let files: Vec<_> = files.chain([store.promised_topologies.clone()]).collect();
    clashes::check(&files, store, &pipeline.inputs)?;
    if let Some(stored) = stored {
        let places = range.places(len)?;
        let before: Vec<_> = places.iter().map(|&at| Arc::clone(&stored.frames[at])).collect();
        let (input, (sender, changes)) = (Input::of_frames(before.clone()), mpsc::channel());
        let mut stages = vec![stage];
        if !pipeline.store.read_only.contains(&name.text) {
            stages.push(Stage::new(String::new(), Box::new(Changes { before, sender })));
        }
        let chains = vec![Chain { member: None, stages, outputs: vec![] }];
        let (store, threads) = (&mut pipeline.store, pipeline.threads);
        let run = Run { chains, joint_outputs: vec![], store, threads, spent: vec![] };
        run.stream(&[input.fitted(stored.fitted)], host, !pipeline.no_progress)?;
        let changes = changes.try_iter().map(|(number, frame, fit)| (places[number], frame, fit));
        keep(stored, changes.collect(), &mut pipeline.store)?;
    }
    // The sets of commands that are waiting have no values yet.
    if pipeline.actions.is_empty() && pipeline.analyses.is_empty() {
        return pipeline.write_data(host);
    }
    pipeline.unwritten = true;
    Ok(())
}

/// Puts changed frames at their places.
fn keep(mut stored: Stored, changes: Vec<(usize, Frame, bool)>, store: &mut Store) -> Result<()> {
    for (place, frame, fitted) in changes {
        stored.frames[place] = Arc::new(frame);
        stored.fitted |= fitted;
    }
    if stored.frames.iter().any(|frame| frame.len() != stored.frames[0].len()) {
        return Err(Error::settings("an action that removes atoms must work on all frames"));
    }
    if let Some(place) = stored.reference {
        *store.references.get_mut(place) = Arc::clone(&stored.frames[0]);
    }
    if let Some(set) = stored.set {
        store.fitted.extend(stored.fitted.then(|| store.sets[set].key()));
        store.fill(set, Values::Frames(stored.frames));
    }
    Ok(())
}
