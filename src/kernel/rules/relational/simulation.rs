//! A relation that meets the conditions of a rule set is a simulation, and a simulation proves the refinement.

use std::sync::Arc;

use super::{Comparison, Study};
use crate::kernel::clock::timed;
use crate::kernel::rules::systems::{Counterexample, Prove, Ranking, Unfolding, invariant};
use crate::kernel::{Checked, Finding, Settlement, require};
use crate::logic::Term;
use crate::relational::downward::{self, Downward};
use crate::relational::upward::Upward;
use crate::relational::{Bound, Condition, Direction, Role, Rules, Runs};

/// A relation with its conditions.
pub(crate) struct Simulation {
    sides: Comparison,
    direction: Direction,
    relation: Term,
    conditions: Vec<Condition>,
    /// That the relation is carried over concrete internal steps. Either list shows it, and only the second is needed for it.
    single_steps: Vec<Condition>,
    whole_runs: Option<Vec<Condition>>,
    /// Whether it is proved that no endless run of concrete internal steps stays within the relation.
    ends_where_related: bool,
}

impl Simulation {
    /// A claim about a simulation admits only its own.
    pub(crate) fn new(sides: Comparison, direction: Direction, relation: &Term) -> Checked<Self> {
        require_relation(&sides, relation)?;
        require(
            sides.claim.simulation().is_none_or(|own| own == (direction, relation)),
            "the claim is about another relation",
        )?;
        let rules = Rules::new(&sides.pair, relation, &sides.waiver);
        let (conditions, single_steps) = timed(|| match direction {
            Direction::Upward => (Upward(&rules).conditions(), Vec::new()),
            Direction::Downward => (Downward(&rules).conditions(), Downward(&rules).single_steps()),
        });
        let relation = relation.clone();
        Ok(Self { sides, direction, relation, conditions, single_steps, whole_runs: None, ends_where_related: false })
    }

    /// An upward simulation of the concrete states that the relation links, with the proofs that no other is reached.
    pub(crate) fn upward_where_linked(
        mut sides: Comparison,
        relation: &Term,
        prove: Prove,
    ) -> Checked<(Self, Vec<Finding>)> {
        require_relation(&sides, relation)?;
        require(sides.claim.simulation().is_none(), "the claim is about all states")?;
        let pair = &sides.pair;
        let is_linked = [Rules::new(pair, relation, &sides.waiver).linked(&pair.concrete.now()).is_inhabited()];
        let system = pair.concrete.whole_system("Reachable.Init");
        let findings = invariant::check(pair.theory(), &system, &is_linked, "Reachable", prove)?;
        let data_type = Arc::make_mut(&mut sides.pair.concrete.data_type);
        data_type.invariant = Term::and([data_type.invariant.clone()].into_iter().chain(is_linked));
        Ok((Self::new(sides, Direction::Upward, relation)?, findings))
    }

    pub(crate) fn sides(&self) -> &Comparison {
        &self.sides
    }

    pub(crate) fn conditions(&self) -> &[Condition] {
        &self.conditions
    }

    pub(crate) fn single_steps(&self) -> &[Condition] {
        &self.single_steps
    }

    fn rules(&self) -> Rules<'_> {
        Rules::new(&self.sides.pair, &self.relation, &self.sides.waiver)
    }

    /// The conditions on whole runs of internal steps, for the same sides with what has been proved of them since.
    pub(crate) fn add_whole_runs(&mut self, sides: &Comparison) -> Checked<&[Condition]> {
        require(Arc::ptr_eq(&sides.claim, &self.sides.claim), "the sides are of another claim")?;
        require(self.direction == Direction::Downward, "only the downward rules have conditions on whole runs")?;
        let rules = Rules::new(&sides.pair, &self.relation, &sides.waiver);
        Ok(self.whole_runs.insert(timed(|| Downward(&rules).whole_runs())))
    }

    /// The concrete states that are related to an abstract one that does not diverge.
    pub(crate) fn related_states(&self) -> Term {
        let side = &self.sides.pair.abstract_side;
        side.exists(side.data_type.state.clone(), Downward(&self.rules()).premise(Bound::Under))
    }

    /// If single steps keep the relation, concrete steps need only end among [`Self::related_states`].
    pub(crate) fn by_ranking(&mut self, concrete: &Study, ranking: &Ranking, prove: Prove) -> Checked<Vec<Finding>> {
        concrete.require_of(&self.sides.claim, Role::Concrete)?;
        let findings = concrete.ends_within(self.related_states(), ranking, prove)?;
        self.ends_where_related = true;
        Ok(findings)
    }

    /// The concrete states from which the conditions allow no livelock.
    pub(crate) fn convergent_states(&self) -> Term {
        let rules = self.rules();
        let states = match self.direction {
            Direction::Downward => Downward(&rules).premise(Bound::Over),
            Direction::Upward => Upward(&rules).must_converge(Bound::Over),
        };
        Term::and([states, rules.is_binding()])
    }

    /// The claim holds if the findings prove a sufficient form of each condition.
    pub(crate) fn prove(&self, findings: Vec<Finding>) -> Checked<Settlement> {
        let holds = |condition: &Condition| {
            let mut own = findings.iter().filter(|finding| finding.obligation.name == condition.name());
            own.any(|finding| condition.sufficient.iter().any(|form| finding.proves(form)))
        };
        timed(|| {
            let steps_are_matched = self.single_steps.iter().all(holds);
            let is_carried = steps_are_matched || self.whole_runs.as_ref().is_some_and(|runs| runs.iter().all(holds));
            let ends = |condition: &Condition| {
                condition.name() == downward::DIVERGENCE && steps_are_matched && self.ends_where_related
            };
            let is_met = is_carried && self.conditions.iter().all(|condition| ends(condition) || holds(condition));
            require(is_met, "a condition of the simulation is not proved")
        })?;
        Ok(Settlement::proved(&self.sides.claim, findings))
    }

    /// The claim that the relation is a simulation fails if a finding refutes a necessary form of a condition.
    pub(crate) fn refute(&self, findings: Vec<Finding>) -> Checked<Settlement> {
        self.require_claimed()?;
        let mut forms = self.conditions.iter().chain(self.whole_runs.iter().flatten()).flat_map(|each| &each.necessary);
        let fails = timed(|| {
            forms.any(|form| findings.iter().any(|each| each.obligation.name == form.name && each.refutes(form)))
        });
        require(fails, "no condition of the simulation is refuted")?;
        Ok(Settlement::refuted(&self.sides.claim, findings))
    }

    /// It also fails if one of [`Self::convergent_states`] has a livelock.
    pub(crate) fn by_livelock<'a>(
        &self,
        runs: &Unfolding<Runs<'a>>,
        found: Counterexample<Runs<'a>>,
    ) -> Checked<Settlement> {
        self.require_claimed()?;
        let Runs { pair, start, .. } = runs.space();
        let starts_there = timed(|| start.as_ref().map(Term::canonical) == Some(self.convergent_states().canonical()));
        require(
            std::ptr::eq(*pair, &self.sides.pair) && starts_there,
            "the livelock is one that the conditions allow",
        )?;
        Ok(Settlement::refuted(&self.sides.claim, vec![runs.reached(found)?]))
    }

    fn require_claimed(&self) -> Checked<()> {
        require(self.sides.claim.simulation().is_some(), "another relation may prove the refinement")
    }
}

fn require_relation(sides: &Comparison, relation: &Term) -> Checked<()> {
    let states = [&sides.pair.abstract_side.data_type.state, &sides.pair.concrete.data_type.state];
    let is_of_states = relation.free_vars().iter().all(|var| states.iter().any(|state| state.contains(var)));
    require(relation.sort().is_bool() && is_of_states, "the relation is not one between the states")
}
