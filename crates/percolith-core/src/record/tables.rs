//! The tables of a tally, which are the same in every language.

use std::iter::repeat_n;

use super::tally::Series;
use super::{Distribution, Output, Shape, Statistics, Table, Tally, effective_samples};
use crate::Result;
use crate::error::choose;

impl Tally {
    /// The names that [`Tally::table`] knows.
    pub fn table_names(&self) -> Vec<&str> {
        let others = self.outputs().iter().filter(|output| output.shape != Shape::Scalar);
        ["summary", "frames", "cutoffs"]
            .into_iter()
            .chain(others.map(|output| &*output.name))
            .collect()
    }

    /// Fails unless it has a table of this name, which a tally without frames can tell too.
    pub fn check_table(&self, name: &str) -> Result<()> {
        let names: Vec<_> = self.table_names().into_iter().map(|name| (name, ())).collect();
        choose("the table", name, &names)
    }

    /// One of the tables:
    ///
    /// | Name | A row for each | Columns |
    /// |---|---|---|
    /// | `summary` | connectivity and scalar | `connectivity`, `name`, `mean`, `deviation`, `error`, `corrected_error`, `effective_frames` |
    /// | `frames` | connectivity and frame | `frame`, `timestep`, `time`, `connectivity`, and each scalar |
    /// | `cutoffs` | automatic cutoff | `type1`, `type2`, `distance` |
    /// | a histogram's | connectivity and value | `connectivity`, `value`, `count`, `per_frame`, `deviation`, and `mean` and `mean_deviation` of a further quantity |
    /// | that of rows | row of each frame | `frame`, `connectivity`, and the rows' own |
    /// | a curve's | connectivity and point | `connectivity`, the first column, and each other's mean and `NAME_error` |
    /// | one of the whole run | connectivity and row | `connectivity`, and the rows' own |
    pub fn table(&self, name: &str) -> Result<Table> {
        self.check_table(name)?;
        let of_label = match (name, self.outputs().iter().find(|output| output.name == name)) {
            (_, Some(Output { shape: Shape::Histogram, .. })) => Self::histogram_table,
            (_, Some(_)) => Self::rows_table,
            ("summary", None) => Self::summary_table,
            ("frames", None) => Self::frames_table,
            _ => return Ok(self.cutoffs_table()),
        };
        let parts = self.labels().map(|label| of_label(self, label, name));
        let mut parts = parts.collect::<Result<Vec<_>>>()?;
        // A connectivity without rows does not know their columns.
        let widest = parts.iter().map(|part| part.columns().len()).max();
        parts.retain(|part| Some(part.columns().len()) == widest);
        Table::concat(parts)
    }

    fn scalar_names(&self) -> impl Iterator<Item = &str> {
        let scalars = self.outputs().iter().filter(|output| output.shape == Shape::Scalar);
        scalars.map(|output| output.name.as_str())
    }

    fn summary_table(&self, label: &str, _: &str) -> Result<Table> {
        let mut rows = Vec::new();
        for name in self.scalar_names() {
            let mut values = self.scalars(label, name)?.to_vec();
            let statistics = Statistics::of(&values);
            values.retain(|value| !value.is_nan());
            rows.push((statistics, effective_samples(&values)));
        }
        let corrected = |(all, frames): &(Statistics, f64)| all.deviation / frames.max(1.0).sqrt();
        Ok(Table::default()
            .texts("connectivity", repeat_n(label, rows.len()))
            .texts("name", self.scalar_names())
            .numbers("mean", rows.iter().map(|(all, _)| all.mean))
            .numbers("deviation", rows.iter().map(|(all, _)| all.deviation))
            .numbers("error", rows.iter().map(|(all, _)| all.error))
            .numbers("corrected_error", rows.iter().map(corrected))
            .numbers("effective_frames", rows.iter().map(|&(_, frames)| frames)))
    }

    fn frames_table(&self, label: &str, _: &str) -> Result<Table> {
        let table =
            Table::default().integers("frame", self.frames().iter().map(|&frame| frame as i64));
        let steps = self.stamps.iter().map(|stamp| stamp.0);
        let table = match steps.clone().collect::<Option<Vec<i64>>>() {
            Some(steps) => table.integers("timestep", steps),
            None => table
                .numbers("timestep", steps.map(|step| step.map_or(f64::NAN, |step| step as f64))),
        };
        let table = table
            .numbers("time", self.stamps.iter().map(|stamp| stamp.1.unwrap_or(f64::NAN)))
            .texts("connectivity", repeat_n(label, self.frames().len()));
        self.scalar_names().try_fold(table, |table, name| {
            Ok(table.numbers(name, self.scalars(label, name)?.iter().copied()))
        })
    }

    fn cutoffs_table(&self) -> Table {
        Table::default()
            .texts("type1", self.cutoffs.iter().map(|cutoff| &cutoff.0))
            .texts("type2", self.cutoffs.iter().map(|cutoff| &cutoff.1))
            .numbers("distance", self.cutoffs.iter().map(|cutoff| cutoff.2))
    }

    fn histogram_table(&self, label: &str, name: &str) -> Result<Table> {
        let all = Distribution::of(self.histograms(label, name)?);
        let (counts, frames) = (|| all.counts.iter().rev(), self.frames().len() as f64);
        let ascending = |column: &[f64]| column.iter().rev().copied().collect::<Vec<_>>();
        let table = Table::default()
            .texts("connectivity", repeat_n(label, all.sizes.len()))
            .integers("value", all.sizes.iter().rev().copied())
            .integers("count", counts().map(|&count| count as i64))
            .numbers("per_frame", counts().map(|&count| count as f64 / frames))
            .numbers("deviation", ascending(&all.count_deviations));
        let bins = self.labels().filter_map(|label| self.histograms(label, name).ok());
        Ok(match bins.flatten().flatten().any(|bin| bin.mean != 0.0) {
            true => table
                .numbers("mean", ascending(&all.radii))
                .numbers("mean_deviation", ascending(&all.radius_deviations)),
            false => table,
        })
    }

    fn rows_table(&self, label: &str, name: &str) -> Result<Table> {
        let labelled = |table: Table, rows: &Table| {
            let table = table.texts("connectivity", repeat_n(label, rows.len()));
            rows.columns().fold(table, |table, (name, cells)| table.with(name, cells.clone()))
        };
        if let Some(rows) = self.conclusions.get(label).and_then(|tables| tables.get(name)) {
            return Ok(labelled(Table::default(), rows));
        }
        let of_frames = match self.series[label].get(name) {
            Some(Series::Rows(of_frames)) => &of_frames[..],
            _ => &[],
        };
        let frames = self.frames().iter().zip(of_frames);
        let frames = frames.flat_map(|(&frame, rows)| repeat_n(frame as i64, rows.len()));
        let rows =
            Table::concat(of_frames.iter().filter(|rows| rows.columns().len() > 0).cloned())?;
        let is_curve = |output: &Output| output.name == name && output.shape == Shape::Curve;
        Ok(match self.outputs().iter().any(is_curve) {
            true => labelled(Table::default(), &rows.averaged()),
            false => labelled(Table::default().integers("frame", frames), &rows),
        })
    }
}
