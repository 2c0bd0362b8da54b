//! Tells the states of a run: the first one whole, and each other by what has changed.

use itertools::Itertools;

use crate::kernel::Witness;
use crate::logic::{TableLiteral, Term, Var};

/// A line for each state. `names` are the state variables, and a state has a variable of the witness for each.
pub(super) fn told<'a>(names: &[Var], states: impl IntoIterator<Item = &'a [Var]>, witness: &Witness) -> Vec<String> {
    let mut before: Option<&[Var]> = None;
    let tell = |state: &'a [Var]| {
        let earlier = before.replace(state);
        let facts = names.iter().zip(state).enumerate().flat_map(|(index, (name, var))| {
            match (earlier.map(|earlier| witness.value(&earlier[index])), witness.value(var)) {
                // A function that no table spells is defined in the model, under the name of its variable.
                (_, None) if var.sort().as_function().is_some() && earlier.is_none_or(|it| it[index] != *var) => {
                    vec![format!("{} = {}", name.name(), var.name())]
                }
                (Some(old), new) if old == new => Vec::new(),
                (Some(Some(old)), Some(new)) if let Some(rows) = changed_rows(name, old, new) => rows,
                (_, Some(value)) => vec![whole(name, value)],
                (_, None) => vec![format!("{} = any", name.name())],
            }
        });
        facts.collect_vec().join(", ")
    };
    states.into_iter().map(tell).collect()
}

/// A value in the user's notation.
pub(super) fn value(witness: &Witness, var: &Var) -> String {
    witness.value(var).map_or_else(|| "any".to_owned(), Term::to_string)
}

fn whole(name: &Var, value: &Term) -> String {
    let is_partial_constant = name.sort().as_function().is_some_and(|function| function.keys.is_empty());
    match TableLiteral::spelt_by(value) {
        Some(table) if is_partial_constant => fact(&name.name().to_string(), entry(&table, &[])),
        _ => fact(&name.name().to_string(), Some(value)),
    }
}

/// `None` unless the variable is a function, and almost all keys keep their entries.
fn changed_rows(name: &Var, old: &Term, new: &Term) -> Option<Vec<String>> {
    name.sort().as_function().filter(|function| !function.keys.is_empty())?;
    let (old, new) = (TableLiteral::spelt_by(old)?, TableLiteral::spelt_by(new)?);
    let keys = old.rows.iter().chain(&new.rows).map(|(keys, _)| keys).unique();
    let changed = keys.filter(|keys| entry(&old, keys) != entry(&new, keys));
    let row = |keys: &Vec<Term>| fact(&format!("{}({})", name.name(), keys.iter().join(", ")), entry(&new, keys));
    (old.otherwise == new.otherwise).then(|| changed.map(row).collect())
}

fn entry<'t>(table: &'t TableLiteral, keys: &[Term]) -> Option<&'t Term> {
    table.rows.iter().rfind(|(own, _)| own == keys).map_or(&table.otherwise, |(_, entry)| entry).as_ref()
}

fn fact(subject: &str, value: Option<&Term>) -> String {
    match (value, value.and_then(Term::as_truth)) {
        (_, Some(true)) => subject.to_owned(),
        (_, Some(false)) => format!("not {subject}"),
        (Some(value), _) => format!("{subject} = {value}"),
        (None, _) => format!("not def {subject}"),
    }
}
