//! A conversation with one solver process, in SMT-LIB text.

use super::connection::{Connection, Idle, unexpected};
use super::process::Failure;
use super::sexp::Sexp;
use super::solver::Solver;
use crate::budget::Budget;

/// A solver's reply to `(check-sat)`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Answer {
    Sat,
    Unsat,
    Unknown,
}

/// A solver process that is borrowed from a [`super::Pool`].
///
/// The first failure kills the process, and every later request fails in the same way. So no
/// answer is ever taken from a solver that skipped a command.
pub(crate) struct Session<'pool> {
    solver: &'pool Solver,
    idle: &'pool Idle,
    connection: Result<Connection, Failure>,
    budget: Budget,
    queued: String,
}

impl<'pool> Session<'pool> {
    pub(super) fn new(solver: &'pool Solver, idle: &'pool Idle, connection: Connection, budget: Budget) -> Self {
        Session { solver, idle, connection: Ok(connection), budget, queued: String::new() }
    }

    pub(crate) fn set_budget(&mut self, budget: Budget) {
        self.budget = budget;
    }

    /// Queues commands that have no reply. They travel with the next request.
    pub(crate) fn tell(&mut self, commands: &str) {
        self.queued.push_str(commands);
        self.queued.push('\n');
    }

    /// Sends commands among which there is one `(check-sat)`, and nothing else with a reply.
    pub(crate) fn check(&mut self, commands: &str) -> Result<Answer, Failure> {
        let reply = self.ask(commands)?;
        match reply.atom() {
            Some("sat") => Ok(Answer::Sat),
            Some("unsat") => Ok(Answer::Unsat),
            Some("unknown") => Ok(Answer::Unknown),
            _ => Err(self.fail(unexpected(&[reply]))),
        }
    }

    /// Sends commands that have exactly one reply between them.
    pub(crate) fn ask(&mut self, commands: &str) -> Result<Sexp, Failure> {
        Ok(self.run(commands, 1)?.remove(0))
    }

    /// Sends commands that have exactly `expected` replies between them.
    pub(crate) fn run(&mut self, commands: &str, expected: usize) -> Result<Vec<Sexp>, Failure> {
        self.tell(commands);
        let text = std::mem::take(&mut self.queued);
        let connection = self.connection.as_mut().map_err(|failure| failure.clone())?;
        let noted = match self.solver.keeps_options {
            true => connection.note_defaults(&text, &self.budget),
            false => Ok(()),
        };
        match noted.and_then(|()| connection.request(text, &self.budget)) {
            Ok(replies) if replies.len() == expected => Ok(replies),
            Ok(replies) => Err(self.fail(unexpected(&replies))),
            Err(failure) => Err(self.fail(failure)),
        }
    }

    fn fail(&mut self, failure: Failure) -> Failure {
        self.connection = Err(failure.clone());
        failure
    }
}

impl Drop for Session<'_> {
    fn drop(&mut self) {
        if let Ok(connection) = std::mem::replace(&mut self.connection, Err(Failure::Cancelled)) {
            self.idle.put_back(connection);
        }
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;
    use crate::smt::Pool;

    fn later() -> Budget {
        Budget::unlimited().child(Duration::from_secs(120))
    }

    #[test]
    fn answers_incrementally() {
        let pool = Pool::z3();
        let mut session = pool.session(&later()).unwrap();
        session.tell("(declare-const x Int) (assert (> x 2)) (push) (assert (< x 3))");
        assert_eq!(session.check("(check-sat)"), Ok(Answer::Unsat));
        assert_eq!(session.check("(pop) (assert (< x 4)) (check-sat)"), Ok(Answer::Sat));
        assert_eq!(session.ask("(get-value (x))").unwrap().to_string(), "((x 3))");
    }

    #[test]
    fn a_skipped_command_voids_every_later_answer() {
        let pool = Pool::z3();
        for bad in ["(assert undeclared)", "(set-logic NONSENSE)", "(check-sat)"] {
            let mut session = pool.session(&later()).unwrap();
            session.tell(bad);
            let failure = session.check("(check-sat)").unwrap_err();
            assert!(failure.is_fault());
            assert_eq!(session.check("(check-sat)"), Err(failure));
        }
    }

    #[test]
    fn a_warm_process_remembers_neither_assertions_nor_options() {
        let pool = Pool::z3();
        let mut first = pool.session(&later()).unwrap();
        first.tell("(set-option :smt.mbqi false) (set-option :produce-unsat-cores true)");
        assert_eq!(first.check("(assert false) (check-sat)"), Ok(Answer::Unsat));
        drop(first);
        let mut second = pool.session(&later()).unwrap();
        assert_eq!(second.connection.as_ref().unwrap().defaults.len(), 2, "it is warm");
        assert_eq!(second.ask("(get-option :smt.mbqi)").unwrap().atom(), Some("true"));
        assert_eq!(second.check("(check-sat)"), Ok(Answer::Sat));
    }

    #[test]
    fn the_memory_cap_is_a_limit_and_no_fault() {
        let pool = Pool::new(Solver::z3(None), 30);
        let large = "(declare-const a (_ BitVec 4096)) (declare-const b (_ BitVec 4096))
                     (assert (= (bvmul a b) (bvadd (bvudiv a b) (_ bv7 4096)))) (check-sat)";
        assert_eq!(pool.session(&later()).unwrap().check(large), Err(Failure::Memory));
    }

    #[test]
    fn a_missing_solver_is_a_fault_with_a_way_out() {
        let missing = Solver::z3(Some("/no/such/z3".as_ref()));
        let failure = Pool::new(missing, 100).session(&later()).err().unwrap();
        assert!(failure.is_fault() && failure.to_string().contains("--z3"));
    }
}
