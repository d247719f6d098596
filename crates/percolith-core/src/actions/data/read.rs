//! `readdata`: data sets from columns, CSV, Grace and OpenDX files.

use std::path::PathBuf;

use super::files::FileType;
use super::{Axis, DataSet, Values};
use crate::actions::args::Args;
use crate::actions::store::Store;
use crate::io::text::{decode, parse_float};
use crate::{Error, Result, io};

/// A line that is not blank, with its number.
type Line<'a> = (u64, &'a str);

/// What `readdata` was asked to do.
pub(in crate::actions) struct Reading {
    path: PathBuf,
    file_type: FileType,
    name: String,
    /// The column of coordinates, counted from 1.
    index: Option<usize>,
    matrix: bool,
}

fn fault(line: u64, message: String) -> Error {
    Error::format(message).located(|location| location.line = Some(line))
}

fn number(line: u64, text: &str) -> Result<f64> {
    let value = if text.is_empty() { Some(f64::NAN) } else { parse_float(text.as_bytes()) };
    value.ok_or_else(|| fault(line, format!("expected a number, found {text:?}")))
}

impl Reading {
    pub fn parse(args: &mut Args, store: &mut Store) -> Result<Self> {
        let path = args.next_path()?;
        let (name, index, matrix) =
            (args.value("name")?, args.number("index")?, args.flag("read2d"));
        args.finish()?;
        store.inputs.add(&path);
        let file_type = FileType::of(&path);
        let readable = |own: &FileType| !matches!(own, FileType::Gnuplot | FileType::Picture);
        let file_type = file_type.filter(readable).ok_or_else(|| {
            Error::settings(format!("{}: only .dat, .csv, .agr and .dx are read", path.display()))
        })?;
        let file_name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        let name = store.name(name.or(Some(file_name)), "")?;
        Ok(Self { path, file_type, name, index, matrix })
    }

    pub fn read(&self) -> Result<Vec<DataSet>> {
        let bytes = io::read_file(&self.path)?;
        let text = decode(&bytes);
        let lines = (1..).zip(text.lines().map(str::trim)).filter(|(_, line)| !line.is_empty());
        let sets = match self.file_type {
            FileType::OpenDx => self.opendx(lines),
            FileType::Grace => self.grace(lines),
            _ => self.table(lines),
        };
        let sets = sets.and_then(|sets| match sets.iter().all(|set| set.values.is_empty()) {
            true => Err(Error::format("the file has no data")),
            false => Ok(sets),
        });
        sets.map_err(|error| error.located(|location| location.path = Some(self.path.clone())))
    }

    fn table<'a>(&self, lines: impl Iterator<Item = Line<'a>>) -> Result<Vec<DataSet>> {
        let split = |line: &str| match self.file_type {
            FileType::Csv if line.contains(',') => csv_cells(line),
            _ => line.split_whitespace().map(String::from).collect::<Vec<_>>(),
        };
        let (mut titles, mut rows): (Vec<String>, Vec<(u64, Vec<String>)>) = (vec![], vec![]);
        for (place, line) in lines {
            let cells = split(line.trim_start_matches('#'));
            let wordy = || cells.iter().all(|cell| parse_float(cell.as_bytes()).is_none());
            match rows.first() {
                None if line.starts_with('#') || wordy() => titles = cells,
                Some(_) if line.starts_with('#') => {}
                Some((_, first)) if first.len() != cells.len() => {
                    let (expected, found) = (first.len(), cells.len());
                    return Err(fault(
                        place,
                        format!("expected {expected} columns, found {found}"),
                    ));
                }
                _ => rows.push((place, cells)),
            }
        }
        let width = rows.first().map_or(0, |(_, cells)| cells.len());
        if self.matrix {
            let cells = rows
                .iter()
                .flat_map(|(place, cells)| cells.iter().map(|cell| number(*place, cell)));
            let (x, y) = (Axis::counting("X"), Axis::counting("Y"));
            let values = Values::Matrix {
                x,
                y,
                width,
                values: cells.collect::<Result<_>>()?,
                headed: false,
            };
            return Ok(vec![DataSet::new(&self.name, values)]);
        }
        let title = |column: usize| titles.get(column - 1).filter(|_| titles.len() == width);
        let numbers = |column: usize| {
            rows.iter()
                .map(|(place, cells)| number(*place, &cells[column - 1]))
                .collect::<Result<_>>()
        };
        let index =
            self.index.or(title(1).filter(|&first| first == "Frame" && width > 1).map(|_| 1));
        let axis = match index {
            Some(index) if index > width => {
                return Err(Error::format(format!(
                    "index is {index}, but there are {width} columns"
                )));
            }
            Some(index) => axis(title(index).map_or("X", String::as_str), numbers(index)?),
            None => Axis::counting("Frame"),
        };
        let set = |column: usize| {
            let quotes: &[char] = if self.file_type == FileType::Csv { &[] } else { &['"'] };
            let texts =
                rows.iter().map(|(_, cells)| cells[column - 1].trim_matches(quotes).to_owned());
            let values = match numbers(column) {
                Err(_) if rows.iter().all(|(_, cells)| number(0, &cells[column - 1]).is_err()) => {
                    Values::Text { axis: axis.clone(), values: texts.collect() }
                }
                values => Values::Series { axis: axis.clone(), values: values? },
            };
            let set = DataSet::new(&self.name, values).index(column);
            Ok(DataSet { legend: title(column).cloned(), ..set })
        };
        (1..=width).filter(|&column| Some(column) != index).map(set).collect()
    }

    fn grace<'a>(&self, lines: impl Iterator<Item = Line<'a>>) -> Result<Vec<DataSet>> {
        let (mut label, mut legends, mut curves) = ("X", vec![], vec![(vec![], vec![])]);
        for (place, line) in lines.filter(|(_, line)| !line.starts_with('#')) {
            let quoted = line.split('"').nth(1);
            match line.trim_start_matches('@').split_whitespace().collect::<Vec<_>>()[..] {
                ["xaxis", "label", ..] => label = quoted.unwrap_or(label),
                [set, "legend", ..] if set.starts_with('s') => legends.extend(quoted),
                ["target", ..] | ["&"] => curves.push((vec![], vec![])),
                _ if line.starts_with('@') => {}
                [x, y] => {
                    let point = (number(place, x)?, number(place, y)?);
                    curves.last_mut().into_iter().for_each(|curve| curve.extend([point]));
                }
                _ => return Err(fault(place, format!("expected x and y, found {line:?}"))),
            }
        }
        let set = |(index, (x, values)): (usize, (Vec<f64>, _))| {
            let set = DataSet::new(&self.name, Values::Series { axis: axis(label, x), values });
            DataSet { legend: legends.get(index).map(|&legend| legend.into()), ..set.index(index) }
        };
        Ok(curves.into_iter().filter(|(x, _)| !x.is_empty()).enumerate().map(set).collect())
    }

    fn opendx<'a>(&self, lines: impl Iterator<Item = Line<'a>>) -> Result<Vec<DataSet>> {
        let (mut shape, mut origin, mut spacing, mut values) = ([0.0; 3], [0.0; 3], vec![], vec![]);
        for (place, line) in lines.filter(|(_, line)| !line.starts_with('#')) {
            let three = |[x, y, z]: [&str; 3]| -> Result<_> {
                Ok([number(place, x)?, number(place, y)?, number(place, z)?])
            };
            match line.split_whitespace().collect::<Vec<_>>()[..] {
                [.., "gridpositions", "counts", x, y, z] => shape = three([x, y, z])?,
                ["origin", x, y, z] => origin = three([x, y, z])?,
                ["delta", x, y, z] => {
                    let (delta, axis) = (three([x, y, z])?, spacing.len());
                    if axis > 2
                        || !(0..3).all(|k| if k == axis { delta[k] > 0.0 } else { delta[k] == 0.0 })
                    {
                        return Err(fault(place, "only one grid along x, y and z is read".into()));
                    }
                    spacing.push(delta[axis]);
                }
                ["object" | "attribute" | "component" | "end", ..] => {}
                ref words => {
                    words.iter().try_for_each(|word| number(place, word).map(|x| values.push(x)))?
                }
            }
        }
        let (shape, found) = (shape.map(|count| count as usize), values.len());
        let fits =
            shape.iter().try_fold(1, |all: usize, &count| all.checked_mul(count)) == Some(found);
        let spacing = spacing.try_into().ok().filter(|_| fits).ok_or_else(|| {
            Error::format(format!(
                "expected three deltas and {shape:?} values, found {found} values"
            ))
        })?;
        Ok(vec![DataSet::new(&self.name, Values::Grid { origin, spacing, shape, values })])
    }
}

/// The axis with these coordinates, which is regular if they are evenly spaced.
fn axis(label: &str, coordinates: Vec<f64>) -> Axis {
    let (first, last) = (coordinates.first().unwrap_or(&1.0), coordinates.last().unwrap_or(&1.0));
    let step =
        if coordinates.len() > 1 { (last - first) / (coordinates.len() - 1) as f64 } else { 1.0 };
    let regular = Axis::regular(label, *first, step);
    let even =
        coordinates.iter().enumerate().all(|(row, x)| (x - regular.at(row)).abs() < 1e-9 * step);
    if even { regular } else { Axis::listed(label, coordinates) }
}

fn csv_cells(line: &str) -> Vec<String> {
    let mut quoted = false;
    let separates = |c: char| {
        quoted ^= c == '"';
        c == ',' && !quoted
    };
    let plain = |cell: &str| {
        let cell = cell.trim();
        let inside = cell.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).unwrap_or(cell);
        let unguarded = inside.strip_prefix('\'').filter(|rest| super::csv::needs_guard(rest));
        unguarded.unwrap_or(inside).replace("\"\"", "\"")
    };
    line.split(separates).map(plain).collect()
}
