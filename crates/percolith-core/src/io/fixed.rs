//! Text in columns of fixed width, where neighbouring fields may touch.

use std::borrow::Cow;
use std::io::Write;
use std::ops::Range;

use super::text::{Cursor, decode, parse_float, parse_int, quote};
use crate::{Error, Result};

/// Some columns of a line, counted from 0, as far as the line has them.
#[derive(Clone, Debug)]
pub struct Field<'a> {
    text: Cursor<'a>,
    columns: Range<usize>,
}

impl<'a> Field<'a> {
    #[inline]
    pub fn new(mut line: Cursor<'a>, columns: Range<usize>) -> Self {
        line.split(columns.start);
        Self { text: line.split(columns.len()), columns }
    }

    /// The bytes without the spaces around them.
    #[inline]
    pub fn bytes(&self) -> &'a [u8] {
        self.text.rest().trim_ascii()
    }

    pub fn text(&self) -> Cow<'a, str> {
        decode(self.bytes())
    }

    /// The value as `parse` reads it. Numbers stand at the right of their field, so a field that
    /// the line does not fill has lost digits.
    #[inline]
    pub fn parse<T>(
        &self,
        kind: &str,
        what: &str,
        parse: impl FnOnce(&[u8]) -> Option<T>,
    ) -> Result<T> {
        let full = self.text.rest().len() == self.columns.len();
        parse(self.bytes()).filter(|_| full).ok_or_else(|| {
            let found = if full { quote(self.text.rest()) } else { "the end of the line".into() };
            let (first, last) = (self.columns.start + 1, self.columns.end);
            let message =
                format!("expected {kind} for {what} in columns {first} to {last}, found {found}");
            Error::at(self.text.position(), message)
        })
    }

    #[inline]
    pub fn finite(&self, what: &str) -> Result<f64> {
        self.parse("a finite number", what, |word| parse_float(word).filter(|x| x.is_finite()))
    }

    pub fn int(&self, what: &str) -> Result<i64> {
        self.parse("a whole number", what, parse_int)
    }
}

/// `N` numbers of one width, from column `start` on.
#[inline]
pub fn finites<const N: usize>(
    line: Cursor<'_>,
    start: usize,
    width: usize,
    what: &str,
) -> Result<[f64; N]> {
    let mut values = [0.0; N];
    for (k, value) in values.iter_mut().enumerate() {
        *value = Field::new(line, start + k * width..start + (k + 1) * width).finite(what)?;
    }
    Ok(values)
}

/// The fields of one width that fill the lines of `text`, as Fortran writes an array.
pub fn fields(mut text: Cursor<'_>, width: usize) -> impl Iterator<Item = Field<'_>> {
    std::iter::from_fn(move || text.line()).flat_map(move |line| {
        let starts = (0..line.rest().trim_ascii_end().len()).step_by(width);
        starts.map(move |start| Field::new(line, start..start + width))
    })
}

/// Appends a number in exactly `width` columns, or says that it does not fit.
pub fn put_number(out: &mut Vec<u8>, value: f64, width: usize, decimals: usize) -> Result<()> {
    let start = out.len();
    if write!(out, "{value:width$.decimals$}").is_ok() && out.len() == start + width {
        return Ok(());
    }
    Err(Error::settings(format!(
        "{value} does not fit this format's limit of {width} columns with {decimals} decimals; \
         choose a format without fixed columns, such as xyz"
    )))
}

/// The start of a text, with `_` for whatever is not a printable ASCII character.
pub fn clipped(text: &str, width: usize) -> String {
    text.chars()
        .take(width)
        .map(|character| if character.is_ascii_graphic() { character } else { '_' })
        .collect()
}
