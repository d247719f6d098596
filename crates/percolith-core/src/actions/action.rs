//! What an action is, and how frames pass through a list of them.

use std::sync::Arc;

use super::store::Store;
use crate::model::{Frame, Labels, Topology};
use crate::{Error, Result, memory, parallel};

/// A frame on its way through the actions.
#[derive(Debug, Default)]
pub struct Step {
    /// Its place in the run, counted from 0 across all inputs.
    pub number: usize,
    /// The frame as the actions so far have left it.
    pub frame: Frame,
    /// Set to keep it from the later actions and from the output.
    pub dropped: bool,
    /// Whether the frame was turned on purpose, so that writing must not turn it again.
    pub fitted: bool,
    /// The frame before it was first replaced, and whether that was fitted.
    original: Option<(Frame, bool)>,
}

impl Step {
    pub(super) fn new(number: usize, frame: Frame, fitted: bool) -> Self {
        Self { number, frame, dropped: false, fitted, original: None }
    }

    /// Passes on another frame in this one's place.
    pub fn replace(&mut self, frame: Frame) {
        let previous = std::mem::replace(&mut self.frame, frame);
        self.original.get_or_insert((previous, self.fitted));
    }

    /// Goes back to the frame as it was before it was first replaced.
    pub fn restore(&mut self) {
        if let Some(original) = self.original.take() {
            (self.frame, self.fitted) = original;
        }
    }
}

/// Why an action cannot work on a topology.
#[derive(Debug)]
pub enum Halt {
    /// It sits out the frames of this topology, with a warning that gives this reason.
    Skip(String),
    /// The run ends.
    Fail(Error),
}

impl From<Error> for Halt {
    fn from(error: Error) -> Self {
        Self::Fail(error)
    }
}

/// Something that is done to each frame. It is initialised when it is made.
pub trait Action: Send {
    /// Prepares for the frames that have the atoms of this one, which is the first of them.
    fn set_up(&mut self, _frame: &Frame, _store: &mut Store) -> Result<(), Halt> {
        Ok(())
    }

    /// Works on some consecutive frames. The outcome must not depend on how many they are.
    fn handle(&mut self, steps: &mut [Step], store: &mut Store) -> Result<()>;

    /// Completes its data sets after the last frame.
    fn finish(&mut self, _store: &mut Store) -> Result<()> {
        Ok(())
    }

    /// Whether it calls into the host's language. It then runs on the caller's thread, and each
    /// frame passes all actions before the next is read.
    fn is_foreign(&self) -> bool {
        false
    }
}

/// `work` for each step, on all threads.
pub(super) fn each<T: Send>(
    steps: &mut [Step],
    work: impl Fn(&mut Step) -> Result<T> + Send + Sync,
) -> Result<Vec<T>> {
    parallel::map(steps, work).into_iter().collect()
}

/// What tells the atoms of one frame from those of another.
struct System {
    topology: Option<Arc<Topology>>,
    symbols: Arc<Labels>,
    molecule_ids: Option<Vec<i64>>,
    boxed: bool,
}

impl System {
    fn of(frame: &Frame) -> Self {
        Self {
            topology: frame.topology.clone(),
            symbols: Arc::clone(&frame.symbols),
            molecule_ids: Topology::molecule_ids(frame).map(<[i64]>::to_vec),
            boxed: frame.cell.is_some(),
        }
    }

    fn holds(&self, frame: &Frame) -> bool {
        let (known, other) = (&self.symbols, &frame.symbols);
        let coded_alike =
            || known.names().iter().eq(other.names()) && known.codes() == other.codes();
        self.boxed == frame.cell.is_some()
            && (Arc::ptr_eq(known, other) || coded_alike() || known == other)
            && match (&self.topology, &frame.topology) {
                (Some(known), Some(other)) => Arc::ptr_eq(known, other) || known == other,
                (None, None) => self.molecule_ids.as_deref() == Topology::molecule_ids(frame),
                _ => false,
            }
    }
}

/// An action in a list, which is set up again whenever other atoms reach it.
pub(super) struct Stage {
    /// The start of its messages.
    label: String,
    action: Box<dyn Action>,
    system: Option<System>,
    active: bool,
}

impl Stage {
    pub fn new(label: String, action: Box<dyn Action>) -> Self {
        Self { label, action, system: None, active: false }
    }

    pub fn label(&self) -> &str {
        &self.label
    }

    pub fn is_foreign(&self) -> bool {
        self.action.is_foreign()
    }

    /// Hands `steps` to the action, and takes out those that it drops.
    pub fn pass(&mut self, steps: &mut Vec<Step>, store: &mut Store) -> Result<()> {
        let _claim = memory::claim_atoms(steps.iter().map(|step| step.frame.len()).sum());
        let mut rest = &mut steps[..];
        while let Some(first) = rest.first() {
            if !self.system.as_ref().is_some_and(|system| system.holds(&first.frame)) {
                self.set_up(&first.frame, store)?;
            }
            let alike =
                |step: &&Step| self.system.as_ref().is_some_and(|own| own.holds(&step.frame));
            let (same, later) = rest.split_at_mut(1 + rest[1..].iter().take_while(alike).count());
            if self.active {
                self.action.handle(same, store).map_err(|error| prefixed(&self.label, error))?;
            }
            rest = later;
        }
        steps.retain(|step| !step.dropped);
        Ok(())
    }

    fn set_up(&mut self, frame: &Frame, store: &mut Store) -> Result<()> {
        self.system = Some(System::of(frame));
        self.active = match self.action.set_up(frame, store) {
            Ok(()) => true,
            Err(Halt::Fail(error)) => return Err(prefixed(&self.label, error)),
            Err(Halt::Skip(reason)) => {
                let (label, atoms) = (&self.label, frame.len());
                store.warn(format!("{label}skipped for the topology of {atoms} atoms: {reason}"));
                false
            }
        };
        Ok(())
    }

    pub fn finish(&mut self, store: &mut Store) -> Result<()> {
        self.action.finish(store).map_err(|error| prefixed(&self.label, error))
    }
}

/// Puts `label` before the message of an error in the settings. Others name their own place.
pub(super) fn prefixed(label: &str, error: Error) -> Error {
    match error {
        Error::Settings(message) => Error::Settings(format!("{label}{message}")),
        other => other,
    }
}

/// [`Frame::take`], under the name that actions know it by.
///
/// # Panics
/// If an index is past the end.
pub fn subset(frame: &Frame, atoms: &[u32]) -> Frame {
    frame.take(atoms)
}
