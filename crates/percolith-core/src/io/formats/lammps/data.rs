//! LAMMPS's data files: a header of counts and bounds, and sections of rows.

use std::collections::HashMap;
use std::sync::Arc;

use indexmap::IndexMap;

use super::data_writer::DataWriter;
use super::styles::{self, Style};
use super::{MAX_TYPE, fix_sections, flat, particles};
use crate::io::chemistry::{ResidueKey, Roster, spelt_element};
use crate::io::text::{Cursor, decode, parse_float, parse_int, quote};
use crate::io::{Extent, Format, Input, Reader, compose, units};
use crate::model::vector::add;
use crate::model::{AtomType, Cell, Column, Frame, Units, Vec3};
use crate::{Result, warning};

pub static FORMAT: Format = Format {
    name: "lammps-data",
    title: "LAMMPS data",
    extensions: &["data", "lmp", "lammps"],
    text: true,
    recognizes: |head| {
        let counts_atoms = |line: &[u8]| {
            let mut words = uncommented(Cursor::new(line)).0.words();
            words.next().and_then(parse_int).is_some() && words.eq([b"atoms"])
        };
        head.split(|&byte| byte == b'\n').skip(1).take(100).any(counts_atoms)
    },
    open: |_, context| {
        let style = context.options.atom_style.as_deref();
        let style = style.map(styles::named).transpose()?;
        Ok(Some(Box::new(DataFile { style, units: units::chosen(context.options)? })))
    },
    create: Some(|options| Box::new(DataWriter::new(options))),
};

#[derive(Debug)]
struct DataFile {
    /// The atom style and the units that the caller gave.
    style: Option<Style>,
    units: Option<Units>,
}

/// A line up to its `#`, and what follows that.
fn uncommented(mut line: Cursor<'_>) -> (Cursor<'_>, &[u8]) {
    let content = line.split(memchr::memchr(b'#', line.rest()).unwrap_or(usize::MAX));
    (content, line.rest().get(1..).unwrap_or_default().trim_ascii())
}

fn joined<'a>(words: impl Iterator<Item = &'a [u8]>) -> String {
    words.map(decode).collect::<Vec<_>>().join(" ")
}

struct Header<'a> {
    title: &'a [u8],
    counts: HashMap<String, usize>,
    cell: Cell,
    /// Whether the box has bounds along z, which that of a two-dimensional system need not.
    has_z: bool,
}

impl Header<'_> {
    /// The value behind a key such as `timestep =`, which `write_data` puts into the title.
    fn noted(&self, key: &str) -> Option<&[u8]> {
        let rest = &self.title[memchr::memmem::rfind(self.title, key.as_bytes())? + key.len()..];
        rest.trim_ascii_start().split(|byte| !byte.is_ascii_alphanumeric()).next()
    }
}

/// Reads up to the first section.
fn header<'a>(text: &mut Cursor<'a>) -> Result<Header<'a>> {
    let title = text.expect_line("a title")?.rest();
    let (mut counts, mut cell, mut stated) =
        (HashMap::new(), Cell::orthorhombic([0.0; 3]), [false; 3]);
    let mut ahead = *text;
    while let Some((mut line, _)) = ahead.line().map(uncommented) {
        let numbers = line.words().take_while(|word| parse_float(word).is_some()).count();
        let keyword = joined(line.words().skip(numbers));
        let axis = |names: [&str; 3]| names.iter().position(|name| *name == keyword);
        match (
            numbers,
            keyword.as_str(),
            axis(["xlo xhi", "ylo yhi", "zlo zhi"]),
            axis(["avec", "bvec", "cvec"]),
        ) {
            (0, "", ..) => {}
            (0, ..) => break,
            (1, name, None, None) if !name.is_empty() => {
                counts.insert(name.into(), line.count(name)?);
            }
            (2, name, Some(axis), _) => {
                let [low, high] = line.finites(name)?;
                (cell.origin[axis], cell.lattice[axis][axis], stated[axis]) =
                    (low, high - low, true);
            }
            (3, name, _, Some(axis)) => {
                (cell.lattice[axis], stated[axis]) = (line.finites(name)?, true)
            }
            (3, "abc origin", ..) => cell.origin = line.finites("the origin")?,
            (3, "xy xz yz", ..) => {
                [cell.lattice[1][0], cell.lattice[2][0], cell.lattice[2][1]] =
                    line.finites("the tilts")?;
            }
            _ => {
                let found = quote(line.rest().trim_ascii());
                return Err(
                    line.error(format!("expected a count or bounds of the box, found {found}"))
                );
            }
        }
        *text = ahead;
    }
    if !counts.contains_key("atoms") || !stated[0] || !stated[1] {
        return Err(text.error("expected \"atoms\", \"xlo xhi\" and \"ylo yhi\" in the header"));
    }
    // LAMMPS's default, on which two-dimensional systems rely.
    if !stated[2] {
        (cell.origin[2], cell.lattice[2][2]) = (-0.5, 1.0);
    }
    Ok(Header { title, counts, cell, has_z: stated[2] })
}

/// The rows of a section, and the comments behind its name and behind each row.
struct Section<'a> {
    start: Cursor<'a>,
    hint: &'a [u8],
    rows: Vec<Cursor<'a>>,
    comments: Vec<&'a [u8]>,
}

struct Body<'a> {
    header: Header<'a>,
    sections: IndexMap<String, Section<'a>>,
    end: Cursor<'a>,
}

impl<'a> Body<'a> {
    fn read(bytes: &'a [u8]) -> Result<Self> {
        let mut text = Cursor::new(bytes);
        let header = header(&mut text)?;
        let (mut sections, mut follows_blank) = (Vec::<(String, Section<'a>)>::new(), true);
        while let Some((line, comment)) = text.line().map(uncommented) {
            let is_blank = line.words().next().is_none();
            // A row may start with a type's label, but it has a number too. The section of a fix
            // has the fix's id for a name, which may be a number.
            let is_name = |section: &Section<'_>| match line.words().take(4).count() {
                1 if follows_blank && !section.rows.is_empty() => true,
                4 if !follows_blank => false,
                _ => line.words().all(|word| parse_float(word).is_none()),
            };
            match sections.last_mut() {
                _ if is_blank => {}
                Some((_, section)) if !is_name(section) => {
                    section.rows.push(line);
                    section.comments.push(comment);
                }
                _ => {
                    let section =
                        Section { start: line, hint: comment, rows: vec![], comments: vec![] };
                    sections.push((joined(line.words()), section));
                }
            }
            follows_blank = is_blank;
        }
        Ok(Self { header, sections: sections.into_iter().collect(), end: text })
    }

    fn count(&self, name: &str) -> usize {
        self.header.counts.get(name).copied().unwrap_or(0)
    }

    /// The rows of a section, which must be as many as the header counts under `counted`.
    fn rows(&self, name: &str, counted: &str, required: bool) -> Result<&[Cursor<'a>]> {
        let (count, section) = (self.count(counted), self.sections.get(name));
        let rows = section.map_or(&[][..], |section| &section.rows);
        if rows.len() == count || section.is_none() && !required {
            return Ok(rows);
        }
        let place = rows.last().or(section.map(|section| &section.start)).unwrap_or(&self.end);
        Err(place
            .error(format!("expected {count} rows in the section {name}, found {}", rows.len())))
    }

    fn types(&self) -> Result<Types<'a>> {
        let mut types = Types { count: self.count("atom types"), ..Types::default() };
        for &(mut row) in self.rows("Atom Type Labels", "atom types", false)? {
            let number = types.read(&mut row)?;
            let label = row.parse_word("a label", "the type", Some)?;
            types.numbers.insert(label, number);
            types.names.insert(number, label);
        }
        let comments = self.sections.get("Masses").map_or(&[][..], |masses| &masses.comments);
        for (&(mut row), comment) in self.rows("Masses", "atom types", false)?.iter().zip(comments)
        {
            let number = types.read(&mut row)?;
            types.masses.insert(number, row.finite("the mass")?);
            // Many tools name the type in a comment of one word.
            if let [name] = Cursor::new(comment).words().take(2).collect::<Vec<_>>()[..] {
                types.names.entry(number).or_insert(name);
            }
        }
        Ok(types)
    }
}

#[derive(Default)]
struct Types<'a> {
    count: usize,
    numbers: HashMap<&'a [u8], i64>,
    names: HashMap<i64, &'a [u8]>,
    masses: HashMap<i64, f64>,
}

impl Types<'_> {
    fn number(&self, word: &[u8]) -> Option<i64> {
        let number = parse_int(word).or_else(|| self.numbers.get(word).copied());
        number.filter(|&number| number >= 1 && number as usize <= self.count)
    }

    fn name(&self, number: i64) -> String {
        self.names.get(&number).map_or_else(|| number.to_string(), |name| decode(name).into())
    }

    /// Every type of the header, also those that no atom has.
    fn table(&self) -> Vec<AtomType> {
        let listed = self.count.min(MAX_TYPE.max(self.masses.len()));
        let entry = |number: i64| AtomType {
            label: number.to_string(),
            symbol: self.name(number),
            mass: self.masses.get(&number).copied(),
        };
        (1..=listed as i64).map(entry).collect()
    }

    fn read(&self, row: &mut Cursor<'_>) -> Result<i64> {
        row.parse_word("one of the header's atom types", "the type", |word| self.number(word))
    }
}

impl DataFile {
    fn style(&self, body: &Body<'_>, types: &Types<'_>) -> Result<Style> {
        let Some(Section { start, hint, rows, .. }) = body.sections.get("Atoms") else {
            return styles::named("atomic");
        };
        self.style.clone().or_else(|| styles::named(&decode(hint)).ok()).map_or_else(
            || {
                let style = styles::infer(rows, body.count("bonds") > 0, |word| {
                    types.number(word).is_some()
                });
                styles::named(style.map_err(|cause| start.error(cause))?)
            },
            Ok,
        )
    }
}

/// The names of all columns but the image flags. Those that an open style does not tell are named
/// by their place, from `column_6` on.
fn column_names(style: &Style, rows: &[(i64, Cursor<'_>)], body: &Body<'_>) -> Vec<String> {
    let mut names: Vec<String> = style.columns.iter().map(|&name| name.into()).collect();
    let len = rows.first().map_or(0, |(_, row)| row.words().count());
    if !style.is_open || len <= names.len() {
        return names;
    }
    let whole = |place: usize| rows.iter().map(move |(_, row)| parse_int(row.words().nth(place)?));
    // `write_data` always ends a row with the flags.
    let has_flags = len >= names.len() + 3
        && body.header.noted("write_data").is_some()
        && (len - 3..len).all(|place| whole(place).all(|value| value.is_some()));
    let unnamed = names.len()..len - if has_flags { 3 } else { 0 };
    let may_be_molecules = |place: usize| {
        whole(place).all(|value| value >= Some(0)) && whole(place).any(|value| value > Some(1))
    };
    let may_be_flags = !has_flags
        && unnamed.len() >= 3
        && (len - 3..len).all(|place| whole(place).all(|value| value.is_some()))
        && (len - 3..len).any(|place| whole(place).any(|value| value != Some(0)));
    if may_be_flags || body.count("bonds") == 0 && unnamed.clone().take(64).any(may_be_molecules) {
        warning::warn(
            "the data file does not name the parts of its atom style, so molecule ids or image \
             flags may be missed: give them as in atom_style=\"hybrid sphere bond\" (--atom-style)",
        );
    }
    names.extend(unnamed.map(|place| format!("column_{}", place + 1)));
    names
}

/// The frame of the rows of `Atoms`, which are in the order of their ids. `added` are the columns
/// from the sections of fixes.
fn read_atoms(
    rows: &[(i64, Cursor<'_>)],
    columns: &[&str],
    mut added: IndexMap<String, Column>,
    types: &Types<'_>,
    cell: &Cell,
    bonds: Option<Vec<[u32; 2]>>,
) -> Result<Frame> {
    let molecules = match added.shift_remove("mol") {
        Some(Column::Int { values, width: 1 }) => Some(values),
        _ => None,
    };
    let (mut roster, mut positions) =
        (Roster { bonds, type_table: types.table(), ..Roster::default() }, Vec::new());
    let mut extras: Vec<Vec<f64>> = vec![vec![]; columns.len()];
    let (mut names, mut first_len) = (HashMap::new(), None);
    for (atom, &(id, mut row)) in rows.iter().enumerate() {
        let len = row.words().count();
        if len != *first_len.get_or_insert(len)
            || ![columns.len(), columns.len() + 3].contains(&len)
        {
            let wanted = format!("{} (perhaps with image flags) in every row", columns.join(" "));
            return Err(row.error(format!("expected {wanted}, found {len} values")));
        }
        let (mut position, mut kind, mut molecule) = (Vec3::default(), 0, 1);
        for (&column, extra) in columns.iter().zip(&mut extras) {
            match column {
                "id" => drop(row.word()),
                "mol" => molecule = row.int("the molecule")?,
                "type" => kind = types.read(&mut row)?,
                "q" => roster.charges.push(row.finite("the charge")?),
                "mass" => roster.masses.push(row.finite("the mass")?),
                "x" | "y" | "z" => {
                    position[usize::from(column.as_bytes()[0] - b'x')] = row.finite(column)?
                }
                _ => extra.push(row.float(column)?),
            }
        }
        if len > columns.len() {
            let mut flag = || row.int("an image flag").map(|flag| flag as f64);
            position = add(position, cell.cartesian([flag()?, flag()?, flag()?]));
        }
        molecule = molecules.as_ref().map_or(molecule, |all| all[atom]);
        let (name, number, element) = names.entry(kind).or_insert_with(|| {
            let name = types.name(kind);
            (name.clone(), kind.to_string(), spelt_element(&name).unwrap_or(0))
        });
        roster.push(
            name,
            ResidueKey { name: "UNK", number: molecule, ..Default::default() },
            false,
        );
        roster.types.push(number);
        roster.elements.push(*element);
        roster.ids.push(id);
        roster.masses.extend(types.masses.get(&kind).filter(|_| !columns.contains(&"mass")));
        positions.push(position);
    }
    for (name, column) in [("q", &mut roster.charges), ("rmass", &mut roster.masses)] {
        if let Some(Column::Float { values, width: 1 }) = added.shift_remove(name) {
            *column = values;
        }
    }
    if roster.ids.iter().all(|&id| id == 0) {
        roster.ids.clear();
    }
    if roster.masses.len() < positions.len() {
        roster.masses.clear();
    }
    let mut frame = roster.into_frame(positions);
    // The file has no such names; without these columns, `type_map` alone names the atoms.
    let unstated = ["atom_name", "mol_type"]
        .into_iter()
        .chain((!columns.contains(&"mol") && molecules.is_none()).then_some("mol_id"));
    unstated.for_each(|name| drop(frame.attributes.shift_remove(name)));
    for (name, values) in columns.iter().zip(extras).filter(|(_, values)| !values.is_empty()) {
        frame.attributes.insert((*name).into(), Arc::new(Column::Float { values, width: 1 }));
    }
    frame.attributes.extend(added.into_iter().map(|(name, column)| (name, Arc::new(column))));
    Ok(frame)
}

impl Reader for DataFile {
    fn measure(&self, input: Input<'_>, _: usize) -> Result<Option<Extent>> {
        let header = input.complete.then(|| header(&mut Cursor::new(input.bytes))).transpose()?;
        Ok(header.map(|header| Extent {
            len: input.bytes.len(),
            atoms: header.counts.get("atoms").copied(),
        }))
    }

    fn parse(&self, bytes: &[u8], _: usize) -> Result<Frame> {
        let body = Body::read(bytes)?;
        let rows = body.rows("Atoms", "atoms", true)?.iter();
        let rows = rows.map(|&row| Ok(({ row }.int("the atom")?, row)));
        let mut rows = rows.collect::<Result<Vec<_>>>()?;
        rows.sort_by_key(|(id, _)| *id);
        // Under `atom_modify id no` every id is 0, and only the order tells the atoms apart.
        let has_ids = rows.iter().any(|(id, _)| *id != 0);
        if let Some(&[_, (id, row)]) =
            rows.windows(2).find(|pair| has_ids && pair[0].0 == pair[1].0)
        {
            return Err(row.error(format!("expected each id once, found {id} again")));
        }
        let atom = |row: &mut Cursor<'_>, what| {
            row.parse_word("the id of an atom", what, |word| {
                rows.binary_search_by_key(&parse_int(word)?, |(id, _)| *id).ok()
            })
        };
        let bond = |&(mut row): &Cursor<'_>| {
            row.word().and(row.word());
            Ok([atom(&mut row, "a bond")? as u32, atom(&mut row, "a bond")? as u32])
        };
        let bonds =
            body.rows("Bonds", "bonds", true)?.iter().map(bond).collect::<Result<Vec<_>>>()?;
        let bonds = body.header.counts.contains_key("bonds").then_some(bonds);
        let types = body.types()?;
        let place = |row: &mut Cursor<'_>, index: usize, what| match has_ids {
            true => atom(row, what),
            false => row.int(what).map(|_| index),
        };
        let mut added = IndexMap::new();
        for (name, section) in body.sections.iter().filter(|it| fix_sections::is_of_a_fix(it.0)) {
            let place = |row: &mut Cursor<'_>, index| place(row, index, "a property");
            added.extend(fix_sections::columns(
                name,
                section.hint,
                &section.rows,
                rows.len(),
                place,
            )?);
        }
        let names = column_names(&self.style(&body, &types)?, &rows, &body);
        let names: Vec<&str> = names.iter().map(String::as_str).collect();
        let mut frame = read_atoms(&rows, &names, added, &types, &body.header.cell, bonds)?;
        for (index, &(mut row)) in body.rows("Velocities", "atoms", false)?.iter().enumerate() {
            let velocities = frame.velocities.get_or_insert_with(|| vec![[0.0; 3]; rows.len()]);
            let place = place(&mut row, index, "a velocity")?;
            velocities[place] = row.finites("a velocity")?;
        }
        let mut extents = Vec::new();
        for (name, extent) in particles::SHAPES.into_iter().filter(|_| has_ids) {
            for &(mut row) in body.sections.get(name).map_or(&[][..], |section| &section.rows) {
                extents.push((atom(&mut row, "a shape")?, extent(&mut row)?));
            }
        }
        // These masses come last, since they say nothing of elements.
        if let Some(masses) =
            particles::masses(&frame, &extents).filter(|_| names.contains(&"density"))
        {
            frame.set_masses(Some(masses.into()));
        }
        frame.provenance.has_lammps_molecule_ids = true;
        frame.cell = Some(body.header.cell);
        let has_z = body.header.has_z || frame.positions.iter().any(|position| position[2] != 0.0);
        flat::settle(&mut frame, has_z);
        compose::set_title(&mut frame, body.header.title);
        frame.timestep = body.header.noted("timestep =").and_then(parse_int);
        let stated = || Units::of_lammps_style(&decode(body.header.noted("units =")?));
        units::state(&mut frame, self.units.or_else(stated).unwrap_or(Units::UNKNOWN));
        Ok(frame)
    }
}
