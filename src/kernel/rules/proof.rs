//! Walks a proof of a flat goal. The rules for cuts and conjunctions are here.

use super::{extensionality, induction, instances, smt};
use crate::kernel::certificate::{Lemma, Proof};
use crate::kernel::{Checked, Rejection, Summary, require};
use crate::logic::{Definitions, Term, TermKind};
use crate::passes::{Fact, Flat, Origin};
use crate::smt::ask::Asker;
use std::cell::OnceCell;

pub(super) struct Checker<'a, 'p> {
    asker: &'a mut Asker<'p>,
    /// All that may be assumed, with the lemmas so far.
    flat: Flat,
    definitions: OnceCell<Definitions>,
}

impl<'a, 'p> Checker<'a, 'p> {
    pub(super) fn new(asker: &'a mut Asker<'p>, flat: Flat) -> Self {
        Self { asker, flat, definitions: OnceCell::new() }
    }

    /// Checks that the goal holds for all values of its free variables.
    pub(super) fn check(&mut self, goal: &Term, proof: &Proof) -> Checked<Summary> {
        let (summary, cited) = match proof {
            Proof::Smt { facts, effort, .. } => {
                (Summary::by("z3"), smt::close(self.asker, &self.flat, goal, facts, *effort)?)
            }
            Proof::Instances { instances, witnesses, rest } => {
                let reduced = instances::checked_subgoal(&self.flat, goal, instances, witnesses)?;
                (self.check(&reduced, rest)?, instances.iter().map(|instance| instance.origin).collect())
            }
            Proof::Extensionality(law, rest) => {
                let reduced = extensionality::subgoal(&self.flat, goal, *law);
                (self.check(&reduced.ok_or(Rejection::Invalid("no such law of extensionality"))?, rest)?, vec![*law])
            }
            Proof::Lemmas(lemmas, rest) => (self.cut(goal, lemmas, rest)?, Vec::new()),
            Proof::Parts(proofs) => (self.conjunction(goal, proofs)?, Vec::new()),
            Proof::Induction(scheme, proofs) => {
                let split = induction::split(&self.flat, &self.definitions, goal, scheme)?;
                require(split.cases.len() == proofs.len(), "an induction has other cases")?;
                let mut whole = Summary { induction: Some(split.induction), ..Summary::by("z3") };
                for (case, proof) in split.cases.iter().zip(proofs) {
                    whole = whole.with_part(self.check(&case.formula(), proof)?);
                }
                (whole, split.rests_on)
            }
            Proof::Hole => return Err(Rejection::Unconfirmed),
            Proof::Contradiction(rest) => {
                (Summary { vacuous: true, ..self.check(&Term::truth(false), rest)? }, Vec::new())
            }
        };
        Ok(summary.with_facts(cited.into_iter().filter_map(Origin::axiom)))
    }

    fn cut(&mut self, goal: &Term, lemmas: &[Lemma], rest: &Proof) -> Checked<Summary> {
        let (mut proved, mut cases) = (Vec::new(), Summary::by("z3"));
        for Lemma { number, statement, proof } in lemmas {
            require(is_flat_formula(statement), "a lemma is no flat formula")?;
            let is_a_case = !statement.free_vars().is_empty();
            let (summary, statement) = (self.check(&statement.strip_foralls().1, proof)?, statement.closed());
            // A lemma is closed and rests on no case, so it may stay for the rest of the check.
            self.flat.facts.push(Fact::redundant(Origin::Lemma(*number), statement.clone(), &self.flat.vocabulary));
            // What is stated with free variables is one of the goal's cases, and no law to report.
            if is_a_case { cases = cases.with_part(summary) } else { proved.push((statement, summary)) }
        }
        let mut summary = self.check(goal, rest)?.with_part(cases);
        summary.lemmas.retain(|(statement, _)| proved.iter().all(|(known, _)| known != statement));
        summary.lemmas.splice(..0, proved);
        Ok(summary)
    }

    fn conjunction(&mut self, goal: &Term, proofs: &[Proof]) -> Checked<Summary> {
        let parts = parts(goal);
        require(parts.len() == proofs.len(), "a conjunction has other parts")?;
        let mut whole = Summary::by("z3");
        for (part, proof) in parts.iter().zip(proofs) {
            match self.check(part, proof)? {
                summary @ Summary { induction: Some(_), .. } => whole.lemmas.push((part.closed(), summary)),
                summary => whole = whole.with_part(summary),
            }
        }
        Ok(whole)
    }
}

/// Each conjunct of the goal's conclusion, under its premises.
pub(crate) fn parts(goal: &Term) -> Vec<Term> {
    let (premises, conclusion) = goal.premises_and_conclusion();
    conclusion.conjuncts().iter().map(|part| Term::and(premises.clone()).implies(part.clone())).collect()
}

/// Whether the term has no subsorts in it, which the printer would not know of.
pub(super) fn is_flat(term: &Term) -> bool {
    term.subterms().all(|part| match part.kind() {
        TermKind::Embed(_) | TermKind::Cast(_) => false,
        TermKind::Quantified(inner) => inner.vars.iter().all(|var| var.sort().least_number().is_none()),
        _ => part.sort().least_number().is_none(),
    })
}

pub(super) fn is_flat_formula(term: &Term) -> bool {
    term.sort().is_bool() && is_flat(term)
}
