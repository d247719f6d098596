//! The Crystallographic Information File, for crystals and for macromolecules.

mod block;
pub mod crystal;
mod expansion;
pub mod macromolecule;
mod operation;
mod sites;
mod space_group;
mod tokens;

use self::tokens::{Kind, Tokens};
use crate::io::text::Cursor;
use crate::warning;

/// Whether the first thing in a file, comments aside, opens a block of data.
fn starts_with_block(head: &[u8]) -> bool {
    matches!(Tokens(Cursor::new(head)).read(), Ok(Some(token)) if token.kind == Kind::Block)
}

/// Whether a file has the items of the Protein Data Bank's dictionary.
fn is_macromolecular(head: &[u8]) -> bool {
    let has = |tag: &&str| memchr::memmem::find(head, tag.as_bytes()).is_some();
    let has_fractions = ["_atom_site.fract_x", "_atom_site_fract_x"].iter().any(has);
    ["_atom_site.Cartn_x", "_entity.id", "_pdbx_"].iter().any(has)
        || !has_fractions && has(&"_entry.id")
}

/// The occupancy from which on a site counts as full.
const FULL: f64 = 0.9995;

fn warn_of_partial_sites(occupancies: &[f64]) {
    if occupancies.iter().any(|&occupancy| occupancy < FULL) {
        warning::warn(
            "a CIF has partly occupied sites. Each is kept as an atom, so some may overlap or \
             exclude each other; the column \"occupancy\" tells them apart",
        );
    }
}
