//! Basic specifications as they are written.

use std::sync::Arc;

use crate::logic::{HintKind, Totality};
use crate::syntax::{Id, Span, Spanned};

/// A name where it is written.
pub(crate) type Named = Spanned<Id>;

#[derive(Clone, Debug, Default)]
pub(crate) struct BasicSpec {
    pub(crate) items: Vec<BasicItem>,
    pub(crate) span: Span,
}

#[derive(Clone, Debug)]
pub(crate) enum BasicItem {
    Declarations(Declarations),
    /// `generated` or `free`, around the declarations of sorts and of their constructors.
    Generated {
        free: bool,
        declarations: Vec<Declarations>,
        /// Those after the closing brace.
        marks: Marks,
    },
    /// `vars`: they are in scope to the end of the basic specification.
    Variables(Vec<Variable>),
    /// Axioms, with the variables of a `forall` before them.
    Axioms(Vec<Variable>, Vec<Annotated<Formula>>),
}

#[derive(Clone, Debug)]
pub(crate) enum Declarations {
    Sorts(Carriers, Vec<Annotated<SortItem>>),
    Ops(Vec<Annotated<OpItem>>),
    Preds(Vec<Annotated<PredItem>>),
    Types(Carriers, Vec<Annotated<Datatype>>),
}

/// Tells `sort` and `type` from `esort` and `etype`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Carriers {
    NonEmpty,
    PossiblyEmpty,
}

#[derive(Clone, Debug)]
pub(crate) struct Annotated<T> {
    pub(crate) item: T,
    pub(crate) marks: Marks,
}

/// Where an item stands, and what its annotations say.
#[derive(Clone, Debug, Default)]
pub(crate) struct Marks {
    pub(crate) label: Option<String>,
    /// Where its `%implied` stands.
    pub(crate) implied: Option<Span>,
    /// `None` where such annotations are not read.
    pub(crate) guidance: Option<Vec<Spanned<Guidance>>>,
    pub(crate) span: Span,
}

/// An annotation that changes no meaning.
#[derive(Clone, Debug)]
pub(crate) enum Guidance {
    /// `%use(label, ...)%`
    Facts(Vec<Spanned<String>>),
    /// `%induct(...)%`, `%cases(...)%` or `%measure(...)%`. A term is held as an atom.
    Hint(HintKind, Vec<Formula>),
    /// `%meant`, or `%meant(constructor, ...)%`
    Meant(Vec<Named>),
}

#[derive(Clone, Debug)]
pub(crate) enum SortItem {
    /// `A, B` or `A, B < C`
    Declaration { sorts: Vec<Named>, supersort: Option<Named> },
    /// `A = B = C`
    Isomorphic(Vec<Named>),
    /// `A = { x : B . F }`
    Definition { sort: Named, variable: Variable, formula: Box<Formula> },
}

#[derive(Clone, Debug)]
pub(crate) struct OpType {
    pub(crate) args: Vec<Named>,
    pub(crate) result: Named,
    pub(crate) totality: Totality,
}

#[derive(Clone, Debug)]
pub(crate) enum OpItem {
    Declaration {
        names: Vec<Named>,
        profile: OpType,
        attributes: Vec<Spanned<Attribute>>,
    },
    /// Without a result sort, it is that of the body.
    Definition {
        name: Named,
        parameters: Vec<Variable>,
        result: Option<Named>,
        totality: Totality,
        body: Term,
    },
}

#[derive(Clone, Debug)]
pub(crate) enum Attribute {
    Associative,
    Commutative,
    Idempotent,
    Unit(Term),
}

#[derive(Clone, Debug)]
pub(crate) enum PredItem {
    Declaration { names: Vec<Named>, args: Vec<Named> },
    Definition { name: Named, parameters: Vec<Variable>, body: Formula },
}

#[derive(Clone, Debug)]
pub(crate) struct Datatype {
    pub(crate) sort: Named,
    pub(crate) alternatives: Vec<Alternative>,
}

#[derive(Clone, Debug)]
pub(crate) enum Alternative {
    Constructor { name: Named, components: Vec<Component>, totality: Totality },
    Subsort(Named),
}

/// One argument of a constructor.
#[derive(Clone, Debug)]
pub(crate) struct Component {
    pub(crate) selector: Option<(Named, Totality)>,
    pub(crate) sort: Named,
}

/// One declared variable: `x, y : S` gives two.
#[derive(Clone, Debug)]
pub(crate) struct Variable {
    pub(crate) name: Spanned<String>,
    pub(crate) sort: Named,
}

#[derive(Clone, Debug)]
pub(crate) struct Formula {
    pub(crate) kind: FormulaKind,
    pub(crate) span: Span,
}

#[derive(Clone, Debug)]
pub(crate) enum FormulaKind {
    Truth(bool),
    /// A term that should turn out to apply a predicate.
    Atom(Term),
    Defined(Term),
    Equal(Term, Term),
    /// `=e=`
    DefinedAndEqual(Term, Term),
    Member(Term, Named),
    Not(Box<Formula>),
    And(Vec<Formula>),
    Or(Vec<Formula>),
    /// `A => B => C` and `C if B if A` both have the premises `A` and `B`.
    Implies(Vec<Formula>, Box<Formula>),
    Equivalent(Box<Formula>, Box<Formula>),
    Quantified(Quantifier, Vec<Variable>, Box<Formula>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Quantifier {
    Forall,
    Exists,
    ExistsUnique,
}

/// A row of at least one piece. How they group depends on the signature.
#[derive(Clone, Debug)]
pub(crate) struct Term {
    pub(crate) pieces: Vec<Spanned<Piece>>,
    pub(crate) span: Span,
}

#[derive(Clone, Debug)]
pub(crate) enum Piece {
    /// A name or part of one, digits, a place, or a square or curly bracket or a comma inside those.
    Token(Arc<str>),
    Literal(Literal),
    /// `(a)` or `(a, b)`
    Parentheses(Vec<Term>),
    Qualified(Box<Qualified>),
    Conversion(Conversion),
    Conditional(Box<Conditional>),
}

#[derive(Clone, Debug)]
pub(crate) enum Literal {
    /// `1.5`, `2E-3`
    Float(Arc<str>),
    /// With its quotes and escapes.
    String(Arc<str>),
}

#[derive(Clone, Debug)]
pub(crate) enum Qualified {
    Variable(Variable),
    Op(Named, OpType),
    Pred(Named, Vec<Named>),
}

/// What may follow a term to change its sort.
#[derive(Clone, Debug)]
pub(crate) enum Conversion {
    /// `: S`
    Sorted(Named),
    /// `as S`
    Cast(Named),
}

/// `then when condition else otherwise`
#[derive(Clone, Debug)]
pub(crate) struct Conditional {
    pub(crate) then: Term,
    pub(crate) condition: Formula,
    pub(crate) otherwise: Term,
}

impl BasicSpec {
    fn declarations(&self) -> impl Iterator<Item = &Declarations> {
        self.items.iter().flat_map(|item| match item {
            BasicItem::Declarations(one) => std::slice::from_ref(one),
            BasicItem::Generated { declarations, .. } => declarations,
            _ => &[],
        })
    }

    /// Each annotation that changes no meaning, after the span of its item, in the order of the text.
    pub(crate) fn guidance(&self) -> Vec<(Span, Spanned<Guidance>)> {
        let axioms = self.items.iter().flat_map(|item| match item {
            BasicItem::Axioms(_, axioms) => &axioms[..],
            _ => &[],
        });
        let marks = self.declarations().flat_map(Declarations::marks).chain(axioms.map(|axiom| &axiom.marks));
        let mut all: Vec<_> =
            marks.flat_map(|marks| marks.guidance.iter().flatten().map(|each| (marks.span, each.clone()))).collect();
        all.sort_by_key(|(item, _)| *item);
        all
    }

    /// Where the attributes of its operations stand.
    pub(crate) fn attributes(&self) -> impl Iterator<Item = Span> {
        let items = self.declarations().flat_map(|each| if let Declarations::Ops(ops) = each { &ops[..] } else { &[] });
        let attributes = items.flat_map(|each| match &each.item {
            OpItem::Declaration { attributes, .. } => &attributes[..],
            OpItem::Definition { .. } => &[],
        });
        attributes.map(|attribute| attribute.span)
    }
}

impl Declarations {
    fn marks(&self) -> Vec<&Marks> {
        fn of<T>(items: &[Annotated<T>]) -> Vec<&Marks> {
            items.iter().map(|item| &item.marks).collect()
        }
        match self {
            Self::Sorts(_, items) => of(items),
            Self::Ops(items) => of(items),
            Self::Preds(items) => of(items),
            Self::Types(_, items) => of(items),
        }
    }

    pub(super) fn marks_mut(&mut self) -> Vec<&mut Marks> {
        fn of<T>(items: &mut [Annotated<T>]) -> Vec<&mut Marks> {
            items.iter_mut().map(|item| &mut item.marks).collect()
        }
        match self {
            Self::Sorts(_, items) => of(items),
            Self::Ops(items) => of(items),
            Self::Preds(items) => of(items),
            Self::Types(_, items) => of(items),
        }
    }
}

impl Term {
    /// The term's text, if it is a single token.
    pub(crate) fn as_token(&self) -> Option<&str> {
        match self.pieces.as_slice() {
            [only] => only.value.as_token().map(|token| &**token),
            _ => None,
        }
    }
}

impl Piece {
    pub(crate) fn as_token(&self) -> Option<&Arc<str>> {
        if let Piece::Token(token) = self { Some(token) } else { None }
    }
}

impl Qualified {
    pub(super) fn arity(&self) -> usize {
        match self {
            Qualified::Variable(_) => 0,
            Qualified::Op(_, OpType { args, .. }) | Qualified::Pred(_, args) => args.len(),
        }
    }

    pub(super) fn name(&self) -> &str {
        match self {
            Qualified::Variable(variable) => &variable.name.value,
            Qualified::Op(name, _) | Qualified::Pred(name, _) => name.value.as_str(),
        }
    }
}

/// The type of a variable that may be an operation or a predicate.
#[derive(Clone, Debug)]
pub(crate) enum Profile {
    Op(OpType),
    Pred(Vec<Named>),
}
