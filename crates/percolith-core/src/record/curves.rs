//! The mean of the curves of many frames.

use indexmap::IndexMap;

use super::{Cells, Statistics, Table, effective_samples};

impl Table {
    /// One row for each value of the first column. Every further column has the mean of the rows
    /// with that value, and is followed by `NAME_error`, which allows for their correlation.
    pub(super) fn averaged(&self) -> Self {
        let mut columns = self.columns();
        let Some((name, cells)) = columns.next() else { return Self::default() };
        let mut rows_at = IndexMap::<u64, Vec<usize>>::new();
        for (row, value) in numbers(cells).into_iter().enumerate() {
            rows_at.entry(value.to_bits()).or_default().push(row);
        }
        let values = rows_at.keys().copied().map(f64::from_bits);
        let mut table = match cells {
            Cells::Integers(_) => Self::default().integers(name, values.map(|value| value as i64)),
            _ => Self::default().numbers(name, values),
        };
        for (name, cells) in columns {
            let column = numbers(cells);
            let mean_and_error = |rows: &Vec<usize>| {
                let values = rows.iter().map(|&row| column[row]).filter(|value| !value.is_nan());
                let values: Vec<f64> = values.collect();
                let Statistics { mean, deviation, .. } = Statistics::of(&values);
                match values.is_empty() {
                    true => (f64::NAN, f64::NAN),
                    false => (mean, deviation / effective_samples(&values).sqrt()),
                }
            };
            let (means, errors): (Vec<_>, Vec<_>) = rows_at.values().map(mean_and_error).unzip();
            table = table.numbers(name, means).numbers(&format!("{name}_error"), errors);
        }
        table
    }
}

fn numbers(cells: &Cells) -> Vec<f64> {
    match cells {
        Cells::Integers(cells) => cells.iter().map(|&cell| cell as f64).collect(),
        Cells::Numbers(cells) => cells.clone(),
        Cells::Texts(cells) => vec![f64::NAN; cells.len()],
    }
}
