//! The comment line of extended XYZ.

use serde_json::Value;

use crate::io::formats::key_values::{self, items};
use crate::io::table::{Kind, Table, parse_bool};
use crate::io::text::{parse_float, quote};
use crate::model::{Cell, Frame};

/// The most words that `Properties` may ask of a row.
const MAX_WIDTH: usize = 1 << 20;

/// The layout of rows that no `Properties` describes.
pub fn plain_rows() -> Table {
    let mut table = Table::default();
    table.push("species", Kind::Text, 1);
    table.push("pos", Kind::Finite, 3);
    table.open_ended = true;
    table
}

/// Whether a line has the key `Lattice` or `Properties`. In free text such as `lattice = 5.43`
/// they are only words.
pub fn is_extended(line: &str) -> bool {
    let lower = line.to_lowercase();
    let has_key = |key: &str, is_value: fn(&str) -> bool| {
        let is_key = |(start, _)| {
            let before = lower[..start].chars().next_back();
            let value = lower[start + key.len()..].trim_start().strip_prefix('=');
            before.is_none_or(|character| !character.is_alphanumeric() && character != '_')
                && value.is_some_and(|value| is_value(value.trim_start()))
        };
        lower.match_indices(key).any(is_key)
    };
    let is_list = |value: &str| {
        value.starts_with(['"', '\'', '[', '{'])
            || items(value).take(2).filter_map(|item| parse_float(item.as_bytes())).count() == 2
    };
    let is_layout = |value: &str| value.split(' ').next().is_some_and(|word| word.contains(':'));
    has_key("lattice", is_list) || has_key("properties", is_layout)
}

/// Stores what the comment line says about the frame, and gives the layout of its rows.
pub fn read(line: &str, extended: bool, frame: &mut Frame) -> Result<Table, String> {
    let mut table = plain_rows();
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
            ("lattice", _) if extended => {
                let numbers: [f64; 9] = list("Lattice", "nine numbers", &value, finite)?;
                frame.cell = (numbers != [0.0; 9]).then(|| Cell::new(bytemuck::cast(numbers)));
            }
            ("origin", _) if extended => origin = list("Origin", "three numbers", &value, finite)?,
            ("pbc", _) if extended => {
                let all = parse_bool(value.as_bytes()).map(|all| [all; 3]);
                let each = || list("pbc", "three of T and F", &value, parse_bool);
                frame.declared_pbc = Some(all.map_or_else(each, Ok)?);
            }
            ("properties", _) if extended => table = properties(&value)?,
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
