//! Turns equations round.
//!
//! Strong and existential equality, bisimilarity, the equality of predicates and refinement both ways are all
//! symmetric. An equation is touched only where both its ends are certain, so the `=` of a definition never is.

use super::tokens::{Notation, Token, find, items, permute, write};
use fastrand::Rng;

const CONNECTIVES: &str = r". /\ \/ => <=> if == provided";

pub fn turn(tokens: &mut Vec<Token>, random: &mut Rng) {
    turn_equations(tokens, false, random);
    turn_laws(tokens, random);
}

/// `is_formula` says whether a formula may reach to the start of the tokens.
fn turn_equations(tokens: &mut Vec<Token>, is_formula: bool, random: &mut Rng) {
    for token in tokens.iter_mut() {
        let is_formula = token.is("( [ when");
        turn_equations(&mut token.inner, is_formula, random);
    }
    let mut at = 0;
    while at < tokens.len() {
        let sign = find(tokens, at, |token| token.is("= =e="));
        let start = tokens[..sign].iter().rposition(|token| !is_in_term(token)).map_or(0, |before| before + 1);
        at = find(tokens, sign + 1, |token| !is_in_term(token));
        let begins =
            tokens[..start].last().map_or(is_formula, |it| it.is(CONNECTIVES) || it.is("not via guard closure"));
        let ends = tokens
            .get(at)
            .is_none_or(|it| it.is(CONNECTIVES) || it.is("forall |- <| |>") || it.is_annotation() || it.begins_item());
        if start < sign && sign + 1 < at && begins && ends && random.bool() {
            permute(tokens, &[start..sign, sign + 1..at], &[1, 0]);
        }
    }
}

/// Whether it can be part of a term, and binds tighter than `=`.
fn is_in_term(token: &Token) -> bool {
    let is_conditional = token.is("when") && token.notation != Notation::Utp;
    token.is_name()
        || token.text.starts_with(char::is_numeric)
        || token.is("( [ { + - * ^ ++ +++ :: @@")
        || is_conditional
}

/// `assert name : P == Q`, whose sign binds loosest.
fn turn_laws(tokens: &mut Vec<Token>, random: &mut Rng) {
    for item in items(tokens, "assert").into_iter().rev() {
        let (start, end) = (item.start + 3, find(&tokens[..item.end], item.start, |token| token.is("provided via")));
        let signs: Vec<usize> = (start..end).filter(|at| tokens[*at].is("== =T= =F= =FD= [= =] is if")).collect();
        if let [sign] = signs[..]
            && tokens[sign].is("== =T= =F= =FD=")
            && !tokens[start..sign].iter().any(|token| token.is("forall exists"))
            && random.bool()
        {
            let [left, right] = [start..sign, sign + 1..end].map(|side| write(&tokens[side]));
            let law = format!("({}) {} ({})", right.trim(), tokens[sign].text, left.trim());
            tokens.splice(start..end, [Token::raw(&law)]);
        }
    }
}
