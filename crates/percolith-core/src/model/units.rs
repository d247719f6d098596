//! The units of the numbers in a frame.
//!
//! Reading leaves most numbers as their source has them and notes their units here. They are
//! converted when the frame is written or handed to another library.

use std::ops::{Index, IndexMut};

use serde::{Deserialize, Serialize};

use crate::Result;
use crate::error::choose;

/// The unit of one quantity.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub enum Unit {
    /// Nobody has said, as for arrays that a user gives. Lengths, masses and charges are then in Å,
    /// u and e. Anything else is taken to be in the unit of wherever it goes.
    #[default]
    Unstated,
    /// The source has a unit that it does not name, or a reduced one, so nothing can be converted.
    Unknown,
    /// So many Å, ps, Å/ps, eV/Å, eV, u or e.
    Size(f64),
}

impl Unit {
    /// Whether both are the same, up to the rounding of physical constants.
    pub fn agrees_with(self, other: Self) -> bool {
        match (self, other) {
            (Self::Size(first), Self::Size(second)) => (first / second - 1.0).abs() < 1e-9,
            _ => self == other,
        }
    }

    /// Its size, if it is known.
    pub fn size(self) -> Option<f64> {
        if let Self::Size(size) = self { Some(size) } else { None }
    }
}

/// A kind of number in a frame that has a unit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quantity {
    /// Positions and the cell.
    Length,
    /// The metadata `time`.
    Time,
    /// Velocities.
    Velocity,
    /// Forces.
    Force,
    /// The metadata `energy` and the attribute `energies`.
    Energy,
    /// Masses.
    Mass,
    /// Charges.
    Charge,
}

impl Quantity {
    /// Every quantity.
    pub const ALL: [Self; 7] = [
        Self::Length,
        Self::Time,
        Self::Velocity,
        Self::Force,
        Self::Energy,
        Self::Mass,
        Self::Charge,
    ];

    /// Its name in lower case.
    pub fn name(self) -> &'static str {
        ["length", "time", "velocity", "force", "energy", "mass", "charge"][self as usize]
    }
}

/// What the source of a frame says about the unit of each [`Quantity`], by which it is indexed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Units([Unit; 7]);

impl Index<Quantity> for Units {
    type Output = Unit;

    fn index(&self, quantity: Quantity) -> &Unit {
        &self.0[quantity as usize]
    }
}

impl IndexMut<Quantity> for Units {
    fn index_mut(&mut self, quantity: Quantity) -> &mut Unit {
        &mut self.0[quantity as usize]
    }
}

// Constants of CODATA 2018, in Å, ps, eV, u and e.
const COULOMB: f64 = 1.0 / 1.602_176_634e-19;
const JOULE: f64 = COULOMB;
const KILOGRAM: f64 = 1.0 / 1.660_539_066_60e-27;
const KJ_PER_MOL: f64 = 1e3 * JOULE / 6.022_140_76e23;
const HARTREE: f64 = 27.211_386_245_988;
const BOHR: f64 = 0.529_177_210_903;
const STATCOULOMB: f64 = COULOMB / 2_997_924_580.0;
/// √(eV/u), in Å/ps.
const NATURAL_VELOCITY: f64 = 98.226_947_502_532_77;

impl Units {
    /// The units of a frame from GROMACS, whose nanometres have become Å.
    pub const GROMACS: Self = Self::of(1.0, 1.0, KJ_PER_MOL, 1.0, 1.0);
    /// Å, ps and kcal/mol.
    pub const AMBER: Self = Self::of(1.0, 1.0, 4.184 * KJ_PER_MOL, 1.0, 1.0);
    /// Å, ps and eV, which LAMMPS calls `metal`.
    pub const METAL: Self = Self::of(1.0, 1.0, 1.0, 1.0, 1.0);
    /// Å, eV and u, in which ASE and eOn give velocities too. They have no rule for a time.
    pub const ASE: Self = Self::METAL
        .with(Quantity::Velocity, Unit::Size(NATURAL_VELOCITY))
        .with(Quantity::Time, Unit::Unknown);
    /// Those of a program that has several systems of units and does not say which it used.
    pub const UNKNOWN: Self = Self([Unit::Unstated; 7])
        .with(Quantity::Time, Unit::Unknown)
        .with(Quantity::Velocity, Unit::Unknown)
        .with(Quantity::Force, Unit::Unknown);
    /// Reduced units, which LAMMPS calls `lj`.
    pub const REDUCED: Self = Self::UNKNOWN.with(Quantity::Length, Unit::Unknown);

    /// LAMMPS's unit styles. In `electron` it integrates velocities in bohr/fs.
    pub const LAMMPS: [(&'static str, Self); 8] = [
        ("lj", Self::REDUCED),
        ("real", Self::of(1.0, 1e-3, 4.184 * KJ_PER_MOL, 1.0, 1.0)),
        ("metal", Self::METAL),
        ("si", Self::of(1e10, 1e12, JOULE, KILOGRAM, COULOMB)),
        ("cgs", Self::of(1e8, 1e12, 1e-7 * JOULE, 1e-3 * KILOGRAM, STATCOULOMB)),
        ("electron", Self::of(BOHR, 1e-3, HARTREE, 1.0, 1.0)),
        ("micro", Self::of(1e4, 1e6, 1e-15 * JOULE, 1e-15 * KILOGRAM, 1e-12 * COULOMB)),
        ("nano", Self::of(10.0, 1e3, 1e-21 * JOULE, 1e-21 * KILOGRAM, 1.0)),
    ];

    /// The system in which velocities and forces follow from these sizes.
    const fn of(length: f64, time: f64, energy: f64, mass: f64, charge: f64) -> Self {
        use Unit::Size;
        let (velocity, force) = (Size(length / time), Size(energy / length));
        Self([Size(length), Size(time), velocity, force, Size(energy), Size(mass), Size(charge)])
    }

    /// These units with another for one quantity.
    pub const fn with(mut self, quantity: Quantity, unit: Unit) -> Self {
        self.0[quantity as usize] = unit;
        self
    }

    /// The units that a value of the option `units` stands for: a style of LAMMPS, or `ase`.
    pub fn named(name: &str) -> Result<Self> {
        choose("units", name, &[&Self::LAMMPS[..], &[("ase", Self::ASE)]].concat())
    }

    /// The units of one of LAMMPS's styles.
    pub fn of_lammps_style(style: &str) -> Option<Self> {
        Self::LAMMPS.iter().find(|(name, _)| *name == style).map(|(_, units)| *units)
    }

    /// LAMMPS's name for these units, if it has one.
    pub fn lammps_style(&self) -> Option<&'static str> {
        if self[Quantity::Length] == Unit::Unknown {
            return Some("lj");
        }
        let agrees =
            |style: &Self| style.0.iter().zip(self.0).all(|(left, right)| left.agrees_with(right));
        Self::LAMMPS.iter().find(|(_, style)| agrees(style)).map(|(name, _)| *name)
    }
}
