//! Basic forms (Definition 5.1): sums of guarded terms `delta`, `a` and `a ; B`, with `B` basic again.

use std::sync::Arc;

use itertools::Itertools;

use crate::acp::algebra::Algebra;
use crate::acp::symbolic::{Bdd, Conditions};
use crate::acp::term::{Condition, Event, Operator, Process, Transition};
use crate::acp::truth::{Connective, Truth};
use crate::budget::Budget;
use crate::claim::Reason;
use crate::collections::IndexMap;
use crate::logic::Term;

/// How many summands may be made on the way. A merge of n actions has n! of them.
const MAX_SUMMANDS: usize = 50_000;

/// The process must have no variables, iteration or history operator.
pub(crate) fn basic_form(algebra: &Algebra, process: &Process, budget: &Budget) -> Result<Arc<Process>, Reason> {
    let conditions = Conditions::new(algebra, process.guards().collect(), None, budget);
    Expander { algebra, conditions, room: MAX_SUMMANDS }.form(process)
}

#[derive(Clone)]
struct Summand {
    guard: Arc<Condition>,
    /// `None` is `delta`.
    body: Option<Transition>,
}

/// Applies the axioms of Table 1 from left to right.
struct Expander<'a> {
    algebra: &'a Algebra,
    conditions: Conditions<'a>,
    room: usize,
}

impl Expander<'_> {
    fn form(&mut self, process: &Process) -> Result<Arc<Process>, Reason> {
        let mut guards = IndexMap::<Arc<Process>, Vec<Arc<Condition>>>::default();
        for Summand { guard, body } in self.summands(process)? {
            let body = match body {
                None => Process::Delta.into(),
                Some((event, None)) => Process::Action(event).into(),
                Some((event, Some(rest))) => {
                    Process::binary(Operator::Sequence, Process::Action(event).into(), self.form(&rest)?)
                }
            };
            guards.entry(body).or_default().push(guard);
        }
        let guarded = |(body, guards): (Arc<Process>, Vec<Arc<Condition>>)| {
            let guard =
                guards.into_iter().unique().reduce(|left, right| Condition::binary(Connective::Or, left, right));
            guard.filter(|guard| !is_true(guard)).map_or(body.clone(), |guard| Process::Guard(guard, body).into())
        };
        let sum = guards.into_iter().map(guarded).reduce(|left, right| Process::binary(Operator::Choice, left, right));
        Ok(sum.unwrap_or_else(|| Process::Delta.into()))
    }

    /// Never none, since a guard around them must keep a place for its M.
    fn summands(&mut self, process: &Process) -> Result<Vec<Summand>, Reason> {
        let summands = match process {
            Process::Delta => Vec::new(),
            Process::Mu => vec![Summand { guard: constant(Truth::Meaningless), body: None }],
            Process::Action(event) => {
                let undefinable = event.arguments.iter().filter(|term| !term.is_plainly_defined());
                let holds = Term::and(undefinable.map(|term| term.clone().equals(term.clone())));
                let guard = Condition::Data { meaningful: Term::and(event.definedness()), holds }.into();
                vec![Summand { guard, body: Some((event.clone(), None)) }]
            }
            Process::Binary(operator, left, right) => self.binary(*operator, left, right)?,
            Process::Guard(guard, body) => {
                let guarded =
                    |inner: Summand| Summand { guard: both(Connective::AndThen, guard, &inner.guard), ..inner };
                self.summands(body)?.into_iter().map(guarded).collect()
            }
            Process::Relabel(how, actions, body) => changed(self.summands(body)?, |step| how.apply(actions, step)),
            Process::Variable(_) | Process::History(..) => unreachable!("`{process}` has no basic form"),
        };
        self.afford(summands.len() + 1)?;
        let summands = self.tidied(summands);
        self.conditions.diagrams.check_clock();
        self.conditions.diagrams.status().map(|()| summands)
    }

    fn afford(&mut self, summands: usize) -> Result<(), Reason> {
        let too_large = || Reason::Incomplete("the basic form is too large to show".into());
        self.room = self.room.checked_sub(summands).ok_or_else(too_large)?;
        Ok(())
    }

    fn binary(
        &mut self,
        operator: Operator,
        left: &Arc<Process>,
        right: &Arc<Process>,
    ) -> Result<Vec<Summand>, Reason> {
        let before = |summands, operator, next: &Arc<Process>| {
            changed(summands, |(event, rest)| Some((event, Process::joined(operator, rest, Some(next.clone())))))
        };
        let first = self.summands(left)?;
        Ok(match operator {
            Operator::Choice => [first, self.summands(right)?].concat(),
            Operator::Sequence => before(first, Operator::Sequence, right),
            Operator::LeftMerge => before(first, Operator::Merge, right),
            Operator::Communication => self.summands(right).and_then(|second| self.communications(&first, &second))?,
            Operator::Merge => {
                let second = self.summands(right)?;
                let together = self.communications(&first, &second)?;
                [before(first, Operator::Merge, right), before(second, Operator::Merge, left), together].concat()
            }
            Operator::Iteration => unreachable!("iteration has no basic form"),
        })
    }

    fn communications(&mut self, left: &[Summand], right: &[Summand]) -> Result<Vec<Summand>, Reason> {
        self.afford(left.len() * right.len())?;
        let together = |(left, right): (&Summand, &Summand)| {
            let guard = both(Connective::And, &left.guard, &right.guard);
            let communication =
                left.body.clone().zip(right.body.clone()).and_then(|((first, left), (second, right))| {
                    let action = self.algebra.communication.of(&first.action, &second.action)?.clone();
                    let agreement =
                        Condition::Data { meaningful: Term::truth(true), holds: Term::and(first.agreement(&second)) };
                    let guard = both(Connective::AndThen, &guard, &agreement.into());
                    Some(Summand {
                        guard,
                        body: Some((Event { action, ..first }, Process::joined(Operator::Merge, left, right))),
                    })
                });
            communication.unwrap_or(Summand { guard, body: None })
        };
        Ok(left.iter().cartesian_product(right).map(together).collect())
    }

    /// Drops the summands that can never move, unless they make the sum meaningless where no other does.
    fn tidied(&mut self, summands: Vec<Summand>) -> Vec<Summand> {
        let valued = summands.into_iter().map(|summand| {
            let value = self.conditions.free_value(&summand.guard);
            let guard = value.as_constant().map_or(summand.guard, constant);
            (Summand { guard, body: summand.body.filter(|_| value.is_true != Bdd::FALSE) }, value.is_meaningless)
        });
        let (mut kept, mut meaningless) = (Vec::new(), Bdd::FALSE);
        for (summand, region) in valued.sorted_by_key(|(summand, _)| summand.body.is_none()) {
            let wider = self.conditions.diagrams.or(meaningless, region);
            if summand.body.is_some() || wider != meaningless {
                kept.push(summand);
            }
            meaningless = wider;
        }
        if kept.is_empty() { vec![Summand { guard: constant(Truth::True), body: None }] } else { kept }
    }
}

fn constant(truth: Truth) -> Arc<Condition> {
    Condition::Constant(truth).into()
}

fn is_true(condition: &Condition) -> bool {
    match condition {
        Condition::Data { meaningful, holds } => [meaningful, holds].iter().all(|part| part.as_truth() == Some(true)),
        _ => *condition == Condition::Constant(Truth::True),
    }
}

/// A conjunction of either kind, without its unit.
fn both(conjunction: Connective, left: &Arc<Condition>, right: &Arc<Condition>) -> Arc<Condition> {
    match (is_true(left), is_true(right) || left == right) {
        (true, _) => right.clone(),
        (_, true) => left.clone(),
        _ => Condition::binary(conjunction, left.clone(), right.clone()),
    }
}

fn changed(summands: Vec<Summand>, change: impl Fn(Transition) -> Option<Transition>) -> Vec<Summand> {
    summands.into_iter().map(|summand| Summand { body: summand.body.and_then(&change), ..summand }).collect()
}
