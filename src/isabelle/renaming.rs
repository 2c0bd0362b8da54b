//! Finds the generated names that have changed, and follows that in the user's text.
//!
//! A fact has been renamed if its name is gone or says something else, and a new name says the same, up to the names of bound variables.
//! A name of the user's gives way if the declarations have come to use it.

use itertools::Itertools;

use super::document::Document;
use super::hol::{ARBITRARY, IFF};
use crate::collections::{HashMap, HashSet, IndexMap, IndexSet};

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

/// The formula as an equation of a `fun` has it, without its layout and with its variables numbered. Those are the
/// names before a type and, as an equation need not bind its own, the single letters that are no constants.
fn shape(formula: &str, constants: &HashSet<&str>) -> String {
    let typed = pieces(formula).tuple_windows().filter(|(_, next)| next.starts_with("::"));
    let typed: HashSet<&str> = typed.map(|(name, _)| name).collect();
    let is_letter = |piece: &str| {
        piece.starts_with(|first: char| first.is_ascii_lowercase())
            && piece[1..].chars().all(|it| it.is_ascii_digit() || it == '\'')
    };
    let body = formula.strip_prefix(ARBITRARY).and_then(|rest| rest.split_once('.')).map_or(formula, |it| it.1);
    let body = body.split_whitespace().join(" ");
    let denied = body.strip_suffix(&format!(" {} False", IFF.0)).map(|atom| format!("\\<not> {atom}"));
    let body = denied.as_deref().or(body.strip_suffix(&format!(" {} True", IFF.0))).unwrap_or(&body);
    let mut vars = IndexSet::default();
    let mut spelt = |piece: &str| match typed.contains(piece) || (is_letter(piece) && !constants.contains(piece)) {
        true => format!(" ?{} ", vars.insert_full(piece.to_owned()).0),
        false => format!(" {} ", piece.split_whitespace().join("")),
    };
    pieces(body).map(&mut spelt).join("").split_whitespace().join(" ")
}

/// Each `name: "formula"` of the declarations, as its name and its shape.
fn facts(declarations: &str) -> IndexMap<&str, String> {
    let contexts = declarations.split("\n\n").filter(|it| it.starts_with("locale") || it.contains("context\n"));
    let parameters = contexts.flat_map(|it| it.split_whitespace().tuple_windows()).filter(|(_, next)| *next == "::");
    let constants = parameters.map(|it| it.0).chain(defined(declarations).into_iter().map(|it| it.1)).collect();
    let fact = |(before, formula): (&'_ str, &str)| {
        let name = before.trim_end().strip_suffix(':')?;
        let name = name.strip_suffix(" [simp]").unwrap_or(name);
        let start = name.rfind(|letter| !is_in_name(letter)).map_or(0, |at| at + 1);
        (start < name.len()).then(|| (start..name.len(), shape(formula, &constants)))
    };
    let clauses = declarations.split('"').tuples();
    clauses.filter_map(|clause| fact(clause).map(|(name, shape)| (&clause.0[name], shape))).collect()
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Kind {
    Type,
    Constructor,
    Constant,
    Lemma,
}

/// What the commands that begin a line define.
fn defined(text: &str) -> IndexSet<(Kind, &str)> {
    let (mut found, mut is_in_datatype) = (IndexSet::default(), false);
    for line in text.lines() {
        let mut words = line.split_whitespace().filter_map(|word| pieces(word).next());
        let first = words.next().unwrap_or_default();
        is_in_datatype = first == "datatype" || (is_in_datatype && !first.is_empty());
        found.extend(match first {
            "datatype" => words.take_while(|word| *word != "=").last().map(|name| (Kind::Type, name)),
            "|" if is_in_datatype => words.next().map(|name| (Kind::Constructor, name)),
            _ if is_in_datatype => Some((Kind::Constructor, first)),
            "definition" | "abbreviation" | "fun" | "function" | "primrec" | "inductive" => {
                words.next().map(|name| (Kind::Constant, name))
            }
            "lemma" | "lemmas" | "theorem" | "corollary" | "notes" => words.next().map(|name| (Kind::Lemma, name)),
            _ => None,
        });
    }
    found.retain(|(_, name)| name.starts_with(|first: char| first.is_ascii_alphabetic()));
    found
}

/// The name without the number that tells it from a namesake.
fn stem(name: &str) -> &str {
    name.rsplit_once('_').filter(|(_, number)| number.parse::<u32>().is_ok()).map_or(name, |(stem, _)| stem)
}

impl Renaming {
    /// `were_repeated` says that each claim of the old document had declarations of its own, which are now shared.
    pub(super) fn between(old: &Document, new: &Document, were_repeated: bool) -> Self {
        let mut renaming = Self(HashMap::default());
        if old.has_users_text() {
            let (before, after) = (old.declarations() + &new.imported.before, new.declarations() + &new.imported.after);
            renaming.add_facts(&before, &after);
            if were_repeated {
                renaming.add_namesakes(&before, &after);
            }
            renaming.add_users_names(&old.users_text(), &before, &after);
        }
        renaming
    }

    fn add_facts(&mut self, before: &str, after: &str) {
        let (before, after) = (facts(before), facts(after));
        let arrived = after.iter().rev().filter(|(name, _)| !before.contains_key(**name));
        let arrived: HashMap<&String, &str> = arrived.map(|(name, shape)| (shape, *name)).collect();
        let gone = before.iter().filter(|(name, shape)| after.get(**name) != Some(shape));
        self.0.extend(gone.filter_map(|(name, shape)| Some(((*name).to_owned(), (*arrived.get(shape)?).to_owned()))));
    }

    fn add_namesakes(&mut self, before: &str, after: &str) {
        let after = defined(after);
        for (kind, old) in defined(before).difference(&after) {
            let namesakes = after.iter().filter(|(own, name)| own == kind && stem(name) == stem(old));
            if let Ok((_, new)) = namesakes.exactly_one() {
                self.0.extend(["", "_def"].map(|ending| (format!("{old}{ending}"), format!("{new}{ending}"))));
            }
        }
    }

    fn add_users_names(&mut self, text: &str, before: &str, after: &str) {
        let used: HashSet<&str> = [before, after, text].into_iter().flat_map(pieces).collect();
        let (were_named, named) = (facts(before), facts(after));
        let (own, old, new) = (defined(text), defined(before), defined(after));
        let is_new = |it: &&(Kind, &str)| {
            !old.contains(*it) && (new.contains(*it) || (it.0 == Kind::Lemma && named.contains_key(it.1)))
        };
        for (kind, name) in own.iter().filter(is_new).filter(|(_, name)| !were_named.contains_key(name)) {
            let others = (1..).map(|primes| format!("{name}{}", "'".repeat(primes)));
            let Some(other) = others.into_iter().find(|other| !used.contains(other.as_str())) else {
                continue;
            };
            let endings: &[&str] = if *kind == Kind::Constant { &["", "_def"] } else { &[""] };
            self.0.extend(endings.iter().map(|ending| (format!("{name}{ending}"), format!("{other}{ending}"))));
        }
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
