//! Bounds on the closure and the divergence of one side's internal steps. Each rule here tightens them, and gives
//! the proofs that it rests on.

use std::sync::Arc;

use super::graph::Graph;
use crate::kernel::rules::systems::{Assistant, Evidence, Prove, Ranking, discharge, invariant, ranking};
use crate::kernel::{Checked, Finding, Rejection, require};
use crate::logic::Term;
use crate::relational::{Bound, Bounds, CLOSURE_STEP, Refinement, Role, Side, States};

pub(crate) struct Study {
    claim: Arc<Refinement>,
    role: Role,
    side: Side,
    /// A formula that holds of every run.
    closure: Option<Term>,
    /// A formula of states that diverge, which no step from another state leads into.
    divergent: Option<Term>,
    converges_initially: bool,
}

impl Study {
    pub(crate) fn new(claim: &Arc<Refinement>, role: Role) -> Self {
        let side = claim.pair.side(role).clone();
        Self { claim: Arc::clone(claim), role, side, closure: None, divergent: None, converges_initially: false }
    }

    pub(crate) fn side(&self) -> &Side {
        &self.side
    }

    pub(crate) fn role(&self) -> Role {
        self.role
    }

    pub(super) fn require_of(&self, claim: &Arc<Refinement>, role: Role) -> Checked<()> {
        require(Arc::ptr_eq(&self.claim, claim) && self.role == role, "the bounds are of another data type")
    }

    pub(crate) fn terminates(&self) -> bool {
        self.side.evolution.diverges.over.as_truth() == Some(false)
    }

    /// It follows if an initial state diverges.
    pub(crate) fn may_diverge_initially(&self) -> Term {
        if self.converges_initially {
            Term::truth(false)
        } else {
            States::initial(&self.side).some_diverge(Bound::Over)
        }
    }

    pub(crate) fn by_initial_convergence(&mut self, assistant: &mut dyn Assistant) -> Checked<Finding> {
        let mut evidence = Evidence::new(&self.side.theory);
        evidence.establish(assistant, self.may_diverge_initially().negated())?;
        self.converges_initially = true;
        self.finding(&evidence, "Init.Converges")
    }

    /// No state diverges if the user's variant falls in every step.
    pub(crate) fn by_variant(&mut self, prove: Prove) -> Checked<Vec<Finding>> {
        require(!self.side.data_type.variant.is_empty(), "the data type has no variant")?;
        let findings = discharge(&self.side.theory, self.side.variant_goals(self.role), prove)?;
        self.side.evolution.diverges = Bounds::exactly(Term::truth(false));
        Ok(findings)
    }

    /// The valid states that are not known to diverge.
    pub(crate) fn doubtful_states(&self) -> Term {
        Term::and([self.side.valid(&self.side.now()), Term::or(self.divergent.clone()).negated()])
    }

    /// No other state diverges if steps end among [`Self::doubtful_states`].
    pub(crate) fn by_ranking(&mut self, ranking: &Ranking, prove: Prove) -> Checked<Vec<Finding>> {
        let findings = self.ends_within(self.doubtful_states(), ranking, prove)?;
        self.side.evolution.diverges = Bounds::exactly(Term::or(self.divergent.clone()));
        Ok(findings)
    }

    /// The proofs that no endless run of internal steps stays where the formula holds.
    pub(super) fn ends_within(&self, region: Term, ranking: &Ranking, prove: Prove) -> Checked<Vec<Finding>> {
        ranking::check(&self.side.theory, &self.side.internal_system(self.role), &[region], ranking, prove)
    }

    /// A formula that holds of every run bounds the closure from above.
    pub(crate) fn by_closure(&mut self, closure: &Term, prove: Prove) -> Checked<Vec<Finding>> {
        let (side, formulas) = (&mut self.side, std::slice::from_ref(closure));
        let findings = invariant::check(&side.theory, &side.closure_system(self.role), formulas, CLOSURE_STEP, prove)?;
        side.evolution.reaches.over =
            Term::and([closure.clone(), side.valid(&side.next()), side.evolution.reaches.over.clone()]);
        self.closure = Some(closure.clone());
        Ok(findings)
    }

    /// That formula is the closure if steps end, and one of them comes closer to each state that it allows.
    pub(crate) fn by_retracing(&mut self, prove: Prove) -> Checked<Vec<Finding>> {
        let closure = self.closure.clone().filter(|_| self.terminates()).ok_or(Rejection::Unconfirmed)?;
        let findings = discharge(&self.side.theory, [self.side.retracing_goal(self.role, &closure)], prove)?;
        self.side.evolution.reaches = Bounds::exactly(Term::and([closure, self.side.valid(&self.side.next())]));
        Ok(findings)
    }

    /// Short runs are a lower bound, and all there is from a state that has no longer run. `goes_on` says, from a
    /// length and the number of cases of that length, whether to take them in.
    pub(crate) fn by_unrolling(
        &mut self,
        assistant: &mut dyn Assistant,
        goes_on: impl Fn(usize, usize) -> bool,
    ) -> Checked<Finding> {
        let (side, mut evidence) = (self.side.clone(), Evidence::new(&self.side.theory));
        let (valid, next) = (side.valid(&side.now()), side.next());
        let mut frontier = States::one(&side, &side.now());
        let mut short = frontier.contains(&next);
        for length in 1.. {
            frontier = frontier.then(|state, next| side.tau(state, next));
            let mut is_impossible = |condition: &Term| {
                evidence.establish(assistant, valid.clone().implies(condition.clone().negated())).is_ok()
            };
            frontier.cases.retain(|case| !is_impossible(&case.condition));
            if frontier.cases.is_empty() || !goes_on(length, frontier.cases.len()) || assistant.budget().is_spent() {
                break;
            }
            short = Term::or([short, frontier.contains(&next)]);
        }
        let has_longer = frontier.is_inhabited();
        let longer = Term::and([has_longer.clone(), side.evolution.reaches.over.clone()]);
        self.side.evolution.reaches = Bounds { over: Term::or([short.clone(), longer]), under: short };
        if !self.terminates() {
            self.side.evolution.diverges.over = has_longer;
        }
        self.finding(&evidence, "Closure.Unrolled")
    }

    /// All is known once the unstable states, of which there are at most `most`, are listed with their steps.
    pub(crate) fn by_listing(&mut self, assistant: &mut dyn Assistant, most: usize) -> Checked<Finding> {
        let (side, mut graph, mut evidence) = (&self.side, Graph::new(&self.side), Evidence::new(&self.side.theory));
        let unstable = Term::and([side.valid(&side.now()), side.stable(&side.now()).negated()]);
        if !assistant.expects_few(&unstable, &side.data_type.state) {
            return Err(Rejection::Unconfirmed);
        }
        for state in evidence.solutions(assistant, &unstable, &side.data_type.state, most)? {
            graph.add(&mut evidence, assistant, state)?;
        }
        self.side.evolution = graph.evolution(Term::truth(false));
        self.finding(&evidence, "Closure.Listed")
    }

    /// A state diverges if it leads to a short cycle, or into a trap: a set that steps need never leave.
    /// The candidates that are not proved to be traps are left out.
    pub(crate) fn by_traps(&mut self, mut candidates: Vec<Term>, assistant: &mut dyn Assistant) -> Checked<Finding> {
        let (side, mut evidence) = (self.side.clone(), Evidence::new(&self.side.theory));
        let is_of_state = |trap: &Term| trap.free_vars().iter().all(|var| side.data_type.state.contains(var));
        require(candidates.iter().all(is_of_state), "a trap is not a set of states")?;
        let (now, valid, successors) = (side.now(), side.valid(&side.now()), side.successors());
        candidates.retain(|trap| {
            let stays = successors.some(|next| side.at(trap, next));
            evidence.establish(assistant, Term::and([valid.clone(), trap.clone()]).implies(stays)).is_ok()
        });
        let escapes = Term::or(candidates);
        let endless = Term::or([escapes.clone(), successors.closed(Bound::Under).contains(&now)]);
        let under = States::one(&side, &now).closed(Bound::Under).some(|state| side.at(&endless, state));
        let leads_there = Term::and([valid, successors.some(|next| side.at(&under, next))]);
        self.divergent = evidence.establish(assistant, leads_there.implies(under.clone())).ok().map(|()| under.clone());
        (self.side.evolution.diverges.under, self.side.evolution.escapes) = (under, escapes);
        self.finding(&evidence, "Divergence")
    }

    /// Whether a ranking of [`Self::doubtful_states`] would make what the traps have shown exact.
    pub(crate) fn has_closed_divergence(&self) -> bool {
        self.divergent.is_some()
    }

    fn finding(&self, evidence: &Evidence, name: &str) -> Checked<Finding> {
        evidence.finding(&format!("{}/{name}", self.role))
    }
}
