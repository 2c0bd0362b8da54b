//! What a refutation of a claim about processes says of their components.

use super::network::Network;
use super::printed;
use crate::support::prove;
use itertools::Itertools;
use serde_json::Value;

fn spec(items: &str) -> String {
    format!(
        "from Std/Numbers get Int logic CspCASL
         spec S = data Int then free type E ::= a | b | go | done channels l, r, mid : Int process {items} end"
    )
}

fn list(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

fn participants<'a>(run: &'a Value, step: &Value) -> Vec<&'a str> {
    let name = |each: &Value| run["components"][each["component"].as_u64().unwrap() as usize]["name"].as_str().unwrap();
    list(&step["participants"]).iter().map(name).collect()
}

/// Each move that has an event, with those who take part.
fn told(run: &Value) -> Vec<String> {
    let line = |step: &Value| Some(format!("{}: {}", step["event"].as_str()?, participants(run, step).join(" ")));
    list(&run["moves"]).iter().filter_map(line).collect()
}

#[test]
fn the_moves_of_random_networks_are_those_of_their_machines() {
    let mut rng = fastrand::Rng::with_seed(18);
    let networks = (0..24).map(|_| Network::random(&mut rng)).collect_vec();
    let claimed = |(at, network): (usize, &Network)| {
        format!("{} assert n{at} : Net :[deadlock free [FD]] end", network.text(&format!("N{at}")))
    };
    let report = prove(&format!("logic CspCASL\n{}", networks.iter().enumerate().map(claimed).join("\n")));
    let (mut deadlocks, mut cycles) = (0, 0);
    for (at, network) in networks.iter().enumerate().filter(|(at, _)| report.verdict(&format!("n{at}")) == "refuted") {
        let (run, mut states) = (&report.claim(&format!("n{at}"))["run"], vec![network.start()]);
        for step in list(&run["moves"]) {
            let state = states.last().unwrap().clone();
            let Some(event) = step["event"].as_str() else {
                states.push(state);
                continue;
            };
            let (_, is_hidden, machines, next) = network.moves(&state).into_iter().find(|own| own.0 == event).unwrap();
            assert!(step["hidden"] == is_hidden && participants(run, step) == machines, "{run:#}");
            states.push(next);
        }
        let visible = list(&run["moves"]).iter().filter(|step| step["hidden"] == false).map(|step| &step["event"]);
        assert!(visible.eq(list(&run["steps"]).iter().map(|step| &step["event"])), "{run:#}");
        let last = states.last().unwrap();
        if run["ending"] == "diverges" {
            let cycle = run["cycle"].as_u64().unwrap() as usize;
            assert!(states[cycle] == *last && cycle + 1 < states.len(), "{run:#}");
            cycles += 1;
            continue;
        }
        for (machine, component) in list(&run["components"]).iter().enumerate() {
            let offers = component["status"].as_str().unwrap().split_once("offers ").map_or("", |(_, events)| events);
            assert_eq!(offers, network.offers(machine, last).join(", "), "{run:#}");
        }
        deadlocks += 1;
    }
    assert!(deadlocks >= 5 && cycles >= 2, "{deadlocks} deadlocks, {cycles} cycles");
}

#[test]
fn a_component_keeps_its_name_as_others_come_and_go() {
    let report = prove(&spec(
        "A = a -> SKIP  B = b -> SKIP  Last = done -> STOP  Main = go -> ((A ||| B) ; Last)
         Server = go -> (Server ||| A)
         Cell(i : Int) = Idle(i)  Idle(i : Int) = l.i -> r.i -> SKIP
         assert f_later : go -> a -> b -> STOP [] go -> b -> RUN(E) [T= Main
         assert f_spawn : go -> a -> go -> go -> RUN(E) [] go -> go -> RUN(E) [T= Server
         assert f_gone : l.0 -> r.0 -> l.2 -> l.1 -> STOP [T= (||| i : {0..2} @ Cell(i))
           [| l, r |] l.0 -> r.0 -> l.2 -> l.1 -> r.2 -> STOP",
    ));
    let run = |name: &str| &report.assert_as_named().claim(name)["run"];
    assert_eq!(told(run("f_later")), ["go: Main", "a: A", "b: B", "done: Last"]);
    let lives = list(&run("f_later")["components"]).iter().map(|each| (each["starts"] == 0, each["ends"].is_null()));
    assert_eq!(lives.collect_vec(), [(true, false), (false, false), (false, false), (false, true)]);
    assert_eq!(told(run("f_spawn")), ["go: Server", "a: A#1", "go: Server", "a: A#2"]);
    let cells = [("l.0", 0), ("r.0", 0), ("l.2", 2), ("l.1", 1), ("r.2", 2)];
    assert_eq!(told(run("f_gone")), cells.map(|(event, cell)| format!("{event}: Cell({cell}) process")));
}

#[test]
fn a_hidden_event_has_the_name_by_which_it_is_hidden() {
    let text = spec(
        "Copy = l.7 -> r.7 -> Copy  Left = Copy [[ r <- mid ]]  Right = Copy [[ l <- mid ]]
         assert f_pipe : l.7 -> STOP [] l.7 -> l.7 -> STOP [T= (Left [| mid |] Right) \\ mid",
    );
    printed(&text, "prove", &[]).assert_prints(&["  1. l.7 ", "hidden mid.7   Left as r.7, Right as l.7", "  2. r.7 "]);
}

#[test]
fn a_deadlock_says_what_each_component_waits_for() {
    let text = spec(
        "W(i : Int) = l.i -> SKIP  assert f_stuck : ((||| i : {0..2} @ W(i)) [| l |] l.0 -> l.2 -> STOP) :[deadlock free]",
    );
    printed(&text, "prove", &[]).assert_prints(&[
        "then: deadlocks",
        "each of W(0), W(2) has terminated",
        "W(1) offers l.1",
    ]);
}

#[test]
fn an_undefined_event_shows_its_sort() {
    let report = prove(
        "logic CspCASL spec S = data sort T op none :? T . not def none channels c : T; two : T.T
         assert f_bare : STOP [T= none -> STOP
         assert f_fields : STOP [T= two ! none ! none -> STOP
         assert f_hidden : SKIP [F= (c ! none -> STOP) \\ c end",
    );
    let first = |name: &str| &report.claim(name)["run"]["moves"][0]["event"];
    let expected = ["undefined : T", "two.(undefined : T).(undefined : T)", "c.undefined : T"];
    assert_eq!(["f_bare", "f_fields", "f_hidden"].map(first), expected);
}

#[test]
fn a_long_run_loses_its_middle_only_in_the_brief_report() {
    let text = spec(
        "Up(n : Int) = if n < 50 then mid.n -> Up(n + 1) else done -> STOP  Sink = mid ? x -> Sink
         assert f_long : STOP [T= (Up(0) [| mid |] Sink) \\ mid",
    );
    let brief = printed(&text, "prove", &[]);
    brief.assert_prints(&["hidden mid.0 ", "steps, which `obligato show` lists", "hidden mid.49 ", "1. done"]);
    assert!(brief.stdout.lines().count() < 40, "{}", brief.stdout);
    printed(&text, "show", &["f_long"]).assert_prints(&["hidden mid.25 "]);
}
