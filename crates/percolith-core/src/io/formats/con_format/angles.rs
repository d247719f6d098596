//! The two orders in which programs give the angles on line 4.

use crate::Result;
use crate::error::choose;
use crate::model::Vec3;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AngleOrder {
    /// That of the specification, ASE, and eOn after 3.1.
    AlphaFirst,
    /// That of eOn up to 3.1.
    GammaFirst,
}

/// The warning for a file whose order is unknown and matters.
pub const DOUBT: &str = "the angles of a CON file without JSON metadata are taken as α β γ, but eOn \
    up to 3.1 writes γ β α: settle it with con_angles= (--con-angles), which is alpha-beta-gamma or \
    gamma-beta-alpha";

impl AngleOrder {
    /// The order that a value of the option `con_angles` stands for.
    pub fn named(name: Option<&str>) -> Result<Option<Self>> {
        let orders =
            [("alpha-beta-gamma", Self::AlphaFirst), ("gamma-beta-alpha", Self::GammaFirst)];
        name.map(|name| choose("con_angles", name, &orders)).transpose()
    }

    /// The order that the first line of a file without JSON gives away.
    pub fn of_program(comment: &str) -> Option<Self> {
        let comment = comment.to_lowercase();
        let rest = comment.split_once("generated")?.1.trim_start().strip_prefix("by")?;
        match rest.trim_start().split(|letter: char| !letter.is_alphabetic()).next()? {
            "eon" => Some(Self::GammaFirst),
            "ase" => Some(Self::AlphaFirst),
            _ => None,
        }
    }

    /// Turns angles in this order into α β γ, or the other way round.
    pub fn arrange(self, [first, second, third]: Vec3) -> Vec3 {
        match self {
            Self::AlphaFirst => [first, second, third],
            Self::GammaFirst => [third, second, first],
        }
    }
}
