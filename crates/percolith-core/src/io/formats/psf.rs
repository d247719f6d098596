//! The protein structure files of CHARMM, X-PLOR and NAMD.

use crate::io::chemistry::{ResidueKey, Roster};
use crate::io::fixed::Field;
use crate::io::text::{Cursor, decode, parse_int};
use crate::io::{Extent, Format, Input, Reader};
use crate::model::Frame;
use crate::{Error, Result};

pub static FORMAT: Format = Format {
    name: "psf",
    title: "PSF",
    extensions: &["psf"],
    text: true,
    recognizes: |head| Cursor::new(head.trim_ascii_start()).word() == Some(b"PSF"),
    open: |_, _| Ok(Some(Box::new(Psf))),
    create: None,
};

#[derive(Debug)]
struct Psf;

/// Passes the line that starts a section, such as `42 !NATOM`, and gives its count.
pub(super) fn section(text: &mut Cursor<'_>, name: &str) -> Result<Option<usize>> {
    while let Some(mut line) = text.line() {
        if line.words().nth(1).is_some_and(|word| word.starts_with(name.as_bytes())) {
            return line.count(name).map(Some);
        }
    }
    Ok(None)
}

fn atom_count(text: &mut Cursor<'_>) -> Result<usize> {
    text.skip_blank_lines();
    if !(FORMAT.recognizes)(text.rest()) {
        return Err(text.expected("\"PSF\""));
    }
    section(text, "!NATOM")?.ok_or_else(|| text.error("expected a section !NATOM, found none"))
}

/// Reads a row by its words, which suits every layout. Only a blank segment needs the columns.
fn read_atom(mut row: Cursor<'_>, roster: &mut Roster) -> Result<()> {
    let whole = row;
    let id = row.int("the atom")?;
    let is_blank = Field::new(row, 0..6).bytes().is_empty();
    let has_segment = !is_blank || !matches!(whole.words().count(), 8 | 10);
    let mut word = |what| row.parse_word("a name", what, |word| Some(decode(word)));
    let segment = if has_segment { word("the segment")? } else { "".into() };
    let (number, insertion) = row.parse_word("a number", "the residue", |word| match word {
        [digits @ .., code] if code.is_ascii_alphabetic() => {
            Some((parse_int(digits)?, Some(*code as char)))
        }
        _ => Some((parse_int(word)?, None)),
    })?;
    let mut word = |what| row.parse_word("a name", what, |word| Some(decode(word)));
    let (residue, name, kind) = (word("the residue")?, word("the atom")?, word("the type")?);
    roster.push(&name, ResidueKey { name: &residue, number, chain: &segment, insertion }, false);
    roster.ids.push(id);
    roster.types.push(&kind);
    roster.charges.push(row.finite("the charge")?);
    roster.masses.push(row.finite("the mass")?);
    Ok(())
}

impl Reader for Psf {
    fn has_positions(&self) -> bool {
        false
    }

    fn measure(&self, input: Input<'_>, _: usize) -> Result<Option<Extent>> {
        let atoms =
            input.complete.then(|| atom_count(&mut Cursor::new(input.bytes))).transpose()?;
        Ok(atoms.map(|atoms| Extent { len: input.bytes.len(), atoms: Some(atoms) }))
    }

    fn parse(&self, bytes: &[u8], _: usize) -> Result<Frame> {
        let (mut text, mut roster) = (Cursor::new(bytes), Roster::default());
        let atoms = atom_count(&mut text)?;
        for _ in 0..atoms {
            read_atom(text.expect_line("an atom")?, &mut roster)?;
        }
        text.skip_blank_lines();
        let start = text;
        let count = section(&mut text.line().unwrap_or(start), "!NBOND")?;
        let count = count.ok_or_else(|| start.expected(&format!("!NBOND behind {atoms} atoms")))?;
        let mut atom = || {
            text.skip_blank_lines();
            let place = |word| u32::try_from(parse_int(word)?).ok()?.checked_sub(1);
            let kind = "one of the atoms";
            text.parse_word(kind, "a bond", |word| {
                place(word).filter(|&atom| (atom as usize) < atoms)
            })
        };
        roster.bonds = Some((0..count).map(|_| Ok([atom()?, atom()?])).collect::<Result<_>>()?);
        if count > 0 && text.is_empty() {
            return Err(Error::at(bytes.len() - 1, "expected further sections behind the bonds"));
        }
        Ok(roster.into_frame(vec![[0.0; 3]; atoms]))
    }
}
