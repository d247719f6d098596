//! Finding and parsing CON frames.

use std::sync::{Arc, Mutex, PoisonError};

use super::header::Header;
use super::rows::{Layout, Rows, Run, line_of, take_runs};
use super::{AngleOrder, COORDINATES, ConMetadata, SECTIONS, Section, angles};
use crate::io::binary::{Stop, so_far};
use crate::io::chemistry::spelt_element;
use crate::io::table::vectors;
use crate::io::text::{Cursor, decode, parse_float, quote};
use crate::io::{Extent, Input, OpenOptions, Reader, units};
use crate::model::units::{Quantity, Units};
use crate::model::{Column, Frame, Labels};
use crate::{Error, Result, memory, warning};

#[derive(Debug, Default)]
pub struct Con {
    /// The types of the last frame. The next usually has the same, and shares their columns.
    last: Mutex<Option<Types>>,
    /// What the caller says of the order of the angles, and of units that the file does not state.
    order: Option<AngleOrder>,
    units: Option<Units>,
    /// Whether the format is [`verbatim`](super::verbatim).
    is_verbatim: bool,
}

#[derive(Debug)]
struct Types {
    /// The symbol, count and mass of each block.
    blocks: Vec<(String, usize, f64)>,
    symbols: Arc<Labels>,
    masses: Arc<Vec<f64>>,
}

/// One section of a frame, with a block for each type.
struct Blocks<'a> {
    section: &'static Section,
    /// The lines with the symbol and the label of each block.
    heads: Vec<[Cursor<'a>; 2]>,
    runs: Vec<Run<'a>>,
}

fn trimmed(line: Cursor<'_>) -> &[u8] {
    line.rest().trim_ascii()
}

impl<'a> Blocks<'a> {
    fn take(
        text: &mut Cursor<'a>,
        section: &'static Section,
        counts: &[usize],
    ) -> Result<Self, Stop> {
        let mut blocks = Self { section, heads: vec![], runs: vec![] };
        for &count in counts {
            blocks.heads.push([text.line().ok_or(Stop::Short)?, text.line().ok_or(Stop::Short)?]);
            blocks.check_head(blocks.heads.len() - 1, false)?;
            blocks.runs.extend(take_runs(text, count).ok_or(Stop::Short)?);
        }
        Ok(blocks)
    }

    fn check_head(&self, block: usize, is_strict: bool) -> Result<()> {
        let [symbol, label] = self.heads[block];
        let wrong = |line: Cursor<'_>, expected: &str| {
            let rule = if is_strict { " (\"validate\" is true)" } else { "" };
            Err(line.error(format!("expected {expected}{rule}, found {}", quote(trimmed(line)))))
        };
        let is_element =
            || trimmed(symbol) == b"X" || spelt_element(&decode(trimmed(symbol))).is_some();
        if symbol.words().count() != 1 || is_strict && !is_element() {
            return wrong(symbol, &format!("the symbol of component {}", block + 1));
        }
        let exact = format!("{} of Component {}", self.section.label, block + 1);
        let fits = match labelled(label) {
            _ if is_strict => trimmed(label) == exact.as_bytes(),
            Some(section) => section == self.section,
            // Old files have free text above their coordinates.
            None => {
                *self.section == COORDINATES && label.words().filter_map(parse_float).count() < 3
            }
        };
        if fits { Ok(()) } else { wrong(label, &format!("{exact:?}")) }
    }

    fn parse(&self, header: &Header) -> Result<Rows> {
        let Header { frame, is_strict, length, .. } = header;
        if *is_strict {
            (0..self.heads.len()).try_for_each(|block| self.check_head(block, true))?;
        }
        let Section { name: what, width, .. } = *self.section;
        let is_legacy = frame.metadata.spec_version() == 1;
        let mut rows =
            Layout { what, width, is_legacy, is_strict: *is_strict }.parse(&self.runs)?;
        let negative = self.section.first_negative(&rows.values);
        if let Some(line) = negative.and_then(|row| line_of(&self.runs, row)) {
            return Err(line.error("spreads cannot be negative"));
        }
        let scale = self.section.scale(&frame.metadata, *length);
        if scale != 1.0 {
            rows.values.iter_mut().for_each(|value| *value *= scale);
        }
        Ok(rows)
    }

    /// Fails unless the symbols, masks and ids are those of the coordinates.
    fn check_against(&self, rows: &Rows, coordinates: &Self, theirs: &Rows) -> Result<()> {
        let mut symbols = self.heads.iter().zip(&coordinates.heads);
        let symbol = symbols.find(|(head, theirs)| trimmed(head[0]) != trimmed(theirs[0]));
        let differs =
            |&row: &usize| (rows.fixed[row], rows.ids[row]) != (theirs.fixed[row], theirs.ids[row]);
        let row = (0..rows.ids.len()).find(differs).and_then(|row| line_of(&self.runs, row));
        let fault =
            symbol.map(|(head, _)| (head[0], "symbol")).or(row.map(|row| (row, "mask and id")));
        fault.map_or(Ok(()), |(line, what)| {
            Err(line.error(format!(
                "\"validate\": true requires the same {what} in the {} as in the coordinates",
                self.section.name
            )))
        })
    }
}

/// The section that a label names, if it is not the coordinates.
fn labelled(mut label: Cursor<'_>) -> Option<&'static Section> {
    let word = label.word()?;
    SECTIONS.iter().find(|section| word.eq_ignore_ascii_case(section.label.as_bytes()))
}

/// The section that starts here, with its label. A next frame whose first line is empty starts
/// with a blank line too, but has its cell where a block has its label.
fn section_ahead<'a>(
    mut text: Cursor<'a>,
    symbol: &[u8],
    complete: bool,
) -> Result<Option<(&'static Section, Cursor<'a>)>, Stop> {
    let start = text.position();
    text.skip_blank_lines();
    let is_set_off = text.position() > start;
    let (first, label) = (text.line(), text.line());
    if text.is_empty() {
        let is_begun = |line| match label {
            Some(label) => {
                trimmed(line) == symbol && b"Velocities of Component 1".starts_with(trimmed(label))
            }
            None => symbol.starts_with(trimmed(line)),
        };
        if !complete || is_set_off && first.is_some_and(is_begun) {
            return Err(Stop::Short);
        }
    }
    let is_block = is_set_off && first.is_some_and(|line| line.words().count() == 1);
    let is_label = |label: &Cursor<'_>| is_block && label.words().nth(1) == Some(b"of");
    Ok(label.filter(is_label).and_then(|label| Some((labelled(label)?, label))))
}

/// The header and the sections of the frame that `text` starts with, the coordinates first.
fn outline<'a>(
    text: &mut Cursor<'a>,
    complete: bool,
    reader: &Con,
) -> Result<(Header, Vec<Blocks<'a>>), Stop> {
    let header = Header::find(text, reader.order, reader.is_verbatim)?;
    let mut all = vec![Blocks::take(text, &COORDINATES, &header.counts)?];
    let Some(symbol) = all[0].heads.first().map(|head| trimmed(head[0])) else {
        return Ok((header, all));
    };
    for &section in header.sections.iter().flatten() {
        if section_ahead(*text, symbol, complete)?.is_none() {
            let message =
                format!("\"sections\" lists {:?}, but its blocks are missing", section.name);
            let is_last = { *text }.lines(4).is_none();
            return Err(if is_last { Stop::Short } else { text.error(message).into() });
        }
        text.skip_blank_lines();
        all.push(Blocks::take(text, section, &header.counts)?);
    }
    while let Some((section, label)) = section_ahead(*text, symbol, complete)? {
        if header.sections.is_some() || section.name != "velocities" || all.len() > 1 {
            let message = format!("found {:?}, which \"sections\" does not list", section.name);
            return Err(label.error(message).into());
        }
        text.skip_blank_lines();
        all.push(Blocks::take(text, section, &header.counts)?);
    }
    Ok((header, all))
}

impl Con {
    pub fn new(options: &OpenOptions) -> Result<Self> {
        let order = AngleOrder::named(options.con_angles.as_deref())?;
        Ok(Self { order, units: units::chosen(options)?, ..Self::default() })
    }

    pub fn verbatim() -> Self {
        Self { is_verbatim: true, ..Self::default() }
    }

    fn set_types(&self, header: &Header, coordinates: &Blocks<'_>, frame: &mut Frame) {
        let symbols = coordinates.heads.iter().map(|head| decode(trimmed(head[0])).into_owned());
        let blocks = symbols.zip(header.counts.iter().zip(&header.masses));
        let blocks: Vec<_> =
            blocks.map(|(symbol, (&count, &mass))| (symbol, count, mass)).collect();
        let mut last = self.last.lock().unwrap_or_else(PoisonError::into_inner);
        last.take_if(|known| known.blocks != blocks);
        let types = last.get_or_insert_with(|| {
            let mut codes = memory::with_capacity(header.atoms());
            let mut masses = memory::with_capacity(header.atoms());
            for (code, &(_, count, mass)) in (0..).zip(&blocks) {
                codes.extend(std::iter::repeat_n(code, count));
                masses.extend(std::iter::repeat_n(mass, count));
            }
            let symbols = Labels::from_codes(codes, blocks.iter().map(|block| block.0.clone()));
            Types { blocks, symbols: symbols.into(), masses: masses.into() }
        });
        (frame.symbols, frame.masses) =
            (Arc::clone(&types.symbols), Some(Arc::clone(&types.masses)));
    }
}

/// Fails if the last row, which has no line end, seems to have lost its id or some digits of it.
fn check_last_id(blocks: &Blocks<'_>, ids: &[i64]) -> Result<()> {
    let [above @ .., last] = ids else { return Ok(()) };
    let [previous, line] =
        [ids.len().saturating_sub(2), above.len()].map(|row| line_of(&blocks.runs, row));
    let words = |line: Option<Cursor<'_>>| line.map_or(0, |line| line.words().count());
    let is_repeat = above.contains(last) && above.first() != above.last();
    match line.filter(|_| is_repeat || words(line) < words(previous)) {
        Some(line) => Err(Error::at(line.position(), "the last id is missing or not whole")),
        None => Ok(()),
    }
}

impl Reader for Con {
    fn measure(&self, input: Input<'_>, _: usize) -> Result<Option<Extent>> {
        let mut text = Cursor::new(input.bytes);
        let found = so_far(outline(&mut text, input.complete, self))?;
        Ok(found.map(|(header, _)| Extent { len: text.position(), atoms: Some(header.atoms()) }))
    }

    fn parse(&self, bytes: &[u8], _: usize) -> Result<Frame> {
        let (header, all) = outline(&mut Cursor::new(bytes), true, self)?;
        let parsed = all.iter().map(|blocks| blocks.parse(&header)).collect::<Result<Vec<_>>>()?;
        if header.is_strict {
            for (blocks, rows) in all.iter().zip(&parsed).skip(1) {
                blocks.check_against(rows, &all[0], &parsed[0])?;
            }
        }
        if !bytes.ends_with(b"\n") {
            check_last_id(&all[all.len() - 1], &parsed[all.len() - 1].ids)?;
        }
        let mut frame = header.frame.clone();
        self.set_types(&header, &all[0], &mut frame);
        for (Blocks { section, .. }, Rows { values, fixed, ids }) in all.iter().zip(parsed) {
            match section.name {
                "coordinates" => {
                    frame.positions = vectors(values);
                    (frame.fixed, frame.atom_ids) = (Some(fixed), Some(ids.into()));
                }
                "velocities" => frame.velocities = Some(vectors(values)),
                "forces" => frame.forces = Some(vectors(values)),
                name => {
                    let column = Column::Float { values, width: section.width };
                    frame.attributes.insert(name.into(), column.into());
                }
            }
        }
        if self.is_verbatim {
            return Ok(frame);
        }
        if header.has_doubtful_angles {
            warning::warn(angles::DOUBT);
        }
        let assumed = self.units.filter(|_| frame.metadata.spec_version() < 3);
        let assumed = assumed.unwrap_or_else(|| {
            Units::ASE.with(Quantity::Time, self.units.unwrap_or(Units::ASE)[Quantity::Time])
        });
        let labelled = units::labels::take(&mut frame.metadata, assumed, self.units);
        units::state(&mut frame, labelled);
        Ok(frame)
    }
}
