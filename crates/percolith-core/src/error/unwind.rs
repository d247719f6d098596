//! Failures that can strike anywhere: too little memory, and Ctrl-C.
//!
//! Every function that makes an array or runs a loop could meet one. Rather than through all their
//! signatures, such an error unwinds the stack to the innermost [`catch`], and is an ordinary
//! [`Error`] from there on. The loops of [`parallel`](crate::parallel) carry it across threads.

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use super::{Error, Result};
use crate::memory;

thread_local! {
    /// Whether this thread is inside a [`catch`].
    static CATCHING: Cell<bool> = const { Cell::new(false) };
}

/// Runs `work`, and gives [`Error::Memory`] or [`Error::Interrupted`] if it had to be abandoned.
/// Outside of any such call, that is a panic.
pub fn catch<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    if !CATCHING.get() {
        memory::look_up_limits();
    }
    attempt(work)?
}

/// [`catch`] for a part of some work that has begun already.
pub(crate) fn attempt<T>(work: impl FnOnce() -> T) -> Result<T> {
    let outer = CATCHING.replace(true);
    let outcome = catch_unwind(AssertUnwindSafe(work));
    CATCHING.set(outer);
    outcome.map_err(|cause| *cause.downcast().unwrap_or_else(|panic| resume_unwind(panic)))
}

/// Ends the work of the innermost [`catch`] with `error`.
#[cold]
pub(crate) fn abandon(error: Error) -> ! {
    assert!(CATCHING.get(), "{error}");
    resume_unwind(Box::new(error))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::parallel;

    #[test]
    fn too_large_an_array_on_any_thread_is_an_error_of_the_caller() {
        let array = |item| memory::zeroed::<u64>(if item == 29 { usize::MAX / 32 } else { 9 });
        for threads in 1..4 {
            let nested = || Ok(parallel::install(|| parallel::map(0..40, array)));
            let outcome = parallel::with_threads(Some(threads), nested);
            assert!(matches!(outcome, Err(Error::Memory(_))));
        }
    }

    #[test]
    #[should_panic(expected = "a fault")]
    fn a_panic_stays_one() {
        let _ = catch::<()>(|| panic!("a fault"));
    }
}
