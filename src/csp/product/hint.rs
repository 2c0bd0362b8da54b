//! Following the user's `via` clauses.
//!
//! Where the implementation reaches the state that a clause names, the specification is narrowed to
//! one state of which the clause's formula is then proved. So a wrong clause can only lose a proof.

use itertools::Itertools;

use super::normal::{Family, Normaliser};
use super::position::{Position, Relation};
use crate::collections::HashMap;
use crate::csp::assertion::Hint;
use crate::csp::process::Process;
use crate::csp::semantics::{Semantics, State};
use crate::logic::{PartialVar, Rewriter, Substitution, Term, Var};

pub(super) struct Guide(Vec<Clause>);

struct Clause {
    vars: Vec<PartialVar>,
    specification: Option<State>,
    implementation: State,
    formula: Term,
}

/// For the choices that meet the guard, a position that a clause holds of.
pub(super) struct Narrowing {
    pub choices: Vec<Var>,
    pub guard: Term,
    pub target: Position,
}

impl Guide {
    pub(super) fn new(hints: &[Hint], semantics: &Semantics) -> Self {
        let start = |process: &Process| semantics.start(process, &Substitution::default());
        let clause = |hint: &Hint| Clause {
            vars: hint
                .specification
                .iter()
                .chain([&hint.implementation])
                .flat_map(|side| side.free())
                .unique()
                .cloned()
                .collect(),
            specification: hint.specification.as_ref().map(start),
            implementation: start(&hint.implementation),
            formula: hint.formula.clone(),
        };
        Self(hints.iter().map(clause).collect())
    }

    pub(super) fn formula(&self, relation: &Relation) -> Term {
        let clause = &self.0[relation.hint];
        clause.at(&clause.formula, &relation.values)
    }

    /// The ways in which the clauses apply to a position.
    pub(super) fn options(
        &self,
        position: &Position,
        normaliser: &mut Normaliser,
        rewriter: &Rewriter,
    ) -> Vec<Narrowing> {
        let mut options = Vec::new();
        for (hint, clause) in self.0.iter().enumerate() {
            let Some(own) = aligned(&clause.implementation, &position.implementation) else { continue };
            let narrowing = |pairs: &[(Term, Term)], choices: Vec<Var>, condition: Term, specification: Vec<Family>| {
                let (values, fits) = clause.bind(pairs)?;
                rewriter.simplify(&fits).as_truth().is_none_or(|fits| fits).then_some(())?;
                let guard = Term::and([condition, fits, clause.at(&clause.formula, &values)]);
                let relation = Some(Relation { hint, values });
                Some(Narrowing {
                    choices,
                    guard,
                    target: Position { implementation: position.implementation.clone(), specification, relation },
                })
            };
            let Some(pattern) = &clause.specification else {
                options.extend(narrowing(&own, Vec::new(), Term::truth(true), position.specification.clone()));
                continue;
            };
            for member in &normaliser.closure(&position.specification).members {
                let choices = member.family.bound.iter().map(Var::refreshed).collect_vec();
                let renaming = member.family.bound.iter().cloned().zip(choices.iter().map(Var::term)).collect();
                let state = member.family.state.map_values(&mut |_, value| value.substitute(&renaming));
                let Some(other) = aligned(pattern, &state) else { continue };
                let condition = Term::and([member.reached.clone(), member.family.constraint.substitute(&renaming)]);
                options.extend(narrowing(&[&other[..], &own].concat(), choices, condition, vec![state.into()]));
            }
        }
        options
    }
}

impl Clause {
    fn at(&self, term: &Term, values: &[Term]) -> Term {
        let mut substitution = Substitution::default();
        self.vars.iter().zip(values).for_each(|(var, value)| var.assign(value, &mut substitution));
        term.substitute(&substitution)
    }

    /// Values for the variables from pairs of a pattern and a term, and the condition that all pairs agree.
    fn bind(&self, pairs: &[(Term, Term)]) -> Option<(Vec<Term>, Term)> {
        let found: HashMap<&Term, &Term> = pairs.iter().rev().map(|(pattern, term)| (pattern, term)).collect();
        let value = |var: &PartialVar| found.get(&var.term()).map(|term| (*term).clone());
        let values = self.vars.iter().map(value).collect::<Option<Vec<_>>>()?;
        let fits = Term::and(pairs.iter().map(|(pattern, term)| self.at(pattern, &values).equals(term.clone())));
        Some((values, fits))
    }
}

/// The pattern's data paired with those of the first part of the state that has its control.
fn aligned(pattern: &State, state: &State) -> Option<Vec<(Term, Term)>> {
    let part = state.parts().find(|part| part.size() == pattern.size() && part.has_control_of(pattern))?;
    Some(pattern.values().cloned().zip(part.values().cloned()).collect())
}
