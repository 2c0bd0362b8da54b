//! Reads the items of a library. Specifications, data, symbol maps and units have a file each.

mod data;
mod spec;
mod symbols;
mod unit;

use super::ast::{Definition, Generics, Import, Word};
use super::logics::Logic;
use crate::syntax::{Diagnostic, Parsed, Parser, Spanned, TokenKind};

/// The words that begin an item without being keywords of CASL.
pub(super) const HEADINGS: &[&str] =
    &["assert", "adt", "ccspec", "refinement", "ontology", "interpretation", "entailment", "alignment", "network"];

/// DOL's items that say nothing that could be proved here.
pub(super) const UNSUPPORTED_ITEMS: &[&str] =
    &["alignment", "network", "equivalence", "module", "query", "substitution", "pattern", "newlogic", "newcomorphism"];

/// The kinds of definition.
#[derive(Clone, Copy)]
pub(super) enum Heading {
    /// With the logic that its keyword selects, if it does.
    Spec(Option<Logic>),
    View,
    Entailment,
    Unit,
    Architecture,
    Refinement,
}

/// The parser for the logic in force, which is plain CASL if there is none.
#[derive(Clone, Copy)]
pub(super) struct Grammar(pub Option<Logic>);

fn heading_at(p: &Parser) -> Option<Heading> {
    let before_spec = || p.peek_nth(1).text == "spec";
    match p.text() {
        "spec" | "specification" | "ontology" | "onto" | "OMS" | "oms" | "model" => Some(Heading::Spec(None)),
        "view" | "interpretation" => Some(Heading::View),
        "entailment" => Some(Heading::Entailment),
        "refinement" => Some(Heading::Refinement),
        "unit" if before_spec() => Some(Heading::Unit),
        "arch" if before_spec() => Some(Heading::Architecture),
        word => Logic::defined_by(word).map(|logic| Heading::Spec(Some(logic))),
    }
}

/// Takes the keywords that begin a definition.
pub(super) fn heading(p: &mut Parser) -> Option<Heading> {
    let heading = heading_at(p)?;
    p.bump();
    if matches!(heading, Heading::Unit | Heading::Architecture) {
        p.bump();
    }
    Some(heading)
}

/// The most common words that begin an item.
pub(super) const ITEM_WORDS: [&str; 7] = ["spec", "view", "from", "logic", "refinement", "assert", "import"];

pub(super) fn at_item(p: &Parser) -> bool {
    heading_at(p).is_some() || p.at_any(&ITEM_WORDS) || p.at_any(UNSUPPORTED_ITEMS)
}

/// Whether reading can go on here after an error, or after text in another logic.
pub(super) fn at_resumption(p: &Parser) -> bool {
    let is_reserved = matches!(p.kind(), TokenKind::Keyword | TokenKind::Reserved);
    let is_import = || p.at("from") && p.ahead().take(40).any(|token| token.text == "get");
    let is_logic = || p.at("logic") && p.peek_nth(1).kind == TokenKind::Word && p.peek_nth(2).text != ":";
    p.at_line_start() && is_reserved && (heading_at(p).is_some() || is_import() || is_logic())
}

/// `library NAME version N`, if it is there.
pub(super) fn header(p: &mut Parser) -> Parsed<Option<Word>> {
    if p.eat("library") || p.eat_prefix("distributed-ontology") { library_name(p).map(Some) } else { Ok(None) }
}

pub(super) fn import(p: &mut Parser) -> Parsed<Import> {
    if p.eat_any(&["import", "use"]) {
        return Ok(Import { library: library_name(p)?, names: None });
    }
    p.expect("from")?;
    let library = library_name(p)?;
    p.expect("get")?;
    let mut names = Vec::new();
    loop {
        let there = name(p, "the name of a specification or view")?;
        let here = if p.eat("|->") { name(p, "a new name")? } else { there.clone() };
        names.push((there, here));
        if !p.eat_any(&[",", ";"]) {
            return Ok(Import { library, names: Some(names) });
        }
    }
}

fn library_name(p: &mut Parser) -> Parsed<Word> {
    let name = if p.text().starts_with(['<', '"']) {
        enclosed(p)?
    } else {
        let path = p.take_raw(|c| c.is_alphanumeric() || "/_-.:'~+#".contains(c));
        Spanned::new(path.value.to_owned(), path.span)
    };
    if name.value.is_empty() {
        return Err(p.expected("the name of a library"));
    }
    if p.at("version") && matches!(p.peek_nth(1).kind, TokenKind::Number | TokenKind::Float) {
        p.bump();
        p.take_raw(|c| c.is_ascii_digit() || c == '.');
    }
    Ok(name)
}

/// The text of `<address>` or `"path"`.
fn enclosed(p: &mut Parser) -> Parsed<Word> {
    let start = p.span();
    if p.kind() == TokenKind::String {
        return Ok(Spanned::new(p.bump().text.trim_matches('"').to_owned(), start));
    }
    let text = p.take_raw(|c| c != '>' && c != '\n').value;
    p.expect_closing(">", start)?;
    Ok(Spanned::new(text.trim_start_matches('<').to_owned(), p.span_from(start)))
}

/// The name of a logic, with its sublogic.
pub(super) fn logic_name(p: &mut Parser) -> Parsed<Word> {
    if p.at("<") {
        let address = enclosed(p)?;
        return Ok(Spanned::new(address.value.rsplit('/').next().unwrap_or_default().to_owned(), address.span));
    }
    let name = p.take_raw(|c| c.is_alphanumeric() || "_.=-+'".contains(c));
    if name.value.is_empty() {
        Err(p.expected("the name of a logic"))
    } else {
        Ok(Spanned::new(name.value.into(), name.span))
    }
}

/// The name of an item. As in DOL, it may hold `-`, `/` and numbers such as `2.1`, begin with a digit or be an address.
pub(super) fn name(p: &mut Parser, what: &str) -> Parsed<Word> {
    if p.at("<") {
        return enclosed(p);
    }
    if !at_name(p) {
        return Err(p.expected_name(what));
    }
    let first = p.bump();
    let (mut text, mut end) = (first.text.into_owned(), first.span.end);
    loop {
        let next = p.peek_nth(1);
        // A dot before a word is that of `lambda U : S.U`.
        let is_point = p.at(".") && next.text.starts_with(|c: char| c.is_ascii_digit());
        let is_joint = (p.at_any(&["-", "/"]) || is_point)
            && next.span.start == p.span().end
            && next.text.starts_with(char::is_alphanumeric);
        if p.span().start != end || !(is_joint || p.at_any(&["_", "__"]) || p.text().starts_with(char::is_alphanumeric))
        {
            return Ok(Spanned::new(text, p.span_from(first.span)));
        }
        let part = p.bump();
        text.push_str(&part.text);
        end = part.span.end;
    }
}

fn at_name(p: &Parser) -> bool {
    matches!(p.kind(), TokenKind::Word | TokenKind::Number) || p.at("<")
}

impl Grammar {
    /// What follows the heading and the name, without the `end`.
    pub(super) fn definition(self, p: &mut Parser, heading: Heading) -> Parsed<Definition> {
        match heading {
            Heading::Spec(own) => {
                let grammar = Grammar(own.map(|own| own.refined_by(self.0)).or(self.0));
                let generics = grammar.generics(p)?;
                equals(p)?;
                Ok(Definition::Spec(generics, grammar.body(p)?))
            }
            Heading::View | Heading::Refinement if p.eat("=") => Ok(Definition::Refinement(self.refinement(p)?)),
            Heading::View | Heading::Refinement => self.view(p),
            Heading::Entailment => {
                equals(p)?;
                let target = self.group(p)?;
                p.expect("entails")?;
                Ok(Definition::View {
                    generics: Generics::default(),
                    source: self.group(p)?,
                    target,
                    rules: Vec::new(),
                })
            }
            Heading::Unit => equals(p).and_then(|()| self.unit_spec(p)).map(Definition::Unit),
            Heading::Architecture => equals(p).and_then(|()| self.arch_spec(p)).map(Definition::Architecture),
        }
    }

    fn view(self, p: &mut Parser) -> Parsed<Definition> {
        let generics = self.generics(p)?;
        p.expect(":")?;
        let source = self.group(p)?;
        p.expect("to").map_err(needs_braces)?;
        let target = self.group(p)?;
        let rules = if p.eat("=") { self.map_rules(p)? } else { Vec::new() };
        Ok(Definition::View { generics, source, target, rules })
    }

    fn generics(self, p: &mut Parser) -> Parsed<Generics> {
        let mut generics = Generics::default();
        while p.at("[") {
            generics.parameters.push(p.bracketed("[", "]", |p| self.spec(p))?);
        }
        if p.eat("given") {
            generics.imports = p.separated(",", |p| self.group(p))?;
        }
        Ok(generics)
    }
}

fn equals(p: &mut Parser) -> Parsed<()> {
    if p.eat_prefix("=") { Ok(()) } else { Err(p.expected("`=`")) }
}

fn needs_braces(error: Diagnostic) -> Diagnostic {
    error.with_help("put braces around a specification that is more than a name with its arguments")
}
