//! Stored pairs.

use super::{Cutoff, CutoffTable, Cutoffs, Pair, Search, Sites};
use crate::model::vector::sub;
use crate::model::{Frame, Periodicity, Shift, Vec3};
use crate::{Result, memory, parallel};

/// Each pair of neighbours once, with `i <= j`, in an order that depends only on the input.
///
/// The displacement of a pair is `positions[j] + shift · lattice - positions[i]`. Where `i == j`,
/// the first component of the shift that is not zero is positive.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct NeighborList {
    /// The first atom of each pair.
    pub i: Vec<u32>,
    /// The second atom.
    pub j: Vec<u32>,
    /// The image of the second atom.
    pub shifts: Vec<Shift>,
    /// The distance in Å.
    pub distances: Vec<f64>,
}

impl NeighborList {
    /// The neighbours among all atoms of `frame`, periodic as the frame says.
    pub fn of(frame: &Frame, cutoffs: &Cutoffs) -> Result<Self> {
        Self::among(frame, &Periodicity::of(frame)?, cutoffs, |_| true)
    }

    /// The neighbours among the atoms that `select` accepts.
    pub fn among(
        frame: &Frame,
        space: &Periodicity,
        cutoffs: &Cutoffs,
        select: impl Fn(usize) -> bool + Sync,
    ) -> Result<Self> {
        let positions = &frame.positions[..];
        match cutoffs {
            Cutoffs::Uniform(cutoff) => Self::within(positions, space, *cutoff, select),
            Cutoffs::PerPair(cutoffs) if cutoffs.is_empty() => Ok(Self::default()),
            Cutoffs::PerPair(cutoffs) => {
                Cutoff::validate(cutoffs)?;
                let table = CutoffTable::new(&frame.symbols, cutoffs.iter());
                let named = |atom| table.name(table.kind(atom)).is_some() && select(atom);
                Self::build(positions, space, table.longest(), named, Some(&table))
            }
        }
    }

    /// The pairs within `cutoff` among the positions that `select` accepts.
    pub fn within(
        positions: &[Vec3],
        space: &Periodicity,
        cutoff: f64,
        select: impl Fn(usize) -> bool + Sync,
    ) -> Result<Self> {
        Self::build(positions, space, cutoff, select, None)
    }

    /// The number of pairs.
    pub fn len(&self) -> usize {
        self.i.len()
    }

    /// Whether there are no pairs.
    pub fn is_empty(&self) -> bool {
        self.i.is_empty()
    }

    /// The two atoms and the shift of each pair.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (u32, u32, Shift)> + Clone {
        self.i.iter().zip(&self.j).zip(&self.shifts).map(|((&i, &j), &shift)| (i, j, shift))
    }

    fn build(
        positions: &[Vec3],
        space: &Periodicity,
        cutoff: f64,
        select: impl Fn(usize) -> bool + Sync,
        table: Option<&CutoffTable<'_>>,
    ) -> Result<Self> {
        let atoms = (0..positions.len()).filter(|&atom| select(atom)).count();
        let search = Search::new(positions, space, cutoff, atoms)?;
        let grid = search.grid(select)?;
        let sites = &grid.sites;
        let query = grid.pairs().storable()?;
        let blocks = match table {
            None => query.map_blocks(|pairs| pairs),
            Some(table) => {
                let kinds = sites.map(|site| table.kind(sites.atom(site) as usize) as u32);
                let kind = |site: u32| kinds[site as usize] as usize;
                query.map_blocks(|mut pairs| {
                    memory::keep(&mut pairs, |[a, b]| {
                        sites.distance_squared(a, sites, b) <= table.limit(kind(a), kind(b))
                    });
                    pairs
                })
            }
        };
        Ok(Self::describe(&blocks, sites, positions, space))
    }

    fn describe(
        blocks: &[Vec<Pair>],
        sites: &Sites,
        positions: &[Vec3],
        space: &Periodicity,
    ) -> Self {
        let origins = sites.map(|site| {
            let [x, y, z] = sites.shift(site, positions, space);
            [x, y, z, sites.atom(site) as i32]
        });
        let lengths = || blocks.iter().map(Vec::len);
        let len = lengths().sum();
        let mut list = Self {
            i: memory::zeroed(len),
            j: memory::zeroed(len),
            shifts: memory::zeroed(len),
            distances: memory::zeroed(len),
        };
        let atoms =
            parallel::split(&mut list.i, lengths()).zip(parallel::split(&mut list.j, lengths()));
        let geometry = parallel::split(&mut list.shifts, lengths())
            .zip(parallel::split(&mut list.distances, lengths()));
        parallel::map(
            blocks.iter().zip(atoms.zip(geometry)),
            |(pairs, ((is, js), (shifts, distances)))| {
                let rows = is.iter_mut().zip(js).zip(shifts.iter_mut().zip(&mut *distances));
                for (&[a, b], ((i, j), (shift, distance))) in pairs.iter().zip(rows) {
                    *distance = sites.distance_squared(a, sites, b);
                    let ascending = origins[a as usize][3] <= origins[b as usize][3];
                    let [a, b] = std::hint::select_unpredictable(ascending, [a, b], [b, a]);
                    let ([from @ .., first], [to @ .., second]) =
                        (origins[a as usize], origins[b as usize]);
                    (*i, *j, *shift) = (first as u32, second as u32, sub(to, from));
                    if first == second {
                        *shift = sub(from, to).max(*shift);
                    }
                }
                distances.iter_mut().for_each(|distance| *distance = distance.sqrt());
            },
        );
        list
    }
}
