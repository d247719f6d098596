//! CHARMM's card coordinates: a title, a count, and a row of fixed columns for each atom.

use std::ops::Range;

use crate::Result;
use crate::io::chemistry::{ResidueKey, Roster};
use crate::io::fixed::{Field, finites};
use crate::io::text::{Cursor, decode, parse_int};
use crate::io::{Extent, Format, Input, Reader, compose};
use crate::model::{Frame, Vec3};

pub static FORMAT: Format = Format {
    name: "charmm-card",
    title: "CHARMM card coordinates",
    extensions: &["cor", "crd"],
    text: true,
    recognizes: |head| {
        let mut text = Cursor::new(head);
        head.starts_with(b"*")
            && header(&mut text).is_ok_and(|header| header.is_some())
            && text.line().is_some_and(|line| {
                row(line).is_ok_and(|row| row.name.iter().any(u8::is_ascii_alphabetic))
            })
    },
    open: |_, _| Ok(Some(Box::new(Card))),
    create: Some(|_| Box::<super::charmm_card_writer::CardWriter>::default()),
};

#[derive(Debug)]
struct Card;

/// Where a row has its fields.
struct Layout {
    residue: Range<usize>,
    residue_name: Range<usize>,
    name: Range<usize>,
    /// The columns of x, which those of y and z follow.
    x: Range<usize>,
    segment: Range<usize>,
    label: Range<usize>,
}

const STANDARD: Layout = Layout {
    residue: 5..10,
    residue_name: 11..15,
    name: 16..20,
    x: 20..30,
    segment: 51..55,
    label: 56..60,
};
const EXTENDED: Layout = Layout {
    residue: 10..20,
    residue_name: 22..30,
    name: 32..40,
    x: 40..60,
    segment: 102..110,
    label: 112..120,
};

struct Row<'a> {
    /// The residue's place in the whole system.
    residue: i64,
    residue_name: &'a [u8],
    name: &'a [u8],
    position: Vec3,
    segment: &'a [u8],
    /// The residue's number in its segment, perhaps with an insertion code.
    label: &'a [u8],
}

/// The first line of the title, and the number of atoms. `None` if the text ends first.
fn header<'a>(text: &mut Cursor<'a>) -> Result<Option<(&'a [u8], usize)>> {
    let mut title = None;
    loop {
        text.skip_blank_lines();
        let Some(mut line) = text.line() else { return Ok(None) };
        match line.rest().strip_prefix(b"*") {
            Some(words) => title = title.or(Some(words)),
            None => {
                return Ok(Some((title.unwrap_or_default(), line.count("the number of atoms")?)));
            }
        }
    }
}

/// A row by its words if it has all ten, else by its columns, in which fields may touch or be blank.
fn row(line: Cursor<'_>) -> Result<Row<'_>> {
    let by_words = |mut line: Cursor<'_>| {
        let residue = line.word().and_then(|_| parse_int(line.word()?))?;
        line.word().and(line.word())?;
        Some((residue, line.finites("a position").ok()?))
    };
    let words: Vec<&[u8]> = line.words().take(11).collect();
    if let (&[_, _, residue_name, name, _, _, _, segment, label, _], Some((residue, position))) =
        (&words[..], by_words(line))
    {
        return Ok(Row { residue, residue_name, name, position, segment, label });
    }
    let layout = if line.rest().trim_ascii_end().len() >= 100 { EXTENDED } else { STANDARD };
    let bytes = |columns| Field::new(line, columns).bytes();
    Ok(Row {
        residue: Field::new(line, layout.residue).int("the residue")?,
        residue_name: bytes(layout.residue_name),
        name: bytes(layout.name),
        position: finites(line, layout.x.start, layout.x.len(), "a position")?,
        segment: bytes(layout.segment),
        label: bytes(layout.label),
    })
}

/// The rows behind a header. A count of 0 stands for all that the file has.
fn rows<'a>(text: &mut Cursor<'a>, stated: usize) -> Option<(Cursor<'a>, usize)> {
    let all = || text.rest().trim_ascii_end().split_inclusive(|&byte| byte == b'\n').count();
    let atoms = if stated == 0 { all() } else { stated };
    Some((text.lines(atoms)?, atoms))
}

impl Reader for Card {
    fn measure(&self, input: Input<'_>, _: usize) -> Result<Option<Extent>> {
        let mut text = Cursor::new(input.bytes);
        let stated = header(&mut text)?.filter(|&(_, stated)| stated > 0 || input.complete);
        let found = stated.and_then(|(_, stated)| rows(&mut text, stated));
        Ok(found.map(|(_, atoms)| Extent { len: text.position(), atoms: Some(atoms) }))
    }

    fn parse(&self, bytes: &[u8], _: usize) -> Result<Frame> {
        let mut text = Cursor::new(bytes);
        let (title, _) = header(&mut text)?.ok_or_else(|| text.expected("the number of atoms"))?;
        let (mut roster, mut positions, mut last) = (Roster::default(), Vec::new(), None);
        let mut width = 0;
        while let Some(line) = text.line() {
            let above = std::mem::replace(&mut width, line.rest().trim_ascii_end().len());
            if text.is_empty() && !bytes.ends_with(b"\n") && width < above {
                return Err(line.error("the last row is shorter than the one above it"));
            }
            let row = row(line)?;
            let (digits, insertion) = match row.label {
                [digits @ .., code] if code.is_ascii_alphabetic() => (digits, Some(*code as char)),
                digits => (digits, None),
            };
            let residue = ResidueKey {
                name: &decode(row.residue_name),
                number: parse_int(digits).unwrap_or(row.residue),
                chain: &decode(row.segment),
                insertion,
            };
            roster.push(&decode(row.name), residue, last.replace(row.residue) != Some(row.residue));
            positions.push(row.position);
        }
        let mut frame = roster.into_frame(positions);
        compose::set_title(&mut frame, title);
        Ok(frame)
    }
}
