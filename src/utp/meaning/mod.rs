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
    use crate::logic::Var;
    use crate::smt::Pool;
    use crate::utp::elaborate::Notion;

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

    fn unfolded(term: &Term, notions: &[Notion]) -> Term {
        let literal = Simplifier::literal();
        let term = literal.map(term, |part| Ok(unfolded(part, notions))).unwrap();
        let used = term
            .as_application()
            .and_then(|(symbol, args)| Some((notions.iter().find(|it| it.symbol == *symbol)?, args)));
        used.map_or(term.clone(), |(it, args)| {
            literal.substitute(&unfolded(&it.body, notions), &it.parameters, args).unwrap()
        })
    }

    /// The plain expansion, which the oracle of UTP guards, shares no code with the notions.
    #[test]
    fn a_law_in_terms_of_notions_says_what_its_expansion_does() {
        let mut rng = fastrand::Rng::with_seed(11);
        fn phrase(rng: &mut fastrand::Rng, depth: usize) -> String {
            let atoms = ["P", "Q", "x' = x + 1", "x := c", "II", "Step(x div c)", "Leaks", "Half(x) = x'", "ok'"];
            let forms = [
                "(A ; B)",
                "(A |- B)",
                "H(A)",
                "H3(A)",
                "Twice(A)",
                "(A <| x > 0 |> B)",
                "(not A)",
                "(A)[0 / x]",
                "(exists x' . A)",
                "Loop(A)",
            ];
            let Some(depth) = depth.checked_sub(1) else { return format!("({})", atoms[rng.usize(..atoms.len())]) };
            let (form, a, b) = (forms[rng.usize(..forms.len())], phrase(rng, depth), phrase(rng, depth));
            form.chars()
                .map(|it| {
                    if it == 'A' {
                        a.clone()
                    } else if it == 'B' {
                        b.clone()
                    } else {
                        it.to_string()
                    }
                })
                .collect()
        }
        let asserts = (0..60).map(|number| format!("assert law{number} : {} [= P\n", phrase(&mut rng, 1 + number % 3)));
        let claims = Claims::of(&format!(
            "from Std/Numbers get Int from Std/UTP get Designs logic UTP
             spec S = Designs then data Int alphabet x : Int predicates P, Q constants c : Int
               operator Step(n : Int) = x' = x + n  operator Half(n : Int) = n div 2  operator Leaks = Q \\/ x = c
               operator Twice(R) = R ; R  operator Loop(R) = mu X . (R ; X)
             {} end",
            asserts.collect::<String>()
        ));
        let mut used = 0;
        for number in 0..60 {
            let laws = claims.named(&format!("law{number}")).meaning.as_ref().unwrap().downcast::<Laws>().unwrap();
            let (law, signature, notions) = (&laws.laws[0], &laws.theory.signature, RefCell::default());
            let (named, plain) =
                (law.named_goal(signature, &notions).unwrap(), law.goal(signature, Simplifier::literal()).unwrap());
            let by_name = |goal: &Goal| {
                goal.variables().into_iter().sorted_by_key(|it| it.name().text().to_owned()).collect_vec()
            };
            let left = unfolded(&named.conclusion.left, &notions.borrow())
                .instantiate(&by_name(&named), &Var::terms(&by_name(&plain)));
            assert!(left.is_alike(&plain.conclusion.left), "{}:\n{left}\n{}", plain.law, plain.conclusion.left);
            used += notions.borrow().len();
        }
        assert!(used > 100, "{used}");
    }
}
