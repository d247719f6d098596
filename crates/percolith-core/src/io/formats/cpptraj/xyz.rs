//! cpptraj's layouts of XYZ.

use crate::Result;
use crate::io::compose::{self, Numbers, put};
use crate::io::{Data, Writer};
use crate::model::{Frame, Topology, elements};

/// What stands before each position.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum XyzRows {
    /// The element. Each frame then starts with its number of atoms and its cell.
    #[default]
    Named,
    Numbered,
    Bare,
}

/// Which frames get a title, unless their rows are named.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum XyzTitles {
    None,
    #[default]
    First,
    All,
}

/// The choices that a script has.
#[derive(Clone, Copy, Debug, Default)]
pub struct XyzLayout {
    pub rows: XyzRows,
    pub titles: XyzTitles,
    pub width: Option<usize>,
    pub decimals: Option<usize>,
}

pub struct XyzWriter(pub XyzLayout);

impl Writer for XyzWriter {
    fn holds(&self) -> &'static [Data] {
        match self.0.rows {
            XyzRows::Named => &[Data::Orientation, Data::Symbols],
            _ => &[Data::NoCell],
        }
    }

    fn write(&mut self, frame: &Frame, out: &mut Vec<u8>) -> Result<()> {
        let XyzLayout { rows, titles, width, decimals } = self.0;
        let usual = if rows == XyzRows::Named { (14, 8) } else { (0, 6) };
        let (width, decimals) = (width.unwrap_or(usual.0), decimals.unwrap_or(usual.1));
        if rows == XyzRows::Named {
            put!(out, "{}\nConf {}.", frame.len(), frame.timestep.unwrap_or(0) + 1);
            if let Some(cell) = &frame.cell {
                let [x, y, z] = cell.lattice.each_ref().map(|vector| Numbers(vector, Some(3)));
                put!(out, " Box X: {x} Y: {y} Z: {z}");
            }
            out.push(b'\n');
        } else if titles != XyzTitles::None {
            put!(out, "#{}\n", compose::title(frame));
        }
        if titles == XyzTitles::First {
            self.0.titles = XyzTitles::None;
        }
        let topology = Topology::outline(frame);
        for (atom, [x, y, z]) in frame.positions.iter().enumerate() {
            match rows {
                XyzRows::Named => {
                    put!(out, "{:7} ", elements::symbol(topology.atomic_numbers[atom]))
                }
                XyzRows::Numbered => put!(out, "{} ", atom + 1),
                XyzRows::Bare => {}
            }
            put!(out, "{x:width$.decimals$} {y:width$.decimals$} {z:width$.decimals$}\n");
        }
        Ok(())
    }
}
