//! A rule that sees only the atoms of a mask.

use std::sync::Arc;

use super::{Bridge, Clusters, Ladder, Legs, Link, Linker, Origins, Surroundings};
use crate::model::{Frame, Periodicity};
use crate::select::Mask;
use crate::{Error, Result};

/// Another rule, restricted to a selection.
#[derive(Clone, Debug)]
pub struct Selected {
    /// The rule.
    pub rule: Arc<dyn Linker>,
    /// The atoms that it sees.
    pub mask: Mask,
}

impl Selected {
    /// The error for a mask that finds no atom in the whole input.
    pub(crate) fn selects_nothing(mask: &Mask) -> Error {
        Error::settings(format!("selection: the mask {mask} selects no atom"))
    }

    fn flags(
        &self,
        frame: &Frame,
        space: &Periodicity,
        selection: Option<&[bool]>,
    ) -> Result<Vec<bool>> {
        let mut flags = self.mask.flags_in(frame, space)?;
        // A distance may select nothing in one frame and something in the next.
        if !(flags.contains(&true) || flags.is_empty() || self.mask.needs_positions()) {
            return Err(Self::selects_nothing(&self.mask));
        }
        flags
            .iter_mut()
            .zip(selection.unwrap_or_default())
            .for_each(|(flag, other)| *flag &= other);
        Ok(flags)
    }
}

impl Linker for Selected {
    fn labels(&self) -> Vec<String> {
        self.rule.labels()
    }

    fn find(
        &self,
        frame: &Frame,
        space: &Periodicity,
        selection: Option<&[bool]>,
    ) -> Result<Vec<Clusters>> {
        self.rule.find(frame, space, Some(&self.flags(frame, space, selection)?))
    }

    fn types(&self) -> Vec<&str> {
        self.rule.types()
    }

    fn check_types(&self, present: &[&str]) -> Result<()> {
        self.rule.check_types(present)
    }

    fn ladder(
        &self,
        frame: &Frame,
        space: &Periodicity,
        selection: Option<&[bool]>,
        up_to: f64,
    ) -> Result<Ladder> {
        self.rule.ladder(frame, space, Some(&self.flags(frame, space, selection)?), up_to)
    }

    fn gaps(
        &self,
        frame: &Frame,
        space: &Periodicity,
        selection: Option<&[bool]>,
        links: &[Link],
    ) -> Result<Option<Vec<f64>>> {
        self.rule.gaps(frame, space, Some(&self.flags(frame, space, selection)?), links)
    }

    fn legs(
        &self,
        frame: &Frame,
        space: &Periodicity,
        selection: Option<&[bool]>,
    ) -> Result<Option<Legs>> {
        self.rule.legs(frame, space, Some(&self.flags(frame, space, selection)?))
    }

    fn bridges(
        &self,
        frame: &Frame,
        space: &Periodicity,
        selection: Option<&[bool]>,
    ) -> Result<Vec<Bridge>> {
        self.rule.bridges(frame, space, Some(&self.flags(frame, space, selection)?))
    }

    fn origins(
        &self,
        frame: &Frame,
        space: &Periodicity,
        selection: Option<&[bool]>,
    ) -> Result<Option<Origins>> {
        self.rule.origins(frame, space, Some(&self.flags(frame, space, selection)?))
    }

    fn surroundings(
        &self,
        frame: &Frame,
        space: &Periodicity,
        selection: Option<&[bool]>,
    ) -> Result<Surroundings> {
        self.rule.surroundings(frame, space, Some(&self.flags(frame, space, selection)?))
    }
}
