//! The search for a proof or a counterexample of one obligation.

mod ask;
mod candidates;
mod clashes;
mod code;
mod completion;
mod explore;
mod induct;
mod lemmas;
mod models;
mod narrowing;
mod numbers;
mod plan;
mod prepared;
mod proofs;
#[cfg(test)]
mod random_lists;
mod refute;
mod show;
#[cfg(test)]
mod small_models;
mod strategy;
mod unrolling;

use std::collections::HashSet;
use std::rc::Rc;
use std::sync::Arc;
use std::time::{Duration, Instant};

use ask::Asker;
use plan::{Aim, BRIEF_CONSISTENCY, PLAN, Step};
use prepared::{Goal, Prepared};
use strategy::Attempt;

use crate::claim::{Consistency, Exploration, HornProblem, Judge, Outcome, Proof, Reason, Thoroughness};
use crate::logic::{Definition, LemmaId, Obligation, Role, Term, Theory};
use crate::passes::partiality::Total;
use crate::passes::{Problem, goals};
use crate::smt::{Pool, print};

/// How many theories stay encoded between questions.
const KEPT_THEORIES: usize = 8;

/// One step of a search: what was tried, what came of it, and how long it took.
pub(crate) type LogEntry = (String, String, Duration);

/// The judge that puts its questions to Z3.
pub(crate) struct Prover<'p> {
    asker: Asker<'p>,
    time_limit: Duration,
    proved: HashSet<LemmaId>,
    /// The most recently used last.
    prepared: Vec<Rc<Prepared>>,
    log: Vec<LogEntry>,
}

/// An obligation as a problem for any SMT solver.
pub(crate) struct Exported {
    /// Self-contained, with one `(check-sat)` at its end. `unsat` proves the obligation.
    pub smt: String,
    /// Whether `sat` refutes it. It does not if a constraint was weakened to its first-order part.
    pub exact: bool,
    /// The problem that the text was printed from.
    pub total: Total,
}

/// The obligation as SMT-LIB text that assumes no other goal, or why it cannot be said.
pub(crate) fn export(obligation: &Obligation) -> Result<Exported, String> {
    let (theory, formula) = goals::first_order(&obligation.theory, &obligation.goal)?;
    let prepared = Prepared::new(&theory).map_err(|reason| reason.to_string())?;
    let goal = prepared.goal(&formula).map_err(|reason| reason.to_string())?;
    let flat = &prepared.flat;
    let problem = Problem::from_facts(&flat.vocabulary, prepared.usable_facts(&HashSet::new()), goal.formula);
    let total = problem.total(false);
    let smt = format!("(set-logic ALL)\n{}(check-sat)\n", print::script(&total, &[]).text);
    Ok(Exported {
        smt,
        total,
        exact: flat.generations.is_empty() && flat.inductives.is_empty() && flat.opaque.is_none(),
    })
}

impl<'p> Prover<'p> {
    pub(crate) fn new(pool: &'p Pool, time_limit: Duration) -> Self {
        Self { asker: Asker::new(pool), time_limit, proved: HashSet::new(), prepared: Vec::new(), log: Vec::new() }
    }

    /// Says which goals are proved, and so which consequences later proofs may use.
    pub(crate) fn set_lemmas(&mut self, proved: &HashSet<LemmaId>) {
        self.proved.clone_from(proved);
    }

    /// The steps of the searches since the last call.
    pub(crate) fn take_log(&mut self) -> Vec<LogEntry> {
        std::mem::take(&mut self.log)
    }

    /// Whether a search since the last call lost some of its work to a pause or a busy machine.
    pub(crate) fn take_starvation(&mut self) -> bool {
        self.asker.take_starvation()
    }

    /// Starts the clock for one question about this theory.
    fn begin(&mut self, theory: &Arc<Theory>, limit: Duration) -> Result<Rc<Prepared>, Reason> {
        self.asker.begin(Instant::now() + limit);
        let known = self.prepared.iter().position(|prepared| Arc::ptr_eq(&prepared.theory, theory));
        let prepared = match known {
            Some(position) => self.prepared.remove(position),
            None => Rc::new(Prepared::new(theory)?),
        };
        self.prepared.drain(..self.prepared.len().saturating_sub(KEPT_THEORIES));
        self.prepared.push(prepared.clone());
        Ok(prepared)
    }

    fn attempt<'a>(&'a mut self, prepared: &'a Prepared, goal: &'a Goal) -> Attempt<'a, 'p> {
        Attempt::new(&mut self.asker, prepared, goal, &self.proved, &mut self.log)
    }

    fn run(&mut self, obligation: &Obligation, limit: Duration, aim: Aim) -> Outcome {
        let mut run = || {
            obligation.theory.check(&obligation.goal).map_err(|fault| Reason::Fault(fault.to_string()))?;
            let unstated = |what: String| Reason::Incomplete(format!("no first-order goal states {what}"));
            let (theory, formula) = goals::first_order(&obligation.theory, &obligation.goal).map_err(unstated)?;
            let prepared = self.begin(&theory, limit)?;
            let goal = prepared.goal(&formula)?;
            self.attempt(&prepared, &goal).run(PLAN, aim)
        };
        run().unwrap_or_else(Outcome::Open)
    }

    fn consistency(&mut self, theory: &Arc<Theory>, limit: Duration, plan: &[(Step, f64)], aim: Aim) -> Consistency {
        let mut run = || {
            let prepared = self.begin(theory, limit)?;
            let goal = prepared.goal(&Term::truth(false))?;
            Attempt::new(&mut self.asker, &prepared, &goal, &HashSet::new(), &mut self.log).consistency(plan, aim)
        };
        run().unwrap_or_else(Consistency::Unknown)
    }

    /// The same clash with the overloading that it rests on, and without what it can spare, if a brief search shows that.
    pub(crate) fn blame(&mut self, theory: &Theory, clash: Proof, limit: Duration) -> Proof {
        let (stated, positions) = clashes::with_overloading_stated(theory, &clash.facts);
        match self.consistency(&Arc::new(stated), limit, BRIEF_CONSISTENCY, Aim::Proof) {
            Consistency::Clash(proof) => {
                Proof { facts: proof.facts.iter().map(|at| positions[*at]).collect(), ..proof }
            }
            _ => clash,
        }
    }
}

impl Judge for Prover<'_> {
    fn time_limit(&self) -> Duration {
        self.time_limit
    }

    fn settle(&mut self, obligation: &Obligation, limit: Duration) -> Outcome {
        self.run(obligation, limit, Aim::Either)
    }

    fn prove(&mut self, obligation: &Obligation, limit: Duration) -> Outcome {
        self.run(obligation, limit, Aim::Proof)
    }

    fn refute(&mut self, obligation: &Obligation, limit: Duration) -> Outcome {
        self.run(obligation, limit, Aim::Counterexample)
    }

    fn explore(&mut self, theory: &Arc<Theory>, formula: &Term, wanted: &[Term], limit: Duration) -> Exploration {
        let mut run = || {
            let prepared = self.begin(theory, limit)?;
            explore::values(&mut self.asker, &prepared, prepared.usable_facts(&self.proved), formula, wanted)
        };
        run().unwrap_or_else(Exploration::Unknown)
    }

    fn solve_horn(&mut self, problem: &HornProblem, limit: Duration) -> Option<Vec<Definition>> {
        self.asker.begin(Instant::now() + limit);
        explore::horn_solution(&mut self.asker, problem)
    }

    fn find_model(&mut self, theory: &Arc<Theory>, thoroughness: Thoroughness, limit: Duration) -> Consistency {
        let deadline = Instant::now() + limit;
        let left = || deadline.saturating_duration_since(Instant::now());
        let aim = if thoroughness == Thoroughness::BriefClash { Aim::Proof } else { Aim::Either };
        let mut found = self.consistency(theory, limit, BRIEF_CONSISTENCY, aim);
        if thoroughness == Thoroughness::Full && matches!(found, Consistency::Unknown(Reason::Incomplete(_))) {
            found = self.consistency(theory, left(), PLAN, aim);
        }
        match found {
            Consistency::Clash(proof) if theory.axioms.iter().any(|axiom| axiom.role == Role::Overloading) => {
                Consistency::Clash(self.blame(theory, proof, left()))
            }
            found => found,
        }
    }
}
