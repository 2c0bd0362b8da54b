//! The questions that an engine may put to the first-order prover.

use std::sync::Arc;
use std::time::Duration;

use super::Sketch;
use crate::budget::Budget;
use crate::claim::{Reason, Thoroughness};
use crate::collections::IndexMap;
use crate::kernel::{Exploration, Finding, Outcome, Theorem, Witness};
use crate::logic::{Definition, Obligation, Sort, Symbol, TableLiteral, Term, Theory, Var};

/// Which of the two ways to settle a claim about a transition system may be used. Tests compare them.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Method {
    #[default]
    Any,
    Explicit,
    Symbolic,
}

/// Each call returns by about its `limit`, and by the end of the judge's budget.
pub(crate) trait Judge {
    /// The user's limit for one obligation, or for the whole search of a claim that does not consist of obligations.
    fn time_limit(&self) -> Duration;

    fn method(&self) -> Method {
        Method::Any
    }

    /// The budget of the work at hand. An engine's own loops ask it, or a child of it.
    fn budget(&self) -> Budget;

    /// Only for narrowing the budget to a child, and for undoing that.
    fn set_budget(&mut self, budget: Budget);

    /// Tries everything to prove or refute the obligation.
    fn settle(&mut self, obligation: &Obligation, limit: Duration) -> Outcome;

    /// Looks only for a proof, and gives up early where none is in sight.
    fn prove(&mut self, obligation: &Obligation, limit: Duration) -> Outcome;

    /// Looks only for a checked counterexample. It may still come across a proof.
    fn refute(&mut self, obligation: &Obligation, limit: Duration) -> Outcome;

    /// Has the kernel check a counterexample that an engine has found by itself.
    fn confirm(&mut self, obligation: &Obligation, guess: &Guess, limit: Duration) -> Outcome;

    /// A counterexample in every model, if the equations alone give values to the terms and break the goal at those.
    fn compute(&mut self, obligation: &Obligation, terms: &[Term], limit: Duration) -> Option<Witness>;

    /// As much of a proof as a brief search finds, along the obligation's hints.
    fn sketch(&mut self, obligation: &Obligation, limit: Duration) -> Option<Sketch>;

    /// Asks whether the formula is true for some values of its free variables in some model, and
    /// for the values of `wanted` there. This is the cheap question for the inner loop of a search:
    /// the theory stays loaded between calls, and no induction is tried.
    fn explore(&mut self, theory: &Arc<Theory>, formula: &Term, wanted: &[Term], limit: Duration) -> Exploration;

    /// Guesses definitions of the unknown predicates that make the clauses true. The guess is
    /// unchecked: put it through ordinary obligations.
    fn solve_horn(&mut self, problem: &HornProblem, limit: Duration) -> Option<Vec<Definition>>;

    /// Looks for a checked model of the theory, or for a minimal set of its axioms that clash.
    fn find_model(&mut self, theory: &Arc<Theory>, thoroughness: Thoroughness, limit: Duration) -> Consistency;

    /// Settles an obligation within the user's limit, and keeps it with its outcome for the report.
    fn examine(&mut self, obligation: Arc<Obligation>) -> Finding {
        let outcome = self.settle(&obligation, self.time_limit());
        Finding { obligation, outcome }
    }
}

/// A structure and values, spelt with numbers, constructors, elements and literals. What is left out may be anything.
#[derive(Clone)]
pub(crate) struct Guess {
    /// The number of elements of each loose sort.
    pub sizes: IndexMap<Sort, usize>,
    /// The values of symbols where the theory's equations give none.
    pub symbols: Vec<(Symbol, TableLiteral)>,
    /// For the variables of the goal's leading universal quantifiers.
    pub values: Vec<(Var, Term)>,
}

/// Closed formulas `forall xs . body => head`, whose unknowns occur as conjuncts of the body or as the head.
pub(crate) struct HornProblem {
    /// The data. The unknowns are not in its signature.
    pub theory: Arc<Theory>,
    pub unknowns: Vec<Symbol>,
    pub clauses: Vec<Term>,
}

#[derive(Clone, Debug)]
pub(crate) enum Consistency {
    /// A countermodel to `false`.
    Model(Witness),
    /// A proof of `false`.
    Clash(Theorem),
    Unknown(Reason),
}

impl From<Outcome> for Consistency {
    /// The outcome for the goal `false`.
    fn from(outcome: Outcome) -> Self {
        match outcome {
            Outcome::Refuted(witness) => Self::Model(witness),
            Outcome::Proved(theorem) => Self::Clash(theorem),
            Outcome::Open(reason) => Self::Unknown(reason),
        }
    }
}
