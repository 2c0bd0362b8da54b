//! Running Isabelle on the proofs in a folder.
//!
//! Only the user's proofs and helper text come from the files. Declarations, statements and support
//! theories are generated afresh, and `templates/check.ML` compares what is proved with them.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::Arc;
use std::time::Duration;
use std::{env, fs, io};

use itertools::Itertools;

use super::document::{Document, Item, Kind};
use super::project::{Project, Scope, file_of};
use super::replay::Replay;
use super::script::GAP;
use super::session_name::SessionName;
use super::theory::{DECLARATIONS, GeneratedTheory, Goal, Subject};
use super::{files, support};
use crate::budget::Budget;
use crate::claim::{Finding, Judge, Outcome, Settlement, Verdict};
use crate::logic::{Obligation, Opaque, Sentence};
use crate::smt::Failure;
use crate::smt::process::Process;

/// What to tell a user who has open claims and no Isabelle.
pub(crate) const NEXT_STEP: &str =
    "To have proofs in these theories count, put `isabelle` on PATH or name it with --isabelle.";

const PROVER: &str = "isabelle";
const DRIVER: &str = "Obligato_Check";
/// A kept proof should not fail because the machine is busy.
const LEAST_STEP_LIMIT: Duration = Duration::from_secs(30);
/// For Isabelle to start, and for the declarations of one theory.
const LOADING_LIMIT: Duration = Duration::from_secs(300);
/// They separate theories, steps and fields, in the job and in the results.
const SEPARATORS: [&str; 3] = ["\u{1}", "\u{2}", "\u{3}"];

pub(crate) struct Checker {
    command: PathBuf,
}

/// What Isabelle made of the proofs.
#[derive(Default)]
pub(crate) struct Checked {
    /// Why proofs do not count, and what else the user should know.
    pub notes: Vec<String>,
    accepted: Vec<Subject>,
}

/// A theory to check, with the steps that it takes.
struct Job<'a> {
    theory: &'a GeneratedTheory,
    path: PathBuf,
    steps: Vec<Vec<String>>,
    /// The goals whose proofs are complete, so that a rejection is news.
    candidates: HashSet<&'a str>,
}

impl Checker {
    /// The configured command, or else `$OBLIGATO_ISABELLE`, or else `isabelle` if it is on `PATH`.
    pub(crate) fn find(configured: Option<&Path>) -> Option<Self> {
        let named = || env::var_os("OBLIGATO_ISABELLE").filter(|value| !value.is_empty()).map(PathBuf::from);
        let on_path = || {
            env::split_paths(&env::var_os("PATH")?).map(|folder| folder.join("isabelle")).find(|path| path.is_file())
        };
        configured.map(Path::to_owned).or_else(named).or_else(on_path).map(|command| Self { command })
    }

    /// Checks the complete proofs of open goals, and for [`Scope::All`] every script. Isabelle is not
    /// started if there is none. `time_limit` is for one command of a proof.
    pub(crate) fn check(&self, project: &Project, folder: &Path, time_limit: Duration, budget: &Budget) -> Checked {
        let mut checked = Checked::default();
        let jobs = project.theories.iter().filter_map(|theory| Job::new(theory, project.scope, folder)).collect_vec();
        if jobs.is_empty() {
            return checked;
        }
        match self.run(&jobs, time_limit.max(LEAST_STEP_LIMIT), budget) {
            Ok((results, trouble)) => {
                let records =
                    results.split_inclusive(SEPARATORS[1]).filter_map(|record| record.strip_suffix(SEPARATORS[1]));
                records.for_each(|record| checked.read(&jobs, &record.split(SEPARATORS[2]).collect_vec()));
                checked
                    .notes
                    .extend(trouble.map(|cause| format!("`{}` did not finish: {cause}", self.command.display())));
            }
            Err(cause) => checked.notes.push(format!("cannot run `{}`: {cause}", self.command.display())),
        }
        if project.scope == Scope::All {
            let count: usize = jobs.iter().map(|job| job.candidates.len()).sum();
            checked.notes.push(format!("Isabelle accepted {} of {count} proofs.", checked.accepted.len()));
        }
        checked
    }

    /// The results, and why they are incomplete if they are.
    fn run(&self, jobs: &[Job], step_limit: Duration, budget: &Budget) -> io::Result<(String, Option<String>)> {
        let scratch = tempfile::Builder::new().prefix("obligato-").tempdir()?;
        let session = SessionName::reserve(&env::temp_dir());
        write_session(scratch.path(), &session.text, jobs, step_limit)?;
        let mut command = Command::new(&self.command);
        command.args(["build", "-c", "-d"]).arg(scratch.path()).arg(&session.text);
        let allowance = |job: &Job| {
            step_limit.saturating_mul(u32::try_from(job.steps.len()).unwrap_or(u32::MAX)).saturating_add(LOADING_LIMIT)
        };
        let limit =
            jobs.iter().map(allowance).fold(LOADING_LIMIT, Duration::saturating_add).min(Duration::from_hours(24));
        let mut process = Process::start(&mut command, None)?;
        let output = process.finish("", &budget.child(limit));
        let results =
            String::from_utf8_lossy(&fs::read(scratch.path().join("results")).unwrap_or_default()).into_owned();
        let trouble = match output {
            Ok(_) if results.ends_with(SEPARATORS[0]) => None,
            Ok(output) => Some(complaint(&output, &mut process)),
            Err(failure) => Some(failure.to_string()),
        };
        Ok((results, trouble))
    }
}

/// Isabelle's error messages, or else how its process ended.
fn complaint(output: &str, process: &mut Process) -> String {
    let errors = output.lines().filter_map(|line| line.strip_prefix("*** ")).join(" ");
    match process.post_mortem() {
        _ if !errors.is_empty() => brief(&errors),
        Failure::Crash(words) => words,
        other => other.to_string(),
    }
}

/// Parallel proofs would report their errors late, and `quick_and_dirty` would skip Isabelle's own proofs.
fn write_session(folder: &Path, session: &str, jobs: &[Job], step_limit: Duration) -> io::Result<()> {
    let support = support::with_imports(jobs.iter().flat_map(|job| job.theory.imports.iter().copied()));
    for (name, text) in &support {
        fs::write(folder.join(file_of(name)), text)?;
    }
    let imports = support.iter().map(|(name, _)| name).join(" ");
    let call = format!("Obligato_Check.run_job \\<^theory> (Time.fromSeconds {})", step_limit.as_secs().min(86_400));
    let driver =
        format!("theory {DRIVER} imports {imports} begin\nML_file \"check.ML\"\nML \\<open>{call}\\<close>\nend\n");
    let options = "document = false, quick_and_dirty = false, skip_proofs = false, parallel_proofs = 0";
    fs::write(folder.join(file_of(DRIVER)), driver)?;
    fs::write(folder.join("check.ML"), include_str!("../../templates/check.ML"))?;
    fs::write(folder.join("ROOT"), format!("session {session} = HOL + options [{options}] theories {DRIVER}\n"))?;
    let clean = |field: &String| field.replace(['\u{1}', '\u{2}', '\u{3}'], " ");
    let encoded =
        |job: &Job| job.steps.iter().map(|step| step.iter().map(clean).join(SEPARATORS[2])).join(SEPARATORS[1]);
    fs::write(folder.join("job"), jobs.iter().map(encoded).join(SEPARATORS[0]))
}

impl<'a> Job<'a> {
    /// `None` if no proof could count, or if the file cannot be read, which writing it has reported.
    fn new(theory: &'a GeneratedTheory, scope: Scope, folder: &Path) -> Option<Self> {
        let path = folder.join(&theory.file);
        let (document, _) = files::merged(&path, &theory.document).ok()?;
        let is_candidate = |goal: &Goal, item: &Item| {
            let has_gaps = item.proof.text.lines().any(|line| [GAP, "oops"].contains(&line.trim()));
            let is_asked = goal.is_wanted || (scope == Scope::All && goal.subject.entry().is_some());
            is_asked && (item.proof.is_edited() || !has_gaps)
        };
        let item_of = |goal: &Goal| document.items.iter().find(|item| item.key == goal.name);
        let candidates = theory.goals.iter().filter(|goal| item_of(goal).is_some_and(|item| is_candidate(goal, item)));
        let candidates: HashSet<&str> = candidates.map(|goal| goal.name.as_str()).collect();
        let last = document.items.iter().rposition(|item| candidates.contains(item.key.as_str()))?;
        Some(Self { theory, path, steps: steps(theory, &document, last), candidates })
    }
}

fn steps(theory: &GeneratedTheory, document: &Document, last: usize) -> Vec<Vec<String>> {
    let mut steps = Vec::new();
    for (item, [before, own]) in document.items[..=last].iter().zip(document.line_numbers()) {
        let (line, text) = (own.to_string(), item.body.text.clone());
        if item.key == DECLARATIONS {
            steps.push(vec![theory.name.clone(), theory.imports.join(" "), line, text]);
            continue;
        }
        steps.extend(
            (!item.before.is_empty()).then(|| vec!["edited".to_owned(), before.to_string(), item.before.clone()]),
        );
        steps.push(match item.kind {
            Kind::Goal => vec!["goal".to_owned(), line, item.key.clone(), text, item.proof.text.clone()],
            _ => vec!["generated".to_owned(), line, text],
        });
    }
    steps
}

/// The start of one of Isabelle's messages, on one line.
fn brief(message: &str) -> String {
    let line = message.split_whitespace().join(" ");
    line.char_indices().nth(200).map_or_else(|| line.clone(), |(end, _)| format!("{}...", &line[..end]))
}

impl Checked {
    fn read(&mut self, jobs: &[Job], record: &[&str]) {
        let Some(job) = jobs.iter().find(|job| job.theory.name == record[0]) else { return };
        let path = job.path.display();
        match record[1..] {
            ["accepted", name] if job.candidates.contains(name) => {
                let goal = job.theory.goals.iter().find(|goal| goal.name == name).expect("a candidate is a goal");
                if goal.verdict == Some(Verdict::Refuted) {
                    self.notes
                        .push(format!("{path}: Isabelle proves `{name}`, which is refuted; please report this fault"));
                } else {
                    self.accepted.push(goal.subject.clone());
                }
            }
            ["rejected", name, cause] if job.candidates.contains(name) => {
                self.notes.push(format!("{path}: the proof of `{name}` does not count: {}", brief(cause)));
            }
            ["failed", line, cause] => {
                self.notes.push(format!("{path}:{line}: some of this text is left out: {}", brief(cause)))
            }
            ["broken", _, cause] => {
                self.notes.push(format!("{path}: Isabelle rejects the generated text: {}", brief(cause)))
            }
            _ => {}
        }
    }

    /// Brings an open claim's answer up to date with what Isabelle accepted.
    pub(crate) fn apply(&self, entry: usize, settlement: &mut Settlement, prover: &mut dyn Judge) {
        if settlement.verdict != Verdict::Open {
            return;
        }
        let mut advanced = None;
        for subject in self.accepted.iter().filter(|subject| subject.entry() == Some(entry)) {
            match subject {
                Subject::Obligation(_, obligation, claim) => {
                    if record_proof(&mut settlement.findings, obligation) {
                        advanced = Some(claim);
                    }
                }
                Subject::Claim(_, theory) => {
                    let goal =
                        Sentence::Opaque(Opaque { description: "the claim as it is stated in Isabelle".to_owned() });
                    let obligation = Arc::new(Obligation::new("claim", theory, goal));
                    *settlement =
                        Settlement::new(Verdict::Proved, vec![Finding { outcome: proved(&obligation), obligation }]);
                    return;
                }
                Subject::Import => {}
            }
        }
        if let Some(claim) = advanced {
            *settlement = Replay { findings: &settlement.findings, prover }.settle_claim(claim);
        }
    }
}

fn proved(obligation: &Obligation) -> Outcome {
    Outcome::Proved(crate::kernel::Theorem::unchecked(obligation, PROVER))
}

/// Notes that Isabelle proves the obligation, and tells whether it was open or had not been tried.
fn record_proof(findings: &mut Vec<Finding>, obligation: &Arc<Obligation>) -> bool {
    match findings.iter_mut().find(|finding| Arc::ptr_eq(&finding.obligation, obligation)) {
        Some(finding) if finding.outcome.verdict() != Verdict::Open => return false,
        Some(finding) => finding.outcome = proved(obligation),
        None => findings.push(Finding { obligation: Arc::clone(obligation), outcome: proved(obligation) }),
    }
    true
}
