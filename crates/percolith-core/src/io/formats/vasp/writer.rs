//! Writing POSCAR.

use indexmap::IndexMap;

use super::poscar::VELOCITY;
use crate::io::chemistry::Chemistry;
use crate::io::compose::{self, Numbers, Word, put};
use crate::io::{Data, WriteOptions, Writer};
use crate::model::units::{Quantity, Unit};
use crate::model::{Frame, Units, elements};
use crate::{Error, Result, warning};

/// The species on one line, as VASP has them.
const PER_LINE: usize = 20;

pub struct PoscarWriter {
    precision: Option<usize>,
    is_written: bool,
}

impl PoscarWriter {
    pub fn new(options: &WriteOptions) -> Self {
        Self { precision: options.precision, is_written: false }
    }
}

/// The atoms of each species, in the order in which the species first appear.
fn species(frame: &Frame) -> Result<IndexMap<&str, Vec<usize>>> {
    let chemistry = Chemistry::of(frame);
    let mut species = IndexMap::<_, Vec<_>>::new();
    for (atom, symbol) in frame.symbols.iter().enumerate() {
        let name = chemistry.element(atom).map_or(symbol, |number| elements::symbol(number));
        species.entry(name).or_default().push(atom);
    }
    match species
        .keys()
        .find(|name| !name.starts_with(|character: char| character.is_ascii_alphabetic()))
    {
        None if species.is_empty() => Err(Error::settings("a POSCAR needs at least one atom")),
        None => Ok(species),
        Some(name) => Err(Error::settings(format!(
            "a POSCAR needs elements, but a type is {name:?}: name it with type_map= (--type-map)"
        ))),
    }
}

impl Writer for PoscarWriter {
    fn holds(&self) -> &'static [Data] {
        &[Data::Symbols, Data::Velocities, Data::Fixed, Data::Orientation]
    }

    fn units(&self, _: &Frame) -> Units {
        Units::METAL.with(Quantity::Velocity, Unit::Size(VELOCITY))
    }

    fn write(&mut self, frame: &Frame, out: &mut Vec<u8>) -> Result<()> {
        compose::only_once(&mut self.is_written, "a POSCAR")?;
        let Some(cell) = frame.cell.filter(|cell| cell.volume() > 0.0) else {
            return Err(Error::settings(
                "a POSCAR needs three cell vectors, which the frame lacks",
            ));
        };
        let species = species(frame)?;
        let atoms = || species.values().flatten().copied();
        if !atoms().is_sorted() {
            warning::warn("a POSCAR keeps each species together, so the atoms change their order");
        }
        put!(out, "{}\n1.0\n", compose::title(frame));
        cell.lattice.iter().for_each(|vector| put!(out, "  {}\n", Numbers(vector, None)));
        let names: Vec<_> = species.keys().map(|name| Word(name).to_string()).collect();
        let counts: Vec<_> = species.values().map(|atoms| atoms.len().to_string()).collect();
        for line in names.chunks(PER_LINE).chain(counts.chunks(PER_LINE)) {
            put!(out, "  {}\n", line.join(" "));
        }
        if frame.fixed.is_some() {
            put!(out, "Selective dynamics\n");
        }
        put!(out, "Cartesian\n");
        for atom in atoms() {
            put!(out, "  {}", Numbers(&frame.positions[atom], self.precision));
            for is_fixed in frame.fixed.iter().flat_map(|fixed| fixed[atom]) {
                put!(out, " {}", if is_fixed { 'F' } else { 'T' });
            }
            put!(out, "\n");
        }
        if let Some(velocities) = &frame.velocities {
            // A blank line means Cartesian, and is the spelling that every reader knows.
            put!(out, "\n");
            let decimals = self.precision.map(|decimals| decimals + 3);
            atoms().for_each(|atom| put!(out, "  {}\n", Numbers(&velocities[atom], decimals)));
        }
        Ok(())
    }
}
