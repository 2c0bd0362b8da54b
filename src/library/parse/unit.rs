//! Reads architectural specifications, unit specifications and refinements.

use super::{Grammar, at_name, name};
use crate::library::ast::{
    ArchSpec, Behavioural, RefinementExpr, RefinementKind, UnitExpr, UnitItem, UnitSpec, UnitTerm, UnitTermKind, Word,
};
use crate::syntax::{Parsed, Parser, Spanned};

impl Grammar {
    pub(super) fn unit_spec(self, p: &mut Parser) -> Parsed<UnitSpec> {
        let mut closed = false;
        while p.eat("closed") {
            closed = true;
        }
        let mut parameters = vec![self.group(p)?];
        while p.eat_any(&["*", "×"]) {
            parameters.push(self.group(p)?);
        }
        let result = if parameters.len() > 1 || p.at("->") {
            p.expect("->")?;
            self.group(p)?
        } else {
            parameters.swap_remove(0)
        };
        Ok(UnitSpec { closed, parameters, result })
    }

    pub(super) fn arch_spec(self, p: &mut Parser) -> Parsed<ArchSpec> {
        if p.at("{") {
            return p.bracketed("{", "}", |p| self.arch_spec(p));
        }
        if !p.eat_any(&["unit", "units"]) {
            return name(p, "`units` or the name of an architectural specification").map(ArchSpec::Named);
        }
        let units = self.unit_items(p)?;
        p.expect("result")?;
        let result = self.unit_expression(p)?;
        p.eat(";");
        Ok(ArchSpec::Units(units, result))
    }

    fn unit_items(self, p: &mut Parser) -> Parsed<Vec<UnitItem>> {
        let mut items = vec![self.unit_item(p)?];
        p.eat(";");
        while at_name(p) {
            items.push(self.unit_item(p)?);
            p.eat(";");
        }
        Ok(items)
    }

    fn unit_item(self, p: &mut Parser) -> Parsed<UnitItem> {
        let name = name(p, "the name of a unit")?;
        if p.eat("=") {
            return Ok(UnitItem::Defined(name, self.unit_expression(p)?));
        }
        if !p.eat(":") {
            return Err(p.expected("`:` or `=`"));
        }
        let spec = self.refinement(p)?;
        let imports = if p.eat("given") { p.separated(",", |p| self.unit_group(p))? } else { Vec::new() };
        Ok(UnitItem::Declared { name, spec, imports })
    }

    fn unit_expression(self, p: &mut Parser) -> Parsed<UnitExpr> {
        let mut bindings = Vec::new();
        if p.eat_any(&["lambda", "λ", "\\"]) {
            bindings = p.separated(";", |p| {
                let name = name(p, "the name of a unit")?;
                p.expect(":")?;
                Ok((name, self.unit_spec(p)?))
            })?;
            p.expect(".")?;
        }
        Ok(UnitExpr { bindings, body: self.unit_term(p)? })
    }

    fn unit_term(self, p: &mut Parser) -> Parsed<UnitTerm> {
        let start = p.span();
        let mut members = p.separated("and", |p| p.nested(|p| self.local_unit(p)))?;
        if members.len() == 1 {
            return Ok(members.swap_remove(0));
        }
        Ok(Spanned::new(UnitTermKind::Amalgamation(members), p.span_from(start)))
    }

    fn local_unit(self, p: &mut Parser) -> Parsed<UnitTerm> {
        let start = p.span();
        let kind = if p.eat("local") {
            let units = self.unit_items(p)?;
            p.expect("within")?;
            UnitTermKind::Local(units, p.nested(|p| self.local_unit(p))?.into())
        } else {
            UnitTermKind::Mapped(self.unit_group(p)?.into(), self.symbol_maps(p)?)
        };
        Ok(Spanned::new(kind, p.span_from(start)))
    }

    fn unit_group(self, p: &mut Parser) -> Parsed<UnitTerm> {
        if p.at("{") {
            return p.bracketed("{", "}", |p| self.unit_term(p));
        }
        let name = name(p, "the name of a unit")?;
        let (start, mut arguments) = (name.span, Vec::new());
        while p.at("[") {
            arguments.push(p.bracketed("[", "]", |p| Ok((self.unit_term(p)?, self.fitting(p)?)))?);
        }
        Ok(Spanned::new(UnitTermKind::Application(name, arguments), p.span_from(start)))
    }

    pub(super) fn refinement(self, p: &mut Parser) -> Parsed<RefinementExpr> {
        let start = p.span();
        let mut steps = p.separated("then", |p| {
            let start = p.span();
            let kind = p.nested(|p| self.basic_refinement(p))?;
            Ok(Spanned::new(kind, p.span_from(start)))
        })?;
        if steps.len() == 1 {
            return Ok(steps.swap_remove(0));
        }
        Ok(Spanned::new(RefinementKind::Composition(steps), p.span_from(start)))
    }

    fn basic_refinement(self, p: &mut Parser) -> Parsed<RefinementKind> {
        if p.eat("arch") {
            p.expect("spec")?;
            return Ok(RefinementKind::Architecture(self.arch_spec(p)?.into()));
        }
        if p.at("{") && p.peek_nth(2).text == "to" {
            let component = |p: &mut Parser| {
                let name = name(p, "the name of a unit")?;
                p.expect("to")?;
                Ok((name, self.refinement(p)?))
            };
            return p.bracketed("{", "}", |p| p.separated(",", component)).map(RefinementKind::Components);
        }
        let source = self.unit_spec(p)?.into();
        let behavioural = p.eat("behaviourally").then(|| Behavioural { observed: observed_sorts(p) });
        if behavioural.is_none() && !p.at("refined") {
            return Ok(RefinementKind::Unit(source));
        }
        p.expect("refined")?;
        let rules = if p.eat("via") { self.map_rules(p)? } else { Vec::new() };
        p.expect("to")?;
        Ok(RefinementKind::Step { source, behavioural, rules, target: self.refinement(p)?.into() })
    }
}

/// The names in `%observe(A, Pair[B,C])%`, if that stands here.
fn observed_sorts(p: &mut Parser) -> Option<Vec<Word>> {
    let mut lists = Vec::new();
    for annotation in p.annotations().iter().filter(|annotation| annotation.is("observe")) {
        p.honour(annotation);
        let text = p.snippet(annotation.span).trim_start_matches("%observe");
        let text = text.strip_prefix('(').and_then(|text| text.strip_suffix(")%")).unwrap_or(text);
        let mut depth = 0;
        let names = text.split(|letter| {
            depth += i32::from(letter == '[') - i32::from(letter == ']');
            letter == ',' && depth == 0
        });
        let names = names.map(|name| name.split_whitespace().collect::<String>()).filter(|name| !name.is_empty());
        lists.push(names.map(|name| Spanned::new(name, annotation.span)).collect::<Vec<_>>());
    }
    (!lists.is_empty()).then(|| lists.concat())
}
