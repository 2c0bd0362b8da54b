//! The claim that one data type refines another, and the order in which it is attacked.

use std::collections::HashSet;
use std::sync::Arc;

use itertools::Itertools;

use super::condition::Rules;
use super::finite::{self, Decision};
use super::guess::{self, Vocabulary};
use super::inquiry::{Inquiry, is_finite};
use super::internal::Study;
use super::pair::{Direction, Pair};
use super::runs::{Counterexample, Unrolling};
use super::side::Bound;
use super::simulation::{self, Sides};
use super::statement;
use super::states::States;
use crate::claim::statement::Statement;
use crate::claim::{Consistency, Finding, Judge, Meaning, Outcome, Reason, Settlement, Thoroughness, Verdict};
use crate::logic::{Obligation, Term, Var};
use crate::structure::Goals;

/// Where a sort is infinite, only so many states are listed before a relation is guessed.
const FEW_STATES: usize = 12;
/// Runs with fewer steps than this are tried before any relation is guessed.
const SHORT_RUNS: usize = 7;
/// No run of this many steps or more is tried, unless states are listed.
const LONG_RUNS: usize = 100;

const CLASH: &str = "the data of the two sides have no model together";

/// With a direction and a relation, that the relation is such a simulation. Otherwise the refinement
/// itself, for which either is a hint.
pub(super) struct Refinement {
    pub pair: Pair,
    pub direction: Option<Direction>,
    /// Over both states.
    pub relation: Option<Term>,
    /// Whether each side has axioms that the other lacks, so that they may clash.
    pub unites_data: bool,
}

impl Refinement {
    pub(super) fn into_goals(self) -> Goals {
        let (abstract_side, abstract_hints) = Study::trusting(&self.pair.abstract_side, "abstract");
        let (concrete, concrete_hints) = Study::trusting(&self.pair.concrete, "concrete");
        let mut obligations: Vec<_> = abstract_hints.into_iter().chain(concrete_hints).map(Arc::new).collect();
        if let (Some(direction), Some(relation)) = (self.direction, &self.relation) {
            let (pair, waiver) = (Pair { abstract_side, concrete, ..self.pair }, Term::truth(false));
            let conditions = simulation::conditions(&Rules::new(&pair, relation, &waiver), direction);
            obligations.extend(conditions.iter().map(|condition| Arc::clone(condition.obligation())));
        }
        Goals { obligations, ..Goals::default() }.with_meaning(self)
    }

    /// The proof that the two sides' data contradict each other, which would make any claim true.
    fn clash(&self, judge: &mut dyn Judge) -> Option<Finding> {
        let (theory, limit) = (self.pair.theory(), judge.time_limit() / 10);
        let Consistency::Clash(proof) =
            self.unites_data.then(|| judge.find_model(theory, Thoroughness::Full, limit))?
        else {
            return None;
        };
        let obligation = Arc::new(Obligation::new("the data clash", theory, Term::truth(false)));
        Some(Finding { obligation, outcome: Outcome::Proved(proof) })
    }

    fn study(&self, judge: &mut dyn Judge) -> Sides {
        let mut abstract_side = Study::new(judge, &self.pair.abstract_side, "abstract");
        abstract_side.seek_closure(judge);
        let concrete = Study::new(judge, &self.pair.concrete, "concrete");
        let mut waiver = States::initial(&abstract_side.side).some_diverge(Bound::Over);
        let mut inquiry = Inquiry::timed(judge, self.pair.theory(), 1);
        if waiver.as_truth().is_none() && inquiry.establish(waiver.clone().negated()).is_ok() {
            abstract_side.evidence.push(inquiry.evidence("abstract/Init.Converges"));
            waiver = Term::truth(false);
        }
        Sides { abstract_side, concrete, semantics: self.pair.semantics, waiver }
    }

    fn search(&self, judge: &mut dyn Judge, sides: &mut Sides) -> Option<Settlement> {
        let pair = sides.pair();
        let directions = match self.direction {
            Some(Direction::Upward) => [Direction::Upward, Direction::Downward],
            _ => [Direction::Downward, Direction::Upward],
        };
        if let Some(hint) = &self.relation
            && let Some(proved) = directions.iter().find_map(|direction| simulate(judge, sides, *direction, hint))
        {
            return Some(proved);
        }
        let vars = pair.abstract_side.data_type.state.iter().chain(&pair.concrete.data_type.state);
        let unbounded = vars.map(Var::sort).filter(|sort| !is_finite(pair.theory(), sort)).collect_vec();
        let has_structures = unbounded.iter().any(|sort| !sort.is_numeric());
        let mut guesser = Guesser { sides, tried: HashSet::new() };
        let downward = [Direction::Downward];
        (if unbounded.is_empty() { decide(judge, &pair, usize::MAX, 1) } else { decide(judge, &pair, FEW_STATES, 4) })
            .or_else(|| distinguish(judge, &pair, SHORT_RUNS, 4))
            .or_else(|| has_structures.then(|| guesser.attempt(judge, Vocabulary::Sampled, &downward)).flatten())
            .or_else(|| guesser.attempt(judge, Vocabulary::Equations, &directions))
            .or_else(|| guesser.attempt(judge, Vocabulary::Comparisons, &directions))
            .or_else(|| (!unbounded.is_empty()).then(|| decide(judge, &pair, usize::MAX, 1)).flatten())
            .or_else(|| guesser.attempt(judge, Vocabulary::Cases, &directions))
            .or_else(|| guesser.attempt(judge, Vocabulary::Horn, &downward))
            .or_else(|| distinguish(judge, &pair, LONG_RUNS, 1))
    }

    fn settle_refinement(&self, judge: &mut dyn Judge, sides: &mut Sides) -> Settlement {
        if Inquiry::timed(judge, self.pair.theory(), 4).is_impossible(&Term::truth(true)) {
            return unsettled(CLASH, Vec::new());
        }
        self.search(judge, sides).unwrap_or_else(|| {
            unsettled(
                "no simulation and no distinguishing run was found; give a direction and a relation with `via`",
                Vec::new(),
            )
        })
    }
}

impl Meaning for Refinement {
    fn settle(&self, judge: &mut dyn Judge) -> Settlement {
        if let Some(clash) = self.clash(judge) {
            return unsettled(CLASH, vec![clash]);
        }
        let mut sides = self.study(judge);
        let settlement =
            diverges_initially(judge, &sides.pair()).unwrap_or_else(|| match (self.direction, &self.relation) {
                (Some(direction), Some(relation)) => settle_simulation(judge, &mut sides, direction, relation),
                _ => self.settle_refinement(judge, &mut sides),
            });
        with_evidence(settlement, sides)
    }

    fn statement(&self) -> Option<Statement> {
        match (self.direction, &self.relation) {
            (Some(direction), Some(relation)) => Some(statement::simulation(&self.pair, direction, relation)),
            _ => statement::refinement(&self.pair),
        }
    }
}

fn unsettled(why: &str, findings: Vec<Finding>) -> Settlement {
    Settlement::open(Reason::Incomplete(why.into()), findings)
}

fn diverges_initially(judge: &mut dyn Judge, pair: &Pair) -> Option<Settlement> {
    let goal = States::initial(&pair.abstract_side).some_diverge(Bound::Under);
    if Inquiry::timed(judge, pair.theory(), 4).is_impossible(&goal) {
        return None;
    }
    let obligation = Arc::new(Obligation::new("abstract/Init.Diverges", pair.theory(), goal));
    let outcome = judge.prove(&obligation, judge.time_limit() / 4);
    let note = format!("{} can diverge from its start, so anything refines it.", pair.abstract_side.name());
    outcome.is_proved().then(|| Settlement::new(Verdict::Proved, vec![Finding { obligation, outcome }]).with_note(note))
}

fn settle_simulation(judge: &mut dyn Judge, sides: &mut Sides, direction: Direction, relation: &Term) -> Settlement {
    let mut settlement = sides.settle(judge, direction, relation);
    match settlement.verdict {
        Verdict::Proved => settlement,
        Verdict::Refuted => {
            settlement.with_note("This refutes the relation, not the refinement: another relation may do.")
        }
        Verdict::Open => match distinguish(judge, &sides.pair(), LONG_RUNS, 1) {
            None => settlement,
            Some(mut refuted) => {
                settlement.findings.append(&mut refuted.findings);
                Settlement { findings: settlement.findings, ..refuted }
            }
        },
    }
}

/// Looks for a run with fewer steps than `bound`, in one of `shares` parts of the time limit.
fn distinguish(judge: &mut dyn Judge, pair: &Pair, bound: usize, shares: u32) -> Option<Settlement> {
    Unrolling::initial(pair).search(&mut Inquiry::timed(judge, pair.theory(), shares), bound).map(refuted_by)
}

fn refuted_by(Counterexample { finding, run }: Counterexample) -> Settlement {
    let settlement = Settlement { run: Some(run), ..Settlement::new(Verdict::Refuted, vec![finding]) };
    settlement.with_note("This run refutes the refinement itself: no relation can do.")
}

fn decide(judge: &mut dyn Judge, pair: &Pair, most: usize, shares: u32) -> Option<Settlement> {
    Some(match finite::decide(&mut Inquiry::timed(judge, pair.theory(), shares), pair, most).ok()? {
        Decision::Fails(counterexample) => refuted_by(counterexample),
        Decision::Refines(evidence, pairs) => Settlement::new(Verdict::Proved, vec![evidence])
            .with_note(format!("Decided by listing states; pairs of a state and a set of states visited: {pairs}.")),
    })
}

fn simulate(judge: &mut dyn Judge, sides: &mut Sides, direction: Direction, relation: &Term) -> Option<Settlement> {
    sides.prepare(judge, direction);
    let kind = if direction == Direction::Downward { "a downward" } else { "an upward" };
    let settlement = Settlement::new(Verdict::Proved, sides.prove(judge, direction, relation)?);
    Some(settlement.with_note(format!("Proved by {kind} simulation, via {}", sides.pair().show(relation))))
}

struct Guesser<'a> {
    sides: &'a mut Sides,
    tried: HashSet<(Direction, Term)>,
}

impl Guesser<'_> {
    fn attempt(
        &mut self,
        judge: &mut dyn Judge,
        vocabulary: Vocabulary,
        directions: &[Direction],
    ) -> Option<Settlement> {
        directions.iter().find_map(|&direction| {
            let pair = self.sides.pair();
            let guesses = guess::relations(&mut Inquiry::timed(judge, pair.theory(), 3), &pair, direction, vocabulary);
            let mut new = guesses.iter().filter(|relation| self.tried.insert((direction, (*relation).clone())));
            new.find_map(|relation| simulate(judge, self.sides, direction, relation))
        })
    }
}

/// Adds what was learnt of internal steps. A hint that is wrong keeps a claim from being proved,
/// so that it is mended, but it refutes nothing.
fn with_evidence(mut settlement: Settlement, sides: Sides) -> Settlement {
    let mut findings = Vec::new();
    for study in [sides.abstract_side, sides.concrete] {
        findings.extend(study.evidence);
        settlement.notes.extend(study.notes);
        for failed in study.failed_hints {
            let name = &failed.obligation.name;
            match (settlement.verdict, failed.outcome.verdict()) {
                (Verdict::Proved, Verdict::Open) => {
                    settlement.notes.push(format!("The hint behind {name} is not proved, and was not needed."));
                    continue;
                }
                (Verdict::Refuted, _) | (_, Verdict::Open) => {}
                _ => {
                    (settlement.verdict, settlement.reason) =
                        (Verdict::Open, Some(Reason::FailedHint(format!("{name} is false"))))
                }
            }
            findings.push(failed);
        }
    }
    findings.append(&mut settlement.findings);
    Settlement { findings, notes: settlement.notes.into_iter().unique().collect(), ..settlement }
}
