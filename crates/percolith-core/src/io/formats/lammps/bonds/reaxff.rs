//! The connection tables of `fix reaxff/bonds`.

use crate::Result;
use crate::io::text::{Cursor, parse_int};

/// The timestep in a line such as `# Timestep 100`.
fn stated_timestep(line: Cursor<'_>) -> Option<i64> {
    match line.words().take(3).collect::<Vec<_>>()[..] {
        [b"#", b"Timestep", number] => parse_int(number),
        _ => None,
    }
}

/// The timestep of the record that the bytes start with.
pub fn timestep(bytes: &[u8]) -> Option<i64> {
    let mut text = Cursor::new(bytes);
    text.skip_blank_lines();
    stated_timestep(text.line()?)
}

fn is_comment(line: &Cursor<'_>) -> bool {
    line.rest().trim_ascii_start().starts_with(b"#")
}

/// The length of a record: its comments, its rows, and the `#` that closes it. `None` if the bytes
/// end first.
pub fn measure(bytes: &[u8]) -> Result<Option<usize>> {
    let mut text = Cursor::new(bytes);
    text.skip_blank_lines();
    let Some(first) = text.line() else { return Ok(None) };
    if stated_timestep(first).is_none() {
        return Err(first.error("expected \"# Timestep\" and its number"));
    }
    while { text }.line().is_some_and(|line| is_comment(&line)) {
        text.line();
    }
    let Some(rows) = memchr::memchr(b'#', text.rest()) else { return Ok(None) };
    text.split(rows);
    let closing = text.line().filter(|&line| stated_timestep(line).is_none());
    closing
        .map(|_| Some(text.position()))
        .ok_or_else(|| text.error("the table above is not closed"))
}

/// Calls `visit` with the ids, the order and the line of each bond, as seen from each of its atoms.
pub fn each_bond(
    bytes: &[u8],
    mut visit: impl FnMut([i64; 2], f64, Cursor<'_>) -> Result<()>,
) -> Result<()> {
    let (mut text, mut partners) = (Cursor::new(bytes), Vec::new());
    while let Some(mut line) = text.line() {
        if is_comment(&line) || line.words().next().is_none() {
            continue;
        }
        let id = line.int("the atom's id")?;
        line.word();
        partners.clear();
        for _ in 0..line.count("the number of bonds")? {
            partners.push(line.int("a bonded atom")?);
        }
        line.int("the molecule")?;
        for &partner in &partners {
            visit([id, partner], line.finite("a bond order")?, line)?;
        }
    }
    Ok(())
}
