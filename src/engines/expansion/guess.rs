//! Guesses at an expansion, for where the axioms leave a choice, and at what tells two expansions apart.

use std::time::Duration;

use itertools::Itertools;

use crate::kernel::rules::expansion::{Guess, is_invariant};
use crate::logic::{Definition, Name, Signature, Symbol, Term, Var};
use crate::structure::{Carriers, Expandable, Expansions, Extension, Item, Translation, at_most, items_beyond};

/// The share of the time limit for a search that is only a second chance.
pub(super) const SECOND_CHANCE: u32 = 5;
/// How many constants a symbol's values are compared with.
const MAX_PEERS: usize = 3;

/// The likeliest first, each with the time for one of its obligations.
pub(super) fn guesses(claim: &Expandable, limit: Duration) -> Vec<(Guess, Duration)> {
    let plan = claim.plan();
    let singletons = plan.chooses_carriers().then(|| Guess { carriers: Carriers::Singletons, ..Guess::default() });
    let likely = namesakes(claim.extension()).into_iter().chain(singletons).map(|guess| (guess, limit));
    let simple = [Relation::Equality, Relation::Empty].map(|relation| simple_symbols(plan.left_over(), relation));
    let simple = simple.into_iter().chain([constant_functions(plan.left_over())]);
    likely.chain(simple.flatten().map(|guess| (guess, limit / SECOND_CHANCE))).collect()
}

/// Each hidden item is the base's item of the same name, if there is one.
pub(crate) fn namesakes(extension: &Extension) -> Option<Guess> {
    (extension.wanted == Expansions::AtLeastOne).then_some(())?;
    let old = items_beyond(&extension.base.signature, &Signature::default());
    let old = old.into_iter().into_group_map_by(|item| (item.kind(), item.name().text().to_owned(), item.profile()));
    let (mut translation, mut guess) = (Translation::default(), Guess::default());
    for item in extension.new_items().into_iter().filter(|item| !item.name().is_written()) {
        let key = (item.kind(), item.name().text().to_owned(), translation.item(&item).profile());
        let Some(namesake) = old.get(&key).and_then(|namesakes| namesakes.first()) else { continue };
        translation.map(&item, namesake);
        match (item, namesake.clone()) {
            (Item::Sort(new), Item::Sort(old)) => guess.sorts.push((new, old)),
            (Item::Symbol(new), Item::Symbol(old)) => guess.symbols.push((new, old)),
            _ => {}
        }
    }
    (!guess.sorts.is_empty() || !guess.symbols.is_empty()).then_some(guess)
}

/// What a predicate is taken to be.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Relation {
    Equality,
    Empty,
}

/// Each operation gives an argument back, and each predicate is this relation. Many algebraic and order laws are
/// true of those.
fn simple_symbols(symbols: &[Symbol], relation: Relation) -> Option<Guess> {
    let definition = |symbol: &Symbol| {
        let parameters = symbol.fresh_parameters();
        let args = parameters.iter().map(Var::term).collect_vec();
        let pairs = args.iter().tuple_windows().filter(|(a, b)| a.sort() == b.sort());
        let body = match relation {
            _ if !symbol.is_predicate() => args.iter().find(|arg| arg.sort() == symbol.result())?.clone(),
            Relation::Equality => Term::and(pairs.map(|(a, b)| a.clone().equals(b.clone()))),
            Relation::Empty => Term::truth(false),
        };
        Some(Definition { symbol: symbol.clone(), parameters, body })
    };
    let definitions = symbols.iter().filter_map(definition).collect_vec();
    let is_untried = relation == Relation::Equality || symbols.iter().any(Symbol::is_predicate);
    (!definitions.is_empty() && is_untried).then(|| Guess { definitions, ..Guess::default() })
}

/// Each operation has one value throughout, which is left to choose.
fn constant_functions(symbols: &[Symbol]) -> Option<Guess> {
    let mut guess = Guess::default();
    for symbol in symbols.iter().filter(|symbol| !symbol.is_predicate() && !symbol.args().is_empty()) {
        let value = Symbol::new(Name::fresh("value"), Vec::new(), symbol.result().clone());
        let (parameters, body) = (symbol.fresh_parameters(), Term::constant(&value));
        guess.definitions.push(Definition { symbol: symbol.clone(), parameters, body });
        guess.auxiliaries.push(value);
    }
    (!guess.definitions.is_empty()).then_some(guess)
}

/// Some closed formulas about the item, on which isomorphic models agree.
pub(super) fn invariants(item: &Item, extension: &Extension) -> Vec<Term> {
    let formulas = match item {
        Item::Sort(sort) => vec![at_most(1, sort), at_most(2, sort)],
        Item::Symbol(symbol) => {
            let (first, second) = (symbol.on(&symbol.fresh_parameters()), symbol.on(&symbol.fresh_parameters()));
            let holds = if symbol.is_predicate() { first.clone() } else { first.clone().defined() };
            let is_peer = |other: &&Symbol| {
                other.name().is_written() && other.args().is_empty() && other.result() == symbol.result()
            };
            let peers = extension.signature.symbols().map(|(other, _)| other).filter(is_peer).take(MAX_PEERS);
            let equations = peers.map(Term::constant).chain([second]).map(|other| first.clone().equals(other));
            equations.chain([holds]).map(|formula| formula.closed()).collect()
        }
        Item::Own(_) => Vec::new(),
    };
    formulas.into_iter().filter(|formula| is_invariant(formula, extension)).collect()
}
