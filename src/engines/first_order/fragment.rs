//! Tells the goals that are about relations over loose sorts, for which induction, rewriting and testing do little.

use crate::logic::{Sort, Term};
use crate::passes::{Encoded, Goal};

/// Whether there are no numbers and no generated values but constants, and no operation leads back to a sort that it takes.
pub(super) fn is_relational(encoded: &Encoded, goal: &Goal) -> bool {
    let flat = &encoded.flat;
    let formulas = || flat.facts.iter().map(|fact| fact.formula()).chain([&goal.formula]);
    let is_plain =
        |sort: &Sort| !sort.is_numeric() && flat.datatypes().constructors(sort).all(|each| each.args().is_empty());
    if !flat.generations.is_empty()
        || !flat.inductives.is_empty()
        || !formulas().flat_map(Term::subterms).all(|term| is_plain(term.sort()))
    {
        return false;
    }
    let symbols: Vec<_> =
        formulas().flat_map(Term::symbols).filter(|symbol| flat.loose_sorts.contains(symbol.result())).collect();
    let leads = symbols.iter().flat_map(|symbol| symbol.args().iter().map(|arg| (arg, symbol.result())));
    // The state of a system may well have a successor or a parent for each node.
    !goal.functions.is_empty()
        || crate::transition::cycles(leads.collect(), |(a, b)| (position(flat, a), position(flat, b))).is_empty()
}

fn position(flat: &crate::passes::Flat, sort: &Sort) -> usize {
    flat.loose_sorts.iter().position(|own| own == sort).unwrap_or(usize::MAX)
}
