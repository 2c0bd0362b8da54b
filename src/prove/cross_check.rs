//! A second solver's opinion of a settled obligation.

use crate::budget::Budget;
use crate::claim::Reason;
use crate::collections::HashSet;
use crate::kernel::Outcome;
use crate::logic::{LemmaId, Obligation};
use crate::smt::export::{Problem, ask, assuming, has_clash};
use crate::smt::{Answer, Pool, Solution};

/// What a second solver makes of a settled obligation.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Opinion {
    Agrees,
    Undecided,
    /// The axioms have no model, so that the goal holds and any values break it too.
    Clash,
}

impl Opinion {
    pub(super) fn text(self) -> &'static str {
        match self {
            Self::Agrees => "agrees",
            Self::Undecided => "undecided",
            Self::Clash => "finds that the axioms clash",
        }
    }
}

/// What the solver says to a settled obligation, or the fault if it disagrees or breaks.
pub(super) fn cross_check(
    pool: &Pool,
    obligation: &Obligation,
    outcome: &Outcome,
    budget: &Budget,
    lemmas: &HashSet<LemmaId>,
) -> Result<Opinion, String> {
    let name = &pool.solver().name;
    let holds = match ask(pool, &assuming(obligation, lemmas).0, budget) {
        Ok((Solution::Clash, _)) if outcome.is_proved() || outcome.assumes_a_model() => return Ok(Opinion::Clash),
        Ok((Solution::Answer(Answer::Unsat), _))
            if outcome.assumes_a_model() && has_clash(pool, obligation, budget) =>
        {
            return Ok(Opinion::Clash);
        }
        Ok((Solution::Clash | Solution::Answer(Answer::Unsat), _)) => true,
        Ok((Solution::Answer(Answer::Sat), Problem { is_exact: true, .. })) => false,
        Err(Reason::Fault(why)) => return Err(why),
        _ => return Ok(Opinion::Undecided),
    };
    match (outcome.is_proved(), holds) {
        (true, false) => Err(format!("the solvers disagree: it was proved, but {name} finds a countermodel")),
        (false, true) => Err(format!("the solvers disagree: it was refuted, but {name} proves it")),
        _ => Ok(Opinion::Agrees),
    }
}
