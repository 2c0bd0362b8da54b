//! Sorts, symbols and variables.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::{Arc, LazyLock};

use itertools::Itertools;

use super::{Builtin, Name, Term, Totality};
use crate::collections::QuickHasher;

/// A sort. The built-in ones belong to every signature, with `Pos < Nat < Int`, and differ from
/// any sort that a user gives the same name.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Sort(Name, Option<Arc<FunctionType>>);

/// The sort of all functions, finite or not, from the keys to the result. It is for variables, and no solver sees it.
#[derive(PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct FunctionType {
    pub keys: Vec<Sort>,
    pub result: Sort,
    pub totality: Totality,
}

const APPLICATION: &str = "()";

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
        Self(Name::new(text.trim()), Some(Arc::new(FunctionType { keys, result, totality })))
    }

    pub(crate) fn as_function(&self) -> Option<&FunctionType> {
        self.1.as_deref()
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

/// An operation, or a predicate if its result is [`Sort::bool`]. Its name and profile are its
/// identity; whether it is total is a fact of the signature.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Symbol(Arc<Profile>);

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Profile {
    name: Name,
    args: Vec<Sort>,
    result: Sort,
    builtin: Option<Builtin>,
    hash: u64,
}

impl Symbol {
    pub(crate) fn new(name: impl Into<Name>, args: Vec<Sort>, result: Sort) -> Self {
        Self::build(name.into(), args, result, None)
    }

    pub(crate) fn predicate(name: impl Into<Name>, args: Vec<Sort>) -> Self {
        Self::new(name, args, Sort::bool())
    }

    /// The constant by which a model names a member of a carrier.
    pub(crate) fn element(label: &str, sort: Sort) -> Self {
        Self::new(Name::reserved(label), Vec::new(), sort)
    }

    /// It takes a member of a function sort, and then the keys.
    pub(crate) fn application(sort: &Sort) -> Self {
        let function = sort.as_function().expect("only a function is applied");
        let args = [sort].into_iter().chain(&function.keys).cloned().collect();
        Self::new(Name::reserved(APPLICATION), args, function.result.clone())
    }

    pub(super) fn build(name: Name, args: Vec<Sort>, result: Sort, builtin: Option<Builtin>) -> Self {
        let mut hasher = QuickHasher::default();
        (&name, &args, &result).hash(&mut hasher);
        Self(Arc::new(Profile { name, args, result, builtin, hash: hasher.finish() }))
    }

    pub(crate) fn name(&self) -> &Name {
        &self.0.name
    }

    pub(crate) fn args(&self) -> &[Sort] {
        &self.0.args
    }

    pub(crate) fn result(&self) -> &Sort {
        &self.0.result
    }

    /// The argument sorts and then the result sort.
    pub(crate) fn sorts(&self) -> impl Iterator<Item = &Sort> {
        self.args().iter().chain([self.result()])
    }

    pub(crate) fn is_predicate(&self) -> bool {
        self.0.result.is_bool()
    }

    pub(crate) fn is_element(&self) -> bool {
        self.0.builtin.is_none() && self.0.name.is_reserved() && self.args().is_empty() && self.literal().is_none()
    }

    pub(crate) fn is_application(&self) -> bool {
        self.0.name.is_reserved() && self.0.name.text() == APPLICATION
    }

    pub(crate) fn builtin(&self) -> Option<Builtin> {
        self.0.builtin
    }

    /// One fresh variable for each argument.
    pub(crate) fn fresh_parameters(&self) -> Vec<Var> {
        Var::fresh_for(self.args())
    }

    /// The symbol applied to variables.
    pub(crate) fn on(&self, vars: &[Var]) -> Term {
        Term::apply(self, vars.iter().map(Var::term).collect())
    }
}

impl Hash for Symbol {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.0.hash);
    }
}

/// A variable. It always stands for a defined value.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Var {
    name: Name,
    sort: Sort,
}

impl Var {
    pub(crate) fn new(name: impl Into<Name>, sort: Sort) -> Self {
        Self { name: name.into(), sort }
    }

    /// A variable that differs from every other.
    pub(crate) fn fresh(text: &str, sort: Sort) -> Self {
        Self::new(Name::fresh(text), sort)
    }

    /// Fresh variables `x1`, `x2`, ... of these sorts.
    pub(crate) fn fresh_for(sorts: &[Sort]) -> Vec<Self> {
        sorts.iter().enumerate().map(|(index, sort)| Self::fresh(&format!("x{}", index + 1), sort.clone())).collect()
    }

    /// A fresh variable with the same text and sort.
    pub(crate) fn refreshed(&self) -> Self {
        Self::new(self.name.refreshed(), self.sort.clone())
    }

    pub(crate) fn name(&self) -> &Name {
        &self.name
    }

    pub(crate) fn sort(&self) -> &Sort {
        &self.sort
    }

    pub(crate) fn term(&self) -> Term {
        Term::var(self.clone())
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

/// The name with its profile, as in `__+__ : Nat * Nat -> Nat`.
impl fmt::Display for Symbol {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let args = self.args().iter().join(" * ");
        match (self.args().is_empty(), self.is_predicate()) {
            (true, true) => write!(f, "{} : ()", self.name()),
            (true, false) => write!(f, "{} : {}", self.name(), self.result()),
            (false, true) => write!(f, "{} : {args}", self.name()),
            (false, false) => write!(f, "{} : {args} -> {}", self.name(), self.result()),
        }
    }
}

impl fmt::Debug for Symbol {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl fmt::Debug for Var {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?} : {:?}", self.name, self.sort)
    }
}
