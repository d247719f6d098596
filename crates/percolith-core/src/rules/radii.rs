//! The radius of each particle.

use indexmap::IndexMap;
use serde::Deserialize;

use crate::model::{Frame, Topology, elements};
use crate::pattern::attributes;
use crate::{Error, Result, memory};

/// Where radii in Å come from.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(
    untagged,
    expecting = "radii must be a number, a column, \"vdw\", a table by type or a list"
)]
pub enum Radii {
    /// One for all.
    Same(f64),
    /// A column, or `vdw` for the van der Waals radius of each element. `radius` stands for half of
    /// `diameter` in a frame that has only that, and `diameter` is halved too.
    Named(String),
    /// One for each symbol.
    ByType(IndexMap<String, f64>),
    /// One for each atom.
    Listed(Vec<f64>),
}

impl Default for Radii {
    fn default() -> Self {
        Self::Named("radius".into())
    }
}

impl Radii {
    /// The radius of each atom of `frame`. One that is missing or negative is an error, unless its
    /// atom is outside `selection`; then it is 0.
    pub fn of(&self, frame: &Frame, selection: Option<&[bool]>) -> Result<Vec<f64>> {
        let mut radii = self.as_given(frame)?;
        for (atom, radius) in radii.iter_mut().enumerate() {
            if selection.is_some_and(|flags| !flags[atom]) {
                *radius = 0.0;
            } else if !(0.0..f64::INFINITY).contains(radius) {
                let symbol = frame.symbols.get(atom);
                return Err(Error::settings(match self {
                    _ if !radius.is_nan() => format!(
                        "radii: atom {atom} ({symbol}) has the radius {radius}, but a radius is \
                         finite and not negative"
                    ),
                    Self::Named(name) if name == "vdw" => format!(
                        "radii: there is no van der Waals radius for {symbol}; give a radius for \
                         each type, or name the elements with type_map"
                    ),
                    Self::ByType(_) => format!("radii: the type {symbol} has no radius"),
                    _ => format!("radii: atom {atom} ({symbol}) has no radius"),
                }));
            }
        }
        Ok(radii)
    }

    /// With NaN for each that is missing.
    fn as_given(&self, frame: &Frame) -> Result<Vec<f64>> {
        let has = |name: &str| frame.attributes.contains_key(name);
        match self {
            Self::Same(radius) => Ok(memory::collect(std::iter::repeat_n(*radius, frame.len()))),
            Self::Listed(radii) if radii.len() == frame.len() => Ok(radii.clone()),
            Self::Listed(radii) => Err(Error::settings(format!(
                "radii: there are {} of them, but {} atoms",
                radii.len(),
                frame.len()
            ))),
            Self::ByType(table) => {
                let names = frame.symbols.names().iter();
                let of_code: Vec<_> =
                    names.map(|name| *table.get(name).unwrap_or(&f64::NAN)).collect();
                Ok(memory::collect(
                    frame.symbols.codes().iter().map(|&code| of_code[code as usize]),
                ))
            }
            Self::Named(name) if name == "vdw" && !has(name) => {
                let radius =
                    |&number: &u8| elements::van_der_waals_radius(number).unwrap_or(f64::NAN);
                Ok(memory::collect(Topology::outline(frame).atomic_numbers.iter().map(radius)))
            }
            Self::Named(name) => {
                let name = if name == "radius" && !has(name) && has("diameter") {
                    "diameter"
                } else {
                    name
                };
                let mut radii = attributes::numbers(frame, name).map_err(|cause| {
                    Error::settings(format!(
                        "radii must be a number, a table by type or a column: {cause}"
                    ))
                })?;
                if name == "diameter" {
                    radii.iter_mut().for_each(|radius| *radius /= 2.0);
                }
                Ok(radii)
            }
        }
    }
}
