//! Answers that need not be looked for again.

use crate::claim::Reason;
use crate::kernel::{Finding, Outcome};
use crate::logic::Obligation;

#[derive(Default)]
pub(super) struct AtHand(pub Vec<Finding>);

impl AtHand {
    /// A theorem that proves the obligation, or a failure that is not worth the time of repeating.
    pub(super) fn answer(&self, obligation: &Obligation) -> Option<Outcome> {
        // The namesakes come first only because they are the likeliest to fit.
        let namesakes = || self.0.iter().filter(|finding| finding.obligation.name == obligation.name);
        let proof = namesakes().chain(&self.0).find(|finding| finding.proves(obligation));
        let was_late = |finding: &&Finding| finding.outcome.reason() == Some(&Reason::Time) && finding.asks(obligation);
        proof.or_else(|| namesakes().find(was_late)).map(|finding| finding.outcome.clone())
    }
}
