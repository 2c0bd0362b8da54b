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
use crate::logic::{Obligation, Term, TermKind};
use crate::utp::encode::Encoder;
use crate::utp::formula::{Carrier, Expr, Op, Variable, exprs};
use crate::utp::meaning::{Case, Concrete, Direction, Usage};
use crate::utp::simplify::Simplifier;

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
    let size = Size { length: size.length.max(case.formula.longest_spelling()), ..size };
    // The premises that were put in are mostly true by themselves, and costly to search with.
    for usage in
        [Usage::Represented, Usage::Both].into_iter().filter(|usage| direction.premises.usages().contains(usage))
    {
        let fixed = case.assignment.iter().map(|(variable, value)| variable.expr().with_polarity(*value));
        let failure = direction.formula(case, usage, Simplifier::within(&judge.budget().child(limit)))?;
        let formula = Expr::and(fixed.chain([failure]));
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
    variables: &[Variable],
    formula: &Expr,
    size: Size,
    limit: Duration,
) -> Checked<Option<Vec<Concrete>>> {
    let budget = judge.budget().child(limit);
    let simplifier = Simplifier::within(&budget);
    let mut templates = Templates::new(size, universe.elements(), simplifier);
    let (shapes, instance) = templates.instance(variables, formula, true)?;
    let (mut encoder, parameters) = (Encoder::new(&instance, simplifier), exprs(&templates.parameters));
    let wanted: Vec<Term> = parameters.iter().map(|parameter| encoder.term(parameter)).try_collect()?;
    let found = match judge.explore(universe.theory(), &encoder.term(&instance)?, &wanted, limit) {
        Exploration::Candidate(found) => found,
        Exploration::Impossible(_) => return Ok(None),
        Exploration::Unknown(reason) => return Err(reason.into()),
    };
    let values: Option<HashMap<Expr, Expr>> =
        parameters.into_iter().zip(&found).map(|(own, term)| Some((own, value(universe, term)?))).collect();
    Ok(values.map(|values| shapes.iter().map(|shape| shape.filled(&values)).collect()))
}

/// The value that a solver's term stands for, if the theory has a name for it.
fn value(universe: &Universe, term: &Term) -> Option<Expr> {
    let args = term.children().map(|child| value(universe, child)).collect::<Option<_>>()?;
    let op = match term.kind() {
        TermKind::Truth(value) => Op::Truth(*value),
        TermKind::Number(value) => Op::Number(value.clone()),
        TermKind::Embed(_) => Op::Embed,
        TermKind::Apply(symbol, _) if universe.is_element(symbol) => Op::Element(symbol.clone()),
        TermKind::Apply(symbol, _) if universe.theory().signature.is_total(symbol) => Op::Apply(symbol.clone()),
        _ => return None,
    };
    Some(Expr::new(op, args, Carrier::of_sort(term.sort())))
}
