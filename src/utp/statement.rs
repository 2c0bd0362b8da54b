//! Goals in higher-order logic, where traces are lists and sets and fixed points are the real ones.

use std::sync::Arc;

use itertools::Itertools;

use super::ast::Relation;
use super::elaborate::{Comparison, Goal, Notion, Origin, Premise, Unknown};
use crate::claim::statement::{Binder, Binding, Declaration, Expr as Hol, Statement, Type};
use crate::collections::HashMap;
use crate::logic::{Former, Name, Operator, Simplifier, Sort, Term, TermKind, Theory, Var, normal};

/// The statement that all the goals hold. They are given in terms of the notions, and expanded.
pub(super) fn statement(data: &Arc<Theory>, notions: &[Notion], named: &[Goal], expanded: &[Goal]) -> Statement {
    let mut writer = Writer { notions, binders: HashMap::default(), is_as_written: true };
    let declarations = notions.iter().map(|notion| writer.definition(notion)).collect();
    let goal = Hol::and(named.iter().map(|goal| writer.goal(goal, Writer::of_sets)));
    writer.is_as_written = false;
    let expanded = Hol::and(expanded.iter().map(|goal| writer.goal(goal, |writer, it, _| writer.pointwise(it))));
    Statement { expanded: Some(expanded), ..Statement::new(data, "Obligato_UTP", declarations, goal) }
}

struct Writer<'a> {
    notions: &'a [Notion],
    binders: HashMap<Var, Binder>,
    /// Whether the variables of sets have the names of an alphabet.
    is_as_written: bool,
}

impl Writer<'_> {
    fn definition(&mut self, notion: &Notion) -> Declaration {
        let (name, parameters) = (notion.symbol.name().clone(), self.bind(&notion.parameters));
        Declaration::Definition { name, parameters, body: self.expr(&notion.body) }
    }

    fn goal(&mut self, goal: &Goal, write: fn(&mut Self, &Comparison, Option<&Origin>) -> Hol) -> Hol {
        let unknowns = self.bind(&goal.unknowns.iter().flat_map(Unknown::variables).collect_vec());
        let conclusion = write(self, &goal.conclusion, None);
        let given = |rest, premise: &Premise| write(self, &premise.comparison, Some(&premise.origin)).implies(rest);
        Hol::forall(unknowns, goal.premises.iter().rfold(conclusion, given))
    }

    /// In the words of the support theory, unless it only says that a predicate holds.
    fn of_sets(&mut self, comparison: &Comparison, origin: Option<&Origin>) -> Hol {
        let observation = comparison.variables();
        let set = |formula| Simplifier::literal().comprehension(&observation, formula).ok();
        let is_plain = observation.is_empty()
            || (comparison.relation == Relation::RefinedBy && comparison.right.as_truth() == Some(true));
        let Some((left, right)) = set(&comparison.left).zip(set(&comparison.right)).filter(|_| !is_plain) else {
            return self.pointwise(comparison);
        };
        match (right.as_application(), origin) {
            (Some((condition, [predicate])), Some(Origin::Condition(_))) if *predicate == left => {
                Hol::call("healthy", [Hol::Named(condition.name().clone()), self.expr(&left)])
            }
            _ if comparison.relation == Relation::Equal => self.expr(&left).equals(self.expr(&right)),
            _ => Hol::call("refined_by", self.all(&[left, right])),
        }
    }

    fn pointwise(&mut self, comparison: &Comparison) -> Hol {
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
                _ if expr.is_formed_by(Former::Comprehension) && self.is_as_written && !binders.is_empty() => {
                    Hol::Bind(Binding::Comprehension, vec![Binder::Tuple(binders)], Box::new(body))
                }
                _ if expr.is_formed_by(Former::Comprehension) => Hol::set_of(Binder::Tuple(binders), body),
                _ => Hol::call("weakest_fixed_point", [Hol::lambda(binders, body)]),
            };
        }
        match (expr.kind(), expr.as_operation()) {
            (TermKind::Var(variable), _) if let Binder::Named(name, _) = &self.binders[variable] => {
                Hol::Named(name.clone())
            }
            (TermKind::Apply(symbol, args), _) if self.notions.iter().any(|notion| notion.symbol == *symbol) => {
                Hol::Named(symbol.name().clone()).apply(self.all(args))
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
