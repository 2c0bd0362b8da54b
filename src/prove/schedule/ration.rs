//! How the time until a deadline is dealt out. There are no threads or clocks here.
//!
//! Jobs are tried in rounds. The first is quick, so that hard claims do not keep easy ones from their turn. Each
//! later one shares what is left among the jobs that were cut off.

use std::time::Duration;

/// In less than this a solver hardly starts, so thinner shares would settle nothing at all.
const LEAST_TRY: Duration = Duration::from_millis(50);

/// The state of a run when a job is about to start.
#[derive(Clone, Copy)]
pub(super) struct Supply {
    pub(super) remaining: Duration,
    pub(super) workers: usize,
    /// The jobs that are yet to start in this round, with this one.
    pub(super) waiting: usize,
}

impl Supply {
    fn share(self) -> Duration {
        self.remaining.mul_f64(self.workers.min(self.waiting) as f64 / self.waiting as f64)
    }

    /// The time for a job's first try, which leaves at least half for the second round.
    pub(super) fn first_try(self, brief: Duration) -> Duration {
        (self.share() / 2).min(brief).max(LEAST_TRY).min(self.remaining)
    }

    /// The time for a job that has had `before`. A search starts anew, so little more would be a waste.
    pub(super) fn next_try(self, before: Duration) -> Duration {
        self.share().max(before * 2).min(self.remaining)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn hard_jobs_leave_every_later_one_a_try_and_a_lone_one_gets_all_the_rest() {
        let (mut remaining, brief) = (Duration::from_secs(10), Duration::from_secs(1));
        for waiting in (1..=100).rev() {
            let time = Supply { remaining, workers: 1, waiting }.first_try(brief);
            assert!((LEAST_TRY..=brief).contains(&time));
            remaining -= time;
        }
        assert_eq!(Supply { remaining, workers: 4, waiting: 1 }.next_try(LEAST_TRY), remaining);
    }
}
