//! HISTORY, as text.

use super::{Keys, is_vector, records};
use crate::io::text::{Cursor, parse_float};
use crate::io::{Extent, Format, Input, Reader, units};
use crate::model::Frame;
use crate::{Result, warning};

pub static FORMAT: Format = Format {
    name: "dl-poly-history",
    title: "DL_POLY HISTORY",
    extensions: &["history"],
    text: true,
    recognizes: |head| {
        let mut text = Cursor::new(head);
        skip_title(&mut text);
        text.line().is_some_and(|line| Step::read(line).is_ok())
    },
    open: |_, _| Ok(Some(Box::new(History))),
    create: None,
};

const MARK: &[u8] = b"timestep";

/// The numbers behind an atom's name and index. Only later versions write the last.
const NUMBERS: [&str; 3] = ["mass", "charge", "displacement"];

#[derive(Debug)]
struct History;

/// Passes the title and the line of keys that each run starts with, unless it is a continued one.
fn skip_title(text: &mut Cursor<'_>) {
    text.skip_blank_lines();
    let is_keys = |mut line: Cursor<'_>| Keys::read(&mut line).is_ok();
    let mut ahead = *text;
    match (ahead.line(), ahead.line()) {
        (Some(first), _) if Step::read(first).is_ok() => {}
        (_, Some(second)) if is_keys(second) => *text = ahead,
        // The title is blank.
        (Some(first), _) if is_keys(first) => _ = text.line(),
        _ => {}
    }
    text.skip_blank_lines();
}

/// The line that starts a frame.
struct Step {
    number: i64,
    atoms: usize,
    keys: Keys,
    /// In ps.
    time: f64,
}

impl Step {
    fn read(mut line: Cursor<'_>) -> Result<Self> {
        let text = line.rest().trim_ascii_start();
        if !text.starts_with(MARK) {
            return Err(line.expected("\"timestep\""));
        }
        line.split(line.rest().len() - text.len() + MARK.len());
        let (number, atoms) = (line.int("the timestep")?, line.count("the number of atoms")?);
        let keys = Keys::read(&mut line)?;
        let length = line.finite("the length of a step")?;
        let stated = line.word().and_then(parse_float);
        let time = stated.unwrap_or_else(|| units::tidy(number as f64 * length));
        Ok(Self { number, atoms, keys, time })
    }
}

/// The parts of a frame.
struct Parts<'a> {
    step: Step,
    cell: Cursor<'a>,
    records: Cursor<'a>,
}

/// `None` if the text ends first.
fn parts<'a>(text: &mut Cursor<'a>) -> Result<Option<Parts<'a>>> {
    skip_title(text);
    let Some(line) = text.line().filter(|_| !text.is_empty()) else { return Ok(None) };
    let mut step = Step::read(line)?;
    let Some(cell) = step.keys.cell_lines(text) else { return Ok(None) };
    // Programs that thin out a HISTORY leave its key as it was.
    let mut ahead = *text;
    let found = std::iter::from_fn(|| ahead.line()).skip(1).take(4).position(|it| !is_vector(it));
    if let Some(vectors @ 1..) = found.filter(|_| ahead.line().is_some_and(is_vector)) {
        step.keys.vectors = vectors.min(step.keys.vectors);
    }
    let records = text.lines(step.atoms.saturating_mul(1 + step.keys.vectors));
    Ok(records.map(|records| Parts { step, cell, records }))
}

impl Reader for History {
    fn measure(&self, input: Input<'_>, _: usize) -> Result<Option<Extent>> {
        let mut text = Cursor::new(input.bytes);
        let found = parts(&mut text)?;
        Ok(found.map(|Parts { step, .. }| Extent { len: text.position(), atoms: Some(step.atoms) }))
    }

    fn timestep(&self, bytes: &[u8]) -> Option<i64> {
        let mut text = Cursor::new(bytes);
        skip_title(&mut text);
        Some(Step::read(text.line()?).ok()?.number)
    }

    fn parse(&self, bytes: &[u8], _: usize) -> Result<Frame> {
        let mut text = Cursor::new(bytes);
        let Parts { step, cell, records } =
            parts(&mut text)?.ok_or_else(|| text.expected("more atoms"))?;
        let mut frame = records::read(records, &NUMBERS, step.keys.vectors)?;
        match cell.is_empty() && step.keys.boundaries != 0 {
            true => {
                warning::warn("a HISTORY has no cell, although its key says that it is periodic")
            }
            false => step.keys.set_cell(cell, &mut frame)?,
        }
        frame.timestep = Some(step.number);
        frame.metadata.insert("time".into(), step.time.into());
        Ok(frame)
    }
}
