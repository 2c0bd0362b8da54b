//! What a counterexample may be made of: the values and actions of the algebra, and the assertion's arguments.

use std::rc::Rc;

use super::counterexample::{Counterexample, Test};
use crate::acp::algebra::Algebra;
use crate::acp::term::{Assertion, Event, Moment, Values};
use crate::collections::HashSet;

pub(super) struct Scope<'a> {
    pub algebra: &'a Algebra,
    pub assertion: &'a Assertion,
}

impl Scope<'_> {
    pub(super) fn allows(&self, counterexample: &Counterexample) -> bool {
        match counterexample {
            Counterexample::Test(test) => self.has_test(test, &mut HashSet::default()),
            Counterexample::Valuation(at) => self.has_valuation(&at.values, &at.past),
            Counterexample::Violation(run) => {
                self.has_valuation(&run.afterwards, &run.past)
                    && run.steps.iter().all(|(values, event)| self.has_values(values) && self.has_event(event))
            }
        }
    }

    fn has_test(&self, test: &Rc<Test>, seen: &mut HashSet<*const Test>) -> bool {
        match &**test {
            _ if !seen.insert(Rc::as_ptr(test)) => true,
            Test::Meaningless(at) => self.has_valuation(&at.values, &at.past),
            Test::Ends(at, event) => self.has_valuation(&at.values, &at.past) && self.has_event(event),
            Test::Continues(at, event, tests) => {
                self.has_valuation(&at.values, &at.past)
                    && self.has_event(event)
                    && tests.iter().all(|test| self.has_test(test, seen))
            }
            Test::Not(inner) => self.has_test(inner, seen),
        }
    }

    fn has_valuation(&self, values: &Values, past: &[Moment]) -> bool {
        let is_possible =
            |moment: &Moment| self.has_values(&moment.values) && self.algebra.alphabet().contains(&moment.action);
        self.has_values(values) && past.iter().all(is_possible)
    }

    fn has_values(&self, values: &Values) -> bool {
        values.iter().all(|(_, value)| self.algebra.values().contains(value))
    }

    /// The facts compare only the arguments that the assertion writes.
    fn has_event(&self, Event { action, arguments }: &Event) -> bool {
        let parameters = self.algebra.parameters(action);
        let is_like = |own: &Event| self.algebra.parameters(&own.action) == parameters && own.arguments == *arguments;
        (parameters.is_empty() && arguments.is_empty()) || self.assertion.events().into_iter().any(is_like)
    }
}
