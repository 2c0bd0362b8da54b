//! Settles whether a relation is a simulation.

use std::time::Duration;

use super::conditions::{self, settle_all};
use super::internal::{Learner, Sides, prove_guess};
use super::witness::Aim;
use crate::claim::{Reason, Verdict};
use crate::engines::Judge;
use crate::engines::systems::Inquiry;
use crate::kernel::rules::relational::Simulation;
use crate::kernel::{Checked, Finding, Rejection, Settlement};
use crate::logic::Term;
use crate::relational::{Direction, Link, downward, upward};

/// A livelock is sought with fewer steps than this,
const LONGEST_LASSO: usize = 66;
/// and any other run with fewer than this, unless states are listed.
pub(super) const LONG_RUNS: usize = 100;
/// The share of the remaining time that one search, or one condition of a guess, may have.
const HALF: f64 = 0.5;

/// What is left of the time for the searches beside a claim's obligations, which have their own.
pub(super) struct Allowance(pub Duration);

impl Allowance {
    pub(super) fn spend<T>(
        &mut self,
        judge: &mut dyn Judge,
        share: f64,
        search: impl FnOnce(&mut dyn Judge) -> T,
    ) -> T {
        let outer = judge.budget();
        let whole = outer.child(self.0);
        judge.set_budget(whole.share(share));
        let found = search(judge);
        judge.set_budget(outer);
        self.0 = whole.remaining();
        found
    }
}

/// Proves or refutes the conditions for a relation that the user gave.
pub(super) fn settle(
    sides: &mut Sides,
    (direction, relation): (Direction, &Term),
    allowance: &mut Allowance,
    judge: &mut dyn Judge,
) -> Checked<Settlement> {
    allowance.spend(judge, HALF, |judge| prepare(sides, direction, judge));
    let mut simulation = Simulation::new(sides.compare()?, direction, relation)?;
    let mut findings = settle_all(simulation.conditions(), judge);
    let steps = settle_all(simulation.single_steps(), judge);
    let divergence = if direction == Direction::Downward { downward::DIVERGENCE } else { upward::DIVERGENCE };
    if let Some(position) =
        findings.iter().position(|each| each.obligation.name == divergence && !each.outcome.is_proved())
    {
        let may_end =
            findings[position].outcome.reason().is_some() && direction == Direction::Downward && all_proved(&steps);
        if may_end
            && allowance.spend(judge, HALF, |judge| ends_where_related(&mut simulation, &mut sides.concrete, judge))
        {
            findings.remove(position);
        } else if let Some(mut refuted) = allowance
            .spend(judge, HALF, |judge| run(Aim::Convergence(&simulation, divergence), LONGEST_LASSO, sides, judge))
        {
            findings.splice(position..=position, refuted.findings);
            refuted.findings = [findings, steps].concat();
            return Ok(refuted.with_note(ONLY_THE_RELATION));
        }
    }
    let mut doubt = None;
    if !all_proved(&steps) && !findings.iter().any(is_refuted) {
        // A single internal step that is not matched refutes nothing, unless some run reaches it.
        allowance.spend(judge, HALF, |judge| sides.concrete.seek_closure(judge));
        findings.extend(settle_all(simulation.add_whole_runs(&sides.compare()?)?, judge));
        if all_proved(&findings) {
            return simulation.prove(findings);
        }
        let failed = steps.iter().find(|step| is_refuted(step)).map(|step| &step.obligation.name);
        doubt =
            failed.map(|name| Reason::Incomplete(format!("{name} fails, but perhaps in states that no run reaches")));
    }
    let (has_failed, reason) =
        (findings.iter().any(is_refuted), findings.iter().find_map(|each| each.outcome.reason()).cloned());
    findings.extend(steps);
    if has_failed {
        return Ok(simulation.refute(findings)?.with_note(ONLY_THE_RELATION));
    }
    let Some(reason) = doubt.or(reason) else { return simulation.prove(findings) };
    let comparison = sides.compare()?;
    Ok(match allowance.spend(judge, 1.0, |judge| run(Aim::Refinement(&comparison), LONG_RUNS, sides, judge)) {
        None => Settlement::open(reason, findings),
        Some(mut refuted) => {
            refuted.findings.splice(..0, findings);
            refuted
        }
    })
}

const ONLY_THE_RELATION: &str = "This refutes the relation, not the refinement: another relation may do.";

/// Proves the refinement by a relation that was guessed, or given as a hint.
pub(super) fn prove(
    sides: &mut Sides,
    direction: Direction,
    relation: &Term,
    judge: &mut dyn Judge,
) -> Checked<Settlement> {
    judge.budget().check()?;
    prepare(sides, direction, judge);
    let (mut simulation, mut findings) = match direction {
        Direction::Downward => (Simulation::new(sides.compare()?, direction, relation)?, Vec::new()),
        Direction::Upward => Simulation::upward_where_linked(sides.compare()?, relation, &mut prove_guess(judge))?,
    };
    let mut may_livelock = false;
    for condition in simulation.conditions().iter().chain(simulation.single_steps()) {
        let limit = judge.budget().share(HALF).remaining();
        match conditions::prove_of_a_guess(condition, judge, limit) {
            finding if finding.outcome.is_proved() => findings.push(finding),
            _ if condition.name() == downward::DIVERGENCE => may_livelock = true,
            finding => {
                return Err(finding.outcome.reason().cloned().map_or(Rejection::Unconfirmed, Rejection::Stopped));
            }
        }
    }
    if may_livelock && !ends_where_related(&mut simulation, &mut sides.concrete, judge) {
        return Err(Rejection::Unconfirmed);
    }
    let kind = if direction == Direction::Downward { "a downward" } else { "an upward" };
    let note = format!("Proved by {kind} simulation, via {}", sides.claim.pair.show(relation));
    // With a direction, the claim would be that the rules hold of all concrete states, reached or not.
    let is_misdirected = sides.claim.direction.is_some_and(|own| [own, direction].contains(&Direction::Upward));
    let advice = is_misdirected.then(|| "To paste this relation, leave the direction out of the claim.".to_owned());
    Ok(simulation
        .prove(findings)?
        .with_found(Link::Simulation(direction, relation.clone()))
        .with_note(note)
        .with_notes(advice))
}

/// Learns what the direction's conditions need to know.
fn prepare(sides: &mut Sides, direction: Direction, judge: &mut dyn Judge) {
    if direction == Direction::Upward && sides.claim.pair.semantics.is_nonblocking() {
        sides.concrete.seek_closure(judge);
    }
}

fn ends_where_related(simulation: &mut Simulation, concrete: &mut Learner, judge: &mut dyn Judge) -> bool {
    concrete.ranking(judge, simulation.related_states()).is_some_and(|ranking| {
        let ruling = simulation.by_ranking(&concrete.study, &ranking, &mut prove_guess(judge));
        concrete.keep_ranking(&ranking, ruling)
    })
}

/// A refutation by a run with fewer steps than `bound`.
fn run(aim: Aim, bound: usize, sides: &Sides, judge: &mut dyn Judge) -> Option<Settlement> {
    aim.search().run(bound, &mut Inquiry::new(judge, sides.claim.pair.theory(), 1.0))
}

fn all_proved(findings: &[Finding]) -> bool {
    findings.iter().all(|finding| finding.outcome.is_proved())
}

fn is_refuted(finding: &Finding) -> bool {
    finding.outcome.verdict() == Verdict::Refuted
}
