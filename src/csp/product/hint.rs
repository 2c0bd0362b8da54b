//! Following the user's `via` clauses.
//!
//! Where components of the implementation reach the states that a clause names, the specification is narrowed to
//! one state of which the clause's formula is then proved. So a wrong clause can only lose a proof. Clauses about the
//! same components are alternatives, and those about others hold together.

use itertools::Itertools;

use super::normal::{Family, Normaliser};
use super::position::{Position, Relation};
use crate::collections::HashMap;
use crate::csp::assertion::Hint;
use crate::csp::process::Process;
use crate::csp::semantics::{Semantics, Shape, State};
use crate::logic::{PartialVar, Rewriter, Substitution, Term, Var};

pub(super) struct Guide(Vec<Clause>);

struct Clause {
    vars: Vec<PartialVar>,
    specification: Vec<State>,
    implementation: Vec<State>,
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
            vars: hint.vars(),
            specification: hint.specification.iter().map(start).collect(),
            implementation: hint.implementation.iter().map(start).collect(),
            formula: hint.formula.clone(),
        };
        Self(hints.iter().map(clause).collect())
    }

    pub(super) fn formula(&self, relation: &Relation) -> Term {
        let clause = &self.0[relation.hint];
        clause.at(&clause.formula, &relation.values)
    }

    /// The sets of the state's sequential parts that clauses are about, the smallest first.
    pub(super) fn subjects(&self, state: &State) -> Vec<Vec<usize>> {
        let matches = self.0.iter().filter_map(|clause| Match::of(&clause.implementation, state));
        matches.map(|found| found.parts).unique().sorted_by_key(|parts| (parts.len(), parts.clone())).collect()
    }

    /// The ways in which the clauses on a subject apply to a position.
    pub(super) fn options(
        &self,
        position: &Position,
        subject: &[usize],
        normaliser: &mut Normaliser,
        rewriter: &Rewriter,
    ) -> Vec<Narrowing> {
        let mut options = Vec::new();
        let is_superseded = |earlier: &Relation| earlier.parts.iter().all(|part| subject.contains(part));
        for (hint, clause) in self.0.iter().enumerate() {
            let own = Match::of(&clause.implementation, &position.implementation);
            let Some(Match { pairs: own, .. }) = own.filter(|own| own.parts == subject) else { continue };
            let narrowing = |pairs: &[(Term, Term)], choices: Vec<Var>, condition: Term, specification: Vec<Family>| {
                let (values, fits) = clause.bind(pairs)?;
                rewriter.simplify(&fits).as_truth().is_none_or(|fits| fits).then_some(())?;
                let guard = Term::and([condition, fits, clause.at(&clause.formula, &values)]);
                let kept = position.relations.iter().filter(|earlier| !is_superseded(earlier)).cloned();
                let relations = kept.chain([Relation { hint, parts: subject.to_vec(), values }]);
                let relations = relations.sorted_by_key(|each| each.hint).collect();
                let target = Position {
                    implementation: position.implementation.clone(),
                    specification,
                    relations,
                    arrival: Default::default(),
                };
                Some(Narrowing { choices, guard, target })
            };
            if clause.specification.is_empty() {
                options.extend(narrowing(&own, Vec::new(), Term::truth(true), position.specification.clone()));
                continue;
            }
            for member in &normaliser.closure(&position.specification).members {
                let choices = member.family.bound.iter().map(Var::refreshed).collect_vec();
                let renaming = member.family.bound.iter().cloned().zip(choices.iter().map(Var::term)).collect();
                let state = member.family.state.map_values(&mut |_, value| value.substitute(&renaming));
                let Some(other) = Match::of(&clause.specification, &state) else { continue };
                let condition = Term::and([member.reached.clone(), member.family.constraint.substitute(&renaming)]);
                options.extend(narrowing(&[&other.pairs[..], &own].concat(), choices, condition, vec![state.into()]));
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

/// Where a state has the components that a clause names.
struct Match {
    /// The positions of their sequential parts among all such, in order.
    parts: Vec<usize>,
    /// The data of the patterns, paired with those of the state.
    pairs: Vec<(Term, Term)>,
}

impl Match {
    /// Each pattern takes the first part that has its control and is not yet taken.
    fn of(patterns: &[State], state: &State) -> Option<Self> {
        let is_sequential = |part: &&State| matches!(part.shape(), Shape::At(..) | Shape::Terminated | Shape::Crowd(_));
        let (mut parts, mut pairs) = (Vec::new(), Vec::new());
        for pattern in patterns {
            let (count, mut passed) = (pattern.parts().filter(is_sequential).count(), 0);
            let (part, first) = state.parts().find_map(|part| {
                let first = passed;
                passed += usize::from(is_sequential(&part));
                let is_free = || (first..first + count).all(|each| !parts.contains(&each));
                (part.size() == pattern.size() && part.has_control_of(pattern) && is_free()).then_some((part, first))
            })?;
            parts.extend(first..first + count);
            pairs.extend(pattern.values().cloned().zip(part.values().cloned()));
        }
        parts.sort_unstable();
        Some(Self { parts, pairs })
    }
}
