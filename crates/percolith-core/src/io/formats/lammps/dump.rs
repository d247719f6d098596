//! LAMMPS's text dumps.

use std::sync::Arc;

use super::coordinates::{Coordinates, IMAGES};
use super::dump_writer::DumpWriter;
use super::flat;
use crate::io::con::ConMetadata;
use crate::io::table::{Kind, Table, vectors};
use crate::io::text::{Cursor, decode, parse_float, quote};
use crate::io::units::{self, LAMMPS_KEY};
use crate::io::{Context, Extent, Format, Input, Reader};
use crate::model::{Cell, Column, Frame, Labels, Units};
use crate::{Result, memory};

pub static FORMAT: Format = Format {
    name: "lammps-dump",
    title: "LAMMPS dump",
    extensions: &["lammpstrj", "dump", "lammpsdump", "lammps", "data"],
    text: true,
    recognizes: |head| head.trim_ascii_start().starts_with(b"ITEM:"),
    open,
    create: Some(|options| Box::new(DumpWriter::new(options))),
};

#[derive(Debug)]
struct Dump {
    /// The unit style above the first frame, which LAMMPS does not repeat.
    style: Option<String>,
    /// The units that the caller gave.
    chosen: Option<Units>,
}

fn open(input: Input<'_>, context: Context<'_>) -> Result<Option<Box<dyn Reader>>> {
    // A fault is left to `measure`, which knows whether the file was cut off there.
    let style = match header(&mut Cursor::new(input.bytes)) {
        Ok(Some(first)) => first.frame.metadata.text(LAMMPS_KEY).map(String::from),
        Ok(None) if !input.complete => return Ok(None),
        _ => None,
    };
    Ok(Some(Box::new(Dump { style, chosen: units::chosen(context.options)? })))
}

/// The items above the rows.
struct Header<'a> {
    /// A frame without atoms.
    frame: Frame,
    atoms: usize,
    /// The names of the columns.
    columns: Cursor<'a>,
}

/// `None` if the text ends first.
fn header<'a>(text: &mut Cursor<'a>) -> Result<Option<Header<'a>>> {
    let (mut frame, mut atoms) = (Frame::default(), None);
    loop {
        text.skip_blank_lines();
        let Some(mut line) = text.line() else { return Ok(None) };
        let whole = line;
        if line.word() != Some(b"ITEM:") {
            return Err(whole.expected("\"ITEM:\""));
        }
        let item = line.word().unwrap_or_default();
        if let b"ATOMS" | b"NODES" = item {
            let atoms = atoms.ok_or_else(|| whole.error("expected ITEM: NUMBER OF ATOMS first"))?;
            return Ok(Some(Header { frame, atoms, columns: line }));
        }
        let Some(mut value) = text.lines(if item == b"BOX" { 3 } else { 1 }) else {
            return Ok(None);
        };
        match (item, line.words().nth(1)) {
            (b"TIMESTEP", _) => frame.timestep = Some(value.int("the timestep")?),
            (b"NUMBER", Some(b"ATOMS" | b"NODES")) => atoms = Some(value.count("the atoms")?),
            (b"BOX", _) => read_box(line, value, &mut frame)?,
            (b"TIME", _) => {
                drop(frame.metadata.insert("time".into(), value.finite("the time")?.into()))
            }
            (b"UNITS", _) => {
                let style = decode(value.rest().trim_ascii());
                frame.metadata.insert(LAMMPS_KEY.into(), style.into());
            }
            _ => {
                let found = quote(whole.rest());
                return Err(
                    whole.error(format!("expected an item of a dump of atoms, found {found}"))
                );
            }
        }
    }
}

fn read_box(flags: Cursor<'_>, mut rows: Cursor<'_>, frame: &mut Frame) -> Result<()> {
    let has = |flag: &[u8]| flags.words().any(|word| word == flag);
    let width = if has(b"abc") {
        4
    } else if has(b"xy") {
        3
    } else {
        2
    };
    let mut numbers = [[0.0; 4]; 3];
    for row in &mut numbers {
        for number in &mut row[..width] {
            *number = rows.finite("the box")?;
        }
        if !rows.end_line() {
            return Err(rows.expected(&format!("only {width} numbers for the box")));
        }
    }
    frame.cell = Some(if has(b"abc") {
        Cell { lattice: numbers.map(|[x, y, z, _]| [x, y, z]), origin: numbers.map(|row| row[3]) }
    } else {
        // The bounds are those of the box around the tilted cell.
        let [[x0, x1, xy, _], [y0, y1, xz, _], [z0, z1, yz, _]] = numbers;
        let (x0, x1) = (x0 - xy.min(0.0) - xz.min(0.0), x1 - xy.max(0.0) - xz.max(0.0));
        let (y0, y1) = (y0 - yz.min(0.0), y1 - yz.max(0.0));
        let lattice = [[x1 - x0, 0.0, 0.0], [xy, y1 - y0, 0.0], [xz, yz, z1 - z0]];
        Cell { lattice, origin: [x0, y0, z0] }
    });
    let is_boundary =
        |word: &&[u8]| word.len() == 2 && word.iter().all(|letter| b"pfsm".contains(letter));
    let periodic: Vec<bool> = flags.words().filter(is_boundary).map(|word| word == b"pp").collect();
    if !matches!(periodic.len(), 0 | 3) {
        crate::warning::warn(
            "BOX BOUNDS does not have three boundaries such as pp pp ff, so all axes are taken to be \
             periodic; apply_pbc (--pbc) says otherwise",
        );
    }
    frame.declared_pbc = periodic.try_into().ok();
    Ok(())
}

impl Reader for Dump {
    fn measure(&self, input: Input<'_>, _: usize) -> Result<Option<Extent>> {
        let mut text = Cursor::new(input.bytes);
        let Some(Header { atoms, .. }) = header(&mut text)? else { return Ok(None) };
        Ok(text.lines(atoms).map(|_| Extent { len: text.position(), atoms: Some(atoms) }))
    }

    fn timestep(&self, bytes: &[u8]) -> Option<i64> {
        header(&mut Cursor::new(bytes)).ok()??.frame.timestep
    }

    fn parse(&self, bytes: &[u8], _: usize) -> Result<Frame> {
        let mut text = Cursor::new(bytes);
        let header = header(&mut text)?.ok_or_else(|| text.expected("ITEM: ATOMS"))?;
        let Header { mut frame, columns, .. } = header;
        let names: Vec<_> = columns.words().map(decode).collect();
        let names: Vec<&str> = names.iter().map(AsRef::as_ref).collect();
        let Some(coordinates) = Coordinates::choose(&names, &frame) else {
            let found = quote(columns.rest().trim_ascii());
            return Err(
                columns.error(format!("expected columns x y z, xs, xu or xsu, found {found}"))
            );
        };
        let table = layout(&names, coordinates.names(), text);

        let (mut elements, mut types, mut images) = (None, None, None);
        for (name, column) in table.names().zip(table.parse(text)?) {
            match (name, column) {
                ("position", Column::Float { values, width: 3 }) => {
                    frame.positions = vectors(values)
                }
                ("velocity", Column::Float { values, width: 3 }) => {
                    frame.velocities = Some(vectors(values));
                }
                ("force", Column::Float { values, width: 3 }) => {
                    frame.forces = Some(vectors(values))
                }
                ("image", Column::Float { values, width: 3 }) => images = Some(vectors(values)),
                ("mass", Column::Float { values, .. }) => frame.masses = Some(values.into()),
                // Under `atom_modify id no` every id is 0.
                ("id", Column::Int { values, .. }) => {
                    let are_ids = values.is_empty() || values.iter().any(|&id| id != 0);
                    frame.atom_ids = are_ids.then(|| values.into());
                }
                ("element", Column::Text(labels)) => elements = Some(labels),
                ("typelabel", Column::Text(labels)) => types = Some(labels),
                ("type", Column::Text(labels)) => {
                    types.get_or_insert_with(|| labels.clone());
                    frame.attributes.insert("atom_type".into(), Arc::new(Column::Text(labels)));
                }
                ("mol", column) => drop(frame.attributes.insert("mol_id".into(), Arc::new(column))),
                (_, column) => drop(frame.attributes.insert(name.into(), Arc::new(column))),
            }
        }
        let symbols = elements.or(types).unwrap_or_else(|| Labels::repeat("X", frame.len()));
        frame.symbols = Arc::new(symbols);

        if !coordinates.are_plain(images.is_some()) {
            let cell =
                frame.cell.ok_or_else(|| columns.error("expected ITEM: BOX BOUNDS first"))?;
            let placed =
                coordinates.place(&mut frame.positions, &cell, &images.unwrap_or_default());
            placed.map_err(|cause| columns.error(cause))?;
        }
        frame.provenance.has_lammps_molecule_ids = true;
        flat::settle(&mut frame, coordinates.has_z);
        if let Some(style) = &self.style {
            frame.metadata.entry(LAMMPS_KEY).or_insert_with(|| style.as_str().into());
        }
        let stated = || Units::of_lammps_style(frame.metadata.text(LAMMPS_KEY)?);
        let known = self.chosen.or_else(stated);
        units::state(&mut frame, known.unwrap_or(Units::UNKNOWN));
        sorted_by_id(frame, text)
    }
}

/// The table for columns with these `names`. The first of the `rows` shows which others are text.
fn layout(names: &[&str], positions: [&str; 3], rows: Cursor<'_>) -> Table {
    let mut table = Table::default();
    let groups = [
        ("position", positions, Kind::Finite),
        ("velocity", ["vx", "vy", "vz"], Kind::Float),
        ("force", ["fx", "fy", "fz"], Kind::Float),
        ("image", IMAGES, Kind::Finite),
    ];
    let groups: Vec<(usize, [&str; 3])> = (groups.into_iter())
        .filter(|(_, parts, _)| {
            let has = |part: &&str| names.contains(part);
            parts[..2].iter().all(has) || *parts == IMAGES && parts.iter().any(has)
        })
        .map(|(name, parts, kind)| (table.declare(name, kind, 3), parts))
        .collect();
    let mut samples = rows.words();
    for name in names {
        let is_text = samples.next().is_some_and(|word| parse_float(word).is_none());
        let part_of = |(column, parts): &(usize, [&str; 3])| {
            Some((*column, parts.iter().position(|part| part == name)?))
        };
        match (groups.iter().find_map(part_of), *name) {
            (Some((column, place)), _) => table.assign(column, place),
            (_, "id" | "mol" | "proc" | "procp1") => table.push(name, Kind::Int, 1),
            (_, "type" | "typelabel" | "element") => table.push(name, Kind::Text, 1),
            _ => table.push(name, if is_text { Kind::Text } else { Kind::Float }, 1),
        }
    }
    table
}

fn sorted_by_id(frame: Frame, mut rows: Cursor<'_>) -> Result<Frame> {
    let ids = frame.atom_ids.as_deref().map_or(&[][..], Vec::as_slice);
    if ids.is_sorted_by(|left, right| left < right) {
        return Ok(frame);
    }
    // Ids are nearly always 1 to N in some order, and then each names its own place.
    let mut order = memory::collect(std::iter::repeat_n(u32::MAX, ids.len()));
    for (&id, row) in ids.iter().zip(0..) {
        match order.get_mut(id.wrapping_sub(1) as usize) {
            Some(place) => *place = row,
            None => break,
        }
    }
    if order.contains(&u32::MAX) {
        let mut sorted: Vec<(i64, u32)> = ids.iter().copied().zip(0..).collect();
        sorted.sort_unstable();
        if let Some(&[_, (id, row)]) = sorted.windows(2).find(|pair| pair[0].0 == pair[1].0) {
            rows.lines(row as usize);
            return Err(rows.error(format!("expected each id once, found {id} again")));
        }
        order = sorted.into_iter().map(|(_, row)| row).collect();
    }
    Ok(frame.take(&order))
}
