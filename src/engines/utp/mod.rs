//! Settles laws of UTP: proofs of their cases, and refutations by concrete witnesses.

mod steps;
mod templates;
mod witness;

use std::sync::Arc;
use std::time::Duration;

use itertools::Itertools;

use self::steps::{Progress, Session, Step};
use self::templates::Size;
use super::Judge;
use crate::claim::{Meaning, Reason};
use crate::kernel::rules::utp::{Expanded, by_cases};
use crate::kernel::{Finding, Outcome, Settlement};
use crate::utp::meaning::{Direction, Laws, Usage};

const SMALLEST: Size = Size { rows: 1, members: 1, length: 1, elements: 1, has_gaps: false };

/// Rounds of steps, each with the share of the time limit that it may take. Every case goes
/// through a round before any goes on to the next, so a hard case does not hide a false one.
const PLAN: &[&[(Step, f64)]] = &[
    &[
        (Step::Prove(Usage::Represented), 0.06),
        (Step::Search(SMALLEST), 0.2),
        (Step::Search(Size { rows: 2, members: 2, elements: 2, ..SMALLEST }), 0.2),
    ],
    &[
        (Step::Induction, 0.1),
        (Step::Prove(Usage::Reversed), 0.05),
        (Step::Prove(Usage::Both), 0.05),
        (Step::Prove(Usage::Assumed), 0.05),
        (Step::Search(Size { rows: 2, elements: 2, has_gaps: true, ..SMALLEST }), 0.15),
        (Step::Search(Size { rows: 3, members: 2, length: 2, elements: 2, has_gaps: false }), 0.25),
    ],
    &[
        (Step::Prove(Usage::Represented), 0.25),
        (Step::Countermodel, 0.2),
        (Step::Search(Size { rows: 4, members: 3, length: 3, elements: 3, has_gaps: false }), 0.3),
        (Step::Prove(Usage::Both), 0.2),
        (Step::Prove(Usage::Represented), 1.0),
    ],
];

/// A case that is neither proved nor refuted yet, and the time that it has had.
struct Task<'a> {
    direction: &'a Arc<Direction>,
    case: usize,
    spent: Duration,
}

impl<'a> Task<'a> {
    fn all(direction: &'a Arc<Direction>) -> impl Iterator<Item = Self> {
        (0..direction.cases.len()).map(move |case| Self { direction, case, spent: Duration::ZERO })
    }
}

pub(super) fn settle(meaning: &Arc<dyn Meaning>, judge: &mut dyn Judge) -> Option<Settlement> {
    let claim = meaning.downcast::<Laws>()?;
    let budget = judge.budget().child(judge.time_limit());
    Some(Settlement::or_open(Expanded::of(&claim, &budget).map(|laws| search(&laws, budget.remaining(), judge))))
}

/// The unsettled cases share the allowance. A case that is proved gives its time back, so each can have it all.
fn search(laws: &Expanded, allowance: Duration, judge: &mut dyn Judge) -> Settlement {
    let mut tasks = laws.expansion().directions.iter().flat_map(Task::all).collect_vec();
    let (outer, mut session) = (judge.budget(), Session::new(judge, laws));
    let mut reason = Reason::Incomplete("neither a proof nor a witness was found".to_owned());
    'plan: for (number, round) in (1..).zip(PLAN) {
        let (is_last_round, mut next) = (number == PLAN.len(), 0);
        while let Some(&Task { direction, case, .. }) = tasks.get(next) {
            let left = outer.child(allowance.saturating_sub(tasks.iter().map(|task| task.spent).sum()));
            let budget = left.share(if is_last_round || next + 1 == tasks.len() { 1.0 } else { 0.5 });
            let granted = budget.remaining();
            match session.run(direction, case, round, &budget) {
                Ok(Some(Progress::CaseHolds)) => drop(tasks.remove(next)),
                Ok(Some(Progress::DirectionHolds)) => tasks.retain(|task| !Arc::ptr_eq(task.direction, direction)),
                Ok(Some(Progress::Refuted(settlement))) => return *settlement,
                Err(fault) => return Settlement::open(fault, session.proof().findings(laws)),
                // Once a case has had all its steps the claim cannot be proved, so the others get no more.
                Ok(None) if is_last_round || left.is_spent() => {
                    reason = left.check().err().map(Reason::from).or(session.shortage()).unwrap_or(reason);
                    break 'plan;
                }
                Ok(None) => {
                    tasks[next].spent += granted.saturating_sub(budget.remaining());
                    next += 1;
                }
            }
        }
    }
    if tasks.is_empty() {
        return Settlement::or_open(by_cases(laws, session.proof()));
    }
    let open = tasks.iter().map(|task| Finding {
        obligation: Arc::clone(&task.direction.cases[task.case].obligation),
        outcome: Outcome::Open(reason.clone()),
    });
    let findings = session.proof().findings(laws).into_iter().chain(open).collect();
    Settlement::open(reason, findings)
}
