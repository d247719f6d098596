//! Hydrogen bonds by distance and angle.

use crate::Result;
use crate::model::vector::{add, angle, norm, sub};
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
    /// For each atom, the hydrogens that it can give. An ion gives itself, at any angle.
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

    /// Whether an atom accepts.
    pub fn accepts(&self, atom: u32) -> bool {
        self.acceptors[atom as usize]
    }

    /// The atoms that give or accept.
    pub fn sites(&self) -> Vec<u32> {
        let atoms = 0..self.acceptors.len() as u32;
        atoms.filter(|&atom| self.accepts(atom) || self.donates(atom)).collect()
    }

    /// The bonds from `donor` to the nearest image of `acceptor` that have the angle.
    pub fn between(
        &self,
        donor: u32,
        acceptor: u32,
        positions: &[Vec3],
        space: &Periodicity,
    ) -> impl Iterator<Item = HydrogenBond> {
        let span = sub(positions[acceptor as usize], positions[donor as usize]);
        self.along(space.minimum_image(span), donor, acceptor, positions, space)
    }

    /// The bonds that have the angle, for an acceptor that lies `span` from the donor.
    fn along(
        &self,
        span: Vec3,
        donor: u32,
        acceptor: u32,
        positions: &[Vec3],
        space: &Periodicity,
    ) -> impl Iterator<Item = HydrogenBond> {
        self.hydrogens[donor as usize].iter().filter_map(move |&hydrogen| {
            let arm = sub(positions[donor as usize], positions[hydrogen as usize]);
            let arm = space.minimum_image(arm);
            let angle = if hydrogen == donor { 0.0 } else { angle(arm, add(arm, span)) };
            (donor != acceptor && (angle >= self.angle || hydrogen == donor))
                .then(|| HydrogenBond { acceptor, hydrogen, donor, distance: norm(span), angle })
        })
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
                found.extend(self.along(span, donor, acceptor, positions, space));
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
