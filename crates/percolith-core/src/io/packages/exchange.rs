//! The units and cells of frames that come from other packages, or go to them.

use std::borrow::Cow;
use std::collections::BTreeMap;

use crate::io::{Data, cells, units};
use crate::model::units::{Quantity, Unit, Units};
use crate::model::{Frame, Vec3};
use crate::{Error, Result, warning};

const HELD: [Data; 3] = [Data::Velocities, Data::Forces, Data::Key("time")];

/// A frame of another package's numbers, with a note of their units. If its lengths are not in Å,
/// all is converted to Å, ps, eV, u and e.
///
/// `style` names a system of units as [`Units::named`] does. `expressions` give the units of single
/// quantities, such as `nm/ps` for `velocity`. What neither states is unknown.
pub fn adopt(
    mut frame: Frame,
    style: Option<&str>,
    expressions: &BTreeMap<String, String>,
) -> Result<Frame> {
    let mut stated = style.map_or(Ok(Units::UNKNOWN), Units::named)?;
    for quantity in Quantity::ALL {
        let Some(text) = expressions.get(quantity.name()) else { continue };
        stated[quantity] = units::expression::unit(quantity, text);
        if quantity == Quantity::Length && stated[quantity] == Unit::Unknown {
            return Err(Error::format(format!("{text:?} is not a known unit of length")));
        }
    }
    units::state(&mut frame, stated);
    let length = stated[Quantity::Length];
    if length.size().is_none() || length.agrees_with(Unit::Size(1.0)) {
        return Ok(frame);
    }
    let wanted = units::where_known(&stated, Units::METAL);
    Ok(units::express(&frame, &wanted, &HELD).0.into_owned())
}

/// A frame without atoms that has the cell of these lengths and angles. An axis of no length is
/// not periodic.
pub fn with_cell(lengths: Vec3, angles: Vec3) -> Result<Frame> {
    let mut frame = Frame::default();
    let outcome = cells::set_parameters(&mut frame, lengths, angles, 0);
    outcome.map(|()| frame).map_err(|error| error.located(|location| location.byte = None))
}

/// The frame in the units of a `package`. Reduced lengths stay as they are.
fn express<'a>(frame: &'a Frame, mut wanted: Units, package: &str) -> Cow<'a, Frame> {
    if units::of(frame)[Quantity::Length] == Unit::Unknown {
        wanted[Quantity::Length] = Unit::Unstated;
    }
    let (converted, doubts) = units::express(frame, &wanted, &HELD);
    doubts.into_iter().for_each(|doubt| warning::warn(format!("for {package}: {doubt}")));
    converted
}

/// The frame in MDAnalysis's units, and turned so that lengths and angles describe its cell.
pub fn for_mdanalysis(frame: &Frame) -> Result<Frame> {
    if frame.pbc().contains(&true) && frame.pbc().contains(&false) {
        warning::warn("for MDAnalysis: its cells repeat along all axes, also along this open one");
    }
    Ok(cells::upright(&express(frame, Units::GROMACS, "MDAnalysis"))?.into_owned())
}

/// The frame in the units that pymatgen has from VASP: Å, eV, and Å/fs for velocities.
pub fn for_pymatgen(frame: &Frame) -> Frame {
    express(frame, Units::METAL.with(Quantity::Velocity, Unit::Size(1e3)), "pymatgen").into_owned()
}
