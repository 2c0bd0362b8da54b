//! The declarations of a theory, as its template reads them. All text here is laid out already.

use serde::Serialize;

use super::hol::{Hol, HolType};
use super::vocabulary::Constant;

#[derive(Serialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub(super) enum Block {
    Datatypes {
        types: Vec<TypeClause>,
        /// The constructors that embed a subsort, each with the name of the lemma that it is injective.
        injections: Vec<[String; 2]>,
    },
    Locale {
        name: String,
        parent: Option<String>,
        /// Parameters of the parent with their declarations, which keep the names of its type variables.
        restated: Vec<[String; 2]>,
        parameters: Vec<String>,
        assumptions: Vec<String>,
        /// Names for several of the assumptions together.
        notes: Vec<String>,
        /// The same where they may be the parent's, which Isabelle cannot note within the declaration.
        lemmas: Vec<String>,
        /// Why axioms are left out.
        omissions: Vec<String>,
    },
    Definitions {
        locale: String,
        definitions: Vec<Specification>,
    },
}

/// What a nested context adds to the one around it.
#[derive(Serialize)]
pub(super) struct Step<'a> {
    pub parameters: Vec<String>,
    pub assumptions: &'a [String],
    pub omissions: &'a [String],
}

#[derive(Serialize)]
pub(super) struct TypeClause {
    pub head: String,
    pub constructors: Vec<String>,
}

/// A `fun`, `function`, `inductive` or `definition`.
#[derive(Default, Serialize)]
pub(super) struct Specification {
    /// The lemmas that it needs, and the lines that follow it.
    pub before: Vec<String>,
    pub after: Vec<String>,
    pub command: &'static str,
    pub constants: Vec<String>,
    pub clauses: Vec<String>,
    pub parameters: Vec<String>,
}

pub(super) fn declaration(constant: &Constant, of: &HolType) -> String {
    format!("{} :: {}{}", constant.name, of.quoted(), constant.mixfix())
}

pub(super) fn constructor(constant: &Constant, args: &[HolType]) -> String {
    let args: String = args.iter().map(|arg| format!(" {}", arg.quoted())).collect();
    format!("{}{args}{}", constant.name, constant.mixfix())
}

/// An assumption, equation or rule.
pub(super) fn clause(name: Option<&str>, rule: &Hol) -> String {
    rule.quoted_after(&name.map(|name| format!("{name}:")).unwrap_or_default(), 4)
}
