//! DCD, as CHARMM, NAMD, X-PLOR, OpenMM and LAMMPS write it: Fortran records of single-precision
//! numbers, one record for each axis.

use super::lammps::flat;
use crate::io::binary::{Binary, Stop, intended, so_far};
use crate::io::chemistry::Nameless;
use crate::io::{Extent, Format, Input, Reader, cells, compose, units};
use crate::model::{Frame, Units, Vec3};
use crate::{Error, Result, memory};

pub static FORMAT: Format = Format {
    name: "dcd",
    title: "DCD",
    extensions: &["dcd"],
    text: false,
    recognizes: |head| Records::of(head).is_some(),
    open: |input, context| {
        let reader = so_far(Dcd::open(input.bytes, units::chosen(context.options)?))?;
        Ok(reader.map(|reader| Box::new(reader) as _))
    },
    create: Some(super::dcd_writer::DcdWriter::create),
};

/// CHARMM's unit of time in ps.
pub(super) const AKMA: f64 = 0.048_888_21;
/// The title of a file whose steps are made up, since DCD can only give times as their multiples.
pub(super) const TITLE_WITHOUT_STEPS: &str =
    "Written by Percolith without steps, with the cell of NAMD (namdcell in cpptraj)";
/// The bytes of the first record, and of a cell.
const CONTROL: usize = 84;
const CELL: usize = 48;

/// How a file frames its records.
#[derive(Clone, Copy, Debug)]
struct Records {
    big_endian: bool,
    /// The bytes of the length that stands before and behind each.
    marker: usize,
}

impl Records {
    fn of(head: &[u8]) -> Option<Self> {
        let all = [false, true]
            .into_iter()
            .flat_map(|big_endian| [4, 8].map(|marker| Self { big_endian, marker }));
        all.into_iter().find(|records| {
            let mut data = Binary::new(head, records.big_endian);
            data.int(records.marker).ok() == Some(CONTROL as i64)
                && data.take(4).ok() == Some(b"CORD")
        })
    }

    /// The content of the next record, whose length may be known.
    fn next<'a>(
        &self,
        data: &mut Binary<'a>,
        len: Option<usize>,
        what: &str,
    ) -> Result<&'a [u8], Stop> {
        let marker = |data: &mut Binary<'_>, len: Option<usize>| {
            let (place, found) = (data.position(), data.count(self.marker, what)?);
            len.filter(|&len| len != found).map_or(Ok(found), |len| {
                let message = format!("expected a record of {len} bytes for {what}, found {found}");
                Err(Stop::from(Error::at(place, message)))
            })
        };
        let len = marker(data, len)?;
        let content = data.take(len)?;
        marker(data, Some(len)).map(|_| content)
    }

    fn data<'a>(&self, bytes: &'a [u8]) -> Binary<'a> {
        Binary::new(bytes, self.big_endian)
    }
}

/// The programs whose files differ from CHARMM's, as their titles name them.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Program {
    /// Its numbers are in the units of its run, which the file does not name.
    Lammps,
    /// It gives cosines under the version number of a matrix.
    Cpptraj,
    /// VMD, and others that use its plugin, give the time step 1 whatever it was.
    Vmd,
    Other,
}

impl Program {
    fn of(title: &[u8]) -> Self {
        let title = title.to_ascii_lowercase();
        let marks = [
            ("written by lammps", Self::Lammps),
            ("cpptraj", Self::Cpptraj),
            ("created by dcd plugin", Self::Vmd),
        ];
        let found = marks.into_iter().find(|(mark, _)| title.starts_with(mark.as_bytes()));
        found.map_or(Self::Other, |(_, program)| program)
    }
}

#[derive(Debug)]
struct Dcd {
    records: Records,
    header_len: usize,
    title: Vec<u8>,
    atoms: usize,
    has_cell: bool,
    /// CHARMM's version, which most other programs give as 24.
    version: i32,
    program: Program,
    /// 3, or 4 in CHARMM's four-dimensional runs.
    axes: usize,
    first_step: i64,
    steps_between: i64,
    /// In the unit of time of `units`; `None` if the file does not tell.
    time_step: Option<f64>,
    units: Units,
    /// If some atoms are fixed, only the first frame has them: its positions, and the free atoms.
    fixed: Option<(Vec<Vec3>, Vec<usize>)>,
    nameless: Nameless,
}

impl Dcd {
    fn open(bytes: &[u8], chosen: Option<Units>) -> Result<Self, Stop> {
        Binary::new(bytes, true).take(12)?;
        let records = Records::of(bytes).ok_or_else(|| {
            Error::at(0, "expected a record of 84 bytes that starts with \"CORD\"")
        })?;
        let mut data = records.data(bytes);
        let control = &records.next(&mut data, Some(CONTROL), "the header")?[4..];
        let numbers: [i32; 20] = records.data(control).array(Binary::i32)?;
        // X-PLOR states no version, has no flags, and gives its time step in double precision.
        let is_charmm = numbers[19] != 0;
        let time_step = records.data(&control[36..]).real(if is_charmm { 4 } else { 8 })?;
        let title = records.next(&mut data, None, "the title")?.get(4..).unwrap_or_default();
        let title =
            title[..title.len().min(80)].split(|&byte| byte == 0).next().unwrap_or_default();
        let place = data.position();
        let count = records.next(&mut data, Some(4), "the number of atoms")?;
        let (atoms, fixed) = (records.data(count).i32()?, numbers[8]);
        if !(0..=atoms).contains(&fixed) {
            return Err(
                Error::at(place, format!("{fixed} of {atoms} atoms cannot be fixed")).into()
            );
        }
        let program = Program::of(title);
        let (time_step, units) = match program {
            Program::Lammps if is_charmm => {
                (chosen.map(|_| intended(time_step as f32)), chosen.unwrap_or(Units::UNKNOWN))
            }
            Program::Vmd if time_step == 1.0 => (None, Units::AMBER),
            _ => (Some(time_step * AKMA), Units::AMBER),
        };
        let mut dcd = Self {
            records,
            header_len: data.position(),
            title: title.into(),
            atoms: atoms as usize,
            has_cell: is_charmm && numbers[10] != 0,
            version: numbers[19],
            program,
            axes: 3 + usize::from(is_charmm && numbers[11] != 0),
            first_step: numbers[1].into(),
            steps_between: numbers[2].into(),
            time_step: time_step.filter(|&step| step != 0.0),
            units,
            fixed: None,
            nameless: Nameless::default(),
        };
        if fixed > 0 {
            let (place, count) = (data.position(), (atoms - fixed) as usize);
            let mut list =
                records.data(records.next(&mut data, Some(4 * count), "the free atoms")?);
            let free = (0..count).map(|_| match list.i32()? {
                atom if (1..=atoms).contains(&atom) => Ok(atom as usize - 1),
                other => {
                    Err(Error::at(place, format!("free atom {other} is not among the {atoms}"))
                        .into())
                }
            });
            let free = free.collect::<Result<_, Stop>>()?;
            dcd.header_len = data.position();
            dcd.fixed = Some((dcd.read(&mut data, 0)?.positions, free));
        }
        Ok(dcd)
    }

    /// The atoms that a frame has positions for.
    fn stored(&self, frame: usize) -> usize {
        self.fixed.as_ref().filter(|_| frame > 0).map_or(self.atoms, |(_, free)| free.len())
    }

    fn read(&self, data: &mut Binary<'_>, number: usize) -> Result<Frame, Stop> {
        let (records, place) = (self.records, data.position());
        let cell = self.has_cell.then(|| records.next(data, Some(CELL), "the cell")).transpose()?;
        let len = Some(4 * self.stored(number));
        let [x, y, z] =
            data.array(|data| Ok(records.next(data, len, "positions")?.as_chunks().0))?;
        let read = |bytes: &[u8; 4]| {
            f64::from(if records.big_endian {
                f32::from_be_bytes(*bytes)
            } else {
                f32::from_le_bytes(*bytes)
            })
        };
        let stored = x.iter().zip(y).zip(z).map(|((x, y), z)| [x, y, z].map(read));
        let mut frame = self.nameless.frame(match &self.fixed {
            Some((first, free)) if number > 0 => {
                let mut positions = first.clone();
                free.iter().zip(stored).for_each(|(&atom, position)| positions[atom] = position);
                positions
            }
            _ => memory::collect(stored),
        });
        if let Some(cell) = cell {
            self.set_cell(&mut frame, records.data(cell).array(|data| data.real(8))?, place)?;
        }
        Ok(frame)
    }

    /// The six numbers are lengths with angles, lengths with cosines, or half of a symmetric matrix.
    fn set_cell(&self, frame: &mut Frame, numbers: [f64; 6], place: usize) -> Result<()> {
        // Before version 22 the lengths come first, which cpptraj follows for an upright cell.
        if let (1..22, [a, b, c, alpha, beta, gamma]) = (self.version, numbers) {
            return cells::set_parameters(frame, [a, b, c], [alpha, beta, gamma], place);
        }
        let [a, gamma, b, beta, alpha, c] = numbers;
        let angles = [alpha, beta, gamma];
        let are_cosines = angles.iter().all(|x| x.abs() <= 1.0);
        // Some programs give degrees under any version number; no likely matrix looks like those.
        let are_degrees = !are_cosines && angles.iter().all(|&x| (30.0..=150.0).contains(&x));
        let is_matrix = self.version > 25 && !(self.program == Program::Cpptraj && are_cosines);
        if is_matrix && !are_degrees || !are_cosines && angles.iter().any(|&x| x <= 0.0) {
            cells::set_lattice(frame, [[a, gamma, beta], [gamma, b, alpha], [beta, alpha, c]]);
            return Ok(());
        }
        let in_degrees = |x: f64| if x.abs() < 1e-12 { 90.0 } else { x.acos().to_degrees() };
        let angles = if are_cosines { angles.map(in_degrees) } else { angles };
        cells::set_parameters(frame, [a, b, c], angles, place)
    }
}

impl Reader for Dcd {
    fn header_len(&self) -> usize {
        self.header_len
    }

    /// The header's count of frames is often wrong, so only the bytes count.
    fn measure(&self, _: Input<'_>, frame: usize) -> Result<Option<Extent>> {
        let markers = 2 * self.records.marker;
        let cell = if self.has_cell { CELL + markers } else { 0 };
        let len = cell + self.axes * (4 * self.stored(frame) + markers);
        Ok(Some(Extent { len, atoms: Some(self.atoms) }))
    }

    fn parse(&self, bytes: &[u8], number: usize) -> Result<Frame> {
        let mut frame = self.read(&mut self.records.data(bytes), number)?;
        frame.fixed = self.fixed.as_ref().map(|(_, free)| {
            let mut fixed = vec![[true; 3]; self.atoms];
            free.iter().for_each(|&atom| fixed[atom] = [false; 3]);
            fixed
        });
        compose::set_title(&mut frame, &self.title);
        let step = self.first_step.wrapping_add(self.steps_between.wrapping_mul(number as i64));
        frame.timestep = (!self.title.starts_with(TITLE_WITHOUT_STEPS.as_bytes())).then_some(step);
        if let Some(time_step) = self.time_step {
            frame.metadata.insert("time".into(), (step as f64 * time_step).into());
        }
        if self.program == Program::Lammps {
            flat::settle(&mut frame, true);
        }
        units::state(&mut frame, self.units);
        frame.provenance.single_precision = true;
        Ok(frame)
    }
}
