//! Reads structured specifications. From loose to tight: `then`, `and`, `local`, symbol maps, `free` and `closed`.

use super::{Grammar, at_name, data, logic_name, name, needs_braces};
use crate::casl;
use crate::casl::ast::Marks;
use crate::library::ast::{Argument, Reference, Semantic, SpecExpr, SpecKind, joined};
use crate::library::logics::{self, Selection};
use crate::syntax::{Diagnostic, Dialect, Parsed, Parser, Spanned};

impl Grammar {
    /// The body of a definition. An annotation before it is about all of it, but for `%implies`.
    pub(super) fn body(self, p: &mut Parser) -> Parsed<SpecExpr> {
        match semantic_annotation(p)? {
            Some(annotation) if annotation.value == Semantic::Implies => self.extension(p, Some(annotation)),
            annotation => Ok(annotated(annotation, self.extension(p, None)?)),
        }
    }

    pub(in crate::library) fn spec(self, p: &mut Parser) -> Parsed<SpecExpr> {
        let annotation = semantic_annotation(p)?;
        self.extension(p, annotation)
    }

    fn extension(self, p: &mut Parser, first: Option<Spanned<Semantic>>) -> Parsed<SpecExpr> {
        let start = p.span();
        let mut members = vec![annotated(first, self.union(p)?)];
        members.extend(self.extensions(p)?);
        Ok(joined(members, SpecKind::Extension, p.span_from(start)))
    }

    /// Any number of `then SPEC`.
    pub(super) fn extensions(self, p: &mut Parser) -> Parsed<Vec<SpecExpr>> {
        let mut members = Vec::new();
        while p.eat("then") {
            members.push(annotated(semantic_annotation(p)?, self.union(p)?));
        }
        Ok(members)
    }

    fn union(self, p: &mut Parser) -> Parsed<SpecExpr> {
        let start = p.span();
        let members = p.separated("and", |p| self.local(p))?;
        Ok(joined(members, SpecKind::Union, p.span_from(start)))
    }

    pub(super) fn local(self, p: &mut Parser) -> Parsed<SpecExpr> {
        let start = p.span();
        if p.eat("local") {
            let hidden = p.nested(|p| self.spec(p))?;
            p.expect("within")?;
            let body = annotated(semantic_annotation(p)?, p.nested(|p| self.local(p))?);
            return Ok(Spanned::new(SpecKind::Local(hidden.into(), body.into()), p.span_from(start)));
        }
        let is_in_braces = p.at("{");
        let mut spec = self.primary(p)?;
        let maps = self.symbol_maps(p)?;
        if !maps.is_empty() {
            spec = Spanned::new(SpecKind::Mapped(spec.into(), maps), p.span_from(start));
        }
        // After bare items, an `%implied` is about the last of them or about nothing.
        let mut marks = Marks::default();
        if is_in_braces
            || matches!(
                spec.value,
                SpecKind::Reference(_) | SpecKind::Mapped(..) | SpecKind::Free(_) | SpecKind::Closed(_)
            )
        {
            casl::take_marks(p, &mut marks);
        }
        Ok(annotated(marks.implied.map(|span| Spanned::new(Semantic::Implies, span)), spec))
    }

    fn primary(self, p: &mut Parser) -> Parsed<SpecExpr> {
        let start = p.span();
        if p.at("logic") && self.at_qualified(p) {
            return self.qualified(p);
        }
        let wrap = match p.text() {
            "free" if !matches!(&*p.peek_nth(1).text, "type" | "types" | "etype" | "etypes") => SpecKind::Free,
            "closed" => SpecKind::Closed,
            "cofree" => return Err(logics::foreign("`cofree`", "CoCASL", start)),

            _ => return self.basic_or_group(p),
        };
        p.bump();
        Ok(Spanned::new(wrap(self.group(p)?.into()), p.span_from(start)))
    }

    fn at_qualified(self, p: &mut Parser) -> bool {
        let start = p.checkpoint();
        p.bump();
        let found = logic_name(p).is_ok() && p.at(":");
        p.rewind(start);
        found
    }

    /// `logic NAME : SPEC`
    fn qualified(self, p: &mut Parser) -> Parsed<SpecExpr> {
        p.bump();
        let name = logic_name(p)?;
        p.expect(":")?;
        match Selection::named(&name.value) {
            Selection::Foreign(logic) => Err(logics::foreign("this specification", &logic, name.span)),
            known => p.nested(|p| Grammar(known.logic()).primary(p)),
        }
    }

    fn basic_or_group(self, p: &mut Parser) -> Parsed<SpecExpr> {
        let start = p.span();
        let mut members = Vec::new();
        match self.0 {
            Some(logic) => p.with_dialect(logic.notation.item_keywords(), |p| data::items(p, logic, &mut members))?,
            None if casl::at_basic_item(p) => members.push(data::basic(p)),
            None => {}
        }
        if members.is_empty() && (p.at("{") || at_name(p)) {
            return self.group(p);
        }
        if members.is_empty() && !(p.at_end() || p.at_any(&["end", "spec", "view", "then", "]"])) {
            return Err(p.expected("a specification"));
        }
        Ok(joined(members, SpecKind::Extension, p.span_from(start)))
    }

    /// `{ SPEC }`, or a name with its arguments.
    pub(super) fn group(self, p: &mut Parser) -> Parsed<SpecExpr> {
        let start = p.span();
        let kind = if p.at("{") {
            let inner =
                |p: &mut Parser| if p.at("}") { Ok(SpecKind::Extension(Vec::new())) } else { Ok(self.spec(p)?.value) };
            // In the braces of plain CASL, a notation around them reserves no word.
            p.bracketed("{", "}", |p| if self.0.is_none() { p.with_dialect(&Dialect::CASL, inner) } else { inner(p) })?
        } else if at_name(p) {
            SpecKind::Reference(self.reference(p)?)
        } else {
            return Err(needs_braces(p.expected_name("the name of a specification")));
        };
        Ok(Spanned::new(kind, p.span_from(start)))
    }

    fn reference(self, p: &mut Parser) -> Parsed<Reference> {
        let name = name(p, "a name")?;
        let mut arguments = Vec::new();
        while p.at("[") {
            let start = p.span();
            let argument = p.bracketed("[", "]", |p| self.argument(p))?;
            arguments.push(Spanned::new(argument, p.span_from(start)));
        }
        Ok(Reference { name, arguments })
    }

    fn argument(self, p: &mut Parser) -> Parsed<Argument> {
        if p.eat("view") {
            return self.reference(p).map(Argument::View);
        }
        Ok(Argument::Spec(self.spec(p)?, self.fitting(p)?))
    }
}

fn semantic_annotation(p: &mut Parser) -> Parsed<Option<Spanned<Semantic>>> {
    let mut found: Option<Spanned<Semantic>> = None;
    for annotation in p.annotations() {
        if let Some(error) = annotation.misspelling() {
            return Err(error);
        }
        let Some((_, semantic)) = Semantic::WORDS.iter().find(|(word, _)| annotation.is(word)) else { continue };
        // Between two `then` it would be about nothing, and not about what follows.
        if !p.at("then") {
            p.honour(&annotation);
        }
        if let Some(first) = found.as_ref().filter(|first| first.value != *semantic) {
            return Err(Diagnostic::error("an extension takes one semantic annotation", annotation.span)
                .with_label(first.span, "it has this one already"));
        }
        found = Some(Spanned::new(*semantic, annotation.span));
    }
    Ok(found)
}

fn annotated(annotation: Option<Spanned<Semantic>>, spec: SpecExpr) -> SpecExpr {
    let Some(annotation) = annotation else { return spec };
    let span = spec.span;
    Spanned::new(SpecKind::Annotated(annotation, spec.into()), span)
}
