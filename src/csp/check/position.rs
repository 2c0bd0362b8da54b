//! The product of an implementation with what it is held against: its states, steps and faults.

use itertools::Itertools;

use super::normal::Family;
use crate::csp::alphabet::Event;
use crate::csp::semantics::{Label, Move, State};
use crate::logic::{Rewriter, Term, Var};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Position {
    pub implementation: State,
    /// For a refinement, states of the specification after the same trace, from which silent steps
    /// reach the others. For determinism, the state of a second run on that trace.
    pub specification: Vec<Family>,
    /// The last hint that was met on the way here.
    pub relation: Option<Relation>,
}

/// A hint's formula holds of these values of its variables.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Relation {
    pub hint: usize,
    pub values: Vec<Term>,
}

#[derive(Clone)]
pub(super) struct Step {
    pub choices: Vec<Var>,
    pub guard: Term,
    pub kind: StepKind,
    pub target: Position,
}

#[derive(Clone, PartialEq, Eq)]
pub(super) enum StepKind {
    /// The implementation moves unseen.
    Silent,
    Event(Event),
    /// The implementation stays where it is.
    Idle,
}

/// The claim fails at a position where, for some values of the other variables, the condition holds.
#[derive(Clone)]
pub(super) struct Fault {
    pub condition: Term,
    pub kind: FaultKind,
}

#[derive(Clone)]
pub(super) enum FaultKind {
    /// The specification cannot follow this event or termination.
    Trace(Label),
    /// The implementation is stable with only these moves, and the specification never offers so little.
    Refusal(Vec<Move>),
    Deadlock,
    Divergence,
    /// This event or termination can be both done and refused.
    Ambiguity(Label),
    /// No hint holds where one applies, which is a fault of the proof and not of the claim.
    Hint,
}

#[derive(Default)]
pub(super) struct Expansion {
    pub steps: Vec<Step>,
    pub faults: Vec<Fault>,
}

impl Step {
    /// The step with its target rewritten in the light of its guard.
    pub(super) fn settled(self, rewriter: &Rewriter) -> Self {
        let mut assumption = rewriter.assume(&self.guard);
        let mut target = match self.guard.as_truth() {
            Some(_) => self.target,
            None => self.target.map_terms(&mut |_, _, term| assumption.simplify(term)),
        };
        target.specification = target.specification.into_iter().unique().collect();
        Self { target, ..self }
    }
}

impl Family {
    /// `f` sees each term with a name for it and with the variables that are bound in it.
    pub(super) fn map_terms(&self, f: &mut impl FnMut(&str, &[Var], &Term) -> Term) -> Self {
        let state = self.state.map_values(&mut |var, value| f(var.text(), &self.bound, value));
        let constraint = Term::and(self.constraint.conjuncts().iter().map(|part| f("chosen", &self.bound, part)));
        Self { bound: self.bound.clone(), constraint, state }
    }
}

impl Position {
    /// As [`Family::map_terms`], with the specification first.
    pub(super) fn map_terms(&self, f: &mut impl FnMut(&str, &[Var], &Term) -> Term) -> Self {
        let specification = self.specification.iter().map(|family| family.map_terms(f)).collect();
        let implementation = self.implementation.map_values(&mut |var, value| f(var.text(), &[], value));
        let relation = self.relation.as_ref().map(|relation| Relation {
            hint: relation.hint,
            values: relation.values.iter().map(|value| f("earlier", &[], value)).collect(),
        });
        Self { implementation, specification, relation }
    }

    pub(super) fn terms(&self) -> Vec<Term> {
        let families = self.specification.iter().flat_map(|family| family.state.values().chain([&family.constraint]));
        let related = self.relation.iter().flat_map(|relation| &relation.values);
        self.implementation.values().chain(families).chain(related).cloned().collect()
    }

    pub(super) fn free_vars(&self) -> Vec<Var> {
        let is_free = |var: &Var| !self.specification.iter().any(|family| family.bound.contains(var));
        self.terms().iter().flat_map(Term::free_vars).filter(is_free).unique().collect()
    }
}

impl std::fmt::Display for Position {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        if !self.specification.is_empty() {
            write!(f, "{} ~ ", self.specification.iter().map(|family| &family.state).format(" or "))?;
        }
        self.implementation.fmt(f)
    }
}
