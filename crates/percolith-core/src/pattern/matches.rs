//! The result of a search.

use std::collections::HashSet;

use super::ZMatrix;
use super::steps::Image;
use super::zmatrix::check_edge;
use crate::cluster::Link;
use crate::model::Shift;
use crate::model::vector::sub;
use crate::{Error, Result, memory};

/// The matches of a pattern, sorted by their atoms and then by their shifts.
///
/// The atom of a row is at `positions[atom] + shift · lattice`; the first row's shift is zero.
#[derive(Clone, Debug, PartialEq)]
pub struct Matches {
    pub(super) rows: usize,
    pub(super) atoms: Vec<u32>,
    pub(super) shifts: Vec<Shift>,
    pub(super) value_names: Vec<String>,
    pub(super) values: Vec<f64>,
}

impl Matches {
    pub(super) fn zeroed(pattern: &ZMatrix, len: usize) -> Self {
        let (rows, value_names) = (pattern.rows().len(), pattern.value_names());
        let values = memory::zeroed(len * value_names.len());
        let (atoms, shifts) = (memory::zeroed(len * rows), memory::zeroed(len * rows));
        Self { rows, atoms, shifts, value_names, values }
    }

    /// The matches whose columns these are, as their getters gave them.
    pub fn from_columns(
        rows: usize,
        atoms: Vec<u32>,
        shifts: Vec<Shift>,
        value_names: Vec<String>,
        values: Vec<f64>,
    ) -> Result<Self> {
        let fits = rows > 0
            && atoms.len().is_multiple_of(rows)
            && shifts.len() == atoms.len()
            && values.len() == atoms.len() / rows * value_names.len();
        let matches = fits.then_some(Self { rows, atoms, shifts, value_names, values });
        matches.ok_or_else(|| Error::settings("the columns of the matches do not fit"))
    }

    /// The number of matches.
    pub fn len(&self) -> usize {
        self.atoms.len() / self.rows
    }

    /// Whether there are no matches.
    pub fn is_empty(&self) -> bool {
        self.atoms.is_empty()
    }

    /// The number of atoms in a match.
    pub fn rows(&self) -> usize {
        self.rows
    }

    /// The atoms, match by match.
    pub fn atoms(&self) -> &[u32] {
        &self.atoms
    }

    /// The image of each of [`Matches::atoms`].
    pub fn shifts(&self) -> &[Shift] {
        &self.shifts
    }

    /// The names of the values of one match; see [`ZMatrix::value_names`].
    pub fn value_names(&self) -> &[String] {
        &self.value_names
    }

    /// The measured values in Å and degrees, match by match.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// Each value's name, and what it is in each match.
    pub fn value_columns(&self) -> impl Iterator<Item = (&str, impl Iterator<Item = f64>)> {
        let width = self.value_names.len();
        self.value_names.iter().enumerate().map(move |(column, name)| {
            (name.as_str(), self.values.chunks_exact(width).map(move |values| values[column]))
        })
    }

    /// For each match, the link from the atom of one row to that of another.
    pub fn links(&self, edge: [usize; 2]) -> Result<impl ExactSizeIterator<Item = Link>> {
        check_edge(edge, self.rows)?;
        let [from, to] = edge;
        let each = self.atoms.chunks_exact(self.rows).zip(self.shifts.chunks_exact(self.rows));
        Ok(each.map(move |(atoms, shifts)| Link {
            a: atoms[from],
            b: atoms[to],
            shift: sub(shifts[to], shifts[from]),
        }))
    }

    /// Only the first match of each set of atoms. In a cell so small that the same atoms match
    /// through different images, those are different sets, as they would be in a supercell.
    pub fn unique(&self) -> Self {
        let (rows, measures) = (self.rows, self.value_names.len());
        let each = self.atoms.iter().zip(&self.shifts);
        let mut sets = memory::collect(each.map(|(&atom, &shift)| Image { atom, shift }));
        for set in sets.chunks_exact_mut(rows) {
            set.sort_unstable();
            let origin = set[0].shift;
            set.iter_mut().for_each(|image| image.shift = sub(image.shift, origin));
        }
        let mut seen = HashSet::with_capacity(self.len());
        let kept: Vec<usize> =
            (0..self.len()).filter(|index| seen.insert(&sets[index * rows..][..rows])).collect();
        fn keep<T: Copy>(values: &[T], width: usize, kept: &[usize]) -> Vec<T> {
            kept.iter().flat_map(|index| &values[index * width..][..width]).copied().collect()
        }
        Self {
            rows,
            atoms: keep(&self.atoms, rows, &kept),
            shifts: keep(&self.shifts, rows, &kept),
            value_names: self.value_names.clone(),
            values: keep(&self.values, measures, &kept),
        }
    }
}
