//! Which file each theory gets, and whose proofs it takes over.
//!
//! A theory stays with its specification for as long as that exists. Once that is gone, it passes to
//! the specification without a theory that is most like it.

use std::cell::OnceCell;
use std::cmp::Reverse;
use std::fs;
use std::path::{Path, PathBuf};

use itertools::Itertools;

use super::names;
use super::origin::{Origin, resolved};
use super::project::{names_like, stem_and_suffix};
use super::stored::{Likeness, Owner, Stored};
use super::theory::GeneratedTheory;
use crate::collections::HashSet;

/// Tells whether a file still defines a specification. In doubt, it does.
pub(crate) type Exists<'a> = &'a dyn Fn(&Origin) -> bool;

pub(super) struct Placement<'a> {
    pub name: String,
    /// The theory whose proofs are taken over, unless it is recorded as this specification's.
    pub predecessor: Option<(&'a Stored, Handover)>,
    /// A theory that is left as it is, though its proofs may have been meant for this one.
    pub stray: Option<&'a Stored>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Handover {
    /// The file keeps its name.
    InPlace,
    Move,
    /// The old file stays, because its owner may be in a folder that nothing records.
    Copy,
}

/// A stored theory that none of the fresh ones is recorded in.
struct Candidate<'a> {
    stored: &'a Stored,
    /// The specifications that exist and may own it. Finding them reads libraries.
    owners: OnceCell<Vec<Origin>>,
}

struct Folder<'a> {
    path: &'a Path,
    fresh: &'a [GeneratedTheory],
    exists: Exists<'a>,
}

/// A placement for each fresh theory. No two get one name or one predecessor.
pub(super) fn place<'a>(
    fresh: &[GeneratedTheory],
    stored: &'a [Stored],
    path: &Path,
    exists: Exists,
) -> Vec<Placement<'a>> {
    let folder = Folder { path, fresh, exists };
    let own = fresh.iter().map(|theory| own_theory(theory, stored)).collect_vec();
    let candidates = stored.iter().filter(|each| !own.iter().flatten().any(|own| own.name == each.name));
    let candidates = candidates.map(|stored| Candidate { stored, owners: OnceCell::new() }).collect_vec();

    let homeless = fresh.iter().enumerate().filter(|(index, _)| own[*index].is_none());
    let offers = homeless.cartesian_product(&candidates).filter_map(|((index, theory), candidate)| {
        let (stored, likeness) = (candidate.stored, candidate.likeness(theory)?);
        let handover = folder.handover(candidate, theory, &likeness)?;
        let is_same_spec = stored.spec() == theory.origin.spec;
        let rank =
            (likeness.statements > 0, is_same_spec, Reverse(stored.distance(theory)), stored.name == theory.name);
        Some((rank, index, stored, handover))
    });
    let (mut predecessors, mut passed_on) = (vec![None; fresh.len()], HashSet::default());
    for (_, index, stored, handover) in offers.sorted_by_key(|(rank, ..)| Reverse(*rank)) {
        if predecessors[index].is_none() && passed_on.insert(&stored.name) {
            predecessors[index] = Some((stored, handover));
        }
    }

    let mut taken: HashSet<String> = stored.iter().map(|each| each.name.to_lowercase()).collect();
    let placement =
        |(theory, own, predecessor): (&GeneratedTheory, Option<&Stored>, Option<(&'a Stored, Handover)>)| {
            let kept =
                own.or(predecessor.filter(|(_, handover)| *handover == Handover::InPlace).map(|(stored, _)| stored));
            let name = kept.map_or_else(|| free_name(&theory.name, &mut taken), |stored| stored.name.clone());
            let left = candidates.iter().filter(|each| !passed_on.contains(&each.stored.name));
            let mut left = left.filter(|_| own.is_none() && predecessor.is_none());
            let stray = left.find(|each| folder.is_stray(each, theory)).map(|each| each.stored);
            Placement { name, predecessor, stray }
        };
    itertools::izip!(fresh, own, predecessors).map(placement).collect()
}

/// Of several copies, the one that has the user's text and the usual name.
fn own_theory<'a>(theory: &GeneratedTheory, stored: &'a [Stored]) -> Option<&'a Stored> {
    let is_own = |each: &&Stored| matches!(&each.owner, Owner::Recorded(origin) if *origin == theory.origin);
    let own = stored.iter().filter(is_own).filter(|each| is_same_kind(each, theory));
    own.min_by_key(|each| (!each.document.has_users_text(), !is_namesake(each, theory)))
}

/// A theory for CSP-Prover and one for plain HOL have nothing to do with each other.
fn is_same_kind(stored: &Stored, theory: &GeneratedTheory) -> bool {
    stem_and_suffix(&stored.name).1 == stem_and_suffix(&theory.name).1
}

fn is_namesake(stored: &Stored, theory: &GeneratedTheory) -> bool {
    stem_and_suffix(&stored.name) == stem_and_suffix(&theory.name)
}

fn free_name(usual: &str, taken: &mut HashSet<String>) -> String {
    let (stem, suffix) = stem_and_suffix(usual);
    let mut names = [usual.to_owned()].into_iter().chain(names_like(&stem, suffix));
    names.find(|name| taken.insert(name.to_lowercase())).expect("numbers never run out")
}

impl Candidate<'_> {
    fn likeness(&self, theory: &GeneratedTheory) -> Option<Likeness> {
        let likeness = is_same_kind(self.stored, theory).then(|| self.stored.likeness(theory))?;
        (likeness.names > 0 || is_namesake(self.stored, theory)).then_some(likeness)
    }
}

impl Folder<'_> {
    /// How the candidate can become this theory, if it can.
    fn handover(&self, candidate: &Candidate, theory: &GeneratedTheory, likeness: &Likeness) -> Option<Handover> {
        let stored = candidate.stored;
        let rivals = self.owners(candidate).iter().filter(|owner| **owner != theory.origin).collect_vec();
        let is_alike =
            likeness.statements > 0 && (likeness.has_most_names || (likeness.has_proofs && likeness.proofs_fit));
        match (&stored.owner, is_namesake(stored, theory)) {
            (Owner::Recorded(_), _) if !rivals.is_empty() => None,
            (Owner::Recorded(_), true) => Some(Handover::InPlace),
            (Owner::Recorded(origin), false) => {
                (is_alike || (likeness.has_most_names && origin.file == theory.origin.file)).then_some(Handover::Move)
            }
            (Owner::Named { .. }, true) if rivals.is_empty() => {
                (likeness.statements > 0 || stored.name == theory.name).then_some(Handover::InPlace)
            }
            (Owner::Named { .. }, true) => {
                // The default folder lies beside the file that was proved.
                let is_beside = |rival: &&Origin| rival.file.parent() == resolved(self.path).parent();
                let is_rivals = rivals.iter().any(is_beside) && stored.name == stem_and_suffix(&stored.name).0;
                (is_alike && likeness.proofs_fit).then_some(if is_rivals { Handover::Copy } else { Handover::InPlace })
            }
            (Owner::Named { .. }, false) => {
                (is_alike && rivals.is_empty() && stored.document.has_users_text()).then_some(Handover::Copy)
            }
        }
    }

    fn is_stray(&self, candidate: &Candidate, theory: &GeneratedTheory) -> bool {
        let may_be_its = || self.owners(candidate).is_empty() || self.owners(candidate).contains(&theory.origin);
        candidate.stored.document.has_users_text() && candidate.likeness(theory).is_some() && may_be_its()
    }

    fn owners<'c>(&self, candidate: &'c Candidate) -> &'c [Origin] {
        candidate.owners.get_or_init(|| {
            let possible = match &candidate.stored.owner {
                Owner::Recorded(origin) => vec![origin.clone()],
                Owner::Named { source, spec } => {
                    // The comment has lost the accents of the name.
                    let mut specs = self.fresh.iter().map(|theory| &theory.origin.spec);
                    let spec = specs.find(|each| names::remark(each) == *spec).unwrap_or(spec);
                    self.neighbours().map(|folder| Origin::new(&folder.join(source), spec)).collect()
                }
            };
            possible.into_iter().filter(self.exists).collect()
        })
    }

    /// Where a file that is known only by its name is looked for.
    fn neighbours(&self) -> impl Iterator<Item = PathBuf> {
        let parent = resolved(&self.path.join(".."));
        let siblings = fs::read_dir(&parent).into_iter().flatten().flatten().map(|entry| entry.path());
        let of_run = self.fresh.iter().filter_map(|theory| Some(theory.origin.file.parent()?.to_owned()));
        [parent].into_iter().chain(siblings.filter(|path| path.is_dir())).chain(of_run).unique()
    }
}
