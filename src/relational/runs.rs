//! The transition system of a refinement: runs of the concrete side, with all that the abstract side may have
//! come to. A fault is something that the concrete side shows and the abstract side cannot match.
//!
//! The abstract side's internal steps are bounded from above, so it is never denied a way to match.

use std::rc::Rc;
use std::sync::Arc;

use itertools::Itertools;

use super::data_type::{same, terms};
use super::demand::{Demand, Knowledge, Observation};
use super::pair::{Pair, Semantics};
use super::side::{Bound, Call, Side};
use super::states::States;
use crate::collections::HashMap;
use crate::logic::cases::Case;
use crate::logic::{Sort, Term, Theory, Var};
use crate::transition::{Cutoff, Expansion, ExpansionOf, Fault, Pruner, Space, Step};

/// Runs of any moves are unfolded until their formula is larger than this when written out.
const LARGEST_FORMULA: usize = 200_000;

/// A step of the concrete side, by the position of its operation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Move {
    Visible(usize),
    Internal(usize),
}

/// Which runs are unfolded.
#[derive(Clone)]
pub(crate) enum Schedule {
    /// All of them. A state has one step, in which a variable selects the move, and one fault that joins all.
    Any,
    /// Those with just these moves. Only their last state has faults.
    Only(Vec<Move>),
}

#[derive(Clone)]
pub(crate) struct Runs<'a> {
    pub pair: &'a Pair,
    /// With a formula, the runs are of internal steps from the concrete states that meet it, and only a livelock is a fault.
    pub start: Option<Term>,
    pub schedule: Schedule,
    /// How many calls of each operation are probed for a refusal.
    pub probes: usize,
}

/// The label of a step. That of the opening is empty.
#[derive(Clone, Default)]
pub(crate) struct Stage {
    /// Each move that it may be, with the formula that says it is.
    pub options: Vec<(Move, Term)>,
    /// The variables that each visible option passes.
    pub calls: Vec<Call>,
}

/// Each observation that a fault may be, with the formula that says it is.
pub(crate) type Symptoms = Vec<(Observation, Term)>;

/// The end of a run. Its variables are its own, so it is equal only to itself.
#[derive(Clone)]
pub(crate) struct Point<'a>(Rc<History<'a>>);

struct History<'a> {
    concrete: Vec<Var>,
    /// `None` if the run is about concrete internal steps alone.
    knowledge: Option<Knowledge<'a>>,
    /// Each earlier concrete state, with the formula that says that an internal step left it.
    earlier: Vec<(Vec<Var>, Term)>,
    /// The written size of all guards so far.
    size: usize,
}

/// A step under construction.
struct Extension<'a> {
    pair: &'a Pair,
    /// The number of steps, with this one.
    depth: usize,
    /// That the step happens, and that the abstract side cannot have diverged on the way.
    guard: Vec<Term>,
}

impl Point<'_> {
    pub(crate) fn concrete(&self) -> &[Var] {
        &self.0.concrete
    }

    pub(crate) fn depth(&self) -> usize {
        self.0.earlier.len()
    }
}

impl PartialEq for Point<'_> {
    fn eq(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
    }
}

impl<'a> Space for Runs<'a> {
    type State = Point<'a>;
    type Label = Stage;
    type Symptom = Symptoms;

    fn theory(&self) -> &Arc<Theory> {
        self.pair.theory()
    }

    fn opening(&mut self, _: &mut dyn Pruner) -> Result<ExpansionOf<Self>, Cutoff> {
        let Pair { abstract_side, concrete, .. } = self.pair;
        let (state, guard, knowledge) = match &self.start {
            Some(start) => (concrete.data_type.state.clone(), start.clone(), None),
            None => {
                let (state, mut guard) = (concrete.fresh_state("_0"), Vec::new());
                let exact = States::initial(abstract_side).closed(Bound::Over).with_named_functions(&mut guard);
                guard.extend([concrete.initial(&terms(&state)), exact.some_diverge(Bound::Over).negated()]);
                (
                    state,
                    Term::and(guard),
                    Some(Knowledge { loose: exact.clone(), exact, has_blocked: Term::truth(false) }),
                )
            }
        };
        let history = History { concrete: state, knowledge, earlier: Vec::new(), size: 0 };
        Ok(Expansion { steps: vec![step(guard, Stage::default(), history)], faults: Vec::new() })
    }

    fn expand(
        &mut self,
        point: &Point<'a>,
        _: &Term,
        _: Option<&Stage>,
        pruner: &mut dyn Pruner,
    ) -> Result<ExpansionOf<Self>, Cutoff> {
        pruner.budget().check()?;
        let (history, data_type) = (&*point.0, &self.pair.concrete.data_type);
        let (moves, faults) = match &self.schedule {
            Schedule::Only(moves) => match moves.get(point.depth()) {
                Some(next) => (vec![*next], Vec::new()),
                None => (Vec::new(), self.faults(history)),
            },
            Schedule::Any => {
                let fault = joined(self.faults(history));
                if history.size.saturating_add(written_size(&fault.condition, &mut HashMap::default()))
                    > LARGEST_FORMULA
                {
                    return Err(Cutoff::FormulaSize(LARGEST_FORMULA));
                }
                let visible = (0..data_type.operations.len()).map(Move::Visible);
                let moves = visible.chain((0..data_type.internal.len()).map(Move::Internal));
                (moves.collect(), vec![fault])
            }
        };
        pruner.budget().check()?;
        let moves =
            moves.into_iter().filter(|each| self.start.is_none() || matches!(each, Move::Internal(_))).collect_vec();
        Ok(Expansion { steps: (!moves.is_empty()).then(|| self.extend(history, &moves)).into_iter().collect(), faults })
    }
}

/// Its choices are what a counterexample shows. The guard may bring in more variables.
fn step<'a>(guard: Term, label: Stage, mut history: History<'a>) -> Step<Point<'a>, Stage> {
    history.size = history.size.saturating_add(written_size(&guard, &mut HashMap::default()));
    let choices = label.calls.iter().flat_map(Call::vars).chain(history.concrete.iter().cloned()).collect();
    Step { choices, guard, label, target: Point(Rc::new(history)) }
}

/// One fault for all, in which a flag selects each.
fn joined(faults: Vec<Fault<Symptoms>>) -> Fault<Symptoms> {
    let (mut parts, mut symptom) = (Vec::new(), Symptoms::new());
    for fault in faults.into_iter().filter(|fault| fault.condition.as_truth() != Some(false)) {
        let flag = Var::fresh("fault", Sort::bool()).term();
        parts.push(flag.clone().implies(fault.condition));
        symptom.extend(fault.symptom.into_iter().map(|(observation, _)| (observation, flag.clone())));
    }
    parts.push(Term::or(symptom.iter().map(|(_, flag)| flag.clone())));
    Fault { condition: Term::and(parts), symptom }
}

impl<'a> Runs<'a> {
    fn faults(&self, history: &History) -> Vec<Fault<Symptoms>> {
        let (concrete, last) = (&self.pair.concrete, terms(&history.concrete));
        let mut endings =
            history.knowledge.as_ref().map_or(Vec::new(), |known| known.demands(self.pair, &last, self.probes));
        let cycles = history.earlier.iter().fold(Term::truth(false), |earlier, (before, is_internal)| {
            Term::and([is_internal.clone(), Term::or([earlier, same(&terms(before), &last)])])
        });
        let escapes = concrete.at(&concrete.evolution.escapes, &last);
        let escapes = Term::and([escapes, concrete.tau(&last, &last).negated()]);
        let livelocks = [(Observation::Cycles, cycles), (Observation::Escapes, escapes)];
        for (observation, shown) in livelocks.into_iter().filter(|_| concrete.shows_divergence) {
            endings.push(Demand { observation, shown, matched: Term::truth(false) });
        }
        let fault = |Demand { observation, shown, matched }| Fault {
            condition: Term::and([shown, matched.negated()]),
            symptom: vec![(observation, Term::truth(true))],
        };
        endings.into_iter().map(fault).collect()
    }

    /// The step that is one of the moves.
    fn extend(&self, history: &History<'a>, moves: &[Move]) -> Step<Point<'a>, Stage> {
        let (concrete, depth) = (&self.pair.concrete, history.earlier.len() + 1);
        let (before, state) = (terms(&history.concrete), concrete.fresh_state(&format!("_{depth}")));
        let selector = Var::fresh("move", Sort::int()).term();
        let (mut stage, mut steps, mut visible, mut internal) = (Stage::default(), Vec::new(), Vec::new(), Vec::new());
        for (index, step) in moves.iter().enumerate() {
            let is_taken = if moves.len() == 1 { Term::truth(true) } else { selector.clone().equals(Term::int(index)) };
            let happens = match *step {
                Move::Internal(operation) => {
                    internal.push(is_taken.clone());
                    concrete.internal_step(operation, &before, &terms(&state)).1
                }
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
        let (mut extension, is_internal) =
            (Extension { pair: self.pair, depth, guard: vec![Term::or(steps)] }, Term::or(internal));
        let knowledge = history.knowledge.as_ref().map(|known| match visible.is_empty() {
            true => known.clone(),
            false => extension.follow(known, &visible, &is_internal),
        });
        let earlier = history.earlier.iter().cloned().chain([(history.concrete.clone(), is_internal)]).collect();
        step(Term::and(extension.guard), stage, History { concrete: state, knowledge, earlier, size: history.size })
    }
}

impl<'a> Extension<'a> {
    /// What the abstract side may have come to after whichever call is taken, or after none.
    fn follow(&mut self, known: &Knowledge<'a>, calls: &[(Call, Term)], is_silent: &Term) -> Knowledge<'a> {
        let pair = self.pair;
        let when_taken = |formula: &dyn Fn(&Call) -> Term| {
            Term::or(calls.iter().map(|(call, is_taken)| Term::and([is_taken.clone(), formula(call)])))
        };
        self.guard.push(when_taken(&|call| known.excuses(pair, call)).negated());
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
        let mut cases_after = |call| successors(states, call).with_named_functions(&mut self.guard).cases;
        let mut options = calls.iter().map(|(call, is_taken)| (cases_after(call), is_taken)).collect_vec();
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
        let values = terms(&side.fresh_state(&format!("_{}", self.depth)));
        let is_possible = Var::fresh("matched", Sort::bool()).term();
        self.guard.push(is_possible.clone().equals(case.condition));
        self.guard.push(is_possible.clone().implies(same(&values, &case.values)));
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
