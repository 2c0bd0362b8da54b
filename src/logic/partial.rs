//! Variables that may be undefined.

use super::{Name, Sort, Substitution, Term, TermKind, Var};

/// A flag and a variable, which occur in terms only together, as `value when flag else undefined`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct PartialVar {
    pub flag: Var,
    pub value: Var,
}

impl PartialVar {
    /// The variable that a user wrote. Equal texts and sorts give equal variables.
    pub(crate) fn new(text: &str, sort: Sort) -> Self {
        Self { flag: Var::new(Name::new(format!("def {text}")), Sort::bool()), value: Var::new(text, sort) }
    }

    pub(crate) fn refreshed(&self) -> Self {
        Self { flag: self.flag.refreshed(), value: self.value.refreshed() }
    }

    pub(crate) fn fresh(text: &str, sort: Sort) -> Self {
        Self::new(text, sort).refreshed()
    }

    /// The variable that the term is, if it is one.
    pub(crate) fn spelt_by(term: &Term) -> Option<Self> {
        let TermKind::IfThenElse(flag, value, otherwise) = term.kind() else { return None };
        let (flag, value) = (flag.as_var()?, value.as_var()?);
        (*otherwise.kind() == TermKind::Undefined).then(|| Self { flag: flag.clone(), value: value.clone() })
    }

    /// The term as a user would write it, with each partial variable by its name alone. It is only for show.
    pub(crate) fn unflagged(term: &Term) -> Term {
        term.rewrite(&mut |part| Self::spelt_by(&part).map_or(part, |var| var.value.term()))
    }

    pub(crate) fn text(&self) -> &str {
        self.value.name().text()
    }

    pub(crate) fn sort(&self) -> &Sort {
        self.value.sort()
    }

    pub(crate) fn term(&self) -> Term {
        Term::if_then_else(self.flag.term(), self.value.term(), Term::undefined(self.sort().clone()))
    }

    pub(crate) fn vars(&self) -> Vec<Var> {
        vec![self.flag.clone(), self.value.clone()]
    }

    /// Whether the value occurs in the term only under its flag, so that it means nothing where the flag is false.
    pub(super) fn is_whole_in(&self, term: &Term) -> bool {
        let (whole, value) = (self.term(), self.value.term());
        term.subterms().all(|part| *part == whole || part.children().all(|child| *child != value))
    }

    /// Makes the substitution put `term`, which may be undefined, in the place of [`Self::term`].
    pub(crate) fn assign(&self, term: &Term, substitution: &mut Substitution) {
        let (flag, value) = match Self::spelt_by(term) {
            Some(other) => (other.flag.term(), other.value.term()),
            None => (term.clone().defined(), term.clone()),
        };
        substitution.insert(self.flag.clone(), flag);
        substitution.insert(self.value.clone(), value);
    }
}

impl Term {
    /// Whether the term is a variable or a partial one.
    pub(crate) fn is_variable(&self) -> bool {
        self.as_var().is_some() || PartialVar::spelt_by(self).is_some()
    }
}
