//! Formulas about traces and sets: what laws are elaborated to, and simplified in.
//!
//! Records are flattened, so sets and traces hold tuples, and a predicate variable is a set of
//! observations. Every term is defined. The only connectives are `not`, `and` and `exists`, so each
//! rule is written once. Bound variables are positions, and an [`Expr`] outside this module has no
//! loose ones: binders are opened with fresh variables.

mod binder;

use std::hash::{Hash, Hasher};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use itertools::Itertools;
use num_bigint::BigInt;

pub(crate) use binder::Binder;

use crate::collections::{IndexSet, QuickHasher};
use crate::logic::{Sort, Symbol};

/// The values that an expression ranges over.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Carrier {
    Bool,
    Data(Sort),
    Trace(Arc<[Carrier]>),
    Set(Arc<[Carrier]>),
}

impl Carrier {
    pub(crate) fn of_sort(sort: &Sort) -> Self {
        if sort.is_bool() { Self::Bool } else { Self::Data(sort.clone()) }
    }

    /// The components of the tuples that a trace or a set holds.
    pub(crate) fn components(&self) -> &[Carrier] {
        match self {
            Self::Trace(components) | Self::Set(components) => components,
            Self::Bool | Self::Data(_) => &[],
        }
    }

    /// The sorts of the data that it is built from.
    pub(crate) fn sorts(&self) -> Vec<Sort> {
        match self {
            Self::Data(sort) => vec![sort.clone()],
            _ => self.components().iter().flat_map(Self::sorts).collect(),
        }
    }

    pub(crate) fn is_set(&self) -> bool {
        matches!(self, Self::Set(_))
    }

    pub(crate) fn is_trace(&self) -> bool {
        matches!(self, Self::Trace(_))
    }

    /// Fresh variables for one tuple of a trace or a set.
    pub(crate) fn fresh_tuple(&self) -> Vec<Variable> {
        self.components().iter().map(|component| Variable::fresh("z", component.clone())).collect()
    }
}

/// A variable that differs from every other. Its name is only for display.
#[derive(Clone, Debug)]
pub(crate) struct Variable {
    id: u64,
    name: Arc<str>,
    carrier: Carrier,
}

impl Variable {
    pub(crate) fn fresh(name: impl Into<Arc<str>>, carrier: Carrier) -> Self {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        Self { id: NEXT.fetch_add(1, Ordering::Relaxed), name: name.into(), carrier }
    }

    pub(crate) fn refreshed(&self) -> Self {
        Self::fresh(self.name.clone(), self.carrier.clone())
    }

    pub(crate) fn name(&self) -> &str {
        &self.name
    }

    pub(crate) fn carrier(&self) -> &Carrier {
        &self.carrier
    }

    pub(crate) fn expr(&self) -> Expr {
        Expr::new(Op::Free(self.clone()), Vec::new(), self.carrier.clone())
    }
}

impl PartialEq for Variable {
    fn eq(&self, other: &Self) -> bool {
        self.id == other.id
    }
}

impl Eq for Variable {}

impl Hash for Variable {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.id.hash(state);
    }
}

pub(crate) fn exprs(variables: &[Variable]) -> Vec<Expr> {
    variables.iter().map(Variable::expr).collect()
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Op {
    Free(Variable),
    Bound(usize),
    Truth(bool),
    Not,
    And,
    Exists(Binder),
    Equal,
    /// The first trace is a prefix of the second.
    Prefix,
    /// The first argument is a set, and holds the tuple of the others.
    Member,
    /// As `Member`, for some subset of the argument at this position in place of that argument.
    Upward(usize),
    Comprehension(Binder),
    /// The union of the sets `X` that are included in the body: its greatest fixed point, if it is monotone.
    Greatest(Binder),
    /// The concatenation of no traces, or of two or more.
    Word,
    /// The trace of one tuple.
    Letter,
    Length,
    Number(BigInt),
    /// A constant that differs from every other `Element`.
    Element(Symbol),
    /// A predicate or a total operation of the data.
    Apply(Symbol),
    /// The partial operation gives the last argument on the others.
    Graph(Symbol),
    Embed,
}

/// Equality ignores the names of bound variables, and the order of conjuncts and of the sides of an equation.
#[derive(Clone, Debug)]
pub(crate) struct Expr(Arc<Node>);

#[derive(Debug)]
struct Node {
    op: Op,
    args: Vec<Expr>,
    carrier: Carrier,
    hash: u64,
    /// The identifiers of the free variables, sorted.
    free: Vec<u64>,
    /// How many enclosing bound variables it reaches.
    loose: usize,
    size: usize,
}

impl Expr {
    /// The node as it is given, with no simplification.
    pub(crate) fn new(op: Op, args: Vec<Expr>, carrier: Carrier) -> Self {
        let mut hasher = QuickHasher::default();
        op.hash(&mut hasher);
        if op.is_symmetric() {
            hasher.write_u64(args.iter().fold(0, |sum, arg| arg.0.hash.wrapping_add(sum)));
        } else {
            args.hash(&mut hasher);
        }
        let mut free = if let Op::Free(variable) = &op { vec![variable.id] } else { Vec::new() };
        args.iter().for_each(|arg| free.extend_from_slice(&arg.0.free));
        if args.len() > 1 {
            free.sort_unstable();
            free.dedup();
        }
        let inner = args.iter().map(|arg| arg.0.loose).max().unwrap_or(0);
        let loose = if let Op::Bound(index) = op { index + 1 } else { inner.saturating_sub(op.binds()) };
        let size = args.iter().fold(1, |sum: usize, arg| sum.saturating_add(arg.size()));
        Self(Arc::new(Node { op, args, carrier, hash: hasher.finish(), free, loose, size }))
    }

    pub(crate) fn formula(op: Op, args: Vec<Expr>) -> Self {
        Self::new(op, args, Carrier::Bool)
    }

    pub(crate) fn truth(value: bool) -> Self {
        Self::formula(Op::Truth(value), Vec::new())
    }

    pub(crate) fn number(value: impl Into<BigInt>, sort: Sort) -> Self {
        Self::new(Op::Number(value.into()), Vec::new(), Carrier::Data(sort))
    }

    pub(crate) fn element(symbol: &Symbol) -> Self {
        Self::new(Op::Element(symbol.clone()), Vec::new(), Carrier::of_sort(symbol.result()))
    }

    pub(crate) fn letter(tuple: Vec<Expr>) -> Self {
        let carrier = Carrier::Trace(tuple.iter().map(|part| part.carrier().clone()).collect());
        Self::new(Op::Letter, tuple, carrier)
    }

    pub(crate) fn word(traces: &[Expr], carrier: &Carrier) -> Self {
        match traces.iter().flat_map(Expr::factors).cloned().exactly_one() {
            Ok(only) => only,
            Err(factors) => Self::new(Op::Word, factors.collect(), carrier.clone()),
        }
    }

    /// The set of no tuple, or of all.
    pub(crate) fn constant_set(carrier: &Carrier, full: bool) -> Self {
        Self::comprehension(&carrier.fresh_tuple(), &Self::truth(full))
    }

    pub(crate) fn negated(&self) -> Self {
        match self.op() {
            Op::Truth(value) => Self::truth(!value),
            Op::Not => self.args()[0].clone(),
            _ => Self::formula(Op::Not, vec![self.clone()]),
        }
    }

    pub(crate) fn with_polarity(&self, positive: bool) -> Self {
        if positive { self.clone() } else { self.negated() }
    }

    /// The conjunction, without constants and repeats.
    pub(crate) fn and(parts: impl IntoIterator<Item = Expr>) -> Self {
        let mut flat = IndexSet::default();
        for part in parts {
            flat.extend(part.conjuncts().iter().cloned());
        }
        let is_absurd = |part: &Expr| {
            part.as_truth() == Some(false) || part.as_negation().is_some_and(|inner| flat.contains(inner))
        };
        match flat.len() {
            _ if flat.iter().any(is_absurd) => Self::truth(false),
            0 => Self::truth(true),
            1 => flat[0].clone(),
            _ => Self::formula(Op::And, flat.into_iter().collect()),
        }
    }

    pub(crate) fn or(parts: impl IntoIterator<Item = Expr>) -> Self {
        Self::and(parts.into_iter().map(|part| part.negated())).negated()
    }

    pub(crate) fn implies(&self, conclusion: &Expr) -> Self {
        Self::or([self.negated(), conclusion.clone()])
    }

    pub(crate) fn iff(&self, other: &Expr) -> Self {
        Self::and([self.implies(other), other.implies(self)])
    }

    pub(crate) fn conditional(condition: &Expr, then: Expr, otherwise: Expr) -> Self {
        Self::or([Self::and([condition.clone(), then]), Self::and([condition.negated(), otherwise])])
    }

    pub(crate) fn op(&self) -> &Op {
        &self.0.op
    }

    /// The arguments. That of a binder has loose variables: use [`Self::opened`] to build on it.
    pub(crate) fn args(&self) -> &[Expr] {
        &self.0.args
    }

    pub(crate) fn carrier(&self) -> &Carrier {
        &self.0.carrier
    }

    /// The number of nodes, when it is written out as a tree.
    pub(crate) fn size(&self) -> usize {
        self.0.size
    }

    pub(crate) fn as_truth(&self) -> Option<bool> {
        if let Op::Truth(value) = self.op() { Some(*value) } else { None }
    }

    pub(crate) fn as_variable(&self) -> Option<&Variable> {
        if let Op::Free(variable) = self.op() { Some(variable) } else { None }
    }

    pub(crate) fn as_negation(&self) -> Option<&Expr> {
        (*self.op() == Op::Not).then(|| &self.args()[0])
    }

    pub(crate) fn is_comprehension(&self) -> bool {
        matches!(self.op(), Op::Comprehension(_))
    }

    pub(crate) fn conjuncts(&self) -> &[Expr] {
        match self.op() {
            Op::And | Op::Truth(true) => self.args(),
            _ => std::slice::from_ref(self),
        }
    }

    /// The alternatives, if this is a disjunction of two or more.
    pub(crate) fn disjuncts(&self) -> Option<Vec<Expr>> {
        let inner = self.as_negation().filter(|inner| *inner.op() == Op::And)?;
        Some(inner.args().iter().map(Expr::negated).collect())
    }

    /// The letters and variables that a trace is the concatenation of.
    pub(crate) fn factors(&self) -> &[Expr] {
        if *self.op() == Op::Word { self.args() } else { std::slice::from_ref(self) }
    }

    pub(crate) fn mentions(&self, variable: &Variable) -> bool {
        self.0.free.binary_search(&variable.id).is_ok()
    }

    pub(crate) fn mentions_any(&self, variables: &[Variable]) -> bool {
        variables.iter().any(|variable| self.mentions(variable))
    }

    /// Each distinct node once, parents first, those under binders too.
    pub(crate) fn nodes(&self) -> IndexSet<&Expr> {
        let (mut pending, mut seen) = (vec![self], IndexSet::default());
        while let Some(next) = pending.pop() {
            if seen.insert(next) {
                pending.extend(next.args().iter().rev());
            }
        }
        seen
    }

    /// The free variables, in order of appearance.
    pub(crate) fn variables(&self) -> Vec<Variable> {
        self.nodes().into_iter().filter_map(Expr::as_variable).cloned().collect()
    }

    /// The most letters that are spelt out in one of its words, or that a length may be compared with.
    pub(crate) fn longest_spelling(&self) -> usize {
        const LONGEST_COUNTED: usize = 8;
        let letters = |word: &Expr| word.factors().iter().filter(|factor| *factor.op() == Op::Letter).count();
        let nodes = self.nodes();
        let has_lengths = nodes.iter().any(|node| *node.op() == Op::Length);
        let counted = |node: &Expr| match node.op() {
            Op::Number(number) if has_lengths => {
                usize::try_from(number + 1).ok().filter(|count| *count <= LONGEST_COUNTED)
            }
            _ => None,
        };
        nodes.into_iter().map(|node| counted(node).unwrap_or_else(|| letters(node))).max().unwrap_or(0)
    }

    pub(crate) fn is_same_node(&self, other: &Expr) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl Op {
    fn is_symmetric(&self) -> bool {
        matches!(self, Self::And | Self::Equal)
    }
}

impl PartialEq for Expr {
    fn eq(&self, other: &Self) -> bool {
        let (a, b) = (&*self.0, &*other.0);
        let same_args = || match (&a.op, a.args.as_slice(), b.args.as_slice()) {
            (Op::Equal, [w, x], [y, z]) => (w == y && x == z) || (w == z && x == y),
            // The conjuncts of each are distinct, so inclusion and the same count suffice.
            (Op::And, these, those) => these.len() == those.len() && these.iter().all(|part| those.contains(part)),
            (_, these, those) => these == those,
        };
        self.is_same_node(other) || (a.hash == b.hash && a.op == b.op && a.carrier == b.carrier && same_args())
    }
}

impl Eq for Expr {}

impl Hash for Expr {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.0.hash);
    }
}
