//! TPR, the run input of GROMACS: a topology with the coordinates that the run starts from.
//!
//! ```text
//! header | box | thermostats | topology | positions | velocities | periodicity | settings
//! ```
//!
//! Nothing states where a part starts, so all before the settings has to be walked through.

mod interactions;
mod stream;
mod system;

use self::stream::Stream;
use self::system::System;
use super::NM;
use crate::io::binary::{Binary, Stop, so_far};
use crate::io::{Extent, Format, Input, Reader, cells, compose};
use crate::model::{Frame, Matrix, Units};
use crate::{Error, Result, warning};

pub static FORMAT: Format = Format {
    name: "tpr",
    title: "TPR",
    extensions: &["tpr"],
    text: false,
    recognizes: |head| head.starts_with(&[0; 3]) && head.get(8..15) == Some(b"VERSION"),
    open: |_, _| Ok(Some(Box::new(Tpr))),
    create: None,
};

/// The versions of the format at which something changed that matters here.
mod version {
    /// GROMACS 5.0.
    pub const OLDEST: i32 = 100;
    pub const INTERMOLECULAR_BONDS: i32 = 103;
    pub const NO_IMPLICIT_SOLVENT: i32 = 113;
    pub const DENSITY_FITTING: i32 = 117;
    pub const SITE_AT_DISTANCE: i32 = 118;
    /// The header states the size of the body, whose values are not padded to four bytes.
    pub const COMPACT_BODY: i32 = 119;
    pub const EXCLUSION_GROUP: i32 = 120;
    pub const SITE_ON_ATOM: i32 = 121;
    pub const SHORTER_THOLE: i32 = 127;
    pub const NO_ATOM_TYPES: i32 = 128;
    pub const PERTURBED_RESTRICTED_ANGLES: i32 = 134;
    pub const NEURAL_POTENTIAL: i32 = 137;
    /// GROMACS 2026.
    pub const NEWEST: i32 = 138;
}

#[derive(Debug)]
struct Tpr;

struct Header {
    atoms: usize,
    thermostats: usize,
    has_settings: bool,
    has_velocities: bool,
    has_forces: bool,
    has_box: bool,
}

/// The parts of a file. Nothing in it has been repeated for each molecule yet.
struct Contents<'a> {
    atoms: usize,
    /// The bytes of a number.
    real: usize,
    lattice: Matrix,
    system: System<'a>,
    positions: &'a [u8],
    velocities: Option<&'a [u8]>,
    /// GROMACS's number for its setting `pbc`.
    periodicity: Option<i32>,
}

fn check_version(found: i32, program: &[u8], place: usize) -> Result<()> {
    let advice = match found {
        version::OLDEST..=version::NEWEST => return Ok(()),
        ..version::OLDEST => "write it again with a later GROMACS (gmx convert-tpr)",
        _ => "update Percolith, or use a GRO file (gmx editconf -f run.tpr -o run.gro)",
    };
    let program = program.strip_prefix(b"VERSION").unwrap_or(program).trim_ascii();
    let message = format!(
        "this TPR has version {found} (GROMACS {}), and only versions {} to {} (GROMACS 5.0 to \
         2026) can be read: {advice}",
        program[..program.len().min(40)].escape_ascii(),
        version::OLDEST,
        version::NEWEST,
    );
    Err(Error::at(place, message))
}

/// Reads the header, and gives the stream of the body.
fn header(bytes: &[u8]) -> Result<(Header, Stream<'_>), Stop> {
    let mut stream = Stream::new(bytes);
    stream.data.clone().take(15)?;
    if !(FORMAT.recognizes)(bytes) {
        return Err(Error::at(0, "expected a TPR file, which starts with \"VERSION\"").into());
    }
    let program = stream.text()?;
    let (place, real) = (stream.position(), stream.count("the precision")?);
    if real != 4 && real != 8 {
        return Err(Error::at(place, format!("expected the precision 4 or 8, found {real}")).into());
    }
    (stream.real, stream.version) = (real, stream.data.i32()?);
    check_version(stream.version, program, place + 4)?;
    let (_generation, _branch) = (stream.data.i32()?, stream.text()?);
    let (atoms, thermostats) = (stream.count("the atoms")?, stream.count("the thermostats")?);
    let _lambda = (stream.data.i32()?, stream.number()?);
    let place = stream.position();
    let [has_settings, has_topology, has_positions, has_velocities, has_forces, has_box] =
        stream.data.array(Binary::i32)?.map(|flag| flag != 0);
    if !(has_topology && has_positions) {
        return Err(Error::at(place, "expected a TPR with a topology and positions").into());
    }
    if stream.version >= version::COMPACT_BODY {
        let len = stream.data.count(8, "the bytes of the body")?;
        if len.checked_mul(4) == Some(bytes.len() - stream.position()) {
            let message = "this TPR is from a beta of GROMACS 2020, whose layout no release \
                reads: make it again with gmx grompp";
            return Err(Error::at(stream.position(), message).into());
        }
        stream.data.clone().take(len)?;
        stream.is_compact = true;
    }
    Ok((Header { atoms, thermostats, has_settings, has_velocities, has_forces, has_box }, stream))
}

fn contents(bytes: &[u8]) -> Result<Contents<'_>, Stop> {
    let (header, mut stream) = header(bytes)?;
    let (atoms, real, mut lattice) = (header.atoms, stream.real, Matrix::default());
    if header.has_box {
        for value in lattice.as_flattened_mut() {
            *value = stream.number()? * NM;
        }
        // The shape of the box and its velocity.
        stream.skip(18, real)?;
    }
    stream.skip(header.thermostats, real)?;
    let system = System::read(&mut stream, atoms)?;
    let mut vectors = || stream.skip(atoms, 3 * real);
    let positions = vectors()?;
    let velocities = header.has_velocities.then(&mut vectors).transpose()?;
    header.has_forces.then(vectors).transpose()?;
    let place = stream.position();
    let periodicity = header.has_settings.then(|| stream.data.i32()).transpose()?;
    if let Some(other) = periodicity.filter(|kind| !(0..=3).contains(kind)) {
        let message = format!("expected a kind of periodicity from 0 to 3, found {other}");
        return Err(Error::at(place, message).into());
    }
    Ok(Contents { atoms, real, lattice, system, positions, velocities, periodicity })
}

impl Reader for Tpr {
    fn measure(&self, input: Input<'_>, _: usize) -> Result<Option<Extent>> {
        let found = if input.complete { so_far(contents(input.bytes))? } else { None };
        Ok(found.map(|found| Extent { len: input.bytes.len(), atoms: Some(found.atoms) }))
    }

    fn parse(&self, bytes: &[u8], _: usize) -> Result<Frame> {
        let Contents { atoms, real, lattice, system, positions, velocities, periodicity } =
            contents(bytes)?;
        let vectors = |bytes| Binary::new(bytes, true).vectors(atoms, real, NM);
        let mut frame = system.roster().into_frame(vectors(positions)?);
        frame.velocities = velocities.map(vectors).transpose()?;
        cells::set_lattice(&mut frame, lattice);
        match periodicity {
            Some(1) => frame.declared_pbc = Some([false; 3]),
            Some(2) => frame.declared_pbc = Some([true, true, false]),
            Some(3) => warning::warn(
                "the TPR has pbc = screw, which turns the images along x; they are taken as not \
                 turned, so leave that axis open (walls=, --walls)",
            ),
            _ => {}
        }
        compose::set_title(&mut frame, system.title);
        frame.provenance.units = Units::GROMACS;
        frame.provenance.single_precision = real == 4;
        Ok(frame)
    }
}
