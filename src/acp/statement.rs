//! An assertion in the terms of the support theory `Obligato_ACP`.
//!
//! A valuation is a pair: the values of the propositions, and the history that conditions read
//! outside every history operator.

pub(crate) mod outline;

use std::collections::VecDeque;
use std::sync::Arc;

use itertools::Itertools;

use super::algebra::Algebra;
use super::data;
use super::term::{Assertion, Condition, Event, Operator, Process, Relabelling};
use super::truth::{Connective, Truth};
use crate::claim::statement::{Binder, Declaration, Equation, Expr, Statement, Type};
use crate::collections::HashSet;
use crate::logic::{Name, Term, Theory, Var};

/// Mutual recursion is written as nested limits, whose size grows with the factorial of this.
const MAX_CYCLE: usize = 5;

/// `None` for what the support theory cannot say. Its histories hold no past values of propositions,
/// and its processes cannot tell the empty history from the outside of a history operator.
pub(super) fn of(algebra: &Algebra, theory: &Arc<Theory>, assertion: &Assertion) -> Option<Statement> {
    let recalls_propositions =
        algebra.recalls(assertion.conditions(), |part| matches!(part, Condition::Proposition(_)));
    let names = assertion.conditions().into_iter().flat_map(|condition| algebra.dependencies(condition));
    let has_long_cycle = names.unique().any(|name| algebra.cycle(name).len() > MAX_CYCLE);
    if recalls_propositions || has_long_cycle || has_variable_inside_and_outside(assertion) {
        return None;
    }
    let mut writer = Writer::new(algebra, data::variables(algebra, assertion));
    let claim = writer.assertion(assertion);
    let goal = Expr::forall(writer.variables(assertion), claim);
    Some(Statement::new(theory, "Obligato_ACP_Moves", writer.declarations, goal))
}

fn has_variable_inside_and_outside(assertion: &Assertion) -> bool {
    fn occurs_outside(process: &Process, variable: &Name) -> bool {
        match process {
            Process::Variable(name) => name == variable,
            Process::History(..) => false,
            _ => process.operands().into_iter().any(|operand| occurs_outside(operand, variable)),
        }
    }
    let Assertion::Bisimilar(left, right) = assertion else { return false };
    let mut inside = assertion.parts().filter(|part| matches!(part, Process::History(..))).flat_map(Process::variables);
    inside.any(|variable| occurs_outside(left, variable) || occurs_outside(right, variable))
}

/// A name of the statement's own, which is none of the user's.
fn own(text: &str) -> Expr {
    Expr::Named(Name::reserved(text))
}

fn binder(text: &str, of: Type) -> Binder {
    Binder::Named(Name::reserved(text), of)
}

fn action_type() -> Type {
    Type::Declared(Name::reserved("action"))
}

fn history_type() -> Type {
    Type::Support("list", vec![action_type()])
}

fn truth_type() -> Type {
    Type::Support("truth", Vec::new())
}

fn truth(value: Truth) -> Expr {
    Expr::Constant(match value {
        Truth::True => "True4",
        Truth::False => "False4",
        Truth::Divergent => "Divergent",
        Truth::Meaningless => "Meaningless",
    })
}

fn applied(name: &Name, arguments: impl IntoIterator<Item = Term>) -> Expr {
    Expr::Named(name.clone()).apply(arguments.into_iter().map(Expr::Core))
}

fn unless_meaningless(meaningful: Expr, holds: Expr) -> Expr {
    Expr::if_then_else(meaningful, Expr::call("truth_of", [holds]), truth(Truth::Meaningless))
}

fn of_history(body: Expr) -> Expr {
    Expr::lambda(vec![binder("h", history_type())], body)
}

/// The recursion in which a condition stands.
#[derive(Clone, Default)]
struct Recursion<'a> {
    cycle: Vec<&'a Name>,
    /// The members that an enclosing limit binds.
    bound: Vec<&'a Name>,
}

struct Writer<'a> {
    algebra: &'a Algebra,
    data: Vec<Var>,
    valuation: Type,
    declarations: Vec<Declaration>,
    defined: HashSet<&'a Name>,
    /// What the next history operators have seen so far. In a statement they have seen nothing.
    pasts: VecDeque<Expr>,
}

impl<'a> Writer<'a> {
    fn new(algebra: &'a Algebra, data: Vec<Var>) -> Self {
        let constructor =
            |action: Name| (action.clone(), algebra.parameters(&action).iter().cloned().map(Type::Sort).collect());
        let constructors = algebra.alphabet().into_iter().map(constructor).collect();
        let mut declarations =
            vec![Declaration::Datatype { name: Name::reserved("action"), constructors }, gamma(algebra)];
        let (name, constructors) =
            (Name::reserved("proposition"), algebra.propositions().into_iter().map(|p| (p, Vec::new())).collect_vec());
        let proposition = if constructors.is_empty() { Type::Tuple(Vec::new()) } else { Type::Declared(name.clone()) };
        if !constructors.is_empty() {
            declarations.push(Declaration::Datatype { name, constructors });
        }
        let valuation = Type::Tuple(vec![Type::function([proposition.clone()], truth_type()), history_type()]);
        let allowed = Expr::Set(algebra.values().iter().copied().map(truth).collect());
        let is_allowed = Expr::call("Set.member", [Expr::call("fst", [own("w"), own("p")]), allowed]);
        let body =
            Expr::set_of(binder("w", valuation.clone()), Expr::forall(vec![binder("p", proposition)], is_allowed));
        declarations.push(Declaration::Definition { name: Name::reserved("valuations"), parameters: Vec::new(), body });
        Self { algebra, data, valuation, declarations, defined: HashSet::default(), pasts: VecDeque::new() }
    }

    fn process_type(&self) -> Type {
        Type::Support("acp", vec![action_type(), self.valuation.clone()])
    }

    fn variables(&self, assertion: &Assertion) -> Vec<Binder> {
        let variables = assertion.variables().into_iter().map(|name| Binder::Named(name.clone(), self.process_type()));
        Binder::each(&self.data).into_iter().chain(variables).collect()
    }

    fn assertion(&mut self, assertion: &'a Assertion) -> Expr {
        let setting = [own("gamma"), own("valuations")].into_iter();
        match assertion {
            Assertion::Bisimilar(left, right) => {
                Expr::call("bisimilar", setting.chain([left, right].map(|side| self.process(side, false))))
            }
            Assertion::Equal(left, right) => {
                let [left, right] = [left, right].map(|side| self.condition(side, &own("h"), &Recursion::default()));
                let is_allowed = Expr::call("Set.member", [own("w"), own("valuations")]);
                Expr::forall(self.moment(), is_allowed.implies(left.equals(right)))
            }
            Assertion::Correct(pre, process, post) => {
                let triple = [self.guard(pre, true), self.process(process, true), self.guard(post, true)];
                Expr::call("partially_correct", setting.chain(triple))
            }
        }
    }

    /// Binds the valuation `w` and the history `h`.
    fn moment(&self) -> Vec<Binder> {
        vec![binder("w", self.valuation.clone()), binder("h", history_type())]
    }

    fn process(&mut self, process: &'a Process, in_history: bool) -> Expr {
        match process {
            Process::Delta => Expr::Constant("Delta"),
            Process::Mu => Expr::Constant("Mu"),
            Process::Action(event) => self.action(event),
            Process::Variable(name) => Expr::Named(name.clone()),
            Process::Binary(operator, left, right) => {
                let constant = match operator {
                    Operator::Choice => "Alt",
                    Operator::Sequence => "Then",
                    Operator::Merge => "Merge",
                    Operator::LeftMerge => "Left_Merge",
                    Operator::Communication => "Comm_Merge",
                    Operator::Iteration => "Star",
                };
                Expr::call(constant, [left, right].map(|operand| self.process(operand, in_history)))
            }
            Process::Guard(guard, body) => {
                Expr::call("Guard", [self.guard(guard, in_history), self.process(body, in_history)])
            }
            Process::Relabel(Relabelling::Encapsulation, actions, body) => {
                Expr::call("Encap", [self.events(actions), self.process(body, in_history)])
            }
            Process::Relabel(Relabelling::PreAbstraction, actions, body) => {
                let internal = Expr::Named(Event::internal().action);
                Expr::call("Relabel", [self.events(actions), internal, self.process(body, in_history)])
            }
            Process::History(_, body) => match self.pasts.pop_front() {
                Some(past) => Expr::call("History_From", [past, self.process(body, true)]),
                None => Expr::call("History", [self.process(body, true)]),
            },
        }
    }

    fn action(&self, event: &Event) -> Expr {
        let action = Expr::call("Action", [applied(&event.action, event.arguments.clone())]);
        let is_defined = Term::and(event.definedness());
        if is_defined.as_truth() == Some(true) {
            return action;
        }
        let guard = unless_meaningless(is_defined.into(), Term::truth(true).into());
        Expr::call("Guard", [Expr::lambda(self.moment(), guard), action])
    }

    /// The set of these actions, with all their arguments.
    fn events(&self, actions: &[Name]) -> Expr {
        if actions.iter().all(|action| self.algebra.parameters(action).is_empty()) {
            return Expr::Set(actions.iter().cloned().map(Expr::Named).collect());
        }
        let is_of = |action: &Name| {
            let vars = self.algebra.placeholders(action, "");
            Expr::exists(Binder::each(&vars), own("e").equals(applied(action, vars.iter().map(Var::term))))
        };
        Expr::set_of(binder("e", action_type()), Expr::or(actions.iter().map(is_of)))
    }

    fn guard(&mut self, guard: &'a Condition, in_history: bool) -> Expr {
        let history = if in_history { own("h") } else { Expr::call("snd", [own("w")]) };
        Expr::lambda(self.moment(), self.condition(guard, &history, &Recursion::default()))
    }

    fn condition(&mut self, condition: &'a Condition, history: &Expr, recursion: &Recursion<'a>) -> Expr {
        match condition {
            Condition::Constant(value) => truth(*value),
            Condition::Proposition(name) => Expr::call("fst", [own("w"), Expr::Named(name.clone())]),
            Condition::Named(name) => self.named(name, recursion).apply([history.clone()]),
            Condition::Data { meaningful, holds } => {
                unless_meaningless(meaningful.clone().into(), holds.clone().into())
            }
            Condition::Not(inner) => Expr::call("not4", [self.condition(inner, history, recursion)]),
            Condition::Defined(inner) => Expr::call("defined4", [self.condition(inner, history, recursion)]),
            Condition::Binary(connective, left, right) => {
                let constant = match connective {
                    Connective::And => "and4",
                    Connective::Or => "or4",
                    Connective::AndThen => "and_then",
                    Connective::OrElse => "or_else",
                };
                Expr::call(constant, [left, right].map(|operand| self.condition(operand, history, recursion)))
            }
            Condition::Initial => Expr::call("initially", [history.clone()]),
            Condition::Last(action) => {
                let is_last = [Expr::call("hd", [history.clone()]), self.events(std::slice::from_ref(action))];
                unless_meaningless(
                    history.clone().equals(Expr::List(Vec::new())).negated(),
                    Expr::call("Set.member", is_last),
                )
            }
            Condition::Previous(inner) => {
                Expr::call("previously", [of_history(self.condition(inner, &own("h"), recursion)), history.clone()])
            }
        }
    }

    /// A defined condition, as a function of the history.
    fn named(&mut self, name: &'a Name, recursion: &Recursion<'a>) -> Expr {
        if recursion.bound.contains(&name) {
            return Expr::Named(name.clone());
        }
        if recursion.cycle.contains(&name) {
            return self.unfolded(name, recursion.clone());
        }
        if self.defined.insert(name) {
            let body = self.unfolded(name, Recursion { cycle: self.algebra.cycle(name), bound: Vec::new() });
            let parameters = [Binder::each(&self.data), vec![binder("w", self.valuation.clone())]].concat();
            self.declarations.push(Declaration::Definition { name: name.clone(), parameters, body });
        }
        applied(name, self.data.iter().map(Var::term)).apply([own("w")])
    }

    fn unfolded(&mut self, name: &'a Name, mut recursion: Recursion<'a>) -> Expr {
        recursion.bound.push(name);
        let body = of_history(self.condition(self.algebra.definition(name), &own("h"), &recursion));
        if recursion.cycle.is_empty() {
            return body;
        }
        let itself = Binder::Named(name.clone(), Type::function([history_type()], truth_type()));
        Expr::call("unfolding_limit", [Expr::lambda(vec![itself], body)])
    }
}

fn gamma(algebra: &Algebra) -> Declaration {
    let equation = |(left, right, result): (&Name, &Name, &Name)| {
        let (first, second) = (algebra.placeholders(left, ""), algebra.placeholders(right, "'"));
        let on = |action, vars: &[Var]| applied(action, vars.iter().map(Var::term));
        let agree = Term::and(first.iter().zip(&second).map(|(a, b)| a.term().equals(b.term())));
        let some = Expr::call("Some", [on(result, &first)]);
        Equation {
            binders: [Binder::each(&first), Binder::each(&second)].concat(),
            patterns: vec![on(left, &first), on(right, &second)],
            body: if first.is_empty() { some } else { Expr::if_then_else(agree.into(), some, Expr::Constant("None")) },
        }
    };
    let otherwise = Equation {
        binders: vec![binder("u", action_type()), binder("v", action_type())],
        patterns: vec![own("u"), own("v")],
        body: Expr::Constant("None"),
    };
    Declaration::Function {
        name: Name::reserved("gamma"),
        signature: Type::function([action_type(), action_type()], Type::Support("option", vec![action_type()])),
        equations: algebra.communication.pairs().map(equation).chain([otherwise]).collect(),
    }
}
