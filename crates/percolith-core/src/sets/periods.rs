//! The translations that map a cluster onto itself.

use crate::model::Shift;
use crate::model::vector::{cross, dot};

/// Independent periods of a cluster: sums of the shifts around loops of its links.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Periods {
    basis: [Shift; 3],
    rank: u8,
}

impl Periods {
    /// Adds a period if it is independent of the others, in exact arithmetic.
    pub fn add(&mut self, period: Shift) {
        if period == [0; 3] || self.rank == 3 {
            return;
        }
        let [a, b, new] = [self.basis[0], self.basis[1], period].map(|shift| shift.map(i128::from));
        let independent = match self.rank {
            0 => true,
            1 => cross(a, new) != [0; 3],
            _ => dot(cross(a, b), new) != 0,
        };
        if independent {
            self.basis[usize::from(self.rank)] = period;
            self.rank += 1;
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
