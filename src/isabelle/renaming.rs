//! Finds the generated facts that have changed their names, and follows that in the user's text.
//!
//! A fact has been renamed if its name is gone and a new name says the same, up to the names of bound variables.

use itertools::Itertools;

use super::document::Document;
use crate::collections::{HashMap, IndexMap, IndexSet};

pub(super) struct Renaming(HashMap<String, String>);

fn is_in_name(letter: char) -> bool {
    letter.is_ascii_alphanumeric() || "_'".contains(letter)
}

/// The text as names and what is between them.
fn pieces(text: &str) -> impl Iterator<Item = &str> {
    let mut rest = text;
    std::iter::from_fn(move || {
        let is_name = is_in_name(rest.chars().next()?);
        let piece;
        (piece, rest) = rest.split_at(rest.find(|letter| is_in_name(letter) != is_name).unwrap_or(rest.len()));
        Some(piece)
    })
}

/// The formula without its layout, and with its variables numbered. Those are the names before a type and, as an
/// equation need not bind its own, the single letters.
fn shape(formula: &str) -> String {
    let pieces = pieces(formula).collect_vec();
    let typed: IndexSet<&str> =
        pieces.iter().tuple_windows().filter(|(_, next)| next.starts_with("::")).map(|it| *it.0).collect();
    let is_letter = |piece: &str| {
        piece.starts_with(|first: char| first.is_ascii_lowercase())
            && piece[1..].chars().all(|it| it.is_ascii_digit() || it == '\'')
    };
    let mut vars = IndexSet::default();
    let mut spelt = |piece: &str| match typed.contains(piece) || (typed.is_empty() && is_letter(piece)) {
        true => format!(" ?{} ", vars.insert_full(piece.to_owned()).0),
        false => format!(" {} ", piece.split_whitespace().join("")),
    };
    pieces.into_iter().map(&mut spelt).join("").split_whitespace().join(" ")
}

/// Each `name: "formula"` of the declarations, as its name and its shape.
fn facts(document: &Document) -> IndexMap<&str, String> {
    let texts = document.items.iter().filter(|item| item.key.ends_with(".begin") && !item.body.is_edited());
    let clauses = texts.flat_map(|item| item.body.text.split('"').tuples());
    let fact = |(before, formula): (&'_ str, &str)| {
        let name = before.trim_end().strip_suffix(':')?;
        let start = name.rfind(|letter| !is_in_name(letter)).map_or(0, |at| at + 1);
        (start < name.len()).then(|| (start..name.len(), shape(formula)))
    };
    clauses.filter_map(|clause| fact(clause).map(|(name, shape)| (&clause.0[name], shape))).collect()
}

impl Renaming {
    pub(super) fn between(old: &Document, new: &Document) -> Self {
        if !old.has_users_text() {
            return Self(HashMap::default());
        }
        let (before, after) = (facts(old), facts(new));
        let arrived: HashMap<&String, &str> = after
            .iter()
            .rev()
            .filter(|(name, _)| !before.contains_key(**name))
            .map(|(name, shape)| (shape, *name))
            .collect();
        let gone = before.iter().filter(|(name, _)| !after.contains_key(**name));
        Self(gone.filter_map(|(name, shape)| Some(((*name).to_owned(), (*arrived.get(shape)?).to_owned()))).collect())
    }

    /// Adds each old name that the text had, with its new one, to `changes`.
    pub(super) fn apply(&self, text: &mut String, changes: &mut IndexSet<[String; 2]>) {
        let mut renamed = |piece: &str| match self.0.get(piece) {
            Some(new) => {
                changes.insert([piece.to_owned(), new.clone()]);
                new.clone()
            }
            None => piece.to_owned(),
        };
        *text = pieces(text).map(&mut renamed).collect();
    }
}
