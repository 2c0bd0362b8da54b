//! Adding steps and faults to an expansion.

use super::position::{Arrival, Expansion, Step};
use super::{Family, Position, Product, StepKind, Symptom};
use crate::csp::semantics::{Label, Move, State};
use crate::logic::{Solution, Term, Var};
use crate::transition::{Fault, Pruner};

/// One step is split into at most this many cases of definedness.
const MOST_DEFINEDNESS_CASES: usize = 32;

/// An expansion under way.
pub(in crate::csp) struct Round<'r, 'o> {
    pub position: &'r Position,
    /// What holds at the position, with `premise`.
    pub known: Term,
    /// The condition under which the position has any steps or faults.
    pub premise: Term,
    pub pruner: &'r mut (dyn Pruner + 'o),
    pub expansion: Expansion,
}

impl Product<'_> {
    pub(in crate::csp) fn round<'r, 'o>(
        &self,
        position: &'r Position,
        known: &Term,
        premise: Term,
        pruner: &'r mut (dyn Pruner + 'o),
    ) -> Round<'r, 'o> {
        let premise = self.rewriter().assume(known).simplify(&premise);
        let known = Term::and([known.clone(), premise.clone()]);
        Round { position, known, premise, pruner, expansion: Expansion::default() }
    }

    /// The guard in the light of what is known, unless it cannot hold.
    pub(super) fn possible(&self, round: &mut Round, guard: &Term) -> Option<Term> {
        // Most steps can happen, and the solver is slow to say so under the quantifiers of a hint.
        let is_plain = |part: &&Term| self.guide.is_none() || !part.has_quantifier();
        let known = Term::and(round.known.conjuncts().iter().filter(is_plain).cloned());
        self.possible_given(round, &known, guard)
    }

    fn possible_given(&self, round: &mut Round, known: &Term, guard: &Term) -> Option<Term> {
        if self.semantics.is_cut_off() {
            return None;
        }
        let guard = self.simplified(round, guard);
        round.pruner.allows(known, &guard).then_some(guard)
    }

    fn simplified(&self, round: &Round, guard: &Term) -> Term {
        if guard.as_truth().is_some() { guard.clone() } else { self.rewriter().assume(&round.known).simplify(guard) }
    }

    pub(super) fn add_fault(&self, round: &mut Round, condition: Term, symptom: Symptom) {
        if let Some(condition) = self.possible_given(round, &round.known.clone(), &condition) {
            round.expansion.faults.push(Fault { condition: Term::and([round.premise.clone(), condition]), symptom });
        }
    }

    /// Adds the step of a silent or visible move of the implementation.
    pub(in crate::csp) fn follow(&mut self, round: &mut Round, step: &Move, specification: Vec<Family>) {
        let guard = match self.tactics.is_lazy && step.label == Label::Silent {
            true => Some(self.simplified(round, &step.guard)).filter(|guard| guard.as_truth() != Some(false)),
            false => self.possible(round, &step.guard),
        };
        let Some(guard) = guard else { return };
        let label = step.event().cloned().map_or(StepKind::Silent, StepKind::Event);
        let target = self.target(round, step, specification);
        self.add_step(round, Step { choices: step.choices.clone(), guard, label, target });
    }

    /// The position after a move of the implementation.
    pub(super) fn target(&self, round: &Round, step: &Move, specification: Vec<Family>) -> Position {
        let acts = if self.can_refute() { step.acts.clone() } else { Vec::new() };
        Position { arrival: Arrival(acts), ..round.moved(&step.target, specification) }
    }

    /// Adds a step, narrowed by the hints that apply to its target.
    pub(super) fn add_step(&mut self, round: &mut Round, step: Step) {
        let subjects = self.guide.as_ref().map(|guide| guide.subjects(&step.target.implementation)).unwrap_or_default();
        let mut steps = vec![step];
        for subject in &subjects {
            steps = steps.into_iter().flat_map(|step| self.narrowed(round, step, subject)).collect();
        }
        for step in steps.into_iter().take_while(|_| !self.semantics.is_cut_off()) {
            self.add_plain_step(round, step);
        }
    }

    /// The step in cases, each of which goes on to the first pair of states that meets a clause on the subject.
    fn narrowed(&mut self, round: &mut Round, step: Step, subject: &[usize]) -> Vec<Step> {
        let (rewriter, guide) = (self.rewriter(), self.guide.as_ref());
        let options = guide.map(|guide| guide.options(&step.target, subject, &mut self.normaliser, rewriter));
        let Some(options) = options.filter(|options| !options.is_empty()) else { return vec![step] };
        let (mut unmet, mut cases, is_only) = (step.guard.clone(), Vec::new(), options.len() == 1);
        for option in options {
            // The fault below covers what the only option leaves out, so its guard need not say so again.
            let guard = match is_only && option.choices.is_empty() {
                true => Some(unmet.clone()),
                false => {
                    self.possible_given(round, &round.known.clone(), &Term::and([unmet.clone(), option.guard.clone()]))
                }
            };
            let choices = [&step.choices[..], &option.choices].concat();
            cases.extend(guard.map(|guard| Step { choices, guard, label: step.label.clone(), target: option.target }));
            unmet = Term::and([unmet, rewriter.exists(&option.choices, &option.guard).negated()]);
        }
        self.add_fault(round, unmet, Symptom::Hint);
        cases
    }

    /// Adds a step, with all that its guard says of its target put into the target.
    fn add_plain_step(&self, round: &mut Round, step: Step) {
        let rewriter = self.rewriter();
        let solution = rewriter.solve(step.choices, &step.guard);
        let cases = if self.tactics.splits { rewriter.split(solution, &step.target.terms()) } else { vec![solution] };
        for Solution { choices, guard, values } in cases.into_iter().filter(|case| case.guard.as_truth() != Some(false))
        {
            let label = match &step.label {
                StepKind::Event(event) => {
                    StepKind::Event(event.map_fields(|field| rewriter.substitute(field, &values)))
                }
                other => other.clone(),
            };
            let target = match values.is_empty() {
                true => step.target.clone(),
                false => step.target.map_terms(&mut |_, _, term| rewriter.substitute(term, &values)),
            };
            let acts =
                step.target.arrival.0.iter().map(|act| act.map_fields(|field| rewriter.substitute(field, &values)));
            let mut step =
                Step { choices, guard: Term::and([round.premise.clone(), guard]), label, target }.settled(rewriter);
            step.target.arrival = Arrival(acts.collect());
            let steps = if self.tactics.splits { self.by_definedness(round, step) } else { vec![step] };
            round.expansion.steps.extend(steps);
        }
    }

    /// The step in cases whose targets hold only data that are plainly defined or plainly undefined.
    fn by_definedness(&self, round: &mut Round, step: Step) -> Vec<Step> {
        let rewriter = self.rewriter();
        let (mut pending, mut cases) = (vec![step], Vec::new());
        while let Some(step) = pending.pop() {
            let free = step.target.free_vars();
            let is_doubtful = |term: &Term| {
                rewriter.simplify(&term.clone().defined()).as_truth().is_none()
                    && term.free_vars().iter().all(|var| free.contains(var))
            };
            let has_room = pending.len() + cases.len() < MOST_DEFINEDNESS_CASES;
            let Some(term) = step.target.terms().into_iter().find(is_doubtful).filter(|_| has_room) else {
                cases.push(step);
                continue;
            };
            let (known, named) =
                (Term::and([round.known.clone(), step.guard.clone()]), Var::fresh("value", term.sort().clone()));
            for is_defined in [false, true] {
                let condition = rewriter.simplify(&term.clone().defined().with_polarity(is_defined));
                if !round.pruner.allows(&known, &rewriter.assume(&known).simplify(&condition)) {
                    continue;
                }
                let mut case = Step { guard: Term::and([step.guard.clone(), condition.clone()]), ..step.clone() };
                let mut value = if is_defined {
                    rewriter.assume(&condition).simplify(&term)
                } else {
                    Term::undefined(term.sort().clone())
                };
                if is_defined && !rewriter.is_defined(&value) {
                    case.choices.push(named.clone());
                    case.guard = Term::and([case.guard, named.term().equals(value)]);
                    value = named.term();
                }
                case.target =
                    case.target.map_terms(&mut |_, _, own| if *own == term { value.clone() } else { own.clone() });
                pending.push(case.settled(rewriter));
            }
        }
        cases
    }
}

impl Round<'_, '_> {
    pub(super) fn moved(&self, implementation: &State, specification: Vec<Family>) -> Position {
        Position {
            implementation: implementation.clone(),
            specification,
            relations: self.position.relations.clone(),
            arrival: Arrival::default(),
        }
    }
}
