//! Checks that a structure is a model, apart from the search that found it.
//!
//! The definitions hold in it by construction. Each other assumption is evaluated. One that ranges
//! over infinitely many values is proved instead, in a theory that has this structure as a model.

use std::sync::Arc;

use indexmap::IndexSet;
use itertools::Itertools;

use super::ask::Asker;
use super::candidates::{Instance, ranges_over_infinity};
use super::prepared::Prepared;
use super::proofs::ProofSearch;
use crate::claim::Reason;
use crate::logic::{Constructor, Definition, Function, Generated, Structure, Symbol, Term, Value, Var};
use crate::passes::partiality::Vocabulary;
use crate::passes::{Fact, Flat, Origin};

/// Steps of the evaluator for a formula that it can decide, and for a quick look at one that it cannot.
const FULL_FUEL: usize = 20_000_000;
pub(super) const GLANCE_FUEL: usize = 20_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Check {
    Passed,
    Failed,
    Undecided,
}

/// Gives each symbol that has none a definition, so that the structure is fixed in full.
pub(super) fn complete(prepared: &Prepared, goal: &Term, structure: &mut Structure) {
    let analysis = prepared.analysis();
    let declared = prepared.theory.signature.symbols().map(|(symbol, _)| prepared.hosting.symbol(symbol).clone());
    let used = analysis.constraints.iter().chain([goal]).flat_map(Term::symbols);
    let defined = analysis.definitions.functions().map(|(symbol, _)| symbol.clone());
    for symbol in analysis.definitions.reachable(declared.chain(used).chain(defined)) {
        if !prepared.flat.datatypes().interprets(&symbol) && !structure.chosen.contains_key(&symbol) {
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

/// Whether the instance, once completed, makes the assumptions true and the goal false.
pub(super) fn check(asker: &mut Asker, prepared: &Prepared, goal: &Term, instance: &Instance) -> Result<Check, Reason> {
    if !is_well_formed(prepared, instance) {
        return Ok(Check::Failed);
    }
    let constraints = &prepared.analysis().constraints;
    let (vars, values): (Vec<Var>, Vec<Term>) =
        instance.bindings.iter().map(|(var, value)| (var.clone(), value.term(var.sort()))).unzip();
    let negated_goal = goal.instantiate(&vars, &values).negated();
    let mut evaluator = instance.structure.evaluator(0);
    let mut undecided = Vec::new();
    for (position, formula) in
        [(None, &negated_goal)].into_iter().chain(constraints.iter().enumerate().map(|(i, f)| (Some(i), f)))
    {
        asker.check_clock()?;
        evaluator.refuel(if ranges_over_infinity(prepared, formula) { GLANCE_FUEL } else { FULL_FUEL });
        match evaluator.holds(formula, &[]) {
            Ok(true) => {}
            Ok(false) => return Ok(Check::Failed),
            Err(_) => undecided.push((position, formula)),
        }
    }
    if prepared.flat.opaque.is_some() {
        return Ok(Check::Undecided);
    }
    undecided.sort_by_key(|(position, formula)| (position.is_none(), formula.size()));
    prove_all(asker, prepared, &instance.structure, &undecided)
}

/// Whether the instance is a structure at all: each value lies in its carrier, and total operations are total.
fn is_well_formed(prepared: &Prepared, Instance { structure, bindings }: &Instance) -> bool {
    let (carriers, vocabulary) = (&structure.carriers, &prepared.flat.vocabulary);
    let is_meaning = |(symbol, chosen): (&Symbol, &Definition)| {
        carriers.can_express(&chosen.body)
            && (vocabulary.is_partial(symbol) || vocabulary.is_always_defined(&chosen.body))
    };
    bindings.iter().all(|(var, value)| carriers.contains(var.sort(), value)) && structure.chosen.iter().all(is_meaning)
}

/// Proves formulas about the structure. Constraints that follow from the definitions alone are remembered.
fn prove_all(
    asker: &mut Asker,
    prepared: &Prepared,
    structure: &Structure,
    formulas: &[(Option<usize>, &Term)],
) -> Result<Check, Reason> {
    if formulas.is_empty() {
        return Ok(Check::Passed);
    }
    let (mut general, mut pinned) = (clauses_only(prepared), pinned(prepared, structure));
    for (position, formula) in formulas {
        let known = position.and_then(|position| prepared.analysis().entailed.borrow().get(&position).copied());
        let is_entailed = match (known, position) {
            (None, Some(position)) => {
                let is_entailed = ProofSearch::of(&general).modestly(asker, formula)?;
                prepared.analysis().entailed.borrow_mut().insert(*position, is_entailed);
                is_entailed
            }
            _ => known.unwrap_or(false),
        };
        if !is_entailed && !ProofSearch::of(&pinned).modestly(asker, formula)? {
            return Ok(Check::Undecided);
        }
        general.facts.extend(is_entailed.then(|| fact(&general, (*formula).clone())));
        pinned.facts.push(fact(&pinned, (*formula).clone()));
    }
    Ok(Check::Passed)
}

fn fact(flat: &Flat, formula: Term) -> Fact {
    Fact::new(Origin::Definition, formula, &flat.vocabulary)
}

/// The theory of the clauses that hold by construction, whatever the carriers and the open parts are.
fn clauses_only(prepared: &Prepared) -> Flat {
    let vocabulary = Arc::new(as_constructed(prepared));
    let mut flat = Flat {
        vocabulary,
        facts: Vec::new(),
        generations: Vec::new(),
        inductives: Vec::new(),
        ..prepared.flat.clone()
    };
    let clauses = prepared
        .analysis()
        .definitions
        .functions()
        .flat_map(|(_, function)| function.clauses.iter().zip(&function.holds));
    flat.facts = clauses.filter(|(_, holds)| **holds).map(|(clause, _)| fact(&flat, clause.formula())).collect();
    flat
}

/// The vocabulary in which an operation is total only if its clauses make it so, whatever its declaration says.
fn as_constructed(prepared: &Prepared) -> Vocabulary {
    let mut vocabulary = Vocabulary::clone(&prepared.flat.vocabulary);
    loop {
        let is_doubtful = |(symbol, function): &(&Symbol, &Function)| {
            !vocabulary.is_partial(symbol)
                && function.clauses.iter().any(|clause| !vocabulary.is_always_defined(&clause.value))
        };
        let doubtful = prepared
            .analysis()
            .definitions
            .functions()
            .filter(is_doubtful)
            .map(|(symbol, _)| symbol.clone())
            .collect_vec();
        if doubtful.is_empty() {
            return vocabulary;
        }
        vocabulary = vocabulary.with_partial(doubtful);
    }
}

/// The theory of the clauses, with the structure's carriers as enumerations and its choices as equations.
fn pinned(prepared: &Prepared, structure: &Structure) -> Flat {
    let enumeration = |(sort, elements): (&crate::logic::Sort, &[Value])| {
        let constructors = elements
            .iter()
            .filter_map(|value| Some(Constructor::Operation(value.term(sort).as_application()?.0.clone())));
        Generated::new(std::slice::from_ref(sort), &constructors.collect_vec(), true)
    };
    let datatypes = prepared.flat.datatypes().with_enumerations(structure.carriers.loose().map(enumeration).collect());
    let general = clauses_only(prepared);
    let mut flat =
        Flat { vocabulary: Arc::new(general.vocabulary.with_datatypes(datatypes)), loose_sorts: Vec::new(), ..general };
    let definitions = &prepared.analysis().definitions;
    let choices = structure.chosen.values().sorted_by_cached_key(|chosen| chosen.symbol.to_string());
    let equations = choices.filter_map(|chosen| match definitions.get(&chosen.symbol) {
        // Unfolding a recursion without patterns never ends, and here would add little.
        Some(function) if definitions.is_recursive(&chosen.symbol) && is_spelt_out(function, &flat) => None,
        Some(function) => Some(function.as_definition(|args| chosen.at(args), flat.datatypes()).formula()),
        None => Some(chosen.formula()),
    });
    let equations = equations.map(|formula| fact(&flat, formula)).collect_vec();
    flat.facts.extend(equations);
    flat
}

fn is_spelt_out(function: &Function, flat: &Flat) -> bool {
    function.holds.iter().all(|holds| *holds) && function.has_all_patterns(flat.datatypes())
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

#[cfg(test)]
mod tests {
    use std::time::{Duration, Instant};

    use super::*;
    use crate::logic::{Axiom, Role, Sentence, Sort, Theory, Totality};
    use crate::smt::Pool;

    #[test]
    fn a_value_outside_its_carrier_or_a_gap_in_a_total_operation_makes_no_model() {
        let (name, person) = (Sort::new("Name"), Sort::new("Person"));
        let (wrap, ann) =
            (Symbol::new("p", vec![name.clone()], person.clone()), Symbol::new("ann", vec![], person.clone()));
        let mut theory = Theory::default();
        [&wrap, &ann].into_iter().for_each(|symbol| theory.signature.add_symbol(symbol, Totality::Total));
        let free = Generated::new(std::slice::from_ref(&person), &[Constructor::Operation(wrap.clone())], true);
        theory.axioms.push(Axiom::new("free", Sentence::Generated(free), Role::Declared));
        let (prepared, pool) = (Prepared::new(&Arc::new(theory)).unwrap(), Pool::z3());
        let mut asker = Asker::new(&pool);
        asker.begin(Instant::now() + Duration::from_secs(120));
        let named = |position: usize| Value::built(&wrap, vec![Value::element(&name, position)]);
        let mut checked = |chosen: Value, bound: Value| {
            let definition = Definition { symbol: ann.clone(), parameters: Vec::new(), body: chosen.term(&person) };
            let (carriers, chosen) = (prepared.carriers(|_| 2), [(ann.clone(), definition)].into());
            let structure = Structure { carriers, rules: Arc::default(), chosen, scramble: None };
            let instance = Instance { structure, bindings: vec![(Var::new("x", person.clone()), bound)] };
            check(&mut asker, &prepared, &Term::truth(false), &instance).unwrap()
        };
        assert_eq!(checked(named(1), named(0)), Check::Passed);
        for stray in [named(2), Value::Undefined] {
            assert_eq!(checked(stray.clone(), named(0)), Check::Failed);
            assert_eq!(checked(named(0), stray), Check::Failed);
        }
    }
}
