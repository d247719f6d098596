//! Grace projects (`.agr`).

use super::sheet::{Layout, quotable};
use super::{Axis, DataSet, Format, Values};

/// One graph with a curve for each series, and for each row of a matrix.
pub(super) fn write(sets: &[DataSet], layout: &Layout) -> String {
    let mut curves: Vec<(String, &Axis, &[f64], Format)> = vec![];
    for set in sets {
        match &set.values {
            Values::Series { axis, values } => curves.push((set.title(), axis, values, set.format)),
            Values::Matrix { x, width, values, .. } => {
                let title = |row| format!("{} row {row}", set.title());
                let rows = (1..).zip(values.chunks(*width));
                curves.extend(rows.map(|(row, values)| (title(row), x, values, set.format)));
            }
            _ => {}
        }
    }
    let xlabel = quotable(curves.first().map_or("", |curve| &curve.1.label));
    let ylabel = quotable(layout.ylabel.as_deref().unwrap_or_default());
    let mut text = format!(
        "@with g0\n@  xaxis label \"{xlabel}\"\n@  yaxis label \"{ylabel}\"\n\
         @  legend 0.2, 0.995\n@  legend char size 0.60\n"
    );
    for (number, (title, axis, values, format)) in curves.into_iter().enumerate() {
        let title = quotable(&title);
        text.push_str(&format!(
            "@  s{number} legend \"{title}\"\n@target G0.S{number}\n@type xy\n"
        ));
        let x_format = axis.format.unwrap_or(Format::fixed(8, axis.decimals().max(3)));
        for (row, &value) in values.iter().enumerate() {
            x_format.put(axis.at(row), &mut text);
            text.push(' ');
            format.put(value, &mut text);
            text.push('\n');
        }
    }
    text
}
