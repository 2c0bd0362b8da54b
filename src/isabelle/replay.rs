//! Settling a claim again, once Isabelle has proved some of its obligations.
//!
//! Only a claim's method knows whether its obligations suffice, so it is asked once more, by a judge
//! that knows the proofs at hand. The prover gets the other questions, which include those that the
//! method held back while an obligation was open.

use std::sync::Arc;
use std::time::Duration;

use super::locale::{includes, key};
use crate::claim::{
    Claim, Consistency, Exploration, Finding, HornProblem, Judge, Outcome, Reason, Settlement, Thoroughness,
};
use crate::logic::{Definition, Obligation, Term, Theory};

pub(super) struct Replay<'a> {
    pub findings: &'a [Finding],
    pub prover: &'a mut dyn Judge,
}

fn is_same_theory(a: &Arc<Theory>, b: &Arc<Theory>) -> bool {
    let keys = |theory: &Theory| theory.assumptions().map(|axiom| key(&axiom.sentence)).collect::<Vec<_>>();
    Arc::ptr_eq(a, b)
        || (includes(&a.signature, &b.signature) && includes(&b.signature, &a.signature) && keys(a) == keys(b))
}

impl Replay<'_> {
    pub(super) fn settle_claim(mut self, claim: &Claim) -> Settlement {
        crate::engines::settle(&claim.obligations, claim.meaning.as_ref(), &mut self)
    }

    /// A proof at hand, or a failure that is not worth the time of repeating.
    fn recall(&self, obligation: &Obligation) -> Option<Outcome> {
        let goal = key(&obligation.goal);
        let is_final = |outcome: &Outcome| matches!(outcome, Outcome::Proved(_) | Outcome::Open(Reason::Time));
        let is_same = |other: &Obligation| {
            other.name == obligation.name
                && key(&other.goal) == goal
                && is_same_theory(&other.theory, &obligation.theory)
        };
        let known = self.findings.iter().filter(|finding| is_final(&finding.outcome) && is_same(&finding.obligation));
        known.map(|finding| finding.outcome.clone()).max_by_key(Outcome::is_proved)
    }
}

impl Judge for Replay<'_> {
    fn time_limit(&self) -> Duration {
        self.prover.time_limit()
    }

    fn budget(&self) -> crate::budget::Budget {
        self.prover.budget()
    }

    fn set_budget(&mut self, budget: crate::budget::Budget) {
        self.prover.set_budget(budget);
    }

    fn settle(&mut self, obligation: &Obligation, limit: Duration) -> Outcome {
        self.recall(obligation).unwrap_or_else(|| self.prover.settle(obligation, limit))
    }

    fn prove(&mut self, obligation: &Obligation, limit: Duration) -> Outcome {
        self.recall(obligation).unwrap_or_else(|| self.prover.prove(obligation, limit))
    }

    fn refute(&mut self, obligation: &Obligation, limit: Duration) -> Outcome {
        self.recall(obligation).unwrap_or_else(|| self.prover.refute(obligation, limit))
    }

    fn explore(&mut self, theory: &Arc<Theory>, formula: &Term, wanted: &[Term], limit: Duration) -> Exploration {
        self.prover.explore(theory, formula, wanted, limit)
    }

    fn solve_horn(&mut self, problem: &HornProblem, limit: Duration) -> Option<Vec<Definition>> {
        self.prover.solve_horn(problem, limit)
    }

    fn find_model(&mut self, theory: &Arc<Theory>, thoroughness: Thoroughness, limit: Duration) -> Consistency {
        self.prover.find_model(theory, thoroughness, limit)
    }
}
