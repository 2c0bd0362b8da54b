//! What the search for a run needs to know of data types. It asks for all moves of one length at once, and
//! then for the data of the moves that the solver suggests.

use std::time::Duration;

use itertools::Itertools;

use super::witness::{Aim, Miss, PROBES, SHARE_OF_A_RUN, symptoms};
use crate::claim::Reason;
use crate::collections::HashSet;
use crate::engines::systems::{Confirmation, Inquiry, Search, Target};
use crate::kernel::rules::systems::{Assistant, Run, Unfolding};
use crate::kernel::{Exploration, Settlement};
use crate::logic::Term;
use crate::relational::{Move, Observation, ObservationKind, Point, Runs, Schedule, Stage, Symptoms};

/// So many runs of one length may fail their check before longer ones are tried.
const MOST_FALSE_ALARMS: usize = 16;
/// A kind of fault gets one suggestion at each length once it has raised so many false alarms. Most often the
/// solver just cannot rule it out, as when an output is a set that exists only by induction.
const MOST_OF_A_KIND: usize = 3;
/// A suggested run first gets this part of the user's time limit. A question that had less is asked again.
const FAIR_QUESTIONS_IN_THE_LIMIT: u32 = 10;
/// Once one has used that up, a suggested refusal or divergence first gets only this part of that.
const DISTRUST: u32 = 5;

/// The search for an aim, with what it has tried in vain.
pub(super) struct Hunt<'a> {
    aim: Aim<'a>,
    alarms: Vec<Alarm>,
}

/// A run that the solver has suggested.
struct Alarm {
    moves: Vec<Move>,
    kinds: HashSet<ObservationKind>,
    /// The time that it had, if that was too little.
    hurried: Option<Duration>,
}

impl<'a> Aim<'a> {
    pub(super) fn search(self) -> Search<Hunt<'a>> {
        Search::new(Hunt { aim: self, alarms: Vec::new() }, self.runs(Schedule::Any, PROBES))
    }
}

fn fair_time(inquiry: &Inquiry) -> Duration {
    inquiry.judge.time_limit() / FAIR_QUESTIONS_IN_THE_LIMIT
}

impl Alarm {
    fn is_plain(&self) -> bool {
        self.kinds.contains(&Observation::Reached.kind())
    }
}

impl Hunt<'_> {
    /// Has the solver suggest runs that meet the condition, with one of the faults that are asked for.
    fn ask(
        &mut self,
        run: &Run<Runs>,
        asked: &[&(Observation, Term)],
        faulty: &Term,
        inquiry: &mut Inquiry,
    ) -> Confirmation<Settlement> {
        let options = run.path().flat_map(|step| &step.label.options).collect_vec();
        let flags = options.iter().map(|(_, is_taken)| is_taken).chain(asked.iter().map(|(_, flag)| flag));
        let wanted = flags.cloned().collect_vec();
        for _ in 0..MOST_FALSE_ALARMS {
            let is_hurried = inquiry.budget.question() < fair_time(inquiry);
            let truths = match inquiry.explore(&Term::and([faulty.clone(), self.untried(run, asked)]), &wanted) {
                Exploration::Impossible(_) => return Confirmation::Impossible,
                Exploration::Candidate(truths) => truths,
                Exploration::Unknown(Reason::Time) if is_hurried => return Confirmation::Interrupted,
                Exploration::Unknown(_) => break,
            };
            let mut truths = truths.iter().map(|truth| truth.as_truth() == Some(true));
            let moves = options.iter().filter(|_| truths.next() == Some(true)).map(|(step, _)| *step).collect_vec();
            let shown = asked.iter().filter(|_| truths.next() == Some(true));
            let kinds = shown.map(|(observation, _)| observation.kind()).collect();
            let alarm = Alarm { moves, kinds, hurried: None };
            let limit = fair_time(inquiry)
                / if alarm.is_plain() || self.alarms.iter().all(|earlier| earlier.hurried.is_none()) {
                    1
                } else {
                    DISTRUST
                };
            if let Some(refutation) = self.pursue(alarm, limit, inquiry) {
                return Confirmation::Found(refutation);
            }
        }
        if inquiry.budget.is_spent() { Confirmation::Interrupted } else { Confirmation::Undecided }
    }

    /// That the run is none of those that were tried in vain.
    fn untried(&self, run: &Run<Runs>, asked: &[&(Observation, Term)]) -> Term {
        let stages = run.path().skip(1).map(|step| &step.label.options).collect_vec();
        let is_taken = |(options, taken): (&&Vec<(Move, Term)>, &Move)| {
            Term::or(options.iter().filter(|(option, _)| option == taken).map(|(_, is_taken)| is_taken.clone()))
        };
        Term::and(asked.iter().map(|(observation, flag)| {
            let tried = self.alarms.iter().filter(|alarm| alarm.kinds.contains(&observation.kind()));
            let is_notorious = tried.clone().count() >= MOST_OF_A_KIND;
            let tried = tried.map(|alarm| &alarm.moves).filter(|moves| moves.len() == stages.len()).collect_vec();
            let is_worn_out = is_notorious && !tried.is_empty() && !matches!(observation, Observation::Reached);
            let is_repeated = tried.iter().map(|moves| Term::and(stages.iter().zip(*moves).map(is_taken)));
            flag.clone().implies(Term::or(is_repeated.chain([Term::truth(is_worn_out)])).negated())
        }))
    }

    /// Looks for the data of a suggested run. That the abstract side cannot follow at all is the plainest thing to show.
    fn pursue(&mut self, mut alarm: Alarm, limit: Duration, inquiry: &mut Inquiry) -> Option<Settlement> {
        let (runs, endings) = self.aim.unfold(alarm.moves.clone(), PROBES, inquiry)?;
        alarm.hurried = None;
        for run in endings {
            let observation = &symptoms(&run)[0].0;
            if alarm.kinds.contains(&observation.kind()) || matches!(observation, Observation::Reached) {
                let limit = limit.min(inquiry.budget.remaining());
                match self.aim.find_data(&runs, run, limit, inquiry) {
                    Ok(refutation) => return Some(refutation),
                    Err(Miss::Hurried) => alarm.hurried = alarm.hurried.or(Some(limit)),
                    Err(Miss::Failed) => {}
                }
            }
        }
        self.alarms.push(alarm);
        None
    }

    /// Goes back to a run that was short of time, if there is now much more. Unless the abstract side seems unable to
    /// follow it, it is likely a false alarm, and waits for a search that has plenty.
    fn retry(&mut self, inquiry: &mut Inquiry) -> Option<Settlement> {
        let limit = inquiry.budget.share(SHARE_OF_A_RUN).remaining();
        let is_due = |alarm: &Alarm| {
            alarm.hurried.is_some_and(|before| 2 * before < limit)
                && (alarm.is_plain() || limit > 2 * fair_time(inquiry))
        };
        let position = self.alarms.iter().positions(is_due).max_by_key(|at| self.alarms[*at].is_plain())?;
        let alarm = self.alarms.remove(position);
        self.pursue(alarm, limit, inquiry)
    }
}

impl<'a> Target for Hunt<'a> {
    type Space = Runs<'a>;
    type Key = usize;
    type Found = Settlement;

    fn key(&mut self, point: &Point<'a>, _: &Term) -> Option<usize> {
        Some(point.depth())
    }

    fn remembered(&self, _: &Point<'a>, _: &Term, _: &Term) -> Term {
        Term::truth(true)
    }

    fn is_seen(_: &Stage) -> bool {
        true
    }

    fn adds_a_step(_: &Symptoms) -> bool {
        false
    }

    fn confirm(
        &mut self,
        runs: &Unfolding<Runs<'a>>,
        run: &Run<Runs<'a>>,
        inquiry: &mut Inquiry,
    ) -> Confirmation<Settlement> {
        let faulty = match runs.condition(run) {
            Ok(condition) => condition,
            Err(rejection) => return Confirmation::Found(Settlement::or_open(Err(rejection))),
        };
        if let Some(refutation) = self.retry(inquiry) {
            return Confirmation::Found(refutation);
        }
        // The question whether the abstract side can follow has the fewest quantifiers, and the fewest false alarms.
        let (plain, others): (Vec<_>, Vec<_>) =
            symptoms(run).iter().partition(|(observation, _)| matches!(observation, Observation::Reached));
        let mut answer = Confirmation::Impossible;
        for (asked, lowered) in [(&plain, &others), (&others, &plain)] {
            let lowered = lowered.iter().filter_map(|(_, flag)| Some((flag.as_var()?.clone(), Term::truth(false))));
            match self.ask(run, asked, &faulty.substitute(&lowered.collect()), inquiry) {
                Confirmation::Impossible => {}
                Confirmation::Undecided => answer = Confirmation::Undecided,
                other => return other,
            }
        }
        self.retry(inquiry).map_or(answer, Confirmation::Found)
    }
}
