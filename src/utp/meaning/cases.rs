//! A law as the cases in which it could fail: one for each direction and each value of the Boolean observations.

use std::sync::Arc;

use itertools::Itertools;

use super::premises::{Premises, Usage};
use crate::logic::{Built, Obligation, Operator, Simplifier, Term, Theory, Var, encode, normal};
use crate::utp::elaborate::Goal;

/// With more Boolean observations than this, the solver splits on the others.
const MOST_SPLITS: usize = 5;

/// One direction of a law.
pub(crate) struct Direction {
    pub name: String,
    pub goal: Goal,
    pub data: Arc<Theory>,
    pub premises: Premises,
    /// The value of the left side where it fails.
    pub left: bool,
    /// That it fails at the observation.
    pub failure: Term,
    /// The cases that the simplifier leaves.
    pub cases: Vec<Case>,
}

pub(crate) struct Case {
    pub assignment: Assignment,
    /// That it fails in this case, with the premises represented.
    pub formula: Term,
    pub obligation: Arc<Obligation>,
}

impl Direction {
    pub(super) fn all(goal: &Goal, data: &Arc<Theory>, simplifier: Simplifier) -> Built<Vec<Self>> {
        let (name, failures) = (&goal.name, goal.conclusion.failures());
        let named = |left: bool| match (failures.len(), left) {
            (1, _) => name.to_owned(),
            (_, true) => format!("{name}/left implies right"),
            (_, false) => format!("{name}/right implies left"),
        };
        failures
            .iter()
            .map(|(left, failure)| Self::new(named(*left), goal, *left, failure.clone(), data, simplifier))
            .collect()
    }

    fn new(
        name: String,
        goal: &Goal,
        left: bool,
        failure: Term,
        data: &Arc<Theory>,
        simplifier: Simplifier,
    ) -> Built<Self> {
        let premises = Premises::of(goal, simplifier)?;
        let formula = premises.with(&simplifier.in_context(&failure)?, Usage::Represented, simplifier)?;
        let case = |(assignment, formula): (Assignment, Term)| {
            let obligation = encode::impossibility(&title(&name, &assignment), data, &formula, simplifier)?.obligation;
            Ok(Case { assignment, formula, obligation })
        };
        let cases = split(&formula, &goal.conclusion.variables(), simplifier)?.into_iter().map(case).try_collect()?;
        Ok(Self { name, goal: goal.clone(), data: Arc::clone(data), premises, left, failure, cases })
    }

    /// Those of its cases, or else `true`.
    pub(super) fn obligations(&self) -> impl Iterator<Item = Arc<Obligation>> {
        let trivial = self.cases.is_empty().then(|| simplified(&self.name, &self.data));
        self.cases.iter().map(|case| Arc::clone(&case.obligation)).chain(trivial)
    }

    /// That it fails in the case, with the premises used in this way.
    pub(crate) fn formula(&self, case: &Case, usage: Usage, simplifier: Simplifier) -> Built {
        if usage == Usage::Represented {
            return Ok(case.formula.clone());
        }
        let (variables, values): (Vec<_>, Vec<_>) =
            case.assignment.iter().map(|(variable, value)| (variable.clone(), Term::truth(*value))).unzip();
        simplifier.in_context(&self.premises.with(
            &simplifier.substitute(&self.failure, &variables, &values)?,
            usage,
            simplifier,
        )?)
    }

    /// A direction that implies this one by fixed-point induction: to be within a weakest fixed
    /// point, it is enough for a predicate to be within the step from itself.
    pub(crate) fn by_induction(&self, simplifier: Simplifier) -> Built<Option<Self>> {
        let observed = self.goal.conclusion.variables();
        for outside in self.failure.conjuncts() {
            let Some([point, tuple @ ..]) = outside.as_negation().and_then(|atom| atom.operands(&Operator::Member))
            else {
                continue;
            };
            let Some((bound, step)) = point.opened().filter(|_| !point.mentions_any(&observed)) else { continue };
            let Some(tuple_variables) = tuple.iter().map(|arg| arg.as_var().cloned()).collect::<Option<Vec<_>>>()
            else {
                continue;
            };
            if !tuple_variables.iter().all_unique()
                || !tuple_variables.iter().all(|variable| observed.contains(variable))
            {
                continue;
            }
            let inside = normal::and(self.failure.conjuncts().iter().filter(|part| *part != outside).cloned());
            let step = simplifier.replace(&step, &bound[0], &simplifier.comprehension(&tuple_variables, &inside)?)?;
            let failure = normal::and([inside, simplifier.member(&step, tuple)?.negated()]);
            return Self::new(
                format!("{}/fixed-point induction", self.name),
                &self.goal,
                self.left,
                failure,
                &self.data,
                simplifier,
            )
            .map(Some);
        }
        Ok(None)
    }
}

/// Values for Boolean variables.
pub(crate) type Assignment = Vec<(Var, bool)>;

pub(crate) fn title(name: &str, assignment: &Assignment) -> String {
    let values = assignment
        .iter()
        .map(|(variable, value)| format!("{}{}", if *value { "" } else { "not " }, variable.name()))
        .join(", ");
    if values.is_empty() { name.to_owned() } else { format!("{name}/{values}") }
}

/// The obligation for a goal of which the simplifier leaves nothing.
pub(crate) fn simplified(name: &str, data: &Arc<Theory>) -> Arc<Obligation> {
    Arc::new(Obligation::new(name, data, Term::truth(true)))
}

/// The formula at each value of its Boolean variables among `observed`, where it does not simplify to `false`.
pub(crate) fn split(formula: &Term, observed: &[Var], simplifier: Simplifier) -> Built<Vec<(Assignment, Term)>> {
    let (mut pending, mut cases) = (vec![(Vec::new(), formula.clone())], Vec::new());
    while let Some((assignment, formula)) = pending.pop() {
        let formula = simplifier.in_context(&formula)?;
        let next = observed.iter().find(|variable| variable.sort().is_bool() && formula.mentions(variable));
        if let Some(variable) = next.filter(|_| assignment.len() < MOST_SPLITS) {
            for value in [false, true] {
                let longer = assignment.iter().cloned().chain([(variable.clone(), value)]).collect();
                pending.push((longer, simplifier.replace(&formula, variable, &Term::truth(value))?));
            }
        } else if simplifier.in_context(&simplifier.by_members(&formula)?)?.as_truth() != Some(false) {
            cases.push((assignment, formula));
        }
    }
    Ok(cases)
}
