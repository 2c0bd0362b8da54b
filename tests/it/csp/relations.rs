//! Relations between processes: those that `via` gives, those that are inferred, and faults that lie deep.

use std::collections::BTreeSet;
use std::fmt::Write;

use fastrand::Rng;

use super::{trace, with_events};
use crate::support::{Run, check, in_package, prove, prove_with};

fn over_numbers(items: &str) -> String {
    format!(
        "from Std/Numbers get Int logic CspCASL
         spec S = data Int then free type Id ::= p1 | p2 | p3
         channels c, d, take, look : Int; enter, leave : Id
         process {items}\nend"
    )
}

fn clauses(run: &Run, claim: &str) -> Vec<String> {
    let notes = run.claim(claim)["notes"].as_array().unwrap().iter().map(|note| note.as_str().unwrap());
    notes.filter(|note| note.starts_with("via ")).map(str::to_owned).collect()
}

/// Proves the claim called `it`, and again with the relation that this has printed. Gives the second run.
fn pasted_back(text: impl Fn(&str) -> String) -> Run {
    let printed = clauses(prove(&text("")).assert_proved(&["it"]), "it");
    assert!(!printed.is_empty());
    let again = prove(&text(&printed.join("\n")));
    again.assert_proved(&["it"]);
    again
}

#[test]
fn a_clause_names_any_components_in_any_order() {
    // No inference finds the products.
    let run = prove(&over_numbers(
        "Squares(n : Int) = c ! (n * n) -> Squares(n + 1)
         Sum(s : Int) = c ! s -> d ? x -> Sum(s + x)
         Odds(x : Int) = d ! x -> Odds(x + 2)
         Idle = enter ? i -> Idle
         System = ((Sum(0) [| d |] Odds(1)) [| enter |] (Idle [| enter |] STOP)) \\ d
         assert t_both : Squares(0) [FD= System
           via Squares(n) ~ Odds(x) | Sum(s) if s =e= n * n /\\ x =e= (2 * n) + 1
         assert t_apart : Squares(0) [FD= System
           via Idle
           via Odds(x) if x > 0
           via Squares(n) ~ Sum(s) | Odds(x) if s =e= n * n /\\ x =e= (2 * n) + 1
         assert f_false : Squares(1) [T= System via Squares(n) ~ Sum(s) | Odds(x) if false
         assert f_one_of_two : Squares(1) [T= System
           via Odds(x) if def x
           via Squares(n) ~ Sum(s) | Odds(x) if s =e= n * n /\\ x =e= (2 * n) + 1",
    ));
    run.assert_as_named();
}

#[test]
fn a_bad_clause_is_refused_with_its_cause() {
    let claim = "process P(x : S) = STOP Q(e : E) = STOP assert it : STOP [T= STOP via";
    for (clause, fragment) in [
        ("P(x) ||| Q(e)", "with `|` between them"),
        ("P(x) | Q(x)", "values of two sorts"),
        ("P(x) | R", "unknown process `R`"),
        ("P(x) | if true", "a process"),
    ] {
        check(&with_events(&format!("{claim} {clause}"))).assert_error(&[fragment]);
    }
}

#[test]
fn a_pointwise_relation_is_inferred_and_can_be_pasted_back() {
    let example = std::fs::read_to_string(in_package("examples/csp/cache.dol")).unwrap();
    let processes = &example[..example.find("  assert").unwrap()];
    let again = pasted_back(|clauses| format!("{processes} assert it : Spec(m0) [FD= System {clauses}\nend"));
    assert!(clauses(&again, "it").is_empty(), "the clauses should leave nothing to infer");
    let forgetful = processes.replace("else store ! cell(t, d) -> fetch", "else fetch");
    prove(&format!("{forgetful} assert f_forgetful : Spec(m0) [T= System end")).assert_as_named();
}

#[test]
fn each_length_of_a_short_list_gets_its_own_invariant() {
    let example = std::fs::read_to_string(in_package("examples/csp/window.dol")).unwrap();
    prove_with(&example, &["--timeout", "120"]).assert_proved(&["in_order"]);
    let hasty = example.replace("if num(f) = e", "if num(f) >= e");
    prove_with(&hasty, &["--timeout", "120"]).assert_status(1);
}

#[test]
fn the_relations_of_an_equality_can_be_pasted_back() {
    let processes = "Up(n : Int) = c ! n -> Up(n + 1)  Down(n : Int) = c ! (0 - n) -> Down(n - 1)";
    let again = pasted_back(|clauses| over_numbers(&format!("{processes} assert it : Up(0) =FD= Down(0) {clauses}")));
    assert!(clauses(&again, "it").is_empty(), "the clauses should leave nothing to infer");
}

#[test]
fn a_relation_through_a_recursive_function_is_inferred() {
    let run = prove(
        "from Std/Data get List logic CspCASL
         spec Stacks = data List [sort Elem] channels left, right : Elem
         process
           Buf(q : List[Elem]) = left ? x -> (if def x then Buf(q ++ [x]) else Buf(q))
             [] (if q = [] then STOP else right ! head(q) -> Buf(tail(q)))
           Two(f, b : List[Elem]) = left ? x -> (if def x then Two(f, x :: b) else Two(f, b))
             [] (if not f = [] then right ! head(f) -> Two(tail(f), b)
                 else if b = [] then STOP else right ! head(reverse(b)) -> Two(tail(reverse(b)), []))
         assert t_queue : Buf([]) [FD= Two([], []) end",
    );
    assert!(clauses(run.assert_as_named(), "t_queue")[0].contains("q = f ++ reverse(b)"));
}

#[test]
fn without_cycles_each_way_is_followed_on_its_own() {
    // After the choice, all that is known of the pair is that it is one of two.
    let claim = |name: &str, second: &str| {
        format!(
            "assert {name} : c ? x -> c ? y -> STOP [T=
               c ? x -> c ? y -> (if x * y = 6 then Last(x, y) else if x * x = {second} then Last(x, x) else STOP)\n"
        )
    };
    let last = "Last(x, y : Int) = ((enter ! p1 -> SKIP) \\ enter) ; (if x * y = 6 \\/ x * y = 4 then STOP else d ! x -> STOP)";
    prove(&over_numbers(&format!("{last} {}{}", claim("t_two_ways", "4"), claim("f_third_way", "9"))))
        .assert_as_named();
}

#[test]
fn a_fault_that_takes_many_rounds_is_found() {
    let run = prove(&over_numbers(
        "Mutex = enter ? i -> leave ! i -> Mutex
         Lock(next, now : Int) = take ! next -> Lock(next + 1, now) [] look ! now -> Lock(next, now)
           [] d ! 0 -> Lock(next, now + 1) [] (if now = 7 then look ! 8 -> Lock(next, now) else STOP)
         P(i : Id) = take ? t -> look ! t -> enter ! i -> leave ! i -> d ! 0 -> P(i)
         assert f_deep : Mutex [T= (((P(p1) ||| P(p2) ||| P(p3)) [| take, look, d |] Lock(0, 0)) \\ take, look, d)",
    ));
    let (events, _) = trace(run.assert_as_named(), "f_deep");
    assert!(events.len() == 16 && events[14..].iter().all(|event| event.starts_with("enter")), "{events:?}");
}

/// A counter that steps modulo a number, in time with another. Its steps are on `c`.
struct Counter {
    start: u32,
    step: u32,
    modulus: u32,
}

impl Counter {
    fn random(rng: &mut Rng) -> Self {
        let modulus = rng.u32(2..=4);
        Self { start: rng.u32(..modulus), step: rng.u32(1..modulus), modulus }
    }

    fn at(&self, time: u32) -> u32 {
        (self.start + time * self.step) % self.modulus
    }

    fn equation(&self, name: &str, offer: &str) -> String {
        let (step, modulus) = (self.step, self.modulus);
        format!(
            "{name}(x : Int) = {offer} [] c ! 0 -> {name}(x + {step} when x + {step} < {modulus} else (x + {step}) - {modulus})\n"
        )
    }
}

#[test]
fn no_clause_changes_a_verdict_of_explicit_reachability() {
    let (rng, mut items, mut outcomes) = (&mut Rng::with_seed(1), String::new(), BTreeSet::new());
    for case in 0..8 {
        let ([a, b], gap) = ([Counter::random(rng), Counter::random(rng)], rng.u32(..3));
        let is_safe = (0..12).all(|time| a.at(time) != b.at(time) + gap);
        let formulas = ["false", "true", "x <= y", "x =e= y", "def x /\\ def y", &format!("not x = y + {gap}")];
        let clauses = (0..2).map(|_| match rng.u8(..3) {
            0 => format!("via A{case}(x) if x < {}", rng.u32(..5)),
            _ => format!("via B{case}(y) | A{case}(x) if {}", rng.choice(formulas).unwrap()),
        });
        writeln!(
            items,
            "process {}{} assert {}_{case} : RUN(c) [T= (A{case}({}) [| c, d |] B{case}({})) {}",
            a.equation(&format!("A{case}"), "d ! x -> STOP"),
            b.equation(&format!("B{case}"), &format!("d ! (x + {gap}) -> STOP")),
            if is_safe { 't' } else { 'f' },
            a.start,
            b.start,
            clauses.collect::<Vec<_>>().join(" "),
        )
        .unwrap();
        outcomes.insert(is_safe);
    }
    assert_eq!(outcomes.len(), 2, "the claims should come out both ways");
    prove(&over_numbers(&format!("Unused = STOP\n{items}"))).assert_as_named();
}

#[test]
fn a_wide_tree_that_shares_its_parts_is_not_written_out() {
    let (sorts, node) = (["T"; 60].join("; "), format!("node({})", ["t"; 60].join(", ")));
    let text = format!(
        "from Std/Numbers get Int logic CspCASL
         spec S = data Int then free type T ::= leaf | node({sorts}) channels c : Int process
           P(t : T; n : Int) = if n < 4 then c ! n -> P({node}, n + 1) else c ! 9 -> P(leaf, 0)
           Q(t : T; n : Int) = if n < 8 then c ! (n div 2) -> Q({node}, n + 2) else c ! 9 -> Q(leaf, 0)
         assert t_same : P(leaf, 0) [T= Q(leaf, 0) end"
    );
    prove_with(&text, &["--timeout", "60", "--memory", "500"]).assert_as_named();
}
