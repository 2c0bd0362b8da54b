//! The conditions of upward simulation, with Theorems 5, 10 and 12 of Boiten, Derrick and Schellhorn.
//!
//! The blocking rules ask for a relation that is closed under internal steps. Given that, their other
//! conditions need only be stated for single operations and for stable states.

use super::condition::{Condition, Rules};
use super::data_type::terms;
use super::demand::{Demand, Observer};
use super::pair::{Pair, Semantics};
use super::side::{Bound, Call, Side};
use super::states::States;
use crate::logic::Term;

pub(crate) const DIVERGENCE: &str = "US.DivStates";

pub(crate) struct Upward<'a>(pub &'a Rules<'a>);

impl<'a> Upward<'a> {
    fn pair(&self) -> &'a Pair {
        self.0.pair
    }

    /// Whether internal steps are absorbed into the operations, and not by a closed relation.
    fn is_weak(&self) -> bool {
        self.pair().semantics.is_nonblocking() && self.pair().has_internal()
    }

    pub(crate) fn conditions(&self) -> Vec<Condition> {
        let (rules, pair) = (self.0, self.pair());
        let init = if self.is_weak() { "US.Init.tt".to_owned() } else { rules.marked("US.Init") };
        let mut conditions = vec![
            rules.condition("US.Total", |_| self.for_every_state(self.linked().is_inhabited())),
            rules.condition(init, |bound| self.initialisation(bound)),
        ];
        if pair.is_of_traces() {
            conditions.extend(self.steps());
        } else if !self.is_weak() {
            conditions.extend(self.closure());
        }
        let correctness = match pair.semantics {
            Semantics::Guarded => "US.Corr",
            semantics if semantics.is_nonblocking() => "US.CorrNonBlock",
            _ => "US.CorrBlock",
        };
        for call in pair.calls() {
            conditions.extend(self.applicability(&call));
            let name = rules.on(&call, &rules.marked(correctness));
            conditions.push(rules.condition(name, |bound| self.correctness(&call, bound)));
        }
        conditions.extend(self.refusals());
        if pair.concrete.data_type.finalisation.is_some() {
            for (index, name) in ["US.Fin", "US.FinApp"].into_iter().enumerate().take(rules.final_observations()) {
                let demand = |observer: &Observer| observer.finalises().into_iter().nth(index);
                conditions.push(rules.condition(name, |bound| self.observed(bound, demand)));
            }
        }
        conditions.extend(self.divergence());
        conditions
    }

    /// No abstract state that is linked to the concrete one diverges. `bound` is that of the whole condition.
    pub(crate) fn must_converge(&self, bound: Bound) -> Term {
        let concrete = &self.pair().concrete;
        Term::and([concrete.valid(&concrete.now()), self.linked().some_diverge(bound).negated()])
    }

    fn linked(&self) -> States<'a> {
        self.0.linked(&self.pair().concrete.now())
    }

    fn for_every_state(&self, formula: Term) -> Term {
        self.pair().concrete.valid(&self.pair().concrete.now()).implies(formula)
    }

    fn links(&self, abstract_state: &[Term], concrete_state: &[Term]) -> Term {
        Term::and([self.pair().abstract_side.valid(abstract_state), self.0.related(abstract_state, concrete_state)])
    }

    /// The concrete state, or in the weak rules any that internal steps lead to, with the premise that says so.
    fn evolved(&self, state: Vec<Term>, suffix: &str, bound: Bound) -> (Vec<Term>, Term) {
        let concrete = &self.pair().concrete;
        if !self.is_weak() || !concrete.has_internal() {
            return (state, Term::truth(true));
        }
        let later = terms(&concrete.fresh_state(suffix));
        let reached = concrete.reaches(bound.flipped(), &state, &later);
        (later, reached)
    }

    fn initialisation(&self, bound: Bound) -> Term {
        let Pair { abstract_side, concrete, .. } = self.pair();
        let (start, reached) = self.evolved(concrete.now(), "'", bound);
        let premise = Term::and([concrete.initial(&concrete.now()), reached, self.links(&abstract_side.now(), &start)]);
        premise.implies(States::initial(abstract_side).closed(bound).contains(&abstract_side.now()))
    }

    fn closure(&self) -> Vec<Condition> {
        let Pair { abstract_side, concrete, .. } = self.pair();
        let (a, c) = (abstract_side.now(), concrete.now());
        let per_step = |side: &Side, before: Term, after: Term| {
            let condition = |(index, operation): (usize, &super::data_type::Operation)| {
                let (_, step) = side.internal_step(index, &side.now(), &side.next());
                let formula = Term::and([concrete.valid(&c), before.clone(), step]).implies(after.clone());
                let half = if std::ptr::eq(side, concrete) { "C" } else { "A" };
                self.0.condition(format!("{}/US.Closed.{half}", operation.name), |_| formula.clone())
            };
            side.data_type.internal.iter().enumerate().map(condition).collect::<Vec<_>>()
        };
        let mut conditions = per_step(concrete, self.links(&a, &concrete.next()), self.0.related(&a, &c));
        conditions.extend(per_step(abstract_side, self.links(&a, &c), self.0.related(&abstract_side.next(), &c)));
        conditions
    }

    /// Each state that is linked after a concrete internal step follows one that is linked before it, by internal steps.
    fn steps(&self) -> Vec<Condition> {
        let Pair { abstract_side, concrete, .. } = self.pair();
        let matched = |index: usize, bound: Bound| {
            let (_, step) = concrete.internal_step(index, &concrete.now(), &concrete.next());
            let premise = Term::and([step, self.links(&abstract_side.next(), &concrete.next())]);
            self.for_every_state(premise.implies(self.answers(bound).contains(&abstract_side.next())))
        };
        let internal = concrete.data_type.internal.iter().enumerate();
        internal
            .map(|(index, step)| self.0.condition(format!("{}/US.Step", step.name), |b| matched(index, b)))
            .collect()
    }

    fn correctness(&self, call: &Call, bound: Bound) -> Term {
        let Pair { abstract_side, concrete, .. } = self.pair();
        let (before, settles) = self.evolved(concrete.now(), "0", bound);
        let (after, continues) = self.evolved(concrete.next(), "''", bound);
        let answers = self.answers(bound);
        let premise = Term::and([
            concrete.valid(&concrete.now()),
            settles,
            concrete.step(call, &before, &concrete.next()),
            continues,
            self.links(&abstract_side.next(), &after),
            self.pair().excuses(&answers, call, bound).negated(),
        ]);
        premise.implies(answers.after(call).closed(bound).contains(&abstract_side.next()))
    }

    /// The linked states and those that internal steps lead to.
    fn answers(&self, bound: Bound) -> States<'a> {
        if self.is_weak() || self.pair().is_of_traces() { self.linked().closed(bound) } else { self.linked() }
    }

    fn observed(&self, bound: Bound, demand: impl Fn(&Observer) -> Option<Demand>) -> Term {
        let concrete = &self.pair().concrete;
        let (state, reached) = self.evolved(concrete.now(), "'", bound);
        let converges = concrete.diverges(bound, &concrete.now()).negated();
        let observer = Observer { pair: self.pair(), state: &state, answers: &self.answers(bound) };
        demand(&observer).map_or(Term::truth(true), |demand| {
            Term::and([concrete.valid(&concrete.now()), converges, reached, demand.shown]).implies(demand.matched)
        })
    }

    fn applicability(&self, call: &Call) -> Vec<Condition> {
        let (rules, pair) = (self.0, self.pair());
        let condition = |rule: &str, demand: &dyn Fn(&Observer, Bound) -> Demand| {
            rules.condition(rules.on(call, rule), |bound| self.observed(bound, |seen| Some(demand(seen, bound))))
        };
        let aborts = |rule: &str| condition(rule, &|seen, bound| seen.aborts(call, bound));
        let mut conditions = match pair.semantics {
            Semantics::Traces => Vec::new(),
            Semantics::Guarded => vec![condition("US.Block", &|seen, _| seen.blocks(call)), aborts("US.Div")],
            Semantics::Contract | Semantics::ContractFailures if pair.has_internal() => vec![aborts("US.AppDivOp")],
            Semantics::Contract | Semantics::ContractFailures => vec![aborts("US.App")],
            Semantics::SingletonFailures => vec![condition(&rules.marked("US.App"), &|seen, _| seen.disables(call))],
            Semantics::Failures | Semantics::AngelicFailures => Vec::new(),
        };
        if pair.semantics == Semantics::SingletonFailures && pair.has_internal() && !call.outputs.is_empty() {
            conditions.push(condition("US.FinSingle.t", &|seen, _| seen.withholds(call)));
        }
        if pair.concrete.has_internal() && !pair.is_of_traces() {
            conditions.push(rules.condition(rules.on(call, "US.DivOp"), |bound| self.livelock(call, bound)));
        }
        conditions
    }

    fn livelock(&self, call: &Call, bound: Bound) -> Term {
        let concrete = &self.pair().concrete;
        let (before, settles) = self.evolved(concrete.now(), "0", bound);
        let diverges = concrete.diverges(bound.flipped(), &concrete.next());
        let step = concrete.step(call, &before, &concrete.next());
        let premise = Term::and([concrete.valid(&concrete.now()), settles, step, diverges]);
        premise.implies(self.pair().excuses(&self.answers(bound), call, bound))
    }

    fn refusals(&self) -> Option<Condition> {
        let name = match (self.pair().semantics, self.pair().has_outputs(), self.pair().has_internal()) {
            (Semantics::ContractFailures, true, _) => "US.FinDemNonBlock.t".to_owned(),
            (Semantics::Failures, true, true) => "US.FinDemBlock.t".to_owned(),
            (Semantics::Failures, true, false) => "US.FinDem".to_owned(),
            (Semantics::Failures, false, _) => self.0.marked("US.FinRef"),
            (Semantics::AngelicFailures, ..) => self.0.marked("US.FinAng"),
            _ => return None,
        };
        Some(self.0.condition_on_offers(&name, |bound, form| self.observed(bound, |seen| Some(seen.offers(form)))))
    }

    fn divergence(&self) -> Vec<Condition> {
        let Pair { abstract_side, concrete, .. } = self.pair();
        let converges = |side: &Side, state: &[Term], bound: Bound| side.diverges(bound.flipped(), state).negated();
        let mut conditions = Vec::new();
        if concrete.has_internal() && !self.pair().is_of_traces() {
            let ends = |bound| self.must_converge(bound).implies(converges(concrete, &concrete.now(), bound));
            conditions.push(self.0.condition(DIVERGENCE, ends));
        }
        if self.is_weak() && abstract_side.has_internal() {
            conditions.push(self.0.condition("US.NonDivStates", |bound| {
                let matched = self.linked().some(|state| converges(abstract_side, state, bound));
                self.for_every_state(converges(concrete, &concrete.now(), bound.flipped()).implies(matched))
            }));
        }
        conditions
    }
}
