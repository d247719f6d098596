//! Groups of atoms: Amber masks such as `:1-13@CA`, bonds, and molecules.
//!
//! A [`Mask`] is parsed once into a tree, and the tree is evaluated to one flag per atom.

mod bonds;
mod doubts;
mod evaluate;
mod grouping;
mod molecules;
mod parse;
mod tree;
mod wildcard;

use std::fmt;

pub use bonds::{Bond, bonds};
pub use molecules::{Molecules, molecules};
pub use wildcard::matches;

use crate::Result;
use crate::model::{Frame, Periodicity};

/// A selection of atoms in Amber's mask language.
#[derive(Clone, Debug, PartialEq)]
pub struct Mask {
    text: String,
    root: tree::Node,
    imaged: bool,
}

impl Mask {
    /// The mask that `text` spells. An error names the column of the fault.
    pub fn parse(text: &str) -> Result<Self> {
        Ok(Self { text: text.to_owned(), root: parse::parse(text)?, imaged: false })
    }

    /// Sets whether distances reach across periodic boundaries. In Amber they do not.
    pub fn imaged(self, imaged: bool) -> Self {
        Self { imaged, ..self }
    }

    /// The text that it was parsed from.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// Whether it has a distance in it, so that it may select other atoms in each frame.
    pub fn needs_positions(&self) -> bool {
        self.root.has_distance()
    }

    /// Whether each atom of `frame` is selected.
    pub fn flags(&self, frame: &Frame) -> Result<Vec<bool>> {
        let imaged = self.imaged && self.needs_positions();
        let space = if imaged {
            Periodicity::of(frame)?
        } else {
            Periodicity::open().for_source(&frame.provenance)
        };
        evaluate::Scene::new(frame, space).flags(&self.root)
    }

    /// [`Mask::flags`] for a run, whose distances always follow the periodic axes of `space`.
    pub fn flags_in(&self, frame: &Frame, space: &Periodicity) -> Result<Vec<bool>> {
        evaluate::Scene::new(frame, space.clone()).flags(&self.root)
    }

    /// The selected atoms of `frame`, ascending and counted from 0.
    pub fn indices(&self, frame: &Frame) -> Result<Vec<u32>> {
        Ok(indices(&self.flags(frame)?))
    }
}

impl fmt::Display for Mask {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.text)
    }
}

/// The places of the flags that are set.
pub fn indices(flags: &[bool]) -> Vec<u32> {
    (0..).zip(flags).filter(|(_, flag)| **flag).map(|(atom, _)| atom).collect()
}
