//! Places in rings and lists: the linear laws of a remainder, and the lemmas on splits.

use fastrand::Rng;
use itertools::Itertools;

use crate::support::{in_package, prove_with};

fn implied(goals: &str) -> String {
    format!("from Std/Numbers get Int spec S = Int then %implies forall x, m : Int\n{goals} end")
}

#[test]
fn the_linear_laws_prove_nothing_false() {
    let goals = ". 0 <= x /\\ x < m => (x + 1) mod m = (0 when x + 1 = m else x + 1) %(t_next)%
        . 0 < m => (x + m) mod m = x mod m %(h_period)%
        . 0 < m /\\ 0 <= x => x mod m = x \\/ x mod m = x - m %(f_one_turn)%
        . 0 < m /\\ x <= m => x mod m = x %(f_edge)%
        . not m = 0 => x mod m < m %(f_negative)%
        . 0 <= x mod m %(f_undefined)%
        . 0 <= x /\\ x < 8 => exists k : Int . k = x mod 4 /\\ (k = x \\/ k = x - 4) %(t_numeral)%
        . 0 <= x /\\ x <= 8 => exists k : Int . k = x mod 4 /\\ (k = x \\/ k = x - 4) %(f_numeral)%";
    prove_with(&implied(goals), &["--timeout", "5"]).assert_as_named();
}

#[test]
fn verdicts_on_small_ranges_agree_with_enumeration() {
    let (rng, mut true_ones) = (&mut Rng::with_seed(3), 0);
    let goals = (0..40).map(|at| {
        let (low, least) = (rng.i32(-5..2), rng.i32(-2..4));
        let (xs, ms, shift, other) = (low..=low + rng.i32(0..8), least..=least + 2, rng.i32(-2..3), rng.i32(-2..3));
        let is_bound = rng.bool();
        let holds = |(x, m): (i32, i32)| {
            let remainder = (x + shift).checked_rem_euclid(m);
            remainder.is_some_and(|own| if is_bound { own <= x + m + other } else { own != x + other })
        };
        let is_true = xs.clone().cartesian_product(ms.clone()).all(holds);
        true_ones += usize::from(is_true);
        let (remainder, name) = (format!("(x + ({shift})) mod m"), if is_true { "t" } else { "f" });
        let claim = match is_bound {
            true => format!("{remainder} <= x + m + ({other})"),
            false => format!("({remainder} < x + ({other}) \\/ {remainder} > x + ({other}))"),
        };
        let ranges =
            [("x", xs), ("m", ms)].map(|(var, all)| format!("({}) <= {var} /\\ {var} <= ({})", all.start(), all.end()));
        format!(". {} => {claim} %({name}_{at})%\n", ranges.join(" /\\ "))
    });
    prove_with(&implied(&goals.collect::<String>()), &["--timeout", "30"]).assert_as_named();
    assert!((5..35).contains(&true_ones), "{true_ones}");
}

const PATIENT: [&str; 2] = ["--timeout", "120"];

fn queue_and_ring() -> String {
    let example = std::fs::read_to_string(in_package("examples/relational/ring-buffer.dol")).unwrap();
    example.lines().filter(|line| !line.starts_with("assert") || line.contains("Queue")).join("\n")
}

#[test]
fn a_ring_of_any_size_refines_a_queue_by_splits_or_by_nth() {
    let relation =
        |text: &str| prove_with(text, &PATIENT).assert_proved(&["queue"]).claim("queue")["notes"].to_string();
    assert!(relation(&queue_and_ring()).contains("++"));
    let sequences =
        queue_and_ring().replace("Data get List", "Toolkit get Sequence").replace("and List [", "and Sequence [");
    assert!(relation(&sequences).contains("nth"));
}

#[test]
fn a_ring_may_keep_its_tail_in_a_variable() {
    let text = queue_and_ring()
        .replace("h, n : Int", "h, e, n : Int")
        .replace("init . h = 0", "init . e = 0 . h = 0")
        .replace("i = (h + n) mod size else a(i))", "i = e else a(i)) . e' = (e + 1) mod size");
    prove_with(&text, &PATIENT).assert_proved(&["queue"]);
    prove_with(&text.replace("(e + 1) mod size", "(e + 2) mod size"), &PATIENT).assert_verdict("queue", &["refuted"]);
}

#[test]
fn the_lemmas_on_splits_hold_only_of_appending() {
    let claims = |name: &str, join: &str| {
        format!(
            "spec S_{name} = sort E free type L ::= nil | cons(E; L) op join : L * L -> L pred p : E
               forall x : E; k, l : L . join(nil, l) = l . join(cons(x, k), l) = {join}
             then %implies forall y : E; q : L
               . p(y) /\\ (forall u, v : L; x : E . q = join(u, cons(x, v)) => p(x))
                 => forall u, v : L; x : E . join(q, cons(y, nil)) = join(u, cons(x, v)) => p(x) %({name})%
               . (forall u, v : L; x : E . q = join(u, cons(x, v)) => p(x))
                 => forall u, v : L; x : E . join(q, cons(y, nil)) = join(u, cons(x, v)) => p(x) %(f_any_{name})%
             end\n"
        )
    };
    let text = claims("t_appends", "cons(x, join(k, l))") + &claims("f_forgets", "cons(x, nil)");
    prove_with(&text, &["--timeout", "30"]).assert_as_named();
}
