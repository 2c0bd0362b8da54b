//! How long the kernel's checks take.

use std::cell::Cell;
use std::time::{Duration, Instant};

thread_local! {
    static SPENT: Cell<Duration> = const { Cell::new(Duration::ZERO) };
}

/// The wall time that this thread has spent on checks, with Z3's part in them.
pub(crate) fn time_spent() -> Duration {
    SPENT.get()
}

/// Runs a check. One within another counts once.
pub(super) fn timed<T>(check: impl FnOnce() -> T) -> T {
    let (before, start) = (SPENT.get(), Instant::now());
    let result = check();
    SPENT.set(before + start.elapsed());
    result
}
