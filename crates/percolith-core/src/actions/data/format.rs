//! How numbers are printed.

use std::fmt::Write;

use crate::{Error, Result};

const MAX_WIDTH: usize = 64;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Style {
    Fixed,
    General,
    Whole,
    Words,
}

/// The width and precision of a column.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Format {
    pub(super) width: usize,
    precision: usize,
    style: Style,
}

impl Format {
    /// With `precision` decimals, as C's `%f`.
    pub const fn fixed(width: usize, precision: usize) -> Self {
        Self { width, precision, style: Style::Fixed }
    }

    /// With `precision` significant digits, as C's `%g`.
    pub const fn general(width: usize, precision: usize) -> Self {
        Self { width, precision, style: Style::General }
    }

    /// For counts, which never get decimals.
    pub const fn whole(width: usize) -> Self {
        Self { width, precision: 0, style: Style::Whole }
    }

    /// For texts that stand without quotes.
    pub const fn words(width: usize) -> Self {
        Self { width, precision: 0, style: Style::Words }
    }

    /// Whether texts stand without quotes.
    pub(super) fn is_words(&self) -> bool {
        self.style == Style::Words
    }

    /// Whether the numbers are counts.
    pub fn is_whole(&self) -> bool {
        self.style == Style::Whole
    }

    /// A width and a precision as a user gives them.
    pub(in crate::actions) fn sized(width: &str, precision: &str) -> Result<Self> {
        let size = |text: &str| text.parse().ok().filter(|&size| size <= MAX_WIDTH);
        size(width).zip(size(precision)).map(|(w, p)| Self::fixed(w, p)).ok_or_else(|| {
            Error::settings(format!(
                "width and precision must be from 0 to {MAX_WIDTH}, not {width} and {precision}"
            ))
        })
    }

    /// This style with the width and precision of `other`.
    pub(in crate::actions) fn resized(self, other: Self) -> Self {
        Self { style: self.style, ..other }
    }

    /// At least `width` wide.
    pub(super) fn widened(self, width: usize) -> Self {
        Self { width: self.width.max(width), ..self }
    }

    /// Appends `value`. A missing one is printed as 0, as cpptraj does.
    pub(super) fn put(&self, value: f64, text: &mut String) {
        let value = if value.is_nan() { 0.0 } else { value };
        let Self { width, precision, .. } = *self;
        // Writing to a string cannot fail.
        let _ = match self.style {
            Style::Fixed => write!(text, "{value:width$.precision$}"),
            Style::Whole | Style::Words => write!(text, "{value:width$.0}"),
            Style::General => write!(text, "{:>width$}", general(value, precision.max(1))),
        };
    }

    /// `value` as [`Format::put`] appends it.
    pub(in crate::actions) fn show(&self, value: f64) -> String {
        let mut text = String::new();
        self.put(value, &mut text);
        text
    }
}

fn general(value: f64, digits: usize) -> String {
    fn trimmed(text: &str) -> &str {
        if text.contains('.') { text.trim_end_matches('0').trim_end_matches('.') } else { text }
    }
    let scientific = format!("{value:.*e}", digits - 1);
    let Some((mantissa, exponent)) = scientific.split_once('e') else { return scientific };
    let exponent: i32 = exponent.parse().unwrap_or(0);
    if (-4..digits as i32).contains(&exponent) {
        return trimmed(&format!("{value:.*}", (digits as i32 - 1 - exponent) as usize)).to_owned();
    }
    format!("{}e{exponent:+03}", trimmed(mantissa))
}

#[cfg(test)]
mod tests {
    use super::general;

    #[test]
    fn general_numbers_look_as_in_c() {
        let cases = [(0.0, "0"), (100.0, "100"), (9999.6, "1e+04"), (-1.23456e-5, "-1.235e-05")];
        for (value, text) in cases.into_iter().chain([(0.000_123_46, "0.0001235"), (53.6, "53.6")])
        {
            assert_eq!(general(value, 4), text);
        }
    }
}
