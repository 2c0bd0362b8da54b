//! Chooses triggers, so that equations are used from left to right. Keeps proofs and countermodels.

use crate::logic::{Builtin, Clause, Datatypes, Quantified, Quantifier, Term, TermKind, Var};

/// The formula with a trigger on each side of its equation that it makes sense to rewrite from.
/// Any other formula is left to the solver's own choice.
pub(crate) fn directed(formula: &Term, datatypes: &Datatypes) -> Term {
    match Clause::read(formula, datatypes) {
        // A solver does not match `f(n + 1)` with `f(5)`. A clause has `f(m)` in its place.
        Some(clauses)
            if clauses
                .iter()
                .any(|clause| clause.guard.subterms().any(is_offset) || clause.value.subterms().any(is_offset)) =>
        {
            Term::and(clauses.iter().map(|clause| with_triggers(&clause.formula(), datatypes)))
        }
        _ => with_triggers(formula, datatypes),
    }
}

fn is_offset(term: &Term) -> bool {
    term.as_application().is_some_and(|(symbol, args)| {
        matches!(symbol.builtin(), Some(Builtin::Subtract | Builtin::Negate)) && args[0].as_var().is_some()
    })
}

/// The same over the formula's own variables.
pub(crate) fn with_triggers(formula: &Term, datatypes: &Datatypes) -> Term {
    let has_triggers = |term: &Term| matches!(term.kind(), TermKind::Quantified(inner) if !inner.triggers.is_empty());
    let (vars, body) = formula.strip_foralls();
    let mut conclusion = &body;
    while let TermKind::Implies(_, rest) = conclusion.kind() {
        conclusion = rest;
    }
    let TermKind::Equal(left, right) = conclusion.kind() else { return formula.clone() };
    let used = body.free_vars();
    let vars: Vec<Var> = vars.into_iter().filter(|var| used.contains(var)).collect();
    let is_trigger =
        |side: &Term| can_trigger(side, datatypes) && vars.iter().all(|var| side.free_vars().contains(var));
    let loops = |side: &Term, other: &Term| other.subterms().any(|part| side.matches(part) && !part.matches(side));
    let sides = match (is_trigger(left), is_trigger(right)) {
        _ if formula.subterms().any(has_triggers) => return formula.clone(),
        (true, _) if is_call_on_patterns(left, datatypes) => vec![left],
        (true, true) if loops(left, right) && !loops(right, left) => vec![right],
        (true, true) if !loops(right, left) => vec![left, right],
        (true, _) => vec![left],
        (false, true) if !can_trigger(left, datatypes) => vec![right],
        _ => return formula.clone(),
    };
    let triggers = sides.into_iter().map(|side| vec![side.clone()]).collect();
    Term::quantified(Quantified { quantifier: Quantifier::Forall, vars, body: body.clone(), triggers })
}

/// Whether a solver can match the term: it applies the user's symbols to variables and numbers.
fn can_trigger(term: &Term, datatypes: &Datatypes) -> bool {
    let is_matchable = |part: &Term| match part.kind() {
        TermKind::Var(_) | TermKind::Number(_) => true,
        TermKind::Apply(symbol, _) => symbol.builtin().is_none(),
        _ => false,
    };
    term.as_application().is_some_and(|(head, _)| !datatypes.interprets(head)) && term.subterms().all(is_matchable)
}

fn is_call_on_patterns(term: &Term, datatypes: &Datatypes) -> bool {
    term.subterms().skip(1).filter_map(Term::as_application).all(|(symbol, _)| datatypes.is_constructor(symbol))
}
