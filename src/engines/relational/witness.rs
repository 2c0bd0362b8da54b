//! What the search for a run needs to know of data types. It asks for all moves of one length at once, and
//! then for the data of the moves that the solver suggests.

use std::rc::Rc;
use std::time::Duration;

use itertools::Itertools;

use super::narrate;
use crate::claim::Reason;
use crate::collections::HashSet;
use crate::engines::systems::{Confirmation, Inquiry, Search, Target};
use crate::kernel::rules::relational::{Comparison, Simulation};
use crate::kernel::rules::systems::{Assistant, Counterexample, Query, Run, Unfolding};
use crate::kernel::{Exploration, Outcome, Settlement};
use crate::logic::Term;
use crate::relational::{Move, Observation, ObservationKind, Point, Runs, Schedule, Stage, Symptoms};

/// How many calls of each operation are probed for a refusal.
const PROBES: usize = 2;
/// So many runs of one length may fail their check before longer ones are tried.
const MOST_FALSE_ALARMS: usize = 16;
/// A kind of fault is no longer asked for at a length once it has raised so many false alarms there. Most often the
/// solver just cannot rule it out, as when an output is a set that exists only by induction.
const MOST_OF_A_KIND: usize = 3;
/// The share of a search's time in which the data of one run are sought, and of one that may be a false alarm.
const SHARE_OF_A_RUN: f64 = 0.5;
const SHARE_OF_A_SUGGESTION: f64 = 0.2;
/// A question that runs out of less than this part of the user's time limit is asked again when there is more.
const FAIR_QUESTIONS_IN_THE_LIMIT: u32 = 16;

/// What a run is to refute.
#[derive(Clone, Copy)]
pub(super) enum Aim<'a> {
    Refinement(&'a Comparison),
    /// The condition of this name, by a livelock.
    Convergence(&'a Simulation, &'a str),
}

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

    fn runs(self, schedule: Schedule, probes: usize) -> Runs<'a> {
        match self {
            Self::Refinement(sides) => Runs { pair: sides.pair(), start: None, schedule, probes },
            Self::Convergence(simulation, _) => {
                Runs { pair: simulation.sides().pair(), start: Some(simulation.convergent_states()), schedule, probes }
            }
        }
    }

    /// A refutation by a run with just these moves.
    pub(super) fn refute(self, moves: Vec<Move>, probes: usize, inquiry: &mut Inquiry) -> Option<Settlement> {
        let (runs, endings) = self.unfold(moves, probes, inquiry)?;
        endings
            .into_iter()
            .find_map(|run| self.find_data(&runs, run, inquiry.budget.share(SHARE_OF_A_RUN).remaining(), inquiry).ok())
    }

    /// The run with just these moves, once for each of its faults.
    fn unfold(self, moves: Vec<Move>, probes: usize, inquiry: &mut Inquiry) -> Option<Unfolded<'a>> {
        let mut runs = Unfolding::new(self.runs(Schedule::Only(moves), probes));
        let (mut last, mut steps) = (runs.opening(inquiry).ok()?, Vec::new());
        while let Some(step) = last.steps().first() {
            let next = runs.expand(&step.target, &Term::truth(true), None, inquiry).ok()?;
            steps.push((std::mem::replace(&mut last, next), 0));
        }
        let ending = |fault| Run { steps: steps.clone(), last: Rc::clone(&last), fault };
        Some((runs, (0..last.faults().len()).map(ending).collect()))
    }

    fn find_data(
        self,
        runs: &Unfolding<Runs<'a>>,
        run: Run<Runs<'a>>,
        limit: Duration,
        inquiry: &mut Inquiry,
    ) -> Result<Settlement, Miss> {
        let observation = symptoms(&run)[0].0.clone();
        inquiry.budget.check().map_err(|_| Miss::Hurried)?;
        if inquiry.is_impossible(&runs.condition(&run).map_err(|_| Miss::Failed)?) {
            return Err(Miss::Failed);
        }
        let passed = run.path().flat_map(|step| &step.label.calls).flat_map(|call| call.vars());
        let states = run.path().flat_map(|step| step.target.concrete().iter().cloned());
        let name = if let Self::Convergence(_, name) = self { name } else { "Run" };
        let query = Query {
            name: name.into(),
            shown: passed.chain(states).chain(observation.vars()).collect(),
            condition: Term::truth(true),
        };
        let limit = limit.min(inquiry.budget.remaining());
        let witness = match inquiry.judge.refute(&runs.denial(&run, &query).map_err(|_| Miss::Failed)?, limit) {
            Outcome::Refuted(witness) => witness,
            Outcome::Open(Reason::Time) => return Err(Miss::Hurried),
            _ => return Err(Miss::Failed),
        };
        let told = narrate::run(runs.space(), &run, &observation, &witness);
        let found = Counterexample { run, query, witness };
        let mut refutation = match self {
            Self::Convergence(simulation, _) => Settlement::or_open(simulation.by_livelock(runs, found)),
            Self::Refinement(sides) => Settlement::or_open(
                sides
                    .by_run(runs, found)
                    .map(|it| it.with_note("This run refutes the refinement itself: no relation can do.")),
            ),
        };
        refutation.run = Some(told);
        Ok(refutation)
    }
}

type Unfolded<'a> = (Unfolding<Runs<'a>>, Vec<Run<Runs<'a>>>);

/// Why a run got no data.
enum Miss {
    Failed,
    /// It is worth another try with more time.
    Hurried,
}

fn symptoms<'r>(run: &'r Run<Runs>) -> &'r Symptoms {
    &run.last.faults()[run.fault].symptom
}

impl Alarm {
    fn is_plain(&self) -> bool {
        self.kinds.contains(&Observation::Reached.kind())
    }

    fn allowance(&self, inquiry: &Inquiry) -> Duration {
        inquiry.budget.share(if self.is_plain() { SHARE_OF_A_RUN } else { SHARE_OF_A_SUGGESTION }).remaining()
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
            let is_hurried = inquiry.budget.question() < inquiry.judge.time_limit() / FAIR_QUESTIONS_IN_THE_LIMIT;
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
            if let Some(refutation) = self.pursue(Alarm { moves, kinds, hurried: None }, inquiry) {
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
            let tried = tried.map(|alarm| &alarm.moves).filter(|moves| moves.len() == stages.len()).collect_vec();
            let is_worn_out = tried.len() >= MOST_OF_A_KIND && !matches!(observation, Observation::Reached);
            let is_repeated = tried.iter().map(|moves| Term::and(stages.iter().zip(*moves).map(is_taken)));
            flag.clone().implies(Term::or(is_repeated.chain([Term::truth(is_worn_out)])).negated())
        }))
    }

    /// Looks for the data of a suggested run. That the abstract side cannot follow at all is the plainest thing to show.
    fn pursue(&mut self, mut alarm: Alarm, inquiry: &mut Inquiry) -> Option<Settlement> {
        let limit = alarm.allowance(inquiry);
        let (runs, endings) = self.aim.unfold(alarm.moves.clone(), PROBES, inquiry)?;
        alarm.hurried = None;
        for run in endings {
            let observation = &symptoms(&run)[0].0;
            if alarm.kinds.contains(&observation.kind()) || matches!(observation, Observation::Reached) {
                match self.aim.find_data(&runs, run, limit, inquiry) {
                    Ok(refutation) => return Some(refutation),
                    Err(Miss::Hurried) => alarm.hurried = Some(limit),
                    Err(Miss::Failed) => {}
                }
            }
        }
        self.alarms.push(alarm);
        None
    }

    /// Goes back to the latest run that was short of time, if there is now much more.
    fn retry(&mut self, inquiry: &mut Inquiry) -> Option<Settlement> {
        let is_due = |alarm: &Alarm| alarm.hurried.is_some_and(|before| 2 * before < alarm.allowance(inquiry));
        let position = self.alarms.iter().positions(is_due).max_by_key(|at| self.alarms[*at].is_plain())?;
        let alarm = self.alarms.remove(position);
        self.pursue(alarm, inquiry)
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
        answer
    }
}
