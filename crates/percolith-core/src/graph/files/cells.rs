//! Values as text, and text as rows of cells.

use std::borrow::Cow;
use std::fmt::Write;

use crate::error::Location;
use crate::model::{Column, Labels};
use crate::pattern::attributes::{floats, integers};
use crate::{Error, Result};

/// The character between two cells: one that no number has in it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Delimiter(u8);

impl Delimiter {
    /// A tab, which is the default.
    pub const TAB: Self = Self(b'\t');

    /// The delimiter that `text` consists of.
    pub fn new(text: &str) -> Result<Self> {
        match *text.as_bytes() {
            [byte] => Self::of(byte),
            _ => None,
        }
        .ok_or_else(|| {
            Error::settings(format!(
                "delimiter must be a tab, a space or one punctuation mark other than \" . + - and _, \
                 not {text:?}"
            ))
        })
    }

    fn of(byte: u8) -> Option<Self> {
        let mark = byte.is_ascii_punctuation() && !b"\".+-_".contains(&byte);
        (mark || b"\t ".contains(&byte)).then_some(Self(byte))
    }

    /// The one that follows the first word of a file.
    pub(super) fn detect(text: &str) -> Self {
        let line = text.trim_start().lines().next().unwrap_or_default();
        line.bytes().find_map(Self::of).unwrap_or(Self::TAB)
    }

    pub(super) fn char(self) -> char {
        self.0.into()
    }
}

/// The types of values, each able to stand for those before it, except that a flag is no number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Kind {
    Bool,
    Int,
    Float,
    Text,
}

impl Kind {
    pub const NAMES: [(&str, Self); 4] =
        [("bool", Self::Bool), ("int", Self::Int), ("float", Self::Float), ("text", Self::Text)];

    pub fn of(column: &Column) -> Self {
        match column {
            Column::Bool { .. } => Self::Bool,
            Column::Int { .. } => Self::Int,
            Column::Float { .. } => Self::Float,
            Column::Text(_) => Self::Text,
        }
    }

    /// What a cell without quotes is.
    fn of_word(word: &str) -> Self {
        match word {
            "true" | "false" => Self::Bool,
            _ if word.parse::<i64>().is_ok() => Self::Int,
            _ if fast_float2::parse::<f64, _>(word).is_ok() => Self::Float,
            _ => Self::Text,
        }
    }

    /// The narrowest type that holds all of `cells`; `None` if there are none.
    pub fn of_cells<'a>(cells: impl Iterator<Item = &'a Cell<'a>>) -> Option<Self> {
        let kinds =
            cells.map(|cell| if cell.quoted { Self::Text } else { Self::of_word(&cell.text) });
        kinds.reduce(|left, right| {
            if left != right && left.min(right) == Self::Bool {
                Self::Text
            } else {
                left.max(right)
            }
        })
    }

    /// The column of `cells`, all of which this type holds.
    pub fn column<'a>(self, cells: impl Iterator<Item = &'a Cell<'a>>) -> Column {
        let words = cells.map(|cell| &*cell.text);
        match self {
            Self::Bool => {
                Column::Bool { values: words.map(|word| word == "true").collect(), width: 1 }
            }
            Self::Int => integers(words.filter_map(|word| word.parse::<i64>().ok())),
            Self::Float => floats(words.filter_map(|word| fast_float2::parse(word).ok())),
            Self::Text => Column::Text(words.collect::<Labels>()),
        }
    }
}

/// Whether a spreadsheet would take `text` for a formula. A lone `-` is none.
pub(super) fn is_formula(text: &str) -> bool {
    text.trim_start().starts_with(['=', '+', '-', '@']) && text != "-"
}

/// Whether `text` gets an apostrophe in a file that guards its formulas. Text that looks guarded
/// gets another, so that reading can take one off.
fn needs_guard(text: &str) -> bool {
    is_formula(text.trim_start_matches('\''))
}

/// `text` as a cell that reads back as the same text.
pub(super) fn cell_of(text: &str, delimiter: Delimiter, guarded: bool) -> Cow<'_, str> {
    match guarded && needs_guard(text) {
        true => quoted(&format!("'{text}"), delimiter).into_owned().into(),
        false => quoted(text, delimiter),
    }
}

fn quoted(text: &str, delimiter: Delimiter) -> Cow<'_, str> {
    let special = |character: char| {
        character == delimiter.char() || character == '"' || character.is_control()
    };
    let bare = !text.is_empty() && text.trim() == text && !text.contains(special);
    match bare && Kind::of_word(text) == Kind::Text {
        true => text.into(),
        false => format!("\"{}\"", text.replace('"', "\"\"")).into(),
    }
}

/// Writes the cells of one column.
pub(super) struct Printer<'a> {
    column: &'a Column,
    /// The cell for each code of a column of text.
    texts: Vec<Cow<'a, str>>,
}

impl<'a> Printer<'a> {
    pub fn new(column: &'a Column, delimiter: Delimiter, guarded: bool) -> Self {
        let texts = match column {
            Column::Text(labels) => {
                labels.names().iter().map(|name| cell_of(name, delimiter, guarded)).collect()
            }
            _ => vec![],
        };
        Self { column, texts }
    }

    /// Numbers get the fewest digits that read back exactly, and always a point or an exponent.
    pub fn print(&self, row: usize, output: &mut String) {
        let written = match self.column {
            Column::Float { values, .. } => write!(output, "{:?}", values[row]),
            Column::Int { values, .. } => write!(output, "{}", values[row]),
            Column::Bool { values, .. } => write!(output, "{}", values[row]),
            Column::Text(labels) => output.write_str(&self.texts[labels.codes()[row] as usize]),
        };
        written.expect("a string takes all that is written to it");
    }
}

/// One value of a row.
#[derive(Debug)]
pub(super) struct Cell<'a> {
    pub text: Cow<'a, str>,
    pub quoted: bool,
}

impl Cell<'_> {
    /// Takes off the apostrophe that [`cell_of`] has put before a formula.
    pub fn unguard(&mut self) {
        if let Some(text) = self.text.strip_prefix('\'').filter(|text| needs_guard(text)) {
            *self = Self { text: text.to_owned().into(), quoted: true };
        }
    }
}

/// Cuts text into rows. Blank lines, and blanks around a cell, do not count.
pub(super) struct Rows<'a> {
    rest: &'a str,
    delimiter: Delimiter,
    /// The line at which `rest` starts.
    line: u64,
}

impl<'a> Rows<'a> {
    pub fn new(text: &'a str, delimiter: Delimiter) -> Self {
        Self { rest: text, delimiter, line: 1 }
    }

    /// Appends the cells of the next row, and gives its line.
    pub fn next_into(&mut self, cells: &mut Vec<Cell<'a>>) -> Result<Option<u64>> {
        let blank = self.rest.len() - self.rest.trim_ascii_start().len();
        if blank == self.rest.len() {
            return Ok(None);
        }
        self.advance(self.rest[..blank].rfind('\n').map_or(0, |end| end + 1));
        let (line, delimiter) = (self.line, self.delimiter.char());
        loop {
            self.skip_blanks();
            cells.push(self.cell()?);
            let spaced = self.skip_blanks() && delimiter == ' ';
            match self.rest.chars().next() {
                Some('\n') => return Ok(Some(line)),
                None => {
                    return Err(at_line(
                        self.line,
                        "the file ends in the middle of a row: is it cut off?",
                    ));
                }
                Some(next) if next == delimiter => self.advance(1),
                Some(_) if spaced => {}
                Some(next) => {
                    let message = format!("expected {delimiter:?} after a quote, found {next:?}");
                    return Err(at_line(self.line, message));
                }
            }
        }
    }

    fn advance(&mut self, bytes: usize) {
        let (passed, rest) = self.rest.split_at(bytes);
        self.line += passed.bytes().filter(|&byte| byte == b'\n').count() as u64;
        self.rest = rest;
    }

    fn skip_blanks(&mut self) -> bool {
        let tabs = self.delimiter != Delimiter::TAB;
        let before = self.rest.len();
        self.rest = self.rest.trim_start_matches(|character| {
            character == ' ' || character == '\r' || (tabs && character == '\t')
        });
        self.rest.len() < before
    }

    fn cell(&mut self) -> Result<Cell<'a>> {
        let rest = self.rest;
        let Some(inside) = rest.strip_prefix('"') else {
            let end = rest.bytes().position(|byte| byte == self.delimiter.0 || byte == b'\n');
            let (word, rest) = rest.split_at(end.unwrap_or(rest.len()));
            self.rest = rest;
            return Ok(Cell { text: word.trim_ascii_end().into(), quoted: false });
        };
        let mut end = 0;
        loop {
            end += inside[end..]
                .find('"')
                .ok_or_else(|| at_line(self.line, "a quote is not closed"))?;
            if !inside[end + 1..].starts_with('"') {
                break;
            }
            end += 2;
        }
        self.advance(end + 2);
        let text = &inside[..end];
        let text = if text.contains('"') { text.replace("\"\"", "\"").into() } else { text.into() };
        Ok(Cell { text, quoted: true })
    }
}

/// An error in a line of the file.
pub(super) fn at_line(line: u64, message: impl Into<String>) -> Error {
    let location = Location { line: Some(line), ..Location::default() };
    Error::Format { location, message: message.into() }
}
