//! Clashes that Z3 does not find because no term leads it there, and the axioms that are to blame for one.

use itertools::Itertools;

use super::prepared::Prepared;
use super::proofs::{ProofSearch, Search, with_instances};
use crate::collections::HashSet;
use crate::kernel::certificate::Pass;
use crate::logic::{Axiom, Role, Sentence, Structure, Term, Theory, Var};
use crate::passes::instances::Instance;
use crate::passes::{Fact, Origin};
use crate::smt::ask::{Asker, Effort, Style};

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
        let found = with_instances(&Term::truth(false), vec![instance], &[], |negation| {
            match proofs.directly(asker, negation, Effort(Style::Computing, 60_000))? {
                None => proofs.by_induction(asker, negation, 1),
                found => Ok(found),
            }
        })?;
        suspects += 1;
        if found.is_some() || suspects == MAX_SUSPECTS {
            return Ok(found);
        }
    }
    Ok(None)
}

/// An instance of the fact that is false, with no appeal to what the equations leave open.
fn failing_instance(structure: &Structure, fact: &Fact) -> Option<Instance> {
    let body = fact.formula().strip_foralls().1;
    let vars = body.free_vars();
    let (mut rng, mut evaluator) = (fastrand::Rng::with_seed(1), structure.evaluator(0).guessing());
    (0..if vars.is_empty() { 1 } else { TESTS }).find_map(|round| {
        let random = |var: &Var| (var.clone(), structure.carriers.random(var.sort(), round / 4, &mut rng));
        let bindings = vars.iter().map(random).collect_vec();
        evaluator.refuel(TEST_FUEL);
        (evaluator.holds(&body, &bindings) == Ok(false) && evaluator.loose_ends().is_empty()).then_some(())?;
        let values = bindings.iter().map(|(var, value)| value.term(var.sort())).collect();
        Some(Instance { origin: fact.origin(), law: fact.formula().clone(), values })
    })
}

/// The pass that keeps these axioms, the free types and the overloading.
///
/// The encoding merges overloaded symbols, so no proof names their agreement. After the pass, one does.
pub(super) fn restriction(theory: &Theory, facts: &[usize]) -> Pass {
    let is_implicit = |axiom: &Axiom| {
        axiom.role == Role::Overloading || matches!(&axiom.sentence, Sentence::Generated(block) if block.free)
    };
    let is_kept = |(at, axiom): &(usize, &Axiom)| !axiom.is_consequence() && (facts.contains(at) || is_implicit(axiom));
    Pass::Restriction(theory.axioms.iter().enumerate().filter(is_kept).map(|(at, _)| Origin::Axiom(at)).collect())
}
