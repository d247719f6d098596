//! LAMMPS's dumps and data files.

pub mod bonds;
mod coordinates;
pub mod data;
mod data_writer;
pub mod dump;
mod dump_writer;
mod fix_sections;
pub mod flat;
mod particles;
mod styles;
mod unit_style;

pub use unit_style::UnitStyle;

use std::collections::HashMap;

use crate::Result;
use crate::io::{chemistry, units};
use crate::model::units::{Quantity, Unit, Units};
use crate::model::{Cell, Column, Frame, Vec3};

/// The cell of a frame, with some extent along every axis, since LAMMPS needs one. Where the frame
/// has none, the box lies 1 Å clear of all atoms.
fn enclosing_cell(frame: &Frame) -> Cell {
    if let Some(cell) = frame.cell.filter(|cell| cell.volume() > 0.0) {
        return cell;
    }
    let mut cell = frame.cell.unwrap_or(Cell::orthorhombic([0.0; 3]));
    for axis in 0..3 {
        if cell.lattice[axis] == Vec3::default() {
            let along = || frame.positions.iter().map(|position| position[axis]);
            cell.origin[axis] = along().reduce(f64::min).unwrap_or(0.0) - 1.0;
            cell.lattice[axis][axis] =
                along().reduce(f64::max).unwrap_or(0.0) + 1.0 - cell.origin[axis];
        }
    }
    cell
}

/// The column `mol`. Bonds may have to be guessed for it, which takes lengths in Å.
fn molecule_numbers(frame: &Frame) -> Result<Vec<i64>> {
    let in_angstrom = Units::default().with(Quantity::Length, Unit::Size(1.0));
    let molecules = chemistry::molecule_numbers(&units::express(frame, &in_angstrom, &[]).0)?;
    // Residues keep their numbers where each is one whole molecule.
    let one_to_one = |residues: &&[i64]| {
        let (mut residue_of, mut molecule_of) = (HashMap::new(), HashMap::new());
        residues.iter().zip(&molecules).all(|(&residue, &molecule)| {
            residue > 0
                && molecule > 0
                && *residue_of.entry(molecule).or_insert(residue) == residue
                && *molecule_of.entry(residue).or_insert(molecule) == molecule
        })
    };
    let residues = match frame.attributes.get("mol_id").map(|column| &**column) {
        Some(Column::Int { values, width: 1 }) if !frame.attributes.contains_key("mol") => {
            Some(&values[..]).filter(|values| *values != molecules).filter(one_to_one)
        }
        _ => None,
    };
    Ok(residues.map_or(molecules, <[i64]>::to_vec))
}

/// The number that a type's name is, if LAMMPS could use it as it is.
fn type_number(name: &str) -> Option<usize> {
    name.parse().ok().filter(|number| (1..=MAX_TYPE).contains(number))
}

const MAX_TYPE: usize = 10_000;
