//! Writing obligations for other provers.

use super::theories::Theories;
use super::{Error, Event, Options, Project, on_large_stack};
use crate::claim::{Claim, Verdict};
use crate::collections::HashSet;
use crate::isabelle::Scope;
use crate::logic::Obligation;
use crate::report::counted;
use crate::smt::Language;
use crate::smt::export;
use serde::Serialize;
use std::fs;
use std::path::{Path, PathBuf};

/// File names are cut to this many bytes, well within what file systems allow.
const LONGEST_STEM: usize = 180;

/// A language in which claims can be written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// SMT-LIB: a file for each obligation, which holds if the file is `unsat`.
    Smt,
    /// TPTP: a file for each obligation.
    Tptp,
    /// Isabelle/HOL: a theory for each specification. The prover runs first, to find proof scripts.
    Isabelle,
    /// Theories for CSP-Prover, of the claims in CSP-CASL.
    CspProver,
}

/// The outcome of an export.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Exported {
    /// The files that were written.
    pub written: Vec<PathBuf>,
    /// Why some file was not written.
    pub unwritten: Vec<String>,
    /// Remarks, as on what the format cannot say.
    pub notes: Vec<String>,
}

impl Project {
    /// Writes the claims that the options select into a folder, which is made if need be.
    pub fn export(&self, format: Format, folder: impl AsRef<Path>, options: &Options) -> Result<Exported, Error> {
        self.export_observed(format, folder, options, |_| {})
    }

    /// As [`Project::export`], and tells `observe` of the proving and writing that Isabelle's theories take.
    pub fn export_observed(
        &self,
        format: Format,
        folder: impl AsRef<Path>,
        options: &Options,
        mut observe: impl FnMut(Event) + Send,
    ) -> Result<Exported, Error> {
        let folder = folder.as_ref();
        on_large_stack(|| match format {
            Format::Smt => write_problems(self.select(options)?.wanted(), Language::SmtLib, folder),
            Format::Tptp => write_problems(self.select(options)?.wanted(), Language::Tptp, folder),
            Format::Isabelle => {
                let mut run = self.run(options, &mut observe)?;
                let Theories { mut exported, confirmed, .. } =
                    self.write_theories(&mut run, Scope::All, folder, options, &mut observe)?;
                let proved = run.decisions.iter().flatten().filter(|it| it.settlement.verdict() == Verdict::Proved);
                let count =
                    format!("Isabelle confirms {} of {}", confirmed.len(), counted(proved.count(), "proved claim"));
                exported.notes.extend(options.checker().map(|_| count));
                Ok(exported)
            }
            Format::CspProver => {
                let selection = self.select(options)?;
                let entries = self.entries(&selection).zip(&selection.is_wanted);
                let entries: Vec<_> = entries.filter(|(_, is_wanted)| **is_wanted).map(|(entry, _)| entry).collect();
                let written = crate::isabelle::csp_prover::write(&entries, folder, &|origin| self.defines(origin));
                Ok(Exported::from_written(written))
            }
        })
    }
}

fn write_problems<'a>(
    claims: impl Iterator<Item = &'a Claim>,
    language: Language,
    folder: &Path,
) -> Result<Exported, Error> {
    fs::create_dir_all(folder).map_err(|cause| Error::Write { path: folder.to_owned(), cause })?;
    let (mut exported, mut taken) = (Exported::default(), HashSet::default());
    for claim in claims {
        if claim.meaning.is_some() {
            let count = counted(claim.obligations.len(), "obligation");
            exported.notes.push(format!("{} is settled by a search, and has {count} before it", claim.name));
        }
        for obligation in &claim.obligations {
            let stem = unique_stem(claim, obligation, &mut taken);
            match export::problem(language, obligation) {
                Ok(problem) => {
                    let path = folder.join(format!("{stem}.{}", language.extension()));
                    fs::write(&path, problem.text).map_err(|cause| Error::Write { path: path.clone(), cause })?;
                    exported.written.push(path);
                }
                Err(why) => exported.notes.push(format!("{stem} is left out: {why}")),
            }
        }
    }
    Ok(exported)
}

/// `Spec.claim.obligation` in characters that are safe everywhere, and distinct even where case is ignored.
fn unique_stem(claim: &Claim, obligation: &Obligation, taken: &mut HashSet<String>) -> String {
    let safe = |name: &str| name.replace(|letter: char| !letter.is_ascii_alphanumeric(), "_");
    let mut stem = format!("{}.{}", safe(&claim.spec), safe(&claim.name));
    if claim.obligations.len() > 1 {
        stem = format!("{stem}.{}", safe(&obligation.name));
    }
    stem.truncate(LONGEST_STEM);
    let numbered = (2..).map(|number| format!("{stem}-{number}"));
    let mut candidates = [stem.clone()].into_iter().chain(numbered);
    candidates.find(|candidate| taken.insert(candidate.to_lowercase())).expect("there is no end of numbers")
}
