//! Which proofs in a folder are put to Isabelle, and what the user is told of its answers.
//!
//! Only the user's proofs and helper text come from the files. Declarations, statements and support
//! theories are generated afresh, and `templates/check.ML` compares what is proved with them.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;
use std::{env, fs};

use itertools::Itertools;

use super::document::{DECLARATIONS, Document, Item, Kind};
use super::goals::{Goal, Subject};
use super::lemmas::NUMBERS;
use super::project::{Project, Scope, file_of};
use super::script::GAP;
use super::session_name::SessionName;
use super::theory::GeneratedTheory;
use super::{files, header, support, transfer};
use crate::budget::Budget;
use crate::claim::Verdict;
use crate::collections::{HashMap, HashSet};
use crate::kernel::rules::isabelle::{self as rule, Accepted, Job, Record, Session, Step, Text};
use crate::logic::closure;
use crate::smt::process::Process;

/// What to tell a user who has open claims and no Isabelle.
pub(crate) const NEXT_STEP: &str =
    "To have proofs in these theories count, put `isabelle` on PATH or name it with --isabelle.";

/// A kept proof should not fail because the machine is busy.
const LEAST_STEP_LIMIT: Duration = Duration::from_secs(30);

pub(crate) struct Checker {
    command: PathBuf,
    /// Where the support theories stay between runs, so that Isabelle builds them once.
    cache: Option<PathBuf>,
}

/// What Isabelle made of the proofs.
#[derive(Default)]
pub(crate) struct Checked {
    /// Why proofs do not count, and what else the user should know.
    pub notes: Vec<String>,
    /// Each with the position of its entry.
    pub accepted: Vec<(usize, Accepted)>,
}

/// The goals of one theory whose proofs are complete, so that a rejection is news.
struct Candidates<'a> {
    path: PathBuf,
    goals: HashMap<&'a str, &'a Goal>,
}

impl Checker {
    /// The configured command, or else `$OBLIGATO_ISABELLE`, or else `isabelle` if it is on `PATH`.
    pub(crate) fn find(configured: Option<&Path>, cache: Option<&Path>) -> Option<Self> {
        let named = || env::var_os("OBLIGATO_ISABELLE").filter(|value| !value.is_empty()).map(PathBuf::from);
        let on_path = || {
            env::split_paths(&env::var_os("PATH")?).map(|folder| folder.join("isabelle")).find(|path| path.is_file())
        };
        let command = configured.map(Path::to_owned).or_else(named).or_else(on_path)?;
        Some(Self { command, cache: cache.and_then(|folder| std::path::absolute(folder.join("isabelle")).ok()) })
    }

    /// Checks the complete proofs of open goals, and for [`Scope::All`] every script. Isabelle is not
    /// started if there is none. `time_limit` is for one command of a proof.
    pub(crate) fn check(&self, project: &Project, folder: &Path, time_limit: Duration, budget: &Budget) -> Checked {
        let (mut checked, command) = (Checked::default(), self.command.display());
        let (jobs, candidates) = jobs(project, folder);
        if jobs.is_empty() {
            return checked;
        }
        let name = SessionName::reserve(&env::temp_dir());
        let own = users_theories(&jobs, folder);
        let imports = || jobs.iter().flat_map(|job| job.imports.iter().chain(&job.users_imports)).map(String::as_str);
        let imports = || imports().chain(own.iter().flat_map(|(_, text)| header::imports(text)));
        // Isabelle takes no other characters in a path, and a folder that cannot be made is of no use.
        let is_usable = |folder: &PathBuf| {
            folder
                .to_str()
                .is_some_and(|text| !text.contains(|it: char| it.is_control() || "\\$:\"'<>|?*~".contains(it)))
                && fs::create_dir_all(folder).is_ok()
        };
        let session = Session {
            support: support::with_imports(imports()),
            support_folder: self.cache.as_ref().map(|cache| cache.join(&name.text)).filter(is_usable),
            sessions: imports().filter_map(header::session_of).unique().map(str::to_owned).collect(),
            name: name.text.clone(),
            users_theories: own,
            jobs,
            step_limit: time_limit.max(LEAST_STEP_LIMIT),
        };
        match rule::check(&self.command, &session, budget) {
            Ok(results) => {
                let has_started = !results.records.is_empty() || budget.is_spent();
                results.records.into_iter().for_each(|(job, record)| checked.add(&candidates[job], record));
                let trouble = results.trouble.map(|cause| match has_started {
                    true => format!("`{command}` did not finish: {}", brief(&cause)),
                    false => {
                        format!("`{command}` ({}) did not start the checker: {}", self.version(budget), brief(&cause))
                    }
                });
                checked.notes.extend(trouble);
            }
            Err(cause) => checked.notes.push(format!("cannot run `{command}`: {cause}")),
        }
        checked
    }

    /// What `isabelle version` says, if that is the name of a version.
    fn version(&self, budget: &Budget) -> String {
        let process = Process::start(Command::new(&self.command).arg("version"), None).ok();
        let output = process.and_then(|mut it| it.finish("", &budget.child(LEAST_STEP_LIMIT)).ok()).unwrap_or_default();
        Some(brief(&output)).filter(|it| it.starts_with("Isabelle")).unwrap_or_else(|| "of unknown version".to_owned())
    }
}

/// A job for each theory in which a proof could count, and for those that it imports. A file that cannot be read, which
/// writing it has reported, is taken as it would be generated.
fn jobs<'a>(project: &'a Project, folder: &Path) -> (Vec<Job>, Vec<Candidates<'a>>) {
    let (mut found, mut imported) = (Vec::new(), HashSet::default());
    for (position, theory) in project.theories.iter().enumerate().rev() {
        let path = folder.join(&theory.file);
        let (document, is_read) =
            files::merged(&path, &theory.document).map_or((theory.document.clone(), false), |it| (it.0, true));
        let goals = if is_read { candidates(theory, &document, project.scope) } else { HashMap::default() };
        let last = document.items.iter().rposition(|item| match imported.contains(&position) {
            true => item.key == "theory.end",
            false => goals.contains_key(item.key.as_str()),
        });
        let candidates = Candidates { path, goals };
        if let Some(job) = last.and_then(|last| candidates.job(theory, &document, last)) {
            imported.extend(theory.parent);
            found.push((job, candidates));
        }
    }
    found.into_iter().rev().unzip()
}

fn candidates<'a>(theory: &'a GeneratedTheory, document: &Document, scope: Scope) -> HashMap<&'a str, &'a Goal> {
    let is_candidate = |goal: &Goal, item: &Item| {
        let has_gaps = item.proof.text.lines().any(|line| [GAP, "oops"].contains(&line.trim()));
        let is_asked = goal.is_wanted || (scope == Scope::All && goal.verdict.is_some());
        is_asked && (item.proof.is_edited() || !has_gaps)
    };
    let item_of = |goal: &Goal| document.items.iter().find(|item| item.key == goal.name);
    let goals = theory.goals.iter().filter(|goal| item_of(goal).is_some_and(|item| is_candidate(goal, item)));
    goals.map(|goal| (goal.name.as_str(), goal)).collect()
}

/// The names and texts of the user's own theories in the folder that the jobs need.
fn users_theories(jobs: &[Job], folder: &Path) -> Vec<(String, String)> {
    let text =
        |name: &String| fs::read_to_string(folder.join(file_of(name))).ok().filter(|text| !Document::is_ours(text));
    let imports = |name: &String| header::imports(&text(name).unwrap_or_default()).map(str::to_owned).collect_vec();
    let names = closure(jobs.iter().flat_map(|job| job.users_imports.clone()), imports).into_iter();
    names
        .filter(|name| !name.contains('/') && !support::is_support(name))
        .filter_map(|name| text(&name).map(|text| (name, text)))
        .collect()
}

impl Candidates<'_> {
    /// The document as far as the item at this position.
    fn job(&self, theory: &GeneratedTheory, document: &Document, last: usize) -> Option<Job> {
        let (mut declarations, mut steps) = (None, Vec::new());
        for (item, [before, line]) in document.items[..=last].iter().zip(document.line_numbers()) {
            let text = Text { line, text: item.body.text.clone() };
            if item.key == DECLARATIONS {
                declarations = Some(text);
                continue;
            }
            if !item.before.is_empty() {
                steps.push(Step::Edited(Text { line: before, text: item.before.clone() }));
            }
            steps.push(match item.kind {
                Kind::Goal => {
                    let (name, proof) = (item.key.clone(), item.proof.text.clone());
                    Step::Goal { subject: self.subject(&name), name, statement: text, proof }
                }
                _ if item.key == "theory.end" => break,
                // No statement rests on it, so a lemma of it that fails must not stop the check.
                _ if transfer::is_transfer(item) || item.key.ends_with(NUMBERS) => Step::Edited(text),
                _ => Step::Generated(text),
            });
        }
        let imports = document.generated_imports().map(str::to_owned).collect();
        Some(Job {
            theory: theory.name.clone(),
            imports,
            users_imports: document.imports.clone(),
            declarations: declarations?,
            steps,
        })
    }

    fn subject(&self, goal: &str) -> Option<rule::Subject> {
        match &self.goals.get(goal)?.subject {
            Subject::Obligation(_, obligation) => Some(rule::Subject::Obligation(obligation.clone())),
            Subject::Claim(.., meaning) => Some(rule::Subject::Claim(meaning.clone())),
            Subject::Import => None,
        }
    }
}

/// The start of one of Isabelle's messages, on one line.
fn brief(message: &str) -> String {
    let line = message.split_whitespace().join(" ");
    line.char_indices().nth(200).map_or_else(|| line.clone(), |(end, _)| format!("{}...", &line[..end]))
}

impl Checked {
    fn add(&mut self, candidates: &Candidates, record: Record) {
        let path = candidates.path.display();
        match record {
            Record::Accepted { goal: name, proof } => match candidates.goals.get(name.as_str()) {
                Some(goal) if goal.verdict == Some(Verdict::Refuted) => self
                    .notes
                    .push(format!("{path}: Isabelle proves `{name}`, which is refuted; please report this fault")),
                goal => self.accepted.extend(goal.and_then(|goal| goal.subject.entry()).map(|entry| (entry, proof))),
            },
            Record::Rejected { goal, cause } if candidates.goals.contains_key(goal.as_str()) => {
                self.notes.push(format!("{path}: the proof of `{goal}` does not count: {}", brief(&cause)));
            }
            Record::Rejected { .. } => {}
            Record::LeftOut { line, cause } => {
                self.notes.push(format!("{path}:{line}: some of this text is left out: {}", brief(&cause)));
            }
            Record::Broken { cause } => {
                self.notes.push(format!("{path}: Isabelle rejects the generated text: {}", brief(&cause)));
            }
        }
    }
}
