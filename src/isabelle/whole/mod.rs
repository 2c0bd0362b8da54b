//! Proofs of whole claims: the rules of a support theory, down to first-order steps that follow from the lemmas of the
//! claim's obligations. Nothing here is trusted: Isabelle checks it.

mod acp;
mod csp;
mod proof;
mod relational;
mod utp;

use std::sync::Arc;

use itertools::Itertools;

use super::hol::Hol;
use super::replay::Replay;
use super::script::{Lines, Opened};
use super::statement::Reader;
use crate::acp::meaning::Holds;
use crate::claim::statement::{Expr, Statement};
use crate::claim::{Meaning, Verdict};
use crate::csp::Checks;
use crate::kernel::Settlement;
use crate::logic::Term;
use crate::relational::{Refinement, Safety};
use crate::utp::meaning::Laws;
use proof::{Proof, Shared};

/// A proved claim, as its theory has it.
pub(super) struct Claim<'a> {
    pub meaning: &'a Arc<dyn Meaning>,
    pub settlement: &'a Settlement,
    pub statement: &'a Statement,
    /// Whether it is the expanded form that is to be proved.
    pub is_expanded: bool,
    pub lemmas: Vec<Lemma>,
}

/// The lemma of a proved obligation.
#[derive(Clone)]
pub(super) struct Lemma {
    pub name: String,
    /// The obligation's own name.
    pub label: String,
    pub formula: Term,
}

/// A fact as it is cited, with what it says.
#[derive(Clone)]
pub(super) struct Fact {
    pub name: String,
    pub rule: Hol,
}

/// Whether the claim's proof has no use for its obligations, which are in an encoding of their own.
pub(super) fn is_proved_afresh(meaning: &Arc<dyn Meaning>) -> bool {
    meaning.downcast::<Laws>().is_some()
}

/// Whether only the expanded form of the statement gets a proof.
pub(super) fn needs_expansion(meaning: &Arc<dyn Meaning>, statement: &Statement) -> bool {
    is_proved_afresh(meaning) && utp::is_higher_order(statement)
}

/// The proof of the claim's statement, unless there is no rule for the way in which it was proved.
pub(super) fn proof(claim: &Claim, reader: Reader, replay: &mut Replay) -> Option<Lines> {
    // An explicit search leaves nothing to write down, so the solver looks for a proof that does.
    if relational::was_searched(claim) {
        let settlement = &replay.search.settle(claim.meaning).filter(|it| it.verdict() == Verdict::Proved)?;
        return by_rules(&Claim { settlement, lemmas: Vec::new(), ..*claim }, reader, replay);
    }
    if claim.meaning.downcast::<Holds>().is_some() || claim.meaning.downcast::<Checks>().is_some() {
        let settlement = &replay.search.explain(claim.meaning, claim.settlement.clone());
        return by_rules(&Claim { settlement, lemmas: claim.lemmas.clone(), ..*claim }, reader, replay);
    }
    by_rules(claim, reader, replay)
}

fn by_rules(claim: &Claim, reader: Reader, replay: &mut Replay) -> Option<Lines> {
    let axioms = replay.theory.assumptions().filter(|axiom| axiom.sentence.as_formula().is_some());
    let axioms = axioms.flat_map(|axiom| replay.facts.stating(axiom)).unique().collect_vec();
    let leaves = &mut |goal: &Opened| replay.unaided(goal);
    let mut shared = Shared::new(&reader, &claim.lemmas, leaves);
    let (proof, meaning) = (Proof::new(reader, &mut shared), claim.meaning);
    if let Some(holds) = meaning.downcast::<Holds>() {
        return acp::assertion(proof, claim, &holds);
    }
    if let Some(checks) = meaning.downcast::<Checks>() {
        return csp::checks(proof, claim, &checks, &axioms);
    }
    if let Some(safety) = meaning.downcast::<Safety>() {
        return relational::safety(proof, claim, &safety);
    }
    if let Some(refinement) = meaning.downcast::<Refinement>() {
        return relational::refinement(proof, claim, &refinement);
    }
    meaning.downcast::<Laws>().and_then(|_| utp::laws(proof, claim))
}

/// The arguments, if the expression applies this constant.
fn arguments<'e>(expr: &'e Expr, constant: &str) -> Option<&'e [Expr]> {
    let Expr::Apply(function, args) = expr else { return None };
    matches!(**function, Expr::Constant(own) if own == constant).then_some(args)
}
