//! A law implies its instances: those with closed processes over the declared actions in the places of its variables.

use std::sync::Arc;

use crate::acp::meaning::Holds;
use crate::acp::term::{Assertion, Condition, Event, Process};
use crate::kernel::{Checked, require};
use crate::logic::{Name, Term};

pub(super) fn instance(claim: &Holds, bindings: &[(Name, Arc<Process>)]) -> Checked<Assertion> {
    let is_allowed = |part: &Process| match part {
        Process::Delta | Process::Mu | Process::Binary(..) => true,
        Process::Action(event) => is_event(claim, event),
        Process::Guard(guard, _) => is_guard(claim, guard),
        Process::Variable(_) | Process::Relabel(..) | Process::History(..) => false,
    };
    let are_allowed = bindings.iter().flat_map(|(_, process)| process.parts()).all(is_allowed);
    require(are_allowed, "an instance is no closed process of the algebra")?;
    Ok(claim.assertion.instance(bindings))
}

fn is_event(Holds { algebra, theory, .. }: &Holds, Event { action, arguments }: &Event) -> bool {
    algebra.alphabet().contains(action)
        && arguments.iter().map(Term::sort).eq(algebra.parameters(action))
        && arguments.iter().all(|argument| theory.signature.check(argument).is_ok())
}

fn is_guard(claim: &Holds, guard: &Condition) -> bool {
    let is_allowed = match guard {
        Condition::Proposition(name) => claim.algebra.propositions().contains(name),
        Condition::Last(action) => claim.algebra.alphabet().contains(action),
        Condition::Constant(_)
        | Condition::Not(_)
        | Condition::Binary(..)
        | Condition::Initial
        | Condition::Previous(_) => true,
        Condition::Named(_) | Condition::Data { .. } | Condition::Defined(_) => false,
    };
    is_allowed && guard.operands().into_iter().all(|operand| is_guard(claim, operand))
}
