//! The grammar of the command line. Its comments are the text of `--help` and of the manual page.

use crate::{Cancel, Format, Input, Options, Shard};
use clap::builder::{PathBufValueParser, TypedValueParser};
use clap::{Args, ColorChoice, Parser, Subcommand, ValueEnum, ValueHint};
use std::num::NonZero;
use std::path::PathBuf;
use std::time::Duration;

const EXIT_STATUS: &str = "\
Exit status:
  0  everything is proved
  1  something is refuted
  2  bad input or usage
  3  something is open, and nothing is refuted
  4  a fault in the tool or a solver";

/// Proves or refutes what CASL, CSP-CASL, Z-style, UTP and ACP specifications claim
#[derive(Parser)]
#[command(name = "obligato", version, after_help = EXIT_STATUS)]
pub(super) struct Arguments {
    #[command(subcommand)]
    pub(super) command: Command,
    /// When to use colours; `auto` obeys NO_COLOR
    #[arg(long, global = true, value_name = "WHEN", default_value = "auto")]
    pub(super) color: ColorChoice,
}

#[derive(Subcommand)]
pub(super) enum Command {
    /// Settle every claim of these files
    #[command(after_help = EXIT_STATUS)]
    Prove(Prove),
    /// Parse and check these files; no prover runs
    Check {
        #[command(flatten)]
        files: Files,
        #[command(flatten)]
        common: Common,
    },
    /// List the claims and their obligations
    List {
        #[command(flatten)]
        files: Files,
        #[command(flatten)]
        common: Common,
        #[command(flatten)]
        selection: Selection,
    },
    /// Show a claim's obligations, how they were settled or where they are stuck, and what to try next
    Show {
        /// The library that makes the claim
        #[arg(value_hint = ValueHint::FilePath)]
        file: PathBuf,
        /// The claim's name, or a pattern as for `prove --only`
        claim: String,
        #[command(flatten)]
        common: Common,
        #[command(flatten)]
        solving: Solving,
    },
    /// Find and show a model of a specification, or axioms that clash
    Model(Model),
    /// Give the value of a term or a formula, or say that the axioms do not fix it
    Eval(Eval),
    /// Step through a process or a data type, at a terminal or by a script on standard input
    Explore(Explore),
    /// Write the claims for another prover
    Export(Export),
    /// Serve an editor: the Language Server Protocol on standard input and output
    Lsp {
        #[command(flatten)]
        libraries: Libraries,
        #[command(flatten)]
        solving: Solving,
        /// Some editors pass this; there is no other transport
        #[arg(long = "stdio", hide = true)]
        _stdio: bool,
    },
    /// Print a script that completes commands in a shell
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
    /// Print the manual page
    Man {
        /// Write a page for each command into this folder instead
        #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath)]
        out: Option<PathBuf>,
    },
}

#[derive(Args)]
pub(super) struct Prove {
    #[command(flatten)]
    pub(super) files: Files,
    #[command(flatten)]
    pub(super) common: Common,
    /// Write what is open as Isabelle theories into this folder
    #[arg(long, value_name = "DIR", default_value = "proofs", value_hint = ValueHint::DirPath)]
    pub(super) out: PathBuf,
    /// Check the proofs in these theories with this Isabelle [default: $OBLIGATO_ISABELLE, or `isabelle` on PATH]
    #[arg(long, value_name = "COMMAND", value_hint = ValueHint::ExecutablePath)]
    pub(super) isabelle: Option<PathBuf>,
    /// Do not run Isabelle
    #[arg(long, conflicts_with = "isabelle")]
    pub(super) no_isabelle: bool,
    /// Have Isabelle confirm what Z3 proves; every claim is then written as a theory
    #[arg(long, conflicts_with = "no_isabelle")]
    pub(super) replay: bool,
    /// Also write the report as one HTML page
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    #[arg(value_parser = PathBufValueParser::new().try_map(no_library))]
    pub(super) html: Option<PathBuf>,
    /// Also write the report as JUnit XML
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    #[arg(value_parser = PathBufValueParser::new().try_map(no_library))]
    pub(super) junit: Option<PathBuf>,
    /// Prove again whenever a file or a library that it imports changes
    #[arg(long, conflicts_with = "json")]
    pub(super) watch: bool,
    /// Leave out the claims that are proved
    #[arg(short, long)]
    pub(super) quiet: bool,
    /// Also list the axioms that no proof uses
    #[arg(long)]
    pub(super) unused_axioms: bool,
    /// Also list the axioms that follow from the others
    #[arg(long)]
    pub(super) redundant_axioms: bool,
    #[command(flatten)]
    pub(super) selection: Selection,
    #[command(flatten)]
    pub(super) solving: Solving,
}

#[derive(Args)]
pub(super) struct Model {
    /// The library that defines the specification
    #[arg(value_hint = ValueHint::FilePath)]
    pub(super) file: PathBuf,
    /// The specification's name
    pub(super) spec: String,
    /// Only models in which this closed formula holds; may be repeated
    #[arg(long = "where", value_name = "FORMULA", allow_hyphen_values = true)]
    pub(super) conditions: Vec<String>,
    /// Only models in which the sort has exactly N members; may be repeated
    #[arg(long = "size", value_name = "SORT=N", value_parser = sort_and_size)]
    pub(super) sizes: Vec<(String, usize)>,
    /// Show up to N models, of which no two are isomorphic
    #[arg(long, value_name = "N")]
    pub(super) count: Option<std::num::NonZeroUsize>,
    /// Also write the models as one page, with their relations as graphs
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    #[arg(value_parser = PathBufValueParser::new().try_map(no_library))]
    pub(super) html: Option<PathBuf>,
    #[command(flatten)]
    pub(super) common: Common,
    #[command(flatten)]
    pub(super) solving: Solving,
}

#[derive(Args)]
pub(super) struct Eval {
    /// The library that defines the specification
    #[arg(value_hint = ValueHint::FilePath)]
    pub(super) file: PathBuf,
    /// The specification's name
    pub(super) spec: String,
    /// A closed term or formula, such as 'length(cons(1, nil))'
    #[arg(allow_hyphen_values = true)]
    pub(super) term: String,
    #[command(flatten)]
    pub(super) common: Common,
    #[command(flatten)]
    pub(super) solving: Solving,
}

#[derive(Args)]
pub(super) struct Explore {
    /// The library that defines the specification
    #[arg(value_hint = ValueHint::FilePath)]
    pub(super) file: PathBuf,
    /// The name of a data type, or of a specification with processes
    pub(super) spec: String,
    /// A process, such as System or 'Count(0)' [default: the specification's main process]
    #[arg(value_name = "NAME")]
    pub(super) process: Option<String>,
    #[command(flatten)]
    pub(super) common: Common,
    #[command(flatten)]
    pub(super) solving: Solving,
}

#[derive(Args)]
pub(super) struct Export {
    /// The language to write
    pub(super) format: ExportFormat,
    #[command(flatten)]
    pub(super) files: Files,
    /// The folder to write into
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    pub(super) out: PathBuf,
    /// Check the exported Isabelle theories with this command
    #[arg(long, value_name = "COMMAND", value_hint = ValueHint::ExecutablePath)]
    pub(super) isabelle: Option<PathBuf>,
    #[command(flatten)]
    pub(super) common: Common,
    #[command(flatten)]
    pub(super) selection: Selection,
    #[command(flatten)]
    pub(super) solving: Solving,
}

#[derive(Clone, Copy, ValueEnum)]
pub(super) enum ExportFormat {
    /// SMT-LIB, a file for each obligation
    Smt,
    /// TPTP, a file for each obligation
    Tptp,
    /// Isabelle/HOL theories, with scripts from the proofs that are found
    Isabelle,
    /// Theories for CSP-Prover
    CspProver,
}

#[derive(Args)]
pub(super) struct Files {
    /// The libraries to read
    #[arg(value_name = "FILE", required = true, value_hint = ValueHint::FilePath)]
    pub(super) paths: Vec<PathBuf>,
}

#[derive(Args)]
pub(super) struct Libraries {
    /// Look for imported libraries in this folder too, or in several with colons between them
    #[arg(short = 'L', long = "library-path", value_name = "DIR", value_hint = ValueHint::DirPath)]
    library_path: Vec<PathBuf>,
}

#[derive(Args)]
pub(super) struct Common {
    #[command(flatten)]
    libraries: Libraries,
    /// Print one JSON object, and nothing else, on standard output
    #[arg(long)]
    pub(super) json: bool,
}

#[derive(Args)]
#[command(next_help_heading = "Choosing claims")]
pub(super) struct Selection {
    /// Only these claims: a claim's or specification's name, `Spec.claim`, a pattern with * and ?, or part of a name
    #[arg(long, value_name = "PATTERN")]
    only: Vec<String>,
    /// Only share I of N of the claims, for I from 1 to N
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    /// Also claim that each specification has a model
    #[arg(long)]
    consistency: bool,
}

#[derive(Args)]
#[command(next_help_heading = "Solving")]
pub(super) struct Solving {
    /// Wall time for one obligation, all attempts together
    #[arg(long, value_name = "SECONDS", default_value = "10", value_parser = positive_seconds, allow_negative_numbers = true)]
    timeout: Duration,
    /// Wall time for the whole run; each claim gets a quick try first
    #[arg(long, value_name = "SECONDS", value_parser = positive_seconds, allow_negative_numbers = true)]
    deadline: Option<Duration>,
    /// Obligations to work on at once [default: the number of processors]
    #[arg(short, long, value_name = "N")]
    jobs: Option<NonZero<usize>>,
    /// Memory cap of each solver process, and of Obligato itself
    #[arg(long, value_name = "MEGABYTES", default_value_t = Options::default().memory)]
    #[arg(value_parser = clap::value_parser!(u64).range(1..1 << 30))]
    memory: u64,
    /// Solvers to ask in turn: z3, cvc5, eprover, spass
    #[arg(long = "solver", value_name = "NAME,...", value_delimiter = ',', default_value = "z3")]
    solvers: Vec<String>,
    /// Ask a second solver about each verdict, and treat disagreement as a fault [default: cvc5]
    #[arg(long, value_name = "NAME", num_args = 0..=1, require_equals = true, default_missing_value = "cvc5")]
    cross_check: Option<String>,
    /// Use this Z3 executable
    #[arg(long, value_name = "PATH", value_hint = ValueHint::ExecutablePath)]
    z3: Option<PathBuf>,
    /// Keep answers between runs in this folder
    #[arg(long, value_name = "DIR", default_value = ".obligato/cache", value_hint = ValueHint::DirPath)]
    cache: PathBuf,
    /// Neither read nor write the cache
    #[arg(long)]
    no_cache: bool,
}

fn sort_and_size(text: &str) -> Result<(String, usize), &'static str> {
    let parts = text.rsplit_once('=').and_then(|(sort, size)| Some((sort.to_owned(), size.trim().parse().ok()?)));
    parts.ok_or("give a sort and a number, such as Elem=3")
}

fn positive_seconds(text: &str) -> Result<Duration, &'static str> {
    let time = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    time.filter(|time| !time.is_zero()).ok_or("give a positive number of seconds, such as 10 or 0.5")
}

/// With the report's name forgotten, `--html a.casl b.casl` would overwrite a library.
fn no_library(path: PathBuf) -> Result<PathBuf, &'static str> {
    let extension = path.extension().unwrap_or_default();
    match ["casl", "dol", "het"].iter().any(|known| extension.eq_ignore_ascii_case(known)) {
        true => Err("this is the name of a library; name the report to write, as in report.html or junit.xml"),
        false => Ok(path),
    }
}

impl Libraries {
    pub(super) fn input(&self) -> Input {
        let is_folder = |value: &PathBuf| value.is_dir() || std::env::split_paths(value).count() == 1;
        let (folders, lists): (Vec<_>, Vec<_>) = self.library_path.iter().cloned().partition(is_folder);
        // Lists come last, so that none hides a library that a single folder or HETS_LIB provides.
        let lists = std::env::var_os("HETS_LIB").map(PathBuf::from).into_iter().chain(lists).collect::<Vec<_>>();
        let listed = lists.iter().flat_map(std::env::split_paths).filter(|folder| !folder.as_os_str().is_empty());
        folders.into_iter().chain(listed).fold(Input::new(), Input::library_folder)
    }
}

impl Common {
    pub(super) fn input(&self, files: &[PathBuf]) -> Input {
        files.iter().fold(self.libraries.input(), Input::file)
    }
}

impl Selection {
    pub(super) fn restrict(&self, options: Options) -> Options {
        Options { only: self.only.clone(), shard: self.shard, consistency: self.consistency, ..options }
    }
}

impl Solving {
    pub(super) fn options(&self, cancel: &Cancel) -> Options {
        let defaults = Options::default();
        Options {
            timeout: self.timeout,
            deadline: self.deadline,
            jobs: self.jobs.map_or(defaults.jobs, usize::from),
            memory: self.memory,
            solvers: self.solvers.clone(),
            cross_check: self.cross_check.clone(),
            z3: self.z3.clone(),
            cache: (!self.no_cache).then(|| self.cache.clone()),
            cancel: cancel.clone(),
            ..defaults
        }
    }
}

impl From<ExportFormat> for Format {
    fn from(format: ExportFormat) -> Format {
        match format {
            ExportFormat::Smt => Format::Smt,
            ExportFormat::Tptp => Format::Tptp,
            ExportFormat::Isabelle => Format::Isabelle,
            ExportFormat::CspProver => Format::CspProver,
        }
    }
}
