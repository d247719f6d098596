//! The `CONECT` records.

use std::collections::HashMap;

use super::atoms::Atoms;
use crate::Result;
use crate::io::chemistry::distinct_bonds;
use crate::io::text::{Cursor, parse_int, quote};

/// The first serial that does not fit its five columns.
const WRAP: i64 = 100_000;

/// The serials of a record: an atom's, and those of up to four that it is bonded to.
///
/// Each has five columns. GROMACS lets those of six digits take six, and some programs only put
/// spaces between them.
fn serials(line: Cursor<'_>) -> Result<Vec<&[u8]>> {
    let text = line.rest();
    let text = text[6..text.len().min(61)].trim_ascii_end();
    let is_word = |word: &&[u8]| !word.contains(&b' ');
    let in_columns: Vec<_> = text.chunks(5).take(5).map(<[u8]>::trim_ascii).collect();
    if text.len().is_multiple_of(5) && in_columns.iter().all(is_word) && !text.is_empty() {
        return Ok(in_columns);
    }
    let mut serials = Vec::new();
    for word in text.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty()) {
        let gap = |cut: &usize| Some(parse_int(&word[..*cut])?.abs_diff(parse_int(&word[*cut..])?));
        match word.len() {
            ..=6 => serials.push(word),
            // One has five digits and one has six, and bonded atoms have serials that are close.
            11 => serials.extend(
                [5, 6]
                    .into_iter()
                    .min_by_key(gap)
                    .into_iter()
                    .flat_map(|cut| <[_; 2]>::from(word.split_at(cut))),
            ),
            len if len.is_multiple_of(6) => serials.extend(word.chunks(6)),
            _ => serials.clear(),
        }
    }
    match serials.len() >= 2 && serials.iter().all(|serial| parse_int(serial).is_some()) {
        true => Ok(serials),
        false => Err(line.error(format!("expected the serials of a bond, found {}", quote(text)))),
    }
}

/// The bonds that the records list among `atoms`; `None` if there is no record.
pub fn read<'a>(
    records: impl Iterator<Item = Cursor<'a>>,
    atoms: &Atoms<'_>,
) -> Result<Option<Vec<[u32; 2]>>> {
    let records = records.map(serials).collect::<Result<Vec<_>>>()?;
    if records.is_empty() {
        return Ok(None);
    }
    // A serial that several atoms have names none of them.
    let mut places: HashMap<&[u8], Option<u32>> = HashMap::new();
    for (serial, atom) in atoms.serials.iter().zip(0..) {
        places.entry(serial).and_modify(|place| *place = None).or_insert(Some(atom));
    }
    // Where the atoms' serials start again at 0 and the records' do not, those count the atoms.
    let are_counts = records.iter().flatten().any(|serial| serial.len() > 5);
    let counted = |serial: &[u8]| {
        let count = parse_int(serial).filter(|&count| are_counts && count > 0)?;
        let atom = u32::try_from(count - 1).ok()?;
        (*atoms.roster.ids.get(atom as usize)? == count % WRAP).then_some(atom)
    };
    let wrapped = |serial: &[u8]| {
        let serial = parse_int(serial).filter(|&serial| serial >= WRAP)? % WRAP;
        *places.get(serial.to_string().as_bytes())?
    };
    // Atoms are often cut from a file without their bonds.
    let atom = |serial: &[u8]| {
        places
            .get(serial)
            .copied()
            .flatten()
            .or_else(|| counted(serial))
            .or_else(|| wrapped(serial))
    };
    let bonds = records.iter().flat_map(|record| {
        let others = record[1..].iter().filter(|serial| !matches!(**serial, b"" | b"0"));
        others.filter_map(|other| Some([atom(record[0])?, atom(other)?]))
    });
    Ok(Some(distinct_bonds(bonds.collect())))
}
