//! Hover, go to definition and the outline.

use super::capabilities::Editor;
use super::diagnostics;
use super::index::{Index, Meaning, Section};
use super::position::Lines;
use super::workspace::{Document, Workspace};
use crate::api::Project;
use crate::report::{ClaimKind, ClaimReport};
use crate::syntax::Span;
use itertools::Itertools;
use lsp_types::{
    DocumentSymbol, DocumentSymbolResponse, Hover, HoverContents, Location, MarkupContent, MarkupKind, Position,
    SymbolInformation, SymbolKind,
};
use std::path::Path;

/// A document with its index, for the length of one request.
pub(super) struct View<'a> {
    editor: &'a Editor,
    workspace: &'a Workspace,
    document: &'a Document,
    project: &'a Project,
    index: Index<'a>,
    lines: Lines<'a>,
}

impl<'a> View<'a> {
    pub(super) fn new(document: &'a Document, workspace: &'a Workspace, editor: &'a Editor) -> Option<View<'a>> {
        let project = document.project.as_deref()?;
        Some(View {
            editor,
            workspace,
            document,
            project,
            index: Index::new(project)?,
            lines: Lines::new(&document.text),
        })
    }

    pub(super) fn definition(&self, position: Position) -> Option<Location> {
        self.workspace.locate(self.project, self.index.meaning_at(self.lines.offset(position))?.declared_at?)
    }

    /// The declaration of the name at this place, and the verdicts of the claims on its line.
    pub(super) fn hover(&self, position: Position) -> Option<Hover> {
        let meaning = self.index.meaning_at(self.lines.offset(position));
        let is_here = |claim: &&ClaimReport| {
            let site = diagnostics::site(claim, self.index.root().library, self.project);
            let range = site.map(|span| self.lines.range(span));
            range.is_some_and(|range| (range.start.line..=range.end.line).contains(&position.line))
        };
        let verdicts = self.document.verdicts.iter().filter(is_here);
        let verdicts = verdicts.map(|claim| ("text", diagnostics::describe(claim)));
        let parts = meaning.iter().map(|meaning| ("obligato", self.describe(meaning))).chain(verdicts);
        let (kind, value) = if self.editor.prefers_markdown {
            (MarkupKind::Markdown, parts.map(|(language, text)| fenced(language, &text)).join("\n"))
        } else {
            (MarkupKind::PlainText, parts.map(|(_, text)| text).join("\n\n"))
        };
        (!value.is_empty())
            .then_some(Hover { contents: HoverContents::Markup(MarkupContent { kind, value }), range: None })
    }

    fn describe(&self, meaning: &Meaning) -> String {
        let Some(span) = meaning.declared_at else { return meaning.text.clone() };
        let sources = self.project.sources();
        let file = Path::new(sources.get(span.source).name()).file_name().unwrap_or_default();
        format!("{}\n%% {}:{}", meaning.text, file.display(), sources.line(span))
    }

    /// The definitions, each with what it declares and claims, and the claims between them.
    pub(super) fn outline(&self) -> DocumentSymbolResponse {
        let entries = |section: &Section| {
            let members = self.members(section);
            let Some(definition) = &section.definition else { return members };
            let kind = if definition.spec.is_some() { SymbolKind::MODULE } else { SymbolKind::INTERFACE };
            let entry = self.entry(definition.name, definition.description, kind, definition.span);
            let range = self.lines.range(section.extent.to(definition.span));
            vec![DocumentSymbol { range, children: Some(members), ..entry }]
        };
        let entries = self.index.root().sections.iter().flat_map(entries).collect_vec();
        if self.editor.nests_outlines { entries.into() } else { self.flattened(&entries, None).into() }
    }

    #[expect(deprecated, reason = "the type has no constructor that leaves the field `deprecated` out")]
    fn flattened(&self, entries: &[DocumentSymbol], container: Option<&String>) -> Vec<SymbolInformation> {
        let with_members = |entry: &DocumentSymbol| {
            let own = SymbolInformation {
                name: entry.name.clone(),
                kind: entry.kind,
                location: Location::new(self.document.uri.clone(), entry.range),
                container_name: container.cloned(),
                tags: None,
                deprecated: None,
            };
            [own].into_iter().chain(self.flattened(entry.children.as_deref().unwrap_or_default(), Some(&entry.name)))
        };
        entries.iter().flat_map(with_members).collect()
    }

    fn members(&self, section: &Section) -> Vec<DocumentSymbol> {
        let declarations = section.declarations.iter().unique_by(|each| (&each.name, &each.text));
        let declarations =
            declarations.map(|each| (each.span, self.entry(&each.name, &each.text, each.kind, each.span)));
        let claims = self.index.root().library.pending_claims().iter().filter(|claim| section.holds(claim.span));
        let claims = claims.map(|claim| {
            let detail = ClaimKind::of(claim.kind).to_string();
            (claim.span, self.entry(&claim.name, &detail, SymbolKind::KEY, claim.span))
        });
        declarations.chain(claims).sorted_by_key(|(span, _)| *span).map(|(_, entry)| entry).collect()
    }

    #[expect(deprecated, reason = "the type has no constructor that leaves the field `deprecated` out")]
    fn entry(&self, name: &str, detail: &str, kind: SymbolKind, span: Span) -> DocumentSymbol {
        let range = self.lines.range(span);
        // Editors refuse a whole outline if one name is blank.
        let name = if name.trim().is_empty() { "(unnamed)" } else { name };
        DocumentSymbol {
            name: name.to_owned(),
            detail: Some(detail.to_owned()),
            kind: self.editor.symbol_kind(kind),
            range,
            selection_range: range,
            children: None,
            tags: None,
            deprecated: None,
        }
    }
}

/// A block of Markdown that shows the text as it is, whatever it holds.
fn fenced(language: &str, text: &str) -> String {
    let longest_run = text.split(|letter| letter != '`').map(str::len).max().unwrap_or(0);
    let fence = "`".repeat(longest_run.max(2) + 1);
    format!("{fence}{language}\n{text}\n{fence}")
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_label_cannot_close_its_block() {
        assert_eq!(super::fenced("text", "a\n```\n# b"), "````text\na\n```\n# b\n````");
    }
}
