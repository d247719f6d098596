//! Which threads do the work.
//!
//! A child made by `fork` inherits rayon's global pool without its threads and would wait on it for
//! ever. So nothing in this crate touches that pool; each process makes its own.
//!
//! The caller is one of the threads of a loop, and a pool with one thread fewer helps it. If it
//! slept while a whole pool woke up, the system would often put two workers on one core, and take
//! longer to part them than a small frame lasts. Only [`install`] hands all the work to a pool.

use std::cell::Cell;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::{Error, Result, warning};

/// The most threads that a pool may have.
pub const MAX_THREADS: usize = 1024;

thread_local! {
    /// The number of threads that this thread's work was given.
    static GIVEN: Cell<Option<usize>> = const { Cell::new(None) };
}

/// Sets [`GIVEN`] until it is dropped.
struct Given(Option<usize>);

impl Given {
    fn new(threads: usize) -> Self {
        Self(GIVEN.replace(Some(threads)))
    }
}

impl Drop for Given {
    fn drop(&mut self) {
        GIVEN.set(self.0);
    }
}

/// What belongs to one process.
struct Pools {
    process: u32,
    default_threads: usize,
    /// Leaked, since dropping one that came from the parent process would signal dead threads.
    started: Vec<&'static ThreadPool>,
}

fn with_pools<T>(work: impl FnOnce(&mut Pools) -> T) -> T {
    static POOLS: Mutex<Option<Pools>> = Mutex::new(None);
    let process = std::process::id();
    let mut pools = POOLS.lock().unwrap_or_else(PoisonError::into_inner);
    pools.take_if(|pools| pools.process != process);
    work(pools.get_or_insert_with(|| {
        let asked = std::env::var("RAYON_NUM_THREADS").ok().and_then(|text| text.parse().ok());
        let count = asked.or_else(|| std::thread::available_parallelism().ok());
        let default_threads = count.map_or(1, usize::from).min(MAX_THREADS);
        Pools { process, default_threads, started: vec![] }
    }))
}

fn pool(threads: usize) -> Result<&'static ThreadPool> {
    with_pools(|Pools { started, .. }| {
        if let Some(&pool) = started.iter().find(|pool| pool.current_num_threads() == threads) {
            return Ok(pool);
        }
        let pool = ThreadPoolBuilder::new()
            .num_threads(threads)
            .thread_name(|index| format!("percolith-{index}"))
            .build()
            .map_err(|cause| Error::settings(format!("threads: cannot start them: {cause}")))?;
        let pool = &*Box::leak(Box::new(pool));
        started.push(pool);
        Ok(pool)
    })
}

fn in_pool() -> bool {
    rayon::current_thread_index().is_some()
}

/// The number of threads that parallel work gets from here: as [`with_threads`] has set it, else
/// those of the rayon pool that the caller is in, else `RAYON_NUM_THREADS` or one for each core.
pub fn threads() -> usize {
    GIVEN.get().unwrap_or_else(|| match in_pool() {
        true => rayon::current_num_threads(),
        false => with_pools(|pools| pools.default_threads),
    })
}

/// Runs `work` on `threads` threads, by default on [`threads`].
pub fn with_threads<T: Send>(
    threads: Option<usize>,
    work: impl FnOnce() -> Result<T> + Send,
) -> Result<T> {
    if threads.is_none() && in_pool() {
        return work();
    }
    match threads.unwrap_or_else(self::threads) {
        1 => {
            let _given = Given::new(1);
            work()
        }
        count @ 2..=MAX_THREADS if in_pool() => hand_over(pool(count)?, work),
        count @ 2..=MAX_THREADS => {
            pool(count - 1)?;
            let _given = Given::new(count);
            work()
        }
        count => {
            Err(Error::settings(format!("threads must be from 1 to {MAX_THREADS}, not {count}")))
        }
    }
}

/// Runs `work` in a pool, so that all threads can share the loops inside its loops. If the system
/// cannot start one, the caller does the work alone.
pub fn install<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    match threads() {
        count if count == 1 || in_pool() => work(),
        count => match pool(count) {
            Ok(pool) => hand_over(pool, work),
            Err(_) => {
                let _given = Given::new(1);
                work()
            }
        },
    }
}

// What rayon gets, here and in `for_each`, is not generic: its machinery would else be compiled anew
// for every closure, which takes longer than all the rest of the crate.
fn hand_over<T: Send>(pool: &ThreadPool, work: impl FnOnce() -> T + Send) -> T {
    let (mut work, mut result) = (Some(work), None);
    let once: &mut (dyn FnMut() + Send) = &mut || result = work.take().map(warning::collect);
    pool.install(once);
    let (result, warnings) = result.expect("the work is called once");
    warnings.into_iter().for_each(warning::warn);
    result
}

/// Calls `work` with each index below `len`.
pub(super) fn for_each(len: usize, work: &(dyn Fn(usize) + Sync)) {
    match if len < 2 { 1 } else { threads() } {
        1 => (0..len).for_each(work),
        _ if in_pool() => (0..len).into_par_iter().with_max_len(1).for_each(work),
        // With too few items for all threads, the others are needed for the loops inside them.
        count => match (len >= count).then(|| pool(count - 1)) {
            Some(Ok(helpers)) => together(helpers, len, work),
            _ => install(|| for_each(len, work)),
        },
    }
}

/// Each thread starts on a share of its own, which keeps its memory apart, and then joins the others.
fn together(helpers: &ThreadPool, len: usize, work: &(dyn Fn(usize) + Sync)) {
    let count = helpers.current_num_threads() + 1;
    let start = |share: usize| share * len / count;
    let next: Vec<AtomicUsize> = (0..count).map(|share| start(share).into()).collect();
    let take_part = |own: usize| {
        for share in (own..count).chain(0..own) {
            let claimed = std::iter::repeat_with(|| next[share].fetch_add(1, Relaxed));
            claimed.take_while(|&index| index < start(share + 1)).for_each(work);
        }
    };
    helpers.in_place_scope(|scope| {
        (1..count).for_each(|own| scope.spawn(move |_| take_part(own)));
        let _given = Given::new(1);
        take_part(0);
    });
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;
    use std::sync::Barrier;
    use std::thread::current;

    use super::*;
    use crate::parallel::map;

    #[test]
    fn one_thread_is_the_callers_own_and_only_for_that_work() {
        let workers = || Ok((threads(), map(0..8, |_| current().id())));
        let (alone, after) =
            with_threads(Some(3), || Ok((with_threads(Some(1), workers)?, threads()))).unwrap();
        assert_eq!((alone, after), ((1, vec![current().id(); 8]), 3));
    }

    #[test]
    fn a_loop_runs_on_as_many_threads_as_were_asked_for() {
        for count in 2..6 {
            let all_there = Barrier::new(count);
            let meet = || map(0..count, |_| (all_there.wait(), current().id()).1);
            assert!(with_threads(Some(count), || Ok(meet())).unwrap().contains(&current().id()));

            for outer in [1, count - 1, count, 40] {
                let nested = || map(0..outer, |_| map(0..50, |_| current().id())).concat();
                for workers in [
                    with_threads(Some(count), || Ok(nested())).unwrap(),
                    with_threads(Some(count), || Ok(install(nested))).unwrap(),
                ] {
                    assert_eq!(workers.len(), 50 * outer);
                    assert!(HashSet::<_>::from_iter(workers).len() <= count);
                }
            }
        }
    }

    #[test]
    fn each_index_is_visited_once() {
        for (count, len) in (1..6).flat_map(|count| (0..20).map(move |len| (count, len))) {
            let visits: Vec<_> = (0..len).map(|_| AtomicUsize::new(0)).collect();
            let visit = |index: usize| _ = visits[index].fetch_add(1, Relaxed);
            with_threads(Some(count), || {
                for_each(len, &visit);
                Ok(())
            })
            .unwrap();
            assert!(visits.iter().all(|visits| visits.load(Relaxed) == 1));
        }
    }

    #[test]
    fn a_callers_own_pool_is_kept() {
        let own = ThreadPoolBuilder::new().num_threads(3).build().unwrap();
        let places = own.install(|| map(0..20, |_| (threads(), own.current_thread_index())));
        assert!(places.iter().all(|&(threads, index)| threads == 3 && index.is_some()));
    }
}
