//! A certificate that may have holes: the goal is split as its hints say, or as seems best, and each case gets a
//! search of its own. Without a hole it is a proof for the kernel. With one, it shows why the goal is open.

mod progress;
mod split;

use itertools::Itertools;

pub use progress::{CaseProgress, Progress, Remainder};
use split::{Branch, Split, Splitter, Step};

use super::lemmas::{Discovery, Sandbox};
use super::prepared::{Carried, Prepared};
use super::proofs::{ProofSearch, Search, with_instances};
use super::refute::test_structure;
use super::strategy::Found;
use crate::claim::Reason;
use crate::kernel::certificate::{Argument, Certificate, Proof};
use crate::kernel::{Lemmas, Task};
use crate::logic::{Advice, Hint, Role, Term, Var};
use crate::passes::induction::Case;
use crate::passes::instances::Instance;
use crate::passes::{Fact, Goal, Origin};
use crate::smt::ask::{Asker, Effort, Style};

/// The part of the time that the search gets. The rest is for putting its results together.
const SEARCH_SHARE: f64 = 0.75;
/// How many inductions on one case are compared.
const SCHEMES: usize = 4;

/// As much of a proof as was found.
pub(crate) struct Sketch {
    /// It has [`Proof::Hole`] for each case that is stuck.
    pub certificate: Certificate,
    /// Whether it has no hole.
    pub is_whole: bool,
    /// The same for the reader. It is worked out only on request.
    pub progress: Option<Progress>,
    /// Why some hints were passed over.
    pub remarks: Vec<String>,
}

/// Which facts a search may use, beside what the declarations say.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Facts {
    Named,
    /// Those that are named and the axioms, but no other claim.
    NamedAndStated,
    All,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Purpose {
    Proof(Facts),
    Explanation,
}

/// The ways to close a case, the cheap ones first.
#[derive(Clone, Copy)]
enum Tactic {
    Matching,
    Solver(Effort),
    Induction,
    Lemmas { depth: usize },
    Exploration,
}

const QUICK: &[Tactic] = &[
    Tactic::Matching,
    Tactic::Solver(Effort(Style::Rewriting, 60_000)),
    Tactic::Solver(Effort(Style::Standalone, 100_000)),
    Tactic::Induction,
];
const WITH_LEMMAS: &[Tactic] = &[Tactic::Lemmas { depth: 1 }, Tactic::Lemmas { depth: 2 }];
const PATIENT: &[Tactic] = &[
    Tactic::Solver(Effort(Style::Standalone, 2_000_000)),
    Tactic::Exploration,
    Tactic::Solver(Effort(Style::Computing, 2_000_000)),
];

struct Sketcher<'a, 'p> {
    asker: &'a mut Asker<'p>,
    prepared: &'a Prepared,
    goal: &'a Goal,
    proofs: ProofSearch,
    facts: Facts,
    discovery: Option<Discovery>,
}

pub(super) fn sketch(
    asker: &mut Asker,
    (task, stated): (&Task, &Prepared),
    lemmas: &Lemmas,
    advice: &Advice,
    purpose: Purpose,
) -> Result<Sketch, Reason> {
    let carried = stated.with_predicates(asker)?;
    let prepared = carried.map_or(stated, |carried| &carried.prepared);
    let goal = &match carried {
        Some(carried) => prepared.goal(&carried.pass.term(&task.goal().source))?,
        None => task.goal().clone(),
    };
    let (whole, mut root) = (ProofSearch::of(&prepared.usable(lemmas.ids())), Branch::of(&goal.formula));
    let mut splitter = Splitter::new(&whole);
    let hints = advice.hints.iter().filter_map(|hint| flat_hint(hint, carried, prepared, goal)).collect_vec();
    splitter.follow(&mut root, &hints);
    let remarks = [splitter.remarks(), unproved_facts(advice, prepared, lemmas)].concat();

    let facts = if let Purpose::Proof(facts) = purpose { facts } else { Facts::All };
    let mut flat = whole.flat.clone();
    flat.facts.retain(|fact| is_chosen(fact, facts, advice, prepared));
    let mut sketcher = Sketcher { asker, prepared, goal, proofs: ProofSearch::of(&flat), facts, discovery: None };
    let outer = sketcher.asker.shorten(SEARCH_SHARE);
    sketcher.search(&mut root, &mut splitter, purpose);
    drop(sketcher.asker.restore::<()>(outer, Ok(None)));

    let progress = (purpose == Purpose::Explanation).then(|| sketcher.progress(&root, carried));
    let mut is_whole = true;
    let proof = sketcher.assemble(&root, &mut is_whole);
    let found = Found::Proof(Argument::Proof(sketcher.proofs.with_lemmas(proof)));
    let Found::Proof(argument) = carried.into_iter().fold(found, Found::after) else { unreachable!("it is a proof") };
    Ok(Sketch { certificate: task.stage().certificate(argument), is_whole, progress, remarks })
}

fn flat_hint(hint: &Hint, carried: Option<&Carried>, prepared: &Prepared, goal: &Goal) -> Option<Hint> {
    let flat = |term: &Term| {
        let term = carried.map_or_else(|| term.clone(), |carried| carried.pass.term(term));
        let is_in_scope = term.free_vars().iter().all(|var| goal.written.contains(var));
        is_in_scope.then(|| prepared.hosting.term(&term, &goal.written, &goal.vars))
    };
    Some(Hint { kind: hint.kind, terms: hint.terms.iter().map(flat).collect::<Option<_>>()? })
}

fn is_chosen(fact: &Fact, facts: Facts, advice: &Advice, prepared: &Prepared) -> bool {
    let Some(axiom) = fact.origin().axiom().map(|position| &prepared.theory.axioms[position]) else { return true };
    let is_named = advice.facts.iter().flatten().contains(&axiom.label);
    match axiom.role {
        Role::Declared | Role::Overloading => true,
        Role::Stated => is_named || facts != Facts::Named,
        Role::Consequence(_) => is_named || facts == Facts::All,
    }
}

fn unproved_facts(advice: &Advice, prepared: &Prepared, lemmas: &Lemmas) -> Vec<String> {
    let usable = prepared.theory.axioms.iter().filter(|axiom| axiom.is_usable(|goal| lemmas.ids().contains(&goal)));
    let unproved = advice.facts.iter().flatten().filter(|label| !usable.clone().any(|axiom| axiom.label == **label));
    unproved.map(|label| format!("`{label}` is not proved, so it cannot be used")).collect()
}

impl Sketcher<'_, '_> {
    fn search(&mut self, root: &mut Branch, splitter: &mut Splitter, purpose: Purpose) {
        self.close(root, QUICK);
        // A proof is not tied to one induction before the search for lemmas has had its own choice.
        let is_unsplit = matches!(root.step, Step::Leaf(_)) && purpose != Purpose::Explanation;
        if is_unsplit {
            self.close(root, &WITH_LEMMAS[..1]);
        }
        root.holes().into_iter().for_each(|hole| splitter.by_parts(hole));
        self.close(root, &QUICK[..1]);
        root.holes().into_iter().filter(|hole| !hole.is_in_induction).for_each(|hole| self.by_best_induction(hole));
        self.close(root, QUICK);
        self.close(root, WITH_LEMMAS);
        if purpose != Purpose::Explanation {
            self.close(root, PATIENT);
        }
    }

    /// Tries each tactic on each hole. One try leaves time for the others.
    fn close(&mut self, root: &mut Branch, tactics: &[Tactic]) {
        for tactic in tactics {
            let holes = root.holes();
            for (waiting, hole) in (1..=holes.len()).rev().zip(holes) {
                let outer = self.asker.shorten(1.0 / (waiting + 1) as f64);
                let result = self.asker.check_clock().and_then(|()| self.apply(*tactic, &hole.case));
                hole.step = Step::Leaf(self.asker.restore(outer, result).ok().flatten());
            }
        }
    }

    fn apply(&mut self, tactic: Tactic, case: &Case) -> Search {
        if matches!(tactic, Tactic::Lemmas { .. } | Tactic::Exploration) {
            self.begin_discovery()?;
        }
        let (asker, proofs, formula) = (&mut *self.asker, &mut self.proofs, case.formula());
        match (tactic, &mut self.discovery) {
            (Tactic::Matching, _) => proofs.case(asker, case),
            (Tactic::Solver(effort), _) if self.facts == Facts::All => proofs.directly(asker, &formula, effort),
            // What the user has named is relevant.
            (Tactic::Solver(effort), _) => proofs.using(asker, proofs.flat.facts.clone(), &formula, effort),
            (Tactic::Induction, _) => proofs.by_induction(asker, &formula, 1),
            (Tactic::Lemmas { depth }, Some(discovery)) => discovery.close(asker, proofs, case, depth),
            (Tactic::Exploration, Some(discovery)) => discovery.explore(asker, proofs, &formula, 5, 0),
            (_, None) => Ok(None),
        }
    }

    fn begin_discovery(&mut self) -> Result<(), Reason> {
        let (flat, goal) = (&self.proofs.flat, &self.goal.formula);
        let has_induction = !flat.generations.is_empty() || !flat.datatypes().blocks().is_empty();
        if self.discovery.is_none() && (has_induction || !self.proofs.schemes(goal).is_empty()) {
            let sandbox = Sandbox::new(flat, &test_structure(self.asker, self.prepared)?, goal);
            self.discovery = Some(Discovery::new(sandbox, &self.proofs, goal));
        }
        Ok(())
    }

    /// Splits by the induction that leaves the fewest cases, among those that prove one.
    fn by_best_induction(&mut self, hole: &mut Branch) {
        let goal = hole.case.formula().with_universals_free().1;
        let mut best: Option<(usize, Step)> = None;
        for induction in self.proofs.schemes(&goal).into_iter().take(SCHEMES) {
            let (count, mut trial) = (induction.cases.len(), Branch::of(&goal));
            trial.step = split::by_induction(&goal, induction, true);
            self.close(&mut trial, &QUICK[..1]);
            let stuck = trial.holes().len();
            if stuck < count && best.as_ref().is_none_or(|(fewest, _)| stuck < *fewest) {
                best = Some((stuck, trial.step));
            }
        }
        if let Some((_, step)) = best {
            hole.step = step;
        }
    }

    fn assemble(&mut self, branch: &Branch, is_whole: &mut bool) -> Proof {
        let proof = match &branch.step {
            Step::Leaf(proof) => proof.clone(),
            Step::Split(split, _, branches) => {
                let proofs = branches.iter().map(|inner| self.assemble(inner, is_whole)).collect_vec();
                match split {
                    Split::Parts => Some(Proof::Parts(proofs)),
                    Split::Induction(scheme) => Some(Proof::Induction(scheme.clone(), proofs)),
                    Split::Cuts(named) => self.by_cuts(&branch.case.formula(), branches, proofs, named.as_ref()),
                }
            }
        };
        *is_whole &= proof.is_some();
        proof.unwrap_or(Proof::Hole)
    }

    /// Each branch becomes a lemma that serves only here, at the goal's own variables.
    fn by_cuts(
        &mut self,
        goal: &Term,
        branches: &[Branch],
        proofs: Vec<Proof>,
        named: Option<&(Var, Term)>,
    ) -> Option<Proof> {
        let value =
            |var: &Var| named.filter(|(own, _)| own == var).map_or_else(|| var.term(), |(_, term)| term.clone());
        let mut instances = Vec::new();
        for (branch, proof) in branches.iter().zip(proofs) {
            let (law, origin) = (branch.case.formula().closed(), Origin::Lemma(self.proofs.lemmas.len()));
            let values = law.strip_foralls().1.free_vars().iter().map(value).collect();
            self.proofs.lemmas.push((branch.case.formula(), proof));
            instances.push(Instance { origin, law, values });
        }
        let signature = self.proofs.flat.facts.iter().filter(|fact| fact.origin() == Origin::Signature).cloned();
        let (signature, proofs, asker) = (signature.collect_vec(), &self.proofs, &mut *self.asker);
        let found = with_instances(goal, instances, &[], |rest| {
            let found = proofs.using(asker, signature.clone(), rest, Effort(Style::Rewriting, 100_000))?;
            found.map_or_else(
                || proofs.using(asker, signature, rest, Effort(Style::Standalone, 500_000)),
                |it| Ok(Some(it)),
            )
        });
        found.ok().flatten()
    }
}
