//! Atoms and their periodic images, in the order of the bins.

use serde::{Deserialize, Serialize};

use crate::model::vector::{add, dot, sub};
use crate::model::{Periodicity, Shift, Vec3};
use crate::{cpu, memory, parallel};

/// Set in the id of a site that is an image; the other bits index the images.
pub(super) const IMAGE: u32 = 1 << 31;

/// Coordinate arrays are this much longer than the sites, so that a vector load may start at any.
pub(super) const PADDING: usize = 4;

/// A periodic image of an atom.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct Image {
    pub atom: u32,
    /// The site of the atom itself.
    pub original: u32,
    /// From that site to this one.
    pub shift: Shift,
}

/// Points in space, each an atom or an image of one. An atom's own site may lie whole cells away
/// from where the frame has it; see [`Sites::shift`].
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Sites {
    pub(super) coordinates: [Vec<f64>; 3],
    pub(super) ids: Vec<u32>,
    pub(super) images: Vec<Image>,
    /// Whether any atom's site is not where the frame has the atom.
    pub(super) wrapped: bool,
}

impl Sites {
    /// One site for each of `atoms`, in that order and where `positions` has it.
    pub fn of_atoms(positions: &[Vec3], atoms: Vec<u32>) -> Self {
        let column = |k: usize| {
            let mut column = memory::with_capacity(atoms.len() + PADDING);
            column.extend(
                atoms.iter().map(|&atom| positions[atom as usize][k]).chain([0.0; PADDING]),
            );
            column
        };
        Self {
            coordinates: std::array::from_fn(column),
            ids: atoms,
            images: vec![],
            wrapped: false,
        }
    }

    /// The sites `ids`. With `wrapped`, each atom's is inside the reduced cell.
    pub(super) fn gather(
        positions: &[Vec3],
        space: &Periodicity,
        ids: Vec<u32>,
        images: Vec<Image>,
        wrapped: bool,
    ) -> Self {
        const CHUNK: usize = 1 << 13;
        let mut coordinates = std::array::from_fn(|_| memory::zeroed(ids.len() + PADDING));
        let [xs, ys, zs] = coordinates.each_mut().map(|column| column.chunks_mut(CHUNK));
        parallel::map(ids.chunks(CHUNK).zip(xs.zip(ys).zip(zs)), |(ids, ((xs, ys), zs))| {
            let (xs, ys, zs) = (&mut xs[..ids.len()], &mut ys[..ids.len()], &mut zs[..ids.len()]);
            // A loop that does nothing but load keeps many cache misses in flight.
            for (site, &id) in ids.iter().enumerate() {
                [xs[site], ys[site], zs[site]] = positions[(positions.len() - 1).min(id as usize)];
            }
            if wrapped {
                cpu::fastest(
                    #[inline(always)]
                    |_| wrap_all(space, xs, ys, zs),
                );
            }
            let wrap = |position| if wrapped { space.wrap_reduced(position) } else { position };
            let ids = if images.is_empty() { &[] } else { ids };
            for (site, id) in ids.iter().enumerate().filter(|(_, id)| *id & IMAGE != 0) {
                let image = &images[(id ^ IMAGE) as usize];
                let original = wrap(positions[image.atom as usize]);
                [xs[site], ys[site], zs[site]] = add(original, space.translation(image.shift));
            }
        });
        Self { coordinates, ids, images, wrapped }
    }

    /// The number of sites, images included.
    pub fn len(&self) -> usize {
        self.ids.len()
    }

    /// Whether there are no sites.
    pub fn is_empty(&self) -> bool {
        self.ids.is_empty()
    }

    /// The number of sites that are not images.
    pub fn atom_count(&self) -> usize {
        self.ids.len() - self.images.len()
    }

    /// Where a site is.
    #[inline]
    pub fn position(&self, site: u32) -> Vec3 {
        std::array::from_fn(|k| self.coordinates[k][site as usize])
    }

    /// The squared distance from a site to one of `others`.
    #[inline]
    pub fn distance_squared(&self, site: u32, others: &Self, other: u32) -> f64 {
        let displacement = sub(others.position(other), self.position(site));
        dot(displacement, displacement)
    }

    /// Whether a site is an image.
    #[inline]
    pub fn is_image(&self, site: u32) -> bool {
        self.ids[site as usize] & IMAGE != 0
    }

    #[inline]
    fn image(&self, site: u32) -> Option<&Image> {
        self.is_image(site).then(|| &self.images[(self.ids[site as usize] ^ IMAGE) as usize])
    }

    /// The atom that a site is, or is an image of.
    #[inline]
    pub fn atom(&self, site: u32) -> u32 {
        self.image(site).map_or(self.ids[site as usize], |image| image.atom)
    }

    /// The site of the atom itself, and the shift from there to `site`.
    #[inline]
    pub fn original(&self, site: u32) -> (u32, Shift) {
        self.image(site).map_or((site, [0; 3]), |image| (image.original, image.shift))
    }

    /// The shift from the atom's place in `positions` to `site`.
    #[inline]
    pub fn shift(&self, site: u32, positions: &[Vec3], space: &Periodicity) -> Shift {
        let (original, shift) = self.original(site);
        if !self.wrapped {
            return shift;
        }
        let given = positions[self.atom(site) as usize];
        match self.position(original) {
            same if same == given => shift,
            wrapped => add(shift, space.shift_of(sub(wrapped, given))),
        }
    }

    /// `value(site)` for every site, computed on all threads.
    pub fn map<T: Send>(&self, value: impl Fn(u32) -> T + Sync) -> Vec<T> {
        parallel::tabulate(self.len(), |site| value(site as u32))
    }
}

#[inline(always)]
fn wrap_all(space: &Periodicity, xs: &mut [f64], ys: &mut [f64], zs: &mut [f64]) {
    for ((x, y), z) in xs.iter_mut().zip(ys).zip(zs) {
        [*x, *y, *z] = space.wrap_reduced([*x, *y, *z]);
    }
}
