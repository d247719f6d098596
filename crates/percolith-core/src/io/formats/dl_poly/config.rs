//! CONFIG, and REVCON and CFGMIN, which have its layout.

use super::{Keys, is_vector, records};
use crate::Result;
use crate::io::text::{Cursor, parse_int};
use crate::io::{Extent, Format, Input, Reader, compose};
use crate::model::Frame;

pub static FORMAT: Format = Format {
    name: "dl-poly-config",
    title: "DL_POLY CONFIG",
    extensions: &["config", "revcon", "cfgmin"],
    text: true,
    recognizes: |head| {
        let mut text = Cursor::new(head);
        let is_name = |line: Cursor<'_>| {
            line.words()
                .next()
                .is_some_and(|word| word[0].is_ascii_alphabetic() && word != b"timestep")
        };
        matches!(header(&mut text), Ok(Some(_)))
            && text.line().is_some_and(is_name)
            && text.line().is_some_and(is_vector)
    },
    open: |_, _| Ok(Some(Box::new(Config))),
    create: None,
};

#[derive(Debug)]
struct Config;

/// The lines above the atoms.
struct Header<'a> {
    title: &'a [u8],
    keys: Keys,
    /// The number of atoms, if the file states it.
    atoms: Option<usize>,
    cell: Cursor<'a>,
}

/// `None` if the text ends first.
fn header<'a>(text: &mut Cursor<'a>) -> Result<Option<Header<'a>>> {
    let (Some(title), Some(mut line)) = (text.line(), text.line()) else { return Ok(None) };
    let keys = Keys::read(&mut line)?;
    // Where two numbers follow the keys, DL_POLY Classic has written a step and its length.
    let stated = line.words().next().filter(|_| line.words().count() != 2);
    let atoms = stated.and_then(|word| parse_int(word)?.try_into().ok());
    Ok(keys.cell_lines(text).map(|cell| Header { title: title.rest(), keys, atoms, cell }))
}

/// The rest of the text without the blank lines at its end, and the number of its lines.
fn remainder(mut text: Cursor<'_>) -> (Cursor<'_>, usize) {
    let filled = text.rest().trim_ascii_end();
    let lines = memchr::memchr_iter(b'\n', filled).count() + usize::from(!filled.is_empty());
    (text.split(filled.len()), lines)
}

impl Reader for Config {
    fn measure(&self, input: Input<'_>, _: usize) -> Result<Option<Extent>> {
        let mut text = Cursor::new(input.bytes);
        let header = header(&mut text)?.filter(|_| input.complete);
        let Some(Header { keys, atoms: stated, .. }) = header else { return Ok(None) };
        let (records, lines) = remainder(text);
        let atoms = lines / (1 + keys.vectors);
        if !lines.is_multiple_of(1 + keys.vectors) {
            // A line that is missing further up shows as a fault there.
            let whole = { records }.lines(atoms * (1 + keys.vectors)).unwrap_or(records);
            return records::read(whole, &[], keys.vectors).map(|_| None);
        }
        let is_whole = atoms >= stated.unwrap_or(1).max(1);
        Ok(is_whole.then_some(Extent { len: input.bytes.len(), atoms: Some(atoms) }))
    }

    fn parse(&self, bytes: &[u8], _: usize) -> Result<Frame> {
        let mut text = Cursor::new(bytes);
        let Header { title, keys, cell, .. } =
            header(&mut text)?.ok_or_else(|| text.expected("an atom"))?;
        let mut frame = records::read(remainder(text).0, &[], keys.vectors)?;
        keys.set_cell(cell, &mut frame)?;
        compose::set_title(&mut frame, title);
        Ok(frame)
    }
}
