//! The terms of the source that build unobserved values, and those that observe them.

use itertools::Itertools;

use crate::logic::{Sort, Term, Var};
use crate::structure::{Behaviour, Operation};

/// How many contexts or values of one sort and depth are kept.
const MAX_KEPT: usize = 16;

/// A term of an observed sort, or a formula, with a place for an unobserved value. Its other variables are arbitrary.
pub(super) struct Context {
    hole: Var,
    term: Term,
}

impl Context {
    /// The observations of these terms agree, whatever the other variables are.
    pub(super) fn agrees(&self, a: &Term, b: &Term) -> Term {
        let others = self.others();
        let copies = others.iter().map(Var::refreshed).collect_vec();
        let term = self.term.instantiate(&others, &Var::terms(&copies));
        let [a, b] =
            [a, b].map(|value| term.instantiate(std::slice::from_ref(&self.hole), std::slice::from_ref(value)));
        Term::forall(copies, a.equals(b))
    }

    /// The observation of a term.
    pub(super) fn around(&self, value: &Term) -> Term {
        self.term.instantiate(std::slice::from_ref(&self.hole), std::slice::from_ref(value))
    }

    pub(super) fn others(&self) -> Vec<Var> {
        self.term.free_vars().into_iter().filter(|var| *var != self.hole).collect()
    }
}

/// The contexts for this sort with at most `depth` operations between the value and its observer, the shallowest first.
pub(super) fn contexts(behaviour: &Behaviour, sort: &Sort, depth: usize) -> Vec<Context> {
    (0..=depth).flat_map(|depth| of_depth(behaviour, sort, depth)).collect()
}

fn of_depth(behaviour: &Behaviour, sort: &Sort, depth: usize) -> Vec<Context> {
    let operations = Operation::all(behaviour.visible());
    let places =
        operations.iter().flat_map(|it| it.vars.iter().filter(|var| var.sort() == sort).map(|hole| (hole, &it.term)));
    let contexts = places.sorted_by_key(|(_, term)| term.free_vars().len()).flat_map(|(hole, term)| {
        let terms = match (depth.checked_sub(1), behaviour.observes(term.sort())) {
            (None, true) => vec![term.clone()],
            (None, false) if !behaviour.visible().always_defines(term) => vec![term.clone().defined()],
            (Some(rest), false) => {
                of_depth(behaviour, term.sort(), rest).iter().map(|outer| outer.around(term)).collect()
            }
            _ => Vec::new(),
        };
        terms.into_iter().map(|term| Context { hole: hole.clone(), term })
    });
    contexts.take(MAX_KEPT).collect()
}

/// The terms of an unobserved sort over fresh variables of observed sorts, with at most `depth` operations above their start.
pub(super) fn values(behaviour: &Behaviour, sort: &Sort, depth: usize) -> Vec<Term> {
    let operations = Operation::all(behaviour.visible()).into_iter().filter(|operation| operation.term.sort() == sort);
    let terms = operations.flat_map(|Operation { vars, term, .. }| {
        let inner = vars.into_iter().filter(|var| !behaviour.observes(var.sort())).collect_vec();
        let choices =
            inner.iter().map(|var| depth.checked_sub(1).map_or(Vec::new(), |rest| values(behaviour, var.sort(), rest)));
        let lists = choices.multi_cartesian_product().take(MAX_KEPT);
        lists.map(|args| refreshed(&term.instantiate(&inner, &args))).collect_vec()
    });
    terms.sorted_by_key(|term| term.tree_size(usize::MAX)).take(MAX_KEPT).collect()
}

fn refreshed(term: &Term) -> Term {
    let vars = term.free_vars().into_iter().collect_vec();
    term.instantiate(&vars, &vars.iter().map(|var| var.refreshed().term()).collect_vec())
}
