//! The evaluator, for terms without subsorts. It checks countermodels and tests conjectures.

mod tables;
mod tuples;

use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Arc;

use itertools::Itertools;
use num_bigint::BigInt;

use super::builtin::Computed;
use super::{
    Accessor, Carriers, Clause, Definition, Generic, Quantified, Quantifier, Sort, Symbol, Term, TermKind, Value, Var,
};
use crate::collections::HashMap;

/// Well within the stack that terms are walked on.
const MAX_DEPTH: usize = 3_000;
const MAX_BITS: u64 = 4_096;
/// A few steps can share parts into a huge tree, which comparing, hashing or printing would have to walk.
const MAX_NODES: usize = 20_000;

/// A meaning for sorts and symbols. A symbol takes the value of its first rule that applies, or
/// else of its chosen definition, or else a scrambled one, if there is a seed.
#[derive(Clone)]
pub(crate) struct Structure {
    pub carriers: Carriers,
    pub rules: Arc<HashMap<Symbol, Vec<Clause>>>,
    pub chosen: HashMap<Symbol, Definition>,
    pub scramble: Option<u64>,
}

/// The evaluator cannot tell: a quantifier is over infinitely many values, a symbol has no meaning,
/// or the work allowed is used up.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Undecided;

type Scope = Vec<(Var, Value)>;

pub(crate) struct Evaluator<'a> {
    structure: &'a Structure,
    fuel: usize,
    depth: usize,
    /// Whether a quantifier over infinitely many values is judged by samples. Only for guessing.
    guesses: bool,
    /// The values of closed terms, which engines share heavily.
    closed: HashMap<Term, Value>,
    samples: HashMap<Sort, Arc<[Value]>>,
    /// For a term and a variable, once a quantifier over an infinite sort has asked.
    generics: HashMap<(Term, Var), Option<Arc<Generic>>>,
    /// The applications that no rule decided, with their values.
    loose_ends: Vec<(Symbol, Vec<Value>, Value)>,
}

impl Structure {
    /// An evaluator that gives up after about `fuel` steps.
    pub(crate) fn evaluator(&self, fuel: usize) -> Evaluator<'_> {
        let (closed, samples, generics, loose_ends) = Default::default();
        Evaluator { structure: self, fuel, depth: 0, guesses: false, closed, samples, generics, loose_ends }
    }
}

impl Evaluator<'_> {
    pub(crate) fn guessing(self) -> Self {
        Self { guesses: true, ..self }
    }

    pub(crate) fn refuel(&mut self, fuel: usize) {
        self.fuel = fuel;
        self.loose_ends.clear();
    }

    pub(crate) fn fuel(&self) -> usize {
        self.fuel
    }

    /// The applications since the last refuelling that no rule decided, with their values.
    pub(crate) fn loose_ends(&self) -> &[(Symbol, Vec<Value>, Value)] {
        &self.loose_ends
    }

    pub(crate) fn value(&mut self, term: &Term, bindings: &[(Var, Value)]) -> Result<Value, Undecided> {
        self.term(term, &mut bindings.to_vec())
    }

    pub(crate) fn holds(&mut self, formula: &Term, bindings: &[(Var, Value)]) -> Result<bool, Undecided> {
        self.formula(formula, &mut bindings.to_vec())
    }

    fn formula(&mut self, formula: &Term, scope: &mut Scope) -> Result<bool, Undecided> {
        Ok(self.term(formula, scope)? == Value::Truth(true))
    }

    fn term(&mut self, term: &Term, scope: &mut Scope) -> Result<Value, Undecided> {
        if self.fuel == 0 || self.depth == MAX_DEPTH {
            return Err(Undecided);
        }
        let is_kept = scope.is_empty() && self.structure.scramble.is_none();
        if let Some(value) = is_kept.then(|| self.closed.get(term)).flatten() {
            return Ok(value.clone());
        }
        self.fuel -= 1;
        self.depth += 1;
        let value = self.compute(term, scope);
        self.depth -= 1;
        if let (true, Ok(value)) = (is_kept, &value) {
            self.closed.insert(term.clone(), value.clone());
        }
        value
    }

    fn compute(&mut self, term: &Term, scope: &mut Scope) -> Result<Value, Undecided> {
        let truth = match term.kind() {
            TermKind::Var(var) => {
                return scope.iter().rfind(|(bound, _)| bound == var).map(|(_, v)| v.clone()).ok_or(Undecided);
            }
            TermKind::Number(number) => return Ok(Value::Number(number.clone())),
            TermKind::Undefined => return Ok(Value::Undefined),
            TermKind::Embed(_) | TermKind::Cast(_) => return Err(Undecided),
            TermKind::Apply(symbol, args) => {
                let args = args.iter().map(|arg| self.term(arg, scope)).collect::<Result<Vec<_>, _>>()?;
                return self.apply(symbol, args);
            }
            TermKind::IfThenElse(condition, then, otherwise) => {
                let branch = if self.formula(condition, scope)? { then } else { otherwise };
                return self.term(branch, scope);
            }
            TermKind::Abstraction(inner) => return self.set(inner, scope),
            TermKind::Truth(truth) => *truth,
            TermKind::Defined(inner) => self.term(inner, scope)? != Value::Undefined,
            TermKind::Equal(a, b) => self.term(a, scope)? == self.term(b, scope)?,
            TermKind::Not(inner) => !self.formula(inner, scope)?,
            TermKind::And(parts) => !any(parts.iter().map(|part| self.formula(part, scope).map(|holds| !holds)))?,
            TermKind::Or(parts) => any(parts.iter().map(|part| self.formula(part, scope)))?,
            TermKind::Implies(a, b) => {
                any([(a, false), (b, true)].into_iter().map(|(part, wanted)| Ok(self.formula(part, scope)? == wanted)))?
            }
            TermKind::Quantified(inner) => {
                self.has_decisive_instance(inner, 0, scope)? == (inner.quantifier == Quantifier::Exists)
            }
        };
        Ok(Value::Truth(truth))
    }

    /// Whether some values of the variables from `next` on make an existential true, or a universal false.
    fn has_decisive_instance(&mut self, inner: &Quantified, next: usize, scope: &mut Scope) -> Result<bool, Undecided> {
        let Some(var) = inner.vars.get(next) else {
            return Ok(self.formula(&inner.body, scope)? == (inner.quantifier == Quantifier::Exists));
        };
        if self.fuel == 0 {
            return Err(Undecided);
        }
        let carriers = &self.structure.carriers;
        let values = self.samples.entry(var.sort().clone()).or_insert_with(|| carriers.samples(var.sort())).clone();
        let is_finite = carriers.all(var.sort()).is_some();
        let at = |evaluator: &mut Self, scope: &mut Scope, values: &[Value]| {
            any(values.iter().map(|value| {
                scope.push((var.clone(), value.clone()));
                let found = evaluator.has_decisive_instance(inner, next + 1, scope);
                scope.pop();
                found
            }))
        };
        let found = at(self, scope, &values);
        if found == Ok(true) || is_finite || (self.guesses && carriers.tables.is_empty()) {
            return found;
        }
        let rest = Quantified { vars: inner.vars[next + 1..].to_vec(), triggers: Vec::new(), ..inner.clone() };
        let Some(generic) = self.generic(Term::quantified(rest), var) else {
            return if self.guesses { found } else { Err(Undecided) };
        };
        let exceptions = self.exceptions(&generic, scope)?;
        let elsewhere =
            self.formula(&generic.value, scope).map(|holds| holds == (inner.quantifier == Quantifier::Exists));
        any([elsewhere, at(self, scope, &exceptions)].into_iter())
    }

    pub(crate) fn apply(&mut self, symbol: &Symbol, args: Vec<Value>) -> Result<Value, Undecided> {
        let structure = self.structure;
        if args.contains(&Value::Undefined) {
            return Ok(if symbol.is_predicate() { Value::Truth(false) } else { Value::Undefined });
        }
        if symbol.builtin().is_some() {
            return arithmetic(symbol, &args);
        }
        if let Some(operator) = symbol.operator() {
            return self.on_tuples(operator, args);
        }
        if symbol.is_element() || structure.carriers.datatypes.is_constructor(symbol) {
            return Some(Value::built(symbol, args)).filter(|value| value.nodes() <= MAX_NODES).ok_or(Undecided);
        }
        if let Some(operation) = structure.carriers.tables.operations.get(symbol) {
            return self.operate(operation, symbol.result(), &args);
        }
        for clause in structure.rules.get(symbol).into_iter().flatten() {
            let mut scope = Scope::new();
            let matches = clause.patterns.iter().zip(&args).all(|(pattern, arg)| bind(pattern, arg, &mut scope));
            if matches && (clause.guard.as_truth() == Some(true) || self.formula(&clause.guard, &mut scope)?) {
                return self.term(&clause.value, &mut scope);
            }
        }
        match (structure.carriers.datatypes.accessor(symbol), args.first()) {
            (Some(Accessor::Tester(constructor)), Some(Value::Built(built))) => {
                Ok(Value::Truth(built.constructor == *constructor))
            }
            (Some(Accessor::Selector(constructor, index)), Some(Value::Built(built))) => {
                Ok(if built.constructor == *constructor {
                    built.args[*index].clone()
                } else {
                    structure.carriers.least(symbol.result())
                })
            }
            _ => self.loose_end(symbol, args),
        }
    }

    fn loose_end(&mut self, symbol: &Symbol, args: Vec<Value>) -> Result<Value, Undecided> {
        let value = match self.structure.chosen.get(symbol) {
            Some(chosen) => {
                self.term(&chosen.body, &mut chosen.parameters.iter().cloned().zip(args.clone()).collect())?
            }
            None => {
                let mut hasher = DefaultHasher::new();
                (self.structure.scramble.ok_or(Undecided)?, symbol.name().text()).hash(&mut hasher);
                args.iter().for_each(|arg| hash_spelling(arg, &mut hasher));
                self.structure.carriers.random(symbol.result(), 3, &mut fastrand::Rng::with_seed(hasher.finish()))
            }
        };
        self.loose_ends.push((symbol.clone(), args, value.clone()));
        Ok(value)
    }
}

/// Hashes the texts of names and not their tags, which differ from run to run.
fn hash_spelling(value: &Value, hasher: &mut DefaultHasher) {
    match value {
        Value::Built(built) => {
            built.constructor.name().text().hash(hasher);
            built.args.iter().for_each(|arg| hash_spelling(arg, hasher));
        }
        Value::Table(table) => {
            table
                .rows
                .keys()
                .chain(table.rows.values())
                .chain([&table.otherwise])
                .for_each(|part| hash_spelling(part, hasher));
        }
        Value::Tuples(tuples) => tuples.iter().flatten().for_each(|part| hash_spelling(part, hasher)),
        _ => value.hash(hasher),
    }
}

/// True if one part is, even where others are undecided.
fn any(parts: impl Iterator<Item = Result<bool, Undecided>>) -> Result<bool, Undecided> {
    let mut answer = Ok(false);
    for part in parts {
        match part {
            Ok(true) => return part,
            Ok(false) => {}
            Err(_) => answer = part,
        }
    }
    answer
}

fn arithmetic(symbol: &Symbol, args: &[Value]) -> Result<Value, Undecided> {
    fn number(value: &Value) -> Result<&BigInt, Undecided> {
        match value {
            Value::Number(number) if number.bits() <= MAX_BITS => Ok(number),
            _ => Err(Undecided),
        }
    }
    let numbers: Vec<_> = args.iter().map(number).try_collect()?;
    Ok(match symbol.builtin().and_then(|builtin| builtin.compute(&numbers)) {
        Some(Computed::Number(number)) => Value::Number(number),
        Some(Computed::Truth(truth)) => Value::Truth(truth),
        None => Value::Undefined,
    })
}

fn bind(pattern: &Term, value: &Value, scope: &mut Scope) -> bool {
    match (pattern.kind(), value) {
        (TermKind::Var(var), _) => {
            scope.push((var.clone(), value.clone()));
            true
        }
        (TermKind::Apply(constructor, parts), Value::Built(built)) => {
            built.constructor == *constructor && parts.iter().zip(&built.args).all(|(part, arg)| bind(part, arg, scope))
        }
        (TermKind::Number(a), Value::Number(b)) => a == b,
        (TermKind::Truth(a), Value::Truth(b)) => a == b,
        _ => false,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::logic::Builtin;

    #[test]
    fn samples_decide_a_quantifier_over_the_integers_one_way_only() {
        let carriers = Carriers::new(Arc::default(), []);
        let structure = Structure { carriers, rules: Arc::default(), chosen: HashMap::default(), scramble: None };
        let n = Var::new("n", Sort::int());
        let all_below = |bound: i32| Term::forall(vec![n.clone()], Builtin::Less.of([n.term(), Term::int(bound)]));
        assert_eq!(structure.evaluator(1_000).holds(&all_below(0), &[]), Ok(false));
        assert_eq!(structure.evaluator(1_000).holds(&all_below(1_000), &[]), Err(Undecided));
    }
}
