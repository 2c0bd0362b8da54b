//! Which parts of a countermodel bear on the failure of its goal.

use itertools::Itertools;

use super::{Encoded, Goal};
use crate::collections::{HashSet, IndexSet};
use crate::logic::{Model, Role, Sort, Standing, Structure, Symbol, Term, TermKind, closure};

/// The symbols of the flat theory that the reader needs in order to evaluate the goal.
pub(super) struct Relevance<'a> {
    encoded: &'a Encoded,
    goal: &'a Goal,
    structure: &'a Structure,
    symbols: HashSet<Symbol>,
}

impl<'a> Relevance<'a> {
    /// `consulted` has the open choices that evaluating the goal met. If that gave no result, any in reach may matter.
    pub(super) fn new(
        encoded: &'a Encoded,
        goal: &'a Goal,
        structure: &'a Structure,
        consulted: &HashSet<Symbol>,
        is_decided: bool,
    ) -> Self {
        let (written, mut symbols) = (goal.formula.symbols(), consulted.clone());
        if !is_decided {
            symbols.extend(
                reach(structure, written.clone()).into_iter().filter(|used| !structure.rules.contains_key(used)),
            );
        }
        let rests_on_a_choice =
            |symbol: &Symbol| reach(structure, [symbol.clone()]).iter().any(|used| symbols.contains(used));
        let defined: Vec<Symbol> = written.into_iter().filter(rests_on_a_choice).collect();
        symbols.extend(defined);
        for selector in selectors(encoded) {
            symbols.remove(encoded.hosting.symbol(&selector));
        }
        Self { encoded, goal, structure, symbols }
    }

    /// The part of the model that matters.
    pub(super) fn excerpt(&self, model: &Model) -> Model {
        let Encoded { hosting, theory, .. } = self.encoded;
        let matters = |symbol: &Symbol| self.symbols.contains(hosting.symbol(symbol));
        let sorts = self.sorts(theory.signature.symbols().map(|(symbol, _)| symbol).filter(|symbol| matters(symbol)));
        let is_embedding = |symbol: &Symbol| !theory.signature.has_symbol(symbol);
        let mut excerpt = model.clone();
        excerpt.carriers.retain(|(sort, _)| sorts.contains(sort));
        excerpt.definitions.retain(|definition| matters(&definition.symbol));
        excerpt.entries.retain(|entry| entry.standing != Standing::Chosen || matters(&entry.symbol));
        excerpt.tables.retain(|table| match is_embedding(&table.symbol) {
            true => table.symbol.sorts().all(|sort| sorts.contains(sort)),
            false => matters(&table.symbol) && !table.only_spells_its_value(),
        });
        excerpt
    }

    /// The sorts of the goal, of these symbols and of the quantifiers behind them, with all that their values hold.
    fn sorts<'s>(&self, symbols: impl Iterator<Item = &'s Symbol>) -> HashSet<Sort> {
        let Encoded { hosting, flat, theory, .. } = self.encoded;
        let reached = reach(self.structure, self.goal.formula.symbols());
        let bodies = reached.iter().flat_map(|symbol| bodies(self.structure, symbol));
        let bound = bodies.chain([&self.goal.source]).flat_map(Term::subterms).flat_map(|term| match term.kind() {
            TermKind::Quantified(inner) => &inner.vars[..],
            _ => &[],
        });
        let mut sorts: HashSet<Sort> = bound.map(|var| var.sort().clone()).collect();
        sorts.extend(self.goal.source.subterms().map(|term| term.sort().clone()));
        sorts.extend(symbols.flat_map(Symbol::sorts).cloned());
        let parts = |sort: &Sort| {
            let table = self.encoded.tables().sorts.get(sort).into_iter();
            let listed = table.flat_map(|table| [table.lookup.key(), table.lookup.entry()]);
            let built = flat.datatypes().constructors(sort).flat_map(Symbol::args);
            let host = theory.signature.sorts().find(|own| *own == sort).map(|own| hosting.host(own));
            listed.chain(built).chain(host).cloned().collect_vec()
        };
        closure(sorts, parts).into_iter().collect()
    }
}

/// The guards and values of the symbol's defining equations.
fn bodies<'a>(structure: &'a Structure, symbol: &Symbol) -> impl Iterator<Item = &'a Term> + use<'a> {
    structure.rules.get(symbol).into_iter().flatten().flat_map(|clause| [&clause.guard, &clause.value])
}

/// The symbols, and all that their equations use in turn.
fn reach(structure: &Structure, symbols: impl IntoIterator<Item = Symbol>) -> IndexSet<Symbol> {
    closure(symbols, |symbol| bodies(structure, symbol).flat_map(Term::symbols).collect_vec())
}

/// The symbols that the declaration of a free type applies to its constructors.
fn selectors(encoded: &Encoded) -> impl Iterator<Item = Symbol> {
    let declared = encoded.theory.axioms.iter().filter(|axiom| axiom.role == Role::Declared);
    declared.filter_map(|axiom| {
        let TermKind::Equal(selection, part) = axiom.sentence.as_formula()?.strip_foralls().1.kind().clone() else {
            return None;
        };
        let (selector, [built]) = selection.as_application()? else { return None };
        let is_free = encoded.flat.datatypes().contains(built.sort());
        (is_free && built.as_application()?.1.contains(&part)).then(|| selector.clone())
    })
}
