//! What the chunks of HOOMD-blue's schema mean.

use std::collections::HashMap;
use std::sync::Arc;

use super::container::{Chunk, Entry, Number, terminated};
use crate::io::binary::intended;
use crate::io::chemistry::{distinct_bonds, spelt_element};
use crate::io::text::decode;
use crate::model::{Cell, Column, Frame, Labels, Topology};
use crate::sets::UnionFind;
use crate::{Error, Result};

/// A chunk that is read. Those from `Types` on say what the particles are, and seldom change.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Field {
    Step,
    Dimensions,
    Box,
    Particles,
    Position,
    Velocity,
    Image,
    Orientation,
    Diameter,
    Types,
    TypeId,
    Mass,
    Charge,
    Body,
    Bonds,
    BondGroup,
    Constraints,
    ConstraintGroup,
}

/// What the rows of a chunk stand for.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Rows {
    Exactly(usize),
    /// As many as this field counts.
    CountedBy(Field),
    Texts,
}

const ONE: Rows = Rows::Exactly(1);
const EACH: Rows = Rows::CountedBy(Field::Particles);

/// Each field in order, with its name, its rows, its columns and whether its numbers are floats.
const FIELDS: [(Field, &str, Rows, usize, bool); 18] = [
    (Field::Step, "configuration/step", ONE, 1, false),
    (Field::Dimensions, "configuration/dimensions", ONE, 1, false),
    (Field::Box, "configuration/box", Rows::Exactly(6), 1, true),
    (Field::Particles, "particles/N", ONE, 1, false),
    (Field::Position, "particles/position", EACH, 3, true),
    (Field::Velocity, "particles/velocity", EACH, 3, true),
    (Field::Image, "particles/image", EACH, 3, false),
    (Field::Orientation, "particles/orientation", EACH, 4, true),
    (Field::Diameter, "particles/diameter", EACH, 1, true),
    (Field::Types, "particles/types", Rows::Texts, 0, false),
    (Field::TypeId, "particles/typeid", EACH, 1, false),
    (Field::Mass, "particles/mass", EACH, 1, true),
    (Field::Charge, "particles/charge", EACH, 1, true),
    (Field::Body, "particles/body", EACH, 1, false),
    (Field::Bonds, "bonds/N", ONE, 1, false),
    (Field::BondGroup, "bonds/group", Rows::CountedBy(Field::Bonds), 2, false),
    (Field::Constraints, "constraints/N", ONE, 1, false),
    (Field::ConstraintGroup, "constraints/group", Rows::CountedBy(Field::Constraints), 2, false),
];

/// The most particles that a frame may have without stating their positions. No bytes stand for them.
const MOST_AT_ORIGIN: usize = 4096;

impl Field {
    pub fn named(name: &[u8]) -> Option<Self> {
        FIELDS.iter().find(|row| row.1.as_bytes() == name).map(|row| row.0)
    }

    fn name(self) -> &'static str {
        FIELDS[self as usize].1
    }

    pub fn is_per_particle(self) -> bool {
        FIELDS[self as usize].2 == EACH
    }

    /// Fails unless a chunk has the shape and the type of this field.
    pub fn check(self, entry: &Entry) -> Result<()> {
        let (_, name, rows, columns, is_float) = FIELDS[self as usize];
        let fits = match rows {
            Rows::Exactly(len) => entry.rows * entry.columns == len,
            Rows::CountedBy(_) => entry.columns == columns,
            Rows::Texts => matches!(entry.number, Number::Signed(1) | Number::Unsigned(1)),
        };
        if fits && is_float == matches!(entry.number, Number::Float(_)) {
            return Ok(());
        }
        let kind = if matches!(entry.number, Number::Float(_)) { "floats" } else { "integers" };
        let message = format!("{name} cannot be {} by {} {kind}", entry.rows, entry.columns);
        Err(Error::at(entry.place, message))
    }
}

/// The chunks of one frame, by [`Field`].
pub type Chunks<'a> = [Option<Chunk<'a>>; FIELDS.len()];

/// A frame's chunks, and those of the first frame, which stand in for any that it lacks.
pub struct Snapshot<'a> {
    pub stated: Chunks<'a>,
    pub first: Chunks<'a>,
    /// The fields that any frame of the file has.
    pub in_file: &'a [Field],
}

impl<'a> Snapshot<'a> {
    fn either(&self, field: Field) -> Option<Chunk<'a>> {
        self.stated[field as usize].or(self.first[field as usize])
    }

    fn integer(&self, field: Field) -> Option<i64> {
        self.either(field).map(|chunk| chunk.integers()[0])
    }

    fn count(&self, field: Field) -> usize {
        self.integer(field).unwrap_or(0) as usize
    }

    /// The chunk of a field that has a row for each particle or bond. That of the first frame only
    /// holds while their number is the same.
    fn rows(&self, field: Field) -> Result<Option<Chunk<'a>>> {
        let Rows::CountedBy(counter) = FIELDS[field as usize].2 else { return Ok(None) };
        let (count, chunk) = (self.count(counter), self.either(field));
        match self.stated[field as usize].filter(|chunk| chunk.entry.rows != count) {
            None => Ok(chunk.filter(|chunk| chunk.entry.rows == count)),
            Some(Chunk { entry, place, .. }) => {
                let (name, counter) = (field.name(), counter.name());
                let message = format!("{name} has {} rows, but {counter} is {count}", entry.rows);
                Err(Error::at(place, message))
            }
        }
    }

    fn floats<const N: usize>(&self, field: Field, default: [f64; N]) -> Result<Vec<[f64; N]>> {
        let defaults = || vec![default; self.count(Field::Particles)];
        Ok(self.rows(field)?.map_or_else(defaults, |chunk| chunk.floats()))
    }

    fn integers(&self, field: Field, default: i64) -> Result<Vec<i64>> {
        let defaults = || vec![default; self.count(Field::Particles) * FIELDS[field as usize].3];
        Ok(self.rows(field)?.map_or_else(defaults, |chunk| chunk.integers()))
    }

    /// The frame. It shares with the `first` one what it does not state itself.
    pub fn frame(&self, first: Option<&Frame>) -> Result<Frame> {
        let particles = self.count(Field::Particles);
        if particles > MOST_AT_ORIGIN && self.rows(Field::Position)?.is_none() {
            let place = self.either(Field::Particles).map_or(0, |chunk| chunk.place);
            return Err(Error::at(place, format!("{particles} particles have no positions")));
        }
        let first = first.filter(|first| first.len() == particles);
        let has = |field| self.in_file.contains(&field);
        let mut frame = Frame {
            positions: self.floats(Field::Position, [0.0; 3])?,
            timestep: Some(self.integer(Field::Step).unwrap_or(0)),
            ..Frame::default()
        };
        if has(Field::Velocity) {
            frame.velocities = Some(self.floats(Field::Velocity, [0.0; 3])?);
        }
        self.set_cell(&mut frame)?;
        let attributes = [
            (Field::Diameter, "diameter"),
            (Field::Charge, "charge"),
            (Field::Body, "body"),
            (Field::Image, "image"),
            (Field::Orientation, "orientation"),
        ];
        // Writers leave out what equals its default, and a diameter of 1 is a diameter all the same.
        for (field, name) in attributes.into_iter().filter(|x| x.0 == Field::Diameter || has(x.0)) {
            let column = match first.filter(|_| self.stated[field as usize].is_none()) {
                Some(first) => Arc::clone(&first.attributes[name]),
                None => Arc::new(self.column(field)?),
            };
            frame.attributes.insert(name.into(), column);
        }
        match first.filter(|_| self.has_particles_of_first()) {
            Some(first) => {
                frame.symbols = Arc::clone(&first.symbols);
                (frame.masses, frame.topology) = (first.masses.clone(), first.topology.clone());
            }
            None => self.set_topology(&mut frame)?,
        }
        let stored = self.either(Field::Position).map(|chunk| chunk.entry.number);
        frame.provenance.single_precision = stored == Some(Number::Float(4));
        Ok(frame)
    }

    fn has_particles_of_first(&self) -> bool {
        let mut pairs = self.stated.iter().zip(&self.first).skip(Field::Types as usize);
        pairs.all(|pair| match pair {
            (Some(stated), Some(first)) => {
                let layout = |chunk: &Chunk<'_>| (chunk.entry.number, chunk.entry.columns);
                layout(stated) == layout(first) && stated.bytes == first.bytes
            }
            (stated, _) => stated.is_none(),
        })
    }

    fn column(&self, field: Field) -> Result<Column> {
        let width = FIELDS[field as usize].3;
        let floats = |values| Column::Float { values, width };
        Ok(match field {
            Field::Body => Column::Int { values: self.integers(field, -1)?, width },
            Field::Image => Column::Int { values: self.integers(field, 0)?, width },
            Field::Orientation => {
                floats(self.floats(field, [1.0, 0.0, 0.0, 0.0])?.into_flattened())
            }
            Field::Diameter => floats(self.floats(field, [1.0])?.into_flattened()),
            _ => floats(self.floats(field, [0.0])?.into_flattened()),
        })
    }

    /// The box has three lengths and three tilts, which are shares of a length. Its centre is at zero.
    fn set_cell(&self, frame: &mut Frame) -> Result<()> {
        let chunk = self.either(Field::Box);
        let [x, y, z, xy, xz, yz] = match chunk {
            None => [1.0, 1.0, 1.0, 0.0, 0.0, 0.0],
            Some(chunk) if chunk.entry.number == Number::Float(8) => chunk.floats()[0],
            Some(chunk) => chunk.floats()[0].map(|value| intended(value as f32)),
        };
        let is_flat = match self.integer(Field::Dimensions).unwrap_or(3) {
            2 => true,
            3 => z == 0.0,
            other => {
                let place = self.either(Field::Dimensions).map_or(0, |chunk| chunk.place);
                return Err(Error::at(place, format!("expected 2 or 3 dimensions, found {other}")));
            }
        };
        if !(x > 0.0 && y > 0.0 && z >= 0.0) {
            let message = format!("no box has the lengths {:?}", [x, y, z]);
            return Err(Error::at(chunk.map_or(0, |chunk| chunk.place), message));
        }
        let third = if is_flat { [0.0, 0.0, z] } else { [xz * z, yz * z, z] };
        let cell = Cell::new([[x, 0.0, 0.0], [xy * y, y, 0.0], third]);
        frame.cell = Some(Cell { origin: cell.cartesian([-0.5; 3]), ..cell });
        frame.declared_pbc = is_flat.then_some([true, true, false]);
        Ok(())
    }

    fn set_topology(&self, frame: &mut Frame) -> Result<()> {
        let types: Vec<String> = match self.either(Field::Types) {
            None => vec!["A".into()],
            Some(Chunk { entry, bytes, .. }) => {
                bytes.chunks(entry.columns).map(|row| decode(terminated(row)).into()).collect()
            }
        };
        let codes = match self.rows(Field::TypeId)? {
            Some(chunk) => chunk.indices(types.len(), "types")?,
            None if types.is_empty() && !frame.is_empty() => {
                return Err(Error::at(0, "the particles have no types"));
            }
            None => vec![0; frame.len()],
        };
        frame.symbols = Arc::new(Labels::from_codes(codes, types));
        frame.masses = Some(Arc::new(self.floats(Field::Mass, [1.0])?.into_flattened()));

        let mut bonds = Vec::new();
        for field in [Field::BondGroup, Field::ConstraintGroup] {
            if let Some(chunk) = self.rows(field)? {
                bonds.extend(chunk.indices(frame.len(), "particles")?.as_chunks::<2>().0);
            }
        }
        let bonds = distinct_bonds(bonds);
        let mut topology = Arc::unwrap_or_clone(Topology::outline(frame));
        // Beside a type `A`, `B` and `C` are no elements.
        if frame.symbols.names().iter().any(|name| spelt_element(name).is_none()) {
            topology.atomic_numbers.fill(0);
        }
        let bodies = self.rows(Field::Body)?.map(|chunk| chunk.integers());
        topology.molecule_numbers = bodies.and_then(|bodies| molecules(&bodies, &bonds));
        topology.bonds = Some(bonds);
        frame.topology = Some(Arc::new(topology));
        Ok(())
    }
}

/// The molecules that bodies and bonds make together, if any particle is in a body.
fn molecules(bodies: &[i64], bonds: &[[u32; 2]]) -> Option<Vec<i64>> {
    let (mut sets, mut first_particles) = (UnionFind::new(bodies.len()), HashMap::new());
    for (particle, body) in (0..).zip(bodies).filter(|&(_, &body)| body != -1) {
        sets.join(*first_particles.entry(body).or_insert(particle), particle, [0; 3]);
    }
    for &[from, to] in bonds {
        sets.join(from, to, [0; 3]);
    }
    let numbers = sets.into_roots().into_iter().map(|(root, _)| i64::from(root) + 1);
    (!first_particles.is_empty()).then(|| numbers.collect())
}
