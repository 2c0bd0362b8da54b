//! Which alphabet a phrase is read in, and the constructs that change it.

use itertools::Itertools;

use super::{Elaborated, Elaborator, Failure, Frame, Local, terms};
use crate::logic::{Simplifier, Term, normal};
use crate::syntax::{Diagnostic, Span};
use crate::utp::ast::{Binding, Form, Meaning, Path, Phrase, Word};
use crate::utp::scope::Place;
use crate::utp::types::{Alphabet, Type, Value, undashed};

impl Elaborator<'_> {
    pub(in crate::utp) fn alphabet(&self, name: &Word) -> Elaborated<Alphabet> {
        let found = self.alphabets.iter().find(|(own, _)| *own == name.value).map(|(_, alphabet)| alphabet.clone());
        let unknown = || Diagnostic::error(format!("unknown alphabet `{}`", name.value), name.span);
        Ok(found.ok_or_else(|| unknown().suggesting(&name.value, self.alphabets.iter().map(|(own, _)| *own)))?)
    }

    pub(super) fn declared_alphabets(&self) -> Vec<Alphabet> {
        self.alphabets.iter().map(|(_, alphabet)| alphabet.clone()).collect()
    }

    /// The alphabet of the predicate variable that is declared at `place`.
    pub(super) fn alphabet_of_variable(&self, place: Place) -> Elaborated<Alphabet> {
        match &self.scope.at(place).meaning {
            Meaning::Predicate { alphabet: Some(name), .. } => self.alphabet(name),
            _ => Ok(self.alphabets[0].1.clone()),
        }
    }

    /// The first candidate that passes the check. If none does, the error is that of the first.
    pub(super) fn first_fitting(
        &mut self,
        candidates: Vec<Alphabet>,
        check: impl Fn(&mut Self, &Alphabet) -> Elaborated<()>,
    ) -> Elaborated<Alphabet> {
        let (checking, simplifier, mark) = (self.checking, self.simplifier, self.pending.len());
        (self.checking, self.simplifier) = (true, Simplifier::literal());
        let mut errors: Vec<Failure> = Vec::new();
        let found =
            candidates.into_iter().find(|alphabet| check(self, alphabet).map_err(|error| errors.push(error)).is_ok());
        self.pending.truncate(mark);
        (self.checking, self.simplifier) = (checking, simplifier);
        found.ok_or_else(|| errors.swap_remove(0))
    }

    /// The alphabet in which to compare two predicates: that of their predicate variables if it will
    /// do, else the current one, else any other that has those variables.
    pub(super) fn common_alphabet(&mut self, frame: &Frame, sides: [&Phrase; 2]) -> Elaborated<Alphabet> {
        let needs = [self.needs(frame, sides[0])?, self.needs(frame, sides[1])?].concat();
        let (declared, composed): (Vec<_>, Vec<_>) =
            needs.iter().cloned().partition(|need| self.declared_alphabets().contains(need));
        let offered =
            declared.into_iter().chain([frame.alphabet.clone()]).chain(self.declared_alphabets()).chain(composed);
        let candidates =
            offered.filter(|alphabet| needs.iter().all(|need| alphabet.includes(need))).dedup().collect_vec();
        if candidates.is_empty() {
            let error = Diagnostic::error(
                "the predicates of this law have different alphabets",
                sides[0].span.to(sides[1].span),
            );
            let error = needs
                .iter()
                .map(Alphabet::to_string)
                .unique()
                .fold(error, |error, need| error.with_note(format!("one has {need}")));
            return Err(error.with_help("map one alphabet to the other with a `link`").into());
        }
        self.first_fitting(candidates, |this, alphabet| {
            let (inner, _) = frame.observing(alphabet);
            sides.into_iter().try_for_each(|side| this.formula(&inner, side).map(drop))
        })
    }

    /// The alphabets of the predicate variables and links that a phrase depends on, less what it binds.
    pub(super) fn needs(&self, frame: &Frame, phrase: &Phrase) -> Elaborated<Vec<Alphabet>> {
        let of_all =
            |parts: Vec<&Phrase>| parts.into_iter().map(|part| self.needs(frame, part)).flatten_ok().try_collect();
        let hiding = |hidden: &[String], needs: Vec<Alphabet>| {
            needs.iter().map(|need| need.filtered(|name| !hidden.iter().any(|own| own == name))).collect_vec()
        };
        let bound = |bindings: &[Binding]| bindings.iter().map(|binding| binding.name.value.clone()).collect_vec();
        match &*phrase.form {
            Form::Law(..) => Ok(Vec::new()),
            Form::Name(name, _) => {
                self.own_alphabet(frame, name)?.map_or_else(|| of_all(phrase.parts()), |own| Ok(vec![own]))
            }
            Form::Operator(symbol, operands) if symbol.value == ";" && operands.len() == 2 => {
                self.needs_of_sequence(self.needs(frame, &operands[0])?, self.needs(frame, &operands[1])?, symbol.span)
            }
            Form::Quantified { bindings, .. } | Form::Comprehension { bindings, .. } => {
                Ok(hiding(&bound(bindings), of_all(phrase.parts())?))
            }
            Form::Substitution(subject, changes) => {
                let whole = changes.iter().filter(|(path, _)| path.fields.is_empty());
                let replaced: Vec<String> =
                    whole.map(|(path, _)| self.targets(frame, &path.variable)).flatten_ok().try_collect()?;
                let values: Vec<Alphabet> = of_all(changes.iter().map(|(_, value)| value).collect())?;
                Ok([hiding(&replaced, self.needs(frame, subject)?), values].concat())
            }
            _ => of_all(phrase.parts()),
        }
    }

    /// The alphabet that a name has wherever it is used.
    fn own_alphabet(&self, frame: &Frame, name: &Word) -> Elaborated<Option<Alphabet>> {
        match (frame.locals.get(&name.value), self.scope.lookup(&name.value, frame.place)) {
            (Some(Local::Predicate { alphabet, .. }), _) => Ok(Some(alphabet.clone())),
            (None, Some((place, Meaning::Predicate { .. }))) => self.alphabet_of_variable(place).map(Some),
            (None, Some(_)) => match self.scope.definitions(&name.value, frame.place) {
                (None, versions) if versions.len() == 1 => self.over(versions[0].1),
                _ => Ok(None),
            },
            _ => Ok(None),
        }
    }

    fn needs_of_sequence(&self, left: Vec<Alphabet>, right: Vec<Alphabet>, span: Span) -> Elaborated<Vec<Alphabet>> {
        let (Some(first), Some(second)) = (union(&left), union(&right)) else { return Ok([left, right].concat()) };
        let share_one = self.alphabets.iter().any(|(_, own)| own.includes(&first) && own.includes(&second));
        match fit(&first, &second, span) {
            Ok(_) => Ok(vec![first.inputs().with(&second.outputs())]),
            Err(_) if share_one => Ok([left, right].concat()),
            Err(misfit) => Err(misfit.into()),
        }
    }

    pub(super) fn require_homogeneous(&self, alphabet: &Alphabet, user: &str, span: Span) -> Elaborated<()> {
        let mirrored = alphabet.mirrored();
        let unmatched = alphabet.filtered(|name| !mirrored.has(name));
        if alphabet.is_homogeneous() {
            return Ok(());
        }
        Err(Diagnostic::error(
            format!("{user} needs an output for each input, and there is no match for {unmatched}"),
            span,
        )
        .with_help("define it for this alphabet, with `operator ... over Name = ...`")
        .into())
    }

    /// Relational composition.
    pub(super) fn sequence(&mut self, frame: &Frame, first: &Phrase, second: &Phrase, span: Span) -> Elaborated<Term> {
        let (left, right) = (union(&self.needs(frame, first)?), union(&self.needs(frame, second)?));
        let current = &frame.alphabet;
        let between = match (&left, &right) {
            _ if current.is_homogeneous() && left.iter().chain(&right).all(|side| current.includes(side)) => {
                current.inputs()
            }
            (Some(left), Some(right)) => fit(left, right, span)?,
            (Some(left), None) => left.outputs().mirrored(),
            (None, Some(right)) => right.inputs(),
            (None, None) => return self.require_homogeneous(current, "`;`", span).map(|()| Term::truth(false)),
        };
        let (middle, variables) = frame.observing(&between);
        let side = |kept: Alphabet, hidden: Alphabet| {
            let outer = frame
                .observation
                .iter()
                .filter(|(name, _)| kept.has(name))
                .map(|(name, value)| (name.clone(), value.clone()));
            let inner =
                hidden.variables().iter().map(|(name, _)| (name.clone(), middle.observation[undashed(name)].clone()));
            Frame { observation: outer.chain(inner).collect(), alphabet: kept.with(&hidden), ..middle.clone() }
        };
        let before = self.formula(&side(current.inputs(), between.mirrored()), first)?;
        let after = self.formula(&side(current.outputs(), between.clone()), second)?;
        Ok(self.simplifier.exists(&variables, &normal::and([before, after]))?)
    }

    /// The variables that a name in a substitution stands for.
    fn targets(&self, frame: &Frame, name: &Word) -> Elaborated<Vec<String>> {
        match self.scope.lookup(&name.value, frame.place) {
            Some((_, Meaning::Variable { .. })) if !frame.locals.contains_key(&name.value) => {
                Ok(vec![name.value.clone()])
            }
            None if undashed(&name.value) == "state" => {
                Ok(self.state_variables(name)?.into_iter().map(|(_, own)| own.value).collect())
            }
            _ => Err(frame
                .outside(format!("`{}` is outside the alphabet, so it cannot be given a value", name.value), name.span)
                .into()),
        }
    }

    pub(super) fn substitution(
        &mut self,
        frame: &Frame,
        subject: &Phrase,
        changes: &[(Path, Phrase)],
        hint: Option<&Type>,
    ) -> Elaborated<Value> {
        let mut inner = frame.clone();
        let mut changed: Vec<Vec<String>> = Vec::new();
        for (path, phrase) in changes {
            let targets = self.targets(frame, &path.variable)?;
            for target in &targets {
                let place =
                    [target].into_iter().chain(path.fields.iter().map(|field| &field.value)).cloned().collect_vec();
                if changed.iter().any(|other| other.starts_with(&place) || place.starts_with(other)) {
                    return Err(Diagnostic::error(format!("`{target}` is given two values"), path.variable.span).into());
                }
                changed.push(place);
            }
            let values = self.new_values(frame, &inner, path, phrase)?;
            inner.observation.extend(targets.into_iter().zip(values));
        }
        let needs = self.needs(frame, subject)?;
        let suits = |own: &Alphabet| {
            changed.iter().all(|place| own.has(&place[0])) && needs.iter().all(|need| own.includes(need))
        };
        if !suits(&frame.alphabet) {
            inner.alphabet = self.declared_alphabets().into_iter().find(suits).unwrap_or(inner.alphabet);
        }
        if let Some((path, _)) = changes
            .iter()
            .find(|(path, _)| !inner.alphabet.has(&path.variable.value) && undashed(&path.variable.value) != "state")
        {
            frame.variable(&path.variable)?;
        }
        self.value(&inner, subject, hint)
    }

    /// The values of a path's variables once `phrase`, read in `frame`, is put at that path in `current`.
    fn new_values(&mut self, frame: &Frame, current: &Frame, path: &Path, phrase: &Phrase) -> Elaborated<Vec<Value>> {
        let Some((place, Meaning::Variable { ty, .. })) = self.scope.lookup(&path.variable.value, frame.place) else {
            if let Some(field) = path.fields.first() {
                return Err(
                    Diagnostic::error("name the variable itself, not this field of the state", field.span).into()
                );
            }
            let state = self.typed(frame, phrase, &self.scope.state()?)?;
            return Ok(state.fields().into_iter().map(|(_, value)| value).collect());
        };
        if path.fields.is_empty() {
            return Ok(vec![self.typed(frame, phrase, &self.scope.resolve(ty, place)?)?]);
        }
        let record = current.variable(&path.variable)?;
        let old = path.fields.iter().try_fold(record.clone(), |value, field| terms::field(&value, field))?;
        Ok(vec![terms::with_field(record, &path.fields, &self.typed(frame, phrase, &old.ty)?)])
    }
}

fn union(alphabets: &[Alphabet]) -> Option<Alphabet> {
    alphabets.iter().cloned().reduce(|all, next| all.with(&next))
}

/// The variables that pass from the first predicate to the second, as inputs.
fn fit(first: &Alphabet, second: &Alphabet, span: Span) -> Result<Alphabet, Diagnostic> {
    if first.outputs().mirrored() == second.inputs() {
        return Ok(second.inputs());
    }
    let (outputs, inputs) = (first.outputs(), second.inputs());
    Err(Diagnostic::error(
        format!("the alphabets do not fit: the left of `;` gives {outputs}, and the right takes {inputs}"),
        span,
    )
    .with_help("the outputs of the left must be the inputs of the right, dashed"))
}
