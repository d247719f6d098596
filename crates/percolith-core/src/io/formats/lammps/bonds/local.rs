//! `dump local`, whose columns are only named by the computes that they come from.

use std::borrow::Cow;

use crate::io::bonds::Places;
use crate::io::table::{Kind, Table};
use crate::io::text::{Cursor, decode, quote};
use crate::model::vector::{norm, sub};
use crate::model::{Column, Frame, Periodicity};
use crate::{Error, Result};

const SETTLE: &str = "name those of the two atoms with bond_columns= (--bond-columns)";

/// The lowest id that LAMMPS's default format, `%g`, may round.
const ROUNDED: f64 = 1e6;

/// How many bonds are measured to see which columns hold their atoms.
const SAMPLE: usize = 64;

/// The items above the rows.
struct Header<'a> {
    timestep: i64,
    rows: usize,
    /// The names of the columns.
    columns: Cursor<'a>,
}

/// `None` if the text ends first.
fn header<'a>(text: &mut Cursor<'a>) -> Result<Option<Header<'a>>> {
    let (mut timestep, mut counted) = (None, None);
    loop {
        text.skip_blank_lines();
        let Some(mut line) = text.line() else { return Ok(None) };
        let whole = line;
        if line.word() != Some(b"ITEM:") {
            return Err(whole.expected("the bonds of dump local or of fix reaxff/bonds"));
        }
        let item = line.word();
        // The rows go by any label that `dump_modify` gives them.
        if let Some((_, rows)) = counted.filter(|&(label, _)| label == item) {
            if line.words().any(|name| name == b"id") {
                return Err(whole.error("expected bonds, found a dump of atoms"));
            }
            let timestep = timestep.ok_or_else(|| whole.error("expected ITEM: TIMESTEP first"))?;
            return Ok(Some(Header { timestep, rows, columns: line }));
        }
        let Some(mut value) = text.lines(if item == Some(b"BOX") { 3 } else { 1 }) else {
            return Ok(None);
        };
        match item.unwrap_or_default() {
            b"TIMESTEP" => timestep = Some(value.int("the timestep")?),
            b"NUMBER" => counted = Some((line.words().nth(1), value.count("the bonds")?)),
            b"BOX" | b"TIME" | b"UNITS" => {}
            _ => {
                return Err(whole.error(format!("expected an item, found {}", quote(whole.rest()))));
            }
        }
    }
}

/// Whether a file starts with a dump of something other than atoms.
pub fn is_one(head: &[u8]) -> bool {
    let has = |item: &[u8]| memchr::memmem::find(head, item).is_some();
    timestep(head).is_some() && !has(b"ITEM: ATOMS") && !has(b"ITEM: NODES")
}

/// The timestep of the record that the bytes start with.
pub fn timestep(bytes: &[u8]) -> Option<i64> {
    Some(header(&mut Cursor::new(bytes)).ok()??.timestep)
}

/// The length of a record; `None` if the bytes end first.
pub fn measure(bytes: &[u8]) -> Result<Option<usize>> {
    let mut text = Cursor::new(bytes);
    let Some(Header { rows, .. }) = header(&mut text)? else { return Ok(None) };
    // LAMMPS ends every value with a space, so an id without one may be cut off.
    let is_whole =
        |text: &Cursor<'_>| bytes[..text.position()].last().is_some_and(|it| *it <= b' ');
    Ok(text.lines(rows).filter(|_| is_whole(&text)).map(|_| text.position()))
}

/// The columns of a record.
struct Entries<'a> {
    names: Vec<Cow<'a, str>>,
    values: Vec<Vec<f64>>,
    /// The line of the names.
    heading: Cursor<'a>,
    rows: Cursor<'a>,
}

/// Fails unless every row of a record has its numbers.
pub fn check(bytes: &[u8]) -> Result<()> {
    Entries::read(bytes).map(drop)
}

impl<'a> Entries<'a> {
    fn read(bytes: &'a [u8]) -> Result<Self> {
        let mut rows = Cursor::new(bytes);
        let heading = header(&mut rows)?.ok_or_else(|| rows.expected("ITEM: ENTRIES"))?.columns;
        let names: Vec<_> = heading.words().map(decode).collect();
        let mut table = Table::default();
        names.iter().for_each(|name| table.push(name, Kind::Float, 1));
        let values = table.parse(rows)?.into_iter().map(|column| match column {
            Column::Float { values, .. } => values,
            _ => vec![],
        });
        Ok(Self { names, values: values.collect(), heading, rows })
    }

    fn line(&self, row: usize) -> Cursor<'a> {
        let mut rows = self.rows;
        rows.lines(row);
        rows
    }

    /// The place of a column that is given by its name or by its number from 1.
    fn find(&self, wanted: &str) -> Option<usize> {
        let numbered = || wanted.parse::<usize>().ok()?.checked_sub(1);
        let named = self.names.iter().position(|name| name == wanted);
        named.or_else(numbered).filter(|&place| place < self.names.len())
    }

    /// The bonds between the atoms in two columns.
    fn bonds(&self, columns: [usize; 2], places: &Places) -> Result<Vec<[u32; 2]>> {
        let [first, second] = columns.map(|column| &self.values[column]);
        if first.iter().chain(second).any(|&id| id >= ROUNDED) {
            self.check_digits(columns)?;
        }
        let bond = |(row, (&first, &second)): (usize, (&f64, &f64))| {
            if first == second || [first, second].iter().any(|id| *id < 1.0 || id.fract() != 0.0) {
                let [left, right] = columns.map(|column| &self.names[column]);
                return Err(self.line(row).error(format!(
                    "the columns {left} and {right} have {first} and {second}, which cannot be \
                     two bonded atoms: {SETTLE}"
                )));
            }
            let place = |id| places.find(id).ok_or_else(|| super::lacks(id, self.line(row)));
            Ok([place(first as i64)?, place(second as i64)?])
        };
        first.iter().zip(second).enumerate().map(bond).collect()
    }

    /// Fails if an id has lost its last digits, as in `1.23457e+06`.
    fn check_digits(&self, columns: [usize; 2]) -> Result<()> {
        let mut rows = self.rows;
        while let Some(line) = rows.line() {
            let ids = columns.into_iter().filter_map(|column| line.words().nth(column));
            let is_short =
                |id: &&[u8]| id.iter().position(|&byte| byte == b'e').is_some_and(|at| at < 8);
            if let Some(id) = ids.into_iter().find(is_short) {
                return Err(line.error(format!(
                    "the id {} is rounded: write the bonds with dump_modify format float %.15g",
                    quote(id)
                )));
            }
        }
        Ok(())
    }
}

/// The total length of the first few bonds.
fn sampled_length(bonds: &[[u32; 2]], frame: &Frame, space: &Periodicity) -> f64 {
    let length = |bond: &[u32; 2]| {
        let [from, to] = bond.map(|atom| frame.positions[atom as usize]);
        norm(space.minimum_image(sub(to, from)))
    };
    bonds.iter().take(SAMPLE).map(length).sum()
}

/// The bonds of a record. Unless `chosen`, their atoms are in the columns `batom1` and `batom2`, or
/// else in the first two beside `index`.
pub fn read(
    bytes: &[u8],
    frame: &Frame,
    places: &Places,
    chosen: Option<&[String; 2]>,
) -> Result<Vec<[u32; 2]>> {
    let entries = Entries::read(bytes)?;
    let names = chosen.map_or(["batom1", "batom2"], |names| names.each_ref().map(String::as_str));
    match (names.map(|name| entries.find(name)), chosen) {
        ([Some(first), Some(second)], _) => return entries.bonds([first, second], places),
        (_, Some([first, second])) => {
            return Err(Error::settings(format!(
                "bond_columns must be two of {} or their numbers from 1, not {first:?} and {second:?}",
                entries.names.join(", ")
            )));
        }
        _ => {}
    }
    let others: Vec<usize> =
        (0..entries.names.len()).filter(|&column| entries.names[column] != "index").collect();
    let [first, second, ..] = others[..] else {
        return Err(entries.heading.error("expected two columns for the atoms of a bond"));
    };
    let bonds = entries.bonds([first, second], places)?;
    // A bond's type is a valid id too, but of an atom that is farther away than its partner.
    if let Some(shifted) =
        others.get(2).and_then(|&next| entries.bonds([second, next], places).ok())
    {
        let space = Periodicity::of(frame)?;
        if sampled_length(&shifted, frame, &space) < sampled_length(&bonds, frame, &space) {
            let [first, second, third] = [0, 1, 2].map(|place| &entries.names[others[place]]);
            return Err(entries.heading.error(format!(
                "the columns {second} and {third} join nearer atoms than {first} and {second} do: \
                 {SETTLE}"
            )));
        }
    }
    Ok(bonds)
}
