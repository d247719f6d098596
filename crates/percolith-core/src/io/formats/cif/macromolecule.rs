//! mmCIF, the CIF of the Protein Data Bank. Each model is a frame, with its atoms as they are listed.

use std::sync::{Arc, OnceLock};

use super::block::{Block, Parameters, loop_tags};
use super::tokens::{Kind as TokenKind, Tokens, fraction, kind_of};
use crate::io::chemistry::Roster;
use crate::io::table::{Kind, Table, vectors};
use crate::io::text::{Cursor, parse_float, parse_int};
use crate::io::{Context, Extent, Format, Input, Reader, cells, compose};
use crate::model::{Column, Frame, Labels, Residue, elements};
use crate::{Error, Result};

pub static FORMAT: Format = Format {
    name: "mmcif",
    title: "mmCIF",
    extensions: &["mmcif", "cif"],
    text: true,
    recognizes: |head| super::starts_with_block(head) && super::is_macromolecular(head),
    open,
    create: None,
};

const PREFIX: &str = "_atom_site_";
const POSITION: [&str; 3] = ["cartn_x", "cartn_y", "cartn_z"];
const X_TAG: &str = "_atom_site_cartn_x";

/// Stands for a space inside a value, so that the value is one word of a table.
const INNER_SPACE: u8 = 0x7f;

#[derive(Debug)]
struct Mmcif {
    header_len: usize,
    title: Vec<u8>,
    /// The tags of the loop of atoms, without their prefix.
    tags: Vec<String>,
    /// The place of the model's number among them.
    model: Option<usize>,
    cell: Option<Parameters>,
    /// The number of atoms in the first model.
    first_atoms: OnceLock<usize>,
}

fn open(input: Input<'_>, _: Context<'_>) -> Result<Option<Box<dyn Reader>>> {
    let mut tokens = Tokens(Cursor::new(input.bytes));
    let mut read = || loop {
        let block = Block::read(&mut tokens, Some(X_TAG))?;
        if tokens.read_if(TokenKind::Loop)?.is_some() {
            let tags = loop_tags(&mut tokens)?;
            return Ok({ tokens }.read()?.map(|_| (block, tags)));
        }
        if { tokens }.read()?.is_none() {
            return Err(Error::format("the file has no loop of atoms with _atom_site.Cartn_x"));
        }
    };
    let (block, tags) = match read() {
        Ok(Some(found)) => found,
        Err(error) if input.complete => return Err(error),
        _ => return Ok(None),
    };
    let tags: Vec<String> = tags.iter().map(|tag| tag.trim_start_matches(PREFIX).into()).collect();
    if !POSITION.iter().all(|name| tags.iter().any(|tag| tag == name)) {
        return Err(tokens.0.error("expected _atom_site.Cartn_y and Cartn_z beside Cartn_x"));
    }
    if { tokens.0 }.end_line() {
        tokens.0.line();
    }
    Ok(Some(Box::new(Mmcif {
        header_len: tokens.0.position(),
        title: block.name.into(),
        model: tags.iter().position(|tag| tag == "pdbx_pdb_model_num"),
        tags,
        cell: block.cell()?,
        first_atoms: OnceLock::new(),
    })))
}

fn count_words(line: &[u8]) -> usize {
    let starts = line.iter().zip(line.iter().skip(1));
    let inside: u32 =
        starts.map(|(&before, &byte)| u32::from((before <= b' ') & (byte > b' '))).sum();
    inside as usize + usize::from(line.first().is_some_and(|&byte| byte > b' '))
}

/// What lies at some place in the loop of atoms.
enum Row<'a> {
    /// An atom, with the number of its model.
    Atom(&'a [u8]),
    /// The end of the loop.
    End,
    /// The end of the text, inside a row.
    Cut,
}

impl Mmcif {
    /// Passes a row and the end of its line. Nearly every row is a line of plain words.
    fn row<'a>(&self, text: &mut Cursor<'a>) -> Result<Row<'a>> {
        let (mut ahead, width) = (*text, self.tags.len());
        if let Some(line) = ahead.line().filter(|line| count_words(line.rest()) == width)
            && line
                .words()
                .next()
                .is_some_and(|it| it[0] != b'#' && kind_of(it) == TokenKind::Value)
        {
            *text = ahead;
            let mut words = line.rest().rsplit(|&byte| byte <= b' ').filter(|it| !it.is_empty());
            let model = self.model.and_then(|place| words.nth(width - 1 - place));
            return Ok(Row::Atom(model.unwrap_or_default()));
        }
        let (mut tokens, mut model, mut start) = (Tokens(*text), &b""[..], 0);
        let uneven = |start| Error::at(start, format!("expected {width} values for an atom"));
        for place in 0..width {
            match tokens.read_if(TokenKind::Value)? {
                None if place == 0 => return Ok(Row::End),
                None if tokens.read()?.is_none() => return Ok(Row::Cut),
                None => return Err(uneven(start)),
                Some(value) => {
                    start = if place == 0 { value.offset } else { start };
                    model = if Some(place) == self.model { value.text } else { model };
                }
            }
        }
        *text = tokens.0;
        match text.line().and_then(|mut rest| rest.word()) {
            None | Some([b'#', ..]) => Ok(Row::Atom(model)),
            Some(_) => Err(uneven(start)),
        }
    }

    /// The text of the rows as plain words, with a line for each row. Every value keeps its offset.
    fn as_lines(&self, bytes: &[u8]) -> Result<Vec<u8>> {
        let (mut tokens, mut lines) = (Tokens(Cursor::new(bytes)), vec![b' '; bytes.len()]);
        let (mut count, mut len) = (0, 0);
        while let Some(value) = tokens.read()? {
            if count > 0 && count % self.tags.len() == 0 && len < value.offset {
                lines[len] = b'\n';
            }
            (count, len) = (count + 1, tokens.0.position());
            for (plain, &byte) in lines[value.offset..len].iter_mut().zip(&bytes[value.offset..]) {
                *plain = if byte <= b' ' { INNER_SPACE } else { byte };
            }
        }
        lines.truncate(len);
        Ok(lines)
    }

    /// The table of the atoms. The first row shows whether two optional columns have numbers.
    fn layout(&self, bytes: &[u8]) -> Result<Table> {
        let (mut table, mut tokens) = (Table::default(), Tokens(Cursor::new(bytes)));
        let position = table.declare("a position", Kind::Finite, 3);
        for tag in &self.tags {
            let sample = tokens.read()?.map_or(&[][..], |value| value.text);
            match (POSITION.iter().position(|name| name == tag), tag.as_str()) {
                (Some(axis), _) => table.assign(position, axis),
                (_, "id") if parse_int(sample).is_some() => table.push(tag, Kind::Int, 1),
                (_, "b_iso_or_equiv") if parse_float(sample).is_some() => {
                    table.push(tag, Kind::Float, 1);
                }
                _ => table.push(tag, Kind::Text, 1),
            }
        }
        Ok(table)
    }
}

/// The columns of text of one model, by their tags.
struct Texts<'a>(Vec<(&'a str, Labels)>);

impl Texts<'_> {
    /// The first of these columns in which something is stated.
    fn get(&self, tags: &[&str]) -> Option<&Labels> {
        let named = |tag: &&str| self.0.iter().find(|(name, _)| name == tag).map(|it| &it.1);
        tags.iter().filter_map(named).find(|it| it.names().iter().any(|name| !name.is_empty()))
    }

    /// What `read` makes of each atom's text in a column.
    fn each<T: Copy>(&self, tag: &str, read: impl Fn(&str) -> T) -> Option<Vec<T>> {
        let labels = self.get(&[tag])?;
        let values: Vec<T> = labels.names().iter().map(|name| read(name)).collect();
        Some(labels.codes().iter().map(|&code| values[code as usize]).collect())
    }

    /// The runs of atoms with the same residue. The authors' names are those of the PDB format.
    fn residues(&self, atoms: usize) -> Vec<Residue> {
        let columns = [
            self.get(&["auth_comp_id", "label_comp_id"]),
            self.get(&["auth_seq_id", "label_seq_id"]),
            self.get(&["auth_asym_id", "label_asym_id"]),
            self.get(&["pdbx_pdb_ins_code"]),
            self.get(&["label_asym_id"]),
        ];
        let codes: Vec<&[u32]> = columns.iter().flatten().map(|it| it.codes()).collect();
        let mut residues: Vec<Residue> = Vec::new();
        for atom in 0..atoms {
            match residues.last_mut() {
                Some(last) if codes.iter().all(|it| it[atom] == it[atom - 1]) => {
                    last.atoms.end += 1
                }
                _ => {
                    let [name, number, chain, insertion, _] =
                        columns.map(|column| column.map_or("", |labels| labels.get(atom)));
                    residues.push(Residue {
                        name: name.into(),
                        number: number.parse().unwrap_or(0),
                        chain: chain.into(),
                        insertion: insertion.chars().next(),
                        atoms: atom as u32..atom as u32 + 1,
                    });
                }
            }
        }
        residues
    }
}

/// The labels without their quotes. One that is not stated is empty.
fn unquoted(labels: Labels) -> Labels {
    let plain = |name: &String| match name.as_bytes() {
        b"?" | b"." => String::new(),
        [first @ (b'"' | b'\''), .., last] if first == last => {
            name[1..name.len() - 1].replace(char::from(INNER_SPACE), " ")
        }
        _ => name.clone(),
    };
    let is_plain = labels.names().iter().all(|name| !name.starts_with(['?', '.', '"', '\'']));
    match is_plain {
        true => labels,
        false => Labels::from_codes(labels.codes().into(), labels.names().iter().map(plain)),
    }
}

impl Reader for Mmcif {
    fn header_len(&self) -> usize {
        self.header_len
    }

    fn measure(&self, input: Input<'_>, frame: usize) -> Result<Option<Extent>> {
        let mut text = Cursor::new(input.bytes);
        let (mut atoms, mut len, mut first) = (0, 0, None);
        loop {
            let row = self.row(&mut text)?;
            // The number of a model is only known to be whole if its line ends.
            let is_open = text.is_empty() && !input.bytes.ends_with(b"\n");
            match row {
                Row::Atom(model) if *first.get_or_insert(model) == model => atoms += 1,
                Row::Atom(_) | Row::Cut
                    if input.complete && Some(&atoms) == self.first_atoms.get() =>
                {
                    break;
                }
                Row::Atom(_) if is_open => return Ok(None),
                Row::Atom(_) => break,
                Row::Cut => return Ok(None),
                Row::End if !input.complete => return Ok(None),
                Row::End if atoms == 0 => return epilogue(input.bytes).map(Some),
                // Without anything behind it, a model is whole if it is as long as the first.
                Row::End if text.is_empty() && Some(&atoms) < self.first_atoms.get() => {
                    return Ok(None);
                }
                Row::End => break,
            }
            len = text.position();
        }
        if frame == 0 {
            self.first_atoms.get_or_init(|| atoms);
        }
        Ok(Some(Extent { len, atoms: Some(atoms) }))
    }

    fn read_epilogue(&mut self, bytes: &[u8]) {
        let stated = || Block::read(&mut Tokens(Cursor::new(bytes)), None).ok()?.cell().ok()?;
        self.cell = self.cell.or_else(stated);
    }

    fn parse(&self, bytes: &[u8], _: usize) -> Result<Frame> {
        let table = self.layout(bytes)?;
        let has_no_comment = memchr::memchr(b'#', bytes).is_none();
        let columns = match has_no_comment.then(|| table.parse(Cursor::new(bytes))) {
            Some(Ok(columns)) => columns,
            _ => table.parse(Cursor::new(&self.as_lines(bytes)?))?,
        };
        let (mut roster, mut texts) = (Roster::default(), Texts(Vec::new()));
        let (mut positions, mut b_factors) = (Vec::new(), None);
        for (tag, column) in table.names().zip(columns) {
            match column {
                Column::Float { values, width: 3 } => positions = vectors(values),
                Column::Int { values, .. } => roster.ids = values,
                Column::Text(labels) => texts.0.push((tag, unquoted(labels))),
                numbers => b_factors = Some(numbers),
            }
        }
        let names = texts.get(&["auth_atom_id", "label_atom_id", "type_symbol"]).cloned();
        roster.names = names.unwrap_or_else(|| Labels::repeat("X", positions.len()));
        roster.residues = texts.residues(positions.len());
        let element = |symbol: &str| elements::number(if symbol == "D" { "H" } else { symbol });
        roster.elements =
            texts.each("type_symbol", |symbol| element(symbol).unwrap_or(0)).unwrap_or_default();
        let mut frame = roster.into_frame(positions);

        let occupancies = texts.each("occupancy", |it| fraction(it.as_bytes()).unwrap_or(1.0));
        super::warn_of_partial_sites(occupancies.as_deref().unwrap_or_default());
        let others = [
            ("occupancy", occupancies.map(|values| Column::Float { values, width: 1 })),
            ("b_factor", b_factors),
            ("alt_loc", texts.get(&["label_alt_id"]).cloned().map(Column::Text)),
        ];
        for (name, column) in others {
            frame.attributes.extend(column.map(|column| (name.into(), Arc::new(column))));
        }
        // A cube of 1 Å is the Protein Data Bank's way to say that there is no crystal.
        if let Some((lengths, angles, _)) = self.cell.filter(|cell| cell.0 != [1.0; 3]) {
            cells::set_parameters(&mut frame, lengths, angles, 0)
                .map_err(|error| error.located(|location| location.byte = None))?;
        }
        compose::set_title(&mut frame, &self.title);
        Ok(frame)
    }
}

/// Checks what follows the atoms, which may hold the cell, and gives its extent.
fn epilogue(bytes: &[u8]) -> Result<Extent> {
    let mut tokens = Tokens(Cursor::new(bytes));
    loop {
        Block::read(&mut tokens, Some(X_TAG))?.cell()?;
        match { tokens }.read()? {
            None => return Ok(Extent { len: bytes.len(), atoms: None }),
            Some(next) if next.kind == TokenKind::Loop => {
                let message = "a second block has atoms too: give each block a file of its own";
                return Err(Error::at(next.offset, message));
            }
            Some(_) => {}
        }
    }
}
