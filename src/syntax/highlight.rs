//! Cuts a text into pieces to be coloured.

use super::lexer::Lexer;
use super::trivia::{self, Remark};
use super::{Dialect, SourceId, TokenKind};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Highlight {
    Plain,
    Keyword,
    Operator,
    Literal,
    Comment,
    /// A label too.
    Annotation,
}

/// The whole text, in order. What any of the dialects reserves counts everywhere.
pub(crate) fn highlights<'a>(text: &'a str, dialects: &[&'static Dialect]) -> Vec<(Highlight, &'a str)> {
    let mut lexer = Lexer::new(text, SourceId::default());
    let (mut pieces, mut plain_from, mut at) = (Vec::new(), 0, trivia::skip_blanks(text, 0));
    while at < text.len() {
        let (highlight, end) = piece(&mut lexer, at, dialects);
        if highlight != Highlight::Plain {
            pieces.extend([(Highlight::Plain, &text[plain_from..at]), (highlight, &text[at..end])]);
            plain_from = end;
        }
        at = trivia::skip_blanks(text, end);
    }
    pieces.push((Highlight::Plain, &text[plain_from..]));
    pieces
}

/// What starts here, and its end.
fn piece(lexer: &mut Lexer, at: usize, dialects: &[&'static Dialect]) -> (Highlight, usize) {
    if lexer.text[at..].starts_with('%') {
        return match trivia::remark(lexer.text, at) {
            Ok((Remark::Comment, end)) => (Highlight::Comment, end),
            Ok((_, end)) => (Highlight::Annotation, end),
            Err((_, end)) => (Highlight::Plain, end),
        };
    }
    let readings = [&Dialect::CASL].into_iter().chain(dialects.iter().copied()).map(|dialect| {
        lexer.dialect = dialect;
        lexer.token(at)
    });
    let token = readings.max_by_key(|token| (token.kind == TokenKind::Reserved, token.span.end));
    let token = token.expect("CASL gives a reading");
    let highlight = match token.kind {
        TokenKind::Keyword | TokenKind::Reserved if token.text.starts_with(char::is_alphabetic) => Highlight::Keyword,
        TokenKind::Keyword | TokenKind::Reserved | TokenKind::Sign => Highlight::Operator,
        TokenKind::Number | TokenKind::Float | TokenKind::Char | TokenKind::String => Highlight::Literal,
        _ => Highlight::Plain,
    };
    (highlight, token.span.end as usize)
}

#[cfg(test)]
mod tests {
    use super::*;

    const CSP: Dialect = Dialect { keywords: &["STOP"], symbols: &["[T="], pasted: &[("⊓", "|~|")] };

    #[test]
    fn a_word_in_a_comment_or_a_string_is_no_keyword() {
        use Highlight::*;
        let mut pieces = highlights("op x %{ op }% \"op %%\" STOP[T=ops' %(op)% ∀", &[&CSP]);
        pieces.retain(|(highlight, _)| *highlight != Plain);
        let expected = [
            (Keyword, "op"),
            (Comment, "%{ op }%"),
            (Literal, "\"op %%\""),
            (Keyword, "STOP"),
            (Operator, "[T="),
            (Annotation, "%(op)%"),
            (Keyword, "∀"),
        ];
        assert_eq!(pieces, expected);
    }

    #[test]
    fn the_pieces_of_any_text_make_it_up() {
        let parts =
            ["%", "{", "}", "(", ")", "\"", "'", "\\", " ", "\n", "op", "⊓", "¬", "_", "1", ".", "[T=", "é", "`"];
        let mut rng = fastrand::Rng::with_seed(3);
        for _ in 0..2000 {
            let text: String = (0..rng.usize(..12)).map(|_| parts[rng.usize(..parts.len())]).collect();
            assert_eq!(highlights(&text, &[&CSP]).iter().map(|(_, piece)| *piece).collect::<String>(), text);
        }
    }
}
