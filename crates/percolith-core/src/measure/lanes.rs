//! Four numbers that are worked on at once.
//!
//! A sum in four lanes is four sums that need not wait for each other. Their order is the same with
//! and without vector instructions, and so are the results.

use std::ops::{Add, Mul, Sub};

use crate::model::Vec3;

#[derive(Clone, Copy, Debug, Default)]
#[repr(align(32))]
pub(super) struct Lanes(pub [f64; 4]);

impl Lanes {
    /// The x, the y and the z of four points.
    #[inline(always)]
    pub fn of_points([first, second, third, fourth]: [Vec3; 4]) -> [Self; 3] {
        let axis = |k: usize| Self([first[k], second[k], third[k], fourth[k]]);
        [axis(0), axis(1), axis(2)]
    }

    #[inline(always)]
    pub fn sqrt(self) -> Self {
        Self([self.0[0].sqrt(), self.0[1].sqrt(), self.0[2].sqrt(), self.0[3].sqrt()])
    }

    #[inline(always)]
    pub fn sum(self) -> f64 {
        (self.0[0] + self.0[1]) + (self.0[2] + self.0[3])
    }
}

macro_rules! lane_by_lane {
    ($($name:ident $method:ident),*) => {$(
        impl $name for Lanes {
            type Output = Self;

            #[inline(always)]
            fn $method(self, Self(b): Self) -> Self {
                let lane = |k: usize| self.0[k].$method(b[k]);
                Self([lane(0), lane(1), lane(2), lane(3)])
            }
        }
    )*};
}

lane_by_lane!(Add add, Sub sub, Mul mul);
