//! Sets of states, given by formulas.

use super::data_type::{same, terms};
use super::pointwise;
use super::side::{Bound, Call, Side};
use crate::logic::Term;
use crate::logic::cases::{Case, MOST_CASES};

/// The union of the cases' values.
#[derive(Clone)]
pub(crate) struct States<'a> {
    side: &'a Side,
    pub cases: Vec<Case>,
}

impl<'a> States<'a> {
    pub(crate) fn of_cases(side: &'a Side, cases: Vec<Case>) -> Self {
        Self { side, cases }
    }

    pub(crate) fn listed(side: &'a Side, states: impl IntoIterator<Item = Vec<Term>>) -> Self {
        let case = |values| Case { choices: Vec::new(), condition: Term::truth(true), values };
        Self { side, cases: states.into_iter().map(case).collect() }
    }

    pub(crate) fn one(side: &'a Side, state: &[Term]) -> Self {
        Self::listed(side, [state.to_vec()])
    }

    pub(crate) fn such_that(side: &'a Side, test: impl Fn(&[Term]) -> Term) -> Self {
        Self::one(side, &[]).then(|_, state| test(state))
    }

    pub(crate) fn initial(side: &'a Side) -> Self {
        Self::such_that(side, |state| side.initial(state))
    }

    /// The image under a relation.
    pub(crate) fn then(&self, relation: impl Fn(&[Term], &[Term]) -> Term) -> Self {
        let room = (MOST_CASES / self.cases.len().max(1)).max(1);
        let image = |case: &Case| {
            let next = self.side.fresh_state("'");
            let values = terms(&next);
            let condition = Term::and([case.condition.clone(), relation(&case.values, &values)]);
            let choices = [&case.choices[..], &next].concat();
            Case { choices, condition, values }.solved(&self.side.theory.signature, room)
        };
        Self { side: self.side, cases: self.cases.iter().flat_map(image).collect() }
    }

    pub(crate) fn after(&self, call: &Call) -> Self {
        self.then(|state, next| self.side.step(call, state, next))
    }

    /// The states after the call's inputs, whatever the outputs.
    pub(crate) fn after_any_output(&self, call: &Call) -> Self {
        let call = call.with_other_outputs();
        let chosen = |case: &Case| Case { choices: [&case.choices[..], &call.outputs].concat(), ..case.clone() };
        Self { side: self.side, cases: self.cases.iter().map(chosen).collect() }.after(&call)
    }

    /// With the states that internal steps lead to.
    pub(crate) fn closed(&self, bound: Bound) -> Self {
        if self.side.has_internal() {
            self.then(|state, next| self.side.reaches(bound, state, next))
        } else {
            self.clone()
        }
    }

    /// The same set wherever the definitions hold that this adds to the list, with fewer choices of functions.
    pub(crate) fn with_named_functions(self, definitions: &mut Vec<Term>) -> Self {
        let named = |case| pointwise::named(case, &self.side.theory.signature, definitions);
        Self { side: self.side, cases: self.cases.into_iter().map(named).collect() }
    }

    /// That some member meets the test.
    pub(crate) fn some(&self, test: impl Fn(&[Term]) -> Term) -> Term {
        let meets = |case: &Case| {
            self.side.exists(case.choices.clone(), Term::and([test(&case.values), case.condition.clone()]))
        };
        Term::or(self.cases.iter().map(meets))
    }

    /// That some stable member meets the test.
    pub(crate) fn some_stable(&self, test: impl Fn(&[Term]) -> Term) -> Term {
        self.some(|state| Term::and([self.side.stable(state), test(state)]))
    }

    pub(crate) fn some_diverge(&self, bound: Bound) -> Term {
        self.some(|state| self.side.diverges(bound, state))
    }

    pub(crate) fn is_inhabited(&self) -> Term {
        self.some(|_| Term::truth(true))
    }

    pub(crate) fn contains(&self, state: &[Term]) -> Term {
        self.some(|member| same(member, state))
    }
}
