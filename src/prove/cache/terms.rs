//! Terms as plain data that is the same in every run.
//!
//! Fresh names have tags that differ from run to run. Here they are numbered in the order in which
//! they are met, after those of a [`Scope`] that writer and reader both know.

use crate::collections::{HashMap, IndexMap, IndexSet};
use crate::logic::{Builtin, FunctionType, Name, Quantified, Quantifier, Sort, Symbol, Term, TermKind, Totality, Var};
use serde::{Deserialize, Serialize};

/// Fresh names that are already numbered.
pub(super) type Scope = IndexSet<Name>;

#[derive(Serialize, Deserialize)]
pub(super) enum StoredName {
    Written(String),
    Reserved(String),
    Fresh(usize, String),
}

#[derive(Serialize, Deserialize)]
pub(super) enum StoredSort {
    Named(StoredName),
    Function { keys: Vec<StoredSort>, result: Box<StoredSort>, is_total: bool },
}

/// A position in [`Tables::terms`].
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) struct TermRef(usize);

/// A position in [`Tables::symbols`].
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) struct SymbolRef(usize);

#[derive(Serialize, Deserialize)]
struct StoredSymbol {
    name: StoredName,
    args: Vec<StoredSort>,
    result: StoredSort,
}

/// A variable is stored as the term that it is.
#[derive(Serialize, Deserialize)]
enum Node {
    Var(StoredName, StoredSort),
    Truth(bool),
    Number(String, StoredSort),
    Undefined(StoredSort),
    Apply(SymbolRef, Vec<TermRef>),
    Embed(TermRef, StoredSort),
    Cast(TermRef, StoredSort),
    Defined(TermRef),
    Equal(TermRef, TermRef),
    Not(TermRef),
    And(Vec<TermRef>),
    Or(Vec<TermRef>),
    Implies(TermRef, TermRef),
    IfThenElse(TermRef, TermRef, TermRef),
    Quantified { universal: bool, vars: Vec<TermRef>, body: TermRef, triggers: Vec<Vec<TermRef>> },
}

/// What references point into. Each term comes after its parts, so depth costs the reader no stack.
#[derive(Serialize, Deserialize)]
pub(super) struct Tables {
    symbols: Vec<StoredSymbol>,
    terms: Vec<Node>,
}

pub(super) struct Writer<'scope> {
    scope: &'scope Scope,
    new_names: Scope,
    symbols: IndexMap<Symbol, StoredSymbol>,
    terms: IndexMap<Term, Node>,
}

impl<'scope> Writer<'scope> {
    pub(super) fn new(scope: &'scope Scope) -> Self {
        Writer { scope, new_names: Scope::default(), symbols: IndexMap::default(), terms: IndexMap::default() }
    }

    /// The tables, and the fresh names that were met outside the scope.
    pub(super) fn finish(self) -> (Tables, Scope) {
        let tables =
            Tables { symbols: self.symbols.into_values().collect(), terms: self.terms.into_values().collect() };
        (tables, self.new_names)
    }

    fn name(&mut self, name: &Name) -> StoredName {
        let text = name.text().to_owned();
        if name.is_written() {
            return StoredName::Written(text);
        }
        if name.is_reserved() {
            return StoredName::Reserved(text);
        }
        let known = self.scope.get_index_of(name);
        StoredName::Fresh(known.unwrap_or_else(|| self.scope.len() + self.new_names.insert_full(name.clone()).0), text)
    }

    pub(super) fn sort(&mut self, sort: &Sort) -> StoredSort {
        match sort.as_function() {
            None => StoredSort::Named(self.name(sort.name())),
            Some(FunctionType { keys, result, totality }) => StoredSort::Function {
                keys: keys.iter().map(|key| self.sort(key)).collect(),
                result: Box::new(self.sort(result)),
                is_total: *totality == Totality::Total,
            },
        }
    }

    pub(super) fn symbol(&mut self, symbol: &Symbol) -> SymbolRef {
        SymbolRef(self.symbols.get_index_of(symbol).unwrap_or_else(|| {
            let stored = StoredSymbol {
                name: self.name(symbol.name()),
                args: symbol.args().iter().map(|sort| self.sort(sort)).collect(),
                result: self.sort(symbol.result()),
            };
            self.symbols.insert_full(symbol.clone(), stored).0
        }))
    }

    pub(super) fn vars(&mut self, vars: &[Var]) -> Vec<TermRef> {
        vars.iter().map(|var| self.term(&var.term())).collect()
    }

    pub(super) fn terms(&mut self, terms: &[Term]) -> Vec<TermRef> {
        terms.iter().map(|term| self.term(term)).collect()
    }

    pub(super) fn term(&mut self, term: &Term) -> TermRef {
        TermRef(self.terms.get_index_of(term).unwrap_or_else(|| {
            let node = self.node(term);
            self.terms.insert_full(term.clone(), node).0
        }))
    }

    fn node(&mut self, term: &Term) -> Node {
        match term.kind() {
            TermKind::Var(var) => Node::Var(self.name(var.name()), self.sort(var.sort())),
            TermKind::Truth(value) => Node::Truth(*value),
            TermKind::Number(value) => Node::Number(value.to_string(), self.sort(term.sort())),
            TermKind::Undefined => Node::Undefined(self.sort(term.sort())),
            TermKind::Apply(symbol, args) => Node::Apply(self.symbol(symbol), self.terms(args)),
            TermKind::Embed(inner) => Node::Embed(self.term(inner), self.sort(term.sort())),
            TermKind::Cast(inner) => Node::Cast(self.term(inner), self.sort(term.sort())),
            TermKind::Defined(inner) => Node::Defined(self.term(inner)),
            TermKind::Equal(a, b) => Node::Equal(self.term(a), self.term(b)),
            TermKind::Not(inner) => Node::Not(self.term(inner)),
            TermKind::And(parts) => Node::And(self.terms(parts)),
            TermKind::Or(parts) => Node::Or(self.terms(parts)),
            TermKind::Implies(a, b) => Node::Implies(self.term(a), self.term(b)),
            TermKind::IfThenElse(a, b, c) => Node::IfThenElse(self.term(a), self.term(b), self.term(c)),
            TermKind::Abstraction(_) => unreachable!("no obligation has a set that is not encoded"),
            TermKind::Quantified(Quantified { quantifier, vars, body, triggers }) => Node::Quantified {
                universal: *quantifier == Quantifier::Forall,
                vars: self.vars(vars),
                body: self.term(body),
                triggers: triggers.iter().map(|trigger| self.terms(trigger)).collect(),
            },
        }
    }
}

/// Rebuilds what a [`Writer`] with the same scope stored. A reference that points nowhere gives `None`.
pub(super) struct Reader<'scope> {
    scope: &'scope Scope,
    new_names: HashMap<usize, Name>,
    symbols: Vec<Symbol>,
    terms: Vec<Term>,
}

impl<'scope> Reader<'scope> {
    pub(super) fn new(scope: &'scope Scope, tables: &Tables) -> Option<Self> {
        let mut reader = Reader { scope, new_names: HashMap::default(), symbols: Vec::new(), terms: Vec::new() };
        for stored in &tables.symbols {
            let symbol = reader.build_symbol(stored);
            reader.symbols.push(symbol);
        }
        for node in &tables.terms {
            let term = reader.build_term(node)?;
            reader.terms.push(term);
        }
        Some(reader)
    }

    fn name(&mut self, stored: &StoredName) -> Name {
        match stored {
            StoredName::Written(text) => Name::new(text.as_str()),
            StoredName::Reserved(text) => Name::reserved(text.as_str()),
            StoredName::Fresh(number, text) => match self.scope.get_index(*number) {
                Some(known) => known.clone(),
                None => self.new_names.entry(*number).or_insert_with(|| Name::fresh(text.as_str())).clone(),
            },
        }
    }

    pub(super) fn sort(&mut self, stored: &StoredSort) -> Sort {
        match stored {
            StoredSort::Named(name) => Sort::new(self.name(name)),
            StoredSort::Function { keys, result, is_total } => {
                let totality = if *is_total { Totality::Total } else { Totality::Partial };
                Sort::function(keys.iter().map(|key| self.sort(key)).collect(), self.sort(result), totality)
            }
        }
    }

    pub(super) fn symbol(&self, reference: SymbolRef) -> Option<Symbol> {
        self.symbols.get(reference.0).cloned()
    }

    pub(super) fn term(&self, reference: TermRef) -> Option<Term> {
        self.terms.get(reference.0).cloned()
    }

    pub(super) fn terms(&self, references: &[TermRef]) -> Option<Vec<Term>> {
        references.iter().map(|reference| self.term(*reference)).collect()
    }

    pub(super) fn var(&self, reference: TermRef) -> Option<Var> {
        self.term(reference)?.as_var().cloned()
    }

    pub(super) fn vars(&self, references: &[TermRef]) -> Option<Vec<Var>> {
        references.iter().map(|reference| self.var(*reference)).collect()
    }

    fn build_symbol(&mut self, stored: &StoredSymbol) -> Symbol {
        let args = stored.args.iter().map(|sort| self.sort(sort)).collect();
        let plain = Symbol::new(self.name(&stored.name), args, self.sort(&stored.result));
        let is_same = |builtin: &&Symbol| builtin.name() == plain.name() && builtin.sorts().eq(plain.sorts());
        Builtin::symbols().iter().find(is_same).unwrap_or(&plain).clone()
    }

    fn build_term(&mut self, node: &Node) -> Option<Term> {
        Some(match node {
            Node::Var(name, sort) => Var::new(self.name(name), self.sort(sort)).term(),
            Node::Truth(value) => Term::truth(*value),
            Node::Number(digits, sort) => Term::number_in(digits.parse().ok()?, &self.sort(sort)),
            Node::Undefined(sort) => Term::undefined(self.sort(sort)),
            Node::Apply(symbol, args) => Term::apply(&self.symbol(*symbol)?, self.terms(args)?),
            Node::Embed(inner, sort) => self.term(*inner)?.embed(&self.sort(sort)),
            Node::Cast(inner, sort) => self.term(*inner)?.cast(&self.sort(sort)),
            Node::Defined(inner) => self.term(*inner)?.defined(),
            Node::Equal(a, b) => self.term(*a)?.equals(self.term(*b)?),
            Node::Not(inner) => self.term(*inner)?.negated(),
            Node::And(parts) => Term::and(self.terms(parts)?),
            Node::Or(parts) => Term::or(self.terms(parts)?),
            Node::Implies(a, b) => self.term(*a)?.implies(self.term(*b)?),
            Node::IfThenElse(a, b, c) => Term::if_then_else(self.term(*a)?, self.term(*b)?, self.term(*c)?),
            Node::Quantified { universal, vars, body, triggers } => Term::quantified(Quantified {
                quantifier: if *universal { Quantifier::Forall } else { Quantifier::Exists },
                vars: self.vars(vars)?,
                body: self.term(*body)?,
                triggers: triggers.iter().map(|trigger| self.terms(trigger)).collect::<Option<_>>()?,
            }),
        })
    }
}
