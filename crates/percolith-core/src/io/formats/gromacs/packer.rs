//! Compressing positions into the stream that [`super::packing`] describes.

use super::packing::STEP_RANGES;
use crate::model::Vec3;
use crate::{Error, Result};

/// A position in whole multiples of the precision.
type Point = [i64; 3];

/// The bits that a small step may take here, and the most steps that GROMACS puts into a run.
const STEP_BITS: std::ops::RangeInclusive<usize> = 9..=56;
const LONGEST_RUN: usize = 8;
/// Readers subtract points from each other in 32 bits.
const FARTHEST: f64 = ((1 << 30) - 2) as f64;

/// Positions, compressed.
pub struct Stream {
    /// The corners of the bounding box.
    pub bounds: [[i32; 3]; 2],
    pub step_bits: usize,
    pub bytes: Vec<u8>,
}

/// Compresses positions in Å to multiples of 1/`precision` nm.
pub fn pack(positions: &[Vec3], precision: f32) -> Result<Stream> {
    let per_angstrom = f64::from(precision) / super::NM;
    let point = |(atom, position): (usize, &Vec3)| {
        let scaled = position.map(|x| (x * per_angstrom).round());
        let fits = scaled.iter().all(|x| x.abs() <= FARTHEST);
        fits.then(|| scaled.map(|x| x as i64)).ok_or_else(|| {
            Error::settings(format!(
                "atom {atom} at {position:?} Å is too far out for an XTC of this precision: ask \
                 for fewer decimals, or write TRR"
            ))
        })
    };
    let points = positions.iter().enumerate().map(point).collect::<Result<Vec<Point>>>()?;
    let along = |axis: usize| points.iter().map(move |point| point[axis]);
    let low = [0, 1, 2].map(|axis| along(axis).min().unwrap_or(0));
    let high = [0, 1, 2].map(|axis| along(axis).max().unwrap_or(0));
    let ranges = [0, 1, 2].map(|axis| (high[axis] - low[axis] + 1) as u64);
    let separate = ranges.iter().any(|&range| range > 0xff_ffff);
    let full_bits = ranges.iter().map(|&range| u128::from(range)).product::<u128>().ilog2() + 1;
    let step_bits = cheapest_step_bits(&points, full_bits as usize);
    let step_range = u64::from(STEP_RANGES[step_bits]);
    let half = step_range as i64 / 2;

    let (mut bits, mut steps) = (Bits::default(), Vec::with_capacity(LONGEST_RUN));
    let (mut rest, mut last_run) = (&points[..], None);
    while let [first, after @ ..] = rest {
        // A run starts at its second atom, steps back to the first, and goes on to the third.
        let second = after.first().filter(|second| distance(first, second) < half);
        let mut last = second.unwrap_or(first);
        let offset = [0, 1, 2].map(|axis| (last[axis] - low[axis]) as u64);
        steps.clear();
        if second.is_some() {
            for next in std::iter::once(first).chain(&after[1..]).take(LONGEST_RUN) {
                if distance(last, next) >= half {
                    break;
                }
                steps.push([0, 1, 2].map(|axis| (next[axis] - last[axis] + half) as u64));
                last = next;
            }
        }
        rest = &after[steps.len()..];

        if separate {
            (0..3).for_each(|axis| bits.put(offset[axis], ranges[axis].ilog2() + 1));
        } else {
            bits.put_triple(offset, ranges, full_bits);
        }
        if last_run.replace(steps.len()) == Some(steps.len()) {
            bits.put(0, 1);
        } else {
            // A flag, the new length of runs, and 1 for steps that keep their size.
            bits.put(32 + 3 * steps.len() as u64 + 1, 6);
        }
        steps.iter().for_each(|&step| bits.put_triple(step, [step_range; 3], step_bits as u32));
    }
    let bounds = [low, high].map(|corner| corner.map(|x| x as i32));
    Ok(Stream { bounds, step_bits, bytes: bits.finish() })
}

/// How far apart two points are along the axis on which that is most.
fn distance(from: &Point, to: &Point) -> i64 {
    (0..3).map(|axis| (from[axis] - to[axis]).abs()).fold(0, i64::max)
}

/// The size of step that makes the stream about shortest. An atom that is too far from the one
/// before it takes `full_bits`, and a few more to announce its run.
fn cheapest_step_bits(points: &[Point], full_bits: usize) -> usize {
    let mut needing = [0; STEP_RANGES.len() + 1];
    for pair in points.windows(2) {
        let distance = distance(&pair[0], &pair[1]);
        needing[STEP_RANGES.partition_point(|&range| i64::from(range / 2) <= distance)] += 1;
    }
    let cost = |&bits: &usize| {
        let near: usize = needing[..=bits].iter().sum();
        near * bits + (points.len() - near) * (full_bits + 4)
    };
    STEP_BITS.min_by_key(cost).unwrap_or(*STEP_BITS.start())
}

/// A stream of bits, most significant first.
#[derive(Default)]
struct Bits {
    bytes: Vec<u8>,
    /// Its lowest `pending_len` bits do not fill a byte yet.
    pending: u64,
    pending_len: u32,
}

impl Bits {
    /// Appends an integer of up to 32 bits.
    fn put(&mut self, value: u64, count: u32) {
        self.pending = (self.pending << count) | value;
        self.pending_len += count;
        while self.pending_len >= 8 {
            self.pending_len -= 8;
            self.bytes.push((self.pending >> self.pending_len) as u8);
        }
    }

    /// Appends three digits as one integer of `count` bits, least significant byte first.
    fn put_triple(&mut self, digits: [u64; 3], bases: [u64; 3], count: u32) {
        let append = |value: u128, (digit, base)| value * u128::from(base) + u128::from(digit);
        let value = digits.into_iter().zip(bases).fold(0, append);
        for done in (0..count).step_by(8) {
            self.put(u64::from((value >> done) as u8), (count - done).min(8));
        }
    }

    fn finish(mut self) -> Vec<u8> {
        self.put(0, self.pending_len.wrapping_neg() % 8);
        self.bytes
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::super::packing::Packed;
    use super::*;

    proptest! {
        #[test]
        fn a_walk_of_short_and_long_steps_unpacks_to_its_points(
            steps in prop::collection::vec((any::<[i8; 3]>(), 0..4usize), 10..60),
            longest in 0..17u32,
        ) {
            let mut place = [0.0; 3];
            let positions: Vec<Vec3> = steps.iter().map(|&(step, kind)| {
                let size = f64::from([0, 1, 1, 1 << longest][kind]);
                (0..3).for_each(|axis| place[axis] += f64::from(step[axis]) * size);
                place.map(|x| x / 100.0)
            }).collect();
            let Stream { bounds, step_bits, bytes } = pack(&positions, 1000.0).unwrap();
            let packed = Packed { precision: 1e3, bounds, step_bits: step_bits as _, bytes: &bytes };
            prop_assert_eq!(packed.unpack(positions.len()).unwrap(), positions);
        }
    }
}
