//! Critical cutoffs.

use std::mem::MaybeUninit;

use super::pointers::Text;
use super::status::{Status, free, give, make, need};
use percolith_core::parallel::with_threads;

use super::library::threads;
use crate::handle::frame::FrameHandle;
use crate::handle::study::{CriticalCutoffs, CriticalOptions};

/// The clusters of one frame as the cutoff grows.
#[repr(C)]
#[derive(Default)]
pub struct CCriticalTable {
    /// The smallest cutoffs in Å at which a cluster has dimension 1, 2 and 3; infinite if none does.
    pub by_dimension: [f64; 3],
    /// The length of the arrays below.
    pub len: usize,
    /// Each cutoff at which the largest or the average size changes, ascending.
    pub cutoffs: *const f64,
    /// From that cutoff on, the size of the largest cluster.
    pub largest_sizes: *const u32,
    /// From that cutoff on, the average size of the clusters that do not percolate.
    pub average_sizes: *const f64,
}

/// Finds the exact cutoffs at which the atoms of the types `a` and `b` percolate, linked through the
/// type `bridge` or, if that is NULL, directly. The search ends at `max_cutoff` Å or, for 0, when a
/// cluster wraps along all periodic axes.
#[unsafe(no_mangle)]
pub extern "C" fn percolith_critical_find(
    frame: Option<&FrameHandle>,
    a: Text,
    bridge: Text,
    b: Text,
    max_cutoff: f64,
    critical: Option<&mut MaybeUninit<Option<Box<CriticalCutoffs>>>>,
) -> Status {
    make(critical, || {
        let frame = need!(frame);
        let types = [Some(a.get("a")?), bridge.optional("bridge")?, Some(b.get("b")?)];
        let types: Vec<&str> = types.into_iter().flatten().collect();
        let max_cutoff = (max_cutoff != 0.0).then_some(max_cutoff);
        let options = CriticalOptions { max_cutoff, ..CriticalOptions::default() };
        Ok(with_threads(threads(), || frame.critical_cutoffs(&types, options))?)
    })
}

/// The critical cutoffs, and the sizes on the way to them.
///
/// Ownership: the arrays belong to `critical`, and are valid until it is freed.
#[unsafe(no_mangle)]
pub extern "C" fn percolith_critical_table(
    critical: Option<&CriticalCutoffs>,
    table: Option<&mut MaybeUninit<CCriticalTable>>,
) -> Status {
    give(table, || {
        let found = need!(critical);
        Ok(CCriticalTable {
            by_dimension: found.by_dimension,
            len: found.cutoffs.len(),
            cutoffs: found.cutoffs.as_ptr(),
            largest_sizes: found.largest_sizes.as_ptr(),
            average_sizes: found.average_sizes.as_ptr(),
        })
    })
}

/// Frees the handle; NULL is ignored.
#[unsafe(no_mangle)]
pub extern "C" fn percolith_critical_free(critical: Option<Box<CriticalCutoffs>>) {
    free(critical);
}
