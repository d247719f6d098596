//! The atoms of a frame: for each a line with its name, and then one to three vectors.

use std::sync::Arc;

use crate::Result;
use crate::io::table::{Kind, Table, vectors};
use crate::io::text::{Cursor, parse_int};
use crate::model::units::{Quantity, Unit};
use crate::model::{Column, Frame, Units};

const VECTORS: [&str; 3] = ["a position", "a velocity", "a force"];

/// DL_POLY's unit of force, u Å/ps², in kJ/mol/Å.
const FORCE: f64 = 0.01;

/// The text with the lines of each atom joined to one. Every byte keeps its offset.
fn joined(records: &[u8], lines_per_atom: usize) -> Vec<u8> {
    let mut rows = records.to_vec();
    for (end, line) in memchr::memchr_iter(b'\n', records).zip((1..=lines_per_atom).cycle()) {
        if line < lines_per_atom {
            rows[end] = b' ';
        }
    }
    rows
}

/// The layout that the first atom shows. `numbers` are those that may follow its name and index.
fn layout(first: Cursor<'_>, numbers: &[&str], vectors: usize) -> Table {
    let mut table = Table::default();
    table.push("the name", Kind::Text, 1);
    for (place, word) in first.words().skip(1).enumerate() {
        match place.checked_sub(1).map(|place| numbers.get(place)) {
            None if parse_int(word).is_some() => table.push("the index", Kind::Int, 1),
            Some(Some(name)) => table.push(name, Kind::Float, 1),
            _ => table.push("a word as behind the first name", Kind::Text, 1),
        }
    }
    VECTORS[..vectors].iter().for_each(|name| table.push(name, Kind::Finite, 3));
    table
}

/// The frame of these `records`, in the order of their indices.
pub fn read(records: Cursor<'_>, numbers: &[&str], vectors_per_atom: usize) -> Result<Frame> {
    let table = layout(records, numbers, vectors_per_atom);
    let rows = joined(records.rest(), 1 + vectors_per_atom);
    let columns = table.parse(Cursor::new(&rows)).map_err(|error| {
        error.located(|place| place.byte = place.byte.map(|byte| byte + records.position() as u64))
    })?;
    let mut frame = Frame::default();
    for (name, column) in table.names().zip(columns) {
        match (name, column) {
            ("the name", Column::Text(names)) => frame.symbols = Arc::new(names),
            ("the index", Column::Int { values, .. }) => frame.atom_ids = Some(values.into()),
            ("a position", Column::Float { values, .. }) => frame.positions = vectors(values),
            ("a velocity", Column::Float { values, .. }) => {
                frame.velocities = Some(vectors(values))
            }
            ("a force", Column::Float { values, .. }) => frame.forces = Some(vectors(values)),
            ("mass", Column::Float { values, .. }) => frame.masses = Some(values.into()),
            (_, column @ Column::Float { .. }) => {
                frame.attributes.insert(name.into(), Arc::new(column));
            }
            _ => {}
        }
    }
    let force = Units::GROMACS[Quantity::Force].size().map(|size| Unit::Size(size * FORCE));
    frame.provenance.units = Units::GROMACS.with(Quantity::Force, force.unwrap_or(Unit::Unknown));
    Ok(sorted_by_index(frame))
}

/// A parallel run writes its atoms in any order. Indices that repeat are no indices.
fn sorted_by_index(frame: Frame) -> Frame {
    let Some(ids) =
        frame.atom_ids.as_deref().filter(|ids| !ids.is_sorted_by(|left, right| left < right))
    else {
        return frame;
    };
    let mut order: Vec<u32> = (0..ids.len() as u32).collect();
    order.sort_unstable_by_key(|&atom| ids[atom as usize]);
    match order.windows(2).any(|pair| ids[pair[0] as usize] == ids[pair[1] as usize]) {
        true => Frame { atom_ids: None, ..frame },
        false => frame.take(&order),
    }
}
