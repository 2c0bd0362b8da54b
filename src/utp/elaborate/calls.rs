//! Names, and the expansion of definitions.

use itertools::Itertools;

use super::{Elaborated, Elaborator, Failure, Frame, Local};
use crate::collections::IndexMap;
use crate::logic::{Term, Var};
use crate::syntax::{Diagnostic, Label, Spanned};
use crate::utp::ast::{Definition, Meaning, Phrase, Word};
use crate::utp::scope::Place;
use crate::utp::types::{Alphabet, Type, Value, is_output};

impl<'a> Elaborator<'a> {
    pub(super) fn name(
        &mut self,
        frame: &Frame,
        name: &Word,
        args: &[Phrase],
        hint: Option<&Type>,
    ) -> Elaborated<Value> {
        let local = match (frame.locals.get(&name.value), self.scope.lookup(&name.value, frame.place)) {
            (Some(local), _) => local.clone(),
            (_, Some((_, Meaning::Variable { .. }))) => Local::Value(frame.variable(name)?.clone()),
            (_, Some((place, Meaning::Event))) => {
                let event = self.scope.event(place);
                Local::Value(Value::scalar(Type::of_sort(event.result()), Term::distinct(&event)))
            }
            (_, Some((place, Meaning::Predicate { .. } | Meaning::Constant(_)))) => self.unknown(place)?,
            (_, Some(_)) => match self.definition(frame, name)? {
                Some((place, definition)) => return self.call(frame, name, place, definition, args),
                None => return self.undeclared(frame, name, args, hint),
            },
            (_, None) => return self.undeclared(frame, name, args, hint),
        };
        if let Some(first) = args.first() {
            return Err(Diagnostic::error(format!("`{}` takes no arguments", name.value), first.span).into());
        }
        match local {
            Local::Value(value) => Ok(value),
            Local::Predicate { alphabet, observations } => {
                self.holds(frame, &alphabet, &observations, name).map(Value::formula)
            }
        }
    }

    /// Whether the current observation is one of the set.
    pub(super) fn holds(
        &self,
        frame: &Frame,
        alphabet: &Alphabet,
        observations: &Term,
        user: &Word,
    ) -> Elaborated<Term> {
        let tuple = frame.observe(alphabet, user)?.into_iter().flat_map(|value| value.parts).collect_vec();
        Ok(self.simplifier.member(observations, &tuple)?)
    }

    /// A name of the data, or one of the few that are built in.
    fn undeclared(&mut self, frame: &Frame, name: &Word, args: &[Phrase], hint: Option<&Type>) -> Elaborated<Value> {
        match (name.value.as_str(), args) {
            (text, _) if !self.scope.section(frame.place).symbols(text).is_empty() => {
                let values = self.data_arguments(frame, text, args)?;
                self.data_operation(frame, name, values, hint)
            }
            ("unchanged" | "skip", []) => self.unchanged(frame, name).map(Value::formula),
            ("state" | "state'", []) => {
                let fields = self
                    .state_variables(name)?
                    .into_iter()
                    .map(|(field, variable)| Ok((field, frame.variable(&variable)?.clone())));
                fields.collect::<Elaborated<_>>().map(Value::record)
            }
            (text, _) => {
                let known = frame.locals.keys().map(String::as_str).chain(self.scope.names(frame.place));
                let what =
                    if args.is_empty() { "outside the alphabet, and is no declared name" } else { "not declared" };
                Err(frame.outside(format!("`{text}` is {what}"), name.span).suggesting(text, known).into())
            }
        }
    }

    /// The fields of `state` or `state'`, each with the variable that it stands for.
    pub(super) fn state_variables(&self, name: &Word) -> Elaborated<Vec<(String, Word)>> {
        let dash = if is_output(&name.value) { "'" } else { "" };
        let state = self.scope.state()?;
        Ok(state
            .fields()
            .into_iter()
            .map(|(field, ..)| (field.to_owned(), Spanned::new(format!("{field}{dash}"), name.span)))
            .collect())
    }

    fn unchanged(&self, frame: &Frame, name: &Word) -> Elaborated<Term> {
        self.require_homogeneous(&frame.alphabet, &format!("`{}`", name.value), name.span)?;
        let inputs = frame.alphabet.inputs();
        let parts = |alphabet| {
            frame.observe(alphabet, name).map(|values| values.into_iter().flat_map(|value| value.parts).collect_vec())
        };
        Ok(self.simplifier.equal_tuples(&parts(&inputs.mirrored())?, &parts(&inputs)?)?)
    }

    /// The variable that stands for a declared predicate variable or constant.
    pub(super) fn unknown(&mut self, place: Place) -> Elaborated<Local> {
        if let Some(known) = self.unknowns.get(&place) {
            return Ok(known.clone());
        }
        let declaration = self.scope.at(place);
        let local = match &declaration.meaning {
            Meaning::Constant(ty) => {
                Local::Value(Value::fresh(&declaration.name.value, &self.scope.resolve(ty, place)?))
            }
            _ => {
                let alphabet = self.alphabet_of_variable(place)?;
                Local::Predicate {
                    observations: Var::fresh(&declaration.name.value, alphabet.predicates()).term(),
                    alphabet,
                }
            }
        };
        self.unknowns.insert(place, local.clone());
        Ok(local)
    }

    /// The version of a definition for the frame's alphabet, or else the general one.
    pub(super) fn definition(&self, frame: &Frame, name: &Word) -> Elaborated<Option<(Place, &'a Definition)>> {
        let (general, versions) = self.scope.definitions(&name.value, frame.place);
        let mut visible = None;
        for (place, version) in versions.into_iter().filter(|(place, _)| !self.calls.contains(place)) {
            if self.over(version)?.is_some_and(|alphabet| alphabet == frame.alphabet) {
                return Ok(Some((place, version)));
            }
            visible = visible.or(Some((place, version)).filter(|_| place < frame.place));
        }
        let has_standard_meaning = [";", "|_|", "|~|"].contains(&name.value.as_str());
        Ok(general.or(visible.filter(|_| !has_standard_meaning)))
    }

    pub(super) fn over(&self, definition: &Definition) -> Elaborated<Option<Alphabet>> {
        definition.over.as_ref().map(|name| self.alphabet(name)).transpose()
    }

    pub(super) fn call(
        &mut self,
        frame: &Frame,
        name: &Word,
        place: Place,
        definition: &Definition,
        args: &[Phrase],
    ) -> Elaborated<Value> {
        let wanted = definition.parameters.len();
        if args.len() != wanted {
            let plural = if wanted == 1 { "" } else { "s" };
            let message = format!("`{}` takes {wanted} argument{plural}, and has {} here", name.value, args.len());
            return Err(Diagnostic::error(message, name.span)
                .with_label(self.scope.at(place).name.span, "defined here")
                .into());
        }
        let alphabet = self.over(definition)?.unwrap_or_else(|| frame.alphabet.clone());
        if definition.over.is_some() {
            frame.observe(&alphabet, name)?;
        }
        let from = definition.from.as_ref().map_or(Ok(alphabet.clone()), |from| self.alphabet(from))?;
        let mut locals = IndexMap::default();
        for ((parameter, ty), arg) in definition.parameters.iter().zip(args) {
            let local = match ty {
                Some(ty) => Local::Value(self.typed(frame, arg, &self.scope.resolve(ty, place)?)?),
                None => {
                    Local::Predicate { observations: self.observations(frame, &from, arg)?, alphabet: from.clone() }
                }
            };
            locals.insert(parameter.value.clone(), local);
        }
        let inner = Frame { place, locals, alphabet, observation: frame.observation.clone() };
        self.calls.push(place);
        let named = self.by_name(&inner, name, |this, general| this.body(general, definition));
        let value = named.map_or_else(|| self.body(&inner, definition), |formula| Ok(Value::formula(formula)));
        self.calls.pop();
        value.map_err(|failure| failure.in_use_of(name))
    }

    fn body(&mut self, frame: &Frame, definition: &Definition) -> Elaborated<Value> {
        let variables = frame.alphabet.variables();
        let is_plain = frame.observation.len() == variables.len()
            && variables.iter().all(|(name, _)| frame.observation.contains_key(name));
        let known =
            self.checked.iter().find(|(place, alphabet, _)| *place == frame.place && *alphabet == frame.alphabet);
        if let Some((.., ty)) = known.filter(|_| self.checking && is_plain) {
            return Ok(Value::fresh("v", ty));
        }
        let value = match definition.is_transformer {
            true => self.typed(frame, &definition.body, &Type::Bool)?,
            false => self.value(frame, &definition.body, None)?,
        };
        if !self.checking {
            return Ok(value);
        }
        self.checked.extend(is_plain.then(|| (frame.place, frame.alphabet.clone(), value.ty.clone())));
        Ok(Value::fresh("v", &value.ty))
    }

    /// The set of the observations over the alphabet at which the predicate holds.
    pub(super) fn observations(&mut self, frame: &Frame, alphabet: &Alphabet, predicate: &Phrase) -> Elaborated<Term> {
        let (inner, variables) = frame.observing(alphabet);
        let formula = self.formula(&inner, predicate)?;
        let formula = if self.checking { Term::truth(true) } else { self.simplifier.in_context(&formula)? };
        Ok(self.simplifier.comprehension(&variables, &formula)?)
    }

    /// Checks the definition at `place`: there must be an alphabet in which its body makes sense.
    pub(in crate::utp) fn check_definition(&mut self, place: Place, definition: &Definition) -> Elaborated<()> {
        if let Some((repeated, _)) = definition.parameters.iter().duplicates_by(|(name, _)| &name.value).next() {
            return Err(
                Diagnostic::error(format!("the parameter `{}` is repeated", repeated.value), repeated.span).into()
            );
        }
        let candidates = self.over(definition)?.map_or_else(|| self.declared_alphabets(), |only| vec![only]);
        let check = |this: &mut Self, alphabet: &Alphabet| {
            let (mut frame, _) = this.frame_at(place).observing(alphabet);
            let from = definition.from.as_ref().map_or(Ok(alphabet.clone()), |from| this.alphabet(from))?;
            for (parameter, ty) in &definition.parameters {
                let local = match ty {
                    Some(ty) => Local::Value(Value::fresh(&parameter.value, &this.scope.resolve(ty, place)?)),
                    None => Local::Predicate {
                        observations: Var::fresh("P", from.predicates()).term(),
                        alphabet: from.clone(),
                    },
                };
                frame.locals.insert(parameter.value.clone(), local);
            }
            this.body(&frame, definition).map(drop)
        };
        self.first_fitting(candidates, check).map(drop)
    }
}

impl Failure {
    /// Moves an error within a definition to the use that brought it out.
    fn in_use_of(self, name: &Word) -> Self {
        let Self::Invalid(mut error) = self else { return self };
        let cause =
            error.labels.last().map(|label| Label { span: label.span, message: "the cause is here".to_owned() });
        error.labels = [Label { span: name.span, message: format!("in this use of `{}`", name.value) }]
            .into_iter()
            .chain(cause)
            .collect();
        Self::Invalid(error)
    }
}
