//! Single questions to Z3, within the budget of one search.
//!
//! Each question is limited by Z3's own count of work, so that its answer does not depend on the
//! machine or its load. Time only cuts a question short that ignores that count, or the search as a whole.

use std::cell::Cell;
use std::sync::Arc;
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

use super::circuit::{self, Circuit, Signals, Wire};
use super::print::{self, Script};
use super::read::{self, Candidate};
use super::{Answer, Failure, Pool, Session, Sexp, Stopwatch};
use crate::budget::Budget;
use crate::claim::Reason;
use crate::collections::HashMap;
use crate::logic::{Term, Var};
use crate::passes::inlining::inlined;
use crate::passes::partiality::{Total, Vocabulary};
use crate::passes::remainders::linearised;
use crate::passes::{Fact, Origin, Problem, ProofsOnly};

/// How long past its own time limit Z3 may go on before it is killed.
const GRACE: Duration = Duration::from_millis(300);

const MAX_KNOWN: usize = 200_000;
const MAX_PROVED: usize = 20_000;

/// How Z3 treats quantifiers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Style {
    /// Equations are used from left to right, and it stops when no trigger fires.
    Rewriting,
    /// The same, following long chains of instances, as it takes to compute a value.
    Computing,
    /// [`Self::Rewriting`] with only the linear laws of remainders. A model of that means nothing.
    Wrapping,
    /// Z3's own triggers, and instances from candidate models.
    Searching,
    /// Z3's defaults, with its preprocessing, in a process that has been reset. This is the exported problem.
    Standalone,
    /// Instances from candidate models alone.
    ModelBased,
    /// [`Self::Searching`] with definitions inlined.
    Inlining,
    /// The same for a hard goal, in a process that has been reset. Names hinder Z3's preprocessing, so there are none, and all
    /// facts count as used. An odd seed turns triggers off, and a multiple of four takes more instances from each model.
    Restarting { seed: u32 },
}

/// A style, and an amount of Z3's work; it does about a million in a second.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Effort(pub Style, pub u64);

#[derive(Clone)]
pub(crate) enum Reply<Used = Origin> {
    /// The origins of the facts that were used, and whether the goal was.
    Proved {
        used: Vec<Used>,
        needs_goal: bool,
    },
    /// Z3 has a model of the facts in which the goal is false.
    Satisfiable,
    /// Z3 had nothing more to try.
    GaveUp,
    OutOfWork,
}

pub(crate) enum Satisfaction {
    Signals(Signals),
    Impossible,
    Unknown,
}

pub(crate) struct Asker<'p> {
    pool: &'p Pool,
    /// Kept for the next question, which then costs a `push` and not a reset.
    session: Option<Session<'p>>,
    /// The datatypes of the last question in that session that took instances from models.
    modelled_datatypes: String,
    /// That of the current step.
    budget: Budget,
    whole_search: Budget,
    ran_out_of_memory: bool,
    /// How often the clock has cut some work short.
    cuts: Cell<usize>,
    /// Whether it did so in a step that was not given its time.
    was_starved: bool,
    /// Replies by the text of their question, which is the same wherever theories share the relevant facts.
    known: HashMap<blake3::Hash, Reply<usize>>,
    /// What Z3 has proved, by the canonical form of the goal. The kernel's check of a step that a search
    /// has just made finds its answer here.
    proved: HashMap<Term, Vec<Core>>,
}

/// Facts from which Z3 has proved a goal.
struct Core {
    vocabulary: Arc<Vocabulary>,
    facts: Vec<Fact>,
}

impl<'p> Asker<'p> {
    #[cfg(test)]
    pub(crate) fn new(pool: &'p Pool) -> Self {
        Self::with_budget(pool, Budget::unlimited())
    }

    pub(crate) fn with_budget(pool: &'p Pool, budget: Budget) -> Self {
        Self {
            pool,
            session: None,
            modelled_datatypes: String::new(),
            whole_search: budget.clone(),
            budget,
            ran_out_of_memory: false,
            cuts: Cell::new(0),
            was_starved: false,
            known: HashMap::default(),
            proved: HashMap::default(),
        }
    }

    pub(crate) fn begin(&mut self, budget: Budget) {
        self.whole_search = budget.clone();
        self.budget = budget;
        self.ran_out_of_memory = false;
        if self.proved.len() > MAX_PROVED {
            self.proved.clear();
        }
    }

    pub(crate) fn pool(&self) -> &'p Pool {
        self.pool
    }

    pub(crate) fn budget(&self) -> &Budget {
        &self.budget
    }

    pub(crate) fn ran_out_of_memory(&self) -> bool {
        self.ran_out_of_memory
    }

    /// Fails once the search has to end.
    pub(crate) fn check_clock(&self) -> Result<(), Reason> {
        self.budget.check().inspect_err(|_| self.cuts.set(self.cuts() + 1)).map_err(Reason::from)
    }

    pub(crate) fn cuts(&self) -> usize {
        self.cuts.get()
    }

    /// Notes whether a step that began with this many cuts lost some of its work to a pause or a busy machine.
    pub(crate) fn note_starvation(&mut self, cuts: usize, watch: &Stopwatch) {
        self.was_starved |= self.cuts() > cuts && watch.was_starved();
    }

    /// Whether that has happened since the last call.
    pub(crate) fn take_starvation(&mut self) -> bool {
        std::mem::take(&mut self.was_starved)
    }

    /// Runs a step of the search that may take only this share of the time that is left.
    pub(crate) fn within<T>(
        &mut self,
        share: f64,
        step: impl FnOnce(&mut Self) -> Result<Option<T>, Reason>,
    ) -> Result<Option<T>, Reason> {
        let outer = self.shorten(share);
        let result = step(self);
        self.restore(outer, result)
    }

    /// Narrows the budget to this share of the time that is left, and returns the old one.
    pub(crate) fn shorten(&mut self, share: f64) -> Budget {
        let narrower = self.budget.share(share);
        std::mem::replace(&mut self.budget, narrower)
    }

    /// Undoes [`Asker::shorten`]. A step that ran out of its share has found nothing.
    pub(crate) fn restore<T>(&mut self, outer: Budget, result: Result<Option<T>, Reason>) -> Result<Option<T>, Reason> {
        self.budget = outer;
        match result {
            Err(Reason::Time) => self.check_clock().map(|()| None),
            other => other,
        }
    }

    pub(crate) fn prove(&mut self, problem: &Problem<ProofsOnly>, effort: Effort) -> Result<Reply, Reason> {
        let reply = self.reply(problem, effort)?;
        if let Reply::Proved { used, .. } = &reply {
            let facts = used.iter().map(|position| problem.facts[*position].clone()).collect();
            let core = Core { vocabulary: problem.vocabulary.clone(), facts };
            self.proved.entry(problem.goal.canonical_law()).or_default().push(core);
        }
        Ok(reply.for_problem(problem))
    }

    /// The sets of facts from which Z3 has already proved this goal, up to the names of its variables.
    pub(crate) fn cores<'a>(
        &'a self,
        vocabulary: &'a Arc<Vocabulary>,
        goal: &Term,
    ) -> impl Iterator<Item = &'a [Fact]> + use<'a> {
        let cores = self.proved.get(&goal.canonical_law()).into_iter().flatten().rev();
        cores.filter(|core| Arc::ptr_eq(&core.vocabulary, vocabulary)).map(|core| &core.facts[..])
    }

    fn reply(&mut self, problem: &Problem<ProofsOnly>, effort: Effort) -> Result<Reply<usize>, Reason> {
        let total = problem.total(effort.is_directed());
        let total = if effort.0 == Style::Wrapping { linearised(total) } else { total };
        let is_restart = matches!(effort.0, Style::Restarting { .. });
        let (total, spent) =
            if is_restart || effort.0 == Style::Inlining { inlined(total) } else { (total, Vec::new()) };
        let script = if is_restart { print::unnamed(&total) } else { print::script(&total, &[]) };
        let setting = format!("{effort:?} {spent:?}");
        let key = blake3::Hasher::new().update(script.text.as_bytes()).update(setting.as_bytes()).finalize();
        if let Some(known) = self.known.get(&key) {
            return Ok(known.clone());
        }
        let started = Instant::now();
        let answer = self.converse(&script.text, effort, |session, answer| match answer {
            Answer::Unsat if is_restart => {
                Ok(Reply::Proved { used: (0..problem.facts.len()).collect(), needs_goal: true })
            }
            Answer::Unsat => core(&session.ask("(get-unsat-core)")?, problem.facts.len(), &spent),
            Answer::Sat => Ok(Reply::Satisfiable),
            Answer::Unknown => Ok(if gave_up(session)? { Reply::GaveUp } else { Reply::OutOfWork }),
        })?;
        if !matches!(answer, Some(Reply::Proved { .. })) {
            // An answer that the clock cut short says nothing about the question.
            self.check_clock()?;
        }
        let reply = answer.clone();
        if self.known.len() < MAX_KNOWN && started.elapsed() < effort.backstop() {
            self.known.extend(answer.map(|answer| (key, answer)));
        }
        Ok(reply.unwrap_or(Reply::OutOfWork))
    }

    /// Z3's answer, and its model or its last guess at one. The answer is only as good as the problem's type.
    pub(crate) fn model<K>(
        &mut self,
        problem: &Problem<K>,
        observed: &[Var],
        effort: Effort,
    ) -> Result<(Answer, Option<Candidate>), Reason> {
        let total = problem.total(effort.is_directed());
        let Script { text, names } = print::script(&total, observed);
        let reply = self.converse(&text, effort, |session, answer| {
            let has_model = answer == Answer::Sat || (answer == Answer::Unknown && gave_up(session)?);
            let model = if has_model { Some(session.ask("(get-model)")?) } else { None };
            Ok((answer, model.map(|model| read::candidate(&model, &names, &total.datatypes))))
        });
        match reply {
            // Z3 does not promise a model after `unknown`, and nothing rests on this one.
            Err(Reason::Fault(text)) if text.contains("model is not available") => Ok((Answer::Unknown, None)),
            reply => Ok(reply?.unwrap_or((Answer::Unknown, None))),
        }
    }

    /// The values of the observed wires at some inputs that make the wanted one true.
    pub(crate) fn satisfy(
        &mut self,
        circuit: &Circuit,
        wanted: Wire,
        observed: &[Wire],
        work: u64,
    ) -> Result<Satisfaction, Reason> {
        let text = circuit.script(wanted, observed);
        let reply = self.converse(&text, Effort(Style::Searching, work), |session, answer| match answer {
            Answer::Sat => circuit::read_signals(session, observed).map(Satisfaction::Signals),
            Answer::Unsat => Ok(Satisfaction::Impossible),
            Answer::Unknown => Ok(Satisfaction::Unknown),
        })?;
        Ok(reply.unwrap_or(Satisfaction::Unknown))
    }

    /// A solution of Horn clauses. The engine refuses many problems with an error, which is no fault here.
    pub(crate) fn horn(&mut self, total: &Total) -> Option<Candidate> {
        let Script { text, names } = print::unnamed_facts(total);
        let mut session = self.pool.session(&self.budget).ok()?;
        let answer = session.check(&format!("(set-logic HORN)\n{text}(check-sat)")).ok()?;
        let model = (answer == Answer::Sat).then(|| session.ask("(get-model)").ok())??;
        Some(read::candidate(&model, &names, &total.datatypes))
    }

    /// Z3's search for models keeps disequations between datatype values past a `pop`, and asserts them
    /// in its next search. It crashes if their type is gone, and they may be false of a new type of that name.
    fn forget_other_datatypes(&mut self, problem: &str) {
        let datatypes: String = problem.lines().filter(|line| line.starts_with(print::DATATYPES)).collect();
        if !self.modelled_datatypes.is_empty() && self.modelled_datatypes != datatypes {
            self.session = None;
        }
        self.modelled_datatypes = datatypes;
    }

    /// Sends the problem, and lets `follow_up` ask about the answer. `None` means that a limit was hit.
    fn converse<T>(
        &mut self,
        problem: &str,
        effort: Effort,
        follow_up: impl FnOnce(&mut Session<'p>, Answer) -> Result<T, Failure>,
    ) -> Result<Option<T>, Reason> {
        self.check_clock()?;
        let time = effort.backstop().min(self.budget.remaining());
        let patience = self.budget.overtime((self.whole_search.remaining() + GRACE / 6).min(time + GRACE));
        let is_shared = !matches!(effort.0, Style::Standalone | Style::Restarting { .. });
        if is_shared && !effort.is_directed() {
            self.forget_other_datatypes(problem);
        }
        let exchange = || {
            let mut session = match self.session.take_if(|_| is_shared) {
                Some(session) => session,
                None => {
                    let mut session = self.pool.session(&patience)?;
                    session.tell("(set-option :produce-unsat-cores true)");
                    session
                }
            };
            session.set_budget(patience.clone());
            let (options, push) = (effort.options(time), if effort.0 == Style::Standalone { "" } else { "(push)" });
            let answer = session.check(&format!("{push}\n{problem}{options}(check-sat)"))?;
            session.tell("(set-option :rlimit 0)(set-option :timeout 4294967295)");
            let result = follow_up(&mut session, answer)?;
            if is_shared {
                session.tell("(pop)");
                self.session = Some(session);
            }
            Ok(result)
        };
        let (started, result) = (Instant::now(), { exchange }());
        self.cuts.set(self.cuts() + usize::from(self.budget.is_spent() || started.elapsed() >= time));
        match result {
            Ok(result) => Ok(Some(result)),
            // Z3 reports a limit that it meets outside its search as an error.
            Err(Failure::Error(text)) if text.contains("canceled") || text.contains("resource limit") => Ok(None),
            Err(failure) if failure.is_fault() => Err(Reason::Fault(failure.to_string())),
            Err(failure) => {
                self.ran_out_of_memory |= failure == Failure::Memory;
                self.check_clock().map(|()| None)
            }
        }
    }
}

impl Effort {
    pub(crate) fn is_directed(self) -> bool {
        matches!(self.0, Style::Rewriting | Style::Computing | Style::Wrapping)
    }

    /// Several times what the work takes on an idle machine.
    fn backstop(self) -> Duration {
        Duration::from_millis(400) + Duration::from_micros(self.1.saturating_mul(5))
    }

    pub(super) fn options(self, time: Duration) -> String {
        let (seed, instances) = match self.0 {
            Style::Restarting { seed } => (seed, if seed % 4 == 0 { 8 } else { 1 }),
            _ => (0, 1),
        };
        let (mbqi, ematching) = (!self.is_directed(), self.0 != Style::ModelBased && seed % 2 == 0);
        let (eager, lazy) = if self.0 == Style::Computing { (200, 200) } else { (10, 20) };
        format!(
            "(set-option :smt.random_seed {seed})(set-option :smt.mbqi {mbqi})(set-option :smt.ematching {ematching})\
             (set-option :smt.qi.eager_threshold {eager}.0)(set-option :smt.qi.lazy_threshold {lazy}.0)\
             (set-option :smt.mbqi.max_cexs {instances})(set-option :rlimit {})(set-option :timeout {})\n",
            self.1.min(u64::from(u32::MAX)),
            time.as_micros().div_ceil(1_000).clamp(1, u128::from(u32::MAX)),
        )
    }
}

/// After `unknown`: whether Z3 came to the end of its methods, rather than to a limit.
fn gave_up(session: &mut Session) -> Result<bool, Failure> {
    Ok(session.ask("(get-info :reason-unknown)")?.to_string().contains("(incomplete "))
}

/// The facts that were `spent` before Z3 saw the problem count as used.
fn core(reply: &Sexp, facts: usize, spent: &[usize]) -> Result<Reply<usize>, Failure> {
    let unexpected = || Failure::Unexpected(reply.to_string());
    let (mut used, mut needs_goal) = (spent.to_vec(), false);
    for name in reply.list().ok_or_else(unexpected)?.iter().map(Sexp::atom) {
        match name.ok_or_else(unexpected)? {
            print::GOAL => needs_goal = true,
            name => {
                let position = name.strip_prefix(print::FACT).and_then(|digits| digits.parse().ok());
                used.push(position.filter(|position| *position < facts).ok_or_else(unexpected)?);
            }
        }
    }
    Ok(Reply::Proved { used, needs_goal })
}

impl Reply<usize> {
    /// The reply with the origins of the facts in place of their positions.
    fn for_problem(&self, problem: &Problem<ProofsOnly>) -> Reply {
        match self {
            Self::Proved { used, needs_goal } => Reply::Proved {
                used: used.iter().map(|at| problem.facts[*at].origin()).collect(),
                needs_goal: *needs_goal,
            },
            Self::Satisfiable => Reply::Satisfiable,
            Self::GaveUp => Reply::GaveUp,
            Self::OutOfWork => Reply::OutOfWork,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Whether an option that was set after the first question is still set after the second.
    fn share_a_session(questions: [(&str, Style); 2]) -> bool {
        let pool = Pool::z3();
        let mut asker = Asker::new(&pool);
        asker.begin(Budget::unlimited());
        let seeds = questions.map(|(constructors, style)| {
            let problem = format!("(declare-sort E 0)\n{} ((T 0)) (({constructors})))\n", print::DATATYPES);
            let seed = asker.converse(&problem, Effort(style, 10_000_000), |session, _| {
                let seed = session.ask("(get-option :sat.random_seed)");
                session.tell("(set-option :sat.random_seed 7)");
                seed
            });
            seed.unwrap().unwrap().to_string()
        });
        assert_ne!(seeds[0], "7");
        seeds[1] == "7"
    }

    #[test]
    fn a_search_for_models_never_follows_one_over_other_datatypes() {
        let (list, unit) = ("(nil) (cons (head E) (tail T))", "(nil)");
        assert!(!share_a_session([(list, Style::Searching), (unit, Style::Searching)]));
        assert!(!share_a_session([(list, Style::ModelBased), (unit, Style::Searching)]));
        assert!(share_a_session([(list, Style::Searching), (list, Style::ModelBased)]));
        assert!(share_a_session([(list, Style::Searching), (unit, Style::Rewriting)]));
        assert!(share_a_session([(list, Style::Rewriting), (unit, Style::Searching)]));
    }
}
