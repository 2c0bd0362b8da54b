//! A goal may assume instances of facts.

use itertools::Itertools;

use super::proof::is_flat;
use crate::kernel::certificate::Placeholders;
use crate::kernel::{Checked, Rejection, require};
use crate::logic::{Clause, Term};
use crate::passes::Flat;
use crate::passes::instances::{Instance, with_witnesses};

/// The goal under the instances, whose terms have placeholders. `None` if some values do not fit their law.
pub(crate) fn subgoal(goal: &Term, instances: &[Instance], witnesses: &[Term]) -> Option<Term> {
    let names = Placeholders::of(goal);
    let revealed = |terms: &[Term]| terms.iter().map(|term| names.reveal(term)).collect_vec();
    let witnesses = revealed(witnesses);
    let premise = |instance: &Instance| {
        let formula = Instance { values: revealed(&instance.values), ..instance.clone() }.formula()?;
        Some(if witnesses.is_empty() { formula } else { with_witnesses(&formula, &witnesses) })
    };
    let premises: Vec<Term> = instances.iter().map(premise).collect::<Option<_>>()?;
    Some(Term::and(premises.into_iter().unique()).implies(goal.clone()))
}

pub(super) fn checked_subgoal(flat: &Flat, goal: &Term, instances: &[Instance], witnesses: &[Term]) -> Checked<Term> {
    let laws = instances.iter().map(|instance| (instance.origin, &instance.law)).unique();
    for (origin, law) in laws {
        let facts = flat.facts.iter().filter(|fact| fact.origin() == origin);
        let mut forms = facts
            .flat_map(|fact| [fact.formula().clone()].into_iter().chain(fact.clauses().iter().map(Clause::formula)));
        let canonical = law.canonical_law();
        require(forms.any(|form| form == *law || form.canonical_law() == canonical), "an instance is of no fact")?;
    }
    let mut terms = instances.iter().flat_map(|instance| &instance.values).chain(witnesses);
    require(terms.all(is_flat), "an instance is at a term that is not flat")?;
    subgoal(goal, instances, witnesses).ok_or(Rejection::Invalid("an instance does not fit its law"))
}
