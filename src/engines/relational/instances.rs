//! Settles a safety claim by what its small instances suggest.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::time::Duration;

use itertools::Itertools;

use super::bounded;
use super::inductive::{Induction, Patience};
use crate::engines::quantified::{Found, Problem, Run, sizes_in};
use crate::engines::systems::{Inquiry, within_share};
use crate::engines::{Guess, Judge};
use crate::kernel::{Outcome, Rejection, Settlement};
use crate::logic::Term;
use crate::relational::Safety;

/// The share of the remaining time for checking a run.
const CONFIRMATION: f64 = 0.5;

pub(super) struct Instances<'a> {
    claim: &'a Arc<Safety>,
    problem: Problem,
}

impl<'a> Instances<'a> {
    /// The known conjuncts serve as further hints.
    pub(super) fn new(claim: &'a Arc<Safety>, known: &[Term]) -> Self {
        let hints = claim.hint.iter().flat_map(Term::conjuncts).chain(known).unique().cloned().collect_vec();
        let (goals, hints, initial) = (claim.property.conjuncts(), &hints, claim.side.initial(&claim.side.now()));
        Self {
            claim,
            problem: Problem::new(claim.theory(), claim.state(), &initial, claim.transitions(), goals, hints),
        }
    }

    pub(super) fn has_tables(&self) -> bool {
        self.problem.has_tables()
    }

    /// The search has this share of the judge's time, and the check of what it finds has the rest.
    pub(super) fn search(&self, share: f64, induction: &mut Induction, judge: &mut dyn Judge) -> Option<Settlement> {
        let budget = judge.budget().share(share);
        let accept = &mut |conjuncts: &[Term], time: Duration| {
            let share = time.div_duration_f64(judge.budget().remaining()).min(1.0);
            match within_share(judge, share, |judge| induction.prove(conjuncts, Patience::Likely, judge)) {
                ruling @ (Ok(_) | Err(Rejection::Invalid(_))) => ControlFlow::Break(Settlement::or_open(ruling)),
                Err(_) => ControlFlow::Continue(induction.counterexample(conjuncts).and_then(sizes_in)),
            }
        };
        match self.problem.search(&budget, accept) {
            Found::Accepted(settlement) => Some(settlement),
            Found::Run(run) => self.refute(run, judge),
            Found::Nothing => None,
        }
    }

    pub(super) fn shortest_run(&self, share: f64, judge: &mut dyn Judge) -> Option<Settlement> {
        self.refute(self.problem.shortest_run(&judge.budget().share(share))?, judge)
    }

    /// Where the instance is no model of the data, the same moves may do in one that is.
    fn refute(&self, run: Run, judge: &mut dyn Judge) -> Option<Settlement> {
        let (claim, trace) = (self.claim, self.claim.trace(&run.moves)?);
        let steps = trace.parameters.iter().interleave(&trace.states[1..]).flatten();
        let values =
            trace.states[0].iter().chain(steps).cloned().zip(run.start.into_iter().chain(run.choices.concat()));
        let (guess, limit) =
            (Guess { values: values.collect_vec(), ..run.data }, judge.budget().share(CONFIRMATION).remaining());
        match judge.confirm(&trace.denial("Run", claim.theory()), &guess, limit) {
            Outcome::Refuted(witness) => Some(bounded::refutation(claim, &trace, witness)),
            _ => bounded::refute(claim, &run.moves, &mut Inquiry::new(judge, claim.theory(), CONFIRMATION)),
        }
    }
}
