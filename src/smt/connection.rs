//! Requests to one solver process, and its rest between sessions.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use itertools::Itertools;

use super::process::{Failure, Process, is_about_memory};
use super::sexp::Sexp;
use crate::budget::Budget;
use crate::collections::IndexMap;

/// The solver echoes this after each request, so that the end of its replies is known.
const MARK: &str = "obligato:end-of-replies";
pub(super) const RESET: &str = "(reset)";
/// For a solver to take the commands that reset it. That is for the next session, whatever became of the last.
const RETIRING_TIME: Duration = Duration::from_secs(1);

/// The connections that no session is using.
#[derive(Default)]
pub(super) struct Idle(Mutex<Vec<Connection>>);

impl Idle {
    pub(super) fn take(&self, budget: &Budget) -> Option<Connection> {
        let warm = self.connections().pop();
        warm?.revive(budget)
    }

    pub(super) fn put_back(&self, connection: Connection) {
        if let Some(connection) = connection.retire() {
            self.connections().push(connection);
        }
    }

    fn connections(&self) -> MutexGuard<'_, Vec<Connection>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// A process, and what it takes to put it back as it was at its start.
pub(super) struct Connection {
    process: Process,
    /// The first value of each option that was ever set.
    pub(super) defaults: IndexMap<String, Sexp>,
}

impl Connection {
    pub(super) fn new(process: Process) -> Connection {
        Connection { process, defaults: IndexMap::default() }
    }

    /// Has the solver forget its session, without waiting for it to do so.
    fn retire(mut self) -> Option<Connection> {
        let mut text = format!("{RESET}\n");
        for (option, value) in &self.defaults {
            text += &format!("(set-option {option} {})\n", value.atom()?);
        }
        self.process.send(&text, &Budget::unlimited().child(RETIRING_TIME)).ok()?;
        Some(self)
    }

    /// The connection, if its process is alive and had no complaint about being retired.
    fn revive(mut self, budget: &Budget) -> Option<Connection> {
        let replies = self.request(String::new(), budget).ok()?;
        replies.is_empty().then_some(self)
    }

    pub(super) fn note_defaults(&mut self, text: &str, budget: &Budget) -> Result<(), Failure> {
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

    pub(super) fn request(&mut self, text: String, budget: &Budget) -> Result<Vec<Sexp>, Failure> {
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

pub(super) fn unexpected(replies: &[Sexp]) -> Failure {
    match replies {
        [] => Failure::Unexpected("none at all".into()),
        _ => Failure::Unexpected(abridged(&replies.iter().join(" "))),
    }
}

fn abridged(text: &str) -> String {
    text.chars().take(400).collect()
}
