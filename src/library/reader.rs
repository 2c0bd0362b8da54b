//! Goes through the items of one library.

use std::cell::RefCell;
use std::sync::Arc;

use super::ast::{Definition, Generics, Import, Reference, SpecExpr, SpecKind, Word, joined};
use super::elaborate::Elaborator;
use super::locate::{NUMBERS, Place};
use super::logics::{self, Logic, Selection};
use super::parse::{self, Grammar, HEADINGS, Heading, UNSUPPORTED_ITEMS};
use super::scope::{Entry, Generic, Meaning};
use super::{Library, Link, LinkClaim};
use crate::casl::GlobalAnnotations;
use crate::notation::{Context, Definitions, Script, Section};
use crate::structure::Spec;
use crate::syntax::{Diagnostic, Parsed, Parser, Source, Span, Spanned};

/// Gives the library that an import names.
type Importer<'a> = &'a mut dyn FnMut(&Word) -> Result<Arc<Library>, Diagnostic>;

struct Reader<'a> {
    importer: Importer<'a>,
    place: &'a Place,
    source: &'a Source,
    library: &'a mut Library,
    selection: Selection,
    /// The logic of the last definition that chose its own.
    last_chosen: Option<Logic>,
    /// Where each item begins, with its notation.
    regions: Vec<(u32, Option<Logic>)>,
}

/// Notes which specifications an assertion names.
struct Noting<'a> {
    scope: &'a dyn Definitions,
    names: RefCell<Vec<String>>,
}

impl Definitions for Noting<'_> {
    fn spec(&self, name: &Spanned<String>) -> Result<Spec, Option<Diagnostic>> {
        self.names.borrow_mut().push(name.value.clone());
        self.scope.spec(name)
    }
}

/// Fills `library` from its text.
pub(super) fn read(importer: Importer, place: &Place, source: &Source, library: &mut Library) {
    library.source = Some(source.id());
    let mut parser = Parser::new(source);
    parser.set_headings(HEADINGS);
    let (selection, regions) = (Selection::Casl, Vec::new());
    let mut reader = Reader { importer, place, source, library, selection, last_chosen: None, regions };
    let own = |logic: Logic| Some((logic, logic.notation.script(source.text(), &mut parser)?));
    match Logic::usual().into_iter().find_map(own) {
        Some((logic, script)) => reader.script(logic, script, &mut parser),
        None => reader.items(&mut parser),
    }
    reader.library.annotations.dot_words = std::mem::take(&mut parser.dot_words);
    let diagnostics = std::mem::take(&mut reader.library.outcome.diagnostics).into_iter().chain(parser.finish());
    reader.library.outcome.diagnostics = diagnostics.map(|each| reader.explained(each)).collect();
}

fn skip_item(p: &mut Parser) {
    p.skip_to(parse::at_resumption);
}

impl Reader<'_> {
    fn items(&mut self, p: &mut Parser) {
        self.take_annotations(p);
        match parse::header(p) {
            Ok(name) => name.into_iter().for_each(|name| self.name_library(&name)),
            Err(error) => p.recover(error, parse::at_resumption),
        }
        loop {
            self.take_annotations(p);
            if p.at_end() {
                break;
            }
            let start = p.span();
            self.regions.push((start.start, Logic::defined_by(p.text()).or(self.selection.logic())));
            if let Err(error) = self.item(p) {
                p.report(error);
                if p.span() == start {
                    p.bump();
                }
                skip_item(p);
            }
        }
    }

    /// Defines the specification that a notation has read from the whole file.
    fn script(&mut self, logic: Logic, script: Parsed<Script>, p: &mut Parser) {
        let at_start = Parser::new(self.source);
        let (start, span) = (at_start.checkpoint(), at_start.span());
        (self.selection, self.regions) = (Selection::Notation(logic), vec![(0, Some(logic))]);
        let Script { imports, sections } = match script {
            Ok(script) if !p.has_errors_since(start) => script,
            faulty => return faulty.err().into_iter().for_each(|error| p.report(error)),
        };
        let (word, mut members) = (|text: &str| Spanned::new(text.to_owned(), span), Vec::new());
        for (library, name) in imports {
            self.import(&Import { library: word(library), names: Some(vec![(word(name), word(name))]) });
            members
                .push(Spanned::new(SpecKind::Reference(Reference { name: word(name), arguments: Vec::new() }), span));
        }
        members.extend(sections.into_iter().map(|Spanned { value, span }| match value {
            Section::Data(data) => Spanned::new(SpecKind::Data(data), span),
            Section::Items(items) => Spanned::new(SpecKind::Items(items, logic), span),
        }));
        self.define_unnamed(joined(members, SpecKind::Extension, p.span_from(span)), span);
    }

    /// An error in the words of the notation in whose text it is.
    fn explained(&self, diagnostic: Diagnostic) -> Diagnostic {
        let span = diagnostic.span().filter(|span| diagnostic.is_error() && span.source == self.source.id());
        match span.and_then(|span| self.regions.iter().rfind(|(start, _)| *start <= span.start)?.1) {
            Some(logic) => logic.notation.explained(diagnostic, self.source.text()),
            None => diagnostic,
        }
    }

    fn name_library(&mut self, name: &Word) {
        self.library.name = name.value.clone();
        if matches!(self.place, Place::Bundled { name: NUMBERS, .. }) {
            let integers =
                Generic { imports: Spec::default(), parameters: Vec::new(), body: Spec::integers(), is_bundled: true };
            self.library.annotations = GlobalAnnotations::integers();
            self.define(&Spanned::new("Integers".to_owned(), name.span), Meaning::Spec(Arc::new(integers)));
        }
    }

    fn take_annotations(&mut self, p: &mut Parser) {
        for annotation in p.annotations() {
            self.library.outcome.diagnostics.extend(self.library.annotations.add(&annotation).err());
        }
    }

    fn item(&mut self, p: &mut Parser) -> Parsed<()> {
        if p.at_any(&["from", "import", "use"]) {
            let import = parse::import(p)?;
            self.import(&import);
            p.dot_words.extend(self.library.annotations.dot_words.iter().cloned());
            p.eat("end");
        } else if p.eat_any(&["logic", "language"]) {
            self.select_logic(p)?;
        } else if let Some(heading) = parse::heading(p) {
            let name = parse::name(p, "a name for the definition")?;
            self.definition(p, heading, &name)?;
        } else if matches!(self.selection, Selection::Foreign(_)) || p.at_any(UNSUPPORTED_ITEMS) {
            self.skip_unsupported(p);
        } else if p.eat("assert") {
            self.assertion(p)?;
        } else {
            self.unnamed_spec(p)?;
        }
        Ok(())
    }

    fn select_logic(&mut self, p: &mut Parser) -> Parsed<()> {
        let name = parse::logic_name(p)?;
        self.selection = Selection::named(&name.value);
        if let Selection::Foreign(logic) = &self.selection {
            self.library.skipped.push(logics::foreign("what follows", logic, name.span));
            skip_item(p);
        }
        Ok(())
    }

    fn skip_unsupported(&mut self, p: &mut Parser) {
        let keyword = p.bump();
        if !matches!(self.selection, Selection::Foreign(_)) {
            let error = Diagnostic::error(format!("Obligato does not read DOL's `{}`", keyword.text), keyword.span);
            self.library.skipped.push(error.with_note("whatever does not depend on it is still checked"));
        }
        skip_item(p);
    }

    fn definition(&mut self, p: &mut Parser, heading: Heading, name: &Word) -> Parsed<()> {
        if let Heading::Spec(Some(own)) = heading {
            self.last_chosen = Some(own);
        } else if let Selection::Foreign(logic) = &self.selection {
            self.define(name, Meaning::Foreign(logic.clone()));
            skip_item(p);
            return Ok(());
        }
        let start = p.checkpoint();
        let parsed = Grammar(self.selection.logic()).definition(p, heading).and_then(|definition| {
            let is_over = p.eat("end") || p.at_end() || parse::at_item(p);
            if is_over { Ok(definition) } else { Err(p.expected("`end` or the next definition")) }
        });
        let meaning = match &parsed {
            Ok(definition) if !p.has_errors_since(start) => self.meaning(name, definition),
            _ => Meaning::Faulty,
        };
        self.define(name, meaning);
        parsed.map(drop)
    }

    fn unnamed_spec(&mut self, p: &mut Parser) -> Parsed<()> {
        let (start, span) = (p.checkpoint(), p.span());
        let is_first = !self.library.own_definitions().any(|_| true);
        let body = match Grammar(self.selection.logic()).spec(p) {
            Ok(body) if p.span() != span && (p.eat("end") || p.at_end() || parse::at_item(p)) => body,
            Err(error) if is_first && error.span() != Some(span) => return Err(error),
            _ => {
                p.rewind(start);
                return Err(p
                    .expected("`spec`, `view`, `from` or another item")
                    .suggesting(p.text(), parse::ITEM_WORDS));
            }
        };
        if !p.has_errors_since(start) {
            self.define_unnamed(body, span);
        }
        Ok(())
    }

    /// A specification without a heading takes the name of its library.
    fn define_unnamed(&mut self, body: SpecExpr, span: Span) {
        let stem = self.library.name.rsplit('/').next().unwrap_or_default();
        let names = (1..).map(|count| if count == 1 { stem.to_owned() } else { format!("{stem}_{count}") });
        let name = names.into_iter().find(|name| !self.library.scope.0.contains_key(name)).unwrap_or_default();
        let name = Spanned::new(name, span);
        let meaning = self.meaning(&name, &Definition::Spec(Generics::default(), body));
        self.define(&name, meaning);
    }

    fn meaning(&mut self, name: &Word, definition: &Definition) -> Meaning {
        let Library { scope, annotations, outcome, .. } = &mut *self.library;
        let logic = self.selection.logic().map(|logic| logic.name);
        Elaborator::new(&name.value, logic, self.place, self.source, scope, annotations, outcome)
            .define(name, definition)
    }

    fn define(&mut self, name: &Word, meaning: Meaning) {
        self.add(name, Entry { span: name.span, meaning });
    }

    fn add(&mut self, name: &Word, entry: Entry) {
        self.library.outcome.diagnostics.extend(self.library.scope.define(name, entry).err());
    }

    fn import(&mut self, import: &Import) {
        let other = (self.importer)(&import.library).map_err(|error| self.report(error)).ok();
        let other = other.filter(|other| other.source.is_some());
        if let Some(other) = &other {
            self.library.annotations.merge(&other.annotations);
            self.library.imports.push((import.library.span, other.clone()));
        }
        let everything = || {
            let names = other.iter().flat_map(|other| other.scope.0.keys());
            names.map(|name| Spanned::new(name.clone(), import.library.span)).map(|name| (name.clone(), name)).collect()
        };
        for (there, here) in import.names.clone().unwrap_or_else(everything) {
            let entry = other.as_ref().and_then(|other| self.imported(other, &there));
            self.add(&here, entry.unwrap_or(Entry { span: here.span, meaning: Meaning::Faulty }));
        }
    }

    fn imported(&mut self, other: &Library, name: &Word) -> Option<Entry> {
        let entry = other.scope.0.get(&name.value);
        match entry {
            Some(entry) => self.library.outcome.references.push((name.span, entry.span)),
            None => self.report(
                Diagnostic::error(format!("the library `{}` has no `{}`", other.name, name.value), name.span)
                    .suggesting(&name.value, other.scope.0.keys()),
            ),
        }
        entry.cloned()
    }

    /// `assert NAME : ...` outside a specification is in the notation of the specification that it names first.
    fn assertion(&mut self, p: &mut Parser) -> Parsed<()> {
        let name = p.word("a name for the assertion")?;
        p.expect(":")?;
        let subject = self.library.scope.spec(&Spanned::new(p.text().to_owned(), p.span()));
        if matches!(subject, Err(None)) {
            p.skip_to(|p| parse::at_resumption(p) || p.at("assert"));
            return Ok(());
        }
        let named = subject.ok().and_then(|spec| Logic::named(spec.any_part()?.notation()));
        let selected = self.selection.logic();
        let Some(logic) = named.map(|logic| logic.refined_by(selected)).or(selected).or(self.last_chosen) else {
            return Err(Diagnostic::error("plain CASL has no assertions", name.span)
                .with_help("mark a formula with `%implied`, or choose a notation with `logic NAME`"));
        };
        let Library { scope, annotations, outcome, name: library, .. } = &mut *self.library;
        let (named, before) = (Noting { scope, names: RefCell::default() }, outcome.claims.len());
        let mut context = Context {
            spec: Spec::default().named(library),
            logic: logic.name,
            implied: false,
            annotations,
            diagnostics: &mut outcome.diagnostics,
            definitions: &named,
            claims: &mut outcome.claims,
        };
        logic.notation.assertion(&name, p, &mut context)?;
        if let (Ok([from, to]), Some(claim)) = (<[_; 2]>::try_from(named.names.take()), outcome.claims.get(before)) {
            let claim = LinkClaim { name: claim.name.clone(), spec: Some(claim.spec.clone()) };
            outcome.links.extend((from != to).then_some(Link { from, to, claim: Some(claim) }));
        }
        p.eat("end");
        Ok(())
    }

    fn report(&mut self, error: Diagnostic) {
        self.library.outcome.diagnostics.push(error);
    }
}
