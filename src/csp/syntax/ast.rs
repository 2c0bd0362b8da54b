//! The syntax tree.

use crate::casl::ast::{Formula, Named, Term};
use crate::csp::assertion::Model;
use crate::syntax::{Span, Spanned};

pub(in crate::csp) type Word = Spanned<String>;

/// Sorts and channels, which stand for all their events.
pub(in crate::csp) type EventSet = Vec<Named>;

#[derive(Default)]
pub(in crate::csp) struct Items {
    pub channels: Vec<(Word, Named)>,
    pub declarations: Vec<Declaration>,
    pub equations: Vec<Equation>,
    /// The processes that stand alone or after `let ... in`.
    pub mains: Vec<Process>,
    pub assertions: Vec<Assertion>,
    pub span: Span,
}

pub(in crate::csp) struct Declaration {
    pub name: Word,
    pub parameters: Vec<Named>,
    pub alphabet: Option<EventSet>,
}

pub(in crate::csp) enum ProcessName {
    Plain(Word),
    /// `(process P(S) : A)`
    Qualified(Declaration),
}

impl ProcessName {
    pub(in crate::csp) fn word(&self) -> &Word {
        match self {
            Self::Plain(name) | Self::Qualified(Declaration { name, .. }) => name,
        }
    }
}

pub(in crate::csp) struct Variable {
    pub name: Word,
    pub sort: Option<Named>,
}

pub(in crate::csp) struct Equation {
    pub name: ProcessName,
    pub parameters: Vec<Variable>,
    pub body: Process,
    /// Whether it stands in a `let`.
    pub is_local: bool,
    pub is_implied: bool,
    pub title: Title,
}

/// What a claim is called.
pub(in crate::csp) enum Title {
    Label(String),
    /// The beginning of its text.
    Text(String),
}

pub(in crate::csp) type Process = Spanned<Box<Form>>;

pub(in crate::csp) enum Form {
    Stop,
    Skip,
    Div,
    Run(Option<EventSet>),
    Chaos(Option<EventSet>),
    Call(ProcessName, Vec<Term>),
    /// `t -> P` or `c ! t -> P`
    Prefix(Option<Word>, Term, Process),
    /// `? x : S -> P` or `c ? x -> P`
    Receive(Option<Word>, Variable, Process),
    /// `|~| x :: S -> P` or `c ! x :: S -> P`
    SendAny(Option<Word>, Variable, Process),
    /// `|~| x : S @ P`
    Choose(Variable, Process),
    If(Formula, Process, Process),
    Binary(Operator, Process, Process),
    Hide(Process, EventSet),
    Rename(Process, Vec<Named>),
}

pub(in crate::csp) enum Operator {
    External,
    Internal,
    Timeout,
    Sequence,
    Synchronous,
    Shared(EventSet),
    Alphabets(EventSet, EventSet),
}

pub(in crate::csp) struct Assertion {
    pub title: Title,
    pub subject: Process,
    pub predicate: Predicate,
    pub hints: Vec<Hint>,
    pub span: Span,
}

pub(in crate::csp) enum Predicate {
    IsRefinedBy(Model, Process),
    Equals(Model, Process),
    DeadlockFree(Model),
    DivergenceFree,
    Deterministic(Model),
}

/// `via P(x) ~ Q(y) | R(z) if F`, or `via Q(y) | R(z) if F`.
pub(in crate::csp) struct Hint {
    pub specification: Vec<Pattern>,
    pub implementation: Vec<Pattern>,
    pub formula: Option<Formula>,
}

pub(in crate::csp) struct Pattern {
    pub name: ProcessName,
    pub parameters: Vec<Variable>,
}
