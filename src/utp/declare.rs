//! Checks each declaration as it joins a scope.

use std::sync::Arc;

use itertools::Itertools;

use super::ast::{Declaration, Meaning, Word};
use super::elaborate::{Elaborated, Elaborator};
use super::scope::{Place, Scope, Section};
use crate::collections::HashMap;
use crate::logic::Signature;
use crate::syntax::{Diagnostic, Span, Spanned};

/// A scope to which one list of items is being added.
pub(super) struct Declarer<'a> {
    pub scope: Scope,
    pub section: Arc<Section>,
    pub signature: &'a Signature,
    /// What these items have declared: each name, with the alphabet that it is confined to.
    seen: HashMap<(String, Option<String>), Span>,
}

impl<'a> Declarer<'a> {
    pub(super) fn new(scope: Scope, signature: &'a Signature) -> Self {
        Self { section: Arc::new(Section::after(&scope, signature)), scope, signature, seen: HashMap::default() }
    }

    /// Adds the declaration, unless it is wrong.
    pub(super) fn declare(&mut self, declaration: &Declaration) -> Elaborated<()> {
        self.require_new(declaration)?;
        let Meaning::Predicate { conditions, alphabet: None } = &declaration.meaning else {
            return self.admit(declaration.clone());
        };
        // A predicate variable is over the first alphabet in which its conditions make sense.
        let names = self
            .scope
            .alphabet_names()
            .into_iter()
            .map(|name| Spanned::new(name.to_owned(), declaration.name.span))
            .collect_vec();
        let over = |name| Declaration {
            meaning: Meaning::Predicate { conditions: conditions.clone(), alphabet: Some(name) },
            ..declaration.clone()
        };
        names
            .into_iter()
            .map(|name| self.admit(over(name)))
            .find_or_first(Result::is_ok)
            .expect("the main alphabet is always a candidate")
    }

    /// An imported name may be reused, but one list of items declares a name once.
    fn require_new(&mut self, declaration: &Declaration) -> Result<(), Diagnostic> {
        let Word { value: name, span } = &declaration.name;
        let is_variable = |meaning: &Meaning| matches!(meaning, Meaning::Variable { .. });
        let repeats_variable =
            self.scope.lookup(name, self.scope.end()).is_some_and(|(_, earlier)| is_variable(earlier));
        if matches!(declaration.meaning, Meaning::DefaultAlphabet)
            || (is_variable(&declaration.meaning) && repeats_variable)
        {
            return Ok(());
        }
        let over = declaration
            .definition()
            .and_then(|definition| definition.over.as_ref())
            .map(|alphabet| alphabet.value.clone());
        match self.seen.insert((name.clone(), over), *span) {
            Some(first) => {
                Err(Diagnostic::error(format!("`{name}` is declared twice"), *span).with_label(first, "first here"))
            }
            None => Ok(()),
        }
    }

    fn admit(&mut self, declaration: Declaration) -> Elaborated<()> {
        let place = self.scope.declare(declaration, &self.section);
        self.check(place).inspect_err(|_| self.scope.retract())
    }

    fn check(&self, place: Place) -> Elaborated<()> {
        let (scope, Declaration { name, meaning }) = (&self.scope, self.scope.at(place));
        let mut checker = Elaborator::checker(scope, self.signature)?;
        match meaning {
            Meaning::Variable { ty, .. } => scope.check_variable(name, &scope.resolve(ty, place)?)?,
            Meaning::Constant(ty) => drop(scope.resolve(ty, place)?),
            Meaning::DefaultAlphabet => drop(checker.alphabet(name)?),
            Meaning::Definition(definition) => checker.check_definition(place, definition)?,
            Meaning::Record(fields) => {
                if let Some((repeated, _)) = fields.iter().duplicates_by(|(field, _)| &field.value).next() {
                    return Err(Diagnostic::error(
                        format!("the field `{}` is repeated", repeated.value),
                        repeated.span,
                    )
                    .into());
                }
                fields.iter().try_for_each(|(_, ty)| scope.resolve(ty, place).map(drop))?;
            }
            Meaning::Predicate { conditions, alphabet } => {
                alphabet.iter().try_for_each(|alphabet| checker.alphabet(alphabet).map(drop))?;
                conditions.iter().try_for_each(|condition| checker.healthiness(place, condition).map(drop))?;
            }
            Meaning::Event | Meaning::Claim => {}
        }
        Ok(())
    }
}
