//! The formulas of a proof of a statement, in the terms of the support theory `Obligato_ACP_Moves`.

use itertools::Itertools;

use super::{Recursion, Writer, action_type, applied, binder, history_type, own, truth};
use crate::acp::data;
use crate::acp::meaning::Holds;
use crate::acp::symbolic::{Member, Past, Recollection, Relation};
use crate::acp::term::{Assertion, Condition, Process};
use crate::acp::truth::Truth;
use crate::claim::statement::{Binder, Expr, Type};
use crate::logic::{Name, Term, Var};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    Bisimilarity,
    Equality,
    Correctness,
}

/// Its formulas may use `fixed` and `moment`.
pub(crate) struct Outline {
    pub kind: Kind,
    /// The variables of the statement, and what it says of them.
    pub fixed: Vec<Binder>,
    pub claim: Expr,
    /// The relation, two valuations and a history.
    pub moment: [Binder; 4],
    pub requirement: Option<Term>,
    /// The conditions that are not recursive.
    pub plain: Vec<Expr>,
    /// The others, each with the equation that unfolds it at the first valuation and the history.
    pub recursive: Vec<(Expr, Expr)>,
    /// When the actions `first` and `second` communicate, if there are process variables.
    pub communications: Option<(Vec<Binder>, Expr)>,
    /// What the history may be like.
    pub histories: Option<Expr>,
    /// The values that propositions may have under the first valuation.
    pub values: Option<Expr>,
    /// For Floyd-Hoare assertions: the precondition, the process and the postcondition.
    pub triple: Vec<Expr>,
    /// Each says that its argument holds of one member of the relation, which needs these others.
    pub members: Vec<(Expr, Vec<usize>)>,
}

impl Outline {
    /// `None` if a condition is recursive in another way than through `previous`, and by itself.
    pub(crate) fn of(claim: &Holds, relation: &Relation) -> Option<Self> {
        let (algebra, assertion) = (&*claim.algebra, &claim.assertion);
        let mut writer = Writer::new(algebra, data::variables(algebra, assertion));
        let names = assertion.conditions().into_iter().flat_map(|condition| algebra.dependencies(condition)).unique();
        let (plain, recursive): (Vec<&Name>, _) = names.partition(|name| algebra.cycle(name).is_empty());
        let (kind, first, triple) = match assertion {
            Assertion::Bisimilar(..) => (Kind::Bisimilarity, writer.process_type(), Vec::new()),
            Assertion::Equal(..) => (Kind::Equality, history_type(), Vec::new()),
            Assertion::Correct(pre, process, post) => {
                let triple = vec![writer.guard(pre, true), writer.process(process, true), writer.guard(post, true)];
                (Kind::Correctness, history_type(), triple)
            }
        };
        let related =
            binder("R", Type::function([first, writer.process_type()], Type::Sort(crate::logic::Sort::bool())));
        let [w, v] = ["w", "v"].map(|name| binder(name, writer.valuation.clone()));
        let member =
            |member| (Expr::lambda(vec![related.clone()], writer.member(member, kind)), member.successors.clone());
        let members = relation.members.iter().map(member).collect();
        let cases = relation.recollections.iter().map(|values| writer.recollection(values, &own("h"))).collect_vec();
        Some(Self {
            kind,
            fixed: writer.variables(assertion),
            claim: writer.assertion(assertion),
            moment: [related, w, v, binder("h", history_type())],
            requirement: Some(relation.requirement.clone()).filter(|formula| formula.as_truth() != Some(true)),
            plain: plain.into_iter().cloned().map(Expr::Named).collect(),
            recursive: recursive.into_iter().map(|name| writer.unfolding(name)).collect::<Option<_>>()?,
            communications: (!assertion.variables().is_empty()).then(|| writer.communications()),
            histories: (!cases.is_empty()).then(|| Expr::or(cases)),
            values: writer.values(assertion),
            triple,
            members,
        })
    }
}

fn occurs_now(condition: &Condition, name: &Name) -> bool {
    match condition {
        Condition::Named(own) => own == name,
        Condition::Previous(_) => false,
        _ => condition.operands().into_iter().any(|operand| occurs_now(operand, name)),
    }
}

impl<'a> Writer<'a> {
    fn unfolding(&mut self, name: &'a Name) -> Option<(Expr, Expr)> {
        let definition = self.algebra.definition(name);
        (self.algebra.cycle(name).len() == 1 && !occurs_now(definition, name)).then_some(())?;
        let left = self.named(name, &Recursion::default()).apply([own("h")]);
        let equation = left.equals(self.condition(definition, &own("h"), &Recursion::default()));
        Some((Expr::Named(name.clone()), equation))
    }

    fn communications(&self) -> (Vec<Binder>, Expr) {
        let names = ["first", "second", "result"];
        let case = |(left, right, result): (&Name, &Name, &Name)| {
            let vars = self.algebra.placeholders(left, "");
            let is = |(name, action)| own(name).equals(applied(action, vars.iter().map(Var::term)));
            Expr::exists(Binder::each(&vars), Expr::and(names.into_iter().zip([left, right, result]).map(is)))
        };
        let communicate =
            own("gamma").apply([own(names[0]), own(names[1])]).equals(Expr::call("Some", [own(names[2])]));
        let cases = Expr::or(self.algebra.communication.pairs().map(case));
        (names.map(|name| binder(name, action_type())).into(), communicate.equals(cases))
    }

    fn values(&self, assertion: &Assertion) -> Option<Expr> {
        let allowed = Expr::Set(self.algebra.values().iter().copied().map(truth).collect());
        let is_allowed = |condition: &Condition| match condition {
            Condition::Proposition(name) => Some(Expr::call(
                "Set.member",
                [Expr::call("fst", [own("w"), Expr::Named(name.clone())]), allowed.clone()],
            )),
            _ => None,
        };
        let facts =
            self.algebra.closure(assertion.conditions()).into_iter().unique().filter_map(is_allowed).collect_vec();
        let is_news = !facts.is_empty() && self.algebra.values().len() < Truth::ALL.len();
        is_news.then(|| Expr::and(facts))
    }

    /// A named condition takes the valuation, although none under `previous` depends on it.
    fn recollection(&mut self, values: &'a Recollection, history: &Expr) -> Expr {
        Expr::and(values.iter().map(|(condition, value)| {
            let has_value = self.condition(condition, history, &Recursion::default()).equals(truth(*value));
            let is_named = !self.algebra.dependencies(condition).is_empty();
            Expr::forall(is_named.then(|| binder("w", self.valuation.clone())).into_iter().collect(), has_value)
        }))
    }

    fn member(&mut self, member: &'a Member, kind: Kind) -> Expr {
        let unknowns = member.processes.iter().flat_map(|process| Process::variables(process));
        let mut binders = unknowns.map(|name| Binder::Named(name.clone(), self.process_type())).collect_vec();
        let mut premises = member.condition.iter().cloned().map(Expr::Core).collect_vec();
        for (index, past) in member.histories.iter().enumerate() {
            let Past::Any(number, values) = past else {
                self.pasts.push_back(Expr::List(Vec::new()));
                continue;
            };
            let name = number.map_or(format!("h{index}"), |number| format!("k{number}"));
            binders.push(binder(&name, history_type()));
            premises.extend((!values.is_empty()).then(|| self.recollection(values, &own(&name))));
            self.pasts.push_back(own(&name));
        }
        let history = if kind == Kind::Correctness { self.pasts.pop_front() } else { None };
        let processes = member.processes.iter().map(|process| self.process(process, history.is_some())).collect_vec();
        let related = own("R").apply(history.into_iter().chain(processes));
        let body = premises.into_iter().unique().rev().fold(related, |rest, premise| premise.implies(rest));
        Expr::forall(binders.into_iter().unique().collect(), body)
    }
}
