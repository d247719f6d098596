//! Partial radial distribution functions.

use std::f64::consts::PI;

use crate::model::{Periodicity, Vec3};
use crate::neighbors::Search;
use crate::{Error, Result};

const MAX_BINS: usize = 1 << 20;

/// A histogram of the distances from one set of atoms to another, over any number of frames.
///
/// Every periodic image counts, so the range may exceed half the cell. An atom that is in both sets
/// is never paired with itself or its own images.
#[derive(Clone, Debug, PartialEq)]
pub struct Radial {
    spacing: f64,
    maximum: f64,
    counts: Vec<u64>,
    /// Sums over the frames: the atoms of each set, and the ordered pairs.
    atoms: [f64; 2],
    pairs: f64,
    frames: f64,
    volume: f64,
}

impl Radial {
    /// An empty histogram from 0 to `maximum`, with bins of width `spacing`, both in Å.
    pub fn new(spacing: f64, maximum: f64) -> Result<Self> {
        let bins = (maximum / spacing * (1.0 - 1e-12)).ceil();
        if !(spacing > 0.0 && (1.0..=MAX_BINS as f64).contains(&bins)) {
            return Err(Error::settings(format!(
                "spacing {spacing} and maximum {maximum} must be positive and give at most \
                 {MAX_BINS} bins"
            )));
        }
        let counts = vec![0; bins as usize];
        Ok(Self { spacing, maximum, counts, atoms: [0.0; 2], pairs: 0.0, frames: 0.0, volume: 0.0 })
    }

    /// Adds a frame. `first` and `second` have one flag for each position.
    pub fn add(
        &mut self,
        positions: &[Vec3],
        space: &Periodicity,
        first: &[bool],
        second: &[bool],
    ) -> Result<()> {
        self.add_apart(positions, space, [first, second], None)
    }

    /// [`Radial::add`], leaving out the pairs within one of the `molecules`, if those are given.
    pub fn add_apart(
        &mut self,
        positions: &[Vec3],
        space: &Periodicity,
        [first, second]: [&[bool]; 2],
        molecules: Option<&[u32]>,
    ) -> Result<()> {
        let owner = |atom: u32| molecules.map_or(atom, |molecules| molecules[atom as usize]);
        let mut members = vec![[0_u32; 2]; positions.len()];
        for (atom, (&is_first, &is_second)) in (0..).zip(first.iter().zip(second)) {
            let of_owner = &mut members[owner(atom) as usize];
            *of_owner = [of_owner[0] + u32::from(is_first), of_owner[1] + u32::from(is_second)];
        }
        let atoms =
            [0, 1].map(|k| members.iter().map(|of_owner| f64::from(of_owner[k])).sum::<f64>());
        let inner: f64 =
            members.iter().map(|&[firsts, seconds]| f64::from(firsts) * f64::from(seconds)).sum();

        let search = Search::new(positions, space, self.maximum, atoms[1] as usize)?;
        let targets = search.grid(|atom| second[atom])?;
        let others = (first != second).then(|| search.centers(|atom| first[atom])).transpose()?;
        let (query, weight) = match &others {
            Some(centers) => (targets.around(centers), 1),
            None => (targets.pairs(), 2),
        };
        let (limit, density) = (self.maximum * self.maximum, 1.0 / self.spacing);
        let counts = std::sync::Mutex::new(&mut self.counts);
        query.storable()?.map_blocks(|centers, pairs| {
            let bin = |[center, target]: [u32; 2]| {
                let square = centers.distance_squared(center, &targets.sites, target);
                let apart = owner(centers.atom(center)) != owner(targets.sites.atom(target));
                if apart && square <= limit { (square.sqrt() * density) as u32 } else { u32::MAX }
            };
            let bins: Vec<u32> = pairs.into_iter().map(bin).collect();
            let mut counts = counts.lock().unwrap_or_else(std::sync::PoisonError::into_inner);
            for bin in bins {
                if let Some(count) = counts.get_mut(bin as usize) {
                    *count += weight;
                }
            }
        });
        self.atoms = [0, 1].map(|k| self.atoms[k] + atoms[k]);
        self.pairs += atoms[0] * atoms[1] - inner;
        self.frames += 1.0;
        self.volume += space.volume();
        Ok(())
    }

    /// A histogram with the same bins and no frames.
    pub fn emptied(&self) -> Self {
        let counts = vec![0; self.counts.len()];
        Self { counts, atoms: [0.0; 2], pairs: 0.0, frames: 0.0, volume: 0.0, ..*self }
    }

    /// Takes in the frames of a histogram with the same bins.
    pub fn merge(&mut self, other: &Self) {
        self.counts.iter_mut().zip(&other.counts).for_each(|(total, count)| *total += count);
        self.atoms = [0, 1].map(|k| self.atoms[k] + other.atoms[k]);
        self.pairs += other.pairs;
        self.frames += other.frames;
        self.volume += other.volume;
    }

    /// Sets the volume of each frame in Å³, which open axes leave undefined.
    pub fn in_volume(self, volume: f64) -> Self {
        Self { volume: volume * self.frames, ..self }
    }

    /// The number of frames.
    pub fn frames(&self) -> usize {
        self.frames as usize
    }

    /// The middle of each bin, in Å.
    pub fn radii(&self) -> Vec<f64> {
        (0..self.counts.len()).map(|bin| (bin as f64 + 0.5) * self.spacing).collect()
    }

    /// The ordered pairs in each bin, summed over the frames.
    pub fn counts(&self) -> &[u64] {
        &self.counts
    }

    /// g(r), which tends to 1 in a uniform periodic system.
    pub fn distribution(&self) -> Vec<f64> {
        self.over_shells(self.pairs * self.frames / self.volume)
    }

    /// g(r), if the first set has `density` atoms per Å³.
    pub fn distribution_at(&self, density: f64) -> Vec<f64> {
        self.over_shells(density * self.pairs * self.frames / self.atoms[0])
    }

    /// The mean number of atoms of the first set around one of the second, up to each bin's end.
    pub fn integral(&self) -> Vec<f64> {
        let running = |sum: &mut u64, count: &u64| {
            *sum += count;
            Some(*sum as f64 / self.atoms[1].max(1.0))
        };
        self.counts.iter().scan(0, running).collect()
    }

    /// The counts over those of an ideal gas with this many pairs per Å³.
    fn over_shells(&self, pairs: f64) -> Vec<f64> {
        let sphere = |bin: usize| 4.0 / 3.0 * PI * (bin as f64 * self.spacing).powi(3);
        let ratio = |(bin, &count): (usize, &u64)| match count {
            0 => 0.0,
            _ => count as f64 / (pairs * (sphere(bin + 1) - sphere(bin))),
        };
        self.counts.iter().enumerate().map(ratio).collect()
    }
}
