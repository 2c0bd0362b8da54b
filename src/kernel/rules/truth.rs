//! What needs no solver: `true`, `false`, and a conjunction of theorems.

use std::sync::Arc;

use crate::kernel::outcome::{Sequent, have_the_same_models};
use crate::kernel::{Checked, Finding, Outcome, Summary, Theorem, Witness, require};
use crate::logic::{Obligation, Term, Theory};

/// The answer to an obligation whose goal is `true` or `false`. `prover` names what reduced it to that.
/// `false` fails in every model, so its witness shows none.
pub(crate) fn constant(obligation: &Obligation, prover: &str) -> Option<Outcome> {
    let sequent = Sequent::of(obligation);
    Some(match obligation.goal.as_formula()?.as_truth()? {
        true => Outcome::Proved(Theorem::new(sequent, None, Summary::by(prover))),
        false => Outcome::Refuted(Witness::new(sequent, None, Vec::new(), None)),
    })
}

/// Theorems of one theory as one obligation, which `prover` is credited with.
pub(crate) fn conjunction(name: &str, theory: &Arc<Theory>, theorems: &[Theorem], prover: &str) -> Checked<Finding> {
    let formulas = theorems.iter().filter(|theorem| have_the_same_models(&theorem.sequent.theory, theory));
    let formulas: Vec<Term> = formulas.filter_map(|theorem| theorem.sequent.goal.as_formula().cloned()).collect();
    require(formulas.len() == theorems.len(), "a conjunct is no formula of the theory")?;
    let obligation = Obligation::new(name, theory, Term::and(formulas));
    let outcome = Outcome::Proved(Theorem::new(Sequent::of(&obligation), None, Summary::by(prover)));
    Ok(Finding { obligation: Arc::new(obligation), outcome })
}
