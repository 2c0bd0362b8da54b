//! What the sorts and symbols of a theory are called in Isabelle.
//!
//! Each sort is a type of its own that holds exactly its values. A partial operation gives an
//! option, and a subsort has an injection into each sort just above it. A sort of functions is a function type.

use super::hol::{Grouping, Hol, HolType, Operator};
use super::sizes::Bounds;
use super::subsorts::Embeddings;
use crate::collections::HashMap;
use crate::logic::{Constructor, Sort, Symbol, Totality};

/// Why something has no exact counterpart in a theory.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub(super) enum Unstatable {
    #[error("it is too large to write out")]
    TooLarge,
    #[error("`{0}` is not declared")]
    Undeclared(String),
    #[error("the core logic cannot state it ({0})")]
    Opaque(String),
}

pub(super) type Stated<T> = Result<T, Unstatable>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Origin {
    /// A parameter of the locale, or a bound variable.
    Parameter,
    Constructor,
    Function,
    Inductive,
}

#[derive(Clone, Debug)]
pub(super) struct Constant {
    pub name: String,
    pub infix: Option<Infix>,
    pub is_partial: bool,
    pub origin: Origin,
}

#[derive(Clone, Debug)]
pub(super) struct Infix {
    pub token: String,
    pub priority: u16,
}

impl Constant {
    pub(super) fn plain(name: String, origin: Origin) -> Self {
        Self { name, infix: None, is_partial: false, origin }
    }

    pub(super) fn on(&self, args: Vec<Hol>) -> Hol {
        match (&self.infix, &args[..]) {
            (Some(Infix { token, priority }), [a, b]) => {
                a.clone().infix(Operator(token, *priority, Grouping::Neither), b.clone())
            }
            _ => Hol::call(&self.name, args),
        }
    }

    /// The annotation that declares its syntax, with a space before it.
    pub(super) fn mixfix(&self) -> String {
        let annotation = |infix: &Infix| format!(" (infix \"{}\" {})", infix.token.replace('/', "'/"), infix.priority);
        self.infix.as_ref().map(annotation).unwrap_or_default()
    }
}

/// A sort that is an Isabelle datatype.
#[derive(Clone, Debug)]
pub(super) struct Datatype {
    pub name: String,
    pub constructors: Vec<(Constructor, Constant)>,
    /// Whether it is declared together with others.
    pub is_mutual: bool,
}

#[derive(Clone)]
pub(super) struct Vocabulary {
    pub types: HashMap<Sort, HolType>,
    pub datatypes: HashMap<Sort, Datatype>,
    pub constants: HashMap<Symbol, Constant>,
    pub embeddings: Embeddings,
    pub bounds: Bounds,
}

impl Default for Vocabulary {
    fn default() -> Self {
        let builtin = [(Sort::bool(), "bool"), (Sort::int(), "int"), (Sort::nat(), "nat"), (Sort::pos(), "pos")];
        Self {
            types: builtin.into_iter().map(|(sort, name)| (sort, HolType::named(name, &[]))).collect(),
            datatypes: HashMap::default(),
            constants: HashMap::default(),
            embeddings: Embeddings::default(),
            bounds: Bounds::default(),
        }
    }
}

impl Vocabulary {
    pub(super) fn type_of(&self, sort: &Sort) -> Stated<HolType> {
        match sort.as_function() {
            Some(function) => {
                self.function_type(&function.keys, &function.result, function.totality == Totality::Partial)
            }
            None => self.types.get(sort).cloned().ok_or_else(|| Unstatable::Undeclared(sort.to_string())),
        }
    }

    pub(super) fn types_of(&self, sorts: &[Sort]) -> Stated<Vec<HolType>> {
        sorts.iter().map(|sort| self.type_of(sort)).collect()
    }

    pub(super) fn profile(&self, symbol: &Symbol, is_partial: bool) -> Stated<HolType> {
        self.function_type(symbol.args(), symbol.result(), is_partial)
    }

    fn function_type(&self, args: &[Sort], result: &Sort, is_partial: bool) -> Stated<HolType> {
        let result = self.type_of(result)?;
        let result = if is_partial { HolType::named("option", &[result]) } else { result };
        Ok(HolType::function(&self.types_of(args)?, result))
    }

    pub(super) fn constant(&self, symbol: &Symbol) -> Stated<&Constant> {
        self.constants.get(symbol).ok_or_else(|| Unstatable::Undeclared(symbol.to_string()))
    }
}
