//! Columns of text (`.dat`), laid out as cpptraj does.

use super::sheet::{Layout, Sheet, cell};
use super::{Axis, DataSet, Format, Values};

/// Each sheet, matrix and grid as a block, with empty lines between them.
pub(super) fn write(sets: &[DataSet], layout: &Layout) -> String {
    let sheets = Sheet::all(sets);
    let table = if layout.invert { inverted } else { table };
    let others = sets.iter().filter_map(|set| matrix(set, layout).or_else(|| grid(set, layout)));
    sheets.iter().map(|sheet| table(sheet, layout)).chain(others).collect::<Vec<_>>().join("\n")
}

fn word(text: &str) -> String {
    text.replace(|c: char| c.is_whitespace() || c.is_control(), "_")
}

/// The format of a set, as wide as all that it has in one row.
fn full_format(set: &DataSet) -> Format {
    match set.values {
        Values::Vectors { .. } => set.format.widened(6 * set.format.width + 5),
        _ => set.format,
    }
}

fn put(set: &DataSet, format: Format, row: usize, text: &mut String) {
    match &set.values {
        Values::Text { values, .. } => {
            let value = word(values.get(row).map_or("", String::as_str));
            let value = if format.is_words() { value } else { format!("\"{value}\"") };
            text.push_str(&format!("{value:>0$}", format.width));
        }
        Values::Vectors { .. } => {
            let used = full_format(set).width;
            text.extend(std::iter::repeat_n(' ', format.width.saturating_sub(used)));
            for component in 0..6 {
                text.push_str(if component == 0 { "" } else { " " });
                set.format.put(cell(set, 6 * row + component), text);
            }
        }
        _ => format.put(cell(set, row), text),
    }
}

fn table(sheet: &Sheet<'_>, layout: &Layout) -> String {
    // Coordinates without a label are mere row numbers.
    let axis = Some(sheet.axis).filter(|axis| !layout.no_x && !axis.label.is_empty());
    let mut titles: Vec<String> = axis.iter().map(|axis| word(&axis.label)).collect();
    titles.extend(sheet.sets.iter().map(|set| word(&set.title())));
    titles[0].insert(0, '#');
    let formats = axis
        .map(Axis::column_format)
        .into_iter()
        .chain(sheet.sets.iter().map(|set| full_format(set)));
    let formats: Vec<Format> = formats
        .zip(&titles)
        .map(|(format, title)| {
            format.widened(if layout.no_header { 0 } else { title.chars().count() })
        })
        .collect();

    let mut text = String::new();
    if !layout.no_header {
        text = format!("{:<1$}", titles[0], formats[0].width);
        for (title, format) in titles.iter().zip(&formats).skip(1) {
            text.push_str(&format!(" {title:>0$}", format.width));
        }
        text.push('\n');
    }
    for row in 0..sheet.rows {
        if let Some(axis) = axis {
            formats[0].put(axis.at(row), &mut text);
            text.push(' ');
        }
        for (set, &format) in sheet.sets.iter().zip(&formats[usize::from(axis.is_some())..]) {
            put(set, format, row, &mut text);
            text.push(' ');
        }
        text.pop();
        text.push('\n');
    }
    text
}

fn inverted(sheet: &Sheet<'_>, _: &Layout) -> String {
    let mut text = String::new();
    for set in &sheet.sets {
        text.push_str(&word(&set.title()));
        for row in 0..sheet.rows {
            text.push(' ');
            put(set, set.format, row, &mut text);
        }
        text.push('\n');
    }
    text
}

fn matrix(set: &DataSet, layout: &Layout) -> Option<String> {
    let Values::Matrix { x, y, width, values, headed } = &set.values else { return None };
    let (mut text, headed) = (String::new(), *headed && !layout.no_header);
    let decimals = |axis: &Axis| if axis.is_numbered() { 0 } else { axis.decimals().max(3) };
    if headed {
        let corner = format!("#{}-{}", x.label, y.label);
        text = format!("{:<8}", if corner == "#-" { "#Frame".into() } else { word(&corner) });
        let format = Format::fixed(set.format.width, decimals(x));
        (0..*width).for_each(|column| text.push_str(&format!(" {}", format.show(x.at(column)))));
        text.push('\n');
    }
    for (row, values) in values.chunks(*width).enumerate() {
        if headed {
            Format::fixed(8, decimals(y)).put(y.at(row), &mut text);
        }
        for &value in values {
            text.push(' ');
            set.format.put(value, &mut text);
        }
        text.push('\n');
    }
    Some(text)
}

/// One line per cell, with its lowest corner.
fn grid(set: &DataSet, layout: &Layout) -> Option<String> {
    let Values::Grid { origin, spacing, shape: [nx, ny, nz], values } = &set.values else {
        return None;
    };
    let mut text = String::new();
    if !layout.no_header {
        let three = |[x, y, z]: &[f64; 3]| format!("{x:12.7} {y:12.7} {z:12.7}");
        let (origin, delta, title) = (three(origin), three(spacing), word(&set.title()));
        text = format!("#counts {nx} {ny} {nz}\n#origin {origin}\n#delta {delta}\n#   {title}\n");
    }
    for place in 0..values.len() {
        let cell = [place % nx, place / nx % ny, place / (nx * ny)];
        for k in 0..3 {
            Format::fixed(8, 3).put(origin[k] + cell[k] as f64 * spacing[k], &mut text);
            text.push(' ');
        }
        text.push(' ');
        set.format.put(values[(cell[0] * ny + cell[1]) * nz + cell[2]], &mut text);
        text.push('\n');
    }
    Some(text)
}
