//! The cell and the periodic axes of a run.

use serde::{Deserialize, Serialize};

use crate::Result;
use crate::model::{Cell, Frame, Matrix, Periodicity};

/// The cell and the periodic axes that a run imposes on its frames.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Boundaries {
    /// The periodic axes; by default those of each frame.
    pub axes: Option<[bool; 3]>,
    /// Whether a frame without a cell is an error, unless it declares itself open.
    pub need_cell: bool,
    /// A cell in place of the frame's.
    pub lattice: Option<Matrix>,
    /// Whether `lattice` is only for frames without a cell.
    pub keep_own_cell: bool,
}

impl Boundaries {
    /// Changes the frame's cell and periodic axes.
    pub fn impose(&self, frame: &mut Frame) -> Result<()> {
        match (self.lattice, &mut frame.cell) {
            (Some(lattice), Some(cell)) if !self.keep_own_cell => cell.lattice = lattice,
            (Some(lattice), None) => {
                (frame.cell, frame.declared_pbc) = (Some(Cell::new(lattice)), None)
            }
            _ => {}
        }
        frame.declared_pbc = self.axes.or(frame.declared_pbc);
        if self.need_cell && frame.cell.is_none() {
            Periodicity::new(None, frame.declared_pbc.unwrap_or([true; 3]))?;
        }
        Ok(())
    }
}
