//! Bringing a frame into the units of the place where it goes. Every writer and ASE share this.

pub(super) mod expression;
pub(super) mod labels;

use std::borrow::Cow;
use std::sync::Arc;

use super::con::{self, ConMetadata};
use super::{Data, OpenOptions};
use crate::model::units::{Quantity, Unit, Units};
use crate::model::vector::scale;
use crate::model::{Column, Frame};
use crate::{Result, warning};

/// The metadata that names a unit style of LAMMPS.
pub(super) const LAMMPS_KEY: &str = "lammps_units";

/// The units that the caller has given for a file.
pub(super) fn chosen(options: &OpenOptions) -> Result<Option<Units>> {
    options.units.as_deref().map(Units::named).transpose()
}

/// Notes the units of a frame that has been read. Nothing is unknown about what it lacks, so that
/// a user can add it.
pub(super) fn state(frame: &mut Frame, mut units: Units) {
    for quantity in [Quantity::Time, Quantity::Velocity, Quantity::Force] {
        if units[quantity] == Unit::Unknown && !has(frame, quantity) {
            units[quantity] = Unit::Unstated;
        }
    }
    frame.provenance.units = units;
}

/// The units of a frame's numbers. A user may have stated them in its metadata.
pub(super) fn of(frame: &Frame) -> Units {
    let noted = Some(frame.provenance.units).filter(|units| *units != Units::default());
    let style = || Units::of_lammps_style(frame.metadata.text(LAMMPS_KEY)?);
    con::stated_units(&frame.metadata, noted.or_else(style).unwrap_or_default())
}

/// The attributes that hold a quantity.
fn attributes(quantity: Quantity) -> &'static [&'static str] {
    match quantity {
        Quantity::Length => &["diameter", "radius", "displacements", "spreads"],
        Quantity::Energy => &["energies"],
        Quantity::Charge => &["charges", "charge", "q"],
        _ => &[],
    }
}

/// Whether a frame has numbers of this kind.
pub(super) fn has(frame: &Frame, quantity: Quantity) -> bool {
    let in_columns = attributes(quantity).iter().any(|name| frame.attributes.contains_key(*name));
    in_columns
        || match quantity {
            Quantity::Length => true,
            Quantity::Time | Quantity::Energy => frame.metadata.number(quantity.name()).is_some(),
            Quantity::Velocity => frame.velocities.is_some(),
            Quantity::Force => frame.forces.is_some(),
            Quantity::Mass => frame.masses.is_some(),
            Quantity::Charge => {
                frame.topology.as_ref().is_some_and(|topology| topology.charges.is_some())
            }
        }
}

/// `wanted`, but for the quantities that cannot be converted, which stay as they are. This suits a
/// format that need not name their units.
pub(super) fn where_known(source: &Units, mut wanted: Units) -> Units {
    for quantity in Quantity::ALL.into_iter().filter(|&each| source[each] == Unit::Unknown) {
        wanted[quantity] = Unit::Unstated;
    }
    wanted
}

/// A converted number without the digits that only rounding has added: 0.3, not 0.30000000000000004.
pub(super) fn tidy(value: f64) -> f64 {
    format!("{value:.14e}").parse().unwrap_or(value)
}

fn multiply(frame: &mut Frame, quantity: Quantity, factor: f64) {
    let multiply = |values: &mut [f64]| values.iter_mut().for_each(|value| *value *= factor);
    for name in attributes(quantity) {
        if let Some(Column::Float { values, .. }) =
            frame.attributes.get_mut(*name).map(Arc::make_mut)
        {
            multiply(values);
        }
    }
    let rows = match quantity {
        Quantity::Length => {
            if let Some(cell) = &mut frame.cell {
                cell.lattice = cell.lattice.map(|vector| scale(vector, factor));
                cell.origin = scale(cell.origin, factor);
            }
            Some(frame.positions.as_flattened_mut())
        }
        Quantity::Time | Quantity::Energy => {
            if let Some(value) = frame.metadata.number(quantity.name()) {
                frame.metadata[quantity.name()] = tidy(value * factor).into();
            }
            None
        }
        Quantity::Velocity => frame.velocities.as_mut().map(|rows| rows.as_flattened_mut()),
        Quantity::Force => frame.forces.as_mut().map(|rows| rows.as_flattened_mut()),
        Quantity::Mass => frame.masses.as_mut().map(|masses| &mut Arc::make_mut(masses)[..]),
        Quantity::Charge => {
            frame.topology.as_mut().and_then(|known| Arc::make_mut(known).charges.as_deref_mut())
        }
    };
    rows.map(multiply);
}

/// Takes a quantity out of a frame, and says what it was if the target would have held it.
fn leave_out(frame: &mut Frame, quantity: Quantity, held: &[Data]) -> Option<&'static str> {
    let (what, is_held) = match quantity {
        Quantity::Time => {
            frame.metadata.shift_remove("time");
            ("the time", held.contains(&Data::Key("time")) || held.contains(&Data::Metadata))
        }
        Quantity::Velocity => {
            frame.velocities = None;
            ("velocities", true)
        }
        _ => {
            frame.forces = None;
            ("forces", true)
        }
    };
    is_held.then_some(what)
}

/// The frame in the `wanted` units, and a warning for each quantity that cannot be brought there. A
/// wanted unit without a size leaves its quantity as it is. `held` is what the target holds.
pub(super) fn express<'a>(
    frame: &'a Frame,
    wanted: &Units,
    held: &[Data],
) -> (Cow<'a, Frame>, Vec<String>) {
    let (mut units, mut result, mut doubts) = (of(frame), Cow::Borrowed(frame), Vec::new());
    let hint = if units[Quantity::Length] == Unit::Unknown {
        "the source has reduced units; if it has not, state its units with units= (--units)"
    } else {
        "the source does not state its units; give them with units= (--units)"
    };
    for quantity in Quantity::ALL.into_iter().filter(|&quantity| has(frame, quantity)) {
        let Unit::Size(target) = wanted[quantity] else { continue };
        let size = match (quantity, units[quantity]) {
            (Quantity::Velocity, _) if !held.contains(&Data::Velocities) => continue,
            (Quantity::Force, _) if !held.contains(&Data::Forces) => continue,
            (_, Unit::Size(size)) => size,
            (Quantity::Length | Quantity::Mass | Quantity::Charge, Unit::Unstated) => 1.0,
            (Quantity::Length, Unit::Unknown) => {
                doubts.push(format!("lengths are taken as Å, although {hint}"));
                continue;
            }
            (Quantity::Time | Quantity::Velocity | Quantity::Force, Unit::Unknown) => {
                let what = leave_out(result.to_mut(), quantity, held);
                doubts.extend(what.map(|what| format!("left out {what}, since {hint}")));
                continue;
            }
            _ => continue,
        };
        if !Unit::Size(size).agrees_with(Unit::Size(target)) {
            multiply(result.to_mut(), quantity, size / target);
            units[quantity] = Unit::Size(target);
        }
    }
    if !held.contains(&Data::Key(con::UNITS_KEY)) && con::misstates(&frame.metadata, &units) {
        result.to_mut().metadata.shift_remove(con::UNITS_KEY);
    }
    if let Some(style) = frame.metadata.text(LAMMPS_KEY).and_then(Units::of_lammps_style) {
        let differs = |quantity: Quantity| {
            has(&result, quantity)
                && units[quantity] != Unit::Unstated
                && !units[quantity].agrees_with(style[quantity])
        };
        if Quantity::ALL.into_iter().any(differs) {
            result.to_mut().metadata.shift_remove(LAMMPS_KEY);
        }
    }
    if let Cow::Owned(changed) = &mut result {
        changed.provenance.units = units;
    }
    (result, doubts)
}

/// The frame in ASE's units. A time stays as it is, with its unit in the metadata.
pub fn for_ase(frame: &Frame) -> Frame {
    let wanted = Units::ASE.with(Quantity::Time, labels::nameable(&of(frame), Quantity::Time));
    let wanted = if of(frame)[Quantity::Length] == Unit::Unknown {
        wanted.with(Quantity::Length, Unit::Unstated)
    } else {
        wanted
    };
    let (converted, doubts) = express(frame, &wanted, &[Data::Velocities, Data::Forces]);
    doubts.into_iter().for_each(|doubt| warning::warn(format!("for ASE: {doubt}")));
    let mut converted = converted.into_owned();
    let labels = labels::of(&converted, &Units::ASE);
    converted.metadata.extend(labels);
    converted
}

/// A frame of ASE's numbers, with a note of their units.
pub fn from_ase(frame: &Frame) -> Frame {
    let mut frame = frame.clone();
    let time = labels::take(&mut frame.metadata, Units::ASE, None)[Quantity::Time];
    state(&mut frame, Units::ASE.with(Quantity::Time, time));
    frame
}
