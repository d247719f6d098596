//! The nine lines that start a CON frame.

use std::cmp::Reverse;

use super::metadata::{self, ConMetadata, TEXT_KEY, VERSION_KEY};
use super::{AngleOrder, SECTIONS, Section, verbatim};
use crate::error::suggestion;
use crate::io::binary::Stop;
use crate::io::cells;
use crate::io::text::{Cursor, decode};
use crate::model::vector::scale;
use crate::model::{Frame, MAX_ATOMS, Matrix, Metadata, Vec3};
use crate::{Error, Result};

pub struct Header {
    /// A frame with the cell and the metadata, but no atoms.
    pub frame: Frame,
    /// The atoms of each type, and their masses.
    pub counts: Vec<usize>,
    pub masses: Vec<f64>,
    /// `None` if the frame does not list them.
    pub sections: Option<Vec<&'static Section>>,
    /// The file's unit of length in Å.
    pub length: f64,
    pub is_strict: bool,
    /// Whether the order of the angles is unknown and matters.
    pub has_doubtful_angles: bool,
}

/// All `count` values of a line.
fn values<'a, T>(
    mut line: Cursor<'a>,
    count: usize,
    what: &str,
    read: impl Fn(&mut Cursor<'a>, &str) -> Result<T>,
) -> Result<Vec<T>> {
    let values = (0..count).map(|_| read(&mut line, what)).collect::<Result<_>>()?;
    if line.end_line() {
        Ok(values)
    } else {
        Err(line.expected(&format!("no more than {count} for {what}")))
    }
}

fn triple(line: Cursor<'_>, what: &str) -> Result<Vec3> {
    values(line, 3, what, Cursor::finite).map(|all| [all[0], all[1], all[2]])
}

fn read_metadata(line: Cursor<'_>) -> Result<Metadata> {
    let text = line.rest().trim_ascii();
    if !text.starts_with(b"{") {
        return Ok(Metadata::from_iter([(VERSION_KEY.to_owned(), 1.into())]));
    }
    let checked =
        metadata::parse(&decode(text)).and_then(|all| metadata::check(&all).map(|()| all));
    checked.map_err(|cause| line.error(cause))
}

fn read_sections(metadata: &Metadata) -> Result<Option<Vec<&'static Section>>, String> {
    let Some(names) = metadata.get("sections").and_then(metadata::typed::<Vec<&str>>) else {
        return Ok(None);
    };
    let mut sections = Vec::new();
    for name in names {
        let section = SECTIONS.iter().find(|section| section.name == name).ok_or_else(|| {
            let known = SECTIONS.each_ref().map(|section| section.name);
            let (hint, list) = (suggestion(name, known), known.join(", "));
            format!("unknown section {name:?}{hint}: expected any of {list}")
        })?;
        if sections.contains(&section) {
            return Err(format!("the section {name:?} is listed twice"));
        }
        sections.push(section);
    }
    Ok(Some(sections))
}

impl Header {
    /// Reads the next header. Blank lines may lie before it, and its first two may be blank too,
    /// so it starts wherever the other seven make sense. `order` is that of the angles, if the
    /// caller has given it. A header that `is_verbatim` is noted as it stands and gives no cell.
    pub fn find(
        text: &mut Cursor<'_>,
        order: Option<AngleOrder>,
        is_verbatim: bool,
    ) -> Result<Self, Stop> {
        let (mut ahead, mut starts) = (*text, vec![*text]);
        while ahead.line().is_some_and(|line| line.rest().trim_ascii().is_empty()) {
            starts.push(ahead);
            starts.drain(..starts.len().saturating_sub(3));
        }
        let place = |stop: &Stop| match stop {
            Stop::Fault(Error::Format { location, .. }) => location.byte,
            _ => Some(u64::MAX),
        };
        let mut faults = Vec::new();
        for mut start in starts.into_iter().rev() {
            let begins_with_json = start.rest().starts_with(b"{");
            match Self::read(&mut start, order, is_verbatim) {
                Ok(header) => {
                    *text = start;
                    return Ok(header);
                }
                Err(stop) => faults.push((begins_with_json, stop)),
            }
        }
        // The likeliest start is the one that got furthest without taking JSON for a comment.
        let likeliest = faults.into_iter().min_by_key(|(json, stop)| (*json, Reverse(place(stop))));
        Err(likeliest.map_or(Stop::Short, |(_, stop)| stop))
    }

    fn read(
        text: &mut Cursor<'_>,
        order: Option<AngleOrder>,
        is_verbatim: bool,
    ) -> Result<Self, Stop> {
        let mut next = || text.line().ok_or(Stop::Short);
        let (comment, json) = (next()?, next()?);
        let mut frame = Frame { metadata: read_metadata(json)?, ..Frame::default() };
        let sections = read_sections(&frame.metadata).map_err(|cause| json.error(cause))?;
        let length = metadata::length_unit(&frame.metadata).map_err(|cause| json.error(cause))?;
        let is_strict = metadata::is_strict(&frame.metadata);
        let require = |sound: bool, line: Cursor<'_>, rule: &str| match sound || !is_strict {
            true => Ok(()),
            false => Err(line.error(format!("\"validate\": true requires {rule}"))),
        };

        let lengths_line = next()?;
        let lengths = triple(lengths_line, "the cell's lengths")?;
        require(lengths.iter().all(|&x| x > 0.0), lengths_line, "positive lengths")?;
        let line = next()?;
        let angles = triple(line, "the cell's angles")?;
        require(angles.iter().all(|&x| x > 0.0 && x < 180.0), line, "angles between 0 and 180")?;
        let free_text = [comment, next()?, next()?].map(|line| decode(line.rest()));
        let line = next()?;
        let types = values(line, 1, "the number of types", Cursor::count)?[0];
        require(types > 0, line, "at least one type")?;
        // A last frame without types may lack the two empty lines that would list them.
        let no_types = (types == 0).then(|| Cursor::new(b""));
        let mut next = || text.line().or(no_types).ok_or(Stop::Short);
        let line = next()?;
        let counts = values(line, types, "the atoms per type", Cursor::count)?;
        require(!counts.contains(&0), line, "positive counts")?;
        if counts.iter().fold(0usize, |sum, &count| sum.saturating_add(count)) > MAX_ATOMS {
            return Err(line.error(format!("a frame holds at most {MAX_ATOMS} atoms")).into());
        }
        let line = next()?;
        let masses = values(line, types, "the mass per type", Cursor::finite)?;
        require(masses.iter().all(|&mass| mass > 0.0), line, "positive masses")?;

        if is_verbatim {
            frame.metadata.insert(TEXT_KEY.into(), free_text.into_iter().collect());
            verbatim::note_header(&mut frame.metadata, &decode(json.rest()), lengths, angles);
            let (length, has_doubtful_angles) = (1.0, false);
            return Ok(Self {
                frame,
                counts,
                masses,
                sections,
                length,
                is_strict,
                has_doubtful_angles,
            });
        }
        let order = order.or_else(|| match frame.metadata.spec_version() {
            1 => AngleOrder::of_program(&free_text[0]),
            _ => Some(AngleOrder::AlphaFirst),
        });
        let has_doubtful_angles = order.is_none() && (angles[0] - angles[2]).abs() > 1e-4;
        let angles = order.map_or(angles, |order| order.arrange(angles));
        match frame.metadata.get("lattice_vectors").and_then(metadata::typed::<Matrix>) {
            Some(lattice) => cells::set_lattice(&mut frame, lattice),
            None => cells::set_parameters(&mut frame, lengths, angles, lengths_line.position())?,
        }
        if let Some(cell) = &mut frame.cell {
            let origin = frame.metadata.get("origin").and_then(metadata::typed).unwrap_or_default();
            cell.origin = scale(origin, length);
            cell.lattice = cell.lattice.map(|vector| scale(vector, length));
        }
        frame.declared_pbc =
            frame.metadata.get("pbc").and_then(metadata::typed).or(frame.declared_pbc);
        frame.timestep = frame.metadata.integer("step").and_then(|step| step.try_into().ok());
        if frame.timestep.is_some() {
            frame.metadata.shift_remove("step");
        }
        frame.metadata.insert(TEXT_KEY.into(), free_text.into_iter().collect());
        Ok(Self { frame, counts, masses, sections, length, is_strict, has_doubtful_angles })
    }

    pub fn atoms(&self) -> usize {
        self.counts.iter().sum()
    }
}
