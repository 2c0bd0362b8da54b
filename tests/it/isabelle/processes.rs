//! The statements of claims about FDR's operators, for Isabelle and for CSP-Prover.

use std::process::Command;

use itertools::Itertools;

use super::{isabelle, statements, with_proof};
use crate::support::{FILE, Folder, Run};

const OPERATORS: &str = include_str!("processes.dol");
const THEORY: &str = "out/test__Operators.thy";

const PROOFS: [(&str, &str); 13] = [
    ("interrupt", "  by (auto simp: failures_refines_iff trace_refines_iff)"),
    ("exception", "  by (auto simp: failures_refines_iff trace_refines_iff append_eq_Cons_conv)"),
    ("no_choice", "  by simp"),
    ("fields", "  by (auto simp: trace_refines_iff)"),
    ("pattern", r#"  by (auto simp: trace_refines_iff intro!: exI [of _ "[p (Some (pr b a))]"])"#),
    ("partial_event", "  by (auto simp: trace_refines_iff)"),
    ("renaming", "  by (auto simp: trace_refines_iff list_all2_Cons1)"),
    ("link", "  by (auto simp: trace_refines_iff list_all2_Cons1 elim!: merges.cases)"),
    ("hidden_variable", r#"  by (auto simp: trace_refines_iff inj_on_def dest!: spec [of _ "c (Some 1)"])"#),
    ("endless_choice", "  by (auto simp: fd_refines_iff inj_def)"),
    ("no_component", "  by (auto simp: trace_refines_iff Replicated_Parallel_def is_schedule_def Family_def)"),
    (
        "alphabets",
        r#"  by (simp add: trace_refines_iff Replicated_Alphabetised_def, intro conjI allI impI; case_tac s)
    (auto simp: Family_def inj_on_def intro!: exI [of _ "Of_Ev (Some a)"] dest!: spec [of _ "Of_Ev (Some a)"])"#,
    ),
    (
        "sharing",
        r#"  by (auto simp: trace_refines_iff Replicated_Parallel_def inj_on_def dest!: spec [of _ "Of_Ev (Some b)"])"#,
    ),
];

fn exported(text: &str, format: &str) -> (Folder, Run) {
    let folder = Folder::with(text);
    let flags: &[&str] = if format == "isabelle" { &["--jobs", "1", "--timeout", "0.1"] } else { &[] };
    let run = folder.run(&[&["export", format, FILE, "--out", "out"], flags].concat());
    run.assert_status(0);
    (folder, run)
}

#[test]
fn operators_are_stated_as_isabelle_proved_them() {
    let (folder, _) = exported(OPERATORS, "isabelle");
    let is_fixed = |item: &&str| item.contains("theory.begin") || item.contains("the whole claim");
    let theory = folder.read(THEORY);
    insta::assert_snapshot!(statements(&theory.split("(* obligato: end *)").filter(is_fixed).collect::<String>()));
    let Some(isabelle) = isabelle() else { return };
    folder.write(THEORY, PROOFS.iter().fold(theory, |theory, (goal, proof)| with_proof(&theory, goal, proof)));
    assert_eq!(PROOFS.len(), OPERATORS.matches("assert").count());
    folder.write("out/ROOT", folder.read("out/ROOT").replace(", quick_and_dirty]", "]"));
    Run::of(Command::new(isabelle).args(["build", "-D"]).arg(folder.path("out"))).assert_status(0);
}

/// A specification with these claims, named by their positions.
fn claiming(claims: impl IntoIterator<Item = String>) -> String {
    let claims = claims.into_iter().enumerate().map(|(at, claim)| format!("assert claim_{at} : {claim}")).join("\n");
    format!(
        "from Std/Numbers get Int logic CspCASL
         spec Operators = data Int then sort Id free type Ev ::= a | b op n : Int
           channels c : Int; e : Id; go
           process Say(i : Int) = c ! i -> STOP
           assert any : STOP [T= STOP
           {claims}
         end"
    )
}

/// Each family is beside the number of models, from the coarsest, in which the support theory has its meaning.
#[test]
fn a_claim_about_a_family_is_stated_only_where_that_is_exact() {
    let families = [
        ("||| i : {0..n} @ SKIP", 3),
        ("||| i : {2 * j | j <- union({n}, {0..5})} @ SKIP", 3),
        ("[| {go} |] x : Ev @ x -> STOP", 3),
        ("c ? k -> [] i : {k..k + n} @ (Say(i) |~| STOP)", 3),
        ("[] i : Int @ (i > 0 & Say(i) [] go -> DIV)", 3),
        ("||| i : Int @ Say(i)", 3),
        ("|| i : union({0}, {1..}) @ [c] Say(i)", 2),
        ("[] i : Int @ (Say(i) |~| STOP)", 2),
        ("[] i : Int @ (SKIP ; Say(i))", 2),
        ("||| i : Id @ (e ! i -> SKIP |~| STOP) ; SKIP", 1),
        ("||| i : {n..} @ SKIP", 0),
        ("||| i : diff(Int, {0..5}) @ (Say(i) [] SKIP)", 0),
        ("||| i : {j + 1 | j <- Int} @ ((go -> SKIP) \\ go)", 0),
    ];
    let claims = families.iter().flat_map(|(p, _)| ["T", "F", "FD"].map(|model| format!("({p}) [{model}= STOP")));
    let theory = exported(&claiming(claims), "isabelle").0.read(THEORY);
    for (at, (family, exact)) in families.into_iter().enumerate() {
        let is_stated = [0, 1, 2].map(|model| theory.contains(&format!("lemma claim_{}:", 3 * at + model)));
        assert_eq!(is_stated, [0, 1, 2].map(|model| model < exact), "{family}");
    }
}

#[test]
fn csp_prover_gets_the_operators_that_it_has() {
    let claims = [
        ("STOP [T= STOP /\\ go -> STOP", Ok("proc.Interrupt")),
        ("STOP [F= [] i : {0..n} @ Say(i)", Ok("Rep_ext_choice")),
        ("STOP [F= ||| x : Ev @ x -> STOP", Ok("Rep_interleaving")),
        ("STOP [F= || x : Ev @ [{x}] x -> STOP", Ok("Rep_parallel")),
        ("STOP [F= c ? i -> Say(i + 1)", Ok("Say (if def_i then")),
        ("STOP [F= STOP /\\ go -> STOP", Err("CSP-Prover's interrupt")),
        ("STOP [T= STOP [| {go} |> STOP", Err("CSP-Prover has no exception")),
        ("STOP [T= [] i : Int @ Say(i)", Err("CSP-Prover has no replicated `[]` over a set that may be infinite")),
        ("STOP [T= ||| i : Id @ e ! i -> STOP", Err("CSP-Prover has no replicated `|||` over a set")),
        ("STOP [T= [| {go} |] x : Ev @ x -> STOP", Err("CSP-Prover has no replicated `[| A |]`")),
    ];
    let (folder, run) = exported(&claiming(claims.map(|(claim, _)| claim.to_owned())), "csp-prover");
    let (theory, said) = (folder.read("out/test__Operators__CSP_Prover.thy"), run.stdout + &run.stderr);
    for (at, (claim, outcome)) in claims.into_iter().enumerate() {
        let lemma = theory.split("lemma ").find(|lemma| lemma.starts_with(&format!("claim_{at}:")));
        match outcome {
            Ok(constant) => assert!(lemma.is_some_and(|lemma| lemma.contains(constant)), "{claim}:\n{theory}"),
            Err(why) => {
                assert!(lemma.is_none() && said.contains(&format!("`claim_{at}` is left out: {why}")), "{said}")
            }
        }
    }
}
