//! Units as CON and NetCDF spell them: names joined by `*`, `/` and `^`, with brackets.

use crate::error::suggestion;
use crate::model::units::{Quantity, Unit};

/// Powers of length, time, mass and charge.
type Dimension = [f64; 4];

const NUMBER: Dimension = [0.0; 4];
const LENGTH: Dimension = [1.0, 0.0, 0.0, 0.0];
const TIME: Dimension = [0.0, 1.0, 0.0, 0.0];
const MASS: Dimension = [0.0, 0.0, 1.0, 0.0];
const CHARGE: Dimension = [0.0, 0.0, 0.0, 1.0];
const FORCE: Dimension = [1.0, -2.0, 1.0, 0.0];
const ENERGY: Dimension = [2.0, -2.0, 1.0, 0.0];

/// The quantities whose units are checked.
const QUANTITIES: [(&str, Dimension); 7] = [
    ("length", LENGTH),
    ("energy", ENERGY),
    ("time", TIME),
    ("mass", MASS),
    ("charge", CHARGE),
    ("velocity", [1.0, -1.0, 0.0, 0.0]),
    ("force", FORCE),
];

const AMU: f64 = 1.660_539_066_60e-27;
const ELEMENTARY: f64 = 1.602_176_634e-19;
const EV: f64 = 16.021_766_34;

/// Names, and the size in Å, seconds, kilograms and coulombs.
const UNITS: [(&[&str], f64, Dimension); 30] = [
    (&["angstrom", "a", "å", "ångström"], 1.0, LENGTH),
    (&["bohr", "a0"], 0.529_177_210_903, LENGTH),
    (&["pm", "picometer"], 1e-2, LENGTH),
    (&["nm", "nanometer"], 10.0, LENGTH),
    (&["um", "µm", "micrometer"], 1e4, LENGTH),
    (&["mm", "millimeter"], 1e7, LENGTH),
    (&["cm", "centimeter"], 1e8, LENGTH),
    (&["m", "meter"], 1e10, LENGTH),
    (&["fs", "femtosecond"], 1e-15, TIME),
    (&["ps", "picosecond"], 1e-12, TIME),
    (&["ns", "nanosecond"], 1e-9, TIME),
    (&["us", "µs", "microsecond"], 1e-6, TIME),
    (&["s", "second"], 1.0, TIME),
    (&["amu", "u", "da", "dalton"], AMU, MASS),
    (&["g", "gram"], 1e-3, MASS),
    (&["pg", "picogram"], 1e-15, MASS),
    (&["ag", "attogram"], 1e-21, MASS),
    (&["kg", "kilogram"], 1.0, MASS),
    (&["e"], ELEMENTARY, CHARGE),
    (&["c", "coulomb"], 1.0, CHARGE),
    (&["ev"], EV, ENERGY),
    (&["mev"], 0.016_021_766_34, ENERGY),
    (&["hartree", "ha"], 435.974_472_220_71, ENERGY),
    (&["rydberg", "ry"], 217.987_236_110_35, ENERGY),
    (&["j", "joule"], 1e20, ENERGY),
    (&["kj", "kilojoule"], 1e23, ENERGY),
    (&["kcal", "kilocalorie"], 4.184e23, ENERGY),
    (&["newton"], 1e10, FORCE),
    (&["dyne"], 1e5, FORCE),
    (&["mol", "mole"], 6.022_140_76e23, NUMBER),
];

const MAX_DEPTH: usize = 128;

/// Whether units of this name are checked.
pub fn is_quantity(name: &str) -> bool {
    QUANTITIES.iter().any(|(quantity, _)| *quantity == name)
}

/// The size of a unit of `quantity`, with lengths in Å; else what is wrong with it.
pub fn size(quantity: &str, expression: &str) -> Result<f64, String> {
    let text: String = expression.to_lowercase().split_whitespace().collect();
    let mut rest = text.as_str();
    let (size, dimension) = product(&mut rest, 0)?;
    if !rest.is_empty() {
        return Err(format!("expected *, / or ^ before {rest:?}"));
    }
    let fits = |wanted: &Dimension| (0..4).all(|k| (wanted[k] - dimension[k]).abs() < 1e-9);
    if size.is_normal() && QUANTITIES.iter().any(|(name, wanted)| *name == quantity && fits(wanted))
    {
        Ok(size)
    } else {
        Err(format!("it is not a unit of {quantity}"))
    }
}

/// How a unit that is a single name is usually spelt.
pub fn usual_name(name: &str) -> Option<&'static str> {
    let name = name.trim().to_lowercase();
    let (names, ..) = UNITS.iter().find(|(names, ..)| names.contains(&name.as_str()))?;
    let with_capitals = ["eV", "meV", "J", "kJ", "C"].into_iter();
    with_capitals.chain([names[0]]).find(|usual| usual.eq_ignore_ascii_case(names[0]))
}

/// The unit that an expression stands for; unknown if it is none of this quantity.
pub fn unit(quantity: Quantity, expression: &str) -> Unit {
    const PS: f64 = 1e-12;
    let base = match quantity {
        Quantity::Length => 1.0,
        Quantity::Time => PS,
        Quantity::Velocity => 1.0 / PS,
        Quantity::Force | Quantity::Energy => EV,
        Quantity::Mass => AMU,
        Quantity::Charge => ELEMENTARY,
    };
    size(quantity.name(), expression)
        .map_or(Unit::Unknown, |size| Unit::Size(super::tidy(size / base)))
}

fn eat(rest: &mut &str, sign: char) -> bool {
    rest.strip_prefix(sign).map(|after| *rest = after).is_some()
}

fn product(rest: &mut &str, depth: usize) -> Result<(f64, Dimension), String> {
    let (mut size, mut dimension, mut sign) = (1.0, NUMBER, 1.0);
    loop {
        let (factor, powers) = factor(rest, depth)?;
        let power = sign * if eat(rest, '^') { exponent(rest)? } else { 1.0 };
        size *= factor.powf(power);
        (0..4).for_each(|k| dimension[k] += power * powers[k]);
        sign = match (eat(rest, '*'), rest.starts_with('/')) {
            (true, _) => 1.0,
            (false, true) if eat(rest, '/') => -1.0,
            _ => return Ok((size, dimension)),
        };
    }
}

fn factor(rest: &mut &str, depth: usize) -> Result<(f64, Dimension), String> {
    if eat(rest, '(') {
        if depth == MAX_DEPTH {
            return Err(format!("brackets may be nested {MAX_DEPTH} deep at most"));
        }
        let inner = product(rest, depth + 1)?;
        return if eat(rest, ')') { Ok(inner) } else { Err("a bracket is not closed".into()) };
    }
    let name = word(rest);
    let unit = UNITS.iter().find(|(names, ..)| names.contains(&name));
    let singular = name.strip_suffix('s').filter(|rest| rest.len() > 3);
    let unit =
        unit.or_else(|| UNITS.iter().find(|(names, ..)| names.contains(&singular.unwrap_or(name))));
    unit.map(|&(_, size, dimension)| (size, dimension)).ok_or_else(|| {
        let hint = suggestion(name, UNITS.iter().flat_map(|(names, ..)| names.iter()));
        format!("{name:?} is not a known unit{hint}")
    })
}

fn exponent(rest: &mut &str) -> Result<f64, String> {
    let bracketed = eat(rest, '(');
    let text = word(rest);
    let power = text.parse().ok().filter(|_| !bracketed || eat(rest, ')'));
    power.ok_or_else(|| format!("expected a number after ^, found {text:?}"))
}

fn word<'a>(rest: &mut &'a str) -> &'a str {
    let end = rest.find(['*', '/', '^', '(', ')']).unwrap_or(rest.len());
    let (word, after) = rest.split_at(end);
    *rest = after;
    word
}

#[cfg(test)]
mod tests {
    use super::size;

    #[test]
    fn expressions_have_sizes_and_dimensions() {
        assert_eq!(size("length", "NM^2 / (nm)"), Ok(10.0));
        let ratio = size("energy", "amu*nm^2*ps^(-2)").unwrap() / size("energy", "kJ/mol").unwrap();
        assert!((ratio - 1.0).abs() < 1e-8);
        assert_eq!(size("length", "eV").unwrap_err(), "it is not a unit of length");
        assert!(size("length", "angstrem").unwrap_err().contains("did you mean \"angstrom\""));
        assert!(size("length", &"(".repeat(10_000)).unwrap_err().contains("128"));
    }
}
