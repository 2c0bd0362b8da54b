//! Adds specifications that change neither the signature nor the models of those that they join.
//!
//! Structuring, views and every notation's claims depend on just these two, so no verdict changes.

use super::tokens::{self, DEFINITIONS, Notation, Token, find, items, write};
use fastrand::Rng;
use itertools::Itertools;
use std::collections::BTreeSet;
use std::ops::Range;

/// Unites with a stranger whose symbols have the file's names and profiles, and are all hidden.
pub fn unite_hiding(tokens: &mut Vec<Token>, random: &mut Rng) {
    let (sorts, body) = stranger(tokens, random);
    unite(tokens, "HidingStranger", &format!("{{ {body} }} hide {sorts}"), random);
}

/// The same, with symbols that are local.
pub fn unite_local(tokens: &mut Vec<Token>, random: &mut Rng) {
    let (_, body) = stranger(tokens, random);
    unite(tokens, "LocalStranger", &format!("local {{ {body} }} within {{ }}"), random);
}

/// The sorts and text of a specification in which each sort has one value. It has a model, so once it is hidden it says
/// nothing. If it leaked, false claims would be proved, or the axioms would clash.
fn stranger(tokens: &[Token], random: &mut Rng) -> (String, String) {
    let mut sorts = BTreeSet::new();
    let mut symbols = Vec::new();
    let groups = tokens::all(tokens).into_iter().filter(|token| token.is("{")).map(|token| &token.inner[..]);
    for tokens in groups.chain([tokens]) {
        sorts.extend(loose_sorts(tokens));
        sorts.extend(items(tokens, "type types").iter().map(|item| tokens[item.start + 1].text.clone()));
        symbols.extend(profiles(tokens));
    }
    let symbols = random.choose_multiple(symbols, 3);
    let mut sorts: BTreeSet<String> = random.choose_multiple(sorts, 2).into_iter().collect();
    sorts.extend(symbols.iter().flat_map(|(_, sorts)| sorts.clone()));
    if sorts.is_empty() {
        sorts.insert("Int".into());
    }
    let axioms = sorts.iter().map(|sort| format!(". forall this, that : {sort} . this = that")).join(" ");
    let (sorts, symbols) = (sorts.iter().join(", "), symbols.iter().map(|(text, _)| text).join(" "));
    let body = format!("sorts {sorts} {symbols} {axioms}");
    (sorts, body)
}

/// The plain declarations of operations and predicates, each with the sorts that it mentions.
fn profiles(tokens: &[Token]) -> Vec<(String, Vec<String>)> {
    let mut found = Vec::new();
    // After a colon, `pred` gives the profile of a state variable.
    for item in
        items(tokens, "op ops pred preds").into_iter().filter(|it| it.start == 0 || !tokens[it.start - 1].is(":"))
    {
        let end = find(&tokens[..item.end], item.start, |token| token.is(". forall"));
        for declaration in tokens[item.start + 1..end].split(|token| token.is(";")) {
            let (names, profile) = declaration.split_at(find(declaration, 0, |token| token.is(": :?")));
            let is_plain = names.iter().all(|token| token.is_name() || token.is(", __ + * <="))
                && profile.len() % 2 == 0
                && profile.iter().tuples().all(|(sign, sort)| sign.is(": :? * -> ->?") && sort.is_name());
            if is_plain && !profile.is_empty() {
                let sorts = profile.iter().skip(1).step_by(2).map(|sort| sort.text.clone()).collect();
                found.push((format!("{} {}", tokens[item.start].text, write(declaration).trim()), sorts));
            }
        }
    }
    found
}

/// The sorts that `sort` items list, other than as supersorts.
fn loose_sorts(tokens: &[Token]) -> Vec<String> {
    let is_listed = |at: &usize| {
        let is_whole = tokens.get(at + 1).is_none_or(|next| !next.is("= [ |->"));
        tokens[*at].is_name() && tokens[at - 1].is("sort sorts ,") && is_whole
    };
    let listed = |item: Range<usize>| item.start + 1..find(&tokens[..item.end], item.start, |it| it.is("forall ."));
    let items = items(tokens, "sort sorts").into_iter().filter(|it| it.start == 0 || !tokens[it.start - 1].is("::= |"));
    items.flat_map(listed).filter(is_listed).map(|at| tokens[at].text.clone()).collect()
}

/// A named specification is closed, so it shares nothing with the place where it is used.
fn unite(tokens: &mut Vec<Token>, name: &str, body: &str, random: &mut Rng) {
    let mut is_used = false;
    edit_bodies(tokens, |parts| {
        let at = random.usize(..=parts.len());
        if random.u8(..3) == 0 {
            return;
        }
        match parts.get_mut(at) {
            Some(part) if part.len() == 1 && part[0].is_name() => part.push(Token::raw(&format!("and {name}"))),
            _ => parts.insert(at, vec![Token::raw(name)]),
        }
        is_used = true;
    });
    if is_used {
        define(tokens, &format!("spec {name} = {body} end"));
    }
}

/// Makes a loose sort a free type with one constructor, over a hidden sort. Every set is such a type over a copy of
/// itself, so this says no more than the sort's declaration, before which it is put.
pub fn wrap(tokens: &mut Vec<Token>, random: &mut Rng) {
    let mut wrapped = BTreeSet::new();
    edit_bodies(tokens, |parts| {
        for at in (0..parts.len()).rev() {
            let is_basic = !parts[at].iter().any(|token| token.is("and with hide reveal local closed"));
            if is_basic
                && !parts[at][0].is_annotation()
                && let Some(sort) = random.choice(loose_sorts(&parts[at]))
                && random.u8(..4) > 0
            {
                parts.insert(at, vec![Token::raw(&format!("Wrapped{sort}"))]);
                wrapped.insert(sort);
            }
        }
    });
    for sort in wrapped {
        let body = format!("sort Content  free type {sort} ::= wrapping(Content)");
        define(tokens, &format!("spec Wrapped{sort} = {{ {body} }} hide Content end"));
    }
}

/// Unites the processes of a specification with a stranger that gives their names to others, in a `let`. That adds a
/// main process, which no `assert` within the specification is about; so one that has its own, or is used, is left.
pub fn unite_let(tokens: &mut Vec<Token>, random: &mut Rng) {
    for (start, body) in specifications(tokens, Notation::Csp).into_iter().rev() {
        let name = tokens[start + 1].text.clone();
        let [processes, claims] =
            ["process", "assert"].map(|word| find(&tokens[..body.end], body.start, |it| it.is(word)));
        let is_defined = |at: &usize| tokens[*at].is_name() && tokens[*at].begins_line() && tokens[at + 1].is("=");
        let names = (processes..claims).filter(is_defined).map(|at| tokens[at].text.clone()).collect_vec();
        let is_used = tokens::all(tokens).iter().filter(|token| token.is(&name)).count() > 1;
        let is_plain = tokens[body.start].is("data") && !tokens[body.clone()].iter().any(|token| token.is("let"));
        if names.is_empty() || claims == body.end || is_used || !is_plain {
            continue;
        }
        let equations = names.iter().map(|name| format!("{name} = {}", ["STOP", "SKIP", "DIV"][random.usize(..3)]));
        let is_strict = tokens[body.clone()].iter().any(|token| token.is("carry"));
        let heading = if is_strict { "channels carry defined values process" } else { "process" };
        let stranger =
            format!("\nspec Beside{name} = {heading} let {} in {} end\n", { equations }.join("\n"), names[0]);
        let mut united = [format!("{{{}\n}}", write(&tokens[body.start..claims])), format!("Beside{name}")];
        random.shuffle(&mut united);
        tokens.splice(body.start..claims, [Token::raw(&format!("{} then", united.join(" and ")))]);
        tokens.insert(start, Token::raw(&stranger));
    }
}

/// Where each `spec` of a notation starts, and its body.
fn specifications(tokens: &[Token], notation: Notation) -> Vec<(usize, Range<usize>)> {
    let is_start = |at: &usize| {
        tokens[*at].is("spec") && tokens[*at].notation == notation && (*at == 0 || !tokens[at - 1].is("arch unit"))
    };
    let body = |start: usize| {
        let first = find(tokens, start, |token| token.is("=")) + 1;
        // `unit` is also an attribute of operations.
        (
            start,
            first..find(tokens, first, |it| {
                it.is("end") || it.is(DEFINITIONS) && (!it.is("unit") || it.gap.ends_with('\n'))
            }),
        )
    };
    (0..tokens.len()).filter(is_start).map(body).collect()
}

/// Edits each CASL specification, and the `data` of the other notations, as the list of the parts between its `then`s.
fn edit_bodies(tokens: &mut Vec<Token>, mut edit: impl FnMut(&mut Vec<Vec<Token>>)) {
    let mut edited = |body: &[Token]| {
        let mut parts = body.split(|token| token.is("then")).map(<[_]>::to_vec).collect_vec();
        // Such an annotation is about its neighbour, so nothing may come between them.
        let is_claim = |token: &Token| token.is("%implies %cons %def %mono");
        let old = parts.iter().map(|part| write(part)).collect_vec();
        if is_claim(&body[0]) || parts.iter().any(|part| part.last().is_none_or(is_claim)) {
            return None;
        }
        edit(&mut parts);
        let new = parts.iter().map(|part| write(part)).collect_vec();
        (new != old).then(|| new.join(" then "))
    };
    for (_, body) in specifications(tokens, Notation::Casl).into_iter().rev() {
        if let Some(text) = edited(&tokens[body.clone()]) {
            tokens.splice(body, [Token::raw(&text)]);
        }
    }
    for start in items(tokens, "data").into_iter().map(|item| item.start + 1).rev() {
        let end = find(tokens, start, |it| it.is("then end") || it.is(DEFINITIONS) || it.is(it.notation.items()));
        let body = match &tokens[start..end] {
            [group] if group.is("{") => &group.inner,
            body => body,
        };
        if let Some(text) = edited(body) {
            tokens.splice(start..end, [Token::raw(&format!("{{ {text} }}"))]);
        }
    }
}

/// Puts a CASL definition before all others.
fn define(tokens: &mut Vec<Token>, definition: &str) {
    let first = find(tokens, 0, |token| token.is("logic spec ccspec"));
    tokens.insert(first, Token::raw(&format!("\n{definition}\n")));
}
