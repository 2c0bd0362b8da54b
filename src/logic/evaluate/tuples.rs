//! The evaluator's operations on sets and sequences of tuples.

use itertools::Itertools;

use super::{Evaluator, MAX_NODES, Scope, Undecided};
use crate::logic::{Abstraction, Former, Operator, Value};

fn tuples(value: &Value) -> Result<&[Vec<Value>], Undecided> {
    if let Value::Tuples(tuples) = value { Ok(tuples) } else { Err(Undecided) }
}

fn is_subset(small: &Value, large: &Value) -> bool {
    tuples(small).ok().zip(tuples(large).ok()).is_some_and(|(small, large)| small.iter().all(|own| large.contains(own)))
}

impl Evaluator<'_> {
    /// The arguments are defined.
    pub(super) fn on_tuples(&mut self, operator: &Operator, mut args: Vec<Value>) -> Result<Value, Undecided> {
        Ok(match operator {
            Operator::Member => Value::Truth(tuples(&args[0])?.iter().any(|tuple| *tuple == args[1..])),
            Operator::Upward(position) => {
                let is_below = |(at, own): (usize, &Value)| {
                    if at == *position { is_subset(own, &args[at]) } else { *own == args[at] }
                };
                Value::Truth(tuples(&args[0])?.iter().any(|tuple| (1..).zip(tuple).all(is_below)))
            }
            Operator::Word if args.iter().map(Value::nodes).sum::<usize>() > MAX_NODES => return Err(Undecided),
            Operator::Word => Value::Tuples(args.iter().map(tuples).collect::<Result<Vec<_>, _>>()?.concat().into()),
            Operator::Letter => Value::Tuples([args].into()),
            Operator::Prefix => Value::Truth(tuples(&args[1])?.starts_with(tuples(&args[0])?)),
            Operator::Length => Value::Number(tuples(&args[0])?.len().into()),
            Operator::Distinct(constant) => self.apply(constant, args)?,
            Operator::Graph(operation) => Value::Truth(args.pop() == Some(self.apply(operation, args)?)),
        })
    }

    /// It is undecided unless the bound variables have few values.
    pub(super) fn set(&mut self, inner: &Abstraction, scope: &mut Scope) -> Result<Value, Undecided> {
        let sorts = inner.vars.iter().map(|var| var.sort().clone()).collect_vec();
        let mut members = Vec::new();
        for tuple in self.structure.carriers.tuples(&sorts).ok_or(Undecided)? {
            scope.extend(inner.vars.iter().cloned().zip(tuple.iter().cloned()));
            let body = self.term(&inner.body, scope);
            scope.truncate(scope.len() - tuple.len());
            match (inner.former, body?) {
                (Former::Comprehension, Value::Truth(true)) => members.push(tuple),
                (Former::Greatest, body) if is_subset(&tuple[0], &body) => {
                    members.extend_from_slice(tuples(&tuple[0])?)
                }
                _ => {}
            }
        }
        Ok(Value::set(members))
    }
}
