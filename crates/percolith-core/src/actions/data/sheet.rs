//! Sets as one file shows them.

use super::{Axis, DataSet, Format, Values};
use crate::Result;
use crate::actions::args::Args;

/// The keywords that change how a file shows its sets.
#[derive(Clone, Debug, Default)]
pub(super) struct Layout {
    pub xlabel: Option<String>,
    pub ylabel: Option<String>,
    pub xmin: Option<f64>,
    pub xstep: Option<f64>,
    pub precision: Option<Format>,
    pub x_precision: Option<Format>,
    pub no_header: bool,
    pub no_x: bool,
    pub invert: bool,
}

impl Layout {
    pub fn parse(args: &mut Args) -> Result<Self> {
        let mut size = |keyword| {
            let text = args.value(keyword)?;
            let parts = text.as_deref().map(|text| text.split_once('.').unwrap_or((text, "0")));
            parts.map(|(width, precision)| Format::sized(width, precision)).transpose()
        };
        let (precision, x_precision) = (size("prec")?, size("xprec")?);
        let time = args.positive("time")?;
        Ok(Self {
            xlabel: args.value("xlabel")?,
            ylabel: args.value("ylabel")?,
            xmin: args.number("xmin")?.or(time),
            xstep: args.positive("xstep")?.or(time),
            precision,
            x_precision,
            no_header: args.flag("noheader"),
            no_x: args.flag("noxcol"),
            invert: args.flag("invert"),
        })
    }

    /// Takes in what a later command says about the same file.
    pub fn update(&mut self, later: &Self) {
        *self = Self {
            xlabel: later.xlabel.clone().or(self.xlabel.take()),
            ylabel: later.ylabel.clone().or(self.ylabel.take()),
            xmin: later.xmin.or(self.xmin),
            xstep: later.xstep.or(self.xstep),
            precision: later.precision.or(self.precision),
            x_precision: later.x_precision.or(self.x_precision),
            no_header: later.no_header || self.no_header,
            no_x: later.no_x || self.no_x,
            invert: later.invert || self.invert,
        };
    }

    /// `set` with the axes and precision that the file asks for.
    pub fn apply(&self, mut set: DataSet) -> DataSet {
        set.format = self.precision.map_or(set.format, |size| set.format.resized(size));
        if let (Values::Matrix { y, .. }, Some(label)) = (&mut set.values, &self.ylabel) {
            y.label.clone_from(label);
        }
        if let Values::Series { axis, .. }
        | Values::Text { axis, .. }
        | Values::Vectors { axis, .. }
        | Values::Matrix { x: axis, .. } = &mut set.values
        {
            if self.xmin.or(self.xstep).is_some() {
                let (min, step) =
                    (self.xmin.unwrap_or(axis.at(0)), self.xstep.unwrap_or(axis.step));
                *axis = Axis::regular(&axis.label, min, step);
            }
            axis.label = self.xlabel.clone().unwrap_or(std::mem::take(&mut axis.label));
            axis.format = self.x_precision.or(axis.format);
        }
        set
    }
}

/// Series, texts and vectors that have the same coordinates, and so can stand side by side.
pub(super) struct Sheet<'a> {
    pub axis: &'a Axis,
    pub rows: usize,
    pub sets: Vec<&'a DataSet>,
}

impl<'a> Sheet<'a> {
    /// The sheets that the series and texts among `sets` fall into.
    pub fn all(sets: &'a [DataSet]) -> Vec<Self> {
        let mut sheets: Vec<Self> = vec![];
        for set in sets {
            let (Values::Series { axis, .. }
            | Values::Text { axis, .. }
            | Values::Vectors { axis, .. }) = &set.values
            else {
                continue;
            };
            let rows = set.values.shape()[0];
            let fits = |sheet: &&mut Self| {
                sheet.axis == axis
                    || (0..rows.min(sheet.rows)).all(|row| sheet.axis.at(row) == axis.at(row))
            };
            match sheets.iter_mut().find(fits) {
                Some(sheet) => {
                    if rows > sheet.rows && sheet.axis.listed.is_some() {
                        sheet.axis = axis;
                    }
                    sheet.rows = sheet.rows.max(rows);
                    sheet.sets.push(set);
                }
                None => sheets.push(Self { axis, rows, sets: vec![set] }),
            }
        }
        sheets
    }
}

/// The number in a row of a series; NaN past its end.
pub(super) fn cell(set: &DataSet, row: usize) -> f64 {
    set.values.numbers().get(row).copied().unwrap_or(f64::NAN)
}

/// `text` for use between double quotes, without what a plotting program would act on.
pub(super) fn quotable(text: &str) -> String {
    text.replace(|c: char| c.is_control() || "\"\\`".contains(c), "_")
}
