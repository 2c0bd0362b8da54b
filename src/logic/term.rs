//! Terms and formulas. A formula is a term of sort `Bool`.
//!
//! The constructors panic on ill-sorted arguments: a notation reports the user's sort errors before
//! it builds a term. They fold `true` and `false` away and do nothing more clever.

use std::hash::{Hash, Hasher};
use std::mem::discriminant;
use std::sync::{Arc, OnceLock};

use num_bigint::BigInt;
use num_traits::Signed;

use super::alike::Summary;
use super::{Sort, Symbol, Var};
use crate::collections::{HashSet, QuickHasher};

/// A tree of this many nodes is walked faster than its shared parts are noted.
pub(super) const SMALL_TREE: usize = 256;

/// A well-sorted term. Cloning is cheap, and equality is syntactic (bound names count).
#[derive(Clone)]
pub(crate) struct Term(Arc<Node>);

struct Node {
    hash: u64,
    tree_size: usize,
    sort: Sort,
    kind: TermKind,
    summary: OnceLock<Box<Summary>>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum TermKind {
    Var(Var),
    Truth(bool),
    /// A member of the term's numeric sort.
    Number(BigInt),
    Undefined,
    Apply(Symbol, Vec<Term>),
    /// The embedding into a supersort, which is the term's sort.
    Embed(Term),
    /// The partial projection onto a subsort, which is the term's sort.
    Cast(Term),
    Defined(Term),
    /// Strong equality: true also if both sides are undefined. On formulas it is equivalence.
    Equal(Term, Term),
    Not(Term),
    And(Vec<Term>),
    Or(Vec<Term>),
    Implies(Term, Term),
    /// Condition, then, else. Only the chosen branch has to be defined.
    IfThenElse(Term, Term, Term),
    Quantified(Quantified),
    /// A set. It is encoded before any obligation is made, so no pass or solver meets it.
    Abstraction(Abstraction),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Quantifier {
    Forall,
    Exists,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Quantified {
    pub quantifier: Quantifier,
    pub vars: Vec<Var>,
    pub body: Term,
    /// Advice with no meaning: instantiate where all the applications of one list occur.
    pub triggers: Vec<Vec<Term>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Former {
    /// The tuples of which the body holds.
    Comprehension,
    /// The union of the sets that are included in the body: its greatest fixed point, if it is monotone.
    Greatest,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Abstraction {
    pub former: Former,
    pub vars: Vec<Var>,
    pub body: Term,
}

impl Hash for Term {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.0.hash);
    }
}

impl PartialEq for Term {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0) || (self.0.hash == other.0.hash && self.is_copy_of(other, &mut None))
    }
}

impl Eq for Term {}

impl Term {
    /// Compares each pair of large shared parts once. A pair that was met before is equal, or all would have ended.
    fn is_copy_of(&self, other: &Self, met: &mut Option<HashSet<[*const Node; 2]>>) -> bool {
        if self.0.tree_size <= SMALL_TREE {
            return self.sort() == other.sort() && self.kind() == other.kind();
        }
        let pair = [&self.0, &other.0].map(Arc::as_ptr);
        if pair[0] == pair[1] || !met.get_or_insert_default().insert(pair) {
            return true;
        }
        let has_same_root = match (self.kind(), other.kind()) {
            (TermKind::Apply(f, _), TermKind::Apply(g, _)) => f == g,
            (TermKind::Quantified(a), TermKind::Quantified(b)) => {
                (a.quantifier, &a.vars, &a.triggers) == (b.quantifier, &b.vars, &b.triggers)
            }
            (TermKind::Abstraction(a), TermKind::Abstraction(b)) => (a.former, &a.vars) == (b.former, &b.vars),
            (a, b) => discriminant(a) == discriminant(b) && a.children().count() == b.children().count(),
        };
        has_same_root
            && self.sort() == other.sort()
            && self.children().zip(other.children()).all(|(a, b)| a.is_copy_of(b, met))
    }

    fn build(kind: TermKind, sort: Sort) -> Self {
        let mut hasher = QuickHasher::default();
        kind.hash(&mut hasher);
        let tree_size = kind.children().fold(1, |size: usize, child| size.saturating_add(child.0.tree_size));
        Self(Arc::new(Node { hash: hasher.finish(), tree_size, sort, kind, summary: OnceLock::new() }))
    }

    fn formula(kind: TermKind) -> Self {
        Self::build(kind, Sort::bool())
    }

    #[track_caller]
    fn expect_sort(&self, sort: &Sort) {
        assert!(self.sort() == sort, "`{self}` has sort {:?} where {sort:?} is needed", self.sort());
    }

    pub(crate) fn kind(&self) -> &TermKind {
        &self.0.kind
    }

    pub(crate) fn sort(&self) -> &Sort {
        &self.0.sort
    }

    /// The number of nodes, with repeated subterms counted each time, up to `limit`.
    pub(crate) fn tree_size(&self, limit: usize) -> usize {
        self.0.tree_size.min(limit)
    }

    /// Whether it is still cheap to compute with. A value that is computed from itself can double in size each time.
    pub(crate) fn is_small(&self) -> bool {
        const MOST: usize = 4096;
        let is_short = |part: &Term| part.as_number().is_none_or(|number| number.bits() < MOST as u64);
        self.tree_size(MOST) < MOST && self.subterms().all(is_short)
    }

    pub(crate) fn is_same_node(&self, other: &Term) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }

    pub(super) fn summary(&self) -> &Summary {
        self.0.summary.get_or_init(|| Box::new(Summary::of(self)))
    }

    pub(super) fn known_summary(&self) -> Option<&Summary> {
        self.0.summary.get().map(|summary| &**summary)
    }

    pub(crate) fn var(var: Var) -> Self {
        let sort = var.sort().clone();
        Self::build(TermKind::Var(var), sort)
    }

    pub(crate) fn truth(value: bool) -> Self {
        Self::formula(TermKind::Truth(value))
    }

    /// A number of sort `Int`.
    pub(crate) fn int(value: impl Into<BigInt>) -> Self {
        Self::build(TermKind::Number(value.into()), Sort::int())
    }

    /// A number of the least numeric sort that holds it.
    pub(crate) fn numeral(value: impl Into<BigInt>) -> Self {
        let value = value.into();
        let sort = match (value.is_positive(), value.is_negative()) {
            (true, _) => Sort::pos(),
            (_, true) => Sort::int(),
            _ => Sort::nat(),
        };
        Self::build(TermKind::Number(value), sort)
    }

    /// A number of the given numeric sort, which is undefined if the sort does not hold it.
    pub(crate) fn number_in(value: BigInt, sort: &Sort) -> Self {
        assert!(sort.is_numeric(), "{sort} has no numbers");
        match sort.least_number() {
            Some(least) if value < least.into() => Self::undefined(sort.clone()),
            _ => Self::build(TermKind::Number(value), sort.clone()),
        }
    }

    pub(crate) fn undefined(sort: Sort) -> Self {
        assert!(!sort.is_bool(), "formulas are always defined");
        Self::build(TermKind::Undefined, sort)
    }

    #[track_caller]
    pub(crate) fn apply(symbol: &Symbol, args: Vec<Term>) -> Self {
        assert!(args.iter().map(Term::sort).eq(symbol.args()), "`{symbol}` is applied to {args:?}");
        Self::build(TermKind::Apply(symbol.clone(), args), symbol.result().clone())
    }

    #[track_caller]
    pub(crate) fn constant(symbol: &Symbol) -> Self {
        Self::apply(symbol, Vec::new())
    }

    /// The value of a term of a function sort at these keys.
    #[track_caller]
    pub(crate) fn at(self, keys: Vec<Term>) -> Self {
        Self::apply(&Symbol::application(self.sort()), [vec![self], keys].concat())
    }

    /// The term as a member of a supersort, or itself if it has that sort already.
    pub(crate) fn embed(self, sort: &Sort) -> Self {
        match self.kind() {
            _ if self.sort() == sort => self,
            TermKind::Embed(inner) => inner.clone().embed(sort),
            TermKind::Number(value) if sort.is_numeric() && sort.least_number() < self.sort().least_number() => {
                Self::number_in(value.clone(), sort)
            }
            _ => Self::build(TermKind::Embed(self), sort.clone()),
        }
    }

    /// The term without an embedding around it.
    pub(crate) fn unembedded(&self) -> &Term {
        if let TermKind::Embed(inner) = self.kind() { inner } else { self }
    }

    /// `self as sort`, for a subsort.
    pub(crate) fn cast(self, sort: &Sort) -> Self {
        if self.sort() == sort { self } else { Self::build(TermKind::Cast(self), sort.clone()) }
    }

    /// `self in sort`, for a subsort.
    pub(crate) fn is_in(&self, sort: &Sort) -> Self {
        self.clone().cast(sort).defined()
    }

    /// `def self`.
    pub(crate) fn defined(self) -> Self {
        match self.kind() {
            TermKind::Undefined => Self::truth(false),
            TermKind::Var(_) | TermKind::Number(_) => Self::truth(true),
            _ if self.sort().is_bool() => Self::truth(true),
            _ => Self::formula(TermKind::Defined(self)),
        }
    }

    /// Strong equality, or equivalence of formulas.
    #[track_caller]
    pub(crate) fn equals(self, other: Term) -> Self {
        other.expect_sort(self.sort());
        match (self.as_truth(), other.as_truth()) {
            (Some(value), _) => other.with_polarity(value),
            (_, Some(value)) => self.with_polarity(value),
            _ => Self::formula(TermKind::Equal(self, other)),
        }
    }

    /// `self =e= other`: both are defined, and equal.
    #[track_caller]
    pub(crate) fn equals_defined(self, other: Term) -> Self {
        Self::and([self.clone().defined(), self.equals(other)])
    }

    #[track_caller]
    pub(crate) fn negated(self) -> Self {
        self.expect_sort(&Sort::bool());
        match self.kind() {
            TermKind::Truth(value) => Self::truth(!value),
            TermKind::Not(inner) => inner.clone(),
            _ => Self::formula(TermKind::Not(self)),
        }
    }

    /// The formula itself if `positive`, else its negation.
    pub(crate) fn with_polarity(self, positive: bool) -> Self {
        if positive { self } else { self.negated() }
    }

    #[track_caller]
    pub(crate) fn and(parts: impl IntoIterator<Item = Term>) -> Self {
        Self::junction(true, &mut parts.into_iter())
    }

    #[track_caller]
    pub(crate) fn or(parts: impl IntoIterator<Item = Term>) -> Self {
        Self::junction(false, &mut parts.into_iter())
    }

    /// The conjunction if `unit` is true, else the disjunction. It is not generic, since it has hundreds of callers.
    #[track_caller]
    fn junction(unit: bool, parts: &mut dyn Iterator<Item = Term>) -> Self {
        let mut flat = Vec::new();
        for part in parts {
            part.expect_sort(&Sort::bool());
            match (part.kind(), unit) {
                (TermKind::Truth(value), _) if *value == unit => {}
                (TermKind::Truth(_), _) => return part,
                (TermKind::And(inner), true) | (TermKind::Or(inner), false) => flat.extend(inner.iter().cloned()),
                _ => flat.push(part),
            }
        }
        match flat.len() {
            0 => Self::truth(unit),
            1 => flat.swap_remove(0),
            _ => Self::formula(if unit { TermKind::And(flat) } else { TermKind::Or(flat) }),
        }
    }

    #[track_caller]
    pub(crate) fn implies(self, conclusion: Term) -> Self {
        self.expect_sort(&Sort::bool());
        conclusion.expect_sort(&Sort::bool());
        match (self.as_truth(), conclusion.as_truth()) {
            (Some(true), _) | (_, Some(true)) => conclusion,
            (Some(false), _) | (_, Some(false)) => self.negated(),
            _ => Self::formula(TermKind::Implies(self, conclusion)),
        }
    }

    #[track_caller]
    pub(crate) fn if_then_else(condition: Term, then: Term, otherwise: Term) -> Self {
        condition.expect_sort(&Sort::bool());
        otherwise.expect_sort(then.sort());
        match (condition.as_truth(), then.as_truth(), otherwise.as_truth()) {
            (Some(true), ..) => then,
            (Some(false), ..) => otherwise,
            _ if then == otherwise => then,
            (_, Some(true), _) => Self::or([condition, otherwise]),
            (_, Some(false), _) => Self::and([condition.negated(), otherwise]),
            (_, _, Some(true)) => condition.implies(then),
            (_, _, Some(false)) => Self::and([condition, then]),
            _ => {
                let sort = then.sort().clone();
                Self::build(TermKind::IfThenElse(condition, then, otherwise), sort)
            }
        }
    }

    #[track_caller]
    pub(crate) fn forall(vars: Vec<Var>, body: Term) -> Self {
        Self::quantified(Quantified { quantifier: Quantifier::Forall, vars, body, triggers: Vec::new() })
    }

    #[track_caller]
    pub(crate) fn exists(vars: Vec<Var>, body: Term) -> Self {
        Self::quantified(Quantified { quantifier: Quantifier::Exists, vars, body, triggers: Vec::new() })
    }

    /// For sentences whose sorts may be empty: `forall x . false` and `exists x . true` keep their quantifiers.
    pub(crate) fn over_any_carriers(quantifier: Quantifier, vars: Vec<Var>, body: Term) -> Self {
        let mention = || Term::and(vars.iter().map(|var| var.term().equals(var.term())));
        let body = match (quantifier, body.as_truth()) {
            (Quantifier::Forall, Some(false)) => mention().negated(),
            (Quantifier::Exists, Some(true)) => mention(),
            _ => body,
        };
        Self::quantified(Quantified { quantifier, vars, body, triggers: Vec::new() })
    }

    /// A variable that is listed twice is bound once.
    #[track_caller]
    pub(crate) fn quantified(mut quantified: Quantified) -> Self {
        quantified.body.expect_sort(&Sort::bool());
        if quantified.vars.is_empty() || quantified.body.as_truth().is_some() {
            return quantified.body;
        }
        let mut seen = HashSet::default();
        quantified.vars.retain(|var| seen.insert(var.clone()));
        Self::formula(TermKind::Quantified(quantified))
    }

    #[track_caller]
    pub(super) fn abstraction(inner: Abstraction) -> Self {
        let is_comprehension = inner.former == Former::Comprehension;
        let sorts = inner.vars.iter().map(|var| var.sort().clone());
        let sort = if is_comprehension { Sort::set(sorts.collect()) } else { inner.vars[0].sort().clone() };
        inner.body.expect_sort(&if is_comprehension { Sort::bool() } else { sort.clone() });
        Self::build(TermKind::Abstraction(inner), sort)
    }

    pub(crate) fn is_undefined(&self) -> bool {
        matches!(self.kind(), TermKind::Undefined)
    }

    pub(crate) fn as_truth(&self) -> Option<bool> {
        if let TermKind::Truth(value) = self.kind() { Some(*value) } else { None }
    }

    pub(crate) fn as_number(&self) -> Option<&BigInt> {
        if let TermKind::Number(value) = self.kind() { Some(value) } else { None }
    }

    pub(crate) fn as_var(&self) -> Option<&Var> {
        if let TermKind::Var(var) = self.kind() { Some(var) } else { None }
    }

    pub(crate) fn as_application(&self) -> Option<(&Symbol, &[Term])> {
        if let TermKind::Apply(symbol, args) = self.kind() { Some((symbol, args)) } else { None }
    }

    pub(crate) fn as_equation(&self) -> Option<[&Term; 2]> {
        if let TermKind::Equal(a, b) = self.kind() { Some([a, b]) } else { None }
    }

    pub(crate) fn as_negation(&self) -> Option<&Term> {
        if let TermKind::Not(inner) = self.kind() { Some(inner) } else { None }
    }

    /// The parts of a conjunction; any other formula is its own single part, and `true` has none.
    pub(crate) fn conjuncts(&self) -> &[Term] {
        match self.kind() {
            TermKind::And(parts) => parts,
            TermKind::Truth(true) => &[],
            _ => std::slice::from_ref(self),
        }
    }

    /// The parts of a disjunction; any other formula is its own single part, and `false` has none.
    pub(crate) fn disjuncts(&self) -> &[Term] {
        match self.kind() {
            TermKind::Or(parts) => parts,
            TermKind::Truth(false) => &[],
            _ => std::slice::from_ref(self),
        }
    }

    /// The variables of the leading universal quantifiers, and what they govern.
    pub(crate) fn strip_foralls(&self) -> (Vec<Var>, Term) {
        let (mut vars, mut body) = (Vec::<Var>::new(), self);
        while let TermKind::Quantified(inner @ Quantified { quantifier: Quantifier::Forall, .. }) = body.kind() {
            vars.retain(|var| !inner.vars.contains(var));
            vars.extend(inner.vars.iter().cloned());
            body = &inner.body;
        }
        (vars, body.clone())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    #[should_panic(expected = "is applied to")]
    fn an_ill_sorted_application_cannot_be_built() {
        Term::apply(&Symbol::predicate("p", vec![Sort::new("Int")]), vec![Term::int(1)]);
    }

    #[test]
    fn a_number_outside_its_sort_is_undefined() {
        assert_eq!(Term::number_in(0.into(), &Sort::pos()).defined(), Term::truth(false));
        assert_eq!(Term::numeral(3).embed(&Sort::int()), Term::int(3));
    }
}
