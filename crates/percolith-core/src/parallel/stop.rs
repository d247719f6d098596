//! Carrying Ctrl-C from the caller's thread, which alone can see it, to those that work for it.

use std::cell::RefCell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use crate::error::{abandon, attempt};
use crate::{Error, Result, interrupt, warning};

thread_local! {
    /// The call that this thread is working for, inside a parallel loop.
    static CURRENT: RefCell<Option<Call>> = const { RefCell::new(None) };
}

/// Abandons the work with [`Error::Interrupted`] if its caller wants to stop. Unlike
/// [`interrupt::check`], it works on every thread of a parallel loop.
pub fn checkpoint() {
    let stopped = match CURRENT.with_borrow(Clone::clone) {
        Some(call) => call.poll(),
        None => interrupt::check().is_err(),
    };
    if stopped {
        abandon(Error::Interrupted);
    }
}

/// A [`checkpoint`] at every few thousandth `count` of a loop whose steps are short.
#[inline]
pub fn checkpoint_at(count: usize) {
    if count.is_multiple_of(1 << 12) {
        checkpoint();
    }
}

/// What the threads that work for one call share: whether it is to stop.
#[derive(Clone, Default)]
pub(super) struct Call(Arc<AtomicBool>);

impl Call {
    /// The call that this thread is working for, or else a new one.
    pub fn current() -> Self {
        CURRENT.with_borrow(Clone::clone).unwrap_or_default()
    }

    /// Whether to stop. On the caller's thread this is what passes the wish on.
    pub fn poll(&self) -> bool {
        if interrupt::check().is_err() {
            self.0.store(true, Relaxed);
        }
        self.0.load(Relaxed)
    }

    /// Does a part of the call's work on this thread.
    pub fn run<T>(&self, work: impl FnOnce() -> T) -> Part<T> {
        /// Puts the outer call back, also after a panic.
        struct Outer(Option<Call>);
        impl Drop for Outer {
            fn drop(&mut self) {
                CURRENT.set(self.0.take());
            }
        }
        let _outer = Outer(CURRENT.replace(Some(self.clone())));
        let (outcome, warnings) = warning::collect(|| attempt(work));
        Part { outcome, warnings }
    }
}

/// How a part of the work ended.
pub(super) struct Part<T> {
    outcome: Result<T>,
    warnings: Vec<String>,
}

impl<T> Part<T> {
    pub fn was_abandoned(&self) -> bool {
        self.outcome.is_err()
    }

    /// Its result, its warnings and its failure, as if it had run on this thread.
    pub fn adopt(self) -> T {
        self.warnings.into_iter().for_each(warning::warn);
        self.outcome.unwrap_or_else(|error| abandon(error))
    }
}
