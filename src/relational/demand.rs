//! What can be observed of a concrete state, and what that demands of a set of abstract states.
//!
//! The rules, the search for a run and the decision for finite state differ only in the set.

use std::mem::{Discriminant, discriminant};

use itertools::Itertools;

use super::data_type::{refreshed, same, terms};
use super::pair::{Pair, Semantics};
use super::side::{Bound, Call, Side};
use super::states::States;
use crate::logic::{Sort, Symbol, Term, Var};

/// For all values of the free variables, if `shown` holds then `matched` must.
pub(crate) struct Demand {
    pub observation: Observation,
    pub shown: Term,
    pub matched: Term,
}

#[derive(Clone, Debug)]
pub(crate) enum Observation {
    /// The state is reached at all.
    Reached,
    /// Internal steps have led back to the state.
    Cycles,
    /// Internal steps can go on for ever.
    Escapes,
    Blocks(Call),
    Aborts(Call),
    /// The one event is refused.
    Refuses(Call),
    /// Each of the calls is offered if its flag is true, and is impossible if not.
    Offers(Vec<(Call, Var)>),
    Finalises(Vec<Var>),
    CannotFinalise,
}

/// An observation without its data: its form, and its operation if it has one.
pub(crate) type ObservationKind = (Discriminant<Observation>, Option<usize>);

/// How to say "whichever outputs the concrete state offers" in first-order logic.
#[derive(Clone, Copy)]
pub(crate) enum Offers<'a> {
    /// One abstract state matches all of them. Sufficient, and exact unless demonic outputs have inputs.
    Uniform,
    /// A function from inputs to each output of each operation makes the choice. Exact.
    Chosen(&'a [Vec<Symbol>]),
    /// Only so many calls of each operation are looked at. Necessary, and exact for as many abstract states.
    Probed(usize),
}

/// A concrete state, which is observed only if it is stable, and the abstract states that may answer for it.
pub(crate) struct Observer<'a> {
    pub pair: &'a Pair,
    pub state: &'a [Term],
    pub answers: &'a States<'a>,
}

/// What the abstract side may have come to after some calls.
#[derive(Clone)]
pub(crate) struct Knowledge<'a> {
    /// After the same inputs and outputs, and any internal steps.
    pub exact: States<'a>,
    /// Under `guarded`, after the same inputs. A program that blocks or diverges shows no outputs.
    pub loose: States<'a>,
    /// Under `guarded`, that one of the calls may have blocked.
    pub has_blocked: Term,
}

impl Demand {
    pub(crate) fn formula(&self) -> Term {
        self.shown.clone().implies(self.matched.clone())
    }
}

impl Observer<'_> {
    fn demand(&self, observation: Observation, shown: Term, matched: Term) -> Demand {
        Demand { observation, shown: Term::and([self.pair.concrete.stable(self.state), shown]), matched }
    }

    /// What the concrete state shows, some stable abstract state shows too.
    fn alike(&self, observation: Observation, shows: impl Fn(&Side, &[Term]) -> Term) -> Demand {
        let matched = self.answers.some_stable(|state| shows(&self.pair.abstract_side, state));
        self.demand(observation, shows(&self.pair.concrete, self.state), matched)
    }

    pub(crate) fn disables(&self, call: &Call) -> Demand {
        self.alike(Observation::Blocks(call.clone()), |side, state| side.enabled(call, state).negated())
    }

    pub(crate) fn lacks(&self, call: &Call) -> Demand {
        self.alike(Observation::Refuses(call.clone()), |side, state| side.can(call, state).negated())
    }

    /// The call is disabled, or other outputs may be chosen.
    pub(crate) fn withholds(&self, call: &Call) -> Demand {
        self.alike(Observation::Refuses(call.clone()), |side, state| {
            let other = call.with_other_outputs();
            let differs = same(&terms(&other.outputs), &terms(&call.outputs)).negated();
            let prefers = side.exists(other.outputs.clone(), Term::and([side.can(&other, state), differs]));
            Term::or([side.enabled(call, state).negated(), prefers])
        })
    }

    pub(crate) fn blocks(&self, call: &Call) -> Demand {
        self.alike(Observation::Blocks(call.clone()), |side, state| side.guard(call, state).negated())
    }

    /// The call is outside its precondition, and so diverges.
    pub(crate) fn aborts(&self, call: &Call, bound: Bound) -> Demand {
        let concrete = &self.pair.concrete;
        let shown = match self.pair.semantics {
            Semantics::Guarded => concrete.aborts(call, self.state),
            _ => concrete.enabled(call, self.state).negated(),
        };
        self.demand(Observation::Aborts(call.clone()), shown, self.pair.excuses(self.answers, call, bound))
    }

    /// The results of the finalisation and then, unless only traces count, that it has none.
    pub(crate) fn finalises(&self) -> Vec<Demand> {
        let Some(last) = &self.pair.concrete.data_type.finalisation else { return Vec::new() };
        let results = refreshed(&last.outputs);
        let gives = |side: &Side, state: &[Term]| side.finalises(state, &results);
        let fails = |side: &Side, state: &[Term]| side.exists(results.clone(), gives(side, state)).negated();
        let failure = (!self.pair.is_of_traces()).then(|| self.alike(Observation::CannotFinalise, fails));
        [self.alike(Observation::Finalises(results.clone()), gives)].into_iter().chain(failure).collect()
    }

    /// One abstract state refuses all that the concrete state does.
    pub(crate) fn offers(&self, form: Offers) -> Demand {
        let mut menu = Menu::default();
        for call in self.pair.calls().map(|call| self.pair.labelled_call(call.operation)) {
            let is_angelic = self.pair.semantics == Semantics::AngelicFailures;
            let is_single = call.inputs.is_empty() && (call.outputs.is_empty() || !is_angelic);
            match form {
                Offers::Probed(count) => self.probe(&mut menu, call.operation, if is_single { 1 } else { count }),
                _ if call.outputs.is_empty() || is_angelic => menu.every.push((call, Term::truth(true))),
                _ if is_single => {
                    menu.shown.push(self.may_offer(&call));
                    menu.each.push(call);
                }
                Offers::Uniform => menu.every.push((call.clone(), self.may_offer(&call))),
                Offers::Chosen(functions) => {
                    let chosen = functions[call.operation].iter().map(|function| function.on(&call.inputs));
                    let chosen = chosen.collect_vec();
                    let offered = self.may_offer(&call).instantiate(&call.outputs, &chosen);
                    menu.shown.push(Term::forall(call.inputs.clone(), offered));
                    menu.every.push((call.clone(), same(&terms(&call.outputs), &chosen)));
                }
            }
        }
        let matched = self.answers.some_stable(|answer| {
            let each = menu.each.iter().map(|call| self.offers_no_more(call, answer));
            let every = menu.every.iter().map(|(call, is_offered)| {
                let exceeds = Term::and([is_offered.clone(), self.offers_no_more(call, answer).negated()]);
                self.pair.concrete.exists(call.vars(), exceeds).negated()
            });
            Term::and(each.chain(every))
        });
        self.demand(Observation::Offers(menu.flags), Term::and(menu.shown), matched)
    }

    /// Adds calls of one operation. Demonic choice gives the same outputs for the same inputs.
    fn probe(&self, menu: &mut Menu, operation: usize, count: usize) {
        let (concrete, first) = (&self.pair.concrete, menu.each.len());
        for _ in 0..count {
            let (call, flag) = (self.pair.labelled_call(operation), Var::fresh("offered", Sort::bool()));
            if self.pair.semantics == Semantics::AngelicFailures {
                menu.shown.push(flag.term().equals(concrete.can(&call, self.state)));
            } else {
                menu.shown.extend([flag.term().equals(concrete.enabled(&call, self.state)), self.may_offer(&call)]);
                menu.shown.extend(menu.each[first..].iter().map(|other| {
                    let agree = |a: &[Var], b: &[Var]| same(&terms(a), &terms(b));
                    agree(&other.inputs, &call.inputs).implies(agree(&other.outputs, &call.outputs))
                }));
            }
            menu.flags.push((call.clone(), flag));
            menu.each.push(call);
        }
    }

    /// The outputs are a demonic choice for the inputs.
    fn may_offer(&self, call: &Call) -> Term {
        let concrete = &self.pair.concrete;
        concrete.enabled(call, self.state).implies(concrete.can(call, self.state))
    }

    /// For the call's inputs, the abstract state need offer nothing that the concrete one refuses.
    fn offers_no_more(&self, call: &Call, answer: &[Term]) -> Term {
        let Pair { abstract_side, concrete, semantics } = self.pair;
        if *semantics == Semantics::AngelicFailures {
            return abstract_side.can(call, answer).implies(concrete.can(call, self.state));
        }
        let accepts = if semantics.is_nonblocking() { Term::truth(true) } else { concrete.enabled(call, self.state) };
        let agrees = if call.outputs.is_empty() { Term::truth(true) } else { abstract_side.can(call, answer) };
        abstract_side.enabled(call, answer).implies(Term::and([accepts, agrees]))
    }
}

/// The calls on which an abstract state is held against the concrete one.
#[derive(Default)]
struct Menu {
    shown: Vec<Term>,
    /// Calls whose variables are fixed before the abstract state is.
    each: Vec<Call>,
    /// Calls for all of whose values that meet the formula it must answer.
    every: Vec<(Call, Term)>,
    flags: Vec<(Call, Var)>,
}

impl Knowledge<'_> {
    /// All that the semantics lets one observe of the concrete state, but for internal divergence.
    /// With as many probes as there are abstract states, and exact divergence, nothing is missed.
    pub(crate) fn demands(&self, pair: &Pair, state: &[Term], probes: usize) -> Vec<Demand> {
        let exact = Observer { pair, state, answers: &self.exact };
        let loose = Observer { pair, state, answers: &self.loose };
        let matched = self.exact.is_inhabited();
        let mut demands = vec![Demand { observation: Observation::Reached, shown: Term::truth(true), matched }];
        demands.extend(pair.calls().flat_map(|call| match pair.semantics {
            Semantics::Traces => Vec::new(),
            Semantics::Contract | Semantics::ContractFailures => vec![exact.aborts(&call, Bound::Over)],
            Semantics::SingletonFailures => vec![exact.withholds(&call)],
            Semantics::Failures => vec![exact.disables(&call)],
            Semantics::AngelicFailures => vec![exact.lacks(&call)],
            Semantics::Guarded => {
                let blocks = loose.blocks(&call);
                let matched = Term::or([blocks.matched, self.has_blocked.clone()]);
                vec![Demand { matched, ..blocks }, loose.aborts(&call, Bound::Over)]
            }
        }));
        let is_single = matches!(&self.exact.cases[..], [only] if only.choices.is_empty());
        if !is_single
            && matches!(pair.semantics, Semantics::ContractFailures | Semantics::Failures | Semantics::AngelicFailures)
        {
            demands.push(exact.offers(Offers::Probed(probes)));
        }
        demands.extend(exact.finalises());
        demands
    }

    /// That the call may diverge, so that anything may follow it.
    pub(crate) fn excuses(&self, pair: &Pair, call: &Call) -> Term {
        pair.excuses(if pair.semantics == Semantics::Guarded { &self.loose } else { &self.exact }, call, Bound::Over)
    }

    /// That this call or an earlier one may have blocked.
    pub(crate) fn blocks(&self, pair: &Pair, call: &Call) -> Term {
        Term::or([self.has_blocked.clone(), self.loose.some(|state| pair.abstract_side.guard(call, state).negated())])
    }
}

impl Observation {
    pub(crate) fn kind(&self) -> ObservationKind {
        match self {
            Self::Blocks(call) | Self::Aborts(call) | Self::Refuses(call) => (discriminant(self), Some(call.operation)),
            _ => (discriminant(self), None),
        }
    }

    /// The variables whose values say what was observed.
    pub(crate) fn vars(&self) -> Vec<Var> {
        match self {
            Self::Reached | Self::Cycles | Self::Escapes | Self::CannotFinalise => Vec::new(),
            Self::Blocks(call) | Self::Aborts(call) => call.inputs.clone(),
            Self::Refuses(call) => call.vars(),
            Self::Offers(calls) => {
                calls.iter().flat_map(|(call, flag)| [call.vars(), vec![flag.clone()]].concat()).collect()
            }
            Self::Finalises(results) => results.clone(),
        }
    }
}
