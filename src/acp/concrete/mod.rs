//! The operational rules under one valuation, and counterexamples checked against them.
//!
//! This shares nothing with the symbolic search but the terms, and keeps whole histories.

mod counterexample;
mod rules;
mod scope;

use std::rc::Rc;
use std::sync::Arc;

use itertools::Itertools;

pub(crate) use counterexample::{Counterexample, Test, Violation};
pub(crate) use rules::Rules;

use self::scope::Scope;
use super::display::{history, when};
use super::term::{Assertion, Condition, Event, Moment, Process, Valuation, Values};
use super::truth::Truth;
use crate::budget::Budget;
use crate::claim::{Reason, Run, Step};
use crate::collections::HashMap;

/// How much of a term is shown after a step.
const SHOWN_CHARACTERS: usize = 80;

impl Counterexample {
    /// Checks that it refutes the assertion, and tells how.
    pub(crate) fn confirm(&self, assertion: &Assertion, rules: Rules, budget: &Budget) -> Result<Run, Reason> {
        let scope = Scope { algebra: rules.algebra, assertion };
        let run = match (self, assertion) {
            _ if !scope.allows(self) => None,
            (Self::Test(test), Assertion::Bisimilar(left, right)) => {
                Tester { rules, budget, results: HashMap::default() }.tell_apart(test, left, right)
            }
            (Self::Valuation(valuation), Assertion::Equal(left, right)) => {
                let [left, right] = [left, right].map(|side| rules.value(side, &valuation.values, &valuation.past));
                let ending =
                    format!("the left side is {} and the right side is {}{valuation}", left.letter(), right.letter());
                (left != right).then_some(Run { ending, ..Run::default() })
            }
            (Self::Violation(violation), Assertion::Correct(pre, process, post)) => {
                violation.replay(rules, pre, process, post, budget)
            }
            _ => None,
        };
        budget.check()?;
        run.ok_or_else(|| Reason::Fault("a counterexample did not stand up to the operational rules".into()))
    }
}

impl Violation {
    fn replay(
        &self,
        rules: Rules,
        pre: &Condition,
        process: &Arc<Process>,
        post: &Condition,
        budget: &Budget,
    ) -> Option<Run> {
        let starts_well = rules.value(pre, &self.steps.first()?.0, &self.past) == Truth::True;
        let (mut past, mut states) = (self.past.clone(), vec![Some(process.clone())]);
        for (values, event) in &self.steps {
            budget.check().ok()?;
            let valuation = Valuation { values: values.clone(), past: past.clone() };
            states = states.iter().flatten().flat_map(|state| rules.after(state, &valuation, event)).unique().collect();
            past.push(Moment { values: valuation.values, action: event.action.clone() });
        }
        let outcome = rules.value(post, &self.afterwards, &past);
        let step = |(values, event): &(Values, Event)| Step {
            event: format!("{event}{}", when(values)),
            state: String::new(),
        };
        (starts_well && states.contains(&None) && outcome != Truth::True).then(|| Run {
            chart: Default::default(),
            steps: self.steps.iter().map(step).collect(),
            ending: format!(
                "started after {}, the process ends here, and the postcondition is {}{}",
                history(&self.past),
                outcome.letter(),
                when(&self.afterwards)
            ),
        })
    }
}

/// Its answers mean nothing once the budget is spent.
struct Tester<'a> {
    rules: Rules<'a>,
    budget: &'a Budget,
    results: HashMap<(*const Test, Arc<Process>), bool>,
}

impl Tester<'_> {
    fn passes(&mut self, process: &Arc<Process>, test: &Test) -> bool {
        let key = (std::ptr::from_ref(test), process.clone());
        if let Some(known) = self.results.get(&key) {
            return *known;
        }
        let result = match test {
            _ if self.budget.is_spent() => false,
            Test::Meaningless(valuation) => self.rules.is_meaningless(process, &valuation.values, &valuation.past),
            Test::Ends(valuation, event) => self.rules.after(process, valuation, event).contains(&None),
            Test::Continues(valuation, event, tests) => self.continuation(process, valuation, event, tests).is_some(),
            Test::Not(inner) => !self.passes(process, inner),
        };
        self.results.insert(key, result);
        result
    }

    fn continuation(
        &mut self,
        process: &Arc<Process>,
        at: &Valuation,
        event: &Event,
        tests: &[Rc<Test>],
    ) -> Option<Arc<Process>> {
        let rests = self.rules.after(process, at, event);
        rests.into_iter().flatten().find(|rest| tests.iter().all(|test| self.passes(rest, test)))
    }

    /// One play of the game: the side that passes the test moves, and the other answers while it can.
    fn tell_apart(&mut self, mut test: &Test, left: &Arc<Process>, right: &Arc<Process>) -> Option<Run> {
        if !self.passes(left, test) || self.passes(right, test) {
            return None;
        }
        let (mut own, mut other) = (("left", left.clone()), ("right", right.clone()));
        let mut steps = Vec::new();
        let (ability, valuation) = loop {
            match test {
                Test::Not(inner) => (test, own, other) = (inner, other, own),
                Test::Meaningless(valuation) => {
                    let ending =
                        format!("the {} side is meaningless{valuation}, and the {} side is not", own.0, other.0);
                    return Some(Run { steps, ending, ..Run::default() });
                }
                Test::Ends(valuation, event) => break (format!("{event} and terminate"), valuation),
                Test::Continues(valuation, event, tests) => {
                    let replies =
                        self.rules.after(&other.1, valuation, event).into_iter().flatten().unique().collect_vec();
                    let Some(reply) = replies.first() else { break (format!("{event} and go on"), valuation) };
                    (own.1, other.1) = (self.continuation(&own.1, valuation, event, tests)?, reply.clone());
                    test = tests.iter().find(|test| !self.passes(reply, test))?;
                    let more = if replies.len() > 1 { " (its other answers fail too)" } else { "" };
                    let state = format!("{}: {}, {}: {}{more}", own.0, abridged(&own.1), other.0, abridged(reply));
                    steps.push(Step { event: format!("{event}{valuation}"), state });
                }
            }
        };
        let ending = format!("the {} side can do {ability}{valuation}, and the {} side cannot", own.0, other.0);
        Some(Run { steps, ending, ..Run::default() })
    }
}

fn abridged(process: &Process) -> String {
    let text = process.to_string();
    match text.char_indices().nth(SHOWN_CHARACTERS) {
        Some((end, _)) => format!("{}...", &text[..end]),
        None => text,
    }
}
