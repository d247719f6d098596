//! The sections that fixes add to a data file, such as those of `fix property/atom`.

use crate::Result;
use crate::io::text::{Cursor, decode, parse_float, parse_int};
use crate::model::Column;

/// The sections that LAMMPS itself defines, beside those of coefficients and type labels.
const STANDARD: &str = "Atoms Velocities Masses Ellipsoids Lines Triangles Bodies Bonds Angles Dihedrals Impropers CMAP";

/// The properties that `fix property/atom` can give to a style that lacks them.
const BUILT_IN: [&str; 5] = ["mol", "q", "rmass", "temperature", "heatflow"];

/// Whether a section of this name belongs to a fix.
pub fn is_of_a_fix(name: &str) -> bool {
    !STANDARD.split(' ').any(|standard| standard == name)
        && !name.ends_with("Coeffs")
        && !name.ends_with("Labels")
}

/// The name and the width of each column behind the id. `hint` is the comment behind the section's
/// name, in which `write_data` lists the properties, though not how wide an array is.
fn layout(name: &str, hint: &str, width: usize) -> Vec<(String, usize)> {
    let is_custom = |word: &str| ["i_", "d_", "i2_", "d2_"].iter().any(|at| word.starts_with(at));
    let mut names: Vec<&str> = hint.split_whitespace().collect();
    if !names.iter().all(|word| BUILT_IN.contains(word) || is_custom(word)) {
        names.clear();
    }
    match (name.to_lowercase().as_str(), width) {
        ("molecules" | "molecule" | "mol", 1) if names.is_empty() => names.push("mol"),
        ("charges" | "charge" | "q", 1) if names.is_empty() => names.push("q"),
        _ => {}
    }
    let single = |name: &&str| ((*name).to_owned(), 1);
    if names.len() == width {
        return names.iter().map(single).collect();
    }
    // Only the properties before the first custom one and behind the last have a known place.
    let is_built_in = |name: &&&str| BUILT_IN.contains(name);
    let before = names.iter().take_while(is_built_in).count();
    let behind = names[before..].iter().rev().take_while(is_built_in).count();
    match width.checked_sub(before + behind).filter(|&rest| rest > 0) {
        Some(rest) => (names[..before].iter().map(single))
            .chain([(name.to_owned(), rest)])
            .chain(names[names.len() - behind..].iter().map(single))
            .collect(),
        None => vec![(name.to_owned(), width)],
    }
}

/// The columns of a section with a row of numbers for each atom; none for any other section.
/// `place` reads the id of a row and gives the place of its atom.
pub fn columns(
    name: &str,
    hint: &[u8],
    rows: &[Cursor<'_>],
    atoms: usize,
    place: impl Fn(&mut Cursor<'_>, usize) -> Result<usize>,
) -> Result<Vec<(String, Column)>> {
    let Some(width) = rows.first().and_then(|row| row.words().count().checked_sub(1)) else {
        return Ok(vec![]);
    };
    let layout = layout(name, &decode(hint), width);
    let is_sound = |(index, row): (usize, &Cursor<'_>)| {
        row.words().count() == width + 1
            && row.words().all(|word| parse_float(word).is_some())
            && place(&mut { *row }, index).is_ok()
    };
    if width == 0 || rows.len() != atoms || !rows.iter().enumerate().all(is_sound) {
        return match layout.iter().any(|(name, _)| BUILT_IN.contains(&name.as_str())) {
            true => Err(rows[0].error(format!(
                "expected an id and {width} numbers for each of the {atoms} atoms in the section {name}"
            ))),
            false => Ok(vec![]),
        };
    }
    let mut ordered = rows.to_vec();
    for (index, mut row) in rows.iter().copied().enumerate() {
        let atom = place(&mut row, index)?;
        ordered[atom] = row;
    }
    let mut column = |(name, width): (String, usize)| {
        let is_whole = name == "mol" || name.starts_with("i_");
        let (mut whole, mut values) = (Vec::new(), Vec::new());
        for row in &mut ordered {
            for _ in 0..width {
                match is_whole {
                    true => whole.push(row.parse_word("a whole number", &name, parse_int)?),
                    false => values.push(row.float(&name)?),
                }
            }
        }
        Ok(match is_whole {
            true => (name, Column::Int { values: whole, width }),
            false => (name, Column::Float { values, width }),
        })
    };
    layout.into_iter().map(&mut column).collect()
}
