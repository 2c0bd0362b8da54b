//! Merges overloaded symbols where one is the other's restriction. Keeps proofs and countermodels.

use crate::collections::{HashMap, HashSet, IndexMap};
use crate::logic::{Role, Sentence, Sort, Symbol, Term, TermKind, Theory, Var};

/// For each symbol that can be done without, the one that takes its place once sorts are hosted.
pub(super) fn merges(theory: &Theory, hosts: &IndexMap<Sort, Sort>) -> HashMap<Symbol, Symbol> {
    let inductive: HashSet<&Symbol> = (theory.axioms.iter())
        .flat_map(
            |axiom| if let Sentence::Inductive(inductive) = &axiom.sentence { &inductive.predicates[..] } else { &[] },
        )
        .collect();
    // A constructor keeps its own symbol, so that the equations on it still look like cases.
    let generated = theory.assumptions().filter(|axiom| matches!(axiom.sentence, Sentence::Generated(_)));
    let constructors: HashSet<Symbol> = generated.flat_map(|axiom| axiom.sentence.symbols()).collect();
    let mut merged = HashMap::default();
    let overloading = theory.axioms.iter().filter(|axiom| axiom.role == Role::Overloading);
    for (vars, equation) in overloading.filter_map(|axiom| axiom.sentence.as_formula()).map(Term::strip_foralls) {
        let TermKind::Equal(a, b) = equation.kind() else { continue };
        let (Some(first), Some(second)) = (applied(a, &vars), applied(b, &vars)) else { continue };
        let share_hosts = first.sorts().zip(second.sorts()).all(|(x, y)| hosts[x] == hosts[y]);
        if !share_hosts
            || hosts[a.sort()] != hosts[first.result()]
            || inductive.contains(first)
            || inductive.contains(second)
        {
            continue;
        }
        let is_wider =
            first.result() != second.result() && theory.signature.is_subsort(second.result(), first.result());
        for (restriction, whole) in
            if is_wider { [(second, first), (first, second)] } else { [(first, second), (second, first)] }
        {
            let is_covered = restriction.args().iter().eq(vars.iter().map(Var::sort));
            let is_free = restriction.builtin().is_none()
                && !constructors.contains(restriction)
                && !merged.contains_key(restriction);
            if is_covered && is_free && representative(&merged, whole) != restriction {
                merged.insert(restriction.clone(), whole.clone());
            }
        }
    }
    merged.keys().map(|symbol| (symbol.clone(), representative(&merged, symbol).clone())).collect()
}

fn representative<'a>(merged: &'a HashMap<Symbol, Symbol>, symbol: &'a Symbol) -> &'a Symbol {
    merged.get(symbol).map_or(symbol, |next| representative(merged, next))
}

/// The symbol, if the term applies it to just these variables, embeddings aside.
fn applied<'a>(term: &'a Term, vars: &[Var]) -> Option<&'a Symbol> {
    let (symbol, args) = term.unembedded().as_application()?;
    args.iter().map(|arg| arg.unembedded().as_var()).eq(vars.iter().map(Some)).then_some(symbol)
}
