//! Trajectories and restarts in Amber's NetCDF conventions.

use std::sync::Arc;

use super::container::{DOUBLE, FILL, FLOAT, Header, INT, INT64, Variable};
use super::netcdf_writer::NetcdfWriter;
use crate::io::binary::{Binary, Stop, intended, so_far};
use crate::io::chemistry::Nameless;
use crate::io::formats::lammps::flat;
use crate::io::units::{self, expression};
use crate::io::{Context, Extent, Format, Input, Reader, cells, compose};
use crate::model::units::{Quantity, Unit, Units};
use crate::model::vector::add;
use crate::model::{Column, Frame, Vec3, elements};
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

fn is_netcdf(head: &[u8]) -> bool {
    matches!(head, [b'C', b'D', b'F', 1 | 2 | 5, ..])
}

fn is_restart(head: &[u8]) -> bool {
    let conventions =
        Header::read(head).ok().and_then(|header| header.attributes.text("Conventions"));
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
    /// The variables with positions. LAMMPS fills only the axes that were asked for in each.
    positions: Vec<Slot>,
    /// Whether they are fractions of the cell.
    are_scaled: bool,
    velocities: Option<Slot>,
    forces: Option<Slot>,
    /// Lengths, angles and origin.
    cell: [Option<Slot>; 3],
    time: Option<Slot>,
    temperature: Option<Slot>,
    /// The type, id and molecule of each atom, which LAMMPS and ASE may add.
    types: Option<Slot>,
    ids: Option<Slot>,
    molecules: Option<Slot>,
    program: String,
    units: Units,
    nameless: Nameless,
}

fn open(input: Input<'_>, context: Context<'_>) -> Result<Option<Box<dyn Reader>>> {
    let reader =
        so_far(Netcdf::open(input.bytes, units::chosen(context.options)?, context.options.member))?;
    Ok(reader.map(|reader| Box::new(reader) as _))
}

/// The number of members, if `path` is an uncompressed file that holds a whole ensemble.
pub fn ensemble_size(path: &std::path::Path) -> Option<usize> {
    use std::io::Read;
    const LONGEST_HEADER: u64 = 1 << 16;
    let mut head = vec![];
    let file = std::fs::File::open(Some(path).filter(|path| path.is_file())?).ok()?;
    file.take(LONGEST_HEADER).read_to_end(&mut head).ok()?;
    Header::read(&head).ok()?.members()
}

/// The variables that can hold positions, in the order in which they are used.
const POSITIONS: [&str; 2] = ["coordinates", "unwrapped_coordinates"];
const SCALED_POSITIONS: &str = "scaled_coordinates";

fn quantity_of(variable: &Variable) -> Option<Quantity> {
    match variable.name.as_str() {
        name if POSITIONS.contains(&name) => Some(Quantity::Length),
        "cell_lengths" | "cell_origin" => Some(Quantity::Length),
        "time" => Some(Quantity::Time),
        "velocities" => Some(Quantity::Velocity),
        "forces" => Some(Quantity::Force),
        _ => None,
    }
}

/// The unit that a variable states, else the `assumed` one.
fn unit_of(variable: &Variable, quantity: Quantity, assumed: &Units) -> Unit {
    let text = variable.attributes.text("units").unwrap_or_default();
    match text.as_str() {
        "" => assumed[quantity],
        "lj" => Unit::Unknown,
        // LAMMPS's spellings in the styles `real` and `electron`.
        "(Kcal/mol)/angstrom)" => Units::AMBER[quantity],
        "Bohr/atomic time units" => expression::unit(quantity, "bohr/fs"),
        text => match expression::unit(quantity, text) {
            // ASE puts the unit of its velocities on the positions.
            Unit::Unknown if quantity == Quantity::Length => assumed[quantity],
            unit => unit,
        },
    }
}

/// A variable's `scale_factor`, times what its unit is in Å and ps. Forces keep their unit.
fn scale(variable: &Variable, assumed: &Units) -> f64 {
    let quantity = quantity_of(variable).filter(|&quantity| quantity != Quantity::Force);
    let unit = quantity.and_then(|quantity| unit_of(variable, quantity, assumed).size());
    unit.unwrap_or(1.0) * variable.attributes.number("scale_factor").unwrap_or(1.0)
}

/// The units of a frame whose variables have been multiplied by their [`scale`].
fn units_after_scaling(header: &Header, assumed: &Units) -> Units {
    let mut units = Units::AMBER;
    for variable in &header.variables {
        let Some(quantity) = quantity_of(variable) else { continue };
        let unit = unit_of(variable, quantity, assumed);
        if unit == Unit::Unknown || quantity == Quantity::Force {
            units[quantity] = unit;
        }
    }
    units
}

impl Netcdf {
    fn open(bytes: &[u8], chosen: Option<Units>, member: Option<usize>) -> Result<Self, Stop> {
        let mut header = Header::read(bytes)?;
        let records = header.record_span();
        match (header.members(), member) {
            (None, _) => {}
            (Some(members), Some(member)) if member < members => header.choose_member(member),
            (Some(members), _) => {
                return Err(Error::format(format!(
                    "this file holds an ensemble of {members} members: \
                     read it with the command ensemble of `percolith actions`"
                ))
                .into());
            }
        }
        let variable = |name: &str| header.variables.iter().find(|variable| variable.name == name);
        let program = header.attributes.text("program").unwrap_or_default();
        let assumed = chosen.unwrap_or(match program.as_str() {
            "ASE" => Units::ASE,
            "LAMMPS" => Units::UNKNOWN,
            _ => Units::AMBER,
        });
        let mut sources: Vec<&Variable> = POSITIONS.into_iter().filter_map(variable).collect();
        let are_scaled = sources.is_empty();
        sources.extend(variable(SCALED_POSITIONS).filter(|_| are_scaled));
        let missing = || Error::format("expected a variable \"coordinates\", found none");
        let coordinates = *sources.first().ok_or_else(missing)?;
        let atoms = coordinates.shape.first().copied().unwrap_or(0);
        let is_restart = !coordinates.per_record;
        let (start, frame_len) = if is_restart {
            let fixed = header.variables.iter().filter(|variable| !variable.per_record);
            (0, fixed.map(|variable| variable.begin + variable.len).max().unwrap_or(0))
        } else {
            records
        };
        let head = Binary::new(bytes, true).take(start)?.to_vec();
        let slot = |variable: &Variable| {
            let shared = !is_restart && !variable.per_record;
            let offset = if shared { variable.begin } else { variable.begin.checked_sub(start)? };
            let fits = offset + variable.len <= if shared { start } else { frame_len };
            fits.then(|| Slot {
                offset,
                shared,
                size: variable.size,
                scale: scale(variable, &assumed),
            })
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
        let integers = |names: &[&str]| {
            let found = names.iter().filter_map(|name| variable(name));
            let sound = |it: &&Variable| matches!(it.kind, INT | INT64) && it.shape == [atoms];
            found.filter(sound).find_map(slot)
        };
        let positions = sources.iter().map(|it| reals(&it.name, &[atoms, 3])?.ok_or_else(missing));
        Ok(Self {
            head,
            frame_len,
            frames: if is_restart { Some(1) } else { header.records },
            is_restart,
            atoms,
            title: header.attributes.text("title").unwrap_or_default(),
            positions: positions.collect::<Result<_>>()?,
            are_scaled,
            velocities: reals("velocities", &[atoms, 3])?,
            forces: reals("forces", &[atoms, 3])?,
            cell: [
                reals("cell_lengths", &[3])?,
                reals("cell_angles", &[3])?,
                reals("cell_origin", &[3])?,
            ],
            time: reals("time", &[])?,
            temperature: reals("temp0", &[])?,
            types: integers(&["atom_types", "type"]),
            ids: integers(&["id", "identifier"]).filter(|_| program == "LAMMPS"),
            molecules: integers(&["mol"]),
            program,
            units: units_after_scaling(&header, &assumed),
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
        let mut vectors = self.at(slot, frame)?.vectors(count, slot.size, slot.scale)?;
        let written = slot.written_axes(&vectors);
        for axis in (0..3).filter(|&axis| !written[axis]) {
            vectors.iter_mut().for_each(|vector| vector[axis] = 0.0);
        }
        Ok(self.is_enough(written).then_some(vectors))
    }

    /// Whether these axes make vectors. Only LAMMPS leaves z out, in two dimensions.
    fn is_enough(&self, [x, y, z]: [bool; 3]) -> bool {
        x && y && (z || self.program == "LAMMPS")
    }

    /// The positions, each axis from the first variable that has it, and whether z was among them.
    fn positions(&self, frame: &[u8]) -> Result<(Vec<Vec3>, bool)> {
        let read = |slot: &Slot| self.at(slot, frame)?.vectors(self.atoms, slot.size, slot.scale);
        let mut positions = read(&self.positions[0])?;
        let mut written = self.positions[0].written_axes(&positions);
        for axis in 0..3 {
            if written[axis] {
                continue;
            }
            let further = self.positions.get(1).map(|slot| read(slot).map(|rows| (slot, rows)));
            let further = further.transpose()?.filter(|(slot, rows)| slot.written_axes(rows)[axis]);
            written[axis] = further.is_some();
            for (atom, position) in positions.iter_mut().enumerate() {
                position[axis] = further.as_ref().map_or(0.0, |(_, rows)| rows[atom][axis]);
            }
        }
        match self.is_enough(written) {
            true => Ok((positions, written[2])),
            false => Err(Error::at(self.positions[0].offset, "the positions were never written")),
        }
    }

    /// A whole number for each atom, unless they were never written.
    fn integers(&self, slot: Option<&Slot>, frame: &[u8]) -> Result<Option<Vec<i64>>> {
        let Some(slot) = slot else { return Ok(None) };
        let mut data = self.at(slot, frame)?;
        let values = (0..self.atoms).map(|_| data.int(slot.size));
        let values = values.collect::<Result<Vec<i64>, Stop>>()?;
        Ok(values.iter().all(|&value| value >= 0).then_some(values))
    }

    /// Adds the types, ids and molecules.
    fn name_atoms(&self, frame: &mut Frame, bytes: &[u8]) -> Result<()> {
        if let Some(types) = self.integers(self.types.as_ref(), bytes)? {
            let name = |&number: &i64| match u8::try_from(number) {
                Ok(number) if self.program == "ASE" => elements::symbol(number).to_owned(),
                _ => number.to_string(),
            };
            frame.symbols = Arc::new(types.iter().map(name).collect());
        }
        let ids = self.integers(self.ids.as_ref(), bytes)?;
        frame.atom_ids = ids.filter(|ids| ids.iter().any(|&id| id > 0)).map(Arc::new);
        if let Some(values) = self.integers(self.molecules.as_ref(), bytes)? {
            frame.attributes.insert("mol_id".into(), Arc::new(Column::Int { values, width: 1 }));
            frame.provenance.has_lammps_molecule_ids = true;
        }
        Ok(())
    }
}

impl Slot {
    /// The axes along which its vectors have been written.
    fn written_axes(&self, vectors: &[Vec3]) -> [bool; 3] {
        vectors.last().map_or([true; 3], |last| last.map(|value| value != FILL * self.scale))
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
        let (positions, has_z) = self.positions(bytes)?;
        let mut frame = self.nameless.frame(positions);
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
        if self.are_scaled {
            let cell = frame.cell.filter(|cell| cell.volume() > 0.0).ok_or_else(|| {
                Error::format("scaled positions need a cell with three lengths: dump x y z instead")
            })?;
            for position in &mut frame.positions {
                let [x, y, z] = add(cell.origin, cell.cartesian(*position));
                *position = [x, y, if has_z { z } else { 0.0 }];
            }
        }
        if self.program == "LAMMPS" {
            flat::settle(&mut frame, has_z);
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
        self.name_atoms(&mut frame, bytes)?;
        units::state(&mut frame, self.units);
        frame.provenance.single_precision = self.positions[0].size == 4;
        Ok(frame)
    }
}
