//! For one row, the atoms that lie at its distance from each atom of the row that it refers to.

use super::Bounds;
use crate::model::vector::sub;
use crate::model::{Periodicity, Shift, Vec3};
use crate::neighbors::Search;
use crate::{Result, parallel};

/// An image of an atom.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Image {
    pub atom: u32,
    pub shift: Shift,
}

/// The blocks stay as the neighbour search hands them out.
pub(super) struct Steps {
    blocks: Vec<Vec<Image>>,
    /// For each atom: its block, and the start and end of its neighbours there.
    spans: Vec<[u32; 3]>,
}

impl Steps {
    /// The images of the atoms `to` within `distance` of each atom `from`.
    pub fn new(
        positions: &[Vec3],
        space: &Periodicity,
        [from, to]: [&[bool]; 2],
        distance: Bounds,
    ) -> Result<Self> {
        let count = to.iter().filter(|&&flag| flag).count();
        let search = Search::new(positions, space, distance.2, count)?;
        let distance = distance.widened(search.tolerance());
        let (centers, grid) = (search.centers(|atom| from[atom])?, search.grid(|atom| to[atom])?);
        let found = grid.around(&centers).storable()?.map_blocks(|centers, pairs| {
            let (mut images, mut ends) =
                (Vec::with_capacity(pairs.len()), Vec::with_capacity(centers.len()));
            for around in pairs.chunk_by(|left, right| left[0] == right[0]) {
                let center = around[0][0];
                let origin = centers.shift(center, positions, space);
                for &[_, site] in around {
                    let squared = centers.distance_squared(center, &grid.sites, site);
                    if distance.contains(squared.sqrt()) {
                        let shift = sub(grid.sites.shift(site, positions, space), origin);
                        images.push(Image { atom: grid.sites.atom(site), shift });
                    }
                }
                ends.push([centers.atom(center), images.len() as u32]);
            }
            images.shrink_to_fit();
            (images, ends)
        });
        drop((centers, grid));
        let mut spans = parallel::tabulate(positions.len(), |_| [0; 3]);
        for ((_, ends), block) in found.iter().zip(0..) {
            let mut start = 0;
            for &[atom, end] in ends {
                spans[atom as usize] = [block, std::mem::replace(&mut start, end), end];
            }
        }
        Ok(Self { blocks: found.into_iter().map(|(images, _)| images).collect(), spans })
    }

    /// The neighbours of `atom`, with shifts as seen from where it is given.
    #[inline]
    pub fn from(&self, atom: u32) -> &[Image] {
        let [block, start, end] = self.spans[atom as usize].map(|index| index as usize);
        self.blocks.get(block).map_or(&[], |images| &images[start..end])
    }
}
