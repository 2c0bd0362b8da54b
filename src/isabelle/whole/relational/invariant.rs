//! A safety claim follows from the lemmas about its invariant by propositional logic.

use itertools::Itertools;

use super::is_about;
use crate::claim::statement::{Binder, Expr};
use crate::isabelle::script::Lines;
use crate::isabelle::whole::proof::Proof;
use crate::isabelle::whole::{Claim, Fact, arguments};
use crate::logic::{Term, Var};
use crate::relational::{Invariant, Safety};

pub(in crate::isabelle::whole) fn safety(mut proof: Proof, claim: &Claim, safety: &Safety) -> Option<Lines> {
    let (Invariant(conjuncts), side) = (claim.settlement.found()?, &safety.side);
    let [initial, step, _] = arguments(&claim.statement.goal, "invariantly")? else { return None };
    let (state, now, next) = (&side.data_type.state, side.now(), side.next());
    let invariant = Term::and([side.valid(&now)].into_iter().chain(conjuncts.iter().cloned()));
    let holds = || Expr::from(invariant.clone());
    let starts = Expr::from(side.initial(&now)).implies(holds());
    let start = implied(&mut proof, claim, state, &starts, |label| is_about(label, "init"))?;
    let safe =
        implied(&mut proof, claim, state, &holds().implies(safety.property.clone().into()), |label| label == "Safe")?;
    let mut steps = Vec::new();
    for operation in side.data_type.steps() {
        let passed = [&operation.inputs[..], &operation.outputs].concat();
        let (performs, vars) =
            (side.performs(operation, &passed, &now, &next), [state, &passed[..], &side.data_type.after].concat());
        for way in if passed.is_empty() { performs.disjuncts() } else { std::slice::from_ref(&performs) } {
            let keeps = Expr::from(way.clone()).implies(holds().implies(side.at(&invariant, &next).into()));
            steps.push(implied(&mut proof, claim, &vars, &keeps, |label| is_about(label, &operation.name))?);
        }
    }
    let steps = steps.iter().map(|step| format!("{} [THEN HOL.mp] ", step.name)).join("");
    let method = format!(
        "rule by'invariant [where I = {}]; unfold {} {} split'rules; ((rule HOL.allI)+)?; \
         (rule {} {} | rule HOL.impI, (erule {steps}HOL.disjE HOL.exE HOL.FalseE)+)",
        proof.quoted(&Expr::lambda(vec![Binder::tuple(state)], holds()))?,
        proof.definition(initial)?,
        proof.definition(step)?,
        start.name,
        safe.name,
    );
    Some(proof.by(&[], &method))
}

/// The lemmas have one variable for the values before and after a step that keeps them.
fn implied(
    proof: &mut Proof,
    claim: &Claim,
    vars: &[Var],
    formula: &Expr,
    is_chosen: impl Fn(&str) -> bool,
) -> Option<Fact> {
    if claim.lemmas.is_empty() {
        return proof.derive("invariant", vars, formula, is_chosen);
    }
    proof.have("invariant", &Binder::each(vars), formula, |inner| {
        let lemmas = inner.lemmas(|lemma| is_chosen(&lemma.label));
        Some(inner.by(&lemmas, "intro HOL.impI; (elim HOL.conjE)?; hypsubst?; ground"))
    })
}
