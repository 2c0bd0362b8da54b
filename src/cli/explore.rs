//! `obligato explore`.

use super::Status;
use super::arguments::Explore;
use super::commands::{load, print_json};
use super::console::Console;
use crate::report::terminal::Detail;
use crate::report::{Refusal, Scene, printable, scene};
use crate::{Cancel, Error, Explorer};
use serde::Serialize;
use std::io::{self, IsTerminal};
use std::ops::ControlFlow;

const HELP: &str = "\
  2             take the step with this number; values for its inputs may follow, as in `2 5, 7`
  c.5, Put(3)   take the step that is this event or call
  ... by P      take it so that this component has a part in it
  ... where F   take it so that the formula holds of its variables, as in `Put(3) where n' > 5`
  back          take the last step back
  list          show the state and all that can happen next
  trace         show the steps so far
  quit          stop
If an event has the name of a command, write `:back` for the command.";

#[derive(Serialize)]
struct Ending {
    data: Vec<String>,
    #[serde(flatten)]
    scene: Option<Scene>,
    #[serde(skip_serializing_if = "Option::is_none")]
    error: Option<String>,
    #[serde(skip)]
    status: Status,
}

struct Session<'a, 'e> {
    explorer: &'a mut Explorer<'e>,
    console: &'a Console,
    is_text: bool,
    /// A person can try again after a mistake, and can be asked for values.
    is_at_terminal: bool,
}

pub(super) fn run(arguments: &Explore, cancel: &Cancel, console: &Console) -> Result<Status, Error> {
    let Explore { file, spec, process, common, solving } = arguments;
    let project = load(std::slice::from_ref(file), common, console);
    let options = crate::Options { cache: None, ..solving.options(cancel) };
    let result = project.explore(spec, process.as_deref(), &options, |explorer| {
        let is_at_terminal = io::stdin().is_terminal() && !common.json;
        let mut session = Session { explorer, console, is_text: !common.json, is_at_terminal };
        let (status, error) = match session.converse() {
            Ok(()) => (Status::Success, None),
            Err((place, refusal)) => (status(&refusal), Some(format!("{place}{refusal}"))),
        };
        let scene = common.json.then(|| explorer.scene().ok()).flatten();
        Ending { data: explorer.data().to_vec(), scene, error, status }
    });
    print_json(&result, &project, common, console);
    let ending = result?;
    ending.error.iter().for_each(|error| console.error(error));
    Ok(ending.status)
}

fn status(refusal: &Refusal) -> Status {
    match refusal {
        Refusal::Impossible(_) => Status::Refuted,
        Refusal::Unreadable(_) => Status::BadInput,
        Refusal::Open(_) => Status::Open,
    }
}

impl Session<'_, '_> {
    /// A script stops at its first failure, which comes with its place.
    fn converse(&mut self) -> Result<(), (String, Refusal)> {
        self.explorer.data().iter().for_each(|note| self.say(&printable(note)));
        if self.is_at_terminal {
            self.say("Type a number, an event or a call; `help` lists the commands.");
        }
        self.show(Detail::Brief).map_err(|refusal| (String::new(), refusal))?;
        for number in 1.. {
            let Some(line) = self.read("\n> ") else { break };
            if line.is_empty() || line.starts_with("%%") {
                continue;
            }
            if !self.is_at_terminal {
                self.say(&printable(&format!("\n> {line}")));
            }
            match self.obey(&line) {
                Ok(ControlFlow::Continue(())) => {}
                Ok(ControlFlow::Break(())) => break,
                Err(refusal) if self.is_at_terminal => self.console.error(&refusal.to_string()),
                Err(refusal) => return Err((format!("line {number}: "), refusal)),
            }
        }
        Ok(())
    }

    fn obey(&mut self, line: &str) -> Result<ControlFlow<()>, Refusal> {
        let misreading = match line.starts_with(':') {
            true => Refusal::Unreadable(format!("there is no command `{line}`; `:help` lists them")),
            false => match self.take(line) {
                Err(misreading @ Refusal::Unreadable(_)) => misreading,
                Err(Refusal::Open(_)) if ["back", "quit"].contains(&line) => return self.obey(&format!(":{line}")),
                taken => return taken.map(ControlFlow::Continue),
            },
        };
        match line.trim_start_matches(':') {
            "back" if self.explorer.back() => self.show(Detail::Brief)?,
            "back" => return Err(Refusal::Impossible("there is no step to take back".to_owned())),
            "list" | "state" => self.show(Detail::Full)?,
            "trace" => {
                let trace = scene::trace(&self.explorer.scene()?);
                self.say(&trace);
            }
            "help" | "?" => self.say(HELP),
            "quit" | "exit" => return Ok(ControlFlow::Break(())),
            _ => return Err(misreading),
        }
        Ok(ControlFlow::Continue(()))
    }

    fn take(&mut self, line: &str) -> Result<(), Refusal> {
        let mut values = String::new();
        if let Some(position) =
            line.parse::<usize>().ok().filter(|_| self.is_at_terminal).and_then(|at| at.checked_sub(1))
            && let Some(offer) = self.explorer.scene()?.offers.get(position).filter(|offer| !offer.inputs.is_empty())
        {
            let prompt = format!("values for {} (or none for any)> ", offer.inputs.join(", "));
            values = self.read(&prompt).unwrap_or_default();
        }
        self.explorer.take(&format!("{line} {values}"))?;
        self.show(Detail::Brief)
    }

    fn show(&mut self, detail: Detail) -> Result<(), Refusal> {
        let text = scene::text(&self.explorer.scene()?, detail);
        self.say(&text);
        Ok(())
    }

    fn say(&self, text: &str) {
        if self.is_text {
            self.console.say(text);
        }
    }

    /// `None` at the end of the input.
    fn read(&self, prompt: &str) -> Option<String> {
        if self.is_at_terminal {
            self.console.prompt(prompt);
        }
        let mut line = Vec::new();
        io::BufRead::read_until(&mut io::stdin().lock(), b'\n', &mut line).ok().filter(|length| *length > 0)?;
        Some(String::from_utf8_lossy(&line).trim().to_owned())
    }
}
