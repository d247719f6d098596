//! The values of a TPR file, whose sizes depend on its version and precision.

use crate::Error;
use crate::io::binary::{Binary, Stop, intended};

/// A place in a TPR file.
pub struct Stream<'a> {
    pub data: Binary<'a>,
    pub version: i32,
    /// The bytes of a number.
    pub real: usize,
    /// Whether small integers and texts take only the bytes that they need, not a multiple of four.
    pub is_compact: bool,
}

impl<'a> Stream<'a> {
    /// The start of a file, where neither version nor precision is known yet.
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { data: Binary::new(bytes, true), version: 0, real: 4, is_compact: false }
    }

    pub fn position(&self) -> usize {
        self.data.position()
    }

    pub fn count(&mut self, what: &str) -> Result<usize, Stop> {
        self.data.count(4, what)
    }

    /// The place of something in a table of `len` entries.
    pub fn index(&mut self, len: usize, what: &str) -> Result<usize, Stop> {
        let (place, found) = (self.position(), self.data.i32()?);
        let index = usize::try_from(found).ok().filter(|&index| index < len);
        let wrong = || Error::at(place, format!("expected one of {len} {what}, found {found}"));
        Ok(index.ok_or_else(wrong)?)
    }

    pub fn number(&mut self) -> Result<f64, Stop> {
        if self.real == 4 { self.data.f32().map(intended) } else { self.data.real(8) }
    }

    /// The bytes that an integer of one or two bytes takes.
    pub fn stored_size(&self, size: usize) -> usize {
        if self.is_compact { size } else { 4 }
    }

    /// A character or a flag.
    pub fn byte(&mut self) -> Result<u8, Stop> {
        self.data.take(self.stored_size(1)).map(|bytes| bytes[bytes.len() - 1])
    }

    pub fn text(&mut self) -> Result<&'a [u8], Stop> {
        if self.is_compact {
            let len = self.data.count(8, "the bytes of a text")?;
            return self.data.take(len);
        }
        let (_with_terminator, len) = (self.data.i32()?, self.count("the bytes of a text")?);
        self.data.take_padded(len)
    }

    /// Passes `count` values of `size` bytes, and gives their bytes.
    pub fn skip(&mut self, count: usize, size: usize) -> Result<&'a [u8], Stop> {
        self.data.take(count.saturating_mul(size))
    }

    /// Passes a count, and so many values of `size` bytes.
    pub fn skip_list(&mut self, size: usize, what: &str) -> Result<(), Stop> {
        let count = self.count(what)?;
        self.skip(count, size).map(drop)
    }

    /// A count, and so many things that `read` gives. Each has to take some bytes.
    pub fn list<T>(
        &mut self,
        what: &str,
        mut read: impl FnMut(&mut Self) -> Result<T, Stop>,
    ) -> Result<Vec<T>, Stop> {
        (0..self.count(what)?).map(|_| read(self)).collect()
    }
}
