//! Values refute a goal in every model if its negation at them is proved, or follows by evaluation.
//!
//! Elements of loose sorts among the values are arbitrary. That there is a model is not shown.

use super::first_order::Task;
use super::proof::{Checker, is_flat};
use crate::kernel::certificate::{Argument, Proof};
use crate::kernel::clock::timed;
use crate::kernel::{Checked, Lemmas, Rejection, Witness, require};
use crate::logic::{Term, Value, Var};
use crate::passes::decode;
use crate::smt::ask::Asker;

const FUEL: usize = 1_200_000;

pub(crate) fn refute(
    asker: &mut Asker,
    task: &Task,
    lemmas: &Lemmas,
    values: &[Term],
    proof: Option<&Proof>,
) -> Checked<Witness> {
    timed(|| {
        let (stage, goal) = (task.stage(), task.goal());
        require(stage.flat.opaque.is_none(), "the theory says more than the core can")?;
        let binding = |(var, term): (&Var, &Term)| {
            let fits = term.sort() == var.sort() && is_flat(term);
            Some((var.clone(), Value::spelt_by(term, stage.flat.datatypes()).filter(|_| fits)?))
        };
        let bindings: Option<Vec<_>> = goal.vars.iter().zip(values).map(binding).collect();
        let bindings = bindings.filter(|_| goal.vars.len() == values.len());
        let bindings = bindings.ok_or(Rejection::Invalid("a variable has no value of its sort"))?;
        let negation = goal.formula.instantiate(&goal.vars, values).negated();
        // Z3 takes an element for any value of its sort, and the evaluator for a value of its own.
        let are_built = || bindings.iter().all(|(var, value)| stage.least_carriers().contains(var.sort(), value));
        match proof {
            Some(proof) => drop(Checker::new(asker, stage.usable(lemmas.ids())).check(&negation, proof)?),
            None if are_built() && stage.computes_to_true(&negation, FUEL) => {}
            None => return Err(Rejection::Unconfirmed),
        }
        let certificate = stage.certificate(Argument::Values(values.to_vec(), proof.cloned()));
        Ok(Witness::new(task.sequent.clone(), Some(certificate), decode::bindings(stage, goal, &bindings), None))
    })
}
