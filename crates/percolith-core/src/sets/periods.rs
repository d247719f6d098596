//! The translations that map a cluster onto itself.

use serde::{Deserialize, Serialize};

use crate::model::Shift;
use crate::model::vector::{cross, dot};

/// Independent periods of a cluster: sums of the shifts around loops of its links.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Periods {
    basis: [Shift; 3],
    rank: u8,
}

impl Periods {
    /// Adds a period if it is independent of the others, in exact arithmetic.
    pub fn add(&mut self, period: Shift) {
        if period != [0; 3] && self.across(period) != [0; 3] {
            self.basis[usize::from(self.rank)] = period;
            self.rank += 1;
        }
    }

    /// A measure of the part of `shift` that is independent of the periods. It is the same for two
    /// shifts exactly if their difference depends on them.
    #[inline]
    pub(crate) fn across(&self, shift: Shift) -> [i128; 3] {
        let wide = |shift: Shift| shift.map(i128::from);
        match self.rank {
            0 => wide(shift),
            1 => cross(wide(self.basis[0]), wide(shift)),
            2 => [dot(cross(wide(self.basis[0]), wide(self.basis[1])), wide(shift)), 0, 0],
            _ => [0; 3],
        }
    }

    /// The rank of the periods: 0 for a cluster that does not wrap, up to 3.
    pub fn dimension(&self) -> u8 {
        self.rank
    }

    /// As many independent periods as the dimension.
    pub fn basis(&self) -> &[Shift] {
        &self.basis[..usize::from(self.rank)]
    }

    /// The cell axes along which some period is not zero.
    pub fn directions(&self) -> [bool; 3] {
        std::array::from_fn(|axis| self.basis().iter().any(|period| period[axis] != 0))
    }
}
