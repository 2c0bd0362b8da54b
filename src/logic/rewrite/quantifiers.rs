//! Quantifiers: what the one-point rule leaves is pushed inward, and split into cases where they are few.

use itertools::Itertools;

use super::Rewriter;
use super::connectives::negation;
use super::solution::{MOST_CASES, Solution};
use crate::logic::{Sort, Term, TermKind, Var};

/// A sort with more values than this is not split into cases.
const MOST_VALUES: usize = 16;
/// A quantifier with a larger body is not split, for nested quantifiers multiply their cases.
const LARGEST_COPIED: usize = 2_000;

impl Rewriter {
    /// All values of a sort that has few.
    pub(crate) fn values(&self, sort: &Sort) -> Option<Vec<Term>> {
        if sort.is_bool() {
            return Some(vec![Term::truth(true), Term::truth(false)]);
        }
        let mut values = Vec::new();
        for alternative in &self.datatypes().get(sort).filter(|_| self.is_flat(sort))?.alternatives {
            let args = alternative.constructor.args().iter().map(|arg| self.values(arg)).collect::<Option<Vec<_>>>()?;
            let tuples = args.into_iter().multi_cartesian_product().take(MOST_VALUES + 1);
            values.extend(tuples.map(|args| alternative.constructor.apply(args)));
        }
        (values.len() <= MOST_VALUES).then_some(values)
    }

    /// Whether the sort is a free type that is declared with recursion.
    pub(crate) fn is_recursive(&self, sort: &Sort) -> bool {
        self.datatypes().contains(sort) && !self.is_flat(sort)
    }

    /// Whether the sort is a free type that is declared without recursion.
    pub(crate) fn is_flat(&self, sort: &Sort) -> bool {
        let block = self.datatypes().block_of(sort);
        block.is_some_and(|block| block.alternatives().all(|each| each.recursion.iter().all(Option::is_none)))
    }

    pub(crate) fn forall(&self, vars: &[Var], body: &Term) -> Term {
        negation(&self.exists(vars, &negation(&self.simplify(body))))
    }

    /// `exists vars . body`, with as little as possible left under the quantifier.
    pub(crate) fn exists(&self, vars: &[Var], body: &Term) -> Term {
        let Solution { choices, guard, .. } = self.solve(vars.to_vec(), body);
        let (mut parts, mut rest) = (Vec::new(), guard.conjuncts().to_vec());
        for var in &choices {
            let (group, others) = connected(rest, &choices, vec![var.clone()]);
            parts.extend((!group.is_empty()).then(|| self.exists_over_group(&choices, Term::and(group))));
            rest = others;
        }
        Term::and(rest.into_iter().chain(parts).unique())
    }

    fn exists_over_group(&self, choices: &[Var], body: Term) -> Term {
        let vars = body.free_vars().into_iter().filter(|var| choices.contains(var)).collect_vec();
        let any = |cases: Vec<Term>| self.simplify(&Term::or(cases.iter().map(|case| self.exists(&vars, case))));
        if let TermKind::Or(cases) = body.kind() {
            return any(cases.clone());
        }
        let finite = vars.iter().filter_map(|var| Some((var, self.values(var.sort())?))).collect_vec();
        let case_count = finite.iter().fold(1, |count: usize, (_, values)| count.saturating_mul(values.len()));
        match finite.into_iter().next().filter(|_| case_count <= MOST_CASES && body.size() <= LARGEST_COPIED) {
            Some((var, values)) => {
                any(values.into_iter().map(|value| body.instantiate(std::slice::from_ref(var), &[value])).collect())
            }
            None => Term::exists(vars, body).canonical(),
        }
    }
}

/// The conjuncts that a chain of shared `links` joins to one of the `seeds`, and the others.
pub(crate) fn connected(conjuncts: Vec<Term>, links: &[Var], mut seeds: Vec<Var>) -> (Vec<Term>, Vec<Term>) {
    let vars_of = |part: &Term| part.free_vars().into_iter().filter(|var| links.contains(var)).collect_vec();
    let mut parts = conjuncts.into_iter().map(|part| (vars_of(&part), part, false)).collect_vec();
    while let Some((vars, _, is_joined)) =
        parts.iter_mut().find(|(vars, _, is_joined)| !is_joined && vars.iter().any(|var| seeds.contains(var)))
    {
        seeds.append(vars);
        *is_joined = true;
    }
    let (joined, others): (Vec<_>, Vec<_>) = parts.into_iter().partition(|(.., is_joined)| *is_joined);
    let terms = |parts: Vec<(Vec<Var>, Term, bool)>| parts.into_iter().map(|(_, part, _)| part).collect();
    (terms(joined), terms(others))
}
