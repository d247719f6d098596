//! The distance test of one point against consecutive sites.
//!
//! Whether a site is near is as good as random, so neither version branches on it: each writes
//! every candidate and keeps it only by advancing the length. Both do the same arithmetic in the
//! same order, and so give the same pairs.

use std::ops::Range;

use super::query::Pair;
use crate::model::Vec3;

pub(super) trait Scan: Copy {
    /// Appends `[center, site]` for each of `sites` whose squared distance from `point` is at most
    /// `limit`. The coordinates must be padded.
    fn scan(
        self,
        center: u32,
        point: Vec3,
        limit: f64,
        coordinates: [&[f64]; 3],
        sites: Range<u32>,
        pairs: &mut Vec<Pair>,
    );
}

#[derive(Clone, Copy)]
pub(super) struct Portable;

impl Scan for Portable {
    #[inline(always)]
    fn scan(
        self,
        center: u32,
        point: Vec3,
        limit: f64,
        coordinates: [&[f64]; 3],
        sites: Range<u32>,
        pairs: &mut Vec<Pair>,
    ) {
        let [xs, ys, zs] =
            coordinates.map(|column| &column[sites.start as usize..sites.end as usize]);
        for (((x, y), z), site) in xs.iter().zip(ys).zip(zs).zip(sites) {
            let [dx, dy, dz] = [x - point[0], y - point[1], z - point[2]];
            let kept = pairs.len() + usize::from(dx * dx + dy * dy + dz * dz <= limit);
            pairs.push([center, site]);
            pairs.truncate(kept);
        }
    }
}

#[cfg(target_arch = "x86_64")]
mod avx2 {
    use std::arch::x86_64::*;

    use super::super::sites::PADDING;
    use super::{Pair, Range, Scan, Vec3};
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
        fn scan(
            self,
            center: u32,
            point: Vec3,
            limit: f64,
            [xs, ys, zs]: [&[f64]; 3],
            sites: Range<u32>,
            pairs: &mut Vec<Pair>,
        ) {
            let (mut site, end) = (sites.start as usize, sites.end as usize);
            assert!(site <= end && end + PADDING <= xs.len().min(ys.len()).min(zs.len()));
            pairs.reserve(end - site + PADDING);
            // SAFETY: `self` proves the features. Loads start at or before `end`, which the
            // assertion keeps four short of each array's length. Stores of four pairs start at most
            // one pair per tested site past the old length, within what was reserved, and the
            // length grows only over pairs that were stored.
            unsafe {
                let (output, mut len) = (pairs.as_mut_ptr(), pairs.len());
                // Most runs fit one round. Doing that round even for an empty run saves a branch.
                loop {
                    let dx = _mm256_sub_pd(
                        _mm256_loadu_pd(xs.as_ptr().add(site)),
                        _mm256_set1_pd(point[0]),
                    );
                    let dy = _mm256_sub_pd(
                        _mm256_loadu_pd(ys.as_ptr().add(site)),
                        _mm256_set1_pd(point[1]),
                    );
                    let dz = _mm256_sub_pd(
                        _mm256_loadu_pd(zs.as_ptr().add(site)),
                        _mm256_set1_pd(point[2]),
                    );
                    let planar = _mm256_add_pd(_mm256_mul_pd(dx, dx), _mm256_mul_pd(dy, dy));
                    let squared = _mm256_add_pd(planar, _mm256_mul_pd(dz, dz));
                    let near = _mm256_cmp_pd::<_CMP_LE_OQ>(squared, _mm256_set1_pd(limit));
                    let inside = (1 << (end - site).min(4)) - 1;
                    let mask = _mm256_movemask_pd(near) as usize & inside & 15;
                    let first = _mm256_set1_epi64x((site as i64) << 32 | i64::from(center));
                    let lanes = _mm256_loadu_si256(PACKED[mask].as_ptr().cast());
                    _mm256_storeu_si256(output.add(len).cast(), _mm256_add_epi32(first, lanes));
                    len += mask.count_ones() as usize;
                    site += 4;
                    if site >= end {
                        break;
                    }
                }
                pairs.set_len(len);
            }
        }
    }
}
