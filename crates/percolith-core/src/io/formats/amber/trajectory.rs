//! Amber's ASCII trajectory (`mdcrd`): bare numbers, whose count only a topology can tell.

use super::{put_array, starts_with_field};
use crate::io::binary::{Stop, so_far};
use crate::io::chemistry::Nameless;
use crate::io::compose::{self, put};
use crate::io::fixed::{fields, finites};
use crate::io::table::vectors;
use crate::io::text::{Cursor, parse_float};
use crate::io::{Context, Data, Extent, Format, Input, Reader, Writer, cells};
use crate::model::{Frame, Vec3};
use crate::{Error, Result};

pub static FORMAT: Format = Format {
    name: "amber-trajectory",
    title: "Amber ASCII trajectory",
    extensions: &["mdcrd", "crd", "trj", "x"],
    text: true,
    recognizes: |head| {
        let mut lines = head.split(|&byte| byte == b'\n').skip(1).filter(|line| !is_replica(line));
        lines.next().is_some_and(|line| {
            [0, 8, 16].iter().all(|&k| starts_with_field(line.get(k..).unwrap_or_default(), FIELD))
        })
    },
    open: |input, context| Ok(so_far(open(input, context))?.map(|reader| Box::new(reader) as _)),
    create: Some(|_| Box::<MdcrdWriter>::default()),
};

/// The width and decimals of a number.
const FIELD: (usize, usize) = (8, 3);
const PER_LINE: usize = 10;

#[derive(Debug)]
struct Mdcrd {
    title: Vec<u8>,
    atoms: usize,
    has_box: bool,
    /// The angles of a box whose line has only lengths; `None` if the first states its own.
    angles: Option<Vec3>,
    nameless: Nameless,
}

/// Whether this is the line that replica exchange puts above each frame.
fn is_replica(line: &[u8]) -> bool {
    ["REMD", "HREMD", "RXSGLD"].iter().any(|mark| line.starts_with(mark.as_bytes()))
}

fn open(input: Input<'_>, context: Context<'_>) -> Result<Mdcrd, Stop> {
    let topology = context.topology.filter(|topology| !topology.is_empty()).ok_or_else(|| {
        Error::format("an Amber ASCII trajectory does not state its atoms: give it a topology")
    })?;
    let mut text = Cursor::new(input.bytes);
    let title = text.expect_line("a title").map(|_| input.bytes[..text.position()].to_vec())?;
    let mut reader = Mdcrd {
        title,
        atoms: topology.len(),
        has_box: false,
        angles: Some(topology.cell.map_or([90.0; 3], |cell| cell.angles())),
        nameless: Nameless::default(),
    };
    let first = reader.measure(Input { bytes: text.rest(), ..input }, 0);
    let first =
        first.map_err(|error| error.located(|at| at.byte = Some(text.position() as u64)))?;
    text.split(first.map_or(usize::MAX, |extent| extent.len));
    let next = text.line();
    if text.is_empty() && !input.complete {
        return Err(Stop::Short);
    }
    // A box has three or six numbers, and the first line of a frame has more, unless it has only
    // one or two atoms. A line that breaks off could be either.
    let broken = text.is_empty() && !input.bytes.ends_with(b"\n");
    reader.has_box = match next.filter(|line| !is_replica(line.rest())) {
        Some(line) => match fields(line, FIELD.0).count() {
            count if broken && count <= 6 || count == 3 * reader.atoms => topology.cell.is_some(),
            count => count == 3 || count == 6,
        },
        None => false,
    };
    reader.angles.take_if(|_| next.is_some_and(|line| fields(line, FIELD.0).count() == 6));
    Ok(reader)
}

impl Mdcrd {
    fn lines(&self) -> usize {
        (3 * self.atoms).div_ceil(PER_LINE)
    }
}

impl Reader for Mdcrd {
    fn header_len(&self) -> usize {
        self.title.len()
    }

    fn measure(&self, input: Input<'_>, _: usize) -> Result<Option<Extent>> {
        let mut text = Cursor::new(input.bytes);
        text.skip_blank_lines();
        let extra = usize::from(is_replica(text.rest())) + usize::from(self.has_box);
        let lines = text.lines(self.lines() + extra);
        Ok(lines.map(|_| Extent { len: text.position(), atoms: Some(self.atoms) }))
    }

    fn parse(&self, bytes: &[u8], _: usize) -> Result<Frame> {
        let mut text = Cursor::new(bytes);
        text.skip_blank_lines();
        let replica = if is_replica(text.rest()) { text.line() } else { None };
        let mut values = Vec::with_capacity((3 * self.atoms).min(bytes.len() / FIELD.0));
        for _ in 0..self.lines() {
            let line = text.expect_line("positions")?;
            let wanted = PER_LINE.min(3 * self.atoms - values.len());
            let found = line.rest().trim_ascii_end().len().div_ceil(FIELD.0);
            if found != wanted {
                return Err(line.error(format!(
                    "expected {wanted} numbers of 8 columns on this line, found {found}: \
                     does the file have the topology's {} atoms?",
                    self.atoms
                )));
            }
            for field in fields(line, FIELD.0) {
                values.push(field.finite("a position")?);
            }
        }
        let mut frame = self.nameless.frame(vectors(values));
        compose::set_title(&mut frame, &self.title);
        if let Some(line) = replica.filter(|line| !line.rest().starts_with(b"HREMD")) {
            let temperature =
                line.words().nth(4).and_then(parse_float).filter(|kelvin| kelvin.is_finite());
            let temperature = temperature.ok_or_else(|| {
                line.error("expected a replica, an exchange, a step and a temperature")
            })?;
            frame.metadata.insert("temperature".into(), temperature.into());
        }
        if self.has_box {
            let line = text.expect_line("the box")?;
            let angles = match (fields(line, FIELD.0).count(), self.angles) {
                (0..=3, Some(angles)) => angles,
                (0..=6, _) => finites(line, 3 * FIELD.0, FIELD.0, "the box")?,
                (count, _) => {
                    return Err(line.error(format!("expected a box, found {count} numbers")));
                }
            };
            let lengths = finites(line, 0, FIELD.0, "the box")?;
            cells::set_parameters(&mut frame, lengths, angles, line.position())?;
        }
        Ok(frame)
    }
}

#[derive(Default)]
struct MdcrdWriter {
    shape: Option<String>,
}

impl Writer for MdcrdWriter {
    fn holds(&self) -> &'static [Data] {
        &[]
    }

    fn write(&mut self, frame: &Frame, out: &mut Vec<u8>) -> Result<()> {
        let frame = cells::upright(frame)?;
        let cell = cells::periodic(&frame);
        if self.shape.is_none() {
            put!(out, "{}\n", compose::title(&frame));
        }
        let shape = format!("{} atoms and {} cell", frame.len(), cell.map_or("no", |_| "a"));
        compose::unchanged(&mut self.shape, shape, "an Amber trajectory")?;
        put_array(out, frame.positions.as_flattened(), PER_LINE, FIELD)?;
        let Some(cell) = cell else { return Ok(()) };
        let count =
            if cell.angles().iter().all(|angle| (angle - 90.0).abs() < 5e-4) { 3 } else { 6 };
        put_array(out, &[cell.lengths(), cell.angles()].as_flattened()[..count], PER_LINE, FIELD)
    }
}
