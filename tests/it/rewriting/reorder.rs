//! Shuffles lists whose order means nothing.

use super::tokens::{Notation, Token, find, items, permute};
use fastrand::Rng;
use itertools::Itertools;
use std::ops::Range;

/// Stretches of tokens that may change places.
type List = Vec<Range<usize>>;

pub fn reorder(tokens: &mut Vec<Token>, random: &mut Rng) {
    for lists in [formulas, claims_and_operations, alternatives, declared_names, united] {
        for list in lists(tokens) {
            let mut order = (0..list.len()).collect_vec();
            random.shuffle(&mut order);
            permute(tokens, &list, &order);
        }
    }
    for token in tokens.iter_mut().filter(|token| token.is("{")) {
        reorder(&mut token.inner, random);
    }
}

/// Splits stretches into lists, in which each begins `distance` tokens after the one before it.
fn adjacent(stretches: impl IntoIterator<Item = Range<usize>>, distance: usize) -> Vec<List> {
    stretches.into_iter().collect_vec().chunk_by(|a, b| a.end + distance == b.start).map(<[_]>::to_vec).collect()
}

/// `. F . G` with their labels. They share their variables, and are a conjunction or else claims, of which each is
/// about the axioms alone. In UTP, dots make no lists.
fn formulas(tokens: &[Token]) -> Vec<List> {
    let (mut found, mut at) = (Vec::new(), 0);
    loop {
        let start = find(tokens, at, |token| token.is(".") && token.notation != Notation::Utp);
        if start == tokens.len() {
            return adjacent(found, 0);
        }
        at = formula_end(tokens, start + 1);
        found.push(start..at);
    }
}

fn formula_end(tokens: &[Token], start: usize) -> usize {
    // Whether a quantifier still waits for its dot.
    let mut is_binding = false;
    for at in start..tokens.len() {
        let (token, before) = (&tokens[at], &tokens[at - 1]);
        let is_over = match token.text.as_str() {
            "forall" | "exists" if before.is(r". not /\ \/ => <=> if") => {
                is_binding = true;
                false
            }
            "." => !std::mem::take(&mut is_binding),
            ";" => !is_binding,
            "forall" | "%implies" | "%cons" | "%def" | "%mono" => true,
            _ => token.begins_item() || before.is_annotation() && !token.is_annotation(),
        };
        if is_over {
            return at;
        }
    }
    tokens.len()
}

/// No `assert` is assumed by another, and operations are matched by name. An item that stops at the `then` of an
/// `if` is not whole, and stays.
fn claims_and_operations(tokens: &[Token]) -> Vec<List> {
    let is_whole = |item: &Range<usize>| !tokens.get(item.end).is_some_and(|next| next.is("then"));
    ["assert", "operation"]
        .iter()
        .flat_map(|kind| adjacent(items(tokens, kind).into_iter().filter(is_whole), 0))
        .collect()
}

/// The constructors of a type are a set.
fn alternatives(tokens: &[Token]) -> Vec<List> {
    let is_constructor = |at: usize| tokens[at - 1].is("::= |") && tokens[at].is_name();
    let constructors = |item: Range<usize>| {
        let stretches = (item.start + 1..item.end).filter(|at| is_constructor(*at));
        let stretches = stretches.map(|at| at..find(&tokens[..item.end], at + 1, |token| !token.is("(")));
        adjacent(stretches.filter(|it| it.end == item.end || tokens[it.end].is("| ; forall .")), 1)
    };
    items(tokens, "type types").into_iter().flat_map(constructors).collect()
}

/// `a, b, c` after a keyword declares each in the same way.
fn declared_names(tokens: &[Token]) -> Vec<List> {
    let keywords = "sorts ops preds channels state actions propositions variables events constants predicates alphabet";
    let names = |item: Range<usize>| {
        let is_listed = |at: &usize| {
            let is_whole = at + 1 == item.end || tokens[at + 1].is(", : ; <");
            tokens[*at].is_name() && is_whole && (*at == item.start + 1 || tokens[at - 1].is(","))
        };
        (item.start + 1..item.end).step_by(2).take_while(is_listed).map(|at| at..at + 1).collect()
    };
    items(tokens, keywords).into_iter().map(names).collect()
}

/// A union is commutative.
fn united(tokens: &[Token]) -> Vec<List> {
    let is_operand = |token: &Token| token.is_name() || token.is("{");
    let is_union = |(before, a, and, b, after): (&Token, _, &Token, _, &Token)| {
        before.is("= then") && is_operand(a) && and.is("and") && is_operand(b) && after.is("then end")
    };
    tokens.iter().tuple_windows().positions(is_union).map(|at| vec![at + 1..at + 2, at + 3..at + 4]).collect()
}
