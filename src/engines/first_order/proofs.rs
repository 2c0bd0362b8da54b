//! Proofs of flat goals: by Z3 from the facts and the lemmas so far, and by induction.

use std::cell::RefCell;
use std::collections::BTreeSet;

use itertools::Itertools;

use super::induct::{self, Induction, Inspection};
use crate::claim::Reason;
use crate::collections::HashMap;
use crate::kernel::certificate::{Lemma, Placeholders, Proof, Scheme};
use crate::kernel::rules::{self, extensionality};
use crate::logic::Term;
use crate::passes::induction::Case;
use crate::passes::instances::{self, Instance};
use crate::passes::{Fact, Flat, Origin, Problem, premises};
use crate::smt::ask::{Asker, Effort, Reply, Style};

/// Z3's work for one case of an induction, and for each fact in it. Most cases that have a proof
/// need a fraction of this, and most of the time goes to those that have none.
const CASE_WORK: u64 = 5_000;
const FACT_WORK: u64 = 120;
/// How many inductions on one goal are tried.
const SCHEMES: usize = 6;
/// With more lemmas than this, a case that fails is tried again with only the latest.
const LATEST_LEMMAS: usize = 2;

/// With more facts than this, it is tried again with only the nearest.
const MANY_FACTS: usize = 20;

/// With more proved goals than the first, a goal is first tried with only the second many, the latest.
const MANY_CONSEQUENCES: usize = 100;
const LATEST_CONSEQUENCES: usize = 10;

pub(super) type Search = Result<Option<Proof>, Reason>;

pub(super) struct ProofSearch {
    /// Its facts end with the lemmas.
    pub flat: Flat,
    pub lemmas: Vec<(Term, Proof)>,
    /// How many times the usual work a case gets.
    pub patience: u64,
    inspection: Inspection,
    /// The answers to small questions, each with the work that it had, which grows with the facts.
    answers: RefCell<HashMap<Term, (u64, Option<Proof>)>>,
}

pub(super) fn leaf(facts: Vec<Origin>, effort: Effort, uses_goal: bool) -> Proof {
    Proof::Smt { facts, effort, uses_goal }
}

impl ProofSearch {
    /// A search that may use all of this theory.
    pub(super) fn of(flat: &Flat) -> Self {
        let inspection = Inspection::of(&flat.facts, flat.shapes());
        Self { flat: flat.clone(), lemmas: Vec::new(), patience: 1, inspection, answers: RefCell::default() }
    }

    pub(super) fn add_lemma(&mut self, statement: Term, proof: Proof) {
        self.flat.facts.push(Fact::redundant(
            Origin::Lemma(self.lemmas.len()),
            statement.clone(),
            &self.flat.vocabulary,
        ));
        self.lemmas.push((statement, proof));
    }

    /// The proof, after those of the lemmas that it needs.
    pub(super) fn with_lemmas(&self, proof: Proof) -> Proof {
        let cited = |proof: &Proof| {
            proof
                .origins()
                .into_iter()
                .filter_map(|origin| if let Origin::Lemma(number) = origin { Some(number) } else { None })
        };
        let mut needed: BTreeSet<usize> = cited(&proof).collect();
        let mut lemmas = Vec::new();
        // A lemma cites only earlier ones.
        while let Some(number) = needed.pop_last() {
            let (statement, proof) = self.lemmas[number].clone();
            needed.extend(cited(&proof));
            lemmas.insert(0, Lemma { number, statement, proof });
        }
        if lemmas.is_empty() { proof } else { Proof::Lemmas(lemmas, proof.into()) }
    }

    pub(super) fn relevant(&self, goal: &Term) -> Vec<Fact> {
        premises::relevant(&self.flat.facts, goal, self.flat.shapes())
    }

    pub(super) fn directly(&self, asker: &mut Asker, goal: &Term, effort: Effort) -> Search {
        self.using(asker, self.relevant(goal), goal, effort)
    }

    /// In a long list of claims, to send each all the earlier ones would take quadratic time.
    pub(super) fn with_few_consequences(&self, asker: &mut Asker, goal: &Term, effort: Effort) -> Search {
        let consequences = self.flat.facts.iter().positions(Fact::is_redundant).collect_vec();
        if consequences.len() <= MANY_CONSEQUENCES {
            return Ok(None);
        }
        let (older, latest) = self.flat.facts.split_at(consequences[consequences.len() - LATEST_CONSEQUENCES]);
        let facts = older.iter().filter(|fact| !fact.is_redundant()).chain(latest).cloned().collect_vec();
        self.using(asker, premises::relevant(&facts, goal, self.flat.shapes()), goal, effort)
    }

    pub(super) fn using(&self, asker: &mut Asker, facts: Vec<Fact>, goal: &Term, effort: Effort) -> Search {
        Ok(match asker.prove(&Problem::from_facts(&self.flat.vocabulary, facts, goal.clone()), effort)? {
            Reply::Proved { used, needs_goal } => Some(leaf(used, effort, needs_goal)),
            _ => None,
        })
    }

    /// Proves the goal from instances of equations among the facts. What is no instance is left out.
    pub(super) fn with_equations(&self, asker: &mut Asker, goal: &Term, equations: &[(Fact, Term)]) -> Search {
        let instances = equations.iter().filter_map(|(fact, equation)| Instance::of_equation(fact, equation)).collect();
        with_instances(goal, instances, &[], |goal| {
            self.using(asker, Vec::new(), goal, Effort(Style::Rewriting, 2_000_000))
        })
    }

    pub(super) fn case(&self, asker: &mut Asker, case: &Case) -> Search {
        self.quickly(asker, &case.formula())
    }

    /// Matching never ends with a law of extensionality, so it is applied to the goal and then left out.
    fn quickly(&self, asker: &mut Asker, goal: &Term) -> Search {
        let mut found = self.by_matching(asker, goal)?;
        for law in self.flat.facts.iter().filter(|fact| is_extensionality(fact)) {
            if let (None, Some(reduced)) = (&found, extensionality::subgoal(&self.flat, goal, law.origin())) {
                found = self.by_matching(asker, &reduced)?.map(|rest| Proof::Extensionality(law.origin(), rest.into()));
            }
        }
        Ok(found)
    }

    fn by_matching(&self, asker: &mut Asker, goal: &Term) -> Search {
        let (key, mut facts) = (goal.closed().canonical(), self.relevant(goal));
        facts.retain(|fact| !is_extensionality(fact));
        let work = self.patience * (CASE_WORK + FACT_WORK * facts.len() as u64);
        let effort = Effort(Style::Rewriting, work);
        match self.answers.borrow().get(&key) {
            Some((had, answer)) if answer.is_some() || *had == work => return Ok(answer.clone()),
            _ => {}
        }
        let is_old = |fact: &Fact| matches!(fact.origin(), Origin::Lemma(at) if at + LATEST_LEMMAS < self.lemmas.len());
        let mut fewer = facts.iter().filter(|fact| !is_old(fact)).cloned().collect_vec();
        if fewer.len() > MANY_FACTS {
            fewer = premises::nearest(&fewer, goal, self.flat.shapes());
        }
        let count = facts.len();
        let answer = match asker.prove(&Problem::from_facts(&self.flat.vocabulary, facts, goal.clone()), effort)? {
            Reply::Proved { used, needs_goal } => Some(leaf(used, effort, needs_goal)),
            Reply::OutOfWork if fewer.len() < count => self.using(asker, fewer, goal, effort)?,
            _ => None,
        };
        self.answers.borrow_mut().insert(key, (work, answer.clone()));
        Ok(answer)
    }

    pub(super) fn schemes(&self, goal: &Term) -> Vec<Induction> {
        induct::schemes(goal, &self.flat, &self.inspection).take(SCHEMES).collect()
    }

    /// The induction on the goal by this scheme, if the kernel has one.
    pub(super) fn induction(&self, goal: &Term, scheme: Scheme) -> Option<Induction> {
        self.inspection.induction(&self.flat, goal, scheme)
    }

    /// Proves the goal with inductions nested at most `depth` deep.
    pub(super) fn by_induction(&self, asker: &mut Asker, goal: &Term, depth: usize) -> Search {
        for scheme in self.schemes(goal) {
            let mut cases = Vec::new();
            // The last cases are the likeliest to fail.
            for case in scheme.cases.iter().rev() {
                match self.case(asker, case)? {
                    Some(found) => cases.push(found),
                    None if depth > 1
                        && let Some(found) = self.by_induction(asker, &case.formula(), depth - 1)? =>
                    {
                        cases.push(found)
                    }
                    None => break,
                }
            }
            cases.reverse();
            if cases.len() == scheme.cases.len() {
                return Ok(Some(scheme.proof(cases)));
            }
        }
        Ok(None)
    }

    /// Proves the goal with more effort for each case than a search can spend: by its first induction, or directly.
    pub(super) fn by_hard_cases(&self, asker: &mut Asker, goal: &Term, effort: Effort) -> Search {
        if let Some(scheme) = self.schemes(goal).first() {
            let mut prove = |case: &Case| {
                let formula = case.formula();
                let mut found = self.case(asker, case)?;
                if found.is_none() {
                    found = self.by_unfolding(asker, &formula, effort)?;
                }
                found.map_or_else(|| self.directly(asker, &formula, effort), |found| Ok(Some(found)))
            };
            if let Some(cases) = scheme.cases.iter().map(&mut prove).collect::<Result<Option<Vec<_>>, _>>()? {
                return Ok(Some(scheme.proof(cases)));
            }
        }
        self.directly(asker, goal, effort)
    }

    /// Proves the goal from the instances that unfolding it uses, and no quantified fact. Z3's nonlinear
    /// arithmetic does far better without them.
    fn by_unfolding(&self, asker: &mut Asker, goal: &Term, effort: Effort) -> Search {
        let instances = instances::by_unfolding(&self.relevant(goal), goal);
        with_instances(goal, instances, &[], |goal| self.using(asker, Vec::new(), goal, effort))
    }

    /// Proves each conjunct of the conclusion on its own, with the earlier ones as lemmas.
    pub(super) fn by_parts(
        &mut self,
        asker: &mut Asker,
        goal: &Term,
        mut prove: impl FnMut(&mut Asker, &mut Self, &Term) -> Search,
    ) -> Search {
        let mut proofs = Vec::new();
        for part in rules::parts(goal) {
            let Some(found) = prove(asker, self, &part)? else { return Ok(None) };
            if matches!(found, Proof::Induction(..)) {
                self.add_lemma(part.closed(), found.clone());
            }
            proofs.push(found);
        }
        Ok(Some(Proof::Parts(proofs)))
    }

    /// Proves the goal directly or by one induction.
    pub(super) fn plainly(&self, asker: &mut Asker, goal: &Term) -> Search {
        self.quickly(asker, goal)?.map_or_else(|| self.by_induction(asker, goal, 1), |found| Ok(Some(found)))
    }

    /// A proof of a closed formula that is quickly found.
    pub(super) fn quickly_closed(&self, asker: &mut Asker, formula: &Term) -> Search {
        let goal = formula.strip_foralls().1;
        // Z3 decides quantified arithmetic only where no other fact is about.
        if goal.has_quantifier()
            && goal.subterms().all(|part| part.sort().is_builtin())
            && goal.symbols().iter().all(|symbol| symbol.builtin().is_some())
            && let Some(found) = self.using(asker, Vec::new(), &goal, Effort(Style::Standalone, 100_000))?
        {
            return Ok(Some(found));
        }
        let found = self.plainly(asker, &goal)?;
        found.map_or_else(|| self.directly(asker, &goal, Effort(Style::Standalone, 300_000)), |found| Ok(Some(found)))
    }
}

/// Proves the goal by a proof of it under these instances, in which each existential tries the witnesses first.
pub(super) fn with_instances(
    goal: &Term,
    instances: Vec<Instance>,
    witnesses: &[Term],
    prove: impl FnOnce(&Term) -> Search,
) -> Search {
    let names = Placeholders::of(goal);
    let hidden = |terms: &[Term]| terms.iter().map(|term| names.hide(term)).collect_vec();
    let instances =
        instances.into_iter().unique().map(|each| Instance { values: hidden(&each.values), ..each }).collect_vec();
    let witnesses = hidden(witnesses);
    let Some(reduced) = rules::instances::subgoal(goal, &instances, &witnesses) else { return Ok(None) };
    Ok(prove(&reduced)?.map(|rest| Proof::Instances { instances, witnesses, rest: rest.into() }))
}

fn is_extensionality(fact: &Fact) -> bool {
    let body = fact.formula().strip_foralls().1;
    premises::equates_variables(&body.premises_and_conclusion().1) && body.has_quantifier()
}
