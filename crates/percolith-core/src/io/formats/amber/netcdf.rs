//! Trajectories and restarts in Amber's NetCDF conventions.

use std::sync::Arc;

use super::container::{DOUBLE, FLOAT, Header, INT, Variable};
use super::netcdf_writer::NetcdfWriter;
use crate::io::binary::{Binary, Stop, intended, so_far};
use crate::io::chemistry::Nameless;
use crate::io::{Context, Extent, Format, Input, Reader, cells, compose};
use crate::model::{Frame, Labels, Vec3};
use crate::{Error, Result};

pub static TRAJECTORY: Format = Format {
    name: "amber-netcdf",
    title: "Amber NetCDF trajectory",
    extensions: &["nc", "ncdf", "netcdf"],
    text: false,
    recognizes: |head| is_netcdf(head) && !is_restart(head),
    open,
    create: Some(|_| Box::new(NetcdfWriter::new(false))),
};

pub static RESTART: Format = Format {
    name: "amber-netcdf-restart",
    title: "Amber NetCDF restart",
    extensions: &["ncrst"],
    text: false,
    recognizes: |head| is_netcdf(head) && is_restart(head),
    open,
    create: Some(|_| Box::new(NetcdfWriter::new(true))),
};

/// What NetCDF puts where nothing has been written.
const FILL: f64 = 9.969_209_968_386_869e36;

fn is_netcdf(head: &[u8]) -> bool {
    matches!(head, [b'C', b'D', b'F', 1 | 2 | 5, ..] | [0x89, b'H', b'D', b'F', ..])
}

fn is_restart(head: &[u8]) -> bool {
    let conventions = Header::read(head).ok().and_then(|own| own.attributes.text("Conventions"));
    conventions.is_some_and(|conventions| conventions.contains("AMBERRESTART"))
}

/// Where a variable's values for a frame lie, and what turns them into our units.
#[derive(Debug)]
struct Slot {
    /// From the start of the frame, or of the file for values that all frames share.
    offset: usize,
    shared: bool,
    size: usize,
    scale: f64,
}

#[derive(Debug)]
struct Netcdf {
    /// The bytes before the first frame.
    head: Vec<u8>,
    frame_len: usize,
    /// How many frames the header counts.
    frames: Option<usize>,
    is_restart: bool,
    atoms: usize,
    title: String,
    positions: Slot,
    velocities: Option<Slot>,
    forces: Option<Slot>,
    /// Lengths, angles and origin.
    cell: [Option<Slot>; 3],
    time: Option<Slot>,
    temperature: Option<Slot>,
    /// LAMMPS adds the type of each atom.
    types: Option<Slot>,
    nameless: Nameless,
}

fn open(input: Input<'_>, _: Context<'_>) -> Result<Option<Box<dyn Reader>>> {
    Ok(so_far(Netcdf::open(input.bytes))?.map(|reader| Box::new(reader) as _))
}

/// A variable's `scale_factor`, times what its unit is in Å and ps.
fn scale(variable: &Variable) -> f64 {
    let unit = match variable.attributes.text("units").unwrap_or_default().to_lowercase().as_str() {
        "nanometer" | "nanometers" | "nanometer/picosecond" => 10.0,
        "femtosecond" => 1e-3,
        "nanosecond" | "angstrom/femtosecond" => 1e3,
        _ => 1.0,
    };
    unit * variable.attributes.number("scale_factor").unwrap_or(1.0)
}

impl Netcdf {
    fn open(bytes: &[u8]) -> Result<Self, Stop> {
        let header = Header::read(bytes)?;
        let variable = |name: &str| header.variables.iter().find(|variable| variable.name == name);
        let missing = || Error::format("expected a variable \"coordinates\", found none");
        let coordinates = variable("coordinates").ok_or_else(missing)?;
        let atoms = coordinates.shape.first().copied().unwrap_or(0);
        let is_restart = !coordinates.per_record;
        let (start, frame_len) = if is_restart {
            let fixed = header.variables.iter().filter(|variable| !variable.per_record);
            (0, fixed.map(|variable| variable.begin + variable.len).max().unwrap_or(0))
        } else {
            header.record_span()
        };
        let head = Binary::new(bytes, true).take(start)?.to_vec();
        let slot = |variable: &Variable| {
            let shared = !is_restart && !variable.per_record;
            let offset = if shared { variable.begin } else { variable.begin.checked_sub(start)? };
            let fits = offset + variable.len <= if shared { start } else { frame_len };
            fits.then(|| Slot { offset, shared, size: variable.size, scale: scale(variable) })
        };
        let reals = |name: &str, shape: &[usize]| {
            let Some(variable) = variable(name) else { return Ok(None) };
            let count = |shape: &[usize]| shape.iter().product::<usize>();
            let sound = matches!(variable.kind, FLOAT | DOUBLE)
                && (variable.shape == shape || count(shape) == 1 && variable.len == variable.size);
            slot(variable).filter(|_| sound).map(Some).ok_or_else(|| {
                Error::format(format!(
                    "expected {name:?} to be real numbers of shape {shape:?} inside each frame, \
                     found type {} and shape {:?} at byte {}",
                    variable.kind, variable.shape, variable.begin
                ))
            })
        };
        let types = ["atom_types", "type"].into_iter().filter_map(variable);
        let types =
            types.filter(|types| types.kind == INT && types.shape == [atoms]).find_map(slot);
        Ok(Self {
            head,
            frame_len,
            frames: if is_restart { Some(1) } else { header.records },
            is_restart,
            atoms,
            title: header.attributes.text("title").unwrap_or_default(),
            positions: reals("coordinates", &[atoms, 3])?.ok_or_else(missing)?,
            velocities: reals("velocities", &[atoms, 3])?,
            forces: reals("forces", &[atoms, 3])?,
            cell: [
                reals("cell_lengths", &[3])?,
                reals("cell_angles", &[3])?,
                reals("cell_origin", &[3])?,
            ],
            time: reals("time", &[])?,
            temperature: reals("temp0", &[])?,
            types,
            nameless: Nameless::default(),
        })
    }

    fn at<'a>(&'a self, slot: &Slot, frame: &'a [u8]) -> Result<Binary<'a>, Stop> {
        let mut data = Binary::new(if slot.shared { &self.head } else { frame }, true);
        data.take(slot.offset).map(|_| data)
    }

    /// Vectors, unless they were never written.
    fn vectors(
        &self,
        slot: Option<&Slot>,
        count: usize,
        frame: &[u8],
    ) -> Result<Option<Vec<Vec3>>> {
        let Some(slot) = slot else { return Ok(None) };
        let vectors = self.at(slot, frame)?.vectors(count, slot.size, slot.scale)?;
        let unwritten = vectors.last().is_some_and(|last| last[2] == FILL * slot.scale);
        Ok((!unwritten).then_some(vectors))
    }
}

impl Reader for Netcdf {
    fn header_len(&self) -> usize {
        self.head.len()
    }

    fn stated_frames(&self) -> Option<usize> {
        self.frames
    }

    fn measure(&self, input: Input<'_>, frame: usize) -> Result<Option<Extent>> {
        Ok(Some(match self.is_restart && frame > 0 {
            true => Extent { len: input.bytes.len(), atoms: None },
            false => Extent { len: self.frame_len, atoms: Some(self.atoms) },
        }))
    }

    fn parse(&self, bytes: &[u8], _: usize) -> Result<Frame> {
        let unwritten = || Error::at(self.positions.offset, "the positions were never written");
        let positions = self.vectors(Some(&self.positions), self.atoms, bytes)?;
        let mut frame = self.nameless.frame(positions.ok_or_else(unwritten)?);
        frame.velocities = self.vectors(self.velocities.as_ref(), self.atoms, bytes)?;
        frame.forces = self.vectors(self.forces.as_ref(), self.atoms, bytes)?;
        let triple = |k: usize| {
            self.vectors(self.cell[k].as_ref(), 1, bytes).map(|found| found.map(|rows| rows[0]))
        };
        if let (Some(lengths), Some(slot)) = (triple(0)?, &self.cell[0]) {
            cells::set_parameters(
                &mut frame,
                lengths,
                triple(1)?.unwrap_or([90.0; 3]),
                slot.offset,
            )?;
        }
        if let (Some(cell), Some(origin)) = (&mut frame.cell, triple(2)?) {
            cell.origin = origin;
        }
        compose::set_title(&mut frame, self.title.as_bytes());
        for (key, slot) in [("time", &self.time), ("temperature", &self.temperature)] {
            let Some(slot) = slot else { continue };
            let mut data = self.at(slot, bytes)?;
            let value = if slot.size == 4 { intended(data.f32()?) } else { data.real(8)? };
            if value.abs() < FILL / 2.0 {
                frame.metadata.insert(key.into(), (value * slot.scale).into());
            }
        }
        if let Some(slot) = &self.types {
            let mut data = self.at(slot, bytes)?;
            let types = (0..self.atoms).map(|_| data.i32().map(|code| code.to_string()));
            let types: Labels = types.collect::<Result<_, Stop>>()?;
            if !types.names().iter().any(|name| name.starts_with('-')) {
                frame.symbols = Arc::new(types);
            }
        }
        Ok(frame)
    }
}
