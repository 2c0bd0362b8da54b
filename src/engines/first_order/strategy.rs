//! Follows the plan for one goal.

use itertools::Itertools;

use super::lemmas::{Discovery, Sandbox};
use super::numbers::Numbers;
use super::places;
use super::plan::{Aim, Plan, Step};
use super::prepared::{Carried, Prepared};
use super::proofs::{ProofSearch, Search, leaf};
use super::refute::{Refuter, test_structure};
use super::{LogEntry, Prover, clashes, completion};
use crate::claim::Reason;
use crate::engines::models::infinite;
use crate::kernel::certificate::{Argument, Proof};
use crate::kernel::rules::extensionality;
use crate::kernel::{Lemmas, Task, Witness};
use crate::logic::Term;
use crate::passes::{Fact, Flat, Goal, Origin, Problem, instances};
use crate::smt::Stopwatch;
use crate::smt::ask::{Asker, Effort, Reply, Style};

/// The part of a step that goes to structures whose collections are tables, and how much more work Z3 may do on them.
const SHARE_OF_TABLES: f64 = 0.8;
const WORK_OF_TABLES: u64 = 5;

pub(super) enum Found {
    Proof(Argument),
    /// Most candidates fail their check, so the search has already put this one to the kernel.
    Witness(Witness),
}

impl Found {
    /// What was found after a pass, for the theory before it.
    pub(super) fn after(self, carried: &Carried) -> Self {
        let Self::Proof(argument) = self else { return self };
        Self::Proof(Argument::Transfer(carried.pass.transfer().clone(), carried.prepared.certificate(argument).into()))
    }
}

/// All the work on one goal.
pub(super) struct Attempt<'a, 'p> {
    asker: &'a mut Asker<'p>,
    prepared: &'a Prepared,
    goal: &'a Goal,
    /// The theory and the task that counterexamples are for, where those above may be good for proofs only.
    stated: Option<(&'a Prepared, &'a Task)>,
    lemmas: &'a Lemmas,
    proofs: ProofSearch,
    refuter: Option<Refuter<'a>>,
    discovery: Option<Discovery>,
    /// Z3 has a model of all the first-order facts in which the goal is false, so only induction can prove it.
    is_satisfiable: bool,
    log: &'a mut Vec<LogEntry>,
}

impl<'a, 'p> Attempt<'a, 'p> {
    /// Without the task that the goal is of, only proofs are looked for.
    pub(super) fn new(
        asker: &'a mut Asker<'p>,
        prepared: &'a Prepared,
        goal: &'a Goal,
        task: Option<&'a Task>,
        lemmas: &'a Lemmas,
        log: &'a mut Vec<LogEntry>,
    ) -> Self {
        let (proofs, stated) = (ProofSearch::of(&prepared.usable(lemmas.ids())), task.map(|task| (prepared, task)));
        Self {
            asker,
            prepared,
            goal,
            stated,
            lemmas,
            proofs,
            refuter: None,
            discovery: None,
            is_satisfiable: false,
            log,
        }
    }

    pub(super) fn run(&mut self, plan: Plan, aim: Aim) -> Result<Found, Reason> {
        self.with_predicates(|attempt| attempt.follow(plan.iter().filter(|(step, _)| step.serves(aim))))
    }

    /// Searches in the theory that has predicates for the tests of this one, if it has any.
    fn with_predicates(&mut self, search: impl FnOnce(&mut Attempt) -> Result<Found, Reason>) -> Result<Found, Reason> {
        let Some(carried) = self.prepared.with_predicates(self.asker)? else { return search(self) };
        let goal = carried.prepared.goal(&carried.pass.term(&self.goal.source))?;
        let mut attempt = Attempt::new(self.asker, &carried.prepared, &goal, None, self.lemmas, self.log);
        attempt.stated = self.stated;
        Ok(search(&mut attempt)?.after(carried))
    }

    fn follow<'s>(&mut self, plan: impl Iterator<Item = &'s (Step, f64)>) -> Result<Found, Reason> {
        for (step, share) in plan {
            let (started, cuts, outer) = (Stopwatch::start(), self.asker.cuts(), self.asker.shorten(*share));
            let result = self.asker.check_clock().and_then(|()| self.take(*step));
            let found = self.asker.restore(outer, result);
            self.asker.note_starvation(cuts, &started);
            let result = match &found {
                Ok(Some(Found::Proof(_))) => "proved".into(),
                Ok(Some(Found::Witness(_))) => "refuted".into(),
                Ok(None) => "nothing".into(),
                Err(reason) => reason.to_string(),
            };
            self.log.push((step.description(), result, started.elapsed()));
            match found {
                Ok(None) => {}
                Ok(Some(found)) => return Ok(found),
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

    fn take(&mut self, step: Step) -> Result<Option<Found>, Reason> {
        let (asker, goal) = (&mut *self.asker, &self.goal.formula);
        let proof = match step {
            Step::Direct(_) | Step::Everything(_) if self.is_satisfiable => None,
            Step::Places(_) if !places::has_places(goal, self.proofs.flat.datatypes()) => None,
            Step::Places(effort) => places::prove(asker, &mut self.proofs, goal, effort)?,
            Step::Direct(effort @ Effort(Style::Rewriting, _))
                if let Some(proof) = self.proofs.with_few_consequences(asker, goal, effort)? =>
            {
                Some(proof)
            }
            Step::Direct(effort) => self.ask(self.proofs.relevant(goal), effort, false)?,
            Step::Everything(effort) => self.ask(self.proofs.flat.facts.clone(), effort, true)?,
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
        Ok(proof.map(|proof| Found::Proof(Argument::Proof(self.completed(proof)))))
    }

    /// Nobody chose the bundled laws for this goal, and they can lead Z3 astray. So it first tries without them.
    fn ask(&mut self, facts: Vec<Fact>, effort: Effort, is_everything: bool) -> Search {
        let axioms = &self.prepared.theory.axioms;
        let is_bundled = |fact: &&Fact| fact.origin().axiom().is_some_and(|at| axioms[at].is_bundled_law());
        let own = facts.iter().filter(|fact| !is_bundled(fact)).cloned().collect_vec();
        let with_laws = (own.len() < facts.len()).then_some(facts);
        for facts in [own].into_iter().chain(with_laws) {
            let problem = Problem::from_facts(&self.proofs.flat.vocabulary, facts, self.goal.formula.clone());
            match self.asker.prove(&problem, effort)? {
                Reply::Proved { used, needs_goal } => return Ok(Some(leaf(used, effort, needs_goal))),
                reply if is_everything => self.is_satisfiable = matches!(reply, Reply::Satisfiable),
                _ => {}
            }
        }
        Ok(None)
    }

    fn with_arithmetic(&mut self, plan: Plan) -> Result<Option<Found>, Reason> {
        let mut kept = self.prepared.numbers.borrow_mut();
        if kept.is_none() {
            *kept = Numbers::start(self.asker, self.prepared)?;
        }
        let Some(numbers) = kept.as_mut() else { return Ok(None) };
        numbers.finish(self.asker)?;
        let goal = numbers.prepared.goal(&numbers.translated(&self.goal.source))?;
        match Attempt::new(self.asker, &numbers.prepared, &goal, None, self.lemmas, self.log).follow(plan.iter()) {
            Ok(found) => Ok(Some(numbers.steps.iter().rev().fold(found, Found::after))),
            Err(Reason::Incomplete(_)) => Ok(None),
            Err(reason) => Err(reason),
        }
    }

    fn with_extensionality(&mut self, plan: Plan) -> Result<Option<Found>, Reason> {
        let (flat, goal) = (&self.proofs.flat, &self.goal.formula);
        let applies = |fact: &&Fact| {
            !matches!(fact.origin(), Origin::Lemma(_)) && instances::by_extensionality(fact.formula(), goal).is_some()
        };
        for law in flat.facts.iter().filter(applies).map(Fact::origin).unique().take(2) {
            let Some(formula) = extensionality::subgoal(flat, goal, law) else { continue };
            let goal = Goal { formula, ..self.goal.clone() };
            match Attempt::new(self.asker, self.prepared, &goal, None, self.lemmas, self.log).follow(plan.iter()) {
                Ok(Found::Proof(Argument::Proof(rest))) => {
                    return Ok(Some(Found::Proof(Argument::Proof(Proof::Extensionality(law, rest.into())))));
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

    fn look_for_counterexample(&mut self, step: Step) -> Result<Option<Found>, Reason> {
        let Some((prepared, task)) = self.stated.filter(|(prepared, _)| prepared.flat.opaque.is_none()) else {
            return Ok(None);
        };
        if matches!(step, Step::InfiniteModels) {
            let budget = self.asker.budget().clone();
            let mut judge = Prover::with_budget(self.asker.pool(), budget.remaining(), budget);
            return Ok(infinite::countermodel(&task.obligation(), &mut judge).map(Found::Witness));
        }
        if let Some((prepared, task)) = prepared.with_tables().zip(task.with_tables()) {
            let mut refuter = Refuter::new(prepared, &task, self.lemmas);
            let found = self.asker.within(SHARE_OF_TABLES, |asker| match step {
                Step::Testing { rounds } => refuter.by_testing(asker, rounds),
                Step::SmallModels { sizes, work } => refuter.by_small_models(asker, sizes, work * WORK_OF_TABLES),
                _ => Ok(None),
            })?;
            if found.is_some() {
                return Ok(found.map(Found::Witness));
            }
        }
        let refuter = self.refuter.get_or_insert_with(|| Refuter::new(prepared, task, self.lemmas));
        let witness = match step {
            Step::Testing { rounds } => refuter.by_testing(self.asker, rounds)?,
            Step::Narrowing { steps } => refuter.by_narrowing(self.asker, steps)?,
            Step::Unrolling { sizes, work } => refuter.by_unrolling(self.asker, sizes, work)?,
            Step::AnyModel(effort) => refuter.by_model(self.asker, effort)?,
            Step::SmallModels { sizes, work } => refuter.by_small_models(self.asker, sizes, work)?,
            _ => None,
        };
        Ok(witness.map(Found::Witness))
    }

    /// The proof with the lemmas that it needs, or a proof of `false` if that is what it amounts to.
    fn completed(&mut self, proof: Proof) -> Proof {
        // A core can leave the goal out by accident, so the clash is proved on its own before it is reported.
        let clash = match &proof {
            Proof::Smt { facts, uses_goal: false, .. } if self.goal.formula.as_truth().is_none() => {
                self.clash(self.facts_from(facts), 2_000_000).ok().flatten()
            }
            _ => None,
        };
        self.proofs.with_lemmas(clash.map_or(proof, |clash| Proof::Contradiction(clash.into())))
    }

    fn facts_from(&self, origins: &[Origin]) -> Vec<Fact> {
        let is_kept = |fact: &&Fact| fact.origin() == Origin::Signature || origins.contains(&fact.origin());
        self.proofs.flat.facts.iter().filter(is_kept).cloned().collect()
    }

    fn clash(&mut self, facts: Vec<Fact>, work: u64) -> Search {
        let mut found =
            self.proofs.using(self.asker, facts.clone(), &Term::truth(false), Effort(Style::Rewriting, work / 4))?;
        if found.is_none() {
            found = self.proofs.using(self.asker, facts, &Term::truth(false), Effort(Style::Standalone, work))?;
        }
        Ok(found)
    }

    /// For the goal `false`: a model, or axioms that clash and of which none can be left out.
    pub(super) fn consistency(&mut self, plan: Plan, aim: Aim) -> Result<Found, Reason> {
        self.with_predicates(|attempt| {
            Ok(match attempt.follow(plan.iter().filter(|(step, _)| step.serves(aim)))? {
                Found::Proof(Argument::Proof(proof)) => Found::Proof(Argument::Proof(attempt.minimised(proof))),
                found => found,
            })
        })
    }

    fn minimised(&mut self, mut clash: Proof) -> Proof {
        let axioms =
            |proof: &Proof| proof.origins().into_iter().filter(|fact| fact.axiom().is_some()).unique().collect_vec();
        for spared in if matches!(clash, Proof::Lemmas(..)) { Vec::new() } else { axioms(&clash) } {
            let mut others = axioms(&clash);
            if others.extract_if(.., |fact| *fact == spared).count() > 0
                && let Ok(Some(smaller)) = self.clash(self.facts_from(&others), 400_000)
            {
                clash = smaller;
            }
        }
        clash
    }
}

/// Whether none of the goal's terms is of a type that holds other data, such as a list.
fn is_about_numbers(goal: &Term, flat: &Flat) -> bool {
    let holds_data =
        |term: &Term| flat.datatypes().constructors(term.sort()).any(|constructor| constructor.args().len() > 1);
    !goal.subterms().any(holds_data)
}
