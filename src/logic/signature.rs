//! Signatures: sorts with their order, and symbols.

use itertools::Itertools;

use super::{Layered, Name, Sort, Symbol, Term, TermKind, Var};
use crate::collections::{IndexMap, IndexSet};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Totality {
    Partial,
    Total,
}

/// A term uses what its signature lacks. This is a fault of the notation that built it.
#[derive(Debug, thiserror::Error)]
#[error("`{term}` is not over its signature: {cause}")]
pub(crate) struct IllFormed {
    term: String,
    cause: String,
}

/// Sorts and symbols in order of declaration. The built-in ones belong to it without being listed.
#[derive(Clone, Debug, Default)]
pub(crate) struct Signature {
    sorts: Layered<Sort, ()>,
    /// The other sorts above each sort; transitive, and built-in sorts may be keys.
    above: Layered<Sort, IndexSet<Sort>>,
    /// The sorts that are above some other, so that declaring a new leaf searches nothing.
    have_subsorts: Layered<Sort, ()>,
    symbols: Layered<Symbol, Totality>,
}

impl Signature {
    pub(crate) fn add_sort(&mut self, sort: &Sort) {
        if !self.has_sort(sort) && sort.as_function().is_none() {
            self.sorts.entry_or(sort.clone(), ());
        }
    }

    /// Declares `lower < upper`, and both sorts. Cycles are allowed: they make sorts isomorphic.
    pub(crate) fn add_subsort(&mut self, lower: &Sort, upper: &Sort) {
        self.add_sort(lower);
        self.add_sort(upper);
        if self.is_subsort(lower, upper) {
            return;
        }
        let uppers = self.supersorts(upper);
        let lowers = self.subsorts(lower);
        self.have_subsorts.entry_or(upper.clone(), ());
        for below in lowers {
            let others = uppers.iter().filter(|sort| **sort != below).cloned().collect_vec();
            self.above.entry_or(below, IndexSet::default()).extend(others);
        }
    }

    /// Declares a symbol and its sorts. A symbol declared both total and partial is total, and a
    /// predicate always is.
    pub(crate) fn add_symbol(&mut self, symbol: &Symbol, totality: Totality) {
        if symbol.builtin().is_none() {
            symbol.sorts().for_each(|sort| self.add_sort(sort));
            let totality = if symbol.is_predicate() { Totality::Total } else { totality };
            if self.symbols.get(symbol) < Some(&totality) {
                *self.symbols.entry_or(symbol.clone(), totality) = totality;
            }
        }
    }

    /// Adds all of another signature.
    pub(crate) fn extend(&mut self, other: &Signature) {
        other.sorts().for_each(|sort| self.add_sort(sort));
        other.subsort_pairs().for_each(|(lower, upper)| self.add_subsort(lower, upper));
        other.symbols().for_each(|(symbol, totality)| self.add_symbol(symbol, totality));
    }

    pub(crate) fn sorts(&self) -> impl Iterator<Item = &Sort> {
        self.sorts.keys()
    }

    pub(crate) fn symbols(&self) -> impl Iterator<Item = (&Symbol, Totality)> {
        self.symbols.iter().map(|(symbol, totality)| (symbol, *totality))
    }

    /// Every `(lower, upper)` of distinct sorts, except perhaps those of `Pos < Nat < Int`.
    pub(crate) fn subsort_pairs(&self) -> impl Iterator<Item = (&Sort, &Sort)> {
        self.above.iter().flat_map(|(lower, uppers)| uppers.iter().map(move |upper| (lower, upper)))
    }

    /// Whether it has all of the other's sorts, subsorts and symbols, with the same totality.
    pub(crate) fn includes(&self, other: &Signature) -> bool {
        other.sorts().all(|sort| self.has_sort(sort))
            && other.subsort_pairs().all(|(lower, upper)| self.is_subsort(lower, upper))
            && other
                .symbols()
                .all(|(symbol, _)| self.has_symbol(symbol) && self.is_total(symbol) == other.is_total(symbol))
    }

    pub(crate) fn has_sort(&self, sort: &Sort) -> bool {
        match sort.as_function() {
            Some(function) => function.keys.iter().chain([&function.result]).all(|part| self.has_sort(part)),
            None => sort.is_builtin() || self.sorts.contains_key(sort),
        }
    }

    pub(crate) fn has_symbol(&self, symbol: &Symbol) -> bool {
        symbol.builtin().is_some()
            || self.symbols.contains_key(symbol)
            || ((symbol.is_application() || symbol.builds_a_function())
                && symbol.sorts().all(|sort| self.has_sort(sort)))
    }

    /// Whether the symbol is declared to be defined on all defined arguments.
    pub(crate) fn is_total(&self, symbol: &Symbol) -> bool {
        match symbol.builtin() {
            Some(builtin) => !builtin.is_partial(),
            None if symbol.is_application() => {
                symbol.args()[0].as_function().is_some_and(|function| function.totality == Totality::Total)
            }
            None => self.symbols.get(symbol) == Some(&Totality::Total) || symbol.builds_a_function(),
        }
    }

    /// Whether the term is defined in every model, because it is made of total operations.
    pub(crate) fn always_defines(&self, term: &Term) -> bool {
        term.is_defined_given(|symbol| self.is_total(symbol))
    }

    /// The reflexive and transitive subsort order.
    pub(crate) fn is_subsort(&self, lower: &Sort, upper: &Sort) -> bool {
        lower == upper
            || (lower.is_numeric() && upper.is_numeric() && upper.least_number() < lower.least_number())
            || self.above.get(lower).is_some_and(|uppers| uppers.contains(upper))
    }

    /// The sort itself, and then all sorts above it.
    pub(crate) fn supersorts(&self, sort: &Sort) -> Vec<Sort> {
        let numeric = numeric_sorts().into_iter().filter(|upper| sort.is_numeric() && self.is_subsort(sort, upper));
        let declared = self.above.get(sort).into_iter().flatten().cloned();
        [sort.clone()].into_iter().chain(numeric).chain(declared).unique().collect()
    }

    /// The sort itself, and then all sorts below it.
    pub(crate) fn subsorts(&self, sort: &Sort) -> Vec<Sort> {
        if !sort.is_numeric() && !self.have_subsorts.contains_key(sort) {
            return vec![sort.clone()];
        }
        let below =
            numeric_sorts().into_iter().chain(self.above.keys().cloned()).filter(|lower| self.is_subsort(lower, sort));
        [sort.clone()].into_iter().chain(below).unique().collect()
    }

    /// The least sorts above both, one from each class of isomorphic sorts.
    pub(crate) fn least_common_supersorts(&self, a: &Sort, b: &Sort) -> Vec<Sort> {
        let common = self.supersorts(a).into_iter().filter(|upper| self.is_subsort(b, upper));
        extremes(common, |x, y| self.is_subsort(x, y))
    }

    /// The greatest sorts below both, one from each class of isomorphic sorts.
    pub(crate) fn greatest_common_subsorts(&self, a: &Sort, b: &Sort) -> Vec<Sort> {
        if a == b {
            return vec![a.clone()];
        }
        let common = self.subsorts(a).into_iter().filter(|lower| self.is_subsort(lower, b));
        extremes(common, |x, y| self.is_subsort(y, x))
    }

    /// CASL's overloading, as axioms: symbols with the same name agree on common subsorts of their
    /// arguments, as seen in common supersorts of their results. `builtins` are the built-in symbols
    /// that the user can see, which share their names with the user's.
    pub(crate) fn overloading_axioms(&self, builtins: &[Symbol]) -> Vec<Term> {
        let mut by_name = IndexMap::<Name, Vec<&Symbol>>::default();
        for symbol in self.symbols.keys() {
            by_name.entry(symbol.name().clone()).or_default().push(symbol);
        }
        for builtin in builtins {
            by_name.entry(Name::new(builtin.name().text())).and_modify(|group| group.push(builtin));
        }
        let groups = by_name.values();
        let pairs = groups
            .flat_map(|group| group.iter().enumerate().flat_map(|(i, a)| group[i + 1..].iter().map(move |b| (*a, *b))));
        pairs.filter(|(a, _)| a.builtin().is_none()).flat_map(|(a, b)| self.agreement(a, b)).collect()
    }

    /// The axioms that relate two overloaded symbols; none if their profiles are unrelated.
    pub(crate) fn agreement(&self, a: &Symbol, b: &Symbol) -> Vec<Term> {
        if a.args().len() != b.args().len() {
            return Vec::new();
        }
        let results = self.least_common_supersorts(a.result(), b.result());
        if results.is_empty() {
            return Vec::new();
        }
        let domains = a.args().iter().zip(b.args()).map(|(x, y)| self.greatest_common_subsorts(x, y));
        let cases = domains.multi_cartesian_product().cartesian_product(results);
        let axiom = |(domain, result): (Vec<Sort>, Sort)| {
            let vars = Var::fresh_for(&domain);
            let side = |symbol: &Symbol| {
                Term::apply(symbol, vars.iter().zip(symbol.args()).map(|(var, sort)| var.term().embed(sort)).collect())
                    .embed(&result)
            };
            Term::forall(vars.clone(), side(a).equals(side(b)))
        };
        cases.map(axiom).collect()
    }

    /// Checks that the term uses only this signature's sorts, subsorts and symbols.
    pub(crate) fn check(&self, term: &Term) -> Result<(), IllFormed> {
        let cause = |part: &Term| match part.kind() {
            _ if !self.has_sort(part.sort()) => Some(format!("sort {} is not declared", part.sort())),
            TermKind::Apply(symbol, _) if !self.has_symbol(symbol) => Some(format!("`{symbol}` is not declared")),
            TermKind::Abstraction(_) => Some("a set is not encoded".to_owned()),
            TermKind::Embed(a) if !self.is_subsort(a.sort(), part.sort()) => {
                Some(format!("{} is not below {}", a.sort(), part.sort()))
            }
            TermKind::Cast(a) if !self.is_subsort(part.sort(), a.sort()) => {
                Some(format!("{} is not below {}", part.sort(), a.sort()))
            }
            _ => None,
        };
        term.subterms().find_map(cause).map_or(Ok(()), |cause| Err(IllFormed { term: term.to_string(), cause }))
    }

    /// Checks that a formula is over this signature and has no free variable.
    pub(crate) fn check_closed(&self, formula: &Term) -> Result<(), IllFormed> {
        match formula.free_vars().first() {
            Some(var) => Err(IllFormed { term: formula.to_string(), cause: format!("`{}` is not bound", var.name()) }),
            None => self.check(formula),
        }
    }
}

fn numeric_sorts() -> [Sort; 3] {
    [Sort::pos(), Sort::nat(), Sort::int()]
}

/// The sorts that no other comes before, keeping the first of those that come before each other.
fn extremes(sorts: impl Iterator<Item = Sort>, before: impl Fn(&Sort, &Sort) -> bool) -> Vec<Sort> {
    let mut kept: Vec<Sort> = Vec::new();
    for sort in sorts {
        if !kept.iter().any(|other| before(other, &sort)) {
            kept.retain(|other| !before(&sort, other));
            kept.push(sort);
        }
    }
    kept
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_order_is_closed_through_cycles_and_built_in_sorts() {
        let [coin, cash, real] = ["Coin", "Cash", "Real"].map(Sort::new);
        let mut signature = Signature::default();
        signature.add_subsort(&coin, &Sort::nat());
        signature.add_subsort(&Sort::int(), &real);
        signature.add_subsort(&real, &cash);
        signature.add_subsort(&cash, &real);
        assert!(signature.is_subsort(&coin, &cash) && signature.is_subsort(&Sort::pos(), &cash));
        assert!(!signature.is_subsort(&coin, &Sort::pos()) && !signature.is_subsort(&cash, &Sort::int()));
        assert_eq!(signature.least_common_supersorts(&coin, &Sort::pos()), [Sort::nat()]);
    }

    #[test]
    fn only_related_profiles_are_overloaded() {
        let [car, vehicle, mass] = ["Car", "Vehicle", "Mass"].map(Sort::new);
        let mut signature = Signature::default();
        signature.add_subsort(&car, &vehicle);
        for arg in [&car, &vehicle, &mass] {
            signature.add_symbol(&Symbol::new("weight", vec![arg.clone()], mass.clone()), Totality::Total);
        }
        assert_eq!(signature.overloading_axioms(&[]).len(), 1);
    }

    #[test]
    fn an_undeclared_embedding_is_caught() {
        let mut signature = Signature::default();
        signature.add_sort(&Sort::new("S"));
        assert!(signature.check(&Term::int(1).embed(&Sort::new("S"))).is_err());
    }
}
