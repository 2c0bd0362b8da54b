//! Settles an open claim again, once some more of its obligations are proved.
//!
//! Only a claim's engine knows whether those suffice, so it runs once more. The panel answers from the findings at
//! hand, and the prover gets the other questions, which include those that had to wait for an open obligation.

use super::Settings;
use super::at_hand::AtHand;
use super::panel::{Panel, Pools};
use crate::claim::Claim;
use crate::engines;
use crate::kernel::{Finding, Lemmas, Settlement};

/// Settles each claim again, with the findings that it comes with.
pub(crate) fn resume(claims: Vec<(&Claim, Vec<Finding>)>, settings: &Settings, lemmas: &Lemmas) -> Vec<Settlement> {
    let pools = Pools::new(settings);
    let mut panel = Panel::new(settings, &pools);
    let settle = |(claim, findings): (&Claim, _)| {
        panel.begin(lemmas.clone(), settings.budget.job(), settings.timeout, !settings.repeats);
        panel.at_hand = AtHand(findings);
        engines::settle(&claim.obligations, claim.meaning.as_ref(), &mut panel)
    };
    claims.into_iter().map(settle).collect()
}
