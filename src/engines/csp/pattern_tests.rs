//! Patterns, against the evaluator on random terms with partial values.

use fastrand::Rng;
use itertools::Itertools;

use super::pattern::{Instance, Pattern};
use crate::logic::{PartialVar, Sort, Term, World};
use crate::transition::VariablePool;

#[test]
fn a_pattern_has_both_its_sources_as_instances() {
    let mut with_facts = 0;
    for seed in 0..200 {
        let (world, rng) = (World::new(seed), &mut Rng::with_seed(seed));
        let (rewriter, sorts) = (&world.rewriter, world.partial.iter().map(PartialVar::sort).collect_vec());
        let known = rewriter.simplify(&world.term(rng, &Sort::bool(), 1));
        let sources =
            [(); 2].map(|()| sorts.iter().map(|sort| rewriter.simplify(&world.term(rng, sort, 1))).collect_vec());
        let instances = sources.each_ref().map(|terms| Instance { terms, known: &known });
        let pattern = Pattern::common(instances, &["u", "v", "w"], &mut VariablePool::default(), rewriter);
        with_facts += usize::from(pattern.facts.as_truth().is_none());
        for instance in instances {
            assert!(pattern.covers(instance, rewriter));
            let values = pattern.values_for(instance.terms, &mut Vec::new(), rewriter).unwrap();
            let at = |term: &Term| term.instantiate(&pattern.vars(), &values);
            let is_same =
                Term::and(pattern.terms.iter().zip(instance.terms).map(|(own, term)| at(own).equals(term.clone())));
            let are_defined = Term::and(values.iter().cloned().map(Term::defined));
            assert!(
                world.is_valid(Term::and([is_same, are_defined, known.clone().implies(at(&pattern.facts))])),
                "seed {seed}"
            );
        }
    }
    assert!(with_facts > 3);
}
