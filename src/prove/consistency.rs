//! Looks into the specifications whose verdicts would mean nothing if their axioms clashed.
//!
//! Anything is proved from axioms that clash, and any values break any goal in all of their models.

use std::sync::Arc;

use itertools::Itertools;

use super::{Decision, Settings, settle};
use crate::claim::{Claim, ClaimKind, HasModel, Thoroughness, Verdict};
use crate::collections::HashSet;
use crate::kernel::Outcome;
use crate::logic::{Sentence, Theory};

/// What the search found out about the theory behind some claims.
pub(crate) struct Audit {
    /// The claim that it has a model, placed at the first of those claims.
    pub(crate) claim: Claim,
    pub(crate) decision: Decision,
    /// Their positions.
    pub(crate) dependants: Vec<usize>,
}

impl Decision {
    /// How hard to look for a clash in the theory that this answer is about, if at all.
    fn doubt(&self) -> Option<Thoroughness> {
        let outcomes = || self.settlement.findings.iter().map(|finding| &finding.outcome);
        let is_vacuous = |outcome: &Outcome| matches!(outcome, Outcome::Proved(proof) if proof.summary().vacuous);
        if outcomes().any(is_vacuous) || self.logs.values().any(|log| log.has_clash) {
            Some(Thoroughness::Full)
        } else if self.assumes_a_model() {
            Some(Thoroughness::Brief)
        } else {
            (self.settlement.verdict() == Verdict::Proved).then_some(Thoroughness::BriefClash)
        }
    }

    /// Whether it is a refutation that shows values and no model.
    pub(crate) fn assumes_a_model(&self) -> bool {
        let refuted = self.settlement.findings.iter().filter(|finding| finding.outcome.verdict() == Verdict::Refuted);
        self.settlement.verdict() == Verdict::Refuted
            && refuted.map(|finding| finding.outcome.assumes_a_model()).all_equal_value() == Ok(true)
    }
}

/// Looks for a clash in each theory that one of these answers depends on.
/// `specification` gives the theory of the whole specification that a claim is about, if it has a name.
pub(crate) fn audit(
    answers: &[(usize, &Claim, &Decision)],
    specification: impl Fn(usize) -> Option<Arc<Theory>>,
    settings: &Settings,
) -> Vec<Audit> {
    let mut subjects: Vec<(HasModel, Claim, Vec<usize>)> = Vec::new();
    for (position, claim, decision) in answers {
        let Some(thoroughness) = decision.doubt() else { continue };
        for (owner, theory) in theories(claim, specification(*position)) {
            match subjects.iter_mut().rfind(|(subject, ..)| includes(&subject.theory, &theory)) {
                Some((subject, _, dependants)) => {
                    subject.thoroughness = subject.thoroughness.max(thoroughness);
                    dependants.push(*position);
                }
                None => {
                    let name = format!("{owner}/consistent");
                    let consistency = Claim::new(name, &claim.spec, ClaimKind::Consistency, claim.span, Vec::new());
                    subjects.push((HasModel { theory, thoroughness }, consistency, vec![*position]));
                }
            }
        }
    }
    let with_meaning = |(subject, claim, dependants)| (Claim { meaning: Some(Arc::new(subject)), ..claim }, dependants);
    let (claims, dependants): (Vec<Claim>, Vec<Vec<usize>>) = subjects.into_iter().map(with_meaning).unzip();
    let mut decisions = vec![None; claims.len()];
    settle(&claims.iter().collect_vec(), &vec![true; claims.len()], settings, &mut |position, decision| {
        decisions[position] = Some(decision);
    });
    let audit = |(claim, decision, dependants): (_, Option<Decision>, _)| {
        Some(Audit { claim, decision: decision?, dependants })
    };
    itertools::izip!(claims, decisions, dependants).filter_map(audit).collect()
}

/// The theories that a claim assumes, each with the name of what is to blame if it has no model.
fn theories(claim: &Claim, specification: Option<Arc<Theory>>) -> Vec<(&str, Arc<Theory>)> {
    // These may assume more than the specification that they are filed under, such as an instance of it.
    let reaches_further = matches!(claim.kind, ClaimKind::View | ClaimKind::Refinement | ClaimKind::Assert);
    let others = claim.subjects.iter().filter(|_| reaches_further || specification.is_none());
    let others = others.map(|theory| (claim.name.as_str(), theory.clone())).collect_vec();
    specification.map(|theory| (claim.spec.as_str(), theory)).into_iter().chain(others).collect()
}

/// Whether the first is the second, or a later stage of the same specification.
fn includes(whole: &Arc<Theory>, part: &Arc<Theory>) -> bool {
    Arc::ptr_eq(whole, part) || {
        whole.name == part.name && part.signature.symbols().all(|(symbol, _)| whole.signature.has_symbol(symbol)) && {
            let assumed: HashSet<&Sentence> = whole.assumptions().map(|axiom| &axiom.sentence).collect();
            part.assumptions().all(|axiom| assumed.contains(&axiom.sentence))
        }
    }
}
