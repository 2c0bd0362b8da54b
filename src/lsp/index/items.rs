//! Finds what the items of the notations other than CASL declare, from their tokens alone.
//!
//! This needs no syntax tree, so it goes on working in the middle of an edit.

use crate::syntax::{Source, Span, Token, TokenKind};
use itertools::Itertools;
use lsp_types::SymbolKind;

/// Where the names stand after an item's keyword.
#[derive(Clone, Copy)]
pub(super) enum Form {
    /// `a, b : S; c : T`
    List(SymbolKind),
    /// `Name(x : S) ...`
    First(SymbolKind),
    /// `P(x : S) = ...  Q = ...`
    Equations(SymbolKind),
    Nothing,
}

pub(super) fn form(keyword: &str) -> Option<Form> {
    Some(match keyword {
        "channel" | "channels" | "action" | "actions" | "events" => Form::List(SymbolKind::EVENT),
        "state" | "alphabet" | "record" => Form::List(SymbolKind::FIELD),
        "variable" | "variables" | "predicates" | "constants" => Form::List(SymbolKind::VARIABLE),
        "proposition" | "propositions" => Form::List(SymbolKind::BOOLEAN),
        "operation" | "internal" => Form::First(SymbolKind::METHOD),
        "healthiness" | "link" | "operator" => Form::First(SymbolKind::FUNCTION),
        "process" => Form::Equations(SymbolKind::METHOD),
        "condition" | "conditions" => Form::Equations(SymbolKind::BOOLEAN),
        "assert" | "init" | "finalisation" | "variant" | "closure" | "communication" | "communications" | "values" => {
            Form::Nothing
        }
        _ => return None,
    })
}

#[derive(Default)]
pub(super) struct Items<'t, 'a> {
    /// The offsets of the items and equations, in order.
    pub(super) starts: Vec<u32>,
    pub(super) declared: Vec<(&'t Token<'a>, SymbolKind)>,
}

/// `is_free` tells a word from one that CASL has taken for a name.
pub(super) fn scan<'t, 'a>(
    tokens: &'t [Token<'a>],
    source: &Source,
    is_free: &dyn Fn(&Token) -> bool,
) -> Items<'t, 'a> {
    let line = |token: &Token| source.line(token.span.range().start);
    let is_operand = |at: usize| {
        let before = at.checked_sub(1).map(|at| &tokens[at]).filter(|before| line(before) == line(&tokens[at]));
        before.is_some_and(|before| before.kind == TokenKind::Sign || ["(", ",", ".", ":"].contains(&&*before.text))
    };
    let keywords = tokens.iter().enumerate().filter(|(_, token)| is_free(token));
    let keywords = keywords.filter_map(|(at, token)| Some((at, form(&token.text).filter(|_| !is_operand(at))?)));
    let mut items = Items::default();
    for ((start, form), (end, _)) in keywords.chain([(tokens.len(), Form::Nothing)]).tuple_windows() {
        let body = &tokens[start + 1..end];
        items.starts.push(tokens[start].span.start);
        let (names, kind) = match form {
            // In UTP, `state` is also a term.
            Form::List(_) if !body.first().is_some_and(is_free) => continue,
            Form::List(_) if (text(body, 0), text(body, 1)) == ("carry", "defined") => continue,
            Form::List(kind) => (listed(body), kind),
            Form::First(_) if body.get(1).is_some_and(is_infix) => continue,
            Form::First(kind) => (body.iter().take(1).collect(), kind),
            Form::Equations(kind) => {
                let names = defined(body);
                items.starts.extend(names.iter().map(|name| name.span.start));
                (names, kind)
            }
            Form::Nothing => continue,
        };
        items.declared.extend(names.into_iter().filter(|name| is_free(name)).map(|name| (name, kind)));
    }
    items
}

fn text<'t>(tokens: &'t [Token], at: usize) -> &'t str {
    tokens.get(at).map_or("", |token| &token.text)
}

/// As in `operator P [] Q`, which declares no word.
fn is_infix(token: &Token) -> bool {
    token.kind == TokenKind::Sign || token.text == "[" || token.text == ";"
}

/// The names before the colons. A word before another word, as in `input x`, only qualifies it.
fn listed<'t, 'a>(body: &'t [Token<'a>]) -> Vec<&'t Token<'a>> {
    let is_over = |token: &Token| {
        token.text == "data" || (token.kind == TokenKind::Keyword && token.text != ":" && token.text != "=")
    };
    let list = &body[..body.iter().position(is_over).unwrap_or(body.len())];
    let groups = list.split(|token| token.text == ";");
    let names = groups.filter_map(|group| group.split(|token| token.text == ":").next());
    names
        .flat_map(|names| names.split(|token| token.text == "," || token.text == "="))
        .filter_map(<[_]>::last)
        .collect()
}

/// The names that, with their parameters, stand before `=` or `:` and continue no term.
fn defined<'t, 'a>(body: &'t [Token<'a>]) -> Vec<&'t Token<'a>> {
    let mut depth = 0_usize;
    let outer = body.iter().filter(|token| {
        let before = depth;
        match &*token.text {
            "(" => depth += 1,
            ")" => depth = depth.saturating_sub(1),
            _ => {}
        }
        // An opening parenthesis stands for all that it encloses.
        before == 0
    });
    let outer = outer.collect_vec();
    let text = |at: usize| outer.get(at).map_or("", |token| &token.text);
    let continues = |at: usize| {
        let is_after_choice = at >= 2 && (text(at - 2), text(at - 1)) == ("[", "]");
        is_after_choice || (at >= 1 && matches!(outer[at - 1].kind, TokenKind::Sign | TokenKind::Keyword))
    };
    let is_head = |at: usize| matches!(text(if text(at + 1) == "(" { at + 2 } else { at + 1 }), "=" | ":");
    (0..outer.len()).filter(|at| is_head(*at) && !continues(*at)).map(|at| outer[at]).collect()
}

/// The last token of an item, up to `word`, that binds it: as in `? x`, `x, y : S`, `[] x :: S` and `F(x) = ...`.
pub(super) fn binder(tokens: &[Token], word: &Token) -> Option<Span> {
    let closing = tokens.iter().position(|token| token.text == ")").unwrap_or(0);
    let has_head = (1..=2).any(|at| text(tokens, at) == "(") && matches!(text(tokens, closing + 1), "=" | ":");
    // Between the parentheses of `P(S, T) : c` stand sorts.
    let has_parameters = has_head && (text(tokens, closing + 1) == "=" || text(tokens, 0) == "link");
    let binds = |at: usize| {
        let before = at.checked_sub(1).map_or("", |at| text(tokens, at));
        let after_list = (at + 1..).step_by(2).find(|at| text(tokens, *at) != ",").unwrap_or(at);
        match (before, text(tokens, after_list)) {
            ("?" | "$", _) | ("|" | ",", "<-") | ("!" | "]" | "|~|", "::") => true,
            ("(" | ",", _) if has_parameters && at < closing => true,
            (":" | "assert", _) => false,
            (_, after) => after == ":" && text(tokens, after_list + 1) != "[",
        }
    };
    let so_far = tokens.partition_point(|token| token.span.start <= word.span.start);
    (0..so_far).rfind(|at| tokens[*at].text == word.text && binds(*at)).map(|at| tokens[at].span)
}
