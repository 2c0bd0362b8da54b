//! The search for a shortest run of the concrete side that the abstract side cannot match.
//!
//! The abstract side's internal steps are bounded from above, so it is never denied a way to match.

use std::collections::HashMap;
use std::sync::Arc;

use itertools::Itertools;

use super::data_type::{same, terms};
use super::demand::{Demand, Knowledge, Observation};
use super::inquiry::Inquiry;
use super::narrate;
use super::pair::{Pair, Semantics};
use super::side::{Bound, Call, Side};
use super::states::States;
use crate::claim::{Finding, Outcome, Run};
use crate::logic::cases::Case;
use crate::logic::{Obligation, Sort, Term, Var};

/// How many calls of each operation are probed for a refusal.
const PROBES: usize = 2;
/// So many runs of one length may fail their check before longer ones are tried.
const MOST_FALSE_ALARMS: usize = 16;
/// The search stops at a formula that is larger than this when written out.
const LARGEST_FORMULA: usize = 200_000;

/// A step of the concrete side, by the position of its operation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Move {
    Visible(usize),
    Internal(usize),
}

/// A run with the refuted obligation that says it cannot happen.
pub(super) struct Counterexample {
    pub finding: Finding,
    pub run: Run,
}

/// One step of an unrolling.
#[derive(Clone)]
pub(super) struct Stage {
    /// Each move that it may be, with the formula that says it is.
    pub options: Vec<(Move, Term)>,
    /// The variables that each visible option passes.
    pub calls: Vec<Call>,
}

/// All runs of one length whose moves are among given ones.
#[derive(Clone)]
pub(super) struct Unrolling<'a> {
    pub pair: &'a Pair,
    name: &'a str,
    pub stages: Vec<Stage>,
    /// The concrete state before each stage, and after the last.
    pub states: Vec<Vec<Var>>,
    /// That the run happens, and that the abstract side cannot have diverged on the way.
    premises: Vec<Term>,
    /// `None` if the run is about concrete internal steps alone.
    knowledge: Option<Knowledge<'a>>,
}

impl<'a> Unrolling<'a> {
    /// The empty runs from the initial states.
    pub(super) fn initial(pair: &'a Pair) -> Self {
        let state = pair.concrete.fresh_state("_0");
        let exact = States::initial(&pair.abstract_side).closed(Bound::Over);
        let premises = vec![pair.concrete.initial(&terms(&state)), exact.some_diverge(Bound::Over).negated()];
        let knowledge = Knowledge { loose: exact.clone(), exact, has_blocked: Term::truth(false) };
        Self { pair, name: "Run", stages: Vec::new(), states: vec![state], premises, knowledge: Some(knowledge) }
    }

    /// The empty runs from the concrete states that meet a formula, in which only a livelock is sought.
    pub(super) fn internal(pair: &'a Pair, name: &'a str, start: Term) -> Self {
        let states = vec![pair.concrete.data_type.state.clone()];
        Self { pair, name, stages: Vec::new(), states, premises: vec![start], knowledge: None }
    }

    /// A shortest counterexample with fewer steps than `bound`.
    pub(super) fn search(&self, inquiry: &mut Inquiry, bound: usize) -> Option<Counterexample> {
        let data_type = &self.pair.concrete.data_type;
        let visible = (0..data_type.operations.len()).map(Move::Visible).filter(|_| self.knowledge.is_some());
        let moves = visible.chain((0..data_type.internal.len()).map(Move::Internal)).collect_vec();
        let mut runs = self.clone();
        for _ in 0..bound {
            let faults = runs.endings(PROBES).into_iter().map(|demand| demand.formula().negated());
            let faulty = Term::and(runs.premises.iter().cloned().chain([Term::or(faults)]));
            if written_size(&faulty, &mut HashMap::new()) > LARGEST_FORMULA {
                break;
            }
            if let Some(found) = self.check_candidates(inquiry, &runs, faulty) {
                return Some(found);
            }
            if moves.is_empty() || inquiry.budget.is_spent() {
                break;
            }
            runs.extend(&moves);
        }
        None
    }

    fn check_candidates(&self, inquiry: &mut Inquiry, runs: &Unrolling, mut faulty: Term) -> Option<Counterexample> {
        let options = runs.stages.iter().flat_map(|stage| &stage.options).collect_vec();
        let wanted = options.iter().map(|(_, is_taken)| is_taken.clone()).collect_vec();
        for _ in 0..MOST_FALSE_ALARMS {
            let truths = inquiry.example(&faulty, &wanted).ok()??;
            let taken = options.iter().zip(truths).filter(|(_, truth)| truth.as_truth() == Some(true));
            let (moves, conditions): (Vec<Move>, Vec<Term>) = taken.map(|(option, _)| (*option).clone()).unzip();
            if let Some(found) = self.check(inquiry, &moves, PROBES) {
                return Some(found);
            }
            faulty = Term::and([faulty, Term::and(conditions).negated()]);
        }
        None
    }

    /// A checked counterexample with just these moves.
    pub(super) fn check(&self, inquiry: &mut Inquiry, moves: &[Move], probes: usize) -> Option<Counterexample> {
        let mut runs = self.clone();
        moves.iter().for_each(|step| runs.extend(&[*step]));
        runs.endings(probes).into_iter().find_map(|demand| {
            let premise = Term::and(runs.premises.iter().cloned().chain([demand.shown]));
            let claim = premise.implies(demand.matched);
            if inquiry.budget.is_spent() || inquiry.is_impossible(&claim.clone().negated()) {
                return None;
            }
            let passed = runs.stages.iter().flat_map(|stage| &stage.calls).flat_map(Call::vars);
            let vars = passed.chain(runs.states.concat()).chain(demand.observation.vars()).chain(claim.free_vars());
            let obligation = Arc::new(Obligation::new(self.name, &inquiry.theory, Term::forall(vars.collect(), claim)));
            let Outcome::Refuted(witness) = inquiry.judge.refute(&obligation, inquiry.budget.share(2).remaining())
            else {
                return None;
            };
            let run = narrate::run(&runs, &demand.observation, &witness);
            Some(Counterexample { finding: Finding { obligation, outcome: Outcome::Refuted(witness) }, run })
        })
    }

    pub(super) fn starts_initially(&self) -> bool {
        self.knowledge.is_some()
    }

    fn last(&self) -> Vec<Term> {
        terms(&self.states[self.stages.len()])
    }

    fn endings(&self, probes: usize) -> Vec<Demand> {
        let (concrete, last) = (&self.pair.concrete, self.last());
        let mut endings = self.knowledge.as_ref().map_or(Vec::new(), |known| known.demands(self.pair, &last, probes));
        let cycles = self.stages.iter().zip(&self.states).fold(Term::truth(false), |earlier, (stage, before)| {
            let internal = stage.options.iter().filter(|(step, _)| matches!(step, Move::Internal(_)));
            let is_internal = Term::or(internal.map(|(_, is_taken)| is_taken.clone()));
            Term::and([is_internal, Term::or([earlier, same(&terms(before), &last)])])
        });
        let escapes = concrete.at(&concrete.evolution.escapes, &last);
        let escapes = Term::and([escapes, concrete.tau(&last, &last).negated()]);
        for (observation, shown) in [(Observation::Cycles, cycles), (Observation::Escapes, escapes)] {
            endings.push(Demand { observation, shown, matched: Term::truth(false) });
        }
        endings
    }

    /// Adds a stage that is one of the moves.
    fn extend(&mut self, moves: &[Move]) {
        let concrete = &self.pair.concrete;
        let (before, state) = (self.last(), concrete.fresh_state(&format!("_{}", self.states.len())));
        let selector = Var::fresh("move", Sort::int()).term();
        let mut stage = Stage { options: Vec::new(), calls: Vec::new() };
        let (mut steps, mut visible) = (Vec::new(), Vec::new());
        for (index, step) in moves.iter().enumerate() {
            let is_taken = if moves.len() == 1 { Term::truth(true) } else { selector.clone().equals(Term::int(index)) };
            let happens = match *step {
                Move::Internal(operation) => concrete.internal_step(operation, &before, &terms(&state)).1,
                Move::Visible(operation) => {
                    let call = self.pair.call(operation);
                    visible.push((call.clone(), is_taken.clone()));
                    stage.calls.push(call.clone());
                    concrete.step(&call, &before, &terms(&state))
                }
            };
            steps.push(Term::and([is_taken.clone(), happens]));
            stage.options.push((*step, is_taken));
        }
        self.premises.push(Term::or(steps));
        self.stages.push(stage);
        self.states.push(state);
        if let Some(known) = self.knowledge.take() {
            let is_silent =
                Term::or(self.stages[self.stages.len() - 1].options[visible.len()..].iter().map(|(_, is)| is.clone()));
            self.knowledge = Some(if visible.is_empty() { known } else { self.follow(&known, &visible, &is_silent) });
        }
    }

    /// What the abstract side may have come to after whichever call is taken, or after none.
    fn follow(&mut self, known: &Knowledge<'a>, calls: &[(Call, Term)], is_silent: &Term) -> Knowledge<'a> {
        let pair = self.pair;
        let when_taken = |formula: &dyn Fn(&Call) -> Term| {
            Term::or(calls.iter().map(|(call, is_taken)| Term::and([is_taken.clone(), formula(call)])))
        };
        self.premises.push(when_taken(&|call| known.excuses(pair, call)).negated());
        let exact = self.advance(&known.exact, calls, is_silent, |states, call| states.after(call).closed(Bound::Over));
        if pair.semantics != Semantics::Guarded {
            return Knowledge { loose: exact.clone(), exact, has_blocked: Term::truth(false) };
        }
        let loose = self.advance(&known.loose, calls, is_silent, States::after_any_output);
        Knowledge { exact, loose, has_blocked: when_taken(&|call| known.blocks(pair, call)) }
    }

    /// The successors under all the calls at once: cases of different calls share one case.
    fn advance(
        &mut self,
        states: &States<'a>,
        calls: &[(Call, Term)],
        is_silent: &Term,
        successors: impl Fn(&States<'a>, &Call) -> States<'a>,
    ) -> States<'a> {
        let side = &self.pair.abstract_side;
        let mut options = calls.iter().map(|(call, is_taken)| (successors(states, call).cases, is_taken)).collect_vec();
        if is_silent.as_truth() != Some(false) {
            options.push((states.cases.clone(), is_silent));
        }
        let width = options.iter().map(|(cases, _)| cases.len()).max().unwrap_or(0);
        let column =
            |index: usize| options.iter().filter_map(move |(cases, is_taken)| Some((cases.get(index)?, *is_taken)));
        let cases = (0..width).filter_map(|index| merged(column(index))).map(|case| self.named(side, case)).collect();
        States::of_cases(side, cases)
    }

    /// A case without choices gets variables for its values, so that formulas grow slowly with the run.
    fn named(&mut self, side: &Side, case: Case) -> Case {
        if !case.choices.is_empty() {
            return case;
        }
        let values = terms(&side.fresh_state(&format!("_{}", self.stages.len())));
        let is_possible = Var::fresh("matched", Sort::bool()).term();
        self.premises.push(is_possible.clone().equals(case.condition));
        self.premises.push(is_possible.clone().implies(same(&values, &case.values)));
        Case { choices: Vec::new(), condition: is_possible, values }
    }
}

/// One case for several, of which at most one is taken.
fn merged<'c>(options: impl Iterator<Item = (&'c Case, &'c Term)>) -> Option<Case> {
    let guarded = |(case, is_taken): (&Case, &'c Term)| {
        (Case { condition: Term::and([is_taken.clone(), case.condition.clone()]), ..case.clone() }, is_taken)
    };
    let mut options = options.map(guarded);
    let (first, _) = options.next()?;
    Some(options.fold(first, |others, (case, is_taken)| {
        let choose = |(own, other)| Term::if_then_else(is_taken.clone(), own, other);
        Case {
            choices: others.choices.into_iter().chain(case.choices).unique().collect(),
            condition: Term::or([others.condition, case.condition]),
            values: case.values.into_iter().zip(others.values).map(choose).collect(),
        }
    }))
}

/// The number of subterms, with a shared one counted each time.
fn written_size<'t>(term: &'t Term, known: &mut HashMap<&'t Term, usize>) -> usize {
    if let Some(size) = known.get(term) {
        return *size;
    }
    let size = term.children().fold(1, |size: usize, child| size.saturating_add(written_size(child, known)));
    known.insert(term, size);
    size
}
