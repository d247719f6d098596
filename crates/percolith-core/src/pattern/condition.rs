//! A further demand on a match, beside those that place its atoms.

use serde::{Deserialize, Serialize};

use super::Bounds;
use super::row::check_range;
use crate::model::Vec3;
use crate::model::vector::{norm, sub};
use crate::neighbors::Tolerance;
use crate::{Error, Result};

/// Some rows, and the lowest and highest value of what lies between them: the distance of two rows,
/// the angle at the second of three, or the dihedral of four. In JSON: `[[1, 2], 0, 2.5]`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Condition(pub Vec<usize>, pub f64, pub f64);

impl Condition {
    fn quantity(&self) -> &'static str {
        match self.0.len() {
            2 => "distance",
            3 => "angle",
            _ => "dihedral",
        }
    }

    /// What matches call its value, such as `angle_1_0_2`.
    pub(super) fn name(&self) -> String {
        self.0.iter().fold(self.quantity().to_owned(), |name, row| format!("{name}_{row}"))
    }

    /// Checks it for the row at `place` in a Z-matrix.
    pub(super) fn validate(&self, place: usize) -> Result<()> {
        let Self(rows, low, high) = self;
        let repeats = (1..rows.len()).any(|k| rows[..k].contains(&rows[k]));
        if !(2..=4).contains(&rows.len()) || repeats {
            let message = format!("a condition needs 2, 3 or 4 different rows, not {rows:?}");
            return Err(Error::settings(message));
        }
        if let Some(later) = rows.iter().find(|&&row| row > place) {
            return Err(Error::settings(format!(
                "a condition refers to row {later}, which is a later row; it must refer to this \
                 row or earlier ones, counted from 0"
            )));
        }
        check_range(self.quantity(), *low, *high)
    }

    /// Its value for atoms that lie `at` these places, if that is defined and in range.
    pub(super) fn measure(&self, at: impl Fn(usize) -> Vec3, tolerance: Tolerance) -> Option<f64> {
        let bounds = Bounds(0, self.1, self.2);
        let span = |from: usize, to: usize| sub(at(self.0[to]), at(self.0[from]));
        match self.0.len() {
            2 => {
                Some(norm(span(0, 1))).filter(|&length| bounds.widened(tolerance).contains(length))
            }
            3 => bounds.angle(span(1, 0), span(1, 2)),
            _ => bounds.dihedral(span(0, 1), span(1, 2), span(2, 3)),
        }
    }
}
