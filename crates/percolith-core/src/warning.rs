//! Doubts about a result that is given all the same.
//!
//! Any code may call [`warn`]. The message goes to the innermost [`collect`] of its thread, and
//! the loops of [`parallel`](crate::parallel) hand their workers' messages to the thread that
//! started them. A warning that nobody collects is printed to standard error, so none is lost.

use std::cell::RefCell;
use std::io::Write;

thread_local! {
    /// The warnings of the innermost [`collect`], if there is one.
    static COLLECTED: RefCell<Option<Vec<String>>> = const { RefCell::new(None) };
}

/// Gives a warning: one line that says what was assumed, and names the option that settles it.
pub fn warn(message: impl Into<String>) {
    let message = message.into();
    COLLECTED.with_borrow_mut(|collected| match collected {
        Some(earlier) if earlier.contains(&message) => {}
        Some(earlier) => earlier.push(message),
        None => _ = writeln!(std::io::stderr(), "percolith: warning: {message}"),
    });
}

/// Runs `work`, and gives its result with each distinct warning that it gave.
pub fn collect<T>(work: impl FnOnce() -> T) -> (T, Vec<String>) {
    /// Puts the outer collection back, also after a panic.
    struct Outer(Option<Vec<String>>);
    impl Drop for Outer {
        fn drop(&mut self) {
            COLLECTED.set(self.0.take());
        }
    }
    let _outer = Outer(COLLECTED.replace(Some(Vec::new())));
    (work(), COLLECTED.take().unwrap_or_default())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::parallel;

    #[test]
    fn the_innermost_collection_gets_each_warning_once() {
        let (inner, outer) = collect(|| {
            warn("before");
            let ((), inner) = collect(|| ["inside", "inside"].into_iter().for_each(warn));
            warn("after");
            inner
        });
        assert_eq!(inner, ["inside"]);
        assert_eq!(outer, ["before", "after"]);
    }

    #[test]
    fn workers_hand_theirs_over_in_the_order_of_the_items() {
        let each = || Ok(parallel::map(0..40, |item| warn(format!("{}", item / 10))));
        let (_, warnings) = collect(|| parallel::with_threads(Some(3), each));
        assert_eq!(warnings, ["0", "1", "2", "3"]);
    }
}
