//! The command line, and what stands between it and the prover.

mod cache;
mod encodings;
mod explore;
mod pages;
mod processes;
mod reports;
mod solvers;

use crate::support::{self, FILE, Folder, Run, prove, prove_with};
use serde_json::json;
use std::io::{BufRead, BufReader};
use std::os::unix::fs::PermissionsExt;
use std::process::Stdio;

const ORDER: &str = "\
spec Order =
  sort Elem
  pred __<__ : Elem * Elem
  forall x, y, z : Elem
  . not x < x                     %(irreflexive)%
  . x < y /\\ y < z => x < z       %(transitive)%
then %implies
  forall x, y, z : Elem
  . x < y => not y < x            %(t_asymmetric)%
  . not (x < y /\\ y < z /\\ z < x) %(t_acyclic)%
  . x < y \\/ y < x \\/ x = y       %(f_total)%
end
";

/// Writes a shell script that stands in for a solver, and returns its path.
fn mock(folder: &Folder, name: &str, script: &str) -> String {
    let path = folder.write(name, format!("#!/bin/sh\n{script}\n"));
    std::fs::set_permissions(&path, std::fs::Permissions::from_mode(0o755)).unwrap();
    path.to_str().unwrap().to_owned()
}

/// A mock that gives `reply` to every `(check-sat)`.
fn replying(folder: &Folder, name: &str, reply: &str) -> String {
    let cases = format!(r#"*'(check-sat'*) echo '{reply}';; '(echo "'*) line=${{line#*\"}}; echo "${{line%\"*}}";;"#);
    mock(folder, name, &format!("while read -r line; do case $line in {cases} esac; done"))
}

#[test]
fn the_json_has_the_fields_of_the_contract() {
    let run = prove(ORDER);
    run.assert_as_named().assert_status(1);
    assert_eq!(run.json["format"], 1);
    let claim = run.claim("t_asymmetric");
    let fields = ["spec", "kind", "file", "line"].map(|field| claim[field].clone());
    assert_eq!(fields, [json!("Order"), json!("implied"), json!(FILE), json!(9)]);
    assert!(claim["seconds"].is_number() && claim["obligations"][0]["name"].is_string());
    assert_eq!(claim["obligations"][0]["prover"], "z3");
    assert_eq!(claim["obligations"][0]["facts"], json!(["irreflexive", "transitive"]));
    assert_eq!(support::check(ORDER).assert_status(0).sizes("Order"), [1, 0, 1]);
}

#[test]
fn the_exit_status_tells_the_worst_verdict() {
    let folder = Folder::with(ORDER);
    folder.prove(FILE, &["--only", "t_*"]).assert_status(0);
    folder.prove(FILE, &["--only", "f_total"]).assert_status(1);
    folder.prove(FILE, &["--timeout", "0.000001"]).assert_status(3).assert_open(&["t_acyclic", "f_total"]);
    assert!(prove("spec Empty = sort S end").assert_status(0).claims().is_empty());
}

#[test]
fn bad_usage_is_refused_with_a_way_out() {
    let folder = Folder::with(ORDER);
    let cases: [(&[&str], &str); 8] = [
        (&["--only", "t_asymetric"], "did you mean `t_asymmetric`"),
        (&["--timeout", "-1"], "positive number"),
        (&["--timeout", "nan"], "positive number"),
        (&["--html", FILE], "name the report"),
        (&["--jobs", "0"], "--jobs"),
        (&["--shard", "3/2"], "I from 1 to N"),
        (&["--shard", "0/0"], "I from 1 to N"),
        (&["--solver", "oracle"], "choose from z3, cvc5"),
    ];
    for (flags, way_out) in cases {
        folder.prove(FILE, flags).assert_error(&[way_out]);
    }
    folder.prove("missing.casl", &[]).assert_error(&["missing.casl"]);
    folder.run(&["model", FILE, "order"]).assert_error(&["did you mean `Order`"]);
    folder.prove(FILE, &["--timeout", "1e18"]).assert_status(1);
}

#[test]
fn errors_show_their_source_and_come_several_at_once() {
    let run = prove("spec A =\n  sort Elem\n  op a : Elme\nend\nspec B =\n  sort S\n  . nothing\nend\n");
    run.assert_error(&["test.casl:3:10", "op a : Elme", "^^^^", "did you mean `Elem`", "test.casl:7:5"]);
    let first = &run.json["diagnostics"][0];
    assert_eq!([&first["severity"], &first["line"], &first["column"]], [&json!("error"), &json!(3), &json!(10)]);
}

#[test]
fn libraries_are_found_by_flag_and_by_variable() {
    let folder = Folder::with("from Lib get Order\nspec Use = Order end");
    folder.write("far/Lib.casl", format!("library Lib\n{ORDER}"));
    folder.run(&["check", FILE]).assert_error(&["Lib"]);
    Run::of(folder.command(&["check", FILE]).env("HETS_LIB", folder.path("far"))).assert_status(0);
    assert!(folder.prove(FILE, &["-L", "far"]).claims().is_empty(), "imported claims are not the file's");
}

#[test]
fn an_inconsistency_is_one_refuted_claim_with_its_axioms() {
    let text = "spec Clash = sort S preds p, q, r : S
        forall x : S . p(x) %(always)% . not p(x) %(never)% . r(x) %(innocent)%
        . q(x) %(first)% %implied . not q(x) %(second)% %implied end";
    for flags in [&[][..], &["--consistency"]] {
        let run = prove_with(text, flags);
        run.assert_status(1);
        let clashes: Vec<_> = run.claims().iter().filter(|claim| claim["kind"] == "consistency").collect();
        assert_eq!((clashes.len(), &clashes[0]["verdict"]), (1, &json!("refuted")));
        let shown = clashes[0].to_string();
        assert!(shown.contains("always") && shown.contains("never") && !shown.contains("innocent"), "{shown}");
    }
    let run = Folder::with(text).run(&["model", FILE, "Clash"]);
    run.assert_status(1).assert_prints(&["%(always)%", "%(never)%"]);
}

#[test]
fn a_specification_with_only_infinite_models_has_one() {
    let text = "spec Endless = free type N ::= z | s(N) op twice : N -> N
        forall n : N . twice(z) = z . twice(s(n)) = s(s(twice(n))) end";
    let run = Folder::with(text).run(&["model", "--json", "--timeout", "60", FILE, "Endless"]);
    assert_eq!(run.assert_status(0).json["result"], "consistent");
}

#[test]
fn a_false_goal_is_never_a_lemma_for_its_copy() {
    let goals: String = (0..6).map(|number| format!(". p %(f_{number})%\n")).collect();
    prove_with(&format!("spec S = pred p : () then %implies {goals} end"), &["--jobs", "3"]).assert_as_named();
}

#[test]
fn the_text_has_verdicts_counterexamples_and_a_summary() {
    let folder = Folder::with(ORDER);
    let run = folder.run(&["prove", "--no-cache", FILE]);
    run.assert_prints(&[
        "proved   t_acyclic",
        "refuted  f_total",
        "fails for x = ",
        "Elem = {",
        "3 claims: 2 proved, 1 refuted",
    ]);
    assert!(!run.stdout.contains('\x1b') && run.stderr.is_empty(), "{run:?}");
    assert!(!folder.run(&["prove", "--quiet", FILE]).stdout.contains("t_acyclic"));
    assert!(folder.run(&["prove", "--color", "always", FILE]).stdout.contains('\x1b'));
    folder.run(&["list", FILE]).assert_status(0).assert_prints(&["x < y => not y < x", "3 claims, 3 obligations"]);
    folder.run(&["model", FILE, "Order"]).assert_status(0).assert_prints(&["Order has a model", "Elem = {"]);
    folder.run(&["show", FILE, "t_asymmetric"]).assert_prints(&["z3: proved", "from irreflexive, transitive"]);
    folder
        .run(&["show", "--no-cache", "--timeout", "0.000001", FILE, "f_total"])
        .assert_status(3)
        .assert_prints(&["--timeout"]);
}

#[test]
fn a_terminal_gets_colours_unless_no_color_is_set() {
    if !support::has_tool("script") {
        return;
    }
    let folder = Folder::with("spec Bad = op a : Missing end");
    for (no_color, has_colours) in [("", true), ("1", false)] {
        let mut terminal = std::process::Command::new("script");
        terminal.args(["-qc", "\"$BINARY\" check test.casl", "/dev/null"]).current_dir(folder.path(""));
        terminal.envs([
            ("BINARY", env!("CARGO_BIN_EXE_obligato")),
            ("NO_COLOR", no_color),
            ("TERM", "xterm"),
            ("SHELL", "/bin/sh"),
        ]);
        assert_eq!(Run::of(&mut terminal).assert_prints(&["Missing"]).stdout.contains('\x1b'), has_colours);
    }
}

#[test]
fn a_closed_pipe_is_no_fault() {
    let folder = Folder::with(ORDER);
    let cases: [(&[&str], i32); 4] =
        [(&["prove", FILE], 1), (&["list", FILE], 0), (&["man"], 0), (&["completions", "zsh"], 0)];
    for (arguments, status) in cases {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        assert_eq!(Run::of(folder.command(arguments).stdout(writer)).assert_status(status).stderr, "");
    }
}

#[test]
fn completions_and_manual_pages_cover_the_flags() {
    let folder = Folder::new();
    for shell in ["bash", "zsh", "fish"] {
        folder.run(&["completions", shell]).assert_prints(&["cross-check"]);
    }
    folder.run(&["man"]).assert_prints(&[".TH obligato", "something is refuted"]);
    folder.run(&["man", "--out", "man"]).assert_status(0);
    assert!(folder.read("man/obligato-prove.1").contains("timeout"));
}

#[test]
fn the_manual_names_every_flag() {
    let manual = std::fs::read_to_string(support::in_package("docs/command-line.md")).unwrap();
    for command in ["prove", "check", "list", "show", "model", "export"] {
        let help = Folder::new().run(&[command, "--help"]).stdout;
        let flags = help.split(|letter: char| !letter.is_ascii_alphanumeric() && letter != '-');
        for flag in flags.filter(|word| word.starts_with("--") && *word != "--help") {
            assert!(manual.contains(flag), "docs/command-line.md lacks {flag}");
        }
    }
}

#[test]
fn watching_proves_again_when_an_import_changes() {
    let folder = Folder::with("from Lib get Base\nspec Use = Base then . p %(goal)% %implied end");
    folder.write("Lib.casl", "library Lib spec Base = pred p : () end");
    let mut watcher =
        processes::Running(folder.command(&["prove", "--watch", FILE]).stdout(Stdio::piped()).spawn().unwrap());
    let mut lines = BufReader::new(watcher.0.stdout.take().unwrap()).lines().map(Result::unwrap);
    let mut round = || lines.by_ref().take_while(|line| !line.starts_with("Watching")).collect::<String>();
    assert!(round().contains("refuted  goal"));
    folder.write("Lib.casl", "library Lib spec Base = pred p : () . p end");
    assert!(round().contains("proved   goal"));
}
