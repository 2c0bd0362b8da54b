//! A thread that does one job after another with its own solvers.

use super::board::{Effort, Ending, Ticket};
use super::jobs::{Job, Task};
use crate::budget::Cancel;
use crate::claim::{Reason, Verdict};
use crate::engines::{self, Judge};
use crate::kernel::{self, Finding, Lemmas, Outcome, Settlement};
use crate::prove::panel::{Panel, Pools};
use crate::prove::{Decision, Settings};
use crate::syntax::STACK_BYTES;
use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread::{Builder, Scope};
use std::time::{Duration, Instant};

/// An attempt that has ended.
pub(super) struct Done {
    pub(super) ticket: Ticket,
    pub(super) ending: Ending,
    pub(super) decision: Decision,
}

type Order = (Ticket, Lemmas);

/// The thread ends when this is dropped. Once it has been cancelled it is of no further use.
pub(super) struct Worker {
    orders: Sender<Order>,
    pub(super) cancel: Cancel,
}

impl Worker {
    pub(super) fn spawn<'scope>(
        scope: &'scope Scope<'scope, '_>,
        jobs: &'scope [Job],
        settings: &'scope Settings,
        results: Sender<Done>,
    ) -> Worker {
        let (orders, inbox) = channel();
        let cancel = Cancel::default();
        let own_cancel = cancel.clone();
        let work = move || serve(jobs, settings, &own_cancel, inbox, &results);
        Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work).expect("a thread can be started");
        Worker { orders, cancel }
    }

    pub(super) fn assign(&self, ticket: Ticket, lemmas: Lemmas) {
        self.orders.send((ticket, lemmas)).expect("the thread waits for orders");
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        self.cancel.cancel();
    }
}

/// The time for a brief attempt.
pub(super) fn brief(timeout: Duration) -> Duration {
    timeout / 10
}

fn serve(jobs: &[Job], settings: &Settings, cancel: &Cancel, orders: Receiver<Order>, results: &Sender<Done>) {
    let pools = Pools::new(settings, cancel);
    let mut panel = None;
    for (ticket, lemmas) in orders {
        let (task, start, checked) = (&jobs[ticket.job].task, Instant::now(), kernel::time_spent());
        let attempt = catch_unwind(AssertUnwindSafe(|| {
            let panel = panel.get_or_insert_with(|| Panel::new(settings, &pools));
            let limit = if ticket.effort == Effort::Full { settings.timeout } else { brief(settings.timeout) };
            panel.begin(lemmas, limit, !settings.repeats || ticket.effort == Effort::Lemma);
            (perform(task, ticket.effort, panel), panel.take_logs())
        }));
        let (settlement, logs) = attempt.unwrap_or_else(|panic| {
            panel = None;
            (faulty(task, panic.as_ref()), Default::default())
        });
        let decision =
            Decision { settlement, logs, time: start.elapsed(), checking_time: kernel::time_spent() - checked };
        let ending = match decision.settlement.verdict() {
            Verdict::Open if cancel.is_cancelled() => Ending::Abandoned,
            Verdict::Open if decision.fault().is_none() => Ending::Open,
            _ => Ending::Settled,
        };
        // The receiver is gone only if the whole run has been given up.
        let _ = results.send(Done { ticket, ending, decision });
    }
}

fn perform(task: &Task, effort: Effort, panel: &mut Panel) -> Settlement {
    match (task, effort) {
        (Task::Meaning(meaning), _) => engines::settle(&[], Some(meaning), panel),
        (Task::Obligation(obligation), Effort::Brief | Effort::Full) => {
            Settlement::of_obligations(vec![panel.examine(Arc::clone(obligation))])
        }
        (Task::Obligation(obligation), Effort::Lemma) => {
            let outcome = panel.prove(obligation, panel.time_limit());
            Settlement::of_obligations(vec![Finding { obligation: Arc::clone(obligation), outcome }])
        }
    }
}

fn faulty(task: &Task, panic: &(dyn Any + Send)) -> Settlement {
    let message = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
    let reason = Reason::Fault(format!("internal error: {}", message.unwrap_or("a panic")));
    let findings = match task {
        Task::Obligation(obligation) => {
            vec![Finding { obligation: Arc::clone(obligation), outcome: Outcome::Open(reason.clone()) }]
        }
        Task::Meaning(_) => Vec::new(),
    };
    Settlement::open(reason, findings)
}
