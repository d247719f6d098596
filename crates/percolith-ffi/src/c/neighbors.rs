//! Neighbour lists.

use std::mem::MaybeUninit;

use super::library::threads;
use super::pointers::{Text, array};
use super::status::{Outcome, Status, free, give, make, need};
use crate::handle::frame::FrameHandle;
use crate::handle::neighbors::{Cutoff, Cutoffs, NeighborsHandle};

/// The largest distance at which atoms of two types are neighbours.
#[repr(C)]
pub struct CCutoff {
    /// One type.
    pub a: Text,
    /// The other.
    pub b: Text,
    /// In Å.
    pub distance: f64,
}

/// Pairs of atoms as columns. The vector of pair k is
/// `positions[j[k]] + shifts[k] · lattice - positions[i[k]]`.
#[repr(C)]
#[derive(Default)]
pub struct CPairs {
    /// The number of pairs.
    pub len: usize,
    /// The first atom of each.
    pub i: *const u32,
    /// The second atom.
    pub j: *const u32,
    /// `len` × 3: the image of the second atom.
    pub shifts: *const i32,
    /// In Å.
    pub distances: *const f64,
}

/// Finds each pair of atoms within `cutoff` Å once, over all periodic images.
#[unsafe(no_mangle)]
pub extern "C" fn percolith_neighbors_find(
    frame: Option<&FrameHandle>,
    cutoff: f64,
    neighbors: Option<&mut MaybeUninit<Option<Box<NeighborsHandle>>>>,
) -> Status {
    make(neighbors, || {
        Ok(NeighborsHandle::find(need!(frame), &Cutoffs::Uniform(cutoff), threads())?)
    })
}

/// Like `percolith_neighbors_find` with `count` cutoffs by pair of types. Other pairs are left out.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn percolith_neighbors_find_by_type(
    frame: Option<&FrameHandle>,
    cutoffs: *const CCutoff,
    count: usize,
    neighbors: Option<&mut MaybeUninit<Option<Box<NeighborsHandle>>>>,
) -> Status {
    make(neighbors, || {
        let frame = need!(frame);
        // SAFETY: the caller passes `count` cutoffs.
        let cutoffs = unsafe { array("cutoffs", cutoffs, count) }?.iter();
        let cutoffs = cutoffs.map(|CCutoff { a, b, distance }| {
            Ok(Cutoff(a.get("a")?.into(), b.get("b")?.into(), *distance))
        });
        let cutoffs = Cutoffs::PerPair(cutoffs.collect::<Outcome<_>>()?);
        Ok(NeighborsHandle::find(frame, &cutoffs, threads())?)
    })
}

/// The pairs, with `i[k] <= j[k]`.
///
/// Ownership: the arrays belong to `neighbors`, and are valid until it is freed.
#[unsafe(no_mangle)]
pub extern "C" fn percolith_neighbors_pairs(
    neighbors: Option<&NeighborsHandle>,
    pairs: Option<&mut MaybeUninit<CPairs>>,
) -> Status {
    give(pairs, || {
        let list = need!(neighbors);
        Ok(CPairs {
            len: list.i.len(),
            i: list.i.as_ptr(),
            j: list.j.as_ptr(),
            shifts: list.shifts.as_ptr().cast(),
            distances: list.distances.as_ptr(),
        })
    })
}

/// Frees the handle; NULL is ignored.
#[unsafe(no_mangle)]
pub extern "C" fn percolith_neighbors_free(neighbors: Option<Box<NeighborsHandle>>) {
    free(neighbors);
}
