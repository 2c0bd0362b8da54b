//! The formulas over data on which the behaviour of a process depends. No step changes their values.

use itertools::Itertools;

use super::algebra::Algebra;
use super::term::{Assertion, Condition, Event};
use crate::collections::{HashSet, IndexSet};
use crate::logic::{Term, Var};

/// Which of an assertion's [`questions`] are true, in one model and for one value of each data variable.
#[derive(Default)]
pub(crate) struct Facts(pub HashSet<Term>);

impl Facts {
    pub(super) fn holds(&self, formula: &Term) -> bool {
        let formula = formula.simplified();
        formula.as_truth().unwrap_or_else(|| self.0.contains(&formula))
    }
}

impl Event {
    /// The formulas that say that no argument is meaningless.
    pub(crate) fn definedness(&self) -> impl Iterator<Item = Term> {
        self.arguments.iter().filter(|term| !term.is_plainly_defined()).map(|term| term.clone().defined())
    }

    /// The equations that make the arguments those of another event with the same parameters.
    /// They are spelt alike whichever event comes first.
    pub(crate) fn agreement(&self, other: &Self) -> impl Iterator<Item = Term> {
        self.arguments.iter().zip(&other.arguments).filter(|(own, other)| own != other).map(|(own, other)| {
            let [first, second] = if own.to_string() <= other.to_string() { [own, other] } else { [other, own] };
            first.clone().equals(second.clone())
        })
    }
}

/// The formulas of the assertion's data conditions.
fn formulas(algebra: &Algebra, assertion: &Assertion) -> Vec<Term> {
    let of = |condition: &Condition| match condition {
        Condition::Data { meaningful, holds } => vec![meaningful.clone(), holds.clone()],
        _ => Vec::new(),
    };
    algebra.closure(assertion.conditions()).into_iter().flat_map(of).collect()
}

/// All formulas that the operational rules can ask about, other than those that are plainly true or false.
pub(crate) fn questions(algebra: &Algebra, assertion: &Assertion) -> IndexSet<Term> {
    let events = assertion.events().into_iter().filter(|event| !event.arguments.is_empty()).collect_vec();
    let pairs = events.iter().cartesian_product(&events);
    let comparable = pairs.filter(|(a, b)| algebra.parameters(&a.action) == algebra.parameters(&b.action));
    let all = formulas(algebra, assertion)
        .into_iter()
        .chain(events.iter().flat_map(|event| event.definedness()))
        .chain(comparable.flat_map(|(a, b)| a.agreement(b)));
    all.map(|formula| formula.simplified()).filter(|formula| formula.as_truth().is_none()).collect()
}

pub(super) fn variables(algebra: &Algebra, assertion: &Assertion) -> Vec<Var> {
    let arguments = assertion.events().into_iter().flat_map(|event| event.arguments.clone());
    formulas(algebra, assertion).into_iter().chain(arguments).flat_map(|term| term.free_vars()).unique().collect()
}
