//! The cores of a run. Work that can be spread takes those on which no job runs.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread::{self, Builder};

#[derive(Debug)]
pub(crate) struct Cores {
    total: usize,
    busy: AtomicUsize,
}

/// A core counts as busy until this is dropped.
pub(crate) struct Occupied(Arc<Cores>);

impl Drop for Occupied {
    fn drop(&mut self) {
        self.0.busy.fetch_sub(1, Ordering::Relaxed);
    }
}

impl Cores {
    pub(super) fn new(total: usize) -> Arc<Self> {
        Arc::new(Self { total, busy: AtomicUsize::new(0) })
    }

    /// For a thread that works whether or not a core is spare.
    pub(crate) fn occupy(self: &Arc<Self>) -> Occupied {
        self.busy.fetch_add(1, Ordering::Relaxed);
        Occupied(Arc::clone(self))
    }

    /// Does the work on each item, on this thread and on at most `helpers` spare cores.
    pub(crate) fn spread<T: Send>(self: &Arc<Self>, helpers: usize, items: &mut [T], work: impl Fn(&mut T) + Sync) {
        if helpers == 0 || self.total == 1 {
            return items.iter_mut().for_each(work);
        }
        let _own = (self.busy.load(Ordering::Relaxed) == 0).then(|| self.occupy());
        let pending = Mutex::new(items.iter_mut());
        let next = || pending.lock().unwrap_or_else(PoisonError::into_inner).next();
        let serve = || std::iter::from_fn(next).for_each(&work);
        thread::scope(|scope| {
            for core in std::iter::from_fn(|| self.spare()).take(helpers).collect::<Vec<_>>() {
                // If no thread can be had, the others do its part.
                let _ = Builder::new().spawn_scoped(scope, || {
                    let _core = core;
                    serve();
                });
            }
            serve();
        });
    }

    fn spare(self: &Arc<Self>) -> Option<Occupied> {
        let take = |busy: usize| (busy < self.total).then_some(busy + 1);
        self.busy.try_update(Ordering::Relaxed, Ordering::Relaxed, take).ok().map(|_| Occupied(Arc::clone(self)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::sync::Barrier;

    #[test]
    fn work_is_spread_over_spare_cores_only() {
        let (cores, own) = (Cores::new(2), thread::current().id());
        let (mut threads, both) = ([own; 2], Barrier::new(2));
        cores.spread(8, &mut threads, |thread| {
            both.wait();
            *thread = thread::current().id();
        });
        assert_ne!(threads[0], threads[1]);

        let _jobs = [cores.occupy(), cores.occupy()];
        let mut threads = [None; 1000];
        cores.spread(8, &mut threads, |thread| *thread = Some(thread::current().id()));
        assert!(threads.iter().all(|thread| *thread == Some(own)));
    }
}
