//! Amber's ASCII restart (`rst7`, `inpcrd`): positions, perhaps velocities, perhaps a box.

use super::{VELOCITY_UNIT, put_array, scientific, starts_with_field};
use crate::io::chemistry::Nameless;
use crate::io::compose::{self, put};
use crate::io::con::ConMetadata;
use crate::io::fixed::{fields, finites};
use crate::io::table::vectors;
use crate::io::text::{Cursor, parse_int};
use crate::io::{Data, Extent, Format, Input, Reader, Writer, cells};
use crate::model::vector::scale;
use crate::model::{Frame, Units, Vec3};
use crate::{Error, Result};

pub static FORMAT: Format = Format {
    name: "amber-restart",
    title: "Amber ASCII restart",
    extensions: &["rst7", "rst", "restrt", "inpcrd", "crd"],
    text: true,
    recognizes: |head| {
        let mut lines = head.split(|&byte| byte == b'\n').skip(1);
        lines.next().and_then(|line| parse_int(Cursor::new(line).word()?)).is_some()
            && lines.next().is_some_and(|line| starts_with_field(line, FIELD))
    },
    open: |_, _| Ok(Some(Box::new(Restart))),
    create: Some(|_| Box::new(RestartWriter { written: false })),
};

/// The width and decimals of a number.
const FIELD: (usize, usize) = (12, 7);
const PER_LINE: usize = 6;

#[derive(Debug)]
struct Restart;

fn read_vectors(text: &mut Cursor<'_>, atoms: usize, what: &str) -> Result<Vec<Vec3>> {
    let lines = text.lines(atoms.div_ceil(2)).unwrap_or_else(|| text.split(usize::MAX));
    let values = fields(lines, FIELD.0).map(|field| field.finite(what));
    let values = values.collect::<Result<Vec<f64>>>()?;
    if values.len() != atoms.saturating_mul(3) {
        let message = format!("expected {what} for {atoms} atoms, found {} numbers", values.len());
        return Err(Error::at(text.position().saturating_sub(1), message));
    }
    Ok(vectors(values))
}

/// The lengths and angles on a line.
fn read_box(line: Cursor<'_>) -> Result<[Vec3; 2]> {
    let angles = match fields(line, FIELD.0).count() {
        3 => [90.0; 3],
        _ => finites(line, 3 * FIELD.0, FIELD.0, "the box")?,
    };
    Ok([finites(line, 0, FIELD.0, "the box")?, angles])
}

impl Reader for Restart {
    fn measure(&self, input: Input<'_>, _: usize) -> Result<Option<Extent>> {
        let mut text = Cursor::new(input.bytes);
        let Some(mut line) = text.line().and(text.line()).filter(|_| input.complete) else {
            return Ok(None);
        };
        let atoms = line.count("the number of atoms")?;
        let lines = text.lines(atoms.div_ceil(2));
        Ok(lines.map(|_| Extent { len: input.bytes.len(), atoms: Some(atoms) }))
    }

    fn parse(&self, bytes: &[u8], _: usize) -> Result<Frame> {
        let mut text = Cursor::new(bytes.trim_ascii_end());
        let title = text.expect_line("a title")?;
        let mut line = text.expect_line("the number of atoms")?;
        let atoms = line.count("the number of atoms")?;
        let mut frame = Nameless::default().frame(read_vectors(&mut text, atoms, "positions")?);
        compose::set_title(&mut frame, title.rest());
        frame.provenance.units = Units::AMBER;
        for key in ["time", "temperature"] {
            if !line.end_line() {
                frame.metadata.insert(key.into(), line.finite(key)?.into());
            }
        }
        // One more line is a box, unless its numbers can only be velocities.
        let is_box = |[lengths, angles]: [Vec3; 2]| {
            let sound = lengths.iter().all(|&length| length >= 0.0);
            sound && (angles.iter().all(|&angle| angle > 10.0) || lengths == [0.0; 3] && atoms > 2)
        };
        let mut ahead = text;
        let only_box = ahead.line().is_some_and(|line| {
            let three_velocities = atoms == 1 && fields(line, FIELD.0).count() == 3;
            ahead.is_empty() && !three_velocities && read_box(line).is_ok_and(is_box)
        });
        if !text.is_empty() && !only_box {
            let velocities = read_vectors(&mut text, atoms, "velocities")?;
            frame.velocities =
                Some(velocities.iter().map(|&velocity| scale(velocity, VELOCITY_UNIT)).collect());
        }
        if let Some(line) = text.line() {
            if !bytes.ends_with(b"\n") && fields(line, FIELD.0).count() < PER_LINE {
                return Err(line.error("expected six numbers for the box, or the end of its line"));
            }
            let [lengths, angles] = read_box(line)?;
            cells::set_parameters(&mut frame, lengths, angles, line.position())?;
        }
        if text.is_empty() { Ok(frame) } else { Err(text.expected("the end of the file")) }
    }
}

struct RestartWriter {
    written: bool,
}

impl Writer for RestartWriter {
    fn holds(&self) -> &'static [Data] {
        &[Data::Velocities, Data::Key("time"), Data::Key("temperature")]
    }

    fn write(&mut self, frame: &Frame, out: &mut Vec<u8>) -> Result<()> {
        compose::only_once(&mut self.written, "an Amber restart")?;
        let frame = cells::upright(frame)?;
        put!(out, "{}\n{:5}", compose::title(&frame), frame.len());
        let temperature = frame.metadata.number("temperature");
        let time = frame.metadata.number("time").or(temperature.map(|_| 0.0));
        time.iter()
            .chain(&temperature)
            .for_each(|value| put!(out, " {:>14}", scientific(*value, 7)));
        put!(out, "\n");
        put_array(out, frame.positions.as_flattened(), PER_LINE, FIELD)?;
        if let Some(velocities) = &frame.velocities {
            let values: Vec<f64> =
                velocities.iter().flatten().map(|velocity| velocity / VELOCITY_UNIT).collect();
            put_array(out, &values, PER_LINE, FIELD)?;
        }
        cells::periodic(&frame).map_or(Ok(()), |cell| {
            put_array(out, [cell.lengths(), cell.angles()].as_flattened(), PER_LINE, FIELD)
        })
    }
}
