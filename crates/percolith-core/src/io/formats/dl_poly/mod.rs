//! DL_POLY's configurations and trajectories, of the Classic version and of later ones.

pub mod config;
pub mod history;
mod records;

use crate::Result;
use crate::io::text::{Cursor, parse_float, parse_int};
use crate::model::vector::{add, scale};
use crate::model::{Cell, Frame, Matrix};

/// Whether a line is three numbers and no more.
fn is_vector(line: Cursor<'_>) -> bool {
    line.words().count() == 3 && line.words().all(|word| parse_float(word).is_some())
}

/// The two numbers that say what a frame has.
#[derive(Clone, Copy)]
struct Keys {
    /// The vectors of each atom: its position, then perhaps its velocity, then its force.
    vectors: usize,
    /// The kind of boundaries, which DL_POLY calls `imcon`.
    boundaries: i64,
}

impl Keys {
    fn read(line: &mut Cursor<'_>) -> Result<Self> {
        let up_to = |most| move |word| parse_int(word).filter(|key| (0..=most).contains(key));
        let level = line.parse_word("0, 1 or 2", "the key of what an atom has", up_to(2))?;
        let boundaries = line.parse_word("0 to 7", "the key of the boundaries", up_to(7))?;
        Ok(Self { vectors: level as usize + 1, boundaries })
    }

    /// Passes the lines of the cell, which some versions write for open boundaries too. `None` if
    /// the text ends first.
    fn cell_lines<'a>(self, text: &mut Cursor<'a>) -> Option<Cursor<'a>> {
        let first = { *text }.line()?;
        text.lines(if is_vector(first) { 3 } else { 0 })
    }

    /// Gives a frame the cell of these lines, which has its centre at zero.
    fn set_cell(self, mut lines: Cursor<'_>, frame: &mut Frame) -> Result<()> {
        if self.boundaries == 0 {
            return Ok(());
        }
        if lines.is_empty() {
            return Err(lines.error("expected three cell vectors below this line"));
        }
        let mut stated = Matrix::default();
        for vector in &mut stated {
            *vector = lines.expect_line("a cell vector")?.finites("a cell vector")?;
        }
        // For these shapes the file has the rectangular box that holds two cells.
        let [a, b, c] = stated;
        let lattice = match self.boundaries {
            // The truncated octahedron and the rhombic dodecahedron.
            4 | 5 => [a, b, scale(add(add(a, b), c), 0.5)],
            // The hexagonal prism.
            7 => [scale(add(a, b), 0.5), b, c],
            _ => stated,
        };
        let origin = Cell::new(lattice).cartesian([-0.5; 3]);
        frame.cell = Some(Cell { lattice, origin });
        frame.declared_pbc = (self.boundaries == 6).then_some([true, true, false]);
        Ok(())
    }
}
