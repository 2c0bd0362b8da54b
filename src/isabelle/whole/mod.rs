//! Proofs of whole claims: the rules of a support theory, down to first-order steps that follow from the lemmas of the
//! claim's obligations. Nothing here is trusted: Isabelle checks it.

mod proof;
mod relational;
mod utp;

use std::sync::Arc;

use super::formula::Translator;
use super::hol::{Hol, HolType};
use super::script::Lines;
use super::statement::Reader;
use crate::claim::Meaning;
use crate::claim::statement::Expr;
use crate::kernel::Settlement;
use crate::logic::Term;
use crate::relational::{Refinement, Safety};
use crate::utp::meaning::Laws;
use proof::{Proof, Shared};

/// A proved claim, as its theory has it.
pub(super) struct Claim<'a> {
    pub meaning: &'a Arc<dyn Meaning>,
    pub settlement: &'a Settlement,
    /// The goal of its statement.
    pub goal: &'a Expr,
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
#[allow(dead_code)]
#[derive(Clone)]
pub(super) struct Fact {
    pub name: String,
    pub rule: Hol,
}

/// A first-order step of a proof.
#[allow(dead_code)]
pub(super) struct Leaf<'a, 'b> {
    pub translator: &'b Translator<'a>,
    pub fixed: &'b [(String, HolType)],
    pub facts: &'b [Fact],
    pub goal: &'b Hol,
}

/// The proof of the claim's statement, unless there is no rule for the way in which it was proved.
pub(super) fn proof<'a>(
    claim: &Claim,
    reader: Reader<'a>,
    leaves: &mut dyn FnMut(Leaf<'a, '_>) -> Lines,
) -> Option<Lines> {
    let mut shared = Shared::new(&reader, &claim.lemmas, leaves);
    let (proof, meaning) = (Proof::new(reader, &mut shared), claim.meaning);
    if let Some(safety) = meaning.downcast::<Safety>() {
        return relational::safety(proof, claim, &safety);
    }
    if let Some(refinement) = meaning.downcast::<Refinement>() {
        return relational::refinement(proof, claim, &refinement);
    }
    meaning.downcast::<Laws>().and_then(|_| utp::laws(proof, claim.goal))
}

/// The arguments, if the expression applies this constant.
fn arguments<'e>(expr: &'e Expr, constant: &str) -> Option<&'e [Expr]> {
    let Expr::Apply(function, args) = expr else { return None };
    matches!(**function, Expr::Constant(own) if own == constant).then_some(args)
}
