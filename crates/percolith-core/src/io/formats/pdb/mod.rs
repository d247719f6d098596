//! The Protein Data Bank's format, as simulation programs write it.

mod serial;
mod writer;

use std::collections::HashMap;
use std::sync::Arc;

use crate::io::chemistry::{ResidueKey, Roster, distinct_bonds};
use crate::io::fixed::{Field, finites};
use crate::io::text::{Cursor, parse_float, quote};
use crate::io::{Context, Extent, Format, Input, Reader, cells, compose};
use crate::model::{Column, Frame, Labels, Vec3, elements};
use crate::{Error, Result};

pub static FORMAT: Format = Format {
    name: "pdb",
    title: "PDB",
    extensions: &["pdb", "ent"],
    text: true,
    recognizes: |head| {
        let mut lines = head.split(|&byte| byte == b'\n');
        lines.any(|line| match record(line) {
            Record::Atom => finites::<3>(Cursor::new(line), 30, 8, "").is_ok(),
            _ => line.starts_with(b"CRYST1 ") || line.starts_with(b"HEADER    "),
        })
    },
    open,
    create: Some(|_| Box::<writer::PdbWriter>::default()),
};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Record {
    Atom,
    Bond,
    Cell,
    Title,
    ChainEnd,
    Model,
    End,
    Other,
}

fn record(line: &[u8]) -> Record {
    match line[..line.len().min(6)].trim_ascii_end() {
        b"HETATM" | [b'A', b'T', b'O', b'M', ..] => Record::Atom,
        b"CONECT" => Record::Bond,
        b"CRYST1" => Record::Cell,
        b"TITLE" => Record::Title,
        b"TER" => Record::ChainEnd,
        b"MODEL" => Record::Model,
        b"END" | b"ENDM" | b"ENDMD" | b"ENDMDL" => Record::End,
        _ => Record::Other,
    }
}

#[derive(Debug, Default)]
struct Pdb {
    /// The cell above the first model, which holds for the models that state none.
    cell: Option<Vec<u8>>,
    /// The lines from the first frame's first atom to its end.
    first_lines: usize,
    /// The records behind the last model, whose bonds hold for all.
    epilogue: Vec<u8>,
}

/// A frame's lines, up to the record that ends it.
#[derive(Default)]
struct Survey {
    len: usize,
    atoms: usize,
    /// From the first atom on, without the last record.
    lines: usize,
    is_model: bool,
    is_closed: bool,
}

fn survey(bytes: &[u8]) -> Survey {
    let (mut text, mut found) = (Cursor::new(bytes), Survey::default());
    while let Some(line) = text.line() {
        match record(line.rest()) {
            Record::Model if found.atoms > 0 => return Survey { is_closed: true, ..found },
            Record::End => return Survey { len: text.position(), is_closed: true, ..found },
            Record::Model => found.is_model = true,
            Record::Atom => found.atoms += 1,
            _ => {}
        }
        found.lines += usize::from(found.atoms > 0 && !line.rest().trim_ascii().is_empty());
        found.len = text.position();
    }
    found
}

fn open(input: Input<'_>, _: Context<'_>) -> Result<Option<Box<dyn Reader>>> {
    let first = survey(input.bytes);
    if first.len == input.bytes.len() && !input.complete {
        return Ok(None);
    }
    let mut lines = input.bytes[..first.len].split(|&byte| byte == b'\n');
    let cell = lines.find(|line| record(line) == Record::Cell).map(Vec::from);
    Ok(Some(Box::new(Pdb { cell, first_lines: first.lines, epilogue: vec![] })))
}

fn read_cell(line: Cursor<'_>, frame: &mut Frame) -> Result<()> {
    let in_columns = finites(line, 6, 9, "the cell").and_then(|lengths| {
        let is_short = Field::new(line, 33..54).bytes().is_empty();
        Ok((lengths, if is_short { [90.0; 3] } else { finites(line, 33, 7, "the cell")? }))
    });
    let (lengths, angles) = in_columns.or_else(|error| {
        let mut words = line;
        words.split(6);
        words.finites("").and_then(|lengths| Ok((lengths, words.finites("")?))).map_err(|_| error)
    })?;
    // A cube of 1 Å is the format's way to say that there is no crystal.
    if lengths == [1.0; 3] {
        Ok(())
    } else {
        cells::set_parameters(frame, lengths, angles, line.position())
    }
}

/// The atoms of one frame.
#[derive(Default)]
struct Atoms<'a> {
    roster: Roster,
    positions: Vec<Vec3>,
    /// The serial of each atom as it is written, which is how bonds name it.
    serials: Vec<&'a [u8]>,
    counters: [serial::Counter; 2],
    /// The element that a name's place in its columns gives away.
    aligned: Vec<u8>,
    occupancies: Vec<f64>,
    b_factors: Vec<f64>,
    alternates: Labels,
    chain_ended: bool,
}

impl<'a> Atoms<'a> {
    fn push(&mut self, line: Cursor<'a>) -> Result<()> {
        let field = |columns| Field::new(line, columns);
        self.positions.push(finites(line, 30, 8, "a position")?);
        let [atoms, residues] = &mut self.counters;
        // Some programs let a long serial run into the record's name.
        let serial = field(if line.rest().starts_with(b"ATOM") { 4..11 } else { 6..11 });
        self.roster.ids.push(serial.parse("a serial", "the atom", |word| atoms.read(word, 5))?);
        self.serials.push(serial.bytes());

        // Others let a long residue number run into the insertion code.
        let spills = line.rest()[26].is_ascii_digit();
        let number = match field(22..26 + usize::from(spills)) {
            blank if blank.bytes().is_empty() => 0,
            stars if stars.bytes().starts_with(b"*") => residues.last,
            number => number.parse("a number", "the residue", |word| residues.read(word, 4))?,
        };
        let (name, chain, segment) =
            (field(17..21).text(), field(21..22).text(), field(72..76).text());
        let chain = if chain.is_empty() { &segment } else { &chain };
        let insertion = field(26..27).text().chars().next().filter(|_| !spills);
        let residue = ResidueKey { name: &name, number, chain, insertion };
        self.roster.push(&field(12..16).text(), residue, std::mem::take(&mut self.chain_ended));

        let stated = field(76..78).text();
        let stated = if stated == "D" { Some(1) } else { elements::number(&stated) };
        self.roster.elements.push(stated.unwrap_or(0));
        // Only a two-letter element starts in the first column, unless the name needs all four.
        let (two, is_short) = (field(12..14).text(), line.rest()[15] == b' ');
        let is_hetero = line.rest().starts_with(b"HETATM") && is_short && two.len() == 2;
        self.aligned.push(elements::number(&two).filter(|_| is_hetero).unwrap_or(0));
        self.alternates.push(&field(16..17).text());
        self.occupancies.extend(parse_float(field(54..60).bytes()));
        self.b_factors.extend(parse_float(field(60..66).bytes()));
        Ok(())
    }

    fn bonds(&self, lines: &[Cursor<'_>]) -> Result<Vec<[u32; 2]>> {
        // A serial that several atoms have names none of them.
        let mut places: HashMap<&[u8], Option<u32>> = HashMap::new();
        for (serial, atom) in self.serials.iter().zip(0..) {
            places.entry(serial).and_modify(|place| *place = None).or_insert(Some(atom));
        }
        let mut bonds = Vec::new();
        for &line in lines {
            let mut atoms = Vec::new();
            for start in (6..31).step_by(5) {
                let serial = Field::new(line, start..start + 5);
                if !matches!(serial.bytes(), b"" | b"0") || start == 6 {
                    let is_serial = |word: &[u8]| !word.contains(&b' ');
                    serial.parse("a serial", "a bond", |word| is_serial(word).then_some(()))?;
                    // Atoms are often cut from a file without their bonds.
                    atoms.push(places.get(serial.bytes()).copied().flatten());
                }
            }
            bonds.extend(atoms[1..].iter().filter_map(|&other| Some([atoms[0]?, other?])));
        }
        Ok(distinct_bonds(bonds))
    }

    fn into_frame(mut self) -> Frame {
        let guessed = self.roster.atomic_numbers();
        for ((stated, aligned), guessed) in
            self.roster.elements.iter_mut().zip(self.aligned).zip(guessed)
        {
            *stated = [*stated, aligned].into_iter().find(|&known| known > 0).unwrap_or(guessed);
        }
        let mut frame = self.roster.into_frame(self.positions);
        for (name, values) in [("occupancy", self.occupancies), ("b_factor", self.b_factors)] {
            if values.len() == frame.len() {
                frame.attributes.insert(name.into(), Arc::new(Column::Float { values, width: 1 }));
            }
        }
        if self.alternates.names().iter().any(|name| !name.is_empty()) {
            frame.attributes.insert("alt_loc".into(), Arc::new(Column::Text(self.alternates)));
        }
        frame
    }
}

impl Reader for Pdb {
    fn measure(&self, input: Input<'_>, frame: usize) -> Result<Option<Extent>> {
        let Survey { len, atoms, lines, is_model, is_closed } = survey(input.bytes);
        // Without its last record, a frame is whole if it is the only one or as long as the first.
        let is_whole = match (frame, atoms) {
            _ if is_closed => true,
            _ if !input.complete => false,
            (0, _) | (_, 0) => !is_model,
            _ => lines == self.first_lines,
        };
        Ok(is_whole.then_some(Extent { len, atoms: (atoms > 0 || is_model).then_some(atoms) }))
    }

    fn read_epilogue(&mut self, bytes: &[u8]) {
        self.epilogue = bytes.into();
    }

    fn parse(&self, bytes: &[u8], _: usize) -> Result<Frame> {
        let mut text = Cursor::new(bytes);
        let (mut atoms, mut bonds) = (Atoms::default(), Vec::new());
        let (mut cell, mut title, mut above) = (None, None, 0);
        while let Some(line) = text.line() {
            match record(line.rest()) {
                _ if text.is_empty() && !bytes.ends_with(b"\n") && is_cut(line.rest(), above) => {
                    return Err(line.error("the last line is shorter than the one above it"));
                }
                Record::Atom => {
                    above = line.rest().trim_ascii_end().len();
                    atoms.push(line)?;
                }
                Record::Bond => bonds.push(line),
                Record::Cell => cell = Some(line),
                Record::Title => title = title.or(Some(Field::new(line, 6..80).bytes())),
                Record::ChainEnd => atoms.chain_ended = true,
                // A damaged record name must not make an atom vanish.
                Record::Other if looks_like_atom(line) => {
                    let found = quote(Field::new(line, 0..6).bytes());
                    return Err(line.error(format!("expected ATOM or HETATM, found {found}")));
                }
                Record::Model | Record::End | Record::Other => {}
            }
        }
        let shared = |error: Error| error.located(|location| location.byte = None);
        if !bonds.is_empty() {
            atoms.roster.bonds = Some(atoms.bonds(&bonds)?);
        } else {
            let mut text = Cursor::new(&self.epilogue);
            let lines = std::iter::from_fn(|| text.line());
            bonds.extend(lines.filter(|line| record(line.rest()) == Record::Bond));
            if !bonds.is_empty() {
                atoms.roster.bonds = Some(atoms.bonds(&bonds).map_err(shared)?);
            }
        }
        let mut frame = atoms.into_frame();
        compose::set_title(&mut frame, title.unwrap_or_default());
        match (cell, &self.cell) {
            (Some(line), _) => read_cell(line, &mut frame)?,
            (None, Some(line)) => read_cell(Cursor::new(line), &mut frame).map_err(shared)?,
            (None, None) => {}
        }
        Ok(frame)
    }
}

/// Whether a line is the start of an atom's, where the atom above it took so many columns.
fn is_cut(line: &[u8], above: usize) -> bool {
    let begins = |name: &[u8]| name.starts_with(line);
    line.len() < above && (record(line) == Record::Atom || begins(b"ATOM") || begins(b"HETATM"))
}

fn looks_like_atom(line: Cursor<'_>) -> bool {
    let text = line.rest();
    [34, 42, 50].iter().all(|&column| text.get(column) == Some(&b'.'))
        && !["REMARK", "SIGATM", "USER", "TITLE"]
            .iter()
            .any(|name| text.starts_with(name.as_bytes()))
        && finites::<3>(line, 30, 8, "").is_ok()
}
