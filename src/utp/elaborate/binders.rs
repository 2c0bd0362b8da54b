//! Quantifiers, comprehensions and fixed points.

use super::{Elaborated, Elaborator, Frame, Local, terms};
use crate::logic::{Term, Var, normal};
use crate::syntax::Diagnostic;
use crate::utp::ast::{Binding, Meaning, Phrase, Range, Word};
use crate::utp::types::{Type, Value};

/// A frame with more names in it, their values, and the condition that these are in their ranges.
struct Bound {
    frame: Frame,
    values: Vec<Value>,
    in_range: Term,
}

impl Bound {
    fn variables(&self) -> Vec<Var> {
        self.values.iter().flat_map(Value::variables).collect()
    }
}

impl Elaborator<'_> {
    /// A name that is a variable of an alphabet, and has its type or a subtype, binds that variable within the
    /// predicates in its scope. Any other name is new, and they cannot depend on it.
    fn bind(&mut self, frame: &Frame, bindings: &[Binding]) -> Elaborated<Bound> {
        let mut bound = Bound { frame: frame.clone(), values: Vec::new(), in_range: Term::truth(true) };
        for Binding { name, range } in bindings {
            let declared = match self.scope.lookup(&name.value, frame.place) {
                Some((place, Meaning::Variable { ty, .. })) => Some(self.scope.resolve(ty, place)?),
                _ => None,
            };
            let value = match range {
                Range::Declared => Value::fresh(&name.value, declared.as_ref().ok_or_else(|| untyped(frame, name))?),
                Range::Type(ty) => Value::fresh(&name.value, &self.scope.resolve(ty, frame.place)?),
                Range::Members(phrase) => {
                    let mark = self.pending.len();
                    let set =
                        self.value(&bound.frame, phrase, declared.clone().map(|ty| Type::Set(ty.into())).as_ref())?;
                    let member = Value::fresh(&name.value, terms::member_type(&set, phrase.span)?);
                    let is_member = self.simplifier.member(set.term(), &member.parts)?;
                    bound.in_range = normal::and([bound.in_range, self.where_defined(mark, is_member)?]);
                    member
                }
            };
            if let Some((declared, joined)) =
                declared.and_then(|ty| Some((ty.clone(), ty.join(&value.ty, self.signature)?)))
            {
                if joined != declared {
                    return Err(too_wide(name, &declared, &value.ty).into());
                }
                bound.frame.locals.shift_remove(&name.value);
                bound.frame.observation.insert(name.value.clone(), self.convert(value.clone(), &declared, name.span)?);
            } else {
                bound.frame.locals.insert(name.value.clone(), Local::Value(value.clone()));
            }
            bound.values.push(value);
        }
        Ok(bound)
    }

    pub(super) fn quantified(
        &mut self,
        frame: &Frame,
        universal: bool,
        bindings: &[Binding],
        body: &Phrase,
    ) -> Elaborated<Term> {
        let bound = self.bind(frame, bindings)?;
        let body = self.formula(&bound.frame, body)?.with_polarity(!universal);
        Ok(self.simplifier.exists(&bound.variables(), &normal::and([bound.in_range, body]))?.with_polarity(!universal))
    }

    pub(super) fn comprehension(
        &mut self,
        frame: &Frame,
        bindings: &[Binding],
        condition: &Phrase,
        image: Option<&Phrase>,
    ) -> Elaborated<Value> {
        let bound = self.bind(frame, bindings)?;
        let condition = normal::and([bound.in_range.clone(), self.formula(&bound.frame, condition)?]);
        let (member, condition) = match (image, bound.values.as_slice()) {
            (None, [only]) => (only.clone(), condition),
            (None, _) => {
                return Err(Diagnostic::error(
                    "a comprehension over several variables needs a term",
                    bindings[1].name.span,
                )
                .with_help("write it as `{x, y : T | condition . term}`")
                .into());
            }
            (Some(image), _) => {
                let mark = self.pending.len();
                let image = self.value(&bound.frame, image, None)?;
                let member = Value::fresh("z", &image.ty);
                let is_image = self.where_defined(mark, self.simplifier.equal_tuples(&member.parts, &image.parts)?)?;
                (member, self.simplifier.exists(&bound.variables(), &normal::and([condition, is_image]))?)
            }
        };
        let set = self.simplifier.comprehension(&member.variables(), &condition)?;
        Ok(Value::scalar(Type::Set(member.ty.into()), set))
    }

    /// The weakest fixed point is the greatest set of observations. The strongest is its dual.
    pub(super) fn fixed_point(&mut self, frame: &Frame, weakest: bool, name: &Word, body: &Phrase) -> Elaborated<Term> {
        let (simplifier, alphabet) = (self.simplifier, &frame.alphabet);
        let keeps_names = self.notions.is_some();
        let dual = |set: &Term| {
            let tuple = if keeps_names { frame.observing(alphabet).1 } else { set.sort().fresh_tuple() };
            simplifier.comprehension(&tuple, &simplifier.member(set, &Var::terms(&tuple))?.with_polarity(weakest))
        };
        let variable = Var::fresh(&name.value, alphabet.predicates());
        let mut inner = frame.clone();
        inner.locals.insert(
            name.value.clone(),
            Local::Predicate { alphabet: alphabet.clone(), observations: dual(&variable.term())? },
        );
        let step = dual(&self.observations(&inner, alphabet, body)?)?;
        Ok(self.holds(frame, alphabet, &simplifier.greatest(&variable, &step)?, name)?.with_polarity(weakest))
    }
}

fn untyped(frame: &Frame, name: &Word) -> Diagnostic {
    frame
        .outside(format!("`{}` is outside the alphabet, so it needs a type", name.value), name.span)
        .with_help(format!("write `{} : T`", name.value))
}

fn too_wide(Word { value: name, span }: &Word, declared: &Type, range: &Type) -> Diagnostic {
    Diagnostic::error(format!("`{name}` has type `{declared}` in the alphabet, but ranges over `{range}` here"), *span)
        .with_help(format!(
            "use another name, or leave the range out and state it in the body, as in `{name} in S /\\ ...`"
        ))
}
