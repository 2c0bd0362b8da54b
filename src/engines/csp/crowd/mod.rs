//! Settles a check whose processes have crowds, for any number of components.
//!
//! `state` gives all locations of a closed set the same variables, and `safety` makes one problem of them for the
//! quantified inference. Its invariant is split by location again, or `follow` finds its run in the product. `few` looks
//! for a counterexample with few components, whatever operator joins them. `counting` relates numbers to
//! how many components are at each control.

mod counting;
mod few;
mod follow;
mod location;
mod names;
mod safety;
mod state;

use std::ops::ControlFlow;
use std::time::Duration;

pub(super) use self::few::or_with_a_few;
use self::follow::follow;
use self::safety::Safety;
use super::graph::MOST_CONTROL_STATES;
use super::proof::Attempt;
use super::witness::Traces;
use crate::claim::{Reason, Verdict};
use crate::csp::Product;
use crate::engines::Judge;
use crate::engines::quantified::{Found, Sizes, sizes_in};
use crate::engines::systems::{Inquiry, Search, within_share};
use crate::kernel::rules::systems::Ranking;
use crate::kernel::rules::truth;
use crate::kernel::{Exploration, Outcome, Rejection, Settlement};
use crate::logic::{Obligation, Term};
use crate::transition::System;

/// The shares of the remaining time that a stage may have.
const GLANCE: f64 = 0.1;
const MINOR: f64 = 0.3;
const MOST: f64 = 0.8;

const NO_INVARIANT: &str = "no invariant was found for any number of components, and no counterexample; try a few \
                            components, as in `||| i : {0..3} @`";
const NO_RANKING: &str = "only divergence is not ruled out, which infinitely many components can cause by one silent \
                          step each; claim it in the model `F` or `T`";

/// A verdict, or why there is none.
pub(super) fn settle(mut attempt: Attempt, inquiry: &mut Inquiry) -> Settlement {
    let found = match attempt.is_faultless() {
        true => accept(&attempt, inquiry.judge).break_value(),
        false => by_counting(&attempt, inquiry).or_else(|| {
            let system = attempt.system().clone();
            infer(&mut attempt, &system, inquiry)
        }),
    };
    let open = |why: &str| Settlement::open(Reason::Incomplete(why.to_owned()), Vec::new());
    let (share, why) = match found {
        Some(Ruling::Verdict(verdict)) => return *verdict,
        Some(Ruling::MayDiverge) => (GLANCE, NO_RANKING),
        None => (MINOR, NO_INVARIANT),
    };
    let mut search = Search::new(Traces::default(), Product::for_counterexample(attempt.interpretation));
    search.run(MOST_CONTROL_STATES, inquiry.with_share(share)).unwrap_or_else(|| open(why))
}

enum Ruling {
    Verdict(Box<Settlement>),
    /// The invariants keep all faults out of reach, but silent steps may go on for ever.
    MayDiverge,
}

/// Where the counters rule out some steps or faults, the quantified inference has only the others to deal with.
fn by_counting(plain: &Attempt, inquiry: &mut Inquiry) -> Option<Ruling> {
    let interpretation = counting::may_help(plain).then(|| plain.interpretation.counting())?;
    let (mut attempt, rest) = counting::attempt(&interpretation, inquiry.with_share(MINOR))?;
    let note = "the numbers are related to how many components are in each control state";
    Some(infer(&mut attempt, &rest, inquiry)?.with_notes(vec![note.to_owned()]))
}

impl Ruling {
    /// They are for a proof.
    fn with_notes(self, notes: Vec<String>) -> Self {
        match self {
            Self::Verdict(proof) if proof.verdict() == Verdict::Proved => Self::Verdict(proof.with_notes(notes).into()),
            other => other,
        }
    }
}

/// Adds to the attempt's invariants, which leave `rest` of its system to happen.
fn infer(attempt: &mut Attempt, rest: &System, inquiry: &mut Inquiry) -> Option<Ruling> {
    let (safety, known) = (Safety::of(attempt, rest, &inquiry.judge.budget())?, attempt.invariants.clone());
    if !safety.has_goals() {
        return accept(attempt, inquiry.judge).break_value();
    }
    let (judge, budget) = (&mut *inquiry.judge, |judge: &dyn Judge, share: f64| judge.budget().share(share));
    let found = safety.problem.search(&budget(judge, MOST), &mut |lemmas: &[Term], time: Duration| {
        let found = safety.split(lemmas, attempt).into_iter().zip(&known);
        attempt.invariants = found.map(|(own, known)| Term::and([known.clone(), own])).collect();
        let share = time.div_duration_f64(judge.budget().remaining()).min(1.0);
        within_share(judge, share, |judge| accept(attempt, judge)).map_break(|own| own.with_notes(safety.told(lemmas)))
    });
    let run = match found {
        Found::Accepted(ruling) => return Some(ruling),
        Found::Run(run) => run,
        Found::Nothing => safety.problem.shortest_run(&budget(judge, MINOR))?,
    };
    Some(Ruling::Verdict(follow(&safety.edges(&run.moves), attempt, inquiry.with_share(MOST))?.into()))
}

/// Puts the attempt's invariants to the kernel. Where they fail, it may know in an instance of which sizes.
fn accept(attempt: &Attempt, judge: &mut dyn Judge) -> ControlFlow<Ruling, Option<Sizes>> {
    let theory = attempt.interpretation.rewriter().theory();
    let ranking = attempt.ranking(&mut Inquiry::new(judge, theory, GLANCE));
    let mut sizes = None;
    let ruling = attempt.prove(ranking.as_ref().unwrap_or(&Ranking::default()), &mut |premise: &Obligation| {
        let outcome = by_conjuncts(premise, judge);
        if let Outcome::Refuted(witness) = &outcome {
            sizes = sizes_in(witness);
        }
        outcome
    });
    match ruling {
        // The kernel asks for the ranking last.
        Err(Rejection::Invalid(_)) if ranking.is_none() => ControlFlow::Break(Ruling::MayDiverge),
        Ok(_) | Err(Rejection::Invalid(_) | Rejection::Stopped(Reason::Fault(_))) => {
            ControlFlow::Break(Ruling::Verdict(Settlement::or_open(ruling).into()))
        }
        Err(_) => ControlFlow::Continue(sizes),
    }
}

/// A premise has a conjunct for each step. Most yield to a cheap question, while the solver is lost among them all.
fn by_conjuncts(premise: &Obligation, judge: &mut dyn Judge) -> Outcome {
    let (theory, mut theorems) = (&premise.theory, Vec::new());
    for goal in premise.goal.as_formula().into_iter().flat_map(Term::conjuncts) {
        let outcome = match judge.explore(theory, &goal.clone().negated(), &[], judge.budget().question()) {
            Exploration::Impossible(theorem) => Outcome::Proved(theorem),
            _ => judge
                .settle(&Obligation::new(&premise.name, theory, goal.clone()), judge.budget().share(MOST).remaining()),
        };
        let Outcome::Proved(theorem) = outcome else { return outcome };
        theorems.push(theorem);
    }
    let whole = truth::conjunction(&premise.name, theory, &theorems, "exploration");
    whole.map_or_else(|rejection| Outcome::Open(rejection.into()), |finding| finding.outcome)
}
