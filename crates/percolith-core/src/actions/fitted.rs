//! Fitted frames on their way to a file.
//!
//! A fit turns the cell with the atoms. Most formats hold only the cell's lengths and angles, and
//! their writers turn the whole system to the one orientation that those imply. That would undo the
//! fit, so here the cell is turned back alone, as in cpptraj.

use std::borrow::Cow;
use std::path::Path;

use super::store::Store;
use crate::io::{Data, Output};
use crate::model::vector::{norm, sub};
use crate::model::{Cell, Frame};

/// A cell whose vectors move by less than this, in Å, has not been turned.
const ROUNDING: f64 = 1e-4;

/// What one file needs done to fitted frames.
pub(super) struct Fitted {
    /// What to say of a turned cell, unless the format can hold one.
    warning: Option<String>,
}

impl Fitted {
    pub fn new(output: &Output, path: &Path) -> Self {
        let (format, path) = (output.format(), path.display());
        let needs_no_turn =
            [Data::Orientation, Data::NoCell].iter().any(|kind| output.holds().contains(kind));
        let warning = format!(
            "{path}: {} cannot hold a turned cell, so the fitted frames have no true periodic \
             images; image before the fit, or give nobox",
            format.title
        );
        Self { warning: (!needs_no_turn).then_some(warning) }
    }

    /// Gives a fitted frame a cell with which the writer leaves its atoms where they are.
    pub fn hold_still(&self, frame: &mut Cow<'_, Frame>, store: &mut Store) {
        let periodic = frame.cell.filter(|_| frame.pbc().contains(&true));
        let (Some(warning), Some(cell)) = (&self.warning, periodic) else { return };
        // A cell that is flat has no upright form, which the writer will say.
        let Some(Cell { lattice, .. }) = Cell::from_parameters(cell.lengths(), cell.angles())
        else {
            return;
        };
        if (0..3).any(|axis| norm(sub(lattice[axis], cell.lattice[axis])) > ROUNDING) {
            store.warn(warning.clone());
        }
        frame.to_mut().cell = Some(Cell { lattice, ..cell });
    }
}
