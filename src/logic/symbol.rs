//! Symbols and variables.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use itertools::Itertools;

use super::{Builtin, Name, Operator, Sort, Term};
use crate::collections::QuickHasher;

const APPLICATION: &str = "()";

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
    operator: Option<Operator>,
    hash: u64,
}

impl Profile {
    fn new(name: Name, args: Vec<Sort>, result: Sort) -> Self {
        let mut hasher = QuickHasher::default();
        (&name, &args, &result).hash(&mut hasher);
        Self { name, args, result, builtin: None, operator: None, hash: hasher.finish() }
    }
}

impl Symbol {
    pub(crate) fn new(name: impl Into<Name>, args: Vec<Sort>, result: Sort) -> Self {
        Self(Arc::new(Profile::new(name.into(), args, result)))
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

    pub(super) fn of_operator(operator: Operator, name: &str, args: Vec<Sort>, result: Sort) -> Self {
        Self(Arc::new(Profile { operator: Some(operator), ..Profile::new(Name::new(name), args, result) }))
    }

    pub(super) fn of_builtin(builtin: Builtin, name: &str, args: Vec<Sort>, result: Sort) -> Self {
        Self(Arc::new(Profile { builtin: Some(builtin), ..Profile::new(Name::reserved(name), args, result) }))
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

    pub(super) fn operator(&self) -> Option<&Operator> {
        if self.is_application() && self.is_predicate() { Some(&Operator::Member) } else { self.0.operator.as_ref() }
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

    pub(crate) fn terms(vars: &[Var]) -> Vec<Term> {
        vars.iter().map(Self::term).collect()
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
