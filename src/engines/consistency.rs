//! Whether a theory has a model: one that is found, or one that its definitions build.

use std::sync::Arc;

use super::models::sizes;
use super::{Consistency, Judge, expansion, within_limit};
use crate::claim::{HasModel, Meaning, Thoroughness, Verdict};
use crate::kernel::Settlement;
use crate::kernel::rules::consistency;
use crate::logic::{Model, Theory};

pub(super) fn settle(meaning: &Arc<dyn Meaning>, judge: &mut dyn Judge) -> Option<Settlement> {
    let claim = meaning.downcast::<HasModel>()?;
    let theory = &claim.theory;
    let search = |judge: &mut dyn Judge| match claim.thoroughness {
        Thoroughness::Full => sizes::find_model(theory, judge),
        brief => judge.find_model(theory, brief, judge.time_limit()),
    };
    Some(match within_limit(judge, search) {
        Consistency::Model(witness) => Settlement::or_open(consistency::by_model(&claim, &witness))
            .with_notes(witness.model().into_iter().flat_map(Model::lines)),
        Consistency::Clash(theorem) => {
            let facts = theorem.summary().all_facts();
            let heading = if facts.is_empty() { "its declarations clash" } else { "these axioms clash:" };
            let culprits = facts.iter().map(|fact| format!("  {}", theory.citation(&theory.axioms[*fact])));
            Settlement::or_open(consistency::by_clash(&claim, theorem)).with_note(heading).with_notes(culprits)
        }
        Consistency::Unknown(reason) if claim.thoroughness == Thoroughness::Full => match construct(&claim, judge) {
            built if built.verdict() == Verdict::Open => Settlement::open(reason, built.findings),
            built => built,
        },
        Consistency::Unknown(reason) => Settlement::open(reason, Vec::new()),
    })
}

/// Tries to build a model from the theory's types and definitions, for when none has been found.
pub(crate) fn build_model(theory: &Arc<Theory>, judge: &mut dyn Judge) -> Settlement {
    construct(&Arc::new(HasModel { theory: theory.clone(), thoroughness: Thoroughness::Full }), judge)
}

fn construct(claim: &Arc<HasModel>, judge: &mut dyn Judge) -> Settlement {
    let built = consistency::by_construction(claim, &judge.budget(), |premise| expansion::by_steps(premise, judge));
    match built.verdict() {
        Verdict::Proved => {
            built.with_note("its types and definitions build a model, in which the other axioms are proved")
        }
        Verdict::Refuted => built.with_note("its types and definitions leave no choice, and break another axiom"),
        Verdict::Open => built,
    }
}
