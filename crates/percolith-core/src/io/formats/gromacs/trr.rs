//! TRR: positions, velocities and forces in single or double precision.

use super::NM;
use crate::io::binary::{Binary, Stop, intended, so_far};
use crate::io::chemistry::Nameless;
use crate::io::{Extent, Format, Input, Reader, cells};
use crate::model::{Frame, Units};
use crate::{Error, Result};

pub static FORMAT: Format = Format {
    name: "trr",
    title: "TRR",
    extensions: &["trr"],
    text: false,
    recognizes: |head| head.starts_with(SIGNATURE),
    open: |_, _| Ok(Some(Box::<Trr>::default())),
    create: Some(super::writers::TrrWriter::create),
};

/// The magic number 1993, and the name of the format behind its two lengths.
pub(super) const SIGNATURE: &[u8] = b"\0\0\x07\xc9\0\0\0\x0d\0\0\0\x0cGMX_trn_file";

#[derive(Debug, Default)]
struct Trr(Nameless);

struct Header {
    atoms: usize,
    step: i32,
    time: f64,
    lambda: f64,
    /// The bytes of a number.
    real: usize,
    /// The bytes of the box, virial, pressure, positions, velocities and forces; 0 if absent.
    sizes: [usize; 6],
}

fn number(data: &mut Binary<'_>, size: usize) -> Result<f64, Stop> {
    if size == 4 { data.f32().map(intended) } else { data.real(size) }
}

fn header(data: &mut Binary<'_>) -> Result<Header, Stop> {
    if data.take(SIGNATURE.len())? != SIGNATURE {
        return Err(Error::at(0, "expected TRR's magic number 1993 and \"GMX_trn_file\"").into());
    }
    let place = data.position();
    let [_, _, cell, virial, pressure, _, _, positions, velocities, forces, atoms] =
        data.array(|data| data.count(4, "a size"))?;
    let [step, _] = data.array(Binary::i32)?;
    let sizes = [cell, virial, pressure, positions, velocities, forces];
    let vectors = [3, 3, 3, atoms, atoms, atoms];
    let fits = |real: &usize| (0..6).all(|k| sizes[k] == 0 || sizes[k] == 3 * real * vectors[k]);
    let real = [4, 8].into_iter().find(fits).ok_or_else(|| {
        Error::at(place, format!("blocks of {sizes:?} bytes fit {atoms} atoms in no precision"))
    })?;
    Ok(Header { atoms, step, time: number(data, real)?, lambda: number(data, real)?, real, sizes })
}

impl Reader for Trr {
    fn measure(&self, input: Input<'_>, _: usize) -> Result<Option<Extent>> {
        let mut data = Binary::new(input.bytes, true);
        Ok(so_far(header(&mut data))?.map(|Header { atoms, sizes, .. }| Extent {
            len: data.position() + sizes.iter().sum::<usize>(),
            // Velocities and forces may be saved at steps at which positions are not.
            atoms: (sizes[3] > 0).then_some(atoms),
        }))
    }

    fn timestep(&self, bytes: &[u8]) -> Option<i64> {
        header(&mut Binary::new(bytes, true)).ok().map(|header| header.step.into())
    }

    fn parse(&self, bytes: &[u8], _: usize) -> Result<Frame> {
        let mut data = Binary::new(bytes, true);
        let Header { atoms, step, time, lambda, real, sizes } = header(&mut data)?;
        let [cell, virial, pressure, _, velocities, forces] = sizes;
        let lattice = match cell {
            0 => Default::default(),
            _ => data.array(|data| data.array(|data| Ok(number(data, real)? * NM)))?,
        };
        data.take(virial + pressure)?;
        let mut frame = self.0.frame(data.vectors(atoms, real, NM)?);
        frame.velocities = (velocities > 0).then(|| data.vectors(atoms, real, NM)).transpose()?;
        frame.forces = (forces > 0).then(|| data.vectors(atoms, real, 1.0 / NM)).transpose()?;
        cells::set_lattice(&mut frame, lattice);
        frame.timestep = Some(step.into());
        frame.metadata.insert("time".into(), time.into());
        frame.metadata.extend((lambda != 0.0).then(|| ("lambda".to_owned(), lambda.into())));
        frame.provenance.units = Units::GROMACS;
        frame.provenance.single_precision = real == 4;
        Ok(frame)
    }
}
