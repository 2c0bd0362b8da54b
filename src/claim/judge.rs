//! The questions that a method may put to a prover.

use std::sync::Arc;
use std::time::Duration;

use super::{Finding, Outcome, Proof, Reason};
use crate::logic::{Definition, Model, Obligation, Symbol, Term, Theory};

/// A prover, as a notation sees it. Each call returns by about its `limit`.
pub(crate) trait Judge {
    /// The user's limit for one obligation. A method should hold a search to about this much too.
    fn time_limit(&self) -> Duration;

    /// Tries everything to prove or refute the obligation.
    fn settle(&mut self, obligation: &Obligation, limit: Duration) -> Outcome;

    /// Looks only for a proof, and gives up early where none is in sight.
    fn prove(&mut self, obligation: &Obligation, limit: Duration) -> Outcome;

    /// Looks only for a checked counterexample. It may still come across a proof.
    fn refute(&mut self, obligation: &Obligation, limit: Duration) -> Outcome;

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

#[derive(Clone, Debug)]
pub(crate) enum Exploration {
    /// It is proved that the formula is false for all values in every model.
    Impossible,
    /// Values, one for each wanted term, that the solver could not rule out. They are unchecked,
    /// and may break quantified axioms or quantified parts of the formula. They refute nothing.
    Candidate(Vec<Term>),
    Unknown(Reason),
}

/// Closed formulas `forall xs . body => head`, whose unknowns occur as conjuncts of the body or as the head.
pub(crate) struct HornProblem {
    /// The data. The unknowns are not in its signature.
    pub theory: Arc<Theory>,
    pub unknowns: Vec<Symbol>,
    pub clauses: Vec<Term>,
}

/// How hard to look for a model or a clash.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Thoroughness {
    /// A small, fixed amount of work, and only for a clash.
    BriefClash,
    /// The same, for a model too.
    Brief,
    /// Every method, until the time is up.
    Full,
}

#[derive(Clone, Debug)]
pub(crate) enum Consistency {
    /// The theory has this model; its other symbols are defined by terminating equations.
    Model(Model),
    /// The proof's facts have no model.
    Clash(Proof),
    Unknown(Reason),
}
