//! Claims as higher-order statements about the support theories.
//!
//! The language is the simply typed lambda calculus over a core theory. Each sort is a type that
//! holds exactly its defined values, so nothing needs a guard for subsorts or undefinedness. Types
//! are not checked here: the prover that reads a statement rejects an ill-typed one.

use std::sync::Arc;

use crate::logic::{Name, Sentence, Sort, Symbol, Term, Theory, Var};

/// The goal holds in every model of the theory. A proof of it counts as a proof of the whole claim,
/// so it must leave nothing out and must not rest on a hint.
#[derive(Clone, Debug)]
pub(crate) struct Statement {
    pub theory: Arc<Theory>,
    /// The support theory that has its constants and types.
    pub support: &'static str,
    /// Each may use those before it. Equal declarations over one theory are shared between statements.
    pub declarations: Vec<Declaration>,
    /// A closed formula.
    pub goal: Expr,
    /// The same claim with the user's definitions put in and simplified, if that is another formula.
    pub expanded: Option<Expr>,
    /// The declared names that belong to this claim alone, and so are spelt after it.
    pub particular: Vec<Name>,
}

impl Statement {
    pub(crate) fn new(theory: &Arc<Theory>, support: &'static str, declarations: Vec<Declaration>, goal: Expr) -> Self {
        Self { theory: Arc::clone(theory), support, declarations, goal, expanded: None, particular: Vec::new() }
    }

    pub(crate) fn negated(self) -> Self {
        Self { goal: self.goal.negated(), expanded: self.expanded.map(Expr::negated), ..self }
    }

    pub(crate) fn mentions(&self) -> impl Iterator<Item = Mention<'_>> {
        let declared = self.declarations.iter().flat_map(Declaration::mentions);
        declared.chain([&self.goal].into_iter().chain(&self.expanded).flat_map(Expr::mentions))
    }
}

/// A conservative extension. Types and values have a name space each, and names need no escaping.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Declaration {
    /// A free type, which may be recursive. It needs at least one constructor.
    Datatype { name: Name, constructors: Vec<(Name, Vec<Type>)> },
    /// `name parameters = body`, without recursion.
    Definition { name: Name, parameters: Vec<Binder>, body: Expr },
    /// A function given by patterns of constructors, with at most structural recursion.
    Function { name: Name, signature: Type, equations: Vec<Equation> },
}

/// `function patterns = body`, for all values of the binders.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Equation {
    pub binders: Vec<Binder>,
    pub patterns: Vec<Expr>,
    pub body: Expr,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Type {
    /// The defined values of a sort; for [`Sort::bool`], the truth values.
    Sort(Sort),
    /// A type of the support theory or of HOL, such as `list`, `set` or `option`, with its arguments.
    Support(&'static str, Vec<Type>),
    /// A datatype that the statement declares.
    Declared(Name),
    Function(Box<Type>, Box<Type>),
    /// The unit type if empty, and the component itself if there is one.
    Tuple(Vec<Type>),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Binder {
    /// A variable that embedded core terms may mention.
    Var(Var),
    /// A total operation or a predicate, not in the signature, that embedded core terms may apply.
    Symbol(Symbol),
    /// A variable of any type, for [`Expr::Named`].
    Named(Name, Type),
    /// Takes a [`Type::Tuple`] apart.
    Tuple(Vec<Binder>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Binding {
    /// A curried function of the binders.
    Lambda,
    Forall,
    Exists,
    /// The set of the values of one binder, whose variables are spelt as they are even where that hides others.
    Comprehension,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Expr {
    /// A constant of the support theory or of HOL, such as `Some` or `gfp`.
    Constant(&'static str),
    /// A [`Binder::Named`] in scope, or else a declared value or constructor.
    Named(Name),
    /// A core formula, or the value of a core term, which is unspecified where the term is undefined.
    Core(Term),
    /// `Some` value of a core term, or `None` where it is undefined.
    Partial(Term),
    /// A closed core sentence, which need not be first-order.
    Sentence(Sentence),
    Apply(Box<Expr>, Vec<Expr>),
    /// With no binders, it is its body.
    Bind(Binding, Vec<Binder>, Box<Expr>),
    /// A value of a [`Type::Tuple`].
    Tuple(Vec<Expr>),
    List(Vec<Expr>),
    Set(Vec<Expr>),
    /// Fixes a type that the context leaves open.
    Typed(Box<Expr>, Type),
}

impl Type {
    /// The curried function type.
    pub(crate) fn function(args: impl IntoIterator<Item = Type, IntoIter: DoubleEndedIterator>, result: Type) -> Self {
        args.into_iter().rfold(result, |result, arg| Self::Function(Box::new(arg), Box::new(result)))
    }
}

impl Binder {
    pub(crate) fn each(vars: &[Var]) -> Vec<Self> {
        vars.iter().cloned().map(Self::Var).collect()
    }

    pub(crate) fn tuple(vars: &[Var]) -> Self {
        Self::Tuple(Self::each(vars))
    }
}

impl Expr {
    /// A constant of the support theory or of HOL, applied to arguments.
    pub(crate) fn call(constant: &'static str, args: impl IntoIterator<Item = Expr>) -> Self {
        Self::Constant(constant).apply(args)
    }

    pub(crate) fn apply(self, args: impl IntoIterator<Item = Expr>) -> Self {
        let args: Vec<Expr> = args.into_iter().collect();
        match self {
            _ if args.is_empty() => self,
            Self::Apply(function, first) => Self::Apply(function, [first, args].concat()),
            _ => Self::Apply(Box::new(self), args),
        }
    }

    pub(crate) fn tuple(vars: &[Var]) -> Self {
        Self::Tuple(vars.iter().map(|var| Self::Core(var.term())).collect())
    }

    pub(crate) fn lambda(binders: Vec<Binder>, body: Expr) -> Self {
        Self::Bind(Binding::Lambda, binders, Box::new(body))
    }

    pub(crate) fn forall(binders: Vec<Binder>, body: Expr) -> Self {
        Self::Bind(Binding::Forall, binders, Box::new(body))
    }

    pub(crate) fn exists(binders: Vec<Binder>, body: Expr) -> Self {
        Self::Bind(Binding::Exists, binders, Box::new(body))
    }

    /// The set of the binder's values that meet the condition.
    pub(crate) fn set_of(binder: Binder, condition: Expr) -> Self {
        Self::call("Collect", [Self::lambda(vec![binder], condition)])
    }

    pub(crate) fn equals(self, other: Expr) -> Self {
        Self::call("HOL.eq", [self, other])
    }

    pub(crate) fn negated(self) -> Self {
        Self::call("Not", [self])
    }

    pub(crate) fn implies(self, conclusion: Expr) -> Self {
        Self::call("implies", [self, conclusion])
    }

    pub(crate) fn and(parts: impl IntoIterator<Item = Expr>) -> Self {
        Self::junction("conj", true, parts)
    }

    pub(crate) fn or(parts: impl IntoIterator<Item = Expr>) -> Self {
        Self::junction("disj", false, parts)
    }

    fn junction(connective: &'static str, unit: bool, parts: impl IntoIterator<Item = Expr>) -> Self {
        let parts: Vec<Expr> = parts.into_iter().collect();
        let joined = parts.into_iter().rev().reduce(|rest, part| Self::call(connective, [part, rest]));
        joined.unwrap_or(Self::Core(Term::truth(unit)))
    }

    pub(crate) fn if_then_else(condition: Expr, then: Expr, otherwise: Expr) -> Self {
        Self::call("If", [condition, then, otherwise])
    }
}

impl From<Term> for Expr {
    fn from(term: Term) -> Self {
        Self::Core(term)
    }
}

/// A name that a declaration or an expression uses, other than those of the core theory.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mention<'a> {
    /// A constant or type of the support theory or of HOL.
    Support(&'static str),
    Value(&'a Name),
    Type(&'a Name),
}

impl Declaration {
    pub(crate) fn mentions(&self) -> Vec<Mention<'_>> {
        match self {
            Self::Datatype { constructors, .. } => {
                constructors.iter().flat_map(|(_, args)| args).flat_map(Type::mentions).collect()
            }
            Self::Definition { parameters, body, .. } => mentions_under(parameters, [body]),
            Self::Function { signature, equations, .. } => {
                let inside = equations
                    .iter()
                    .flat_map(|each| mentions_under(&each.binders, each.patterns.iter().chain([&each.body])));
                inside.chain(signature.mentions()).collect()
            }
        }
    }
}

impl Type {
    fn mentions(&self) -> Vec<Mention<'_>> {
        match self {
            Self::Sort(_) => Vec::new(),
            Self::Support(name, args) => args.iter().flat_map(Self::mentions).chain([Mention::Support(name)]).collect(),
            Self::Declared(name) => vec![Mention::Type(name)],
            Self::Function(from, to) => [from.mentions(), to.mentions()].concat(),
            Self::Tuple(parts) => parts.iter().flat_map(Self::mentions).collect(),
        }
    }
}

impl Expr {
    /// The variables that its core terms have free.
    pub(crate) fn core_variables(&self) -> Vec<Var> {
        match self {
            Self::Constant(_) | Self::Named(_) | Self::Sentence(_) => Vec::new(),
            Self::Core(term) | Self::Partial(term) => term.free_vars().into_iter().collect(),
            Self::Apply(function, args) => args.iter().chain([&**function]).flat_map(Self::core_variables).collect(),
            Self::Bind(_, _, inner) | Self::Typed(inner, _) => inner.core_variables(),
            Self::Tuple(parts) | Self::List(parts) | Self::Set(parts) => {
                parts.iter().flat_map(Self::core_variables).collect()
            }
        }
    }

    pub(crate) fn mentions(&self) -> Vec<Mention<'_>> {
        match self {
            Self::Constant(name) => vec![Mention::Support(name)],
            Self::Named(name) => vec![Mention::Value(name)],
            Self::Core(_) | Self::Partial(_) | Self::Sentence(_) => Vec::new(),
            Self::Apply(function, args) => mentions_under(&[], args.iter().chain([&**function])),
            Self::Bind(_, binders, body) => mentions_under(binders, [&**body]),
            Self::Tuple(parts) | Self::List(parts) | Self::Set(parts) => mentions_under(&[], parts),
            Self::Typed(inner, of) => [inner.mentions(), of.mentions()].concat(),
        }
    }
}

fn mentions_under<'a>(binders: &'a [Binder], exprs: impl IntoIterator<Item = &'a Expr>) -> Vec<Mention<'a>> {
    let in_binder = |binder: &'a Binder| match binder {
        Binder::Var(_) | Binder::Symbol(_) => Vec::new(),
        Binder::Named(_, of) => of.mentions(),
        Binder::Tuple(parts) => mentions_under(parts, &[] as &[Expr]),
    };
    binders.iter().flat_map(in_binder).chain(exprs.into_iter().flat_map(Expr::mentions)).collect()
}
