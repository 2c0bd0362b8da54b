//! The transition system of a check: the product of the implementation with the normalised specification.
//!
//! The check holds if no fault is reachable and, where divergence counts, silent steps come to an end.

mod comparison;
mod divergence;
mod hint;
mod normal;
mod position;
mod round;

use std::sync::Arc;

use self::hint::Guide;
pub(crate) use self::normal::Family;
use self::normal::{Closure, Normaliser};
use self::position::{Expansion, Step};
pub(crate) use self::position::{Position, StepKind, Symptom};
use super::assertion::{Model, Property};
use super::semantics::{Label, Semantics, State};
use super::setting::{Check, Interpretation};
use crate::collections::IndexMap;
use crate::logic::{Rewriter, Term, Theory, Var};
use crate::transition::{Cutoff, Pruner, Space};

/// A state of the implementation has at most this many operators and sequential parts.
const MOST_PARTS: usize = 400;

/// Where the silent steps of a specification are not known in full, a proof must assume that it
/// does no more than is known, and a counterexample that it might do anything.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Purpose {
    Proof,
    Counterexample,
}

pub(crate) struct Product<'a> {
    interpretation: &'a Interpretation<'a>,
    semantics: &'a Semantics<'a>,
    property: &'a Property,
    normaliser: Normaliser<'a>,
    purpose: Purpose,
    tactics: Tactics,
    guide: Option<Guide>,
}

/// Ways to make a proof easier. A specification with fewer states is only harder to refine, so they can only lose one.
#[derive(Clone, Copy, Default)]
pub(crate) struct Tactics {
    /// The specification keeps only the states that the user's hints choose.
    pub follows_hints: bool,
    /// Of the families that follow an event, it keeps those that this picks for the implementation's new state.
    pub picks: Option<Picker>,
    /// A step is split on whether what it stores is defined, and on its value if that has few.
    pub splits: bool,
    /// The solver is not asked whether a silent step can happen.
    pub is_lazy: bool,
}

type Picker = fn(&IndexMap<Family, Term>, &State, &Rewriter) -> Vec<Answer>;

/// A family by its position, or its one state with these values for the bound variables.
pub(crate) struct Answer {
    pub family: usize,
    pub values: Option<Vec<Term>>,
}

impl Space for Product<'_> {
    type State = Position;
    type Label = StepKind;
    type Symptom = Symptom;

    fn theory(&self) -> &Arc<Theory> {
        self.rewriter().theory()
    }

    fn opening(&mut self, pruner: &mut dyn Pruner) -> Result<Expansion, Cutoff> {
        self.semantics.within(pruner.budget().clone(), || self.first_steps(pruner))
    }

    fn expand(
        &mut self,
        position: &Position,
        known: &Term,
        arrival: Option<&StepKind>,
        pruner: &mut dyn Pruner,
    ) -> Result<Expansion, Cutoff> {
        if position.implementation.size() > MOST_PARTS {
            return Err(Cutoff::Parts(MOST_PARTS));
        }
        // What is known of a variable that families bind would be taken to hold of theirs.
        let is_free = |part: &&Term| !part.free_vars().iter().any(|var| self.binds(var));
        let known = &Term::and(known.conjuncts().iter().filter(is_free).cloned());
        self.semantics.within(pruner.budget().clone(), || {
            let mut expansion = self.steps_and_faults(position, known, pruner);
            // A proof rules out divergence by a ranking. After a silent step, it has been looked for already.
            let seeks_divergence = self.purpose == Purpose::Counterexample && arrival != Some(&StepKind::Silent);
            if seeks_divergence && self.counts_divergence() {
                self.add_divergence(&mut expansion, position, known, pruner);
            }
            expansion
        })
    }
}

impl<'a> Product<'a> {
    pub(crate) fn for_proof(interpretation: &'a Interpretation<'a>, tactics: Tactics) -> Self {
        let (semantics, property) = (&interpretation.semantics, &interpretation.check.property);
        let normaliser = Normaliser::new(semantics);
        Self { interpretation, semantics, property, normaliser, purpose: Purpose::Proof, tactics, guide: None }
    }

    pub(crate) fn for_counterexample(interpretation: &'a Interpretation<'a>) -> Self {
        let tactics = Tactics { is_lazy: true, ..Tactics::default() };
        Self { purpose: Purpose::Counterexample, ..Self::for_proof(interpretation, tactics) }
    }

    pub(crate) fn interpretation(&self) -> &'a Interpretation<'a> {
        self.interpretation
    }

    pub(crate) fn check(&self) -> &'a Arc<Check> {
        self.interpretation.check
    }

    /// Whether every fault of the check is one of this system.
    pub(crate) fn can_prove(&self) -> bool {
        self.purpose == Purpose::Proof && self.interpretation.is_general
    }

    /// Whether every fault of this system is one of the check.
    pub(crate) fn can_refute(&self) -> bool {
        self.purpose == Purpose::Counterexample
    }

    pub(crate) fn counts_divergence(&self) -> bool {
        self.property.model() == Model::FailuresDivergences
    }

    /// Whether it is one of the variables that families bind.
    pub(crate) fn binds(&self, var: &Var) -> bool {
        self.normaliser.binds(var)
    }

    pub(crate) fn rewriter(&self) -> &'a Rewriter {
        self.semantics.rewriter
    }

    /// What the hints say of the data at a position. Nothing shows that it is true.
    pub(crate) fn suggestions(&mut self, position: &Position) -> Vec<Term> {
        self.read_hints();
        let (rewriter, Some(guide)) = (self.rewriter(), &self.guide) else { return Vec::new() };
        let subjects = guide.subjects(&position.implementation);
        let options = subjects.iter().flat_map(|own| guide.options(position, own, &mut self.normaliser, rewriter));
        options.filter(|option| option.choices.is_empty()).map(|option| option.guard).collect()
    }

    /// What the hints that were met on the way to the position say there.
    pub(crate) fn related(&mut self, position: &Position) -> Term {
        self.read_hints();
        Term::and(self.guide.iter().flat_map(|guide| position.relations.iter().map(|each| guide.formula(each))))
    }

    fn read_hints(&mut self) {
        if self.tactics.follows_hints && self.guide.is_none() {
            self.guide = Some(Guide::new(&self.check().hints, self.semantics));
        }
    }

    /// The claim's variables are their choices.
    fn first_steps(&mut self, pruner: &mut dyn Pruner) -> Expansion {
        self.read_hints();
        let start = |process| self.semantics.start(process, &Default::default());
        let implementation = start(self.property.subject());
        let other = match self.property {
            Property::Refines { specification, .. } => Some(start(specification)),
            Property::Deterministic(..) => Some(implementation.clone()),
            _ => None,
        };
        let position = Position {
            implementation,
            specification: other.into_iter().map(Family::from).collect(),
            relations: Vec::new(),
            arrival: Default::default(),
        };
        let mut round = self.round(&position, &Term::truth(true), Term::truth(true), pruner);
        let step = Step {
            choices: position.free_vars(),
            guard: Term::truth(true),
            label: StepKind::Idle,
            target: position.clone(),
        };
        self.add_step(&mut round, step);
        round.expansion
    }

    pub(super) fn steps_and_faults(&mut self, position: &Position, known: &Term, pruner: &mut dyn Pruner) -> Expansion {
        let is_refinement = matches!(self.property, Property::Refines { .. });
        if is_refinement && position.specification.contains(&position.implementation.clone().into()) {
            return Expansion::default();
        }
        let closure = is_refinement.then(|| self.normaliser.closure(&position.specification));
        let related = self.guide.iter().flat_map(|guide| position.relations.iter().map(|each| guide.formula(each)));
        let premise = Term::and(related.chain(closure.iter().map(|closure| self.excuse(position, closure).negated())));
        let mut round = self.round(position, known, premise, pruner);
        // A relation was met on the way here, so it is seldom false, and slow to be shown true.
        if position.relations.is_empty() && !round.pruner.allows(known, &round.premise) {
            return round.expansion;
        }
        let moves = self.semantics.moves(&position.implementation);
        for step in moves.iter().filter(|step| step.label == Label::Silent) {
            self.follow(&mut round, step, position.specification.clone());
        }
        match (self.property, closure) {
            (_, Some(closure)) => self.refinement(&mut round, &moves, &closure),
            (Property::Deterministic(..), _) => self.determinism(&mut round, &moves),
            (property, _) => {
                moves
                    .iter()
                    .filter(|step| step.event().is_some())
                    .for_each(|step| self.follow(&mut round, step, Vec::new()));
                if matches!(property, Property::DeadlockFree(..)) {
                    self.add_fault(&mut round, self.has_none(&moves, |_| true), Symptom::Deadlock);
                }
            }
        }
        round.expansion
    }

    /// The condition under which nothing that the implementation does from here on is a fault.
    fn excuse(&self, position: &Position, closure: &Closure) -> Term {
        let itself = Family::from(position.implementation.clone());
        let is_itself =
            closure.members.iter().find(|member| member.family == itself).map(|member| member.reached.clone());
        let diverges = match self.purpose {
            _ if self.property.model() != Model::FailuresDivergences => None,
            Purpose::Proof => Some(closure.diverges.clone()),
            Purpose::Counterexample => Some(closure.may_diverge.clone()),
        };
        let is_cut = (self.purpose == Purpose::Counterexample).then(|| closure.is_cut.clone());
        Term::or([is_itself, diverges, is_cut].into_iter().flatten())
    }
}
