//! A process has a basic form if it is bisimilar to a term of that shape.

use std::sync::Arc;

use crate::acp::meaning::{HasBasicForm, Holds};
use crate::acp::term::{Assertion, Operator, Process};
use crate::claim::{Meaning, Verdict};
use crate::kernel::{Checked, Rejection, Settlement, require};

/// `settle` answers the claim that the two are bisimilar.
pub(crate) fn by_basic_form(
    claim: &Arc<HasBasicForm>,
    form: &Arc<Process>,
    settle: impl FnOnce(&Arc<Holds>) -> Settlement,
) -> Checked<Settlement> {
    require(is_basic(form), "the form is not basic")?;
    let assertion = Assertion::Bisimilar(claim.process.clone(), form.clone());
    let equation = Arc::new(Holds { algebra: claim.algebra.clone(), theory: claim.theory.clone(), assertion });
    let answer = settle(&equation).confirmed(&[], Some(&(equation as Arc<dyn Meaning>)));
    let answer = match answer.verdict() {
        Verdict::Proved => Settlement::proved(claim, answer.findings),
        Verdict::Refuted => return Err(Rejection::Invalid("the form is not bisimilar to the process")),
        Verdict::Open => answer,
    };
    Ok(answer.with_note(format!("basic form: {form}")))
}

/// Whether it is a sum of terms `delta`, `a` and `a ; B`, with `B` basic again, each under at most one guard.
fn is_basic(form: &Process) -> bool {
    form.parts().all(|part| match part {
        Process::Delta | Process::Action(_) | Process::Binary(Operator::Choice, ..) => true,
        Process::Binary(Operator::Sequence, first, _) => matches!(**first, Process::Action(_)),
        Process::Guard(_, body) => !matches!(**body, Process::Guard(..) | Process::Binary(Operator::Choice, ..)),
        _ => false,
    })
}
