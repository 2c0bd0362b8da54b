//! The two sides of a refinement, and what is compared.

use std::sync::Arc;

use super::data_type::refreshed;
use super::retrieve;
use super::side::{Bound, Call, Side};
use super::states::States;
use crate::logic::{Term, Theory, Var};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Semantics {
    /// `traces`: what can happen. Neither refusals nor divergence are seen.
    Traces,
    /// `nonblocking`: traces and divergences. A stable state diverges on a call that it does not enable.
    Contract,
    /// `nonblocking refusals`: also which outputs are withheld.
    ContractFailures,
    /// `blocking`: failures with refusals of at most one event.
    SingletonFailures,
    /// `blocking refusals`: failures and divergences, where the data type chooses the outputs.
    Failures,
    /// `blocking angelic refusals`: the same, where the environment chooses among the outputs.
    AngelicFailures,
    /// `guarded`: the results of all programs. A call blocks outside its guard and may diverge inside.
    Guarded,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Direction {
    Downward,
    Upward,
}

/// The sides have no variable in common, and list matching operations in the same order.
#[derive(Clone, Debug)]
pub(crate) struct Pair {
    pub abstract_side: Side,
    pub concrete: Side,
    pub semantics: Semantics,
}

impl Semantics {
    pub(crate) fn is_nonblocking(self) -> bool {
        matches!(self, Self::Contract | Self::ContractFailures)
    }
}

impl Pair {
    /// The same comparison of sides of which more is known, without what the semantics does not see.
    pub(crate) fn with_sides(&self, abstract_side: Side, concrete: Side) -> Self {
        let seen = |side: Side| if self.is_of_traces() { side.ignoring_divergence() } else { side };
        Self { abstract_side: seen(abstract_side), concrete: seen(concrete), semantics: self.semantics }
    }

    pub(crate) fn is_of_traces(&self) -> bool {
        self.semantics == Semantics::Traces
    }

    pub(crate) fn theory(&self) -> &Arc<Theory> {
        &self.abstract_side.theory
    }

    pub(crate) fn has_internal(&self) -> bool {
        self.abstract_side.has_internal() || self.concrete.has_internal()
    }

    pub(crate) fn has_outputs(&self) -> bool {
        self.concrete.data_type.operations.iter().any(|operation| !operation.outputs.is_empty())
    }

    pub(crate) fn call(&self, operation: usize) -> Call {
        let declared = &self.concrete.data_type.operations[operation];
        Call { operation, inputs: refreshed(&declared.inputs), outputs: refreshed(&declared.outputs) }
    }

    /// A call whose variables are named with the operation, to stand beside calls of others.
    pub(crate) fn labelled_call(&self, operation: usize) -> Call {
        let declared = &self.concrete.data_type.operations[operation];
        let labelled = |var: &Var| Var::fresh(&format!("{}_{}", declared.name, var.name()), var.sort().clone());
        let [inputs, outputs] = [&declared.inputs, &declared.outputs].map(|vars| vars.iter().map(labelled).collect());
        Call { operation, inputs, outputs }
    }

    /// A call of each operation, with new variables.
    pub(crate) fn calls(&self) -> impl Iterator<Item = Call> {
        (0..self.concrete.data_type.operations.len()).map(|operation| self.call(operation))
    }

    pub(crate) fn name_of(&self, call: &Call) -> &str {
        &self.concrete.data_type.operations[call.operation].name
    }

    /// A relation as it is written after `via`.
    pub(crate) fn show(&self, relation: &Term) -> String {
        retrieve::show(relation, [&self.abstract_side.data_type, &self.concrete.data_type], &self.theory().signature)
    }

    /// That the call may diverge from one of the abstract states, so that anything may follow it.
    /// The states must be closed under internal steps.
    pub(crate) fn excuses(&self, states: &States, call: &Call, bound: Bound) -> Term {
        let side = &self.abstract_side;
        let undefined = match self.semantics {
            Semantics::Guarded => states.some(|state| side.aborts(call, state)),
            semantics if semantics.is_nonblocking() => {
                Term::or([states.some_stable(|state| side.enabled(call, state).negated()), states.some_diverge(bound)])
            }
            _ => Term::truth(false),
        };
        Term::or([undefined, self.livelocks(states, call, bound)])
    }

    /// That the call may lead from one of the abstract states to one that diverges.
    pub(crate) fn livelocks(&self, states: &States, call: &Call, bound: Bound) -> Term {
        if self.abstract_side.has_internal() { states.after(call).some_diverge(bound) } else { Term::truth(false) }
    }
}
