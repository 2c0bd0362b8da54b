//! Other solvers, which are given an obligation as it is exported.

use super::search;
use crate::claim::{Outcome, Proof, Reason};
use crate::logic::{Axiom, LemmaId, Obligation, Role, Term, Theory};
use crate::smt::tptp::{self, Tptp};
use crate::smt::{Answer, Failure, Language, Pool, Solution};
use itertools::Itertools;
use std::collections::HashSet;
use std::sync::Arc;
use std::time::{Duration, Instant};

/// The least time in which a solver is asked whether the axioms alone have a proof of `false`.
const CLASH_TIME: Duration = Duration::from_millis(50);

/// An obligation in a solver's language. If it is unsatisfiable, the obligation holds.
pub(crate) struct Problem {
    pub(crate) text: String,
    /// Whether the obligation fails if it is satisfiable.
    is_exact: bool,
    /// Whether it is in TPTP's typed form, with arithmetic.
    is_typed: bool,
}

/// The obligation, assuming no other goal, or why the language cannot say it.
pub(crate) fn problem(language: Language, obligation: &Obligation) -> Result<Problem, String> {
    let exported = search::export(obligation)?;
    Ok(match language {
        Language::SmtLib => Problem { text: exported.smt, is_exact: exported.exact, is_typed: false },
        Language::Tptp => {
            let Tptp { text, is_typed, has_datatypes } = tptp::print(&exported.total)?;
            Problem { text, is_exact: exported.exact && !has_datatypes, is_typed }
        }
    })
}

/// Asks for a proof. The solver's models are not read, so it refutes nothing.
pub(super) fn prove(pool: &Pool, obligation: &Obligation, deadline: Instant, lemmas: &HashSet<LemmaId>) -> Outcome {
    let (start, name) = (Instant::now(), &pool.solver().name);
    let (assuming, facts) = assuming(obligation, lemmas);
    let proof = |vacuous| Outcome::Proved(Proof { prover: name.clone(), facts, vacuous, ..Proof::default() });
    match ask(pool, &assuming, deadline).map(|(solution, _)| solution) {
        Ok(Solution::Clash) => proof(true),
        Ok(Solution::Answer(Answer::Unsat)) => {
            // A proof that did not need its goal is found about as fast without it.
            let deadline = deadline.min(Instant::now() + (start.elapsed() * 2).max(CLASH_TIME));
            proof(has_clash(pool, &assuming, deadline))
        }
        Ok(Solution::Answer(Answer::Sat)) => {
            Outcome::Open(Reason::Incomplete(format!("{name} answered with a model, which was not checked")))
        }
        Ok(Solution::Answer(Answer::Unknown)) => Outcome::Open(Reason::Incomplete(format!("{name} gave up"))),
        Err(reason) => Outcome::Open(reason),
    }
}

/// What a second solver makes of a settled obligation.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Opinion {
    Agrees,
    Undecided,
    /// The axioms have no model, so that the goal holds and any values break it too.
    Clash,
}

impl Opinion {
    pub(super) fn text(self) -> &'static str {
        match self {
            Self::Agrees => "agrees",
            Self::Undecided => "undecided",
            Self::Clash => "finds that the axioms clash",
        }
    }
}

/// What the solver says to a settled obligation, or the fault if it disagrees or breaks.
pub(super) fn cross_check(
    pool: &Pool,
    obligation: &Obligation,
    outcome: &Outcome,
    deadline: Instant,
    lemmas: &HashSet<LemmaId>,
) -> Result<Opinion, String> {
    let name = &pool.solver().name;
    let holds = match ask(pool, &assuming(obligation, lemmas).0, deadline) {
        Ok((Solution::Clash, _)) if outcome.is_proved() || outcome.assumes_a_model() => return Ok(Opinion::Clash),
        Ok((Solution::Answer(Answer::Unsat), _))
            if outcome.assumes_a_model() && has_clash(pool, obligation, deadline) =>
        {
            return Ok(Opinion::Clash);
        }
        Ok((Solution::Clash | Solution::Answer(Answer::Unsat), _)) => true,
        Ok((Solution::Answer(Answer::Sat), Problem { is_exact: true, .. })) => false,
        Err(Reason::Fault(why)) => return Err(why),
        _ => return Ok(Opinion::Undecided),
    };
    match (outcome.is_proved(), holds) {
        (true, false) => Err(format!("the solvers disagree: it was proved, but {name} finds a countermodel")),
        (false, true) => Err(format!("the solvers disagree: it was refuted, but {name} proves it")),
        _ => Ok(Opinion::Agrees),
    }
}

fn has_clash(pool: &Pool, obligation: &Obligation, deadline: Instant) -> bool {
    let absurd = Obligation { goal: Term::truth(false).into(), ..obligation.clone() };
    matches!(ask(pool, &absurd, deadline), Ok((Solution::Clash | Solution::Answer(Answer::Unsat), _)))
}

/// The obligation with its usable consequences made axioms, and the positions of all its axioms in the original.
fn assuming(obligation: &Obligation, lemmas: &HashSet<LemmaId>) -> (Obligation, Vec<usize>) {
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

fn ask(pool: &Pool, obligation: &Obligation, deadline: Instant) -> Result<(Solution, Problem), Reason> {
    let solver = pool.solver();
    let problem = problem(solver.language, obligation).map_err(Reason::Incomplete)?;
    if problem.is_typed {
        return Err(Reason::Incomplete(format!("{} has no integers", solver.name)));
    }
    match pool.solve(&problem.text, deadline) {
        Ok(solution) => Ok((solution, problem)),
        Err(Failure::Deadline | Failure::Cancelled) => Err(Reason::Time),
        Err(Failure::Memory) => Err(Reason::Memory),
        Err(fault) => Err(Reason::Fault(format!("{}: {fault}", solver.name))),
    }
}
