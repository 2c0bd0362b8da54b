//! What the search for a run needs to know of processes: which positions are alike, how data are
//! found for a trace, and how it is put into words.

use std::time::Duration;

use itertools::Itertools;

use super::valuation::Valuation;
use crate::budget::Budget;
use crate::claim::{self, Chart, Step};
use crate::collections::{HashSet, IndexMap, IndexSet};
use crate::csp::{self, Act, Control, Event, Family, Label, Move, Position, Product, StepKind, Story, Symptom};
use crate::engines::systems::{Confirmation, Inquiry, Target};
use crate::kernel::rules::csp::by_run;
use crate::kernel::rules::systems::{Counterexample, Query, Run, Unfolding};
use crate::kernel::{Outcome, Settlement};
use crate::logic::{PartialVar, Rewriter, Substitution, Term, Var};
use crate::transition::{VariablePool, relevant};

/// A position in which the specification has more families than this is not followed.
const MOST_FAMILIES: usize = 512;
/// The first suspect is most often real, so it has at least this share of the time, even in a short search.
const SHARE_OF_FIRST_SUSPECT: f64 = 0.3;
/// A run that has been found has at least this long to be told in detail.
const TIME_TO_TELL: Duration = Duration::from_secs(2);

#[derive(Default)]
pub(super) struct Traces<'a> {
    names: VariablePool,
    families: IndexSet<Family>,
    has_suspect: bool,
    /// The controls of the implementation from which no fault can be reached.
    pub harmless: HashSet<Control>,
    product: std::marker::PhantomData<Product<'a>>,
}

/// A run as the user sees it.
struct Trace<'a> {
    events: Vec<&'a Event>,
    symptom: &'a Symptom,
    /// The variables of the claim.
    parameters: Vec<&'a PartialVar>,
}

/// Variables that stand for the terms whose values are to be shown.
struct Probes<'a> {
    rewriter: &'a Rewriter,
    variables: IndexMap<Term, Term>,
}

impl<'a> Target for Traces<'a> {
    type Space = Product<'a>;
    type Key = (Position, Term);
    type Found = Settlement;

    /// The same for positions that differ only in the names of variables and the order of families.
    fn key(&mut self, position: &Position, known: &Term) -> Option<(Position, Term)> {
        (position.specification.len() <= MOST_FAMILIES).then_some(())?;
        (self.harmless.is_empty() || !self.harmless.contains(&position.implementation.control())).then_some(())?;
        let vars = position.free_vars().into_iter().chain(known.free_vars()).unique();
        let name = |(index, var): (usize, Var)| (var.clone(), self.names.get("x", var.sort(), index).value.term());
        let renaming: Substitution = vars.enumerate().map(name).collect();
        let mut position = position.map_terms(&mut |_, _, term| term.substitute(&renaming));
        position.specification.sort_by_cached_key(|family| self.families.insert_full(family.clone()).0);
        Some((position, known.substitute(&renaming)))
    }

    fn remembered(&self, position: &Position, known: &Term, guard: &Term) -> Term {
        let known = Term::and(known.conjuncts().iter().chain(guard.conjuncts()).unique().cloned());
        if known.as_truth().is_some() { known } else { relevant(&known, position.free_vars()) }
    }

    fn is_unpruned(label: &StepKind) -> bool {
        *label == StepKind::Silent
    }

    fn is_seen(label: &StepKind) -> bool {
        matches!(label, StepKind::Event(_))
    }

    fn adds_a_step(symptom: &Symptom) -> bool {
        matches!(symptom, Symptom::Trace(_))
    }

    fn confirm(
        &mut self,
        product: &Unfolding<Product<'a>>,
        run: &Run<Product<'a>>,
        inquiry: &mut Inquiry,
    ) -> Confirmation<Settlement> {
        let least = inquiry.judge.budget().share(if self.has_suspect { 0.0 } else { SHARE_OF_FIRST_SUSPECT });
        let budget = inquiry.judge.budget().child(inquiry.budget.remaining().max(least.remaining()));
        let (trace, rewriter) = (Trace::of(product.space(), run), product.space().rewriter());
        let mut probes = Probes { rewriter, variables: IndexMap::default() };
        trace.describe(&mut |term| probes.add(term));
        let acts = run.path().flat_map(|step| &step.target.arrival.0).chain(trace.last_acts());
        acts.for_each(|act| drop(act.map_fields(|field| probes.add(field))));
        let shown = run.path().flat_map(|step| step.target.implementation.values()).flat_map(Term::free_vars);
        let shown = shown.unique().collect_vec();
        let pinned = Term::and(probes.variables.iter().map(|(term, variable)| variable.clone().equals(term.clone())));
        // A counterexample with defined values says more to the reader, so it is tried first.
        let is_defined = probes.variables.values().map(|variable| rewriter.simplify(&variable.clone().defined()));
        let plain = Term::and([pinned.clone()].into_iter().chain(is_defined));
        let has_partial = probes.variables.values().any(|variable| variable.as_var().is_none());
        let attempts = [has_partial.then_some((plain, budget.question())), Some((pinned, budget.remaining()))];
        let mut confirmation = Confirmation::Impossible;
        for (condition, limit) in attempts.into_iter().flatten().filter(|(each, _)| each.as_truth() != Some(false)) {
            let query = Query { name: "Trace".into(), shown: shown.clone(), condition };
            let denial = match product.denial(run, &query) {
                Ok(denial) => denial,
                Err(rejection) => return Confirmation::Found(Settlement::or_open(Err(rejection))),
            };
            confirmation = match inquiry.judge.refute(&denial, limit) {
                Outcome::Refuted(witness) => {
                    let valuation = Valuation::new(rewriter, &witness);
                    let (mut told, notes) = trace.describe(&mut |term| probes.value(term, &valuation));
                    told.chart = chart(
                        product.space(),
                        run,
                        &probes,
                        &valuation,
                        budget.overtime(budget.remaining().max(TIME_TO_TELL)),
                    );
                    // The run shows the values, under better names than the path's variables.
                    let found = Counterexample { run: run.clone(), query, witness: witness.without_bindings() };
                    let mut refutation = Settlement::or_open(by_run(product, found)).with_notes(notes);
                    refutation.run = Some(told);
                    return Confirmation::Found(refutation);
                }
                Outcome::Proved(_) => Confirmation::Impossible,
                Outcome::Open(_) => Confirmation::Undecided,
            };
        }
        self.has_suspect |= matches!(confirmation, Confirmation::Undecided);
        confirmation
    }
}

impl<'r> Trace<'r> {
    fn of<'a: 'r>(product: &Product<'a>, run: &'r Run<Product<'a>>) -> Self {
        let events =
            run.path().filter_map(|step| if let StepKind::Event(event) = &step.label { Some(event) } else { None });
        let parameters = product.check().property.processes().flat_map(|process| process.free()).unique().collect();
        Self { events: events.collect(), symptom: &run.last.faults()[run.fault].symptom, parameters }
    }

    /// What the parts do in the move that the specification cannot follow.
    fn last_acts(&self) -> &'r [Act] {
        if let Symptom::Trace(step) = self.symptom { &step.acts } else { &[] }
    }

    fn describe(&self, value: &mut impl FnMut(&Term) -> Term) -> (claim::Run, Vec<String>) {
        let notes =
            self.parameters.iter().map(|var| format!("where {} = {}", var.text(), value(&var.term()))).collect();
        let mut events = self.events.iter().map(|event| spelt(event, value)).collect_vec();
        let ending = match self.symptom {
            Symptom::Trace(Move { label: Label::Event(event), .. }) => {
                events.push(spelt(event, value));
                "the specification cannot do the last event".to_owned()
            }
            Symptom::Trace(_) => "terminates, and the specification cannot".to_owned(),
            Symptom::Refusal(moves) => match offers(moves, value) {
                offers if offers.is_empty() => "refuses every event, and the specification cannot".to_owned(),
                offers => format!("refuses every event but {offers}, and the specification cannot"),
            },
            Symptom::Deadlock => "deadlocks".to_owned(),
            Symptom::Divergence(_) => "diverges".to_owned(),
            Symptom::Ambiguity(Label::Event(event)) => format!("may both do and refuse {}", spelt(event, value)),
            Symptom::Ambiguity(_) => "may both terminate and refuse to".to_owned(),
            Symptom::Hint => "meets no `via` clause".to_owned(),
        };
        (
            claim::Run {
                steps: events.into_iter().map(|event| Step { event, ..Step::default() }).collect(),
                ending,
                ..Default::default()
            },
            notes,
        )
    }
}

/// What each component does in the run.
fn chart(product: &Product, run: &Run<Product>, probes: &Probes, valuation: &Valuation, budget: Budget) -> Chart {
    let Some(start) = run.path().next() else { return Chart::default() };
    let (of_state, value) = (|term: &Term| valuation.of(term), |term: &Term| probes.value(term, valuation));
    let mut story = Story::new(product.interpretation(), &start.target.implementation, &of_state, budget);
    let mut add = |event: Option<&Event>, acts: &[Act], target| {
        let acts = acts.iter().map(|act| act.map_fields(value)).collect_vec();
        story.add(event.map(|event| event.map_fields(value)), &acts, target);
    };
    for step in run.path().filter(|step| step.label != StepKind::Idle) {
        let event = if let StepKind::Event(event) = &step.label { Some(event) } else { None };
        add(event, &step.target.arrival.0, &step.target.implementation);
    }
    let symptom = &run.last.faults()[run.fault].symptom;
    match symptom {
        Symptom::Trace(step) if step.event().is_some() => add(step.event(), &step.acts, &step.target),
        Symptom::Divergence(cycle) => story.diverge(cycle),
        _ => {}
    }
    story.finish(matches!(symptom, Symptom::Deadlock | Symptom::Refusal(_) | Symptom::Ambiguity(_)))
}

fn spelt(event: &Event, value: &mut impl FnMut(&Term) -> Term) -> String {
    csp::spelt(&event.map_fields(value))
}

/// The events of the moves whose guards hold. An input is shown by its channel or sort.
fn offers(moves: &[Move], value: &mut impl FnMut(&Term) -> Term) -> String {
    let offer = |step: &Move| {
        let event = step.event()?;
        let has_choice = |term: &Term| term.free_vars().iter().any(|var| step.choices.contains(var));
        let (on_choices, on_state): (Vec<Term>, Vec<Term>) =
            step.guard.conjuncts().iter().cloned().partition(has_choice);
        let is_enabled = value(&Term::and(on_state)).as_truth() != Some(false);
        let text = match (event.fields.iter().any(has_choice), on_choices.is_empty()) {
            (false, _) => spelt(event, value),
            (true, true) => format!("those of {}", event.port()),
            (true, false) => format!("some of {}", event.port()),
        };
        is_enabled.then_some(text)
    };
    moves.iter().filter_map(offer).unique().join(", ")
}

impl Probes<'_> {
    fn add(&mut self, term: &Term) -> Term {
        let new = || match self.rewriter.is_defined(term) {
            true => Var::fresh("shown", term.sort().clone()).term(),
            false => PartialVar::fresh("shown", term.sort().clone()).term(),
        };
        if !self.rewriter.is_value(term) && term.as_truth().is_none() {
            self.variables.entry(term.clone()).or_insert_with(new);
        }
        term.clone()
    }

    fn value(&self, term: &Term, valuation: &Valuation) -> Term {
        self.variables.get(term).map_or_else(|| term.clone(), |variable| variable.substitute(&valuation.bindings))
    }
}
