//! From a chunk of lines to its part of each column.

use super::names::Names;
use super::{Field, Kind, Table, parse_bool};
use crate::Result;
use crate::io::text::Cursor;

/// The rows of one column that one task fills.
pub(super) enum Part<'a> {
    Float(&'a mut [f64]),
    Int(&'a mut [i64]),
    Bool(&'a mut [bool]),
    Text(&'a mut [u32], Names<'a>),
}

impl<'a> Part<'a> {
    /// Stores the next word as the value with this index.
    #[inline(always)]
    fn read(&mut self, index: usize, field: &Field, text: &mut Cursor<'a>) -> Result<()> {
        let name = &field.name;
        match self {
            Self::Float(values) if field.kind == Kind::Finite => {
                values[index] = text.finite(name)?
            }
            Self::Float(values) => values[index] = text.float(name)?,
            Self::Int(values) => values[index] = text.int(name)?,
            Self::Bool(values) => {
                values[index] = text.aside(|own| own.parse_word("T or F", name, parse_bool))?;
            }
            Self::Text(codes, names) => match names.read(text) {
                Some(code) => codes[index] = code,
                None => return Err(text.expected(&format!("a value for {name}"))),
            },
        }
        Ok(())
    }
}

impl Table {
    pub(super) fn fill<'a>(
        &self,
        text: Cursor<'a>,
        rows: usize,
        parts: &mut [Part<'a>],
    ) -> Result<()> {
        #[cfg(target_arch = "x86_64")]
        if crate::cpu::Avx2::detect().is_some()
            // SAFETY: the processor has the features that `Avx2` stands for.
            && unsafe { self.by_column(text, rows, parts) }.is_some()
        {
            return Ok(());
        }
        self.by_row(text, rows, parts)
    }

    /// Works on any processor and any rows, and says what the first fault is.
    fn by_row<'a>(&self, mut text: Cursor<'a>, rows: usize, parts: &mut [Part<'a>]) -> Result<()> {
        for row in 0..rows {
            for &(column, place) in &self.words {
                let field = &self.fields[column];
                parts[column].read(row * field.width + place, field, &mut text)?;
            }
            if !text.end_line() {
                if !self.open_ended {
                    return Err(text.expected(&format!("only {} values", self.words.len())));
                }
                text.aside(Cursor::line);
            }
        }
        Ok(())
    }

    /// Finds all words first, so that none waits for the one before it, and numbers can be read four
    /// at a time. `None` at any fault, or if the rows differ in their number of words.
    #[cfg(target_arch = "x86_64")]
    #[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
    fn by_column<'a>(&self, text: Cursor<'a>, rows: usize, parts: &mut [Part<'a>]) -> Option<()> {
        use super::avx2;

        let bytes = text.rest();
        let marks = avx2::words_and_line_ends(bytes)?;
        let stride = marks.len().checked_div(rows)?;
        let (found, wanted) = (stride.checked_sub(1)?, self.words.len());
        // There are only `rows` line ends, so if each row's last mark is one, no other mark is.
        let ends_line = |row: &[u32]| matches!(bytes.get(row[found] as usize), Some(b'\n') | None);
        let fits = found == wanted || (found > wanted && self.open_ended);
        (fits && marks.len() == rows * stride && marks.chunks_exact(stride).all(ends_line))
            .then_some(())?;

        for (word, &(column, place)) in self.words.iter().enumerate() {
            let (field, part) = (&self.fields[column], &mut parts[column]);
            let (width, mut left) = (field.width, Vec::new());
            let mut done = 0;
            if let Part::Float(values) = part {
                let fours = marks.chunks_exact(4 * stride).zip(values.chunks_exact_mut(4 * width));
                for (marks, values) in fours {
                    let start = |row: usize| marks[row * stride + word] as usize;
                    let (numbers, taken) =
                        avx2::decimals(bytes, [start(0), start(1), start(2), start(3)]);
                    (0..4).for_each(|row| values[row * width + place] = numbers[row]);
                    if taken != 0b1111 {
                        left.extend(
                            (0..4).filter(|row| taken >> row & 1 == 0).map(|row| done + row),
                        );
                    }
                    done += 4;
                }
            }
            for &row in &left {
                let mut text = text.after(marks[row * stride + word] as usize);
                part.read(row * width + place, field, &mut text).ok()?;
            }
            for row in done..rows {
                let mut text = text.after(marks[row * stride + word] as usize);
                part.read(row * width + place, field, &mut text).ok()?;
            }
        }
        Some(())
    }
}

#[cfg(all(test, target_arch = "x86_64"))]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::cpu::Avx2;

    /// The bits of a name, a whole number and two numbers in each row, if `fill` takes the text.
    fn read(
        text: &[u8],
        open_ended: bool,
        fill: impl for<'a> Fn(&Table, Cursor<'a>, usize, &mut [Part<'a>]) -> Option<()>,
    ) -> Option<Vec<u64>> {
        let mut table = Table { open_ended, ..Table::default() };
        table.push("name", Kind::Text, 1);
        table.push("id", Kind::Int, 1);
        table.push("place", Kind::Finite, 2);
        let rows = text.split_inclusive(|&byte| byte == b'\n').count();
        let (mut codes, mut ids, mut places) = (vec![0; rows], vec![0; rows], vec![0.0; 2 * rows]);
        let names = Part::Text(&mut codes, Names::default());
        let mut parts = [names, Part::Int(&mut ids), Part::Float(&mut places)];
        fill(&table, Cursor::new(text), rows, &mut parts)?;
        drop(parts);
        let whole = codes.into_iter().map(u64::from).chain(ids.into_iter().map(i64::cast_unsigned));
        Some(whole.chain(places.into_iter().map(f64::to_bits)).collect())
    }

    /// What row by row gives, and what column by column does.
    fn both_ways(text: &[u8], open_ended: bool) -> [Option<Vec<u64>>; 2] {
        let by_row = read(text, open_ended, |table, a, b, c| table.by_row(a, b, c).ok());
        // SAFETY: the processor has the features that `Avx2` stands for.
        let by_column =
            |_| read(text, open_ended, |table, a, b, c| unsafe { table.by_column(a, b, c) });
        [by_row.clone(), Avx2::detect().map_or(by_row, by_column)]
    }

    fn table() -> impl Strategy<Value = Vec<u8>> {
        let number = r"[ \t]{1,3}-?([0-9]{1,9}\.?[0-9]{0,9}|\.[0-9]{1,17}|1\.5[eD]-0[0-9])";
        let row = format!(" ?(O|Si|é|a-long-name) -?[0-9]{{1,9}}({number}){{2}} ?\r?");
        let pattern = format!("({row}\n){{0,20}}{row}\n?");
        prop::string::string_regex(&pattern).unwrap().prop_map(String::into_bytes)
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            cases: 500,
            rng_seed: proptest::test_runner::RngSeed::Fixed(1),
            ..ProptestConfig::default()
        })]

        #[test]
        fn columns_take_every_even_table_and_give_the_bits_of_rows(text in table()) {
            let [by_row, by_column] = both_ways(&text, false);
            prop_assert!(by_row.is_some());
            prop_assert_eq!(by_column, by_row);
        }

        #[test]
        fn columns_take_nothing_that_rows_read_otherwise(
            mut text in table(),
            slips in prop::collection::vec(
                (any::<prop::sample::Index>(), prop::sample::select(&b" \n.-+x/:\0\x0c\xa0"[..])),
                1..3,
            ),
            open_ended: bool,
        ) {
            slips.into_iter().for_each(|(place, byte)| *place.get_mut(&mut text) = byte);
            let [by_row, by_column] = both_ways(&text, open_ended);
            prop_assert!(by_column.is_none() || by_column == by_row);
        }
    }
}
