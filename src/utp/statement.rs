//! Goals in higher-order logic, where traces are lists and sets and fixed points are the real ones.

use std::sync::Arc;

use itertools::Itertools;

use super::ast::Relation;
use super::elaborate::{Comparison, Goal, Unknown};
use crate::claim::statement::{Binder, Expr as Hol, Statement, Type};
use crate::collections::HashMap;
use crate::logic::{Former, Name, Operator, Sort, Term, TermKind, Theory, Var, normal};

/// The statement that all the goals hold.
pub(super) fn statement(goals: &[Goal], data: &Arc<Theory>) -> Statement {
    let mut writer = Writer::default();
    let goal = Hol::and(goals.iter().map(|goal| writer.goal(goal)));
    Statement { theory: Arc::clone(data), support: "Obligato_UTP", declarations: Vec::new(), goal }
}

#[derive(Default)]
struct Writer {
    binders: HashMap<Var, Binder>,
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

    fn bind(&mut self, variables: &[Var]) -> Vec<Binder> {
        let binder = |variable: &Var| {
            let name = Name::fresh(variable.name().text().replace('.', "_"));
            let binder = match type_of(variable.sort()) {
                Type::Sort(sort) => Binder::Var(Var::new(name, sort)),
                other => Binder::Named(name, other),
            };
            self.binders.insert(variable.clone(), binder.clone());
            binder
        };
        variables.iter().map(binder).collect()
    }

    fn all(&mut self, exprs: &[Term]) -> Vec<Hol> {
        exprs.iter().map(|expr| self.expr(expr)).collect()
    }

    fn expr(&mut self, expr: &Term) -> Hol {
        if let Some((variables, body)) = expr.opened() {
            let (binders, body) = (self.bind(&variables), self.expr(&body));
            return match expr.kind() {
                TermKind::Quantified(_) => Hol::exists(binders, body),
                _ if expr.is_formed_by(Former::Comprehension) => Hol::set_of(Binder::Tuple(binders), body),
                _ => Hol::call("weakest_fixed_point", [Hol::lambda(binders, body)]),
            };
        }
        match (expr.kind(), expr.as_operation()) {
            (TermKind::Var(variable), _) if let Binder::Named(name, _) = &self.binders[variable] => {
                Hol::Named(name.clone())
            }
            _ if let Some(alternatives) = normal::alternatives(expr) => Hol::or(self.all(&alternatives)),
            (TermKind::Not(inner), _) => match inner.opened() {
                Some((variables, body)) => Hol::forall(self.bind(&variables), self.expr(&body.negated())),
                None => self.expr(inner).negated(),
            },
            (TermKind::And(parts), _) => Hol::and(self.all(parts)),
            (TermKind::Equal(a, b), _) => self.expr(a).equals(self.expr(b)),
            (_, Some((Operator::Member, args))) => member(self.all(args)),
            (_, Some((Operator::Upward(position), args))) => {
                let set = type_of(args[*position].sort());
                let (subset, mut args) = (Name::fresh("k"), self.all(args));
                let bound = std::mem::replace(&mut args[*position], Hol::Named(subset.clone()));
                let body = Hol::and([member(args), Hol::call("less_eq", [Hol::Named(subset.clone()), bound])]);
                Hol::exists(vec![Binder::Named(subset, set)], body)
            }
            (_, Some((Operator::Prefix, args))) => {
                let rest = Name::fresh("rest");
                let extends =
                    self.expr(&args[1]).equals(Hol::call("append", [self.expr(&args[0]), Hol::Named(rest.clone())]));
                Hol::exists(vec![Binder::Named(rest, type_of(args[0].sort()))], extends)
            }
            (_, Some((Operator::Word, args))) => {
                let joined = self.all(args).into_iter().rev().reduce(|back, front| Hol::call("append", [front, back]));
                joined.unwrap_or_else(|| Hol::Typed(Box::new(Hol::List(Vec::new())), type_of(expr.sort())))
            }
            (_, Some((Operator::Letter, args))) => Hol::List(vec![Hol::Tuple(self.all(args))]),
            _ => {
                let mut lengths = Vec::new();
                let term = self.term(expr, &mut lengths);
                let (binders, values): (Vec<Binder>, Vec<Hol>) = lengths.into_iter().unzip();
                Hol::lambda(binders, Hol::Core(term)).apply(values)
            }
        }
    }

    /// A term of the data. Each length of a trace in it is a variable, which is listed with its value.
    fn term(&mut self, expr: &Term, lengths: &mut Vec<(Binder, Hol)>) -> Term {
        match expr.kind() {
            TermKind::Var(variable) if let Binder::Var(var) = &self.binders[variable] => var.term(),
            _ if let Some(args) = expr.operands(&Operator::Length) => {
                let var = Var::fresh("n", Sort::int());
                lengths.push((Binder::Var(var.clone()), Hol::call("of_nat", [Hol::call("length", self.all(args))])));
                var.term()
            }
            _ => expr.in_first_order(expr.children().map(|arg| self.term(arg, lengths)).collect()),
        }
    }
}

/// The first is a set, and holds the tuple of the others.
fn member(mut args: Vec<Hol>) -> Hol {
    let set = args.remove(0);
    Hol::call("Set.member", [Hol::Tuple(args), set])
}

fn type_of(sort: &Sort) -> Type {
    let tuple = || vec![Type::Tuple(sort.components().iter().map(type_of).collect())];
    match sort {
        _ if sort.is_sequence() => Type::Support("list", tuple()),
        _ if sort.is_set() => Type::Support("set", tuple()),
        _ => Type::Sort(sort.clone()),
    }
}
