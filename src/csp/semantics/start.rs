//! The first state of a process.

use std::sync::Arc;

use itertools::Itertools;

use super::{Applied, Semantics, Shape, State};
use crate::csp::binder::{Binder, assignment};
use crate::csp::event_set::EventSet;
use crate::csp::operator::{Interface, Operator, Sharing};
use crate::csp::process::{Form, Process};
use crate::logic::{PartialVar, Substitution, Term};
use crate::transition::Cutoff;

/// A state starts with at most this many parts.
const MOST_PARTS: usize = 10_000;

impl Semantics<'_> {
    /// Free variables without a value stand for themselves.
    pub(crate) fn start(&self, process: &Process, values: &Substitution) -> State {
        let start = |operand| self.start(operand, values);
        let state: State = match process.form() {
            _ if self.cutoff.get().is_some() => Shape::Terminated.into(),
            Form::Call(profile, args) => {
                let args = args.iter().map(|arg| self.rewriter.substitute(arg, values)).collect_vec();
                let equation = &self.equations[profile];
                match starts_in_parts(equation.body.form()) {
                    true => self.start(&equation.body, &assignment(&equation.parameters, &args)),
                    false => Shape::At(self.heads[profile].clone(), args).into(),
                }
            }
            Form::Sequence(p, q) => Shape::Sequence(start(p), self.at(q, values)).into(),
            Form::Interrupt(p, q) => Shape::Interrupt(start(p), start(q)).into(),
            Form::Exception(events, p, q) => {
                Shape::Exception(self.applied(events, values), start(p), self.at(q, values)).into()
            }
            Form::Parallel(interface, p, q) => {
                Shape::Parallel(self.applied(interface, values), start(p), start(q)).into()
            }
            Form::Replicated(sharing, binder, body) => {
                // A set that depends on an input may be listed once that has a value.
                let is_settled =
                    || self.values_of(&binder.leaves_free([]), values).iter().all(|own| own.free_vars().is_empty());
                let crowd = || is_settled().then(|| self.crowd(process, values))?;
                self.components(sharing, binder, body, values)
                    .or_else(crowd)
                    .unwrap_or_else(|| self.at(process, values))
            }
            Form::Hide(events, p) => Shape::Hide(self.applied(events, values), start(p)).into(),
            Form::Rename(renaming, p) => Shape::Rename(self.applied(renaming, values), start(p)).into(),
            _ => self.at(process, values),
        };
        if state.size() > MOST_PARTS {
            self.cut_off(Cutoff::Parts(MOST_PARTS));
        }
        state
    }

    fn at(&self, process: &Process, values: &Substitution) -> State {
        Shape::At(process.clone(), self.values_of(process.free(), values)).into()
    }

    fn applied<T: Operator>(&self, operator: &Arc<T>, values: &Substitution) -> Applied<T> {
        Applied { operator: Arc::clone(operator), values: self.values_of(&operator.free(), values) }
    }

    pub(super) fn values_of(&self, vars: &[PartialVar], values: &Substitution) -> Vec<Term> {
        vars.iter().map(|var| self.rewriter.substitute(&var.term(), values)).collect()
    }

    /// All values of the binder's variables, if they can be listed.
    pub(super) fn listed(&self, binder: &Binder, values: &Substitution, most: usize) -> Option<Vec<Vec<Term>>> {
        let (choices, values) = binder.opened(values);
        let guard = binder.condition.substitute(&values);
        self.rewriter.solutions(choices, &guard, &self.values_of(&binder.vars, &values), most)
    }

    /// A replicated parallel as a balanced tree of binary ones, if its indices can be listed.
    pub(super) fn components(
        &self,
        sharing: &Sharing,
        binder: &Binder,
        body: &Process,
        values: &Substitution,
    ) -> Option<State> {
        let indices = self.listed(binder, values, MOST_PARTS)?.concat();
        // An index becomes a part of an alphabet, which holds no data of a state.
        let are_closed = indices.iter().all(|index| index.free_vars().is_empty());
        (are_closed && self.rewriter.are_distinct(&indices)).then_some(())?;
        let component = |index: Term| {
            let own = assignment(&binder.vars, &[index]);
            let values = values.iter().chain(&own).map(|(var, value)| (var.clone(), value.clone())).collect();
            (self.start(body, &values), sharing.set().substitute(&own))
        };
        let mut components = indices.into_iter().take_while(|_| !self.is_cut_off()).map(component).collect_vec();
        // A component keeps to its alphabet even if it is alone.
        if components.len() < 1 + usize::from(matches!(sharing, Sharing::Alphabets(_))) {
            components.push((self.at(&Form::Skip.into(), values), EventSet::default()));
        }
        let join = |(p, left): (State, EventSet), (q, right): (State, EventSet)| {
            let (both, interface) = match sharing {
                Sharing::Shared(events) => (EventSet::default(), Interface::Shared(events.clone())),
                Sharing::Alphabets(_) => (left.union(&right), Interface::Alphabets(left, right)),
            };
            (Shape::Parallel(self.applied(&Arc::new(interface), values), p, q).into(), both)
        };
        components.into_iter().tree_reduce(join).map(|(state, _)| state)
    }
}

/// Whether the first state of a process of this form shows more than that it is there.
fn starts_in_parts(form: &Form) -> bool {
    matches!(
        form,
        Form::Call(..)
            | Form::Sequence(..)
            | Form::Interrupt(..)
            | Form::Exception(..)
            | Form::Parallel(..)
            | Form::Replicated(..)
            | Form::Hide(..)
            | Form::Rename(..)
    )
}
