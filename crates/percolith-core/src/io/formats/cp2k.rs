//! What CP2K writes beside the atoms of its XYZ files: their comment, and the table of cells.

use std::path::{Path, PathBuf};

use crate::Result;
use crate::io::text::{Cursor, parse_float, parse_int};
use crate::io::units::{self, expression};
use crate::model::units::Quantity;
use crate::model::{Frame, Matrix};

/// The value behind each `=` of a comment such as `i = 10, time = 5.000, E = -17.1`, with its key.
fn pairs(comment: &[u8]) -> impl Iterator<Item = Option<(&[u8], &[u8])>> {
    comment.split(|&byte| byte == b',').map(|pair| {
        let (key, value) = pair.split_at(memchr::memchr(b'=', pair)?);
        Some((key.trim_ascii(), value[1..].trim_ascii()))
    })
}

/// The step in a comment, if the comment is CP2K's. An optimisation has no time.
pub fn step(comment: &[u8]) -> Option<i64> {
    match pairs(comment).collect::<Option<Vec<_>>>()?[..] {
        [(b"i", step), (b"E", _)] | [(b"i", step), (b"time", _), (b"E", _)] => parse_int(step),
        _ => None,
    }
}

/// Notes the step of a comment, its time in ps and its energy in eV. False if it is not CP2K's.
pub fn read_comment(comment: &[u8], frame: &mut Frame) -> bool {
    let Some(step) = step(comment) else { return false };
    frame.timestep = Some(step);
    for (key, value) in pairs(comment).flatten().skip(1) {
        let (quantity, unit) =
            if key == b"E" { (Quantity::Energy, "hartree") } else { (Quantity::Time, "fs") };
        if let Some((value, size)) = parse_float(value).zip(expression::unit(quantity, unit).size())
        {
            frame.metadata.insert(quantity.name().into(), units::tidy(value * size).into());
        }
    }
    true
}

/// The table of cells that belongs to a file of positions: `run-1.cell` for `run-pos-1.xyz.gz`.
pub fn cell_file(positions: &Path) -> Option<PathBuf> {
    let (project, rest) = positions.file_name()?.to_str()?.rsplit_once("-pos-")?;
    Some(positions.with_file_name(format!("{project}-{}.cell", rest.split('.').next()?)))
}

/// The step and the cell of each row of a table. A last row that is cut off is left out.
pub fn cells(table: &[u8]) -> Result<Vec<(i64, Matrix)>> {
    const WORDS: usize = 12;
    let (mut text, mut rows) = (Cursor::new(table), Vec::new());
    while let Some(mut line) = text.line() {
        let is_cut = text.is_empty() && !table.ends_with(b"\n") && line.words().count() < WORDS;
        if is_cut || line.words().next().is_none_or(|word| word[0] == b'#') {
            continue;
        }
        let step = line.int("the step of a cell of CP2K")?;
        line.float("the time")?;
        rows.push((step, bytemuck::cast(line.finites::<9>("the cell")?)));
    }
    Ok(rows)
}
