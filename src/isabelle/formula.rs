//! Core terms in HOL.
//!
//! A term becomes a value and the conditions under which it is defined. An atom holds if its
//! terms' conditions do and it is true of their values, so a value matters only where it is defined.

use itertools::Itertools;
use num_traits::{Signed, Zero};

use super::hol::{self, Grouping, Hol, HolType, Operator, Pattern};
use super::names::{self, Names};
use super::subsorts::Step;
use super::vocabulary::{Constant, Origin, Stated, Unstatable, Vocabulary};
use crate::claim::statement::Mention;
use crate::collections::HashMap;
use crate::logic::{Builtin, Name, Quantifier, Sort, Symbol, Term, TermKind, Totality, Var};

/// The most nodes that one formula may have once its shared parts are written out.
const MAX_SIZE: usize = 50_000;

/// Each coercion between numbers with its inverse. A defined value lies within its sort, so a
/// coercion cancels its inverse wherever the value matters.
const COERCIONS: [(&str, &str); 2] = [("nat_of_pos", "pos_of_nat"), ("int", "nat")];

#[derive(Clone, PartialEq, Eq)]
pub(super) enum Bound {
    Var(Var),
    Symbol(Symbol),
    Named(Name),
}

#[derive(Clone)]
pub(super) struct Translator<'a> {
    pub vocabulary: &'a Vocabulary,
    names: &'a Names,
    /// The variables in scope with their names, innermost last.
    scope: Vec<(Bound, String)>,
    /// Whether variables get numbers, so that texts can be compared.
    pub is_anonymous: bool,
}

/// A term, which is defined if the guards hold and, where it is optional, it is not `None`.
#[derive(Clone)]
pub(super) struct Value {
    pub guards: Vec<Hol>,
    pub hol: Hol,
    is_optional: bool,
    /// Whether Isabelle infers its type without help.
    is_typed: bool,
}

impl Value {
    fn sure(hol: Hol, is_typed: bool) -> Self {
        Self { guards: Vec::new(), hol, is_optional: false, is_typed }
    }

    pub(super) fn is_sure(&self) -> bool {
        self.guards.is_empty() && !self.is_optional
    }

    /// The same, not optional.
    pub(super) fn unwrapped(mut self) -> Self {
        if self.is_optional {
            self.guards.push(self.hol.clone().infix(hol::EQUAL, Hol::atom("None")).negated());
            self = Self { hol: Hol::call("the", [self.hol]), is_optional: false, ..self };
        }
        self
    }

    pub(super) fn option(self) -> Hol {
        let inner = if self.is_optional { self.hol } else { Hol::call("Some", [self.hol]) };
        if self.guards.is_empty() { inner } else { Hol::if_then_else(Hol::and(self.guards), inner, Hol::atom("None")) }
    }

    /// The same, with its type written out if Isabelle would not infer it.
    pub(super) fn typed(self, of: HolType) -> Self {
        let of = if self.is_optional { HolType::named("option", &[of]) } else { of };
        if self.is_typed { self } else { Self { hol: self.hol.typed(of), is_typed: true, ..self } }
    }

    fn guarded(self, guard: impl FnOnce(Hol) -> Hol) -> Self {
        let mut value = self.unwrapped();
        value.guards.push(guard(value.hol.clone()));
        value
    }

    /// Applies a coercion between numbers. Numerals need none.
    fn coerced(self, coercion: &str) -> Self {
        let value = self.unwrapped();
        let inverse =
            COERCIONS.iter().flat_map(|(up, down)| [(up, down), (down, up)]).find(|(first, _)| **first == coercion);
        let is_numeral = value.hol.as_atom().is_some_and(|text| text.starts_with(|c: char| c.is_ascii_digit()));
        match inverse.and_then(|(_, inverse)| value.hol.argument_of(inverse)) {
            Some(inner) => Self { hol: inner.clone(), is_typed: has_plain_type(inner), ..value },
            None if is_numeral && coercion == "int" => value,
            None => Self { hol: Hol::call(coercion, [value.hol]), is_typed: true, ..value },
        }
    }
}

impl<'a> Translator<'a> {
    pub(super) fn new(vocabulary: &'a Vocabulary, names: &'a Names) -> Self {
        Self { vocabulary, names, scope: Vec::new(), is_anonymous: false }
    }

    /// Brings a variable into scope under a name that hides nothing.
    pub(super) fn bind(&mut self, bound: Bound, text: &str) -> String {
        let stem = if self.is_anonymous { format!("?{}", self.scope.len()) } else { names::identifier(text) };
        let primed = (0..3).map(|primes| stem.clone() + &"'".repeat(primes));
        let is_free = |name: &String| self.names.is_free(name) && self.scope.iter().all(|(_, other)| other != name);
        let name =
            primed.chain((3..).map(|number| format!("{stem}'{number}"))).find(is_free).expect("numbers never run out");
        self.scope.push((bound, name.clone()));
        name
    }

    pub(super) fn bind_vars(&mut self, vars: &[Var]) -> Stated<Vec<Pattern>> {
        let mut bind = |var: &Var| {
            let of = self.vocabulary.type_of(var.sort())?;
            Ok(Pattern::Variable(self.bind(Bound::Var(var.clone()), var.name().text()), of))
        };
        vars.iter().map(&mut bind).collect()
    }

    pub(super) fn name_of(&self, bound: &Bound) -> Option<&str> {
        self.scope.iter().rfind(|(other, _)| other == bound).map(|(_, name)| name.as_str())
    }

    /// Frees the names of all other variables.
    pub(super) fn forget_unused(&mut self, vars: &[Var], mentions: &[Mention]) {
        self.scope.retain(|(bound, _)| match bound {
            Bound::Var(var) => vars.contains(var),
            Bound::Named(name) => mentions.contains(&Mention::Value(name)),
            Bound::Symbol(_) => true,
        });
    }

    /// Runs `f`, and forgets the variables that it binds.
    pub(super) fn scoped<T>(&mut self, f: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.scope.len();
        let result = f(self);
        self.scope.truncate(outer);
        result
    }

    pub(super) fn constant(&self, symbol: &Symbol) -> Stated<Constant> {
        match self.name_of(&Bound::Symbol(symbol.clone())) {
            Some(name) => Ok(Constant::plain(name.to_owned(), Origin::Parameter)),
            None => self.vocabulary.constant(symbol).cloned(),
        }
    }

    pub(super) fn formula(&mut self, formula: &Term) -> Stated<Hol> {
        Ok(self.term(formula)?.hol)
    }

    pub(super) fn term(&mut self, term: &Term) -> Stated<Value> {
        let value = if is_writable(term) { self.value(term)? } else { return Err(Unstatable::TooLarge) };
        let size = value.guards.iter().map(Hol::size).fold(value.hol.size(), usize::saturating_add);
        if size > 4 * MAX_SIZE { Err(Unstatable::TooLarge) } else { Ok(value) }
    }

    pub(super) fn typed_term(&mut self, term: &Term) -> Stated<Value> {
        Ok(self.term(term)?.typed(self.vocabulary.type_of(term.sort())?))
    }

    fn truth_values<'t>(&mut self, formulas: impl IntoIterator<Item = &'t Term>) -> Stated<Vec<Hol>> {
        formulas.into_iter().map(|formula| Ok(self.value(formula)?.hol)).collect()
    }

    fn value(&mut self, term: &Term) -> Stated<Value> {
        let hol = match term.kind() {
            TermKind::Apply(symbol, args) => return self.application(symbol, args),
            TermKind::Embed(inner) => {
                let path = self.vocabulary.embeddings.path(inner.sort(), term.sort())?;
                return self.value(inner).and_then(|value| self.along(&path, value));
            }
            TermKind::Cast(inner) => {
                let path = self.vocabulary.embeddings.path(term.sort(), inner.sort())?;
                return self
                    .value(inner)
                    .and_then(|value| path.iter().try_rfold(value, |value, step| self.down(step, value)));
            }
            TermKind::IfThenElse(condition, then, otherwise) => return self.conditional(condition, then, otherwise),
            TermKind::Number(number) => {
                let digits = Hol::atom(number.magnitude().to_string());
                let value = Value::sure(if number.is_negative() { digits.minus() } else { digits }, false);
                return Ok(if *term.sort() == Sort::pos() { value.coerced("pos_of_nat") } else { value });
            }
            TermKind::Undefined => {
                let none = Value { is_optional: true, ..Value::sure(Hol::atom("None"), false) };
                return Ok(none.typed(self.vocabulary.type_of(term.sort())?));
            }
            TermKind::Var(var) => {
                let name = self.name_of(&Bound::Var(var.clone()));
                Hol::atom(name.ok_or_else(|| Unstatable::Undeclared(var.name().to_string()))?)
            }
            TermKind::Abstraction(_) => return Err(Unstatable::Undeclared(term.to_string())),
            TermKind::Truth(value) => Hol::truth(*value),
            TermKind::Defined(inner) => Hol::and(self.value(inner)?.unwrapped().guards),
            TermKind::Equal(a, b) => self.equation(a, b)?,
            TermKind::Not(inner) => self.value(inner)?.hol.negated(),
            TermKind::And(parts) => Hol::and(self.truth_values(parts)?),
            TermKind::Or(parts) => Hol::chain(hol::OR, self.truth_values(parts)?).unwrap_or_else(|| Hol::truth(false)),
            TermKind::Implies(a, b) => match (self.value(a)?.hol, self.value(b)?.hol) {
                (premise, conclusion) if premise == Hol::truth(true) => conclusion,
                (premise, conclusion) => premise.infix(hol::IMPLIES, conclusion),
            },
            TermKind::Quantified(quantified) => self.scoped(|this| {
                let binder = if quantified.quantifier == Quantifier::Forall { hol::FORALL } else { hol::EXISTS };
                let patterns = this.bind_vars(&quantified.vars)?;
                Ok(Hol::bind(binder, patterns, this.value(&quantified.body)?.hol))
            })?,
        };
        Ok(Value::sure(hol, true))
    }

    fn equation(&mut self, a: &Term, b: &Term) -> Stated<Hol> {
        if a.sort().is_bool() {
            return Ok(self.value(a)?.hol.infix(hol::IFF, self.value(b)?.hol));
        }
        let (mut left, mut right, mut sort) = (self.value(a)?, self.value(b)?, a.sort().clone());
        if sort == Sort::pos() && [&left, &right].iter().any(|side| side.hol.argument_of("pos_of_nat").is_some()) {
            (left, right, sort) = (left.coerced("nat_of_pos"), right.coerced("nat_of_pos"), Sort::nat());
        }
        if !right.is_typed {
            left = left.typed(self.vocabulary.type_of(&sort)?);
        }
        if !left.is_sure() && !right.is_sure() {
            return Ok(left.option().infix(hol::EQUAL, right.option()));
        }
        let is_optional = left.is_optional || right.is_optional;
        let side = |value: &Value| {
            if is_optional && !value.is_optional { Hol::call("Some", [value.hol.clone()]) } else { value.hol.clone() }
        };
        let equation = side(&left).infix(hol::EQUAL, side(&right));
        Ok(Hol::and([left.guards, right.guards, vec![equation]].concat()))
    }

    fn conditional(&mut self, condition: &Term, then: &Term, otherwise: &Term) -> Stated<Value> {
        let of = self.vocabulary.type_of(then.sort())?;
        let (condition, then, otherwise) = (self.value(condition)?.hol, self.value(then)?, self.value(otherwise)?);
        let is_typed = then.is_typed || otherwise.is_typed;
        if then.is_sure() && otherwise.is_sure() {
            return Ok(Value::sure(Hol::if_then_else(condition, then.hol, otherwise.hol), is_typed));
        }
        let choice = Value::sure(Hol::if_then_else(condition, then.option(), otherwise.option()), is_typed);
        Ok(Value { is_optional: true, ..choice }.typed(of))
    }

    fn application(&mut self, symbol: &Symbol, args: &[Term]) -> Stated<Value> {
        let values: Vec<Value> = args.iter().map(|arg| Ok(self.value(arg)?.unwrapped())).try_collect()?;
        let result = match symbol.builtin() {
            Some(builtin) => self.arithmetic(builtin, symbol, args, values)?,
            None if symbol.is_application() => at_keys(args[0].sort(), values),
            None => self.call(&self.constant(symbol)?, symbol.result(), values)?,
        };
        Ok(if symbol.is_predicate() {
            Value::sure(Hol::and([result.guards, vec![result.hol]].concat()), true)
        } else {
            result
        })
    }

    fn call(&self, constant: &Constant, result: &Sort, args: Vec<Value>) -> Stated<Value> {
        let is_polymorphic =
            constant.origin == Origin::Constructor && !self.vocabulary.type_of(result)?.variables.is_empty();
        let (guards, args): (Vec<_>, Vec<_>) = args.into_iter().map(|arg| (arg.guards, arg.hol)).unzip();
        Ok(Value {
            guards: guards.concat(),
            hol: constant.on(args),
            is_optional: constant.is_partial,
            is_typed: !is_polymorphic,
        })
    }

    /// Computes in `nat` where all arguments are natural numbers and the result must be one, else in `int`.
    fn arithmetic(&self, builtin: Builtin, symbol: &Symbol, args: &[Term], values: Vec<Value>) -> Stated<Value> {
        let carrier = if symbol.args().contains(&Sort::int()) { Sort::int() } else { Sort::nat() };
        let convert = |(value, arg): (Value, &Term)| self.converted(value, arg.sort(), &carrier);
        let mut values: Vec<Value> = values.into_iter().zip(args).map(convert).try_collect()?;
        if symbol.is_predicate() && !values.iter().any(|value| value.is_typed) {
            let last = values.remove(args.len() - 1);
            values.push(last.typed(self.vocabulary.type_of(&carrier)?));
        }
        let divisor = args[args.len() - 1].as_number();
        if builtin.is_partial() && divisor.is_none_or(Zero::is_zero) {
            let last = values.remove(1).typed(self.vocabulary.type_of(&carrier)?);
            values.push(last.guarded(|divisor| divisor.infix(hol::EQUAL, Hol::atom("0")).negated()));
        }
        let is_typed = values.iter().any(|value| value.is_typed);
        let (guards, operands): (Vec<_>, Vec<_>) = values.into_iter().map(|value| (value.guards, value.hol)).unzip();
        let may_be_negative = carrier == Sort::int() && !divisor.is_some_and(Signed::is_positive);
        let hol = operation(builtin, may_be_negative, operands);
        let value = Value { guards: guards.concat(), hol, is_optional: false, is_typed };
        if symbol.is_predicate() { Ok(value) } else { self.converted(value, &carrier, symbol.result()) }
    }

    /// A number that is known to lie in both sorts, as a member of the second.
    fn converted(&self, value: Value, from: &Sort, to: &Sort) -> Stated<Value> {
        let embeddings = &self.vocabulary.embeddings;
        match from.least_number().cmp(&to.least_number()) {
            std::cmp::Ordering::Equal => Ok(value),
            std::cmp::Ordering::Greater => self.along(&embeddings.path(from, to)?, value),
            std::cmp::Ordering::Less => {
                Ok(embeddings.path(to, from)?.iter().filter_map(inverse_coercion).rfold(value, Value::coerced))
            }
        }
    }

    fn along(&self, path: &[Step], value: Value) -> Stated<Value> {
        path.iter().try_fold(value, |value, step| match inverse_coercion(step) {
            Some(_) => Ok(value.coerced(&step.injection.name)),
            None => self.call(&step.injection, &step.upper, vec![value.unwrapped()]),
        })
    }

    /// The projection against one step.
    fn down(&self, step: &Step, value: Value) -> Stated<Value> {
        let value = value.typed(self.vocabulary.type_of(&step.upper)?);
        if let Some(coercion) = inverse_coercion(step) {
            let order = Operator::relation(if step.lower == Sort::pos() { "<" } else { "\\<le>" });
            return Ok(value.guarded(|number| Hol::atom("0").infix(order, number)).coerced(coercion));
        }
        let injection = Hol::atom(&step.injection.name);
        let value = value.guarded(|member| member.infix(hol::MEMBER, Hol::call("range", [injection.clone()])));
        Ok(Value { hol: Hol::call("inv", [injection, value.hol]), ..value })
    }
}

/// The first value, which is of this sort of functions, applied to the others.
fn at_keys(sort: &Sort, values: Vec<Value>) -> Value {
    let is_optional = sort.as_function().is_some_and(|function| function.totality == Totality::Partial);
    let (guards, mut keys): (Vec<_>, Vec<_>) = values.into_iter().map(|value| (value.guards, value.hol)).unzip();
    Value { guards: guards.concat(), hol: keys.remove(0).apply(keys), is_optional, is_typed: true }
}

/// Whether a variable or a call fixes the type of this sum or product.
fn has_plain_type(number: &Hol) -> bool {
    match number.head() {
        Some("+" | "*" | "div" | "mod") => number.parts().iter().any(has_plain_type),
        Some("min" | "max" | "abs" | "the") | None => false,
        Some(head) => head.starts_with(|c: char| c.is_ascii_alphabetic()),
    }
}

fn inverse_coercion(step: &Step) -> Option<&'static str> {
    COERCIONS.iter().find(|(up, _)| *up == step.injection.name).map(|(_, down)| *down)
}

/// HOL's own division is Euclidean unless the divisor is negative.
pub(super) fn operation(builtin: Builtin, divisor_may_be_negative: bool, operands: Vec<Hol>) -> Hol {
    let operator = match builtin {
        Builtin::Negate => return operands[0].clone().minus(),
        Builtin::Abs => return Hol::call("abs", operands),
        Builtin::Min => return Hol::call("min", operands),
        Builtin::Max => return Hol::call("max", operands),
        Builtin::Divide if divisor_may_be_negative => return Hol::call("ediv", operands),
        Builtin::Modulo if divisor_may_be_negative => return Hol::call("emod", operands),
        Builtin::Divide => Operator("div", 70, Grouping::Left),
        Builtin::Modulo => Operator("mod", 70, Grouping::Left),
        Builtin::Multiply => Operator("*", 70, Grouping::Left),
        Builtin::Add => Operator("+", 65, Grouping::Left),
        Builtin::Subtract => Operator("-", 65, Grouping::Left),
        Builtin::Less => Operator::relation("<"),
        Builtin::AtMost => Operator::relation("\\<le>"),
        Builtin::Greater => Operator::relation(">"),
        Builtin::AtLeast => Operator::relation("\\<ge>"),
    };
    operands[0].clone().infix(operator, operands[1].clone())
}

/// Whether the term is of a size that can be written out without sharing.
pub(super) fn is_writable(term: &Term) -> bool {
    fn size<'t>(term: &'t Term, known: &mut HashMap<&'t Term, usize>) -> usize {
        if let Some(size) = known.get(term) {
            return *size;
        }
        let total = term.children().map(|child| size(child, known)).fold(1, usize::saturating_add);
        known.insert(term, total);
        total
    }
    size(term, &mut HashMap::default()) <= MAX_SIZE
}
