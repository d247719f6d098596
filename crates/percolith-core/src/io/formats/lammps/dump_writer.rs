//! Writing dumps.

use indexmap::{IndexMap, IndexSet};

use super::{UnitStyle, enclosing_cell, molecule_numbers, type_number};
use crate::Result;
use crate::io::compose::{Number, Numbers, Word, put, put_cells, width};
use crate::io::con::ConMetadata;
use crate::io::{Data, WriteOptions, Writer, cells};
use crate::model::units::{Quantity, Units};
use crate::model::{Cell, Column, Frame, Labels};

pub struct DumpWriter {
    precision: Option<usize>,
    style: UnitStyle,
    /// The unit style that the file has last stated.
    stated_style: Option<&'static str>,
    frames: i64,
    /// The symbols so far, so that each keeps its type from frame to frame.
    symbols: IndexSet<String>,
}

impl DumpWriter {
    pub fn new(options: &WriteOptions) -> Self {
        let telling = &[Quantity::Time, Quantity::Velocity, Quantity::Force];
        let style = UnitStyle::new(options, telling).unwrap_or_default();
        Self {
            stated_style: None,
            precision: options.precision,
            style,
            frames: 0,
            symbols: IndexSet::new(),
        }
    }
}

/// Columns that the writer makes itself, or that a reader would take for those.
#[rustfmt::skip]
const TAKEN: [&str; 28] = [
    "id", "type", "typelabel", "element", "mass", "atom_id", "atom_type", "x", "y", "z",
    "xs", "ys", "zs", "xu", "yu", "zu", "xsu", "ysu", "zsu", "ix", "iy", "iz", "vx", "vy", "vz",
    "fx", "fy", "fz",
];

fn put_box(frame: &Frame, out: &mut Vec<u8>) {
    let Cell { lattice, origin } = enclosing_cell(frame);
    let flags = frame.pbc().map(|periodic| if periodic { "pp" } else { "ff" }).join(" ");
    if !cells::is_upright(&lattice) {
        put!(out, "ITEM: BOX BOUNDS abc origin {flags}\n");
        (0..3).for_each(|k| {
            put!(out, "{} {}\n", Numbers(&lattice[k], None), Number(origin[k], None))
        });
        return;
    }
    let tilts @ [xy, xz, yz] = [lattice[1][0], lattice[2][0], lattice[2][1]];
    let is_tilted = tilts != [0.0; 3];
    put!(out, "ITEM: BOX BOUNDS {}{flags}\n", if is_tilted { "xy xz yz " } else { "" });
    // The bounds are those of the box around the tilted cell.
    for (axis, [first, second]) in [[xy, xz], [yz, 0.0], [0.0; 2]].into_iter().enumerate() {
        let low = origin[axis] + first.min(0.0) + second.min(0.0);
        let high = origin[axis] + lattice[axis][axis] + first.max(0.0) + second.max(0.0);
        put!(out, "{}\n", Numbers(&[low, high, tilts[axis]][..2 + usize::from(is_tilted)], None));
    }
}

fn are_numbers(labels: &Labels) -> bool {
    labels.names().iter().all(|name| type_number(name).is_some())
}

impl Writer for DumpWriter {
    fn holds(&self) -> &'static [Data] {
        use Data::*;
        &[
            Symbols,
            Residues,
            Charges,
            Masses,
            Ids,
            Velocities,
            Forces,
            OpenAxes,
            Orientation,
            Attributes,
            Key("time"),
        ]
    }

    fn units(&self, frame: &Frame) -> Units {
        self.style.units(frame)
    }

    fn write(&mut self, frame: &Frame, out: &mut Vec<u8>) -> Result<()> {
        // LAMMPS states them once, and OVITO finds no further frame if they come again.
        if let Some(style) = self.style.of(frame).filter(|&style| Some(style) != self.stated_style)
        {
            put!(out, "ITEM: UNITS\n{style}\n");
            self.stated_style = Some(style);
        }
        frame.metadata.number("time").inspect(|time| put!(out, "ITEM: TIME\n{time:?}\n"));
        put!(out, "ITEM: TIMESTEP\n{}\n", frame.timestep.unwrap_or(self.frames));
        self.frames += 1;
        put!(out, "ITEM: NUMBER OF ATOMS\n{}\n", frame.len());
        put_box(frame, out);

        let has_elements = !are_numbers(&frame.symbols);
        let types = match frame.attributes.get("atom_type").map(|column| &**column) {
            Some(Column::Text(types)) if has_elements && are_numbers(types) => types.clone(),
            _ if has_elements => {
                let number =
                    |name: &String| (self.symbols.insert_full(name.clone()).0 + 1).to_string();
                Labels::from_codes(
                    frame.symbols.codes().into(),
                    frame.symbols.names().iter().map(number),
                )
            }
            _ => Labels::clone(&frame.symbols),
        };
        // Readers sort by id and need ids from 1 on, so other ids give way to the atoms' places.
        let ids = frame.atom_ids.as_ref();
        let ids = ids
            .filter(|ids| ids.first() >= Some(&1) && ids.is_sorted_by(|left, right| left < right));
        let vectors = [
            ("x y z", Some(&frame.positions)),
            ("vx vy vz", frame.velocities.as_ref()),
            ("fx fy fz", frame.forces.as_ref()),
        ];
        let vectors: Vec<_> =
            vectors.into_iter().filter_map(|(names, rows)| Some((names, rows?))).collect();
        let mut extras: IndexMap<&str, &Column> = (frame.attributes.iter())
            .map(|(name, column)| (name.as_str(), &**column))
            .filter(|(name, _)| !TAKEN.contains(name))
            .collect();
        let is_whole = |column: &&Column| matches!(column, Column::Int { width: 1, .. });
        if !extras.get("mol").is_some_and(is_whole) {
            extras.shift_remove("mol");
        }
        // Beside atom names `mol` numbers residues. Without them it has to number molecules.
        let has_mol = extras.get("mol_id").is_some_and(is_whole) && !extras.contains_key("mol");
        let molecules = (has_mol && !extras.contains_key("atom_name"))
            .then(|| molecule_numbers(frame).map(|values| Column::Int { values, width: 1 }))
            .transpose()?;
        extras.extend(molecules.as_ref().map(|column| ("mol_id", column)));

        put!(out, "ITEM: ATOMS id type{}", if has_elements { " element" } else { "" });
        vectors.iter().for_each(|(names, _)| put!(out, " {names}"));
        put!(out, "{}", frame.masses.as_ref().map_or("", |_| " mass"));
        for (name, column) in &extras {
            match (*name, width(column)) {
                ("mol_id", 1) if has_mol => put!(out, " mol"),
                ("charge", 1) if !frame.attributes.contains_key("q") => put!(out, " q"),
                (_, 1) => put!(out, " {}", Word(name)),
                (_, width) => (1..=width).for_each(|k| put!(out, " {}[{k}]", Word(name))),
            }
        }
        for atom in 0..frame.len() {
            put!(out, "\n{} {}", ids.map_or(atom as i64 + 1, |ids| ids[atom]), types.get(atom));
            if has_elements {
                put!(out, " {}", Word(frame.symbols.get(atom)));
            }
            vectors
                .iter()
                .for_each(|(_, rows)| put!(out, " {}", Numbers(&rows[atom], self.precision)));
            frame.masses.iter().for_each(|masses| put!(out, " {}", Number(masses[atom], None)));
            extras
                .iter()
                .for_each(|(_, column)| put_cells(out, column, atom, self.precision, ["0", "1"]));
        }
        put!(out, "\n");
        Ok(())
    }
}
