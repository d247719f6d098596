//! The pair loop.

use std::ops::Range;

use super::binning::Run;
use super::cutoffs::TOLERANCE;
use super::grid::Grid;
use super::scan::{Portable, Scan};
use crate::{Error, Result, cpu, parallel};

/// The most pairs that may be stored.
pub const MAX_PAIRS: usize = 1 << 31;

/// Two sites: the centre, and the one that was found near it.
pub type Pair = [u32; 2];

/// The number of pairs that a block should hold, so that it stays in cache.
const BLOCK_PAIRS: usize = 1 << 14;

/// A search that is ready to run. The pairs and their order do not depend on the number of threads.
#[derive(Debug)]
pub struct Query<'a> {
    centers: &'a Grid<'a>,
    targets: &'a Grid<'a>,
    /// Whether to look only ahead of each centre, which finds each pair of one grid once.
    half: bool,
    estimate: usize,
}

impl<'a> Query<'a> {
    pub(super) fn new(centers: &'a Grid<'a>, targets: &'a Grid<'a>, half: bool) -> Self {
        let mut query = Self { centers, targets, half, estimate: 0 };
        // Sites are sorted by place, so an even sample meets every dense region that matters.
        let stride = (centers.sites.len() / 32).clamp(1, 1024);
        let mut pairs = Vec::new();
        for site in (0..centers.sites.len()).step_by(stride) {
            pairs.clear();
            query.find(site..site + 1, &mut pairs);
            query.estimate += pairs.len() * stride;
            if query.estimate > MAX_PAIRS {
                break;
            }
        }
        query
    }

    /// Roughly how many pairs there are. Counting stops past [`MAX_PAIRS`].
    pub fn estimate(&self) -> usize {
        self.estimate
    }

    /// Refuses a query whose pairs are too many to store.
    pub fn storable(self) -> Result<Self> {
        if self.estimate > MAX_PAIRS {
            return Err(too_many_pairs(self.targets.search.cutoff()));
        }
        Ok(self)
    }

    /// Calls `visit` with each block of pairs, on all threads, and gives its results in order.
    pub fn map_blocks<T: Send>(&self, visit: impl Fn(Vec<Pair>) -> T + Send + Sync) -> Vec<T> {
        let sites = self.centers.sites.len();
        let per_site = self.estimate.div_ceil(sites.max(1)).max(1);
        let block = (BLOCK_PAIRS / per_site).clamp(1, 4096);
        parallel::map(parallel::ranges(sites, block), |range| {
            let mut pairs = Vec::with_capacity(range.len() * per_site * 9 / 8 + 64);
            self.find(range, &mut pairs);
            visit(pairs)
        })
    }

    fn find(&self, sites: Range<usize>, pairs: &mut Vec<Pair>) {
        cpu::fastest(
            #[inline(always)]
            |avx2| match avx2 {
                #[cfg(target_arch = "x86_64")]
                Some(avx2) => self.find_with(avx2, sites, pairs),
                _ => self.find_with(Portable, sites, pairs),
            },
        );
    }

    #[inline(always)]
    fn find_with(&self, scanner: impl Scan, sites: Range<usize>, found: &mut Vec<Pair>) {
        let (binning, starts) = (&self.targets.search.binning, &self.targets.starts[..]);
        let (mask, slots) = (binning.mask, binning.slots);
        let limit = (self.targets.search.cutoff() + TOLERANCE).powi(2);
        let targets = self.targets.sites.coordinates.each_ref().map(Vec::as_slice);
        let own_row = Run { offset: 0, len: binning.reach()[0] as usize + 1 };
        let runs: Vec<Run> = match self.half {
            true => [&[own_row], &binning.runs[binning.runs.len() / 2 + 1..]].concat(),
            false => binning.runs.clone(),
        };
        // As a local, the vector's length can stay in a register.
        let mut pairs = std::mem::take(found);
        for site in sites.start as u32..sites.end as u32 {
            if self.centers.sites.is_image(site) {
                continue;
            }
            let point = self.centers.sites.position(site);
            let slot = self.centers.slots[site as usize] as usize;
            // In its own slot, a half search starts behind the centre.
            let mut floor = if self.half { site + 1 } else { 0 };
            for run in &runs {
                let first = (slot + run.offset) & mask;
                let start = starts[first].max(std::mem::take(&mut floor));
                let mut end = first + run.len;
                if end > slots {
                    scanner.scan(site, point, limit, targets, 0..starts[end - slots], &mut pairs);
                    end = slots;
                }
                scanner.scan(site, point, limit, targets, start..starts[end], &mut pairs);
            }
        }
        *found = pairs;
    }
}

pub(super) fn too_many_pairs(cutoff: f64) -> Error {
    Error::settings(format!(
        "a cutoff of {cutoff} Å gives more than the limit of 2^31 pairs: \
         are cutoff and positions both in Å?"
    ))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::{Cell, Periodicity};
    use crate::neighbors::Search;

    #[test]
    fn vector_and_portable_scans_give_the_same_pairs() {
        let positions: Vec<_> = (0..500)
            .map(|n| {
                [0.819_172_5, 0.671_043_6, 0.549_700_5]
                    .map(|step| (f64::from(n) * step).fract() * 9.0)
            })
            .collect();
        let space = Periodicity::new(Some(&Cell::orthorhombic([9.0; 3])), [true; 3]).unwrap();
        let search = Search::new(&positions, &space, 2.1, positions.len()).unwrap();
        let grid = search.grid(|_| true).unwrap();
        let mut portable = Vec::new();
        grid.pairs().find_with(Portable, 0..grid.sites.len(), &mut portable);
        assert!(portable.len() > 5000);
        assert_eq!(grid.pairs().map_blocks(|pairs| pairs).concat(), portable);
    }
}
