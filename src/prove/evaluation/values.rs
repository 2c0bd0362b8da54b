//! Which terms count as values, and guesses at the value of a term.

use std::sync::Arc;

use itertools::Itertools;

use crate::logic::{Constructor, Generated, Rewriter, Sentence, Sort, Symbol, TableLiteral, Term, TermKind, Theory};

pub(super) struct Values {
    pub rewriter: Rewriter,
    blocks: Vec<Generated>,
}

impl Values {
    pub(super) fn of(theory: &Arc<Theory>) -> Self {
        let blocks = theory.assumptions().filter_map(|axiom| match &axiom.sentence {
            Sentence::Generated(block) => Some(block.clone()),
            _ => None,
        });
        Self { rewriter: Rewriter::new(theory), blocks: blocks.collect() }
    }

    fn theory(&self) -> &Theory {
        self.rewriter.theory()
    }

    fn constructors(&self) -> impl Iterator<Item = &Symbol> {
        let all = self.blocks.iter().flat_map(Generated::alternatives).map(|each| &each.constructor);
        all.filter_map(Constructor::as_operation)
    }

    /// Whether neither numbers nor constructors say what the members of the sort are.
    pub(super) fn is_loose(&self, sort: &Sort) -> bool {
        let is_built = |sort: &Sort| sort.is_builtin() || self.blocks.iter().any(|block| block.has_sort(sort));
        let signature = &self.theory().signature;
        !signature.supersorts(sort).iter().chain(&signature.subsorts(sort)).any(is_built)
    }

    /// A member of a loose sort is known only by a constant.
    pub(super) fn is_name(&self, symbol: &Symbol) -> bool {
        symbol.args().is_empty() && self.theory().signature.is_total(symbol) && self.is_loose(symbol.result())
    }

    /// The visible names of members of the sort.
    pub(super) fn names(&self, sort: &Sort) -> Vec<Term> {
        let signature = &self.theory().signature;
        let names =
            signature.symbols().map(|(symbol, _)| symbol).filter(|it| it.name().is_written() && self.is_name(it));
        names
            .filter(|name| signature.is_subsort(name.result(), sort))
            .map(|name| Term::constant(name).embed(sort))
            .collect()
    }

    /// Whether the term is built from numbers, constructors and names.
    pub(super) fn is_value(&self, term: &Term) -> bool {
        term.subterms().all(|part| match part.kind() {
            TermKind::Apply(symbol, _) => self.constructors().contains(symbol) || self.is_name(symbol),
            kind => matches!(kind, TermKind::Number(_) | TermKind::Embed(_) | TermKind::Cast(_)),
        })
    }

    /// Whether its constructors are free, so that no term with others has the same value.
    pub(super) fn is_canonical(&self, term: &Term) -> bool {
        term.symbols().iter().all(|symbol| symbol.is_element() || self.rewriter.datatypes().is_constructor(symbol))
    }

    /// What the term would be if all generated types were free. This is only a guess.
    pub(super) fn guess(&self, term: &Term) -> Option<Term> {
        let theory = self.theory().with_free_types()?;
        Some(Rewriter::new(&Arc::new(theory)).simplify(term)).filter(|guess| self.is_value(guess))
    }

    /// A model's value as a term of the specification, if it can be one. For a table this is only a guess.
    pub(super) fn written(&self, value: &Term) -> Option<Term> {
        let term = self.without_tables(value);
        (self.is_value(&term) && self.theory().signature.check(&term).is_ok()).then_some(term)
    }

    fn without_tables(&self, value: &Term) -> Term {
        match TableLiteral::spelt_by(value) {
            Some(table) => self.built(&table, value.sort()).unwrap_or_else(|| value.clone()),
            None => value.map_children(|part| self.without_tables(part)),
        }
    }

    /// Adds each row to the constant constructor by the other one, which takes its key and perhaps its entry.
    fn built(&self, table: &TableLiteral, sort: &Sort) -> Option<Term> {
        let own = self.constructors().filter(|symbol| symbol.result() == sort).unique();
        let (empty, add) = own.sorted_by_key(|symbol| symbol.args().len()).collect_tuple()?;
        let start = empty.args().is_empty().then(|| Term::constant(empty))?;
        table.rows.iter().rev().try_fold(start, |rest, (keys, entry)| {
            let mut parts = keys.iter().chain(entry);
            let mut argument = |wanted: &Sort| match wanted == sort {
                true => Some(rest.clone()),
                false => parts.next().map(|part| match part.as_number() {
                    Some(number) if wanted.is_numeric() => Term::number_in(number.clone(), wanted),
                    _ => self.without_tables(part),
                }),
            };
            let args: Vec<Term> = add.args().iter().map(&mut argument).collect::<Option<_>>()?;
            args.iter().map(Term::sort).eq(add.args()).then(|| Term::apply(add, args))
        })
    }
}
