//! Deadlines, memory and large input. Each run must end with the right report; none is timed.

use std::process::Command;
use std::time::Duration;

use obligato::{Event, Input, Options, Verdict};

use crate::support::{FILE, Folder, Run, prove};

const CUT_OFF: &str = "cut off by the deadline";

fn lines(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(|at| line(at) + "\n").collect()
}

fn implied(goals: &str) -> String {
    format!("from Std/Numbers get Int\nspec S = Int then %implies forall m, n : Nat\n{goals}end")
}

/// True claims that need an infinite descent.
fn hard(count: usize) -> String {
    lines(count, |at| format!(". m * m = {} * n * n => n = 0 %(h_{at})%", 4 * at + 2))
}

fn prove_in_kilobytes(kilobytes: usize, text: &str, flags: &[&str]) -> Run {
    let folder = Folder::with(text);
    let mut shell = Command::new("/bin/sh");
    shell.current_dir(folder.path("")).args(["-c", &format!("ulimit -v {kilobytes} && exec \"$@\""), "sh"]);
    shell.args([env!("CARGO_BIN_EXE_obligato"), "prove", FILE, "--json", "--no-isabelle"]);
    Run::of(shell.args(flags))
}

#[test]
fn threads_that_have_no_room_mean_fewer_jobs() {
    let deep = format!(". {}m = m{} %(t_deep)%\n", "not (not (".repeat(200), "))".repeat(200));
    let text = implied(&(lines(40, |at| format!(". m + {at} >= m %(t_{at})%")) + &deep));
    // The second leaves room for no worker at all.
    for kilobytes in [4_000_000, 550_000] {
        let flags = ["-j", "16", "--timeout", "60", "--no-cache"];
        prove_in_kilobytes(kilobytes, &text, &flags).assert_status(0).assert_as_named();
    }
}

#[test]
fn no_room_for_any_thread_is_an_error_with_a_way_out() {
    prove_in_kilobytes(200_000, "spec S = sort E end", &[]).assert_status(4).assert_prints(&["ulimit -v"]);
}

#[test]
fn hard_claims_do_not_keep_a_later_one_from_its_try() {
    let folder = Folder::with(&implied(&(hard(2) + ". m + 1 > m %(t_last)%\n")));
    let flags = ["--deadline", "6", "--timeout", "1000", "--junit", "cases.xml", "--html", "page.html"];
    let run = folder.prove(FILE, &flags);
    run.assert_status(3).assert_proved(&["t_last"]).assert_open(&["h_0", "h_1"]);
    assert_eq!(run.claim("h_1")["reason"], CUT_OFF);
    assert!(folder.read("cases.xml").contains(CUT_OFF) && folder.read("page.html").contains(CUT_OFF));
    assert!(folder.read(run.claim("h_1")["theory"].as_str().unwrap()).contains("h_1"));
}

#[test]
fn a_deadline_that_is_not_reached_changes_no_answer() {
    let text = implied(&(hard(1) + ". m + 1 > m %(t_more)%\n. m > 0 %(f_positive)%\n"));
    let flags = ["--deadline", "100000", "--only", "t_more", "--only", "f_positive", "--timeout", "60"];
    Folder::with(&text).prove(FILE, &flags).assert_status(1).assert_as_named();
    let run = Folder::with(&implied(&hard(1))).prove(FILE, &["--deadline", "100000", "--timeout", "0.2"]);
    assert_eq!(run.assert_status(3).claim("h_0")["reason"], "out of time");
}

#[test]
fn what_the_deadline_cut_off_is_tried_in_the_next_run() {
    let project = Input::new().text(FILE, implied(". m + 1 > m %(t_more)%\n")).check();
    let (folder, mut options) = (Folder::new(), Options::default());
    (options.cache, options.timeout) = (Some(folder.path("cache")), Duration::from_secs(60));
    options.deadline = Some(Duration::ZERO);
    assert_eq!(project.prove(&options).unwrap().claim("t_more").unwrap().reason.as_deref(), Some(CUT_OFF));
    options.deadline = Some(Duration::from_millis(5));
    project.prove(&options).unwrap();
    options.deadline = None;
    assert_eq!(project.prove(&options).unwrap().count(Verdict::Proved), 1);
}

#[test]
fn a_search_for_clashes_that_is_cut_off_leaves_the_run_open() {
    let text = "spec S = sort E op c : E pred p : E . p(c) . not p(c) end\nview v : { sort E } to S end";
    let project = Input::new().text(FILE, text).check();
    let mut options = Options::default();
    options.deadline = Some(Duration::ZERO);
    let report = project.prove(&options).unwrap();
    assert_eq!(report.claim("v").unwrap().verdict, Verdict::Proved);
    let doubt = report.claims.iter().find(|claim| claim.name.ends_with("/consistent")).unwrap();
    assert_eq!((doubt.verdict, doubt.reason.as_deref()), (Verdict::Open, Some(CUT_OFF)));
}

#[test]
fn a_failure_under_a_short_timeout_does_not_end_a_quick_try() {
    let folder = Folder::with(&implied(&hard(1)));
    folder.prove(FILE, &["--cache", "cache", "--timeout", "0.5"]).assert_open(&["h_0"]);
    let run = folder.prove(FILE, &["--cache", "cache", "--timeout", "4", "--deadline", "1"]);
    assert_eq!(run.claim("h_0")["reason"], CUT_OFF);
    assert_eq!(run.claim("h_0")["obligations"][0]["cached"], false);
}

#[test]
fn memory_is_named_and_does_not_count_against_later_claims_once_it_is_free() {
    let project = Input::new().text(FILE, implied(&lines(6, |at| format!(". m + {at} >= m %(c_{at})%")))).check();
    let (folder, mut options, mut hoard) = (Folder::new(), Options::default(), Vec::new());
    (options.memory, options.jobs, options.timeout) = (256, 2, Duration::from_secs(60));
    options.cache = Some(folder.path("cache"));
    let observe = |event: Event| {
        hoard = if matches!(event, Event::Started { .. }) { vec![1_u8; 600 << 20] } else { Vec::new() };
        std::hint::black_box(&hoard);
    };
    let report = project.prove_observed(&options, observe).unwrap();
    assert_eq!(report.claim("c_0").unwrap().reason.as_deref(), Some("out of memory"));
    assert_eq!(report.claim("c_5").unwrap().verdict, Verdict::Proved);
    assert_eq!(project.prove(&options).unwrap().count(Verdict::Proved), 6);
}

/// The run ends with a report, and an open claim names its limit and is stated for Isabelle.
fn assert_ends(text: &str, name: &str, truth: &str) {
    let run = prove_in_kilobytes(4_000_000, text, &["--timeout", "1", "-j", "1"]);
    let claim = run.assert_verdict(name, &[truth, "open"]).claim(name);
    assert!(claim["fault"].is_null(), "{claim}");
    assert!(claim["verdict"] == truth || (claim["reason"].is_string() && claim["theory"].is_string()), "{claim}");
}

#[test]
fn a_huge_numeral_in_successor_arithmetic_is_not_computed_without_end() {
    let digits = lines(9, |at| format!("op {} : N = s({at})", at + 1));
    let text = format!(
        "%number __@@__\nspec S = free type N ::= 0 | s(N) ops __+__, __*__, __@@__ : N * N -> N\n{digits}
         forall m, n : N . 0 + m = m . s(n) + m = s(n + m) . 0 * m = 0 . s(n) * m = (n * m) + m
         . m @@ n = (m * s(9)) + n then %implies . 1{} = 5 %(small)% end",
        "0".repeat(300)
    );
    assert_ends(&text, "small", "refuted");
}

#[test]
fn long_chains_of_implications_and_definitions_end() {
    let steps = lines(500, |at| format!("pred p{} : E . p{at}(x) => p{0}(x)", at + 1));
    let text = format!("spec S = sort E pred p0 : E var x : E\n{steps} . p0(x) => p500(x) %(chain)% %implied end");
    assert_ends(&text, "chain", "proved");
    let steps = lines(300, |at| format!("op f{}(x : Int) : Int = f{at}(x) + 1", at + 1));
    let text = format!(
        "from Std/Numbers get Int\nspec S = Int then op f0(x : Int) : Int = x\n{steps} . f300(0) = 300 %(value)% %implied end"
    );
    assert_ends(&text, "value", "proved");
}

#[test]
fn a_late_claim_of_many_can_use_an_early_one() {
    let text = format!(
        "spec S = free type N ::= 0 | s(N) op f : N -> N . f(0) = 0 forall n : N . f(s(n)) = s(f(n))
         then %implies forall n : N . f(n) = n %(t_first)%\n{} . f(f(n)) = n %(t_last)% end",
        lines(110, |at| format!(". not s(n) = 0 %(t_{at})%"))
    );
    let run = prove(&text);
    assert_eq!(run.assert_as_named().claim("t_last")["obligations"][0]["facts"], serde_json::json!(["t_first"]));
}

#[test]
fn selectors_of_a_large_type_mean_what_those_of_a_small_one_do() {
    for count in [2, 64] {
        let others = lines(count, |at| format!("| c{at}(s{at} :? E)"));
        let text = format!(
            "spec S = sorts E, U free type T ::= none | sort U | a(shared :? E) | b(E; shared :? E)\n{others}
             then %implies forall x, y : E; u : U
             . s0(c0(x)) = x %(t_own)% . not def s1(c0(x)) %(t_other)% . not def s0(none) %(t_constant)%
             . not def s0(u) %(t_subsort)% . shared(a(x)) = shared(b(y, x)) %(t_shared)%
             . def s1(c0(x)) %(f_other)% . not def shared(b(x, y)) %(f_shared)% end"
        );
        prove(&text).assert_status(1).assert_as_named();
    }
}

/// Solving for the functions that unrolled internal steps choose makes formulas of astronomical size, written out.
#[test]
fn internal_steps_that_choose_functions_end() {
    let side = |name: &str, answer: &str| {
        format!(
            "adt {name} = data {{ free type K ::= k0 | k1 }} state f : K ->? K; p : pred K
               init . forall z : K . f(z) = z /\\ not p(z)
               operation Q(i : K) returns (o : K) . {answer} . unchanged
               internal J(i : K) . forall z : K . not z = i => f'(z) = i . forall z : K . not z = i => (p'(z) <=> p(z))
             end\n"
        )
    };
    let sides = side("A", "p(i) . o = i") + &side("C", "o = f(i)");
    assert_ends(&format!("logic Relational {sides} assert r : A to C traces"), "r", "refuted");
}
