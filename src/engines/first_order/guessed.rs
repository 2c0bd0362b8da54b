//! Puts an engine's guess at a counterexample into the kernel's encoding.

use itertools::Itertools;

use super::candidates::Instance;
use super::prepared::Prepared;
use crate::engines::Guess;
use crate::logic::{Definition, Structure, Symbol, TableLiteral, Term, Var};
use crate::passes::Goal;

pub(super) fn instance(prepared: &Prepared, goal: &Goal, guess: &Guess) -> Option<Instance> {
    let carriers = prepared.carriers(|sort| guess.sizes.get(sort).copied().unwrap_or(1));
    let given = |var: &Var| guess.values.iter().find(|(own, _)| own == var).map(|(_, value)| value);
    let functions =
        goal.functions.iter().filter_map(|(var, symbol)| Some((symbol.clone(), TableLiteral::spelt_by(given(var)?)?)));
    let definitions =
        functions.chain(guess.symbols.clone()).map(|(symbol, table)| definition(prepared, &symbol, &table));
    let chosen = definitions.filter(|each| !prepared.interprets(&each.symbol) && carriers.can_express(&each.body));
    let chosen = chosen.map(|each| (each.symbol.clone(), each)).collect();
    let binding = |(written, var): (&Var, &Var)| match given(written) {
        Some(value) => Some((var.clone(), carriers.value(&flat(prepared, value))?)),
        None => Some((var.clone(), carriers.least(var.sort()))),
    };
    let bindings = goal.written.iter().zip(&goal.vars).map(binding).collect::<Option<_>>()?;
    Some(Instance {
        structure: Structure { carriers, rules: prepared.analysis().rules.clone(), chosen, scramble: None },
        bindings,
    })
}

fn definition(prepared: &Prepared, symbol: &Symbol, table: &TableLiteral) -> Definition {
    let symbol = prepared.hosting.symbol(symbol).clone();
    let parameters = symbol.fresh_parameters();
    let entry = |entry: &Option<Term>| {
        entry.as_ref().map_or_else(|| Term::undefined(symbol.result().clone()), |term| flat(prepared, term))
    };
    let rows = table.rows.iter().filter(|(_, own)| *own != table.otherwise);
    let body = rows.fold(entry(&table.otherwise), |rest, (keys, own)| {
        let is_here = parameters.iter().zip(keys).map(|(var, key)| var.term().equals(flat(prepared, key)));
        Term::if_then_else(Term::and(is_here), entry(own), rest)
    });
    Definition { symbol, parameters, body }
}

fn flat(prepared: &Prepared, value: &Term) -> Term {
    let Some(TableLiteral { rows, otherwise }) = TableLiteral::spelt_by(value) else {
        return prepared.hosting.term(value, &[], &[]);
    };
    let part = |term: &Term| flat(prepared, term);
    let rows = rows.iter().map(|(keys, entry)| (keys.iter().map(part).collect_vec(), entry.as_ref().map(part)));
    TableLiteral { rows: rows.collect(), otherwise: otherwise.as_ref().map(part) }.term(value.sort())
}
