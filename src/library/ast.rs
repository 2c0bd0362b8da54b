//! The library language as it is written.

use super::logics::Logic;
use crate::casl::BasicSpec;
use crate::notation::Basic;
use crate::syntax::{Id, Span, Spanned};

pub(super) type Word = Spanned<String>;

/// What follows the name in a definition.
pub(super) enum Definition {
    Spec(Generics, SpecExpr),
    View { generics: Generics, source: SpecExpr, target: SpecExpr, rules: Vec<MapRule> },
    Unit(UnitSpec),
    Architecture(ArchSpec),
    Refinement(RefinementExpr),
}

/// `from library get names`. Without names, everything is imported.
pub(super) struct Import {
    pub library: Word,
    /// Each name there, with the name that it gets here.
    pub names: Option<Vec<(Word, Word)>>,
}

#[derive(Default)]
pub(super) struct Generics {
    pub parameters: Vec<SpecExpr>,
    pub imports: Vec<SpecExpr>,
}

pub(super) type SpecExpr = Spanned<SpecKind>;

pub(super) enum SpecKind {
    Data(BasicSpec),
    Items(Box<dyn Basic>, Logic),
    Reference(Reference),
    /// `A then B then ...`; with no members, `{}`.
    Extension(Vec<SpecExpr>),
    Union(Vec<SpecExpr>),
    Annotated(Spanned<Semantic>, Box<SpecExpr>),
    Mapped(Box<SpecExpr>, Vec<Spanned<SymbolMap>>),
    Local(Box<SpecExpr>, Box<SpecExpr>),
    Closed(Box<SpecExpr>),
    Free(Box<SpecExpr>),
}

/// What an annotation claims of an extension.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Semantic {
    Implies,
    Conservative,
    Monomorphic,
    Definitional,
    /// DOL's `%ccons`: no new consequences.
    ConsequenceConservative,
    /// DOL's `%wdef`: at most one expansion.
    WeaklyDefinitional,
}

/// The name of a specification or a view, with its arguments.
pub(super) struct Reference {
    pub name: Word,
    pub arguments: Vec<Spanned<Argument>>,
}

pub(super) enum Argument {
    Spec(SpecExpr, Vec<MapRule>),
    View(Reference),
}

pub(super) enum SymbolMap {
    With(Vec<MapRule>),
    Hide(Vec<SymbolPattern>),
    Reveal(Vec<MapRule>),
}

/// `from |-> to`, or a symbol alone, which keeps its name.
pub(super) struct MapRule {
    pub from: SymbolPattern,
    pub to: Option<SymbolPattern>,
}

/// A name, perhaps narrowed by a kind and a profile.
pub(super) struct SymbolPattern {
    /// The keyword in force, as written: `sort`, `ops`, `channel`.
    pub kind: Option<String>,
    /// Whether that keyword stands directly before this name.
    pub is_kind_own: bool,
    pub name: Id,
    pub profile: Option<Profile>,
    pub span: Span,
}

/// The sorts after a colon. One sort alone may be a constant's or a predicate's.
pub(super) struct Profile {
    /// The arguments, and then the result if there is one.
    pub sorts: Vec<Id>,
    pub may_be_operation: bool,
    pub may_be_predicate: bool,
    /// Whether an operation would be total.
    pub is_total: bool,
}

/// `parameters -> result`, or a result alone.
pub(super) struct UnitSpec {
    pub closed: bool,
    pub parameters: Vec<SpecExpr>,
    pub result: SpecExpr,
}

pub(super) enum ArchSpec {
    Named(Word),
    Units(Vec<UnitItem>, UnitExpr),
}

pub(super) enum UnitItem {
    Declared { name: Word, spec: RefinementExpr, imports: Vec<UnitTerm> },
    Defined(Word, UnitExpr),
}

/// `lambda bindings . body`, or a body alone.
pub(super) struct UnitExpr {
    pub bindings: Vec<(Word, UnitSpec)>,
    pub body: UnitTerm,
}

pub(super) type UnitTerm = Spanned<UnitTermKind>;

pub(super) enum UnitTermKind {
    Application(Word, Vec<(UnitTerm, Vec<MapRule>)>),
    Amalgamation(Vec<UnitTerm>),
    Mapped(Box<UnitTerm>, Vec<Spanned<SymbolMap>>),
    Local(Vec<UnitItem>, Box<UnitTerm>),
}

pub(super) type RefinementExpr = Spanned<RefinementKind>;

/// What `behaviourally` comes with.
pub(super) struct Behavioural {
    /// The sorts that `%observe` names, if it is there.
    pub observed: Option<Vec<Word>>,
}

pub(super) enum RefinementKind {
    Unit(Box<UnitSpec>),
    Step { source: Box<UnitSpec>, behavioural: Option<Behavioural>, rules: Vec<MapRule>, target: Box<RefinementExpr> },
    Architecture(Box<ArchSpec>),
    Components(Vec<(Word, RefinementExpr)>),
    Composition(Vec<RefinementExpr>),
}

impl Semantic {
    pub(super) const WORDS: [(&str, Semantic); 8] = [
        ("implies", Self::Implies),
        ("implied", Self::Implies),
        ("cons", Self::Conservative),
        ("mcons", Self::Conservative),
        ("mono", Self::Monomorphic),
        ("def", Self::Definitional),
        ("ccons", Self::ConsequenceConservative),
        ("wdef", Self::WeaklyDefinitional),
    ];

    pub(super) fn word(self) -> &'static str {
        Self::WORDS.iter().find(|(_, semantic)| *semantic == self).map_or("", |(word, _)| word)
    }
}

/// The members joined, or the only one.
pub(super) fn joined(mut members: Vec<SpecExpr>, join: fn(Vec<SpecExpr>) -> SpecKind, span: Span) -> SpecExpr {
    if members.len() == 1 { members.swap_remove(0) } else { Spanned::new(join(members), span) }
}
