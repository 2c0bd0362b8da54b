//! Instances of facts that a solver does not find by matching. Keeps proofs and countermodels.

use itertools::Itertools;
use serde::{Deserialize, Serialize};

use super::{Fact, Origin};
use crate::logic::{Clause, Datatypes, Quantifier, Substitution, Symbol, Term, TermKind, Var};

const MAX_UNFOLDINGS: usize = 150;
/// A rule that repeats a variable doubles a term with each step, so one this large is unfolded no further.
const MAX_NODES: usize = 3_000;

/// A fact, or one of its clauses, at some terms.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct Instance<T = Term> {
    pub origin: Origin,
    /// The fact or the clause, closed.
    pub law: T,
    /// One for each variable that the law's body mentions, in order of appearance.
    pub values: Vec<T>,
}

impl Instance {
    /// `None` unless each variable of the law has a binding.
    fn new(origin: Origin, law: &Term, bindings: &Substitution) -> Option<Self> {
        let vars = law.strip_foralls().1.free_vars();
        let values = vars.iter().map(|var| bindings.get(var).cloned()).collect::<Option<_>>()?;
        Some(Self { origin, law: law.clone(), values })
    }

    /// The instance of an equation that this one is, read either way.
    pub(crate) fn of_equation(fact: &Fact, equation: &Term) -> Option<Self> {
        let (general, TermKind::Equal(a, b)) = (fact.formula().strip_foralls().1, equation.kind()) else { return None };
        [equation.clone(), b.clone().equals(a.clone())].iter().find_map(|oriented| {
            let mut bindings = Substitution::default();
            general
                .matches_with(oriented, &mut bindings)
                .then(|| Self::new(fact.origin(), fact.formula(), &bindings))?
        })
    }

    /// What the law says of the values, which need not be defined. `None` if they do not fit its variables.
    pub(crate) fn formula(&self) -> Option<Term> {
        let body = self.law.strip_foralls().1;
        let vars = body.free_vars().into_iter().collect_vec();
        vars.iter().map(Var::sort).eq(self.values.iter().map(Term::sort)).then_some(())?;
        let defined = Term::and(self.values.iter().map(|value| value.clone().defined()));
        Some(defined.implies(body.instantiate(&vars, &self.values)))
    }
}

/// A fact that describes an operation's value without giving it: `f(xs) = r <=> condition`.
pub(crate) struct Description {
    vars: Vec<Var>,
    body: Term,
    call: Term,
    result: Var,
}

impl Description {
    pub(crate) fn of(fact: &Term, datatypes: &Datatypes) -> Option<Self> {
        let (vars, body) = fact.strip_foralls();
        let mut conclusion = &body;
        while let TermKind::Implies(_, rest) = conclusion.kind() {
            conclusion = rest;
        }
        let TermKind::Equal(equation, _) = conclusion.kind() else { return None };
        let TermKind::Equal(call, result) = equation.kind() else { return None };
        let result = result.as_var().filter(|result| !call.free_vars().contains(*result))?.clone();
        call.as_application().filter(|(symbol, _)| !datatypes.interprets(symbol))?;
        Some(Self { call: call.clone(), vars, body, result })
    }

    pub(crate) fn symbol(&self) -> &Symbol {
        self.call.as_application().expect("a description is of an application").0
    }

    /// The closed formula that the operation's value, where it has one, meets the condition.
    pub(crate) fn property(&self) -> Term {
        let instance = self.instance(Substitution::from_iter([(self.result.clone(), self.call.clone())]));
        let vars = instance.free_vars().into_iter().collect_vec();
        let triggers = vec![vec![self.call.clone()]];
        Term::quantified(crate::logic::Quantified { quantifier: Quantifier::Forall, vars, body: instance, triggers })
    }

    /// The instance of its fact that is about this application having this value, if it has one.
    pub(crate) fn about(&self, fact: &Fact, call: &Term, value: &Term) -> Option<Instance> {
        let mut bindings = Substitution::from_iter([(self.result.clone(), value.clone())]);
        self.call.matches_with(call, &mut bindings).then(|| Instance::new(fact.origin(), fact.formula(), &bindings))?
    }

    /// Variables stand for defined values, so an instance holds only where its terms are defined.
    fn instance(&self, bindings: Substitution) -> Term {
        let defined = self.vars.iter().filter_map(|var| bindings.get(var)).map(|term| term.clone().defined());
        Term::and(defined).implies(self.body.substitute(&bindings))
    }
}

/// If the fact gives a condition for any two values of a sort to be equal, as extensionality and
/// antisymmetry do, and the goal ends in such an equation: a goal with that condition, which implies it.
pub(crate) fn by_extensionality(fact: &Term, goal: &Term) -> Option<Term> {
    let (mut conditions, law) = fact.premises_and_conclusion();
    let equation = match law.kind() {
        TermKind::Equal(equation, condition) if equation.sort().is_bool() => {
            conditions.push(condition.clone());
            equation
        }
        _ => &law,
    };
    let (premises, conclusion) = goal.premises_and_conclusion();
    let (TermKind::Equal(x, y), TermKind::Equal(a, b)) = (equation.kind(), conclusion.kind()) else { return None };
    let (vars, condition) = ([x.as_var()?.clone(), y.as_var()?.clone()], Term::and(conditions));
    let is_about_them =
        vars[0] != vars[1] && x.sort() == a.sort() && condition.free_vars().iter().all(|var| vars.contains(var));
    let sides = [a.clone(), b.clone()];
    let needed = || Term::and([a.clone().defined(), b.clone().defined(), condition.instantiate(&vars, &sides)]);
    is_about_them.then(|| Term::and(premises).implies(needed()))
}

/// The instances of facts that unfolding the goal from the inside uses.
/// Besides the cases of functions, it uses other equations from left to right, such as that for equal fractions.
pub(crate) fn by_unfolding(facts: &[Fact], goal: &Term) -> Vec<Instance> {
    let rules = |fact: &Fact| {
        let (premises, conclusion) = fact.formula().premises_and_conclusion();
        let comparison = match conclusion.kind() {
            TermKind::Equal(left, right)
                if fact.clauses().is_empty() && (is_call(left) || left.children().all(is_call)) && left.size() > 1 =>
            {
                Some((fact.formula().clone(), [Term::and(premises), left.clone(), right.clone()]))
            }
            _ => None,
        };
        let case = |clause: &Clause| (clause.formula(), [clause.guard.clone(), clause.head(), clause.value.clone()]);
        let rules = fact.clauses().iter().map(case).chain(comparison);
        rules.map(|(law, [guard, left, right])| Rule { origin: fact.origin(), law, guard, left, right }).collect_vec()
    };
    let mut unfolding = Unfolding {
        rules: facts.iter().filter(|fact| !fact.is_redundant()).flat_map(rules).collect(),
        instances: Vec::new(),
    };
    unfolding.normal(goal);
    let formulas = unfolding.instances.iter().filter_map(Instance::formula).collect_vec();
    let typings = typings(facts, formulas.iter().chain([goal]));
    [unfolding.instances, typings].concat()
}

/// What the signature says of the calls in these formulas, such as that a result is in a subsort.
fn typings<'a>(facts: &[Fact], formulas: impl Iterator<Item = &'a Term>) -> Vec<Instance> {
    let calls = formulas.flat_map(Term::subterms).filter(|term| is_call(term)).unique().collect_vec();
    let mut instances = Vec::new();
    for fact in facts.iter().filter(|fact| fact.origin() == Origin::Signature) {
        let (vars, body) = fact.formula().strip_foralls();
        let conclusion = body.premises_and_conclusion().1;
        let is_subject = |term: &&Term| is_call(term) && !term.sort().is_bool() && term.free_vars().len() == vars.len();
        let Some(subject) = conclusion.subterms().find(is_subject) else { continue };
        instances.extend(calls.iter().filter_map(|call| {
            let mut bindings = Substitution::default();
            subject
                .matches_with(call, &mut bindings)
                .then(|| Instance::new(fact.origin(), fact.formula(), &bindings))?
        }));
    }
    instances
}

fn is_call(term: &Term) -> bool {
    term.as_application().is_some_and(|(symbol, _)| symbol.builtin().is_none())
}

/// A law that is used from left to right where its guard holds.
struct Rule {
    origin: Origin,
    law: Term,
    guard: Term,
    left: Term,
    right: Term,
}

struct Unfolding {
    rules: Vec<Rule>,
    instances: Vec<Instance>,
}

impl Unfolding {
    fn normal(&mut self, term: &Term) -> Term {
        if matches!(term.kind(), TermKind::Quantified(_)) || self.instances.len() >= MAX_UNFOLDINGS {
            return term.clone();
        }
        let term = term.map_children(|child| self.normal(child));
        let mut result = None;
        for Rule { origin, law, guard, left, right } in &self.rules {
            let mut bindings = Substitution::default();
            if !left.matches_with(&term, &mut bindings) {
                continue;
            }
            let Some(instance) = Instance::new(*origin, law, &bindings) else { continue };
            self.instances.push(instance);
            // A rule that only its guard restricts may not apply, and is left to the solver.
            if guard.as_truth() == Some(true) || left.children().any(|arg| arg.as_var().is_none()) {
                result = result.or_else(|| Some(right.substitute(&bindings)));
            }
        }
        result.filter(|result| result.tree_size(MAX_NODES) < MAX_NODES).map_or(term, |result| self.normal(&result))
    }
}

/// An equivalent formula, in which each existential over one variable tries these terms first.
pub(crate) fn with_witnesses(formula: &Term, witnesses: &[Term]) -> Term {
    let TermKind::Quantified(inner) = formula.kind() else {
        return formula.map_children(|child| with_witnesses(child, witnesses));
    };
    let (Quantifier::Exists, [var]) = (inner.quantifier, inner.vars.as_slice()) else { return formula.clone() };
    let at = |witness: &Term| {
        Term::and([witness.clone().defined(), inner.body.instantiate(&inner.vars, std::slice::from_ref(witness))])
    };
    Term::or(witnesses.iter().filter(|witness| witness.sort() == var.sort()).map(at).chain([formula.clone()]))
}
