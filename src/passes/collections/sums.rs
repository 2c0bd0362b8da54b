//! Cardinalities and other sums over the rows of a finite collection.

use itertools::Itertools;

use super::Builder;
use crate::logic::{Builtin, Collection, Operation, Pointwise, Sum, Symbol, Term, TermKind, Var};

impl Builder<'_> {
    pub(super) fn add_sums(&mut self, collection: &Collection) {
        collection.sums(self.theory).iter().for_each(|sum| self.add_sum(collection, sum));
    }

    fn add_sum(&mut self, collection: &Collection, guess: &Sum) {
        let declared = &guess.symbol;
        let (symbol, sort) = (self.hosting.symbol(declared), self.tables.sorts[collection.lookup.sort()].clone());
        let written = [guess.key.clone(), guess.entry.clone()];
        let vars = self.hosting.bind(&written).0;
        let weight = self.hosting.term(&guess.weight, &written, &vars);
        let is_natural = declared.result().least_number().is_some();
        let is_usable =
            if is_natural { Builtin::AtLeast.of([weight.clone(), Term::int(0)]) } else { weight.clone().defined() };
        let weight = Term::if_then_else(is_usable.simplified(), weight, Term::int(0));
        let is_pointwise = |each: &&Pointwise| {
            self.hosting.is_own_image(&each.symbol)
                && matches!(
                    self.tables.operations.get(self.hosting.symbol(&each.symbol)),
                    Some(Operation::Pointwise { .. })
                )
        };
        let operations = collection.operations.iter().filter(is_pointwise);
        let (starts, updates): (Vec<&Pointwise>, Vec<&Pointwise>) =
            operations.partition(|each| Some(each.entry()) == collection.blank);
        let base = self.base(declared, &starts).unwrap_or_default();
        let total = |table: Term| Term::apply(symbol, vec![table]);
        let share = |table: &Term, key: &Term| {
            let entry = sort.lookup.at(table.clone(), key.clone());
            let is_blank = entry.clone().equals(sort.blank.clone().expect("a sum is over a finite collection"));
            Term::if_then_else(is_blank, Term::int(0), weight.instantiate(&vars, &[key.clone(), entry]))
        };
        let mut facts = Vec::new();
        for operation in &starts {
            let image = self.hosting.symbol(&operation.symbol);
            facts.push(total(image.on(&image.fresh_parameters())).equals(Term::int(base.clone())));
        }
        for (operation, update) in updates.iter().filter_map(|each| Some((each, each.as_update(&collection.lookup)?))) {
            let parameters = self.hosting.bind(&operation.parameters).0;
            let [before, key] = [&update.collection, &update.key]
                .map(|var| self.hosting.term(&var.term(), &operation.parameters, &parameters));
            let after = self.hosting.symbol(&operation.symbol).on(&parameters);
            let [more, less] = [(&after, &before), (&before, &after)]
                .map(|(own, other)| Builtin::Add.of([total(own.clone()), share(other, &key)]));
            // It changes one entry in every model, but the tables are not yet known to be one.
            let is_update = self.agree(&sort, [&before, &after], Some(&key));
            facts.push(Term::and([self.is_key(&sort, &key), is_update]).implies(more.equals(less)));
        }
        let any = Var::fresh("s", collection.lookup.sort().clone()).term();
        facts.extend(is_natural.then(|| Builtin::AtLeast.of([total(any), Term::int(base.clone())])));
        let [key, entry] = [0, 1].map(|position| vars[position].clone());
        if self.define(symbol, Operation::Sum { base, key, entry, weight }) {
            self.facts.extend(facts.iter().map(Term::closed));
        }
    }

    /// The number that an axiom gives for an empty collection.
    fn base(&self, symbol: &Symbol, starts: &[&Pointwise]) -> Option<num_bigint::BigInt> {
        let calls = starts.iter().filter(|start| start.parameters.is_empty());
        let calls = calls.map(|start| Term::apply(symbol, vec![Term::constant(&start.symbol)])).collect_vec();
        self.theory.assumptions().find_map(|axiom| match axiom.sentence.as_formula()?.strip_foralls().1.kind() {
            TermKind::Equal(call, value) if calls.contains(call.unembedded()) => value.as_number().cloned(),
            _ => None,
        })
    }
}
