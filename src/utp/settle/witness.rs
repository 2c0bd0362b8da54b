//! The search for predicates and an observation that break a law, and their check.

use std::collections::HashMap;
use std::sync::Arc;
use std::time::Duration;

use itertools::Itertools;

use super::cases::{Case, Direction};
use super::concrete::{Concrete, facts};
use super::premises::{Representation, Usage};
use super::session::{Answer, Session, Stopped};
use super::templates::{Size, Templates};
use super::universe::Universe;
use crate::claim::{Consistency, Exploration, Finding, Outcome, Thoroughness};
use crate::logic::Term;
use crate::utp::ast::Relation;
use crate::utp::elaborate::{Local, Origin, Premise};
use crate::utp::encode::{self, Encoder};
use crate::utp::formula::{Expr, Variable, exprs};

/// Values for the unknowns and the observation. That of a represented unknown is what goes into its representation.
struct Guess {
    variables: Vec<Variable>,
    values: Vec<Concrete>,
}

impl Guess {
    fn of(&self, parts: &[Variable]) -> Vec<Concrete> {
        parts
            .iter()
            .filter_map(|part| self.variables.iter().position(|own| own == part))
            .map(|at| self.values[at].clone())
            .collect()
    }
}

impl Session<'_> {
    /// Looks for a counterexample in one case, among values of one size.
    pub(super) fn search(
        &mut self,
        direction: &Direction,
        case: &Case,
        size: Size,
        limit: Duration,
    ) -> Result<Option<Answer>, Stopped> {
        let variables = direction.goal.variables();
        let universe = Universe::new(self.data, self.events, direction.goal.sorts(), size.elements);
        let size = Size { length: size.length.max(case.formula.longest_spelling()), ..size };
        // The premises that were put in are mostly true by themselves, and costly to search with.
        for usage in
            [Usage::Represented, Usage::Both].into_iter().filter(|usage| direction.premises.usages().contains(usage))
        {
            let fixed = case.assignment.iter().map(|(variable, value)| variable.expr().with_polarity(*value));
            let formula = Expr::and(fixed.chain([direction.formula(case, usage, self.simplifier(limit))?]));
            let Some(guess) = self.guess(&universe, &variables, &formula, size, limit)? else { break };
            if let Some(findings) = self.confirm(direction, &universe, &guess, limit)? {
                return Ok(Some(Answer::Refuted { findings, notes: describe(direction, &guess, &universe) }));
            }
        }
        Ok(None)
    }

    fn guess(
        &mut self,
        universe: &Universe,
        variables: &[Variable],
        formula: &Expr,
        size: Size,
        limit: Duration,
    ) -> Result<Option<Guess>, Stopped> {
        let simplifier = self.simplifier(limit);
        let mut templates = Templates::new(size, &universe.elements, simplifier);
        let (shapes, instance) = templates.instance(variables, formula, true)?;
        let (mut encoder, parameters) = (Encoder::new(&instance, simplifier), exprs(&templates.parameters));
        let wanted: Vec<Term> = parameters.iter().map(|parameter| encoder.term(parameter)).try_collect()?;
        let found = match self.judge.explore(&universe.theory, &encoder.term(&instance)?, &wanted, self.within(limit)?)
        {
            Exploration::Candidate(found) => found,
            Exploration::Impossible(_) => return Ok(None),
            Exploration::Unknown(reason) => return Stopped::if_fault(reason).map(|()| None),
        };
        let values: Option<HashMap<Expr, Expr>> =
            parameters.into_iter().zip(&found).map(|(own, term)| Some((own, universe.value(term)?))).collect();
        Ok(values.map(|values| Guess {
            variables: variables.to_vec(),
            values: shapes.iter().map(|shape| shape.filled(&values)).collect(),
        }))
    }

    /// Checks, with no bound on traces or sets, that the guess meets the premises and breaks the law.
    fn confirm(
        &mut self,
        direction: &Direction,
        universe: &Universe,
        guess: &Guess,
        limit: Duration,
    ) -> Result<Option<Vec<Finding>>, Stopped> {
        let (simplifier, theory) = (self.simplifier(self.judge.time_limit()), &universe.theory);
        let values: Vec<Expr> = guess
            .values
            .iter()
            .zip(&guess.variables)
            .map(|(value, own)| value.expr(own.carrier(), simplifier))
            .try_collect()?;
        let concrete =
            |formula: &Expr| simplifier.in_context(&simplifier.substitute(formula, &guess.variables, &values)?);
        let represented = |formula: &Expr| direction.premises.represented(formula, simplifier);
        let (mut findings, mut doubts) = (Vec::new(), vec![concrete(&represented(&direction.failure)?)?]);
        for (number, (premise, (closed, representation))) in
            (1..).zip(direction.goal.premises.iter().zip(&direction.premises.all))
        {
            let (name, fails) =
                (format!("the witness meets premise {number}"), represented(&premise.comparison.fails())?);
            // It is easier to show that a condition is idempotent than to apply it twice to one predicate.
            let general =
                if representation.is_some() { self.disprove(&name, &fails, theory, limit / 2)? } else { None };
            match general {
                Some(proofs) => findings.extend(proofs),
                None => doubts.push(concrete(&represented(closed)?)?),
            }
        }
        let (name, instance) = ("the witness breaks the law", Expr::and(doubts));
        if let Some(proofs) = self.disprove(name, &instance.negated(), theory, limit)? {
            let has_model =
                matches!(self.judge.find_model(theory, Thoroughness::Full, self.within(limit)?), Consistency::Model(_));
            return Ok(has_model.then(|| [findings, proofs].concat()));
        }
        // It may take a particular model of the data.
        let encoded = encode::impossibility("the law at the witness", theory, &instance, simplifier)?;
        if !encoded.is_exact || instance.as_truth() == Some(false) {
            return Ok(None);
        }
        let outcome = self.judge.refute(&encoded.obligation, self.within(limit)?);
        let is_refuted = matches!(outcome, Outcome::Refuted(_));
        findings.push(Finding { obligation: Arc::new(encoded.obligation), outcome });
        Ok(is_refuted.then_some(findings))
    }
}

/// The witness in the user's notation.
fn describe(direction: &Direction, guess: &Guess, universe: &Universe) -> Vec<String> {
    let goal = &direction.goal;
    let premises = goal.premises.iter().zip(&direction.premises.all).rev();
    let represented =
        premises.filter_map(|(premise, (_, representation))| Some((premise, representation.as_ref()?))).collect_vec();
    let mut notes = vec![goal.heading()];
    notes.extend(universe.notes.iter().cloned());
    for unknown in &goal.unknowns {
        let (name, variables) = (&unknown.name, unknown.variables());
        let parts = guess.of(&variables);
        let wrap = |inner: String, (premise, own): &(&Premise, &Representation)| match &premise.origin {
            Origin::Condition(condition) if own.variable == variables[0] => format!("{condition}({inner})"),
            _ => inner,
        };
        notes.push(match &unknown.value {
            Local::Value(value) => format!("for {}", facts(name, &value.ty, &parts).join(" /\\ ")),
            Local::Predicate { alphabet, .. } => {
                format!("for {name} == {}", represented.iter().fold(parts[0].as_predicate(alphabet), wrap))
            }
        });
    }
    for (premise, representation) in represented {
        let Origin::Proviso([left, right]) = &premise.origin else { continue };
        notes.push(match (premise.comparison.relation, representation.is_left) {
            (Relation::Equal, true) => format!("with {left} then replaced by {right}"),
            (Relation::Equal, false) => format!("with {right} then replaced by {left}"),
            (Relation::RefinedBy, true) => format!("with {left} then weakened to allow {right}"),
            (Relation::RefinedBy, false) => format!("with {right} then strengthened to require {left}"),
        });
    }
    let observed = goal
        .conclusion
        .observation
        .iter()
        .flat_map(|(name, value)| facts(name, &value.ty, &guess.of(&value.variables())))
        .join(" /\\ ");
    let (holds, fails) = if direction.left { ("left", "right") } else { ("right", "left") };
    notes.extend((!observed.is_empty()).then(|| format!("at {observed}")));
    let is_comparison = goal.conclusion.right.as_truth() != Some(true) || goal.conclusion.relation == Relation::Equal;
    notes.extend(is_comparison.then(|| format!("where the {holds} side holds and the {fails} side does not")));
    notes
}
