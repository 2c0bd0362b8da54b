//! Exchanges the names of a file for each other.
//!
//! The map is a bijection on words, applied everywhere, so two occurrences have the same name afterwards exactly if
//! they had before. It moves no word whose meaning comes from outside the file, and none that names a claim.

use super::tokens::{self, Token, find};
use crate::support::in_package;
use fastrand::Rng;
use itertools::Itertools;
use std::collections::{BTreeMap, BTreeSet};

/// Names that mean something to a solver, or need quoting there.
const AWKWARD: [&str; 10] = ["distinct", "select", "store", "ite", "xor", "par", "Array", "Real", "lemma", "Größe"];

const NUMBERS: [&str; 8] = ["Int", "Nat", "Pos", "div", "mod", "abs", "min", "max"];

pub fn rename(tokens: &mut [Token], random: &mut Rng) {
    let kept = kept_words(tokens);
    let notations = tokens.iter().map(|token| token.notation).dedup().collect_vec();
    let is_free = |word: &&str| !kept.contains(*word) && !notations.iter().any(|notation| notation.reserves(word));
    let words = tokens::all(tokens).into_iter().filter_map(Token::stem).chain(AWKWARD);
    let old = words.filter(is_free).unique().map(str::to_owned).collect_vec();
    let mut new = old.clone();
    random.shuffle(&mut new);
    apply(tokens, &old.into_iter().zip(new).collect());
}

fn apply(tokens: &mut [Token], names: &BTreeMap<String, String>) {
    for token in tokens {
        if let Some((old, new)) = token.stem().and_then(|stem| names.get_key_value(stem)) {
            token.text = token.text.replacen(old, new, 1);
        }
        apply(&mut token.inner, names);
    }
}

/// The names of definitions, claims, logics and libraries, and every word of an imported library.
fn kept_words(tokens: &[Token]) -> BTreeSet<String> {
    let stems = |tokens| tokens::all(tokens).into_iter().filter_map(Token::stem).map(str::to_owned);
    let mut kept = BTreeSet::new();
    for (at, token) in tokens.iter().enumerate() {
        if token.is("library from logic") {
            kept.extend(stems(&tokens[at..find(tokens, at + 1, Token::begins_line)]));
        } else if token.is("spec ccspec adt view refinement assert") {
            kept.extend(stems(&tokens[at + 1..at + 2]));
        }
        if token.is("from") && tokens[at + 1].is("Std") {
            let path = |ending| in_package(&format!("std/Std/{}.{ending}", tokens[at + 3].text));
            let text = ["casl", "dol"].into_iter().find_map(|ending| std::fs::read_to_string(path(ending)).ok());
            let library = tokens::read(&text.unwrap());
            kept.extend(tokens::all(&library).into_iter().filter_map(Token::stem).chain(NUMBERS).map(str::to_owned));
        }
    }
    kept
}
