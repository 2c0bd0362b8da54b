//! A thread that does one job after another with its own solvers.

use super::board::{Effort, Ticket};
use super::jobs::Task;
use crate::budget::{Budget, Limit, release_free_pages, threads};
use crate::claim::{Reason, Verdict};
use crate::engines::{self, Judge};
use crate::kernel::{self, Finding, Lemmas, Outcome, Settlement};
use crate::prove::panel::{Panel, Pools};
use crate::prove::remarks::written_obligations;
use crate::prove::{Decision, Settings};
use std::any::Any;
use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::mpsc::{Sender, channel};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

/// An attempt to make.
pub(super) struct Order {
    pub(super) ticket: Ticket,
    pub(super) task: Task,
    pub(super) lemmas: Lemmas,
    /// Its own, from [`Budget::job`].
    pub(super) budget: Budget,
}

/// An attempt that has ended.
pub(super) struct Done {
    pub(super) ticket: Ticket,
    pub(super) decision: Decision,
    /// What ended its budget, if that left it open. Its own time limit does not count.
    pub(super) cut: Option<Limit>,
}

/// The thread ends when this is dropped and its attempt is over.
pub(super) struct Worker {
    orders: Sender<Order>,
    thread: JoinHandle<()>,
}

impl Worker {
    pub(super) fn spawn(settings: &Settings, results: &Sender<Done>) -> io::Result<Worker> {
        let ((orders, inbox), settings, results) = (channel(), settings.clone(), results.clone());
        Ok(Worker { orders, thread: threads::spawn(move || serve(&settings, inbox, &results))? })
    }

    pub(super) fn assign(&self, order: Order) {
        self.orders.send(order).expect("the thread waits for orders");
    }

    /// Waits until an idle worker's solvers and memory are gone.
    pub(super) fn retire(self) {
        drop(self.orders);
        self.thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
    }
}

/// The time for a brief attempt.
pub(super) fn brief(timeout: Duration) -> Duration {
    timeout / 10
}

pub(super) fn serve(settings: &Settings, orders: impl IntoIterator<Item = Order>, results: &Sender<Done>) {
    let pools = Pools::new(settings);
    let mut panel = None;
    for Order { ticket, task, lemmas, budget } in orders {
        let core = budget.cores().occupy();
        let (start, checked) = (Instant::now(), kernel::time_spent());
        let due = if ticket.effort == Effort::Full { settings.timeout } else { brief(settings.timeout) };
        let limit = due.min(budget.remaining());
        let attempt = catch_unwind(AssertUnwindSafe(|| {
            let panel = panel.get_or_insert_with(|| Panel::new(settings, &pools));
            panel.begin(lemmas, budget.clone(), limit, !settings.repeats || ticket.effort == Effort::Lemma);
            let settlement = perform(&task, ticket.effort, panel);
            if settings.explains && ticket.effort == Effort::Full && settlement.verdict() == Verdict::Open {
                panel.explain(&settlement);
            }
            (settlement, panel.take_logs())
        }));
        let (settlement, logs) = attempt.unwrap_or_else(|panic| {
            panel = None;
            (task.left_open(fault(panic.as_ref())), Default::default())
        });
        let mut decision =
            Decision { settlement, logs, time: start.elapsed(), checking_time: kernel::time_spent() - checked };
        if budget.met_memory() {
            panel = None;
            release_free_pages();
        }
        let is_open = decision.settlement.verdict() == Verdict::Open && decision.fault().is_none();
        let cut = is_open.then(|| cut(&budget, limit < due, &decision)).flatten();
        if let Some(limit) = cut {
            decision.settlement = naming(limit, decision.settlement);
        }
        drop(core);
        // The receiver is gone only if the whole run has been given up.
        let _ = results.send(Done { ticket, decision, cut });
    }
}

fn perform(task: &Task, effort: Effort, panel: &mut Panel) -> Settlement {
    match (task, effort) {
        (Task::Meaning(meaning), _) => {
            let (settlement, written) = (engines::settle(&[], Some(meaning), panel), written_obligations(meaning));
            let is_written = |finding: &&Finding| written.iter().any(|own| Arc::ptr_eq(own, &finding.obligation));
            settlement.findings.iter().filter(is_written).for_each(|finding| panel.remark_on(finding));
            settlement
        }
        (Task::Obligation(obligation), Effort::Brief | Effort::Full) => {
            let finding = panel.examine(Arc::clone(obligation));
            panel.remark_on(&finding);
            Settlement::of_obligations(vec![finding])
        }
        (Task::Obligation(obligation), Effort::Lemma) => {
            let outcome = panel.prove(obligation, panel.time_limit());
            Settlement::of_obligations(vec![Finding { obligation: Arc::clone(obligation), outcome }])
        }
    }
}

/// A search that was hurried, but never met the clock, has done all that more time would let it do.
fn cut(budget: &Budget, was_hurried: bool, open: &Decision) -> Option<Limit> {
    if budget.is_cancelled() {
        Some(Limit::Cancelled)
    } else if budget.met_memory() {
        Some(Limit::Memory)
    } else {
        let is_recalled = open.logs.values().any(|log| log.is_recalled);
        let met_clock = budget.met_time() || (open.settlement.reason() == Some(&Reason::Time) && !is_recalled);
        (budget.remaining().is_zero() || (was_hurried && met_clock)).then_some(Limit::Time)
    }
}

/// A search may take a limit for the failure of one step, and then end with a reason that hides it.
fn naming(limit: Limit, open: Settlement) -> Settlement {
    let reason = if limit == Limit::Time { Reason::Deadline } else { limit.into() };
    let hint = open.reason().filter(|reason| matches!(reason, Reason::FailedHint(_))).map(Reason::to_string);
    let mut named = open.left_open(reason.clone()).with_notes(hint);
    for finding in &mut named.findings {
        if matches!(finding.outcome.reason(), Some(Reason::Time | Reason::Incomplete(_))) {
            finding.outcome = Outcome::Open(reason.clone());
        }
    }
    named
}

fn fault(panic: &(dyn Any + Send)) -> Reason {
    let message = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
    Reason::Fault(format!("internal error: {}", message.unwrap_or("a panic")))
}
