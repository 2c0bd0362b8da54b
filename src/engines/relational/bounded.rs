//! The search for a shortest run that breaks a safety claim. It asks for all runs of one length at once, and then for
//! the data of the moves that the solver suggests.

use std::sync::Arc;

use itertools::Itertools;

use super::narrate;
use crate::claim::Run;
use crate::engines::systems::Inquiry;
use crate::kernel::rules::relational::safety;
use crate::kernel::rules::systems::Assistant;
use crate::kernel::{Exploration, Outcome, Settlement, Witness};
use crate::logic::{Obligation, Sort, Term, Var};
use crate::relational::{Safety, Trace, terms};

/// So many suggestions of one length may fail their check before a checked one is asked for.
const MOST_FALSE_ALARMS: usize = 2;
/// The shares of the remaining time for the data of one run, and for a checked run of one length.
const ONE_RUN: f64 = 0.3;
const ONE_LENGTH: f64 = 0.4;

/// All runs of one length. It goes on from where it has stopped.
pub(super) struct Bounded<'a> {
    claim: &'a Arc<Safety>,
    last: Vec<Term>,
    happens: Term,
    /// For each step and each transition, a variable that is true only if the step is one of that transition.
    flags: Vec<Vec<Var>>,
}

impl<'a> Bounded<'a> {
    pub(super) fn new(claim: &'a Arc<Safety>) -> Self {
        let last = terms(&claim.side.fresh_state("_0"));
        Self { claim, happens: claim.side.initial(&last), last, flags: Vec::new() }
    }

    /// A refutation by a run of at most so many steps.
    pub(super) fn search(&mut self, most_steps: usize, inquiry: &mut Inquiry) -> Option<Settlement> {
        while self.flags.len() <= most_steps {
            if let Some(refutation) = self.at_this_length(inquiry) {
                return Some(refutation);
            }
            inquiry.budget.check().ok()?;
            self.extend();
        }
        None
    }

    fn extend(&mut self) {
        let (side, location) = (&self.claim.side, &self.claim.system().locations[0]);
        let next = terms(&side.fresh_state(&format!("_{}", self.flags.len() + 1)));
        let flags = location.transitions.iter().map(|step| Var::fresh(&step.name, Sort::bool())).collect_vec();
        let options = location.transitions.iter().zip(&flags).map(|(step, flag)| {
            let step = step.at(location, &self.last);
            flag.term().implies(step.guard.instantiate(&step.choices[step.choices.len() - next.len()..], &next))
        });
        self.happens = Term::and([self.happens.clone(), Term::or(terms(&flags))].into_iter().chain(options));
        self.flags.push(flags);
        self.last = next;
    }

    fn at_this_length(&self, inquiry: &mut Inquiry) -> Option<Settlement> {
        let fails = self.claim.side.at(&self.claim.property, &self.last).negated();
        let (mut faulty, flags) = (Term::and([self.happens.clone(), fails]), self.flags.concat());
        for _ in 0..MOST_FALSE_ALARMS {
            let truths = match inquiry.explore(&faulty, &terms(&flags)) {
                Exploration::Impossible(_) => return None,
                Exploration::Candidate(truths) => truths,
                Exploration::Unknown(_) => break,
            };
            let raised = flags.iter().zip(truths).filter(|(_, truth)| truth.as_truth() == Some(true));
            let raised = raised.map(|(flag, _)| flag).collect_vec();
            let Some(moves) = self.moves(|flag| raised.contains(&flag)) else { break };
            if let Some(refutation) = refute(self.claim, &moves, inquiry) {
                return Some(refutation);
            }
            let taken = self.flags.iter().zip(&moves).map(|(flags, index)| flags[*index].term());
            faulty = Term::and([faulty, Term::and(taken).negated()]);
        }
        let denial = Obligation::new("Run", self.claim.theory(), faulty.negated().closed());
        let witness = counterexample(&denial, ONE_LENGTH, inquiry)?;
        let moves = self.moves(|flag| witness.value(flag).and_then(Term::as_truth) == Some(true))?;
        refute(self.claim, &moves, inquiry)
    }

    fn moves(&self, is_raised: impl Fn(&Var) -> bool) -> Option<Vec<usize>> {
        self.flags.iter().map(|flags| flags.iter().position(&is_raised)).collect()
    }
}

fn counterexample(denial: &Obligation, share: f64, inquiry: &mut Inquiry) -> Option<Witness> {
    inquiry.budget.check().ok()?;
    match inquiry.judge.refute(denial, inquiry.budget.share(share).remaining()) {
        Outcome::Refuted(witness) => Some(witness),
        _ => None,
    }
}

/// A refutation by a run with just these moves.
pub(super) fn refute(claim: &Arc<Safety>, moves: &[usize], inquiry: &mut Inquiry) -> Option<Settlement> {
    let trace = claim.trace(moves)?;
    let witness = counterexample(&trace.denial("Run", claim.theory()), ONE_RUN, inquiry)?;
    Some(refutation(claim, &trace, witness))
}

/// The verdict, with the run in the user's notation, for a witness against the trace's denial.
pub(super) fn refutation(claim: &Arc<Safety>, trace: &Trace, witness: Witness) -> Settlement {
    let ending = if claim.is_about_deadlock { "no operation is possible" } else { "the property does not hold" };
    let run = Run {
        steps: narrate::trace(&claim.side, trace, "init", &witness),
        ending: ending.to_owned(),
        ..Run::default()
    };
    Settlement::or_open(safety::by_run(claim, &trace.moves, witness).map(|verdict| verdict.with_run(Some(run))))
}
