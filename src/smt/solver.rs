//! The solvers that are described in `smt/*.toml`, and where their executables are.

use super::process::{Failure, Process};
use crate::budget::Budget;
use serde::Deserialize;
use std::env;
use std::fmt::Display;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

const DESCRIPTIONS: &[&str] = &[
    include_str!("../../smt/z3.toml"),
    include_str!("../../smt/cvc5.toml"),
    include_str!("../../smt/eprover.toml"),
    include_str!("../../smt/spass.toml"),
];

const VERSION_TIME: Duration = Duration::from_secs(2);

/// The language in which a solver takes its problems.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Language {
    SmtLib,
    /// Untyped TPTP without arithmetic, one problem for each process.
    Tptp,
}

impl Language {
    pub(crate) fn extension(self) -> &'static str {
        match self {
            Language::SmtLib => "smt2",
            Language::Tptp => "p",
        }
    }
}

/// The texts by which a TPTP prover gives its answer.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Signs {
    pub(super) unsat: Vec<String>,
    /// It is unsatisfiable even without its goal.
    #[serde(default)]
    pub(super) clash: Vec<String>,
    pub(super) sat: Vec<String>,
    pub(super) unknown: Vec<String>,
}

/// How to run a solver.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Solver {
    pub(crate) name: String,
    pub(crate) language: Language,
    command: PathBuf,
    /// In these, `{megabytes}` stands for the memory cap.
    arguments: Vec<String>,
    version_arguments: Vec<String>,
    /// Whether options keep their values after `(reset)`.
    #[serde(default)]
    pub(super) keeps_options: bool,
    #[serde(default)]
    pub(super) signs: Signs,
    /// What to do when the solver is missing.
    install: String,
    #[serde(skip)]
    origin: Origin,
}

/// Where the executable comes from.
#[derive(Clone, Copy, Debug, Default)]
enum Origin {
    #[default]
    Command,
    #[cfg(embedded_z3)]
    Embedded,
}

impl Solver {
    /// Every described solver, to be found on PATH.
    pub(crate) fn all() -> impl Iterator<Item = Solver> {
        DESCRIPTIONS.iter().map(|text| toml::from_str(text).expect("the bundled descriptions are well formed"))
    }

    pub(crate) fn named(name: &str) -> Option<Solver> {
        Solver::all().find(|solver| solver.name == name)
    }

    /// Z3: the given executable, else the linked library, else the embedded one, else the one on PATH.
    pub(crate) fn z3(executable: Option<&Path>) -> Solver {
        let mut z3 = Solver::named("z3").expect("Z3 is described");
        #[cfg(feature = "libz3")]
        if let (None, Some(worker)) = (executable, super::worker::executable()) {
            z3.command = worker;
            z3.arguments.insert(0, super::worker::ARGUMENT.into());
            z3.version_arguments.insert(0, super::worker::ARGUMENT.into());
            return z3;
        }
        match executable {
            Some(path) => z3.command = path.to_owned(),
            #[cfg(embedded_z3)]
            None => z3.origin = Origin::Embedded,
            #[cfg(not(embedded_z3))]
            None => {}
        }
        z3
    }

    /// A line that tells this release of the solver from others.
    pub(crate) fn version(&self) -> Result<String, Failure> {
        #[cfg(embedded_z3)]
        if let Origin::Embedded = self.origin {
            return Ok(super::embedded::release().to_owned());
        }
        let mut process = self.launch(&self.version_arguments, None)?;
        let output = process.finish("", &Budget::unlimited().child(VERSION_TIME))?;
        match output.lines().map(str::trim).find(|line| !line.is_empty()) {
            Some(line) => Ok(line.to_owned()),
            None => Err(process.post_mortem()),
        }
    }

    pub(super) fn start(&self, megabytes: u64) -> Result<Process, Failure> {
        let fill = |argument: &String| argument.replace("{megabytes}", &megabytes.to_string());
        let arguments: Vec<String> = self.arguments.iter().map(fill).collect();
        self.launch(&arguments, Some(megabytes))
    }

    /// Fails at once, and with a way out, if the executable is not there.
    pub(crate) fn locate(&self) -> Result<(), Failure> {
        let program = match self.origin {
            Origin::Command => &self.command,
            #[cfg(embedded_z3)]
            Origin::Embedded => return Ok(()),
        };
        let is_bare_name = program.parent().is_some_and(|folder| folder.as_os_str().is_empty());
        let on_path =
            || env::split_paths(&env::var_os("PATH").unwrap_or_default()).any(|folder| folder.join(program).is_file());
        match is_bare_name {
            true if !on_path() => Err(self.cannot_run(program, &"it is not on PATH")),
            false if !program.is_file() => Err(self.cannot_run(program, &"there is no such file")),
            _ => Ok(()),
        }
    }

    fn launch(&self, arguments: &[String], megabytes: Option<u64>) -> Result<Process, Failure> {
        let program = match self.origin {
            Origin::Command => &self.command,
            #[cfg(embedded_z3)]
            Origin::Embedded => super::embedded::executable().map_err(Failure::Start)?,
        };
        Process::start(Command::new(program).args(arguments), megabytes)
            .map_err(|cause| self.cannot_run(program, &cause))
    }

    fn cannot_run(&self, program: &Path, cause: &dyn Display) -> Failure {
        Failure::Start(format!("cannot run `{}`: {cause}; {}", program.display(), self.install))
    }
}
