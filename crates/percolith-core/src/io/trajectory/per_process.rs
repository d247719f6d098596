//! State that a child of `fork` does not share with its parent.

use std::marker::PhantomData;
use std::sync::atomic::AtomicPtr;
use std::sync::atomic::Ordering::{AcqRel, Acquire};

/// A value of which each process has its own.
///
/// A child of `fork` has only the thread that forked. A lock that another thread held stays locked
/// for ever there, over data that may be half changed. So the child makes a new value, and never
/// drops the one that it inherited.
pub(super) struct PerProcess<T> {
    /// The id of a process, and its value. It comes from a `Box`, and is only freed by `drop`.
    current: AtomicPtr<(u32, T)>,
    owns: PhantomData<T>,
}

impl<T: Send + Sync> PerProcess<T> {
    pub fn new(value: T) -> Self {
        let current = Box::into_raw(Box::new((std::process::id(), value)));
        Self { current: current.into(), owns: PhantomData }
    }

    /// This process's value. In a new process, `inherit` makes it from that of the parent.
    pub fn get(&self, inherit: impl Fn(&T) -> T) -> &T {
        let process = std::process::id();
        loop {
            let current = self.current.load(Acquire);
            // SAFETY: what `current` has pointed to lives at least as long as `self`.
            let (owner, value) = unsafe { &*current };
            if *owner == process {
                return value;
            }
            let new = Box::into_raw(Box::new((process, inherit(value))));
            if self.current.compare_exchange(current, new, AcqRel, Acquire).is_err() {
                // SAFETY: another thread was faster, and none has seen `new`.
                drop(unsafe { Box::from_raw(new) });
            }
        }
    }
}

impl<T> Drop for PerProcess<T> {
    fn drop(&mut self) {
        let current = *self.current.get_mut();
        // SAFETY: the pointer comes from a `Box`, and nothing borrows from it any more.
        unsafe {
            if (*current).0 == std::process::id() {
                drop(Box::from_raw(current));
            }
        }
    }
}
