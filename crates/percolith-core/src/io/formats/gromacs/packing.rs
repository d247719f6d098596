//! XTC's compressed coordinates.
//!
//! Positions are whole multiples of a precision. The stream alternates between one atom given in
//! full, relative to the corner of the bounding box, and a run of atoms each given as a small step
//! from the one before. Three numbers are packed as the digits of one mixed-radix integer.

use crate::memory;
use crate::model::Vec3;

/// For each number of bits, how many values each of the three components of a step can have.
/// These are about 2^(bits/3); the format fixes the exact values, irregular ones included.
#[rustfmt::skip]
pub const STEP_RANGES: [u32; 73] = [
    0, 0, 0, 0, 0, 0, 0, 0, 0, 8, 10, 12, 16, 20, 25, 32, 40, 50, 64, 80, 101, 128, 161, 203, 256,
    322, 406, 512, 645, 812, 1024, 1290, 1625, 2048, 2580, 3250, 4096, 5060, 6501, 8192, 10321,
    13003, 16384, 20642, 26007, 32768, 41285, 52015, 65536, 82570, 104031, 131072, 165140, 208063,
    262144, 330280, 416127, 524287, 660561, 832255, 1048576, 1321122, 1664510, 2097152, 2642245,
    3329021, 4194304, 5284491, 6658042, 8388607, 10568983, 13316085, 16777216,
];

const STEP_RADICES: [Radix; 73] = {
    let mut radices = [Radix { base: 0, inverse: 0 }; 73];
    let mut bits = 9;
    while bits < radices.len() {
        radices[bits] = Radix::new(STEP_RANGES[bits] as u64);
        bits += 1;
    }
    radices
};

/// The compressed positions of one frame.
pub struct Packed<'a> {
    /// Steps per nm.
    pub precision: f32,
    /// The corners of the bounding box, in steps.
    pub bounds: [[i32; 3]; 2],
    /// The bits that the first small step takes.
    pub step_bits: i32,
    pub bytes: &'a [u8],
}

impl Packed<'_> {
    /// The positions in Å, or what is wrong with the stream.
    pub fn unpack(&self, atoms: usize) -> Result<Vec<Vec3>, &'static str> {
        if !(self.precision.is_normal() && self.precision > 0.0) {
            return Err("the precision is not a positive number");
        }
        // No atom takes less than two bits.
        if atoms / 4 > self.bytes.len() {
            return Err("they are too short for the number of atoms");
        }
        let [low, high] = self.bounds.map(|corner| corner.map(i64::from));
        if (0..3).any(|k| high[k] < low[k]) {
            return Err("the bounding box is inside out");
        }
        let ranges: [u64; 3] = std::array::from_fn(|k| (high[k] - low[k] + 1) as u64);
        let separate = ranges.iter().any(|&range| range > 0xff_ffff);
        let full_bits = ranges.iter().map(|&range| u128::from(range)).product::<u128>().ilog2() + 1;
        let radices = [Radix::new(ranges[1]), Radix::new(ranges[2])];
        let per_angstrom = f64::from(self.precision) / 10.0;

        let mut positions: Vec<Vec3> = memory::with_capacity(atoms);
        let mut bits = Bits { bytes: self.bytes, at: 0 };
        let (mut step_bits, mut run) = (self.step_bits as usize, 0);
        let place = |steps: [i64; 3]| steps.map(|x| x as f64 / per_angstrom);
        while positions.len() < atoms {
            let offset = if separate {
                ranges.map(|range| bits.take((range.ilog2() + 1).min(32)))
            } else {
                bits.triple(full_bits, radices)
            };
            if offset[0] >= ranges[0] {
                return Err("an atom lies outside the bounding box");
            }
            let full: [i64; 3] = std::array::from_fn(|k| low[k] + offset[k] as i64);

            // One bit says whether five more follow, with a new run length and a change of step.
            let control = (bits.peek() >> 58) as usize;
            let announced = control >= 32;
            bits.at += if announced { 6 } else { 1 };
            run = if announced { (control - 32) / 3 } else { run };
            let change = if announced { (control - 32) % 3 } else { 1 };

            if run == 0 {
                positions.push(place(full));
            } else {
                let radix = STEP_RADICES.get(step_bits).filter(|radix| radix.base > 0);
                let &radix = radix.ok_or("the size of a step is out of range")?;
                if positions.len() + run >= atoms {
                    return Err("they hold more atoms than the frame has");
                }
                let mut last = full;
                for index in 0..run {
                    let step = bits.triple(step_bits as u32, [radix; 2]);
                    last =
                        std::array::from_fn(|k| last[k] + step[k] as i64 - (radix.base / 2) as i64);
                    positions.push(place(last));
                    // The first two atoms of a run are stored swapped, which suits water.
                    if index == 0 {
                        positions.push(place(full));
                    }
                }
            }
            step_bits = step_bits.wrapping_add(change).wrapping_sub(1);
        }
        match bits.at.div_ceil(8) {
            used if used > self.bytes.len() => Err("they end before the last atom"),
            used if used + 4 < self.bytes.len() => Err("they go on after the last atom"),
            _ => Ok(positions),
        }
    }
}

/// A divisor with its reciprocal, since multiplying is several times faster than dividing.
#[derive(Clone, Copy)]
struct Radix {
    base: u64,
    inverse: u64,
}

impl Radix {
    const fn new(base: u64) -> Self {
        Self { base, inverse: u64::MAX / base }
    }

    /// Quotient and remainder.
    #[inline]
    fn divide(self, value: u64) -> (u64, u64) {
        // The estimate is exact or one too small.
        let estimate = ((u128::from(value) * u128::from(self.inverse)) >> 64) as u64;
        let rest = value - estimate * self.base;
        let short = u64::from(rest >= self.base);
        (estimate + short, rest - short * self.base)
    }
}

/// A stream of bits, most significant first. Past its end it gives zeros.
struct Bits<'a> {
    bytes: &'a [u8],
    at: usize,
}

impl Bits<'_> {
    /// The next 57 bits or more, at the top of a word.
    #[inline]
    fn peek(&self) -> u64 {
        let rest = self.bytes.get(self.at / 8..).unwrap_or_default();
        let word = rest.first_chunk().copied().unwrap_or_else(|| {
            let mut padded = [0; 8];
            padded[..rest.len()].copy_from_slice(rest);
            padded
        });
        u64::from_be_bytes(word) << (self.at % 8)
    }

    /// An integer of 1 to 57 bits.
    #[inline]
    fn take(&mut self, count: u32) -> u64 {
        let value = self.peek() >> (64 - count);
        self.at += count as usize;
        value
    }

    /// An integer of up to 56 bits whose bytes come least significant first.
    #[inline]
    fn take_reversed(&mut self, count: u32) -> u64 {
        let (word, whole) = (self.peek().swap_bytes(), count / 8 * 8);
        self.at += count as usize;
        let top = ((word >> whole) & 0xff) >> (8 - count % 8);
        (word & ((1 << whole) - 1)) | (top << whole)
    }

    /// Three digits packed in `count` bits, given the bases of the last two.
    #[inline(always)]
    fn triple(&mut self, count: u32, [middle, last]: [Radix; 2]) -> [u64; 3] {
        let (rest, z) = if count <= 56 {
            last.divide(self.take_reversed(count))
        } else {
            let low = u128::from(self.take_reversed(56));
            let value = low | (u128::from(self.take_reversed(count - 56)) << 56);
            ((value / u128::from(last.base)) as u64, (value % u128::from(last.base)) as u64)
        };
        let (x, y) = middle.divide(rest);
        [x, y, z]
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #[test]
        fn reciprocals_divide_exactly(value: u64, base in 1..=1u64 << 32) {
            prop_assert_eq!(Radix::new(base).divide(value), (value / base, value % base));
        }
    }
}
