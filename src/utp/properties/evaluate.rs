//! The value of a formula by its definition, with no rewriting.

use std::collections::BTreeSet;

use itertools::Itertools;

use crate::collections::HashMap;
use crate::utp::formula::{Carrier, Expr, Op, Variable};

/// Quantifiers range over traces up to this length. The generator keeps every witness within it.
const LONGEST: usize = 5;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Point {
    Bool(bool),
    /// One of the two values of the only sort, by name.
    Element(char),
    Trace(Vec<Vec<Point>>),
    Set(BTreeSet<Vec<Point>>),
}

/// The values of a carrier, with traces up to the given length.
pub(super) fn points(carrier: &Carrier, longest: usize) -> Vec<Point> {
    match carrier {
        Carrier::Bool => vec![Point::Bool(false), Point::Bool(true)],
        Carrier::Data(_) => vec![Point::Element('a'), Point::Element('b')],
        Carrier::Trace(components) => {
            let letters = tuples(components.iter(), longest);
            (0..=longest)
                .flat_map(|length| vec![letters.clone(); length].into_iter().multi_cartesian_product())
                .map(Point::Trace)
                .collect()
        }
        Carrier::Set(components) => tuples(components.iter(), longest)
            .into_iter()
            .powerset()
            .map(|set| Point::Set(set.into_iter().collect()))
            .collect(),
    }
}

pub(super) fn tuples<'a>(carriers: impl Iterator<Item = &'a Carrier>, longest: usize) -> Vec<Vec<Point>> {
    carriers.map(|carrier| points(carrier, longest)).multi_cartesian_product().collect()
}

pub(super) struct Evaluator<'a> {
    free: &'a HashMap<Variable, Point>,
    /// The values of the bound variables, the innermost last.
    bound: Vec<Point>,
}

impl<'a> Evaluator<'a> {
    pub(super) fn new(free: &'a HashMap<Variable, Point>) -> Self {
        Self { free, bound: Vec::new() }
    }

    pub(super) fn holds(&mut self, formula: &Expr) -> bool {
        self.value(formula) == Point::Bool(true)
    }

    fn under<T>(&mut self, values: &[Point], work: impl FnOnce(&mut Self) -> T) -> T {
        self.bound.extend(values.iter().rev().cloned());
        let result = work(self);
        self.bound.truncate(self.bound.len() - values.len());
        result
    }

    fn trace(&mut self, expr: &Expr) -> Vec<Vec<Point>> {
        let Point::Trace(letters) = self.value(expr) else { panic!("{expr:?} is no trace") };
        letters
    }

    fn set(&mut self, expr: &Expr) -> BTreeSet<Vec<Point>> {
        let Point::Set(members) = self.value(expr) else { panic!("{expr:?} is no set") };
        members
    }

    fn values(&mut self, exprs: &[Expr]) -> Vec<Point> {
        exprs.iter().map(|expr| self.value(expr)).collect()
    }

    fn value(&mut self, expr: &Expr) -> Point {
        let args = expr.args();
        let range = || tuples(expr.op().binder().expect("it binds variables").carriers(), LONGEST);
        match expr.op() {
            Op::Free(variable) => self.free[variable].clone(),
            Op::Bound(index) => self.bound[self.bound.len() - 1 - index].clone(),
            Op::Truth(value) => Point::Bool(*value),
            Op::Element(symbol) => Point::Element(symbol.name().text().parse().expect("elements are letters")),
            Op::Not => Point::Bool(!self.holds(&args[0])),
            Op::And => Point::Bool(args.iter().all(|part| self.holds(part))),
            Op::Exists(_) => Point::Bool(range().iter().any(|tuple| self.under(tuple, |this| this.holds(&args[0])))),
            Op::Equal => Point::Bool(self.value(&args[0]) == self.value(&args[1])),
            Op::Prefix => Point::Bool(self.trace(&args[1]).starts_with(&self.trace(&args[0]))),
            Op::Member => Point::Bool(self.set(&args[0]).contains(&self.values(&args[1..]))),
            Op::Upward(position) => {
                let (wanted, at) = (self.values(&args[1..]), position - 1);
                let is_below = |(index, (own, other)): (usize, (&Point, &Point))| match (own, other) {
                    (Point::Set(small), Point::Set(large)) if index == at => small.is_subset(large),
                    _ => own == other,
                };
                Point::Bool(self.set(&args[0]).iter().any(|tuple| tuple.iter().zip(&wanted).enumerate().all(is_below)))
            }
            Op::Comprehension(_) => {
                Point::Set(range().into_iter().filter(|tuple| self.under(tuple, |this| this.holds(&args[0]))).collect())
            }
            Op::Greatest(_) => {
                let is_within_step = |set: &BTreeSet<_>| {
                    self.under(&[Point::Set(set.clone())], |this| set.is_subset(&this.set(&args[0])))
                };
                let candidates =
                    tuples(expr.carrier().components().iter(), 0).into_iter().powerset().map(BTreeSet::from_iter);
                Point::Set(candidates.filter(is_within_step).flatten().collect())
            }
            Op::Word => Point::Trace(args.iter().flat_map(|factor| self.trace(factor)).collect()),
            Op::Letter => Point::Trace(vec![self.values(args)]),
            other => panic!("the generator makes no {other:?}"),
        }
    }
}
