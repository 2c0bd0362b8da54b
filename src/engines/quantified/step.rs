//! One transition from a symbolic state, as many small laws about its choices.

use itertools::Itertools;

use super::gates::{Bit, Cell};
use super::ground::{Grounder, Scope};
use super::symbolic::Symbolic;
use crate::logic::{Quantified, Quantifier, Term, TermKind, Var};
use crate::transition::Transition;

/// Parameters with more lists of values than this are chosen without looking ahead.
const MOST_FORESEEN: usize = 3_000;

pub(super) struct Step {
    /// A value for each choice of the transition.
    pub choices: Vec<Symbolic>,
    pub after: Vec<Symbolic>,
    /// Those of the parameters and of the alternatives, and those of the next state.
    pub chosen: Vec<Cell>,
    pub changed: Vec<Cell>,
    pub laws: Vec<Bit>,
    /// No gate before this one depends on the cells.
    pub first_gate: usize,
}

impl Step {
    pub(super) fn new(grounder: &mut Grounder, transition: &Transition, before: &Scope) -> Option<Self> {
        let (first_gate, mut scope, mut changed, mut chosen) =
            (grounder.gates.len(), before.clone(), Vec::new(), Vec::new());
        for var in &transition.choices {
            let keeps = |old: &Var| {
                old.sort() == var.sort() && transition.guard.conjuncts().contains(&var.term().equals(old.term()))
            };
            let kept = before.iter().find(|(old, _)| keeps(old)).map(|(_, value)| value.clone());
            scope.push((var.clone(), kept.or_else(|| grounder.unknown(var.sort(), false))?));
            if transition.values.contains(&var.term()) { &mut changed } else { &mut chosen }
                .append(&mut grounder.cells);
        }
        let mut laws = Laws { grounder, next: next_state(transition), found: Vec::new() };
        laws.add(&transition.guard, Bit::TRUE, &mut scope, true)?;
        let laws = laws.found;
        chosen.append(&mut grounder.cells);
        let after = transition.values.iter().map(|value| grounder.term(value, &mut scope)).collect::<Option<_>>()?;
        let choices = scope.drain(before.len()..).map(|(_, value)| value).collect();
        Some(Self { choices, after, chosen, changed, laws, first_gate })
    }

    /// For each number of parameters, that the rest can be chosen. With these laws, few random choices are dead ends.
    pub(super) fn foresight(&self, grounder: &mut Grounder, transition: &Transition, before: &Scope) -> Vec<Bit> {
        let next = next_state(transition);
        let parameters = transition.choices.iter().filter(|var| !next.contains(var)).cloned().collect_vec();
        let scope =
            &mut before.iter().cloned().chain(transition.choices.iter().cloned().zip(self.choices.clone())).collect();
        let sorts = parameters.iter().map(|var| var.sort().clone()).collect_vec();
        let is_small = grounder.universe.tuples(&sorts).is_some_and(|all| all.len() <= MOST_FORESEEN);
        let guard = precondition(&transition.guard, &next);
        let possible = |chosen: usize| {
            let later = &parameters[chosen..];
            let open = guard.conjuncts().iter().filter(|part| part.free_vars().iter().any(|var| later.contains(var)));
            grounder.formula(&Term::exists(later.to_vec(), Term::and(open.cloned())), scope)
        };
        (1..parameters.len()).filter(|_| is_small).filter_map(possible).collect()
    }
}

fn next_state(transition: &Transition) -> Vec<Var> {
    transition.values.iter().filter_map(Term::as_var).cloned().collect()
}

fn mentions(formula: &Term, vars: &[Var]) -> bool {
    formula.free_vars().iter().any(|var| vars.contains(var))
}

/// A consequence of the formula without these variables.
pub(crate) fn precondition(formula: &Term, next: &[Var]) -> Term {
    match formula.kind() {
        _ if !mentions(formula, next) => formula.clone(),
        TermKind::And(_) | TermKind::Or(_) => formula.map_children(|part| precondition(part, next)),
        TermKind::Implies(test, rest) if !mentions(test, next) => test.clone().implies(precondition(rest, next)),
        TermKind::Quantified(inner) => {
            let body = precondition(&inner.body, next);
            let bind = |part: &Term| {
                let vars = inner.vars.iter().filter(|var| part.free_vars().contains(*var)).cloned().collect();
                Term::quantified(Quantified { vars, body: part.clone(), triggers: Vec::new(), ..inner.clone() })
            };
            if inner.quantifier == Quantifier::Forall {
                Term::and(body.conjuncts().iter().map(bind))
            } else {
                bind(&body)
            }
        }
        _ => Term::truth(true),
    }
}

struct Laws<'g, 'a> {
    grounder: &'g mut Grounder<'a>,
    next: Vec<Var>,
    found: Vec<Bit>,
}

impl Laws<'_, '_> {
    /// Adds that the formula holds where the guard does. Outside all quantifiers, a way to change the state is a choice.
    fn add(&mut self, formula: &Term, guard: Bit, scope: &mut Scope, is_outermost: bool) -> Option<()> {
        match formula.kind() {
            _ if guard == Bit::FALSE => {}
            TermKind::And(parts) => parts.iter().try_for_each(|part| self.add(part, guard, scope, is_outermost))?,
            TermKind::Implies(test, rest) => {
                let test = self.grounder.formula(test, scope)?;
                let guard = self.grounder.gates.and(guard, test);
                self.add(rest, guard, scope, is_outermost)?;
            }
            TermKind::Quantified(inner) if inner.quantifier == Quantifier::Forall => {
                let outer = scope.len();
                for tuple in
                    self.grounder.universe.tuples(&inner.vars.iter().map(|var| var.sort().clone()).collect_vec())?
                {
                    scope.extend(
                        inner
                            .vars
                            .iter()
                            .zip(tuple)
                            .map(|(var, code)| (var.clone(), self.grounder.constant(var.sort(), code))),
                    );
                    self.add(&inner.body, guard, scope, false)?;
                    scope.truncate(outer);
                }
            }
            TermKind::Quantified(inner) if is_outermost && mentions(formula, &self.next) => {
                let outer = scope.len();
                for var in &inner.vars {
                    scope.push((var.clone(), self.grounder.unknown(var.sort(), false)?));
                }
                self.add(&inner.body, guard, scope, true)?;
                scope.truncate(outer);
            }
            TermKind::Or(parts) if is_outermost && mentions(formula, &self.next) => {
                let cell = self.grounder.gates.cell(parts.len());
                self.grounder.cells.push(cell.clone());
                for (part, is_taken) in parts.iter().zip(cell) {
                    let guard = self.grounder.gates.and(guard, is_taken);
                    self.add(part, guard, scope, true)?;
                }
            }
            TermKind::Equal(a, b) => {
                let (a, b) = (self.grounder.term(a, scope)?, self.grounder.term(b, scope)?);
                self.equate(&a, &b, guard);
            }
            _ => {
                let holds = self.grounder.formula(formula, scope)?;
                self.require(holds, guard);
            }
        }
        Some(())
    }

    fn equate(&mut self, a: &Symbolic, b: &Symbolic, guard: Bit) {
        if let Symbolic::Table(entries) = a {
            return entries.iter().zip(b.entries()).for_each(|(a, b)| self.equate(a, b, guard));
        }
        let holds = a.equals(b, &mut self.grounder.gates);
        self.require(holds, guard);
    }

    fn require(&mut self, holds: Bit, guard: Bit) {
        let law = self.grounder.gates.or(!guard, holds);
        self.found.extend((law != Bit::TRUE).then_some(law));
    }
}
