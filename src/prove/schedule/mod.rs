//! Settles claims on several threads.

mod board;
mod crew;
mod jobs;
mod ledger;
mod ration;
mod worker;

use super::{Decision, Settings};
use crate::budget::{Budget, Limit};
use crate::claim::{Claim, Verdict};
use crate::kernel::Lemmas;
use crate::logic::LemmaId;
use board::{Board, Ending, Ticket};
use crew::Crew;
use jobs::{JobId, Plan};
use ledger::Ledger;
use ration::Supply;
use std::time::Duration;
use worker::{Done, Order};

/// How often running attempts are looked at.
const TICK: Duration = Duration::from_millis(25);
/// An answer from the cache takes less time than this.
const RECALL_TIME: Duration = Duration::from_millis(100);
/// How long attempts are waited for once the run's budget has ended.
const WINDING_DOWN: Duration = Duration::from_millis(250);

/// Settles the wanted claims, and calls `decided` with the position of each as it becomes final.
/// The others are tried briefly, and only if a wanted claim may lack their lemmas.
/// Returns the lemmas that are proved. If the run is cancelled, some claims get no answer.
pub(crate) fn settle(
    claims: &[&Claim],
    wanted: &[bool],
    settings: &Settings,
    decided: &mut dyn FnMut(usize, Decision),
) -> Lemmas {
    let plan = Plan::new(claims);
    let mut scheduler = Scheduler {
        settings,
        plan: &plan,
        board: Board::new(&plan.dependencies, plan.jobs.iter().map(|job| wanted[job.claim]).collect()),
        ledger: Ledger::new(&plan.jobs, claims, wanted, decided),
        crew: Crew::new(settings),
        histories: vec![History::default(); plan.jobs.len()],
        held: None,
        is_searching: settings.cache.is_none(),
        is_first_round: true,
        has_worked: false,
    };
    loop {
        scheduler.round();
        let open = scheduler.ledger.unclosed();
        let is_wanted = |job: &JobId| wanted[plan.jobs[*job].claim];
        if !(settings.has_deadline && scheduler.has_worked && !scheduler.is_over() && open.iter().any(is_wanted)) {
            if !settings.budget.is_cancelled() {
                open.into_iter().filter(is_wanted).for_each(|job| scheduler.ledger.close(job));
            }
            return scheduler.ledger.lemmas;
        }
        open.into_iter().for_each(|job| scheduler.board.reopen(job));
        (scheduler.is_first_round, scheduler.has_worked) = (false, false);
    }
}

struct Scheduler<'run> {
    settings: &'run Settings,
    plan: &'run Plan,
    board: Board<'run>,
    ledger: Ledger<'run>,
    crew: Crew<'run>,
    histories: Vec<History>,
    /// An attempt that waits for all others to end.
    held: Option<Ticket>,
    /// While all answers come from the cache, to start a job early would only make it miss.
    is_searching: bool,
    is_first_round: bool,
    /// Whether this round has made an attempt.
    has_worked: bool,
}

/// What the earlier attempts at a job mean for the next.
#[derive(Clone, Default)]
struct History {
    /// The last attempt that was not abandoned.
    ticket: Option<Ticket>,
    is_settled: bool,
    is_cut_off: bool,
    /// The time that the deadline left the last attempt.
    allowance: Duration,
    /// Memory ran out while others ran too, and only an attempt alone shows who took it.
    needs_solitude: bool,
}

impl Scheduler<'_> {
    fn is_over(&self) -> bool {
        self.settings.budget.is_cancelled() || self.settings.budget.remaining().is_zero()
    }

    /// Works until the board has no more jobs, or the budget has ended.
    fn round(&mut self) {
        while !self.is_over() {
            self.start_attempts();
            if self.crew.running().is_empty() {
                return;
            }
            self.await_attempt();
            for attempt in self.crew.running() {
                let time = attempt.since.elapsed();
                self.is_searching |= time > RECALL_TIME;
                // Most goals need no lemma, so a stale attempt gets a brief chance before it starts again.
                if time > worker::brief(self.settings.timeout) && self.board.is_stale(attempt.ticket) {
                    attempt.budget.cancel();
                }
            }
        }
        let patience = self.settings.budget.overtime(WINDING_DOWN);
        while !self.crew.running().is_empty() && !patience.remaining().is_zero() {
            self.await_attempt();
        }
    }

    fn start_attempts(&mut self) {
        loop {
            let needs_solitude = |ticket: Ticket| self.histories[ticket.job].needs_solitude;
            let is_busy = !self.crew.running().is_empty();
            if self.is_over() || self.crew.running().iter().any(|attempt| needs_solitude(attempt.ticket)) {
                return;
            }
            let has_room = self.crew.running().len() < self.crew.size();
            let next = || has_room.then(|| self.board.start(self.is_searching || !is_busy)).flatten();
            let Some(ticket) = self.held.take().or_else(next) else { return };
            if needs_solitude(ticket) && !is_busy {
                self.crew.retire_idle();
            }
            if (needs_solitude(ticket) && is_busy) || !self.crew.make_room() {
                self.held = Some(ticket);
                return;
            }
            match self.budget_for(ticket) {
                Some(budget) => {
                    let usable = self.board.usable(ticket.job).map(|number| self.plan.lemmas[number]);
                    let (task, lemmas) = (self.plan.jobs[ticket.job].task.clone(), self.ledger.lemmas.among(usable));
                    self.crew.start(Order { ticket, task, lemmas, budget });
                    self.has_worked = true;
                }
                None => self.finish(ticket, Ending::Open),
            }
        }
    }

    /// None if the attempt could do no more than the last.
    fn budget_for(&mut self, ticket: Ticket) -> Option<Budget> {
        let (run, history) = (&self.settings.budget, &mut self.histories[ticket.job]);
        if !self.settings.has_deadline {
            return Some(run.job());
        }
        let supply = Supply { remaining: run.remaining(), workers: self.crew.size(), waiting: self.board.queued() + 1 };
        let allowance = match self.is_first_round {
            true => supply.first_try(worker::brief(self.settings.timeout)),
            false => supply.next_try(history.allowance),
        };
        if history.ticket == Some(ticket) && !(history.is_cut_off && allowance > history.allowance) {
            return None;
        }
        history.allowance = allowance;
        Some(run.child(allowance).job())
    }

    fn await_attempt(&mut self) {
        let Some((Done { ticket, decision, cut }, was_alone)) = self.crew.wait(TICK) else { return };
        self.is_searching |= decision.logs.values().any(|log| !log.is_recalled);
        let history = &mut self.histories[ticket.job];
        let ending = match cut {
            Some(Limit::Cancelled) => Ending::Abandoned,
            Some(Limit::Memory) if !was_alone => {
                history.needs_solitude = true;
                Ending::Abandoned
            }
            _ if decision.settlement.verdict() == Verdict::Open && decision.fault().is_none() => Ending::Open,
            _ => Ending::Settled,
        };
        history.ticket = (ending != Ending::Abandoned).then_some(ticket);
        (history.is_settled, history.is_cut_off) = (ending == Ending::Settled, cut == Some(Limit::Time));
        if cut != Some(Limit::Cancelled) {
            self.ledger.latest[ticket.job] = Some(decision);
        }
        self.finish(ticket, ending);
    }

    fn finish(&mut self, ticket: Ticket, ending: Ending) {
        let Plan { jobs, lemmas, .. } = self.plan;
        let latest = self.ledger.latest[ticket.job].as_ref();
        let provides = latest.is_some_and(|decision| jobs[ticket.job].provides(&decision.settlement));
        for job in self.board.finish(ticket, ending, provides) {
            let is_proved =
                |lemma: &LemmaId| lemmas.binary_search(lemma).is_ok_and(|number| self.board.is_proved(number));
            jobs[job].lemmas().filter(is_proved).for_each(|lemma| self.ledger.establish(lemma, jobs[job].claim));
            // A later round may bring an open job more time, or a lemma.
            if self.histories[job].is_settled || !self.settings.has_deadline {
                self.ledger.close(job);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::claim::ClaimKind;
    use crate::logic::{Obligation, Term};
    use crate::structure::{Goals, Proviso};
    use std::sync::Arc;

    #[test]
    fn a_panic_is_a_fault_of_its_claim_alone() {
        let empty = Claim::new("empty", "Spec", ClaimKind::View, Default::default(), Vec::new());
        let absurd = Goals::exact([Obligation::new("absurd", &Arc::default(), Term::truth(false))]);
        let proviso = Proviso { doubt: String::new(), goals: Arc::new(|| panic!("on purpose")) };
        let broken = Claim { meaning: absurd.provided(vec![proviso]).meaning, ..empty.clone() };
        let mut found = Vec::new();
        settle(&[&broken, &empty, &broken], &[true; 3], &Settings::for_tests(), &mut |claim, decision| {
            found.push((
                claim,
                decision.settlement.verdict(),
                decision.fault().is_some_and(|why| why.contains("on purpose")),
            ));
        });
        assert_eq!(found, [(1, Verdict::Proved, false), (0, Verdict::Open, true), (2, Verdict::Open, true)]);
    }
}
