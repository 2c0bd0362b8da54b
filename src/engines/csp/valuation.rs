//! The values of terms under a witness, for showing the states of a run. What it cannot work out stays as it is.

use crate::kernel::Witness;
use crate::logic::{Model, Rewriter, Substitution, Term, TermKind};

/// Rewriting and the model's tables take turns this often.
const MOST_ROUNDS: usize = 8;

pub(super) struct Valuation<'a> {
    rewriter: &'a Rewriter,
    pub bindings: Substitution,
    model: Option<&'a Model>,
}

impl<'a> Valuation<'a> {
    pub(super) fn new(rewriter: &'a Rewriter, witness: &'a Witness) -> Self {
        let bindings = witness.bindings().iter().filter(|(var, value)| var.sort() == value.sort()).cloned().collect();
        Self { rewriter, bindings, model: witness.model() }
    }

    pub(super) fn of(&self, term: &Term) -> Term {
        let mut term = term.substitute(&self.bindings);
        for _ in 0..MOST_ROUNDS {
            let next = self.rewriter.simplify(&term.rewrite(&mut |part| self.looked_up(&part).unwrap_or(part)));
            if std::mem::replace(&mut term, next) == term {
                break;
            }
        }
        term
    }

    fn looked_up(&self, term: &Term) -> Option<Term> {
        match term.kind() {
            TermKind::Defined(inner) if self.is_value(inner) => Some(Term::truth(true)),
            TermKind::Equal(a, b)
                if self.is_value(a) && self.is_value(b) && a.unembedded().sort() == b.unembedded().sort() =>
            {
                Some(Term::truth(a.unembedded() == b.unembedded()))
            }
            TermKind::Apply(symbol, args) => {
                let model = self.model?;
                let rows = model.tables.iter().filter(|table| table.symbol == *symbol).flat_map(|table| &table.rows);
                let listed = rows.into_iter().find(|(own, _)| own == args).map(|(_, value)| value.clone());
                let value = listed.or_else(|| {
                    let definition = model.definitions.iter().find(|own| own.symbol == *symbol)?;
                    args.iter().all(|arg| self.is_value(arg)).then(|| definition.at(args))
                });
                value.filter(|value| value.sort() == term.sort())
            }
            _ => None,
        }
    }

    /// Whether it is built from numbers, constructors and the model's elements.
    fn is_value(&self, term: &Term) -> bool {
        term.subterms().all(|part| match part.kind() {
            TermKind::Apply(symbol, _) => symbol.is_element() || self.rewriter.datatypes().is_constructor(symbol),
            kind => matches!(kind, TermKind::Number(_) | TermKind::Embed(_)),
        })
    }
}
