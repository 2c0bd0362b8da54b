//! Theories without subsorts. Their sorts are `Bool`, `Int`, datatypes and loose sorts.

use std::sync::{Arc, OnceLock};

use serde::{Deserialize, Serialize};

use super::partiality::Vocabulary;
use crate::collections::IndexSet;
use crate::logic::{Clause, Datatypes, Inductive, Sort, Symbol, Term, Var};

#[derive(Clone)]
pub(crate) struct Flat {
    pub vocabulary: Arc<Vocabulary>,
    pub loose_sorts: Vec<Sort>,
    /// The predicates that tell the members of datatypes from their other values.
    pub memberships: Vec<Symbol>,
    /// The first-order part, which includes what the generations and inductive predicates imply.
    pub facts: Vec<Fact>,
    pub generations: Vec<Generation>,
    pub inductives: Vec<(Origin, Inductive)>,
    /// What an assumption says that the core cannot; no model is known to meet it.
    pub opaque: Option<String>,
}

/// Why a fact holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) enum Origin {
    /// It is, or follows from, the axiom at this position.
    Axiom(usize),
    /// The signature says it: subsorts, and the result sorts of operations.
    Signature,
    /// It is true by construction of a model that is being checked.
    Definition,
    /// It is the lemma at this position among those that a search has proved.
    Lemma(usize),
}

impl Origin {
    /// The position of its axiom, if it is one.
    pub(crate) fn axiom(self) -> Option<usize> {
        if let Self::Axiom(position) = self { Some(position) } else { None }
    }
}

/// A closed formula that holds, with what is computed from it once.
#[derive(Clone)]
pub(crate) struct Fact(Arc<Analysed>);

struct Analysed {
    origin: Origin,
    formula: Term,
    /// Whether the others imply it, so that a model need not be checked against it.
    is_redundant: bool,
    symbols: IndexSet<Symbol>,
    clauses: Vec<Clause>,
    /// The symbol that the fact is mainly about, where its clauses do not say.
    subject: Option<Symbol>,
    /// The symbols from which a goal reaches it.
    keys: OnceLock<Vec<Symbol>>,
    /// The formula without partiality: as it stands, and with triggers chosen. It holds for one vocabulary only.
    total: [OnceLock<(Arc<Vocabulary>, Term)>; 2],
}

/// Sorts, or parts of sorts, whose members are all built by finitely many steps.
#[derive(Clone)]
pub(crate) struct Generation {
    pub origin: Origin,
    pub parts: Vec<GeneratedPart>,
}

#[derive(Clone)]
pub(crate) struct GeneratedPart {
    pub member: Var,
    /// Says that `member` is in the part.
    pub membership: Term,
    pub cases: Vec<Case>,
}

/// One way to build a member.
#[derive(Clone)]
pub(crate) struct Case {
    pub vars: Vec<Var>,
    /// Says that the variables are in their sorts and that the value is defined.
    pub guard: Term,
    pub value: Term,
    /// The variables that were built earlier, each with the position of its part.
    pub earlier: Vec<(usize, Var)>,
}

impl Flat {
    /// See [`Vocabulary::shapes`].
    pub(crate) fn shapes(&self) -> &Arc<Datatypes> {
        &self.vocabulary.shapes
    }

    pub(crate) fn datatypes(&self) -> &Arc<Datatypes> {
        &self.vocabulary.datatypes
    }
}

impl Analysed {
    fn of(origin: Origin, formula: Term, vocabulary: &Vocabulary) -> Self {
        let symbols = formula.symbols().into_iter().filter(|symbol| !vocabulary.datatypes.interprets(symbol)).collect();
        let clauses = Clause::read(&formula, &vocabulary.shapes).unwrap_or_default();
        Self {
            origin,
            formula,
            is_redundant: false,
            symbols,
            clauses,
            subject: None,
            keys: OnceLock::new(),
            total: Default::default(),
        }
    }
}

impl Fact {
    pub(crate) fn new(origin: Origin, formula: Term, vocabulary: &Vocabulary) -> Self {
        Self(Arc::new(Analysed::of(origin, formula, vocabulary)))
    }

    /// A fact that follows from the theory's other facts.
    pub(crate) fn redundant(origin: Origin, formula: Term, vocabulary: &Vocabulary) -> Self {
        Self(Arc::new(Analysed { is_redundant: true, ..Analysed::of(origin, formula, vocabulary) }))
    }

    /// A fact that is about this symbol. It is not read as defining an earlier one in terms of it.
    pub(super) fn about(subject: &Symbol, origin: Origin, formula: Term, vocabulary: &Vocabulary) -> Self {
        let mut fact = Analysed { subject: Some(subject.clone()), ..Analysed::of(origin, formula, vocabulary) };
        fact.clauses.retain(|clause| clause.symbol == *subject || clause.symbol.name().text() != subject.name().text());
        Self(Arc::new(fact))
    }

    pub(crate) fn origin(&self) -> Origin {
        self.0.origin
    }

    pub(crate) fn formula(&self) -> &Term {
        &self.0.formula
    }

    pub(crate) fn is_redundant(&self) -> bool {
        self.0.is_redundant
    }

    /// The symbols whose meaning is not fixed by datatypes and integers.
    pub(crate) fn symbols(&self) -> &IndexSet<Symbol> {
        &self.0.symbols
    }

    /// The fact as the cases of functions, for heuristics; none if it is not of that form.
    pub(crate) fn clauses(&self) -> &[Clause] {
        &self.0.clauses
    }

    pub(super) fn subject(&self) -> Option<&Symbol> {
        self.0.subject.as_ref()
    }

    pub(super) fn keys(&self, compute: impl FnOnce() -> Vec<Symbol>) -> &[Symbol] {
        self.0.keys.get_or_init(compute)
    }

    pub(super) fn total(&self, vocabulary: &Arc<Vocabulary>, with_triggers: bool, compute: impl Fn() -> Term) -> Term {
        let (own, total) = self.0.total[usize::from(with_triggers)].get_or_init(|| (vocabulary.clone(), compute()));
        if Arc::ptr_eq(own, vocabulary) { total.clone() } else { compute() }
    }
}
