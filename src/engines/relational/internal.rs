//! The search for bounds on the closure and the divergence of internal steps: from the user's hints, by
//! unrolling, by listing finitely many states, or by a guess.

use std::sync::Arc;

use itertools::Itertools;

use crate::collections::IndexSet;
use crate::engines::Judge;
use crate::engines::systems::{Inquiry, Unknown, find_ranking, reachability, weaken, within_share};
use crate::kernel::rules::relational::{Comparison, Study};
use crate::kernel::rules::systems::{Prove, Ranking};
use crate::kernel::{Checked, Finding, Outcome};
use crate::logic::{Obligation, Term};
use crate::relational::{Learnt, Refinement, Role, same};

/// Internal steps are unrolled to this depth, or until one depth has more cases than this.
const MOST_UNROLLED: usize = 4;
/// The closure is listed for at most so many unstable states.
const MOST_LISTED: usize = 64;
/// The share of the remaining time that one stage may have.
const STAGE: f64 = 0.4;

/// One side, and the evidence for what is known of its internal steps.
pub(super) struct Learner {
    pub study: Study,
    /// The proofs that the bounds rest on.
    pub evidence: Vec<Finding>,
    /// The obligations of the user's hints that were not proved.
    pub failed_hints: Vec<Finding>,
    pub notes: Vec<String>,
    has_sought_closure: bool,
    /// The measures of the ranking that was proved.
    ranked_by: Option<Vec<Term>>,
}

/// Both sides of a claim.
pub(super) struct Sides {
    pub claim: Arc<Refinement>,
    pub abstract_side: Learner,
    pub concrete: Learner,
}

impl Sides {
    /// Checks the hints, each of whose obligations has the user's time limit.
    pub(super) fn new(claim: &Arc<Refinement>, judge: &mut dyn Judge) -> Self {
        let [abstract_side, concrete] = [Role::Abstract, Role::Concrete].map(|role| Learner::new(claim, role, judge));
        Self { claim: Arc::clone(claim), abstract_side, concrete }
    }

    /// Bounds divergence, and the abstract closure. The concrete one is sought only if divergence needs it.
    pub(super) fn learn(&mut self, judge: &mut dyn Judge) {
        if self.claim.pair.is_of_traces() {
            return self.abstract_side.learn_closure(judge);
        }
        let share = if self.claim.pair.concrete.has_internal() { 1.0 - STAGE } else { 1.0 };
        within_share(judge, share, |judge| {
            self.abstract_side.learn(judge);
            self.abstract_side.seek_closure(judge);
        });
        let Learner { study, evidence, .. } = &mut self.abstract_side;
        if study.may_diverge_initially().as_truth().is_none() {
            evidence.extend(study.by_initial_convergence(&mut Inquiry::new(judge, self.claim.pair.theory(), STAGE)));
        }
        self.concrete.learn(judge);
    }

    pub(super) fn compare(&self) -> Checked<Comparison> {
        Comparison::new(&self.claim, &self.abstract_side.study, &self.concrete.study)
    }
}

/// Proves what cheap questions have confirmed already, or gives up soon.
pub(super) fn prove_guess(judge: &mut dyn Judge) -> impl FnMut(&Obligation) -> Outcome {
    |premise| judge.prove(premise, judge.budget().share(STAGE).remaining())
}

impl Learner {
    fn new(claim: &Arc<Refinement>, role: Role, judge: &mut dyn Judge) -> Self {
        let (side, (evidence, failed_hints, notes)) = (claim.pair.side(role), Default::default());
        let mut learner = Self {
            study: Study::new(claim, role),
            evidence,
            failed_hints,
            notes,
            has_sought_closure: false,
            ranked_by: None,
        };
        if side.has_internal() && !side.data_type.variant.is_empty() {
            learner.check_hint(judge, side.variant_goals(role), |study, prove| study.by_variant(prove));
        }
        if let Some(closure) = side.data_type.closure.as_ref().filter(|_| side.has_internal()) {
            learner
                .check_hint(judge, side.covering_goals(role, closure), |study, prove| study.by_closure(closure, prove));
        }
        learner
    }

    pub(super) fn learnt(&self) -> Learnt {
        let side = self.study.side().clone();
        let hinted = Some(side.data_type.variant.clone()).filter(|variant| !variant.is_empty());
        Learnt { side, variant: self.ranked_by.clone().or(hinted) }
    }

    /// Settles all of a hint's goals, so that the user sees each that fails, and then applies its rule.
    fn check_hint(
        &mut self,
        judge: &mut dyn Judge,
        goals: Vec<(String, Term)>,
        rule: impl FnOnce(&mut Study, Prove) -> Checked<Vec<Finding>>,
    ) {
        let theory = Arc::clone(&self.study.side().theory);
        let findings =
            goals.into_iter().map(|(name, goal)| judge.examine(Arc::new(Obligation::new(name, &theory, goal))));
        let (proved, failed): (Vec<_>, Vec<_>) = findings.partition(|finding| finding.outcome.is_proved());
        let mut recall = |premise: &Obligation| match proved.iter().find(|finding| finding.proves(premise)) {
            Some(finding) => finding.outcome.clone(),
            None => judge.prove(premise, judge.time_limit()),
        };
        if failed.is_empty() {
            // The report has the findings already.
            let _ = rule(&mut self.study, &mut recall);
        }
        self.evidence.extend(proved);
        self.failed_hints.extend(failed);
    }

    fn learn(&mut self, judge: &mut dyn Judge) {
        if !self.study.side().has_internal() {
            return;
        }
        self.seek_termination(judge);
        if !self.study.terminates() {
            within_share(judge, 1.0 - STAGE, |judge| self.seek_closure(judge));
            self.seek_divergence(judge);
        }
    }

    /// Divergence is of no interest here, but a closure is shown to be exact only of steps that end.
    fn learn_closure(&mut self, judge: &mut dyn Judge) {
        if !self.study.side().has_internal() {
            return;
        }
        self.seek_termination(judge);
        self.seek_closure(judge);
    }

    /// Looks for a variant, and with one for the proof that the user's closure is exact.
    fn seek_termination(&mut self, judge: &mut dyn Judge) {
        if !self.study.terminates() {
            self.seek_ranking(judge);
        }
        let is_covered = !self.failed_hints.iter().any(|finding| finding.obligation.name.contains("/Closure."));
        if self.study.side().data_type.closure.is_some() && is_covered && !self.retrace(judge) {
            let name = self.study.side().name();
            self.notes
                .push(format!("The `closure` of {name} is not shown to be exact, so it is used only as a bound."));
        }
    }

    /// Keeps a rule's proofs, and says whether it applied.
    fn keep(&mut self, ruling: Checked<impl IntoIterator<Item = Finding>>) -> bool {
        ruling.map(|findings| self.evidence.extend(findings)).is_ok()
    }

    /// A ranking of the internal steps that stay where the formula holds.
    pub(super) fn ranking(&self, judge: &mut dyn Judge, region: Term) -> Option<Ranking> {
        let side = self.study.side();
        find_ranking(&mut Inquiry::new(judge, &side.theory, STAGE), &side.internal_system(self.study.role()), &[region])
    }

    /// Keeps the proofs that a rule has made of a ranking, and says whether it applied.
    pub(super) fn keep_ranking(&mut self, ranking: &Ranking, ruling: Checked<Vec<Finding>>) -> bool {
        let is_proved = self.keep(ruling);
        if is_proved {
            self.ranked_by = Some(ranking.measures().cloned().collect());
        }
        if is_proved && !ranking.cuts.is_empty() {
            self.notes.push(format!(
                "Found a variant for {}: {}",
                self.study.side().name(),
                ranking.measures().join(", ")
            ));
        }
        is_proved
    }

    fn seek_ranking(&mut self, judge: &mut dyn Judge) {
        if let Some(ranking) = self.ranking(judge, self.study.doubtful_states()) {
            let ruling = self.study.by_ranking(&ranking, &mut prove_guess(judge));
            self.keep_ranking(&ranking, ruling);
        }
    }

    /// Whether the formula that covers every run is proved to be exact too.
    fn retrace(&mut self, judge: &mut dyn Judge) -> bool {
        let ruling = self.study.by_retracing(&mut prove_guess(judge));
        self.keep(ruling)
    }

    pub(super) fn seek_closure(&mut self, judge: &mut dyn Judge) {
        let is_exact = |study: &Study| study.side().evolution.reaches.is_exact();
        if std::mem::replace(&mut self.has_sought_closure, true) || is_exact(&self.study) {
            return;
        }
        let mut inquiry = Inquiry::new(judge, &self.study.side().theory, STAGE);
        let goes_on = |length, cases| length <= MOST_UNROLLED && (length <= 2 || cases <= MOST_UNROLLED);
        self.evidence.extend(self.study.by_unrolling(&mut inquiry, goes_on));
        if is_exact(&self.study) {
            return;
        }
        let listed = self.study.by_listing(inquiry.with_share(STAGE), MOST_LISTED);
        if self.keep(listed.map(Some)) || self.study.side().data_type.closure.is_some() {
            return;
        }
        let Some(closure) = self.guess_closure(&mut inquiry) else { return };
        let covering = self.study.by_closure(&closure, &mut prove_guess(judge));
        if self.keep(covering) && self.retrace(judge) {
            self.notes.push(format!("Found the closure of {}: {closure}", self.study.side().name()));
        }
    }

    fn guess_closure(&self, inquiry: &mut Inquiry) -> Option<Term> {
        let (side, role) = (self.study.side(), self.study.role());
        let (system, theory) = (side.closure_system(role), &side.theory);
        let guards = side.internal_system(role).locations.remove(0).transitions.into_iter().map(|step| step.guard);
        let unknown =
            Unknown::new("closure", system.locations[0].vars.clone(), &theory.signature).with_applications(theory);
        let mut unknown = unknown.with_comparisons(theory, &guards.collect_vec());
        let stays = same(&side.next(), &side.now());
        let once_moved = unknown.facts.iter().map(|fact| Term::or([stays.clone(), fact.clone()])).collect_vec();
        unknown.facts.extend(once_moved);
        let unknowns = [unknown];
        let clauses = reachability(&system, &IndexSet::from_iter([0]), &unknowns);
        let found = weaken(inquiry.with_share(1.0 - STAGE), &unknowns, &clauses)?.pop()?;
        let valid = Term::and([side.valid(&side.now()), side.valid(&side.next())]);
        Some(inquiry.with_share(STAGE).concise(&found.body, &valid))
    }

    /// The guards of the internal steps are tried as traps. If steps end everywhere else, that is exact.
    fn seek_divergence(&mut self, judge: &mut dyn Judge) {
        let side = self.study.side().clone();
        if side.evolution.diverges.is_exact() {
            return;
        }
        let successors = side.successors();
        let guards = successors.cases.iter().map(|case| Term::exists(case.choices.clone(), case.condition.clone()));
        let traps = [successors.is_inhabited()].into_iter().chain(guards).unique().collect();
        self.evidence.extend(self.study.by_traps(traps, &mut Inquiry::new(judge, &side.theory, STAGE)));
        if self.study.has_closed_divergence() {
            self.seek_ranking(judge);
        }
    }
}
