//! Where edges come from.

use std::iter::repeat_n;

use super::Table;
use crate::cluster::Link;
use crate::model::{Column, Frame, Labels, Periodicity};
use crate::neighbors::{Cutoffs, NeighborList};
use crate::pattern::Matches;
use crate::pattern::attributes::floats;
use crate::select::{self, Bond};
use crate::{Error, Result};

/// The attribute that says which of several patterns gave an edge.
pub(super) const PATTERN: &str = "pattern";

/// Links between atoms, and what is known of each.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Edges {
    /// The ends and shifts.
    pub links: Vec<Link>,
    /// A row for each link.
    pub attributes: Table,
}

impl Edges {
    /// For each pair of rows in `edges`, an edge per match, with the match's measured values.
    pub fn of_matches(matches: &Matches, edges: &[[usize; 2]]) -> Result<Self> {
        let mut links = Vec::new();
        for &edge in edges {
            links.extend(matches.links(edge)?);
        }
        let column = |(name, values): (&str, _)| {
            (name.to_owned(), floats(Vec::from_iter(values).repeat(edges.len())))
        };
        Ok(Self { links, attributes: matches.value_columns().map(column).collect() })
    }

    /// The edges of several patterns, each with its label as `pattern`. A value that its own pattern
    /// does not measure is NaN.
    pub fn of_patterns(patterns: Vec<(String, Self)>) -> Self {
        let mut all = Self::default();
        let places = patterns.iter().zip(0..);
        let codes = places.flat_map(|((_, edges), place)| repeat_n(place, edges.links.len()));
        let labels = patterns.iter().map(|(label, _)| label.clone());
        all.attributes.set(PATTERN, Column::Text(Labels::from_codes(codes.collect(), labels)));
        for (_, edges) in &patterns {
            all.links.extend(&edges.links);
            for (name, _) in edges.attributes.iter() {
                let values = patterns.iter().flat_map(|(_, other)| {
                    let missing = || vec![f64::NAN; other.links.len()];
                    other.attributes.numbers(name).unwrap_or_else(missing)
                });
                if all.attributes.get(name).is_none() {
                    all.attributes.set(name, floats(values));
                }
            }
        }
        all
    }

    /// An edge for each pair of neighbours among the atoms of `selection`.
    pub fn of_cutoffs(
        frame: &Frame,
        cutoffs: &Cutoffs,
        selection: Option<&[bool]>,
    ) -> Result<Self> {
        let selected = |atom: usize| selection.is_none_or(|flags| flags.get(atom) == Some(&true));
        let pairs = NeighborList::among(frame, &Periodicity::of(frame)?, cutoffs, selected)?;
        Ok(pairs.iter().map(|(a, b, shift)| Link { a, b, shift }).collect())
    }

    /// An edge for each bond: the file's, or else those that covalent radii suggest.
    pub fn of_bonds(frame: &Frame) -> Result<Self> {
        let bonds = select::bonds(frame, &Periodicity::of(frame)?)?;
        Ok(bonds.into_iter().map(|Bond { atoms: [a, b], shift }| Link { a, b, shift }).collect())
    }

    /// An edge from the first atom of each pair to the nearest image of the second.
    pub fn of_pairs(frame: &Frame, pairs: &[[u32; 2]]) -> Result<Self> {
        check_ends(pairs.iter().copied(), frame)?;
        let space = Periodicity::of(frame)?;
        let link =
            |&[a, b]: &[u32; 2]| Link { a, b, shift: Bond::shortest([a, b], frame, &space).shift };
        Ok(pairs.iter().map(link).collect())
    }
}

impl FromIterator<Link> for Edges {
    fn from_iter<I: IntoIterator<Item = Link>>(links: I) -> Self {
        Self { links: links.into_iter().collect(), attributes: Table::default() }
    }
}

/// Fails on the first edge that ends at an atom which `frame` lacks.
pub(super) fn check_ends(ends: impl Iterator<Item = [u32; 2]>, frame: &Frame) -> Result<()> {
    match ends.enumerate().find(|&(_, [first, second])| first.max(second) as usize >= frame.len()) {
        None => Ok(()),
        Some((edge, [one, other])) => Err(Error::settings(format!(
            "edge {edge} ({one}-{other}) ends at atom {}, which does not exist: the frame has {} atoms",
            one.max(other),
            frame.len()
        ))),
    }
}
