//! XTC: compressed positions.

use super::NM;
use super::packing::Packed;
use crate::io::binary::{Binary, Stop, intended, so_far};
use crate::io::chemistry::Nameless;
use crate::io::{Extent, Format, Input, Reader, cells};
use crate::model::{Frame, Units};
use crate::{Error, Result};

pub static FORMAT: Format = Format {
    name: "xtc",
    title: "XTC",
    extensions: &["xtc"],
    text: false,
    recognizes: |head| matches!(Binary::new(head, true).i32(), Ok(MAGIC | LARGE_MAGIC)),
    open: |_, _| Ok(Some(Box::<Xtc>::default())),
    create: Some(super::writers::XtcWriter::create),
};

pub(super) const MAGIC: i32 = 1995;
/// Marks a frame whose number of bytes has 64 bits.
pub(super) const LARGE_MAGIC: i32 = 2023;
/// Frames with no more atoms than this are not compressed.
pub(super) const FEW: usize = 9;

#[derive(Debug, Default)]
struct Xtc(Nameless);

struct Record<'a> {
    atoms: usize,
    step: i32,
    time: f32,
    lattice: [[f32; 3]; 3],
    positions: Positions<'a>,
    /// Where the positions start.
    offset: usize,
}

enum Positions<'a> {
    Plain(&'a [u8]),
    Packed(Packed<'a>),
}

fn record<'a>(data: &mut Binary<'a>) -> Result<Record<'a>, Stop> {
    let count_size = match data.i32()? {
        MAGIC => 4,
        LARGE_MAGIC => 8,
        other => {
            let message =
                format!("expected XTC's magic number {MAGIC} or {LARGE_MAGIC}, found {other}");
            return Err(Error::at(0, message).into());
        }
    };
    let (atoms, step, time) = (data.count(4, "the atoms")?, data.i32()?, data.f32()?);
    let lattice = data.array(|data| data.array(Binary::f32))?;
    let (offset, again) = (data.position(), data.count(4, "the atoms")?);
    if again != atoms {
        let message = format!("expected the number of atoms again, {atoms}, found {again}");
        return Err(Error::at(offset, message).into());
    }
    let positions = if atoms <= FEW {
        Positions::Plain(data.take(12 * atoms)?)
    } else {
        let (precision, bounds) = (data.f32()?, data.array(|data| data.array(Binary::i32))?);
        let (step_bits, place) = (data.i32()?, data.position());
        let len = data.count(count_size, "the compressed bytes")?;
        // No atom takes more than 102 bits.
        if len / 13 > atoms {
            let message = format!("{len} compressed bytes are too many for {atoms} atoms");
            return Err(Error::at(place, message).into());
        }
        Positions::Packed(Packed { precision, bounds, step_bits, bytes: data.take_padded(len)? })
    };
    Ok(Record { atoms, step, time, lattice, positions, offset })
}

impl Reader for Xtc {
    fn measure(&self, input: Input<'_>, _: usize) -> Result<Option<Extent>> {
        let mut data = Binary::new(input.bytes, true);
        let record = so_far(record(&mut data))?;
        Ok(record.map(|record| Extent { len: data.position(), atoms: Some(record.atoms) }))
    }

    fn timestep(&self, bytes: &[u8]) -> Option<i64> {
        record(&mut Binary::new(bytes, true)).ok().map(|record| record.step.into())
    }

    fn parse(&self, bytes: &[u8], _: usize) -> Result<Frame> {
        let Record { atoms, step, time, lattice, positions, offset } =
            record(&mut Binary::new(bytes, true))?;
        let mut frame = self.0.frame(match positions {
            Positions::Plain(bytes) => Binary::new(bytes, true).vectors(atoms, 4, NM)?,
            Positions::Packed(packed) => packed.unpack(atoms).map_err(|cause| {
                Error::at(offset, format!("the compressed positions are damaged: {cause}"))
            })?,
        });
        cells::set_lattice(&mut frame, lattice.map(|vector| vector.map(|x| intended(x) * NM)));
        frame.timestep = Some(step.into());
        frame.metadata.insert("time".into(), intended(time).into());
        frame.provenance.units = Units::GROMACS;
        frame.provenance.single_precision = true;
        Ok(frame)
    }
}
