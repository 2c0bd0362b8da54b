//! Variables of processes, which may be undefined, and what binds them.

use itertools::Itertools;

use super::alphabet::Event;
use crate::logic::{PartialVar, Substitution, Term, Var};

/// Variables that take all values, the undefined one too, that meet the condition.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Binder {
    pub vars: Vec<PartialVar>,
    pub condition: Term,
}

/// The events that a term of the binder's variables can be.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Pattern {
    pub binder: Binder,
    pub event: Event,
}

impl Default for Binder {
    fn default() -> Self {
        Self::any(Vec::new())
    }
}

impl Binder {
    pub(crate) fn any(vars: Vec<PartialVar>) -> Self {
        Self { vars, condition: Term::truth(true) }
    }

    pub(super) fn require(&mut self, condition: Term) {
        self.condition = Term::and([self.condition.clone(), condition]);
    }

    /// The variables of both, which must differ.
    pub(super) fn and(&self, other: &Binder) -> Self {
        let condition = Term::and([self.condition.clone(), other.condition.clone()]);
        Self { vars: [&self.vars[..], &other.vars].concat(), condition }
    }

    /// The flags and values of its variables.
    pub(crate) fn choices(&self) -> Vec<Var> {
        self.vars.iter().flat_map(PartialVar::vars).collect()
    }

    /// Fresh choices for its variables, and `values` with those in their place.
    pub(super) fn opened(&self, values: &Substitution) -> (Vec<Var>, Substitution) {
        let (mut choices, mut values) = (Vec::new(), values.clone());
        for var in &self.vars {
            let fresh = var.refreshed();
            var.assign(&fresh.term(), &mut values);
            choices.extend(fresh.vars());
        }
        (choices, values)
    }

    /// The variables of the condition and of `scope` that it does not bind.
    pub(super) fn leaves_free(&self, scope: impl IntoIterator<Item = PartialVar>) -> Vec<PartialVar> {
        free_in([&self.condition]).into_iter().chain(scope).filter(|var| !self.vars.contains(var)).unique().collect()
    }
}

impl Pattern {
    /// It has only the events that their channel carries.
    pub(crate) fn new(mut binder: Binder, event: Event) -> Self {
        binder.require(event.is_carried());
        Self { binder, event }
    }
}

impl From<Event> for Pattern {
    fn from(event: Event) -> Self {
        Self::new(Binder::default(), event)
    }
}

/// The free variables of written terms, in order of appearance.
pub(super) fn free_in<'t>(terms: impl IntoIterator<Item = &'t Term>) -> Vec<PartialVar> {
    let of_term = |term: &'t Term| {
        let free = term.free_vars();
        term.subterms().filter_map(PartialVar::spelt_by).filter(move |var| free.contains(&var.value))
    };
    terms.into_iter().flat_map(of_term).unique().collect()
}

pub(crate) fn assignment(vars: &[PartialVar], values: &[Term]) -> Substitution {
    let mut substitution = Substitution::default();
    vars.iter().zip(values).for_each(|(var, value)| var.assign(value, &mut substitution));
    substitution
}
