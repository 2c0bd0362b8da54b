//! What an assertion claims: that none of its laws fails, in any direction or case.

mod cases;
mod concrete;
mod describe;
mod premises;

use std::cell::{Cell, RefCell};
use std::sync::Arc;

use itertools::Itertools;

pub(crate) use cases::{Case, Direction, simplified, split, title};
pub(crate) use concrete::Concrete;
pub(crate) use describe::describe;
pub(crate) use premises::Usage;

use super::elaborate::{Elaborated, Failure, Goal};
use super::laws::Law;
use super::statement::statement;
use crate::budget::Budget;
use crate::claim::statement::Statement;
use crate::claim::{Meaning, Reason};
use crate::logic::{Axiom, Exhausted, Role, Simplifier, Symbol, Term, Theory, Totality};
use crate::structure::Goals;

/// The simplifier's steps for listing a claim's cases. A claim that needs more is expanded within its time limit.
const STEPS_FOR_LISTING: usize = 5_000_000;
/// Its steps for stating such a claim in Isabelle.
const STEPS_FOR_STATING: usize = 10 * STEPS_FOR_LISTING;

/// The claim that all these laws hold.
pub(crate) struct Laws {
    laws: Vec<Law>,
    theory: Arc<Theory>,
    listed: Option<Arc<Expansion>>,
}

/// Laws with their definitions expanded. They hold exactly if no direction fails.
pub(crate) struct Expansion {
    pub data: Arc<Theory>,
    pub events: Vec<Symbol>,
    pub directions: Vec<Arc<Direction>>,
    goals: Vec<Goal>,
}

/// The claim that all these laws hold, with their cases as its obligations if those are quickly found.
pub(super) fn goals(laws: &[Law], theory: &Arc<Theory>) -> Goals {
    let unlisted = Laws { laws: laws.to_vec(), theory: Arc::clone(theory), listed: None };
    let steps = Cell::new(STEPS_FOR_LISTING);
    match unlisted.expand(Simplifier::for_steps(&steps)) {
        Ok(expansion) => {
            let obligations = expansion.directions.iter().flat_map(|direction| direction.obligations()).collect();
            Goals { obligations, ..Goals::default() }.with_meaning(Laws { listed: Some(expansion), ..unlisted })
        }
        Err(Failure::Exhausted(Exhausted::Steps)) => Goals::default().with_meaning(unlisted),
        Err(failure) => Goals::open(Reason::from(failure).to_string()),
    }
}

impl Laws {
    pub(crate) fn expansion(&self, budget: &Budget) -> Result<Arc<Expansion>, Reason> {
        Ok(self.listed.clone().map_or_else(|| self.expand(Simplifier::within(budget)), Ok)?)
    }

    fn expand(&self, simplifier: Simplifier) -> Elaborated<Arc<Expansion>> {
        let mut expansion = self.without_directions(simplifier)?;
        let directions = expansion.goals.iter().map(|goal| Direction::all(goal, &expansion.data, simplifier));
        expansion.directions = directions.flatten_ok().map_ok(Arc::new).try_collect()?;
        Ok(Arc::new(expansion))
    }

    fn without_directions(&self, simplifier: Simplifier) -> Elaborated<Expansion> {
        let events = self.laws[0].scope.events();
        let goals: Vec<Goal> =
            self.laws.iter().map(|law| law.goal(&self.theory.signature, simplifier)).try_collect()?;
        let data = Arc::new(with_events(&self.theory, &events, &goals));
        Ok(Expansion { data, events, directions: Vec::new(), goals })
    }
}

impl Meaning for Laws {
    fn statement(&self) -> Option<Statement> {
        let steps = Cell::new(STEPS_FOR_STATING);
        let unlisted = || self.without_directions(Simplifier::for_steps(&steps)).ok().map(Arc::new);
        let expansion = self.listed.clone().or_else(unlisted)?;
        let notions = RefCell::default();
        let named = self.laws.iter().map(|law| law.named_goal(&self.theory.signature, &notions)).try_collect();
        let (named, notions): (Vec<Goal>, _) = (named.ok()?, notions.into_inner());
        // All claims in one scope get one theory, and so share their definitions.
        let mut data = with_events(&expansion.data, &[], &named);
        let alphabets = self.laws[0].scope.alphabets().ok()?.into_iter().map(|(_, alphabet)| alphabet.predicates());
        let sorts = notions.iter().flat_map(|notion| notion.body.subterms()).map(|term| term.sort().clone());
        let events = expansion.events.iter().map(|event| event.result().clone());
        alphabets
            .chain(sorts)
            .chain(events)
            .flat_map(|sort| sort.data_sorts())
            .for_each(|sort| data.signature.add_sort(&sort));
        Some(statement(&Arc::new(data), &notions, &named, &expansion.goals))
    }
}

/// The data with the declared events, and with their sort if the goals use it.
fn with_events(data: &Theory, events: &[Symbol], goals: &[Goal]) -> Theory {
    let mut theory = data.clone();
    goals.iter().flat_map(Goal::sorts).for_each(|sort| theory.signature.add_sort(&sort));
    events.iter().for_each(|event| theory.signature.add_symbol(event, Totality::Total));
    let pairs = events.iter().map(Term::constant).array_combinations().filter(|[a, b]| a.sort() == b.sort());
    theory.axioms.extend(pairs.map(|[a, b]| Axiom::new("distinct events", a.equals(b).negated(), Role::Declared)));
    theory
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;
    use crate::budget::Cancel;
    use crate::claim::Verdict;
    use crate::engines::{Judge, Prover, settle};
    use crate::kernel::tests::Claims;
    use crate::smt::Pool;

    #[test]
    fn a_claim_that_takes_too_many_steps_to_list_is_expanded_within_its_budget() {
        let claims = Claims::of("logic UTP spec S = alphabet x : Int assert law : x < x' [= x < x' ; x < x' end");
        let listed = claims.named("law").meaning.as_ref().unwrap().downcast::<Laws>().unwrap();
        let laws = Laws { laws: listed.laws.clone(), theory: listed.theory.clone(), listed: None };
        let stopped = laws.expand(Simplifier::for_steps(&Cell::new(10)));
        assert!(matches!(stopped, Err(Failure::Exhausted(Exhausted::Steps))));
        assert!(laws.statement().is_some());

        let (meaning, pool, cancel): (Arc<dyn Meaning>, _, _) = (Arc::new(laws), Pool::z3(), Cancel::default());
        let mut prover = Prover::new(&pool, Duration::from_hours(1));
        prover.set_budget(Budget::until_cancelled(cancel.clone()));
        assert_eq!(settle(&[], Some(&meaning), &mut prover).verdict(), Verdict::Proved);
        cancel.cancel();
        let answer = settle(&[], Some(&meaning), &mut prover);
        assert!(answer.reason() == Some(&Reason::Time) && answer.findings.is_empty());
    }
}
