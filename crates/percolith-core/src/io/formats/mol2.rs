//! Tripos MOL2.

use std::collections::HashMap;

use crate::Result;
use crate::io::chemistry::{Chemistry, ResidueKey, Roster, spelt_element};
use crate::io::compose::{self, Number, Numbers, Word, put};
use crate::io::text::{Cursor, decode, parse_float, parse_int};
use crate::io::{Data, Extent, Format, Input, Reader, Writer, cells};
use crate::model::vector::{add, sub};
use crate::model::{Cell, Frame, Vec3, elements};

pub static FORMAT: Format = Format {
    name: "mol2",
    title: "MOL2",
    extensions: &["mol2"],
    text: true,
    recognizes: |head| memchr::memmem::find(head, MOLECULE).is_some(),
    open: |_, _| Ok(Some(Box::new(Mol2))),
    create: Some(|options| Box::new(Mol2Writer { precision: options.precision })),
};

const MOLECULE: &[u8] = b"@<TRIPOS>MOLECULE";

#[derive(Debug)]
struct Mol2;

/// The lines of one molecule, by record, without comments and blank lines.
#[derive(Default)]
struct Molecule<'a> {
    name: &'a [u8],
    atom_count: usize,
    bond_count: usize,
    has_charges: bool,
    atoms: Vec<Cursor<'a>>,
    bonds: Option<Vec<Cursor<'a>>>,
    /// The line of `CRYSIN`, and that of `FF_PBC` from its corners on.
    cell: Option<Cursor<'a>>,
    corners: Option<Cursor<'a>>,
    /// Whether a record has been announced and has no line yet.
    is_open: bool,
}

fn is_filler(line: Cursor<'_>) -> bool {
    matches!(line.rest().trim_ascii(), [] | [b'#', ..])
}

/// Passes the next molecule. `None` if the text ends inside its first lines.
fn molecule<'a>(text: &mut Cursor<'a>) -> Result<Option<Molecule<'a>>> {
    let Some(first) = std::iter::from_fn(|| text.line()).find(|line| !is_filler(*line)) else {
        return Ok(None);
    };
    if first.rest().trim_ascii() != MOLECULE {
        return Err(first.expected("\"@<TRIPOS>MOLECULE\""));
    }
    let (Some(name), Some(mut counts)) = (text.line(), text.line()) else { return Ok(None) };
    let mut found = Molecule {
        name: name.rest(),
        atom_count: counts.count("the atoms")?,
        bond_count: if counts.end_line() { 0 } else { counts.count("the bonds")? },
        has_charges: true,
        ..Molecule::default()
    };
    let (mut record, mut ahead) = (&b"MOLECULE"[..], *text);
    while let Some(mut line) = ahead.line() {
        let content = line.rest().trim_ascii();
        match (content.strip_prefix(b"@<TRIPOS>"), record) {
            (Some(b"MOLECULE"), _) => break,
            // The start of a record's name, cut off, may well be that of the next molecule.
            _ if ahead.is_empty() && !content.is_empty() && MOLECULE.starts_with(content) => break,
            (Some(next), _) => {
                record = next;
                found.is_open = matches!(record, b"CRYSIN" | b"FF_PBC");
                if record == b"BOND" {
                    found.bonds.get_or_insert_default();
                }
            }
            _ if is_filler(line) => {}
            (_, b"MOLECULE") => found.has_charges &= content != b"NO_CHARGES",
            (_, b"ATOM") => found.atoms.push(line),
            (_, b"BOND") => found.bonds.get_or_insert_default().push(line),
            (_, b"CRYSIN") => (found.cell, found.is_open) = (Some(line), false),
            (_, b"FF_PBC") if found.is_open => {
                // A version and a type come before the two corners.
                line.word().and(line.word());
                (found.corners, found.is_open) = (Some(line), false);
            }
            _ => {}
        }
        *text = ahead;
    }
    Ok(Some(found))
}

impl Molecule<'_> {
    fn lacks_lines(&self) -> bool {
        self.is_open
            || self.atoms.len() < self.atom_count
            || self.bonds.as_ref().map_or(0, Vec::len) < self.bond_count
    }

    fn read_atoms(&self) -> Result<(Roster, Vec<Vec3>)> {
        let (mut roster, mut positions) = (Roster::default(), Vec::new());
        for &(mut row) in &self.atoms {
            roster.ids.push(row.int("the atom")?);
            let name = row.parse_word("a name", "the atom", |word| Some(decode(word)))?;
            positions.push(row.finites("a position")?);
            let kind = row.parse_word("a type", "the atom", |word| Some(decode(word)))?;
            roster.types.push(&kind);
            // Sybyl's types start with their element; those of other force fields state none.
            roster.elements.push(kind.split('.').next().and_then(spelt_element).unwrap_or(0));
            let number = if row.end_line() { 1 } else { row.int("the residue")? };
            let residue = row.word().map_or("UNK".into(), decode);
            roster.push(&name, ResidueKey { name: &residue, number, ..Default::default() }, false);
            roster.charges.extend(row.word().and_then(parse_float));
        }
        let are_stated = self.has_charges || roster.charges.iter().any(|&charge| charge != 0.0);
        if roster.charges.len() < positions.len() || !are_stated {
            roster.charges.clear();
        }
        Ok((roster, positions))
    }
}

impl Reader for Mol2 {
    fn measure(&self, input: Input<'_>, _: usize) -> Result<Option<Extent>> {
        let mut text = Cursor::new(input.bytes);
        let found = molecule(&mut text)?;
        let is_last = memchr::memchr(b'\n', text.rest()).is_none();
        let found = found.filter(|found| !is_last || input.complete && !found.lacks_lines());
        Ok(found.map(|found| Extent { len: text.position(), atoms: Some(found.atom_count) }))
    }

    fn parse(&self, bytes: &[u8], _: usize) -> Result<Frame> {
        let mut text = Cursor::new(bytes);
        let found = molecule(&mut text)?.ok_or_else(|| text.expected("a molecule"))?;
        let bonds = found.bonds.as_deref();
        let counts = [
            ("atoms", found.atom_count, Some(&found.atoms[..])),
            ("bonds", found.bond_count, bonds),
        ];
        for (what, count, rows) in counts {
            // The count of bonds may be left out, and so may their record.
            if let Some(rows) =
                rows.filter(|rows| rows.len() != count && (count > 0 || what == "atoms"))
            {
                let message = format!("expected {count} {what}, found {}", rows.len());
                return Err(rows.last().unwrap_or(&text).error(message));
            }
        }
        if let [.., above, last] = found.atoms[..]
            && last.position() + last.rest().len() == bytes.len()
            && last.words().count() < above.words().count()
        {
            return Err(last.error("the last line has fewer fields than the one above it"));
        }
        let (mut roster, positions) = found.read_atoms()?;
        let places: HashMap<i64, u32> = roster.ids.iter().copied().zip(0..).collect();
        let bond = |&(mut row): &Cursor<'_>| {
            row.int("the bond")?;
            let mut atom = || {
                row.parse_word("one of the atoms", "a bond", |word| places.get(&parse_int(word)?))
            };
            let pair = [*atom()?, *atom()?];
            // The type `nc` says that they are not connected.
            let is_bond = |kind: &[u8]| !kind.eq_ignore_ascii_case(b"nc");
            row.parse_word("a type", "the bond", |kind| Some(is_bond(kind).then_some(pair)))
        };
        let list =
            |rows: &[Cursor<'_>]| rows.iter().filter_map(|row| bond(row).transpose()).collect();
        // Converters write an empty record where they know nothing of bonds.
        roster.bonds = bonds.filter(|rows| !rows.is_empty()).map(list).transpose()?;
        let mut frame = roster.into_frame(positions);
        compose::set_title(&mut frame, found.name);
        if let Some(mut line) = found.cell {
            let (place, lengths, angles) =
                (line.position(), line.finites("the cell")?, line.finites("the cell")?);
            cells::set_parameters(&mut frame, lengths, angles, place)?;
        } else if let Some(mut line) = found.corners {
            let (origin, far): (Vec3, Vec3) = (line.finites("the box")?, line.finites("the box")?);
            cells::set_parameters(&mut frame, sub(far, origin), [90.0; 3], line.position())?;
            frame.cell = frame.cell.map(|cell| Cell { origin, ..cell });
        }
        Ok(frame)
    }
}

struct Mol2Writer {
    precision: Option<usize>,
}

impl Writer for Mol2Writer {
    fn holds(&self) -> &'static [Data] {
        &[Data::Symbols, Data::Residues, Data::Bonds, Data::Charges]
    }

    fn write(&mut self, frame: &Frame, out: &mut Vec<u8>) -> Result<()> {
        let frame = cells::upright(frame)?;
        let chemistry = Chemistry::of(&frame);
        let Chemistry { bonds, residues, charges, .. } = &chemistry;
        put!(out, "@<TRIPOS>MOLECULE\n{}\n", compose::title(&frame).replace('@', "_"));
        put!(out, "{} {} {} 0 0\nSMALL\n", frame.len(), bonds.len(), residues.len());
        put!(out, "{}\n\n", charges.map_or("NO_CHARGES", |_| "USER_CHARGES"));
        if let Some(cell) = cells::periodic(&frame) {
            let numbers = [cell.lengths(), cell.angles()];
            put!(out, "@<TRIPOS>CRYSIN\n{} 1 1\n", Numbers(numbers.as_flattened(), self.precision));
        }
        if let Some(cell) = cells::periodic(&frame).filter(|cell| cell.angles() == [90.0; 3]) {
            let corners = [cell.origin, add(cell.origin, cell.lengths())];
            let corners = Numbers(corners.as_flattened(), self.precision);
            put!(out, "@<TRIPOS>FF_PBC\nv1.0 1 {corners} none 0 0 0 0\n");
        }
        put!(out, "@<TRIPOS>ATOM\n");
        for (atom, residue) in chemistry.atoms() {
            // The type is the only place for the element, so another type must agree with it.
            let element = chemistry.element(atom).map(elements::symbol);
            let kind = chemistry.types.map(|types| types.get(atom));
            let agrees =
                |kind: &&str| element.is_none_or(|element| kind.split('.').next() == Some(element));
            let kind = kind.filter(agrees).or(element).unwrap_or("Du");
            put!(
                out,
                "{:7} {:8} {} {:6} {} {} {}\n",
                atom + 1,
                Word(chemistry.names.get(atom)),
                Numbers(&frame.positions[atom], self.precision),
                Word(kind),
                residue.number,
                Word(&residue.name),
                Number(charges.map_or(0.0, |charges| charges[atom]), None),
            );
        }
        put!(out, "@<TRIPOS>BOND\n");
        for ([first, second], number) in bonds.iter().zip(1..) {
            put!(out, "{number:7} {:7} {:7} 1\n", first + 1, second + 1);
        }
        put!(out, "@<TRIPOS>SUBSTRUCTURE\n");
        for residue in residues {
            put!(
                out,
                "{:7} {} {} RESIDUE\n",
                residue.number,
                Word(&residue.name),
                residue.atoms.start + 1
            );
        }
        put!(out, "\n");
        Ok(())
    }
}
