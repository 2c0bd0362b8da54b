//! What to prove, and how.

use super::Error;
use crate::budget::{Budget, Cancel};
use crate::engines::Method;
use crate::prove::cache::Cache;
use crate::prove::{Member, Settings};
use crate::smt::{Pool, Solver};
use itertools::Itertools;
use std::path::PathBuf;
use std::str::FromStr;
use std::sync::Arc;
use std::time::Duration;

/// A longer limit is no different, and could overflow the clock.
const LONGEST_TIMEOUT: Duration = Duration::from_secs(30 * 24 * 3600);

/// What to prove, and how. Start from `Options::default()`, with which no file is written.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// Patterns that select claims; none selects all. A pattern is the name of a claim or a
    /// specification, `Spec.claim`, a pattern with `*` and `?`, or else a part of a claim's name.
    pub only: Vec<String>,
    /// The share of the selected claims to work on.
    pub shard: Option<Shard>,
    /// Whether each specification also claims to have a model.
    pub consistency: bool,
    /// The wall time for one obligation, all attempts together.
    pub timeout: Duration,
    /// The wall time for the whole call. Each claim gets a quick try first, and the rest goes to those that are
    /// open. A claim that is cut off is reported as open.
    pub deadline: Option<Duration>,
    /// How many obligations are worked on at once, and how many cores they may use together.
    pub jobs: usize,
    /// The memory cap of each solver process, and of what the run adds to this process, in megabytes.
    pub memory: u64,
    /// The Z3 executable, in place of the built-in one.
    pub z3: Option<PathBuf>,
    /// The solvers that are asked in turn: `z3`, `cvc5`, `eprover` or `spass`.
    pub solvers: Vec<String>,
    /// A solver that is asked about each settled obligation. If it disagrees, that is a fault.
    pub cross_check: Option<String>,
    /// The folder in which answers are kept between runs.
    pub cache: Option<PathBuf>,
    /// Whether the selected claims are worked on anew, so that only their lemmas come from the cache.
    pub repeat: bool,
    /// Whether an open obligation gets a second search of half the timeout, which shows how far its proof comes.
    pub explain: bool,
    /// Whether the report lists the axioms of the files that no proof of the run uses.
    pub unused_axioms: bool,
    /// Whether the report lists the axioms of the files that are proved from the others.
    pub redundant_axioms: bool,
    /// The folder for the Isabelle theories that state what is open.
    pub theories: Option<PathBuf>,
    /// Whether Isabelle checks the proofs in these theories, so that they count.
    pub run_isabelle: bool,
    /// The Isabelle command, in place of `$OBLIGATO_ISABELLE` or `isabelle` on PATH.
    pub isabelle: Option<PathBuf>,
    /// Whether Isabelle also checks the claims that are proved without it. All claims are then written to [`Self::theories`].
    pub replay: bool,
    /// Ends the run early.
    pub cancel: Cancel,
    #[doc(hidden)]
    pub method: Method,
}

impl Default for Options {
    fn default() -> Options {
        Options {
            only: Vec::new(),
            shard: None,
            consistency: false,
            timeout: Duration::from_secs(10),
            deadline: None,
            jobs: std::thread::available_parallelism().map_or(1, usize::from),
            memory: Pool::DEFAULT_MEGABYTES,
            z3: None,
            solvers: vec!["z3".into()],
            cross_check: None,
            cache: None,
            repeat: false,
            explain: false,
            unused_axioms: false,
            redundant_axioms: false,
            theories: None,
            run_isabelle: false,
            isabelle: None,
            replay: false,
            cancel: Cancel::default(),
            method: Method::Any,
        }
    }
}

impl Options {
    pub(super) fn settings(&self) -> Result<Settings, Error> {
        let budget = Budget::of_run(self.cancel.clone(), self.memory).child(self.deadline.unwrap_or(Duration::MAX));
        let budget = budget.with_cores(self.jobs.max(1));
        let z3 = self.solver("z3")?;
        let solvers: Vec<Solver> = self.solvers.iter().unique().map(|name| self.solver(name)).try_collect()?;
        if solvers.is_empty() {
            return Err(Error::Usage("no solver is named".into()));
        }
        // A solver that does not tell its version gets no cache.
        let cache = self.cache.as_ref().and_then(|folder| {
            let others = solvers
                .iter()
                .map(|solver| if solver.name == z3.name { Ok(z3.name.clone()) } else { solver.version() });
            let versions = [z3.version()].into_iter().chain(others).try_collect().ok()?;
            Some(Arc::new(Cache::new(folder, versions, self.memory)))
        });
        let member =
            |solver: Solver| if solver.name == z3.name { Member::Search } else { Member::External(Box::new(solver)) };
        Ok(Settings {
            timeout: self.timeout.min(LONGEST_TIMEOUT),
            jobs: self.jobs.max(1),
            megabytes: self.memory,
            method: self.method,
            members: solvers.into_iter().map(member).collect(),
            cross_check: self.cross_check.as_deref().map(|name| self.solver(name)).transpose()?,
            z3,
            cache,
            repeats: self.repeat,
            explains: self.explain,
            budget,
            has_deadline: self.deadline.is_some(),
        })
    }

    pub(super) fn check_cancelled(&self) -> Result<(), Error> {
        if self.cancel.is_cancelled() { Err(Error::Cancelled) } else { Ok(()) }
    }

    fn solver(&self, name: &str) -> Result<Solver, Error> {
        let described = if name == "z3" { Some(Solver::z3(self.z3.as_deref())) } else { Solver::named(name) };
        let solver = described.ok_or_else(|| {
            Error::Usage(format!(
                "there is no solver `{name}`; choose from {}",
                Solver::all().map(|solver| solver.name).join(", ")
            ))
        })?;
        solver.locate().map_err(|failure| Error::Solver(failure.to_string()))?;
        Ok(solver)
    }
}

/// One of several shares of the claims, written `I/N` with `I` from 1 to `N`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shard {
    index: usize,
    count: usize,
}

impl Shard {
    /// Claims are dealt out in turn, which spreads the hard ones of a specification.
    pub(super) fn holds(self, position: usize) -> bool {
        position % self.count + 1 == self.index
    }
}

impl FromStr for Shard {
    type Err = Error;

    fn from_str(text: &str) -> Result<Shard, Error> {
        let shard = text
            .split_once('/')
            .and_then(|(index, count)| Some(Shard { index: index.parse().ok()?, count: count.parse().ok()? }));
        shard
            .filter(|shard| (1..=shard.count).contains(&shard.index))
            .ok_or_else(|| Error::Usage("a shard is written I/N, with I from 1 to N, as in 2/4".into()))
    }
}
