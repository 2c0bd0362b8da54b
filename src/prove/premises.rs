//! Premises that can never hold. Each rests on a theorem, which a small, fixed amount of work has found.

use std::sync::Arc;

use itertools::Itertools;

use super::panel::{Panel, Pools};
use super::{Question, Settings};
use crate::engines::Judge;
use crate::kernel::{Lemmas, Outcome, Theorem};
use crate::logic::{Axiom, Obligation, Quantifier, Term, TermKind, Theory};

/// How many premises of one formula are looked at.
const MOST_PREMISES: usize = 4;
/// The fraction of the time limit for one premise of a claim, and for those of all axioms together.
const TIME_SHARE: u32 = 10;

/// A premise, and the facts that rule it out.
pub(crate) type IdlePremise = (Term, Vec<String>);

/// Takes an axiom, and a way to its theory, which is worked out only if the axiom has a premise.
type Check<'a> = dyn FnMut(&Axiom, &dyn Fn() -> Option<Arc<Theory>>) -> Vec<IdlePremise> + 'a;

/// Lends a check of the premises of axioms to work on the current thread.
pub(crate) fn with_premise_check<T>(settings: &Settings, work: impl FnOnce(&mut Check) -> T) -> T {
    let (pools, budget) = (Pools::new(settings), settings.budget.child(settings.timeout / TIME_SHARE).job());
    let mut panel = Panel::new(settings, &pools);
    panel.begin(Lemmas::default(), budget.clone(), settings.timeout, true);
    work(&mut |axiom, theory| {
        let premises = axiom.sentence.as_formula().filter(|_| !budget.is_spent()).map(premises).unwrap_or_default();
        let Some(theory) = premises.first().and_then(|_| theory()) else { return Vec::new() };
        premises.into_iter().filter_map(|premise| panel.rule_out(premise, &theory, false, Some(axiom))).collect()
    })
}

impl Panel<'_> {
    /// The idle premises of a goal that is proved.
    pub(super) fn idle_premises(&mut self, obligation: &Obligation, theorem: &Theorem) -> Vec<IdlePremise> {
        let proof = theorem.summary();
        let is_doubted = obligation.advice.as_ref().is_some_and(|advice| advice.doubts_premises) && !proof.vacuous;
        let premises = obligation.goal.as_formula().filter(|_| is_doubted).map(premises).unwrap_or_default();
        let may_induct = proof.induction.is_some() || !proof.lemmas.is_empty();
        premises
            .into_iter()
            .filter_map(|premise| self.rule_out(premise, &obligation.theory, may_induct, None))
            .collect()
    }

    /// An axiom may be there to rule out its `own` premise. Where the axioms clash, that has a report of its own.
    fn rule_out(
        &mut self,
        premise: Term,
        theory: &Arc<Theory>,
        may_induct: bool,
        own: Option<&Axiom>,
    ) -> Option<IdlePremise> {
        let denial = Obligation::new("the denial of a premise", theory, premise.clone().negated().closed());
        let logs = self.take_logs();
        let outcome = self.ask(Question::Glance { may_induct }, &denial, self.time_limit() / TIME_SHARE);
        self.logs = logs;
        let Outcome::Proved(theorem) = outcome else { return None };
        let facts = theorem.summary().all_facts().into_iter().filter_map(|at| theory.axioms.get(at)).collect_vec();
        let is_circular = own.is_some_and(|own| facts.iter().any(|fact| fact.sentence == own.sentence));
        let cited = facts.iter().map(|fact| theory.citation(fact)).collect();
        (theorem.proves(&denial) && !theorem.summary().vacuous && !is_circular).then_some((premise, cited))
    }
}

/// All that is assumed on the way to each conclusion of the formula.
fn premises(formula: &Term) -> Vec<Term> {
    fn collect(formula: &Term, assumed: &Term, found: &mut Vec<Term>) {
        match formula.kind() {
            TermKind::Quantified(inner) if inner.quantifier == Quantifier::Forall => {
                collect(&inner.opened().1, assumed, found)
            }
            TermKind::And(parts) => parts.iter().for_each(|part| collect(part, assumed, found)),
            TermKind::Implies(premise, rest) => collect(rest, &Term::and([assumed.clone(), premise.clone()]), found),
            _ => found.extend(assumed.as_truth().is_none().then(|| assumed.clone())),
        }
    }
    let mut found = Vec::new();
    collect(formula, &Term::truth(true), &mut found);
    found.into_iter().unique().take(MOST_PREMISES).collect()
}
