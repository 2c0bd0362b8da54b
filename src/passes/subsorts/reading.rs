//! Flat terms as the user would write them. This is only for show.

use super::Hosting;
use crate::logic::{Symbol, Term, TermKind};

impl Hosting {
    /// The term with `in`, `as` and silent embeddings for the symbols that encode subsorts.
    pub(crate) fn readable(&self, term: &Term) -> Term {
        term.rewrite(&mut |part| match part.kind() {
            TermKind::Apply(symbol, args) if args.len() == 1 => self.read(symbol, &args[0]).unwrap_or(part),
            TermKind::IfThenElse(test, member, otherwise) if otherwise.is_undefined() => match test.kind() {
                TermKind::Defined(cast) if cast.children().eq([member]) && matches!(cast.kind(), TermKind::Cast(_)) => {
                    cast.clone().embed(part.sort())
                }
                _ => part,
            },
            _ => part,
        })
    }

    fn read(&self, symbol: &Symbol, arg: &Term) -> Option<Term> {
        if let Some((sort, _)) = self.memberships.iter().find(|(_, test)| *test == symbol) {
            return Some(if sort == arg.sort() { Term::truth(true) } else { arg.is_in(sort) });
        }
        let (injection, _) = self.injections.values().find(|(there, back)| there == symbol || back == symbol)?;
        Some(if injection == symbol { arg.clone().embed(symbol.result()) } else { arg.clone().cast(symbol.result()) })
    }
}
