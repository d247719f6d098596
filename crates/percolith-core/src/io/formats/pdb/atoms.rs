//! The `ATOM` and `HETATM` records of one frame, and the elements that their columns give away.

use std::collections::HashMap;
use std::sync::Arc;

use super::serial;
use crate::Result;
use crate::io::chemistry::{ResidueKey, Roster};
use crate::io::fixed::{Field, finites};
use crate::io::text::{Cursor, parse_float};
use crate::model::{Column, Frame, Labels, Vec3, elements, identify, residues};

/// The atoms of one frame.
#[derive(Default)]
pub struct Atoms<'a> {
    pub roster: Roster,
    /// The serial of each atom as it is written, which is how bonds name it.
    pub serials: Vec<&'a [u8]>,
    /// Whether the next atom starts a residue whatever its number.
    pub chain_ended: bool,
    positions: Vec<Vec3>,
    counters: [serial::Counter; 2],
    /// Columns 13 to 16 of each atom.
    name_fields: Vec<&'a [u8]>,
    occupancies: Vec<f64>,
    b_factors: Vec<f64>,
    alternates: Labels,
}

/// The element whose two letters a name starts with in column 13.
fn leading_symbol(field: &[u8]) -> Option<u8> {
    elements::number(std::str::from_utf8(&field[..2]).ok()?)
}

impl<'a> Atoms<'a> {
    pub fn push(&mut self, line: Cursor<'a>) -> Result<()> {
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
        let atom_name = field(12..16).text();
        self.roster.push(&atom_name, residue, std::mem::take(&mut self.chain_ended));

        let stated = field(76..78).text();
        let stated = match &*stated {
            "D" => Some(1),
            // Some programs fill the column with the first letter of a bead's name.
            "B" | "S" if identify::is_bead_name(&atom_name) => None,
            symbol => elements::number(symbol),
        };
        self.roster.elements.push(stated.unwrap_or(0));
        self.name_fields.push(&line.rest()[12..16]);
        self.alternates.push(&field(16..17).text());
        self.occupancies.extend(parse_float(field(54..60).bytes()));
        self.b_factors.extend(parse_float(field(60..66).bytes()));
        Ok(())
    }

    /// Gives each atom without a stated element the one that its name shows, if any.
    ///
    /// Only a symbol of two letters starts in column 13. That says nothing in a standard residue, in
    /// a file that starts every name there, or of a name that needs all four columns. Such a name
    /// follows the shorter ones of its residue (`CU10` after `CU9`), unless it is a hydrogen's.
    fn complete_elements(&mut self) {
        let Self { roster, name_fields, positions, .. } = self;
        if !roster.elements.contains(&0) {
            return;
        }
        let is_short = |field: &[u8]| field[3] == b' ';
        let is_sloppy = name_fields.iter().any(|field| {
            is_short(field) && field[0].is_ascii_alphabetic() && leading_symbol(field).is_none()
        });
        let suggestions = identify::from_residues(&roster.names, &roster.residues, positions);
        let mut shown = HashMap::new();
        for residue in &roster.residues {
            let name = residue.name.as_str();
            let is_standard = residues::is_water(name)
                || residues::is_amino_acid(name)
                || residues::is_chain_link(name) && residue.atoms.len() > 1;
            for atom in residue.atoms.clone().map(|atom| atom as usize) {
                let field = name_fields[atom];
                let aligned = match is_short(field) {
                    _ if is_sloppy || is_standard || field[0] == b' ' => None,
                    true => {
                        *shown.entry((name, &field[..2])).or_insert_with(|| leading_symbol(field))
                    }
                    false if field[0] == b'H' => None,
                    false => shown.get(&(name, &field[..2])).copied().flatten(),
                };
                if roster.elements[atom] == 0 {
                    roster.elements[atom] = aligned.unwrap_or(suggestions[atom].element);
                }
            }
        }
    }

    /// The frame with the `bonds` of its `CONECT` records, which by the standard are not all.
    pub fn into_frame(mut self, bonds: Option<Vec<[u32; 2]>>, has_all_bonds: bool) -> Frame {
        self.complete_elements();
        self.roster.lists_some_bonds = bonds.is_some() && !has_all_bonds;
        self.roster.bonds = bonds;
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
