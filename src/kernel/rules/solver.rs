//! Another solver's `unsat` on the exported problem is trusted whole, if the user has chosen that solver.

use std::time::Duration;

use crate::budget::Budget;
use crate::claim::Reason;
use crate::kernel::certificate::{Argument, Certificate};
use crate::kernel::outcome::Sequent;
use crate::kernel::{Lemmas, Summary, Theorem};
use crate::logic::Obligation;
use crate::smt::{Answer, Pool, Solution, Stopwatch, export};

/// The least time in which a solver is asked whether the axioms alone have a proof of `false`.
const CLASH_TIME: Duration = Duration::from_millis(50);

/// The solver's models are not read, so it refutes nothing.
pub(crate) fn prove(pool: &Pool, obligation: &Obligation, lemmas: &Lemmas, budget: &Budget) -> Result<Theorem, Reason> {
    let (watch, name) = (Stopwatch::start(), &pool.solver().name);
    let (assuming, facts) = export::assuming(obligation, lemmas.ids());
    let vacuous = match export::ask(pool, &assuming, budget)?.0 {
        Solution::Clash => true,
        // A proof that did not need its goal is found about as fast without it.
        Solution::Answer(Answer::Unsat) => {
            export::has_clash(pool, &assuming, &budget.child((watch.elapsed() * 2).max(CLASH_TIME)))
        }
        Solution::Answer(Answer::Sat) => {
            return Err(Reason::Incomplete(format!("{name} answered with a model, which was not checked")));
        }
        Solution::Answer(Answer::Unknown) => return Err(Reason::Incomplete(format!("{name} gave up"))),
    };
    let certificate = Certificate { symbols: Vec::new(), argument: Argument::Solver(name.clone()) };
    Ok(Theorem::new(Sequent::of(obligation), Some(certificate), Summary { facts, vacuous, ..Summary::by(name) }))
}
