//! Making sure of memory before it is allocated.
//!
//! Rust ends the process when an allocation fails. So work first *claims* the bytes that it may
//! allocate, and is abandoned with [`Error::Memory`] unless the limits of the process leave room
//! for the claims of all threads and for a margin, which serves the small allocations in between.

use std::collections::HashMap;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

use crate::Error;
use crate::error::abandon;

/// The room for what nobody claims, and for the allocator's rounding.
const MARGIN: usize = 16 << 20;

/// Enough for the arrays with a row for each atom that one step of the work makes.
const BYTES_PER_ATOM: usize = 128;

/// A system may refuse a block of this size even to a process without limits.
const HUGE: usize = 256 << 20;

/// Whether the process has a limit. Without one, a claim costs nothing.
static LIMITED: AtomicBool = AtomicBool::new(false);

/// The sum of the claims that are held.
static CLAIMED: AtomicUsize = AtomicUsize::new(0);

/// How much more may be claimed before the room is measured again.
static CREDIT: AtomicUsize = AtomicUsize::new(0);

/// While it lives, no other claim takes its bytes.
#[derive(Debug)]
#[must_use = "the bytes are only set aside while the claim lives"]
pub struct Claim(usize);

impl Drop for Claim {
    #[inline]
    fn drop(&mut self) {
        if self.0 > 0 {
            super::lower(&CLAIMED, self.0);
        }
    }
}

/// Sets aside `bytes`, an upper bound on what the caller allocates other than through this module.
/// If there is no room, the work ends at the innermost [`catch`](crate::error::catch).
#[inline]
pub fn claim(bytes: usize) -> Claim {
    try_claim(bytes).unwrap_or_else(|| refuse(bytes))
}

/// A [`claim`] for a few arrays with a row for each of `atoms`.
pub fn claim_atoms(atoms: usize) -> Claim {
    claim(atoms.saturating_mul(BYTES_PER_ATOM))
}

/// A [`claim`] for one array that is about to be allocated.
#[inline]
pub(super) fn claim_array<T>(len: usize) -> Claim {
    let bytes = len.saturating_mul(size_of::<T>());
    if bytes >= HUGE && !LIMITED.load(Relaxed) && memmap2::MmapMut::map_anon(bytes).is_err() {
        refuse(bytes);
    }
    claim(bytes)
}

/// A [`claim`] for one more entry of a map, which may have to double its table for it.
#[inline]
pub(crate) fn claim_entry<K, V, S>(map: &HashMap<K, V, S>) -> Claim {
    if map.len() < map.capacity() { Claim(0) } else { claim_array::<(K, V)>(3 * map.len()) }
}

/// A [`claim`] that the caller can do without.
#[inline]
pub(crate) fn try_claim(bytes: usize) -> Option<Claim> {
    if LIMITED.load(Relaxed) { within_limits(bytes) } else { Some(Claim(0)) }
}

fn within_limits(bytes: usize) -> Option<Claim> {
    // No address space is this large, and the claims of all threads still add up.
    let claim = Claim(bytes.min(usize::MAX >> 12));
    let needed = CLAIMED.fetch_add(claim.0, Relaxed) + claim.0 + MARGIN;
    if CREDIT.fetch_update(Relaxed, Relaxed, |left| left.checked_sub(bytes.max(4096))).is_ok() {
        return Some(claim);
    }
    let left = room().checked_sub(needed).or_else(|| {
        #[cfg(target_os = "linux")]
        super::recycler::give_back_all();
        room().checked_sub(needed)
    });
    CREDIT.store(left.map_or(0, |left| if left > 4 * HUGE { HUGE } else { 1 << 20 }), Relaxed);
    left.map(|_| claim)
}

#[cold]
fn refuse(bytes: usize) -> ! {
    let megabytes = bytes.saturating_add(MARGIN).div_ceil(1 << 20);
    abandon(Error::Memory(match LIMITED.load(Relaxed) {
        true => format!(
            "the next step needs up to {megabytes} MiB, which the limit of this process \
             (ulimit -v or -d) does not leave"
        ),
        false => format!("the system refuses the {megabytes} MiB that the next step needs"),
    }))
}

/// Notes whether the process has limits. They, and what it uses, may change between two calls.
pub(crate) fn look_up_limits() {
    LIMITED.store(limits() != [None; 2], Relaxed);
    CREDIT.store(0, Relaxed);
}

/// A child of `fork` lacks the threads that hold the claims.
#[cfg(target_os = "linux")]
pub(super) fn forget() {
    CLAIMED.store(0, Relaxed);
}

/// The most bytes of address space, and of data.
#[cfg(target_os = "linux")]
fn limits() -> [Option<usize>; 2] {
    [libc::RLIMIT_AS, libc::RLIMIT_DATA].map(|resource| {
        let mut limit = libc::rlimit { rlim_cur: libc::RLIM_INFINITY, rlim_max: 0 };
        // SAFETY: the pointer is valid for the call.
        unsafe { libc::getrlimit(resource, &raw mut limit) };
        (limit.rlim_cur != libc::RLIM_INFINITY).then_some(limit.rlim_cur as usize)
    })
}

/// The bytes that the limits leave. To map them on trial would take them from other threads.
#[cfg(target_os = "linux")]
fn room() -> usize {
    use std::io::Read;
    let measure = || {
        let mut text = [0; 160];
        let len = std::fs::File::open("/proc/self/statm").ok()?.read(&mut text).ok()?;
        let mut pages = str::from_utf8(&text[..len]).ok()?.split(' ').map(str::parse::<usize>);
        let used = [pages.next()?.ok()?, pages.nth(4)?.ok()?];
        // SAFETY: the call only reads a constant of the system.
        let page = unsafe { libc::sysconf(libc::_SC_PAGESIZE) } as usize;
        let left = |(limit, used): (Option<usize>, usize)| Some(limit?.saturating_sub(used * page));
        limits().into_iter().zip(used).filter_map(left).min()
    };
    measure().unwrap_or(usize::MAX)
}

#[cfg(not(target_os = "linux"))]
fn limits() -> [Option<usize>; 2] {
    [None; 2]
}

#[cfg(not(target_os = "linux"))]
fn room() -> usize {
    usize::MAX
}
