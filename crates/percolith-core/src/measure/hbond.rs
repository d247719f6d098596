//! Hydrogen bonds by distance and angle.

use crate::Result;
use crate::model::vector::{angle, norm, sub};
use crate::model::{Periodicity, Vec3};
use crate::neighbors::Search;

/// One hydrogen bond of one frame.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct HydrogenBond {
    /// The atom that accepts it.
    pub acceptor: u32,
    /// The hydrogen.
    pub hydrogen: u32,
    /// The atom that holds the hydrogen.
    pub donor: u32,
    /// From acceptor to donor, in Å.
    pub distance: f64,
    /// At the hydrogen, in degrees.
    pub angle: f64,
}

/// Which atoms can form hydrogen bonds, and when they do.
#[derive(Clone, Debug, Default)]
pub struct HydrogenBonds {
    /// For each atom, whether it accepts.
    pub acceptors: Vec<bool>,
    /// For each atom, the hydrogens that it can give.
    pub hydrogens: Vec<Vec<u32>>,
    /// The longest distance from acceptor to donor, in Å.
    pub distance: f64,
    /// The smallest angle at the hydrogen, in degrees.
    pub angle: f64,
}

impl HydrogenBonds {
    /// Whether an atom has a hydrogen to give.
    pub fn donates(&self, atom: u32) -> bool {
        !self.hydrogens[atom as usize].is_empty()
    }

    /// The hydrogen bonds of a frame, by hydrogen and acceptor.
    pub fn find(&self, positions: &[Vec3], space: &Periodicity) -> Result<Vec<HydrogenBond>> {
        let count = self.acceptors.iter().filter(|&&accepts| accepts).count();
        let search = Search::new(positions, space, self.distance, count)?;
        let acceptors = search.grid(|atom| self.acceptors[atom])?;
        let donors = search.centers(|atom| self.donates(atom as u32))?;
        let blocks = acceptors.around(&donors).storable()?.map_blocks(|donors, pairs| {
            let mut found = vec![];
            for [from, to] in pairs {
                let (donor, acceptor) = (donors.atom(from), acceptors.sites.atom(to));
                let span = sub(acceptors.sites.position(to), donors.position(from));
                for &hydrogen in &self.hydrogens[donor as usize] {
                    let arm = sub(positions[donor as usize], positions[hydrogen as usize]);
                    let arm = space.minimum_image(arm);
                    let angle = angle(arm, std::array::from_fn(|k| arm[k] + span[k]));
                    if donor != acceptor && angle >= self.angle {
                        let distance = norm(span);
                        found.push(HydrogenBond { acceptor, hydrogen, donor, distance, angle });
                    }
                }
            }
            found
        });
        // In a small cell several images of an acceptor can qualify; the nearest counts.
        let (mut bonds, key) =
            (crate::memory::concat(blocks), |bond: &HydrogenBond| [bond.hydrogen, bond.acceptor]);
        bonds.sort_by(|left, right| {
            key(left).cmp(&key(right)).then(left.distance.total_cmp(&right.distance))
        });
        bonds.dedup_by_key(|bond| key(bond));
        Ok(bonds)
    }
}
