//! Records, sets and traces, and conversions between types.

use itertools::Itertools;

use super::{Elaborated, Elaborator, Frame};
use crate::logic::{Simplifier, Sort, Term, normal};
use crate::syntax::{Diagnostic, Span, Spanned};
use crate::utp::ast::{Form, Phrase, Word};
use crate::utp::types::{Type, Value};

impl Elaborator<'_> {
    /// The value as one of the type. It is undefined if the type is a subsort that lacks it.
    pub(super) fn convert(&mut self, value: Value, ty: &Type, span: Span) -> Elaborated<Value> {
        match (&value.ty, ty) {
            _ if value.ty == *ty => Ok(value),
            (Type::Data(lower), Type::Data(upper)) if self.signature.is_subsort(lower, upper) => {
                Ok(Value::scalar(ty.clone(), value.term().clone().embed(upper)))
            }
            (Type::Data(upper), Type::Data(lower)) if self.signature.is_subsort(lower, upper) => {
                self.the(ty, |this, cast| Ok(this.simplifier.equal(&cast.term().clone().embed(upper), value.term())?))
            }
            (Type::Data(own), Type::Data(other))
                if own.is_numeric() && self.signature.is_subsort(other, &Sort::int()) =>
            {
                let integer = self.convert(value, &Type::Data(Sort::int()), span)?;
                self.convert(integer, ty, span)
            }
            (Type::Record(_), Type::Record(wanted)) if value.ty.has_fields_of(ty) => {
                let fields = value.fields().into_iter().zip(wanted.iter());
                fields
                    .map(|((name, field), (_, ty))| Ok((name, self.convert(field, ty, span)?)))
                    .collect::<Elaborated<_>>()
                    .map(Value::record)
            }
            (Type::Set(lower), Type::Set(upper)) if lower.join(upper, self.signature).as_ref() == Some(upper) => {
                let (member, image) = (Value::fresh("z", lower), Value::fresh("z", upper));
                let embedded = self.convert(member.clone(), upper, span)?;
                let matched = [
                    self.simplifier.member(value.term(), &member.parts)?,
                    self.simplifier.equal_tuples(&image.parts, &embedded.parts)?,
                ];
                let is_image = self.simplifier.exists(&member.variables(), &normal::and(matched))?;
                Ok(Value::scalar(ty.clone(), self.simplifier.comprehension(&image.variables(), &is_image)?))
            }
            _ => Err(mismatch(&describe(ty), &value.ty, span).into()),
        }
    }

    fn pair(&mut self, frame: &Frame, phrases: [&Phrase; 2], hint: Option<&Type>) -> Elaborated<[Value; 2]> {
        let read = in_turn(phrases, hint, |phrase, hint| Ok((self.value(frame, phrase, hint)?, ())))?;
        Ok(read.map(|(value, ())| value))
    }

    fn joined(&self, a: &Type, b: &Type, span: Span) -> Elaborated<Type> {
        Ok(a.join(b, self.signature).ok_or_else(|| mismatch(&describe(a), b, span))?)
    }

    fn aligned(&mut self, [a, b]: [Value; 2], span: Span) -> Elaborated<[Value; 2]> {
        let ty = self.joined(&a.ty, &b.ty, span)?;
        Ok([self.convert(a, &ty, span)?, self.convert(b, &ty, span)?])
    }

    pub(super) fn conditional(
        &mut self,
        frame: &Frame,
        condition: &Phrase,
        branches: [&Phrase; 2],
        hint: Option<&Type>,
    ) -> Elaborated<Value> {
        let (condition, mark) = (self.formula(frame, condition)?, self.pending.len());
        // Only the chosen branch has to be defined, so each keeps its own conditions for that.
        let [(then, if_chosen), (otherwise, if_not)] = in_turn(branches, hint, |branch, hint| {
            Ok((self.value(frame, branch, hint)?, self.pending.split_off(mark)))
        })?;
        let ty = self.joined(&then.ty, &otherwise.ty, branches[1].span)?;
        if ty == Type::Bool {
            return Ok(Value::formula(normal::conditional(&condition, then.term().clone(), otherwise.term().clone())));
        }
        self.the(&ty, |this, result| {
            let mut is = |value: Value, pending, branch: &Phrase| {
                this.pending.extend(pending);
                let value = this.convert(value, &ty, branch.span)?;
                this.where_defined(mark, this.simplifier.equal_tuples(&result.parts, &value.parts)?)
            };
            Ok(normal::conditional(&condition, is(then, if_chosen, branches[0])?, is(otherwise, if_not, branches[1])?))
        })
    }

    /// The elements of a literal, at one type that also holds the hinted one.
    fn elements(
        &mut self,
        frame: &Frame,
        phrases: &[Phrase],
        hint: Option<&Type>,
        span: Span,
    ) -> Elaborated<(Type, Vec<Value>)> {
        let mut ty = hint.cloned();
        let mut values = Vec::new();
        for phrase in phrases {
            let value = self.value(frame, phrase, ty.as_ref())?;
            let own = if matches!(*phrase.form, Form::Number(_)) && ty.is_none() {
                Type::Data(Sort::int())
            } else {
                value.ty.clone()
            };
            ty = Some(ty.map_or(Ok(own.clone()), |ty| self.joined(&ty, &own, phrase.span))?);
            values.push(value);
        }
        let unclear = || {
            Diagnostic::error("the type of this is not clear", span)
                .with_help("say it, as in `({} : Set[Int])` or `(<> : Trace[Event])`")
        };
        let ty = ty.ok_or_else(unclear)?;
        let values = values.into_iter().map(|value| self.convert(value, &ty, span)).try_collect()?;
        Ok((ty, values))
    }

    pub(super) fn set(
        &mut self,
        frame: &Frame,
        members: &[Phrase],
        hint: Option<&Type>,
        span: Span,
    ) -> Elaborated<Value> {
        let hint = if let Some(Type::Set(member)) = hint { Some(&**member) } else { None };
        let (member, values) = self.elements(frame, members, hint, span)?;
        let (ty, simplifier) = (Type::Set(member.into()), self.simplifier);
        let is_listed = |tuple: &[Term]| {
            values.iter().map(|value| simplifier.equal_tuples(tuple, &value.parts)).process_results(|is| normal::or(is))
        };
        Ok(Value::scalar(ty.clone(), simplifier.set_where(&ty.sort(), is_listed)?))
    }

    pub(super) fn trace(
        &mut self,
        frame: &Frame,
        elements: &[Phrase],
        hint: Option<&Type>,
        span: Span,
    ) -> Elaborated<Value> {
        let hint = if let Some(Type::Trace(element)) = hint { Some(&**element) } else { None };
        let (element, values) = self.elements(frame, elements, hint, span)?;
        let (ty, letters) =
            (Type::Trace(element.into()), values.into_iter().map(|value| Term::letter(value.parts)).collect_vec());
        Ok(Value::scalar(ty.clone(), Term::word(&letters, &ty.sort())))
    }

    pub(super) fn record(
        &mut self,
        frame: &Frame,
        fields: &[(Word, Phrase)],
        hint: Option<&Type>,
    ) -> Elaborated<Value> {
        if let Some((repeated, _)) = fields.iter().duplicates_by(|(name, _)| &name.value).next() {
            return Err(Diagnostic::error(format!("the field `{}` is repeated", repeated.value), repeated.span).into());
        }
        let hinted = hint.map_or(Vec::new(), Type::fields);
        let values = fields.iter().map(|(name, phrase)| {
            let hint = hinted.iter().find(|(own, ..)| *own == name.value).map(|(_, ty, _)| *ty);
            Ok((name.value.clone(), self.value(frame, phrase, hint)?))
        });
        values.collect::<Elaborated<_>>().map(Value::record)
    }

    pub(super) fn term_operator(
        &mut self,
        frame: &Frame,
        symbol: &Word,
        operands: &[Phrase],
        hint: Option<&Type>,
    ) -> Elaborated<Value> {
        let (mark, text) = (self.pending.len(), symbol.value.as_str());
        let (name, values) = match (text, operands) {
            ("=" | "/=", [a, b]) => {
                return Ok(Value::formula(self.equation(frame, [a, b])?.with_polarity(text == "=")));
            }
            ("in" | "notin", [member, set]) => {
                let is_member = self.membership(frame, member, set)?;
                return Ok(Value::formula(self.where_defined(mark, is_member)?.with_polarity(text == "in")));
            }
            ("|-" | "[]" | "||" | "|||" | ";;" | "->", _)
                if self.scope.section(frame.place).symbols(&format!("__{text}__")).is_empty() =>
            {
                return Err(Diagnostic::error(format!("`{text}` is not defined in this theory"), symbol.span)
                    .with_help(format!(
                        "build on a theory of Std/UTP that has it, or define it with `operator P {text} Q = ...`"
                    ))
                    .into());
            }
            (_, [a, b]) => {
                (format!("__{text}__"), self.pair(frame, [a, b], hint.filter(|ty| **ty != Type::Bool))?.to_vec())
            }
            _ => (format!("{text}__"), operands.iter().map(|operand| self.value(frame, operand, None)).try_collect()?),
        };
        match (text, values.as_slice()) {
            ("#", [trace @ Value { ty: Type::Trace(_), .. }]) => {
                Ok(Value::scalar(Type::Data(Sort::int()), Simplifier::length(trace.term())))
            }
            ("++", [record @ Value { ty: Type::Record(_), .. }, changes @ Value { ty: Type::Record(_), .. }]) => {
                self.overridden(record, changes, operands[1].span)
            }
            (_, [a @ Value { ty: Type::Trace(_) | Type::Set(_), .. }, b]) => {
                let [a, b] = self.aligned([a.clone(), b.clone()], operands[1].span)?;
                if matches!(a.ty, Type::Trace(_)) {
                    self.on_traces(symbol, &a, &b)
                } else {
                    self.on_sets(symbol, &a, &b)
                }
            }
            _ => self.data_operation(frame, &Spanned::new(name, symbol.span), values, hint),
        }
    }

    /// Equality is CASL's: it also holds if both sides are undefined.
    fn equation(&mut self, frame: &Frame, sides: [&Phrase; 2]) -> Elaborated<Term> {
        let mark = self.pending.len();
        let values = self.pair(frame, sides, None)?;
        let ([a, b], is_partial) = (self.aligned(values, sides[1].span)?, self.pending.len() > mark);
        let same = self.where_defined(mark, self.simplifier.equal_tuples(&a.parts, &b.parts)?)?;
        if !is_partial {
            return Ok(same);
        }
        let mut is_undefined = |side| {
            self.value(frame, side, Some(&a.ty))?;
            self.where_defined(mark, Term::truth(true)).map(|defined| defined.negated())
        };
        Ok(normal::or([same, normal::and([is_undefined(sides[0])?, is_undefined(sides[1])?])]))
    }

    fn membership(&mut self, frame: &Frame, member: &Phrase, set: &Phrase) -> Elaborated<Term> {
        if let Form::Name(name, _) = &*set.form
            && !frame.locals.contains_key(&name.value)
            && self.scope.lookup(&name.value, frame.place).is_none()
            && let Some(sort) = self.scope.section(frame.place).sort(&name.value)
        {
            return self.typed(frame, member, &Type::Data(sort.clone())).map(|_| Term::truth(true));
        }
        let (value, members) = if needs_hint(set) && !needs_hint(member) || is_empty_literal(set) {
            let value = self.value(frame, member, None)?;
            (value.clone(), self.value(frame, set, Some(&Type::Set(value.ty.into())))?)
        } else {
            let members = self.value(frame, set, None)?;
            (self.value(frame, member, Some(member_type(&members, set.span)?))?, members)
        };
        let ty = self.joined(member_type(&members, set.span)?, &value.ty, member.span)?;
        let (value, members) =
            (self.convert(value, &ty, member.span)?, self.convert(members, &Type::Set(ty.into()), set.span)?);
        Ok(self.simplifier.member(members.term(), &value.parts)?)
    }

    fn overridden(&mut self, record: &Value, changes: &Value, span: Span) -> Elaborated<Value> {
        changes.fields().into_iter().try_fold(record.clone(), |record, (name, value)| {
            let name = Spanned::new(name, span);
            let value = self.convert(value, &field(&record, &name)?.ty, span)?;
            Ok(with_field(&record, &[name], &value))
        })
    }

    fn on_traces(&mut self, symbol: &Word, a: &Value, b: &Value) -> Elaborated<Value> {
        let (simplifier, x, y) = (self.simplifier, a.term(), b.term());
        let join = |front: &Term, back: &Term| Term::word(&[front.clone(), back.clone()], x.sort());
        let strictly = |prefix: Term| simplifier.equal(x, y).map(|same| normal::and([prefix, same.negated()]));
        Ok(Value::formula(match symbol.value.as_str() {
            "^" => return Ok(Value::scalar(a.ty.clone(), join(x, y))),
            "-" => return self.the(&a.ty, |_, rest| Ok(simplifier.equal(x, &join(y, rest.term()))?)),
            "<=" => simplifier.prefix(x, y)?,
            ">=" => simplifier.prefix(y, x)?,
            "<" => strictly(simplifier.prefix(x, y)?)?,
            ">" => strictly(simplifier.prefix(y, x)?)?,
            _ => return Err(no_operator(symbol, &a.ty, "`^`, `-`, `#`, `<=`, `<`, `>=` and `>`").into()),
        }))
    }

    fn on_sets(&mut self, symbol: &Word, a: &Value, b: &Value) -> Elaborated<Value> {
        let simplifier = self.simplifier;
        let combine: fn(Term, Term) -> Term = match symbol.value.as_str() {
            "subset" => return Ok(Value::formula(simplifier.subset(a.term(), b.term())?)),
            "union" => |x, y| normal::or([x, y]),
            "inter" => |x, y| normal::and([x, y]),
            "\\" => |x, y| normal::and([x, y.negated()]),
            _ => return Err(no_operator(symbol, &a.ty, "`in`, `notin`, `subset`, `union`, `inter` and `\\`").into()),
        };
        let holds =
            |tuple: &[Term]| Ok(combine(simplifier.member(a.term(), tuple)?, simplifier.member(b.term(), tuple)?));
        Ok(Value::scalar(a.ty.clone(), simplifier.set_where(a.term().sort(), holds)?))
    }
}

pub(super) fn field(record: &Value, name: &Word) -> Elaborated<Value> {
    let found = record.fields().into_iter().find(|(own, _)| *own == name.value);
    let error =
        || Diagnostic::error(format!("a term of type `{}` has no field `{}`", record.ty, name.value), name.span);
    Ok(found.ok_or_else(|| error().suggesting(&name.value, record.ty.fields().into_iter().map(|(own, ..)| own)))?.1)
}

/// The record with another value at a path that it has.
pub(super) fn with_field(record: &Value, path: &[Word], value: &Value) -> Value {
    let Some((first, rest)) = path.split_first() else { return value.clone() };
    let change = |(name, old): (String, Value)| {
        if name == first.value { (name, with_field(&old, rest, value)) } else { (name, old) }
    };
    Value::record(record.fields().into_iter().map(change).collect())
}

pub(super) fn member_type(set: &Value, span: Span) -> Result<&Type, Diagnostic> {
    if let Type::Set(member) = &set.ty { Ok(member) } else { Err(mismatch("a set", &set.ty, span)) }
}

/// Reads two phrases. The one that tells its own type is read first, and is the hint for the other.
fn in_turn<T>(
    phrases: [&Phrase; 2],
    hint: Option<&Type>,
    mut read: impl FnMut(&Phrase, Option<&Type>) -> Elaborated<(Value, T)>,
) -> Elaborated<[(Value, T); 2]> {
    let lead = usize::from(needs_hint(phrases[0]) && !needs_hint(phrases[1]) || is_empty_literal(phrases[0]));
    let first = read(phrases[lead], hint)?;
    let second = read(phrases[1 - lead], Some(&first.0.ty))?;
    Ok(if lead == 0 { [first, second] } else { [second, first] })
}

fn needs_hint(phrase: &Phrase) -> bool {
    match &*phrase.form {
        Form::Number(_) | Form::Set(_) | Form::Trace(_) | Form::Record(_) => true,
        Form::Name(name, _) => name.value == "[]",
        Form::Operator(_, operands) => operands.iter().all(needs_hint),
        Form::Conditional { then, otherwise, .. } => needs_hint(then) && needs_hint(otherwise),
        _ => false,
    }
}

fn is_empty_literal(phrase: &Phrase) -> bool {
    matches!(&*phrase.form, Form::Set(parts) | Form::Trace(parts) if parts.is_empty())
}

fn describe(ty: &Type) -> String {
    if *ty == Type::Bool { "a predicate".to_owned() } else { format!("a term of type `{ty}`") }
}

fn mismatch(expected: &str, found: &Type, span: Span) -> Diagnostic {
    Diagnostic::error(format!("expected {expected}, found {}", describe(found)), span)
}

fn no_operator(symbol: &Word, ty: &Type, offered: &str) -> Diagnostic {
    Diagnostic::error(format!("`{}` does not apply to `{ty}`", symbol.value), symbol.span)
        .with_note(format!("its operators are {offered}"))
}
