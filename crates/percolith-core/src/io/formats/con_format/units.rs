//! What the key `units` says about the numbers in a frame, and the units that a frame is written in.

use serde_json::{Value, json};

use super::metadata;
use crate::io::units::{self, expression};
use crate::model::units::{Quantity, Unit, Units};
use crate::model::{Frame, Metadata};

/// The key of the object that names a unit for each quantity.
pub const UNITS_KEY: &str = "units";

/// The size of a unit of `quantity` such as `"length"`, in Å, seconds and kilograms.
pub fn unit_size(quantity: &str, unit: &str) -> crate::Result<f64> {
    metadata::unit_size(quantity, &unit.into()).map_err(crate::Error::settings)
}

fn stated(metadata: &Metadata, quantity: Quantity) -> Option<Unit> {
    let name = metadata.get(UNITS_KEY)?.get(quantity.name())?;
    Some(expression::unit(quantity, name.as_str().unwrap_or_default()))
}

/// `units` as the metadata amends them. Lengths are in Å whatever it says, also those in velocities
/// and forces that have no unit of their own.
pub fn stated_units(metadata: &Metadata, mut units: Units) -> Units {
    if !metadata.get(UNITS_KEY).is_some_and(Value::is_object) {
        return units;
    }
    let per_time = |time: Unit| time.size().map_or(time, |size| Unit::Size(1.0 / size));
    for quantity in Quantity::ALL {
        let unit = match (quantity, stated(metadata, quantity)) {
            (Quantity::Length, _) => None,
            (Quantity::Velocity | Quantity::Force, _) if units[quantity] == Unit::Unknown => None,
            (Quantity::Velocity, None) => stated(metadata, Quantity::Time).map(per_time),
            (Quantity::Force, None) => stated(metadata, Quantity::Energy),
            (_, unit) => unit,
        };
        units[quantity] = unit.unwrap_or(units[quantity]);
    }
    units
}

/// Whether the key `units` would be wrong in another format, beside numbers in these units.
pub fn misstates(metadata: &Metadata, units: &Units) -> bool {
    stated_units(metadata, *units) != *units
        || metadata::length_unit(metadata).is_ok_and(|length| length != 1.0)
}

/// Whether a file has to name a unit of time that the frame's metadata does not.
fn lacks_time_unit(frame: &Frame) -> bool {
    let source = units::of(frame);
    let needs_one = |quantity: Quantity| {
        units::has(frame, quantity)
            && source[quantity].size().is_some()
            && !source[quantity].agrees_with(Units::ASE[quantity])
            && stated(&frame.metadata, quantity).is_none()
    };
    stated(&frame.metadata, Quantity::Time).is_none()
        && (needs_one(Quantity::Time) || needs_one(Quantity::Velocity))
}

/// The units to write a frame in: those of its key `units`, else Å, eV and, if need be, ps.
pub(super) fn wanted(frame: &Frame) -> Units {
    let source = units::of(frame);
    let wanted = match lacks_time_unit(frame) {
        true => units::where_known(&source, Units::METAL).with(Quantity::Time, Unit::Size(1.0)),
        false => units::where_known(&source, Units::ASE),
    };
    stated_units(&frame.metadata, wanted)
}

/// Adds to the JSON of a frame in the [`wanted`] units whatever it takes to name them.
pub(super) fn label(frame: &Frame, json: &mut Metadata) {
    if lacks_time_unit(frame) {
        let mut all = json!({"length": "angstrom", "energy": "eV"});
        for (quantity, unit) in json.get(UNITS_KEY).and_then(Value::as_object).into_iter().flatten()
        {
            all[quantity] = unit.clone();
        }
        all["time"] = "ps".into();
        json.insert(UNITS_KEY.into(), all);
        // readcon applies the unit of time to velocities from version 3.1 on.
        json.entry("con_spec_minor").or_insert(1.into());
    }
    let labels = units::labels::of(frame, &stated_units(json, Units::ASE));
    json.extend(labels);
}
