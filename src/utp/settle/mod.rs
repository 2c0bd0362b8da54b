//! Settles laws: proofs through the encoding, and refutations by concrete witnesses.

mod cases;
mod concrete;
mod premises;
mod session;
mod templates;
mod universe;
mod witness;

use std::sync::Arc;
use std::time::{Duration, Instant};

use itertools::Itertools;

use self::cases::Direction;
use self::premises::Usage;
use self::session::{Answer, Session, Step, Stopped, Task};
use self::templates::Size;
use self::universe::with_events;
use super::elaborate::{Elaborated, Failure, Goal};
use super::laws::Law;
use super::simplify::Simplifier;
use super::statement::statement;
use crate::claim::statement::Statement;
use crate::claim::{Finding, Judge, Meaning, Outcome, Reason, Settlement, Verdict};
use crate::logic::{Symbol, Theory};
use crate::structure::Goals;

/// How long the simplifier may work on a claim before any prover is asked.
const PREPARATION: Duration = Duration::from_secs(20);

/// How many time limits the cases of a claim may use up between them without being settled.
const PATIENCE: u32 = 2;

const fn search(rows: usize, members: usize, length: usize, elements: usize) -> Size {
    Size { rows, members, length, elements, has_gaps: false }
}

/// Rounds of steps, each with the share of the time limit that it may take. Every case goes
/// through a round before any goes on to the next, so a hard case does not hide a false one.
const PLAN: &[&[(Step, f64)]] = &[
    &[
        (Step::Prove(Usage::Represented), 0.06),
        (Step::Search(search(1, 1, 1, 1)), 0.2),
        (Step::Search(search(2, 2, 1, 2)), 0.2),
    ],
    &[
        (Step::Induction, 0.1),
        (Step::Prove(Usage::Reversed), 0.05),
        (Step::Prove(Usage::Both), 0.05),
        (Step::Prove(Usage::Assumed), 0.05),
        (Step::Search(Size { has_gaps: true, ..search(2, 1, 1, 2) }), 0.15),
        (Step::Search(search(3, 2, 2, 2)), 0.25),
    ],
    &[
        (Step::Prove(Usage::Represented), 0.25),
        (Step::Countermodel, 0.2),
        (Step::Search(search(4, 3, 3, 3)), 0.3),
        (Step::Prove(Usage::Both), 0.2),
        (Step::Prove(Usage::Represented), 1.0),
    ],
];

/// The obligations and the method of the claim that all these laws hold.
pub(super) fn goals(laws: &[Law], data: &Theory) -> Goals {
    match Laws::prepare(laws, data) {
        Ok(laws) => {
            let obligations = laws.directions.iter().flat_map(|direction| direction.obligations(&laws.data)).collect();
            Goals { obligations, ..Goals::default() }.with_meaning(laws)
        }
        Err(Failure::Exhausted(exhausted)) => Goals::open(Reason::from(exhausted).to_string()),
        Err(Failure::Invalid(error)) => Goals::open(error.message),
    }
}

struct Laws {
    data: Arc<Theory>,
    events: Vec<Symbol>,
    goals: Vec<Goal>,
    directions: Vec<Direction>,
}

impl Laws {
    fn prepare(laws: &[Law], data: &Theory) -> Elaborated<Self> {
        let events = laws[0].scope.events();
        let simplifier = Simplifier::until(Instant::now() + PREPARATION);
        let goals: Vec<Goal> = laws.iter().map(|law| law.goal(&data.signature, simplifier)).try_collect()?;
        let data = Arc::new(with_events(data, &events, &goals));
        let directions = goals.iter().map(|goal| Direction::all(goal, &data, simplifier));
        Ok(Self { directions: directions.flatten_ok().try_collect()?, data, events, goals })
    }
}

impl Meaning for Laws {
    fn settle(&self, judge: &mut dyn Judge) -> Settlement {
        let mut findings =
            self.directions.iter().filter_map(|direction| direction.by_simplification(&self.data)).collect_vec();
        let mut tasks = self.directions.iter().flat_map(Task::all).collect_vec();
        let patience = judge.time_limit().saturating_mul(PATIENCE);
        let (mut session, mut is_late) = (Session::new(judge, &self.data, &self.events), false);
        for (number, round) in PLAN.iter().enumerate() {
            let mut waiting: Vec<Task> = Vec::new();
            for mut task in tasks {
                // Once a case has had all its time the claim cannot be proved, so the others get no more.
                let is_given_up = is_late || (number + 1 == PLAN.len() && !waiting.is_empty());
                match if is_given_up { Ok(None) } else { session.run(&mut task, round) } {
                    Ok(Some(Answer::Proved(proved))) => findings.extend(proved),
                    Ok(Some(Answer::Refuted { findings, notes })) => {
                        return Settlement { notes, ..Settlement::new(Verdict::Refuted, findings) };
                    }
                    Err(Stopped::Fault(fault)) => return Settlement::open(fault, findings),
                    unsettled => {
                        waiting.push(task);
                        is_late |=
                            unsettled.is_err() || waiting.iter().map(|task| task.spent).sum::<Duration>() > patience;
                    }
                }
            }
            tasks = waiting;
        }
        let mut findings = findings.into_iter().unique_by(|finding| finding.obligation.name.clone()).collect_vec();
        if tasks.is_empty() {
            return Settlement::new(Verdict::Proved, findings);
        }
        let reason = if is_late {
            Reason::Time
        } else {
            Reason::Incomplete("neither a proof nor a witness was found".to_owned())
        };
        findings.extend(tasks.iter().map(|task| Finding {
            obligation: Arc::clone(&task.case.obligation),
            outcome: Outcome::Open(reason.clone()),
        }));
        Settlement::open(reason, findings)
    }

    fn statement(&self) -> Option<Statement> {
        Some(statement(&self.goals, &self.data))
    }
}
