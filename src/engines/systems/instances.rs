//! Questions about pointwise facts, put without quantifiers, so that the solver answers quickly and with values.

use itertools::{Either, Itertools};

use crate::collections::{HashMap, IndexSet};
use crate::logic::{Quantifier, Term, TermKind, Var};

/// A fact is assumed at so many keys of a sort.
const MOST_KEYS: usize = 12;
/// Longer clauses are not compared.
const LONGEST_CLAUSE: usize = 4;

/// Whether it says something of some variables for all keys.
pub(super) fn is_pointwise(fact: &Term) -> bool {
    matches!(fact.kind(), TermKind::Quantified(inner) if inner.quantifier == Quantifier::Forall)
        && !fact.free_vars().is_empty()
}

/// The fact at one arbitrary key, which is the variable that it binds. To doubt this is to doubt the fact.
pub(super) fn opened(fact: &Term) -> Term {
    if is_pointwise(fact) { fact.strip_foralls().1 } else { fact.clone() }
}

/// The facts that say something of their own, and the pointwise ones whose literals include all those of another.
pub(super) fn strongest(facts: Vec<Term>) -> (Vec<Term>, Vec<Term>) {
    let mut numbers = IndexSet::default();
    let mut clause = |fact: &Term| {
        let (premises, conclusion) = fact.premises_and_conclusion();
        let premises = premises.iter().flat_map(Term::conjuncts).map(|premise| premise.clone().negated());
        premises.chain([conclusion]).map(|own| numbers.insert_full(own).0).sorted().dedup().collect_vec()
    };
    let clauses = facts.iter().map(|fact| is_pointwise(fact).then(|| clause(fact))).collect_vec();
    let clauses = clauses.into_iter().map(|own| own.filter(|own| own.len() <= LONGEST_CLAUSE)).collect_vec();
    let first: HashMap<&Vec<usize>, usize> =
        clauses.iter().enumerate().rev().filter_map(|(index, own)| Some((own.as_ref()?, index))).collect();
    let is_weaker = |index: usize| {
        let mut subsets = clauses[index].iter().flat_map(|own| own.iter().copied().powerset());
        subsets.any(|subset| first.get(&subset).is_some_and(|other| *other != index))
    };
    let place = |(index, fact)| if is_weaker(index) { Either::Right(fact) } else { Either::Left(fact) };
    facts.into_iter().enumerate().partition_map(place)
}

/// A consequence of the conjunction: its pointwise parts are taken only at the keys that it or a probe mentions.
pub(super) fn instantiated(conjunction: &Term, probes: &[Term], is_key: impl Fn(&Var) -> bool) -> Term {
    let is_general = |part: &&Term| is_pointwise(part) && part.strip_foralls().0.iter().all(&is_key);
    let (general, others): (Vec<&Term>, Vec<&Term>) = conjunction.conjuncts().iter().partition(is_general);
    if general.is_empty() {
        return conjunction.clone();
    }
    let others = Term::and(others.into_iter().cloned());
    let free: IndexSet<Var> = probes.iter().chain([conjunction]).flat_map(Term::free_vars).collect();
    let applications = probes.iter().chain([&others]).flat_map(Term::subterms).filter_map(Term::as_application);
    let arguments = applications.filter(|(symbol, _)| symbol.builtin().is_none()).flat_map(|(_, args)| args);
    let arguments = arguments.filter(|arg| arg.free_vars().is_subset(&free)).cloned();
    let doubted = free.iter().filter(|var| is_key(var)).map(Var::term);
    let mentioned: IndexSet<Term> = doubted.chain(arguments).chain(free.iter().map(Var::term)).collect();
    let instances = general.into_iter().flat_map(|fact| {
        let (vars, body) = fact.strip_foralls();
        let keys = |var: &Var| {
            let fitting = mentioned.iter().filter(|term| term.sort() == var.sort()).cloned();
            fitting.take(MOST_KEYS).collect_vec()
        };
        let at = |keys: Vec<Term>| {
            Term::and(keys.iter().map(|key| key.clone().defined())).implies(body.instantiate(&vars, &keys))
        };
        vars.iter().map(keys).multi_cartesian_product().take(MOST_KEYS * MOST_KEYS).map(at).collect_vec()
    });
    Term::and([others.clone()].into_iter().chain(instances))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::logic::{Sort, Symbol};

    fn has(set: &str, key: &Var) -> Term {
        let (sets, keys) = (Sort::new("Set"), key.sort().clone());
        Symbol::predicate("has", vec![sets.clone(), keys]).on(&[Var::new(set, sets), key.clone()])
    }

    #[test]
    fn a_fact_waits_behind_one_with_fewer_literals_or_the_same() {
        let key = Var::new("k", Sort::new("Key"));
        let [a, b, c] = ["a", "b", "c"].map(|set| has(set, &key));
        let facts = [
            Term::and([a.clone(), c.clone()]).implies(b.clone()),
            a.clone().implies(b.clone()),
            b.clone().negated().implies(a.clone().negated()),
            b.implies(a),
        ]
        .map(|body| Term::forall(vec![key.clone()], body));
        let picked = |indices: [usize; 2]| indices.map(|index| facts[index].clone()).to_vec();
        assert_eq!(strongest(facts.to_vec()), (picked([1, 3]), picked([0, 2])));
    }

    #[test]
    fn a_pointwise_fact_is_taken_at_the_keys_of_the_question_and_of_its_probes() {
        let [key, x, y] = ["k", "x", "y"].map(|name| Var::new(name, Sort::new("Key")));
        let question = Term::and([Term::forall(vec![key.clone()], has("a", &key)), has("b", &x)]);
        let instances = instantiated(&question, &[has("c", &y)], |var| *var == key);
        assert_eq!(instances.to_string(), "has(b, x) /\\ has(a, y) /\\ has(a, x)");
        assert_eq!(instantiated(&question, &[], |_| false), question);
    }
}
