//! Claims that are made of other claims.

use std::sync::Arc;

use crate::claim::{Reason, Verdict};
use crate::kernel::{Rejection, Settlement};
use crate::structure::{All, Goals, Not, Provided, Sufficient, Ways};

/// A conjunction holds if each part does, and fails if one does. The answers are to its first parts, in order.
pub(crate) fn all(claim: &Arc<All>, answers: Vec<Settlement>) -> Settlement {
    let (mut findings, mut notes, mut reason) = (Vec::new(), Vec::new(), None);
    let is_whole = answers.len() == claim.parts().len();
    for (part, answer) in claim.parts().iter().zip(answers) {
        let answer = answer.confirmed(&part.obligations, part.meaning.as_ref());
        let verdict = answer.verdict();
        reason = reason.or(answer.reason().cloned());
        findings.extend(answer.findings);
        notes.extend(answer.notes);
        if verdict == Verdict::Refuted {
            return Settlement::refuted(claim, findings).with_run(answer.run).with_notes(notes);
        }
    }
    match reason {
        None if is_whole => Settlement::proved(claim, findings),
        _ => Settlement::open(reason.unwrap_or(Rejection::Invalid("a part of a claim has no answer").into()), findings),
    }
    .with_notes(notes)
}

/// A negation holds if what it denies fails, and fails if that holds.
pub(crate) fn not(claim: &Arc<Not>, answer: Settlement) -> Settlement {
    let answer = answer.confirmed(&claim.denied().obligations, claim.denied().meaning.as_ref());
    match answer.verdict() {
        Verdict::Proved => Settlement::refuted(claim, Vec::new()).with_note("what it denies is proved"),
        Verdict::Refuted => Settlement::proved(claim, Vec::new()).with_note("what it denies is refuted"),
        Verdict::Open => answer,
    }
}

/// A claim holds if what suffices for it does. If that fails, the claim is open.
pub(crate) fn sufficient(claim: &Arc<Sufficient>, answer: Settlement) -> Settlement {
    let answer = answer.confirmed(&claim.premise().obligations, claim.premise().meaning.as_ref());
    match answer.verdict() {
        Verdict::Proved => Settlement::proved(claim, answer.findings).with_notes(answer.notes),
        Verdict::Refuted => Settlement::open(Reason::Incomplete(claim.why().to_owned()), answer.findings),
        Verdict::Open => answer,
    }
}

/// A claim has the verdict of any one way to state it.
pub(crate) fn by_way(claim: &Arc<Ways>, way: usize, answer: Settlement) -> Settlement {
    let answer = answer.confirmed(&claim.ways()[way].obligations, claim.ways()[way].meaning.as_ref());
    match answer.verdict() {
        Verdict::Proved => Settlement::proved(claim, answer.findings).with_notes(answer.notes),
        Verdict::Refuted => Settlement::refuted(claim, answer.findings).with_notes(answer.notes),
        Verdict::Open => answer,
    }
}

/// A claim holds if its goals do. Their counterexample counts once `prove` has proved each proviso.
pub(crate) fn provided(
    claim: &Arc<Provided>,
    answer: Settlement,
    mut prove: impl FnMut(&Goals) -> Settlement,
) -> Settlement {
    let answer = answer.confirmed(&claim.goals().obligations, claim.goals().meaning.as_ref());
    let mut holds =
        |goals: Goals| prove(&goals).confirmed(&goals.obligations, goals.meaning.as_ref()).verdict() == Verdict::Proved;
    match answer.verdict() {
        Verdict::Proved => Settlement::proved(claim, answer.findings).with_notes(answer.notes),
        Verdict::Refuted => match claim.provisos().iter().find(|proviso| !holds((proviso.goals)())) {
            Some(proviso) => Settlement::open(Reason::Incomplete(proviso.doubt.clone()), answer.findings),
            None => Settlement::refuted(claim, answer.findings).with_run(answer.run).with_notes(answer.notes),
        },
        Verdict::Open => answer,
    }
}
