//! The steps and faults of a position, for each kind of claim. Proofs and counterexamples share them.

use super::hint::Guide;
use super::normal::{Closure, Family, Normaliser};
use super::oracle::Oracle;
use super::position::{Expansion, Fault, FaultKind, Position, Step, StepKind};
use super::{Limit, MOST_OPERATORS};
use crate::csp::assertion::{Model, Property};
use crate::csp::semantics::{Label, Move, Semantics, State};
use crate::logic::{Rewriter, Solution, Term, Var};

/// One step is split into at most this many cases of definedness.
const MOST_DEFINEDNESS_CASES: usize = 32;

/// Where the silent steps of a specification are not known in full, a proof must assume that it
/// does no more than is known, and a counterexample that it might do anything.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Purpose {
    Proof,
    Counterexample,
}

pub(super) struct Game<'a> {
    pub semantics: &'a Semantics<'a>,
    pub property: &'a Property,
    pub normaliser: Normaliser<'a>,
    purpose: Purpose,
    pub tactics: Tactics<'a>,
}

/// Ways to make a proof easier. Those that drop states of the specification are not for counterexamples.
#[derive(Clone, Copy, Default)]
pub(super) struct Tactics<'a> {
    /// The specification keeps only the states that these hints choose.
    pub guide: Option<&'a Guide>,
    /// It keeps only the states whose data are most like the implementation's.
    pub imitates: bool,
    /// A step is split on whether what it stores is defined, and on its value if that has few.
    pub splits: bool,
}

/// An expansion under way.
pub(super) struct Round<'r, 'o> {
    pub position: &'r Position,
    /// What holds at the position, with `premise`.
    pub known: Term,
    /// The condition under which the position has any steps or faults.
    premise: Term,
    pub oracle: &'r mut Oracle<'o>,
    expansion: Expansion,
}

impl<'a> Game<'a> {
    pub(super) fn for_proof(semantics: &'a Semantics<'a>, property: &'a Property, tactics: Tactics<'a>) -> Self {
        Self { semantics, property, normaliser: Normaliser::new(semantics), purpose: Purpose::Proof, tactics }
    }

    pub(super) fn for_counterexample(semantics: &'a Semantics<'a>, property: &'a Property) -> Self {
        Self { purpose: Purpose::Counterexample, ..Self::for_proof(semantics, property, Tactics::default()) }
    }

    pub(super) fn rewriter(&self) -> &'a Rewriter {
        self.semantics.rewriter
    }

    /// The steps into the first positions. The claim's variables are their choices.
    pub(super) fn opening(&mut self, oracle: &mut Oracle) -> Expansion {
        let start = |process| self.semantics.start(process, &Default::default());
        let implementation = start(self.property.subject());
        let other = match self.property {
            Property::Refines { specification, .. } => Some(start(specification)),
            Property::Deterministic(..) => Some(implementation.clone()),
            _ => None,
        };
        let position =
            Position { implementation, specification: other.into_iter().map(Family::from).collect(), relation: None };
        let mut round = self.round(&position, &Term::truth(true), Term::truth(true), oracle);
        let step = Step {
            choices: position.free_vars(),
            guard: Term::truth(true),
            kind: StepKind::Idle,
            target: position.clone(),
        };
        self.add_step(&mut round, step);
        round.expansion
    }

    /// The steps and faults of a position at which `known` holds.
    pub(super) fn expand(
        &mut self,
        position: &Position,
        known: &Term,
        oracle: &mut Oracle,
    ) -> Result<Expansion, Limit> {
        if position.implementation.size() > MOST_OPERATORS {
            return Err(Limit::Operators);
        }
        let is_refinement = matches!(self.property, Property::Refines { .. });
        if is_refinement && position.specification.contains(&position.implementation.clone().into()) {
            return Ok(Expansion::default());
        }
        let closure = is_refinement.then(|| self.normaliser.closure(&position.specification));
        let related =
            self.tactics.guide.zip(position.relation.as_ref()).map(|(guide, relation)| guide.formula(relation));
        let premise = Term::and(
            related.into_iter().chain(closure.iter().map(|closure| self.excuse(position, closure).negated())),
        );
        let mut round = self.round(position, known, premise, oracle);
        if !round.oracle.allows(known, &round.premise) {
            return Ok(round.expansion);
        }
        let moves = self.semantics.moves(&position.implementation);
        for step in moves.iter().filter(|step| step.label == Label::Silent) {
            self.follow(&mut round, step, position.specification.clone());
        }
        match (self.property, closure) {
            (_, Some(closure)) => self.refinement(&mut round, &moves, &closure)?,
            (Property::Deterministic(..), _) => self.determinism(&mut round, &moves),
            (property, _) => {
                moves
                    .iter()
                    .filter(|step| step.event().is_some())
                    .for_each(|step| self.follow(&mut round, step, Vec::new()));
                if matches!(property, Property::DeadlockFree(..)) {
                    self.add_fault(&mut round, self.has_none(&moves, |_| true), FaultKind::Deadlock);
                }
            }
        }
        Ok(round.expansion)
    }

    /// The condition under which nothing that the implementation does from here on is a fault.
    pub(super) fn excuse(&self, position: &Position, closure: &Closure) -> Term {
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

    fn round<'r, 'o>(
        &self,
        position: &'r Position,
        known: &Term,
        premise: Term,
        oracle: &'r mut Oracle<'o>,
    ) -> Round<'r, 'o> {
        let premise = self.rewriter().assume(known).simplify(&premise);
        let known = Term::and([known.clone(), premise.clone()]);
        Round { position, known, premise, oracle, expansion: Expansion::default() }
    }

    /// The guard in the light of what is known, unless it cannot hold.
    pub(super) fn possible(&self, round: &mut Round, guard: &Term) -> Option<Term> {
        let guard = if guard.as_truth().is_some() {
            guard.clone()
        } else {
            self.rewriter().assume(&round.known).simplify(guard)
        };
        round.oracle.allows(&round.known, &guard).then_some(guard)
    }

    pub(super) fn add_fault(&self, round: &mut Round, condition: Term, kind: FaultKind) {
        if let Some(condition) = self.possible(round, &condition) {
            round.expansion.faults.push(Fault { condition: Term::and([round.premise.clone(), condition]), kind });
        }
    }

    /// Adds the step of a silent or visible move of the implementation.
    pub(super) fn follow(&mut self, round: &mut Round, step: &Move, specification: Vec<Family>) {
        let Some(guard) = self.possible(round, &step.guard) else { return };
        let kind = step.event().cloned().map_or(StepKind::Silent, StepKind::Event);
        let target = round.moved(&step.target, specification);
        self.add_step(round, Step { choices: step.choices.clone(), guard, kind, target });
    }

    /// Adds a step. Where hints apply to its target, it goes on to the first pair of states that meets one.
    pub(super) fn add_step(&mut self, round: &mut Round, step: Step) {
        let rewriter = self.rewriter();
        let options = self
            .tactics
            .guide
            .map(|guide| guide.options(&step.target, &mut self.normaliser, rewriter))
            .unwrap_or_default();
        if options.is_empty() {
            return self.add_plain_step(round, step);
        }
        let mut unmet = step.guard.clone();
        for option in options {
            if let Some(guard) = self.possible(round, &Term::and([unmet.clone(), option.guard.clone()])) {
                let choices = [&step.choices[..], &option.choices].concat();
                self.add_plain_step(round, Step { choices, guard, kind: step.kind.clone(), target: option.target });
            }
            unmet = Term::and([unmet, rewriter.exists(&option.choices, &option.guard).negated()]);
        }
        self.add_fault(round, unmet, FaultKind::Hint);
    }

    /// Adds a step, with all that its guard says of its target put into the target.
    fn add_plain_step(&self, round: &mut Round, step: Step) {
        let rewriter = self.rewriter();
        let solution = rewriter.solve(step.choices, &step.guard);
        let cases = if self.tactics.splits { rewriter.split(solution, &step.target.terms()) } else { vec![solution] };
        for Solution { choices, guard, values } in cases.into_iter().filter(|case| case.guard.as_truth() != Some(false))
        {
            let kind = match &step.kind {
                StepKind::Event(event) => StepKind::Event(event.with_value(rewriter.substitute(&event.value, &values))),
                other => other.clone(),
            };
            let target = match values.is_empty() {
                true => step.target.clone(),
                false => step.target.map_terms(&mut |_, _, term| rewriter.substitute(term, &values)),
            };
            let step =
                Step { choices, guard: Term::and([round.premise.clone(), guard]), kind, target }.settled(rewriter);
            let steps = if self.tactics.splits { self.by_definedness(round, step) } else { vec![step] };
            round.expansion.steps.extend(steps);
        }
    }

    /// The step in cases whose targets hold only data that are plainly defined or plainly undefined.
    fn by_definedness(&self, round: &mut Round, step: Step) -> Vec<Step> {
        let rewriter = self.rewriter();
        let (mut pending, mut cases) = (vec![step], Vec::new());
        while let Some(step) = pending.pop() {
            let free = step.target.free_vars();
            let is_doubtful = |term: &Term| {
                rewriter.simplify(&term.clone().defined()).as_truth().is_none()
                    && term.free_vars().iter().all(|var| free.contains(var))
            };
            let has_room = pending.len() + cases.len() < MOST_DEFINEDNESS_CASES;
            let Some(term) = step.target.terms().into_iter().find(is_doubtful).filter(|_| has_room) else {
                cases.push(step);
                continue;
            };
            let (known, named) =
                (Term::and([round.known.clone(), step.guard.clone()]), Var::fresh("value", term.sort().clone()));
            for is_defined in [false, true] {
                let condition = rewriter.simplify(&term.clone().defined().with_polarity(is_defined));
                if !round.oracle.allows(&known, &rewriter.assume(&known).simplify(&condition)) {
                    continue;
                }
                let mut case = Step { guard: Term::and([step.guard.clone(), condition.clone()]), ..step.clone() };
                let mut value = if is_defined {
                    rewriter.assume(&condition).simplify(&term)
                } else {
                    Term::undefined(term.sort().clone())
                };
                if is_defined && !rewriter.is_defined(&value) {
                    case.choices.push(named.clone());
                    case.guard = Term::and([case.guard, named.term().equals(value)]);
                    value = named.term();
                }
                case.target =
                    case.target.map_terms(&mut |_, _, own| if *own == term { value.clone() } else { own.clone() });
                pending.push(case.settled(rewriter));
            }
        }
        cases
    }
}

impl Round<'_, '_> {
    pub(super) fn moved(&self, implementation: &State, specification: Vec<Family>) -> Position {
        Position { implementation: implementation.clone(), specification, relation: self.position.relation.clone() }
    }
}
