//! The syntax tree.

use std::rc::Rc;

use crate::casl::ast::{Formula, Named, Term};
use crate::csp::assertion::Model;
use crate::syntax::{Span, Spanned};

pub(in crate::csp) type Word = Spanned<String>;

pub(in crate::csp) type Set = Spanned<Box<SetForm>>;

/// A set of events or of values.
pub(in crate::csp) enum SetForm {
    /// A sort, a channel, a constant, or a named set with its arguments.
    Named(Named, Vec<Term>),
    /// `{lo..hi}` or `{lo..}`
    Range(Term, Option<Term>),
    /// `{a, c.i | i <- S}`, with or without bars
    Listed(Vec<Dotted>, Vec<Statement>),
    Union(Vec<Set>),
    Intersection(Set, Set),
    Difference(Set, Set),
}

/// A term, a sort, or a channel with its first fields.
pub(in crate::csp) struct Dotted {
    pub head: Term,
    pub fields: Vec<Term>,
    pub span: Span,
}

/// What follows the bar of a comprehension.
pub(in crate::csp) enum Statement {
    Generator(Word, Set),
    Condition(Formula),
}

/// `a <- b, c.i <- d.i | i <- S`, or the same with `<->`.
pub(in crate::csp) struct Pairs {
    /// Each with its text.
    pub pairs: Vec<(Dotted, Dotted, String)>,
    pub statements: Vec<Statement>,
}

pub(in crate::csp) struct Channels {
    pub names: Vec<Word>,
    pub fields: Vec<Set>,
}

pub(in crate::csp) struct SetDefinition {
    pub name: Word,
    pub parameters: Vec<Variable>,
    pub set: Set,
}

#[derive(Default)]
pub(in crate::csp) struct Items {
    /// Where `channels carry defined values` stands.
    pub defined_values: Option<Span>,
    pub channels: Vec<Channels>,
    pub sets: Vec<SetDefinition>,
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
    pub alphabet: Option<Rc<Set>>,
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
    Run(Option<Set>),
    Chaos(Option<Set>),
    Call(ProcessName, Vec<Term>),
    Prefix(Action, Process),
    /// `F & P`. Up to the first arrow it may be an event instead, if `&` is an operation.
    Guard(Formula, Process, Option<Whole>),
    /// `? x : S -> P`
    Receive(Index, Process),
    /// `|~| x :: S -> P`
    SendAny(Index, Process),
    Replicated(Replicator, Index, Process),
    If(Formula, Process, Process),
    Binary(Operator, Process, Process),
    Hide(Process, Set),
    /// `P [[ r ]]`
    Relate(Process, Vec<Named>),
    Rename(Process, Pairs),
}

/// What stands before an arrow, in one reading or both. The signs between fields can be operations too.
pub(in crate::csp) struct Action {
    pub whole: Option<Whole>,
    pub fields: Option<(Word, Vec<Field>)>,
}

/// `t` or `c ! t`
pub(in crate::csp) struct Whole {
    pub channel: Option<Word>,
    pub term: Term,
}

pub(in crate::csp) enum Field {
    Output(Term),
    /// `? x : S`
    Input(Match, Option<Set>),
    /// `$ x : S`, whose value the process chooses
    Choice(Match, Option<Set>),
}

/// The pattern of an input.
pub(in crate::csp) enum Match {
    Anything,
    Number(Term),
    /// A variable, or a constructor with its arguments.
    Name(Word, Vec<Match>),
}

/// `x : S`
pub(in crate::csp) struct Index {
    pub name: Word,
    pub set: Set,
}

pub(in crate::csp) enum Replicator {
    External,
    Internal,
    Shared(Set),
    Alphabets(Set),
}

pub(in crate::csp) enum Operator {
    External,
    Internal,
    Timeout,
    Sequence,
    Interrupt,
    Exception(Set),
    Synchronous,
    Shared(Set),
    Alphabets(Set, Set),
    Linked(Pairs),
}

pub(in crate::csp) struct Assertion {
    pub title: Title,
    pub is_negated: bool,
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
