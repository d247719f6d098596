//! Stopping a long call from outside, as Ctrl-C does.

use std::cell::Cell;
use std::time::{Duration, Instant};

use crate::{Error, Result};

/// How often the caller is asked at most. Asking Python costs a wait for its lock.
const INTERVAL: Duration = Duration::from_millis(50);

#[derive(Clone, Copy)]
struct Watch {
    should_stop: fn() -> bool,
    asked: Instant,
    stopped: bool,
}

thread_local! {
    static WATCH: Cell<Option<Watch>> = const { Cell::new(None) };
}

/// Runs `work`, whose long loops ask `should_stop` now and then, on this thread.
pub fn watch<T>(should_stop: fn() -> bool, work: impl FnOnce() -> T) -> T {
    /// Puts the outer watch back, also after a panic.
    struct Outer(Option<Watch>);
    impl Drop for Outer {
        fn drop(&mut self) {
            WATCH.set(self.0);
        }
    }
    let watch = Watch { should_stop, asked: Instant::now(), stopped: false };
    let _outer = Outer(WATCH.replace(Some(watch)));
    work()
}

/// Fails with [`Error::Interrupted`] once the caller of [`watch`] wants to stop. On any other
/// thread it does nothing.
pub fn check() -> Result<()> {
    let Some(mut watch) = WATCH.get() else { return Ok(()) };
    if !watch.stopped && watch.asked.elapsed() >= INTERVAL {
        watch.stopped = (watch.should_stop)();
        WATCH.set(Some(Watch { asked: Instant::now(), ..watch }));
    }
    if watch.stopped { Err(Error::Interrupted) } else { Ok(()) }
}
