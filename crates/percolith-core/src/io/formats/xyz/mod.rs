//! XYZ and extended XYZ.

mod comment;
mod dialects;
mod writer;

use std::sync::Arc;

use self::writer::XyzWriter;
use super::lammps::flat;
use super::{cp2k, tinker};
use crate::Result;
use crate::io::con::ConMetadata;
use crate::io::table::vectors;
use crate::io::text::{Cursor, decode, parse_float, quote};
use crate::io::units::{self, LAMMPS_KEY, labels};
use crate::io::{Extent, Format, Input, Reader};
use crate::model::units::{Quantity, Unit, Units};
use crate::model::vector::scale;
use crate::model::{Column, Frame, Labels, elements};

pub static FORMAT: Format = Format {
    name: "xyz",
    title: "XYZ, extended XYZ",
    extensions: &["xyz", "extxyz", "exyz"],
    text: true,
    recognizes: |head| {
        let mut text = Cursor::new(head);
        let Ok(Some((_, comment))) = header(&mut text) else { return false };
        // Three bare numbers are more likely the cell of a CON file.
        let words = if comment::is_extended(&decode(comment.rest())) { 3 } else { 4 };
        let is_row = |row: Cursor<'_>| {
            row.words().count() >= words && row.words().filter_map(parse_float).count() >= 3
        };
        text.line().is_some_and(is_row) && !(tinker::FORMAT.recognizes)(head)
    },
    open: |_, context| {
        let has_type_map = !context.options.type_map.is_empty();
        Ok(Some(Box::new(Xyz { units: units::chosen(context.options)?, has_type_map })))
    },
    create: Some(|options| Box::new(XyzWriter { precision: options.precision })),
};

/// The units of a file that names none. All agree on Å and eV, but not on velocities.
const IMPLIED: Units = Units::ASE.with(Quantity::Velocity, Unit::Unknown);

#[derive(Debug)]
struct Xyz {
    /// The units that the caller gave.
    units: Option<Units>,
    has_type_map: bool,
}

/// The number of atoms and the comment line.
fn header<'a>(text: &mut Cursor<'a>) -> Result<Option<(usize, Cursor<'a>)>> {
    text.skip_blank_lines();
    let Some(mut line) = text.line() else { return Ok(None) };
    let whole = line;
    let atoms = line.count("the number of atoms")?;
    if line.words().any(|word| parse_float(word).is_some()) {
        let found = quote(whole.rest().trim_ascii());
        return Err(whole.error(format!("expected the number of atoms, found {found}")));
    }
    Ok(text.line().map(|comment| (atoms, comment)))
}

impl Reader for Xyz {
    fn measure(&self, input: Input<'_>, _: usize) -> Result<Option<Extent>> {
        let mut text = Cursor::new(input.bytes);
        let Some((atoms, _)) = header(&mut text)? else { return Ok(None) };
        if text.lines(atoms).is_none() {
            return Ok(None);
        }
        while dialects::starts_with_vector(text.rest()) {
            text.line();
        }
        // The next line may turn out to be a vector of the cell.
        let is_open = !input.complete && !text.rest().contains(&b'\n');
        Ok((!is_open).then(|| Extent { len: text.position(), atoms: Some(atoms) }))
    }

    fn timestep(&self, bytes: &[u8]) -> Option<i64> {
        let (_, comment) = header(&mut Cursor::new(bytes)).ok()??;
        dialects::lammps_step(comment).or_else(|| cp2k::step(comment.rest()))
    }

    fn parse(&self, bytes: &[u8], _: usize) -> Result<Frame> {
        let mut text = Cursor::new(bytes);
        let (atoms, comment) = header(&mut text)?.ok_or_else(|| text.expected("a comment line"))?;
        let (mut frame, line) = (Frame::default(), decode(comment.rest()));
        let extended = comment::is_extended(&line);
        let ipi_unit = match extended {
            true => None,
            false => dialects::read_ipi(comment, self.units, &mut frame)?,
        };
        let is_from_cp2k = cp2k::read_comment(comment.rest(), &mut frame);
        let table = if is_from_cp2k
            || ipi_unit.is_some()
            || !extended && dialects::read_cpptraj(comment, &mut frame)?
        {
            comment::plain_rows()
        } else {
            comment::read(&line, extended, &mut frame).map_err(|cause| comment.error(cause))?
        };
        let last_line = bytes.trim_ascii_end().rsplit(|&byte| byte == b'\n').next();
        if last_line.is_some_and(dialects::starts_with_vector)
            && let Some(rows) = text.lines(atoms)
        {
            dialects::read_vectors(std::mem::replace(&mut text, rows), &mut frame)?;
        }
        let mut symbols = None;
        for (name, column) in table.names().zip(table.parse(text)?) {
            match (name.to_lowercase().as_str(), column) {
                ("species" | "element", Column::Text(labels)) if symbols.is_none() => {
                    symbols = Some(labels);
                }
                (lower, column) => {
                    let other = adopt(&mut frame, lower, column);
                    frame.attributes.extend(other.map(|column| (name.into(), Arc::new(column))));
                }
            }
        }
        let lammps_step = dialects::lammps_step(comment);
        let may_be_elements = !extended && lammps_step.is_none() && !self.has_type_map;
        frame.symbols = Arc::new(match symbols {
            Some(labels) if may_be_elements => as_elements(&labels).unwrap_or(labels),
            Some(labels) => labels,
            None => symbols_from_attributes(&frame),
        });
        if let Some(unit) = ipi_unit {
            frame.positions.iter_mut().for_each(|position| *position = scale(*position, unit));
            return Ok(frame);
        }
        if is_from_cp2k {
            units::state(&mut frame, Units::METAL);
            return Ok(frame);
        }
        if lammps_step.is_some() {
            frame.timestep = lammps_step;
            flat::settle(&mut frame, true);
        }
        self.state_units(&mut frame, lammps_step.is_some());
        Ok(frame)
    }
}

impl Xyz {
    /// Notes the frame's units, and gives it velocities for the momenta that ASE writes.
    fn state_units(&self, frame: &mut Frame, is_from_lammps: bool) {
        let style = || Units::of_lammps_style(frame.metadata.text(LAMMPS_KEY)?);
        let implied = if is_from_lammps { Units::UNKNOWN } else { IMPLIED };
        let assumed = self.units.or_else(style).unwrap_or(implied);
        let mut stated = labels::take(&mut frame.metadata, assumed, self.units);
        if frame.velocities.is_none()
            && let Some(velocities) = velocities_from_momenta(frame)
        {
            frame.velocities = Some(velocities);
            stated[Quantity::Velocity] = Units::ASE[Quantity::Velocity];
        }
        units::state(frame, stated);
    }
}

fn velocities_from_momenta(frame: &Frame) -> Option<Vec<[f64; 3]>> {
    let Column::Float { values, width: 3 } = &**frame.attributes.get("momenta")? else {
        return None;
    };
    let of_element = |name: &String| elements::mass(elements::number(name)?);
    let of_symbols: Vec<_> = frame.symbols.names().iter().map(of_element).collect();
    let velocity = |(atom, &momentum): (usize, &[f64; 3])| {
        let stated = frame.masses.as_ref().map(|masses| masses[atom]);
        let mass = stated.or(of_symbols[frame.symbols.codes()[atom] as usize])?;
        Some(if mass > 0.0 { scale(momentum, 1.0 / mass) } else { [0.0; 3] })
    };
    values.as_chunks().0.iter().enumerate().map(velocity).collect()
}

/// The elements, if the species are atomic numbers. Numbers that count from 1, or stay below that
/// of carbon, are more likely types.
fn as_elements(species: &Labels) -> Option<Labels> {
    let number = |name: &String| name.parse().ok().filter(|&z| elements::mass(z).is_some());
    let numbers: Vec<u8> = species.names().iter().map(number).collect::<Option<_>>()?;
    let highest = usize::from(*numbers.iter().max()?);
    let names = numbers.iter().map(|&number| elements::symbol(number).to_owned());
    (highest >= 6 && highest > numbers.len())
        .then(|| Labels::from_codes(species.codes().into(), names))
}

/// Stores a column that a frame has a field for, and gives any other back.
fn adopt(frame: &mut Frame, name: &str, column: Column) -> Option<Column> {
    match (name, column) {
        ("pos", Column::Float { values, width: 3 }) => frame.positions = vectors(values),
        ("velo" | "vel" | "velocity" | "velocities", Column::Float { values, width: 3 }) => {
            frame.velocities = Some(vectors(values));
        }
        ("force" | "forces", Column::Float { values, width: 3 }) => {
            frame.forces = Some(vectors(values));
        }
        ("mass" | "masses", Column::Float { values, width: 1 }) => {
            frame.masses = Some(values.into())
        }
        ("id", Column::Int { values, width: 1 }) => frame.atom_ids = Some(values.into()),
        ("move_mask", Column::Bool { values, width: width @ (1 | 3) }) => {
            let fixed = |free: &[bool]| std::array::from_fn(|axis| !free[axis % width]);
            frame.fixed = Some(values.chunks(width).map(fixed).collect());
        }
        (_, other) => return Some(other),
    }
    None
}

/// Symbols for a frame without a species column: from atomic numbers, else from types.
fn symbols_from_attributes(frame: &Frame) -> Labels {
    let named = |wanted: &str| {
        let found = frame.attributes.iter().find(|(name, _)| name.eq_ignore_ascii_case(wanted));
        found.map(|(_, column)| &**column)
    };
    let numbers = ["z", "numbers", "atomic_numbers", "atomic_number"].into_iter().find_map(named);
    match (numbers, named("species").or(named("type"))) {
        (Some(Column::Int { values, width: 1 }), _) => {
            values.iter().map(|&z| elements::symbol(z.try_into().unwrap_or(0))).collect()
        }
        (_, Some(Column::Int { values, width: 1 })) => values.iter().map(i64::to_string).collect(),
        (_, Some(Column::Text(labels))) => labels.clone(),
        _ => Labels::repeat("X", frame.len()),
    }
}
