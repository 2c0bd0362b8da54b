//! The workers of a run, and the attempts that they are making.

use super::board::Ticket;
use super::worker::{self, Done, Order, Worker};
use crate::budget::{Budget, threads};
use crate::prove::Settings;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::{Duration, Instant};

pub(super) struct Crew<'run> {
    settings: &'run Settings,
    /// How many attempts may run at once: `--jobs`, or fewer if no more threads can be had.
    size: usize,
    idle: Vec<Worker>,
    running: Vec<Running>,
    results: Sender<Done>,
    finished: Receiver<Done>,
}

pub(super) struct Running {
    /// None if the attempt was made on the scheduler's own thread.
    worker: Option<Worker>,
    pub(super) ticket: Ticket,
    pub(super) budget: Budget,
    pub(super) since: Instant,
    /// Whether no other attempt has run beside it.
    pub(super) is_alone: bool,
}

impl<'run> Crew<'run> {
    pub(super) fn new(settings: &'run Settings) -> Self {
        let (results, finished) = channel();
        Crew { settings, size: settings.jobs, idle: Vec::new(), running: Vec::new(), results, finished }
    }

    pub(super) fn size(&self) -> usize {
        self.size
    }

    pub(super) fn running(&self) -> &[Running] {
        &self.running
    }

    /// Whether an attempt can start now. Call this before [`Crew::start`].
    pub(super) fn make_room(&mut self) -> bool {
        if self.idle.is_empty() && self.running.len() < self.size {
            let may_spawn = self.running.is_empty() || threads::has_room();
            match may_spawn.then(|| Worker::spawn(self.settings, &self.results)) {
                Some(Ok(worker)) => self.idle.push(worker),
                _ => self.size = self.running.len().max(1),
            }
        }
        self.running.len() < self.size
    }

    pub(super) fn start(&mut self, order: Order) {
        let (ticket, budget, since, worker) = (order.ticket, order.budget.clone(), Instant::now(), self.idle.pop());
        match &worker {
            Some(worker) => worker.assign(order),
            None => worker::serve(self.settings, [order], &self.results),
        }
        self.running.iter_mut().for_each(|other| other.is_alone = false);
        self.running.push(Running { worker, ticket, budget, since, is_alone: self.running.is_empty() });
    }

    /// The next attempt to end within this time, and whether it ran alone.
    pub(super) fn wait(&mut self, time: Duration) -> Option<(Done, bool)> {
        let done = self.finished.recv_timeout(time).ok()?;
        let attempt = self.running.extract_if(.., |attempt| attempt.ticket == done.ticket).next()?;
        self.idle.extend(attempt.worker);
        Some((done, attempt.is_alone))
    }

    /// Frees what the idle workers keep for later attempts.
    pub(super) fn retire_idle(&mut self) {
        self.idle.drain(..).for_each(Worker::retire);
    }
}

impl Drop for Crew<'_> {
    /// Attempts that still run are not waited for. They end when they next ask their budget.
    fn drop(&mut self) {
        self.running.iter().for_each(|attempt| attempt.budget.cancel());
        self.retire_idle();
    }
}
