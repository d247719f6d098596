//! The distance test of one point against consecutive sites.
//!
//! Whether a site is near is as good as random, so neither version branches on it: each writes
//! every candidate and keeps it only by advancing the length. Both do the same arithmetic in the
//! same order, and so give the same pairs.

use std::ops::Range;

use super::query::Pair;
use crate::model::Vec3;

/// A site to search from.
#[derive(Clone, Copy)]
pub(super) struct Probe<'a> {
    pub center: u32,
    pub point: Vec3,
    /// The largest squared distance.
    pub limit: f64,
    /// The padded coordinates of the sites to search in.
    pub targets: [&'a [f64]; 3],
}

pub(super) trait Scan: Copy {
    /// Appends `[center, site]` for each of `sites` that is near. May stop with `None` when `pairs`
    /// is nearly full: a call that makes it grow would push the loop's values out of the registers.
    fn scan(self, probe: Probe<'_>, sites: Range<u32>, pairs: &mut Vec<Pair>) -> Option<()>;
}

#[derive(Clone, Copy)]
pub(super) struct Portable;

impl Scan for Portable {
    #[inline(always)]
    fn scan(self, probe: Probe<'_>, sites: Range<u32>, pairs: &mut Vec<Pair>) -> Option<()> {
        let Probe { center, point, limit, targets } = probe;
        (sites.len() <= pairs.capacity() - pairs.len()).then_some(())?;
        let [xs, ys, zs] = targets.map(|column| &column[sites.start as usize..sites.end as usize]);
        for (((x, y), z), site) in xs.iter().zip(ys).zip(zs).zip(sites) {
            let [dx, dy, dz] = [point[0] - x, point[1] - y, point[2] - z];
            let kept = pairs.len() + usize::from(dx * dx + dy * dy + dz * dz <= limit);
            pairs.push([center, site]);
            pairs.truncate(kept);
        }
        Some(())
    }
}

#[cfg(target_arch = "x86_64")]
mod avx2 {
    use std::arch::x86_64::*;

    use super::super::sites::PADDING;
    use super::{Pair, Probe, Range, Scan};
    use crate::cpu::Avx2;

    /// For each four-bit mask, `[0, lane]` of its set lanes, moved to the front.
    static PACKED: [[Pair; 4]; 16] = {
        let mut table = [[[0; 2]; 4]; 16];
        let mut entry = 0;
        while entry < 16 * 4 {
            let (mask, lane) = (entry / 4, entry % 4);
            if mask >> lane & 1 == 1 {
                table[mask][(mask & ((1 << lane) - 1)).count_ones() as usize] = [0, lane as u32];
            }
            entry += 1;
        }
        table
    };

    impl Scan for Avx2 {
        #[inline(always)]
        fn scan(self, probe: Probe<'_>, sites: Range<u32>, pairs: &mut Vec<Pair>) -> Option<()> {
            let (mut first, end) = (sites.start as usize, sites.end as usize);
            while end.wrapping_sub(first) > 4 {
                self.four(probe, first, 4, pairs)?;
                first += 4;
            }
            // Most runs need only this round. Doing it even for an empty one saves a branch.
            self.four(probe, first, end - first, pairs)
        }
    }

    impl Avx2 {
        /// Tests `count` sites, at most four, from `first` on.
        #[inline(always)]
        fn four(
            self,
            Probe { center, point, limit, targets: [xs, ys, zs] }: Probe<'_>,
            first: usize,
            count: usize,
            pairs: &mut Vec<Pair>,
        ) -> Option<()> {
            assert!(first < xs.len().min(ys.len()).min(zs.len()).saturating_sub(PADDING - 1));
            let len = pairs.len();
            (len < pairs.capacity().saturating_sub(3)).then_some(())?;
            // SAFETY: `self` proves the features. The two checks leave room for four values in each
            // column and for four pairs, and the length grows only over pairs that were stored.
            unsafe {
                let [x, y, z] = [xs.as_ptr(), ys.as_ptr(), zs.as_ptr()];
                let dx = _mm256_sub_pd(_mm256_set1_pd(point[0]), _mm256_loadu_pd(x.add(first)));
                let dy = _mm256_sub_pd(_mm256_set1_pd(point[1]), _mm256_loadu_pd(y.add(first)));
                let dz = _mm256_sub_pd(_mm256_set1_pd(point[2]), _mm256_loadu_pd(z.add(first)));
                let planar = _mm256_add_pd(_mm256_mul_pd(dx, dx), _mm256_mul_pd(dy, dy));
                let squared = _mm256_add_pd(planar, _mm256_mul_pd(dz, dz));
                let near = _mm256_cmp_pd::<_CMP_LE_OQ>(squared, _mm256_set1_pd(limit));
                let mask = _bzhi_u32(_mm256_movemask_pd(near) as u32, count as u32) as usize;
                let lanes = _mm256_loadu_si256(PACKED.as_ptr().add(mask).cast());
                let sites = _mm256_add_epi32(_mm256_set1_epi32(first as i32), lanes);
                let found = _mm256_blend_epi32::<0x55>(sites, _mm256_set1_epi32(center as i32));
                _mm256_storeu_si256(pairs.as_mut_ptr().add(len).cast(), found);
                pairs.set_len(len + mask.count_ones() as usize);
            }
            Some(())
        }
    }
}
