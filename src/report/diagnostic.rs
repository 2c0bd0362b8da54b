//! Errors and warnings about the input, resolved to files and lines, and drawn as rustc draws them.

use crate::syntax::{self, Label, Source, Sources};
use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use itertools::Itertools;
use serde::Serialize;
use std::fmt;
use std::sync::Arc;

/// How serious a [`Diagnostic`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Severity {
    /// The input is still used.
    Warning,
    /// The input is refused.
    Error,
}

/// An error or a warning about the input. `Display` shows it with its source line.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Diagnostic {
    /// Whether the input is refused.
    pub severity: Severity,
    /// What is wrong.
    pub message: String,
    /// The file, unless the fault has no place in a text.
    pub file: Option<String>,
    /// The line, counted from 1.
    pub line: Option<usize>,
    /// The column in characters, counted from 1.
    pub column: Option<usize>,
    /// Facts that explain the fault.
    pub notes: Vec<String>,
    /// Ways out.
    pub help: Vec<String>,
    #[serde(skip)]
    labels: Vec<(Arc<Source>, Label)>,
}

impl Diagnostic {
    pub(crate) fn new(diagnostic: &syntax::Diagnostic, sources: &Sources) -> Diagnostic {
        let with_source = |label: &Label| (sources.get(label.span.source).clone(), label.clone());
        let labels: Vec<_> = diagnostic.labels.iter().map(with_source).collect();
        let place = labels.first();
        let position = place.map(|(source, label)| source.line_and_column(label.span.range().start));
        Diagnostic {
            severity: match diagnostic.severity {
                syntax::Severity::Warning => Severity::Warning,
                syntax::Severity::Error => Severity::Error,
            },
            message: diagnostic.message.clone(),
            file: place.map(|(source, _)| source.name().to_owned()),
            line: position.map(|(line, _)| line),
            column: position.map(|(_, column)| column),
            notes: diagnostic.notes.clone(),
            help: diagnostic.help.clone(),
            labels,
        }
    }

    /// A warning about a run as a whole.
    pub(crate) fn warning(message: &str, help: &str) -> Diagnostic {
        let unlocated = syntax::Diagnostic::unlocated(message).with_help(help);
        Diagnostic { severity: Severity::Warning, ..Diagnostic::new(&unlocated, &Sources::default()) }
    }

    /// The place of the fault, and then those that give context.
    pub(crate) fn labels(&self) -> impl Iterator<Item = &Label> {
        self.labels.iter().map(|(_, label)| label)
    }

    /// The text for a terminal, in colour if `styled`.
    pub(crate) fn render(&self, styled: bool) -> String {
        let level = match self.severity {
            Severity::Warning => Level::WARNING,
            Severity::Error => Level::ERROR,
        };
        let sources = self.labels.iter().map(|(source, _)| source);
        let snippets = sources.unique_by(|source| source.id()).map(|source| self.snippet(source));
        let remarks = |level: Level<'static>, texts: &[String]| {
            let message = |text: &String| level.clone().message(super::printable(text));
            texts.iter().map(message).collect_vec()
        };
        let group = Group::with_title(level.primary_title(&self.message))
            .elements(snippets)
            .elements(remarks(Level::NOTE, &self.notes))
            .elements(remarks(Level::HELP, &self.help));
        let renderer = if styled { Renderer::styled() } else { Renderer::plain() };
        renderer.render(&[group])
    }

    /// The labels that lie in `source`.
    fn snippet<'a>(&'a self, source: &'a Source) -> impl Into<annotate_snippets::Element<'a>> {
        let text = source.text();
        let labels = self.labels.iter().map(|(_, label)| label).enumerate();
        let labels = labels.filter(|(_, label)| label.span.source == source.id());
        let annotations = labels.map(|(index, label)| {
            let kind = if index == 0 { AnnotationKind::Primary } else { AnnotationKind::Context };
            let range = label.span.range();
            let range = text.floor_char_boundary(range.start)..text.ceil_char_boundary(range.end);
            let remark = Some(super::printable(&label.message)).filter(|remark| !remark.is_empty());
            kind.span(range).label(remark)
        });
        Snippet::source(text).path(source.name()).annotations(annotations)
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.render(false))
    }
}
