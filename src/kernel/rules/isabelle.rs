//! Isabelle's acceptance of a proof is trusted whole, as is the printer that states each goal.
//!
//! The kernel writes the session into a folder of its own, runs the command, and reads what `templates/check.ML`
//! says there about the goals that it was given.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::Arc;
use std::time::Duration;
use std::{fs, io};

use itertools::Itertools;

use crate::budget::Budget;
use crate::claim::Meaning;
use crate::collections::HashMap;
use crate::kernel::outcome::Sequent;
use crate::kernel::{Finding, Outcome, Settlement, Summary, Theorem};
use crate::logic::{Obligation, Opaque, Sentence};
use crate::smt::Failure;
use crate::smt::process::Process;

const PROVER: &str = "isabelle";
const DRIVER: &str = "Obligato_Check";
/// For Isabelle to start, and for the declarations of one theory.
const LOADING_LIMIT: Duration = Duration::from_secs(300);
const LONGEST_RUN: Duration = Duration::from_hours(24);
/// What separates the parts of the job and of the results.
const THEORY_END: &str = "\u{1}";
const RECORD_END: &str = "\u{2}";
const FIELD_END: &str = "\u{3}";

/// All that one run of Isabelle is given.
pub(crate) struct Session {
    pub name: String,
    /// The names and texts of the support theories that the jobs import. They are a parent session, which Isabelle
    /// builds again only if their texts or their folder change.
    pub support: Vec<(&'static str, &'static str)>,
    pub support_folder: Option<PathBuf>,
    /// The theories that the user imports: their own with their texts, and the sessions of the others.
    pub users_theories: Vec<(String, String)>,
    pub sessions: Vec<String>,
    pub jobs: Vec<Job>,
    /// For one command of the user's.
    pub step_limit: Duration,
}

/// A theory to check.
pub(crate) struct Job {
    pub theory: String,
    /// Support theories, and those of earlier jobs.
    pub imports: Vec<String>,
    /// No statement rests on these.
    pub users_imports: Vec<String>,
    pub declarations: Text,
    pub steps: Vec<Step>,
}

/// Some text, and the line of its file on which it starts.
pub(crate) struct Text {
    pub line: usize,
    pub text: String,
}

pub(crate) enum Step {
    Generated(Text),
    Edited(Text),
    /// Without a subject, it is there only for later proofs to cite.
    Goal {
        name: String,
        statement: Text,
        proof: String,
        subject: Option<Subject>,
    },
}

/// What a goal states.
#[derive(Clone)]
pub(crate) enum Subject {
    Obligation(Arc<Obligation>),
    /// The statement of the claim with this meaning.
    Claim(Arc<dyn Meaning>),
}

pub(crate) enum Accepted {
    Obligation(Finding),
    Claim(Settlement),
}

/// What Isabelle says about a part of a job.
pub(crate) enum Record {
    Accepted {
        goal: String,
        proof: Accepted,
    },
    Rejected {
        goal: String,
        cause: String,
    },
    /// Some of the user's text.
    LeftOut {
        line: String,
        cause: String,
    },
    /// The generated text.
    Broken {
        cause: String,
    },
}

pub(crate) struct Results {
    /// Each with the position of its job.
    pub records: Vec<(usize, Record)>,
    /// Why they are incomplete, if they are.
    pub trouble: Option<String>,
}

pub(crate) fn check(command: &Path, session: &Session, budget: &Budget) -> io::Result<Results> {
    let scratch = tempfile::Builder::new().prefix("obligato-").tempdir()?;
    session.write(scratch.path())?;
    let mut command = Command::new(command);
    command.args(["build", "-c", "-d"]).arg(scratch.path()).arg(&session.name);
    let mut process = Process::start(&mut command, None)?;
    let output = process.finish("", &budget.child(session.limit()));
    let results = String::from_utf8_lossy(&fs::read(scratch.path().join("results")).unwrap_or_default()).into_owned();
    let trouble = match output {
        Ok(_) if results.ends_with(THEORY_END) => None,
        Ok(output) => Some(complaint(&output, &mut process)),
        Err(failure) => Some(failure.to_string()),
    };
    Ok(Results { records: session.read(&results), trouble })
}

/// Isabelle's error messages, or else how its process ended.
fn complaint(output: &str, process: &mut Process) -> String {
    let errors = output.lines().filter_map(|line| line.strip_prefix("*** ")).join(" ");
    match process.post_mortem() {
        _ if !errors.is_empty() => errors,
        Failure::Crash(words) => words,
        other => other.to_string(),
    }
}

impl Session {
    fn limit(&self) -> Duration {
        let steps = |job: &Job| self.step_limit.saturating_mul(u32::try_from(job.steps.len() + 1).unwrap_or(u32::MAX));
        let allowances = self.jobs.iter().map(|job| steps(job).saturating_add(LOADING_LIMIT));
        allowances.fold(LOADING_LIMIT, Duration::saturating_add).min(LONGEST_RUN)
    }

    /// Parallel proofs would report their errors late, and `quick_and_dirty` would skip Isabelle's own proofs.
    fn write(&self, folder: &Path) -> io::Result<()> {
        let (name, home) = (&self.name, self.support_folder.clone().unwrap_or_else(|| folder.join("support")));
        fs::create_dir_all(&home)?;
        self.support.iter().try_for_each(|(name, text)| fs::write(home.join(format!("{name}.thy")), text))?;
        self.users_theories.iter().try_for_each(|(name, text)| fs::write(folder.join(format!("{name}.thy")), text))?;
        let (support, users) =
            (self.support.iter().map(|it| it.0), self.jobs.iter().flat_map(|job| &job.users_imports));
        let imports = users.map(String::as_str).chain(support.clone()).unique().map(|it| format!("\"{it}\"")).join(" ");
        let seconds = self.step_limit.min(LONGEST_RUN).as_secs();
        let call = format!("Obligato_Check.run_job \\<^theory> (Time.fromSeconds {seconds})");
        let driver =
            format!("theory {DRIVER} imports {imports} begin\nML_file \"check.ML\"\nML \\<open>{call}\\<close>\nend\n");
        let options = "document = false, quick_and_dirty = false, skip_proofs = false, parallel_proofs = 0";
        let support = support.map(|name| format!("{name} (global)")).join(" ");
        let sessions = self.sessions.iter().map(|name| format!("\"{name}\" ")).join("");
        let root = format!(
            "session {name}_Base in \"{}\" = HOL + options [{options}] theories {support}\n\
             session {name} = {name}_Base + options [{options}] sessions HOL {sessions}theories {DRIVER}\n",
            home.display()
        );
        fs::write(folder.join(format!("{DRIVER}.thy")), driver)?;
        fs::write(folder.join("check.ML"), include_str!("../../../templates/check.ML"))?;
        fs::write(folder.join("ROOT"), root)?;
        fs::write(folder.join("job"), self.jobs.iter().map(Job::encoded).join(THEORY_END))
    }

    /// An acceptance counts if it is a whole record, names one goal of the session, and is the only word on that goal.
    fn read(&self, results: &str) -> Vec<(usize, Record)> {
        let records = results.split_inclusive(RECORD_END).filter_map(|record| record.strip_suffix(RECORD_END));
        let records = records.map(|record| record.split(FIELD_END).collect_vec()).collect_vec();
        let mentions = records.iter().filter_map(|fields| match fields[..] {
            [theory, "accepted" | "rejected", goal, ..] => Some((theory, goal)),
            _ => None,
        });
        let mentions = mentions.counts();
        let subjects: HashMap<_, _> =
            self.jobs.iter().flat_map(Job::goals).into_group_map_with_hasher(Default::default());
        let subject = |key| subjects.get(&key).and_then(|same| same.iter().exactly_one().ok().copied().flatten());
        let read = |fields: &Vec<&str>| {
            let job = self.jobs.iter().position(|job| job.theory == fields[0])?;
            let record = match fields[..] {
                [theory, "accepted", goal] if mentions[&(theory, goal)] == 1 => {
                    Record::Accepted { goal: goal.into(), proof: accept(subject((theory.into(), goal.into()))?)? }
                }
                [_, "rejected", goal, cause] => Record::Rejected { goal: goal.into(), cause: cause.into() },
                [_, "failed", line, cause] => Record::LeftOut { line: line.into(), cause: cause.into() },
                [_, "broken", _, cause] => Record::Broken { cause: cause.into() },
                _ => return None,
            };
            Some((job, record))
        };
        records.iter().filter_map(read).collect()
    }
}

impl Job {
    /// The subject of each goal, by the names of its theory and itself.
    fn goals(&self) -> impl Iterator<Item = ((String, String), Option<&Subject>)> {
        self.steps.iter().filter_map(|step| match step {
            Step::Goal { name, subject, .. } => Some(((self.theory.clone(), name.clone()), subject.as_ref())),
            _ => None,
        })
    }

    fn encoded(&self) -> String {
        let is_separator = |letter: char| [THEORY_END, RECORD_END, FIELD_END].iter().any(|end| end.contains(letter));
        let clean = |field: &&str| field.replace(is_separator, " ");
        let record = |fields: &[&str]| fields.iter().map(clean).join(FIELD_END);
        let step = |step: &Step| match step {
            Step::Generated(Text { line, text }) => record(&["generated", &line.to_string(), text]),
            Step::Edited(Text { line, text }) => record(&["edited", &line.to_string(), text]),
            Step::Goal { name, statement: Text { line, text }, proof, .. } => {
                record(&["goal", &line.to_string(), name, text, proof])
            }
        };
        let Text { line, text } = &self.declarations;
        let heading =
            record(&[&self.theory, &self.imports.join(" "), &self.users_imports.join(" "), &line.to_string(), text]);
        [heading].into_iter().chain(self.steps.iter().map(step)).join(RECORD_END)
    }
}

/// No lemma can state an opaque goal, or a claim that has no statement.
fn accept(subject: &Subject) -> Option<Accepted> {
    let proved = |obligation: Arc<Obligation>| {
        let theorem = Theorem::new(Sequent::of(&obligation), None, Summary::by(PROVER));
        Finding { obligation, outcome: Outcome::Proved(theorem) }
    };
    match subject {
        Subject::Obligation(obligation) if matches!(obligation.goal, Sentence::Opaque(_)) => None,
        Subject::Obligation(obligation) => Some(Accepted::Obligation(proved(obligation.clone()))),
        Subject::Claim(meaning) => {
            let goal = Sentence::Opaque(Opaque { description: "the claim as it is stated in Isabelle".to_owned() });
            let finding = proved(Arc::new(Obligation::new("claim", &meaning.statement()?.theory, goal)));
            Some(Accepted::Claim(Settlement::proved_as_stated(meaning, vec![finding])))
        }
    }
}
