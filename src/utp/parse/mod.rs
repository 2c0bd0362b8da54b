//! Reads the items of a UTP specification.

mod operands;
mod phrases;

use super::ast::{Assertion, Declaration, Definition, Function, Item, Meaning, Property, Statement, TypeName, Word};
use super::scope::MAIN;
use crate::syntax::{Diagnostic, Dialect, Parsed, Parser, Spanned, TokenKind};

/// The words that begin an item.
pub(super) const KEYWORDS: &[&str] =
    &["alphabet", "assert", "constants", "events", "healthiness", "link", "operator", "predicates", "record"];

#[rustfmt::skip]
const DIALECT: Dialect = Dialect {
    keywords: KEYWORDS,
    symbols: &["[=", "=]", ":[", "[]", "|_|", ";;"],
    pasted: &[
        ("⊑", "[="), ("⊒", "=]"), ("⊢", "|-"), ("⊔", "|_|"),
        ("⊓", "|~|"), ("□", "[]"), ("◁", "<|"), ("▷", "|>"), ("≡", "=="),
        ("⊆", "subset"), ("∪", "union"), ("∩", "inter"), ("∉", "notin"), ("≠", "/="), ("⊕", "++"),
        ("⁀", "^"), ("⌢", "^"),
        ("∘", "o"), ("μ", "mu"), ("µ", "mu"), ("≔", ":="),
    ],
};

/// The items from here up to the first token that begins none. Errors are reported to the parser.
pub(super) fn items(parser: &mut Parser) -> Vec<Item> {
    parser.with_dialect(&DIALECT, |p| {
        let mut items = Vec::new();
        while p.at_any(KEYWORDS) {
            match item(p) {
                Ok(read) => items.extend(read),
                Err(error) => p.recover(error, |p| p.at_any(KEYWORDS) || p.at_any(&["end", "then", "spec"])),
            }
            p.eat(";");
        }
        items
    })
}

fn item(p: &mut Parser) -> Parsed<Vec<Item>> {
    let declarations = match &*p.bump().text {
        "assert" => {
            let name = p.word("the name of the claim")?;
            p.expect(":")?;
            return Ok(vec![Item::Assertion(name, assertion(p)?)]);
        }
        "alphabet" => alphabet(p)?,
        "constants" => {
            fields(p)?.into_iter().map(|(name, ty)| Declaration { name, meaning: Meaning::Constant(ty) }).collect()
        }
        "events" => {
            names(p, "an event")?.into_iter().map(|name| Declaration { name, meaning: Meaning::Event }).collect()
        }
        "predicates" => groups(p, predicates)?,
        "record" => {
            let name = p.word("the name of the record type")?;
            p.expect("=")?;
            vec![Declaration { name, meaning: Meaning::Record(fields(p)?) }]
        }
        keyword => vec![definition(p, keyword)?],
    };
    Ok(declarations.into_iter().map(Item::Declaration).collect())
}

fn names(p: &mut Parser, what: &str) -> Parsed<Vec<Word>> {
    p.separated(",", |p| p.word(what))
}

/// One or more groups, with `;`, `,` or nothing between them.
fn groups<T>(p: &mut Parser, mut group: impl FnMut(&mut Parser) -> Parsed<Vec<T>>) -> Parsed<Vec<T>> {
    let mut all = group(p)?;
    while (p.kind() == TokenKind::Word && matches!(&*p.peek_nth(1).text, ":" | ","))
        || (p.peek_nth(1).kind == TokenKind::Word && p.eat_any(&[";", ","]))
    {
        all.extend(group(p)?);
    }
    Ok(all)
}

/// `x, y : T`
fn typed_names(p: &mut Parser) -> Parsed<Vec<(Word, TypeName)>> {
    let names = names(p, "a name")?;
    p.expect(":")?;
    let ty = type_name(p)?;
    Ok(names.into_iter().map(|name| (name, ty.clone())).collect())
}

fn fields(p: &mut Parser) -> Parsed<Vec<(Word, TypeName)>> {
    groups(p, typed_names)
}

fn type_name(p: &mut Parser) -> Parsed<TypeName> {
    let name = p.word("a type")?;
    let has_args = p.at("[") && p.span().start == name.span.end;
    let args = if has_args { p.bracketed("[", "]", |p| p.separated(",", type_name))? } else { Vec::new() };
    Ok(TypeName { name, args })
}

/// Takes a word that is a keyword only before a name.
fn eat_modifier(p: &mut Parser, word: &str) -> bool {
    p.peek_nth(1).kind == TokenKind::Word && p.eat(word)
}

fn alphabet(p: &mut Parser) -> Parsed<Vec<Declaration>> {
    if eat_modifier(p, "default") {
        return Ok(vec![Declaration { name: p.word("an alphabet")?, meaning: Meaning::DefaultAlphabet }]);
    }
    let mut alphabet = MAIN.to_owned();
    if p.peek_nth(1).text == "=" {
        alphabet = p.word("the name of the alphabet")?.value;
        p.bump();
    }
    groups(p, |p| {
        let auxiliary = eat_modifier(p, "auxiliary");
        let (only_input, only_output) = (eat_modifier(p, "input"), eat_modifier(p, "output"));
        let mut variables = Vec::new();
        for (name, ty) in typed_names(p)? {
            let stem = name.value.trim_end_matches('\'');
            let is_dashed = stem.len() < name.value.len();
            if name.value.len() > stem.len() + 1 || (is_dashed && only_input) {
                return Err(Diagnostic::error(format!("`{}` has a dash too many", name.value), name.span)
                    .with_note("an input has no dash, and an output has one"));
            }
            let forms =
                [(!is_dashed && !only_output).then(|| stem.to_owned()), (!only_input).then(|| format!("{stem}'"))];
            variables.extend(forms.into_iter().flatten().map(|form| Declaration {
                name: Spanned::new(form, name.span),
                meaning: Meaning::Variable { alphabet: alphabet.clone(), ty: ty.clone(), auxiliary },
            }));
        }
        Ok(variables)
    })
}

/// `P, Q : H over A`
fn predicates(p: &mut Parser) -> Parsed<Vec<Declaration>> {
    let names = names(p, "a predicate variable")?;
    let mut required = if p.eat(":") { conditions(p)? } else { Vec::new() };
    // A comma leads to a further condition, unless the names after it have conditions of their own.
    while !required.is_empty() && p.at(",") && !begins_group(p) {
        p.bump();
        required.extend(conditions(p)?);
    }
    let meaning = Meaning::Predicate { conditions: required, alphabet: over(p)? };
    Ok(names.into_iter().map(|name| Declaration { name, meaning: meaning.clone() }).collect())
}

fn begins_group(p: &Parser) -> bool {
    p.ahead().find(|token| token.text != "," && token.kind != TokenKind::Word).is_some_and(|token| token.text == ":")
}

fn over(p: &mut Parser) -> Parsed<Option<Word>> {
    p.eat("over").then(|| p.word("an alphabet")).transpose()
}

fn conditions(p: &mut Parser) -> Parsed<Vec<Function>> {
    p.separated("&", function)
}

/// `F o G`, where an infix operator is written in parentheses.
fn function(p: &mut Parser) -> Parsed<Function> {
    let name = |p: &mut Parser| match p.at("(") {
        true => p.bracketed("(", ")", operator_or_connective),
        false => p.word("the name of a healthiness condition or an operator"),
    };
    p.separated("o", name).map(Function)
}

fn operator_or_connective(p: &mut Parser) -> Parsed<Word> {
    if !p.at_any(&["/\\", "\\/", "=>"]) {
        return operator_symbol(p);
    }
    let token = p.bump();
    Ok(Spanned::new(token.text.into_owned(), token.span))
}

fn operator_symbol(p: &mut Parser) -> Parsed<Word> {
    if !p.at_any(phrases::DEFINABLE) {
        return Err(p
            .expected("an infix operator")
            .with_note(format!("these can be defined: {}", phrases::DEFINABLE.join("  "))));
    }
    let token = p.bump();
    Ok(Spanned::new(token.text.into_owned(), token.span))
}

fn parameter(p: &mut Parser) -> Parsed<(Word, Option<TypeName>)> {
    Ok((p.word("a parameter")?, p.eat(":").then(|| type_name(p)).transpose()?))
}

/// A parameter beside an infix operator: `P`, or `(a : Event)`.
fn operand_parameter(p: &mut Parser) -> Parsed<(Word, Option<TypeName>)> {
    if p.at("(") { p.bracketed("(", ")", parameter) } else { Ok((p.word("a parameter")?, None)) }
}

fn definition(p: &mut Parser, keyword: &str) -> Parsed<Declaration> {
    let is_transformer = keyword != "operator";
    let is_infix = !is_transformer
        && (p.at("(") || p.peek_nth(2).kind == TokenKind::Word && phrases::DEFINABLE.contains(&&*p.peek_nth(1).text));
    let (name, parameters) = if is_infix {
        let (left, name) = (operand_parameter(p)?, operator_symbol(p)?);
        (name, vec![left, operand_parameter(p)?])
    } else {
        let name = p.word("a name")?;
        let has_parameters = is_transformer || p.at("(");
        (name, if has_parameters { p.bracketed("(", ")", |p| p.separated(",", parameter))? } else { Vec::new() })
    };
    let (from, over) = if keyword == "link" {
        p.expect(":")?;
        let from = p.word("the alphabet of the argument")?;
        p.expect("->")?;
        (Some(from), Some(p.word("the alphabet of the result")?))
    } else {
        (None, over(p)?)
    };
    p.expect("=")?;
    let body = phrases::phrase(p)?;
    Ok(Declaration { name, meaning: Meaning::Definition(Definition { parameters, from, over, body, is_transformer }) })
}

fn assertion(p: &mut Parser) -> Parsed<Assertion> {
    let start = p.span();
    let statement = statement(p)?;
    let provisos = if p.eat("provided") { p.separated(",", phrases::phrase)? } else { Vec::new() };
    Ok(Assertion { statement, provisos, span: p.span_from(start) })
}

fn statement(p: &mut Parser) -> Parsed<Statement> {
    let is_isomorphism = eat_modifier(p, "isomorphism");
    if is_isomorphism || eat_modifier(p, "galois") {
        let (left, _, right) = (function(p)?, p.expect(",")?, function(p)?);
        p.expect("between")?;
        let (first, _, second) = (conditions(p)?, p.expect(",")?, conditions(p)?);
        return Ok(Statement::Linked { is_isomorphism, left, right, theories: [first, second] });
    }
    let Ok((subject, open)) = p.attempt(|p| Ok((function(p)?, p.expect(":[")?))) else {
        return phrases::phrase(p).map(Statement::Holds);
    };
    let property = property(p)?;
    let domain = if p.eat("on") { conditions(p)? } else { Vec::new() };
    p.expect_closing("]", open)?;
    Ok(Statement::Has(subject, property, domain))
}

fn property(p: &mut Parser) -> Parsed<Property> {
    if p.eat("idempotent") {
        Ok(Property::Idempotent)
    } else if p.eat_any(&["monotonic", "monotone"]) {
        Ok(Property::Monotonic)
    } else if p.eat("commutes") {
        p.expect("with")?;
        function(p).map(Property::CommutesWith)
    } else if p.eat("preserves") {
        conditions(p).map(Property::Preserves)
    } else {
        Err(p.expected("`idempotent`, `monotonic`, `commutes with` or `preserves`"))
    }
}
