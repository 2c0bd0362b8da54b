//! A conversation with one solver process, in SMT-LIB text.

use super::pool::Pool;
use super::process::{Failure, Process, is_about_memory};
use super::sexp::Sexp;
use crate::budget::Budget;
use indexmap::IndexMap;
use itertools::Itertools;
use std::time::Duration;

/// The solver echoes this after each request, so that the end of its replies is known.
const MARK: &str = "obligato:end-of-replies";
pub(super) const RESET: &str = "(reset)";
/// For a solver to take the commands that reset it. That is for the next session, whatever became of the last.
const RETIRING_TIME: Duration = Duration::from_secs(1);

/// A solver's reply to `(check-sat)`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Answer {
    Sat,
    Unsat,
    Unknown,
}

/// A solver process that is borrowed from a [`Pool`].
///
/// The first failure kills the process, and every later request fails in the same way. So no
/// answer is ever taken from a solver that skipped a command.
pub(crate) struct Session<'pool> {
    pool: &'pool Pool,
    connection: Result<Connection, Failure>,
    budget: Budget,
    queued: String,
}

impl<'pool> Session<'pool> {
    pub(super) fn new(pool: &'pool Pool, connection: Connection, budget: Budget) -> Self {
        Session { pool, connection: Ok(connection), budget, queued: String::new() }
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
        let noted = match self.pool.solver().keeps_options {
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
            self.pool.take_back(connection);
        }
    }
}

/// A process, and what it takes to put it back as it was at its start.
pub(super) struct Connection {
    process: Process,
    /// The first value of each option that was ever set.
    defaults: IndexMap<String, Sexp>,
}

impl Connection {
    pub(super) fn new(process: Process) -> Connection {
        Connection { process, defaults: IndexMap::new() }
    }

    /// Has the solver forget its session, without waiting for it to do so.
    pub(super) fn retire(mut self) -> Option<Connection> {
        let mut text = format!("{RESET}\n");
        for (option, value) in &self.defaults {
            text += &format!("(set-option {option} {})\n", value.atom()?);
        }
        self.process.send(&text, &Budget::unlimited().child(RETIRING_TIME)).ok()?;
        Some(self)
    }

    /// The connection, if its process is alive and had no complaint about being retired.
    pub(super) fn revive(mut self, budget: &Budget) -> Option<Connection> {
        let replies = self.request(String::new(), budget).ok()?;
        replies.is_empty().then_some(self)
    }

    fn note_defaults(&mut self, text: &str, budget: &Budget) -> Result<(), Failure> {
        let settings = text.split("(set-option ").skip(1);
        let options: Vec<&str> = settings
            .filter_map(|setting| setting.split_whitespace().next())
            .filter(|option| is_keyword(option) && !self.defaults.contains_key(*option))
            .unique()
            .collect();
        for option in options {
            // A value that is not one atom cannot be put back, and the process is not used again.
            let reply = self.raw_request(format!("(get-option {option})"), budget)?;
            let value = match Sexp::read_all(&reply).as_deref() {
                Ok([value]) if value.atom() != Some("unsupported") => value.clone(),
                _ => Sexp::Text(reply),
            };
            self.defaults.insert(option.to_owned(), value);
        }
        Ok(())
    }

    fn request(&mut self, text: String, budget: &Budget) -> Result<Vec<Sexp>, Failure> {
        let output = self.raw_request(text, budget)?;
        // Z3 does not quote its messages as the standard says, so they are found before parsing.
        if let Some(error) = output.lines().find(|line| line.starts_with("(error ")) {
            return Err(match is_about_memory(error) {
                true => Failure::Memory,
                false => Failure::Error(abridged(error)),
            });
        }
        let replies =
            Sexp::read_all(&output).map_err(|why| Failure::Unexpected(format!("{why}: {}", abridged(&output))))?;
        let is_refusal =
            |reply: &Sexp| reply.atom() == Some("unsupported") || matches!(reply.application(), Some(("error", _)));
        match replies.iter().any(is_refusal) {
            true => Err(unexpected(&replies)),
            false => Ok(replies),
        }
    }

    fn raw_request(&mut self, mut text: String, budget: &Budget) -> Result<String, Failure> {
        text += &format!("\n{}\n", mark_command());
        let is_complete = |output: &[u8]| length_before_mark(output).is_some();
        let mut output = self.process.exchange(&text, budget, is_complete)?;
        output.truncate(length_before_mark(output.as_bytes()).unwrap_or(0));
        Ok(output)
    }
}

pub(super) fn mark_command() -> String {
    format!("(echo \"{MARK}\")")
}

/// Where the mark begins, if it ends the output. Z3 echoes it bare, and cvc5 in quotes.
fn length_before_mark(output: &[u8]) -> Option<usize> {
    let line = output.strip_suffix(b"\n")?;
    let before = match line.strip_suffix(b"\"") {
        Some(quoted) => quoted.strip_suffix(MARK.as_bytes())?.strip_suffix(b"\""),
        None => line.strip_suffix(MARK.as_bytes()),
    };
    before.map(<[u8]>::len)
}

fn is_keyword(word: &str) -> bool {
    let is_plain = |letter: char| letter.is_ascii_alphanumeric() || "._-".contains(letter);
    word.strip_prefix(':').is_some_and(|name| name.chars().all(is_plain))
}

fn unexpected(replies: &[Sexp]) -> Failure {
    match replies {
        [] => Failure::Unexpected("none at all".into()),
        _ => Failure::Unexpected(abridged(&replies.iter().join(" "))),
    }
}

fn abridged(text: &str) -> String {
    text.chars().take(400).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::smt::Solver;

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
