//! The simplifier. Each of its constructors gives an expression with the same value, in every model
//! and at every value of the free variables, so it keeps both proofs and counterexamples.

mod context;
mod quantifiers;
mod sets;
mod words;

use std::cell::Cell;

use itertools::Itertools;

pub(super) use sets::Polarity;

use super::formula::{Carrier, Expr, Op, Variable, exprs};
use crate::budget::{Budget, Limit};
use crate::claim::Reason;
use crate::collections::HashMap;
use crate::logic::{Symbol, Term};

/// The most nodes that a formula may have.
const LARGEST: usize = 400_000;

/// Why the simplifier stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Exhausted {
    Limit(Limit),
    Steps,
    Size,
}

impl From<Exhausted> for Reason {
    fn from(exhausted: Exhausted) -> Self {
        match exhausted {
            Exhausted::Limit(limit) => limit.into(),
            Exhausted::Steps => Reason::Incomplete("its definitions take too many steps to expand".to_owned()),
            Exhausted::Size => Reason::Incomplete(format!("its definitions expand to more than {LARGEST} symbols")),
        }
    }
}

pub(crate) type Built<T = Expr> = Result<T, Exhausted>;

/// How much the simplifier may do.
#[derive(Clone, Copy)]
enum Allowance<'a> {
    Unlimited,
    /// The steps that are left. Work on an expression takes one for each of its nodes.
    Steps(&'a Cell<usize>),
    Budget(&'a Budget),
}

#[derive(Clone, Copy)]
pub(crate) struct Simplifier<'a> {
    /// Without its rules it only substitutes, and folds constants.
    rules: bool,
    allowance: Allowance<'a>,
}

impl<'a> Simplifier<'a> {
    pub(crate) fn within(budget: &'a Budget) -> Self {
        Self { rules: true, allowance: Allowance::Budget(budget) }
    }

    /// For work that is done outside a search, and must end alike on every machine.
    pub(super) fn for_steps(steps: &'a Cell<usize>) -> Self {
        Self { rules: true, allowance: Allowance::Steps(steps) }
    }

    /// Builds formulas as they are written.
    pub(super) fn literal() -> Self {
        Self { rules: false, allowance: Allowance::Unlimited }
    }

    /// Lets work on `expr` go on, unless it is too large or the allowance is spent.
    fn admit(self, expr: &Expr) -> Built<()> {
        match self.allowance {
            _ if expr.size() > LARGEST => return Err(Exhausted::Size),
            Allowance::Unlimited => {}
            Allowance::Steps(left) => left.set(left.get().checked_sub(expr.size()).ok_or(Exhausted::Steps)?),
            Allowance::Budget(budget) => budget.check().map_err(Exhausted::Limit)?,
        }
        Ok(())
    }

    /// Replaces variables, all at once, and simplifies where that changes something.
    pub(crate) fn substitute(self, expr: &Expr, variables: &[Variable], values: &[Expr]) -> Built {
        debug_assert!(variables.iter().map(Variable::carrier).eq(values.iter().map(Expr::carrier)));
        let mut done = exprs(variables).into_iter().zip(values.iter().cloned()).collect();
        self.substitute_shared(expr, variables, &mut done)
    }

    fn substitute_shared(self, expr: &Expr, variables: &[Variable], done: &mut HashMap<Expr, Expr>) -> Built {
        if !expr.mentions_any(variables) {
            return Ok(expr.clone());
        }
        if let Some(result) = done.get(expr) {
            return Ok(result.clone());
        }
        let result = self.map(expr, |part| self.substitute_shared(part, variables, done))?;
        done.insert(expr.clone(), result.clone());
        Ok(result)
    }

    pub(crate) fn replace(self, expr: &Expr, variable: &Variable, value: &Expr) -> Built {
        self.substitute(expr, std::slice::from_ref(variable), std::slice::from_ref(value))
    }

    /// Builds the node again from its changed parts. The body of a binder is opened first.
    pub(crate) fn map(self, expr: &Expr, mut change: impl FnMut(&Expr) -> Built) -> Built {
        self.admit(expr)?;
        if let Some((variables, body)) = expr.opened() {
            let changed = change(&body)?;
            return match expr.op() {
                _ if changed.is_same_node(&body) => Ok(expr.clone()),
                Op::Exists(_) => self.exists(&variables, &changed),
                Op::Comprehension(_) => self.comprehension(&variables, &changed),
                _ => self.greatest(&variables[0], &changed),
            };
        }
        let mut args = Vec::with_capacity(expr.args().len());
        for arg in expr.args() {
            let changed = change(arg)?;
            if *expr.op() == Op::And && changed.as_truth() == Some(false) {
                return Ok(changed);
            }
            args.push(changed);
        }
        if args.iter().zip(expr.args()).all(|(new, old)| new.is_same_node(old)) {
            return Ok(expr.clone());
        }
        self.build(expr.op(), args, expr.carrier())
    }

    /// The node for any operation that binds nothing.
    pub(crate) fn build(self, op: &Op, args: Vec<Expr>, carrier: &Carrier) -> Built {
        Ok(match op {
            Op::Not => args[0].negated(),
            Op::And => Expr::and(args),
            Op::Equal => self.equal(&args[0], &args[1])?,
            Op::Prefix => self.prefix(&args[0], &args[1])?,
            Op::Member => self.member(&args[0], &args[1..])?,
            Op::Upward(position) => self.upward(*position, args)?,
            Op::Word => Expr::word(&args, carrier),
            Op::Length => words::length(&args[0]),
            Op::Apply(symbol) => apply(symbol, args),
            Op::Embed => embed(&args[0], carrier),
            _ => Expr::new(op.clone(), args, carrier.clone()),
        })
    }

    pub(crate) fn equal(self, a: &Expr, b: &Expr) -> Built {
        debug_assert_eq!(a.carrier(), b.carrier());
        let has_variable = a.as_variable().or(b.as_variable()).is_some();
        match (a.op(), b.op(), a.carrier()) {
            (Op::Truth(value), ..) => Ok(b.with_polarity(*value)),
            (_, Op::Truth(value), _) => Ok(a.with_polarity(*value)),
            _ if !self.rules => Ok(equation(a, b)),
            _ if a == b => Ok(Expr::truth(true)),
            (Op::Number(_), Op::Number(_), _) | (Op::Element(_), Op::Element(_), _) => Ok(Expr::truth(false)),
            (Op::Embed, Op::Embed, _) if a.args()[0].carrier() == b.args()[0].carrier() => {
                self.equal(&a.args()[0], &b.args()[0])
            }
            (.., Carrier::Trace(_)) => self.equal_words(a, b),
            // An equation with a variable is kept whole, for the one-point rule.
            (.., Carrier::Bool) if !has_variable => Ok(a.iff(b)),
            (.., Carrier::Set(_)) if !has_variable => self.same_members(a, b),
            _ => Ok(equation(a, b)),
        }
    }

    pub(super) fn equal_tuples(self, these: &[Expr], those: &[Expr]) -> Built {
        these.iter().zip(those).map(|(a, b)| self.equal(a, b)).process_results(|equations| Expr::and(equations))
    }

    pub(super) fn forall(self, variables: &[Variable], body: &Expr) -> Built {
        Ok(self.exists(variables, &body.negated())?.negated())
    }
}

fn equation(a: &Expr, b: &Expr) -> Expr {
    Expr::formula(Op::Equal, vec![a.clone(), b.clone()])
}

/// A predicate or a total operation, computed if it is arithmetic on numbers.
pub(super) fn apply(symbol: &Symbol, args: Vec<Expr>) -> Expr {
    let number = |(arg, sort): (&Expr, _)| {
        if let Op::Number(value) = arg.op() { Some(Term::number_in(value.clone(), sort)) } else { None }
    };
    let numbers: Option<Vec<Term>> = args.iter().zip(symbol.args()).map(number).collect();
    let computed =
        numbers.filter(|_| symbol.builtin().is_some()).map(|numbers| Term::apply(symbol, numbers).simplified());
    match computed.map(|term| (term.as_truth(), term.as_number().cloned())) {
        Some((Some(value), _)) => Expr::truth(value),
        Some((_, Some(value))) => Expr::number(value, symbol.result().clone()),
        _ => Expr::new(Op::Apply(symbol.clone()), args, Carrier::of_sort(symbol.result())),
    }
}

/// The value as a member of a supersort.
pub(super) fn embed(value: &Expr, upper: &Carrier) -> Expr {
    match (value.op(), upper) {
        _ if value.carrier() == upper => value.clone(),
        (Op::Embed, _) => embed(&value.args()[0], upper),
        (Op::Number(number), Carrier::Data(sort)) if sort.is_numeric() => Expr::number(number.clone(), sort.clone()),
        _ => Expr::new(Op::Embed, vec![value.clone()], upper.clone()),
    }
}
