//! Verdicts that rest on axioms which clash.

use crate::support::{FILE, Folder, Run, has_tool, prove, prove_with};

/// `drop0(put(o, w))` has two values, and no proof about it needs both.
const SQUEEZE: &str = "
  free type Bit ::= o | i
  free type Word ::= stop | put(Bit; Word)
  op drop0 : Word -> Word
  forall b : Bit; w : Word
  . drop0(stop) = stop                       %(innocent)%
  . drop0(put(o, w)) = drop0(w)              %(skip)%
  . drop0(put(b, w)) = put(b, drop0(w))      %(keep)%
";

/// The notes of the one claim of consistency that is refuted.
#[track_caller]
fn clash(run: &Run) -> String {
    let claims = run.assert_status(1).claims().iter();
    let clashes: Vec<_> = claims.filter(|each| each["kind"] == "consistency" && each["verdict"] == "refuted").collect();
    assert_eq!(clashes.len(), 1, "{}", run.stdout);
    clashes[0]["notes"].to_string()
}

#[test]
fn a_proved_claim_of_any_kind_has_its_specification_looked_into() {
    let claims = [
        "then %implies . stop = stop",
        "then %cons op other : Word",
        "spec Any = sort S end view v : Any to Bad = S |-> Word",
        "spec Box[sort S . exists x : S . x = x] = end spec Full = Box[Bad fit S |-> Word]",
        "logic CspCASL spec P = data Bad assert same : STOP [T= STOP",
        "logic Relational adt T = data Bad state w : Word init . true operation Keep . unchanged",
    ];
    for claim in claims {
        let notes = clash(&prove(&format!("spec Bad = {SQUEEZE} {claim} end")));
        assert!(notes.contains("%(skip)%") && notes.contains("%(keep)%") && !notes.contains("innocent"), "{notes}");
    }
}

#[test]
fn a_clash_in_an_instance_is_not_blamed_on_the_generic_specification() {
    let text = "spec Two[sort S] = ops a, b : S . not a = b end
        spec Any = sort S end
        view v : Any to Two[sort S forall x, y : S . x = y] end";
    prove_with(text, &["--consistency"]).assert_proved(&["v", "Two/consistent"]).assert_refuted(&["v/consistent"]);
}

#[test]
fn axioms_with_a_model_add_no_claim() {
    let run = prove(&format!("spec S = {} then %implies . stop = stop %(t)% end", SQUEEZE.replace("put(b,", "put(i,")));
    assert_eq!(run.assert_status(0).names(), ["t"]);
}

#[test]
fn overloaded_profiles_are_named() {
    let text = "from Std/Numbers get Int
        spec Monus = Int then op __-__ : Nat * Nat -> Nat; f : Nat -> Nat; f : Int -> Int
        then %implies . 1 = 1 end";
    let notes = clash(&prove(text));
    assert!(notes.contains("op __-__ : Nat * Nat -> Nat and op __-__ : Int * Int -> Int"), "{notes}");
    assert!(!notes.contains("op f"), "{notes}");
    Folder::with(text).run(&["model", FILE, "Monus"]).assert_status(1).assert_prints(&["Nat * Nat -> Nat"]);
}

#[test]
fn a_refutation_by_values_comes_with_a_clash_or_says_what_it_assumes() {
    let text = |axiom: &str| {
        format!(
            "spec N = free type N ::= 0 | s(N) ops f : N -> N; __+__ : N * N -> N
             forall m, n : N . f(0) = 0 . f(s(n)) = f(n) . 0 + n = n . s(m) + n = s(m + n) . {axiom}
             then %implies forall n : N . f(n) = s(0) %(f_one)% end"
        )
    };
    assert!(clash(&prove(&text("exists n : N . not f(n) = 0 %(somewhere)%"))).contains("somewhere"));
    let unknown = Folder::with(&text("m + n = n + m")).run(&["prove", "--no-cache", "--timeout", "60", FILE]);
    let known = prove(&text("f(0) = 0"));
    assert!(known.assert_as_named().claim("f_one")["notes"].is_null());
    unknown.assert_status(1).assert_prints(&["f_one: this refutation assumes that the specification has a model"]);
}

#[test]
fn e_reports_a_clash_as_a_solver_and_as_a_cross_check() {
    if !has_tool("eprover") {
        return;
    }
    let text = "spec S = sort S ops a : S; f : S -> S pred p : S
        forall x : S . f(f(f(x))) = x . f(f(x)) = x . p(a) . not p(f(a)) . p(x) \\/ not p(x) %(innocent)%
        then %implies . p(f(f(a))) end";
    for flags in [&["--solver", "eprover"][..], &["--cross-check=eprover"]] {
        assert!(!clash(&prove_with(text, flags)).contains("innocent"));
    }
}
