//! Removes subsorts. Keeps proofs and countermodels.
//!
//! Each sort becomes a subset of its host. An embedding within one host is the identity, and any
//! other is an injection. A theory without subsorts comes out as it went in.

mod hosts;
mod laws;
mod overloading;
mod reading;

use std::sync::Arc;

use itertools::Itertools;

use crate::collections::{HashMap, IndexMap};
use crate::logic::{
    Builtin, Constructor, Datatypes, Generated, Name, Quantified, Quantifier, Sort, Symbol, Term, TermKind, Theory,
    Value, Var, reachable,
};

/// The translation of one theory, which also serves for its goals and for the way back.
pub(crate) struct Hosting {
    theory: Arc<Theory>,
    datatypes: Datatypes,
    hosts: IndexMap<Sort, Sort>,
    /// The predicate for each sort that is not all of its host. `Nat` and `Pos` need none.
    memberships: IndexMap<Sort, Symbol>,
    /// For a sort and another host above it, the injection and its left inverse.
    injections: IndexMap<(Sort, Sort), (Symbol, Symbol)>,
    images: IndexMap<Symbol, Symbol>,
    /// The images that are partial.
    partial: Vec<Symbol>,
    /// The constructor that each constructor of a flat datatype stands for.
    constructors: HashMap<Symbol, Constructor>,
}

impl Hosting {
    pub(crate) fn new(theory: &Arc<Theory>) -> Self {
        let datatypes = Datatypes::of(theory);
        let hosts = hosts::choose(theory, &datatypes);
        let (memberships, injections, images, partial, constructors) = Default::default();
        let mut hosting =
            Self { theory: theory.clone(), datatypes, hosts, memberships, injections, images, partial, constructors };
        hosting.declare_memberships();
        hosting.declare_injections();
        hosting.declare_images();
        let constructors = hosting.datatypes.blocks().iter().flat_map(Generated::alternatives).map(|a| &a.constructor);
        hosting.constructors =
            constructors.map(|constructor| (hosting.constructor(constructor), constructor.clone())).collect();
        hosting
    }

    fn declare_memberships(&mut self) {
        let predicate =
            |sort: &Sort, host: &Sort| Symbol::predicate(Name::fresh(format!("in_{sort}")), vec![host.clone()]);
        let guests = self.hosts.iter().filter(|(sort, host)| sort != host && !sort.is_builtin());
        self.memberships = guests.map(|(sort, host)| (sort.clone(), predicate(sort, host))).collect();
        // A datatype over a guest has values with arguments from the rest of the host. They are no members.
        for block in self.datatypes.blocks() {
            let mut args = block.alternatives().flat_map(|alternative| alternative.constructor.args());
            if args.any(|arg| arg.least_number().is_some() || self.memberships.contains_key(arg)) {
                self.memberships.extend(
                    block.sorts.iter().map(|member| (member.sort.clone(), predicate(&member.sort, &member.sort))),
                );
            }
        }
    }

    fn declare_injections(&mut self) {
        for (lower, upper) in self.theory.signature.subsort_pairs() {
            if let Some((domain, host)) = self.injection_key(lower, upper) {
                let (from, name) = (self.host(&domain).clone(), |text: String| Name::fresh(text));
                let injection = Symbol::new(name(format!("{domain}_into_{host}")), vec![from.clone()], host.clone());
                let inverse = Symbol::new(name(format!("{host}_onto_{domain}")), vec![host.clone()], from);
                self.injections.entry((domain, host)).or_insert((injection, inverse));
            }
        }
    }

    /// Which injection embeds `lower` in `upper`: that of the widest sort between them in `lower`'s host.
    fn injection_key(&self, lower: &Sort, upper: &Sort) -> Option<(Sort, Sort)> {
        let (signature, host) = (&self.theory.signature, self.host(upper));
        if self.host(lower) == host {
            return None;
        }
        let is_alternative = |sort: &Sort| {
            let embedding = Constructor::Embedding { lower: sort.clone(), upper: host.clone() };
            self.datatypes
                .get(host)
                .is_some_and(|member| member.alternatives.iter().any(|a| a.constructor == embedding))
        };
        let between = signature
            .supersorts(lower)
            .into_iter()
            .filter(|s| self.host(s) == self.host(lower) && signature.is_subsort(s, host));
        let widest = between
            .min_by_key(|s| (!(s == lower && is_alternative(s)), !is_alternative(s), signature.supersorts(s).len()))?;
        Some((widest, host.clone()))
    }

    fn declare_images(&mut self) {
        for (symbol, _) in self.theory.signature.symbols() {
            let image = match symbol.sorts().all(|sort| self.host(sort) == sort) {
                true => symbol.clone(),
                false => {
                    let args = symbol.args().iter().map(|sort| self.host(sort).clone()).collect();
                    Symbol::new(symbol.name().refreshed(), args, self.host(symbol.result()).clone())
                }
            };
            self.images.insert(symbol.clone(), image);
        }
        let merges = overloading::merges(&self.theory, &self.hosts);
        let kept = self.images.iter().filter(|(symbol, _)| !merges.contains_key(*symbol));
        self.partial = kept
            .filter(|(symbol, _)| !self.theory.signature.is_total(symbol))
            .map(|(_, image)| image.clone())
            .collect();
        for (restriction, whole) in merges {
            self.images[&restriction] = self.symbol(&whole).clone();
        }
    }

    /// The symbols that stand for the theory's own, for its subsorts and for its embeddings, in a fixed order.
    pub(crate) fn symbols(&self) -> impl Iterator<Item = &Symbol> {
        let injections = self.injections.values().flat_map(|(injection, inverse)| [injection, inverse]);
        self.images.values().chain(self.memberships.values()).chain(injections)
    }

    pub(crate) fn host(&self, sort: &Sort) -> &Sort {
        &self.hosts[sort]
    }

    pub(crate) fn symbol<'a>(&'a self, symbol: &'a Symbol) -> &'a Symbol {
        match symbol.builtin() {
            Some(builtin) => builtin.symbol(),
            None => self.images.get(symbol).unwrap_or(symbol),
        }
    }

    /// Whether no overloading has merged the symbol with another.
    pub(super) fn is_own_image(&self, symbol: &Symbol) -> bool {
        let image = self.symbol(symbol);
        image.builtin().is_none() && self.images.values().filter(|other| *other == image).count() == 1
    }

    /// Whether the members of the sort are the values of its host in which each number has its declared sign.
    pub(super) fn is_plain(&self, sort: &Sort) -> bool {
        let is_whole = |part: &Sort| {
            part.is_builtin()
                || (self.host(part) == part && (self.datatypes.contains(part) || !self.memberships.contains_key(part)))
        };
        let arguments = |part: &Sort| {
            let alternatives = self.datatypes.get(part).into_iter().flat_map(|member| &member.alternatives);
            alternatives.flat_map(|alternative| alternative.constructor.args())
        };
        reachable([sort], arguments).all(is_whole)
    }

    /// The declared argument sorts of each flat constructor.
    pub(super) fn declared_arguments(&self) -> HashMap<Symbol, Vec<Sort>> {
        self.constructors.iter().map(|(image, constructor)| (image.clone(), constructor.args().to_vec())).collect()
    }

    fn constructor(&self, constructor: &Constructor) -> Symbol {
        match constructor {
            Constructor::Operation(symbol) => self.symbol(symbol).clone(),
            Constructor::Embedding { lower, upper } => self.injections[&(lower.clone(), upper.clone())].0.clone(),
        }
    }

    /// Says that a term of the sort's host, if it is defined, is in the sort.
    pub(crate) fn membership(&self, sort: &Sort, term: &Term) -> Term {
        match (sort.least_number(), self.memberships.get(sort)) {
            (Some(least), _) => Builtin::AtLeast.of([term.clone(), Term::int(least)]),
            (_, Some(predicate)) => Term::apply(predicate, vec![term.clone()]),
            _ => Term::truth(true),
        }
    }

    /// Flat variables for these, and the formula that they are in their sorts.
    pub(crate) fn bind(&self, vars: &[Var]) -> (Vec<Var>, Term) {
        let image = |var: &Var| match self.host(var.sort()) {
            host if host == var.sort() => var.clone(),
            host => Var::fresh(var.name().text(), host.clone()),
        };
        let images = vars.iter().map(image).collect_vec();
        let guard = Term::and(vars.iter().zip(&images).map(|(var, image)| self.membership(var.sort(), &image.term())));
        (images, guard)
    }

    fn embed(&self, term: Term, lower: &Sort, upper: &Sort) -> Term {
        match self.injection_key(lower, upper) {
            Some(key) => Term::apply(&self.injections[&key].0, vec![term]),
            None => term,
        }
    }

    fn cast(&self, term: Term, upper: &Sort, lower: &Sort) -> Term {
        let (candidate, is_preimage) = match self.injection_key(lower, upper).map(|key| &self.injections[&key]) {
            Some((injection, inverse)) => {
                let candidate = Term::apply(inverse, vec![term.clone()]);
                (candidate.clone(), Term::apply(injection, vec![candidate]).equals(term))
            }
            None => (term, Term::truth(true)),
        };
        let undefined = Term::undefined(candidate.sort().clone());
        Term::if_then_else(Term::and([self.membership(lower, &candidate), is_preimage]), candidate, undefined)
    }

    /// The flat form of a term whose free variables `vars` have become `images`.
    pub(crate) fn term(&self, term: &Term, vars: &[Var], images: &[Var]) -> Term {
        self.walk(term, &vars.iter().cloned().zip(images.iter().cloned()).collect(), &mut HashMap::default())
    }

    fn walk(&self, term: &Term, scope: &HashMap<Var, Var>, done: &mut HashMap<Term, Term>) -> Term {
        if let Some(flat) = done.get(term) {
            return flat.clone();
        }
        let mut child = |inner: &Term| self.walk(inner, scope, done);
        let flat = match term.kind() {
            TermKind::Var(var) => scope[var].term(),
            TermKind::Number(number) => Term::int(number.clone()),
            TermKind::Undefined => Term::undefined(self.host(term.sort()).clone()),
            TermKind::Apply(symbol, args) => Term::apply(self.symbol(symbol), args.iter().map(child).collect()),
            TermKind::Embed(inner) => self.embed(child(inner), inner.sort(), term.sort()),
            TermKind::Cast(inner) => self.cast(child(inner), inner.sort(), term.sort()),
            TermKind::Defined(inner) => definedness(child(inner)),
            TermKind::Quantified(inner) => self.quantified(inner, scope),
            _ => term.map_children(child),
        };
        done.insert(term.clone(), flat.clone());
        flat
    }

    fn quantified(&self, inner: &Quantified, outer: &HashMap<Var, Var>) -> Term {
        let (vars, guard) = self.bind(&inner.vars);
        let mut scope = outer.clone();
        scope.extend(inner.vars.iter().cloned().zip(vars.iter().cloned()));
        let done = &mut HashMap::default();
        let triggers =
            inner.triggers.iter().map(|trigger| trigger.iter().map(|t| self.walk(t, &scope, done)).collect()).collect();
        let body = match inner.quantifier {
            Quantifier::Forall => guard.implies(self.walk(&inner.body, &scope, done)),
            Quantifier::Exists => Term::and([guard, self.walk(&inner.body, &scope, done)]),
        };
        Term::quantified(Quantified { quantifier: inner.quantifier, vars, body, triggers })
    }

    /// A value of a host, as the term of the user's sort that it represents.
    pub(crate) fn decode(&self, value: &Value, sort: &Sort) -> Term {
        match value {
            Value::Number(number) if !sort.is_numeric() => Term::int(number.clone()).cast(sort),
            Value::Built(built) => match self.constructors.get(&built.constructor) {
                Some(constructor) => constructor
                    .apply(
                        built.args.iter().zip(constructor.args()).map(|(arg, sort)| self.decode(arg, sort)).collect(),
                    )
                    .cast(sort),
                None => Term::constant(&Symbol::element(built.constructor.name().text(), sort.clone())),
            },
            Value::Table(table) => table.literal(|part, sort| self.decode(part, sort)).term(sort),
            _ => value.term(sort),
        }
    }
}

/// `def term`, with the test of a projection brought out.
fn definedness(term: Term) -> Term {
    match term.kind() {
        TermKind::IfThenElse(test, member, otherwise) if *otherwise.kind() == TermKind::Undefined => {
            Term::and([test.clone(), member.clone().defined()])
        }
        _ => term.defined(),
    }
}
