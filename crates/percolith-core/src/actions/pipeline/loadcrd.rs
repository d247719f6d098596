//! `loadcrd` and `loadtraj`: frames in memory, and how later commands find them.

use std::path::PathBuf;
use std::sync::Arc;

use super::Pipeline;
use crate::actions::args::{Args, number};
use crate::actions::inputs::{Input, Replicas, Request};
use crate::actions::named::Choice;
use crate::actions::{DataSet, Host, SetId, Values};
use crate::error::choose;
use crate::model::Frame;
use crate::parallel::with_threads;
use crate::{Error, Result, memory};

/// About as many atoms are read between two chances to interrupt.
const ATOMS_AT_ONCE: usize = 1 << 20;

pub fn loadcrd(pipeline: &mut Pipeline, args: &mut Args, host: &mut dyn Host) -> Result<()> {
    let (path, name) = (args.next_path()?, args.value("name")?);
    // Positions are kept in double precision either way.
    args.value("prec")?
        .map(|word| choose("prec", &word, &[("single", ()), ("double", ())]))
        .transpose()?;
    let file = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
    let (input, last_word) = open(pipeline, path, args, name.is_none())?;
    let frames = read(pipeline, input.iter(), host)?;
    keep(pipeline, &name.or(last_word).unwrap_or(file), frames)
}

pub fn loadtraj(pipeline: &mut Pipeline, args: &mut Args, host: &mut dyn Host) -> Result<()> {
    let name = args.value("name")?.ok_or_else(|| Error::settings("needs name and a name"))?;
    let frames = if !args.is_empty() {
        let (input, _) = open(pipeline, args.next_path()?, args, false)?;
        read(pipeline, input.iter(), host)?
    } else if pipeline.has_inputs && pipeline.members.is_none() {
        read(pipeline, pipeline.inputs.iter(), host)?
    } else {
        return Err(Error::settings("needs a file, or a trajin command before it"));
    };
    keep(pipeline, &name, frames)?;
    pipeline.store.read_only.insert(name);
    Ok(())
}

/// The input that the arguments describe, and the name among them if one is `named`.
fn open(
    pipeline: &mut Pipeline,
    path: PathBuf,
    args: &mut Args,
    named: bool,
) -> Result<(Option<Input>, Option<String>)> {
    let parm = pipeline.named_parm(args)?;
    let request = Request::take(path, args, false)?;
    let name = if named { args.name()? } else { None };
    args.finish()?;
    Ok((pipeline.open(request, parm, Replicas::AsTheyAre)?, name))
}

fn read<'a>(
    pipeline: &Pipeline,
    inputs: impl Iterator<Item = &'a Input>,
    host: &mut dyn Host,
) -> Result<Vec<Arc<Frame>>> {
    let mut frames: Vec<Arc<Frame>> = vec![];
    for input in inputs {
        let (mut next, mut atoms) = (0, ATOMS_AT_ONCE);
        while next < input.len() {
            host.poll()?;
            let end = input.len().min(next + (ATOMS_AT_ONCE / atoms).clamp(1, 4096));
            let _claim = memory::claim_atoms(atoms * (end - next));
            let batch = with_threads(pipeline.threads, || input.read(next..end, vec![]))?;
            frames.extend(batch.into_iter().flatten().map(Arc::new));
            (next, atoms) = (end, frames.last().map_or(1, |last| last.len().max(1)));
        }
    }
    Ok(frames)
}

/// Appends frames to the set `name`, which is made if there is none.
fn keep(pipeline: &mut Pipeline, name: &str, frames: Vec<Arc<Frame>>) -> Result<()> {
    let store = &mut pipeline.store;
    let id = match store.find(name) {
        Some(id) => id,
        None if pipeline.rehearsing && store.has_name(name) => return Ok(()),
        None => {
            store.name(Some(name.into()), "")?;
            store.add(DataSet::new(name, Values::Frames(vec![])), None)?
        }
    };
    let Values::Frames(known) = &mut store.sets[id].values else {
        return Err(Error::settings(format!("the data set {name} holds no coordinates")));
    };
    let atoms = known.iter().chain(&frames).next().map_or(0, |first| first.len());
    if let Some(other) = frames.iter().map(|frame| frame.len()).find(|&other| other != atoms) {
        return Err(Error::settings(format!("{name} has frames of {atoms} atoms, not of {other}")));
    }
    known.extend(frames);
    Ok(())
}

/// Some frames in memory. There is at least one.
pub(super) struct Stored {
    /// Their data set, unless they are a reference.
    pub set: Option<SetId>,
    /// The place of the reference of that name.
    pub reference: Option<usize>,
    pub frames: Vec<Arc<Frame>>,
    pub fitted: bool,
}

impl Pipeline {
    /// The coordinates or the reference with this name; `None` in a rehearsal.
    pub(super) fn stored(&self, name: &str) -> Result<Option<Stored>> {
        let store = &self.store;
        let reference = store.references.find("reference", &Choice::Name(name.into())).ok();
        let set = match reference {
            Some(_) => store.find(name),
            None if self.rehearsing => {
                return store.expect(name, &Args::new(&[], "")).map(|()| None);
            }
            None => match store.select_all(&[name.into()])?[..] {
                [only] => Some(only),
                _ => return Err(Error::settings(format!("{name} is several sets: name one"))),
            },
        };
        let frames = match set.map(|id| &store.sets[id].values) {
            _ if self.rehearsing => return Ok(None),
            Some(Values::Frames(frames)) => frames.clone(),
            Some(other) => {
                return Err(Error::settings(format!("{name} is {} data", other.form())));
            }
            None => {
                reference.iter().map(|&place| Arc::clone(store.references.get(place))).collect()
            }
        };
        if frames.is_empty() {
            return Err(Error::settings(format!("{name} has no frames: put run before this line")));
        }
        let fitted = set.is_some_and(|id| store.fitted.contains(&store.sets[id].key()));
        Ok(Some(Stored { set, reference, frames, fitted }))
    }
}

/// The frames that `crdframes START,STOP,OFFSET` picks, counted from 1.
pub(super) struct CrdFrames([usize; 3]);

impl CrdFrames {
    pub fn parse(args: &mut Args) -> Result<Self> {
        let (text, mut numbers) = (args.value("crdframes")?, [1, usize::MAX, 1]);
        for (place, part) in text.iter().flat_map(|text| text.split(',')).enumerate() {
            match (place, part) {
                (3.., _) => return Err(Error::settings("crdframes takes START,STOP,OFFSET")),
                (0, "lastframe") => numbers[0] = usize::MAX,
                (1, "last" | "-1") => {}
                _ => numbers[place] = number("each part of crdframes", part)?,
            }
        }
        if numbers[1] < numbers[0] {
            return Err(Error::settings("the stop of crdframes is before its start"));
        }
        Ok(Self(numbers))
    }

    /// Their places among so many frames.
    pub fn places(&self, len: usize) -> Result<Vec<usize>> {
        match self.0 {
            [usize::MAX, ..] => Ok(vec![len - 1]),
            [start, ..] if start > len => {
                Err(Error::settings(format!("there are {len} frames, so no frame {start}")))
            }
            [start, stop, offset] => Ok((start - 1..stop.min(len)).step_by(offset).collect()),
        }
    }
}
