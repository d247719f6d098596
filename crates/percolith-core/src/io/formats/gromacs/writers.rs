//! Writing XTC and TRR.

use std::borrow::Cow;

use super::{NM, packer, trr, xtc};
use crate::io::binary::single;
use crate::io::con::ConMetadata;
use crate::io::{Data, WriteOptions, Writer, cells, compose};
use crate::model::{Frame, Matrix, Units};
use crate::{Error, Result, warning};

/// The decimals of a nanometre that XTC usually has.
const XTC_DECIMALS: usize = 3;
/// The most decimals of a nanometre that single precision is good for.
const SINGLE_DECIMALS: usize = 6;
/// With more atoms than this, the compressed bytes of a frame are counted in 64 bits.
const MOST_ATOMS_OF_1995: usize = 298_261_617;

/// What both formats keep from one frame to the next.
#[derive(Default)]
struct Series {
    written: i64,
    atoms: Option<String>,
}

/// A frame as both formats need it.
struct Snapshot<'a> {
    frame: Cow<'a, Frame>,
    /// All zero without a cell.
    lattice: Matrix,
    step: i32,
    time: f64,
}

impl Series {
    fn next<'a>(&mut self, frame: &'a Frame, title: &str) -> Result<Snapshot<'a>> {
        if frame.is_empty() {
            return Err(Error::settings(format!("{title} cannot hold a frame without atoms")));
        }
        compose::unchanged(&mut self.atoms, format!("{} atoms", frame.len()), title)?;
        let step = frame.timestep.unwrap_or(self.written);
        if i32::try_from(step).is_err() {
            warning::warn(format!("{title} has 32 bits for a step, so larger ones wrap around"));
        }
        self.written += 1;
        let (time, frame) = (frame.metadata.number("time").unwrap_or(0.0), cells::upright(frame)?);
        let lattice = cells::periodic(&frame).map(|cell| cell.lattice).unwrap_or_default();
        Ok(Snapshot { frame, lattice, step: step as i32, time })
    }
}

fn put_integers(out: &mut Vec<u8>, values: &[i32]) {
    out.extend(values.iter().flat_map(|value| value.to_be_bytes()));
}

/// Appends numbers of 4 or 8 bytes, each divided by `unit`.
fn put_numbers(out: &mut Vec<u8>, values: &[f64], unit: f64, size: usize) -> Result<()> {
    let scaled = values.iter().map(|value| value / unit);
    if size == 8 {
        out.extend(scaled.flat_map(f64::to_be_bytes));
    } else {
        for value in scaled {
            out.extend(single(value)?.to_be_bytes());
        }
    }
    Ok(())
}

pub struct XtcWriter {
    series: Series,
    /// Steps per nm.
    precision: f32,
}

impl XtcWriter {
    pub fn create(options: &WriteOptions) -> Box<dyn Writer> {
        let decimals = options.precision.unwrap_or(XTC_DECIMALS);
        Box::new(Self { series: Series::default(), precision: 10f64.powi(decimals as i32) as f32 })
    }
}

impl Writer for XtcWriter {
    fn holds(&self) -> &'static [Data] {
        &[Data::Key("time")]
    }

    fn units(&self, _: &Frame) -> Units {
        Units::GROMACS
    }

    fn write(&mut self, frame: &Frame, out: &mut Vec<u8>) -> Result<()> {
        let Snapshot { frame, lattice, step, time } = self.series.next(frame, "XTC")?;
        let (atoms, is_large) = (frame.len() as i32, frame.len() > MOST_ATOMS_OF_1995);
        put_integers(out, &[if is_large { xtc::LARGE_MAGIC } else { xtc::MAGIC }, atoms, step]);
        put_numbers(out, &[time], 1.0, 4)?;
        put_numbers(out, lattice.as_flattened(), NM, 4)?;
        put_integers(out, &[atoms]);
        if frame.len() <= xtc::FEW {
            return put_numbers(out, frame.positions.as_flattened(), NM, 4);
        }
        let packed = packer::pack(&frame.positions, self.precision)?;
        out.extend(self.precision.to_be_bytes());
        put_integers(out, packed.bounds.as_flattened());
        put_integers(out, &[packed.step_bits as i32]);
        let len = packed.bytes.len();
        out.extend(&(len as u64).to_be_bytes()[if is_large { 0 } else { 4 }..]);
        out.extend(packed.bytes);
        out.extend(&[0; 3][..len.wrapping_neg() % 4]);
        Ok(())
    }
}

pub struct TrrWriter {
    series: Series,
    /// The bytes of a number.
    real: usize,
}

impl TrrWriter {
    pub fn create(options: &WriteOptions) -> Box<dyn Writer> {
        let real = if options.precision > Some(SINGLE_DECIMALS) { 8 } else { 4 };
        Box::new(Self { series: Series::default(), real })
    }
}

impl Writer for TrrWriter {
    fn holds(&self) -> &'static [Data] {
        &[Data::Velocities, Data::Forces, Data::Key("time"), Data::Key("lambda")]
    }

    fn units(&self, _: &Frame) -> Units {
        Units::GROMACS
    }

    fn write(&mut self, frame: &Frame, out: &mut Vec<u8>) -> Result<()> {
        let Snapshot { frame, lattice, step, time } = self.series.next(frame, "TRR")?;
        let block = i32::try_from(3 * self.real * frame.len()).map_err(|_| {
            Error::settings(format!("TRR cannot hold as many as {} atoms", frame.len()))
        })?;
        let blocks = [
            (Some(&frame.positions), NM),
            (frame.velocities.as_ref(), NM),
            (frame.forces.as_ref(), 1.0 / NM),
        ];
        out.extend(trr::SIGNATURE);
        // Of seven other blocks only the box is still in use.
        put_integers(out, &[0, 0, 9 * self.real as i32, 0, 0, 0, 0]);
        put_integers(out, &blocks.map(|(rows, _)| rows.map_or(0, |_| block)));
        put_integers(out, &[frame.len() as i32, step, 0]);
        put_numbers(out, &[time, frame.metadata.number("lambda").unwrap_or(0.0)], 1.0, self.real)?;
        put_numbers(out, lattice.as_flattened(), NM, self.real)?;
        for (rows, unit) in blocks {
            put_numbers(out, rows.map_or(&[], |rows| rows.as_flattened()), unit, self.real)?;
        }
        Ok(())
    }
}
