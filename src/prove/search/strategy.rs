//! Follows the plan for one goal.

use std::collections::HashSet;

use itertools::Itertools;

use super::ask::{Asker, Effort, Reply, Style};
use super::lemmas::{Discovery, Sandbox};
use super::numbers::Numbers;
use super::plan::{Aim, Step};
use super::prepared::{Goal, Prepared};
use super::proofs::{Derivation, ProofSearch, Search};
use super::refute::{Refuter, test_structure};
use super::{LogEntry, clashes, completion};
use crate::claim::{Consistency, Induction, Lemma, Outcome, Proof, Reason};
use crate::logic::{LemmaId, Term, Var};
use crate::passes::truth_values::TruthValues;
use crate::passes::{Fact, Flat, Origin, Problem, instances};
use crate::smt::Stopwatch;

/// All the work on one goal.
pub(super) struct Attempt<'a, 'p> {
    asker: &'a mut Asker<'p>,
    prepared: &'a Prepared,
    goal: &'a Goal,
    /// The theory and the goal that counterexamples are for, where those above are only good for proofs.
    stated: (&'a Prepared, &'a Goal),
    proved: &'a HashSet<LemmaId>,
    proofs: ProofSearch,
    refuter: Option<Refuter<'a>>,
    discovery: Option<Discovery>,
    /// Z3 has a model of all the first-order facts in which the goal is false, so only induction can prove it.
    is_satisfiable: bool,
    log: &'a mut Vec<LogEntry>,
}

impl<'a, 'p> Attempt<'a, 'p> {
    pub(super) fn new(
        asker: &'a mut Asker<'p>,
        prepared: &'a Prepared,
        goal: &'a Goal,
        proved: &'a HashSet<LemmaId>,
        log: &'a mut Vec<LogEntry>,
    ) -> Self {
        let proofs = ProofSearch::of(&prepared.usable(proved));
        let stated = (prepared, goal);
        Self {
            asker,
            prepared,
            goal,
            stated,
            proved,
            proofs,
            refuter: None,
            discovery: None,
            is_satisfiable: false,
            log,
        }
    }

    pub(super) fn run(&mut self, plan: &[(Step, f64)], aim: Aim) -> Result<Outcome, Reason> {
        let plan = plan.iter().filter(|(step, _)| step.serves(aim));
        let Some((pass, prepared)) = self.prepared.with_predicates()? else { return self.follow(plan) };
        let goal = prepared.goal(&pass.term(&self.goal.source))?;
        let mut attempt = Attempt::new(self.asker, prepared, &goal, self.proved, self.log);
        attempt.stated = self.stated;
        Ok(match attempt.follow(plan)? {
            Outcome::Proved(proof) => Outcome::Proved(with_operations(proof, pass)),
            outcome => outcome,
        })
    }

    fn follow<'s>(&mut self, plan: impl Iterator<Item = &'s (Step, f64)>) -> Result<Outcome, Reason> {
        for (step, share) in plan {
            let (started, cuts, deadline) = (Stopwatch::start(), self.asker.cuts(), self.asker.shorten(*share));
            let result = self.take(*step);
            let found = self.asker.restore(deadline, result);
            self.asker.note_starvation(cuts, &started);
            let result = match &found {
                Ok(Some(outcome)) => format!("{:?}", outcome.verdict()).to_lowercase(),
                Ok(None) => "nothing".into(),
                Err(reason) => reason.to_string(),
            };
            self.log.push((step.description(), result, started.elapsed()));
            match found {
                Ok(None) => {}
                Ok(Some(outcome)) => return Ok(outcome),
                Err(Reason::Time) if self.asker.ran_out_of_memory() => return Err(Reason::Memory),
                Err(reason) => return Err(reason),
            }
        }
        Err(match &self.prepared.flat.opaque {
            _ if self.asker.ran_out_of_memory() => Reason::Memory,
            Some(what) => {
                Reason::Incomplete(format!("no proof was found without {what}, which first-order logic cannot state"))
            }
            None => Reason::Incomplete("no method found a proof or a counterexample".into()),
        })
    }

    fn take(&mut self, step: Step) -> Result<Option<Outcome>, Reason> {
        let (asker, goal) = (&mut *self.asker, &self.goal.formula);
        let derivation = match step {
            Step::Direct(_) | Step::Everything(_) if self.is_satisfiable => None,
            Step::Direct(effort) => self.proofs.directly(asker, goal, effort)?,
            Step::Everything(effort) => {
                let problem =
                    Problem::from_facts(&self.proofs.flat.vocabulary, self.proofs.flat.facts.clone(), goal.clone());
                match asker.prove(&problem, effort)? {
                    Reply::Proved { used, needs_goal } => Some(Derivation { used, induction: None, needs_goal }),
                    reply => {
                        self.is_satisfiable = matches!(reply, Reply::Satisfiable);
                        None
                    }
                }
            }
            Step::Induction { depth } => self.proofs.by_induction(asker, goal, depth)?,
            Step::Lemmas { .. } | Step::Exploration { .. } => self.with_lemmas(step)?,
            Step::HardCases(effort) => self.proofs.by_hard_cases(asker, goal, effort)?,
            Step::PureArithmetic(_) if !is_about_numbers(goal, &self.prepared.flat) => None,
            Step::Arithmetic(plan) | Step::PureArithmetic(plan) => return self.with_arithmetic(plan),
            Step::Extensionality(plan) => return self.with_extensionality(plan),
            Step::Completion { steps } => completion::prove(asker, &mut self.proofs, goal, steps)?,
            Step::BrokenAxioms => clashes::broken_axiom(asker, self.prepared, &self.proofs)?,
            Step::Patience(patience) => {
                self.proofs.patience = patience;
                self.proofs.plainly(asker, goal)?
            }
            _ => return self.look_for_counterexample(step),
        };
        derivation.map(|derivation| self.proof(&derivation).map(Outcome::Proved)).transpose()
    }

    fn with_arithmetic(&mut self, plan: &[(Step, f64)]) -> Result<Option<Outcome>, Reason> {
        let mut kept = self.prepared.numbers.borrow_mut();
        if kept.is_none() {
            *kept = Numbers::start(self.prepared)?;
        }
        let Some(numbers) = kept.as_mut() else { return Ok(None) };
        numbers.finish(self.asker)?;
        let goal = numbers.prepared.goal(&numbers.translated(&self.goal.source))?;
        match Attempt::new(self.asker, &numbers.prepared, &goal, self.proved, self.log).follow(plan.iter()) {
            Ok(Outcome::Proved(proof)) => {
                let facts = proof
                    .facts
                    .iter()
                    .chain(&numbers.used)
                    .copied()
                    .filter(|at| *at < self.prepared.theory.axioms.len());
                Ok(Some(Outcome::Proved(Proof { facts: facts.sorted().dedup().collect(), induction: None, ..proof })))
            }
            Ok(_) | Err(Reason::Incomplete(_)) => Ok(None),
            Err(reason) => Err(reason),
        }
    }

    fn with_extensionality(&mut self, plan: &[(Step, f64)]) -> Result<Option<Outcome>, Reason> {
        let reduced =
            |fact: &Fact| Some((fact.origin(), instances::by_extensionality(fact.formula(), &self.goal.formula)?));
        for (origin, formula) in self.proofs.flat.facts.iter().filter_map(reduced).take(2).collect_vec() {
            let formula = self.prepared.flat.vocabulary.tidied(&formula).with_universals_free().1;
            let goal = Goal { formula, ..self.goal.clone() };
            match Attempt::new(self.asker, self.prepared, &goal, self.proved, self.log).follow(plan.iter()) {
                Ok(Outcome::Proved(mut proof)) if !matches!(origin, Origin::Lemma(_)) => {
                    proof.facts.extend(plain_proof(&Derivation { used: vec![origin], ..Derivation::default() }).facts);
                    return Ok(Some(Outcome::Proved(proof)));
                }
                Ok(_) | Err(Reason::Incomplete(_)) => {}
                Err(reason) => return Err(reason),
            }
        }
        Ok(None)
    }

    fn with_lemmas(&mut self, step: Step) -> Search {
        let (asker, proofs, goal) = (&mut *self.asker, &mut self.proofs, &self.goal.formula);
        let has_induction = !proofs.flat.generations.is_empty() || !proofs.flat.datatypes().blocks().is_empty();
        if !has_induction && proofs.schemes(goal).is_empty() {
            return Ok(None);
        }
        let discovery = match &mut self.discovery {
            Some(discovery) => discovery,
            empty => empty.insert(Discovery::new(
                Sandbox::new(&proofs.flat, &test_structure(asker, self.prepared)?, goal),
                proofs,
                goal,
            )),
        };
        match step {
            Step::Exploration { size, depth } => discovery.explore(asker, proofs, goal, size, depth),
            Step::Lemmas { depth } if goal.premises_and_conclusion().1.conjuncts().len() > 1 => {
                proofs.by_parts(asker, goal, |asker, proofs, part| discovery.prove(asker, proofs, part, depth))
            }
            Step::Lemmas { depth } => discovery.prove(asker, proofs, goal, depth),
            _ => Ok(None),
        }
    }

    fn look_for_counterexample(&mut self, step: Step) -> Result<Option<Outcome>, Reason> {
        let (prepared, goal) = self.stated;
        if prepared.flat.opaque.is_some() {
            return Ok(None);
        }
        let refuter =
            self.refuter.get_or_insert_with(|| Refuter::new(prepared, goal, prepared.usable_facts(self.proved)));
        let witness = match step {
            Step::Testing { rounds } => refuter.by_testing(self.asker, rounds)?,
            Step::Narrowing { steps } => refuter.by_narrowing(self.asker, steps)?,
            Step::Unrolling { sizes, work } => refuter.by_unrolling(self.asker, sizes, work)?,
            Step::AnyModel(effort) => refuter.by_model(self.asker, effort)?,
            Step::SmallModels { sizes, work } => refuter.by_small_models(self.asker, sizes, work)?,
            _ => None,
        };
        Ok(witness.map(Outcome::Refuted))
    }

    /// The proof with the lemmas that it needs, in the user's variables.
    fn proof(&mut self, derivation: &Derivation) -> Result<Proof, Reason> {
        let mut needed: Vec<usize> = lemmas_of(derivation).collect();
        let mut next = 0;
        while let Some(position) = needed.get(next).copied() {
            needed.extend(
                lemmas_of(&self.proofs.lemmas[position].1).filter(|other| !needed.contains(other)).collect_vec(),
            );
            next += 1;
        }
        let lemma = |position: usize| {
            let (statement, derivation) = &self.proofs.lemmas[position];
            Lemma { statement: statement.clone(), proof: plain_proof(derivation) }
        };
        let mut proof =
            Proof { lemmas: needed.into_iter().sorted().dedup().map(lemma).collect(), ..plain_proof(derivation) };
        if let Some(Induction::Structural(vars)) = &mut proof.induction {
            let written = |var: &Var| {
                self.goal.vars.iter().position(|other| other == var).map(|at| self.goal.written[at].clone())
            };
            *vars = vars.iter().map(|var| written(var).unwrap_or_else(|| var.clone())).collect();
        }
        // A core can leave the goal out by accident, so the clash is proved on its own before it is reported.
        proof.vacuous =
            !derivation.needs_goal && self.clash(self.facts_from(&derivation.used), 2_000_000).ok().flatten().is_some();
        Ok(proof)
    }

    fn facts_from(&self, origins: &[Origin]) -> Vec<Fact> {
        let is_kept = |fact: &&Fact| fact.origin() == Origin::Signature || origins.contains(&fact.origin());
        self.proofs.flat.facts.iter().filter(is_kept).cloned().collect()
    }

    fn clash(&mut self, facts: Vec<Fact>, work: u64) -> Result<Option<Derivation>, Reason> {
        let mut found =
            self.proofs.using(self.asker, facts.clone(), &Term::truth(false), Effort(Style::Rewriting, work / 4))?;
        if found.is_none() {
            found = self.proofs.using(self.asker, facts, &Term::truth(false), Effort(Style::Standalone, work))?;
        }
        Ok(found)
    }

    /// For the goal `false`: a model, or axioms that clash and of which none can be left out.
    pub(super) fn consistency(&mut self, plan: &[(Step, f64)], aim: Aim) -> Result<Consistency, Reason> {
        let mut proof = match self.run(plan, aim)? {
            Outcome::Refuted(witness) => {
                return Ok(Consistency::Model(witness.model.expect("`false` has no instance to refute")));
            }
            Outcome::Open(reason) => return Err(reason),
            Outcome::Proved(proof) => proof,
        };
        for spared in proof.facts.clone().into_iter().filter(|_| proof.lemmas.is_empty()).collect_vec() {
            let others =
                proof.facts.iter().filter(|fact| **fact != spared).map(|fact| Origin::Axiom(*fact)).collect_vec();
            if others.len() < proof.facts.len()
                && let Ok(Some(smaller)) = self.clash(self.facts_from(&others), 400_000)
            {
                proof = plain_proof(&smaller);
            }
        }
        Ok(Consistency::Clash(Proof { vacuous: true, ..proof }))
    }
}

/// Whether none of the goal's terms is of a type that holds other data, such as a list.
fn is_about_numbers(goal: &Term, flat: &Flat) -> bool {
    let holds_data =
        |term: &Term| flat.datatypes().constructors(term.sort()).any(|constructor| constructor.args().len() > 1);
    !goal.subterms().any(holds_data)
}

/// A proof about the predicates that stand for operations, as one about the operations.
fn with_operations(proof: Proof, pass: &TruthValues) -> Proof {
    let lemma =
        |lemma: Lemma| Lemma { statement: pass.restored(&lemma.statement), proof: with_operations(lemma.proof, pass) };
    Proof {
        facts: proof.facts.iter().chain(&pass.used).copied().sorted().dedup().collect(),
        lemmas: proof.lemmas.into_iter().map(lemma).collect(),
        induction: proof.induction.map(|induction| match induction {
            Induction::Recursion(call) => Induction::Recursion(pass.restored_call(&call).unwrap_or(call)),
            other => other,
        }),
        ..proof
    }
}

fn lemmas_of(derivation: &Derivation) -> impl Iterator<Item = usize> {
    derivation
        .used
        .iter()
        .filter_map(|origin| if let Origin::Lemma(position) = origin { Some(*position) } else { None })
}

fn plain_proof(derivation: &Derivation) -> Proof {
    let axioms = derivation
        .used
        .iter()
        .filter_map(|origin| if let Origin::Axiom(position) = origin { Some(*position) } else { None });
    Proof {
        prover: "z3".into(),
        facts: axioms.sorted().dedup().collect(),
        induction: derivation.induction.clone(),
        ..Proof::default()
    }
}
