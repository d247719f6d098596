//! A rule that sees only the atoms of a mask.

use std::sync::Arc;

use super::{Clusters, Linker, Surroundings};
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
    fn flags(
        &self,
        frame: &Frame,
        space: &Periodicity,
        selection: Option<&[bool]>,
    ) -> Result<Vec<bool>> {
        let mut flags = self.mask.flags_in(frame, space)?;
        // A distance may select nothing in one frame and something in the next.
        if !(flags.contains(&true) || flags.is_empty() || self.mask.needs_positions()) {
            return Err(Error::settings(format!(
                "selection: the mask {} selects no atom",
                self.mask
            )));
        }
        flags.iter_mut().zip(selection.unwrap_or_default()).for_each(|(own, other)| *own &= other);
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

    fn surroundings(
        &self,
        frame: &Frame,
        space: &Periodicity,
        selection: Option<&[bool]>,
    ) -> Result<Surroundings> {
        self.rule.surroundings(frame, space, Some(&self.flags(frame, space, selection)?))
    }
}
