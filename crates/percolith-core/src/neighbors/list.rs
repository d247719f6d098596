//! Stored pairs.

use std::hint::select_unpredictable;

use serde::{Deserialize, Serialize};

use super::{Cutoff, CutoffTable, Cutoffs, Pair, Search, Sites, Tolerance};
use crate::model::vector::{dot, sub};
use crate::model::{Frame, Periodicity, Shift, Vec3};
use crate::{Result, error, memory, parallel};

/// Each pair of neighbours once, with `i <= j`, in an order that depends only on the input.
///
/// The displacement of a pair is `positions[j] + shift · lattice - positions[i]`. Where `i == j`,
/// the first component of the shift that is not zero is positive.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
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
                let tolerance = Tolerance::of(positions, space);
                let table = CutoffTable::with_tolerance(&frame.symbols, cutoffs.iter(), tolerance);
                let named = |atom| table.name(table.kind(atom)).is_some() && select(atom);
                error::catch(|| Self::build(positions, space, table.longest(), named, Some(&table)))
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
        error::catch(|| Self::build(positions, space, cutoff, select, None))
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
            None => query.map_blocks(|_, pairs| pairs),
            Some(table) => {
                let kinds = sites.map(|site| table.kind(sites.atom(site) as usize) as u32);
                let kind = |site: u32| kinds[site as usize] as usize;
                query.map_blocks(|_, mut pairs| {
                    memory::keep(&mut pairs, |[first, second]| {
                        sites.distance_squared(first, sites, second)
                            <= table.limit(kind(first), kind(second))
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
        let ends = sites.map(|site| End {
            position: sites.position(site),
            shift: sites.shift(site, positions, space),
            atom: sites.atom(site),
        });
        let lengths = || blocks.iter().map(Vec::len);
        let len = lengths().sum();
        // Filling the columns with zeros first would be one more pass, on one thread.
        let mut list = Self {
            i: memory::with_capacity(len),
            j: memory::with_capacity(len),
            shifts: memory::with_capacity(len),
            distances: memory::with_capacity(len),
        };
        let atoms = parallel::split(list.i.spare_capacity_mut(), lengths())
            .zip(parallel::split(list.j.spare_capacity_mut(), lengths()));
        let geometry = parallel::split(list.shifts.spare_capacity_mut(), lengths())
            .zip(parallel::split(list.distances.spare_capacity_mut(), lengths()));
        let parts = blocks.iter().zip(atoms.zip(geometry));
        parallel::map(parts, |(pairs, ((is, js), (shifts, distances)))| {
            parallel::checkpoint();
            let ends = &ends[..];
            let rows = is.iter_mut().zip(js).zip(shifts.iter_mut().zip(distances));
            for (&[first, second], ((i, j), (shift, distance))) in pairs.iter().zip(rows) {
                let (first, second) = (&ends[first as usize], &ends[second as usize]);
                let displacement = sub(second.position, first.position);
                distance.write(dot(displacement, displacement).sqrt());
                let ascending = first.atom <= second.atom;
                let (first, second) = (
                    select_unpredictable(ascending, first, second),
                    select_unpredictable(ascending, second, first),
                );
                i.write(first.atom);
                j.write(second.atom);
                let shift = shift.write(sub(second.shift, first.shift));
                if first.atom == second.atom {
                    *shift = sub(first.shift, second.shift).max(*shift);
                }
            }
        });
        // SAFETY: the parts are the first `len` rows of each column. Each is as long as its block,
        // and the loop has written a row for every pair of the block.
        unsafe {
            list.i.set_len(len);
            list.j.set_len(len);
            list.shifts.set_len(len);
            list.distances.set_len(len);
        }
        list
    }
}

/// All that a pair needs to know of a site, in one place.
struct End {
    position: Vec3,
    shift: Shift,
    atom: u32,
}
