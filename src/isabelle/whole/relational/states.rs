//! Sets of states, whose quantifiers come out just as `cover'rules` leaves them.

use std::rc::Rc;

use crate::claim::statement::{Binder, Binding, Expr};
use crate::logic::{Term, Var};
use crate::relational::Side;

pub(super) type Test<'a> = &'a dyn Fn(&[Term]) -> Expr;
type OfState<'a, T> = Rc<dyn Fn(&[Term]) -> T + 'a>;

#[derive(Clone)]
pub(super) enum States<'a> {
    Listed(Vec<Vec<Term>>),
    SuchThat(&'a Side, OfState<'a, Expr>),
    /// The union of a set for each member.
    Union(Rc<Self>, OfState<'a, Self>),
}

impl<'a> States<'a> {
    pub(super) fn such_that(side: &'a Side, formula: impl Fn(&[Term]) -> Term + 'a) -> Self {
        Self::SuchThat(side, Rc::new(move |state| formula(state).into()))
    }

    pub(super) fn then(&self, image: impl Fn(&[Term]) -> Self + 'a) -> Self {
        Self::Union(Rc::new(self.clone()), Rc::new(image))
    }

    pub(super) fn some(&self, test: Test) -> Expr {
        match self {
            Self::Listed(states) => Expr::or(states.iter().map(|state| at(state, test))),
            Self::SuchThat(side, has) => exists(side, &|state| with(has(state), test(state))),
            Self::Union(states, image) => states.some(&|state| image(state).some(test)),
        }
    }

    pub(super) fn every(&self, test: Test) -> Expr {
        match self {
            Self::Listed(states) => and(states.iter().map(|state| at(state, test))),
            Self::SuchThat(side, has) => {
                let vars = side.fresh_state("'");
                Expr::forall(Binder::each(&vars), implies(has(&Var::terms(&vars)), test(&Var::terms(&vars))))
            }
            Self::Union(states, image) => states.every(&|state| image(state).every(test)),
        }
    }

    pub(super) fn has(&self, state: &[Term]) -> Expr {
        match self {
            Self::Listed(_) => self.some(&|member| same(state, member)),
            Self::SuchThat(_, has) => has(state),
            Self::Union(states, image) => states.some(&|member| image(member).has(state)),
        }
    }
}

/// The test of a state, whose values are put in only once it is text. Before that, they would simplify it.
pub(super) fn at(state: &[Term], test: Test) -> Expr {
    if state.iter().all(|value| value.as_var().is_some()) {
        return test(state);
    }
    let vars = state.iter().map(|value| Var::fresh("value", value.sort().clone())).collect::<Vec<_>>();
    let formula = test(&Var::terms(&vars));
    truth(&formula).map_or_else(
        || Expr::lambda(Binder::each(&vars), formula).apply(state.iter().cloned().map(Expr::from)),
        |value| Term::truth(value).into(),
    )
}

/// That some state meets the test.
pub(super) fn exists(side: &Side, test: Test) -> Expr {
    let vars = side.fresh_state("'");
    let body = test(&Var::terms(&vars));
    if truth(&body) == Some(false) { body } else { some(&vars, body) }
}

/// Nested quantifiers are made one, since the solver then finds witnesses for all their variables together.
pub(super) fn some(vars: &[Var], body: Expr) -> Expr {
    match body {
        Expr::Bind(Binding::Exists, inner, body) => Expr::exists([Binder::each(vars), inner].concat(), *body),
        _ => Expr::exists(Binder::each(vars), body),
    }
}

/// The conjunction, under the quantifier of its second part if that has one.
pub(super) fn with(first: Expr, second: Expr) -> Expr {
    match second {
        Expr::Bind(Binding::Exists, binders, body) => Expr::exists(binders, and([first, *body])),
        _ => and([first, second]),
    }
}

pub(super) fn same(left: &[Term], right: &[Term]) -> Expr {
    Expr::and(left.iter().zip(right).map(|(a, b)| Expr::from(a.clone()).equals(b.clone().into())))
}

pub(super) fn tuple(state: &[Term]) -> Expr {
    Expr::Tuple(state.iter().cloned().map(Expr::from).collect())
}

pub(super) fn truth(expr: &Expr) -> Option<bool> {
    if let Expr::Core(term) = expr { term.as_truth() } else { None }
}

pub(super) fn and(parts: impl IntoIterator<Item = Expr>) -> Expr {
    Expr::and(parts.into_iter().filter(|part| truth(part) != Some(true)))
}

pub(super) fn implies(premise: Expr, conclusion: Expr) -> Expr {
    match (truth(&premise), truth(&conclusion)) {
        (Some(true), _) | (_, Some(true)) => conclusion,
        (Some(false), _) => Term::truth(true).into(),
        _ => premise.implies(conclusion),
    }
}

pub(super) fn not(formula: Expr) -> Expr {
    truth(&formula).map_or_else(|| formula.negated(), |value| Term::truth(!value).into())
}
