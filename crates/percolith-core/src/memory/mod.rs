//! Large arrays.
//!
//! Touching fresh memory costs one page fault per 4 KiB, which can take longer than the work that
//! fills it. On Linux the allocating functions ask for huge pages, as NumPy does. A program
//! gains more with `Recycler` as its global allocator.

#[cfg(target_os = "linux")]
mod recycler;
#[cfg(target_os = "linux")]
mod spare;

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

#[cfg(target_os = "linux")]
pub use recycler::Recycler;

#[cfg(target_os = "linux")]
const HUGE_PAGE: usize = 2 << 20;

/// While one of these lives, freed arrays are kept for the next ones, however large they are. Fresh
/// memory then replaces kept memory, so the peak stays about the same.
#[derive(Debug)]
pub struct Hold(());

static HOLDS: AtomicUsize = AtomicUsize::new(0);

impl Hold {
    /// Starts to keep them.
    #[expect(clippy::new_without_default, reason = "making one has an effect")]
    pub fn new() -> Self {
        HOLDS.fetch_add(1, Relaxed);
        Self(())
    }
}

impl Drop for Hold {
    fn drop(&mut self) {
        if HOLDS.fetch_sub(1, Relaxed) == 1 {
            #[cfg(target_os = "linux")]
            recycler::trim(usize::MAX);
        }
    }
}

/// An empty vector with room for `capacity` items.
pub fn with_capacity<T>(capacity: usize) -> Vec<T> {
    let vector = Vec::with_capacity(capacity);
    prefer_huge_pages(&vector);
    vector
}

/// `len` zeros. For numbers and arrays of numbers the pages stay untouched, so each is faulted in
/// by the thread that fills it.
pub fn zeroed<T: Clone + Default>(len: usize) -> Vec<T> {
    let vector = vec![T::default(); len];
    prefer_huge_pages(&vector);
    vector
}

/// The items of an iterator.
pub fn collect<T>(items: impl ExactSizeIterator<Item = T>) -> Vec<T> {
    let mut vector = with_capacity(items.len());
    vector.extend(items);
    vector
}

#[cfg(target_os = "linux")]
fn prefer_huge_pages<T>(vector: &Vec<T>) {
    let address = vector.as_ptr() as usize;
    let start = address.next_multiple_of(HUGE_PAGE);
    let end = (address + vector.capacity() * size_of::<T>()) / HUGE_PAGE * HUGE_PAGE;
    if start < end {
        // SAFETY: the range lies inside the vector's allocation, and this advice changes neither
        // content nor access rights. If the kernel declines, the pages simply stay small.
        unsafe { libc::madvise(start as *mut libc::c_void, end - start, libc::MADV_HUGEPAGE) };
    }
}

#[cfg(not(target_os = "linux"))]
fn prefer_huge_pages<T>(_: &Vec<T>) {}

/// [`Vec::retain`] for tests whose outcome the processor cannot predict. It tests 64 items before it
/// moves any, so that no test waits for the one before it.
#[inline]
pub fn keep<T: Copy>(items: &mut Vec<T>, test: impl Fn(T) -> bool) {
    let (all, mut kept) = (&mut items[..], 0);
    for first in (0..all.len()).step_by(64) {
        let block = all[first..all.len().min(first + 64)].iter();
        let mut passed = block.rfold(0, |passed, &item| 2 * passed + u64::from(test(item)));
        while passed != 0 {
            all[kept] = all[first + passed.trailing_zeros() as usize];
            (kept, passed) = (kept + 1, passed & (passed - 1));
        }
    }
    items.truncate(kept);
}

/// Replaces each count by `first` plus the counts before it: the middle step of a counting sort.
pub fn counts_to_starts<T: Copy + std::ops::Add<Output = T>>(counts: &mut [T], first: T) {
    counts.iter_mut().fold(first, |start, count| start + std::mem::replace(count, start));
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    proptest! {
        #[test]
        fn keep_does_what_retain_does(
            mut items in prop::collection::vec(0..=9u8, 0..300),
            low in 0..=10u8,
        ) {
            let mut kept = items.clone();
            super::keep(&mut kept, |item| item >= low);
            items.retain(|&item| item >= low);
            prop_assert_eq!(kept, items);
        }
    }
}
