//! Makes a structure into a candidate for the kernel, and finds the proofs that its check needs.

use itertools::Itertools;

use super::candidates::Instance;
use super::prepared::Prepared;
use super::proofs::ProofSearch;
use crate::claim::Reason;
use crate::collections::IndexSet;
use crate::kernel::certificate::{Basis, Candidate, Equation};
use crate::kernel::rules::countermodel::Examination;
use crate::kernel::{Checked, Rejection, Task, Witness};
use crate::logic::{Definition, Structure, Symbol, Term, Value};
use crate::smt::ask::Asker;

/// Gives each symbol that has none a definition, so that the structure is fixed in full.
pub(super) fn complete(prepared: &Prepared, goal: &Term, structure: &mut Structure) {
    let analysis = prepared.analysis();
    let declared = prepared.theory.signature.symbols().map(|(symbol, _)| prepared.hosting.symbol(symbol).clone());
    let used = analysis.constraints.iter().chain([goal]).flat_map(Term::symbols);
    let defined = analysis.definitions.functions().map(|(symbol, _)| symbol.clone());
    for symbol in analysis.definitions.reachable(declared.chain(used).chain(defined)) {
        if !prepared.interprets(&symbol) && !structure.chosen.contains_key(&symbol) {
            let value = if prepared.flat.vocabulary.is_partial(&symbol) {
                Value::Undefined
            } else {
                structure.carriers.least(symbol.result())
            };
            let definition = Definition {
                parameters: symbol.fresh_parameters(),
                body: value.term(symbol.result()),
                symbol: symbol.clone(),
            };
            structure.chosen.insert(symbol, definition);
        }
    }
    structure.rules = analysis.rules.clone();
    structure.scramble = None;
}

/// What the kernel accepts, or nothing: most guesses are wrong, and that is no fault.
pub(super) fn accepted<T>(checked: Checked<T>) -> Result<Option<T>, Reason> {
    match checked {
        Ok(accepted) => Ok(Some(accepted)),
        Err(Rejection::Stopped(reason)) => Err(reason),
        Err(Rejection::Invalid(_) | Rejection::Unconfirmed) => Ok(None),
    }
}

/// The witness, if the completed instance is a countermodel.
pub(super) fn countermodel(
    asker: &mut Asker,
    prepared: &Prepared,
    task: &Task,
    instance: &Instance,
) -> Result<Option<Witness>, Reason> {
    let candidate = Candidate {
        sizes: instance.structure.carriers.loose().map(|(_, elements)| elements.len()).collect(),
        definitions: instance.structure.chosen.values().map(Equation::of).collect(),
        values: instance.bindings.iter().map(|(var, value)| value.term(var.sort())).collect(),
    };
    let Some(mut examination) = accepted(Examination::begin(asker, task, candidate))? else { return Ok(None) };
    while let Some(formula) = examination.next().cloned() {
        if !follows_from_the_equations(asker, prepared, &mut examination, &formula)? {
            let found = ProofSearch::of(&examination.theory(Basis::Choices)).quickly_closed(asker, &formula)?;
            let Some(proof) = found else { return Ok(None) };
            if accepted(examination.accept(asker, Basis::Choices, &proof))?.is_none() {
                return Ok(None);
            }
        }
    }
    accepted(examination.finish())
}

/// Such a proof of a constraint serves for every candidate, so it is kept, and so is a failure to find one.
fn follows_from_the_equations(
    asker: &mut Asker,
    prepared: &Prepared,
    examination: &mut Examination,
    formula: &Term,
) -> Result<bool, Reason> {
    if prepared.analysis().constraints.contains(formula) && !prepared.entailed.borrow().contains_key(formula) {
        let found = ProofSearch::of(&examination.theory(Basis::Equations)).quickly_closed(asker, formula)?;
        prepared.entailed.borrow_mut().insert(formula.clone(), found);
    }
    let entailed = prepared.entailed.borrow();
    let Some(Some(proof)) = entailed.get(formula) else { return Ok(false) };
    Ok(accepted(examination.accept(asker, Basis::Equations, proof))?.is_some())
}

/// Fixes the scrambled values that an evaluation used as the definitions of their symbols.
pub(super) fn fix_loose_ends(structure: &mut Structure, loose_ends: &[(Symbol, Vec<Value>, Value)]) {
    let scrambled: IndexSet<&Symbol> =
        loose_ends.iter().map(|(symbol, ..)| symbol).filter(|s| !structure.chosen.contains_key(s)).collect();
    for symbol in scrambled {
        let parameters = symbol.fresh_parameters();
        let mut rows = loose_ends.iter().filter(|(other, ..)| other == symbol).unique();
        let Some((.., first)) = rows.next() else { continue };
        let body =
            rows.filter(|(.., value)| value != first).fold(first.term(symbol.result()), |rest, (_, args, value)| {
                let is_here = parameters.iter().zip(args).map(|(var, arg)| var.term().equals(arg.term(var.sort())));
                Term::if_then_else(Term::and(is_here), value.term(symbol.result()), rest)
            });
        structure.chosen.insert(symbol.clone(), Definition { symbol: symbol.clone(), parameters, body });
    }
}
