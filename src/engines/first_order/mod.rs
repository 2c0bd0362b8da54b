//! The search for a proof or a counterexample of one obligation.

mod candidates;
mod clashes;
mod code;
mod completion;
mod evaluation;
mod fragment;
mod guessed;
mod horn;
mod induct;
mod lemmas;
mod models;
mod narrowing;
mod numbers;
mod places;
mod plan;
mod prepared;
mod proofs;
#[cfg(test)]
mod random_lists;
mod refute;
mod sketch;
mod slots;
#[cfg(test)]
mod small_models;
mod steering;
mod strategy;
mod unrolling;

use std::rc::Rc;
use std::sync::Arc;
use std::time::Duration;

use plan::{Aim, BRIEF_CONSISTENCY, PLAN, Plan, RELATIONS};
use prepared::Prepared;
pub(crate) use sketch::Sketch;
pub use sketch::{CaseProgress, Progress, Remainder};
pub(crate) use steering::BY_HINTS;
use strategy::{Attempt, Found};

use super::{Consistency, Guess, HornProblem, Judge};
use crate::budget::Budget;
use crate::claim::{Reason, Thoroughness};
use crate::kernel::certificate::Certificate;
use crate::kernel::rules::exploration;
use crate::kernel::{self, Exploration, Lemmas, Outcome, Stage, Task, Theorem, Witness};
use crate::logic::{Definition, Obligation, Role, Term, Theory};
use crate::smt::Pool;
use crate::smt::ask::Asker;

/// How many theories stay encoded between questions.
const KEPT_THEORIES: usize = 8;

/// One step of a search: what was tried, what came of it, and how long it took.
type LogEntry = (String, String, Duration);

/// The judge that puts its questions to Z3, and what it finds to the kernel.
pub(crate) struct Prover<'p> {
    asker: Asker<'p>,
    time_limit: Duration,
    budget: Budget,
    lemmas: Lemmas,
    /// The most recently used last.
    prepared: Vec<Rc<Prepared>>,
    log: Vec<LogEntry>,
}

impl<'p> Prover<'p> {
    #[cfg(test)]
    pub(crate) fn new(pool: &'p Pool, time_limit: Duration) -> Self {
        Self::with_budget(pool, time_limit, Budget::unlimited())
    }

    pub(crate) fn with_budget(pool: &'p Pool, time_limit: Duration, budget: Budget) -> Self {
        let (lemmas, prepared, log) = Default::default();
        Self { asker: Asker::with_budget(pool, budget.clone()), time_limit, budget, lemmas, prepared, log }
    }

    /// Says which goals are proved, and so which consequences later proofs may use.
    pub(crate) fn set_lemmas(&mut self, lemmas: &Lemmas) {
        self.lemmas.clone_from(lemmas);
    }

    /// The steps of the searches since the last call.
    pub(crate) fn take_log(&mut self) -> Vec<LogEntry> {
        std::mem::take(&mut self.log)
    }

    /// Whether a search since the last call lost some of its work to a pause or a busy machine.
    pub(crate) fn take_starvation(&mut self) -> bool {
        self.asker.take_starvation()
    }

    /// Has the kernel check a certificate that was found earlier.
    pub(crate) fn check(
        &mut self,
        obligation: &Obligation,
        certificate: &Certificate,
        limit: Duration,
    ) -> Result<Outcome, Reason> {
        let (task, _) = self.begin(obligation, limit)?;
        Ok(kernel::check(&mut self.asker, &task, &self.lemmas, certificate)?)
    }

    /// The same clash with the overloading that it rests on and without what it can spare, if a brief search shows that.
    pub(crate) fn blame(&mut self, theory: &Arc<Theory>, clash: Theorem, limit: Duration) -> Theorem {
        let mut run = || {
            let (task, prepared) = self.begin(&absurdity(theory), limit)?;
            let pass = clashes::restriction(theory, &clash.summary().all_facts());
            let restricted = prepared.after(&mut self.asker, pass, Vec::new())?;
            let (goal, lemmas) = (restricted.prepared.goal(&Term::truth(false))?, Lemmas::default());
            let mut attempt = Attempt::new(&mut self.asker, &restricted.prepared, &goal, None, &lemmas, &mut self.log);
            let found = attempt.consistency(BRIEF_CONSISTENCY, Aim::Proof)?;
            self.conclude(&task, found.after(&restricted))
        };
        if let Ok(Outcome::Proved(theorem)) = run() { theorem } else { clash }
    }

    fn prepared(&mut self, theory: &Arc<Theory>) -> Result<Rc<Prepared>, Reason> {
        let known = self.prepared.iter().position(|prepared| Arc::ptr_eq(&prepared.theory, theory));
        let prepared = match known {
            Some(position) => self.prepared.remove(position),
            None => Rc::new(Prepared::new(Stage::new(theory)?)),
        };
        self.prepared.drain(..self.prepared.len().saturating_sub(KEPT_THEORIES));
        self.prepared.push(prepared.clone());
        Ok(prepared)
    }

    /// Starts the clock for one question.
    fn begin(&mut self, obligation: &Obligation, limit: Duration) -> Result<(Task, Rc<Prepared>), Reason> {
        self.asker.begin(self.budget.child(limit));
        self.asker.check_clock()?;
        let task = Task::new(obligation, |theory| Ok(self.prepared(theory)?.stage.clone()))?;
        let prepared = self.prepared(&task.stage().theory)?;
        Ok((task, prepared))
    }

    fn conclude(&mut self, task: &Task, found: Found) -> Result<Outcome, Reason> {
        match found {
            Found::Proof(argument) => {
                Ok(kernel::check(&mut self.asker, task, &self.lemmas, &task.stage().certificate(argument))?)
            }
            Found::Witness(witness) => Ok(Outcome::Refuted(witness)),
        }
    }

    fn run(&mut self, obligation: &Obligation, limit: Duration, aim: Aim) -> Outcome {
        self.follow(obligation, limit, aim, None)
    }

    /// Without a plan, it takes the one that suits the goal.
    fn follow(&mut self, obligation: &Obligation, limit: Duration, aim: Aim, plan: Option<Plan>) -> Outcome {
        let mut run = || {
            let (task, prepared) = self.begin(obligation, limit)?;
            let plan =
                plan.unwrap_or_else(|| if fragment::is_relational(&prepared, task.goal()) { RELATIONS } else { PLAN });
            let mut attempt =
                Attempt::new(&mut self.asker, &prepared, task.goal(), Some(&task), &self.lemmas, &mut self.log);
            let found = attempt.run(plan, aim)?;
            self.conclude(&task, found)
        };
        run().unwrap_or_else(Outcome::Open)
    }

    fn consistency(&mut self, theory: &Arc<Theory>, limit: Duration, plan: Plan, aim: Aim) -> Outcome {
        let mut run = || {
            let ((task, prepared), lemmas) = (self.begin(&absurdity(theory), limit)?, Lemmas::default());
            let mut attempt =
                Attempt::new(&mut self.asker, &prepared, task.goal(), Some(&task), &lemmas, &mut self.log);
            let found = attempt.consistency(plan, aim)?;
            self.conclude(&task, found)
        };
        run().unwrap_or_else(Outcome::Open)
    }
}

fn absurdity(theory: &Arc<Theory>) -> Obligation {
    Obligation::new("model", theory, Term::truth(false))
}

impl Judge for Prover<'_> {
    fn time_limit(&self) -> Duration {
        self.time_limit
    }

    fn budget(&self) -> Budget {
        self.budget.clone()
    }

    fn set_budget(&mut self, budget: Budget) {
        self.budget = budget;
    }

    fn settle(&mut self, obligation: &Obligation, limit: Duration) -> Outcome {
        self.run(obligation, limit, Aim::Either)
    }

    fn prove(&mut self, obligation: &Obligation, limit: Duration) -> Outcome {
        self.run(obligation, limit, Aim::Proof)
    }

    fn refute(&mut self, obligation: &Obligation, limit: Duration) -> Outcome {
        self.run(obligation, limit, Aim::Counterexample)
    }

    fn confirm(&mut self, obligation: &Obligation, guess: &Guess, limit: Duration) -> Outcome {
        let mut run = || {
            let (task, prepared) = self.begin(obligation, limit)?;
            let with_tables = task.with_tables();
            let (prepared, task) = prepared.with_tables().zip(with_tables.as_ref()).unwrap_or((&prepared, &task));
            let unconfirmed = || Reason::from(kernel::Rejection::Unconfirmed);
            let mut instance = guessed::instance(prepared, task.goal(), guess).ok_or_else(unconfirmed)?;
            models::complete(prepared, &task.goal().formula, &mut instance.structure);
            models::countermodel(&mut self.asker, prepared, task, &instance)?.ok_or_else(unconfirmed)
        };
        run().map_or_else(Outcome::Open, Outcome::Refuted)
    }

    fn compute(&mut self, obligation: &Obligation, terms: &[Term], limit: Duration) -> Option<Witness> {
        self.computed(obligation, terms, limit).ok()
    }

    fn sketch(&mut self, obligation: &Obligation, limit: Duration) -> Option<Sketch> {
        let advice = obligation.advice.clone().unwrap_or_default();
        self.sketched(obligation, &advice, sketch::Purpose::Explanation, limit).ok()
    }

    fn explore(&mut self, theory: &Arc<Theory>, formula: &Term, wanted: &[Term], limit: Duration) -> Exploration {
        self.asker.begin(self.budget.child(limit));
        let prepared = self.prepared(theory);
        let found = prepared
            .and_then(|prepared| exploration::explore(&mut self.asker, &prepared, &self.lemmas, formula, wanted));
        found.unwrap_or_else(Exploration::Unknown)
    }

    fn solve_horn(&mut self, problem: &HornProblem, limit: Duration) -> Option<Vec<Definition>> {
        self.asker.begin(self.budget.child(limit));
        horn::solution(&mut self.asker, problem)
    }

    fn find_model(&mut self, theory: &Arc<Theory>, thoroughness: Thoroughness, limit: Duration) -> Consistency {
        let budget = self.budget.child(limit);
        let aim = if thoroughness == Thoroughness::BriefClash { Aim::Proof } else { Aim::Either };
        let mut found = self.consistency(theory, limit, BRIEF_CONSISTENCY, aim);
        if thoroughness == Thoroughness::Full && matches!(found, Outcome::Open(Reason::Incomplete(_))) {
            found = self.consistency(theory, budget.remaining(), PLAN, aim);
        }
        match found {
            Outcome::Proved(clash) if theory.axioms.iter().any(|axiom| axiom.role == Role::Overloading) => {
                Consistency::Clash(self.blame(theory, clash, budget.remaining()))
            }
            found => found.into(),
        }
    }
}
