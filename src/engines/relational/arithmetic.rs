//! The linear equations, bounds and equal variables of a system of one location, from questions without quantifiers.

use itertools::Itertools;

use crate::engines::systems::{Inquiry, Splitter, Unknown, reachability, weaken};
use crate::logic::{Signature, Sort, Term, TermKind, Var};
use crate::transition::System;

/// What is looked at, beside the variables that are no functions.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Reach {
    Scalars,
    /// Also bounds on differences, and the numbers that the functions have at one key, which may be any.
    Entries,
}

pub(super) fn arithmetic(system: &System, reach: Reach, splitter: &Splitter, inquiry: &mut Inquiry) -> Term {
    let (signature, state) = (&splitter.rewriter.theory().signature, &system.locations[0].vars);
    let watch = Watch::new(if reach == Reach::Entries { state } else { &[] }, signature);
    let unknowns = [unknown(system, &watch, reach, splitter)];
    if unknowns[0].quantities.iter().all(|own| own.free_vars().is_empty()) {
        return Term::truth(true);
    }
    let clauses = reachability(&watch.abstraction(system), &[0].into_iter().collect(), &unknowns);
    let found = weaken(inquiry, &unknowns, &clauses).into_iter().flatten();
    let few = inquiry.generators(&Term::and(found.map(|definition| definition.body)));
    Term::and(few.conjuncts().iter().map(|fact| watch.at_all_keys(fact)))
}

/// Functions to numbers, seen at one key of each sort. No step changes the keys, so what holds of them holds of all.
struct Watch {
    keys: Vec<Var>,
    entries: Vec<Term>,
}

impl Watch {
    fn new(state: &[Var], signature: &Signature) -> Self {
        let key_of = |var: &Var| -> Option<Sort> {
            let function = var.sort().as_function().filter(|function| function.result.is_numeric())?;
            function.keys.iter().exactly_one().ok().cloned()
        };
        let keys = state.iter().filter_map(key_of).unique().map(|sort| Var::fresh("k", sort)).collect_vec();
        let places =
            state.iter().cartesian_product(&keys).filter(|(var, key)| key_of(var).as_ref() == Some(key.sort()));
        let entries = places.map(|(var, key)| var.term().at(vec![key.term()]));
        Self { entries: entries.filter(|entry| signature.always_defines(entry)).collect(), keys }
    }

    /// The system with the keys as variables, and with only what it says of them and of the scalars.
    fn abstraction(&self, system: &System) -> System {
        let (mut system, keys) = (system.clone(), self.keys.iter().map(Var::term).collect_vec());
        let (location, start) = (&mut system.locations[0], &mut system.starts[0]);
        location.vars.extend(self.keys.clone());
        for step in &mut location.transitions {
            step.guard = self.seen(&step.guard);
            step.values.extend(keys.clone());
        }
        start.condition = self.seen(&start.condition);
        start.choices.extend(self.keys.clone());
        start.values.extend(keys);
        system
    }

    /// A consequence of the formula that has no quantifier.
    fn seen(&self, formula: &Term) -> Term {
        let parts = formula.conjuncts().iter().filter_map(|part| {
            let (vars, body) = part.strip_foralls();
            let key = |var: &Var| self.keys.iter().find(|key| key.sort() == var.sort()).map(Var::term);
            Some(body.instantiate(&vars, &vars.iter().map(key).collect::<Option<Vec<_>>>()?))
        });
        let is_watched = |var: &Var| var.sort().as_function().is_none_or(|own| self.watches(&own.keys));
        let parts = parts.flat_map(|part| part.conjuncts().to_vec());
        Term::and(parts.filter(|part| !part.has_quantifier() && part.free_vars().iter().all(is_watched)))
    }

    fn watches(&self, sorts: &[Sort]) -> bool {
        matches!(sorts, [sort] if self.keys.iter().any(|key| key.sort() == sort))
    }

    fn at_all_keys(&self, fact: &Term) -> Term {
        Term::forall(fact.free_vars().into_iter().filter(|var| self.keys.contains(var)).collect(), fact.clone())
    }
}

fn unknown(system: &System, watch: &Watch, reach: Reach, splitter: &Splitter) -> Unknown {
    let (theory, location) = (splitter.rewriter.theory(), &system.locations[0]);
    let guards = location.transitions.iter().map(|step| &step.guard);
    let formulas = guards.chain([&system.starts[0].condition, &location.fault]).cloned().collect_vec();
    let parameters = [&location.vars[..], &watch.keys].concat();
    let mut unknown = Unknown::new("R", parameters, &theory.signature).with_measures(theory);
    // The size of a table burdens a proof, so it counts only where an operation speaks of it.
    let is_aside = |var: &Var| splitter.is_table(var) || watch.keys.contains(var);
    unknown.quantities.retain(|own| !own.free_vars().iter().any(is_aside));
    unknown = unknown.with_terms_of(&formulas);
    unknown.quantities.retain(|own| is_scalar(own) && own.symbols().iter().all(|symbol| symbol.builtin().is_none()));
    unknown.quantities.extend(watch.entries.clone());
    unknown = unknown.with_comparisons(theory, &formulas).with_margins(&formulas, reach == Reach::Entries);
    let is_on_entries = |fact: &Term| fact.subterms().any(|part| watch.entries.contains(part));
    unknown.facts.retain(|fact| (is_scalar(fact) || is_on_entries(fact)) && is_wanted(fact));
    unknown.with_turns(&formulas)
}

fn is_wanted(fact: &Term) -> bool {
    match fact.kind() {
        TermKind::Not(inner) => inner.children().any(|side| side.sort().is_numeric()),
        TermKind::Equal(a, b) if a.as_var().is_some() && b.as_var().is_some() => true,
        _ => fact.children().any(|side| side.sort().is_numeric()),
    }
}

/// Whether it has neither a quantifier nor a function variable, so that questions about it are quick.
fn is_scalar(term: &Term) -> bool {
    !term.has_quantifier() && term.free_vars().iter().all(|var| var.sort().as_function().is_none())
}
