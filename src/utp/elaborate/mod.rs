//! Checks phrases, and expands them to formulas.
//!
//! A phrase is read in a [`Frame`], which gives each variable of the alphabet a value. Substitution,
//! quantification and sequence change those values; a predicate is a set of observations, and its
//! use asks whether the current observation is in it.

mod alphabets;
mod binders;
mod calls;
mod data;
mod goals;
mod notions;
mod terms;

use std::cell::RefCell;

use itertools::Itertools;

pub(crate) use goals::Goal;
pub(super) use goals::{Comparison, Origin, Premise, Unknown};
pub(super) use notions::Notion;

use super::ast::{Form, Phrase, Word};
use super::scope::{Place, Scope};
use super::types::{Alphabet, Type, Value};
use crate::claim::Reason;
use crate::collections::IndexMap;
use crate::logic::{Exhausted, Signature, Simplifier, Term, Var, normal};
use crate::syntax::{Diagnostic, MAX_NESTING, Span};

/// How many phrases one claim may expand to.
const MOST_STEPS: usize = 500_000;

#[derive(Debug)]
pub(super) enum Failure {
    /// The user's text is wrong.
    Invalid(Box<Diagnostic>),
    Exhausted(Exhausted),
}

impl From<Diagnostic> for Failure {
    fn from(diagnostic: Diagnostic) -> Self {
        Self::Invalid(Box::new(diagnostic))
    }
}

impl From<Exhausted> for Failure {
    fn from(exhausted: Exhausted) -> Self {
        Self::Exhausted(exhausted)
    }
}

impl From<Failure> for Reason {
    fn from(failure: Failure) -> Self {
        match failure {
            Failure::Invalid(error) => Self::Incomplete(error.message),
            Failure::Exhausted(exhausted) => exhausted.into(),
        }
    }
}

pub(super) type Elaborated<T> = Result<T, Failure>;

/// What a parameter, a bound name or an unknown stands for.
#[derive(Clone)]
pub(super) enum Local {
    Value(Value),
    Predicate { alphabet: Alphabet, observations: Term },
}

#[derive(Clone)]
struct Frame {
    place: Place,
    locals: IndexMap<String, Local>,
    alphabet: Alphabet,
    observation: IndexMap<String, Value>,
}

impl Frame {
    /// The frame at an arbitrary observation over the alphabet, with the variables that stand for it.
    fn observing(&self, alphabet: &Alphabet) -> (Frame, Vec<Var>) {
        let fresh = alphabet.variables().iter().map(|(name, ty)| (name.clone(), Value::fresh(name, ty)));
        let observation: IndexMap<String, Value> = fresh.collect();
        let variables = observation.values().flat_map(Value::variables).collect();
        (Frame { place: self.place, locals: self.locals.clone(), alphabet: alphabet.clone(), observation }, variables)
    }

    /// The current values of the variables of `alphabet`, which `user` needs.
    fn observe(&self, alphabet: &Alphabet, user: &Word) -> Result<Vec<Value>, Diagnostic> {
        let missing = alphabet.filtered(|name| !self.observation.contains_key(name));
        if !missing.variables().is_empty() {
            return Err(self.outside(format!("`{}` depends on {missing}, outside the alphabet", user.value), user.span));
        }
        Ok(alphabet.variables().iter().map(|(name, _)| self.observation[name].clone()).collect())
    }

    fn variable(&self, name: &Word) -> Result<&Value, Diagnostic> {
        self.observation
            .get(&name.value)
            .ok_or_else(|| self.outside(format!("`{}` is outside the alphabet", name.value), name.span))
    }

    fn outside(&self, message: String, span: Span) -> Diagnostic {
        let present = self.alphabet.filtered(|name| self.observation.contains_key(name));
        Diagnostic::error(message, span).with_note(format!("the alphabet here has {present}"))
    }
}

/// A term that may be undefined is named by variables, and a condition says that they are its value.
/// The nearest formula around it holds if there is such a value, and holds of it.
struct Definedness {
    variables: Vec<Var>,
    condition: Term,
}

pub(super) struct Elaborator<'a> {
    scope: &'a Scope,
    signature: &'a Signature,
    alphabets: Vec<(&'a str, Alphabet)>,
    simplifier: Simplifier<'a>,
    /// Only errors are wanted, so the formulas of definitions are thrown away.
    checking: bool,
    /// The declared predicate variables and constants that have been met.
    unknowns: IndexMap<Place, Local>,
    /// The definitions that have passed a check in an alphabet, with their types there.
    checked: Vec<(Place, Alphabet, Type)>,
    pending: Vec<Definedness>,
    /// The definitions that are being expanded.
    calls: Vec<Place>,
    /// If there are any, a use of a definition stays a use of one of these.
    notions: Option<&'a RefCell<Vec<Notion>>>,
    steps: usize,
    depth: usize,
}

impl<'a> Elaborator<'a> {
    pub(super) fn new(
        scope: &'a Scope,
        signature: &'a Signature,
        simplifier: Simplifier<'a>,
    ) -> Result<Self, Diagnostic> {
        Ok(Self {
            scope,
            signature,
            alphabets: scope.alphabets()?,
            simplifier,
            checking: false,
            unknowns: IndexMap::default(),
            checked: Vec::new(),
            pending: Vec::new(),
            calls: Vec::new(),
            notions: None,
            steps: 0,
            depth: 0,
        })
    }

    /// An elaborator whose formulas mean nothing, and which is quick.
    pub(super) fn checker(scope: &'a Scope, signature: &'a Signature) -> Result<Self, Diagnostic> {
        Ok(Self { checking: true, ..Self::new(scope, signature, Simplifier::literal())? })
    }

    /// An elaborator that simplifies nothing, and adds the definitions that it meets to `notions`.
    pub(super) fn naming(
        scope: &'a Scope,
        signature: &'a Signature,
        notions: &'a RefCell<Vec<Notion>>,
    ) -> Result<Self, Diagnostic> {
        Ok(Self { notions: Some(notions), ..Self::new(scope, signature, Simplifier::literal())? })
    }

    /// The frame of the declaration at `place`, with nothing observed.
    fn frame_at(&self, place: Place) -> Frame {
        Frame {
            place,
            locals: IndexMap::default(),
            alphabet: self.alphabets[0].1.clone(),
            observation: IndexMap::default(),
        }
    }

    fn formula(&mut self, frame: &Frame, phrase: &Phrase) -> Elaborated<Term> {
        Ok(self.typed(frame, phrase, &Type::Bool)?.term().clone())
    }

    fn typed(&mut self, frame: &Frame, phrase: &Phrase, ty: &Type) -> Elaborated<Value> {
        let value = self.value(frame, phrase, Some(ty))?;
        self.convert(value, ty, phrase.span)
    }

    /// The hint is the type that the context suggests, for the phrases that do not tell their own.
    fn value(&mut self, frame: &Frame, phrase: &Phrase, hint: Option<&Type>) -> Elaborated<Value> {
        self.steps += 1;
        if self.steps > MOST_STEPS || self.depth > 2 * MAX_NESTING {
            return Err(Diagnostic::error(
                "the definitions that this uses are too many or too deep to expand",
                phrase.span,
            )
            .with_help("state the law about a predicate variable in place of a part of it")
            .into());
        }
        let mark = self.pending.len();
        self.depth += 1;
        let value = self.form(frame, phrase, hint);
        self.depth -= 1;
        match value? {
            value if value.ty == Type::Bool => Ok(Value::formula(self.where_defined(mark, value.term().clone())?)),
            value => Ok(value),
        }
    }

    /// The formula, for the values of the terms that have been pending since `mark`.
    fn where_defined(&mut self, mark: usize, formula: Term) -> Elaborated<Term> {
        let pending = self.pending.split_off(mark);
        if pending.is_empty() {
            return Ok(formula);
        }
        let variables = pending.iter().flat_map(|each| each.variables.clone()).collect_vec();
        Ok(self
            .simplifier
            .exists(&variables, &normal::and(pending.into_iter().map(|each| each.condition).chain([formula])))?)
    }

    /// The value of the type that meets the condition, which at most one value does.
    fn the(&mut self, ty: &Type, condition: impl FnOnce(&mut Self, &Value) -> Elaborated<Term>) -> Elaborated<Value> {
        let value = Value::fresh("v", ty);
        let condition = condition(self, &value)?;
        self.pending.push(Definedness { variables: value.variables(), condition });
        Ok(value)
    }

    fn form(&mut self, frame: &Frame, phrase: &Phrase, hint: Option<&Type>) -> Elaborated<Value> {
        match &*phrase.form {
            Form::Truth(value) => Ok(Value::formula(Term::truth(*value))),
            Form::Number(number) => self.numeral(frame, number, phrase.span, hint),
            Form::Name(name, args) => self.name(frame, name, args, hint),
            Form::Operator(symbol, operands) => self.operator(frame, symbol, operands, hint),
            Form::Field(record, field) => terms::field(&self.value(frame, record, None)?, field),
            Form::Typed(inner, ty) => self.typed(frame, inner, &self.scope.resolve(ty, frame.place)?),
            Form::Substitution(subject, changes) => self.substitution(frame, subject, changes, hint),
            Form::Conditional { then, condition, otherwise } => {
                self.conditional(frame, condition, [then, otherwise], hint)
            }
            Form::Quantified { universal, bindings, body } => {
                self.quantified(frame, *universal, bindings, body).map(Value::formula)
            }
            Form::Comprehension { bindings, condition, image } => {
                self.comprehension(frame, bindings, condition, image.as_ref())
            }
            Form::FixedPoint { weakest, name, body } => {
                self.fixed_point(frame, *weakest, name, body).map(Value::formula)
            }
            Form::Set(members) => self.set(frame, members, hint, phrase.span),
            Form::Trace(elements) => self.trace(frame, elements, hint, phrase.span),
            Form::Record(fields) => self.record(frame, fields, hint),
            Form::Law(left, relation, right) => {
                let comparison = self.comparison(frame, left, *relation, right)?;
                Ok(Value::formula(comparison.closed(self.simplifier)?))
            }
        }
    }

    fn operator(
        &mut self,
        frame: &Frame,
        symbol: &Word,
        operands: &[Phrase],
        hint: Option<&Type>,
    ) -> Elaborated<Value> {
        if let Some((place, definition)) = self.definition(frame, symbol)? {
            return self.call(frame, symbol, place, definition, operands);
        }
        let connect: fn(Term, Term) -> Term = match (symbol.value.as_str(), operands) {
            ("not", [operand]) => return Ok(Value::formula(self.formula(frame, operand)?.negated())),
            (";", [first, second]) => {
                let named = self.sequence_by_name(frame, symbol, [first, second]);
                return named.map_or_else(|| self.sequence(frame, first, second, symbol.span), Ok).map(Value::formula);
            }
            ("/\\" | "|_|", [_, _]) => |a, b| normal::and([a, b]),
            ("\\/" | "|~|", [_, _]) => |a, b| normal::or([a, b]),
            ("=>", [_, _]) => normal::implies,
            ("<=>", [_, _]) => normal::iff,
            _ => return self.term_operator(frame, symbol, operands, hint),
        };
        Ok(Value::formula(connect(self.formula(frame, &operands[0])?, self.formula(frame, &operands[1])?)))
    }
}
