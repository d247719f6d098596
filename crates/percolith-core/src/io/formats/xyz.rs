//! XYZ and extended XYZ.

use std::sync::Arc;

use serde_json::Value;

use super::key_values::{self, items};
use crate::Result;
use crate::io::compose::{Numbers, Word, put, put_cells, width};
use crate::io::table::{Kind, Table, parse_bool, vectors};
use crate::io::text::{Cursor, decode, parse_float, quote};
use crate::io::{Data, Extent, Format, Input, Reader, Writer};
use crate::model::{Cell, Column, Frame, Labels, elements};

pub static FORMAT: Format = Format {
    name: "xyz",
    title: "XYZ, extended XYZ",
    extensions: &["xyz", "extxyz", "exyz"],
    text: true,
    recognizes: |head| {
        let mut text = Cursor::new(head);
        let row = |row: Cursor<'_>| row.words().filter_map(parse_float).count() >= 3;
        header(&mut text).is_ok_and(|header| header.is_some()) && text.line().is_some_and(row)
    },
    open: |_, _| Ok(Some(Box::new(Xyz))),
    create: Some(|options| Box::new(XyzWriter { precision: options.precision })),
};

/// The most words that `Properties` may ask of a row.
const MAX_WIDTH: usize = 1 << 20;

#[derive(Debug)]
struct Xyz;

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
        Ok(text.lines(atoms).map(|_| Extent { len: text.position(), atoms: Some(atoms) }))
    }

    fn parse(&self, bytes: &[u8], _: usize) -> Result<Frame> {
        let mut text = Cursor::new(bytes);
        let (_, comment) = header(&mut text)?.ok_or_else(|| text.expected("a comment line"))?;
        let mut frame = Frame::default();
        let table = read_comment(&decode(comment.rest()), &mut frame);
        let table = table.map_err(|message| comment.error(message))?;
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
        frame.symbols = Arc::new(symbols.unwrap_or_else(|| symbols_from_attributes(&frame)));
        Ok(frame)
    }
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
    match (named("z"), named("species").or(named("type"))) {
        (Some(Column::Int { values, width: 1 }), _) => {
            values.iter().map(|&z| elements::symbol(z.try_into().unwrap_or(0))).collect()
        }
        (_, Some(Column::Int { values, width: 1 })) => values.iter().map(i64::to_string).collect(),
        (_, Some(Column::Text(labels))) => labels.clone(),
        _ => Labels::repeat("X", frame.len()),
    }
}

/// Stores what the comment line says about the frame, and gives the layout of its rows.
fn read_comment(line: &str, frame: &mut Frame) -> Result<Table, String> {
    let mut table = Table::default();
    table.push("species", Kind::Text, 1);
    table.push("pos", Kind::Finite, 3);
    table.open_ended = true;

    let lower = line.to_lowercase();
    let has_key = |key: &str| {
        let is_key = |(start, _)| {
            let before = lower[..start].chars().next_back();
            before.is_none_or(|c| !c.is_alphanumeric() && c != '_')
                && lower[start + key.len()..].trim_start().starts_with('=')
        };
        lower.match_indices(key).any(is_key)
    };
    let extended = has_key("lattice") || has_key("properties");
    let pairs = match key_values::split(line) {
        Some(pairs) if extended || pairs.iter().all(|(_, value)| value.is_some()) => pairs,
        None if extended => return Err("a quote or bracket is not closed".into()),
        _ => {
            frame.metadata.insert("comment".into(), line.trim().into());
            vec![]
        }
    };
    let mut origin = [0.0; 3];
    for (key, value) in pairs {
        let Some(value) = value else {
            frame.metadata.insert(key, true.into());
            continue;
        };
        let finite = |word: &[u8]| parse_float(word).filter(|number| number.is_finite());
        match (key.to_lowercase().as_str(), key_values::typed(&value)) {
            ("lattice", _) => {
                let numbers: [f64; 9] = list("Lattice", "nine numbers", &value, finite)?;
                frame.cell = (numbers != [0.0; 9]).then(|| Cell::new(bytemuck::cast(numbers)));
            }
            ("origin", _) if extended => origin = list("Origin", "three numbers", &value, finite)?,
            ("pbc", _) if extended => {
                let all = parse_bool(value.as_bytes()).map(|all| [all; 3]);
                let each = || list("pbc", "three of T and F", &value, parse_bool);
                frame.declared_pbc = Some(all.map_or_else(each, Ok)?);
            }
            ("properties", _) => table = properties(&value)?,
            ("timestep" | "step", Value::Number(step)) if step.is_i64() => {
                frame.timestep = step.as_i64();
            }
            (_, typed) => drop(frame.metadata.insert(key, typed)),
        }
    }
    frame.cell = frame.cell.map(|cell| Cell { origin, ..cell });
    Ok(table)
}

fn list<T, const N: usize>(
    key: &str,
    expected: &str,
    value: &str,
    parse: impl Fn(&[u8]) -> Option<T>,
) -> Result<[T; N], String> {
    let parsed: Option<Vec<T>> = items(value).map(|item| parse(item.as_bytes())).collect();
    parsed
        .and_then(|parsed| parsed.try_into().ok())
        .ok_or_else(|| format!("expected {expected} for {key}, found {}", quote(value.as_bytes())))
}

/// The layout that a value such as `species:S:1:pos:R:3` describes.
fn properties(value: &str) -> Result<Table, String> {
    let wrong =
        |expected| format!("expected {expected} in Properties, found {}", quote(value.as_bytes()));
    let parts: Vec<&str> = value.split(':').collect();
    let (triples, []) = parts.as_chunks() else { return Err(wrong("name:type:count triples")) };
    let (mut table, mut total, mut has_positions) = (Table::default(), 0, false);
    for &[name, kind, width] in triples {
        let width = width.parse().ok().filter(|width| (1..=MAX_WIDTH - total).contains(width));
        let width = width.ok_or_else(|| wrong("at most 2^20 columns and positive counts"))?;
        total += width;
        match (kind.to_uppercase().as_str(), name.to_lowercase().as_str()) {
            ("R", "pos" | "positions") if width == 3 && !has_positions => {
                has_positions = true;
                table.push("pos", Kind::Finite, 3);
            }
            ("R", _) => table.push(name, Kind::Float, width),
            ("I", _) => table.push(name, Kind::Int, width),
            ("L", _) => table.push(name, Kind::Bool, width),
            ("S", _) if width == 1 => table.push(name, Kind::Text, 1),
            ("S", _) => (0..width).for_each(|k| table.push(&format!("{name}_{k}"), Kind::Text, 1)),
            _ => return Err(wrong("the types S, R, I and L")),
        }
    }
    if has_positions { Ok(table) } else { Err(wrong("pos:R:3")) }
}

struct XyzWriter {
    precision: Option<usize>,
}

const FLAGS: [&str; 2] = ["F", "T"];

impl Writer for XyzWriter {
    fn holds(&self) -> &'static [Data] {
        use Data::*;
        &[
            Symbols,
            Residues,
            Charges,
            Masses,
            Ids,
            Velocities,
            Forces,
            Fixed,
            OpenAxes,
            Orientation,
            Attributes,
            Metadata,
        ]
    }

    fn write(&mut self, frame: &Frame, out: &mut Vec<u8>) -> Result<()> {
        let floats = |values: &[f64], width| Column::Float { values: values.into(), width };
        let free = |fixed: &Vec<[bool; 3]>| fixed.as_flattened().iter().map(|f| !f).collect();
        let own = [
            ("species", Some(Column::Text(Labels::clone(&frame.symbols)))),
            ("pos", Some(floats(frame.positions.as_flattened(), 3))),
            ("velo", frame.velocities.as_ref().map(|rows| floats(rows.as_flattened(), 3))),
            ("forces", frame.forces.as_ref().map(|rows| floats(rows.as_flattened(), 3))),
            ("masses", frame.masses.as_ref().map(|masses| floats(masses, 1))),
            (
                "id",
                frame.atom_ids.as_ref().map(|ids| Column::Int { values: ids.to_vec(), width: 1 }),
            ),
            ("move_mask", frame.fixed.as_ref().map(|f| Column::Bool { values: free(f), width: 3 })),
        ];
        let own = own.iter().filter_map(|(name, column)| Some((*name, column.as_ref()?)));
        let attributes = frame.attributes.iter().map(|(name, column)| (name.as_str(), &**column));
        let columns: Vec<(&str, &Column)> = own.chain(attributes).collect();
        put!(out, "{}\n", frame.len());
        put_comment(frame, &columns, out);
        for atom in 0..frame.len() {
            put!(out, "{}", Word(frame.symbols.get(atom)));
            for (_, column) in &columns[1..] {
                put_cells(out, column, atom, self.precision, FLAGS);
            }
            put!(out, "\n");
        }
        Ok(())
    }
}

fn put_comment(frame: &Frame, columns: &[(&str, &Column)], out: &mut Vec<u8>) {
    if let Some(cell) = &frame.cell {
        put!(out, "Lattice=\"{}\" ", Numbers(cell.lattice.as_flattened(), None));
        if cell.origin != [0.0; 3] {
            put!(out, "Origin=\"{}\" ", Numbers(&cell.origin, None));
        }
        put!(out, "pbc=\"{}\" ", frame.pbc().map(|on| FLAGS[usize::from(on)]).join(" "));
    }
    let described = columns.iter().map(|(name, column)| {
        let kind = match column {
            Column::Float { .. } => 'R',
            Column::Int { .. } => 'I',
            Column::Bool { .. } => 'L',
            Column::Text(_) => 'S',
        };
        format!("{}:{kind}:{}", Word(&name.replace(':', "_")), width(column))
    });
    put!(out, "Properties={}", key_values::quoted(&described.collect::<Vec<_>>().join(":")));
    // A CON frame may have a "timestep" of its own, which is a duration.
    let step_key = if frame.metadata.contains_key("timestep") { "step" } else { "timestep" };
    frame.timestep.inspect(|step| put!(out, " {step_key}={step}"));
    for (key, value) in &frame.metadata {
        if !["lattice", "origin", "pbc", "properties"].contains(&key.to_lowercase().as_str()) {
            put!(out, " {}={}", key_values::quoted(key), key_values::written(value));
        }
    }
    put!(out, "\n");
}
