//! The cell and the species, with which POSCAR and XDATCAR both start.

use std::sync::Arc;

use super::initial;
use crate::Result;
use crate::io::compose;
use crate::io::table::{Kind, Table, vectors};
use crate::io::text::{Cursor, decode, parse_float, parse_int};
use crate::model::vector::determinant;
use crate::model::{Cell, Column, Frame, Labels, Matrix, Units, Vec3, elements};

/// The lines above the positions.
#[derive(Clone, Debug)]
pub struct Header {
    title: Vec<u8>,
    /// The factor for each Cartesian component.
    scale: Vec3,
    /// The cell vectors, scaled.
    lattice: Matrix,
    /// The name of each species. VASP 4 has none.
    names: Vec<String>,
    counts: Vec<usize>,
}

/// The words of a line, up to a comment.
fn words(line: Cursor<'_>) -> impl Iterator<Item = &[u8]> {
    line.words().take_while(|word| !matches!(word[0], b'!' | b'#'))
}

/// The element in the name of a potential, such as `Na_pv/6a2f546d`.
fn species_name(word: &[u8]) -> String {
    let name = decode(word);
    let start = name.split(['_', '/']).next().unwrap_or_default();
    if elements::spelt(start).is_some() { start.into() } else { name.into() }
}

fn scaled(vector: Vec3, scale: Vec3) -> Vec3 {
    [vector[0] * scale[0], vector[1] * scale[1], vector[2] * scale[2]]
}

/// The factors that a line stands for: one for all axes, one for each, or a negative volume.
fn read_scale(line: Cursor<'_>, lattice: &Matrix) -> Result<Vec3> {
    let numbers: Vec<f64> = line.words().map_while(parse_float).take(4).collect();
    let scale = match numbers[..] {
        [volume] if volume < 0.0 => [(-volume / determinant(lattice).abs()).cbrt(); 3],
        [factor] => [factor; 3],
        [x, y, z] => [x, y, z],
        _ => [0.0; 3],
    };
    match scale.iter().all(|factor| factor.is_finite() && *factor > 0.0) {
        true => Ok(scale),
        false => Err(line.expected("one or three positive scale factors, or a negative volume")),
    }
}

impl Header {
    /// Reads a header, whose title may be blank. `None` if the text ends first.
    pub fn read(text: &mut Cursor<'_>) -> Result<Option<Self>> {
        let start = text.position();
        text.skip_blank_lines();
        let mut untitled = *text;
        if text.position() > start
            && let Ok(Some(header)) = Self::below_title(b"", &mut untitled)
        {
            *text = untitled;
            return Ok(Some(header));
        }
        let Some(title) = text.line() else { return Ok(None) };
        Self::below_title(title.rest(), text)
    }

    fn below_title(title: &[u8], text: &mut Cursor<'_>) -> Result<Option<Self>> {
        let Some(scale_line) = text.line() else { return Ok(None) };
        { scale_line }.finite("the scale factor")?;
        let mut lattice = Matrix::default();
        for vector in &mut lattice {
            let Some(mut line) = text.line() else { return Ok(None) };
            *vector = line.finites("a cell vector")?;
        }
        let scale = read_scale(scale_line, &lattice)?;
        if determinant(&lattice) == 0.0 {
            return Err(scale_line.error("the three cell vectors below span no volume"));
        }
        // VASP starts a new line after twenty species.
        let (mut names, mut counts) = (Vec::new(), Vec::new());
        while counts.len() < names.len().max(1) {
            let Some(line) = text.line() else { return Ok(None) };
            let has_names = initial(line).is_some_and(|letter| letter.is_ascii_alphabetic());
            if has_names && counts.is_empty() && names.len().is_multiple_of(20) {
                names.extend(words(line).map(species_name));
                continue;
            }
            { line }.count("the atoms of a species")?;
            counts.extend(words(line).map_while(|word| usize::try_from(parse_int(word)?).ok()));
            let goes_on = counts.len() < names.len() && counts.len().is_multiple_of(20);
            if !names.is_empty() && counts.len() != names.len() && !goes_on {
                let (names, counts) = (names.len(), counts.len());
                return Err(line.error(format!("expected {names} counts of atoms, found {counts}")));
            }
        }
        let lattice = lattice.map(|vector| scaled(vector, scale));
        Ok(Some(Self { title: title.into(), scale, lattice, names, counts }))
    }

    /// The number of atoms.
    pub fn atoms(&self) -> usize {
        self.counts.iter().fold(0, |sum, &count| sum.saturating_add(count))
    }

    /// Whether both describe the same cell and atoms.
    pub fn agrees_with(&self, other: &Self) -> bool {
        (self.lattice, &self.names, &self.counts) == (other.lattice, &other.names, &other.counts)
    }

    /// The species in a title that is nothing but their list, as `Si O` or `Si8 O16`.
    fn names_in_title(&self) -> Option<Vec<String>> {
        let title = decode(&self.title);
        let name = |(word, count): (&str, &usize)| {
            let symbol = word.strip_suffix(&count.to_string()).unwrap_or(word);
            elements::spelt(symbol).map(|_| symbol.to_owned())
        };
        let is_list = title.split_whitespace().count() == self.counts.len();
        is_list.then(|| title.split_whitespace().zip(&self.counts).map(name).collect())?
    }

    /// The frame of these `rows`, one for each atom. They have flags if the dynamics is selective.
    pub fn frame(&self, rows: Cursor<'_>, is_cartesian: bool, is_selective: bool) -> Result<Frame> {
        let mut table = Table::default();
        table.push("a position", Kind::Finite, 3);
        if is_selective {
            (0..3).for_each(|_| table.push("selective dynamics", Kind::Text, 1));
        }
        table.open_ended = true;
        let mut columns = table.parse(rows)?.into_iter();
        let cell = Cell::new(self.lattice);
        let mut frame = Frame { cell: Some(cell), ..Frame::default() };
        if let Some(Column::Float { values, .. }) = columns.next() {
            frame.positions = vectors(values);
        }
        for position in &mut frame.positions {
            *position = if is_cartesian {
                scaled(*position, self.scale)
            } else {
                cell.cartesian(*position)
            };
        }
        frame.fixed = is_selective.then(|| read_flags(columns, rows, frame.len())).transpose()?;

        let mut codes = Vec::with_capacity(frame.len());
        (0..).zip(&self.counts).for_each(|(code, &count)| codes.resize(codes.len() + count, code));
        let mut names = self.names.clone();
        if names.is_empty() {
            let numbers: Vec<_> = (1..=self.counts.len()).map(|kind| kind.to_string()).collect();
            let types = Labels::from_codes(codes.clone(), numbers.clone());
            frame.attributes.insert("atom_type".into(), Arc::new(Column::Text(types)));
            names = self.names_in_title().unwrap_or(numbers);
        }
        frame.symbols = Arc::new(Labels::from_codes(codes, names));
        frame.provenance.units = Units::METAL;
        compose::set_title(&mut frame, &self.title);
        Ok(frame)
    }
}

/// Which axes are fixed, from three columns of Fortran's truth values (`T`, `.FALSE.`).
fn read_flags(
    columns: impl Iterator<Item = Column>,
    mut rows: Cursor<'_>,
    atoms: usize,
) -> Result<Vec<[bool; 3]>> {
    let mut fixed = vec![[false; 3]; atoms];
    for (axis, column) in columns.enumerate() {
        let Column::Text(flags) = column else { continue };
        for (atom, flag) in flags.iter().enumerate() {
            fixed[atom][axis] = match flag.trim_matches('.').to_ascii_lowercase().as_str() {
                "t" | "true" => false,
                "f" | "false" => true,
                _ => {
                    rows.lines(atom);
                    let message = format!("expected T or F for selective dynamics, found {flag:?}");
                    return Err(rows.error(message));
                }
            };
        }
    }
    Ok(fixed)
}
