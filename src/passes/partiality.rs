//! Removes partiality. Keeps proofs and countermodels.
//!
//! A partial operation becomes a total one and a predicate for its domain. A term becomes a value
//! and a formula that says whether it is defined; nothing depends on the value where it is not.

use std::sync::Arc;

use itertools::Itertools;

use crate::collections::{HashMap, IndexMap};
use crate::logic::{Builtin, Datatypes, Definition, Name, Quantified, Sort, Symbol, Term, TermKind};

/// What the symbols of a flat theory are: which make up datatypes, and which are partial.
#[derive(Clone)]
pub(crate) struct Vocabulary {
    pub datatypes: Arc<Datatypes>,
    /// The datatypes, and the generated sorts as if they were free. They say which terms look like
    /// patterns, for heuristics; nothing may rest on their constructors being injective.
    pub shapes: Arc<Datatypes>,
    domains: IndexMap<Symbol, Symbol>,
    /// Names the value of `undefined`, in every sort.
    filler: Name,
}

/// A problem in total many-sorted first-order logic, which is what the printers take.
pub(crate) struct Total {
    pub datatypes: Arc<Datatypes>,
    pub definitions: Vec<Definition>,
    pub facts: Vec<Term>,
    /// Its free variables are universal.
    pub goal: Term,
}

/// A term's value, and the formula that it is defined.
#[derive(Clone)]
pub(crate) struct Split {
    pub value: Term,
    pub defined: Term,
}

impl Vocabulary {
    pub(crate) fn new(
        datatypes: Arc<Datatypes>,
        shapes: Arc<Datatypes>,
        partial: impl IntoIterator<Item = Symbol>,
    ) -> Self {
        Self { datatypes, shapes, domains: IndexMap::default(), filler: Name::fresh("undefined") }.with_partial(partial)
    }

    pub(crate) fn with_partial(mut self, partial: impl IntoIterator<Item = Symbol>) -> Self {
        let domain =
            |symbol: &Symbol| Symbol::predicate(Name::fresh(format!("def_{}", symbol.name())), symbol.args().to_vec());
        self.domains.extend(partial.into_iter().map(|symbol| (symbol.clone(), domain(&symbol))));
        self
    }

    pub(super) fn with_total(mut self, total: &[&Symbol]) -> Self {
        self.domains.retain(|symbol, _| !total.contains(&symbol));
        self
    }

    pub(crate) fn with_datatypes(&self, datatypes: Datatypes) -> Self {
        Self { datatypes: Arc::new(datatypes), ..self.clone() }
    }

    pub(crate) fn domain(&self, symbol: &Symbol) -> Option<&Symbol> {
        self.domains.get(symbol)
    }

    pub(crate) fn is_partial(&self, symbol: &Symbol) -> bool {
        self.domains.contains_key(symbol) || symbol.builtin().is_some_and(Builtin::is_partial)
    }

    /// Whether the term is defined because nothing in it is partial.
    pub(crate) fn is_always_defined(&self, term: &Term) -> bool {
        self.split(term).defined.as_truth() == Some(true)
    }

    /// The formula without its tests of definedness that cannot fail.
    pub(crate) fn tidied(&self, formula: &Term) -> Term {
        formula.rewrite(&mut |term| match term.kind() {
            TermKind::Defined(inner) if self.is_always_defined(inner) => Term::truth(true),
            _ => term,
        })
    }

    pub(crate) fn split(&self, term: &Term) -> Split {
        self.walk(term, &mut HashMap::default())
    }

    fn walk(&self, term: &Term, done: &mut HashMap<Term, Split>) -> Split {
        if let Some(split) = done.get(term) {
            return split.clone();
        }
        let mut child = |inner: &Term| self.walk(inner, done);
        let total = |value: Term| Split { value, defined: Term::truth(true) };
        let split = match term.kind() {
            TermKind::Undefined => Split { value: self.filler(term.sort()), defined: Term::truth(false) },
            TermKind::Apply(symbol, args) => self.application(symbol, args.iter().map(child).collect()),
            TermKind::Defined(inner) => total(child(inner).defined),
            TermKind::Equal(a, b) => total(strongly_equal(child(a), child(b))),
            TermKind::IfThenElse(condition, then, otherwise) => {
                conditional(child(condition).value, child(then), child(otherwise))
            }
            TermKind::Quantified(inner) => {
                let triggers = inner.triggers.iter().flat_map(|trigger| self.total_triggers(trigger)).collect();
                total(Term::quantified(Quantified { body: child(&inner.body).value, triggers, ..inner.clone() }))
            }
            _ => total(term.map_children(|inner| child(inner).value)),
        };
        done.insert(term.clone(), split.clone());
        split
    }

    fn filler(&self, sort: &Sort) -> Term {
        Term::constant(&Symbol::new(self.filler.clone(), Vec::new(), sort.clone()))
    }

    fn application(&self, symbol: &Symbol, args: Vec<Split>) -> Split {
        let (values, conditions): (Vec<Term>, Vec<Term>) = args.into_iter().map(|arg| (arg.value, arg.defined)).unzip();
        let own = match self.domains.get(symbol) {
            Some(domain) => Term::apply(domain, values.clone()),
            None if self.is_partial(symbol) => values[1].clone().equals(Term::int(0)).simplified().negated(),
            None => Term::truth(true),
        };
        let defined = Term::and(conditions.iter().flat_map(|c| c.conjuncts()).unique().cloned().chain([own]));
        let value = Term::apply(symbol, values);
        match symbol.is_predicate() {
            true => Split { value: Term::and([defined, value]), defined: Term::truth(true) },
            false => Split { value, defined },
        }
    }

    /// A trigger on a partial operation also fires where only its domain is mentioned.
    fn total_triggers(&self, trigger: &[Term]) -> Vec<Vec<Term>> {
        let with_head =
            |term: &Term, head: &Symbol| Term::apply(head, term.children().map(|arg| self.split(arg).value).collect());
        let heads: Option<Vec<&Symbol>> =
            trigger.iter().map(|term| term.as_application().map(|(head, _)| head)).collect();
        let Some(heads) = heads else { return Vec::new() };
        let on_values = trigger.iter().zip(&heads).map(|(term, head)| with_head(term, head)).collect_vec();
        let on_domains = trigger
            .iter()
            .zip(&heads)
            .map(|(term, head)| with_head(term, self.domain(head).unwrap_or(head)))
            .collect_vec();
        [on_values, on_domains].into_iter().dedup().collect()
    }

    pub(super) fn total_definitions(&self, definition: &Definition) -> Vec<Definition> {
        let Split { value, defined } = self.split(&definition.body);
        let domain = self.domain(&definition.symbol).map(|symbol| Definition {
            symbol: symbol.clone(),
            body: defined,
            ..definition.clone()
        });
        [Definition { body: value, ..definition.clone() }].into_iter().chain(domain).collect()
    }

    /// The definition of a partial symbol, from those of its value and its domain.
    pub(crate) fn rejoin(value: Definition, domain: &Definition) -> Definition {
        let args = value.parameters.iter().map(|var| var.term()).collect_vec();
        let undefined = Term::undefined(value.symbol.result().clone());
        Definition { body: Term::if_then_else(domain.at(&args), value.body, undefined), ..value }
    }
}

fn strongly_equal(a: Split, b: Split) -> Term {
    let same_values = a.value.equals(b.value);
    match (a.defined.as_truth(), b.defined.as_truth()) {
        (Some(true), _) => Term::and([b.defined, same_values]),
        (_, Some(true)) => Term::and([a.defined, same_values]),
        (_, Some(false)) => a.defined.negated(),
        _ if a.defined == b.defined => a.defined.implies(same_values),
        _ => Term::and([a.defined.clone().equals(b.defined), a.defined.implies(same_values)]),
    }
}

fn conditional(condition: Term, then: Split, otherwise: Split) -> Split {
    let value = match (then.defined.as_truth(), otherwise.defined.as_truth()) {
        (_, Some(false)) => then.value,
        (Some(false), _) => otherwise.value,
        _ => Term::if_then_else(condition.clone(), then.value, otherwise.value),
    };
    Split { value, defined: Term::if_then_else(condition, then.defined, otherwise.defined) }
}
