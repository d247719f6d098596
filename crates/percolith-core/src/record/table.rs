//! Results as named columns.

use std::fmt::Write;

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

use super::stored::with_nan;
use crate::error::suggestion;
use crate::{Error, Result};

/// The values of one column.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Cells {
    /// Whole numbers.
    Integers(Vec<i64>),
    /// Numbers, with NaN where there is none.
    Numbers(#[serde(deserialize_with = "with_nan")] Vec<f64>),
    /// Texts.
    Texts(Vec<String>),
}

impl Cells {
    /// The number of rows.
    pub fn len(&self) -> usize {
        match self {
            Self::Integers(cells) => cells.len(),
            Self::Numbers(cells) => cells.len(),
            Self::Texts(cells) => cells.len(),
        }
    }

    /// Whether there are no rows.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Adds the cells of `other`, if they are of the same kind.
    fn append(&mut self, other: &Self) {
        match (self, other) {
            (Self::Integers(cells), Self::Integers(more)) => cells.extend(more),
            (Self::Numbers(cells), Self::Numbers(more)) => cells.extend(more),
            (Self::Texts(cells), Self::Texts(more)) => cells.extend_from_slice(more),
            _ => {}
        }
    }
}

/// Named columns of one length.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Table(IndexMap<String, Cells>);

impl Table {
    /// The table with one more column.
    pub fn with(mut self, name: &str, cells: Cells) -> Self {
        self.0.insert(name.into(), cells);
        self
    }

    /// The table with one more column of whole numbers.
    pub fn integers(self, name: &str, cells: impl IntoIterator<Item = impl Into<i64>>) -> Self {
        self.with(name, Cells::Integers(cells.into_iter().map(Into::into).collect()))
    }

    /// The table with one more column of numbers.
    pub fn numbers(self, name: &str, cells: impl IntoIterator<Item = f64>) -> Self {
        self.with(name, Cells::Numbers(cells.into_iter().collect()))
    }

    /// The table with one more column of texts.
    pub fn texts(self, name: &str, cells: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.with(name, Cells::Texts(cells.into_iter().map(Into::into).collect()))
    }

    /// The number of rows.
    pub fn len(&self) -> usize {
        self.0.values().next().map_or(0, Cells::len)
    }

    /// Whether there are no rows.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Each column with its name.
    pub fn columns(&self) -> impl ExactSizeIterator<Item = (&str, &Cells)> {
        self.0.iter().map(|(name, cells)| (name.as_str(), cells))
    }

    /// The column of this name.
    pub fn column(&self, name: &str) -> Result<&Cells> {
        self.0.get(name).ok_or_else(|| {
            let names: Vec<&str> = self.0.keys().map(String::as_str).collect();
            let (hint, names) = (suggestion(name, &names), names.join(", "));
            Error::settings(format!("the table has no column {name:?}{hint}; it has {names}"))
        })
    }

    /// The table as comma-separated text. Numbers read back to the same bits, and a missing one is
    /// an empty cell. A text that a spreadsheet would take for a formula gets an apostrophe.
    pub fn to_csv(&self) -> String {
        let mut csv = self.0.keys().map(|name| text_cell(name)).collect::<Vec<_>>().join(",");
        for row in 0..self.len() {
            for (column, cells) in self.0.values().enumerate() {
                csv.push(if column == 0 { '\n' } else { ',' });
                let _ = match cells {
                    Cells::Integers(cells) => write!(csv, "{}", cells[row]),
                    Cells::Numbers(cells) if cells[row].is_nan() => Ok(()),
                    Cells::Numbers(cells) => write!(csv, "{:?}", cells[row]),
                    Cells::Texts(cells) => csv.write_str(&text_cell(&cells[row])),
                };
            }
        }
        csv + "\n"
    }

    /// The rows of all `parts`, which must have the same columns.
    pub(super) fn concat(parts: impl IntoIterator<Item = Self>) -> Result<Self> {
        let mut parts = parts.into_iter();
        let mut all = parts.next().unwrap_or_default();
        for part in parts {
            for (name, cells) in &mut all.0 {
                cells.append(part.column(name)?);
            }
        }
        match all.0.values().all(|cells| cells.len() == all.len()) {
            true => Ok(all),
            false => Err(Error::settings("the rows of the frames have different columns")),
        }
    }
}

fn text_cell(text: &str) -> String {
    let guard = if text.trim_start().starts_with(['=', '+', '-', '@', '#']) { "'" } else { "" };
    match text.contains(|character: char| character.is_control() || "\",;".contains(character)) {
        true => format!("\"{guard}{}\"", text.replace('"', "\"\"")),
        false => format!("{guard}{text}"),
    }
}
