//! Sorts.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::{Arc, LazyLock};

use itertools::Itertools;

use super::{Name, Totality, Var};

/// A sort. The built-in ones belong to every signature, with `Pos < Nat < Int`, and differ from
/// any sort that a user gives the same name.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Sort(Name, Option<Arc<Compound>>);

#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Compound {
    Function(FunctionType),
    Sequence(Vec<Sort>),
}

/// The sort of all functions, finite or not, from the keys to the result. It is for variables, and no solver sees it.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct FunctionType {
    pub keys: Vec<Sort>,
    pub result: Sort,
    pub totality: Totality,
}

static BUILTIN_SORTS: LazyLock<[Sort; 4]> =
    LazyLock::new(|| ["Bool", "Int", "Nat", "Pos"].map(|text| Sort::new(Name::reserved(text))));

impl Sort {
    pub(crate) fn new(name: impl Into<Name>) -> Self {
        Self(name.into(), None)
    }

    /// It belongs to every signature that has its parts. With the result [`Sort::bool`] it holds predicates.
    pub(crate) fn function(keys: Vec<Sort>, result: Sort, totality: Totality) -> Self {
        let totality = if result.is_bool() { Totality::Total } else { totality };
        let (domain, arrow) = (keys.iter().join(" * "), if totality == Totality::Total { "->" } else { "->?" });
        let text = if result.is_bool() { format!("pred {domain}") } else { format!("{domain} {arrow} {result}") };
        Self(Name::new(text.trim()), Some(Arc::new(Compound::Function(FunctionType { keys, result, totality }))))
    }

    pub(crate) fn as_function(&self) -> Option<&FunctionType> {
        if let Compound::Function(function) = self.1.as_deref()? { Some(function) } else { None }
    }

    /// The finite sequences of tuples.
    pub(crate) fn sequence(components: Vec<Sort>) -> Self {
        Self(
            Name::new(format!("seq {}", components.iter().join(" * "))),
            Some(Arc::new(Compound::Sequence(components))),
        )
    }

    pub(crate) fn is_sequence(&self) -> bool {
        matches!(self.1.as_deref(), Some(Compound::Sequence(_)))
    }

    /// The sorts in one tuple of a set or a sequence.
    pub(crate) fn components(&self) -> &[Sort] {
        match self.1.as_deref() {
            Some(Compound::Function(FunctionType { keys: sorts, .. }) | Compound::Sequence(sorts)) => sorts,
            None => &[],
        }
    }

    /// All sets of tuples, which are the predicates.
    pub(crate) fn set(components: Vec<Sort>) -> Self {
        Self::function(components, Self::bool(), Totality::Total)
    }

    pub(crate) fn is_set(&self) -> bool {
        self.as_function().is_some_and(|function| function.result.is_bool())
    }

    /// Whether it is a sort of sets or of sequences.
    pub(crate) fn has_tuples(&self) -> bool {
        self.is_set() || self.is_sequence()
    }

    /// The sorts of the data that it is built from, apart from `Bool`.
    pub(crate) fn data_sorts(&self) -> Vec<Sort> {
        match self.has_tuples() || self.is_bool() {
            true => self.components().iter().flat_map(Self::data_sorts).collect(),
            false => vec![self.clone()],
        }
    }

    /// Fresh variables for one tuple of a set or a sequence.
    pub(crate) fn fresh_tuple(&self) -> Vec<Var> {
        self.components().iter().map(|component| Var::fresh("z", component.clone())).collect()
    }

    /// The sort of formulas. Its terms are always defined, and it has no subsort or supersort.
    pub(crate) fn bool() -> Self {
        BUILTIN_SORTS[0].clone()
    }

    pub(crate) fn int() -> Self {
        BUILTIN_SORTS[1].clone()
    }

    pub(crate) fn nat() -> Self {
        BUILTIN_SORTS[2].clone()
    }

    pub(crate) fn pos() -> Self {
        BUILTIN_SORTS[3].clone()
    }

    pub(crate) fn name(&self) -> &Name {
        &self.0
    }

    pub(crate) fn is_builtin(&self) -> bool {
        self.0.is_reserved()
    }

    pub(crate) fn is_bool(&self) -> bool {
        self.is_builtin() && self.0.text() == "Bool"
    }

    /// Whether this is the built-in `Int`, `Nat` or `Pos`.
    pub(crate) fn is_numeric(&self) -> bool {
        self.is_builtin() && !self.is_bool()
    }

    /// The least value of the built-in `Nat` or `Pos`.
    pub(crate) fn least_number(&self) -> Option<i32> {
        match (self.is_builtin(), self.0.text()) {
            (true, "Nat") => Some(0),
            (true, "Pos") => Some(1),
            _ => None,
        }
    }
}

/// The name of a compound sort spells its parts.
impl Hash for Sort {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.hash(state);
    }
}

impl fmt::Display for Sort {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&self.0, f)
    }
}

impl fmt::Debug for Sort {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(&self.0, f)
    }
}
