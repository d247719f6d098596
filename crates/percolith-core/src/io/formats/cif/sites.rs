//! The sites that a CIF lists, and their elements.

use super::block::Block;
use super::tokens::Token;
use crate::io::text::{decode, parse_int};
use crate::model::{Vec3, elements};
use crate::{Error, Result, warning};

/// One row of the loop of sites.
pub struct Site {
    pub label: String,
    pub symbol: String,
    /// Fractional, unless the block has only Cartesian coordinates.
    pub position: Vec3,
    pub occupancy: f64,
    /// The number of its images in the cell, if the file states it.
    pub multiplicity: Option<usize>,
}

/// The elements and their amounts in the block's formula.
pub fn formula(block: &Block<'_>) -> Result<Vec<(u8, f64)>> {
    let Some(sum) = block.value(&["_chemical_formula_sum"])? else { return Ok(vec![]) };
    let term = |word: &str| {
        let symbol = letters(word);
        let amount = if symbol == word { 1.0 } else { word[symbol.len()..].parse().ok()? };
        Some((elements::number(symbol)?, amount))
    };
    let terms: Option<_> = decode(sum.text).split_whitespace().map(term).collect();
    Ok(terms.unwrap_or_default())
}

/// The letters that a name starts with.
fn letters(name: &str) -> &str {
    &name[..name.bytes().take_while(u8::is_ascii_alphabetic).count()]
}

/// The element of a label. In capitals, `CA1` may be carbon or calcium, which the formula settles.
fn element_of_label(label: &str, formula: &[(u8, f64)]) -> Option<u8> {
    if letters(label) == "Wat" {
        return elements::number("O");
    }
    let [likely, other] = [false, true].map(|alone| elements::from_name(label, alone));
    let is_listed = |number: Option<u8>| formula.iter().any(|term| Some(term.0) == number);
    match (is_listed(likely), is_listed(other)) {
        (false, true) => return other,
        (true, false) => {}
        _ if likely == other => {}
        _ => warning::warn(format!(
            "a CIF does not state the element of its sites named {}, so they are taken as {}: \
             settle it with type_map= (--type-map), whose keys may be their labels",
            letters(label),
            elements::symbol(likely.unwrap_or(0))
        )),
    }
    likely
}

/// The symbol of a site: the element of its type (`Fe2+`) or else of its label, or else its letters.
fn symbol(kind: Option<&str>, label: &str, formula: &[(u8, f64)]) -> String {
    let name = kind.unwrap_or(label);
    let stated = kind.and_then(|kind| elements::number(letters(kind)));
    match (stated.or_else(|| element_of_label(name, formula)), letters(name)) {
        (Some(number), _) => elements::symbol(number),
        (None, "") => name,
        (None, letters) => letters,
    }
    .into()
}

/// The sites with coordinates under `prefix`, such as `_atom_site_fract_`. Dummies are left out.
pub fn read(block: &Block<'_>, prefix: &str) -> Result<Vec<Site>> {
    let coordinates = ["x", "y", "z"].map(|axis| block.column(&format!("{prefix}{axis}")));
    let [x, y, z] = coordinates;
    let (x, y, z) = (x?, y?, z?);
    if let Some(first) = x.first().filter(|_| y.len() != x.len() || z.len() != x.len()) {
        return Err(Error::at(first.offset, format!("expected {prefix}y and z beside x")));
    }
    let column = |name: &str| block.column(&format!("_atom_site_{name}"));
    let (labels, kinds) = (column("label")?, column("type_symbol")?);
    let (occupancies, flags) = (column("occupancy")?, column("calc_flag")?);
    let multiplicities = [column("site_symmetry_multiplicity")?, column("symmetry_multiplicity")?];
    let formula = formula(block)?;
    let mut sites = Vec::new();
    for row in 0..x.len() {
        fn given<'a>(column: &[Token<'a>], row: usize) -> Option<Token<'a>> {
            column.get(row).copied().filter(Token::is_given)
        }
        if given(&flags, row).is_some_and(|flag| flag.text == b"dum") {
            continue;
        }
        let text = |column| given(column, row).map(|value| decode(value.text));
        let kind = text(&kinds);
        let label = text(&labels).or(kind.clone()).unwrap_or("X".into());
        let coordinate = |column: &[Token<'_>]| column[row].number("a position");
        let occupancy = given(&occupancies, row).map(|value| value.number("the occupancy"));
        let multiplicity = multiplicities.iter().find_map(|column| given(column, row));
        sites.push(Site {
            symbol: symbol(kind.as_deref(), &label, &formula),
            label: label.into(),
            position: [coordinate(&x)?, coordinate(&y)?, coordinate(&z)?],
            occupancy: occupancy.transpose()?.unwrap_or(1.0),
            multiplicity: multiplicity.and_then(|value| parse_int(value.text)?.try_into().ok()),
        });
    }
    Ok(sites)
}
