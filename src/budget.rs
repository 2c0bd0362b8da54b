//! What a piece of work may use: time, and the patience of whoever asked for it.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// As good as no limit, and still far from overflowing a clock.
const FOREVER: Duration = Duration::from_hours(24 * 365);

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
    cancel: Cancel,
}

impl Budget {
    /// The budget of a whole run, which only the switch ends.
    pub(crate) fn until_cancelled(cancel: Cancel) -> Self {
        Self { deadline: Instant::now() + FOREVER, length: FOREVER, cancel }
    }

    #[cfg(test)]
    pub(crate) fn unlimited() -> Self {
        Self::until_cancelled(Cancel::default())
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

    pub(crate) fn deadline(&self) -> Instant {
        self.deadline
    }

    pub(crate) fn remaining(&self) -> Duration {
        self.deadline.saturating_duration_since(Instant::now())
    }

    /// The time for one of many questions, so that a hard one leaves some for the rest.
    pub(crate) fn question(&self) -> Duration {
        self.remaining().min(self.length / 4)
    }

    /// Fails once the work has to end.
    pub(crate) fn check(&self) -> Result<(), Limit> {
        if self.cancel.is_cancelled() {
            Err(Limit::Cancelled)
        } else if self.remaining().is_zero() {
            Err(Limit::Time)
        } else {
            Ok(())
        }
    }

    pub(crate) fn is_spent(&self) -> bool {
        self.check().is_err()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_child_ends_with_its_parent() {
        let cancel = Cancel::default();
        let run = Budget::until_cancelled(cancel.clone());
        assert_eq!(run.child(Duration::ZERO).child(Duration::MAX).check(), Err(Limit::Time));
        let child = run.child(Duration::from_hours(1)).share(0.5);
        assert_eq!(child.check(), Ok(()));
        cancel.cancel();
        assert_eq!(child.check(), Err(Limit::Cancelled));
    }
}
