//! Clashes that Z3 does not find because no term leads it there, and the axioms that are to blame for one.

use std::collections::HashSet;

use itertools::Itertools;

use super::ask::{Asker, Effort, Style};
use super::prepared::Prepared;
use super::proofs::{ProofSearch, Search};
use crate::logic::{Axiom, Role, Sentence, Structure, Term, Theory, Var};
use crate::passes::Fact;

/// How often each axiom is tested, and the evaluator's steps for one test.
const TESTS: usize = 24;
const TEST_FUEL: usize = 2_000;
/// How many axioms that fail a test are put to Z3.
const MAX_SUSPECTS: usize = 4;

/// A proof of `false` from an axiom that the equations make false, as where two cases overlap.
pub(super) fn broken_axiom(asker: &mut Asker, prepared: &Prepared, proofs: &ProofSearch) -> Search {
    let analysis = prepared.analysis();
    let (carriers, rules) = (prepared.carriers(|_| 2), analysis.all_rules.clone());
    let structure = Structure { carriers, rules, chosen: Default::default(), scramble: Some(0) };
    let unproven: HashSet<&Term> = analysis.constraints.iter().collect();
    let mut suspects = 0;
    for fact in proofs.flat.facts.iter().filter(|fact| unproven.contains(fact.formula())) {
        asker.check_clock()?;
        let Some(instance) = failing_instance(&structure, fact) else { continue };
        let negation = instance.negated().with_universals_free().1;
        let found = match proofs.directly(asker, &negation, Effort(Style::Computing, 60_000))? {
            None => proofs.by_induction(asker, &negation, 1)?,
            found => found,
        };
        suspects += 1;
        if let Some(mut derivation) = found {
            derivation.used.push(fact.origin());
            return Ok(Some(derivation));
        } else if suspects == MAX_SUSPECTS {
            break;
        }
    }
    Ok(None)
}

/// An instance of the fact that is false, with no appeal to what the equations leave open.
fn failing_instance(structure: &Structure, fact: &Fact) -> Option<Term> {
    let (vars, body) = fact.formula().strip_foralls();
    let (mut rng, mut evaluator) = (fastrand::Rng::with_seed(1), structure.evaluator(0).guessing());
    (0..if vars.is_empty() { 1 } else { TESTS }).find_map(|round| {
        let random = |var: &Var| (var.clone(), structure.carriers.random(var.sort(), round / 4, &mut rng));
        let bindings = vars.iter().map(random).collect_vec();
        evaluator.refuel(TEST_FUEL);
        (evaluator.holds(&body, &bindings) == Ok(false) && evaluator.loose_ends().is_empty()).then_some(())?;
        Some(body.instantiate(&vars, &bindings.iter().map(|(var, value)| value.term(var.sort())).collect_vec()))
    })
}

/// The theory of these axioms, its free types and its overloading, with their positions in the whole.
///
/// The encoding merges overloaded symbols, so no proof names their agreement. Here it is an axiom like any other.
pub(super) fn with_overloading_stated(theory: &Theory, facts: &[usize]) -> (Theory, Vec<usize>) {
    let is_implicit = |axiom: &Axiom| {
        axiom.role == Role::Overloading
            || (matches!(&axiom.sentence, Sentence::Generated(block) if block.free) && !axiom.is_consequence())
    };
    let positions = (0..theory.axioms.len()).filter(|at| facts.contains(at) || is_implicit(&theory.axioms[*at]));
    let positions = positions.collect_vec();
    let axioms = positions.iter().map(|at| Axiom { role: Role::Stated, ..theory.axioms[*at].clone() }).collect();
    (Theory { name: theory.name.clone(), signature: theory.signature.clone(), axioms }, positions)
}
