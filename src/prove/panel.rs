//! The judge that claims are put to: the cache, then each solver in turn, then the cross-check.

use super::at_hand::AtHand;
use super::cache::Recalled;
use super::cross_check::{Opinion, cross_check};
use super::{Attempt, Log, Member, Question, Settings};
use crate::budget::Budget;
use crate::claim::{Reason, Thoroughness};
use crate::collections::IndexMap;
use crate::engines::{Consistency, Guess, HornProblem, Judge, Method, Prover, Sketch};
use crate::kernel::certificate::Argument;
use crate::kernel::rules::solver;
use crate::kernel::{Exploration, Lemmas, Outcome, Witness};
use crate::logic::{Definition, Obligation, Term, Theory};
use crate::smt::{Pool, Solver, Stopwatch};
use std::sync::Arc;
use std::time::{Duration, Instant};

/// A cross-check gets this fraction of the time limit. It often cannot decide, and then uses it all.
const CROSS_CHECK_SHARE: u32 = 4;

/// A certificate from the cache gets this fraction to pass its check, so that a search can still follow.
const RECHECK_SHARE: u32 = 2;

/// The solver processes of one thread.
pub(super) struct Pools {
    z3: Pool,
    /// One for each member, and none for the search.
    members: Vec<Option<Pool>>,
    cross_check: Option<Pool>,
}

impl Pools {
    pub(super) fn new(settings: &Settings) -> Pools {
        let pool = |solver: &Solver| Pool::new(solver.clone(), settings.megabytes);
        let member = |member: &Member| if let Member::External(solver) = member { Some(pool(solver)) } else { None };
        Pools {
            z3: pool(&settings.z3),
            members: settings.members.iter().map(member).collect(),
            cross_check: settings.cross_check.as_ref().map(pool),
        }
    }
}

/// Lends a judge, which may use the given lemmas, to work on the current thread.
pub(crate) fn with_judge<T>(settings: &Settings, lemmas: Lemmas, work: impl FnOnce(&mut dyn Judge) -> T) -> T {
    let pools = Pools::new(settings);
    let mut panel = Panel::new(settings, &pools);
    panel.begin(lemmas, settings.budget.job(), settings.timeout, !settings.repeats);
    work(&mut panel)
}

pub(super) struct Panel<'run> {
    pub(super) settings: &'run Settings,
    pools: &'run Pools,
    pub(super) search: Prover<'run>,
    pub(super) at_hand: AtHand,
    pub(super) lemmas: Lemmas,
    time_limit: Duration,
    pub(super) may_recall: bool,
    pub(super) logs: IndexMap<String, Log>,
}

impl<'run> Panel<'run> {
    pub(super) fn new(settings: &'run Settings, pools: &'run Pools) -> Self {
        let search = Prover::with_budget(&pools.z3, settings.timeout, settings.budget.clone());
        Panel {
            settings,
            pools,
            search,
            at_hand: AtHand::default(),
            lemmas: Lemmas::default(),
            time_limit: settings.timeout,
            may_recall: true,
            logs: IndexMap::default(),
        }
    }

    /// Prepares for the next job.
    pub(super) fn begin(&mut self, lemmas: Lemmas, budget: Budget, time_limit: Duration, may_recall: bool) {
        self.search.set_budget(budget);
        self.search.set_lemmas(&lemmas);
        self.lemmas = lemmas;
        self.time_limit = time_limit;
        self.may_recall = may_recall;
    }

    pub(super) fn take_logs(&mut self) -> IndexMap<String, Log> {
        std::mem::take(&mut self.logs)
    }

    pub(super) fn ask(&mut self, question: Question, obligation: &Obligation, limit: Duration) -> Outcome {
        if let Some(outcome) = self.at_hand.answer(obligation) {
            return outcome;
        }
        if let Err(met) = self.budget().check() {
            return Outcome::Open(met.into());
        }
        // Under a deadline, a failure is taken as final only if it had the time that the user allows.
        let (asked, limit) = (limit, limit.min(self.budget().remaining()));
        let due = match self.settings.has_deadline {
            true if self.time_limit < self.settings.timeout => self.settings.timeout,
            true => asked,
            false => limit,
        };
        let slot = self.settings.cache.as_ref().map(|cache| cache.slot(question, obligation, self.lemmas.ids()));
        let recalled = slot.as_ref().filter(|_| self.may_recall).and_then(|slot| slot.recall(due));
        let recalled = recalled.and_then(|recalled| self.check_again(obligation, recalled, limit));
        let mut log = Log { is_recalled: recalled.is_some(), ..Log::default() };
        let mut outcome = recalled.unwrap_or_else(|| self.consult(question, obligation, limit, &mut log));
        if let Some(pool) = self.pools.cross_check.as_ref().filter(|_| outcome.reason().is_none()) {
            let start = Instant::now();
            let opinion = cross_check(
                pool,
                obligation,
                &outcome,
                &self.budget().child(limit / CROSS_CHECK_SHARE),
                self.lemmas.ids(),
            );
            let result = opinion.as_ref().map_or_else(String::clone, |opinion| opinion.text().to_owned());
            log.has_clash = opinion == Ok(Opinion::Clash);
            log.attempts.push(Attempt {
                prover: format!("{} (cross-check)", pool.solver().name),
                result,
                time: start.elapsed(),
            });
            outcome = opinion.map_or_else(|fault| Outcome::Open(Reason::Fault(fault)), |_| outcome);
        }
        // An open answer is filed with the time that it had, and nothing else must have held it back.
        let budget = self.budget();
        let is_cut_short =
            outcome.reason().is_some() && (log.was_starved || budget.is_cancelled() || budget.met_memory());
        if let Some(slot) = slot.filter(|_| !log.is_recalled && !is_cut_short) {
            slot.remember(&outcome, limit);
        }
        self.logs.insert(obligation.name.clone(), log);
        outcome
    }

    /// The cache is not trusted, so a certificate from it goes to the kernel like any other.
    fn check_again(&mut self, obligation: &Obligation, recalled: Recalled, limit: Duration) -> Option<Outcome> {
        match recalled {
            Recalled::Open(reason) => Some(Outcome::Open(reason)),
            Recalled::Certificate(certificate) => match &certificate.argument {
                Argument::Solver(name) => {
                    let pool = self.pools.members.iter().flatten().find(|pool| pool.solver().name == *name)?;
                    solver::prove(pool, obligation, &self.lemmas, &self.budget().child(limit)).ok().map(Outcome::Proved)
                }
                _ => self.search.check(obligation, &certificate, limit / RECHECK_SHARE).ok(),
            },
        }
    }

    /// Asks the members in turn. Each gets an equal share of the time that is left.
    fn consult(&mut self, question: Question, obligation: &Obligation, limit: Duration, log: &mut Log) -> Outcome {
        let pools = self.pools;
        let others = pools.members.iter().flatten().chain(&pools.cross_check);
        // Other solvers' models are not read, so they are asked only for proofs.
        let members: Vec<Option<&Pool>> = match question {
            Question::Settle | Question::Prove => pools.members.iter().map(Option::as_ref).collect(),
            Question::Model(Thoroughness::Full) => [None].into_iter().chain(others.map(Some)).collect(),
            Question::Refute | Question::Model(_) | Question::Glance { .. } => vec![None],
        };
        // Hints have a time limit of their own, so that bad ones take nothing from the search without them.
        if matches!(question, Question::Settle | Question::Prove) && members.iter().any(Option::is_none) {
            let steered = self.search.steer(obligation, limit.min(self.budget().remaining() / 2));
            log.attempts.extend(self.steps());
            if let Some(outcome) = steered {
                return outcome;
            }
        }
        let budget = self.budget().child(limit);
        let mut first_reason = None;
        for (position, member) in members.iter().enumerate() {
            let (start, watch) = (Instant::now(), Stopwatch::start());
            let share = budget.remaining() / (members.len() - position) as u32;
            let outcome = match member {
                Some(pool) => self.ask_other(pool, question, obligation, share),
                None => self.search(question, obligation, share),
            };
            let is_late = member.is_some() && outcome.reason() == Some(&Reason::Time);
            log.was_starved |= self.search.take_starvation() || (is_late && watch.was_starved());
            let result = match &outcome {
                Outcome::Proved(_) => "proved".to_owned(),
                Outcome::Refuted(_) => "refuted".to_owned(),
                Outcome::Open(reason) => reason.to_string(),
            };
            let prover = member.unwrap_or(&pools.z3).solver().name.clone();
            log.attempts.extend(self.steps());
            log.last_solver = Some(prover.clone());
            log.attempts.push(Attempt { prover, result, time: start.elapsed() });
            match outcome {
                Outcome::Open(reason) if !matches!(reason, Reason::Fault(_)) => {
                    first_reason = first_reason.or(Some(reason));
                }
                decisive => return decisive,
            }
        }
        Outcome::Open(first_reason.unwrap_or(Reason::Time))
    }

    fn steps(&mut self) -> impl Iterator<Item = Attempt> + use<> {
        self.search.take_log().into_iter().map(|(prover, result, time)| Attempt { prover, result, time })
    }

    fn ask_other(&mut self, pool: &Pool, question: Question, obligation: &Obligation, limit: Duration) -> Outcome {
        match solver::prove(pool, obligation, &self.lemmas, &self.budget().child(limit)) {
            // The solver does not say which axioms it used.
            Ok(clash) if matches!(question, Question::Model(_)) => {
                Outcome::Proved(self.search.blame(&obligation.theory, clash, limit))
            }
            Ok(theorem) => Outcome::Proved(theorem),
            Err(reason) => Outcome::Open(reason),
        }
    }

    fn search(&mut self, question: Question, obligation: &Obligation, limit: Duration) -> Outcome {
        match question {
            Question::Settle => self.search.settle(obligation, limit),
            Question::Prove => self.search.prove(obligation, limit),
            Question::Refute => self.search.refute(obligation, limit),
            Question::Glance { may_induct } => self.search.glance(obligation, may_induct, limit),
            Question::Model(thoroughness) => match self.search.find_model(&obligation.theory, thoroughness, limit) {
                Consistency::Model(witness) => Outcome::Refuted(witness),
                Consistency::Clash(proof) => Outcome::Proved(proof),
                Consistency::Unknown(reason) => Outcome::Open(reason),
            },
        }
    }
}

impl Judge for Panel<'_> {
    fn time_limit(&self) -> Duration {
        self.time_limit
    }

    fn method(&self) -> Method {
        self.settings.method
    }

    fn budget(&self) -> Budget {
        self.search.budget()
    }

    fn set_budget(&mut self, budget: Budget) {
        self.search.set_budget(budget);
    }

    fn settle(&mut self, obligation: &Obligation, limit: Duration) -> Outcome {
        self.ask(Question::Settle, obligation, limit)
    }

    fn prove(&mut self, obligation: &Obligation, limit: Duration) -> Outcome {
        self.ask(Question::Prove, obligation, limit)
    }

    fn refute(&mut self, obligation: &Obligation, limit: Duration) -> Outcome {
        self.ask(Question::Refute, obligation, limit)
    }

    fn confirm(&mut self, obligation: &Obligation, guess: &Guess, limit: Duration) -> Outcome {
        self.search.confirm(obligation, guess, limit)
    }

    fn compute(&mut self, obligation: &Obligation, terms: &[Term], limit: Duration) -> Option<Witness> {
        self.search.compute(obligation, terms, limit)
    }

    fn sketch(&mut self, obligation: &Obligation, limit: Duration) -> Option<Sketch> {
        self.search.sketch(obligation, limit)
    }

    fn explore(&mut self, theory: &Arc<Theory>, formula: &Term, wanted: &[Term], limit: Duration) -> Exploration {
        self.search.explore(theory, formula, wanted, limit)
    }

    fn solve_horn(&mut self, problem: &HornProblem, limit: Duration) -> Option<Vec<Definition>> {
        self.search.solve_horn(problem, limit)
    }

    /// A model is a counterexample to `false`, and a clash is a proof of it.
    fn find_model(&mut self, theory: &Arc<Theory>, thoroughness: Thoroughness, limit: Duration) -> Consistency {
        self.ask(Question::Model(thoroughness), &Obligation::new("model", theory, Term::truth(false)), limit).into()
    }
}
