//! Comma-separated values (`.csv`). A missing value is an empty cell.

use super::sheet::{Layout, Sheet, cell};
use super::{DataSet, Format, Values};

/// Sheets stand side by side, each after its coordinates. A matrix or grid is a table of its own,
/// with one line per value.
pub(super) fn write(sets: &[DataSet], layout: &Layout) -> String {
    let sheets = Sheet::all(sets);
    let mut columns: Vec<Vec<String>> = vec![];
    for sheet in &sheets {
        if !layout.no_x && !sheet.axis.label.is_empty() {
            let format = sheet.axis.column_format();
            let cells = (0..sheet.rows).map(|row| number(format, sheet.axis.at(row)));
            columns.push(column(&sheet.axis.label, cells));
        }
        columns.extend(sheet.sets.iter().map(|set| values(set)));
    }
    let mut tables: Vec<_> = (!columns.is_empty()).then_some(columns).into_iter().collect();
    for set in sets.iter().filter(|set| set.values.shape().len() > 1) {
        let (shape, count) = (set.values.shape(), set.values.numbers().len());
        let axes = set.values.axes().into_iter().enumerate().map(|(k, axis)| {
            let (format, stride) = (axis.column_format(), shape[k + 1..].iter().product::<usize>());
            let cells = (0..count).map(|place| number(format, axis.at(place / stride % shape[k])));
            column(if axis.label.is_empty() { "Row" } else { &axis.label }, cells)
        });
        tables.push(axes.chain([values(set)]).collect());
    }
    tables.iter().map(|columns| table(columns, layout)).collect::<Vec<_>>().join("\n")
}

fn table(columns: &[Vec<String>], layout: &Layout) -> String {
    let rows = usize::from(layout.no_header)..columns.iter().map(Vec::len).max().unwrap_or(0);
    let at = |column: usize, row: usize| columns[column].get(row).map_or("", String::as_str);
    let line = |cells: Vec<&str>| cells.join(",") + "\n";
    if layout.invert {
        return (0..columns.len())
            .map(|k| line(rows.clone().map(|row| at(k, row)).collect()))
            .collect();
    }
    rows.map(|row| line((0..columns.len()).map(|k| at(k, row)).collect())).collect()
}

fn values(set: &DataSet) -> Vec<String> {
    match &set.values {
        Values::Text { values, .. } => column(&set.title(), values.iter().map(|own| text(own))),
        other => {
            let cells = (0..other.numbers().len()).map(|row| number(set.format, cell(set, row)));
            column(&set.title(), cells)
        }
    }
}

fn column(title: &str, cells: impl Iterator<Item = String>) -> Vec<String> {
    std::iter::once(text(title)).chain(cells).collect()
}

fn number(format: Format, value: f64) -> String {
    if value.is_nan() { String::new() } else { format.show(value).trim().to_owned() }
}

/// Whether `text`, behind any apostrophes, starts as a formula or a comment does.
pub(super) fn needs_guard(text: &str) -> bool {
    text.trim_start_matches('\'').trim_start().starts_with(['=', '+', '-', '@', '#'])
}

/// A cell that no spreadsheet takes for a formula, as it would the mask `@CA`.
fn text(text: &str) -> String {
    let text = text.replace(char::is_control, " ");
    let text = if needs_guard(&text) { format!("'{text}") } else { text };
    if text.contains(['"', ',', ';']) { format!("\"{}\"", text.replace('"', "\"\"")) } else { text }
}
