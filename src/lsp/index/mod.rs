//! What the names in a document stand for.
//!
//! The checker records this for the library language and for CASL, overloading included. In the items of
//! the other notations, and in text that has errors, a name is looked up by its spelling.

mod items;
mod sections;

pub(super) use sections::Section;

use crate::api::Project;
use crate::casl::{Reference, Target};
use crate::collections::HashSet;
use crate::library::Library;
use crate::structure::{Item, Spec};
use crate::syntax::{Id, Span, Token, TokenKind};
use itertools::Itertools;
use sections::{Contents, Declaration, Definition, declaration_in};

/// How many sorts, operations and predicates of a specification are listed.
const SHOWN_SYMBOLS: usize = 20;

pub(super) struct Meaning {
    /// A declaration in the user's notation.
    pub(super) text: String,
    pub(super) declared_at: Option<Span>,
}

/// The document's library, and then those that it imports.
pub(super) struct Index<'a>(Vec<Contents<'a>>);

/// These libraries and all that they import, each once.
pub(super) fn with_imports<'a>(libraries: impl IntoIterator<Item = &'a Library>) -> Vec<&'a Library> {
    reachable(libraries, |library| library.imports().iter().map(|(_, imported)| &**imported).collect())
}

/// All that can be reached from the first ones, nearest first.
fn reachable<'a, T>(first: impl IntoIterator<Item = &'a T>, next: impl Fn(&'a T) -> Vec<&'a T>) -> Vec<&'a T> {
    let mut found = first.into_iter().collect_vec();
    let mut seen: HashSet<*const T> = found.iter().map(|each| std::ptr::from_ref(*each)).collect();
    let mut done = 0;
    while let Some(&current) = found.get(done) {
        found.extend(next(current).into_iter().filter(|each| seen.insert(std::ptr::from_ref(*each))));
        done += 1;
    }
    found
}

/// Whether a cursor at this offset is on the span or just behind it.
fn touches(span: Span, offset: usize) -> bool {
    (span.range().start..=span.range().end).contains(&offset)
}

impl<'a> Index<'a> {
    /// There is none if the document is not text.
    pub(super) fn new(project: &'a Project) -> Option<Index<'a>> {
        let contents = |library: &'a Library| Some(Contents::new(library, project.sources().get(library.source()?)));
        with_imports(project.libraries().take(1)).into_iter().map(contents).collect::<Option<_>>().map(Index)
    }

    pub(super) fn root(&self) -> &Contents<'a> {
        &self.0[0]
    }

    pub(super) fn meaning_at(&self, offset: usize) -> Option<Meaning> {
        let root = self.root();
        let touched = || root.tokens.iter().filter(|token| touches(token.span, offset));
        let token = touched().rfind(|token| token.is_name()).or_else(|| touched().next_back())?;
        let section = root.sections.iter().find(|section| section.holds(token.span))?;
        self.recorded(token.span, section).or_else(|| self.spelt(token, section))
    }

    /// What the checker has found a token to be, or to be a part of.
    fn recorded(&self, token: Span, section: &Section<'a>) -> Option<Meaning> {
        let library = self.root().library;
        let covers = |span: Span| span.to(token) == span;
        let symbols = library.symbol_references().iter().filter(|reference| covers(reference.span));
        if let Some(reference) = symbols.min_by_key(|reference| reference.span.range().len()) {
            return Some(self.symbol(reference, section));
        }
        if let Some((_, imported)) = library.imports().iter().find(|(name, _)| covers(*name)) {
            let start = imported.source().map(|source| Span::new(source, 0..0));
            return Some(Meaning { text: format!("library {}", imported.name()), declared_at: start });
        }
        let used = library.references().iter().find(|(name, _)| covers(*name)).map(|(_, defined_at)| *defined_at);
        let defined = || section.definition.as_ref().map(|definition| definition.span).filter(|span| covers(*span));
        self.section_defining(used.or_else(defined)?)?.definition.as_ref().map(summary)
    }

    fn symbol(&self, reference: &Reference, section: &Section<'a>) -> Meaning {
        let (name, undeclared) = match &reference.target {
            Target::Variable(var, span) => {
                return Meaning { text: format!("var {} : {}", var.name(), var.sort()), declared_at: Some(*span) };
            }
            Target::Sort(sort) => (sort.name(), format!("sort {sort}")),
            Target::Symbol(symbol) => (symbol.name(), symbol.name().to_string()),
        };
        let visible = self.visible_from(section);
        let declarations = || visible.iter().flat_map(|section| &section.declarations);
        // Instantiation changes the profile, and the components of a name such as `List[Elem]`.
        let is_namesake = |declaration: &&Declaration| {
            let kind = declaration.target.as_ref().map(std::mem::discriminant);
            kind == Some(std::mem::discriminant(&reference.target))
                && Id::from_text(&declaration.name).tokens() == Id::from_text(name.text()).tokens()
        };
        let exact = declarations().find(|declaration| declaration.target.as_ref() == Some(&reference.target));
        let declaration = exact.or_else(|| declarations().find(is_namesake));
        let text = visible.iter().find_map(|section| declaration_in(section.spec()?, &reference.target));
        let text = text.or_else(|| declaration.map(|declaration| declaration.text.clone()));
        Meaning { text: text.unwrap_or(undeclared), declared_at: declaration.map(|declaration| declaration.span) }
    }

    /// A variable that is bound in the same item, or else the nearest declaration with this spelling.
    fn spelt(&self, token: &Token, section: &Section<'a>) -> Option<Meaning> {
        if token.kind != TokenKind::Word {
            return None;
        }
        let (root, word) = (self.root(), &*token.text);
        let visible = self.visible_from(section);
        let declared = |word: &str| {
            let is_meant = |each: &&Declaration| Id::from_text(&each.name).tokens().iter().any(|part| **part == *word);
            let found = visible.iter().flat_map(|section| &section.declarations).find(is_meant)?;
            Some(Meaning { text: found.text.clone(), declared_at: Some(found.span) })
        };
        let bound = || {
            let binder = root.binder(token, section)?;
            Some(Meaning { text: root.line_of(binder), declared_at: Some(binder) })
        };
        let defined = || self.section_defining(root.definition_named(word)?)?.definition.as_ref().map(summary);
        let built_in = || {
            let spec = visible.iter().find_map(|section| section.spec())?;
            let text = spec.items_named(word).iter().map(|item| describe(item, spec)).join("\n");
            (!text.is_empty()).then_some(Meaning { text, declared_at: None })
        };
        let unprimed = || declared(word.trim_end_matches('\''));
        // Outside a definition, a name that stands for both is more likely the specification than its sort.
        let named_outside = || section.definition.is_none().then(defined).flatten();
        bound().or_else(named_outside).or_else(|| declared(word)).or_else(unprimed).or_else(built_in).or_else(defined)
    }

    /// The section, and the definitions on which it is built, nearest first.
    fn visible_from<'s>(&'s self, section: &'s Section<'a>) -> Vec<&'s Section<'a>> {
        reachable([section], |section| section.uses.iter().filter_map(|name| self.section_defining(*name)).collect())
    }

    fn section_defining(&self, name: Span) -> Option<&Section<'a>> {
        let contents = self.0.iter().find(|contents| contents.library.source() == Some(name.source))?;
        contents.sections.iter().find(|section| section.definition.as_ref().is_some_and(|each| each.span == name))
    }
}

/// A definition's name and, of a specification, the start of its signature.
fn summary(definition: &Definition) -> Meaning {
    let mut lines = vec![format!("{}  %% {}", definition.name, definition.description)];
    if let Some(spec) = definition.spec {
        let mut items = spec.items().filter(|item| !item.is_builtin());
        lines.extend(items.by_ref().take(SHOWN_SYMBOLS).map(|item| format!("  {}", describe(&item, spec))));
        lines.extend(Some(items.count()).filter(|more| *more > 0).map(|more| format!("  %% and {more} more")));
    }
    Meaning { text: lines.join("\n"), declared_at: Some(definition.span) }
}

fn describe(item: &Item, spec: &Spec) -> String {
    match item {
        Item::Symbol(symbol) => spec.signature().declaration(symbol),
        _ => format!("{} {}", item.kind(), item.name()),
    }
}

#[cfg(test)]
mod tests;
