//! Writing data files in the style `full`.

use indexmap::IndexSet;

use super::{UnitStyle, enclosing_cell, molecule_numbers, type_number};
use crate::Result;
use crate::io::chemistry::Chemistry;
use crate::io::compose::{self, Number, Numbers, Word, put};
use crate::io::{Data, WriteOptions, Writer, cells};
use crate::model::units::{Quantity, Units};
use crate::model::{Cell, Frame};

pub struct DataWriter {
    precision: Option<usize>,
    style: UnitStyle,
    written: bool,
}

impl DataWriter {
    pub fn new(options: &WriteOptions) -> Self {
        let style = UnitStyle::new(options, &[Quantity::Velocity]).unwrap_or_default();
        Self { precision: options.precision, style, written: false }
    }

    /// The frame's title, which ends in the unit style as that of `write_data` does.
    fn title(&self, frame: &Frame) -> String {
        let title = compose::title(frame);
        // The old style may be cut short, since a title has at most 80 bytes.
        let is_old_style = |rest: &str| rest.starts_with("units =") || "units =".starts_with(rest);
        let title = match title.rsplit_once(',') {
            Some((start, rest)) if is_old_style(rest.trim_start()) => start,
            _ => &title,
        };
        self.style.of(frame).map_or_else(|| title.into(), |name| format!("{title}, units = {name}"))
    }
}

/// The type of each atom, from 1, and the name and mass of each type. A type is a symbol with a
/// mass. Symbols that are numbers keep them.
fn types<'a>(frame: &'a Frame, chemistry: &Chemistry<'_>) -> (Vec<usize>, Vec<(&'a str, f64)>) {
    let mut distinct = IndexSet::new();
    let key = |atom| (frame.symbols.get(atom), chemistry.mass(atom).unwrap_or(1.0).to_bits());
    let codes: Vec<usize> =
        (0..frame.len()).map(|atom| distinct.insert_full(key(atom)).0).collect();
    let stated: Option<IndexSet<usize>> =
        distinct.iter().map(|(name, _)| type_number(name)).collect();
    let stated = stated.filter(|stated| stated.len() == distinct.len());
    let numbers = stated.unwrap_or_else(|| (1..=distinct.len()).collect());
    let mut table = vec![("", 1.0); numbers.iter().copied().max().unwrap_or(1)];
    for (&(name, mass), number) in distinct.iter().zip(&numbers) {
        // LAMMPS refuses the mass 0 of a virtual site.
        table[number - 1] = (name, f64::from_bits(mass).max(1e-100));
    }
    (codes.into_iter().map(|code| numbers[code]).collect(), table)
}

impl Writer for DataWriter {
    fn holds(&self) -> &'static [Data] {
        &[Data::Symbols, Data::Bonds, Data::Charges, Data::Masses, Data::Velocities]
    }

    fn units(&self, frame: &Frame) -> Units {
        self.style.units(frame)
    }

    fn write(&mut self, frame: &Frame, out: &mut Vec<u8>) -> Result<()> {
        compose::only_once(&mut self.written, "a LAMMPS data file")?;
        let molecules = molecule_numbers(frame)?;
        let mut frame = cells::upright(frame)?;
        if frame.cell.is_some() && cells::periodic(&frame).is_none() {
            frame.to_mut().cell = None;
        }
        let chemistry = Chemistry::of(&frame);
        let (types, table) = types(&frame, &chemistry);
        let mut bond_types = IndexSet::new();
        let bond_type = |&[first, second]: &[u32; 2]| {
            let [first, second] = [types[first as usize], types[second as usize]];
            bond_types.insert_full([first.min(second), first.max(second)]).0 + 1
        };
        let bonds: Vec<usize> = chemistry.bonds.iter().map(bond_type).collect();

        put!(out, "{}\n\n{} atoms\n{} atom types\n", self.title(&frame), frame.len(), table.len());
        if !bonds.is_empty() {
            put!(out, "{} bonds\n{} bond types\n", bonds.len(), bond_types.len());
        }
        let Cell { lattice, origin } = enclosing_cell(&frame);
        put!(out, "\n");
        for (axis, name) in ["x", "y", "z"].into_iter().enumerate() {
            let bounds = [origin[axis], origin[axis] + lattice[axis][axis]];
            put!(out, "{} {name}lo {name}hi\n", Numbers(&bounds, None));
        }
        let tilts = [lattice[1][0], lattice[2][0], lattice[2][1]];
        if tilts != [0.0; 3] {
            put!(out, "{} xy xz yz\n", Numbers(&tilts, None));
        }
        put!(out, "\nMasses\n\n");
        // The masses of elements are in u, whatever the style.
        let unit = self.units(&frame)[Quantity::Mass].size().filter(|_| frame.masses.is_none());
        for ((name, mass), number) in table.iter().zip(1..) {
            put!(out, "{number} {}", Number(mass / unit.unwrap_or(1.0), None));
            if !name.is_empty() && type_number(name) != Some(number) {
                put!(out, " # {}", Word(name));
            }
            put!(out, "\n");
        }
        if !frame.is_empty() {
            put!(out, "\nAtoms # full\n\n");
        }
        for (atom, molecule) in molecules.into_iter().enumerate() {
            let charge = Number(chemistry.charges.map_or(0.0, |charges| charges[atom]), None);
            let position = Numbers(&frame.positions[atom], self.precision);
            put!(out, "{} {} {} {charge} {position}\n", atom + 1, molecule.max(0), types[atom]);
        }
        if let Some(velocities) = frame.velocities.as_ref().filter(|all| !all.is_empty()) {
            put!(out, "\nVelocities\n\n");
            for (velocity, id) in velocities.iter().zip(1..) {
                put!(out, "{id} {}\n", Numbers(velocity, self.precision));
            }
        }
        if !bonds.is_empty() {
            put!(out, "\nBonds\n\n");
        }
        for (([one, other], kind), id) in chemistry.bonds.iter().zip(bonds).zip(1..) {
            put!(out, "{id} {kind} {} {}\n", one + 1, other + 1);
        }
        Ok(())
    }
}
