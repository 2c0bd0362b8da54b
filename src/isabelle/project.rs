//! The theories of one run: one for each specification.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use indexmap::IndexMap;
use itertools::Itertools;

use super::files::Written;
use super::theory::{self, Established, GeneratedTheory};
use super::{names, support};
use crate::claim::{Claim, Judge, Settlement, Verdict};

/// A claim, where it was made, and its answer.
#[derive(Clone, Copy)]
pub(crate) struct Entry<'a> {
    pub claim: &'a Claim,
    pub file: &'a Path,
    pub line: usize,
    /// `None` if the claim was not put to a prover.
    pub settlement: Option<&'a Settlement>,
}

impl Entry<'_> {
    pub(super) fn is_open(&self) -> bool {
        self.settlement.is_some_and(|settlement| settlement.verdict == Verdict::Open)
    }

    /// The file's name alone, so that the output does not depend on the working directory.
    pub(super) fn source(&self) -> String {
        names::remark(&self.file.file_name().unwrap_or_default().to_string_lossy())
    }
}

/// Which specifications get a theory.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Scope {
    /// Those with an open claim.
    Open,
    All,
}

/// The claims of one specification, each with its position among all entries.
pub(super) struct Group<'a> {
    pub theory: String,
    pub entries: Vec<(usize, Entry<'a>)>,
}

/// The entries by specification. No theory of HOL has two underscores in its name, and the names
/// differ even on a file system that ignores case.
pub(super) fn groups<'a>(entries: &[Entry<'a>], suffix: &str) -> Vec<Group<'a>> {
    let mut by_spec = IndexMap::<(&Path, &str), Vec<(usize, Entry)>>::new();
    for (index, entry) in entries.iter().enumerate() {
        by_spec.entry((entry.file, &entry.claim.spec)).or_default().push((index, *entry));
    }
    let mut taken = HashSet::new();
    let group = |((file, spec), entries): ((&Path, &str), _)| {
        let stem = format!(
            "{}__{}",
            names::label(&file.file_stem().unwrap_or_default().to_string_lossy()),
            names::label(spec)
        );
        let mut candidates = [stem.clone()].into_iter().chain((2..).map(|number| format!("{stem}__{number}")));
        Group {
            theory: candidates.find(|name| taken.insert(name.to_lowercase())).expect("numbers never run out") + suffix,
            entries,
        }
    };
    by_spec.into_iter().map(group).collect()
}

pub(crate) struct Project {
    pub(super) scope: Scope,
    pub(super) theories: Vec<GeneratedTheory>,
}

impl Project {
    /// The judge is asked, briefly, which cases of an open goal hold.
    pub(crate) fn new(entries: &[Entry], scope: Scope, judge: &mut dyn Judge) -> Self {
        let mut groups = groups(entries, "");
        groups.retain(|group| {
            group
                .entries
                .iter()
                .any(|(_, entry)| entry.is_open() || (scope == Scope::All && entry.settlement.is_some()))
        });
        let established = Established::of(if groups.is_empty() { &[] } else { entries });
        let mut theories = groups.iter().map(|group| theory::generate(group, &established, Some(judge))).collect_vec();
        theories.retain(|theory| theory.goals.iter().any(|goal| scope == Scope::All || goal.is_wanted));
        Self { scope, theories }
    }

    /// The file, relative to the folder, that states an entry's claim or some of its obligations.
    pub(crate) fn theory_of(&self, entry: usize) -> Option<&Path> {
        let states = |theory: &&GeneratedTheory| {
            theory
                .goals
                .iter()
                .any(|goal| goal.subject.entry() == Some(entry) && (goal.is_wanted || self.scope == Scope::All))
        };
        self.theories.iter().find(states).map(|theory| theory.file.as_path())
    }

    /// Writes the theories, the support theories that they import, and a `ROOT`.
    pub(crate) fn write(&self, folder: &Path) -> Written {
        let mut written = Written::default();
        for theory in &self.theories {
            written.update(folder.join(&theory.file), &theory.document);
        }
        if !written.files.is_empty() {
            for (name, text) in
                support::with_imports(self.theories.iter().flat_map(|theory| theory.imports.iter().copied()))
            {
                written.update_text(folder.join(file_of(name)), text);
            }
            written.update_root(folder);
        }
        written
    }
}

pub(super) fn file_of(theory: &str) -> PathBuf {
    PathBuf::from(format!("{theory}.thy"))
}
