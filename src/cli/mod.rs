//! The command line.

mod arguments;
mod commands;
mod console;
mod explore;
mod model;
mod progress;
mod prove;
mod reports;
mod watch;

use crate::budget::{share_one_heap_if_limited, threads};
use crate::report::{Report, Verdict};
use crate::{Cancel, Error};
use arguments::{Arguments, Command};
use clap::Parser;
use console::Console;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::process::ExitCode;
use std::time::Duration;

/// How long work may go on after an interrupt, to end its solvers in good order.
const WINDING_DOWN: Duration = Duration::from_millis(500);

/// The exit status.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Status {
    Success = 0,
    Refuted = 1,
    BadInput = 2,
    Open = 3,
    Fault = 4,
    Interrupted = 130,
}

impl Status {
    fn of_report(report: &Report) -> Status {
        if report.claims.iter().any(|claim| claim.fault.is_some()) {
            Status::Fault
        } else if report.count(Verdict::Refuted) > 0 {
            Status::Refuted
        } else if !report.unwritten.is_empty() {
            Status::BadInput
        } else if report.count(Verdict::Open) > 0 {
            Status::Open
        } else {
            Status::Success
        }
    }

    /// Tells the user of the error.
    fn of_error(error: &Error, console: &Console) -> Status {
        if !matches!(error, Error::Input | Error::Cancelled) {
            console.error(&error.to_string());
        }
        match error {
            Error::Input | Error::Usage(_) | Error::Write { .. } => Status::BadInput,
            Error::Solver(_) | Error::Thread(_) => Status::Fault,
            Error::Cancelled => Status::Interrupted,
        }
    }
}

/// The whole of the `obligato` binary.
pub fn run_command_line() -> ExitCode {
    #[cfg(feature = "libz3")]
    if let Some(served) = crate::smt::worker::serve_if_asked() {
        return ExitCode::from(if served.is_ok() { Status::Success } else { Status::Fault } as u8);
    }
    share_one_heap_if_limited();
    let arguments = Arguments::try_parse().unwrap_or_else(|error| {
        if error.use_stderr() {
            reports::fail_unparsed(&std::env::args_os().collect::<Vec<_>>(), &error.to_string());
        }
        error.exit()
    });
    let console = Console::new(arguments.color);
    let mut status = catch_unwind(AssertUnwindSafe(|| run_on_large_stack(&arguments.command, &console)))
        .unwrap_or_else(|_| {
            console.error("this is a fault in Obligato; please report it with the input");
            Status::Fault
        });
    if let Some(cause) = console.loss() {
        console.error(&format!("cannot write to standard output: {cause}"));
        status = Status::Fault;
    }
    ExitCode::from(status as u8)
}

/// Even dropping a project walks its terms. If no thread can start, the command meets that too, and reports it.
fn run_on_large_stack(command: &Command, console: &Console) -> Status {
    threads::on_large_stack(|| run(command, console)).unwrap_or_else(|_| run(command, console))
}

fn run(command: &Command, console: &Console) -> Status {
    let result = match command {
        Command::Prove(arguments) => prove::run(arguments, console, &interrupt()),
        Command::Check { files, common } => commands::check(&files.paths, common, console),
        Command::List { files, common, selection } => commands::list(&files.paths, common, selection, console),
        Command::Show { file, claim, common, solving } => {
            commands::show(file, claim, common, solving.options(&interrupt()), console)
        }
        Command::Model(arguments) => model::run(arguments, &interrupt(), console),
        Command::Eval(arguments) => commands::eval(arguments, &interrupt(), console),
        Command::Explore(arguments) => explore::run(arguments, &interrupt(), console),
        Command::Export(arguments) => commands::export(arguments, &interrupt(), console),
        Command::Lsp { libraries, solving, .. } => {
            let was_shut_down = crate::lsp::serve(libraries.input(), solving.options(&Cancel::default()));
            // The protocol asks for status 1 if the editor leaves without `shutdown`.
            was_shut_down.map(|was| if was { Status::Success } else { Status::Refuted }).map_err(Error::Thread)
        }
        Command::Completions { shell } => Ok(commands::completions(*shell, console)),
        Command::Man { out } => commands::manual(out.as_deref(), console),
    };
    result.unwrap_or_else(|error| Status::of_error(&error, console))
}

/// A switch that Ctrl-C or SIGTERM throws.
fn interrupt() -> Cancel {
    let cancel = Cancel::default();
    let switch = cancel.clone();
    // This fails if a signal is ignored, as under `nohup`. The solvers' guards do not depend on it.
    let _ = ctrlc::try_set_handler(move || {
        switch.cancel();
        std::thread::sleep(WINDING_DOWN);
        std::process::exit(Status::Interrupted as i32);
    });
    cancel
}
