//! The unit style that a frame is written in.

use crate::Result;
use crate::error::choose;
use crate::io::{WriteOptions, units};
use crate::model::Frame;
use crate::model::units::{Quantity, Unit, Units};

/// Chooses the style for the frames of one file.
#[derive(Clone, Copy, Default)]
pub struct UnitStyle {
    /// The one that the caller asks for.
    chosen: Option<&'static str>,
    /// What the format holds that tells `metal` from `real`.
    telling: &'static [Quantity],
}

impl UnitStyle {
    pub fn new(options: &WriteOptions, telling: &'static [Quantity]) -> Result<Self> {
        // Nothing can be converted to reduced units, which come first.
        let names = Units::LAMMPS.map(|(name, _)| (name, name));
        let chosen = options.lammps_units.as_deref();
        let chosen = chosen.map(|name| choose("lammps_units", name, &names[1..])).transpose()?;
        Ok(Self { chosen, telling })
    }

    /// The style that the file states: the chosen one, else the source's, else `metal`. A file that
    /// needs none, or whose numbers have no known units, states none.
    pub fn of(&self, frame: &Frame) -> Option<&'static str> {
        let source = units::of(frame);
        let present = || self.telling.iter().filter(|&&quantity| units::has(frame, quantity));
        let is_known = present().any(|&quantity| source[quantity].size().is_some())
            && present().all(|&each| each == Quantity::Time || source[each] != Unit::Unknown);
        self.chosen.or(source.lammps_style()).or(is_known.then_some("metal"))
    }

    /// The units that go with [`UnitStyle::of`].
    pub fn units(&self, frame: &Frame) -> Units {
        let style = self.of(frame).and_then(Units::of_lammps_style);
        style.unwrap_or_else(|| units::where_known(&units::of(frame), Units::METAL))
    }
}
