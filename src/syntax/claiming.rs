//! No annotation that makes a claim is passed in silence.
//!
//! The parser notes each one that it passes, and each that looks like one. A production that gives it a meaning says so
//! with [`Parser::honour`]. Whatever is left at the end of the text is an error.

use super::trivia::{self, CLAIM_WORDS, Remark};
use super::{Annotation, AnnotationKind, Diagnostic, Parser, Span};

impl Parser<'_> {
    /// Says that the annotation, which has just been taken, will make its claim.
    pub(crate) fn honour(&mut self, annotation: &Annotation) {
        // With an argument it may have swallowed more than itself.
        if !self.snippet(annotation.span).trim_matches('%').contains('%') {
            self.ledger.honoured.push(annotation.span);
        }
    }

    /// Skips text that is not read, with its annotations, up to the next token at which `resume` holds.
    pub(crate) fn skip_to(&mut self, resume: impl Fn(&Self) -> bool) {
        let start = self.annotations_from;
        while !self.at_end() && !resume(self) {
            self.bump();
        }
        self.ledger.honoured.push(Span::new(self.lexer.source, start..self.span().range().start));
    }

    /// Notes the annotations between `from` and the current token.
    pub(super) fn pass_annotations(&mut self, from: usize) {
        let text = self.lexer.text;
        let mut start = trivia::skip_blanks(text, from);
        while start < self.span().range().start
            && let Ok((remark, end)) = trivia::remark(text, start)
        {
            let span = Span::new(self.lexer.source, start..end);
            self.ledger.passed.extend(objection(text, remark, span).map(|error| (span, error)));
            start = trivia::skip_blanks(text, end);
        }
    }
}

impl Annotation {
    /// The error if this stands before a specification and looks like `%cons` or one of its kind. Elsewhere such short
    /// words are too near to innocent ones.
    pub(crate) fn misspelling(&self) -> Option<Diagnostic> {
        let (written, edits) = match &self.kind {
            AnnotationKind::Word(word) if !CLAIM_WORDS.contains(&&**word) && word != "ref" => (word, 1),
            AnnotationKind::Label(label) => (label, 0),
            _ => return None,
        };
        let written = written.to_lowercase();
        let meant = CLAIM_WORDS.iter().find(|word| strsim::osa_distance(&written, word) <= edits)?;
        Some(misspelt(meant, self.span))
    }
}

fn objection(text: &str, remark: Remark, span: Span) -> Option<Diagnostic> {
    match remark {
        Remark::Comment => None,
        // A label of several lines is a way to comment text out.
        Remark::Label(label) if text[label.clone()].contains('\n') => None,
        Remark::Label(label) => {
            let (is_short_form, label) = (!text[span.range()].starts_with("%("), text[label].trim());
            let meant = match is_short_form && label.chars().all(char::is_alphabetic) {
                true => like_implied(label),
                false => label.eq_ignore_ascii_case("implied").then_some("implied"),
            };
            swallowed(label, span).or_else(|| Some(misspelt(meant?, span)))
        }
        Remark::Annotation { word, argument } => swallowed(&text[argument], span).or_else(|| match &text[word] {
            word if CLAIM_WORDS.contains(&word) || word == "observe" => Some(misplaced(word, span)),
            word @ ("use" | "induct" | "cases" | "measure" | "meant") => Some(idle(word, span)),
            word => Some(misspelt(meant_by(word)?, span)),
        }),
    }
}

/// The claiming annotation that a word is, or is taken for wherever it stands.
fn meant_by(word: &str) -> Option<&'static str> {
    const IN_FULL: [(&str, &str); 3] = [("conservativ", "cons"), ("definitional", "def"), ("monomorph", "mono")];
    let folded = word.to_lowercase();
    let in_full = || IN_FULL.iter().find(|(stem, _)| folded.starts_with(stem)).map(|(_, short)| *short);
    CLAIM_WORDS.iter().copied().find(|known| *known == folded).or_else(|| like_implied(word)).or_else(in_full)
}

fn like_implied(word: &str) -> Option<&'static str> {
    let folded = word.to_lowercase();
    let nearest = ["implied", "implies"].map(|known| (strsim::osa_distance(&folded, known), known));
    let (edits, meant) = nearest.into_iter().min()?;
    let has_stem = folded == "impl" || ["imply", "implie"].iter().any(|stem| folded.starts_with(stem));
    (edits <= 2 || has_stem).then_some(meant)
}

/// The error if a claiming annotation stands in the text of another annotation or of a label.
fn swallowed(inside: &str, span: Span) -> Option<Diagnostic> {
    let before_comment = inside.split("%%").next()?;
    let mut words = before_comment
        .split('%')
        .skip(1)
        .filter_map(|rest| rest.trim_start().split(|c: char| !c.is_alphabetic()).next());
    let meant = words.find_map(meant_by)?;
    let error = Diagnostic::error(format!("`%{meant}` is part of another annotation here, so it claims nothing"), span);
    Some(
        error
            .with_note("an annotation with an argument reaches to the end of its line, or to `)%`")
            .with_help(format!("write `%{meant}` first, or on the next line")),
    )
}

fn misspelt(meant: &str, span: Span) -> Diagnostic {
    Diagnostic::error(format!("this looks like `%{meant}`, but it claims nothing"), span).with_help(format!(
        "write `%{meant}` to make a claim; otherwise choose another word, or begin a comment with `%%`"
    ))
}

fn misplaced(word: &str, span: Span) -> Diagnostic {
    let help = match word {
        "implied" => {
            "write it directly after a CASL axiom, definition or type, a process equation, or `{ ... }`".into()
        }
        "observe" => "write `behaviourally %observe(Elem)% refined`".into(),
        "implies" => "write `then %implies` before the claims, or `%implied` after one".into(),
        _ => format!("write `then %{word}` before an extension, or `= %{word}` before the body of a specification"),
    };
    Diagnostic::error(format!("`%{word}` claims nothing here"), span).with_help(help).with_help("or remove it")
}

/// A hint claims nothing, so one that is not read is only worth a warning.
fn idle(word: &str, span: Span) -> Diagnostic {
    let help = match word {
        "meant" => "write it directly after a CASL declaration, axiom or claim".into(),
        _ => format!("write `%{word}(...)%` directly after a CASL formula that is claimed"),
    };
    Diagnostic::warning(format!("`%{word}` has no effect here"), span).with_help(help)
}
