//! Whether a theory has a model: one that is found, or one that its definitions build.

use std::sync::Arc;

use super::{Consistency, Judge, within_limit};
use crate::claim::{HasModel, Meaning, Thoroughness, Verdict};
use crate::kernel::Settlement;
use crate::kernel::rules::consistency;
use crate::logic::Model;
use crate::structure::build_model;

pub(super) fn settle(meaning: &Arc<dyn Meaning>, judge: &mut dyn Judge) -> Option<Settlement> {
    let claim = meaning.downcast::<HasModel>()?;
    let theory = &claim.theory;
    Some(match within_limit(judge, |judge| judge.find_model(theory, claim.thoroughness, judge.time_limit())) {
        Consistency::Model(witness) => Settlement::or_open(consistency::by_model(&claim, &witness))
            .with_notes(witness.model().into_iter().flat_map(Model::lines)),
        Consistency::Clash(theorem) => {
            let facts = theorem.summary().all_facts();
            let heading = if facts.is_empty() { "its declarations clash" } else { "these axioms clash:" };
            let culprits = facts.iter().map(|fact| format!("  {}", theory.citation(&theory.axioms[*fact])));
            Settlement::or_open(consistency::by_clash(&claim, theorem)).with_note(heading).with_notes(culprits)
        }
        Consistency::Unknown(reason) if claim.thoroughness == Thoroughness::Full => match build_model(theory, judge) {
            built if built.verdict() == Verdict::Open => Settlement::open(reason, built.findings),
            built => built,
        },
        Consistency::Unknown(reason) => Settlement::open(reason, Vec::new()),
    })
}
