//! Tables 2 and 3 of the paper, with iteration and the history operator.

use std::sync::Arc;

use itertools::Itertools;

use crate::acp::algebra::Algebra;
use crate::acp::data::Facts;
use crate::acp::term::{Condition, Event, Moment, Operator, Process, Transition, Valuation, Values};
use crate::acp::truth::Truth;
use crate::collections::HashMap;
use crate::logic::Name;

#[derive(Clone, Copy)]
pub(crate) struct Rules<'a> {
    pub algebra: &'a Algebra,
    pub facts: &'a Facts,
}

impl Rules<'_> {
    pub(in crate::acp) fn value(self, condition: &Condition, values: &Values, past: &[Moment]) -> Truth {
        Evaluation { rules: self, named: HashMap::default() }.value(condition, values, past)
    }

    pub(in crate::acp) fn is_meaningless(self, process: &Process, values: &Values, past: &[Moment]) -> bool {
        let is_bad = |part: &Process| self.is_meaningless(part, values, past);
        match process {
            Process::Delta => false,
            Process::Mu => true,
            Process::Action(event) => !event.definedness().all(|formula| self.facts.holds(&formula)),
            Process::Variable(name) => unreachable!("the variable `{name}` has no value"),
            Process::Binary(Operator::Sequence | Operator::LeftMerge, first, _) => is_bad(first),
            Process::Binary(_, left, right) => is_bad(left) || is_bad(right),
            Process::Guard(guard, body) => match self.value(guard, values, past) {
                Truth::True => is_bad(body),
                other => other == Truth::Meaningless,
            },
            Process::Relabel(_, _, body) => is_bad(body),
            Process::History(own, body) => self.is_meaningless(body, values, own),
        }
    }

    /// What can remain after the event.
    pub(super) fn after(self, process: &Arc<Process>, at: &Valuation, event: &Event) -> Vec<Option<Arc<Process>>> {
        let steps = self.steps(process, &at.values, &at.past).into_iter();
        steps.filter(|(own, _)| own.action == event.action && self.agree(own, event)).map(|(_, rest)| rest).collect()
    }

    fn agree(self, left: &Event, right: &Event) -> bool {
        left.agreement(right).all(|equation| self.facts.holds(&equation))
    }

    pub(in crate::acp) fn steps(self, process: &Arc<Process>, values: &Values, past: &[Moment]) -> Vec<Transition> {
        if self.is_meaningless(process, values, past) { Vec::new() } else { self.sensible_steps(process, values, past) }
    }

    /// The steps of a process that is not meaningless. Then neither is any part that can move.
    fn sensible_steps(self, process: &Arc<Process>, values: &Values, past: &[Moment]) -> Vec<Transition> {
        let steps = |part| self.sensible_steps(part, values, past);
        match &**process {
            Process::Action(event) => vec![(event.clone(), None)],
            Process::Binary(Operator::Choice, left, right) => [steps(left), steps(right)].concat(),
            Process::Binary(Operator::Sequence, left, right) => before(steps(left), Operator::Sequence, right),
            Process::Binary(Operator::LeftMerge, left, right) => before(steps(left), Operator::Merge, right),
            Process::Binary(Operator::Iteration, left, right) => {
                [before(steps(left), Operator::Sequence, process), steps(right)].concat()
            }
            Process::Binary(Operator::Communication, left, right) => self.communications(&steps(left), &steps(right)),
            Process::Binary(Operator::Merge, left, right) => {
                let (first, second) = (steps(left), steps(right));
                let together = self.communications(&first, &second);
                let beside = |(event, rest)| (event, Process::joined(Operator::Merge, Some(left.clone()), rest));
                [before(first, Operator::Merge, right), second.into_iter().map(beside).collect(), together].concat()
            }
            Process::Guard(guard, body) if self.value(guard, values, past) == Truth::True => steps(body),
            Process::Relabel(how, actions, body) => {
                steps(body).into_iter().filter_map(|step| how.apply(actions, step)).collect()
            }
            Process::History(own, body) => {
                let remembered = |(event, rest): Transition| {
                    let moment = Moment { values: values.clone(), action: event.action.clone() };
                    (event, rest.map(|rest| Arc::new(Process::History([&own[..], &[moment]].concat(), rest))))
                };
                self.sensible_steps(body, values, own).into_iter().map(remembered).collect()
            }
            Process::Delta | Process::Mu | Process::Variable(_) | Process::Guard(..) => Vec::new(),
        }
    }

    fn communications(self, left: &[Transition], right: &[Transition]) -> Vec<Transition> {
        let together = |((first, left), (second, right)): (&Transition, &Transition)| {
            let action = self.algebra.communication.of(&first.action, &second.action)?.clone();
            let event = Event { action, arguments: first.arguments.clone() };
            self.agree(first, second).then(|| (event, Process::joined(Operator::Merge, left.clone(), right.clone())))
        };
        left.iter().cartesian_product(right).filter_map(together).collect()
    }
}

fn before(steps: Vec<Transition>, operator: Operator, next: &Arc<Process>) -> Vec<Transition> {
    steps.into_iter().map(|(event, rest)| (event, Process::joined(operator, rest, Some(next.clone())))).collect()
}

/// Evaluates conditions along one history.
struct Evaluation<'a> {
    rules: Rules<'a>,
    /// The values of defined conditions after so many steps.
    named: HashMap<(Name, usize), Truth>,
}

impl Evaluation<'_> {
    fn value(&mut self, condition: &Condition, values: &Values, past: &[Moment]) -> Truth {
        let Rules { algebra, facts } = self.rules;
        match condition {
            Condition::Constant(truth) => *truth,
            Condition::Proposition(name) => {
                values.iter().find(|(listed, _)| listed == name).map_or(algebra.values()[0], |(_, value)| *value)
            }
            Condition::Named(name) => self.named(name, values, past),
            Condition::Data { meaningful, holds } if facts.holds(meaningful) => Truth::of(facts.holds(holds)),
            Condition::Data { .. } => Truth::Meaningless,
            Condition::Not(inner) => self.value(inner, values, past).negated(),
            Condition::Defined(inner) => Truth::of(self.value(inner, values, past).is_defined()),
            Condition::Binary(connective, left, right) => {
                connective.apply(self.value(left, values, past), self.value(right, values, past))
            }
            Condition::Initial => Truth::of(past.is_empty()),
            Condition::Last(action) => past.last().map_or(Truth::Meaningless, |last| Truth::of(last.action == *action)),
            Condition::Previous(inner) => {
                past.split_last().map_or(Truth::Meaningless, |(last, earlier)| self.value(inner, &last.values, earlier))
            }
        }
    }

    /// Each member of a cycle can rise twice, from D over T or F to M, so that many rounds reach the limit.
    fn named(&mut self, name: &Name, values: &Values, past: &[Moment]) -> Truth {
        let key = |name: &Name| (name.clone(), past.len());
        if let Some(known) = self.named.get(&key(name)) {
            return *known;
        }
        let algebra = self.rules.algebra;
        let cycle = algebra.cycle(name);
        self.named.extend(cycle.iter().map(|member| (key(member), Truth::Divergent)));
        for member in std::iter::repeat_n(&cycle, 2 * cycle.len()).flatten().copied().chain([name]) {
            let value = self.value(algebra.definition(member), values, past);
            self.named.insert(key(member), value);
        }
        self.named[&key(name)]
    }
}
