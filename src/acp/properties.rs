//! The symbolic search against an evaluator that tries every valuation, on random terms.

use std::sync::Arc;

use fastrand::Rng;
use itertools::Itertools;

use super::algebra::{Algebra, Declared};
use super::concrete::{Counterexample, Rules, Test};
use super::data::Facts;
use super::symbolic;
use super::term::{Assertion, Condition, Event, Moment, Operator, Process, Relabelling, Transition, Valuation, Values};
use super::truth::{Connective, Truth};
use crate::budget::Budget;
use crate::claim::Reason;
use crate::collections::{HashMap, HashSet};
use crate::engines::acp::basic::basic_form;
use crate::engines::acp::instances::Instances;
use crate::logic::Name;

const ACTIONS: [&str; 3] = ["a", "b", "c"];
const PROPOSITIONS: [&str; 2] = ["p", "q"];

/// `a | b = c`, and `even = initial orelse not previous(even)`.
fn algebra() -> Algebra {
    let mut algebra = Algebra::default();
    algebra.names.extend(ACTIONS.map(|name| (name.into(), Declared::Action(Vec::new()))));
    algebra.names.extend(PROPOSITIONS.map(|name| (name.into(), Declared::Proposition)));
    algebra.communication.declare("a".into(), "b".into(), Some("c".into())).unwrap();
    let odd = Condition::Not(Condition::Previous(Condition::Named("even".into()).into()).into());
    let even = Condition::binary(Connective::OrElse, Condition::Initial.into(), odd.into());
    algebra.names.insert("even".into(), Declared::Condition(even));
    algebra
}

fn all_values() -> Vec<Values> {
    PROPOSITIONS
        .iter()
        .map(|&name| Truth::ALL.map(|value| (Name::new(name), value)))
        .multi_cartesian_product()
        .collect()
}

/// What a random term may contain. The evaluator keeps whole histories, so they must not loop.
#[derive(Clone, Copy, Default)]
struct Features {
    variables: bool,
    iteration: bool,
    history: bool,
    looks_back: bool,
}

struct Generator(Rng);

impl Generator {
    fn pick<T: Clone>(&mut self, among: &[T]) -> T {
        among[self.0.usize(..among.len())].clone()
    }

    fn condition(&mut self, depth: usize, looks_back: bool) -> Arc<Condition> {
        use Connective::{And, AndThen, Or, OrElse};
        Arc::new(match (depth, self.0.u8(..6)) {
            (0, 0) => Condition::Constant(self.pick(&Truth::ALL)),
            (0, 1..=3) if looks_back => {
                self.pick(&[Condition::Initial, Condition::Last("a".into()), Condition::Named("even".into())])
            }
            (0, _) => Condition::Proposition(self.pick(&PROPOSITIONS).into()),
            (_, 0) => Condition::Not(self.condition(depth - 1, looks_back)),
            (_, 1) if looks_back => Condition::Previous(self.condition(depth - 1, looks_back)),
            (_, 1 | 2) => return self.condition(0, looks_back),
            _ => Condition::Binary(
                self.pick(&[And, Or, AndThen, OrElse]),
                self.condition(depth - 1, looks_back),
                self.condition(depth - 1, looks_back),
            ),
        })
    }

    fn process(&mut self, depth: usize, features: Features) -> Arc<Process> {
        use Operator::{Choice, Communication, Iteration, LeftMerge, Merge, Sequence};
        Arc::new(match (depth, self.0.u8(..12)) {
            (0, 0) => Process::Delta,
            (0, 1) => Process::Mu,
            (0, 2..=8) if features.variables => Process::Variable(self.pick(&["x", "y"]).into()),
            (0, _) => Process::Action(Event::plain(self.pick(&ACTIONS).into())),
            (_, 0) => return self.process(0, features),
            (_, 1..=3) => Process::Guard(self.condition(1, features.looks_back), self.process(depth - 1, features)),
            (_, 4) => Process::Relabel(
                self.pick(&[Relabelling::Encapsulation, Relabelling::PreAbstraction]),
                vec![self.pick(&ACTIONS).into()],
                self.process(depth - 1, features),
            ),
            (_, 5 | 6) if features.history => {
                let inside = Features { iteration: false, looks_back: true, ..features };
                Process::History(Vec::new(), self.process(depth - 1, inside))
            }
            (_, kind) => {
                let others = [Choice, Choice, Sequence, Sequence, Merge, LeftMerge, Communication];
                let operator = if kind == 7 && features.iteration { Iteration } else { self.pick(&others) };
                Process::Binary(operator, self.process(depth - 1, features), self.process(depth - 1, features))
            }
        })
    }

    /// A term that differs in one place, so that it is often bisimilar, or nearly so.
    fn variant(&mut self, process: &Arc<Process>, features: Features) -> Arc<Process> {
        Arc::new(match (&**process, self.0.u8(..6)) {
            (Process::Binary(operator, left, right), 0) => Process::Binary(*operator, right.clone(), left.clone()),
            (Process::Binary(operator, left, right), 1 | 2) => {
                Process::Binary(*operator, self.variant(left, features), right.clone())
            }
            (Process::Binary(operator, left, right), 3 | 4) => {
                Process::Binary(*operator, left.clone(), self.variant(right, features))
            }
            (Process::Guard(guard, body), 1..) => Process::Guard(guard.clone(), self.variant(body, features)),
            (Process::Relabel(how, set, body), 1..) => {
                Process::Relabel(*how, set.clone(), self.variant(body, features))
            }
            (Process::History(_, body), 1..) => Process::History(
                Vec::new(),
                self.variant(body, Features { iteration: false, looks_back: true, ..features }),
            ),
            (_, 0 | 1) => return self.process(1, features),
            (_, 2 | 3) => Process::Binary(Operator::Choice, process.clone(), self.process(1, features)),
            _ => Process::Binary(Operator::Choice, process.clone(), process.clone()),
        })
    }

    fn equation(&mut self, depth: usize, features: Features) -> Assertion {
        let left = self.process(depth, features);
        Assertion::Bisimilar(self.variant(&left, features), left)
    }
}

/// Refines one partition of all reachable terms until it is stable. `None` if they are too many for a quick test.
fn bisimilar_by_enumeration(algebra: &Algebra, assertion: &Assertion) -> Option<bool> {
    let Assertion::Bisimilar(left, right) = assertion else { unreachable!() };
    let (rules, valuations) = (Rules { algebra, facts: &Facts::default() }, all_values());
    let mut terms = indexmap::IndexSet::from([left.clone(), right.clone()]);
    let mut table = Vec::new();
    while let Some(term) = terms.get_index(table.len()).cloned() {
        let mut numbered = |(event, rest): Transition| (event.action, rest.map(|rest| terms.insert_full(rest).0));
        let row = valuations.iter().map(|values| {
            (
                rules.is_meaningless(&term, values, &[]),
                rules.steps(&term, values, &[]).into_iter().map(&mut numbered).collect_vec(),
            )
        });
        table.push(row.collect_vec());
        if terms.len() > 300 {
            return None;
        }
    }
    let mut classes = vec![0; table.len()];
    loop {
        let mut signatures = HashMap::default();
        let finer = table.iter().map(|row| {
            let signature = row.iter().map(|(is_meaningless, steps)| {
                (
                    *is_meaningless,
                    steps
                        .iter()
                        .map(|(action, rest)| (action, rest.map(|rest| classes[rest])))
                        .sorted()
                        .dedup()
                        .collect_vec(),
                )
            });
            let next = signatures.len();
            *signatures.entry(signature.collect_vec()).or_insert(next)
        });
        let finer = finer.collect_vec();
        if finer == classes {
            return Some(classes[0] == classes[terms.get_index_of(right)?]);
        }
        classes = finer;
    }
}

fn is_proved(algebra: &Algebra, assertion: &Assertion) -> bool {
    symbolic::requirement(algebra, assertion, &Budget::unlimited()).unwrap().as_truth().unwrap()
}

/// Whether a closed assertion holds. If not, its counterexample must stand up.
fn decide(algebra: &Algebra, assertion: &Assertion) -> bool {
    let facts = Facts::default();
    let found = symbolic::counterexample(algebra, assertion, &facts, &Budget::unlimited()).unwrap();
    if let Some(found) = &found {
        let confirmed = found.confirm(assertion, Rules { algebra, facts: &facts }, &Budget::unlimited());
        assert!(confirmed.is_ok(), "{assertion:?}");
    }
    assert_eq!(is_proved(algebra, assertion), found.is_none(), "{assertion:?}");
    found.is_none()
}

#[track_caller]
fn assert_both_occur(verdicts: impl Iterator<Item = bool>, at_least: usize) {
    let counts = verdicts.counts();
    assert!([false, true].iter().all(|verdict| counts.get(verdict) >= Some(&at_least)), "{counts:?}");
}

#[test]
fn closed_terms_are_decided_as_by_trying_every_valuation() {
    let (algebra, mut random) = (algebra(), Generator(Rng::with_seed(1)));
    let verdicts = (0..1000).filter_map(|_| {
        let equation = random.equation(3, Features { iteration: true, history: true, ..Features::default() });
        let expected = bisimilar_by_enumeration(&algebra, &equation)?;
        assert_eq!(decide(&algebra, &equation), expected, "{equation:?}");
        Some(expected)
    });
    assert_both_occur(verdicts, 200);
}

#[test]
fn a_proved_law_holds_of_its_instances() {
    let (algebra, mut random) = (algebra(), Generator(Rng::with_seed(2)));
    let verdicts = (0..400).map(|_| {
        let law = random.equation(2, Features { variables: true, iteration: true, history: true, looks_back: false });
        let is_law = is_proved(&algebra, &law);
        for bindings in Instances::new(&algebra, &law).all().step_by(8).take(if is_law { 30 } else { 0 }) {
            assert!(is_proved(&algebra, &law.instance(&bindings)), "{law:?} with {bindings:?}");
        }
        is_law
    });
    assert_both_occur(verdicts, 80);
}

#[test]
fn equal_conditions_agree_on_all_short_histories() {
    let (algebra, mut random) = (algebra(), Generator(Rng::with_seed(3)));
    let rules = Rules { algebra: &algebra, facts: &Facts::default() };
    let moments = all_values()
        .into_iter()
        .cartesian_product(["a", "b"])
        .map(|(values, action)| Moment { values, action: action.into() });
    let moments = moments.collect_vec();
    let verdicts = (0..600).map(|_| {
        let left = random.condition(2, true);
        let right = Condition::binary(
            random.pick(&[Connective::OrElse, Connective::And]),
            left.clone(),
            random.condition(0, true),
        );
        let are_equal = decide(&algebra, &Assertion::Equal(left.clone(), right.clone()));
        for (length, values) in (0..4).cartesian_product(all_values()).filter(|_| are_equal) {
            let past = (0..length).map(|_| random.pick(&moments)).collect_vec();
            assert_eq!(rules.value(&left, &values, &past), rules.value(&right, &values, &past), "{left} and {right}");
        }
        are_equal
    });
    assert_both_occur(verdicts, 50);
}

#[test]
fn no_random_run_violates_a_proved_triple() {
    let (algebra, mut random) = (algebra(), Generator(Rng::with_seed(4)));
    let (rules, valuations) = (Rules { algebra: &algebra, facts: &Facts::default() }, all_values());
    let verdicts = (0..400).map(|_| {
        let process = random.process(2, Features { iteration: true, looks_back: true, ..Features::default() });
        let (pre, post) = (random.condition(0, true), random.condition(1, true));
        let is_correct = decide(&algebra, &Assertion::Correct(pre.clone(), process.clone(), post.clone()));
        for start in (0..60).filter(|_| is_correct) {
            let earlier = |_| Moment { values: random.pick(&valuations), action: random.pick(&ACTIONS).into() };
            let mut past = (0..start % 3).map(earlier).collect_vec();
            let mut values = random.pick(&valuations);
            let mut state = Some(process.clone()).filter(|_| rules.value(&pre, &values, &past) == Truth::True);
            while let Some(steps) = state
                .map(|state| rules.steps(&state, &values, &past))
                .filter(|steps| !steps.is_empty() && past.len() < 8)
            {
                let (event, rest) = random.pick(&steps);
                past.push(Moment {
                    values: std::mem::replace(&mut values, random.pick(&valuations)),
                    action: event.action,
                });
                assert!(
                    rest.is_some() || rules.value(&post, &values, &past) == Truth::True,
                    "{{{pre}}} {process} {{{post}}}"
                );
                state = rest;
            }
        }
        is_correct
    });
    assert_both_occur(verdicts, 50);
}

#[test]
fn a_basic_form_is_basic_and_bisimilar() {
    let (algebra, mut random) = (algebra(), Generator(Rng::with_seed(5)));
    let is_basic = |part: &Process| match part {
        Process::Binary(Operator::Sequence, first, _) => matches!(**first, Process::Action(_)),
        Process::Guard(_, body) => !matches!(**body, Process::Guard(..) | Process::Binary(Operator::Choice, ..)),
        _ => matches!(part, Process::Delta | Process::Action(_) | Process::Binary(Operator::Choice, ..)),
    };
    let mut forms = HashSet::default();
    for _ in 0..300 {
        let process = random.process(3, Features::default());
        let form = basic_form(&algebra, &process, &Budget::unlimited()).unwrap();
        assert!(form.parts().all(is_basic), "{form}");
        assert!(is_proved(&algebra, &Assertion::Bisimilar(process.clone(), form.clone())), "{process} and {form}");
        forms.insert(form);
    }
    assert!(forms.len() > 100);
}

#[test]
fn a_counterexample_that_tells_nothing_apart_is_rejected() {
    let a = Event::plain("a".into());
    let once: Arc<Process> = Process::Action(a.clone()).into();
    let equation = Assertion::Bisimilar(once.clone(), Process::binary(Operator::Choice, once.clone(), once));
    let wrong = Counterexample::Test(Test::Ends(Valuation::default(), a).into());
    let outcome =
        wrong.confirm(&equation, Rules { algebra: &algebra(), facts: &Facts::default() }, &Budget::unlimited());
    assert!(matches!(outcome, Err(Reason::Fault(_))));
}
