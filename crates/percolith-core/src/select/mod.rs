//! Groups of atoms: Amber masks such as `:1-13@CA`, bonds, and molecules.
//!
//! A [`Mask`] is parsed once into a tree, and the tree is evaluated to one flag per atom.

mod bonds;
mod condition;
mod doubts;
mod evaluate;
mod grouping;
mod molecules;
mod parse;
mod tree;
mod wildcard;

use std::fmt;
use std::sync::Arc;

pub use bonds::{Bond, bonds, covalent_bonds};
pub use condition::Condition;
pub use molecules::{Molecules, molecules};
pub use wildcard::matches;

use crate::model::{Frame, Periodicity};
use crate::{Error, Result};

/// A selection of atoms in Amber's mask language.
#[derive(Clone, Debug, PartialEq)]
pub struct Mask {
    text: String,
    root: tree::Node,
    imaged: bool,
    /// What else an atom must meet.
    condition: Option<Condition>,
    among: Option<Arc<[bool]>>,
}

impl Mask {
    /// The mask that `text` spells. An error names the column of the fault.
    pub fn parse(text: &str) -> Result<Self> {
        Ok(Self {
            text: text.to_owned(),
            root: parse::parse(text)?,
            imaged: false,
            condition: None,
            among: None,
        })
    }

    /// Sets whether distances reach across periodic boundaries. In Amber they do not.
    pub fn imaged(self, imaged: bool) -> Self {
        Self { imaged, ..self }
    }

    /// Narrows it to the atoms that also meet a `condition`, and that are `among` some flags.
    pub fn narrowed(self, condition: Option<Condition>, among: Option<&[bool]>) -> Self {
        Self { condition, among: among.map(Arc::from), ..self }
    }

    /// The text that it was parsed from.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// Whether it has a distance or a condition, so that it may select other atoms in each frame.
    pub fn needs_positions(&self) -> bool {
        self.root.has_distance() || self.condition.is_some()
    }

    /// Whether each atom of `frame` is selected.
    pub fn flags(&self, frame: &Frame) -> Result<Vec<bool>> {
        let imaged = self.imaged && self.needs_positions();
        let space = if imaged {
            Periodicity::of(frame)?
        } else {
            Periodicity::open().for_source(&frame.provenance)
        };
        self.flags_in(frame, &space)
    }

    /// [`Mask::flags`] for a run, whose distances always follow the periodic axes of `space`.
    pub fn flags_in(&self, frame: &Frame, space: &Periodicity) -> Result<Vec<bool>> {
        let mut flags = evaluate::Scene::new(frame, space.clone()).flags(&self.root)?;
        if let Some(among) = self.among.as_deref().filter(|among| among.len() != frame.len()) {
            let counts = format!("{} flags, but {} atoms", among.len(), frame.len());
            return Err(Error::settings(format!("selection: there are {counts}")));
        }
        let met = self.condition.as_ref().map(|condition| condition.flags(frame)).transpose()?;
        for others in [met.as_deref(), self.among.as_deref()].into_iter().flatten() {
            flags.iter_mut().zip(others).for_each(|(flag, other)| *flag &= other);
        }
        Ok(flags)
    }

    /// The selected atoms of `frame`, ascending and counted from 0.
    pub fn indices(&self, frame: &Frame) -> Result<Vec<u32>> {
        Ok(indices(&self.flags(frame)?))
    }
}

impl fmt::Display for Mask {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(if self.among.is_some() { "of flags" } else { &self.text })
    }
}

/// The places of the flags that are set.
pub fn indices(flags: &[bool]) -> Vec<u32> {
    (0..).zip(flags).filter(|(_, flag)| **flag).map(|(atom, _)| atom).collect()
}

/// The atoms of a selection, or else all of `frame`.
pub fn selected(frame: &Frame, selection: Option<&[bool]>) -> Vec<u32> {
    selection.map_or_else(|| crate::memory::collect(0..frame.len() as u32), indices)
}
