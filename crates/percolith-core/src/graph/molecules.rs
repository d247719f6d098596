//! Molecules as nodes.

use super::Table;
use crate::cluster::Link;
use crate::model::vector::{add, scale, sub};
use crate::model::{Column, Frame, Periodicity, Shift, Vec3};
use crate::pattern::attributes::{self, floats, integers};
use crate::{Error, Result, select};

/// The molecules of a frame, each made whole around its lowest atom.
pub(super) struct MoleculeNodes {
    of_atom: Vec<u32>,
    /// The image of each atom that belongs to the whole molecule.
    images: Vec<Shift>,
    first_atoms: Vec<u32>,
    sizes: Vec<u32>,
    /// Unweighted.
    pub centers: Vec<Vec3>,
}

impl MoleculeNodes {
    pub fn of(frame: &Frame, space: &Periodicity) -> Result<Self> {
        let select::Molecules { of_atom, images, first_atoms, loops } =
            select::Molecules::of(frame, space)?;
        if let Some((atom, _)) = loops.first() {
            return Err(Error::settings(format!(
                "the molecule of atom {atom} is bonded to its own periodic image, so it has no \
                 centre and cannot be a node"
            )));
        }
        let (mut sizes, mut centers) =
            (vec![0; first_atoms.len()], vec![[0.0; 3]; first_atoms.len()]);
        for ((&molecule, &position), &image) in of_atom.iter().zip(&frame.positions).zip(&images) {
            let center = &mut centers[molecule as usize];
            *center = add(*center, add(position, space.translation(image)));
            sizes[molecule as usize] += 1;
        }
        for (center, &size) in centers.iter_mut().zip(&sizes) {
            *center = scale(*center, 1.0 / f64::from(size));
        }
        Ok(Self { of_atom, images, first_atoms, sizes, centers })
    }

    /// The link between molecules that a link between atoms makes.
    pub fn link(&self, Link { a, b, shift }: Link) -> Link {
        let [a, b] = [a as usize, b as usize];
        let shift = add(shift, sub(self.images[a], self.images[b]));
        Link { a: self.of_atom[a], b: self.of_atom[b], shift }
    }

    /// The molecules that hold any of `atoms`, ascending.
    pub fn holding(&self, atoms: &[u32]) -> Vec<u32> {
        let mut flags = vec![false; self.sizes.len()];
        atoms.iter().for_each(|&atom| flags[self.of_atom[atom as usize] as usize] = true);
        select::indices(&flags)
    }

    /// A row for each molecule.
    pub fn attributes(&self, frame: &Frame) -> Table {
        let mut table = Table::default();
        table.set("first_atom", integers(self.first_atoms.iter().copied()));
        table.set("size", integers(self.sizes.iter().copied()));
        for name in ["mol_type", "mol_id"] {
            if let Ok(column) = attributes::get(frame, name) {
                table.set(name, column.take(&self.first_atoms));
            }
        }
        for name in ["mass", "charge"] {
            if let Ok(Column::Float { values, .. }) = attributes::get(frame, name).as_deref() {
                let mut sums = vec![0.0; self.sizes.len()];
                values.iter().zip(&self.of_atom).for_each(|(x, &at)| sums[at as usize] += x);
                table.set(name, floats(sums));
            }
        }
        for (axis, name) in ["x", "y", "z"].into_iter().enumerate() {
            table.set(name, floats(self.centers.iter().map(|center| center[axis])));
        }
        table
    }
}
