//! Writing Amber's NetCDF files, in the classic format with 64-bit offsets.

use super::VELOCITY_UNIT;
use super::container::{ATTRIBUTES, CHAR, DIMENSIONS, DOUBLE, FILL, FLOAT, VARIABLES};
use crate::io::con::ConMetadata;
use crate::io::{Data, Writer, cells, compose};
use crate::model::{Frame, Vec3};
use crate::{Error, Result};

/// The offset of the number of records.
const RECORD_COUNT: u64 = 4;

pub struct NetcdfWriter {
    is_restart: bool,
    frames: i32,
    shape: Option<String>,
    /// Whether the first frame had a time, and so the file has that variable.
    has_time: bool,
    /// The size of the ensemble, whose members take turns, and those of this step so far.
    members: Option<usize>,
    waiting: Vec<Vec<Variable>>,
}

/// A variable with its values for one frame.
struct Variable {
    name: &'static str,
    dimensions: &'static [&'static str],
    units: &'static str,
    kind: i32,
    bytes: Vec<u8>,
}

impl NetcdfWriter {
    pub fn new(is_restart: bool) -> Self {
        Self { is_restart, frames: 0, shape: None, has_time: false, members: None, waiting: vec![] }
    }

    /// Writes a whole ensemble to one file. It is given one frame of each member in turn.
    pub fn of_ensemble(members: usize) -> Self {
        Self { members: Some(members), ..Self::new(false) }
    }

    fn variables(&self, frame: &Frame) -> Vec<Variable> {
        let usual = if self.is_restart { DOUBLE } else { FLOAT };
        let variable = |name, dimensions, units, kind, values: &[f64], unit: f64| {
            let values = values.iter().map(|value| value / unit);
            let bytes = match kind {
                FLOAT => values.flat_map(|value| (value as f32).to_be_bytes()).collect(),
                _ => values.flat_map(f64::to_be_bytes).collect(),
            };
            Variable { name, dimensions, units, kind, bytes }
        };
        let per_atom = |name, units, rows: &Vec<Vec3>, unit| {
            variable(name, &["atom", "spatial"], units, usual, rows.as_flattened(), unit)
        };
        let cell = cells::periodic(frame);
        // An axis of no length is one that does not repeat.
        let lengths = cell.map(|cell| {
            [0, 1, 2].map(|axis| if frame.pbc()[axis] { cell.lengths()[axis] } else { 0.0 })
        });
        let time = frame.metadata.number("time").unwrap_or(FILL);
        let temperature = frame.metadata.number("temperature");
        let all = [
            self.has_time.then(|| variable("time", &[], "picosecond", usual, &[time], 1.0)),
            Some(per_atom("coordinates", "angstrom", &frame.positions, 1.0)),
            lengths.map(|own| {
                variable("cell_lengths", &["cell_spatial"], "angstrom", DOUBLE, &own, 1.0)
            }),
            cell.map(|own| {
                variable("cell_angles", &["cell_angular"], "degree", DOUBLE, &own.angles(), 1.0)
            }),
            (frame.velocities.as_ref())
                .map(|rows| per_atom("velocities", "angstrom/picosecond", rows, VELOCITY_UNIT)),
            (frame.forces.as_ref())
                .map(|rows| per_atom("forces", "kilocalorie/mole/angstrom", rows, 1.0)),
            temperature.map(|own| variable("temp0", &[], "kelvin", DOUBLE, &[own], 1.0)),
        ];
        all.into_iter().flatten().collect()
    }

    /// The header, and behind it the labels of the axes.
    fn head(&self, frame: &Frame, variables: &[Variable]) -> Vec<u8> {
        let label = |name, dimensions, text: &str| Variable {
            name,
            dimensions,
            units: "",
            kind: CHAR,
            bytes: text.into(),
        };
        let mut labels = vec![label("spatial", &["spatial"], "xyz\0")];
        let mut dimensions = vec![("frame", 0), ("spatial", 3), ("atom", frame.len())];
        dimensions.drain(..usize::from(self.is_restart));
        dimensions.extend(self.members.map(|members| ("ensemble", members)));
        if cells::periodic(frame).is_some() {
            dimensions.extend([("cell_spatial", 3), ("label", 5), ("cell_angular", 3)]);
            labels.push(label("cell_spatial", &["cell_spatial"], "abc\0"));
            labels.push(label("cell_angular", &["cell_angular", "label"], "alphabeta gamma\0"));
        }

        let mut out = Encoder(b"CDF\x02\0\0\0\0".to_vec());
        out.list(DIMENSIONS, dimensions.len());
        for &(name, len) in &dimensions {
            out.text(name);
            out.int(len);
        }
        let conventions = match self.members {
            Some(_) => "AMBERENSEMBLE",
            None if self.is_restart => "AMBERRESTART",
            None => "AMBER",
        };
        let attributes = [
            ("title", &*compose::title(frame)),
            ("application", "AMBER"),
            ("program", "Percolith"),
            ("programVersion", env!("CARGO_PKG_VERSION")),
            ("Conventions", conventions),
            ("ConventionVersion", "1.0"),
        ];
        out.list(ATTRIBUTES, attributes.len());
        attributes.iter().for_each(|(name, value)| out.attribute(name, value));

        out.list(VARIABLES, labels.len() + variables.len());
        let mut offsets = Vec::new();
        for Variable { name, dimensions: own, units, kind, bytes } in labels.iter().chain(variables)
        {
            out.text(name);
            // A dimension that the file lacks is passed over.
            let outer: &[&str] = if *kind == CHAR { &[] } else { &["frame", "ensemble"] };
            let place = |name: &&str| dimensions.iter().position(|(known, _)| known == name);
            let places: Vec<usize> = outer.iter().chain(*own).filter_map(place).collect();
            out.int(places.len());
            places.into_iter().for_each(|place| out.int(place));
            let is_scaled = *name == "velocities";
            out.list(ATTRIBUTES, usize::from(!units.is_empty()) + usize::from(is_scaled));
            if !units.is_empty() {
                out.attribute("units", units);
            }
            if is_scaled {
                out.text("scale_factor");
                out.list(DOUBLE, 1);
                out.0.extend(VELOCITY_UNIT.to_be_bytes());
            }
            out.int(*kind as usize);
            out.int(bytes.len().min(u32::MAX as usize));
            offsets.push((out.0.len(), bytes.len()));
            out.0.extend([0; 8]);
        }
        let mut begin = out.0.len();
        for (place, len) in offsets {
            out.0[place..place + 8].copy_from_slice(&(begin as u64).to_be_bytes());
            begin += len;
        }
        labels.iter().for_each(|label| out.0.extend(&label.bytes));
        out.0
    }
}

struct Encoder(Vec<u8>);

impl Encoder {
    fn int(&mut self, value: usize) {
        self.0.extend((value as u32).to_be_bytes());
    }

    fn list(&mut self, tag: i32, len: usize) {
        self.int(if len == 0 { 0 } else { tag as usize });
        self.int(len);
    }

    fn text(&mut self, text: &str) {
        self.int(text.len());
        self.0.extend(text.bytes());
        self.0.resize(self.0.len().next_multiple_of(4), 0);
    }

    fn attribute(&mut self, name: &str, value: &str) {
        self.text(name);
        self.int(CHAR as usize);
        self.text(value);
    }
}

impl Writer for NetcdfWriter {
    fn holds(&self) -> &'static [Data] {
        use Data::{Forces, Key, OpenAxes, Velocities};
        let all = &[Key("time"), Velocities, Forces, OpenAxes, Key("temperature")];
        &all[usize::from(self.frames > 0 && !self.has_time)..]
    }

    fn write(&mut self, frame: &Frame, out: &mut Vec<u8>) -> Result<()> {
        if self.is_restart {
            compose::only_once(&mut (self.frames > 0), "an Amber restart")?;
        }
        if frame.is_empty() {
            return Err(Error::settings("NetCDF cannot hold a frame without atoms"));
        }
        let frame = cells::upright(frame)?;
        self.has_time |= self.shape.is_none() && frame.metadata.number("time").is_some();
        let mut variables = self.variables(&frame);
        let names: Vec<&str> = variables.iter().map(|variable| variable.name).collect();
        let shape = format!("{} atoms with {}", frame.len(), names.join(", "));
        compose::unchanged(&mut self.shape, shape, "an Amber trajectory")?;
        if self.waiting.len() + 1 < self.members.unwrap_or(1) {
            self.waiting.push(variables);
            return Ok(());
        }
        if !self.waiting.is_empty() {
            self.waiting.push(variables);
            variables = self.waiting.remove(0);
            for member in self.waiting.drain(..) {
                variables
                    .iter_mut()
                    .zip(member)
                    .for_each(|(all, part)| all.bytes.extend(part.bytes));
            }
        }
        if self.frames == 0 {
            out.extend(self.head(&frame, &variables));
        }
        variables.iter().for_each(|variable| out.extend(&variable.bytes));
        self.frames += 1;
        Ok(())
    }

    fn revision(&self) -> Option<(u64, Vec<u8>)> {
        (!self.is_restart).then(|| (RECORD_COUNT, self.frames.to_be_bytes().into()))
    }
}
