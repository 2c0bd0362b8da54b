//! The moves of a state.

use std::cell::{Cell, RefCell};
use std::sync::Arc;

use itertools::Itertools;

use super::{Crowd, Shape, State};
use crate::budget::Budget;
use crate::collections::HashMap;
use crate::csp::alphabet::{Event, field_vars};
use crate::csp::assertion::Model;
use crate::csp::binder::{Binder, Pattern, assignment};
use crate::csp::event_set::EventSet;
use crate::csp::process::{Equations, Form, Process, Profile};
use crate::logic::{Rewriter, Signature, Substitution, Term, Var};
use crate::transition::Cutoff;

/// A state has at most this many moves.
pub(super) const MOST_MOVES: usize = 10_000;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Label {
    Silent,
    Termination,
    Event(Event),
}

/// For all values of the choices that meet the guard, a step to the target. The choices are fresh.
#[derive(Clone, Debug)]
pub(crate) struct Move {
    pub choices: Vec<Var>,
    pub guard: Term,
    pub label: Label,
    pub target: State,
    /// What its sequential parts do. The explicit search builds its rules from this.
    pub acts: Vec<Act>,
}

/// What one sequential part does in a move, before any hiding or renaming.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Act {
    /// Its position among the sequential parts of the source, from the left.
    pub part: usize,
    /// Where that part is a crowd, the indices of the component.
    pub indices: Vec<Term>,
    pub label: Label,
}

impl Label {
    pub(crate) fn map_fields(&self, f: impl FnMut(&Term) -> Term) -> Self {
        if let Self::Event(event) = self { Self::Event(event.map_fields(f)) } else { self.clone() }
    }
}

impl Act {
    /// Its indices count as fields.
    pub(crate) fn map_fields(&self, mut f: impl FnMut(&Term) -> Term) -> Self {
        Self { part: self.part, indices: self.indices.iter().map(&mut f).collect(), label: self.label.map_fields(f) }
    }
}

impl Move {
    /// The move of one sequential part.
    pub(crate) fn plain(label: Label, target: State) -> Self {
        let acts = vec![Act { part: 0, indices: Vec::new(), label: label.clone() }];
        Self { choices: Vec::new(), guard: Term::truth(true), label, target, acts }
    }

    pub(crate) fn event(&self) -> Option<&Event> {
        if let Label::Event(event) = &self.label { Some(event) } else { None }
    }

    /// The move of an operator that stays in place until its operand terminates.
    pub(super) fn inside(self, operator: impl FnOnce(State) -> Shape) -> Self {
        if self.label == Label::Termination { self } else { Self { target: operator(self.target).into(), ..self } }
    }

    /// The move of a right operand, beside this left one.
    pub(super) fn beside(mut self, left: &State) -> Self {
        self.acts.iter_mut().for_each(|act| act.part += left.width());
        self
    }
}

/// Equations for all the names in use, with guarded recursion, over the data of a rewriter.
pub(crate) struct Semantics<'a> {
    pub rewriter: &'a Rewriter,
    /// The order of sorts by which events are compared.
    pub order: &'a Signature,
    pub(in crate::csp) equations: Equations,
    /// The moves need to be right only as far as this model sees.
    pub(super) model: Model,
    /// Each name at its own parameters.
    pub(super) heads: HashMap<Profile, Process>,
    /// The replicated interleavings that have been tried as crowds.
    pub(super) crowds: RefCell<HashMap<Process, Option<Arc<Crowd>>>>,
    /// Whether a crowd also counts its components at each control.
    pub(super) counts: bool,
    budget: RefCell<Option<Budget>>,
    /// Once it is set, moves are left out.
    pub(super) cutoff: Cell<Option<Cutoff>>,
}

impl<'a> Semantics<'a> {
    pub(crate) fn new(rewriter: &'a Rewriter, order: &'a Signature, equations: Equations, model: Model) -> Self {
        let heads =
            equations.iter().map(|(name, each)| (name.clone(), Process::call(name, &each.parameters))).collect();
        let (crowds, budget, cutoff) = Default::default();
        Self { rewriter, order, equations, model, heads, crowds, counts: false, budget, cutoff }
    }

    /// The same semantics with counters in its crowds. They change no behaviour, but invariants can speak of them.
    pub(in crate::csp) fn counting(&self) -> Self {
        Self { counts: true, ..Self::new(self.rewriter, self.order, self.equations.clone(), self.model) }
    }

    /// The result of some work with states and moves, unless it meets a limit. They are whole only within this.
    pub(crate) fn within<T>(&self, budget: Budget, work: impl FnOnce() -> T) -> Result<T, Cutoff> {
        // This may be called back from other such work, whose own cutoff must outlast it.
        let (outer_cutoff, outer_budget) = (self.cutoff.take(), self.budget.replace(Some(budget)));
        let result = work();
        self.budget.replace(outer_budget);
        self.cutoff.replace(outer_cutoff).map_or(Ok(result), Err)
    }

    pub(crate) fn cut_off(&self, cutoff: Cutoff) {
        self.cutoff.set(self.cutoff.get().or(Some(cutoff)));
    }

    /// Whether the work at hand has met a limit, so that its result will not be used.
    pub(crate) fn is_cut_off(&self) -> bool {
        if let Some(Err(limit)) = self.budget.borrow().as_ref().map(Budget::check) {
            self.cut_off(limit.into());
        }
        self.cutoff.get().is_some()
    }

    pub(super) fn has_room(&self, moves: &[Move]) -> bool {
        if moves.len() > MOST_MOVES {
            self.cut_off(Cutoff::Steps(MOST_MOVES));
        }
        !self.is_cut_off()
    }

    pub(crate) fn moves(&self, state: &State) -> Vec<Move> {
        let each = |p: &State, lift: &dyn Fn(Move) -> Vec<Move>| self.moves(p).into_iter().flat_map(lift).collect();
        let moves = match state.shape() {
            _ if self.is_cut_off() => Vec::new(),
            Shape::At(process, values) => self.moves_at(process, values),
            Shape::Terminated => Vec::new(),
            Shape::External(p, q) => self.external(p, q),
            Shape::Sequence(p, q) => each(p, &|step| self.sequence(step, q)),
            Shape::Interrupt(p, q) => self.interrupt(p, q),
            Shape::Exception(events, p, q) => each(p, &|step| self.exception(step, events, q)),
            Shape::Parallel(interface, p, q) => self.parallel(interface, p, q),
            Shape::Hide(events, p) => each(p, &|step| self.hidden(step, events)),
            Shape::Rename(renaming, p) => each(p, &|step| self.renamed(step, renaming)),
            Shape::Crowd(crowd) => self.crowd_moves(crowd),
        };
        if self.has_room(&moves) { moves } else { Vec::new() }
    }

    fn moves_at(&self, process: &Process, values: &[Term]) -> Vec<Move> {
        let mut moves = match process.form() {
            Form::Call(profile, _) => {
                let equation = &self.equations[profile];
                self.first_moves(&equation.body, &assignment(&equation.parameters, values))
            }
            _ => self.first_moves(process, &assignment(process.free(), values)),
        };
        moves.iter_mut().flat_map(|step| &mut step.acts).for_each(|act| act.part = 0);
        moves
    }

    pub(super) fn first_moves(&self, process: &Process, values: &Substitution) -> Vec<Move> {
        let silently = |next: &Process| self.bound(&Binder::default(), None, next, values);
        match process.form() {
            Form::Stop => Vec::new(),
            Form::Skip => vec![Move::plain(Label::Termination, Shape::Terminated.into())],
            Form::Div => silently(process),
            Form::Run(events) => self.any_event(events, process, values),
            Form::Chaos(events) => [silently(&Form::Stop.into()), self.any_event(events, process, values)].concat(),
            Form::Prefix(Pattern { binder, event }, next) => self.bound(binder, Some(event), next, values),
            Form::Choose(binder, next) => self.bound(binder, None, next, values),
            Form::Any(binder, branch) => self.replicated_choice(binder, branch, values),
            Form::Replicated(sharing, binder, body) => {
                let state = self.components(sharing, binder, body, values).or_else(|| self.crowd(process, values));
                state.map_or_else(|| self.unlisted(), |state| self.moves(&state))
            }
            Form::Internal(p, q) => [silently(p), silently(q)].concat(),
            Form::External(p, q) => self.external(&self.start(p, values), &self.start(q, values)),
            Form::If(condition, p, q) => {
                let branch = |(guard, branch): (Term, &Process)| {
                    self.first_moves(branch, values).into_iter().filter_map(move |each| self.when(each, &guard))
                };
                self.branches(condition, p, q, values).flat_map(branch).collect()
            }
            Form::Call(..)
            | Form::Sequence(..)
            | Form::Interrupt(..)
            | Form::Exception(..)
            | Form::Parallel(..)
            | Form::Hide(..)
            | Form::Rename(..) => self.moves(&self.start(process, values)),
        }
    }

    /// Gives up on a replicated operator whose set cannot be listed.
    pub(super) fn unlisted(&self) -> Vec<Move> {
        self.cut_off(Cutoff::Unlisted);
        Vec::new()
    }

    fn any_event(&self, events: &EventSet, next: &Process, values: &Substitution) -> Vec<Move> {
        let patterns = events.slices().iter().map(|slice| slice.at(field_vars(&slice.port.sorts)));
        let moves = patterns.flat_map(|Pattern { binder, event }| self.bound(&binder, Some(&event), next, values));
        moves.filter_map(|step| if step.guard.as_truth().is_some() { Some(step) } else { self.solved(step) }).collect()
    }

    /// The branches of a conditional that are not ruled out, with their guards.
    fn branches<'p>(
        &self,
        condition: &Term,
        then: &'p Process,
        otherwise: &'p Process,
        values: &Substitution,
    ) -> impl Iterator<Item = (Term, &'p Process)> + use<'p> {
        let holds = self.rewriter.substitute(condition, values);
        let fails = self.rewriter.simplify(&holds.clone().negated());
        [(holds, then), (fails, otherwise)].into_iter().filter(|(guard, _)| guard.as_truth() != Some(false))
    }

    /// The step, with `next` as its target. Leading conditionals are decided as part of it.
    pub(super) fn continued(&self, step: Move, next: &Process, values: &Substitution) -> Vec<Move> {
        let Form::If(condition, p, q) = next.form() else {
            return vec![Move { target: self.start(next, values), ..step }];
        };
        let branch = |(guard, branch)| Some(self.continued(self.when(step.clone(), &guard)?, branch, values));
        self.branches(condition, p, q, values).filter_map(branch).flatten().collect()
    }

    /// For each value of the binder's variables, the event or else a silent step.
    fn bound(&self, binder: &Binder, event: Option<&Event>, next: &Process, values: &Substitution) -> Vec<Move> {
        let (choices, values) = binder.opened(values);
        let at = |term: &Term| self.rewriter.substitute(term, &values);
        let guard = self.rewriter.decided(&at(&binder.condition));
        if guard.as_truth() == Some(false) {
            return Vec::new();
        }
        let label = event.map_or(Label::Silent, |event| Label::Event(event.map_fields(at)));
        self.continued(Move { choices, guard, ..Move::plain(label, Shape::Terminated.into()) }, next, &values)
    }

    /// The move under a further condition, unless that rules it out.
    pub(crate) fn when(&self, step: Move, condition: &Term) -> Option<Move> {
        let guard = match condition.as_truth() {
            Some(holds) => return holds.then_some(step),
            None => self.rewriter.simplify(&Term::and([step.guard, condition.clone()])),
        };
        (guard.as_truth() != Some(false)).then_some(Move { guard, ..step })
    }

    /// The move without the choices that its guard fixes, unless the guard is false.
    pub(crate) fn solved(&self, step: Move) -> Option<Move> {
        let solution = self.rewriter.solve(step.choices, &step.guard);
        let guard = Some(self.rewriter.decided(&solution.guard)).filter(|guard| guard.as_truth() != Some(false))?;
        let solved = |term: &Term| self.rewriter.substitute(term, &solution.values);
        let acts = step.acts.iter().map(|act| act.map_fields(solved)).collect_vec();
        let (label, target) = (step.label.map_fields(solved), step.target.map_values(&mut |_, value| solved(value)));
        Some(Move { choices: solution.choices, guard, label, target, acts })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn work_that_is_called_back_does_not_clear_a_cutoff() {
        let theory = std::sync::Arc::default();
        let rewriter = Rewriter::new(&theory);
        let semantics = Semantics::new(&rewriter, &rewriter.theory().signature, Equations::default(), Model::Traces);
        let outer = semantics.within(Budget::unlimited(), || {
            semantics.cut_off(Cutoff::Subsets);
            assert_eq!(semantics.within(Budget::unlimited(), || ()), Ok(()));
        });
        assert_eq!(outer, Err(Cutoff::Subsets));
    }
}
