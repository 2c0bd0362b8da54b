//! Cardinalities and other sums over the rows of a finite collection, as the axioms suggest them.

use super::{Collection, addend};
use crate::logic::{Builtin, Sort, Symbol, Term, Theory, Var};

/// A guess: nothing says that the axioms imply it.
pub(crate) struct Sum {
    pub symbol: Symbol,
    pub key: Var,
    pub entry: Var,
    /// What a row with this key and entry adds.
    pub weight: Term,
}

impl Collection {
    pub(crate) fn sums(&self, theory: &Theory) -> Vec<Sum> {
        let (signature, sort) = (&theory.signature, self.lookup.sort());
        let is_measure = |symbol: &&Symbol| symbol.args() == [sort.clone()] && symbol.result().is_numeric();
        let measures = signature.symbols().map(|(symbol, _)| symbol).filter(is_measure);
        let laws = || theory.assumptions().filter_map(|axiom| axiom.sentence.as_formula());
        let total = measures.filter(|symbol| self.blank.is_some() && signature.is_total(symbol));
        total.filter_map(|symbol| laws().find_map(|law| guess(self, symbol, law))).collect()
    }
}

/// From a law with `f(update(s, key, entry))` and `f(s) + weight` in it.
fn guess(collection: &Collection, symbol: &Symbol, law: &Term) -> Option<Sum> {
    let calls = law.subterms().filter_map(Term::as_application).filter(|(own, _)| *own == symbol);
    calls.filter_map(|(_, args)| args[0].as_application()).find_map(|(changing, args)| {
        let operation = collection.operation(changing)?;
        let update = operation.as_update(&collection.lookup)?;
        let actual = |term: &Term| term.instantiate(&operation.parameters, args);
        let rest = Term::apply(symbol, vec![actual(&update.collection.term())]);
        let weight = law.subterms().find_map(|sum| addend(sum, &rest))?.clone().embed(&Sort::int());
        let key = actual(&update.key.term()).as_var()?.clone();
        let entry = actual(&update.entry)
            .as_var()
            .cloned()
            .unwrap_or_else(|| Var::fresh("v", collection.lookup.entry().clone()));
        let weight =
            if update.counts(&collection.lookup) { Builtin::Multiply.of([weight, entry.term()]) } else { weight };
        (key != entry && weight.free_vars().iter().all(|var| [&key, &entry].contains(&var))).then_some(Sum {
            symbol: symbol.clone(),
            key,
            entry,
            weight,
        })
    })
}
