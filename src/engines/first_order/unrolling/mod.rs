//! Looks for a counterexample among all values up to a size at once. The goal is run on symbolic values,
//! which unrolls its functions into one circuit, and Z3 chooses inputs that make it false. This meets
//! premises that constrain many parts of a value together, where narrowing would backtrack for ever.
//! What is found is a candidate like any other.

mod run;
#[cfg(test)]
mod tests;
mod values;

use itertools::Itertools;

use super::code::{Bindings, Program};
use crate::claim::Reason;
use crate::logic::{Structure, Term, Var};
use crate::smt::ask::{Asker, Satisfaction};
use crate::smt::circuit::Wire;
use run::Run;
use values::Values;

/// A step of unrolling leads to about this much work for Z3, if only to read the circuit.
const WORK_PER_STEP: u64 = 4;
/// This bounds the memory that unrolling takes.
const MAX_STEPS: u64 = 1_500_000;

pub(super) enum Unrolled {
    Found(Bindings),
    Nothing,
    TooHard,
}

/// Values at which the formula seems false, with lists of at most `size` elements and trees of about as many nodes.
pub(super) fn counterexample(
    asker: &mut Asker,
    structure: &Structure,
    vars: &[Var],
    formula: &Term,
    size: usize,
    work: u64,
) -> Result<Unrolled, Reason> {
    let Program { goal, functions, constructors } = Program::compile(structure, vars, formula);
    let mut values = Values::new(constructors, MAX_STEPS.min(work / WORK_PER_STEP));
    let inputs = vars.iter().map(|var| values.any(var.sort(), size, &structure.carriers)).collect_vec();
    let is_on_time = || asker.check_clock().is_ok();
    let fails = Run::new(&functions, &mut values, structure, size, &is_on_time).failure(&goal, &inputs);
    asker.check_clock()?;
    if values.is_spent() {
        return Ok(Unrolled::TooHard);
    }
    if fails == Wire::FALSE {
        return Ok(Unrolled::Nothing);
    }
    let observed = [Wire::TRUE].into_iter().chain(values.wires(&inputs)).unique().collect_vec();
    Ok(match asker.satisfy(&values.circuit, fails, &observed, work)? {
        Satisfaction::Signals(signals) => {
            let bound = |(var, input): (&Var, &_)| Some((var.clone(), values.under(*input, &signals)?));
            vars.iter().zip(&inputs).map(bound).collect::<Option<_>>().map_or(Unrolled::TooHard, Unrolled::Found)
        }
        Satisfaction::Impossible => Unrolled::Nothing,
        Satisfaction::Unknown => Unrolled::TooHard,
    })
}
