//! What the writers of text share.

use std::fmt;

use crate::model::{Column, Frame};
use crate::{Error, Result};

/// `write!` into a `Vec<u8>`, which cannot fail.
macro_rules! put {
    ($out:expr, $($format:tt)*) => {{
        let out: &mut Vec<u8> = $out;
        let _ = std::io::Write::write_fmt(out, format_args!($($format)*));
    }};
}
pub(super) use put;

/// Shows a number with so many decimals, or else in the fewest digits that give the same bits.
#[derive(Clone, Copy)]
pub struct Number(pub f64, pub Option<usize>);

impl fmt::Display for Number {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.1 {
            Some(decimals) => write!(formatter, "{:.decimals$}", self.0),
            None => write!(formatter, "{:?}", self.0),
        }
    }
}

/// Shows numbers as [`Number`] does, with spaces between them.
pub struct Numbers<'a>(pub &'a [f64], pub Option<usize>);

impl fmt::Display for Numbers<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.iter().enumerate().try_for_each(|(index, &value)| {
            write!(formatter, "{}{}", if index == 0 { "" } else { " " }, Number(value, self.1))
        })
    }
}

/// Shows a text as one word, so that it cannot break a row.
pub struct Word<'a>(pub &'a str);

impl fmt::Display for Word<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let breaks = |character: char| character.is_whitespace() || character.is_control();
        match self.0 {
            "" => formatter.pad("_"),
            text if text.contains(breaks) => formatter.pad(&text.replace(breaks, "_")),
            text => formatter.pad(text),
        }
    }
}

/// The values that a column has for each atom.
pub fn width(column: &Column) -> usize {
    match column {
        Column::Float { width, .. } | Column::Int { width, .. } | Column::Bool { width, .. } => {
            *width
        }
        Column::Text(_) => 1,
    }
}

/// Appends the values of one atom, each behind a space. `flags` spell false and true.
pub fn put_cells(
    out: &mut Vec<u8>,
    column: &Column,
    atom: usize,
    precision: Option<usize>,
    flags: [&str; 2],
) {
    let cells = atom * width(column)..(atom + 1) * width(column);
    match column {
        Column::Text(labels) => put!(out, " {}", Word(labels.get(atom))),
        Column::Float { values, .. } => put!(out, " {}", Numbers(&values[cells], precision)),
        Column::Int { values, .. } => values[cells].iter().for_each(|value| put!(out, " {value}")),
        Column::Bool { values, .. } => {
            values[cells].iter().for_each(|&on| put!(out, " {}", flags[usize::from(on)]));
        }
    }
}

/// The frame's title as one line of at most 80 bytes.
pub fn title(frame: &Frame) -> String {
    let stated = ["title", "comment"].iter().find_map(|key| frame.metadata.get(*key)?.as_str());
    let title = stated.filter(|title| !title.trim().is_empty()).unwrap_or("Written by Percolith");
    let chars =
        title.trim().chars().map(|character| if character.is_control() { ' ' } else { character });
    let fitting = chars.scan(0, |len, character| {
        *len += character.len_utf8();
        (*len <= 80).then_some(character)
    });
    fitting.collect()
}

/// Keeps a line of a file as the frame's title, unless it is blank.
pub fn set_title(frame: &mut Frame, line: &[u8]) {
    let title = super::text::decode(line.trim_ascii());
    if !title.is_empty() {
        frame.metadata.insert("title".into(), title.into());
    }
}

/// Fails on the second frame of a format that holds one.
pub fn only_once(written: &mut bool, title: &str) -> Result<()> {
    match std::mem::replace(written, true) {
        true => Err(Error::settings(format!(
            "{title} holds a single frame, so choose one, as with frames[-1] or --frames -1"
        ))),
        false => Ok(()),
    }
}

/// Fails if a frame differs from the first in what a format states once for all.
pub fn unchanged<T: PartialEq + fmt::Display>(
    first: &mut Option<T>,
    now: T,
    title: &str,
) -> Result<()> {
    match first {
        Some(first) if *first != now => Err(Error::settings(format!(
            "the frames of {title} must be alike, but one has {first} and another {now}"
        ))),
        _ => {
            *first = Some(now);
            Ok(())
        }
    }
}
