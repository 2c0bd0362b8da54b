//! The theories that a folder already holds, and how much each is like a fresh one.

use std::path::Path;

use super::document::{DECLARATIONS, Document, Item, Kind};
use super::origin::Origin;
use super::theory::GeneratedTheory;
use super::{files, names};
use crate::collections::{HashMap, HashSet};

pub(super) struct Stored {
    pub name: String,
    pub document: Document,
    pub owner: Owner,
}

#[derive(PartialEq)]
pub(super) enum Owner {
    Recorded(Origin),
    /// A theory whose marker has no origin only names its file, without the folder, in its opening comment.
    Named {
        source: String,
        spec: String,
    },
}

/// A stored theory's lemmas, measured against a fresh theory.
pub(super) struct Likeness {
    /// How many have a fresh lemma's name.
    pub names: usize,
    /// How many have its statement too.
    pub statements: usize,
    pub has_most_names: bool,
    pub has_proofs: bool,
    /// Whether each of the user's proofs finds the statement that it was written for.
    pub proofs_fit: bool,
}

impl Stored {
    /// A file that cannot be read is left out. Writing to it reports why.
    pub(super) fn all_in(folder: &Path) -> Vec<Stored> {
        let read = |(name, text): (String, String)| {
            let document = Document::parse(&text).ok()?;
            let declarations = document.items.iter().find(|item| item.key == DECLARATIONS);
            let recorded = declarations.and_then(|item| Origin::from_remark(&item.remark, folder));
            let owner = recorded.map_or_else(|| Owner::named_in(&text), Owner::Recorded);
            Some(Stored { name, document, owner })
        };
        files::theories_in(folder).filter_map(read).collect()
    }

    pub(super) fn spec(&self) -> &str {
        match &self.owner {
            Owner::Recorded(Origin { spec, .. }) | Owner::Named { spec, .. } => spec,
        }
    }

    /// The items, with those that are named after the specification named after the fresh theory's.
    pub(super) fn renamed_for(&self, fresh: &GeneratedTheory) -> Document {
        let [old, new] = [self.spec(), &fresh.origin.spec].map(names::label);
        let [own, wanted] = [&self.document, &fresh.document].map(by_key);
        let mut document = self.document.clone();
        document.migrate(&fresh.document);
        for item in document.items.iter_mut().filter(|item| !wanted.contains_key(item.key.as_str())) {
            let key = item.key.replacen(&old, &new, 1);
            if wanted.contains_key(key.as_str()) && !own.contains_key(key.as_str()) {
                item.rename(key);
            }
        }
        document
    }

    pub(super) fn likeness(&self, fresh: &GeneratedTheory) -> Likeness {
        let (document, wanted) = (self.renamed_for(fresh), by_key(&fresh.document));
        let goals = || document.items.iter().filter(|item| item.kind == Kind::Goal);
        let counterpart = |item: &Item| wanted.get(item.key.as_str()).copied();
        let is_restated = |item: &&Item| counterpart(item).is_some_and(|new| new.has_statement_of(item));
        let names = goals().filter_map(counterpart).count();
        Likeness {
            names,
            statements: goals().filter(is_restated).count(),
            has_most_names: 2 * names >= goals().count().max(1),
            has_proofs: goals().any(Item::has_users_proof),
            proofs_fit: goals().filter(|item| item.has_users_proof()).all(|item| is_restated(&item)),
        }
    }

    /// The number of generated lines that only one of the two has.
    pub(super) fn distance(&self, fresh: &GeneratedTheory) -> usize {
        fn lines(document: &Document) -> HashSet<&str> {
            let lines = document.items.iter().flat_map(|item| item.body.text.lines());
            lines.filter(|line| !line.starts_with("theory ")).collect()
        }
        lines(&self.document).symmetric_difference(&lines(&fresh.document)).count()
    }
}

impl Owner {
    /// Reads the comment of `templates/theory.thy.tera`.
    fn named_in(text: &str) -> Owner {
        let comment = text.lines().find_map(|line| line.strip_prefix("(* The claims of "));
        let (spec, source) = comment.and_then(|rest| rest.strip_suffix('.')?.split_once(", from ")).unwrap_or_default();
        Owner::Named { source: source.to_owned(), spec: spec.to_owned() }
    }
}

fn by_key(document: &Document) -> HashMap<&str, &Item> {
    document.items.iter().map(|item| (item.key.as_str(), item)).collect()
}
