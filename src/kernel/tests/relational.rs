//! Bounds on internal steps, simulations, listed states and runs of data types.

use std::sync::Arc;

use fastrand::Rng;
use itertools::Itertools;

use super::Claims;
use super::systems::{PATIENCE, Pretender, assert_invalid, by_pretence, by_z3, rounds, runs};
use crate::budget::Budget;
use crate::claim::Verdict;
use crate::engines::{Inquiry, Judge, Prover, find_ranking};
use crate::kernel::rules::relational::{Comparison, Listing, Simulation, Study, Visit};
use crate::kernel::rules::systems::{Assistant, Counterexample, Query, Unfolding};
use crate::kernel::{Exploration, Finding, Outcome, Theorem};
use crate::logic::{Builtin, Sort, Term, Var};
use crate::relational::{Direction, Move, Refinement, Role, Runs, Schedule};
use crate::smt::Pool;

const DATA_TYPES: &str = "from Std/Numbers get Int logic Relational
adt Two = data Int state n : Int init . n = 0 operation Next returns (y : Int) . y = n . n' = 1 - n end
adt Flip = data Int state k : Int init . k = 1 operation Next returns (y : Int) . y = 1 - k . k' = 1 - k end
adt Three = data Int state m : Int init . m = 1 operation Next returns (y : Int) . y = 1 - m . m' = m - 1 end
adt Sinking = Flip then internal Sink . k > 1 . k' = k - 1 end
adt Spinning = Flip then internal Spin . k = 0 . k' = k variant k end
adt Stuck = Flip then internal Spin . k = 1 . k' = k end
assert t_stuck : Stuck to Two blocking
assert t_flip : Two to Flip blocking
assert f_three : Two to Three blocking
assert t_relation : Two to Flip downward blocking via n + k = 1
assert f_relation : Two to Flip downward blocking via n = k
assert t_sinking : Two to Sinking blocking
assert f_spinning : Two to Spinning downward blocking via n + k = 1";

fn claim(claims: &Claims, name: &str) -> Arc<Refinement> {
    claims.named(name).meaning.as_ref().unwrap().downcast().unwrap()
}

fn sides(claim: &Arc<Refinement>) -> Comparison {
    Comparison::new(claim, &Study::new(claim, Role::Abstract), &Study::new(claim, Role::Concrete)).unwrap()
}

/// That the two states add up to the number.
fn sum(claim: &Refinement, total: i32) -> Term {
    let [a, c] = [Role::Abstract, Role::Concrete].map(|role| claim.pair.side(role).now().remove(0));
    Builtin::Add.of([a, c]).equals(Term::int(total))
}

fn findings(simulation: &Simulation, judge: &mut dyn Judge) -> Vec<Finding> {
    simulation.conditions().iter().map(|condition| judge.examine(condition.obligation().clone())).collect()
}

#[test]
fn a_simulation_needs_a_proof_of_each_of_its_own_conditions() {
    let (claims, pool, mut rng) = (Claims::of(DATA_TYPES), Pool::z3(), Rng::with_seed(1));
    let prover = &mut Prover::new(&pool, PATIENCE);
    let [right, wrong, unaided, three] =
        ["t_relation", "f_relation", "t_flip", "f_three"].map(|name| claim(&claims, name));
    let given = |claim: &Arc<Refinement>| {
        Simulation::new(sides(claim), Direction::Downward, claim.relation.as_ref().unwrap()).unwrap()
    };
    let guessed = |claim: &Arc<Refinement>, total| {
        Simulation::new(sides(claim), Direction::Downward, &sum(claim, total)).unwrap()
    };
    let simulations = [given(&right), given(&wrong), guessed(&unaided, 0), guessed(&three, 1)];
    let found = simulations.each_ref().map(|simulation| findings(simulation, prover));
    let [holds, fails, poor_guess, hopeless] = &simulations;
    assert_eq!(holds.prove(found[0].clone()).unwrap().verdict(), Verdict::Proved);
    assert_eq!(fails.refute(found[1].clone()).unwrap().verdict(), Verdict::Refuted);
    assert_invalid(holds.prove(found[0][1..].to_vec()));
    assert_invalid(poor_guess.refute(found[2].clone()));
    let all = found.concat();
    for _ in 0..rounds(50) {
        let mut mixed = |simulation: &Simulation| {
            let obligations = simulation.conditions().iter().map(|condition| condition.obligation().clone());
            obligations
                .map(|obligation| Finding { obligation, outcome: rng.choice(&all).unwrap().outcome.clone() })
                .collect_vec()
        };
        assert_invalid(fails.prove([mixed(fails), found[0].clone()].concat()));
        assert_invalid(hopeless.prove([mixed(hopeless), found[3].clone()].concat()));
        assert_invalid(holds.refute([mixed(holds), found[1].clone()].concat()));
    }
    assert_invalid(Simulation::new(sides(&wrong), Direction::Downward, &sum(&wrong, 1)));
    assert_invalid(Simulation::new(sides(&right), Direction::Upward, right.relation.as_ref().unwrap()));
    assert_invalid(Simulation::new(sides(&three), Direction::Downward, &Var::fresh("other", Sort::bool()).term()));
    assert_invalid(Simulation::upward_where_linked(
        sides(&wrong),
        wrong.relation.as_ref().unwrap(),
        &mut by_z3(prover),
    ));
    assert!(Simulation::upward_where_linked(sides(&three), &Term::truth(false), &mut by_z3(prover)).is_err());
    assert_invalid(given(&right).add_whole_runs(&sides(&wrong)));
    assert!(sides(&three).by_initial_divergence(&mut by_z3(prover)).is_err());
}

#[test]
fn a_bound_on_internal_steps_needs_its_proof() {
    let (claims, pool) = (Claims::of(DATA_TYPES), Pool::z3());
    let (prover, [sinking, spinning]) =
        (&mut Prover::new(&pool, PATIENCE), ["t_sinking", "f_spinning"].map(|name| claim(&claims, name)));
    let [mut ends, mut spins] = [&sinking, &spinning].map(|claim| Study::new(claim, Role::Concrete));
    let system = ends.side().internal_system(Role::Concrete);
    let mut ranking =
        find_ranking(&mut Inquiry::new(prover, sinking.pair.theory(), 1.0), &system, &[ends.doubtful_states()])
            .unwrap();
    assert_invalid(ends.by_variant(&mut by_z3(prover)));
    ends.by_ranking(&ranking, &mut by_z3(prover)).unwrap();
    assert!(ends.terminates());
    assert!(
        ends.by_closure(&ends.side().next()[0].clone().equals(ends.side().now().remove(0)), &mut by_z3(prover))
            .is_err()
    );
    ends.by_closure(&Term::truth(true), &mut by_z3(prover)).unwrap();
    assert!(ends.by_retracing(&mut by_z3(prover)).is_err() && !ends.side().evolution.reaches.is_exact());

    let mut pretender = Pretender::new(spinning.pair.theory());
    ranking.cuts[0].measures[0].0 = spins.side().now().remove(0);
    assert!(spins.by_ranking(&ranking, &mut by_z3(prover)).is_err() && spins.by_variant(&mut by_z3(prover)).is_err());
    assert_invalid(spins.by_variant(&mut by_pretence));
    assert_invalid(spins.by_listing(&mut pretender, 10));
    assert_invalid(Study::new(&claim(&claims, "t_stuck"), Role::Abstract).by_initial_convergence(&mut pretender));
    assert_invalid(spins.by_traps(vec![Var::fresh("other", Sort::bool()).term()], &mut pretender));
    spins.by_unrolling(&mut pretender, |length, _| length < 2).unwrap();
    spins.by_traps(vec![Term::truth(true)], &mut pretender).unwrap();
    assert!(!spins.terminates() && spins.side().evolution.escapes.as_truth() == Some(false));

    assert_invalid(Comparison::new(&spinning, &Study::new(&spinning, Role::Abstract), &ends));
    assert_invalid(Comparison::new(&spinning, &spins, &Study::new(&spinning, Role::Abstract)));
    let mut simulation =
        Simulation::new(sides(&spinning), Direction::Downward, spinning.relation.as_ref().unwrap()).unwrap();
    assert_invalid(simulation.by_ranking(&ends, &ranking, &mut by_z3(prover)));
    assert!(simulation.by_ranking(&spins, &ranking, &mut by_z3(prover)).is_err());
}

/// An assistant that now and then gives other values, or an earlier theorem.
struct Unreliable<'a> {
    inquiry: Inquiry<'a>,
    rng: &'a mut Rng,
    theorems: Vec<Theorem>,
}

impl Assistant for Unreliable<'_> {
    fn budget(&self) -> &Budget {
        &self.inquiry.budget
    }

    fn explore(&mut self, formula: &Term, wanted: &[Term]) -> Exploration {
        match (self.inquiry.explore(formula, wanted), self.rng.u8(..6)) {
            (Exploration::Impossible(theorem), _) => {
                self.theorems.push(theorem.clone());
                Exploration::Impossible(theorem)
            }
            (Exploration::Candidate(_), 0) if !self.theorems.is_empty() => {
                Exploration::Impossible(self.rng.choice(&self.theorems).unwrap().clone())
            }
            (Exploration::Candidate(values), 1) => {
                let other = |value: &Term| {
                    if value.sort().is_bool() { Term::truth(self.rng.bool()) } else { Term::int(self.rng.i32(0..2)) }
                };
                Exploration::Candidate(values.iter().map(other).collect())
            }
            (answer, _) => answer,
        }
    }

    fn rule_out(&mut self, _: &Term) -> Option<Theorem> {
        None
    }

    fn expects_few(&mut self, _: &Term, _: &[Var]) -> bool {
        true
    }
}

/// Whether the kernel accepts the set after some attempts to close it, whatever each of them gives.
fn is_listed(sides: &Comparison, assistant: &mut dyn Assistant) -> bool {
    let Ok(mut listing) = Listing::new(sides, assistant) else { return false };
    for _ in 0..8 {
        if let Ok(Visit::Suspect { .. }) = listing.advance(assistant) {
            assert_invalid(listing.prove());
        }
    }
    listing.prove().is_ok()
}

#[test]
fn no_listing_proves_a_false_claim() {
    let (claims, pool, mut rng) = (Claims::of(DATA_TYPES), Pool::z3(), Rng::with_seed(2));
    let prover = &mut Prover::new(&pool, PATIENCE);
    for (name, is_proved) in [("t_flip", true), ("f_three", false), ("f_relation", false)] {
        let sides = sides(&claim(&claims, name));
        assert_eq!(is_listed(&sides, &mut Inquiry::new(prover, sides.pair().theory(), 1.0)), is_proved, "{name}");
    }
    let sides = sides(&claim(&claims, "f_three"));
    for _ in 0..rounds(12) {
        let inquiry = Inquiry::new(prover, sides.pair().theory(), 1.0);
        assert!(!is_listed(&sides, &mut Unreliable { inquiry, rng: &mut rng, theorems: Vec::new() }));
    }
}

#[test]
fn a_run_refutes_only_the_sides_that_make_it_and_from_where_they_may_start() {
    let (claims, pool) = (Claims::of(DATA_TYPES), Pool::z3());
    let prover = &mut Prover::new(&pool, PATIENCE);
    let [flip, three, spinning] = &["t_flip", "f_three", "f_spinning"].map(|name| sides(&claim(&claims, name)));
    let relation = claim(&claims, "f_spinning").relation.clone().unwrap();
    let simulation = Simulation::new(spinning.clone(), Direction::Downward, &relation).unwrap();
    let query = Query { name: "Run".into(), shown: Vec::new(), condition: Term::truth(true) };
    let mut unfold = |pair, start, moves: Vec<Move>| {
        let mut system = Unfolding::new(Runs { pair, start, schedule: Schedule::Only(moves), probes: 1 });
        let suspects = runs(&mut system, &mut Pretender::new(pair.theory()), 3);
        let mut witness = |run| match prover.refute(&system.denial(run, &query).unwrap(), PATIENCE) {
            Outcome::Refuted(witness) => Some((run.clone(), witness)),
            _ => None,
        };
        let found = suspects.iter().find_map(&mut witness);
        (system, suspects, found)
    };
    let offer = |(run, witness)| Counterexample { run, query: query.clone(), witness };

    let (wrong, _, Some(found)) = unfold(three.pair(), None, vec![Move::Visible(0); 3]) else { panic!() };
    let (right, impossible, None) = unfold(flip.pair(), None, vec![Move::Visible(0); 3]) else { panic!() };
    assert_eq!(three.by_run(&wrong, offer(found.clone())).unwrap().verdict(), Verdict::Refuted);
    assert_invalid(flip.by_run(&wrong, offer(found.clone())));
    impossible.into_iter().for_each(|run| assert_invalid(flip.by_run(&right, offer((run, found.1.clone())))));
    let mut skipping = found.clone();
    skipping.0.steps.remove(1);
    assert_invalid(three.by_run(&wrong, offer(skipping)));

    let (pair, spin) = (simulation.sides().pair(), || vec![Move::Internal(0)]);
    let (related, _, Some(found)) = unfold(pair, Some(simulation.convergent_states()), spin()) else { panic!() };
    assert_eq!(simulation.by_livelock(&related, offer(found.clone())).unwrap().verdict(), Verdict::Refuted);
    assert_invalid(simulation.sides().by_run(&related, offer(found)));
    let (anywhere, _, Some(found)) = unfold(pair, Some(Term::truth(true)), spin()) else { panic!() };
    assert_invalid(simulation.by_livelock(&anywhere, offer(found)));
}
