//! Deadlines, memory and large input. Each run must end with the right report; none is timed.

use std::process::Command;
use std::time::Duration;

use obligato::{Input, Options, Verdict};

use crate::support::{FILE, Folder, Run};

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
    prove_in_kilobytes(200_000, "spec S = sort E end", &[]).assert_error(&["ulimit -v"]);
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
