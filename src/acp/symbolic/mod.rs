//! Decides assertions without listing valuations: a set of valuations is a decision diagram.

mod bdd;
mod bisimulation;
mod conditions;
mod correctness;
mod history;
mod machine;
mod relation;
mod states;
mod value;

pub(crate) use bdd::Bdd;
pub(crate) use conditions::Conditions;
pub(crate) use relation::{Member, Past, Recollection, Relation, relation};

use self::bisimulation::Bisimulation;
use self::correctness::Runs;
use self::machine::Machine;
use super::algebra::Algebra;
use super::concrete::Counterexample;
use super::data::Facts;
use super::term::{Assertion, Condition};
use crate::budget::Budget;
use crate::claim::Reason;
use crate::logic::Term;

/// A formula over data that implies the assertion, for all values of its process variables.
/// If there are none, the formula is also necessary.
pub(crate) fn requirement(algebra: &Algebra, assertion: &Assertion, budget: &Budget) -> Result<Term, Reason> {
    let mut machine = Machine::new(algebra, assertion, None, budget);
    let holds = match assertion {
        Assertion::Bisimilar(left, right) => {
            let states = [left, right].map(|side| machine.states.of(side));
            Bisimulation::between(&mut machine, states)?.related()
        }
        Assertion::Equal(left, right) => {
            let region = disagreement(&mut machine.conditions, [left, right]);
            let possible = machine.diagrams().possible(region);
            machine.diagrams().not(possible)
        }
        Assertion::Correct(pre, process, post) => {
            let start = machine.states.of(process);
            Runs::of(&mut machine, pre, start, post)?.correct
        }
    };
    machine.diagrams().status()?;
    machine.conditions.as_formula(holds)
}

/// What goes wrong with an assertion that has no process variables, under these facts. It is unchecked.
pub(crate) fn counterexample(
    algebra: &Algebra,
    assertion: &Assertion,
    facts: &Facts,
    budget: &Budget,
) -> Result<Option<Counterexample>, Reason> {
    let mut machine = Machine::new(algebra, assertion, Some(facts), budget);
    let found = match assertion {
        Assertion::Bisimilar(left, right) => {
            let states = [left, right].map(|side| machine.states.of(side));
            Bisimulation::between(&mut machine, states)?.distinction().map(Counterexample::Test)
        }
        Assertion::Equal(left, right) => {
            let region = disagreement(&mut machine.conditions, [left, right]);
            let assignment = (region != Bdd::FALSE).then(|| machine.diagrams().pick(region));
            assignment.map(|assignment| Counterexample::Valuation(machine.conditions.valuation(&assignment)))
        }
        Assertion::Correct(pre, process, post) => {
            let start = machine.states.of(process);
            Runs::of(&mut machine, pre, start, post)?.violation().map(Counterexample::Violation)
        }
    };
    machine.diagrams().status().map(|()| found)
}

fn disagreement(conditions: &mut Conditions, sides: [&Condition; 2]) -> Bdd {
    let [left, right] = sides.map(|side| conditions.free_value(side));
    conditions.diagrams.disagreement(left, right)
}
