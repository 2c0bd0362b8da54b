//! The evaluator's operations on tables.

use std::sync::Arc;

use itertools::Itertools;

use super::{Evaluator, MAX_NODES, Scope, Undecided};
use crate::logic::carriers::MAX_ROWS;
use crate::logic::collection::Exception;
use crate::logic::{Generic, Literal, Operation, Sort, Term, Value, Var};

/// Rows, and the entry at every other key.
type Entries = (Vec<(Value, Value)>, Value);

impl Evaluator<'_> {
    /// The arguments are defined.
    pub(super) fn operate(&mut self, operation: &Operation, sort: &Sort, args: &[Value]) -> Result<Value, Undecided> {
        let carriers = &self.structure.carriers;
        let table =
            |position: usize| if let Value::Table(table) = &args[position] { Ok(table) } else { Err(Undecided) };
        let changed = |entry: &Value| {
            let rows = table(0)?.rows.clone().into_iter().chain([(args[1].clone(), entry.clone())]);
            Ok((rows.collect(), table(0)?.otherwise.clone()))
        };
        let (rows, otherwise): Entries = match operation {
            Operation::Lookup(lookup) => return Ok(table(lookup.position)?.get(&args[1 - lookup.position]).clone()),
            Operation::Otherwise => return Ok(table(0)?.otherwise.clone()),
            Operation::Sum { base, key, entry, weight } => {
                let mut sum = base.clone();
                for (at, value) in &table(0)?.rows {
                    let scope = &mut vec![(key.clone(), at.clone()), (entry.clone(), value.clone())];
                    let Value::Number(weight) = self.term(weight, scope)? else { return Err(Undecided) };
                    sum += weight;
                }
                return Ok(Value::Number(sum));
            }
            Operation::Literal(Literal::Empty) => (Vec::new(), Value::Undefined),
            Operation::Literal(Literal::Constant) => (Vec::new(), args[0].clone()),
            Operation::Literal(Literal::With) => changed(&args[2])?,
            Operation::Literal(Literal::Without) => changed(&Value::Undefined)?,
            Operation::Pointwise { parameters, key, entry, generic } => {
                let scope = &mut parameters.iter().cloned().zip(args.iter().cloned()).collect();
                let (keys, otherwise) = match (carriers.all(key.sort()), generic, carriers.least(sort)) {
                    (Some(keys), _, Value::Table(least)) => (keys.to_vec(), least.otherwise.clone()),
                    (_, Some(generic), _) => (self.exceptions(generic, scope)?, self.term(&generic.value, scope)?),
                    _ => return Err(Undecided),
                };
                let keys = keys.into_iter().filter(|key| carriers.tables.is_key(&carriers.tables.sorts[sort], key));
                (self.rows(entry, key, keys, scope)?, otherwise)
            }
        };
        carriers.table(sort, rows, otherwise).filter(|value| value.nodes() <= MAX_NODES).ok_or(Undecided)
    }

    /// The values of a term over one variable of an infinite sort, if it has one value almost everywhere.
    pub(crate) fn tabulate(&mut self, term: &Term, var: &Var) -> Result<Entries, Undecided> {
        let (generic, scope) = (self.generic(term.clone(), var).ok_or(Undecided)?, &mut Scope::new());
        let keys = self.exceptions(&generic, scope)?;
        Ok((self.rows(term, var, keys.into_iter().sorted(), scope)?, self.term(&generic.value, scope)?))
    }

    fn rows(
        &mut self,
        term: &Term,
        var: &Var,
        keys: impl Iterator<Item = Value>,
        scope: &mut Scope,
    ) -> Result<Vec<(Value, Value)>, Undecided> {
        let row = |key: Value| {
            scope.push((var.clone(), key.clone()));
            let entry = self.term(term, scope);
            scope.pop();
            Ok((key, entry?))
        };
        keys.map(row).collect()
    }

    pub(super) fn generic(&mut self, term: Term, var: &Var) -> Option<Arc<Generic>> {
        let tables = &self.structure.carriers.tables;
        let find = |(term, var): &(Term, Var)| Generic::of(term, var, tables).map(Arc::new);
        self.generics.entry((term, var.clone())).or_insert_with_key(find).clone()
    }

    /// They are few enough to leave some other value in any sort that is not enumerated.
    pub(super) fn exceptions(&mut self, generic: &Generic, scope: &mut Scope) -> Result<Vec<Value>, Undecided> {
        let mut values = Vec::new();
        for exception in &generic.exceptions {
            let (Exception::Value(first)
            | Exception::Between(first, _)
            | Exception::Keys(first)
            | Exception::Entries(first)
            | Exception::Image(first, ..)) = exception;
            match (exception, self.term(first, scope)?) {
                (_, Value::Undefined) => {}
                (Exception::Value(_), value) => values.push(value),
                (Exception::Between(_, high), Value::Number(low)) => {
                    let Value::Number(high) = self.term(high, scope)? else { continue };
                    let numbers = std::iter::successors(Some(low), |number| Some(number + 1));
                    values.extend(numbers.take_while(|number| *number <= high).take(MAX_ROWS + 1).map(Value::Number));
                }
                (Exception::Keys(_), Value::Table(table)) => values.extend(table.rows.keys().cloned()),
                (Exception::Entries(_), Value::Table(table)) => {
                    values.extend(table.rows.values().chain([&table.otherwise]).cloned());
                }
                (Exception::Image(_, member, image), Value::Table(table)) => {
                    values.extend(
                        self.rows(image, member, table.rows.keys().cloned(), scope)?.into_iter().map(|row| row.1),
                    );
                }
                _ => return Err(Undecided),
            }
        }
        let values = values.into_iter().filter(|value| *value != Value::Undefined).unique().collect_vec();
        if values.len() <= MAX_ROWS { Ok(values) } else { Err(Undecided) }
    }
}
