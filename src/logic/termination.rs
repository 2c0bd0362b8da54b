//! Termination of clauses, by the size-change principle (Lee, Jones and Ben-Amram).
//!
//! A datatype's value is measured by its number of constructors. An integer counts as smaller only
//! where the path to the call bounds it from below by a number.

use std::collections::BTreeMap;

use num_bigint::BigInt;
use num_traits::{One, Signed, Zero};

use super::{Builtin, Clause, Datatypes, Symbol, Term, TermKind, Var};
use crate::collections::{HashMap, HashSet};

/// Past this many compositions of calls, termination is not shown.
const MAX_GRAPHS: usize = 2_000;

/// An application in a clause, with the formulas that hold where its value matters.
#[derive(Clone, Debug)]
pub(crate) struct Call {
    pub term: Term,
    pub path: Vec<Term>,
}

/// How the arguments of a call compare with the caller's.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Graph {
    pub caller: Symbol,
    pub callee: Symbol,
    /// For a caller's position and a callee's that is no larger, whether it is smaller.
    edges: BTreeMap<(usize, usize), bool>,
}

impl Clause {
    /// The applications in the guard and the value of symbols that datatypes and integers do not fix.
    pub(crate) fn calls(&self, datatypes: &Datatypes) -> Vec<Call> {
        let mut walk = CallWalk { datatypes, path: Vec::new(), calls: Vec::new(), seen: HashSet::default() };
        walk.visit(&self.guard);
        walk.assuming(&self.guard, &self.value);
        walk.calls
    }

    pub(super) fn graphs(&self, sizes: &Sizes) -> Vec<Graph> {
        let datatypes = sizes.datatypes;
        let graph = |call: &Call| {
            let (callee, args) = call.term.as_application().expect("a call is an application");
            let pairs = self.patterns.iter().enumerate().flat_map(|p| args.iter().enumerate().map(move |a| (p, a)));
            let edges =
                pairs.filter_map(|((i, pattern), (j, arg))| Some(((i, j), shrinks(pattern, arg, &call.path, sizes)?)));
            Graph { caller: self.symbol.clone(), callee: callee.clone(), edges: edges.collect() }
        };
        self.calls(datatypes).iter().map(graph).collect()
    }
}

struct CallWalk<'a> {
    datatypes: &'a Datatypes,
    path: Vec<Term>,
    calls: Vec<Call>,
    seen: HashSet<(Term, Vec<Term>)>,
}

impl CallWalk<'_> {
    fn assuming(&mut self, condition: &Term, term: &Term) {
        let outer = self.path.len();
        self.path.extend(condition.conjuncts().iter().cloned());
        self.visit(term);
        self.path.truncate(outer);
    }

    fn visit(&mut self, term: &Term) {
        if term.children().next().is_some() && !self.seen.insert((term.clone(), self.path.clone())) {
            return;
        }
        match term.kind() {
            TermKind::IfThenElse(condition, then, otherwise) => {
                self.visit(condition);
                self.assuming(condition, then);
                self.assuming(&condition.clone().negated(), otherwise);
            }
            TermKind::Implies(premise, conclusion) => {
                self.visit(premise);
                self.assuming(premise, conclusion);
            }
            TermKind::And(parts) | TermKind::Or(parts) => {
                let outer = self.path.len();
                for part in parts {
                    self.visit(part);
                    self.path.push(part.clone().with_polarity(matches!(term.kind(), TermKind::And(_))));
                }
                self.path.truncate(outer);
            }
            TermKind::Quantified(inner) => self.visit(&inner.opened().1),
            _ => term.children().for_each(|child| self.visit(child)),
        }
        if term.as_application().is_some_and(|(symbol, _)| !self.datatypes.interprets(symbol)) {
            self.calls.push(Call { term: term.clone(), path: self.path.clone() });
        }
    }
}

/// `Some(true)` if the argument is smaller than the pattern, `Some(false)` if it is no larger.
fn shrinks(pattern: &Term, arg: &Term, path: &[Term], sizes: &Sizes) -> Option<bool> {
    let datatypes = sizes.datatypes;
    match arg.kind() {
        _ if pattern == arg => Some(false),
        // No call is made with an undefined argument.
        TermKind::IfThenElse(condition, then, otherwise) if *otherwise.kind() == TermKind::Undefined => {
            shrinks(pattern, then, &[path, condition.conjuncts()].concat(), sizes)
        }
        _ if datatypes.contains(pattern.sort()) && datatypes.contains(arg.sort()) => sizes.compare(pattern, arg),
        _ if pattern.sort().is_numeric() => descends(pattern.as_var()?, arg, path).then_some(true),
        _ => None,
    }
}

/// What is known about the sizes of values.
pub(super) struct Sizes<'a> {
    pub datatypes: &'a Datatypes,
    /// Functions, such as filters, whose value is never larger than the argument at a position.
    pub bounds: HashMap<Symbol, usize>,
}

impl Sizes<'_> {
    /// `Some(true)` if the term is smaller than the pattern wherever it is defined, `Some(false)` if it is no larger.
    pub(super) fn compare(&self, pattern: &Term, term: &Term) -> Option<bool> {
        if let TermKind::IfThenElse(_, then, otherwise) = term.kind() {
            return Some(self.compare(pattern, then)? & self.compare(pattern, otherwise)?);
        }
        let (mut available, mut used) = (Vec::new(), Vec::new());
        let (before, after) = (self.count(pattern, &mut available)?, self.count(term, &mut used)?);
        for var in used {
            available.swap_remove(available.iter().position(|other| *other == var)?);
        }
        (after <= before).then_some(after < before)
    }

    /// A bound on the term's constructors, in which each of the variables collected counts as one.
    fn count<'t>(&self, term: &'t Term, vars: &mut Vec<&'t Var>) -> Option<usize> {
        match term.kind() {
            _ if !self.datatypes.contains(term.sort()) => Some(0),
            TermKind::Undefined => Some(0),
            TermKind::Var(var) => {
                vars.push(var);
                Some(1)
            }
            TermKind::Apply(symbol, args) if self.datatypes.is_constructor(symbol) => {
                Some(1 + args.iter().map(|arg| self.count(arg, vars)).sum::<Option<usize>>()?)
            }
            TermKind::Apply(symbol, args) => self.count(&args[*self.bounds.get(symbol)?], vars),
            _ => None,
        }
    }
}

fn descends(var: &Var, arg: &Term, path: &[Term]) -> bool {
    let Some(least) = lower_bound(var, path) else { return false };
    if let Some(offset) = offset_from(var, arg) {
        return offset.is_negative();
    }
    let halves = |(symbol, args): (&Symbol, &[Term])| {
        symbol.builtin() == Some(Builtin::Divide)
            && offset_from(var, &args[0]).is_some_and(|offset| offset.is_zero())
            && args[1].as_number().is_some_and(|divisor| *divisor > BigInt::one())
    };
    least.is_positive() && bare(arg).as_application().is_some_and(halves)
}

/// The term without numeric embeddings and projections, which keep a defined value.
fn bare(term: &Term) -> &Term {
    match term.kind() {
        TermKind::Embed(inner) | TermKind::Cast(inner) if term.sort().is_numeric() && inner.sort().is_numeric() => {
            bare(inner)
        }
        _ => term,
    }
}

/// `k`, if the term is `var + k`.
fn offset_from(var: &Var, term: &Term) -> Option<BigInt> {
    match bare(term).kind() {
        TermKind::Var(other) => (other == var).then(BigInt::zero),
        TermKind::Apply(symbol, args) => match symbol.builtin()? {
            Builtin::Add => Some(offset_from(var, &args[0])? + args[1].as_number()?),
            Builtin::Subtract => Some(offset_from(var, &args[0])? - args[1].as_number()?),
            _ => None,
        },
        _ => None,
    }
}

fn lower_bound(var: &Var, path: &[Term]) -> Option<BigInt> {
    let from_sort = var.sort().least_number().map(BigInt::from);
    let mut least = path.iter().filter_map(|literal| stated_bound(var, literal, true)).chain(from_sort).max()?;
    let excludes = |literal: &Term, value: &BigInt| {
        let TermKind::Not(inner) = literal.kind() else { return false };
        let TermKind::Equal(left, right) = inner.kind() else { return false };
        left.is_plainly_defined() && bare(left).as_var() == Some(var) && right.as_number() == Some(value)
    };
    while path.iter().any(|literal| excludes(literal, &least)) {
        least += 1;
    }
    Some(least)
}

fn stated_bound(var: &Var, literal: &Term, holds: bool) -> Option<BigInt> {
    if let TermKind::Not(inner) = literal.kind() {
        return stated_bound(var, inner, !holds);
    }
    let (symbol, [a, b]) = literal.as_application()? else { return None };
    let (upper, lower, strict) = match symbol.builtin()? {
        Builtin::Greater => (a, b, true),
        Builtin::AtLeast => (a, b, false),
        Builtin::Less => (b, a, true),
        Builtin::AtMost => (b, a, false),
        _ => return None,
    };
    // A comparison is also false where a side is undefined, and then bounds nothing.
    let (upper, lower, strict) = if holds { (upper, lower, strict) } else { (lower, upper, !strict) };
    let bound = lower.as_number()? + i32::from(strict) - offset_from(var, upper)?;
    (holds || upper.is_plainly_defined()).then_some(bound)
}

/// Whether every endless sequence of these calls would shrink some value endlessly.
pub(super) fn terminates(calls: &[&Graph]) -> bool {
    let mut known: HashSet<Graph> = calls.iter().map(|graph| (*graph).clone()).collect();
    let mut pending: Vec<Graph> = known.iter().cloned().collect();
    while let Some(graph) = pending.pop() {
        let is_loop = graph.caller == graph.callee && graph.then(&graph) == graph;
        if known.len() > MAX_GRAPHS
            || (is_loop && !graph.edges.iter().any(|((from, to), strict)| from == to && *strict))
        {
            return false;
        }
        let longer = calls.iter().filter(|next| next.caller == graph.callee).map(|next| graph.then(next));
        pending.extend(longer.filter(|composed| known.insert(composed.clone())));
    }
    true
}

impl Graph {
    fn then(&self, next: &Graph) -> Graph {
        let mut edges = BTreeMap::new();
        for ((from, via), first) in &self.edges {
            for ((_, to), second) in next.edges.range((*via, 0)..(via + 1, 0)) {
                *edges.entry((*from, *to)).or_default() |= *first || *second;
            }
        }
        Graph { caller: self.caller.clone(), callee: next.callee.clone(), edges }
    }
}
