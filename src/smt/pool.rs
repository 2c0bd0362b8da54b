//! Solver processes that stay warm between sessions.

use super::connection::{Connection, Idle};
use super::process::Failure;
use super::session::{Answer, Session};
use super::solver::{Language, Signs, Solver};
use crate::budget::Budget;
use itertools::Itertools;

/// What a solver says of a whole problem.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Solution {
    Answer(Answer),
    /// It is unsatisfiable even without its goal.
    Clash,
}

/// The processes of one solver, shared between threads. Dropping the pool ends them.
pub(crate) struct Pool {
    solver: Solver,
    megabytes: u64,
    idle: Idle,
}

impl Pool {
    /// The memory cap of each process, unless the user sets another.
    pub(crate) const DEFAULT_MEGABYTES: u64 = 2048;

    /// An empty pool. Processes start when sessions need them.
    pub(crate) fn new(solver: Solver, megabytes: u64) -> Pool {
        Pool { solver, megabytes, idle: Idle::default() }
    }

    /// A pool of the default Z3.
    #[cfg(test)]
    pub(crate) fn z3() -> Pool {
        Pool::new(Solver::z3(None), Pool::DEFAULT_MEGABYTES)
    }

    pub(crate) fn solver(&self) -> &Solver {
        &self.solver
    }

    /// A solver with no declarations and default options, which is killed if it is still at work
    /// when the budget ends. Any number of sessions may be open at once.
    pub(crate) fn session(&self, budget: &Budget) -> Result<Session<'_>, Failure> {
        budget.check()?;
        let connection = match self.idle.take(budget) {
            Some(connection) => connection,
            None => Connection::new(self.solver.start(self.megabytes)?),
        };
        Ok(Session::new(&self.solver, &self.idle, connection, budget.clone()))
    }

    /// Asks about one whole problem in the solver's language.
    pub(crate) fn solve(&self, problem: &str, budget: &Budget) -> Result<Solution, Failure> {
        if self.solver.language == Language::SmtLib {
            return self.session(budget)?.check(problem).map(Solution::Answer);
        }
        let mut process = self.solver.start(self.megabytes)?;
        let output = process.finish(problem, budget)?;
        let Signs { unsat, clash, sat, unknown } = &self.solver.signs;
        let is_shown = |signs: &[String]| output.lines().any(|line| signs.iter().any(|sign| line.starts_with(sign)));
        let answers = [(unsat, Answer::Unsat), (sat, Answer::Sat), (unknown, Answer::Unknown)];
        let solutions = answers.map(|(signs, answer)| (signs, Solution::Answer(answer)));
        let shown = solutions.into_iter().chain([(clash, Solution::Clash)]).filter(|(signs, _)| is_shown(signs));
        shown.map(|(_, solution)| solution).exactly_one().map_err(|_| process.post_mortem())
    }
}
