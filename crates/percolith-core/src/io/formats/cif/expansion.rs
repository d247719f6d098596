//! Filling a cell with the images of its sites.

use std::collections::HashMap;

use super::FULL;
use super::operation::Operation;
use super::sites::Site;
use crate::model::vector::{dual, norm, sub};
use crate::model::{Cell, Vec3, elements};
use crate::{Result, interrupt, memory, warning};

/// Images of a full site that are nearer than this, in Å, are one atom with rounded coordinates.
const SAME_ATOM: f64 = 0.4;

/// The same for a partly occupied site, whose images may be the close parts of a split one.
const SAME_PLACE: f64 = 0.1;

/// The width of a bin, in Å.
const BIN: f64 = 2.0;

/// The atoms of a cell.
pub struct Expansion {
    cell: Cell,
    /// The site of each atom, and its fractional coordinates from 0 to 1.
    pub atoms: Vec<(usize, Vec3)>,
    /// The first site that is left out, since it is an image of an earlier one.
    repeated: Option<usize>,
    /// The first site that lies only roughly on a special position.
    pub blurred: Option<usize>,
    /// The number of bins along each axis, and [`SAME_ATOM`] as a share of that axis.
    axes: [(i64, f64); 3],
    bins: HashMap<[i64; 3], Vec<usize>>,
}

impl Expansion {
    /// The distinct images of each site in turn.
    pub fn new(sites: &[Site], operations: &[Operation], cell: Cell) -> Result<Self> {
        let axes = dual(&cell.lattice).map(|normal| {
            let count = ((1.0 / norm(normal) / BIN) as i64).clamp(1, 1 << 20);
            (count, (SAME_ATOM * norm(normal)).min(0.5))
        });
        let mut found =
            Self { cell, atoms: vec![], repeated: None, blurred: None, axes, bins: HashMap::new() };
        for (index, site) in sites.iter().enumerate() {
            interrupt::check()?;
            let is_copy = |other: usize| {
                sites[other].symbol == site.symbol && sites[other].occupancy + site.occupancy > 1.05
            };
            if found.sites_near(wrapped(site.position), SAME_PLACE).any(is_copy) {
                found.repeated.get_or_insert(index);
                continue;
            }
            let reach = if site.occupancy < FULL { SAME_PLACE } else { SAME_ATOM };
            for image in operations.iter().map(|operation| wrapped(operation.apply(site.position)))
            {
                if !found.sites_near(image, reach).any(|other| other == index) {
                    let bin = [0, 1, 2].map(|axis| found.bin(axis, image[axis]));
                    found.bins.entry(bin).or_default().push(found.atoms.len());
                    memory::push(&mut found.atoms, (index, image));
                } else if !found.sites_near(image, SAME_PLACE).any(|other| other == index) {
                    found.blurred.get_or_insert(index);
                }
            }
        }
        Ok(found)
    }

    fn bin(&self, axis: usize, coordinate: f64) -> i64 {
        let (count, _) = self.axes[axis];
        ((coordinate * count as f64).floor() as i64).rem_euclid(count)
    }

    /// The site of each atom within `reach` of a point, which is at most [`SAME_ATOM`].
    fn sites_near(&self, point: Vec3, reach: f64) -> impl Iterator<Item = usize> {
        let corner = |corner: usize| {
            let sign = |axis: usize| if corner >> axis & 1 == 0 { -1.0 } else { 1.0 };
            [0, 1, 2].map(|axis| self.bin(axis, point[axis] + sign(axis) * self.axes[axis].1))
        };
        let mut bins: Vec<_> = (0..8).map(corner).collect();
        bins.sort_unstable();
        bins.dedup();
        let atoms = bins.into_iter().filter_map(|bin| self.bins.get(&bin)).flatten();
        atoms.filter_map(move |&atom| {
            let (site, other) = self.atoms[atom];
            let apart = sub(other, point).map(|share| share - share.round());
            (norm(self.cell.cartesian(apart)) < reach).then_some(site)
        })
    }

    /// Names a site of each kind that has fewer atoms than its coordinates alone would give.
    pub fn warn_of_merged_atoms(&self, sites: &[Site]) {
        if let Some(site) = self.repeated {
            warning::warn(format!(
                "a CIF lists sites that are images of earlier ones, such as {}; each atom is kept \
                 once",
                sites[site].label
            ));
        }
        if let Some(site) = self.blurred {
            warning::warn(format!(
                "the site {} of a CIF is close to a special position, but not on it; its images \
                 within {SAME_ATOM} Å of each other are kept as one atom",
                sites[site].label
            ));
        }
    }

    /// Whether both have the same atoms, in any order.
    pub fn agrees_with(&self, other: &Self) -> bool {
        let is_there = |&(site, point): &(usize, Vec3)| {
            other.sites_near(point, SAME_PLACE).any(|found| found == site)
        };
        self.atoms.len() == other.atoms.len() && self.atoms.iter().all(is_there)
    }

    /// Whether each site has as many atoms as the file states.
    pub fn has_multiplicities(&self, sites: &[Site]) -> bool {
        let mut orbits = self.atoms.chunk_by(|first, second| first.0 == second.0);
        orbits.all(|orbit| sites[orbit[0].0].multiplicity == Some(orbit.len()))
    }

    /// Whether the cell holds so many `units` of the formula, or any number of them. Hydrogen is
    /// often not located, and does not count.
    pub fn has_formula(&self, sites: &[Site], formula: &[(u8, f64)], units: Option<f64>) -> bool {
        let share = |&(number, amount): &(u8, f64)| {
            let all = self.atoms.iter().map(|&(site, _)| &sites[site]);
            let of_element = all.filter(|site| site.symbol == elements::symbol(number));
            of_element.map(|site| site.occupancy).sum::<f64>() / amount
        };
        let shares: Vec<f64> = formula.iter().filter(|term| term.0 != 1).map(share).collect();
        let wanted = units.or(shares.first().copied());
        wanted.is_some_and(|wanted| shares.iter().all(|share| (share / wanted - 1.0).abs() < 0.02))
    }
}

/// The image of a point in the cell. What only rounding keeps from a face lies on it.
fn wrapped(point: Vec3) -> Vec3 {
    point
        .map(|share| share - share.floor())
        .map(|share| if share > 1.0 - 1e-12 { 0.0 } else { share })
}
