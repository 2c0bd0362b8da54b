//! The states, steps and faults of the product.

use std::hash::{Hash, Hasher};

use itertools::Itertools;

use super::normal::Family;
use crate::csp::alphabet::Event;
use crate::csp::semantics::{Act, Label, Move, State};
use crate::logic::{Rewriter, Term, Var};
use crate::transition::{self};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Position {
    pub implementation: State,
    /// For a refinement, states of the specification after the same trace, from which silent steps
    /// reach the others. For determinism, the state of a second run on that trace.
    pub specification: Vec<Family>,
    /// The last hints that the components have met on the way here.
    pub relations: Vec<Relation>,
    pub arrival: Arrival,
}

/// What the sequential parts did in the step to a position of a counterexample. It tells no positions apart.
#[derive(Clone, Debug, Default)]
pub(crate) struct Arrival(pub Vec<Act>);

impl PartialEq for Arrival {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Eq for Arrival {}

impl Hash for Arrival {
    fn hash<H: Hasher>(&self, _: &mut H) {}
}

/// A hint's formula holds of these values of its variables.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Relation {
    pub hint: usize,
    /// The sequential parts of the implementation that it was about, by their positions.
    pub parts: Vec<usize>,
    pub values: Vec<Term>,
}

pub(super) type Step = transition::Step<Position, StepKind>;
pub(super) type Expansion = transition::Expansion<Position, StepKind, Symptom>;

#[derive(Clone, PartialEq, Eq)]
pub(crate) enum StepKind {
    /// The implementation moves unseen.
    Silent,
    Event(Event),
    /// The implementation stays where it is.
    Idle,
}

#[derive(Clone)]
pub(crate) enum Symptom {
    /// The specification cannot follow the event or termination of this move.
    Trace(Move),
    /// The implementation is stable with only these moves, and the specification never offers so little.
    Refusal(Vec<Move>),
    Deadlock,
    /// With the moves that lead back to the position, if they are known.
    Divergence(Vec<Move>),
    /// This event or termination can be both done and refused.
    Ambiguity(Label),
    /// No hint holds where one applies, which is a fault of the proof and not of the claim.
    Hint,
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
    pub(crate) fn map_terms(&self, f: &mut impl FnMut(&str, &[Var], &Term) -> Term) -> Self {
        let state = self.state.map_values(&mut |var, value| f(var.text(), &self.bound, value));
        let constraint = Term::and(self.constraint.conjuncts().iter().map(|part| f("chosen", &self.bound, part)));
        Self { bound: self.bound.clone(), constraint, state }
    }
}

impl Position {
    /// As [`Family::map_terms`], with the specification first.
    pub(crate) fn map_terms(&self, f: &mut impl FnMut(&str, &[Var], &Term) -> Term) -> Self {
        let specification = self.specification.iter().map(|family| family.map_terms(f)).collect();
        let implementation = self.implementation.map_values(&mut |var, value| f(var.text(), &[], value));
        let relations = self.relations.iter().map(|relation| Relation {
            values: relation.values.iter().map(|value| f("earlier", &[], value)).collect(),
            ..relation.clone()
        });
        Self { implementation, specification, relations: relations.collect(), arrival: Arrival::default() }
    }

    /// The condition that this one, with `at` applied to its data, is the other, if they have the same control.
    pub(crate) fn coincides_with(&self, other: &Self, at: &impl Fn(&Term) -> Term) -> Option<Term> {
        let states = |a: &State, b: &State| a.has_control_of(b).then(|| same(a.values().map(at), b.values()));
        let mut parts = vec![states(&self.implementation, &other.implementation)?];
        (self.specification.len() == other.specification.len()).then_some(())?;
        for (a, b) in self.specification.iter().zip(&other.specification) {
            let alike = Term::and([
                states(&a.state, &b.state)?,
                same([Term::and(a.constraint.conjuncts().iter().map(at))], [&b.constraint]),
            ]);
            parts.push((a.bound == b.bound).then(|| Term::forall(a.bound.clone(), alike))?);
        }
        self.relations.iter().map(|own| own.hint).eq(other.relations.iter().map(|own| own.hint)).then_some(())?;
        parts
            .extend(self.relations.iter().zip(&other.relations).map(|(a, b)| same(a.values.iter().map(at), &b.values)));
        Some(Term::and(parts))
    }

    pub(crate) fn terms(&self) -> Vec<Term> {
        let families = self.specification.iter().flat_map(|family| family.state.values().chain([&family.constraint]));
        let related = self.relations.iter().flat_map(|relation| &relation.values);
        self.implementation.values().chain(families).chain(related).cloned().collect()
    }

    pub(crate) fn free_vars(&self) -> Vec<Var> {
        let of_family = |family: &Family| {
            let terms = family.state.values().chain([&family.constraint]);
            terms.flat_map(Term::free_vars).filter(|var| !family.bound.contains(var)).collect_vec()
        };
        let related = self.relations.iter().flat_map(|relation| &relation.values).flat_map(Term::free_vars);
        let own = self.implementation.values().flat_map(Term::free_vars);
        own.chain(self.specification.iter().flat_map(of_family)).chain(related).unique().collect()
    }
}

fn same<'t>(left: impl IntoIterator<Item = Term>, right: impl IntoIterator<Item = &'t Term>) -> Term {
    Term::and(left.into_iter().zip(right).filter(|(a, b)| a != *b).map(|(a, b)| a.equals(b.clone())))
}
