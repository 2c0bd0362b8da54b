//! A library's text, cut into its definitions and what stands between them.

use super::items::{self, Items};
use crate::casl::{Reference, Target};
use crate::collections::{HashMap, HashSet};
use crate::library::Library;
use crate::structure::Spec;
use crate::syntax::{Parser, Source, Span, Token, TokenKind};
use itertools::Itertools;
use lsp_types::SymbolKind;
use std::ops::Range;

/// A longer line of source is cut there, in characters.
const SHOWN_LINE: usize = 200;

pub(in crate::lsp) struct Contents<'a> {
    pub(in crate::lsp) library: &'a Library,
    pub(in crate::lsp) sections: Vec<Section<'a>>,
    pub(super) tokens: Vec<Token<'a>>,
    source: &'a Source,
    /// Where the definitions that it can name are.
    names: HashMap<&'a str, Span>,
    /// Where the names that CASL has resolved begin.
    resolved: HashSet<u32>,
}

/// A definition, or an import or assertion outside any.
pub(in crate::lsp) struct Section<'a> {
    pub(in crate::lsp) extent: Span,
    pub(in crate::lsp) definition: Option<Definition<'a>>,
    pub(in crate::lsp) declarations: Vec<Declaration>,
    /// Where the definitions that it names are.
    pub(super) uses: Vec<Span>,
    /// The offsets at which a notation's items and equations begin.
    item_starts: Vec<u32>,
}

#[derive(Clone, Copy)]
pub(in crate::lsp) struct Definition<'a> {
    pub(in crate::lsp) name: &'a str,
    pub(in crate::lsp) description: &'static str,
    pub(in crate::lsp) span: Span,
    pub(in crate::lsp) spec: Option<&'a Spec>,
}

pub(in crate::lsp) struct Declaration {
    pub(in crate::lsp) name: String,
    pub(in crate::lsp) span: Span,
    pub(in crate::lsp) kind: SymbolKind,
    pub(in crate::lsp) text: String,
    /// The sort or symbol, if it is CASL's.
    pub(super) target: Option<Target>,
}

impl<'a> Section<'a> {
    pub(in crate::lsp) fn holds(&self, span: Span) -> bool {
        self.extent.to(span) == self.extent
    }

    pub(super) fn spec(&self) -> Option<&'a Spec> {
        self.definition?.spec
    }
}

/// How the specification declares a symbol, if it has it. Only a signature knows what is partial.
pub(super) fn declaration_in(spec: &Spec, target: &Target) -> Option<String> {
    match target {
        Target::Sort(sort) => Some(format!("sort {sort}")),
        Target::Symbol(symbol) => {
            let signature = spec.signature();
            signature.symbols_named(symbol.name().text()).contains(symbol).then(|| signature.declaration(symbol))
        }
        Target::Variable(..) => None,
    }
}

impl<'a> Contents<'a> {
    pub(super) fn new(library: &'a Library, source: &'a Source) -> Contents<'a> {
        let imported = library.imports().iter().flat_map(|(_, imported)| imported.outline());
        let names = imported.chain(library.outline()).map(|(name, _, span)| (name, span)).collect();
        let resolved = library.symbol_references().iter().map(|reference| reference.span.start).collect();
        let tokens = Parser::new(source).ahead().collect();
        let mut contents = Contents { library, sections: Vec::new(), tokens, source, names, resolved };
        contents.sections = contents.cut().into_iter().map(|(part, heading)| contents.section(part, heading)).collect();
        contents
    }

    pub(super) fn definition_named(&self, name: &str) -> Option<Span> {
        self.names.get(name).copied()
    }

    /// The line on which the span starts.
    pub(super) fn line_of(&self, span: Span) -> String {
        let text = self.source.text();
        let start = text[..span.range().start].rfind('\n').map_or(0, |at| at + 1);
        let line = text[start..].trim_start().chars().take_while(|letter| *letter != '\n').take(SHOWN_LINE);
        line.collect::<String>().trim_end().to_owned()
    }

    /// Where a variable is bound, within the item or equation in which it stands.
    pub(super) fn binder(&self, word: &Token, section: &Section) -> Option<Span> {
        let start = *section.item_starts.iter().rfind(|start| **start <= word.span.start)?;
        let tokens = &self.tokens[self.token_at(start)..];
        items::binder(tokens, word)
    }

    /// The index of the first token at or after the offset.
    fn token_at(&self, offset: u32) -> usize {
        self.tokens.partition_point(|token| token.span.start < offset)
    }

    fn text_at(&self, index: usize) -> &str {
        self.tokens.get(index).map_or("", |token| &token.text)
    }

    /// The tokens of each section, with the definition that it is.
    fn cut(&self) -> Vec<(Range<usize>, Option<Definition<'a>>)> {
        let definitions = self.library.outline().map(|(name, description, span)| {
            (self.heading_of(name, span), Definition { name, description, span, spec: self.library.spec(name) })
        });
        let definitions: HashMap<usize, Definition> = definitions.collect();
        let mut parts: Vec<(Range<usize>, Option<Definition>)> = Vec::new();
        for index in 0..self.tokens.len() {
            let definition = definitions.get(&index).copied();
            match parts.last_mut() {
                Some((part, current)) if definition.is_none() && !self.ends_before(index, current.is_some()) => {
                    part.end = index + 1;
                }
                _ => parts.push((index..index + 1, definition)),
            }
        }
        parts
    }

    /// The index of a definition's first token. A file that is a bare specification has no heading.
    fn heading_of(&self, name: &str, span: Span) -> usize {
        let index = self.token_at(span.start);
        if !self.source.text()[span.range()].contains(name) {
            return index;
        }
        let has_two_words = index >= 2 && self.text_at(index - 1) == "spec";
        index.saturating_sub(if has_two_words && matches!(self.text_at(index - 2), "arch" | "unit") { 2 } else { 1 })
    }

    fn ends_before(&self, index: usize, is_definition: bool) -> bool {
        match self.text_at(index) {
            _ if self.text_at(index - 1) == "end" => true,
            "from" => true,
            "logic" => self.text_at(index + 2) != ":",
            "assert" => !is_definition,
            _ => false,
        }
    }

    fn section(&self, part: Range<usize>, definition: Option<Definition<'a>>) -> Section<'a> {
        let tokens = &self.tokens[part];
        let extent = tokens.iter().fold(tokens[0].span, |extent, token| extent.to(token.span));
        let is_inside = |span: Span| extent.range().contains(&span.range().start);
        let is_free = |token: &Token| token.kind == TokenKind::Word && !self.resolved.contains(&token.span.start);

        let recorded = self.library.references().iter().filter(|(name, _)| is_inside(*name)).map(|(_, there)| *there);
        // The names in an assertion are not recorded.
        let asserted = tokens.iter().skip_while(|token| token.text != "assert").filter(|token| is_free(token));
        let uses = recorded.chain(asserted.filter_map(|token| self.definition_named(&token.text))).unique().collect();

        let spec = definition.and_then(|definition| definition.spec);
        let references = self.library.symbol_references().iter();
        let data = references.filter(|reference| reference.is_declaration && is_inside(reference.span));
        let Items { starts, declared } = items::scan(tokens, self.source, &is_free);
        let own = declared.into_iter().unique_by(|(name, _)| &name.text).map(|(name, kind)| Declaration {
            name: name.text.to_string(),
            span: name.span,
            kind,
            text: self.line_of(name.span),
            target: None,
        });
        let declarations = data.filter_map(|reference| self.data_declaration(reference, spec)).chain(own).collect();
        Section { extent, definition, declarations, uses, item_starts: starts }
    }

    fn data_declaration(&self, reference: &Reference, spec: Option<&Spec>) -> Option<Declaration> {
        let Reference { span, target, .. } = reference;
        let (name, kind) = match target {
            Target::Sort(sort) => (sort.name(), SymbolKind::CLASS),
            Target::Symbol(symbol) if symbol.is_predicate() => (symbol.name(), SymbolKind::BOOLEAN),
            Target::Symbol(symbol) if symbol.args().is_empty() => (symbol.name(), SymbolKind::CONSTANT),
            Target::Symbol(symbol) => (symbol.name(), SymbolKind::FUNCTION),
            Target::Variable(..) => return None,
        };
        let text = spec.and_then(|spec| declaration_in(spec, target)).unwrap_or_else(|| self.line_of(*span));
        Some(Declaration { name: name.to_string(), span: *span, kind, text, target: Some(target.clone()) })
    }
}
