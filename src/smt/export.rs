//! An obligation as a whole problem for any solver.

use std::sync::Arc;

use itertools::Itertools;

use super::tptp::{self, Tptp};
use super::{Answer, Failure, Language, Pool, Solution, print};
use crate::budget::Budget;
use crate::claim::Reason;
use crate::collections::HashSet;
use crate::logic::{Axiom, LemmaId, Obligation, Role, Term, Theory};
use crate::passes::{self, Encoded, goals};

/// An obligation in a solver's language. If it is unsatisfiable, the obligation holds.
pub(crate) struct Problem {
    pub(crate) text: String,
    /// Whether the obligation fails if it is satisfiable. It need not if a constraint was weakened to its
    /// first-order part.
    pub(crate) is_exact: bool,
    /// Whether it is in TPTP's typed form, with arithmetic.
    is_typed: bool,
}

/// The obligation, assuming no other goal, or why the language cannot say it.
pub(crate) fn problem(language: Language, obligation: &Obligation) -> Result<Problem, String> {
    let goals::FirstOrder { theory, formula, .. } = goals::first_order(&obligation.theory, &obligation.goal)?;
    let encoded = Encoded::new(&theory).map_err(|reason| reason.to_string())?;
    let goal = encoded.goal(&formula).map_err(|reason| reason.to_string())?;
    let flat = &encoded.flat;
    let total = passes::Problem::from_facts(&flat.vocabulary, encoded.usable_facts(&HashSet::default()), goal.formula)
        .total(false);
    let is_exact = flat.generations.is_empty() && flat.inductives.is_empty() && flat.opaque.is_none();
    Ok(match language {
        Language::SmtLib => {
            let text = format!("(set-logic ALL)\n{}(check-sat)\n", print::script(&total, &[]).text);
            Problem { text, is_exact, is_typed: false }
        }
        Language::Tptp => {
            let Tptp { text, is_typed, has_datatypes } = tptp::print(&total)?;
            Problem { text, is_exact: is_exact && !has_datatypes, is_typed }
        }
    })
}

/// The obligation with its usable consequences made axioms, and the positions of all its axioms in the original.
pub(crate) fn assuming(obligation: &Obligation, lemmas: &HashSet<LemmaId>) -> (Obligation, Vec<usize>) {
    let Theory { name, signature, axioms } = &*obligation.theory;
    // A consequence that is a constraint could only make the export inexact.
    let is_useful = |axiom: &Axiom| !axiom.is_consequence() || axiom.sentence.as_formula().is_some();
    let facts = axioms
        .iter()
        .positions(|axiom| is_useful(axiom) && axiom.is_usable(|lemma| lemmas.contains(&lemma)))
        .collect_vec();
    let assumed = facts.iter().map(|fact| match &axioms[*fact] {
        lemma if lemma.is_consequence() => Axiom { role: Role::Stated, ..lemma.clone() },
        axiom => axiom.clone(),
    });
    let theory = Theory { name: name.clone(), signature: signature.clone(), axioms: assumed.collect() };
    (Obligation { theory: Arc::new(theory), ..obligation.clone() }, facts)
}

pub(crate) fn ask(pool: &Pool, obligation: &Obligation, budget: &Budget) -> Result<(Solution, Problem), Reason> {
    let solver = pool.solver();
    let problem = problem(solver.language, obligation).map_err(Reason::Incomplete)?;
    if problem.is_typed {
        return Err(Reason::Incomplete(format!("{} has no integers", solver.name)));
    }
    match pool.solve(&problem.text, budget) {
        Ok(solution) => Ok((solution, problem)),
        Err(Failure::Deadline | Failure::Cancelled) => Err(Reason::Time),
        Err(Failure::Memory) => Err(Reason::Memory),
        Err(fault) => Err(Reason::Fault(format!("{}: {fault}", solver.name))),
    }
}

/// Whether the solver proves `false` from the obligation's axioms.
pub(crate) fn has_clash(pool: &Pool, obligation: &Obligation, budget: &Budget) -> bool {
    let absurd = Obligation { goal: Term::truth(false).into(), ..obligation.clone() };
    matches!(ask(pool, &absurd, budget), Ok((Solution::Clash | Solution::Answer(Answer::Unsat), _)))
}
