//! Among the internal transitions of a cycle, a measure that none increases rules out an endless use of those
//! that decrease it. If no cycle is left once these are removed, every run of internal steps ends.

use std::sync::Arc;

use super::invariant::{is_local, require_local};
use super::{Prove, discharge};
use crate::collections::{HashSet, IndexMap};
use crate::kernel::clock::timed;
use crate::kernel::{Checked, Finding, Rejection, require};
use crate::logic::{Term, Theory};
use crate::transition::{Edge, LocationId, Measure, System};

#[derive(Clone, Debug, Default)]
pub(crate) struct Ranking {
    /// The transitions that are never taken.
    pub impossible: Vec<Edge>,
    /// One for each cycle. Of the cycles that remain, the last is cut next.
    pub cuts: Vec<Cut>,
}

#[derive(Clone, Debug)]
pub(crate) struct Cut {
    pub measures: IndexMap<LocationId, Measure>,
    pub falling: Vec<Edge>,
}

impl Ranking {
    /// A measure of each cut, for the report.
    pub(crate) fn measures(&self) -> impl Iterator<Item = &Term> {
        self.cuts.iter().filter_map(|cut| cut.measures.first()).map(|(_, measure)| &measure.0)
    }
}

/// The proofs that no endless run of internal steps stays within the regions, of which each location has one.
pub(crate) fn check(
    theory: &Arc<Theory>,
    system: &System,
    regions: &[Term],
    ranking: &Ranking,
    prove: Prove,
) -> Checked<Vec<Finding>> {
    discharge(theory, timed(|| premises(theory, system, regions, ranking))?, prove)
}

fn premises(theory: &Theory, system: &System, regions: &[Term], ranking: &Ranking) -> Checked<Vec<(String, Term)>> {
    require_local(system, regions)?;
    let mut goals = Vec::new();
    let mut demand = |edge: Edge, formula: Term| {
        let step = system.transition(edge);
        let goal = Term::and([regions[edge.source].clone(), step.guard.clone()]).implies(formula);
        goals.push((format!("{}/Variant.{}", step.name, goals.len() + 1), goal.closed()));
    };
    let never: HashSet<&Edge> = ranking.impossible.iter().collect();
    let (impossible, possible): (Vec<Edge>, _) =
        system.cyclic_internal_edges().into_iter().partition(|edge| never.contains(edge));
    impossible.into_iter().for_each(|edge| demand(edge, Term::truth(false)));
    let (mut pending, mut cuts) = (system.cycles(possible), ranking.cuts.iter());
    while let Some(cycle) = pending.pop() {
        let cut = cuts.next().ok_or(Rejection::Invalid("a cycle of internal steps has no measure"))?;
        let measure = |id: LocationId| {
            let own = cut.measures.get(&id).filter(|measure| is_local(&measure.0, &system.locations[id]));
            own.ok_or(Rejection::Invalid("a location has no measure over its own variables"))
        };
        let (falling, mut rest) = (cut.falling.iter().collect::<HashSet<_>>(), Vec::new());
        for &edge in &cycle {
            let (now, step) = (measure(edge.source)?, system.transition(edge));
            let next = system.after(step, &measure(step.target)?.0);
            if falling.contains(&edge) {
                demand(edge, now.falls_to(&next, theory));
            } else {
                demand(edge, now.does_not_rise_to(&next, theory));
                rest.push(edge);
            }
        }
        require(rest.len() < cycle.len(), "no step of a cycle decreases its measure")?;
        pending.extend(system.cycles(rest));
    }
    Ok(goals)
}
