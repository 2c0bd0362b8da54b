//! Using what a formula says on other terms.

use super::Rewriter;
use super::connectives::{mirrored, negation};
use crate::collections::HashMap;
use crate::logic::{Term, TermKind};

pub(crate) struct Assumption<'a> {
    rewriter: &'a Rewriter,
    replacements: HashMap<Term, Term>,
}

impl Assumption<'_> {
    /// A term that is equal to this one wherever the assumption holds.
    pub(crate) fn simplify(&mut self, term: &Term) -> Term {
        let term = self.rewriter.simplify(term);
        if self.replacements.is_empty() { term } else { self.rewriter.simplify(&self.replace(&term)) }
    }

    /// Replaces the outermost subterms that are listed, except under quantifiers, and lists its results.
    fn replace(&mut self, term: &Term) -> Term {
        if let Some(replacement) = self.replacements.get(term) {
            return replacement.clone();
        }
        if matches!(term.kind(), TermKind::Quantified(_)) {
            return term.clone();
        }
        let result = term.map_children(|child| self.replace(child));
        self.replacements.insert(term.clone(), result.clone());
        result
    }
}

impl Rewriter {
    /// What a rewritten formula says, ready for use on other terms.
    pub(crate) fn assume(&self, known: &Term) -> Assumption<'_> {
        let mut replacements = HashMap::default();
        for form in known.conjuncts().iter().flat_map(|literal| [literal.clone()].into_iter().chain(mirrored(literal)))
        {
            if let TermKind::Equal(term, value) = form.kind()
                && self.is_value(value)
                && !self.is_value(term)
            {
                replacements.insert(term.clone(), value.clone());
            }
            replacements.insert(negation(&form), Term::truth(false));
            replacements.insert(form, Term::truth(true));
        }
        for literal in known.conjuncts() {
            if let TermKind::Equal(a, b) = literal.kind()
                && a.is_variable()
                && b.is_variable()
            {
                let (kept, dropped) = if b.as_var().is_some() && a.as_var().is_none() { (b, a) } else { (a, b) };
                replacements.entry(dropped.clone()).or_insert_with(|| kept.clone());
            }
        }
        Assumption { rewriter: self, replacements }
    }

    /// Whether the term is a number, or built from numbers and the constructors of free types.
    pub(crate) fn is_value(&self, term: &Term) -> bool {
        term.subterms().all(|part| match part.kind() {
            TermKind::Apply(symbol, _) => self.datatypes().is_constructor(symbol),
            kind => matches!(kind, TermKind::Number(_) | TermKind::Embed(_)),
        })
    }
}
