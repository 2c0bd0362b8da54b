//! Goals in higher-order logic, where traces are lists and sets and fixed points are the real ones.

use std::sync::Arc;

use itertools::Itertools;

use super::ast::Relation;
use super::elaborate::{Comparison, Goal, Unknown};
use super::encode::data_term;
use super::formula::{Carrier, Expr, Op, Variable};
use crate::claim::statement::{Binder, Expr as Hol, Statement, Type};
use crate::collections::HashMap;
use crate::logic::{Name, Sort, Term, Theory, Var};

/// The statement that all the goals hold.
pub(super) fn statement(goals: &[Goal], data: &Arc<Theory>) -> Statement {
    let mut writer = Writer::default();
    let goal = Hol::and(goals.iter().map(|goal| writer.goal(goal)));
    Statement { theory: Arc::clone(data), support: "Obligato_UTP", declarations: Vec::new(), goal }
}

#[derive(Default)]
struct Writer {
    binders: HashMap<Variable, Binder>,
}

impl Writer {
    fn goal(&mut self, goal: &Goal) -> Hol {
        let unknowns = self.bind(&goal.unknowns.iter().flat_map(Unknown::variables).collect_vec());
        let conclusion = self.comparison(&goal.conclusion);
        Hol::forall(
            unknowns,
            goal.premises.iter().rfold(conclusion, |rest, premise| self.comparison(&premise.comparison).implies(rest)),
        )
    }

    fn comparison(&mut self, comparison: &Comparison) -> Hol {
        let observation = self.bind(&comparison.variables());
        let (left, right) = (self.expr(&comparison.left), self.expr(&comparison.right));
        Hol::forall(
            observation,
            if comparison.relation == Relation::Equal { left.equals(right) } else { right.implies(left) },
        )
    }

    fn bind(&mut self, variables: &[Variable]) -> Vec<Binder> {
        let binder = |variable: &Variable| {
            let name = Name::fresh(variable.name().replace('.', "_"));
            let binder = match type_of(variable.carrier()) {
                Type::Sort(sort) => Binder::Var(Var::new(name, sort)),
                other => Binder::Named(name, other),
            };
            self.binders.insert(variable.clone(), binder.clone());
            binder
        };
        variables.iter().map(binder).collect()
    }

    fn all(&mut self, exprs: &[Expr]) -> Vec<Hol> {
        exprs.iter().map(|expr| self.expr(expr)).collect()
    }

    fn expr(&mut self, expr: &Expr) -> Hol {
        let args = expr.args();
        if let Some((variables, body)) = expr.opened() {
            let (binders, body) = (self.bind(&variables), self.expr(&body));
            return match expr.op() {
                Op::Exists(_) => Hol::exists(binders, body),
                Op::Comprehension(_) => Hol::set_of(Binder::Tuple(binders), body),
                _ => Hol::call("weakest_fixed_point", [Hol::lambda(binders, body)]),
            };
        }
        match expr.op() {
            Op::Free(variable) if let Binder::Named(name, _) = &self.binders[variable] => Hol::Named(name.clone()),
            Op::Not => self.negation(expr),
            Op::And => Hol::and(self.all(args)),
            Op::Equal => self.expr(&args[0]).equals(self.expr(&args[1])),
            Op::Member => member(self.all(args)),
            Op::Upward(position) => {
                let (subset, mut args) = (Name::fresh("k"), self.all(args));
                let bound = std::mem::replace(&mut args[*position], Hol::Named(subset.clone()));
                let body = Hol::and([member(args), Hol::call("less_eq", [Hol::Named(subset.clone()), bound])]);
                Hol::exists(vec![Binder::Named(subset, type_of(expr.args()[*position].carrier()))], body)
            }
            Op::Prefix => {
                let rest = Name::fresh("rest");
                let extends =
                    self.expr(&args[1]).equals(Hol::call("append", [self.expr(&args[0]), Hol::Named(rest.clone())]));
                Hol::exists(vec![Binder::Named(rest, type_of(args[0].carrier()))], extends)
            }
            Op::Word => {
                let joined = self.all(args).into_iter().rev().reduce(|back, front| Hol::call("append", [front, back]));
                joined.unwrap_or_else(|| Hol::Typed(Box::new(Hol::List(Vec::new())), type_of(expr.carrier())))
            }
            Op::Letter => Hol::List(vec![Hol::Tuple(self.all(args))]),
            _ => {
                let mut lengths = Vec::new();
                let term = self.term(expr, &mut lengths);
                let (binders, values): (Vec<Binder>, Vec<Hol>) = lengths.into_iter().unzip();
                Hol::lambda(binders, Hol::Core(term)).apply(values)
            }
        }
    }

    fn negation(&mut self, negation: &Expr) -> Hol {
        match (negation.disjuncts(), negation.args()[0].opened()) {
            (Some(alternatives), _) => Hol::or(self.all(&alternatives)),
            (_, Some((variables, body))) => Hol::forall(self.bind(&variables), self.expr(&body.negated())),
            _ => self.expr(&negation.args()[0]).negated(),
        }
    }

    /// A term of the data. Each length of a trace in it is a variable, which is listed with its value.
    fn term(&mut self, expr: &Expr, lengths: &mut Vec<(Binder, Hol)>) -> Term {
        match expr.op() {
            Op::Free(variable) if let Binder::Var(var) = &self.binders[variable] => var.term(),
            Op::Length => {
                let var = Var::fresh("n", Sort::int());
                lengths.push((
                    Binder::Var(var.clone()),
                    Hol::call("of_nat", [Hol::call("length", self.all(expr.args()))]),
                ));
                var.term()
            }
            _ => data_term(expr, expr.args().iter().map(|arg| self.term(arg, lengths)).collect()),
        }
    }
}

/// The first is a set, and holds the tuple of the others.
fn member(mut args: Vec<Hol>) -> Hol {
    let set = args.remove(0);
    Hol::call("Set.member", [Hol::Tuple(args), set])
}

fn type_of(carrier: &Carrier) -> Type {
    let tuple = || vec![Type::Tuple(carrier.components().iter().map(type_of).collect())];
    match carrier {
        Carrier::Bool => Type::bool(),
        Carrier::Data(sort) => Type::Sort(sort.clone()),
        Carrier::Trace(_) => Type::Support("list", tuple()),
        Carrier::Set(_) => Type::Support("set", tuple()),
    }
}
