//! What `fork` has to wait for.
//!
//! A child has only the thread that forked. A lock that another thread held would stay locked in
//! it for ever, so the forking thread takes the locks of the pools and of the allocator first.

use std::cell::Cell;
use std::sync::MutexGuard;

use super::pools::{self, Pools};
use crate::memory::{self, Stock};

type Locks = (MutexGuard<'static, Option<Pools>>, MutexGuard<'static, Stock>);

thread_local! {
    static HELD: Cell<Option<Locks>> = const { Cell::new(None) };
}

/// Runs when the library is loaded. At first use would be too late for a `fork` that is under way.
#[used]
#[unsafe(link_section = ".init_array")]
static AT_LOAD: extern "C" fn() = register;

/// Makes the linker take [`AT_LOAD`] out of a static library along with the caller.
pub(super) fn keep_linked() {
    std::hint::black_box(&AT_LOAD);
}

extern "C" fn register() {
    // SAFETY: the handlers take no arguments and cannot unwind.
    unsafe { libc::pthread_atfork(Some(before), Some(after), Some(in_child)) };
}

/// The pools come first, since whoever starts one allocates while holding their lock.
extern "C" fn before() {
    let _ = HELD.try_with(|held| held.set(Some((pools::lock(), memory::lock_stock()))));
}

extern "C" fn after() {
    let _ = HELD.try_with(Cell::take);
}

extern "C" fn in_child() {
    after();
    memory::forget_other_threads();
}
