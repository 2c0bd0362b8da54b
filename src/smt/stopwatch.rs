//! Tells a search that used up its time from one that was paused, or starved of a processor.

use std::cell::Cell;
use std::time::{Duration, Instant};

/// Waits this short come of pipes and of the clocks' grain.
const NEGLIGIBLE: Duration = Duration::from_millis(20);

thread_local! {
    /// The processor time that solvers have spent on this thread's questions.
    static SOLVER_TIME: Cell<Duration> = const { Cell::new(Duration::ZERO) };
}

/// Wall time, and the processor time of the current thread and its solvers.
pub(crate) struct Stopwatch {
    started: Instant,
    work: Duration,
}

impl Stopwatch {
    pub(crate) fn start() -> Self {
        Self { started: Instant::now(), work: work() }
    }

    pub(crate) fn elapsed(&self) -> Duration {
        self.started.elapsed()
    }

    /// Whether more than a quarter of the time since the start went by with no work done.
    pub(crate) fn was_starved(&self) -> bool {
        let elapsed = self.elapsed();
        elapsed.saturating_sub(work() - self.work) > (elapsed / 4).max(NEGLIGIBLE)
    }
}

pub(super) fn add_solver_time(time: Duration) {
    SOLVER_TIME.set(SOLVER_TIME.get() + time);
}

fn work() -> Duration {
    read(libc::CLOCK_THREAD_CPUTIME_ID).unwrap_or_default() + SOLVER_TIME.get()
}

/// The processor time of a child that has not been reaped.
#[cfg(target_os = "linux")]
pub(super) fn time_of(child: &std::process::Child) -> Option<Duration> {
    let mut clock = 0;
    // SAFETY: `clock` outlives the call.
    (unsafe { libc::clock_getcpuclockid(child.id().cast_signed(), &mut clock) } == 0).then(|| read(clock))?
}

/// Other systems do not tell, so a search that waits for a solver there counts as starved.
#[cfg(not(target_os = "linux"))]
pub(super) fn time_of(_: &std::process::Child) -> Option<Duration> {
    None
}

fn read(clock: libc::clockid_t) -> Option<Duration> {
    let mut time = libc::timespec { tv_sec: 0, tv_nsec: 0 };
    // SAFETY: `time` outlives the call.
    (unsafe { libc::clock_gettime(clock, &mut time) } == 0).then_some(())?;
    Some(Duration::new(time.tv_sec.try_into().ok()?, time.tv_nsec.try_into().ok()?))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_wait_is_work_only_if_a_solver_worked_meanwhile() {
        let watch = Stopwatch::start();
        std::thread::sleep(NEGLIGIBLE * 3);
        assert!(watch.was_starved());
        add_solver_time(Duration::from_secs(3_600));
        assert!(!watch.was_starved());
    }
}
