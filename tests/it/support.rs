//! Runs the `obligato` binary on texts and files, and asserts on what it reports.

use serde_json::Value;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use tempfile::TempDir;

/// The name under which the functions that take a text save it.
pub const FILE: &str = "test.casl";

/// Long enough for a busy machine. A claim that is settled does not wait for it.
const PATIENT: &str = "60";

/// Proves the claims of a text.
pub fn prove(text: &str) -> Run {
    prove_with(text, &[])
}

/// Proves with more flags. Give a short `--timeout` where a claim is to stay open. On a busy machine that may
/// cut off a claim whose name demands a verdict, and the text is then proved again with a long one.
pub fn prove_with(text: &str, flags: &[&str]) -> Run {
    let run = Folder::with(text).prove(FILE, flags);
    let is_cut_off = |claim: &Value| {
        claim["verdict"] == "open" && matches!(claim["name"].as_str().unwrap().get(..2), Some("t_" | "f_"))
    };
    let needs_more_time = run.json["claims"].as_array().is_some_and(|claims| claims.iter().any(is_cut_off));
    match flags.iter().position(|flag| *flag == "--timeout") {
        Some(at) if needs_more_time => Folder::with(text).prove(FILE, &[&flags[..at], &flags[at + 2..]].concat()),
        _ => run,
    }
}

/// Proves a file of the package, such as `examples/casl/groups.casl`.
pub fn prove_file(path: &str, flags: &[&str]) -> Run {
    Folder::new().prove(in_package(path).to_str().unwrap(), flags)
}

/// Runs `check --json` on a text.
pub fn check(text: &str) -> Run {
    Folder::with(text).run(&["check", "--json", FILE])
}

pub fn in_package(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// The specifications in a folder of the package and below it, in order of path.
pub fn files_in_package(folder: impl AsRef<Path>) -> Vec<PathBuf> {
    let entries = fs::read_dir(in_package("").join(folder)).unwrap().map(|entry| entry.unwrap().path());
    let files = entries.flat_map(|path| if path.is_dir() { files_in_package(path) } else { vec![path] });
    let is_specification = |path: &PathBuf| path.extension().is_some_and(|ending| ending == "casl" || ending == "dol");
    let mut files: Vec<PathBuf> = files.filter(is_specification).collect();
    files.sort();
    files
}

fn is_on_path(name: &str) -> bool {
    let path = std::env::var_os("PATH").unwrap_or_default();
    std::env::split_paths(&path).any(|folder| folder.join(name).is_file())
}

/// Whether a program that CI installs is on PATH. If not, this says that the test is skipped or, under CI, fails it.
pub fn has_tool(name: &str) -> bool {
    let is_there = is_on_path(name);
    if !is_there {
        assert!(std::env::var_os("OBLIGATO_TEST_TOOLS").is_none_or(|tools| tools != "required"), "`{name}` is missing");
        skip(&format!("`{name}` is not on PATH"));
    }
    is_there
}

/// The Isabelle that the tests may run. Without one, this says that the test is skipped, under CI too:
/// no package manager has Isabelle.
pub fn isabelle() -> Option<String> {
    let configured = std::env::var("OBLIGATO_ISABELLE").ok().filter(|command| !command.is_empty());
    let command = configured.or_else(|| is_on_path("isabelle").then(|| "isabelle".to_owned()));
    if command.is_none() {
        skip("`isabelle` is not on PATH, and OBLIGATO_ISABELLE is not set");
    }
    command
}

/// Says that the current test is skipped, past the capture of its output.
pub fn skip(reason: &str) {
    use std::io::Write;
    let _ = writeln!(std::io::stderr(), "SKIPPED {}: {reason}", std::thread::current().name().unwrap_or("a test"));
}

/// A scratch folder in which the binary runs.
pub struct Folder(TempDir);

impl Folder {
    pub fn new() -> Folder {
        Folder(TempDir::new().unwrap())
    }

    /// A folder that holds the text as [`FILE`].
    pub fn with(text: &str) -> Folder {
        let folder = Folder::new();
        folder.write(FILE, text);
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// Writes a file, and makes the folders that it lies in.
    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> PathBuf {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(&path, content).unwrap();
        path
    }

    #[track_caller]
    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap_or_else(|cause| panic!("cannot read {name}: {cause}"))
    }

    /// The files directly in a subfolder, in order of name.
    pub fn files(&self, subfolder: &str) -> Vec<PathBuf> {
        let entries = fs::read_dir(self.path(subfolder)).into_iter().flatten();
        let mut files: Vec<PathBuf> = entries.map(|entry| entry.unwrap().path()).collect();
        files.sort();
        files
    }

    /// `obligato ARGUMENT...`, apart from the settings of whoever runs the tests.
    pub fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_obligato"));
        command.args(arguments).current_dir(self.0.path());
        command.env_remove("HETS_LIB").env_remove("NO_COLOR").env_remove("OBLIGATO_ISABELLE");
        command
    }

    pub fn run(&self, arguments: &[&str]) -> Run {
        Run::of(&mut self.command(arguments))
    }

    /// `prove --json`, with one job, no cache, no Isabelle and a long timeout unless the flags differ.
    pub fn prove(&self, file: &str, flags: &[&str]) -> Run {
        let defaults: [(&str, &[&str]); 4] = [
            ("--timeout", &["--timeout", PATIENT]),
            ("--jobs", &["--jobs", "1"]),
            ("--cache", &["--no-cache"]),
            ("--isabelle", &["--no-isabelle"]),
        ];
        let kept = defaults.iter().filter(|(flag, _)| !flags.contains(flag)).flat_map(|(_, default)| *default);
        Run::of(self.command(&["prove", "--json", file]).args(kept).args(flags))
    }
}

/// A run of the binary that has ended. The assertions return it, so that they can be chained.
#[derive(Debug)]
pub struct Run {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
    /// The report, or `null` if standard output is not JSON.
    pub json: Value,
}

impl Run {
    pub fn of(command: &mut Command) -> Run {
        let output = command.output().unwrap();
        let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
        let status = output.status.code().unwrap_or_else(|| panic!("{}: {stderr}", output.status));
        Run { status, json: serde_json::from_str(&stdout).unwrap_or_default(), stdout, stderr }
    }

    #[track_caller]
    pub fn claims(&self) -> &[Value] {
        assert!(self.json["error"].is_null(), "the run failed:\n{}", self.stderr);
        self.json["claims"].as_array().unwrap_or_else(|| panic!("there is no report:\n{}", self.stderr))
    }

    pub fn names(&self) -> Vec<&str> {
        self.claims().iter().filter_map(|claim| claim["name"].as_str()).collect()
    }

    #[track_caller]
    pub fn claim(&self, name: &str) -> &Value {
        let found = self.claims().iter().find(|claim| claim["name"] == name);
        found.unwrap_or_else(|| panic!("there is no claim `{name}` among {:?}", self.names()))
    }

    #[track_caller]
    pub fn verdict(&self, name: &str) -> &str {
        self.claim(name)["verdict"].as_str().unwrap()
    }

    /// The numbers of sorts, operations and predicates that `check` gives for a specification.
    #[track_caller]
    pub fn sizes(&self, spec: &str) -> [u64; 3] {
        let found = self.json["specs"].as_array().into_iter().flatten().find(|each| each["name"] == spec);
        let found = found.unwrap_or_else(|| panic!("there is no specification `{spec}`:\n{}", self.stderr));
        ["sorts", "ops", "preds"].map(|size| found[size].as_u64().unwrap())
    }

    #[track_caller]
    pub fn assert_status(&self, status: i32) -> &Run {
        assert_eq!(self.status, status, "\n{}\n{}", self.stdout, self.stderr);
        self
    }

    /// The claim has one of these verdicts, and no fault.
    #[track_caller]
    pub fn assert_verdict(&self, name: &str, allowed: &[&str]) -> &Run {
        let claim = self.claim(name);
        assert!(allowed.contains(&self.verdict(name)) && claim["fault"].is_null(), "expected {allowed:?}: {claim:#}");
        self
    }

    #[track_caller]
    pub fn assert_proved(&self, names: &[&str]) -> &Run {
        names.iter().fold(self, |run, name| run.assert_verdict(name, &["proved"]))
    }

    #[track_caller]
    pub fn assert_refuted(&self, names: &[&str]) -> &Run {
        names.iter().fold(self, |run, name| run.assert_verdict(name, &["refuted"]))
    }

    #[track_caller]
    pub fn assert_open(&self, names: &[&str]) -> &Run {
        names.iter().fold(self, |run, name| run.assert_verdict(name, &["open"]))
    }

    /// Each claim has the verdict that its name announces, and there is such a claim: `t_` is
    /// proved, `f_` is refuted, `h_` is not refuted and `n_` is not proved.
    #[track_caller]
    pub fn assert_as_named(&self) -> &Run {
        let mut named = 0;
        for claim in self.claims() {
            let allowed: &[&str] = match claim["name"].as_str().unwrap().get(..2) {
                Some("t_") => &["proved"],
                Some("f_") => &["refuted"],
                Some("h_") => &["proved", "open"],
                Some("n_") => &["refuted", "open"],
                _ => continue,
            };
            assert!(allowed.iter().any(|verdict| claim["verdict"] == *verdict), "expected {allowed:?}: {claim:#}");
            named += 1;
        }
        assert!(named > 0, "no name announces a verdict: {:?}", self.names());
        assert_ne!(self.status, 4, "there was a fault:\n{}", self.stderr);
        self
    }

    /// The input is refused, and standard error holds each fragment.
    #[track_caller]
    pub fn assert_error(&self, fragments: &[&str]) -> &Run {
        self.assert_status(2);
        for fragment in fragments {
            assert!(self.stderr.contains(fragment), "`{fragment}` is not in:\n{}", self.stderr);
        }
        self
    }

    /// Standard output holds each fragment.
    #[track_caller]
    pub fn assert_prints(&self, fragments: &[&str]) -> &Run {
        for fragment in fragments {
            assert!(self.stdout.contains(fragment), "`{fragment}` is not in:\n{}\n{}", self.stdout, self.stderr);
        }
        self
    }
}
