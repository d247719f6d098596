//! Gnuplot scripts (`.gnu`) that show their data as a colour map.

use super::sheet::{Layout, Sheet, cell, quotable};
use super::{Axis, DataSet, Format, Values};

/// One map for each sheet, with a band per series, and one for each matrix.
pub(super) fn write(sets: &[DataSet], layout: &Layout, title: &str) -> String {
    let mut text = String::new();
    for mut sheet in Sheet::all(sets) {
        sheet.sets.retain(|set| matches!(set.values, Values::Series { .. }));
        if sheet.sets.is_empty() {
            continue;
        }
        let tic = |(set, band): (&&DataSet, u32)| {
            format!("\"{}\" {:8.3}", quotable(&set.title()), f64::from(band))
        };
        let tics = sheet.sets.iter().zip(1..).map(tic).collect::<Vec<_>>().join(",");
        text.push_str("set pm3d map corners2color c1\nset ytics    1.000,   1.000\n");
        text.push_str(&format!("set ytics({tics})\n"));
        let bands = Axis::counting(layout.ylabel.as_deref().unwrap_or_default());
        let value = |column, band: usize| {
            format!(" {}", sheet.sets[band].format.show(cell(sheet.sets[band], column)))
        };
        map(&mut text, title, [(sheet.axis, sheet.rows), (&bands, sheet.sets.len())], value);
    }
    for set in sets {
        if let Values::Matrix { x, y, width, values, headed } = &set.values {
            let reset = if text.is_empty() { "" } else { "set ytics autofreq\n" };
            let square = if *headed && !x.is_numbered() { "" } else { "set size square\n" };
            text.push_str(&format!("{reset}{square}set pm3d map corners2color c1\n"));
            let value = |column: usize, row: usize| set.format.show(values[row * width + column]);
            map(&mut text, title, [(x, *width), (y, values.len() / width)], value);
        }
    }
    text
}

/// A cell takes the colour of its first corner, so a row and a column of zeros close the map.
fn map(
    text: &mut String,
    title: &str,
    [(x, columns), (y, rows)]: [(&Axis, usize); 2],
    value: impl Fn(usize, usize) -> String,
) {
    let coordinate = |axis: &Axis, at| Format::fixed(8, axis.decimals().max(3)).show(at);
    let range = |axis: &Axis, len: usize| {
        let ends = [axis.at(0) - axis.step, axis.at(len + 1)];
        format!("[{}:{}]", coordinate(axis, ends[0]), coordinate(axis, ends[1]))
    };
    let [xlabel, ylabel, title] = [&x.label, &y.label, title].map(quotable);
    let (xrange, yrange) = (range(x, columns), range(y, rows));
    text.push_str(&format!(
        "set xlabel \"{xlabel}\"\nset ylabel \"{ylabel}\"\nset yrange {yrange}\n\
         set xrange {xrange}\nsplot \"-\" with pm3d title \"{title}\"\n"
    ));
    for column in 0..=columns {
        for row in 0..=rows {
            let value =
                if column < columns && row < rows { value(column, row) } else { "0".into() };
            let (x, y) = (coordinate(x, x.at(column)), coordinate(y, y.at(row)));
            text.push_str(&format!("{x} {y} {value}\n"));
        }
        text.push('\n');
    }
    text.push_str("end\npause -1\n");
}
