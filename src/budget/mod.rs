//! What a piece of work may use: time, memory, cores, and the patience of whoever asked for it.

mod cores;
mod memory;
pub(crate) mod threads;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::time::{Duration, Instant};

use cores::Cores;
use memory::Ceiling;
pub(crate) use memory::{release_free_pages, share_one_heap_if_limited};

/// As good as no limit, and still far from overflowing a clock.
const FOREVER: Duration = Duration::from_hours(24 * 365);

/// A job asks the system for the size of the process at most once in this time.
const MEASURING_INTERVAL_MILLIS: u128 = 10;

/// A switch, shared by its clones, that ends the work which was given it.
#[derive(Clone, Debug, Default)]
pub struct Cancel(Arc<AtomicBool>);

impl Cancel {
    /// Stops the work that was given a clone of this switch.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Whether [`Cancel::cancel`] has been called.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

/// The limit that some work has met.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Limit {
    Time,
    Memory,
    Cancelled,
}

/// The limits of some work. A child never outlives its parent, and every loop that can grow asks one.
#[derive(Clone, Debug)]
pub(crate) struct Budget {
    deadline: Instant,
    /// The time that it had at its start.
    length: Duration,
    job: Arc<Job>,
    cores: Arc<Cores>,
}

/// What a budget shares with its children, down to the next [`Budget::job`].
#[derive(Debug)]
struct Job {
    /// Its own switch last, after those of the work that it is a part of.
    switches: Vec<Cancel>,
    ceiling: Ceiling,
    started: Instant,
    /// How many intervals have had their measurement.
    measured: AtomicU64,
    /// Memory comes back, but a loop that has stopped for it must not look complete to a later check.
    met_memory: AtomicBool,
    met_time: AtomicBool,
}

impl Job {
    fn within(outer: &[Cancel], ceiling: Ceiling) -> Arc<Self> {
        let (measured, met_memory, met_time) = Default::default();
        let switches = [outer, &[Cancel::default()]].concat();
        Arc::new(Self { switches, ceiling, started: Instant::now(), measured, met_memory, met_time })
    }

    fn is_out_of_memory(&self, now: Instant) -> bool {
        let due = ((now - self.started).as_millis() / MEASURING_INTERVAL_MILLIS) as u64 + 1;
        if self.measured.load(Ordering::Relaxed) < due && !self.met_memory.load(Ordering::Relaxed) {
            self.measured.store(due, Ordering::Relaxed);
            self.met_memory.fetch_or(self.ceiling.is_passed(), Ordering::Relaxed);
        }
        self.met_memory.load(Ordering::Relaxed)
    }
}

impl Budget {
    /// The budget of a whole run, in which the process may grow by this much.
    pub(crate) fn of_run(cancel: Cancel, megabytes: u64) -> Self {
        Self::root(cancel, Ceiling::above_present(megabytes))
    }

    /// For work that is no part of a run.
    pub(crate) fn unlimited() -> Self {
        Self::root(Cancel::default(), Ceiling::NONE)
    }

    #[cfg(test)]
    pub(crate) fn until_cancelled(cancel: Cancel) -> Self {
        Self::root(cancel, Ceiling::NONE)
    }

    fn root(cancel: Cancel, ceiling: Ceiling) -> Self {
        let job = Job::within(&[cancel], ceiling);
        Self { deadline: Instant::now() + FOREVER, length: FOREVER, job, cores: Cores::new(1) }
    }

    /// The same with this many cores, which all its children share. It has one to begin with.
    pub(crate) fn with_cores(self, count: usize) -> Self {
        Self { cores: Cores::new(count), ..self }
    }

    pub(crate) fn cores(&self) -> &Arc<Cores> {
        &self.cores
    }

    /// A child that can be cancelled on its own, and that has met no limit yet.
    pub(crate) fn job(&self) -> Self {
        Self { job: Job::within(&self.job.switches, self.job.ceiling), ..self.clone() }
    }

    /// Ends the job that this budget belongs to, and the jobs within it.
    pub(crate) fn cancel(&self) {
        self.job.switches.last().into_iter().for_each(Cancel::cancel);
    }

    /// A budget that starts now, and ends after this long or with this one.
    pub(crate) fn child(&self, length: Duration) -> Self {
        let length = length.min(self.remaining());
        Self { deadline: self.deadline.min(Instant::now() + length), length, ..self.clone() }
    }

    /// A child with this fraction of the time that remains.
    pub(crate) fn share(&self, fraction: f64) -> Self {
        self.child(self.remaining().mul_f64(fraction))
    }

    /// This long from now, even past the deadline: a moment for a solver to stop in good order.
    pub(crate) fn overtime(&self, length: Duration) -> Self {
        Self { deadline: Instant::now() + length, length, ..self.clone() }
    }

    pub(crate) fn remaining(&self) -> Duration {
        self.deadline.saturating_duration_since(Instant::now())
    }

    /// The time for one of many questions, so that a hard one leaves some for the rest.
    pub(crate) fn question(&self) -> Duration {
        self.remaining().min(self.length / 4)
    }

    /// Fails once the work has to end, and from then on. It costs little more than reading the clock.
    pub(crate) fn check(&self) -> Result<(), Limit> {
        let now = Instant::now();
        if self.is_cancelled() {
            Err(Limit::Cancelled)
        } else if self.job.is_out_of_memory(now) {
            Err(Limit::Memory)
        } else if now >= self.deadline {
            self.job.met_time.store(true, Ordering::Relaxed);
            Err(Limit::Time)
        } else {
            Ok(())
        }
    }

    pub(crate) fn is_spent(&self) -> bool {
        self.check().is_err()
    }

    pub(crate) fn is_cancelled(&self) -> bool {
        self.job.switches.iter().any(Cancel::is_cancelled)
    }

    /// Whether a check in this job has failed for memory.
    pub(crate) fn met_memory(&self) -> bool {
        self.job.met_memory.load(Ordering::Relaxed)
    }

    /// Whether a check in this job has failed for time, be it only that of one step.
    pub(crate) fn met_time(&self) -> bool {
        self.job.met_time.load(Ordering::Relaxed)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_child_ends_with_its_parent() {
        let cancel = Cancel::default();
        let run = Budget::until_cancelled(cancel.clone());
        assert_eq!(run.child(Duration::ZERO).job().child(Duration::MAX).check(), Err(Limit::Time));
        let child = run.child(Duration::from_hours(1)).job().share(0.5);
        assert_eq!(child.check(), Ok(()));
        cancel.cancel();
        assert_eq!(child.check(), Err(Limit::Cancelled));
    }

    #[test]
    fn a_job_is_cancelled_alone() {
        let run = Budget::unlimited();
        let (job, sibling) = (run.job(), run.job());
        let inner = job.job();
        job.cancel();
        assert_eq!([&run, &sibling, &job, &inner].map(Budget::is_spent), [false, false, true, true]);
    }

    #[test]
    fn memory_ends_a_whole_job_for_good_but_not_the_next() {
        let run = Budget::of_run(Cancel::default(), 0);
        let job = run.job();
        let (step, mut hoard) = (job.share(0.5), Vec::new());
        while !step.is_spent() {
            hoard.push(vec![1_u8; 1 << 20]);
            assert!(hoard.len() < 2_000, "the cap has no effect");
        }
        drop(hoard);
        assert_eq!([step.check(), job.check()], [Err(Limit::Memory); 2]);
        assert!(!run.job().met_memory());
    }
}
