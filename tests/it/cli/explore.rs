//! `obligato explore`.

use crate::counterexamples::network::Network;
use crate::support::{FILE, Folder, Run, has_tool};
use itertools::Itertools;
use obligato::{Input, Options};
use serde_json::json;
use std::fs::File;
use std::process::Command;
use std::time::Duration;

const SYSTEMS: &str = "from Std/Numbers get Int
spec Plain = sort S end
logic CspCASL
spec Lines =
  data Int then free type E ::= back | tick sort Key op lucky : Int
  channels l, mid, r : Int; k : Key
  process
    Any : E;
    Count(n : Int) = n < 2 & tick -> Count(n + 1) [] back -> SKIP
    Take = l ? x -> mid ! x + 1 -> Take
    Give = mid ? y -> (y = lucky & r ! y -> Give)
    Pipe = (Take [| mid |] Give) \\ mid
    Door(own : Key) = k ! own -> STOP
end
logic Relational
adt Box =
  data Int then op limit : Nat
  state n : Nat; last :? Nat
  init . n < 5 . not def last
  operation Put(x : Nat) . n' = n + x . n' <= limit . last' = x
  operation Get returns (y : Nat) . y <= n . n' = n - y . unchanged
  internal Leak . n > 3 . n' = n - 1 . unchanged
end
adt Lamps =
  data sort Lamp
  state lit : pred Lamp
  init . forall l : Lamp . not lit(l)
  operation On(l : Lamp) . not lit(l) . forall k : Lamp . lit'(k) <=> lit(k) \\/ k = l
end";

fn explore(arguments: &[&str], script: &[&str]) -> Run {
    let folder = Folder::with(SYSTEMS);
    let script = File::open(folder.write("script", script.join("\n"))).unwrap();
    Run::of(folder.command(&["explore", FILE, "--timeout", "60"]).args(arguments).stdin(script))
}

#[track_caller]
fn assert_fails(arguments: &[&str], script: &[&str], status: i32, message: &str) {
    let run = explore(arguments, script);
    assert!(run.assert_status(status).stderr.contains(message), "{}", run.stderr);
}

#[test]
fn a_process_is_walked_by_events_and_numbers_and_back() {
    explore(&["Lines", "Pipe"], &["%% a comment", "1 4", "mid.5", ":back", "1", "r.5"]).assert_status(0).assert_prints(
        &[
            "1. l.x   Take  for x : Int",
            "Take offers mid.5, where x = 4",
            "hidden mid.5   Take, Give",
            "After r.5:",
            "assuming 5 = lucky",
        ],
    );
    let run = explore(&["Lines", "Count(0)", "--json"], &["tick", "back", "termination"]);
    assert_eq!((&run.json["offers"], &run.json["state"]), (&json!([]), &json!(["The process has terminated."])));
}

#[test]
fn an_event_that_several_components_offer_goes_to_the_one_that_is_named() {
    let pair = ["Lines", "Count(0) ||| Count(1)"];
    explore(&pair, &["tick"]).assert_prints(&["This can happen in several ways"]);
    explore(&pair, &["tick by Count(1)"]).assert_prints(&["Count(1) is at Count(2)"]);
    assert_fails(&pair, &["tick by Count(1)", "tick by Count(1)"], 1, "line 2");
}

#[test]
fn a_data_type_is_walked_by_calls_and_keeps_what_it_assumes() {
    let script = ["back", "init where n = 1", "1 4", "Leak", "Get where n' = 1"];
    let run = explore(&["Box", "--json"], &script);
    let events = run.assert_status(0).json["trace"].as_array().unwrap().iter().map(|step| &step["event"]).collect_vec();
    assert_eq!(events, ["init", "Put(4)", "Leak", "Get returns (3)"]);
    assert_eq!(run.json["state"], json!(["n = 1", "last = 4"]));
    assert_eq!(run.json["assumptions"], json!(["5 <= limit"]));
    assert_eq!(run.json["offers"][0]["inputs"], json!(["x : Nat"]));
}

#[test]
fn a_loose_sort_gets_a_small_model_whose_values_can_be_named() {
    let run = explore(&["Lamps"], &["On(Lamp#2)", "2", "1"]);
    run.assert_status(0).assert_prints(&["Lamp gets a small model", "lit = {Lamp#2, Lamp#3}", "Nothing can happen."]);
    explore(&["Lines", "Door(Key#2)"], &["k.Key#2"]).assert_status(0).assert_prints(&["After k.Key#2:"]);
}

#[test]
fn a_script_stops_at_a_step_that_cannot_happen() {
    assert_fails(&["Lines", "Count(1)"], &["tick", "tick", "back"], 1, "line 2: `tick` cannot happen here");
    assert_fails(&["Lines", "Pipe"], &["l.1", "r.2"], 1, "a hidden step may have to come first");
    assert_fails(&["Lines", "Pipe"], &["l.1", "mid.2", "r.2", "l.2", "mid.3", "r.3"], 1, "line 6");
    assert_fails(&["Lines", "Door(Key#2)"], &["k.Key#1"], 1, "`k.Key#1` cannot happen");
    assert_fails(&["Lines", "Pipe"], &["9"], 1, "the last on offer is 1");
    assert_fails(&["Lines", "Pipe"], &[":back"], 1, "no step to take back");
    assert_fails(&["Lamps"], &["On(Lamp#2)", "On(Lamp#2)"], 1, "line 2");
    assert_fails(&["Box"], &["Put(-1)"], 1, "cannot happen");
}

#[test]
fn what_cannot_be_read_gets_a_way_out() {
    assert_fails(&["Line", "Pipe"], &[], 2, "did you mean `Lines`?");
    assert_fails(&["Plain"], &[], 2, "these can be explored: Lines, Box, Lamps");
    assert_fails(&["Lines"], &[], 2, "name one of: Count, Take");
    assert_fails(&["Lines", "Pipes"], &[], 2, "did you mean `Pipe`?");
    assert_fails(&["Lines", "Any"], &[], 2, "`Any` has no equation");
    assert_fails(&["Lines", "Pipe"], &["tikc"], 2, "did you mean `tick`?");
    assert_fails(&["Lines", "Pipe"], &["1 2, 3"], 2, "this step takes (x : Int)");
    assert_fails(&["Box", "Put"], &[], 2, "is a data type");
    assert_fails(&["Box"], &["Putt(1)"], 2, "did you mean `Put`?");
    assert_fails(&["Box"], &["Put(1, 2)"], 2, "`Put` takes (x : Nat)");
    assert_fails(&["Lamps"], &["On(Lamp#9)"], 2, "the values of `Lamp` end with `Lamp#3`");
}

#[test]
fn a_terminal_asks_for_inputs_and_forgives_mistakes() {
    if has_tool("python3") {
        let folder = Folder::with(SYSTEMS);
        let keys = File::open(folder.write("keys", "r.1\n1\n41\nquit\n")).unwrap();
        let mut terminal = Command::new("python3");
        terminal.args([
            "-c",
            "import pty, sys; sys.exit(pty.spawn(sys.argv[1:]) != 0)",
            env!("CARGO_BIN_EXE_obligato"),
        ]);
        let run = Run::of(terminal.arg("explore").arg(folder.path(FILE)).args(["Lines", "Pipe"]).stdin(keys));
        run.assert_status(0).assert_prints(&["`r.1` cannot happen here", "values for x : Int", "After l.41:"]);
    }
}

#[test]
fn random_networks_offer_what_their_machines_can_do() {
    let (mut rng, mut options, mut steps) = (fastrand::Rng::with_seed(5), Options::default(), 0);
    options.timeout = Duration::from_secs(60);
    for _ in 0..30 {
        let network = Network::random(&mut rng);
        let project = Input::new().text(FILE, format!("logic CspCASL {} end", network.text("N"))).check();
        let walked = project.explore("N", Some("Net"), &options, |explorer| {
            let mut state = network.start();
            for _ in 0..12 {
                let (offers, moves) = (explorer.scene().unwrap().offers, network.moves(&state));
                let events = offers.iter().map(|offer| &offer.happening);
                let events = events.filter_map(|own| Some((own.event.as_ref()?, own.hidden, &own.components)));
                let events = events.filter(|own| own.0 != "termination").sorted().collect_vec();
                assert_eq!(events, moves.iter().map(|own| (&own.0, own.1, &own.2)).collect_vec());
                if let Some(silent) = offers.iter().position(|offer| offer.happening.event.is_none()) {
                    explorer.take(&(silent + 1).to_string()).unwrap();
                } else if let Some((event, .., next)) = rng.choice(moves) {
                    explorer.take(&event).unwrap();
                    (state, steps) = (next, steps + 1);
                }
            }
        });
        walked.unwrap();
    }
    assert!(steps > 100, "{steps}");
}
