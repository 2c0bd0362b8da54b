//! The search against an oracle, and on systems whose sizes are known.

mod oracle;

use fastrand::Rng;
use itertools::Itertools;

use self::oracle::{Plain, Question, States};
use super::*;
use crate::budget::{Budget, Cancel};

/// How a component is handed to the search.
#[derive(Clone, Copy, PartialEq)]
enum Form {
    Minimal,
    Growing,
    /// It has one open action, whose instances are its actions.
    Open,
}

struct Given<'a> {
    plain: &'a Plain,
    forms: Vec<Form>,
    /// For each component and each of its plain states, its state in the network.
    classes: Vec<Vec<Local>>,
}

impl<'a> Given<'a> {
    fn new(plain: &'a Plain, mut form: impl FnMut() -> Form) -> (Self, Network) {
        let forms = plain.components.iter().map(|_| form()).collect_vec();
        let component = |(rows, form): (&Vec<Row>, &Form)| match form {
            Form::Minimal => Component::minimal(rows, &Budget::unlimited()).unwrap(),
            _ => (Component::growing(), (0..rows.len() as Local).collect()),
        };
        let (components, classes) = plain.components.iter().zip(&forms).map(component).unzip();
        let mut network = Network::new(components);
        let part = |&(component, action): &(usize, Action)| match forms[component] {
            Form::Open => Part { component, action: 0, instance: Some(action) },
            _ => Part { component, action, instance: None },
        };
        for (label, parts) in &plain.rules {
            network.add_rule(Rule { label: *label, parts: parts.iter().map(part).collect() });
        }
        (Self { plain, forms, classes }, network)
    }

    /// The plain states to which the steps lead. There are some, if they are steps.
    fn follow(&self, states: States, steps: &[Step]) -> States {
        steps.iter().fold(states, |states, Step { label, parts }| {
            let own =
                parts.iter().map(|(part, _)| (part.component, part.instance.unwrap_or(part.action))).collect_vec();
            assert!(self.plain.rules.contains(&(*label, own.clone())));
            let targets = states.iter().flat_map(|state| self.plain.successors(state, &own));
            let class = |state: &[Local], component: usize| self.classes[component][state[component] as usize];
            let targets: States = targets
                .filter(|target| parts.iter().all(|(part, local)| class(target, part.component) == *local))
                .collect();
            assert!(!targets.is_empty());
            targets
        })
    }
}

impl Source for [Given<'_>; 2] {
    fn supply(&mut self, role: Role, need: Need, network: &mut Network) -> Result<(), Stop> {
        let Given { plain, forms, .. } = &self[usize::from(role == Role::Specification)];
        match need {
            Need::Row { component, state } if forms[component] == Form::Open => {
                network.set_row(component, state, vec![(0, 0)])
            }
            Need::Row { component, state } => {
                network.set_row(component, state, plain.components[component][state as usize].clone())
            }
            Need::Instance { part, state } => {
                let row = plain.components[part.component][state as usize].iter();
                let targets = row.filter(|(action, _)| Some(*action) == part.instance).map(|(_, target)| *target);
                network.set_instance(part, state, targets.collect())
            }
            Need::Event(_) => unreachable!("no rule is open"),
        }
    }
}

fn ask<'a>(
    question: &Question<'a>,
    mut form: impl FnMut() -> Form,
    most_nodes: usize,
    budget: &Budget,
) -> (Result<Answer, Stop>, Given<'a>) {
    let (own, subject) = Given::new(question.subject, &mut form);
    let (other, specification) = Given::new(question.specification, &mut form);
    let Question { demand, counts_divergence, .. } = *question;
    let specification = question.is_refinement().then_some(specification);
    let mut source = [own, other];
    let answer =
        search(&mut Problem { subject, specification, demand, counts_divergence }, &mut source, most_nodes, budget);
    let [own, _] = source;
    (answer, own)
}

fn events(run: &[Step]) -> Vec<Label> {
    run.iter().map(|step| step.label).filter(|label| *label != Label::SILENT).collect()
}

/// Checks that it is one, and gives its length.
fn length_of(found: &Counterexample, question: &Question, given: &Given) -> usize {
    let (start, trace) = (States::from([given.plain.initial()]), events(&found.run));
    let (ends, allowed) = (given.follow(start.clone(), &found.run), question.specification.after(&trace));
    assert!((0..=trace.len()).all(|length| !question.is_excused(&question.specification.after(&trace[..length]))));
    let labels = given.plain.labels(ends.first().unwrap());
    match &found.symptom {
        Symptom::Trace(label) => {
            assert!(question.strays(&ends, &allowed).contains(label));
            return trace.len() + 1;
        }
        Symptom::Refusal => assert!(Question { counts_divergence: false, ..*question }.has_fault(&ends, &allowed)),
        Symptom::Deadlock => assert!(labels.is_empty()),
        Symptom::Divergence(cycle) => {
            assert!(question.counts_divergence && !cycle.is_empty() && events(cycle).is_empty());
            (0..3).fold(ends, |states, _| given.follow(states, cycle));
        }
        Symptom::Ambiguity(label, other) => {
            assert_eq!(events(other), trace);
            assert!(given.plain.labels(given.follow(start, other).first().unwrap()).contains(label));
            assert!(
                labels.contains(&Label::TERMINATION) || !(labels.contains(label) || labels.contains(&Label::SILENT))
            );
        }
    }
    trace.len()
}

const DEMANDS: [Demand; 6] = [
    Demand::Nothing,
    Demand::NoDeadlock,
    Demand::Determinism,
    Demand::Traces,
    Demand::Failures,
    Demand::SingletonFailures,
];

#[test]
fn verdicts_and_shortest_counterexamples_are_those_of_the_definitions() {
    let mut seen = Vec::new();
    for seed in 0..300 {
        let mut rng = Rng::with_seed(seed);
        let subject = &Plain::random(&mut rng);
        let specification = &if seed % 4 == 0 { Plain::random(&mut rng) } else { subject.varied(&mut rng) };
        for (demand, counts_divergence) in DEMANDS.into_iter().cartesian_product([false, true]) {
            let question = Question { subject, specification, demand, counts_divergence };
            let form = || [Form::Minimal, Form::Minimal, Form::Growing, Form::Open][rng.usize(..4)];
            let (answer, given) = ask(&question, form, usize::MAX, &Budget::unlimited());
            let length = match answer.unwrap() {
                Answer::Holds(_) => None,
                Answer::Fails(found) => Some(length_of(&found, &question, &given)),
            };
            assert_eq!(length, question.shortest(), "seed {seed}: {demand:?}, {counts_divergence}");
            seen.push((demand, counts_divergence, length.map(|length| length > 1)));
        }
    }
    // Each question but the empty one holds, fails at once and fails later.
    assert_eq!(seen.iter().map(|each| format!("{each:?}")).unique().count(), 11 * 3 + 1);
}

#[test]
fn the_classes_are_those_of_the_greatest_bisimulation() {
    for seed in 0..500 {
        let mut rng = Rng::with_seed(seed);
        let size = rng.u32(1..14);
        let row = |_| (0..rng.usize(..3)).map(|_| (rng.u32(..5) / 4, rng.u32(..size))).collect();
        let rows: Vec<Row> = (0..size).map(row).collect();
        let pairs = (0..rows.len()).cartesian_product(0..rows.len());
        let mut related = pairs.clone().collect_vec();
        for _ in 0..size {
            let before = related.clone();
            let is_matched = |a: usize, b: usize| {
                rows[a].iter().all(|x| rows[b].iter().any(|y| x.0 == y.0 && before.contains(&(x.1 as _, y.1 as _))))
            };
            related.retain(|&(a, b)| is_matched(a, b) && is_matched(b, a));
        }
        let classes = bisimulation::classes(&rows, &Budget::unlimited()).unwrap();
        assert_eq!(pairs.filter(|&(a, b)| classes[a] == classes[b]).collect_vec(), related, "seed {seed}");
        assert_eq!(classes[0], 0);
    }
}

/// Independent counters that go round, each by three actions of its own. The first `hidden` actions are silent.
fn wheels(count: usize, hidden: u32) -> Plain {
    let label = |wheel: usize, action: u32| if action < hidden { Label::SILENT } else { Label::event(wheel) };
    let rules = (0..count).cartesian_product(0..3).map(|(wheel, action)| (label(wheel, action), vec![(wheel, action)]));
    Plain { components: vec![(0..3).map(|at| vec![(at, (at + 1) % 3)]).collect(); count], rules: rules.collect() }
}

fn alone(subject: &Plain, demand: Demand) -> Question<'_> {
    Question { subject, specification: subject, demand, counts_divergence: true }
}

#[test]
fn each_state_is_visited_once_on_any_number_of_cores() {
    for (hidden, cores, form) in [(0, 1, Form::Minimal), (0, 3, Form::Growing), (2, 3, Form::Minimal)] {
        let (system, budget) = (wheels(9, hidden), Budget::unlimited().with_cores(cores));
        let (answer, _) = ask(&alone(&system, Demand::NoDeadlock), || form, usize::MAX, &budget);
        assert!(matches!(answer, Ok(Answer::Holds(19_683))));
    }
}

#[test]
fn the_counterexample_does_not_depend_on_the_cores() {
    let mut system = wheels(9, 0);
    system.rules.push((Label::SILENT, (0..9).map(|wheel| (wheel, 3)).collect()));
    system.components.iter_mut().for_each(|rows| rows[1].push((3, 1)));
    let found = [1, 3].map(|cores| {
        let budget = Budget::unlimited().with_cores(cores);
        match ask(&alone(&system, Demand::Nothing), || Form::Minimal, usize::MAX, &budget).0 {
            Ok(Answer::Fails(found)) => found,
            _ => panic!("it diverges"),
        }
    });
    assert_eq!((found[0].run.len(), &found[0]), (9, &found[1]));
}

#[test]
fn an_antichain_spares_the_subsets_and_a_long_one_loses_no_node() {
    // The specification guesses the twelfth event from the end, so its normal form has 4,096 states.
    let rules = [0, 1].map(|action| (Label::event(action as usize), vec![(0, action)])).to_vec();
    let any = |target| vec![(0, target), (1, target)];
    let guess = [vec![(0, 0), (1, 0), (0, 1)]].into_iter().chain((2..13).map(any)).chain([Vec::new()]).collect();
    let one = |rows| Plain { components: vec![rows], rules: rules.clone() };
    let (subject, specification) = (&one(vec![any(0)]), &one(guess));
    let question = Question { subject, specification, demand: Demand::Traces, counts_divergence: false };
    assert!(matches!(ask(&question, || Form::Minimal, 10, &Budget::unlimited()).0, Ok(Answer::Holds(1))));

    let specification = &one((1..100).map(any).chain([vec![(0, 50)]]).collect());
    let Ok(Answer::Fails(found)) =
        ask(&Question { specification, ..question }, || Form::Minimal, 200, &Budget::unlimited()).0
    else {
        panic!("the hundredth event is not free");
    };
    assert_eq!((found.run.len(), found.symptom), (99, Symptom::Trace(Label::event(1))));
}

#[test]
fn a_search_that_is_not_finished_has_no_answer() {
    let stop = |system: &Plain, most_nodes, budget: &Budget| {
        ask(&alone(system, Demand::NoDeadlock), || Form::Minimal, most_nodes, budget).0.err()
    };
    let (mut system, cancel) = (wheels(4, 0), Cancel::default());
    let budget = Budget::until_cancelled(cancel.clone());
    assert_eq!([80, 81].map(|most| stop(&system, most, &budget)), [Some(Stop::Allowance), None]);
    for label in [Label::UNKNOWN, Label::OPEN] {
        system.rules.push((label, vec![(0, 2), (3, 2)]));
        assert_eq!(stop(&system, 81, &budget), Some(Stop::Unlisted));
        system.rules.pop();
    }
    cancel.cancel();
    assert_eq!(stop(&system, 81, &budget), Some(Stop::Budget(Limit::Cancelled)));
}
