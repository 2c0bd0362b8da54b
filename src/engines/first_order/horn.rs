//! Z3's guess at a solution of Horn clauses.

use std::sync::Arc;

use itertools::Itertools;

use crate::engines::HornProblem;
use crate::logic::{Definition, Symbol, Term, Theory, Totality};
use crate::passes::{Encoded, Fact, Origin, Problem};
use crate::smt::ask::Asker;

/// A guess at the unknowns. The theory's axioms are left out, as the engine takes Horn clauses only.
pub(super) fn solution(asker: &mut Asker, problem: &HornProblem) -> Option<Vec<Definition>> {
    if problem.clauses.iter().any(crate::passes::functions::mentions_functions) {
        return None;
    }
    let mut theory = Theory::clone(&problem.theory);
    problem.unknowns.iter().for_each(|unknown| theory.signature.add_symbol(unknown, Totality::Total));
    let encoded = Encoded::new(&Arc::new(theory)).ok()?;
    let clause = |clause: &Term| {
        let goal = encoded.goal(clause).ok()?;
        Some(Fact::new(Origin::Signature, Term::forall(goal.vars, goal.formula), &encoded.flat.vocabulary))
    };
    let clauses = problem.clauses.iter().map(clause).collect::<Option<_>>()?;
    let found = asker.horn(&Problem::from_facts(&encoded.flat.vocabulary, clauses, Term::truth(false)).total(false))?;
    let solution = |unknown: &Symbol| {
        let parameters = unknown.fresh_parameters();
        let args = parameters.iter().map(|var| var.term().embed(encoded.hosting.host(var.sort()))).collect_vec();
        let body = found.symbols.get(encoded.hosting.symbol(unknown))?.at(&args);
        problem.theory.signature.check(&body).ok()?;
        Some(Definition { symbol: unknown.clone(), parameters, body })
    };
    problem.unknowns.iter().map(solution).collect()
}
