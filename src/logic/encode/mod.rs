//! Formulas as first-order obligations. Keeps proofs only, unless no trace and no set is left in the formula.
//!
//! Traces and sets become loose sorts. Every axiom about them is true of real traces and sets, and has
//! triggers, so the solver uses it only on the terms at hand.

mod sets;
mod traces;
mod triggers;

use std::sync::Arc;

use itertools::Itertools;

use crate::collections::{HashMap, HashSet, IndexMap};
use crate::logic::{
    Alike, Axiom, Built, Name, Obligation, Operator, Quantified, Quantifier, Role, Simplifier, Sort, Symbol, Term,
    TermKind, Theory, Totality, Var, normal,
};

pub(crate) struct Encoder<'a> {
    simplifier: Simplifier<'a>,
    /// The free set variables that are only ever asked for members. They become predicate symbols.
    relations: HashSet<Var>,
    /// Whether a quantifier ranges over a letter of a trace. Only then is it worth taking traces apart.
    seeks_letters: bool,
    vars: HashMap<Var, Var>,
    sorts: IndexMap<Sort, Sort>,
    traces: IndexMap<Sort, traces::Symbols>,
    memberships: IndexMap<sets::Membership, Symbol>,
    named_sets: HashMap<Alike, Symbol>,
    set_equalities: HashMap<Sort, Symbol>,
    symbols: Vec<Symbol>,
    axioms: Vec<Axiom>,
    done: HashMap<Alike, Term>,
}

/// The obligation that a formula is false, whatever its free variables are.
#[derive(Clone)]
pub(crate) struct Encoded {
    pub obligation: Arc<Obligation>,
    /// Whether a counterexample to the obligation makes the formula true.
    pub is_exact: bool,
}

pub(crate) fn impossibility(name: &str, data: &Arc<Theory>, formula: &Term, simplifier: Simplifier) -> Built<Encoded> {
    let formula = simplifier.in_context(&simplifier.by_members(formula)?)?;
    let mut encoder = Encoder::new(&formula, simplifier);
    let goal = encoder.term(&formula)?.negated().closed();
    encoder.state_membership_laws();
    let is_exact = encoder.sorts.is_empty();
    Ok(Encoded { obligation: Arc::new(Obligation::new(name, &encoder.theory(data), goal)), is_exact })
}

impl<'a> Encoder<'a> {
    pub(crate) fn new(formula: &Term, simplifier: Simplifier<'a>) -> Self {
        Self {
            simplifier,
            relations: sets::relations(formula),
            seeks_letters: formula
                .subterms()
                .filter(|node| node.is_letter())
                .flat_map(Term::children)
                .filter_map(Term::as_var)
                .any(|var| !formula.mentions(var)),
            vars: HashMap::default(),
            sorts: IndexMap::default(),
            traces: IndexMap::default(),
            memberships: IndexMap::default(),
            named_sets: HashMap::default(),
            set_equalities: HashMap::default(),
            symbols: Vec::new(),
            axioms: Vec::new(),
            done: HashMap::default(),
        }
    }

    fn theory(self, data: &Arc<Theory>) -> Arc<Theory> {
        if self.symbols.is_empty() && self.sorts.is_empty() {
            return Arc::clone(data);
        }
        let mut theory = Theory::clone(data);
        self.sorts.values().for_each(|sort| theory.signature.add_sort(sort));
        self.symbols.iter().for_each(|symbol| theory.signature.add_symbol(symbol, Totality::Total));
        theory.axioms.extend(self.axioms);
        Arc::new(theory)
    }

    fn sort(&mut self, sort: &Sort) -> Sort {
        if !sort.has_tuples() {
            return sort.clone();
        }
        let kind = if sort.is_set() { "Set" } else { "Trace" };
        let components = self.sorts_of(sort.components());
        let loose = || Sort::new(Name::fresh(format!("{kind}[{}]", components.iter().join(","))));
        self.sorts.entry(sort.clone()).or_insert_with(loose).clone()
    }

    fn sorts_of(&mut self, sorts: &[Sort]) -> Vec<Sort> {
        sorts.iter().map(|sort| self.sort(sort)).collect()
    }

    fn symbol(&mut self, name: &str, args: Vec<Sort>, result: Sort) -> Symbol {
        self.symbols.push(Symbol::new(Name::fresh(name), args, result));
        self.symbols[self.symbols.len() - 1].clone()
    }

    /// States a law for all values of its variables, to be used where the terms of the trigger occur.
    fn law(&mut self, label: &str, trigger: Vec<Term>, body: Term) {
        let vars = trigger.iter().chain([&body]).flat_map(Term::free_vars).unique().collect();
        let law = Term::quantified(Quantified { quantifier: Quantifier::Forall, vars, body, triggers: vec![trigger] });
        self.axioms.push(Axiom::new(label, law, Role::Declared));
    }

    fn var(&mut self, variable: &Var) -> Var {
        let sort = self.sort(variable.sort());
        self.vars
            .entry(variable.clone())
            .or_insert_with(|| Var::fresh(&variable.name().text().replace('.', "_"), sort))
            .clone()
    }

    fn terms(&mut self, terms: &[Term]) -> Built<Vec<Term>> {
        terms.iter().map(|term| self.term(term)).collect()
    }

    pub(crate) fn term(&mut self, term: &Term) -> Built<Term> {
        let key = Alike(term.clone());
        if let Some(encoded) = self.done.get(&key) {
            return Ok(encoded.clone());
        }
        let encoded = self.node(term)?;
        self.done.insert(key, encoded.clone());
        Ok(encoded)
    }

    fn node(&mut self, term: &Term) -> Built {
        Ok(match (term.kind(), term.as_operation()) {
            (TermKind::Var(variable), _) => self.var(variable).term(),
            _ if let Some(alternatives) = normal::alternatives(term) => Term::or(self.terms(&alternatives)?),
            (TermKind::Not(inner), _) if normal::under_exists(inner).is_some() => {
                self.quantified(inner, Quantifier::Forall)?
            }
            (TermKind::Quantified(_), _) => self.quantified(term, Quantifier::Exists)?,
            (TermKind::Equal(a, b), _) if a.sort().is_set() => self.same_set(a, b)?,
            (TermKind::Abstraction(_), _) => self.named_set(term)?,
            (_, Some((Operator::Member, args))) => self.member(None, args)?,
            (_, Some((Operator::Upward(position), args))) => self.member(Some(*position), args)?,
            (_, Some((Operator::Word | Operator::Letter, _))) => self.word(term)?,
            (_, Some((Operator::Prefix, args))) => Term::apply(&self.prefix(args[0].sort()), self.terms(args)?),
            (_, Some((Operator::Length, args))) => Term::apply(&self.length(args[0].sort()), self.terms(args)?),
            _ => term.in_first_order(term.children().map(|part| self.term(part)).try_collect()?),
        })
    }

    /// An existential formula, or its negation as a universal one. The quantifiers that the simplifier
    /// has pushed inward come out again, since a trigger cannot reach into them.
    fn quantified(&mut self, exists: &Term, quantifier: Quantifier) -> Built<Term> {
        assert!(normal::under_exists(exists).is_some(), "`{exists}` is not in normal form");
        let (variables, parts) = normal::as_block(exists);
        let body = normal::and(parts);
        let vars = variables.iter().map(|variable| self.var(variable)).collect_vec();
        let body = self.term(&body.with_polarity(quantifier == Quantifier::Exists))?;
        let triggers = if quantifier == Quantifier::Forall { triggers::pairs(&vars, &body) } else { Vec::new() };
        Ok(Term::quantified(Quantified { quantifier, vars, body, triggers }))
    }
}
