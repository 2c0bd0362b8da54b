//! The linear equations, bounds and equal variables of a product, as far as they hold whatever its functions do.

use itertools::Itertools;

use super::product::Product;
use crate::engines::systems::{Inquiry, Splitter, Unknown, reachability, weaken};
use crate::logic::{Term, TermKind};

pub(super) fn arithmetic(product: &Product, splitter: &Splitter, inquiry: &mut Inquiry) -> Term {
    let unknowns = [unknown(product, splitter)];
    if unknowns[0].quantities.iter().all(|own| own.free_vars().is_empty()) {
        return Term::truth(true);
    }
    let scalar =
        |formula: &mut Term| *formula = Term::and(formula.conjuncts().iter().filter(|part| is_scalar(part)).cloned());
    let mut system = product.system.clone();
    system.locations[0].transitions.iter_mut().for_each(|step| scalar(&mut step.guard));
    scalar(&mut system.starts[0].condition);
    let clauses = reachability(&system, &[0].into_iter().collect(), &unknowns);
    let found = weaken(inquiry, &unknowns, &clauses).into_iter().flatten();
    inquiry.generators(&Term::and(found.map(|definition| definition.body)))
}

fn unknown(product: &Product, splitter: &Splitter) -> Unknown {
    let (theory, location) = (splitter.rewriter.theory(), product.location());
    let formulas = location.transitions.iter().map(|step| step.guard.clone()).collect_vec();
    let mut unknown = Unknown::new("R", location.vars.clone(), &theory.signature).with_measures(theory);
    // The size of a table burdens a proof, so it counts only where an operation speaks of it.
    unknown.quantities.retain(|own| !own.free_vars().iter().any(|var| splitter.is_table(var)));
    unknown = unknown.with_terms_of(&formulas);
    unknown.quantities.retain(|own| is_scalar(own) && own.symbols().iter().all(|symbol| symbol.builtin().is_none()));
    unknown = unknown.with_comparisons(theory, &formulas).with_margins(&formulas, false);
    unknown.facts.retain(|fact| is_scalar(fact) && is_wanted(fact));
    unknown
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
