//! Names for the axioms that have no label.
//!
//! Such a name depends only on what its axiom says, so neither another axiom nor a bound variable's name changes it.

use itertools::Itertools;

use super::formula::is_writable;
use super::names;
use super::vocabulary::{Origin, Vocabulary};
use crate::logic::{Axiom, Role, Symbol, Term, TermKind};

/// The length of the digest that ends the label which an axiom gets in the place of the user's.
const LABEL_DIGEST: usize = 6;

/// Whether the label is a specification's name and a digest, which one such as `next_decade` is not.
fn is_made_up(label: &str) -> bool {
    let Some((first, last)) = label.rsplit_once('_') else { return false };
    last.len() == LABEL_DIGEST
        && last.bytes().all(|it| it.is_ascii_hexdigit())
        && (last.bytes().any(|it| it.is_ascii_digit()) || first.starts_with(char::is_uppercase))
}

/// The name, and what tells it from another of that name. A case of a definition is named after its operation and its
/// constructors, as in `qsort_cons`, and any other axiom after its first operation and a digest.
pub(super) fn of_unlabelled(axiom: &Axiom, vocabulary: &Vocabulary) -> Option<[String; 2]> {
    let formula = axiom.sentence.as_formula().filter(|formula| is_writable(formula))?;
    let digest = blake3::hash(formula.canonical_law().to_string().as_bytes()).to_hex()[..4].to_owned();
    let name = |symbol: &Symbol| names::identifier(symbol.name().text());
    match axiom.role {
        Role::Overloading => {
            return Some([format!("{}_overloading_{digest}", name(formula.symbols().first()?)), String::new()]);
        }
        Role::Declared if axiom.label.contains("__") => return Some([names::identifier(&axiom.label), digest]),
        _ => is_made_up(&axiom.label).then_some(())?,
    }
    let is_constructor =
        |symbol: &Symbol| vocabulary.constants.get(symbol).is_some_and(|it| it.origin == Origin::Constructor);
    let conclusion = formula.premises_and_conclusion().1;
    let (left, _) = conclusion.sides();
    let head = if let TermKind::Defined(inner) = left.kind() { inner } else { left.unembedded() };
    let calls = head.subterms().filter_map(Term::as_application).map(|(symbol, _)| symbol).collect_vec();
    let is_case =
        head.as_application().is_some_and(|(symbol, _)| symbol.builtin().is_none() && !is_constructor(symbol))
            && calls[1..].iter().all(|symbol| is_constructor(symbol) || symbol.args().is_empty())
            && formula.premises_and_conclusion().0.is_empty();
    if is_case {
        let case = |part: &Term| match part.as_number() {
            Some(number) => Some(names::identifier(&number.to_string())),
            None => part.as_application().map(|(symbol, _)| name(symbol)),
        };
        let cases = head.children().flat_map(Term::subterms).filter_map(case).join("_");
        return Some([format!("{}_{}", name(calls[0]), if cases.is_empty() { "law" } else { &cases }), digest]);
    }
    let symbols = conclusion.symbols().into_iter().chain(formula.symbols());
    let subject = symbols.filter(|symbol| symbol.builtin().is_none()).min_by_key(is_constructor);
    Some([format!("{}_{digest}", subject.as_ref().map_or_else(|| "axiom".to_owned(), name)), String::new()])
}
