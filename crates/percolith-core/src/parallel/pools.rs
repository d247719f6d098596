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
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

use super::stop::Call;
use crate::{Error, Result, error, memory, warning};

/// The most threads that a pool may have.
pub const MAX_THREADS: usize = 1024;

/// How many pools are kept when idle. Work on one number of threads uses two.
const KEPT_POOLS: usize = 2;

/// The address space that a thread must find: twice its stack and the heap that glibc gives it, so
/// that threads leave at least half of the memory to the work.
const ROOM_PER_THREAD: usize = 2 * (68 << 20);

/// How often a caller that waits for a pool looks for Ctrl-C.
const POLL: Duration = Duration::from_millis(60);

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
pub(super) struct Pools {
    process: u32,
    default_threads: usize,
    /// The one that was used last comes first. The threads of a pool end when it is dropped.
    started: Vec<Arc<ThreadPool>>,
}

pub(super) fn lock() -> MutexGuard<'static, Option<Pools>> {
    static POOLS: Mutex<Option<Pools>> = Mutex::new(None);
    #[cfg(target_os = "linux")]
    super::fork::keep_linked();
    POOLS.lock().unwrap_or_else(PoisonError::into_inner)
}

fn with_pools<T>(work: impl FnOnce(&mut Pools) -> T) -> T {
    let (process, mut pools) = (std::process::id(), lock());
    // Dropping those of the parent process would signal dead threads.
    std::mem::forget(pools.take_if(|pools| pools.process != process));
    work(pools.get_or_insert_with(|| {
        let asked = std::env::var("RAYON_NUM_THREADS").ok().and_then(|text| text.parse().ok());
        let count = asked.or_else(|| std::thread::available_parallelism().ok());
        let default_threads = count.map_or(1, usize::from).min(MAX_THREADS);
        Pools { process, default_threads, started: vec![] }
    }))
}

/// A pool of so many threads, unless the system cannot start them.
fn pool(threads: usize) -> Option<Arc<ThreadPool>> {
    with_pools(|Pools { started, .. }| {
        let pool = match started.iter().position(|pool| pool.current_num_threads() == threads) {
            Some(place) => started.remove(place),
            None => Arc::new(start(threads)?),
        };
        started.insert(0, Arc::clone(&pool));
        let mut places = 0..;
        started.retain(|pool| places.next() < Some(KEPT_POOLS) || Arc::strong_count(pool) > 1);
        Some(pool)
    })
}

/// Returns when all threads are at work. Until then they set up globals of rayon, which a child of
/// `fork` must not find half done, and take memory.
fn start(threads: usize) -> Option<ThreadPool> {
    let _claim = memory::try_claim(threads * ROOM_PER_THREAD)?;
    let builder = ThreadPoolBuilder::new().thread_name(|index| format!("percolith-{index}"));
    let pool = builder.num_threads(threads).build().ok()?;
    let (report, reports) = channel();
    pool.spawn_broadcast(move |_| _ = report.send(()));
    reports.iter().take(threads).for_each(drop);
    Some(pool)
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

/// Runs `work` inside an [`error::catch`] on `threads` threads, by default on [`threads`]. If the
/// system cannot start that many, it takes fewer.
pub fn with_threads<T: Send>(
    threads: Option<usize>,
    work: impl FnOnce() -> Result<T> + Send,
) -> Result<T> {
    error::catch(|| {
        if threads.is_none() && in_pool() {
            return work();
        }
        let wanted = threads.unwrap_or_else(self::threads);
        if !(1..=MAX_THREADS).contains(&wanted) {
            let message = format!("threads must be from 1 to {MAX_THREADS}, not {wanted}");
            return Err(Error::settings(message));
        }
        let (count, pool) = most_that_start(wanted);
        if count < wanted && threads.is_some() {
            warning::warn(format!(
                "threads: the system cannot start {wanted}, so the work runs on {count}"
            ));
        }
        match &pool {
            Some(pool) if in_pool() => hand_over(pool, work),
            _ => {
                let _given = Given::new(count);
                work()
            }
        }
    })
}

/// Up to `count` threads, and the pool that the caller needs for them.
fn most_that_start(mut count: usize) -> (usize, Option<Arc<ThreadPool>>) {
    while count > 1 {
        if let Some(pool) = pool(count - usize::from(!in_pool())) {
            return (count, Some(pool));
        }
        count /= 2;
    }
    (1, None)
}

/// Runs `work` in a pool, so that all threads can share the loops inside its loops. If the system
/// cannot start one, the caller does the work alone.
pub fn install<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    match threads() {
        count if count == 1 || in_pool() => work(),
        count => match pool(count) {
            Some(pool) => hand_over(&pool, work),
            None => {
                let _given = Given::new(1);
                work()
            }
        },
    }
}

// What rayon gets, here and in `for_each`, is not generic: its machinery would else be compiled anew
// for every closure, which takes longer than all the rest of the crate.
fn hand_over<T: Send>(pool: &ThreadPool, work: impl FnOnce() -> T + Send) -> T {
    let (call, mut work, mut part) = (Call::current(), Some(work), None);
    watch_over(pool, &call, &mut || part = work.take().map(|work| call.run(work)));
    part.expect("the work is called once").adopt()
}

/// Waits for `work` to be done in `pool`, and meanwhile looks for Ctrl-C.
fn watch_over(pool: &ThreadPool, call: &Call, work: &mut (dyn FnMut() + Send)) {
    if in_pool() {
        return pool.install(work);
    }
    let (running, ended) = channel::<()>();
    pool.in_place_scope(|scope| {
        scope.spawn(move |_| {
            let _running = running;
            work();
        });
        while ended.recv_timeout(POLL) == Err(RecvTimeoutError::Timeout) {
            call.poll();
        }
    });
}

/// Calls `work` with each index below `len`.
pub(super) fn for_each(len: usize, work: &(dyn Fn(usize) + Sync)) {
    match if len < 2 { 1 } else { threads() } {
        1 => (0..len).for_each(work),
        _ if in_pool() => (0..len).into_par_iter().with_max_len(1).for_each(work),
        // With too few items for all threads, the others are needed for the loops inside them.
        count => match (len >= count).then(|| pool(count - 1)) {
            Some(Some(helpers)) => together(&helpers, len, work),
            _ => install(|| for_each(len, work)),
        },
    }
}

/// Each thread starts on a share of its own, which keeps its memory apart, and then joins the others.
fn together(helpers: &ThreadPool, len: usize, work: &(dyn Fn(usize) + Sync)) {
    let count = helpers.current_num_threads() + 1;
    let start = |share: usize| share * len / count;
    let next: Vec<AtomicUsize> = (0..count).map(|share| start(share).into()).collect();
    let take_part = |home: usize| {
        for share in (home..count).chain(0..home) {
            let claimed = std::iter::repeat_with(|| next[share].fetch_add(1, Relaxed));
            claimed.take_while(|&index| index < start(share + 1)).for_each(work);
        }
    };
    helpers.in_place_scope(|scope| {
        (1..count).for_each(|home| scope.spawn(move |_| take_part(home)));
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
    fn ctrl_c_reaches_the_threads_of_a_pool() {
        let endless = |_| loop {
            crate::parallel::checkpoint();
            std::thread::yield_now();
        };
        for (count, in_a_pool) in [(1, false), (3, false), (3, true)] {
            let all = || -> Vec<()> { map(0..8, endless) };
            let work = || Ok(if in_a_pool { install(all) } else { all() });
            let outcome = crate::interrupt::watch(|| true, || with_threads(Some(count), work));
            assert!(matches!(outcome, Err(Error::Interrupted)));
        }
    }

    #[test]
    fn a_callers_own_pool_is_kept() {
        let pool = ThreadPoolBuilder::new().num_threads(3).build().unwrap();
        let places = pool.install(|| map(0..20, |_| (threads(), pool.current_thread_index())));
        assert!(places.iter().all(|&(threads, index)| threads == 3 && index.is_some()));
    }
}
