//! The keys `time_unit`, `velocity_unit` and `force_unit`, which name a unit where a format has free
//! metadata but no other way to do so.

use serde_json::Value;

use super::expression;
use crate::model::units::{Quantity, Unit, Units};
use crate::model::{Frame, Metadata};

const UNKNOWN: &str = "unknown";

/// Each quantity that can have a label, its key, and the units that are written under it.
const LABELS: [(Quantity, &str, &[&str]); 3] = [
    (Quantity::Time, "time_unit", &["ps", "fs"]),
    (Quantity::Velocity, "velocity_unit", &["angstrom/ps", "angstrom/fs", "(eV/amu)^0.5"]),
    (Quantity::Force, "force_unit", &["eV/angstrom"]),
];

fn name(quantity: Quantity, unit: Unit) -> Option<&'static str> {
    let (.., names) = LABELS.iter().find(|label| label.0 == quantity)?;
    let fits = |name: &&str| expression::unit(quantity, name).agrees_with(unit);
    if unit == Unit::Unknown { Some(UNKNOWN) } else { names.iter().copied().find(fits) }
}

/// The unit to write a quantity in: that of the source if it has a name, else ps, Å/ps or eV/Å.
pub fn nameable(source: &Units, quantity: Quantity) -> Unit {
    let lacks_name = |_: &f64| name(quantity, source[quantity]).is_none();
    source[quantity].size().filter(lacks_name).map_or(Unit::Unstated, |_| Unit::Size(1.0))
}

/// The labels that a frame needs in a file whose readers would assume the `implied` units.
pub fn of(frame: &Frame, implied: &Units) -> Vec<(String, Value)> {
    let units = super::of(frame);
    let label = |&(quantity, key, _): &(Quantity, &str, _)| {
        let needed = super::has(frame, quantity) && !units[quantity].agrees_with(implied[quantity]);
        Some((key.to_owned(), needed.then(|| name(quantity, units[quantity]))??.into()))
    };
    LABELS.iter().filter_map(label).collect()
}

/// Takes the labels out of the metadata, and gives `units` as they amend them. The label `unknown`
/// leaves the last word to the units that the caller has `chosen`.
pub fn take(metadata: &mut Metadata, mut units: Units, chosen: Option<Units>) -> Units {
    for (quantity, key, _) in LABELS {
        let Some(text) = metadata.get(key).and_then(Value::as_str) else { continue };
        let stated = expression::unit(quantity, text);
        if stated != Unit::Unknown || text == UNKNOWN {
            metadata.shift_remove(key);
        }
        units[quantity] =
            chosen.filter(|_| stated == Unit::Unknown).map_or(stated, |it| it[quantity]);
    }
    units
}
