//! GSD, the trajectories of HOOMD-blue.
//!
//! A frame is a set of chunks that an index lists. Writers hold small chunks back and write large
//! ones at once, so the bytes of one frame may lie among those of others.

mod container;
mod schema;

use self::container::{Chunk, Container, Entry, MAGIC};
use self::schema::{Chunks, Field, Snapshot};
use crate::io::binary::{Stop, so_far};
use crate::io::source::changed;
use crate::io::{Extent, Format, Input, Listed, Reader, units};
use crate::model::{Frame, MAX_ATOMS, Units};
use crate::{Error, Result};

pub static FORMAT: Format = Format {
    name: "gsd",
    title: "GSD",
    extensions: &["gsd"],
    text: false,
    recognizes: |head| head.starts_with(&MAGIC),
    open: |input, context| {
        let units = units::chosen(context.options)?.unwrap_or(Units::UNKNOWN);
        Ok(so_far(Gsd::open(input, units))?.map(|reader| Box::new(reader) as _))
    },
    create: None,
};

/// The newest major version of the schema. It allows double precision.
const SCHEMA_VERSION: usize = 2;

#[derive(Debug)]
struct Gsd {
    /// The chunks that are read, in the order of their frames.
    entries: Vec<(Field, Entry)>,
    in_file: Vec<Field>,
    frames: Vec<Listed>,
    /// The bytes of the first frame's entries, and the frame itself. Others fall back on them.
    first_chunks: Vec<Vec<u8>>,
    first: Option<Frame>,
    units: Units,
}

impl Gsd {
    fn open(input: Input<'_>, units: Units) -> Result<Self, Stop> {
        let Container { schema, schema_version, names, entries } = Container::read(input.bytes)?;
        if schema != b"hoomd" || schema_version > SCHEMA_VERSION {
            let message = format!(
                "this GSD has the schema \"{}\" of version {schema_version}, and only \"hoomd\" up \
                 to version {SCHEMA_VERSION} can be read",
                schema.escape_ascii()
            );
            return Err(Error::at(40, message).into());
        }
        let frames = entries.last().map_or(0, |last| last.frame + 1);
        let fields: Vec<_> = names.iter().map(|name| Field::named(name)).collect();
        let entries: Vec<_> =
            entries.into_iter().filter_map(|entry| Some((fields[entry.name]?, entry))).collect();
        entries.iter().try_for_each(|(field, entry)| field.check(entry))?;
        let in_file = fields.into_iter().flatten().collect();
        let mut gsd =
            Self { entries, in_file, frames: vec![], first_chunks: vec![], first: None, units };

        let mut first_chunks = Vec::new();
        for (field, entry) in gsd.entries_of(0) {
            if gsd.entries_of(0)[..first_chunks.len()].iter().any(|(other, _)| other == field) {
                return Err(Error::at(entry.place, "the first frame has this chunk twice").into());
            }
            first_chunks.push(input.bytes.get(entry.bytes.clone()).ok_or(Stop::Short)?.to_vec());
        }
        gsd.first_chunks = first_chunks;
        gsd.first = Some(gsd.frame(gsd.chunks(0, input.bytes, 0))?);
        gsd.frames = (0..frames).map(|frame| gsd.list(frame, input)).collect::<Result<_, _>>()?;
        Ok(gsd)
    }

    fn entries_of(&self, frame: usize) -> &[(Field, Entry)] {
        let start_of = |frame| self.entries.partition_point(|(_, entry)| entry.frame < frame);
        &self.entries[start_of(frame)..start_of(frame + 1)]
    }

    /// Where a frame lies. The index mostly shows how many particles it has.
    fn list(&self, frame: usize, input: Input<'_>) -> Result<Listed, Stop> {
        let entries = self.entries_of(frame);
        let start = entries.iter().map(|(_, entry)| entry.bytes.start).min().unwrap_or(0);
        let end = entries.iter().map(|(_, entry)| entry.bytes.end).max().unwrap_or(0);
        let column = entries.iter().find(|(field, _)| field.is_per_particle());
        let stated = |wanted| entries.iter().find(|(field, _)| *field == wanted);
        let integer = |entry: &Entry| {
            Some(
                Chunk { entry, bytes: input.bytes.get(entry.bytes.clone())?, place: 0 }.integers()
                    [0],
            )
        };
        let count = stated(Field::Particles);
        let atoms = match (column, count) {
            (Some((_, entry)), _) => entry.rows,
            (None, Some((_, entry))) => match integer(entry) {
                Some(count) => count as usize,
                // The frame is cut off, and will be left out.
                None if input.complete => 0,
                None => return Err(Stop::Short),
            },
            (None, None) => self.first.as_ref().map_or(0, Frame::len),
        };
        if let Some((_, entry)) = column.or(count).filter(|_| atoms > MAX_ATOMS) {
            let message = format!("{atoms} particles, and a frame holds at most {MAX_ATOMS}");
            return Err(Error::at(entry.place, message).into());
        }
        let timestep = stated(Field::Step).and_then(|(_, entry)| integer(entry));
        Ok(Listed { offset: start as u64, len: end - start, atoms, timestep })
    }

    /// The chunks of a frame, in `bytes` that start at `offset` and reach to its end.
    fn chunks<'a>(&'a self, frame: usize, bytes: &'a [u8], offset: usize) -> Chunks<'a> {
        let mut chunks = Chunks::default();
        for (field, entry) in self.entries_of(frame) {
            let place = entry.bytes.start - offset;
            let bytes = &bytes[place..][..entry.bytes.len()];
            chunks[*field as usize] = Some(Chunk { entry, bytes, place });
        }
        chunks
    }

    /// The chunks of a frame in the bytes that were listed for it, unless the index has changed.
    fn listed_chunks<'a>(&'a self, frame: usize, bytes: &'a [u8]) -> Option<Chunks<'a>> {
        let listed = self.frames.get(frame).filter(|listed| listed.len == bytes.len())?;
        Some(self.chunks(frame, bytes, listed.offset as usize))
    }

    fn frame<'a>(&'a self, stated: Chunks<'a>) -> Result<Frame> {
        let mut first = Chunks::default();
        for ((field, entry), bytes) in self.entries.iter().zip(&self.first_chunks) {
            first[*field as usize] = Some(Chunk { entry, bytes, place: 0 });
        }
        let snapshot = Snapshot { stated, first, in_file: &self.in_file };
        let mut frame = snapshot.frame(self.first.as_ref())?;
        units::state(&mut frame, self.units);
        Ok(frame)
    }
}

impl Reader for Gsd {
    fn listed_frames(&self) -> Option<&[Listed]> {
        Some(&self.frames)
    }

    fn measure(&self, _: Input<'_>, frame: usize) -> Result<Option<Extent>> {
        Ok(self.frames.get(frame).map(Listed::extent))
    }

    fn parse(&self, bytes: &[u8], frame: usize) -> Result<Frame> {
        self.frame(self.listed_chunks(frame, bytes).ok_or_else(changed)?)
    }
}
