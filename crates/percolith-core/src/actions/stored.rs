//! Frames that a command fetches for itself, from a trajectory file or from stored coordinates.

use std::ops::Range;
use std::sync::Arc;

use super::args::{Args, path};
use super::data::Values;
use super::inputs::{Input, Parm, Replicas, Request};
use super::named::Choice;
use super::store::Store;
use crate::model::Frame;
use crate::{Error, Result};

/// The name of the coordinates that are kept for an analysis that names none.
pub(super) const DEFAULT_FRAMES: &str = "_DEFAULTCRD_";

enum State {
    Set,
    File(Option<Box<Request>>, Option<Parm>),
    Reading(Input),
    Held(Vec<Arc<Frame>>),
}

/// The frames that a keyword names. They are looked up when they are first needed.
pub(super) struct Stored {
    name: String,
    state: State,
}

impl Stored {
    /// The data set or else the file after `keyword`. It takes the numbers that are left, as
    /// `trajin` does, so all keywords with numbers must have been taken.
    pub fn parse(
        args: &mut Args,
        keyword: &'static str,
        store: &mut Store,
    ) -> Result<Option<Self>> {
        let Some(name) = args.value(keyword)? else { return Ok(None) };
        if store.has_name(&name) {
            return Ok(Some(Self { name, state: State::Set }));
        }
        let parm = match Choice::parse(args, "parm", "parmindex")? {
            Some(choice) => Some(store.parms.get(store.parms.find("parm", &choice)?).clone()),
            None => store.parms.first().cloned(),
        };
        let request = Request::take(path(&name), args, false)?;
        store.inputs.add(&request.path);
        Ok(Some(Self { name, state: State::File(Some(Box::new(request)), parm) }))
    }

    /// The coordinates of `crdset`. Without it, the next run keeps its frames.
    pub fn crdset(name: Option<String>, args: &Args, store: &mut Store) -> Result<Self> {
        match &name {
            Some(name) => store.expect(name, args)?,
            None if store.has_name(DEFAULT_FRAMES) => {}
            None => store.keeps_frames = true,
        }
        Ok(Self { name: name.unwrap_or(DEFAULT_FRAMES.into()), state: State::Set })
    }

    /// Finds the frames, and gives their number.
    pub fn open(&mut self, store: &mut Store) -> Result<usize> {
        match &mut self.state {
            State::Set => {
                let frames = store.select(&self.name)?.into_iter().flat_map(|id| {
                    let set = &store.sets[id];
                    let foreign = set.member.zip(store.member).is_some_and(|(a, b)| a != b);
                    match &set.values {
                        Values::Frames(frames) if !foreign => frames.clone(),
                        _ => vec![],
                    }
                });
                self.state = State::Held(frames.collect());
            }
            State::File(request, parm) => {
                if let Some(request) = request.take() {
                    let warn = |warning| store.warn(warning);
                    self.state =
                        State::Reading(request.open(parm.as_ref(), Replicas::AsTheyAre, warn)?);
                }
            }
            State::Reading(_) | State::Held(_) => {}
        }
        Some(self.len()).filter(|&len| len > 0).ok_or_else(|| {
            Error::settings(match self.name.as_str() {
                DEFAULT_FRAMES => "has no frames to work on: give crdset, or trajin and run".into(),
                name => format!("{name} holds no frames"),
            })
        })
    }

    fn len(&self) -> usize {
        match &self.state {
            State::Reading(input) => input.len(),
            State::Held(frames) => frames.len(),
            State::Set | State::File(..) => 0,
        }
    }

    /// Some of the frames, once it is open.
    pub fn read(&self, places: Range<usize>) -> Result<Vec<Arc<Frame>>> {
        let (name, len) = (&self.name, self.len());
        match &self.state {
            State::Reading(input) if places.end <= len => {
                Ok(input.read(places, vec![])?.into_iter().flatten().map(Arc::new).collect())
            }
            State::Held(frames) if places.end <= len => Ok(frames[places].to_vec()),
            _ => {
                Err(Error::settings(format!("{name} has only {len} frames, fewer than the input")))
            }
        }
    }

    /// All frames, which must have one number of atoms.
    pub fn read_all(&mut self, store: &mut Store) -> Result<Vec<Arc<Frame>>> {
        let len = self.open(store)?;
        let frames = self.read(0..len)?;
        self.check_atoms(&frames, frames[0].len()).map(|()| frames)
    }

    /// Fails unless each of these frames has `atoms` atoms.
    pub fn check_atoms(&self, frames: &[Arc<Frame>], atoms: usize) -> Result<()> {
        frames.iter().all(|frame| frame.len() == atoms).then_some(()).ok_or_else(|| {
            Error::settings(format!("the frames of {} differ in their number of atoms", self.name))
        })
    }

    /// Whether the frames were [fitted](super::Step::fitted).
    pub fn are_fitted(&self, store: &Store) -> bool {
        store.fitted.contains(&self.name)
    }
}
