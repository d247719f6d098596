//! What one frame gives for one connectivity.

use std::borrow::Cow;

use serde::{Deserialize, Serialize};

use super::Table;

/// The kinds of value that an analysis can give.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Shape {
    /// One number.
    Scalar,
    /// How often each whole number occurs.
    Histogram,
    /// Any number of rows with the same columns.
    Rows,
    /// Rows whose first column, `atom`, names an atom of the frame.
    PerAtom,
    /// Rows whose further columns are functions of the first. Those of many frames are averaged.
    Curve,
}

impl Shape {
    /// Its name in JSON.
    pub fn name(self) -> &'static str {
        match self {
            Self::Scalar => "scalar",
            Self::Histogram => "histogram",
            Self::Rows => "rows",
            Self::PerAtom => "per_atom",
            Self::Curve => "curve",
        }
    }
}

/// One of the things that an analysis measures.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Output {
    /// Its name in tables and files. No other analysis has an output of that name.
    pub name: String,
    /// What it is, as the heading of a column or the label of an axis.
    pub title: String,
    /// Its unit; empty for a pure number.
    pub unit: String,
    /// The kind of its values.
    pub shape: Shape,
    /// The analysis that it belongs to, which the engine fills in.
    pub analysis: String,
}

impl Output {
    /// An output without a unit.
    pub fn new(shape: Shape, name: &str, title: &str) -> Self {
        let [name, title, unit, analysis] = [name, title, "", ""].map(String::from);
        Self { name, title, unit, shape, analysis }
    }

    /// The same output in a unit.
    pub fn in_unit(self, unit: &str) -> Self {
        Self { unit: unit.into(), ..self }
    }
}

/// The things of a histogram that have one value, such as the clusters of one size. Each may carry
/// a further quantity, such as its radius, of which the bin keeps the mean and the spread.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(from = "(u32, u64, f64, f64)", into = "(u32, u64, f64, f64)")]
pub struct Bin {
    /// The value.
    pub value: u32,
    /// How many have it.
    pub count: u64,
    /// The mean of the further quantity.
    pub mean: f64,
    /// The sum of its squared deviations from that mean.
    pub spread: f64,
}

impl From<(u32, u64, f64, f64)> for Bin {
    fn from((value, count, mean, spread): (u32, u64, f64, f64)) -> Self {
        Self { value, count, mean, spread }
    }
}

impl From<Bin> for (u32, u64, f64, f64) {
    fn from(Bin { value, count, mean, spread }: Bin) -> Self {
        (value, count, mean, spread)
    }
}

impl Bin {
    /// Takes in other things of the same value.
    pub(super) fn merge(&mut self, other: &Self) {
        let gap = other.mean - self.mean;
        let share = other.count as f64 / (self.count + other.count) as f64;
        self.spread += other.spread + gap * gap * self.count as f64 * share;
        self.mean += gap * share;
        self.count += other.count;
    }
}

/// The value of an [`Output`] in one frame.
#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    /// One number; NaN if it has none.
    Scalar(f64),
    /// The bins that are not empty.
    Histogram(Vec<Bin>),
    /// Rows, also those for each atom and those of a curve.
    Rows(Table),
}

/// The values of one frame and one connectivity, by name.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Record(pub(super) Vec<(Cow<'static, str>, Value)>);

impl Record {
    /// Adds a value.
    pub fn set(&mut self, name: impl Into<Cow<'static, str>>, value: Value) {
        self.0.push((name.into(), value));
    }

    /// Adds a number.
    pub fn scalar(&mut self, name: &'static str, value: f64) {
        self.set(name, Value::Scalar(value));
    }

    /// Adds the histogram of `values`.
    pub fn histogram(&mut self, name: &'static str, values: impl IntoIterator<Item = u32>) {
        let mut counts = std::collections::BTreeMap::<u32, u64>::new();
        values.into_iter().for_each(|value| *counts.entry(value).or_default() += 1);
        let bins = counts.into_iter().map(|(value, count)| Bin { value, count, ..Bin::default() });
        self.set(name, Value::Histogram(bins.collect()));
    }

    /// Adds rows.
    pub fn rows(&mut self, name: &'static str, rows: Table) {
        self.set(name, Value::Rows(rows));
    }
}
