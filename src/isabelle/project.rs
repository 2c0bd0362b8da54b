//! The theories of one run: one for each specification.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use itertools::Itertools;

use super::document::Imported;
use super::files::Written;
use super::forest::Forest;
use super::goals::Established;
use super::origin::Origin;
use super::placement::{self, Exists, Placement};
use super::replay::Search;
use super::stored::{Owner, Stored};
use super::theory::GeneratedTheory;
use super::{csp_prover, names};
use crate::claim::{Claim, Verdict};
use crate::collections::{HashMap, HashSet, IndexMap};
use crate::kernel::Settlement;
use crate::logic::Theory;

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

    pub(super) fn source(&self) -> String {
        names::source(self.file)
    }
}

/// A specification that a file defines or imports.
pub(crate) struct Definition<'a> {
    pub file: &'a Path,
    pub name: &'a str,
    /// Where in the file it is defined, unless it is imported.
    pub offset: Option<usize>,
    /// Whether it has nothing but its data.
    pub is_data: bool,
    pub theory: Box<dyn Fn() -> Arc<Theory> + 'a>,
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
    pub file: &'a Path,
    pub spec: &'a str,
    pub definition: Option<&'a Definition<'a>>,
    pub entries: Vec<(usize, Entry<'a>)>,
}

impl Group<'_> {
    /// A theory imports only those with an earlier place. Imported specifications come first, the smaller before the larger.
    pub(super) fn place(&self) -> (Option<usize>, usize) {
        match self.definition {
            Some(Definition { offset: None, theory, .. }) => (None, theory().axioms.len()),
            Some(definition) => (definition.offset, 0),
            None => (self.entries.first().map(|(_, entry)| entry.claim.span.range().start), 0),
        }
    }
}

/// The entries by specification, and then the specifications that have none. No theory of HOL has two underscores in
/// its name, and the names differ even on a file system that ignores case.
pub(super) fn groups<'a>(entries: &[Entry<'a>], definitions: &'a [Definition<'a>], suffix: &str) -> Vec<Group<'a>> {
    let mut by_spec = IndexMap::<(&Path, &str), Vec<(usize, Entry)>>::default();
    for (index, entry) in entries.iter().enumerate() {
        by_spec.entry((entry.file, &entry.claim.spec)).or_default().push((index, *entry));
    }
    let definitions: IndexMap<_, _> = definitions.iter().map(|it| ((it.file, it.name), it)).collect();
    for spec in definitions.keys() {
        by_spec.entry(*spec).or_default();
    }
    let mut taken = HashSet::default();
    let group = |((file, spec), entries): ((&'a Path, &'a str), _)| {
        let stem = format!(
            "{}__{}",
            names::label(&file.file_stem().unwrap_or_default().to_string_lossy()),
            names::label(spec)
        );
        let theory = names_like(&stem, suffix).find(|name| taken.insert(name.to_lowercase()));
        let definition = definitions.get(&(file, spec)).copied();
        Group { theory: theory.expect("numbers never run out"), file, spec, definition, entries }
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
    /// The theories in scope, those that they import, and those of the folder that import any of these.
    pub(crate) fn new<'a>(
        entries: &[Entry<'a>],
        definitions: &'a [Definition<'a>],
        (scope, folder): (Scope, &Path),
        search: &mut dyn Search,
    ) -> Self {
        let is_in_scope = |entry: &Entry| entry.is_open() || (scope == Scope::All && entry.settlement.is_some());
        if !entries.iter().any(is_in_scope) {
            return Self { scope, theories: Vec::new() };
        }
        let (groups, established) = (groups(entries, definitions, ""), Established::of(entries));
        let stored = Stored::all_in(folder);
        let items = stored.iter().flat_map(|it| &it.document.items);
        let kept = items.filter(|item| item.has_users_proof()).map(|item| item.key.clone()).collect();
        let (mut forest, mut chosen) = (Forest::new(&groups, &established, &kept), HashSet::default());
        for group in groups.iter().positions(|group| group.entries.iter().any(|(_, entry)| is_in_scope(entry))) {
            if forest.plan(group).pending.iter().any(|lemma| scope == Scope::All || lemma.goal.is_wanted) {
                chosen.extend(forest.lineage(group));
            }
        }
        let stored = stored.into_iter().filter(|it| it.document.parent().is_some()).map(|it| it.owner).collect_vec();
        let is_stored = |group: &Group| {
            !stored.is_empty() && stored.contains(&Owner::Recorded(Origin::new(group.file, group.spec)))
        };
        let mut waiting = groups.iter().positions(is_stored).map(|group| forest.lineage(group)).collect_vec();
        while let Some(at) = waiting.iter().position(|lineage| lineage.iter().any(|group| chosen.contains(group))) {
            chosen.extend(waiting.swap_remove(at));
        }
        Self { scope, theories: forest.theories(&chosen, search) }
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
        let by_name: HashMap<&str, &Stored> = stored.iter().map(|it| (it.name.as_str(), it)).collect();
        for (position, Placement { name, predecessor, stray }) in placements.into_iter().enumerate() {
            let (earlier, [theory, ..]) = self.theories.split_at_mut(position) else { break };
            let parent = theory.parent.map(|parent| &earlier[parent]);
            theory.settle_in(folder, &name, parent.map(|parent| parent.name.as_str()));
            let old = predecessor.map(|(old, _)| old).or(by_name.get(name.as_str()).copied());
            let old = std::iter::successors(old, |old| by_name.get(old.document.parent()?).copied()).take(stored.len());
            theory.document.imported = Imported {
                before: old.skip(1).map(|old| old.document.declarations()).join("\n"),
                after: parent.map(|it| it.document.declarations() + &it.document.imported.after).unwrap_or_default(),
            };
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
            written.update_sessions(folder);
        }
        written
    }
}

pub(super) fn file_of(theory: &str) -> PathBuf {
    PathBuf::from(format!("{theory}.thy"))
}
