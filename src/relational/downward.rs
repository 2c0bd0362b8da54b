//! The conditions of downward simulation.
//!
//! With internal steps, the relation must link every concrete state that follows an initialisation or
//! an operation by internal steps. That is weaker than Theorems 8 and 11 of Boiten, Derrick and
//! Schellhorn, and it follows if each single internal step is matched, which needs no closure.

use super::condition::{Condition, Rules};
use super::data_type::terms;
use super::demand::{Demand, Observer};
use super::pair::{Pair, Semantics};
use super::side::{Bound, Call};
use super::states::States;
use crate::logic::Term;

pub(crate) const DIVERGENCE: &str = "DS.DivStates";

pub(crate) struct Downward<'a>(pub &'a Rules<'a>);

impl<'a> Downward<'a> {
    fn pair(&self) -> &'a Pair {
        self.0.pair
    }

    /// All but the conditions that carry the relation over concrete internal steps, where those have two forms.
    pub(crate) fn conditions(&self) -> Vec<Condition> {
        let (rules, concrete) = (self.0, &self.pair().concrete);
        let init = |bound| concrete.initial(&concrete.now()).implies(self.starts(&concrete.now(), bound));
        let mut conditions = vec![rules.condition(rules.marked("DS.Init"), init)];
        conditions.extend(self.pair().calls().flat_map(|call| self.conditions_on(&call)));
        conditions.extend(self.refusals());
        if concrete.data_type.finalisation.is_some() {
            for (index, name) in ["DS.Fin", "DS.FinApp"].into_iter().enumerate().take(rules.final_observations()) {
                let demand = |observer: &Observer| observer.finalises().into_iter().nth(index);
                conditions.push(rules.condition(name, |bound| self.observed(bound, demand)));
            }
        }
        if self.pair().is_of_traces() {
            conditions.extend(self.steps());
        } else if concrete.has_internal() {
            let ends = |bound: Bound| concrete.diverges(bound.flipped(), &concrete.now()).negated();
            conditions.push(rules.condition(DIVERGENCE, |bound| self.premise(bound).implies(ends(bound))));
        }
        conditions
    }

    pub(crate) fn conditions_on(&self, call: &Call) -> Vec<Condition> {
        let name = self.0.on(call, &self.0.marked(self.correctness_name()));
        let mut conditions = self.applicability(call);
        conditions.push(self.0.condition(name, |bound| self.correctness(call, bound, None)));
        conditions
    }

    /// The stronger form. For traces there is no other, so it is among the conditions.
    pub(crate) fn single_steps(&self) -> Vec<Condition> {
        if self.pair().is_of_traces() { Vec::new() } else { self.steps() }
    }

    /// Each concrete internal step is matched by some abstract ones.
    fn steps(&self) -> Vec<Condition> {
        let concrete = &self.pair().concrete;
        let matched = |index: usize, bound: Bound| {
            let (_, step) = concrete.internal_step(index, &concrete.now(), &concrete.next());
            let answered = self.answers(bound).some(|answer| self.0.related(answer, &concrete.next()));
            Term::and([self.premise(bound), step]).implies(answered)
        };
        let internal = concrete.data_type.internal.iter().enumerate();
        internal
            .map(|(index, step)| self.0.condition(format!("{}/DS.Step", step.name), |b| matched(index, b)))
            .collect()
    }

    /// What the single steps are needed for.
    pub(crate) fn whole_runs(&self) -> Vec<Condition> {
        if self.pair().is_of_traces() {
            return Vec::new();
        }
        let (rules, concrete) = (self.0, &self.pair().concrete);
        let later = terms(&concrete.fresh_state("''"));
        let init = |bound: Bound| {
            let reached = concrete.reaches(bound.flipped(), &concrete.now(), &later);
            Term::and([concrete.initial(&concrete.now()), reached]).implies(self.starts(&later, bound))
        };
        let correct = |call: Call| {
            let name = rules.on(&call, &format!("{}.tt", self.correctness_name()));
            rules.condition(name, |bound| self.correctness(&call, bound, Some(&later)))
        };
        [rules.condition("DS.Init.tt", init)].into_iter().chain(self.pair().calls().map(correct)).collect()
    }

    /// The states are related, and the abstract one does not diverge. `bound` is that of the whole condition.
    pub(crate) fn premise(&self, bound: Bound) -> Term {
        let Pair { abstract_side, concrete, .. } = self.pair();
        let (a, c) = (abstract_side.now(), concrete.now());
        let converges = abstract_side.diverges(bound, &a).negated();
        Term::and([abstract_side.valid(&a), concrete.valid(&c), self.0.related(&a, &c), converges])
    }

    /// The abstract state and those that internal steps lead to.
    pub(crate) fn answers(&self, bound: Bound) -> States<'a> {
        let side = &self.pair().abstract_side;
        States::one(side, &side.now()).closed(bound)
    }

    fn starts(&self, concrete_state: &[Term], bound: Bound) -> Term {
        States::initial(&self.pair().abstract_side).closed(bound).some(|start| self.0.related(start, concrete_state))
    }

    fn correctness_name(&self) -> &'static str {
        match self.pair().semantics {
            Semantics::Guarded => "DS.Corr",
            semantics if semantics.is_nonblocking() => "DS.CorrNonBlock",
            _ => "DS.CorrBlock",
        }
    }

    /// The state after the call is linked, or each `later` one that internal steps lead to from it.
    fn correctness(&self, call: &Call, bound: Bound, later: Option<&[Term]>) -> Term {
        let (concrete, answers) = (&self.pair().concrete, self.answers(bound));
        let next = concrete.next();
        let premise = Term::and([
            self.premise(bound),
            concrete.step(call, &concrete.now(), &next),
            later.map_or(Term::truth(true), |later| concrete.reaches(bound.flipped(), &next, later)),
            self.pair().excuses(&answers, call, bound).negated(),
        ]);
        premise.implies(answers.after(call).closed(bound).some(|end| self.0.related(end, later.unwrap_or(&next))))
    }

    fn observed(&self, bound: Bound, demand: impl Fn(&Observer) -> Option<Demand>) -> Term {
        let observer =
            Observer { pair: self.pair(), state: &self.pair().concrete.now(), answers: &self.answers(bound) };
        demand(&observer)
            .map_or(Term::truth(true), |demand| Term::and([self.premise(bound), demand.shown]).implies(demand.matched))
    }

    fn applicability(&self, call: &Call) -> Vec<Condition> {
        let (rules, pair) = (self.0, self.pair());
        let condition = |rule: &str, demand: &dyn Fn(&Observer, Bound) -> Demand| {
            rules.condition(rules.on(call, rule), |bound| self.observed(bound, |seen| Some(demand(seen, bound))))
        };
        let aborts = |rule: &str| condition(rule, &|seen, bound| seen.aborts(call, bound));
        let disables = || condition(&rules.marked("DS.App"), &|seen, _| seen.disables(call));
        match pair.semantics {
            Semantics::Traces => Vec::new(),
            Semantics::Guarded => vec![condition("DS.Block", &|seen, _| seen.blocks(call)), aborts("DS.Div")],
            Semantics::Contract | Semantics::ContractFailures if pair.has_internal() => vec![aborts("DS.AppDivOp")],
            Semantics::Contract | Semantics::ContractFailures => vec![aborts("DS.App")],
            Semantics::AngelicFailures => vec![condition(&rules.marked("DS.FinAng"), &|seen, _| seen.lacks(call))],
            Semantics::SingletonFailures if pair.abstract_side.has_internal() && !call.outputs.is_empty() => {
                vec![disables(), condition("DS.FinSingle.t", &|seen, _| seen.withholds(call))]
            }
            Semantics::SingletonFailures | Semantics::Failures => vec![disables()],
        }
    }

    /// Where one abstract state answers for a concrete one, the conditions on each operation imply this.
    fn refusals(&self) -> Option<Condition> {
        let name = match self.pair().semantics {
            _ if !self.pair().abstract_side.has_internal() => return None,
            Semantics::ContractFailures if self.pair().has_outputs() => "DS.FinDemNonBlock.t",
            Semantics::Failures => "DS.FinDemBlock.t",
            Semantics::AngelicFailures => "DS.FinAng.t",
            _ => return None,
        };
        Some(self.0.condition_on_offers(name, |bound, form| self.observed(bound, |seen| Some(seen.offers(form)))))
    }
}
