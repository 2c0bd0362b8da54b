//! Items need no separator and events are any terms, so the parser has to look ahead.

use crate::syntax::{Parser, Token, TokenKind};

/// The tokens from here on, with each pair of parentheses and all inside it as one `(`.
fn outer_tokens<'a>(p: &Parser<'a>) -> impl Iterator<Item = Token<'a>> {
    let mut depth = 0_usize;
    p.ahead().filter(move |token| {
        let is_outer = depth == 0;
        match &*token.text {
            "(" => depth += 1,
            ")" => depth = depth.saturating_sub(1),
            _ => {}
        }
        is_outer
    })
}

/// Whether a term and then `->` stand here.
pub(super) fn at_event(p: &Parser) -> bool {
    let ends_a_term = |token: &Token| match token.kind {
        TokenKind::Keyword => !matches!(&*token.text, ":" | "as"),
        TokenKind::Punctuation => matches!(&*token.text, ";" | ")"),
        kind => kind == TokenKind::Reserved,
    };
    !p.at("->") && outer_tokens(p).find(ends_a_term).is_some_and(|end| end.text == "->")
}

/// Whether a formula and then `&` stand here.
pub(super) fn at_guard(p: &Parser) -> bool {
    const CONNECTIVES: [&str; 19] = [
        "not", "def", "true", "false", "=", "=e=", "≠", "in", "∉", "as", ":", ".", "/\\", "\\/", "=>", "<=>", "forall",
        "exists", "and",
    ];
    let (mut follows_operand, mut end) = (false, p.span().start);
    for token in outer_tokens(p) {
        let is_operand = matches!(token.kind, TokenKind::Word | TokenKind::Number) || token.text == "(";
        let is_over = match (token.kind, &*token.text) {
            (_, "&") => return token.span != p.span(),
            (TokenKind::Reserved, _) | (_, ";" | ")" | "<->" | "@") => true,
            (TokenKind::Keyword, text) => !CONNECTIVES.contains(&text),
            // These begin a parallel operator, and the next equation.
            (_, "[") => follows_operand && token.span.start != end,
            _ => follows_operand && is_operand && p.starts_line(token.span),
        };
        if is_over {
            return false;
        }
        (follows_operand, end) = (is_operand || matches!(&*token.text, "]" | "}"), token.span.end);
    }
    false
}

/// Whether this sign stands between here and the bracket that closes the present one.
pub(super) fn has_before_closing(p: &Parser, sign: &str) -> bool {
    let ends = |token: &Token| token.kind == TokenKind::Reserved || matches!(&*token.text, "]" | ")" | ";");
    outer_tokens(p).take_while(|token| !ends(token)).any(|token| token.text.starts_with(sign))
}

pub(super) fn at_qualified_name(p: &Parser) -> bool {
    p.at("(") && p.peek_nth(1).text == "process"
}

/// The first tokens after a process name and its arguments, if a name stands here.
fn after_name<'a>(p: &Parser<'a>) -> Option<Vec<Token<'a>>> {
    let is_name = p.kind() == TokenKind::Word || at_qualified_name(p);
    is_name.then(|| outer_tokens(p).skip(1).skip_while(|token| token.text == "(").take(3).collect())
}

pub(super) fn at_equation(p: &Parser) -> bool {
    after_name(p).is_some_and(|tokens| tokens.first().is_some_and(|token| token.text == "="))
}

/// Whether a declaration with an alphabet stands here, and not an event like `a : S -> P`.
pub(super) fn at_declaration(p: &Parser) -> bool {
    after_name(p).is_some_and(|tokens| match &tokens[..] {
        [colon, _, arrow] if colon.text == ":" => arrow.text != "->",
        [first, ..] => first.text == ":" || first.text == ",",
        [] => false,
    })
}

/// Whether `P;` or `P(S);` stands here, and no process follows for the `;` to put in sequence.
pub(super) fn at_bare_declaration(p: &mut Parser) -> bool {
    let start = p.checkpoint();
    let mut is_bare = false;
    while p.kind() == TokenKind::Word
        && after_name(p).is_some_and(|tokens| tokens.first().is_some_and(|token| token.text == ";"))
    {
        while p.bump().text != ";" {}
        is_bare = true;
    }
    is_bare &= !at_process(p) || at_equation(p) || at_declaration(p);
    p.rewind(start);
    is_bare
}

pub(super) fn at_process(p: &Parser) -> bool {
    p.at_any(&["(", "if", "SKIP", "STOP", "DIV", "RUN", "CHAOS", "[]", "|~|", "?", "!", "|||", "||", "[|"])
        || p.kind() == TokenKind::Word
        || at_event(p)
        || at_guard(p)
}

/// Whether a variable, `::`, a sort and `->` stand here, and not a term that is built with `::`.
pub(super) fn at_sorted_variable(p: &mut Parser) -> bool {
    let start = p.checkpoint();
    let is_variable = p.word("a variable").is_ok() && p.eat("::") && p.sort_id().is_ok() && p.at("->");
    p.rewind(start);
    is_variable
}
