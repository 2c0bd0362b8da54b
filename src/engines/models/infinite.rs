//! Looks for a countermodel whose loose sorts are numbers or lists, and whose loose symbols are small formulas.

use std::time::Duration;

use itertools::Itertools;

use super::carriers::{Carrier, Carriers, generation, loose_sorts};
use crate::budget::Budget;
use crate::engines::synthesis::{ROUNDS, Synthesis};
use crate::engines::{Guess, Judge};
use crate::kernel::rules::interpretation::Interpretation;
use crate::kernel::{Outcome, Witness};
use crate::logic::{Collection, Datatypes, Definitions, Obligation, Sort, Symbol, Term, Theory};
use crate::structure::Extension;

const MAX_SORTS: usize = 4;
const MAX_AXIOMS: usize = 80;
/// How many ways to choose the carriers are tried, and how many guesses with each.
const MAX_CHOICES: usize = 10;
const MAX_GUESSES: usize = 3;
/// The part of the time that is left for which a guess may be checked.
const CHECK_SHARE: f64 = 0.7;

pub(crate) fn countermodel(obligation: &Obligation, judge: &mut dyn Judge) -> Option<Witness> {
    let (theory, goal) = (&obligation.theory, obligation.goal.as_formula()?);
    let sorts = loose_sorts(theory);
    let is_plain = goal.subterms().all(|part| part.sort().as_function().is_none());
    let is_small = sorts.len() <= MAX_SORTS && theory.assumptions().count() <= MAX_AXIOMS;
    if !is_plain
        || !is_small
        || (sorts.is_empty() && is_finite(theory, goal))
        || has_only_definitions(theory, goal)
        || !Collection::of(theory).is_empty()
    {
        return None;
    }
    let choices = sorts.iter().map(|sort| options(theory, sort).into_iter().enumerate()).multi_cartesian_product();
    let cost = |choice: &Vec<(usize, Carrier)>| {
        let ranks = || choice.iter().map(|(rank, _)| *rank);
        (ranks().max(), ranks().sum::<usize>())
    };
    let is_infinite = |choice: &Vec<(usize, Carrier)>| {
        choice.is_empty() || choice.iter().any(|it| !matches!(it.1, Carrier::Finite(_)))
    };
    let choices = choices.filter(is_infinite).sorted_by_key(cost).take(MAX_CHOICES);
    let (budget, mut trials) = (judge.budget(), Vec::new());
    // Simple formulas over any carriers come before intricate ones.
    for choice in choices.take_while(|_| !budget.is_spent()) {
        let carriers = Carriers::new(sorts.iter().zip(choice.into_iter().map(|(_, carrier)| carrier)));
        let Some(mut trial) = Trial::new(theory, goal, carriers, &budget) else { continue };
        if let Some(witness) = trial.go_on(obligation, 2, judge) {
            return Some(witness);
        }
        trials.push(trial);
    }
    (3..=ROUNDS).find_map(|rounds| trials.iter_mut().find_map(|trial| trial.go_on(obligation, rounds, judge)))
}

/// Whether there are no numbers, and no types but enumerations.
fn is_finite(theory: &Theory, goal: &Term) -> bool {
    let datatypes = Datatypes::of(theory);
    let is_finite = |sort: &Sort| !sort.is_numeric() && datatypes.constructors(sort).all(|it| it.args().is_empty());
    let formulas = theory.assumptions().filter_map(|axiom| axiom.sentence.as_formula()).chain([goal]);
    formulas.flat_map(Term::subterms).all(|part| is_finite(part.sort()))
}

/// Whether equations define all that the goal uses, and nothing else is assumed. The other searches have such models.
fn has_only_definitions(theory: &Theory, goal: &Term) -> bool {
    let formulas = theory.assumptions().filter_map(|axiom| axiom.sentence.as_formula()).collect_vec();
    let datatypes = Datatypes::of(theory);
    let definitions = Definitions::among(formulas.iter().copied(), &datatypes);
    let is_fixed =
        |symbol: &Symbol| symbol.args().is_empty() || datatypes.interprets(symbol) || definitions.get(symbol).is_some();
    (0..formulas.len()).all(|position| definitions.satisfy(position))
        && definitions.reachable(goal.symbols()).iter().all(is_fixed)
}

fn options(theory: &Theory, sort: &Sort) -> Vec<Carrier> {
    match generation(theory, sort) {
        Some(block) => vec![Carrier::Terms(block.clone()), Carrier::Finite(2)],
        None => vec![Carrier::Numbers(Sort::nat()), Carrier::Numbers(Sort::int()), Carrier::Lists, Carrier::Finite(2)],
    }
}

/// The search with one choice of carriers.
struct Trial {
    carriers: Carriers,
    synthesis: Synthesis,
    guesses: usize,
}

impl Trial {
    fn new(theory: &Theory, goal: &Term, carriers: Carriers, budget: &Budget) -> Option<Self> {
        let (narrowed, morphism) = carriers.guess.narrowed(&Extension::from_nothing(theory)).ok()?;
        let mut synthesis = Synthesis::new(&narrowed, Some(&morphism.term(goal).negated()), budget)?;
        synthesis.add_any_world();
        Some(Self { carriers, synthesis, guesses: 0 })
    }

    fn go_on(&mut self, obligation: &Obligation, rounds: usize, judge: &mut dyn Judge) -> Option<Witness> {
        let budget = judge.budget();
        while self.guesses < MAX_GUESSES {
            self.carriers.guess.definitions = self.synthesis.next(rounds, &budget)?;
            self.guesses += 1;
            let guess = &self.carriers.guess;
            if guess.sorts.is_empty() && guess.axioms.is_empty() && guess.definitions.is_empty() {
                continue;
            }
            let interpretation = Interpretation::new(obligation, guess).ok()?;
            if let Outcome::Refuted(witness) =
                check(interpretation.image(), budget.remaining().mul_f64(CHECK_SHARE), judge)
                && let Ok(witness) = interpretation.refute(&witness, |model| self.carriers.completed(model))
            {
                return Some(witness);
            }
        }
        None
    }
}

/// A goal with no variables to search goes straight to the kernel, since tests misjudge its quantifiers.
fn check(image: &Obligation, limit: Duration, judge: &mut dyn Judge) -> Outcome {
    let is_closed = image.goal.as_formula().is_some_and(|goal| goal.with_universals_free().0.is_empty());
    let nothing_more = Guess { sizes: Default::default(), symbols: Vec::new(), values: Vec::new() };
    match is_closed.then(|| judge.confirm(image, &nothing_more, limit / 2)) {
        Some(refuted @ Outcome::Refuted(_)) => refuted,
        _ => judge.refute(image, limit),
    }
}
