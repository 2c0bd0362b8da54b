//! The conditions of `Obligato_Cover` on what a stable state refuses.

use super::states::{States, and, exists, implies, not, same, some, with};
use crate::claim::statement::{Binder, Expr};
use crate::logic::{Term, Var};
use crate::relational::{Call, Pair, Semantics, Side};

/// The abstract states that must answer for what a concrete state shows.
pub(super) struct Observer<'a, 's> {
    pub pair: &'a Pair,
    pub answers: &'a States<'s>,
}

fn rests(side: &Side, state: &[Term]) -> Expr {
    not(exists(side, &|next| side.tau(state, next).into()))
}

fn replies(side: &Side, state: &[Term], call: &Call) -> Expr {
    exists(side, &|next| side.step(call, state, next).into())
}

fn enables(side: &Side, state: &[Term], call: &Call) -> Expr {
    let other = call.with_other_outputs();
    some(&other.outputs, replies(side, state, &other))
}

fn withholds(side: &Side, state: &[Term], call: &Call) -> Expr {
    let other = call.with_other_outputs();
    let differs = not(same(&Var::terms(&other.outputs), &Var::terms(&call.outputs)));
    let prefers = some(&other.outputs, with(differs, replies(side, state, &other)));
    Expr::or([not(enables(side, state, call)), prefers])
}

impl Observer<'_, '_> {
    fn at_rest(&self, shown: &[Term], formula: Expr) -> Expr {
        implies(rests(&self.pair.concrete, shown), formula)
    }

    fn some_at_rest(&self, test: &dyn Fn(&[Term]) -> Expr) -> Expr {
        self.answers.some(&|state| and([rests(&self.pair.abstract_side, state), test(state)]))
    }

    pub(super) fn disabled(&self, call: &Call) -> Expr {
        self.some_at_rest(&|state| not(enables(&self.pair.abstract_side, state, call)))
    }

    /// The one abstract state is the only answer.
    pub(super) fn stays_enabled(&self, shown: &[Term], call: &Call) -> Expr {
        let Pair { abstract_side, concrete, semantics } = self.pair;
        let offers = if *semantics == Semantics::AngelicFailures { replies } else { enables };
        let kept = implies(offers(abstract_side, &abstract_side.now(), call), offers(concrete, shown, call));
        self.at_rest(shown, if self.pair.is_of_traces() { Term::truth(true).into() } else { kept })
    }

    pub(super) fn answers_call(&self, shown: &[Term], call: &Call) -> Expr {
        let Pair { abstract_side, concrete, semantics } = self.pair;
        self.at_rest(
            shown,
            match semantics {
                Semantics::SingletonFailures => implies(
                    withholds(concrete, shown, call),
                    self.some_at_rest(&|it| withholds(abstract_side, it, call)),
                ),
                _ if semantics.is_nonblocking() => implies(not(enables(concrete, shown, call)), self.disabled(call)),
                _ => Term::truth(true).into(),
            },
        )
    }

    pub(super) fn answers_offers(&self, shown: &[Term]) -> Expr {
        let Pair { abstract_side, concrete, semantics } = self.pair;
        if !matches!(semantics, Semantics::ContractFailures | Semantics::Failures | Semantics::AngelicFailures) {
            return Term::truth(true).into();
        }
        let offers_less = |state: &[Term], call: Call| {
            let [calls, is_called] =
                [(abstract_side, state), (concrete, shown)].map(|(side, at)| enables(side, at, &call));
            let [gives, is_given] =
                [(abstract_side, state), (concrete, shown)].map(|(side, at)| replies(side, at, &call));
            let formula = match semantics {
                Semantics::ContractFailures => implies(calls, implies(implies(is_called, is_given), gives)),
                Semantics::Failures => implies(calls, and([is_called, implies(is_given, gives)])),
                _ => implies(gives, is_given),
            };
            Expr::forall(Binder::each(&call.vars()), formula)
        };
        self.at_rest(
            shown,
            self.some_at_rest(&|state| Expr::and(self.pair.calls().map(|call| offers_less(state, call)))),
        )
    }
}
