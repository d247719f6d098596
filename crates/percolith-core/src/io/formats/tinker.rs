//! Tinker's XYZ files, and the archives that are several of them in a row.

use std::sync::{Arc, OnceLock};

use crate::Result;
use crate::io::bonds::{self, Places};
use crate::io::table::{Kind, Table};
use crate::io::text::{Cursor, parse_float, parse_int};
use crate::io::{Extent, Format, Input, Reader, cells, compose};
use crate::model::{Column, Frame, Vec3};

pub static FORMAT: Format = Format {
    name: "tinker",
    title: "Tinker XYZ and ARC",
    extensions: &["arc", "txyz"],
    text: true,
    recognizes: |head| {
        let mut text = Cursor::new(head);
        let Ok(Some(Header { atoms, .. })) = header(&mut text) else { return false };
        let is_atom = |line: Cursor<'_>| match line.words().collect::<Vec<_>>()[..] {
            [id, name, x, y, z, kind, ..] => {
                [id, kind].into_iter().all(|word| parse_int(word).is_some())
                    && [x, y, z].into_iter().all(|word| parse_float(word).is_some())
                    && name[0].is_ascii_alphabetic()
            }
            _ => false,
        };
        atoms > 0 && (0..atoms.min(2)).all(|_| text.line().is_some_and(is_atom))
    },
    open: |_, _| Ok(Some(Box::<Tinker>::default())),
    create: None,
};

/// The words of a row before its bonds: number, name, position and type.
const LEADING_WORDS: usize = 6;

#[derive(Debug, Default)]
struct Tinker {
    /// The rows of some frame without their positions, and the atoms and bonds that they stand for.
    /// Every frame repeats them, and they take longer to read than the positions do.
    known: OnceLock<(Vec<u8>, Frame)>,
}

/// The lines above the atoms.
struct Header<'a> {
    atoms: usize,
    title: &'a [u8],
    /// The lengths and angles of a periodic run.
    cell: Option<Cursor<'a>>,
}

/// `None` if the text ends first.
fn header<'a>(text: &mut Cursor<'a>) -> Result<Option<Header<'a>>> {
    text.skip_blank_lines();
    let Some(mut first) = text.line() else { return Ok(None) };
    let atoms = first.count("the number of atoms")?;
    text.skip_blank_lines();
    let Some(second) = { *text }.line() else { return Ok(None) };
    let has_cell = second.words().nth(1).and_then(parse_float).is_some_and(f64::is_finite);
    let cell = has_cell.then(|| text.line()).flatten();
    Ok(Some(Header { atoms, title: first.rest(), cell }))
}

/// The positions in the rows, and all their other text.
fn split_off_positions(mut rows: Cursor<'_>, atoms: usize) -> Result<(Vec<Vec3>, Vec<u8>)> {
    let mut positions = Vec::with_capacity(atoms.min(rows.rest().len() / (2 * LEADING_WORDS)));
    let mut others = Vec::with_capacity(rows.rest().len());
    while !rows.is_empty() {
        let start = rows;
        rows.int("the atom's number")?;
        rows.word();
        others.extend_from_slice(&start.rest()[..rows.position() - start.position()]);
        positions.push(rows.finites("a position")?);
        others.extend_from_slice(rows.line().map_or(&[], |line| line.rest()));
        others.push(b'\n');
    }
    Ok((positions, others))
}

/// A frame of the atoms and bonds in the rows.
fn read_chemistry(mut rows: Cursor<'_>, positions: &[Vec3]) -> Result<Frame> {
    let mut table = Table::default();
    table.push("the atom's number", Kind::Int, 1);
    table.push("the name", Kind::Text, 1);
    table.push("a position", Kind::Finite, 3);
    table.push("the type", Kind::Text, 1);
    table.open_ended = true;
    let mut frame = Frame { positions: positions.into(), ..Frame::default() };
    if let Ok([Column::Int { values: ids, .. }, Column::Text(names), _, types]) =
        <[Column; 4]>::try_from(table.parse(rows)?)
    {
        (frame.atom_ids, frame.symbols) = (Some(ids.into()), names.into());
        frame.attributes.insert("atom_type".into(), Arc::new(types));
    }
    let places = Places::of(&frame).map_err(|cause| rows.error(cause))?;
    let mut pairs = Vec::new();
    for (atom, mut line) in (0..).zip(std::iter::from_fn(|| rows.line())) {
        (0..LEADING_WORDS).for_each(|_| _ = line.word());
        while line.words().next().is_some_and(|word| !matches!(word[0], b'#' | b'!')) {
            match line.int("a bonded atom")? {
                0 => {}
                id => {
                    let lacks =
                        || line.error(format!("a bond to atom {id}, which the frame lacks"));
                    pairs.push([atom, places.find(id).ok_or_else(lacks)?]);
                }
            }
        }
    }
    bonds::replace(&mut frame, pairs);
    frame.positions = Vec::new();
    Ok(frame)
}

impl Reader for Tinker {
    fn measure(&self, input: Input<'_>, _: usize) -> Result<Option<Extent>> {
        let mut text = Cursor::new(input.bytes);
        let Some(Header { atoms, .. }) = header(&mut text)? else { return Ok(None) };
        Ok(text.lines(atoms).map(|_| Extent { len: text.position(), atoms: Some(atoms) }))
    }

    fn parse(&self, bytes: &[u8], _: usize) -> Result<Frame> {
        let mut rows = Cursor::new(bytes);
        let Header { atoms, title, cell } =
            header(&mut rows)?.ok_or_else(|| rows.expected("an atom"))?;
        let (positions, others) = split_off_positions(rows, atoms)?;
        let chemistry = match self.known.get() {
            Some((known, chemistry)) if *known == others => chemistry.clone(),
            _ => {
                let chemistry = read_chemistry(rows, &positions)?;
                if !bytes.ends_with(b"\n") && !lists_bonds_twice(&chemistry, rows) {
                    return Err(crate::Error::at(bytes.len() - 1, "the last atom lacks a bond"));
                }
                self.known.get_or_init(|| (others, chemistry.clone()));
                chemistry
            }
        };
        let mut frame = Frame { positions, ..chemistry };
        if let Some(mut line) = cell {
            let lengths = line.finites("the cell")?;
            let angles = if { line }.end_line() { [90.0; 3] } else { line.finites("the cell")? };
            cells::set_parameters(&mut frame, lengths, angles, line.position())?;
        }
        compose::set_title(&mut frame, title);
        Ok(frame)
    }
}

/// Whether the last row names as many bonds as its atom has. Tinker lists each at both its atoms,
/// so this shows a row that is cut off.
fn lists_bonds_twice(frame: &Frame, rows: Cursor<'_>) -> bool {
    let last = frame.symbols.len().saturating_sub(1) as u32;
    let all = frame.listed_bonds().unwrap_or_default();
    let line = rows.rest().rsplit(|&byte| byte == b'\n').next().unwrap_or_default();
    let listed = Cursor::new(line).words().skip(LEADING_WORDS).count();
    listed >= all.iter().filter(|bond| bond.contains(&last)).count()
}
