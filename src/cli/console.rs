//! Standard output and standard error.

use crate::report::terminal::Painter;
use crate::report::{Diagnostic, Severity, counted};
use clap::ColorChoice;
use clap::builder::styling::{AnsiColor, Style};
use serde::Serialize;
use std::io::{self, IsTerminal, Write};
use std::sync::OnceLock;

/// The version of the JSON reports. Fields may be added without changing it.
const JSON_FORMAT: u32 = 1;
/// Errors beyond these are mostly consequences, and only counted.
const SHOWN_DIAGNOSTICS: usize = 50;

pub(super) struct Console {
    /// For standard output.
    pub(super) painter: Painter,
    error_painter: Painter,
    /// Why standard output takes nothing more.
    broken: OnceLock<io::Error>,
}

impl Console {
    pub(super) fn new(color: ColorChoice) -> Console {
        let painter = |is_terminal: bool| Painter {
            styled: match color {
                ColorChoice::Always => true,
                ColorChoice::Never => false,
                ColorChoice::Auto => {
                    let variable = |name| std::env::var_os(name).unwrap_or_default();
                    is_terminal && variable("NO_COLOR").is_empty() && variable("TERM") != "dumb"
                }
            },
        };
        Console {
            painter: painter(io::stdout().is_terminal()),
            error_painter: painter(io::stderr().is_terminal()),
            broken: OnceLock::new(),
        }
    }

    /// Prints a line. If nobody reads it, the run goes on for its files and its exit status.
    pub(super) fn say(&self, text: &str) {
        if self.broken.get().is_none()
            && let Err(cause) = writeln!(io::stdout(), "{text}")
        {
            let _ = self.broken.set(cause);
        }
    }

    /// Prints the start of a line that the user is to finish.
    pub(super) fn prompt(&self, text: &str) {
        let _ = write!(io::stdout(), "{}", self.painter.paint(Style::new().bold(), text))
            .and_then(|()| io::stdout().flush());
    }

    pub(super) fn is_closed(&self) -> bool {
        self.broken.get().is_some()
    }

    /// Why output was lost, unless its reader only had enough.
    pub(super) fn loss(&self) -> Option<&io::Error> {
        self.broken.get().filter(|cause| cause.kind() != io::ErrorKind::BrokenPipe)
    }

    /// Prints one object: the format, the fields of `body`, and the diagnostics.
    pub(super) fn json(&self, body: &impl Serialize, diagnostics: &[Diagnostic]) {
        #[derive(Serialize)]
        struct Document<'a, Body> {
            format: u32,
            #[serde(flatten)]
            body: &'a Body,
            diagnostics: &'a [Diagnostic],
        }
        let document = Document { format: JSON_FORMAT, body, diagnostics };
        self.say(&serde_json::to_string_pretty(&document).expect("a report can be written as JSON"));
    }

    pub(super) fn error(&self, message: &str) {
        self.complain(AnsiColor::BrightRed, "error", message);
    }

    pub(super) fn note(&self, message: &str) {
        self.complain(AnsiColor::BrightGreen, "note", message);
    }

    fn complain(&self, colour: AnsiColor, level: &str, message: &str) {
        let painter = self.error_painter;
        let level = painter.paint(colour.on_default().bold(), level);
        let _ = writeln!(io::stderr(), "{level}: {}", painter.paint(Style::new(), message));
    }

    pub(super) fn diagnostics(&self, diagnostics: &[Diagnostic]) {
        let (errors, warnings): (Vec<_>, Vec<_>) =
            diagnostics.iter().partition(|each| each.severity == Severity::Error);
        // Errors come last, where they are seen.
        for group in [&warnings, &errors] {
            for diagnostic in group.iter().take(SHOWN_DIAGNOSTICS) {
                let _ = writeln!(io::stderr(), "{}\n", diagnostic.render(self.error_painter.styled));
            }
            if group.len() > SHOWN_DIAGNOSTICS {
                self.note(&format!("{} more are not shown; --json lists all", group.len() - SHOWN_DIAGNOSTICS));
            }
        }
        if !errors.is_empty() {
            self.error(&format!("the input has {}", counted(errors.len(), "error")));
        }
    }
}
