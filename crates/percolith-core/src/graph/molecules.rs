//! Molecules as nodes.

use super::{Edges, Table};
use crate::cluster::{Link, UnionFind};
use crate::model::vector::{add, scale, sub};
use crate::model::{Column, Frame, Periodicity, Shift, Vec3};
use crate::pattern::attributes::{self, floats, integers};
use crate::{Error, Result, select};

/// The molecules of a frame, each made whole around its lowest atom.
pub(super) struct Molecules {
    of_atom: Vec<u32>,
    /// The image of each atom that belongs to the whole molecule.
    images: Vec<Shift>,
    first_atoms: Vec<u32>,
    sizes: Vec<u32>,
    /// Unweighted.
    pub centers: Vec<Vec3>,
}

impl Molecules {
    pub fn of(frame: &Frame, space: &Periodicity) -> Result<Self> {
        let of_atom = select::molecules(frame)?;
        let mut pieces = UnionFind::new(frame.len());
        for Link { a, b, shift } in Edges::of_bonds(frame)?.links {
            if of_atom[a as usize] == of_atom[b as usize] {
                pieces.join(a, b, shift);
            }
        }
        if let Some((atom, _)) = pieces.wrapping().next() {
            return Err(Error::settings(format!(
                "the molecule of atom {atom} is bonded to its own periodic image, so it has no \
                 centre and cannot be a node"
            )));
        }
        let (images, first_atoms, sizes, centers) = Default::default();
        let mut all = Self { of_atom, images, first_atoms, sizes, centers };
        for (atom, &position) in frame.positions.iter().enumerate() {
            let molecule = all.of_atom[atom] as usize;
            if molecule == all.first_atoms.len() {
                all.first_atoms.push(atom as u32);
                all.sizes.push(0);
                all.centers.push([0.0; 3]);
            }
            let first = all.first_atoms[molecule];
            let ((piece, image), (first_piece, first_image)) =
                (pieces.find(atom as u32), pieces.find(first));
            // A file may put atoms in one molecule that no bonds join: they go nearest to its first.
            let image = if piece == first_piece {
                sub(image, first_image)
            } else {
                let apart = sub(frame.positions[piece as usize], frame.positions[first as usize]);
                add(image, space.shift_of(sub(space.minimum_image(apart), apart)))
            };
            all.images.push(image);
            all.sizes[molecule] += 1;
            all.centers[molecule] =
                add(all.centers[molecule], add(position, space.translation(image)));
        }
        for (center, &size) in all.centers.iter_mut().zip(&all.sizes) {
            *center = scale(*center, 1.0 / f64::from(size));
        }
        Ok(all)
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
