//! Why a check stays open.

use crate::budget::Limit;
use crate::claim::Reason;
use crate::kernel::Settlement;
use crate::transition::Cutoff;

/// What has stood in the way of a verdict.
#[derive(Default)]
pub(super) struct Obstacles {
    /// What stopped the graph that uses no tactic.
    pub cutoff: Option<Cutoff>,
    /// What stopped a stage that is not tried again.
    pub limit: Option<Limit>,
    /// What stopped the explicit search.
    pub listing_limit: Option<Limit>,
    pub has_failed_hint: bool,
    pub lacks_ranking: bool,
}

impl Obstacles {
    /// `has_suspect` says that a run to a fault was neither confirmed nor ruled out.
    pub(super) fn explained(self, has_suspect: bool) -> Settlement {
        let open = |reason: Reason| Settlement::open(reason, Vec::new());
        let why = match self {
            Self { has_failed_hint: true, .. } => {
                let why = "the relation of `via` is not shown to be kept, and to match every step";
                return open(Reason::FailedHint(why.to_owned()));
            }
            Self { cutoff: Some(cutoff @ Cutoff::ControlStates(_)), listing_limit: Some(limit), .. } => {
                return open(limit.into()).with_note(Reason::from(cutoff).to_string());
            }
            Self { cutoff: Some(cutoff), .. } => return open(cutoff.into()),
            _ if has_suspect => "a trace may break it, but no model of the data was found that allows the trace",
            Self { lacks_ranking: true, .. } => {
                "no measure was found that silent steps decrease, and no divergence either"
            }
            _ => "no relation between the parameters was found, and no counterexample; give one with `via`",
        };
        match self.limit {
            Some(limit) => open(limit.into()).with_note(why),
            None => open(Reason::Incomplete(why.to_owned())),
        }
    }
}
