//! Amber's topology (`prmtop`), with `%FLAG` sections or in the older order without them.

use std::collections::HashMap;

use crate::io::chemistry::Roster;
use crate::io::fixed::{Field, fields};
use crate::io::text::{Cursor, parse_int};
use crate::io::{Extent, Format, Input, Reader, cells, compose};
use crate::model::{Frame, Residue};
use crate::{Error, Result};

pub static FORMAT: Format = Format {
    name: "amber-topology",
    title: "Amber topology",
    extensions: &["parm7", "prmtop", "parm", "top"],
    text: true,
    recognizes: |head| has_flags(head) || old_pointers(Cursor::new(head)).is_ok(),
    open: |_, _| Ok(Some(Box::new(Prmtop))),
    create: None,
};

/// Amber's charges are this many times those in elementary charges.
pub(super) const CHARGE_UNIT: f64 = 18.2223;

// Places in POINTERS.
const ATOMS: usize = 0;
const BONDS_WITH_HYDROGEN: usize = 2;
const RESIDUES: usize = 11;
const OTHER_BONDS: usize = 12;
const BOX_KIND: usize = 27;

#[derive(Debug)]
struct Prmtop;

/// The lines of each section, and the width of its fields.
pub(super) struct Sections<'a>(pub HashMap<&'a [u8], (Cursor<'a>, usize)>);

fn has_flags(head: &[u8]) -> bool {
    ["%VERSION", "%FLAG"].iter().any(|mark| head.trim_ascii_start().starts_with(mark.as_bytes()))
}

/// The 30 counts behind the title of an old file.
fn old_pointers(mut text: Cursor<'_>) -> Result<Vec<usize>> {
    text.line();
    let wrong =
        || text.error("expected an Amber topology: %FLAG sections, or a title and 30 counts");
    let lines = { text }.lines(3).ok_or_else(wrong)?;
    let counts: Option<Vec<usize>> =
        fields(lines, 6).map(|field| parse_int(field.bytes())?.try_into().ok()).collect();
    counts.filter(|counts| (30..=36).contains(&counts.len())).ok_or_else(wrong)
}

impl<'a> Sections<'a> {
    pub fn of(bytes: &'a [u8]) -> Result<Self> {
        if has_flags(bytes) { Self::flagged(bytes) } else { Self::in_order(bytes) }
    }

    fn flagged(bytes: &'a [u8]) -> Result<Self> {
        let (mut text, mut sections) = (Cursor::new(bytes), HashMap::new());
        let mut flag = None;
        while let Some(mut line) = text.line() {
            if let Some(format) = line.rest().strip_prefix(b"%FORMAT") {
                // As in (10I8), (5E16.8) or (20a4): the width follows the letter.
                let behind = format.iter().skip_while(|byte| !byte.is_ascii_alphabetic()).skip(1);
                let digits: Vec<u8> = behind.copied().take_while(u8::is_ascii_digit).collect();
                let width = parse_int(&digits).filter(|width| (1..=1000).contains(width));
                while text.rest().starts_with(b"%COMMENT") {
                    text.line();
                }
                let end = match text.rest().starts_with(b"%FLAG") {
                    true => Some(0),
                    false => memchr::memmem::find(text.rest(), b"\n%FLAG").map(|end| end + 1),
                };
                let body = text.split(end.unwrap_or(usize::MAX));
                sections.extend(flag.take().zip(width.map(|width| (body, width as usize))));
            } else if line.word() == Some(b"%FLAG") {
                flag = line.word();
            }
        }
        Ok(Self(sections))
    }

    fn in_order(bytes: &'a [u8]) -> Result<Self> {
        const INT: (usize, usize) = (12, 6);
        const REAL: (usize, usize) = (5, 16);
        const NAME: (usize, usize) = (20, 4);
        let mut text = Cursor::new(bytes);
        let n = old_pointers(text)?;
        let (atoms, type_pairs) = (n[ATOMS], n[1] * (n[1] + 1) / 2);
        #[rustfmt::skip]
        let order = [
            ("TITLE", 1, (1, 80)), ("POINTERS", n.len(), INT), ("ATOM_NAME", atoms, NAME),
            ("CHARGE", atoms, REAL), ("MASS", atoms, REAL), ("ATOM_TYPE_INDEX", atoms, INT),
            ("", atoms, INT), ("NONBONDED_PARM_INDEX", n[1] * n[1], INT),
            ("RESIDUE_LABEL", n[RESIDUES], NAME), ("RESIDUE_POINTER", n[RESIDUES], INT),
            ("BOND_FORCE_CONSTANT", n[15], REAL), ("BOND_EQUIL_VALUE", n[15], REAL),
            ("ANGLE_FORCE_CONSTANT", n[16], REAL), ("ANGLE_EQUIL_VALUE", n[16], REAL),
            ("DIHEDRAL_FORCE_CONSTANT", n[17], REAL), ("DIHEDRAL_PERIODICITY", n[17], REAL),
            ("DIHEDRAL_PHASE", n[17], REAL), ("", n[18], REAL),
            ("LENNARD_JONES_ACOEF", type_pairs, REAL), ("LENNARD_JONES_BCOEF", type_pairs, REAL),
            ("BONDS_INC_HYDROGEN", 3 * n[BONDS_WITH_HYDROGEN], INT),
            ("BONDS_WITHOUT_HYDROGEN", 3 * n[OTHER_BONDS], INT),
            ("ANGLES_INC_HYDROGEN", 4 * n[4], INT), ("ANGLES_WITHOUT_HYDROGEN", 4 * n[13], INT),
            ("DIHEDRALS_INC_HYDROGEN", 5 * n[6], INT),
            ("DIHEDRALS_WITHOUT_HYDROGEN", 5 * n[14], INT), ("", n[10], INT),
            ("HBOND_ACOEF", n[19], REAL), ("HBOND_BCOEF", n[19], REAL), ("HBCUT", n[19], REAL),
            ("AMBER_ATOM_TYPE", atoms, NAME), ("TREE_CHAIN_CLASSIFICATION", atoms, NAME),
            ("JOIN_ARRAY", atoms, INT), ("IROTAT", atoms, INT),
        ];
        let mut sections = Self(HashMap::new());
        let mut read = |sections: &mut Self, name: &'static str, count: usize, layout| {
            let (per_line, width): (usize, usize) = layout;
            // An empty array still takes a line.
            let lines = text.lines(count.div_ceil(per_line).max(1));
            let lines = lines.ok_or_else(|| text.error("the file ends before its counts say"))?;
            sections.0.insert(name.as_bytes(), (lines, width));
            Ok::<(), Error>(())
        };
        for (name, count, layout) in order {
            read(&mut sections, name, count, layout)?;
        }
        if n[BOX_KIND] > 0 {
            read(&mut sections, "SOLVENT_POINTERS", 3, INT)?;
            let molecules = sections.required("SOLVENT_POINTERS", 3, count)?[1];
            read(&mut sections, "", molecules, INT)?;
            read(&mut sections, "BOX_DIMENSIONS", 4, REAL)?;
        }
        Ok(sections)
    }

    /// The first `len` values of a section, if the file has it.
    fn optional<T>(
        &self,
        flag: &str,
        len: usize,
        read: impl Fn(&Field<'a>, &str) -> Result<T>,
    ) -> Result<Option<Vec<T>>> {
        let Some(&(text, width)) = self.0.get(flag.as_bytes()) else { return Ok(None) };
        let values = fields(text, width).take(len).map(|field| read(&field, flag));
        let values = values.collect::<Result<Vec<T>>>()?;
        if values.len() < len {
            let message = format!("expected {len} values in {flag}, found {}", values.len());
            return Err(text.error(message));
        }
        Ok(Some(values))
    }

    fn required<T>(
        &self,
        flag: &str,
        len: usize,
        read: impl Fn(&Field<'a>, &str) -> Result<T>,
    ) -> Result<Vec<T>> {
        let values = self.optional(flag, len, read)?;
        values.ok_or_else(|| Error::format(format!("expected a section %FLAG {flag}, found none")))
    }

    /// A label for each residue from a section in which blank labels leave lines short.
    fn residue_label(&self, flag: &str) -> impl Iterator<Item = String> + use<'a> {
        let (mut text, width) =
            self.0.get(flag.as_bytes()).copied().unwrap_or((Cursor::new(b""), 4));
        let of_line = move |line| {
            (0..80 / width).map(move |k| Field::new(line, k * width..(k + 1) * width).text().into())
        };
        let labels = std::iter::from_fn(move || text.line()).flat_map(of_line);
        labels.chain(std::iter::repeat(String::new()))
    }

    fn residues(&self, len: usize, atoms: usize) -> Result<Vec<Residue>> {
        let names = self.required("RESIDUE_LABEL", len, name)?;
        let mut starts = self.required("RESIDUE_POINTER", len, count)?;
        starts.push(atoms + 1);
        if starts[0] != 1 || !starts.is_sorted_by(|a, b| a < b) {
            return Err(Error::format(format!(
                "expected RESIDUE_POINTER to rise from 1 to at most {atoms}, the number of atoms"
            )));
        }
        let numbers = self.optional("RESIDUE_NUMBER", len, Field::int)?;
        let labels = self.residue_label("RESIDUE_CHAINID").zip(self.residue_label("RESIDUE_ICODE"));
        let residue = |(k, (name, (chain, code))): (usize, (String, (String, String)))| Residue {
            name,
            number: numbers.as_ref().map_or(k as i64 + 1, |numbers| numbers[k]),
            chain,
            insertion: code.chars().next(),
            atoms: starts[k] as u32 - 1..starts[k + 1] as u32 - 1,
        };
        Ok(names.into_iter().zip(labels).enumerate().map(residue).collect())
    }

    fn bonds(&self, flag: &str, len: usize, atoms: usize) -> Result<Vec<[u32; 2]>> {
        // Each bond is two offsets into an array of coordinates, and its type.
        let numbers = self.required(flag, len.saturating_mul(3), count)?;
        let bond = |&[a, b, _]: &[usize; 3]| match [a, b].map(|k| k % 3 == 0 && k / 3 < atoms) {
            [true, true] => Ok([a as u32 / 3, b as u32 / 3]),
            _ => Err(Error::format(format!("{flag} has {a} and {b}, which are not two atoms"))),
        };
        numbers.as_chunks().0.iter().map(bond).collect()
    }
}

fn count(field: &Field<'_>, flag: &str) -> Result<usize> {
    field.parse("a count", flag, |word| u32::try_from(parse_int(word)?).ok().map(|n| n as usize))
}

fn name(field: &Field<'_>, _: &str) -> Result<String> {
    Ok(field.text().into())
}

impl Reader for Prmtop {
    fn has_positions(&self) -> bool {
        false
    }

    fn measure(&self, input: Input<'_>, _: usize) -> Result<Option<Extent>> {
        if !input.complete {
            return Ok(None);
        }
        let atoms = Sections::of(input.bytes)?.required("POINTERS", 1, count)?[ATOMS];
        Ok(Some(Extent { len: input.bytes.len(), atoms: Some(atoms) }))
    }

    fn parse(&self, bytes: &[u8], _: usize) -> Result<Frame> {
        let sections = Sections::of(bytes)?;
        let n = sections.required("POINTERS", 30, count)?;
        let atoms = n[ATOMS];
        let names = sections.required("ATOM_NAME", atoms, name)?;
        let charges = sections.required("CHARGE", atoms, Field::finite)?;
        let numbers = sections.optional("ATOMIC_NUMBER", atoms, Field::int)?.unwrap_or_default();
        let mut bonds = sections.bonds("BONDS_INC_HYDROGEN", n[BONDS_WITH_HYDROGEN], atoms)?;
        bonds.extend(sections.bonds("BONDS_WITHOUT_HYDROGEN", n[OTHER_BONDS], atoms)?);
        let roster = Roster {
            names: names.into_iter().collect(),
            types: sections.required("AMBER_ATOM_TYPE", atoms, name)?.into_iter().collect(),
            elements: numbers
                .iter()
                .map(|&z| if (1..=118).contains(&z) { z as u8 } else { 0 })
                .collect(),
            ids: vec![],
            masses: sections.required("MASS", atoms, Field::finite)?,
            charges: charges.iter().map(|charge| charge / CHARGE_UNIT).collect(),
            residues: sections.residues(n[RESIDUES], atoms)?,
            bonds: Some(bonds),
            ..Roster::default()
        };
        let mut frame = roster.into_frame(vec![[0.0; 3]; atoms]);
        let title = [&b"TITLE"[..], b"CTITLE"].into_iter().find_map(|flag| sections.0.get(flag));
        compose::set_title(&mut frame, title.map_or(b"", |(text, _)| text.rest()));
        if n[BOX_KIND] > 0 {
            let numbers = sections.required("BOX_DIMENSIONS", 4, Field::finite)?;
            // Only β is stated; the two usual skewed boxes are known by it.
            let angles = match numbers[0] {
                beta if n[BOX_KIND] == 2 || (beta - 109.471).abs() < 0.01 => [beta; 3],
                60.0 => [60.0, 90.0, 60.0],
                beta => [90.0, beta, 90.0],
            };
            let place = sections.0[&b"BOX_DIMENSIONS"[..]].0.position();
            cells::set_parameters(&mut frame, [numbers[1], numbers[2], numbers[3]], angles, place)?;
        }
        Ok(frame)
    }
}
