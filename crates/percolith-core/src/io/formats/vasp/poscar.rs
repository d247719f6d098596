//! POSCAR and CONTCAR, and the structure at the top of a CHGCAR.

use super::header::Header;
use super::writer::PoscarWriter;
use super::{initial, starts_with_vector, xdatcar};
use crate::io::table::{Kind, Table, vectors};
use crate::io::text::{Cursor, parse_int};
use crate::io::{Extent, Format, Input, Reader};
use crate::model::{Column, Frame};
use crate::{Result, warning};

pub static FORMAT: Format = Format {
    name: "poscar",
    title: "POSCAR",
    extensions: &["vasp", "poscar", "contcar"],
    text: true,
    recognizes: |head| {
        let found = Preamble::read(&mut Cursor::new(head));
        matches!(found, Ok(Some(_))) && !(xdatcar::FORMAT.recognizes)(head)
    },
    open: |_, _| Ok(Some(Box::new(Poscar))),
    create: Some(|options| Box::new(PoscarWriter::new(options))),
};

/// VASP's unit of velocity, Å/fs, in Å/ps.
pub(super) const VELOCITY: f64 = 1e3;

/// The lines of the section `Lattice velocities and vectors`.
const LATTICE_VELOCITY_LINES: usize = 8;

#[derive(Debug)]
struct Poscar;

/// All that is above the positions.
struct Preamble {
    header: Header,
    is_selective: bool,
    is_cartesian: bool,
}

impl Preamble {
    /// `None` if the text ends first.
    fn read(text: &mut Cursor<'_>) -> Result<Option<Self>> {
        let Some(header) = Header::read(text)? else { return Ok(None) };
        let Some(first) = text.line() else { return Ok(None) };
        let is_selective = initial(first) == Some(b's');
        let Some(mode) = (if is_selective { text.line() } else { Some(first) }) else {
            return Ok(None);
        };
        if initial(mode).is_some_and(|letter| !letter.is_ascii_alphabetic()) {
            return Err(mode.expected("Direct or Cartesian"));
        }
        let is_cartesian = matches!(initial(mode), Some(b'c' | b'k'));
        Ok(Some(Self { header, is_selective, is_cartesian }))
    }
}

/// What follows the positions.
enum Sequel<'a> {
    /// Nothing that a frame holds.
    Nothing,
    /// The grid of a density, which takes the rest of the file.
    Grid,
    /// The rows of velocities, and whether they are Cartesian.
    Velocities(Cursor<'a>, bool),
}

fn starts_structure(mut text: Cursor<'_>) -> bool {
    matches!(Preamble::read(&mut text), Ok(Some(_)))
}

/// Passes the velocities behind the positions, if there are any. `None` if they are cut off.
fn sequel<'a>(text: &mut Cursor<'a>, atoms: usize) -> Result<Option<Sequel<'a>>> {
    let mut ahead = *text;
    let Some(mut mode) = ahead.line().filter(|_| !starts_structure(*text)) else {
        return Ok(Some(Sequel::Nothing));
    };
    if starts_with_vector(mode) {
        return Err(mode.error(format!("expected only the {atoms} positions that are counted")));
    }
    if mode.rest().trim_ascii_start().to_ascii_lowercase().starts_with(b"lattice vel") {
        ahead.lines(LATTICE_VELOCITY_LINES - 1);
        mode = ahead.line().unwrap_or(mode);
    }
    let mut below = ahead;
    let Some(first) = below.line().filter(|&line| starts_with_vector(line)) else {
        return Ok(Some(Sequel::Nothing));
    };
    let has_sizes = first.words().all(|word| parse_int(word).is_some_and(|size| size > 0));
    if has_sizes && below.line().is_some_and(|values| values.words().count() > 3) {
        return Ok(Some(Sequel::Grid));
    }
    let is_cartesian = matches!(initial(mode), None | Some(b'c' | b'k'));
    *text = ahead;
    Ok(text.lines(atoms).map(|rows| Sequel::Velocities(rows, is_cartesian)))
}

impl Reader for Poscar {
    fn measure(&self, input: Input<'_>, _: usize) -> Result<Option<Extent>> {
        let mut text = Cursor::new(input.bytes);
        let Some(Preamble { header, .. }) = Preamble::read(&mut text)? else { return Ok(None) };
        let atoms = header.atoms();
        if !input.complete || text.lines(atoms).is_none() {
            return Ok(None);
        }
        match sequel(&mut text, atoms)? {
            None => return Ok(None),
            Some(Sequel::Grid) => _ = text.split(usize::MAX),
            // Searches for structures keep many in one file.
            Some(_) => {
                while !text.is_empty() && !starts_structure(text) {
                    text.skip_blank_lines();
                    text.line();
                }
            }
        }
        Ok(Some(Extent { len: text.position(), atoms: Some(atoms) }))
    }

    fn parse(&self, bytes: &[u8], _: usize) -> Result<Frame> {
        let mut text = Cursor::new(bytes);
        let Preamble { header, is_selective, is_cartesian } =
            Preamble::read(&mut text)?.ok_or_else(|| text.expected("Direct or Cartesian"))?;
        let rows = text.lines(header.atoms()).ok_or_else(|| text.expected("more positions"))?;
        let mut frame = header.frame(rows, is_cartesian, is_selective)?;
        match sequel(&mut text, frame.len())? {
            Some(Sequel::Velocities(rows, true)) => {
                let mut table = Table::default();
                table.push("a velocity", Kind::Float, 3);
                table.open_ended = true;
                if let Some(Column::Float { mut values, .. }) = table.parse(rows)?.pop() {
                    values.iter_mut().for_each(|value| *value *= VELOCITY);
                    frame.velocities = Some(vectors(values));
                }
            }
            Some(Sequel::Velocities(_, false)) => warning::warn(
                "the velocities of a POSCAR are left out, since they are direct: their unit is \
                 the time step, which the file does not state",
            ),
            _ => {}
        }
        Ok(frame)
    }
}
