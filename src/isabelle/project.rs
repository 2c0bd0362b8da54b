//! The theories of one run: one for each specification.

use std::fs::{self, File};
use std::path::{Path, PathBuf};

use itertools::Itertools;

use super::files::Written;
use super::placement::{self, Exists, Placement};
use super::replay::Search;
use super::stored::Stored;
use super::theory::{self, Established, GeneratedTheory};
use super::{csp_prover, names, support};
use crate::claim::{Claim, Verdict};
use crate::collections::{HashSet, IndexMap};
use crate::kernel::Settlement;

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
        self.settlement.is_some_and(|settlement| settlement.verdict() == Verdict::Open)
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
    /// The theory's name, unless the folder has given it another.
    pub theory: String,
    pub entries: Vec<(usize, Entry<'a>)>,
}

/// The entries by specification. No theory of HOL has two underscores in its name, and the names
/// differ even on a file system that ignores case.
pub(super) fn groups<'a>(entries: &[Entry<'a>], suffix: &str) -> Vec<Group<'a>> {
    let mut by_spec = IndexMap::<(&Path, &str), Vec<(usize, Entry)>>::default();
    for (index, entry) in entries.iter().enumerate() {
        by_spec.entry((entry.file, &entry.claim.spec)).or_default().push((index, *entry));
    }
    let mut taken = HashSet::default();
    let group = |((file, spec), entries): ((&Path, &str), _)| {
        let stem = format!(
            "{}__{}",
            names::label(&file.file_stem().unwrap_or_default().to_string_lossy()),
            names::label(spec)
        );
        let theory = names_like(&stem, suffix).find(|name| taken.insert(name.to_lowercase()));
        Group { theory: theory.expect("numbers never run out"), entries }
    };
    by_spec.into_iter().map(group).collect()
}

/// The name without a number, and then with each.
pub(super) fn names_like(stem: &str, suffix: &str) -> impl Iterator<Item = String> {
    [format!("{stem}{suffix}")].into_iter().chain((2..).map(move |number| format!("{stem}__{number}{suffix}")))
}

/// What [`names_like`] made this name from.
pub(super) fn stem_and_suffix(name: &str) -> (String, &'static str) {
    let stem = name.split("__").take(2).join("__");
    let suffix = if name[stem.len()..].ends_with(csp_prover::SUFFIX) { csp_prover::SUFFIX } else { "" };
    (stem, suffix)
}

pub(crate) struct Project {
    pub(super) scope: Scope,
    pub(super) theories: Vec<GeneratedTheory>,
}

impl Project {
    pub(crate) fn new(entries: &[Entry], scope: Scope, search: &mut dyn Search) -> Self {
        let mut groups = groups(entries, "");
        groups.retain(|group| {
            group
                .entries
                .iter()
                .any(|(_, entry)| entry.is_open() || (scope == Scope::All && entry.settlement.is_some()))
        });
        let established = Established::of(if groups.is_empty() { &[] } else { entries });
        let mut theories = groups.iter().map(|group| theory::generate(group, &established, search)).collect_vec();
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
    pub(crate) fn write(&mut self, folder: &Path, exists: Exists) -> Written {
        let mut written = Written::default();
        if self.theories.is_empty() {
            return written;
        }
        // Two runs at once must not take one name. If the folder cannot be made, writing says why.
        let handle = fs::create_dir_all(folder).and_then(|()| File::open(folder));
        let _lock = handle.and_then(|handle| handle.lock().map(|()| handle));
        let stored = Stored::all_in(folder);
        let placements = placement::place(&self.theories, &stored, folder, exists);
        for (theory, Placement { name, predecessor, stray }) in self.theories.iter_mut().zip(placements) {
            theory.settle_in(folder, &name);
            match predecessor {
                Some((old, handover)) => written.take_over(folder, theory, old, handover),
                None => written.update(folder.join(&theory.file), &theory.document),
            }
            if let Some(stray) = stray {
                let old = folder.join(file_of(&stray.name));
                written.notes.push(format!(
                    "{} has proofs for other statements; copy those that fit into {name}",
                    old.display()
                ));
            }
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
