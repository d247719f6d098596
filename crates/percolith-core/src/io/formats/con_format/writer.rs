//! Writing CON frames.

use indexmap::IndexMap;
use serde_json::{Value, json};

use super::metadata::{self, ConMetadata, TEXT_KEY, VERSION_KEY};
use super::reader::Con;
use super::{AngleOrder, COORDINATES, SECTIONS, Section, UNITS_KEY, units, verbatim};
use crate::io::chemistry::Chemistry;
use crate::io::compose::{Numbers, Word, put};
use crate::io::{Data, Reader, WriteOptions, Writer};
use crate::model::vector::scale;
use crate::model::{Cell, Column, Frame, Matrix, Metadata, Units, Vec3};
use crate::{Error, Result};

pub struct ConWriter {
    precision: Option<usize>,
    order: AngleOrder,
    is_verbatim: bool,
}

/// The atoms of each block, under the code of their symbol and the bits of their mass.
pub(super) type Blocks = IndexMap<(u32, u64), Vec<usize>>;

/// What the header of a frame will say.
pub(super) struct Heading {
    pub json: Metadata,
    pub lengths: Vec3,
    pub angles: Vec3,
    /// What the frame's lengths are divided by.
    pub length: f64,
    pub blocks: Blocks,
}

impl ConWriter {
    pub fn new(options: &WriteOptions) -> Self {
        let order = AngleOrder::named(options.con_angles.as_deref()).ok().flatten();
        let order = order.unwrap_or(AngleOrder::AlphaFirst);
        Self { precision: options.precision, order, is_verbatim: false }
    }

    pub fn verbatim(options: &WriteOptions) -> Self {
        Self { is_verbatim: true, ..Self::new(options) }
    }

    fn heading(&self, frame: &Frame, sections: &[&str]) -> Result<Heading, String> {
        let length = metadata::length_unit(&frame.metadata)?;
        let ([lengths, angles], is_exact) =
            frame.cell.map_or(([[0.0; 3], [90.0; 3]], true), |cell| parameters(&cell, length));
        // Behind JSON the angles would be taken as α β γ, so the vectors settle any other order.
        let is_exact = is_exact && self.order.arrange(angles) == angles;
        let json = line_two(frame, sections, length, is_exact);
        let angles = self.order.arrange(angles);
        Ok(Heading { json, lengths, angles, length, blocks: blocks(frame) })
    }
}

fn blocks(frame: &Frame) -> Blocks {
    let (chemistry, mut blocks) = (Chemistry::of(frame), Blocks::new());
    for (atom, &code) in frame.symbols.codes().iter().enumerate() {
        blocks.entry((code, chemistry.mass(atom).unwrap_or(1.0).to_bits())).or_default().push(atom);
    }
    blocks
}

/// The number of atoms in each block of a CON file: atoms of one symbol and one mass, in the order
/// in which they first appear.
pub fn type_counts(frame: &Frame) -> Vec<usize> {
    blocks(frame).values().map(Vec::len).collect()
}

fn rounded(value: f64, digits: usize) -> f64 {
    format!("{value:.*e}", digits - 1).parse().unwrap_or(value)
}

/// The number in the file's unit that reading multiplies back to `value`, as short as can be.
fn unscaled(value: f64, scale: f64) -> f64 {
    if scale == 1.0 {
        return value;
    }
    let plain = value / scale;
    let candidates = [rounded(plain, 15), plain, plain.next_down(), plain.next_up()];
    candidates.into_iter().find(|candidate| candidate * scale == value).unwrap_or(plain)
}

/// Lengths and angles in the file's unit, and whether they give back the very same cell.
fn parameters(cell: &Cell, length: f64) -> ([Vec3; 2], bool) {
    let plain = [cell.lengths().map(|side| unscaled(side, length)), cell.angles()];
    let is_exact = |&[lengths, angles]: &[Vec3; 2]| {
        let again = Cell::from_parameters(lengths, angles);
        again.is_some_and(|again| again.lattice.map(|vector| scale(vector, length)) == cell.lattice)
    };
    let shorter = [12, 14].map(|digits| plain.map(|triple| triple.map(|x| rounded(x, digits))));
    shorter.into_iter().chain([plain]).find(is_exact).map_or((plain, false), |exact| (exact, true))
}

/// The sections that a frame has values for, in the order that its metadata lists them.
fn sections(frame: &Frame) -> Vec<(&'static Section, &[f64])> {
    let values = |section: &Section| match (section.name, frame.attributes.get(section.name)) {
        ("velocities", _) => Some(frame.velocities.as_ref()?.as_flattened()),
        ("forces", _) => Some(frame.forces.as_ref()?.as_flattened()),
        ("charges", _) => Chemistry::charges_of(frame),
        (_, column) => match &**column? {
            Column::Float { values, width } if *width == section.width => Some(&values[..]),
            _ => None,
        },
    };
    let present = SECTIONS.iter().filter_map(|section| Some((section, values(section)?)));
    let mut present: Vec<_> = present.filter(|_| !frame.is_empty()).collect();
    let listed: Vec<&str> =
        frame.metadata.get("sections").and_then(metadata::typed).unwrap_or_default();
    let place = |section: &Section| listed.iter().position(|name| *name == section.name);
    present.sort_by_key(|(section, _)| place(section).unwrap_or(usize::MAX));
    present
}

/// The JSON of line 2. Keys that repeat something of the frame are made anew from it.
fn line_two(frame: &Frame, sections: &[&str], length: f64, is_exact: bool) -> Metadata {
    let mut all = Metadata::from_iter([(VERSION_KEY.to_owned(), Value::Null)]);
    all.extend(frame.metadata.clone());
    all.shift_remove(TEXT_KEY);
    units::label(frame, &mut all);
    all[VERSION_KEY] = (2 + u32::from(metadata::has_units(&all))).into();
    let is_strict = metadata::is_strict(&all);
    let cell = frame.cell.unwrap_or(Cell::new(Matrix::default()));
    let in_file = |vector: Vec3| vector.map(|x| unscaled(x, length));
    let derived = [
        ("sections", json!(sections), is_strict || !sections.is_empty()),
        ("pbc", json!(frame.pbc()), frame.pbc() != [true; 3]),
        ("lattice_vectors", json!(cell.lattice.map(in_file)), !is_exact),
    ];
    for (key, value, needed) in derived {
        if needed || all.contains_key(key) {
            all.insert(key.into(), value);
        }
    }
    if cell.origin != [0.0; 3] || all.get("origin").and_then(metadata::typed::<Vec3>).is_some() {
        all.insert("origin".into(), json!(in_file(cell.origin)));
    }
    all.extend(frame.timestep.map(|step| ("step".to_owned(), step.into())));
    all
}

impl Writer for ConWriter {
    fn holds(&self) -> &'static [Data] {
        use Data::*;
        &[
            Symbols,
            Bonds,
            Charges,
            Masses,
            Ids,
            Velocities,
            Forces,
            Fixed,
            OpenAxes,
            Orientation,
            Metadata,
            Key(UNITS_KEY),
            Attribute("energies"),
            Attribute("spins"),
            Attribute("magmoms"),
            Attribute("displacements"),
            Attribute("spreads"),
        ]
    }

    fn units(&self, frame: &Frame) -> Units {
        if self.is_verbatim { Units::default() } else { units::wanted(frame) }
    }

    fn write(&mut self, frame: &Frame, out: &mut Vec<u8>) -> Result<()> {
        let refused =
            |cause| Error::settings(format!("the frame cannot be written as CON: {cause}"));
        let further = sections(frame);
        let names: Vec<&str> = further.iter().map(|(section, _)| section.name).collect();
        let heading = match self.is_verbatim {
            true => verbatim::heading(frame, &names),
            false => self.heading(frame, &names),
        };
        let Heading { mut json, lengths, angles, length, blocks } = heading.map_err(refused)?;
        let order: Vec<u32> = blocks.values().flatten().map(|&atom| atom as u32).collect();
        json.extend(frame.bonds_as_metadata(&order).map(|bonds| ("bonds".to_owned(), bonds)));
        metadata::check(&json).map_err(refused)?;
        if let Some(id) = frame.atom_ids.iter().flat_map(|ids| ids.iter()).find(|&&id| id < 0) {
            return Err(refused(format!("the atom id {id} is negative")));
        }
        let masses: Vec<f64> = blocks.keys().map(|&(_, bits)| f64::from_bits(bits)).collect();
        let mut columns = further
            .iter()
            .map(|(section, values)| (section.name, *values))
            .chain([("masses", &*masses)]);
        if let Some((name, _)) = columns.find(|(_, values)| !values.iter().all(|x| x.is_finite())) {
            return Err(refused(format!("its {name} are not all finite")));
        }
        let negative = further.iter().find_map(|(section, values)| section.first_negative(values));
        if let Some(atom) = negative {
            return Err(refused(format!("the spreads of atom {atom} are negative")));
        }
        if self.is_verbatim {
            verbatim::sort(&mut json);
        }

        let start = out.len();
        let [first, fifth, sixth] = match frame.metadata.contains_key(TEXT_KEY) {
            true => frame.metadata.header_text().map(|line| line.replace(['\n', '\r'], " ")),
            false => ["Written by Percolith", "0 0", "0 0 0"].map(String::from),
        };
        put!(out, "{first}\n{}\n", json.to_json());
        put!(out, "{}\n{}\n", Numbers(&lengths, self.precision), Numbers(&angles, self.precision));
        let counts: Vec<String> = blocks.values().map(|atoms| atoms.len().to_string()).collect();
        put!(
            out,
            "{fifth}\n{sixth}\n{}\n{}\n{}\n",
            blocks.len(),
            counts.join(" "),
            Numbers(&masses, self.precision.filter(|_| self.is_verbatim))
        );
        for (section, values) in
            [(&COORDINATES, frame.positions.as_flattened())].into_iter().chain(further)
        {
            if *section != COORDINATES {
                put!(out, "\n");
            }
            let scale = section.scale(&json, length);
            for (((code, _), atoms), number) in blocks.iter().zip(1..) {
                let symbol = Word(&frame.symbols.names()[*code as usize]);
                put!(out, "{symbol}\n{} of Component {number}\n", section.label);
                for &atom in atoms {
                    let mut row = [0.0; 3];
                    let row = &mut row[..section.width];
                    row.copy_from_slice(&values[atom * section.width..][..section.width]);
                    row.iter_mut().for_each(|value| *value = unscaled(*value, scale));
                    let [x, y, z] =
                        frame.fixed.as_ref().map_or([0; 3], |all| all[atom].map(u8::from));
                    let id = frame.atom_ids.as_ref().map_or(atom as i64, |ids| ids[atom]);
                    put!(out, "{} {} {id}\n", Numbers(row, self.precision), x | y << 1 | z << 2);
                }
            }
        }
        // A frame that asks for validation has to pass it.
        match metadata::is_strict(&json).then(|| Con::default().parse(&out[start..], 0)) {
            Some(Err(Error::Format { message, .. })) => Err(refused(message)),
            _ => Ok(()),
        }
    }
}
