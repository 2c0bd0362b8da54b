//! Claims about processes: a closed set of positions for each check, with one step for each position.

use itertools::Itertools;

use super::Claim;
use super::proof::Proof;
use crate::claim::statement::Expr;
use crate::csp::covering::Covering;
use crate::csp::{Checks, Model, Outline, Property};
use crate::isabelle::script::Lines;

const MEMBERSHIP: &str = "listed_sets HOL.simp_thms";

pub(super) fn checks(mut proof: Proof, claim: &Claim, checks: &Checks, axioms: &[String]) -> Option<Lines> {
    let outlines = Outline::of(checks, claim.settlement.found::<Vec<Covering>>()?)?;
    let method = "rule guarded_equations.intro, case_tac n; simp";
    let guarded = proof.have("guarded", &[], &outlines.first()?.guarded, |inner| Some(inner.by(&[], method)))?;
    let one = |outline: &Outline| {
        proof.have("check", &outline.fixed, &outline.claim, |inner| check(inner, outline, &guarded.name, axioms))
    };
    let mut facts: Vec<_> = outlines.iter().map(one).collect::<Option<_>>()?;
    for obligation in &checks.data.obligations {
        let goal = obligation.goal.as_formula()?.clone().into();
        facts.push(proof.derive("data", &[], &goal, |label| label == obligation.name)?);
    }
    let facts = facts.iter().map(|fact| &fact.name).join(" ");
    Some(proof.by(&[], &format!("(rule {facts} HOL.conjI HOL.allI)+")))
}

fn check(mut proof: Proof, outline: &Outline, guarded: &str, axioms: &[String]) -> Option<Lines> {
    let data = &decision(axioms, &proof.enumerations());
    let definitions = outline.positions.iter().map(|stage| proof.define(stage.name.clone(), &stage.definition));
    let definitions: Vec<String> = definitions.collect::<Option<_>>()?;
    let set = proof.define(outline.closed_set.0.clone(), &outline.closed_set.1)?;
    let membership = format!("simp only: {MEMBERSHIP} listed_members [OF {set}, unfolded listed_sets]");
    let (mut closed, kind) = (Vec::new(), 1 + usize::from(matches!(outline.property, Property::Deterministic(..))));
    for (at, stage) in outline.positions.iter().enumerate() {
        let used = [at].into_iter().chain(stage.successors.iter().copied()).unique().map(|place| &definitions[place]);
        let fact = proof.have("steps", &stage.variables, &stage.check, |mut inner| {
            let mut cases = |values: &[Expr]| {
                values.iter().map(|value| Some(format!("cases {}; ", inner.quoted(value)?))).collect::<Option<String>>()
            };
            let (options, cases) = (cases(&stage.options)?, cases(&stage.cases)?);
            Some(inner.by(&[], &computation(used, &options, &format!("{cases}{data}"))))
        })?;
        closed.push(format!("closed_atI({kind}) [OF {}]", fact.name));
    }
    let method = format!("rule listed_all [OF {set}], {membership} {}", closed.join(" "));
    let closed = proof.have("closed", &[], &outline.is_closed, |inner| Some(inner.by(&[], &method)))?.name;
    let method = computation(outline.starts.iter().map(|place| &definitions[*place]), "", data);
    let opening = proof.have("opening", &[], &outline.opening, |inner| Some(inner.by(&[], &method)))?.name;
    let rule = format!("guarded_equations.{} [OF {guarded} {closed} {opening}]", rule(&outline.property));
    Some(proof.by(&[], &format!("rule {rule}; {membership} Set.insert_iff")))
}

/// The method that settles what is left about the data, by its axioms and the constants of its enumerations.
fn decision(axioms: &[String], enumerations: &[(String, usize)]) -> String {
    let (single, several): (Vec<_>, Vec<_>) = enumerations.iter().partition(|(_, size)| *size == 1);
    let facts = axioms.iter().cloned().chain(several.iter().map(|(name, _)| format!("{name}.nchotomy"))).join(" ");
    let rules = |(name, _): &&(String, usize)| {
        format!(" intro: {name}.nchotomy [THEN HOL.spec] {name}.nchotomy [THEN HOL.spec, THEN HOL.sym]")
    };
    let insertion = if facts.is_empty() { facts } else { format!("insert {facts}; ") };
    format!("{insertion}auto simp: answer_rules cong: step_congs{}", single.iter().map(rules).join(""))
}

/// Computes the steps of a position, then the positions that they lead to, and then the specification's answers.
/// `options` first splits on which values are defined, and those that a step brings are then split too.
fn computation<'n>(mut definitions: impl Iterator<Item = &'n String>, options: &str, decision: &str) -> String {
    let simp = |rules, split| {
        let split = if options.is_empty() { "" } else { split };
        format!("(simp add: {rules}{split} cong: step_congs split del: if_split)?")
    };
    let (steps, matches) = (simp("step_rules", " split_option_all"), simp("match_rules", " split_option_ex"));
    let definitions = definitions.join(" ");
    format!("{options}unfold {definitions}; {steps}; (intro HOL.conjI HOL.allI HOL.impI)?; {matches}; {decision}")
}

fn rule(property: &Property) -> &'static str {
    match (property, property.model()) {
        (Property::Refines { .. }, Model::Traces) => "closed_claims(1)",
        (Property::Refines { .. }, Model::Failures) => "closed_claims(2)",
        (Property::Refines { .. }, Model::FailuresDivergences) => "closed_claims(3)",
        (Property::DivergenceFree(_), _) => "closed_claims(5)",
        (Property::DeadlockFree(..), Model::FailuresDivergences) => "closed_claims(6)",
        (Property::DeadlockFree(..), _) => "closed_claims(4)",
        (Property::Deterministic(..), Model::FailuresDivergences) => "closed_determinism(2)",
        (Property::Deterministic(..), _) => "closed_determinism(1)",
    }
}
