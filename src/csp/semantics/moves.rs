//! The moves of a state.

use std::cell::{Cell, RefCell};
use std::sync::Arc;

use itertools::Itertools;

use super::{Shape, State};
use crate::budget::Budget;
use crate::collections::HashMap;
use crate::csp::alphabet::{Event, EventSet, Port};
use crate::csp::process::{Binder, Equations, Form, Interface, Process, Profile, renames, renaming_sorts};
use crate::logic::{PartialVar, Rewriter, Signature, Substitution, Symbol, Term, Var};
use crate::transition::Cutoff;

/// A state has at most this many moves, and starts with at most this many parts.
const MOST_MOVES: usize = 10_000;
const MOST_PARTS: usize = 10_000;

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
}

impl Move {
    fn plain(label: Label, target: State) -> Self {
        Self { choices: Vec::new(), guard: Term::truth(true), label, target }
    }

    pub(crate) fn event(&self) -> Option<&Event> {
        if let Label::Event(event) = &self.label { Some(event) } else { None }
    }

    /// The move of an operator that stays in place until its operand terminates.
    fn inside(self, operator: impl FnOnce(State) -> Shape) -> Self {
        if self.label == Label::Termination { self } else { Self { target: operator(self.target).into(), ..self } }
    }
}

/// Equations for all the names in use, with guarded recursion, over the data of a rewriter.
pub(crate) struct Semantics<'a> {
    pub rewriter: &'a Rewriter,
    /// The order of sorts by which events are compared.
    pub order: &'a Signature,
    equations: Equations,
    /// Each name at its own parameters.
    heads: HashMap<Profile, Process>,
    budget: RefCell<Option<Budget>>,
    /// Once it is set, moves are left out.
    cutoff: Cell<Option<Cutoff>>,
}

impl<'a> Semantics<'a> {
    pub(crate) fn new(rewriter: &'a Rewriter, order: &'a Signature, equations: Equations) -> Self {
        let heads =
            equations.iter().map(|(name, each)| (name.clone(), Process::call(name, &each.parameters))).collect();
        Self { rewriter, order, equations, heads, budget: RefCell::default(), cutoff: Cell::default() }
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

    fn has_room(&self, moves: &[Move]) -> bool {
        if moves.len() > MOST_MOVES {
            self.cut_off(Cutoff::Steps(MOST_MOVES));
        }
        !self.is_cut_off()
    }

    /// The first state of a process. Free variables without a value stand for themselves.
    pub(crate) fn start(&self, process: &Process, values: &Substitution) -> State {
        let start = |operand| self.start(operand, values);
        let state: State = match process.form() {
            _ if self.cutoff.get().is_some() => Shape::Terminated.into(),
            Form::Call(profile, args) => {
                let args = args.iter().map(|arg| self.rewriter.substitute(arg, values)).collect_vec();
                let equation = &self.equations[profile];
                match equation.body.form() {
                    Form::Call(..) | Form::Sequence(..) | Form::Parallel(..) | Form::Hide(..) | Form::Rename(..) => {
                        self.start(&equation.body, &assignment(&equation.parameters, &args))
                    }
                    _ => Shape::At(self.heads[profile].clone(), args).into(),
                }
            }
            Form::Sequence(p, q) => Shape::Sequence(start(p), self.at(q, values)).into(),
            Form::Parallel(interface, p, q) => Shape::Parallel(interface.clone(), start(p), start(q)).into(),
            Form::Hide(events, p) => Shape::Hide(events.clone(), start(p)).into(),
            Form::Rename(symbols, p) => Shape::Rename(symbols.clone(), start(p)).into(),
            _ => self.at(process, values),
        };
        if state.size() > MOST_PARTS {
            self.cut_off(Cutoff::Parts(MOST_PARTS));
        }
        state
    }

    fn at(&self, process: &Process, values: &Substitution) -> State {
        let value = |var: &PartialVar| self.rewriter.substitute(&var.term(), values);
        Shape::At(process.clone(), process.free().iter().map(value).collect()).into()
    }

    pub(crate) fn moves(&self, state: &State) -> Vec<Move> {
        let moves = match state.shape() {
            _ if self.is_cut_off() => Vec::new(),
            Shape::At(process, values) => match process.form() {
                Form::Call(profile, _) => {
                    let equation = &self.equations[profile];
                    self.first_moves(&equation.body, &assignment(&equation.parameters, values))
                }
                _ => self.first_moves(process, &assignment(process.free(), values)),
            },
            Shape::Terminated => Vec::new(),
            Shape::External(p, q) => self.external(p, q),
            Shape::Sequence(p, q) => self.moves(p).into_iter().flat_map(|each| self.sequence(each, q)).collect(),
            Shape::Parallel(interface, p, q) => self.parallel(interface, p, q),
            Shape::Hide(events, p) => self.moves(p).into_iter().flat_map(|each| self.hidden(each, events)).collect(),
            Shape::Rename(symbols, p) => {
                self.moves(p).into_iter().flat_map(|each| self.renamed(each, symbols)).collect()
            }
        };
        if self.has_room(&moves) { moves } else { Vec::new() }
    }

    fn first_moves(&self, process: &Process, values: &Substitution) -> Vec<Move> {
        let nowhere = || State::from(Shape::Terminated);
        let step = |label: Label, next: &Process| self.continued(Move::plain(label, nowhere()), next, values);
        let any_of = |events: &EventSet| {
            let offer = |port: &Port| {
                let var = PartialVar::fresh("x", port.sort.clone());
                Move {
                    choices: var.vars(),
                    ..Move::plain(Label::Event(port.event(var.term())), self.at(process, values))
                }
            };
            events.ports().iter().map(offer).collect_vec()
        };
        match process.form() {
            Form::Stop => Vec::new(),
            Form::Skip => vec![Move::plain(Label::Termination, nowhere())],
            Form::Div => step(Label::Silent, process),
            Form::Run(events) => any_of(events),
            Form::Chaos(events) => [step(Label::Silent, &Form::Stop.into()), any_of(events)].concat(),
            Form::Prefix(event, next) => {
                step(Label::Event(event.with_value(self.rewriter.substitute(&event.value, values))), next)
            }
            Form::Input(port, binder, next) => {
                self.bound(binder, |value| Label::Event(port.event(value)), next, values)
            }
            Form::Choose(binder, next) => self.bound(binder, |_| Label::Silent, next, values),
            Form::Internal(p, q) => [step(Label::Silent, p), step(Label::Silent, q)].concat(),
            Form::External(p, q) => self.external(&self.start(p, values), &self.start(q, values)),
            Form::If(condition, p, q) => {
                let branch = |(guard, branch): (Term, &Process)| {
                    self.first_moves(branch, values).into_iter().filter_map(move |each| self.when(each, &guard))
                };
                self.branches(condition, p, q, values).flat_map(branch).collect()
            }
            _ => self.moves(&self.start(process, values)),
        }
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
    fn continued(&self, step: Move, next: &Process, values: &Substitution) -> Vec<Move> {
        let Form::If(condition, p, q) = next.form() else {
            return vec![Move { target: self.start(next, values), ..step }];
        };
        let branch = |(guard, branch)| Some(self.continued(self.when(step.clone(), &guard)?, branch, values));
        self.branches(condition, p, q, values).filter_map(branch).flatten().collect()
    }

    fn bound(
        &self,
        binder: &Binder,
        label: impl FnOnce(Term) -> Label,
        next: &Process,
        values: &Substitution,
    ) -> Vec<Move> {
        let (var, mut values) = (binder.var.refreshed(), values.clone());
        binder.var.assign(&var.term(), &mut values);
        let guard = self.rewriter.substitute(&binder.condition, &values);
        let step = Move { choices: var.vars(), guard, label: label(var.term()), target: Shape::Terminated.into() };
        self.continued(step, next, &values)
    }

    /// The move under a further condition, unless that rules it out.
    fn when(&self, step: Move, condition: &Term) -> Option<Move> {
        let guard = match condition.as_truth() {
            Some(holds) => return holds.then_some(step),
            None => self.rewriter.simplify(&Term::and([step.guard, condition.clone()])),
        };
        (guard.as_truth() != Some(false)).then_some(Move { guard, ..step })
    }

    /// The move without the choices that its guard fixes, unless the guard is false.
    fn solved(&self, step: Move) -> Option<Move> {
        let solution = self.rewriter.solve(step.choices, &step.guard);
        let solved = |term: &Term| self.rewriter.substitute(term, &solution.values);
        let label = match step.label {
            _ if solution.guard.as_truth() == Some(false) => return None,
            Label::Event(event) => Label::Event(event.with_value(solved(&event.value))),
            other => other,
        };
        let target = step.target.map_values(&mut |_, value| solved(value));
        Some(Move { choices: solution.choices, guard: solution.guard, label, target })
    }

    fn external(&self, p: &State, q: &State) -> Vec<Move> {
        let undecided = |step: Move, choice: &dyn Fn(State) -> Shape| {
            if step.label == Label::Silent { step.inside(choice) } else { step }
        };
        let left = self.moves(p).into_iter().map(|step| undecided(step, &|p| Shape::External(p, q.clone())));
        let right = self.moves(q).into_iter().map(|step| undecided(step, &|q| Shape::External(p.clone(), q)));
        left.chain(right).collect()
    }

    fn sequence(&self, step: Move, second: &State) -> Vec<Move> {
        match (&step.label, second.shape()) {
            (Label::Termination, Shape::At(next, values)) => {
                self.continued(Move { label: Label::Silent, ..step }, next, &assignment(next.free(), values))
            }
            _ => vec![step.inside(|first| Shape::Sequence(first, second.clone()))],
        }
    }

    fn parallel(&self, interface: &Arc<Interface>, p: &State, q: &State) -> Vec<Move> {
        if p.is_terminated() && q.is_terminated() {
            return vec![Move::plain(Label::Termination, Shape::Terminated.into())];
        }
        let compose = |p: &State, q: &State| State::from(Shape::Parallel(interface.clone(), p.clone(), q.clone()));
        let sides = [self.moves(p), self.moves(q)];
        let mut moves = Vec::new();
        for (is_left, step) in
            sides.iter().zip([true, false]).flat_map(|(side, left)| side.iter().map(move |step| (left, step)))
        {
            if !self.has_room(&moves) {
                break;
            }
            let (alone, together) = match step.event() {
                Some(event) => self.roles(interface, event, is_left),
                None => (Term::truth(true), Term::truth(false)),
            };
            if let Some(own) = self.when(step.clone(), &alone) {
                let label = if own.label == Label::Termination { Label::Silent } else { own.label };
                let target = if is_left { compose(&own.target, q) } else { compose(p, &own.target) };
                moves.push(Move { label, target, ..own });
            }
            if is_left && together.as_truth() != Some(false) {
                moves.extend(sides[1].iter().filter_map(|partner| self.joint(step, partner, &together, compose)));
            }
        }
        moves
    }

    /// The conditions under which one side does the event alone, and both do it together.
    fn roles(&self, interface: &Interface, event: &Event, is_left: bool) -> (Term, Term) {
        let is_in = |events: &EventSet| events.holds(event, self.order);
        match interface {
            Interface::Everything => (Term::truth(false), Term::truth(true)),
            Interface::Shared(events) => (is_in(events).negated(), is_in(events)),
            Interface::Alphabets(left, right) => {
                let (own, other) = if is_left { (is_in(left), is_in(right)) } else { (is_in(right), is_in(left)) };
                (Term::and([own.clone(), other.clone().negated()]), Term::and([own, other]))
            }
        }
    }

    fn joint(
        &self,
        left: &Move,
        right: &Move,
        condition: &Term,
        compose: impl Fn(&State, &State) -> State,
    ) -> Option<Move> {
        let same = self.rewriter.simplify(&left.event()?.equals(right.event()?, self.order));
        if same.as_truth() == Some(false) || self.is_cut_off() {
            return None;
        }
        self.solved(Move {
            choices: [&left.choices[..], &right.choices].concat(),
            guard: Term::and([same, left.guard.clone(), right.guard.clone(), condition.clone()]),
            label: left.label.clone(),
            target: compose(&left.target, &right.target),
        })
    }

    fn hidden(&self, step: Move, events: &Arc<EventSet>) -> impl Iterator<Item = Move> + use<> {
        let is_hidden = step.event().map_or(Term::truth(false), |event| events.holds(event, self.order));
        let step = step.inside(|state| Shape::Hide(events.clone(), state));
        let silent = self.when(Move { label: Label::Silent, ..step.clone() }, &is_hidden);
        silent.into_iter().chain(self.when(step, &is_hidden.negated()))
    }

    fn renamed(&self, step: Move, symbols: &Arc<[Symbol]>) -> Vec<Move> {
        let step = step.inside(|state| Shape::Rename(symbols.clone(), state));
        let Some(event) = step.event().filter(|_| !self.is_cut_off()) else { return vec![step] };
        let image = |symbol: &Symbol| {
            let (domain, range) = renaming_sorts(symbol);
            let (from, to) = (Var::fresh("x", domain.clone()), Var::fresh("y", range.clone()));
            let is_source = event.equals(&Event { channel: None, value: from.term() }, self.order);
            self.solved(Move {
                guard: Term::and([is_source, step.guard.clone(), renames(symbol, from.term(), to.term())]),
                label: Label::Event(Event { channel: None, value: to.term() }),
                choices: [step.choices.clone(), vec![from, to]].concat(),
                target: step.target.clone(),
            })
        };
        symbols.iter().filter_map(image).collect()
    }
}

fn assignment(vars: &[PartialVar], values: &[Term]) -> Substitution {
    let mut substitution = Substitution::default();
    vars.iter().zip(values).for_each(|(var, value)| var.assign(value, &mut substitution));
    substitution
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn work_that_is_called_back_does_not_clear_a_cutoff() {
        let theory = std::sync::Arc::default();
        let rewriter = Rewriter::new(&theory);
        let semantics = Semantics::new(&rewriter, &rewriter.theory().signature, Equations::default());
        let outer = semantics.within(Budget::unlimited(), || {
            semantics.cut_off(Cutoff::Subsets);
            assert_eq!(semantics.within(Budget::unlimited(), || ()), Ok(()));
        });
        assert_eq!(outer, Err(Cutoff::Subsets));
    }
}
