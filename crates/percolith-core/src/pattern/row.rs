//! One row of a Z-matrix.

use serde::{Deserialize, Serialize};

use super::{Condition, Selector};
use crate::model::Vec3;
use crate::model::vector::{angle, cross, dihedral, dot};
use crate::neighbors::{TOLERANCE, Tolerance};
use crate::{Error, Result};

/// An earlier row, counted from 0, and the lowest and highest value in Å or degrees. Both ends are
/// inside. In JSON: `[0, 1.2, 2.5]`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Bounds(pub usize, pub f64, pub f64);

impl Bounds {
    #[inline]
    pub(super) fn contains(self, value: f64) -> bool {
        (self.1 - TOLERANCE..=self.2 + TOLERANCE).contains(&value)
    }

    /// The distances that single precision may have made of these.
    #[inline]
    pub(super) fn widened(self, tolerance: Tolerance) -> Self {
        let Self(row, low, high) = self;
        Self(row, low - tolerance.slack(low.max(0.0)), high + tolerance.slack(high))
    }

    /// The angle between two arms, if it is inside and no arm is of length 0.
    #[inline]
    pub(super) fn angle(self, first: Vec3, second: Vec3) -> Option<f64> {
        let value = angle(first, second);
        (self.contains(value) && dot(first, first) * dot(second, second) > 0.0).then_some(value)
    }

    /// The dihedral of three consecutive bonds, if it is inside and no two of them form a line.
    #[inline]
    pub(super) fn dihedral(self, first: Vec3, axis: Vec3, last: Vec3) -> Option<f64> {
        let value = dihedral(first, axis, last);
        (self.spans(value) && bent(first, axis) && bent(axis, last)).then_some(())?;
        // Rounding must not decide on which side an exact trans dihedral falls.
        Some(if value < TOLERANCE - 180.0 { 180.0 } else { value })
    }

    /// Whether a dihedral lies on the arc that leads upwards from the low end to the high one.
    #[inline]
    fn spans(self, value: f64) -> bool {
        let Self(_, low, high) = self;
        let arc = if low <= high { high - low } else { (high - low).rem_euclid(360.0) };
        (value - low + TOLERANCE).rem_euclid(360.0) <= arc + 2.0 * TOLERANCE
    }
}

/// One atom of a pattern, and where it lies in relation to earlier ones.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Row {
    /// The atoms that it may be.
    pub atoms: Selector,
    /// Its distance from an earlier row. Every row but the first has one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub distance: Option<Bounds>,
    /// The angle from this atom over the distance's row to this row.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub angle: Option<Bounds>,
    /// The dihedral from this atom over the distance's and the angle's row to this row, with the
    /// IUPAC sign. A range with low > high passes through ±180°.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub dihedral: Option<Bounds>,
    /// Earlier rows whose molecule this atom must be in.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub same_molecule: Vec<usize>,
    /// Earlier rows whose molecules it must not be in.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub other_molecule: Vec<usize>,
    /// What else must hold among this row and earlier ones.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub conditions: Vec<Condition>,
}

impl Row {
    /// What the row measures, by name, in the order in which matches list the values.
    pub(super) fn measures(&self) -> impl Iterator<Item = (&'static str, Bounds)> {
        [("distance", self.distance), ("angle", self.angle), ("dihedral", self.dihedral)]
            .into_iter()
            .filter_map(|(name, bounds)| Some((name, bounds?)))
    }

    /// Checks the row for its `place` in a Z-matrix.
    pub(super) fn validate(&self, place: usize) -> Result<()> {
        let refuse = |message: String| Err(Error::settings(message));
        self.atoms.validate()?;
        let mut references = (self.measures().map(|(name, bounds)| (name, bounds.0)))
            .chain(self.same_molecule.iter().map(|&row| ("same_molecule", row)))
            .chain(self.other_molecule.iter().map(|&row| ("other_molecule", row)));
        if let Some((name, row)) = references.find(|&(_, row)| row >= place) {
            let which = if row == place { "itself" } else { "a later row" };
            return refuse(format!(
                "{name} refers to row {row}, which is {which}; it must refer to an earlier row, \
                 counted from 0"
            ));
        }
        if place > 0 && self.distance.is_none() {
            return refuse("every row after the first needs a distance: (row, low, high)".into());
        }
        if self.dihedral.is_some() && self.angle.is_none() {
            return refuse("a dihedral needs an angle; (row, 0, 180) allows any".into());
        }
        if let Some(row) = self.same_molecule.iter().find(|row| self.other_molecule.contains(row)) {
            return refuse(format!("same_molecule and other_molecule both refer to row {row}"));
        }
        for (index, (name, Bounds(row, low, high))) in self.measures().enumerate() {
            if let Some((other, _)) = self.measures().take(index).find(|(_, used)| used.0 == row) {
                return refuse(format!("{other} and {name} both refer to row {row}"));
            }
            check_range(name, low, high)?;
        }
        self.conditions.iter().try_for_each(|condition| condition.validate(place))
    }
}

/// Checks the ends for a distance, an angle or a dihedral. An end may lie beyond what the value can
/// be, such as a distance of −1 Å or an angle of 181°, as long as some value is inside.
pub(super) fn check_range(name: &str, low: f64, high: f64) -> Result<()> {
    let (valid, expected) = match name {
        "distance" => (
            low <= high && 0.0 < high && low.is_finite() && high.is_finite(),
            "low <= high and high > 0, in Å",
        ),
        "angle" => (
            low <= high && low.abs().max(high) <= 360.0 && low <= 180.0 && 0.0 <= high,
            "low <= high, ends from -360 to 360 degrees, and some part of 0 to 180 between them",
        ),
        _ => (low.abs() <= 360.0 && high.abs() <= 360.0, "ends from -360 to 360 degrees"),
    };
    valid
        .then_some(())
        .ok_or_else(|| Error::settings(format!("{name} must have {expected}, not {low} to {high}")))
}

/// Whether two vectors span a plane, beyond what rounding could make of a line.
fn bent(first: Vec3, second: Vec3) -> bool {
    let normal = cross(first, second);
    dot(normal, normal) > 1e-20 * dot(first, first) * dot(second, second)
}
