//! The search for predicates and an observation that break a law.

use std::sync::Arc;
use std::time::Duration;

use itertools::Itertools;

use super::templates::{Size, Templates};
use crate::claim::Thoroughness;
use crate::collections::HashMap;
use crate::engines::{Consistency, Judge};
use crate::kernel::rules::utp::{Expanded, Instance, Question, Universe, by_witness};
use crate::kernel::{Checked, Exploration, Outcome, Rejection, Settlement};
use crate::logic::encode::Encoder;
use crate::logic::{Obligation, Operator, Simplifier, Term, TermKind, Var, normal};
use crate::utp::meaning::{Case, Concrete, Direction, Usage};

/// Looks for a counterexample in one case, among values of one size.
pub(super) fn search(
    judge: &mut dyn Judge,
    laws: &Expanded,
    direction: &Arc<Direction>,
    case: &Case,
    size: Size,
    limit: Duration,
) -> Checked<Option<Settlement>> {
    let (variables, universe) = (direction.goal.variables(), Universe::new(laws, direction, size.elements));
    let size = Size { length: size.length.max(longest_spelling(&case.formula)), ..size };
    // The premises that were put in are mostly true by themselves, and costly to search with.
    for usage in
        [Usage::Represented, Usage::Both].into_iter().filter(|usage| direction.premises.usages().contains(usage))
    {
        let fixed = case.assignment.iter().map(|(variable, value)| variable.term().with_polarity(*value));
        let failure = direction.formula(case, usage, Simplifier::within(&judge.budget().child(limit)))?;
        let formula = normal::and(fixed.chain([failure]));
        let Some(values) = guess(judge, &universe, &variables, &formula, size, limit)? else { break };
        let (instance, budget) = (Instance { direction, universe: &universe, values }, judge.budget());
        match by_witness(laws, &instance, &budget, &mut |question, obligation| {
            answer(judge, question, obligation, limit)
        }) {
            Err(Rejection::Unconfirmed) => {}
            ruling => return ruling.map(Some),
        }
    }
    Ok(None)
}

fn answer(judge: &mut dyn Judge, question: Question, obligation: &Obligation, limit: Duration) -> Outcome {
    match question {
        Question::Premise => judge.prove(obligation, limit / 2),
        Question::Failure => judge.prove(obligation, limit),
        Question::Countermodel => judge.refute(obligation, limit),
        Question::Model => match judge.find_model(&obligation.theory, Thoroughness::Full, limit) {
            Consistency::Model(witness) => Outcome::Refuted(witness),
            Consistency::Clash(theorem) => Outcome::Proved(theorem),
            Consistency::Unknown(reason) => Outcome::Open(reason),
        },
    }
}

/// Values for the variables at which the formula may be true.
fn guess(
    judge: &mut dyn Judge,
    universe: &Universe,
    variables: &[Var],
    formula: &Term,
    size: Size,
    limit: Duration,
) -> Checked<Option<Vec<Concrete>>> {
    let budget = judge.budget().child(limit);
    let simplifier = Simplifier::within(&budget);
    let mut templates = Templates::new(size, universe.elements(), simplifier);
    let (shapes, instance) = templates.instance(variables, formula, true)?;
    let (mut encoder, parameters) = (Encoder::new(&instance, simplifier), Var::terms(&templates.parameters));
    let wanted: Vec<Term> = parameters.iter().map(|parameter| encoder.term(parameter)).try_collect()?;
    let found = match judge.explore(universe.theory(), &encoder.term(&instance)?, &wanted, limit) {
        Exploration::Candidate(found) => found,
        Exploration::Impossible(_) => return Ok(None),
        Exploration::Unknown(reason) => return Err(reason.into()),
    };
    let values: Option<HashMap<Term, Term>> =
        parameters.into_iter().zip(&found).map(|(own, term)| Some((own, value(universe, term)?))).collect();
    Ok(values.map(|values| shapes.iter().map(|shape| shape.filled(&values)).collect()))
}

/// The value that a solver's term stands for, if the theory has a name for it.
fn value(universe: &Universe, term: &Term) -> Option<Term> {
    let args = term.children().map(|child| value(universe, child)).collect::<Option<_>>()?;
    match term.kind() {
        TermKind::Truth(_) | TermKind::Number(_) | TermKind::Embed(_) => Some(term.with_children(args)),
        TermKind::Apply(symbol, _) if universe.is_element(symbol) => Some(Term::distinct(symbol)),
        TermKind::Apply(symbol, _) if universe.theory().signature.is_total(symbol) => Some(Term::apply(symbol, args)),
        _ => None,
    }
}

/// The most letters that are spelt out in one of the formula's words, or that a length may be compared with.
fn longest_spelling(formula: &Term) -> usize {
    const LONGEST_COUNTED: usize = 8;
    let letters = |word: &Term| word.factors().iter().filter(|factor| factor.is_letter()).count();
    let has_lengths = formula.subterms().any(|node| node.operands(&Operator::Length).is_some());
    let counted = |node: &Term| {
        usize::try_from(node.as_number()? + 1).ok().filter(|count| has_lengths && *count <= LONGEST_COUNTED)
    };
    formula.subterms().map(|node| counted(node).unwrap_or_else(|| letters(node))).max().unwrap_or(0)
}
