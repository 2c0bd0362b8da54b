//! Claims about random data types with predicates and functions in their state, against their states listed one by one.

use fastrand::Rng;
use itertools::Itertools;

use super::machine::{DATA, Formula, Machine, Operation, State};
use crate::support::prove;

#[test]
fn safety_claims_agree_with_reachability_and_runs_are_shortest() {
    let (rng, mut text, mut lengths) = (&mut Rng::with_seed(1), DATA.to_owned(), Vec::new());
    for number in 0..10 {
        let (machine, property) = (Machine::random(rng), Formula::random(rng, 0, 2));
        let layers = machine.layers();
        text += &machine.text(&format!("M{number}"));
        let breaks: &dyn Fn(&State) -> bool = &|state| !property.holds(state, &[]);
        let is_stuck = &|state: &State| machine.successors(&[*state].into()).is_empty();
        let claims = [(format!("always {}", property.text(0)), breaks), ("deadlock free".to_owned(), is_stuck)];
        for (kind, (claim, is_fault)) in claims.into_iter().enumerate() {
            // The reachable states are an invariant, so they prove a true claim and must not help a false one.
            let hint = layers.iter().flatten().map(State::text).join(" \\/ ");
            let steps = layers.iter().position(|layer| layer.iter().any(is_fault));
            let name = format!("{}_{number}_{kind}", if steps.is_some() { "f" } else { "t" });
            text += &format!("assert {name} : M{number} {claim} via {hint}\n");
            lengths.push((name, steps.map(|steps| steps + 1)));
        }
    }
    let run = prove(&text);
    run.assert_as_named();
    for (name, length) in &lengths {
        assert_eq!(run.claim(name)["run"]["steps"].as_array().map(Vec::len), *length, "{name} in\n{text}");
    }
    let counts = lengths.iter().counts_by(|(_, length)| length.map(|length| length > 1));
    assert!(counts[&None] >= 5 && counts[&Some(true)] >= 5, "{counts:?}");
}

#[test]
fn traces_agree_with_the_subset_construction() {
    let (rng, mut text) = (&mut Rng::with_seed(2), DATA.to_owned());
    let same = "(abstract.open <=> concrete.open) /\\ forall x : Node
        . (abstract.marked(x) <=> concrete.marked(x)) /\\ abstract.value(x) = concrete.value(x)";
    for (number, is_wanted) in [true, false].repeat(4).into_iter().enumerate() {
        let mut pairs = std::iter::repeat_with(|| random_pair(rng));
        let [above, below] = pairs.find(|[above, below]| above.has_the_traces_of(below) == is_wanted).unwrap();
        text += &(above.text(&format!("A{number}")) + &below.text(&format!("C{number}")));
        let claim = |prefix: &str, rest: &str| format!("assert {prefix}_{number} : A{number} to C{number} {rest}\n");
        text += &claim(if is_wanted { "either" } else { "f_relation" }, &format!("downward traces via {same}"));
        text += &if is_wanted { String::new() } else { claim("f", "traces") };
    }
    println!("{text}");
    let run = prove(&text);
    let mut unannounced = run.assert_as_named().names().into_iter().filter(|name| name.starts_with("either"));
    assert!(unannounced.any(|name| run.verdict(name) == "proved"));
}

/// The concrete side has another operation, a narrower guard, or an internal step.
fn random_pair(rng: &mut Rng) -> [Machine; 2] {
    let mut below = Machine::random(rng);
    let above = Machine { internal: Vec::new(), ..below.clone() };
    match rng.u8(..3) {
        0 => return [above, below],
        1 => below.visible[0] = Operation::random(rng),
        _ => below.visible[0].narrow(rng),
    }
    [above, Machine { internal: Vec::new(), ..below }]
}
