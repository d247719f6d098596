//! Thread pools that survive `fork`.
//!
//! A child made by `fork` inherits rayon's global pool without its threads and would wait on it for
//! ever. So nothing in this crate touches that pool: parallel code runs inside [`install`], on a
//! pool that belongs to the current process.
//!
//! One thread means the caller's own. Callers that each ask for one would else queue for the same.

use std::cell::Cell;
use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::{Error, Result, memory};

/// The most threads that a pool may have.
pub const MAX_THREADS: usize = 1024;

thread_local! {
    /// Whether this thread is inside work that was given one thread.
    static ALONE: Cell<bool> = const { Cell::new(false) };
}

/// Puts an earlier value of [`ALONE`] back, also after a panic.
struct Restore(bool);

impl Drop for Restore {
    fn drop(&mut self) {
        ALONE.set(self.0);
    }
}

/// The pool of this process with `threads` threads; 0 is rayon's default.
fn pool(threads: usize) -> Result<&'static ThreadPool> {
    // Pools are leaked: dropping one that came from the parent process would signal dead threads.
    static POOLS: Mutex<Vec<((u32, usize), &ThreadPool)>> = Mutex::new(Vec::new());

    let key = (std::process::id(), threads);
    let mut pools = POOLS.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some((_, pool)) = pools.iter().find(|(known, _)| *known == key) {
        return Ok(pool);
    }
    let pool = ThreadPoolBuilder::new()
        .num_threads(threads)
        .thread_name(|index| format!("percolith-{index}"))
        .build()
        .map_err(|cause| Error::settings(format!("threads: cannot start them: {cause}")))?;
    let pool = Box::leak(Box::new(pool));
    pools.push((key, pool));
    Ok(pool)
}

/// Runs `work` on `threads` threads, or as [`install`] does for `None`.
pub fn with_threads<T: Send>(
    threads: Option<usize>,
    work: impl FnOnce() -> Result<T> + Send,
) -> Result<T> {
    let (mut work, mut result) = (Some(work), None);
    enter(threads, &mut || result = work.take().map(|work| work()))?;
    result.expect("the work is called once")
}

// This and `for_each` are not generic: rayon's machinery would else be compiled anew for every
// closure, which takes longer than all the rest of the crate.
fn enter(threads: Option<usize>, work: &mut (dyn FnMut() + Send)) -> Result<()> {
    match threads {
        None if ALONE.get() || rayon::current_thread_index().is_some() => work(),
        None => pool(0)?.install(work),
        Some(1) => {
            let _restore = Restore(ALONE.replace(true));
            work();
        }
        Some(count @ 2..=MAX_THREADS) => pool(count)?.install(work),
        Some(count) => {
            let message = format!("threads must be from 1 to {MAX_THREADS}, not {count}");
            return Err(Error::settings(message));
        }
    }
    Ok(())
}

fn for_each(len: usize, work: &(dyn Fn(usize) + Sync)) {
    match len < 2 || ALONE.get() {
        true => (0..len).for_each(work),
        false => install(|| (0..len).into_par_iter().with_max_len(1).for_each(work)),
    }
}

/// The number of threads that parallel work gets from here.
pub fn threads() -> usize {
    if ALONE.get() { 1 } else { install(rayon::current_num_threads) }
}

/// Runs `work` in the pool that the caller is already in, else in the default one, whose size is
/// `RAYON_NUM_THREADS` or the number of cores.
///
/// # Panics
/// If the system cannot start a thread. [`with_threads`] gives an error instead.
pub fn install<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    with_threads(None, || Ok(work())).expect("the default thread pool starts")
}

/// Maps `work` over `items` and keeps their order. A single item stays on the calling thread, so
/// small inputs pay nothing for parallelism.
pub fn map<I: Send, T: Send>(
    items: impl IntoIterator<Item = I>,
    work: impl Fn(I) -> T + Send + Sync,
) -> Vec<T> {
    let mut slots = Vec::new();
    for item in items {
        slots.push(Mutex::new((Some(item), None)));
    }
    for_each(slots.len(), &|index| {
        let mut slot = slots[index].lock().unwrap_or_else(PoisonError::into_inner);
        slot.1 = slot.0.take().map(&work);
    });
    let mut results = Vec::with_capacity(slots.len());
    for slot in slots {
        let (_, result) = slot.into_inner().unwrap_or_else(PoisonError::into_inner);
        results.push(result.expect("each index is visited"));
    }
    results
}

/// `value(index)` for each index below `len`.
pub fn tabulate<T: Send>(len: usize, value: impl Fn(usize) -> T + Sync) -> Vec<T> {
    const CHUNK: usize = 1 << 13;
    let mut values = memory::with_capacity(len);
    let chunks = values.spare_capacity_mut()[..len].chunks_mut(CHUNK);
    map(chunks.zip((0..).step_by(CHUNK)), |(chunk, first)| {
        for (slot, index) in chunk.iter_mut().zip(first..) {
            slot.write(value(index));
        }
    });
    // SAFETY: the chunks are the first `len` slots, and each of their slots has been written.
    unsafe { values.set_len(len) };
    values
}

/// `values[index]` for each of `indices`.
pub fn take<T: Copy + Send + Sync>(values: &[T], indices: &[u32]) -> Vec<T> {
    tabulate(indices.len(), |place| values[indices[place] as usize])
}

/// Cuts `0..len` into ranges of `size`. The cuts do not depend on the number of threads, and so
/// neither does anything that is computed range by range.
pub fn ranges(len: usize, size: usize) -> impl Iterator<Item = std::ops::Range<usize>> {
    (0..len).step_by(size).map(move |start| start..len.min(start + size))
}

/// Cuts `slice` into consecutive parts of the given lengths, one for each task to fill.
pub fn split<T>(
    mut slice: &mut [T],
    lengths: impl IntoIterator<Item = usize>,
) -> impl Iterator<Item = &mut [T]> {
    lengths.into_iter().map(move |length| {
        let (part, rest) = std::mem::take(&mut slice).split_at_mut(length);
        slice = rest;
        part
    })
}

#[cfg(test)]
mod tests {
    use std::thread::current;

    use super::*;

    #[test]
    fn one_thread_is_the_callers_own_and_only_for_that_work() {
        let workers = || map(0..8, |_| current().id());
        assert_eq!(
            with_threads(Some(1), || Ok((threads(), workers()))).unwrap(),
            (1, vec![current().id(); 8])
        );
        assert!(!workers().contains(&current().id()));
    }
}
