//! The cache, and shards whose caches are merged.

use super::ORDER;
use crate::support::{FILE, Folder, Run, has_tool};
use std::process::Command;

const CACHE: &[&str] = &["--cache", "cache"];

/// The claims that were worked on, and not recalled.
fn searched(run: &Run) -> Vec<&str> {
    run.names().into_iter().filter(|name| run.claim(name)["obligations"][0]["cached"] == false).collect()
}

#[test]
fn an_edit_costs_only_the_goals_that_it_touches() {
    let folder = Folder::with(ORDER);
    let first = folder.prove(FILE, CACHE);
    assert_eq!(searched(&first).len(), 3);
    folder.write(FILE, format!("%% a comment\n{}\nspec Other = sort S end", ORDER.replace("transitive", "relabelled")));
    let second = folder.prove(FILE, CACHE);
    assert!(searched(second.assert_as_named()).is_empty());
    let counterexample = |run: &Run| run.claim("f_total")["obligations"][0]["counterexample"].clone();
    assert_eq!(counterexample(&second), counterexample(&first));
    folder.write(FILE, ORDER.replace("z /\\ z < x)", "x)"));
    assert_eq!(searched(&folder.prove(FILE, CACHE)), ["t_acyclic"]);
}

#[test]
fn an_edit_of_the_axioms_changes_the_verdicts() {
    let folder = Folder::with(ORDER);
    folder.prove(FILE, CACHE).assert_as_named();
    folder.write(FILE, ORDER.replace("not x < x", "x < y    "));
    folder.prove(FILE, CACHE).assert_refuted(&["t_asymmetric", "t_acyclic"]).assert_proved(&["f_total"]);
}

#[test]
fn a_damaged_or_unwritable_cache_costs_only_time() {
    let folder = Folder::with(ORDER);
    folder.prove(FILE, CACHE);
    let records = folder.files("cache/v1");
    let contents: Vec<Vec<u8>> = records.iter().map(|record| std::fs::read(record).unwrap()).collect();
    for (record, another) in records.iter().zip(contents.iter().cycle().skip(1)) {
        std::fs::write(record, another).unwrap();
    }
    assert_eq!(searched(folder.prove(FILE, CACHE).assert_as_named()).len(), 3);
    assert!(searched(&folder.prove(FILE, CACHE)).is_empty(), "the records are written anew");
    folder.prove(FILE, &["--cache", FILE]).assert_as_named().assert_prints(&["cannot write the cache"]);
}

#[test]
fn no_cache_leaves_no_trace() {
    let folder = Folder::with(ORDER);
    folder.prove(FILE, &[]);
    assert_eq!(folder.files(""), [folder.path(FILE)]);
}

#[test]
fn shards_under_gnu_parallel_share_out_the_claims_and_their_caches_merge() {
    if !has_tool("parallel") {
        return;
    }
    let folder = Folder::with(ORDER);
    let script = r#"parallel '"$BINARY" prove --json --timeout 60 --shard {}/4 --cache cache-{} test.casl > {}.json' ::: 1 2 3 4
        mkdir cache && for part in cache-*; do cp -R "$part"/. cache; done"#;
    let mut shell = Command::new("sh");
    shell.args(["-c", script]).current_dir(folder.path("")).env("HOME", folder.path(""));
    let own_cache =
        std::env::var_os("XDG_CACHE_HOME").map_or_else(|| std::env::home_dir().unwrap().join(".cache"), Into::into);
    Run::of(shell.env("XDG_CACHE_HOME", own_cache).env("BINARY", env!("CARGO_BIN_EXE_obligato"))).assert_status(0);
    let share = |number: usize| {
        let report: serde_json::Value = serde_json::from_str(&folder.read(&format!("{number}.json"))).unwrap();
        report["claims"].as_array().unwrap().iter().map(|claim| claim["name"].as_str().unwrap()).collect::<String>()
    };
    assert_eq!([1, 2, 3, 4].map(share), ["t_asymmetric", "t_acyclic", "f_total", ""]);
    assert!(searched(folder.prove(FILE, CACHE).assert_as_named()).is_empty());
}

#[test]
fn an_open_answer_is_not_kept_if_the_solver_never_got_to_work() {
    let folder = Folder::with("spec S = pred p : () . p then %implies . p %(t_given)% end");
    let asleep = folder.write("asleep", "#!/bin/sh\nif [ \"$1\" = -version ]; then echo 1; else sleep 600; fi\n");
    std::fs::set_permissions(&asleep, std::os::unix::fs::PermissionsExt::from_mode(0o755)).unwrap();
    let flags = ["--cache", "cache", "--timeout", "0.5", "--z3", "./asleep"];
    for _ in 0..2 {
        assert_eq!(searched(folder.prove(FILE, &flags).assert_open(&["t_given"])), ["t_given"]);
    }
}
