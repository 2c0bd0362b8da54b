//! A run that fails, or proves nothing, must not look like one that passes.

use crate::support::{FILE, Folder};
use std::collections::HashSet;
use std::io::{BufRead, BufReader};
use std::process::Stdio;

const TRUE: &str = "spec S = pred p : () . p then %implies . p %(holds)% end\n";
const REPORTS: [&str; 4] = ["--junit", "junit.xml", "--html", "report.html"];

fn green() -> Folder {
    let folder = Folder::with(TRUE);
    folder.prove(FILE, &REPORTS).assert_status(0);
    assert!(folder.read("junit.xml").contains(r#"tests="1" failures="0" errors="0""#));
    folder
}

#[track_caller]
fn assert_failed(folder: &Folder, cause: &str) {
    let [xml, page] = ["junit.xml", "report.html"].map(|file| folder.read(file));
    assert!(xml.contains(r#"tests="1" failures="0" errors="1""#) && xml.contains(cause), "{xml}");
    assert!(page.contains("No result") && page.contains(cause) && !page.contains("chip verdict"), "{page}");
}

#[test]
fn a_failed_run_replaces_the_reports_with_its_cause() {
    let cases: [(&str, &[&str], i32, &str); 5] = [
        ("spec S = op c : Missing %% <b>", &[], 2, "&lt;b&gt;"),
        ("\0", &[], 2, "zero bytes"),
        (TRUE, &["--only", "nothing"], 2, "no claim matches"),
        (TRUE, &["--z3", "missing-z3"], 4, "missing-z3"),
        (TRUE, &["--timeout", "soon"], 2, "positive number"),
    ];
    for (text, flags, status, cause) in cases {
        let folder = green();
        folder.write(FILE, text);
        folder.prove(FILE, &[flags, &REPORTS].concat()).assert_status(status);
        assert_failed(&folder, cause);
    }
}

#[test]
fn a_command_line_with_an_error_replaces_nothing_but_a_report() {
    let folder = green();
    folder.run(&["prove", "--help", "--junit", "junit.xml"]).assert_status(0);
    assert!(folder.read("junit.xml").contains("holds"));
    folder.run(&["prove", "--wrong", "--html", FILE, "--junit=junit.xml"]).assert_status(2);
    assert_eq!(folder.read(FILE), TRUE);
    assert!(folder.read("junit.xml").contains(r#"errors="1""#));
}

#[test]
fn a_run_that_is_killed_leaves_no_old_result() {
    let folder = green();
    let endless = "spec F = Int then forall x, y, z : Pos . not x * x * x + y * y * y = z * z * z %implied end";
    folder.write(FILE, format!("from Std/Numbers get Int\n{TRUE}{endless}"));
    let mut command = folder.command(&["prove", FILE, "--jobs", "1", "--no-cache", "--timeout", "600"]);
    let mut run = command.args(REPORTS).stdout(Stdio::piped()).spawn().unwrap();
    let first_verdict = BufReader::new(run.stdout.as_mut().unwrap()).lines().next();
    run.kill().unwrap();
    run.wait().unwrap();
    assert!(first_verdict.is_some());
    assert_failed(&folder, "has not finished");
}

#[test]
fn a_page_that_cannot_be_written_fails_the_junit_report() {
    let folder = green();
    folder.prove(FILE, &["--junit", "junit.xml", "--html", "junit.xml/page.html"]).assert_error(&["cannot write"]);
    assert!(folder.read("junit.xml").contains(r#"tests="2" failures="0" errors="1""#));
}

#[test]
fn claims_with_one_label_are_different_cases_even_in_different_shards() {
    let folder = Folder::with(
        "spec S = preds p, q : () . p then %implies
         . p %(same)% . q %(same)%
         . p \\/ q %(same)%
         . p %(other)% end",
    );
    folder.write("twin.casl", "spec S = pred p : () . p then %implies\n . p %(same)% end");
    let names = |flags: &[&str]| {
        folder.prove(FILE, &[&["twin.casl", "--junit", "junit.xml"], flags].concat());
        let xml = folder.read("junit.xml");
        let cases = xml.split("classname=\"S\" name=\"").skip(1);
        cases.map(|rest| rest.split('"').next().unwrap().to_owned()).collect::<Vec<_>>()
    };
    let all = names(&[]);
    assert_eq!(all.iter().collect::<HashSet<_>>().len(), 5, "{all:?}");
    assert_eq!(all[3], "other");
    assert_eq!(names(&["--shard", "3/5"]), [all[2].clone()]);
}

#[test]
fn a_run_without_a_claim_is_warned_of() {
    let folder = Folder::with("spec S = pred p : () . p end");
    folder.write("empty.casl", "");
    folder.write("true.casl", TRUE);
    folder.write("importer.casl", "from true get S spec T = S end");
    for (file, flags) in
        [(FILE, &[][..]), ("empty.casl", &[]), ("importer.casl", &[]), ("true.casl", &["--shard", "2/2"])]
    {
        let run = folder.prove(file, flags);
        let warning = run.assert_status(0).json["diagnostics"].as_array().unwrap().last().unwrap();
        assert!(warning["severity"] == "warning" && warning["message"].to_string().contains("no claim"), "{warning}");
    }
    assert!(folder.run(&["prove", FILE, "--no-cache"]).assert_status(0).stderr.contains("warning: there is no claim"));
    for flags in [&["true.casl"], &["--consistency"]] {
        assert_eq!(folder.prove(FILE, flags).assert_status(0).stderr, "");
    }
}
