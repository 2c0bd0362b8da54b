//! The order in which a safety claim is attacked: the cheap ways come first.

use std::ops::ControlFlow;
use std::sync::Arc;

use itertools::Itertools;

use super::arithmetic::{Reach, arithmetic};
use super::bounded::{self, Bounded};
use super::explicit;
use super::inductive::{Induction, Patience};
use super::instances::Instances;
use crate::claim::Reason;
use crate::engines::systems::{Images, Inference, Inquiry, Preimage, Splitter, Turns, within_share};
use crate::engines::{Judge, Method, within_limit};
use crate::finite::Allowance;
use crate::kernel::{Rejection, Settlement};
use crate::logic::{Builtin, Term};
use crate::relational::Safety;

/// Runs of so many steps are tried before any inference, and of so many in the end.
const SHORT_RUNS: usize = 4;
const LONG_RUNS: usize = 100;

/// The shares of the remaining time that a stage may have.
const GLANCE: f64 = 0.15;
const MINOR: f64 = 0.3;
const HALF: f64 = 0.5;
const MOST: f64 = 0.85;
const REST: f64 = 1.0;
/// The share of the time limit for all stages. What is left goes to showing why the claim stays open.
const SEARCH: f64 = 0.9;

struct Strategy<'a> {
    claim: &'a Arc<Safety>,
    /// The conjuncts of the property and of the hint.
    given: Vec<Term>,
    induction: Induction<'a>,
    runs: Bounded<'a>,
    turns: Turns,
}

/// `Break` with the verdict, or `Continue` to try something else.
type Progress = ControlFlow<Settlement>;

/// Each obligation of a hint has the user's time limit, and the searches share one more.
pub(super) fn settle(claim: &Arc<Safety>, judge: &mut dyn Judge) -> Settlement {
    let property = Some(&claim.property).filter(|_| !claim.is_about_deadlock);
    let given = property.into_iter().chain(&claim.hint).flat_map(Term::conjuncts).unique().cloned().collect();
    let (induction, runs) = (Induction::new(claim), Bounded::new(claim));
    let mut strategy = Strategy { claim, given, induction, runs, turns: Turns::default() };
    if judge.method() == Method::Explicit {
        let found = within_limit(judge, |judge| strategy.explore(Allowance::UNLIMITED, MOST, judge));
        return found.break_value().unwrap_or_else(|| strategy.turns.left_open());
    }
    if claim.hint.is_some()
        && let ControlFlow::Break(settlement) = strategy.as_given(Patience::Full, judge)
    {
        return settlement;
    }
    let found = within_limit(judge, |judge| within_share(judge, SEARCH, |judge| strategy.search(judge)));
    found.break_value().unwrap_or_else(|| strategy.give_up(judge))
}

impl Strategy<'_> {
    fn search(&mut self, judge: &mut dyn Judge) -> Progress {
        within_share(judge, MINOR, |judge| self.as_given(Patience::Guess, judge))?;
        self.explore(Allowance::BRIEF, GLANCE, judge)?;
        let (mut instances, splitter) = (Instances::new(self.claim, &[]), &Splitter::new(self.claim.theory()));
        // Linear relations settle most claims about a few numbers, and say nothing of tables.
        let has_tables = instances.has_tables();
        if has_tables && self.has_sums() {
            ends(instances.search(GLANCE, &mut self.induction, judge))?;
            self.by_arithmetic(splitter, judge)?;
            self.go_back(splitter, judge)?;
            instances = Instances::new(self.claim, &self.induction.known);
        }
        if has_tables {
            self.explore(Allowance::MODERATE, GLANCE, judge)?;
            ends(instances.search(MOST, &mut self.induction, judge))?;
            ends(instances.shortest_run(MINOR, judge))?;
        }
        self.find_run(SHORT_RUNS, GLANCE, judge)?;
        within_share(judge, MINOR, |judge| self.with_candidates(Vec::new(), judge))?;
        self.infer(Inference::Simple, MINOR, judge)?;
        self.go_back(splitter, judge)?;
        self.explore(Allowance::MODERATE, GLANCE, judge)?;
        if !has_tables {
            ends(instances.search(MINOR, &mut self.induction, judge))?;
        }
        self.find_run(LONG_RUNS, GLANCE, judge)?;
        self.infer(Inference::Rich, MINOR, judge)?;
        self.infer(Inference::Horn, MINOR, judge)?;
        self.explore(Allowance::LONG, HALF, judge)?;
        self.find_run(LONG_RUNS, REST, judge)
    }

    fn explore(&mut self, allowance: Allowance, share: f64, judge: &mut dyn Judge) -> Progress {
        ends(explicit::safety(self.claim, &mut self.turns, (allowance, share), judge))
    }

    fn as_given(&mut self, patience: Patience, judge: &mut dyn Judge) -> Progress {
        match self.induction.prove(&self.given, patience, judge) {
            ruling @ (Ok(_) | Err(Rejection::Invalid(_))) => ControlFlow::Break(Settlement::or_open(ruling)),
            Err(_) => ControlFlow::Continue(()),
        }
    }

    /// Keeps what is inductive among the candidates, the hint and the property.
    fn with_candidates(&mut self, candidates: Vec<Term>, judge: &mut dyn Judge) -> Progress {
        let given = self.claim.property.conjuncts().iter().chain(&self.given).cloned();
        self.induction.learn(given.chain(candidates), judge);
        ends(self.induction.conclude(judge))
    }

    fn infer(&mut self, inference: Inference, share: f64, judge: &mut dyn Judge) -> Progress {
        let found = self.induction.infer(inference, &mut Inquiry::new(judge, self.claim.theory(), share));
        if found.is_empty() {
            return ControlFlow::Continue(());
        }
        within_share(judge, MOST, |judge| self.with_candidates(found, judge))
    }

    /// Whether a step adds or subtracts. Small instances teach little about that.
    fn has_sums(&self) -> bool {
        let mut symbols = self.claim.transitions().iter().flat_map(|step| step.guard.symbols());
        symbols.any(|symbol| matches!(symbol.builtin(), Some(Builtin::Add | Builtin::Subtract)))
    }

    fn by_arithmetic(&mut self, splitter: &Splitter, judge: &mut dyn Judge) -> Progress {
        let inquiry = &mut Inquiry::new(judge, self.claim.theory(), GLANCE);
        let found = arithmetic(self.claim.system(), Reach::Entries, splitter, inquiry);
        within_share(judge, MINOR, |judge| self.with_candidates(found.conjuncts().to_vec(), judge))
    }

    /// Strengthens the property by its weakest preconditions, or follows them back to an initial state.
    fn go_back(&mut self, splitter: &Splitter, judge: &mut dyn Judge) -> Progress {
        let claim = self.claim;
        let (location, initial) = (&claim.system().locations[0], &claim.side.initial(&claim.side.now()));
        let known = Term::and(self.induction.known.iter().cloned().chain([claim.side.valid(&claim.side.now())]));
        let (images, faults) =
            (Images { location, initial, known, splitter }, splitter.cubes(&claim.property.clone().negated()));
        let inquiry = &mut Inquiry::new(judge, claim.theory(), GLANCE);
        match images.backward(&faults, &mut true, inquiry) {
            Preimage::Closed(found) => within_share(judge, MINOR, |judge| self.with_candidates(found, judge)),
            Preimage::Run(moves, _) => ends(bounded::refute(claim, &moves, inquiry.with_share(MINOR))),
            Preimage::Unfinished => ControlFlow::Continue(()),
        }
    }

    fn find_run(&mut self, most_steps: usize, share: f64, judge: &mut dyn Judge) -> Progress {
        ends(self.runs.search(most_steps, &mut Inquiry::new(judge, self.claim.theory(), share)))
    }

    /// Leaves the claim open, and shows where the property and the hint fall short of an invariant.
    fn give_up(&mut self, judge: &mut dyn Judge) -> Settlement {
        let why = "no invariant and no run that breaks the claim was found; give an invariant with `via`";
        let limit = judge.time_limit().mul_f64(if self.claim.hint.is_some() { MINOR } else { REST - SEARCH });
        let Some(flaw) = self.induction.explain(&self.given, limit, judge) else {
            return Settlement::or_open(self.induction.prove(&self.given, Patience::Guess, judge));
        };
        let reason = match (&self.claim.hint, flaw.undecided.as_ref().and_then(|it| it.outcome.reason())) {
            (Some(_), Some(reason)) | (_, Some(reason @ Reason::Fault(_))) => reason.clone(),
            (Some(_), None) => Reason::FailedHint(format!("{} is false", flaw.name)),
            (None, _) => Reason::Incomplete(why.into()),
        };
        Settlement::open(reason, flaw.undecided.into_iter().filter(|_| self.claim.hint.is_some()).collect())
            .with_notes(flaw.lines)
    }
}

fn ends(verdict: Option<Settlement>) -> Progress {
    verdict.map_or(ControlFlow::Continue(()), ControlFlow::Break)
}
