//! Formulas as first-order obligations. Keeps proofs only, unless no trace and no set is left in the formula.
//!
//! Traces and sets become loose sorts. Every axiom about them is true of real traces and sets, and has
//! triggers, so the solver uses it only on the terms at hand.

mod sets;
mod traces;
mod triggers;

use std::sync::Arc;

use itertools::Itertools;

use super::formula::{Carrier, Expr, Op, Variable};
use super::simplify::{Built, Simplifier};
use crate::collections::{HashMap, HashSet, IndexMap};
use crate::logic::{Axiom, Name, Obligation, Quantified, Quantifier, Role, Sort, Symbol, Term, Theory, Totality, Var};

pub(crate) struct Encoder<'a> {
    simplifier: Simplifier<'a>,
    /// The free set variables that are only ever asked for members. They become predicate symbols.
    relations: HashSet<Variable>,
    /// Whether a quantifier ranges over a letter of a trace. Only then is it worth taking traces apart.
    seeks_letters: bool,
    vars: HashMap<Variable, Var>,
    sorts: IndexMap<Carrier, Sort>,
    traces: IndexMap<Carrier, traces::Symbols>,
    memberships: IndexMap<sets::Membership, Symbol>,
    named_sets: HashMap<Expr, Symbol>,
    set_equalities: HashMap<Carrier, Symbol>,
    symbols: Vec<Symbol>,
    axioms: Vec<Axiom>,
    done: HashMap<Expr, Term>,
}

/// The obligation that a formula is false, whatever its free variables are.
#[derive(Clone)]
pub(crate) struct Encoded {
    pub obligation: Arc<Obligation>,
    /// Whether a counterexample to the obligation makes the formula true.
    pub is_exact: bool,
}

pub(crate) fn impossibility(name: &str, data: &Arc<Theory>, formula: &Expr, simplifier: Simplifier) -> Built<Encoded> {
    let formula = simplifier.in_context(&simplifier.by_members(formula)?)?;
    let mut encoder = Encoder::new(&formula, simplifier);
    let goal = encoder.term(&formula)?.negated().closed();
    encoder.state_membership_laws();
    let is_exact = encoder.sorts.is_empty();
    Ok(Encoded { obligation: Arc::new(Obligation::new(name, &encoder.theory(data), goal)), is_exact })
}

impl<'a> Encoder<'a> {
    pub(crate) fn new(formula: &Expr, simplifier: Simplifier<'a>) -> Self {
        Self {
            simplifier,
            relations: sets::relations(formula),
            seeks_letters: formula.nodes().into_iter().any(|node| {
                *node.op() == Op::Letter && node.args().iter().any(|part| matches!(part.op(), Op::Bound(_)))
            }),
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

    fn sort(&mut self, carrier: &Carrier) -> Sort {
        let kind = match carrier {
            Carrier::Bool => return Sort::bool(),
            Carrier::Data(sort) => return sort.clone(),
            Carrier::Trace(_) => "Trace",
            Carrier::Set(_) => "Set",
        };
        let components = self.sorts_of(carrier.components());
        let sort = || Sort::new(Name::fresh(format!("{kind}[{}]", components.iter().join(","))));
        self.sorts.entry(carrier.clone()).or_insert_with(sort).clone()
    }

    fn sorts_of(&mut self, carriers: &[Carrier]) -> Vec<Sort> {
        carriers.iter().map(|carrier| self.sort(carrier)).collect()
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

    fn var(&mut self, variable: &Variable) -> Var {
        let sort = self.sort(variable.carrier());
        self.vars
            .entry(variable.clone())
            .or_insert_with(|| Var::fresh(&variable.name().replace('.', "_"), sort))
            .clone()
    }

    fn terms(&mut self, exprs: &[Expr]) -> Built<Vec<Term>> {
        exprs.iter().map(|expr| self.term(expr)).collect()
    }

    pub(crate) fn term(&mut self, expr: &Expr) -> Built<Term> {
        if let Some(term) = self.done.get(expr) {
            return Ok(term.clone());
        }
        let term = self.node(expr)?;
        self.done.insert(expr.clone(), term.clone());
        Ok(term)
    }

    fn node(&mut self, expr: &Expr) -> Built<Term> {
        let args = expr.args();
        Ok(match expr.op() {
            Op::Free(variable) => self.var(variable).term(),
            Op::Bound(_) => unreachable!("binders are opened before their bodies are read"),
            Op::Not => match expr.disjuncts() {
                Some(alternatives) => Term::or(self.terms(&alternatives)?),
                None if matches!(args[0].op(), Op::Exists(_)) => self.quantified(&args[0], Quantifier::Forall)?,
                None => self.term(&args[0])?.negated(),
            },
            Op::Exists(_) => self.quantified(expr, Quantifier::Exists)?,
            Op::Equal if args[0].carrier().is_set() => self.same_set(&args[0], &args[1])?,
            Op::Member => self.member(None, args)?,
            Op::Upward(position) => self.member(Some(*position), args)?,
            Op::Comprehension(_) | Op::Greatest(_) => self.named_set(expr)?,
            Op::Word | Op::Letter => self.word(expr)?,
            Op::Prefix => Term::apply(&self.prefix(args[0].carrier()), self.terms(args)?),
            Op::Length => Term::apply(&self.length(args[0].carrier()), self.terms(args)?),
            _ => data_term(expr, self.terms(args)?),
        })
    }

    /// An existential formula, or its negation as a universal one. The quantifiers that the simplifier
    /// has pushed inward come out again, since a trigger cannot reach into them.
    fn quantified(&mut self, exists: &Expr, quantifier: Quantifier) -> Built<Term> {
        let (variables, parts) = exists.as_block();
        let body = Expr::and(parts);
        let vars = variables.iter().map(|variable| self.var(variable)).collect_vec();
        let body = self.term(&body.with_polarity(quantifier == Quantifier::Exists))?;
        let triggers = if quantifier == Quantifier::Forall { triggers::pairs(&vars, &body) } else { Vec::new() };
        Ok(Term::quantified(Quantified { quantifier, vars, body, triggers }))
    }
}

/// A node that the core has too, on the terms for its arguments.
pub(super) fn data_term(expr: &Expr, mut args: Vec<Term>) -> Term {
    match (expr.op(), expr.carrier()) {
        (Op::Truth(value), _) => Term::truth(*value),
        (Op::And, _) => Term::and(args),
        (Op::Equal, _) => args.swap_remove(0).equals(args.swap_remove(0)),
        (Op::Number(value), Carrier::Data(sort)) => Term::number_in(value.clone(), sort),
        (Op::Embed, Carrier::Data(sort)) => args.swap_remove(0).embed(sort),
        (Op::Element(symbol) | Op::Apply(symbol), _) => Term::apply(symbol, args),
        (Op::Graph(symbol), _) => args.remove(args.len() - 1).equals(Term::apply(symbol, args)),
        (op, _) => unreachable!("{op:?} is no operation of the core"),
    }
}
