//! The rows of a CON section: values, a mask, and perhaps an id.

use crate::io::text::{Cursor, parse_float, parse_int};
use crate::{Result, memory, parallel};

/// The most rows that one task parses.
const RUN: usize = 4096;

/// Consecutive rows of one block.
#[derive(Clone, Copy)]
pub struct Run<'a> {
    text: Cursor<'a>,
    rows: usize,
}

/// Cuts the next `count` lines into runs. `None` if there are fewer.
pub fn take_runs<'a>(text: &mut Cursor<'a>, count: usize) -> Option<Vec<Run<'a>>> {
    let run = |range: std::ops::Range<usize>| {
        text.lines(range.len()).map(|text| Run { text, rows: range.len() })
    };
    parallel::ranges(count, RUN).map(run).collect()
}

/// The line of a row.
pub fn line_of<'a>(runs: &[Run<'a>], mut row: usize) -> Option<Cursor<'a>> {
    for &Run { mut text, rows } in runs {
        if row < rows {
            return text.lines(row).and_then(|_| text.line());
        }
        row -= rows;
    }
    None
}

/// How the rows of a section are read.
#[derive(Clone, Copy)]
pub struct Layout {
    pub what: &'static str,
    pub width: usize,
    /// Whether the mask 1 fixes all three axes, as in version 1.
    pub is_legacy: bool,
    pub is_strict: bool,
}

pub struct Rows {
    pub values: Vec<f64>,
    pub fixed: Vec<[bool; 3]>,
    pub ids: Vec<i64>,
}

impl Layout {
    /// Parses the rows, on all threads if they are many.
    pub fn parse(&self, runs: &[Run<'_>]) -> Result<Rows> {
        // Rows that are too short to be sound fail before memory is set aside for them.
        for run in
            runs.iter().filter(|run| run.text.rest().len() + 1 < run.rows * 2 * (self.width + 1))
        {
            let mut text = run.text;
            (0..run.rows)
                .try_for_each(|_| self.row(&mut text, &mut [0.0; 3][..self.width]).map(drop))?;
        }
        let lengths = || runs.iter().map(|run| run.rows);
        let total: usize = lengths().sum();
        let mut rows = Rows {
            values: memory::zeroed(total * self.width),
            fixed: memory::zeroed(total),
            ids: memory::zeroed(total),
        };
        let firsts =
            lengths().scan(0, |next, len| Some(std::mem::replace(next, *next + len as i64)));
        let values = parallel::split(&mut rows.values, lengths().map(|len| len * self.width));
        let marks = parallel::split(&mut rows.fixed, lengths())
            .zip(parallel::split(&mut rows.ids, lengths()));
        let mut tasks = runs.iter().zip(firsts).zip(values.zip(marks));
        type Parts<'a> = (&'a mut [f64], (&'a mut [[bool; 3]], &'a mut [i64]));
        let fill = |((run, first), (values, (fixed, ids))): ((&Run<'_>, i64), Parts<'_>)| {
            let mut text = run.text;
            let rows = values.chunks_exact_mut(self.width).zip(fixed).zip(ids).zip(first..);
            for (((values, fixed), id), place) in rows {
                let (mask, stated) = self.row(&mut text, values)?;
                let mask = if mask == 1 && self.is_legacy { 7 } else { mask };
                (*fixed, *id) = ([1, 2, 4].map(|bit| mask & bit != 0), stated.unwrap_or(place));
            }
            Ok(())
        };
        if total <= RUN {
            tasks.try_for_each(fill)?;
            drop(tasks);
        } else {
            parallel::map(tasks, fill).into_iter().collect::<Result<()>>()?;
        }
        Ok(rows)
    }

    /// Reads the values of a row, and gives its mask and id.
    #[inline(always)]
    fn row(&self, text: &mut Cursor<'_>, values: &mut [f64]) -> Result<(i64, Option<i64>)> {
        for value in values {
            *value = text.finite(self.what)?;
        }
        let mask = self.integer(text, 7, "a mask from 0 to 7")?;
        if text.end_line() {
            return Ok((mask, None));
        }
        let id = self.integer(text, i64::MAX, "an id that is a whole number from 0 on")?;
        if text.end_line() {
            Ok((mask, Some(id)))
        } else {
            Err(text.expected("nothing behind the id"))
        }
    }

    #[inline(always)]
    fn integer(&self, text: &mut Cursor<'_>, most: i64, expected: &str) -> Result<i64> {
        let before = *text;
        let value = text.digits().or_else(|| text.aside(|text| self.any_integer(text)));
        value.filter(|value| (0..=most).contains(value)).ok_or_else(|| before.expected(expected))
    }

    #[inline(never)]
    fn any_integer(&self, text: &mut Cursor<'_>) -> Option<i64> {
        let word = text.word()?;
        let whole = |x: &f64| !self.is_strict && x.fract() == 0.0 && *x < 9e15;
        parse_int(word).or_else(|| parse_float(word).filter(whole).map(|x| x as i64))
    }
}
