//! Remainders by a variable, of which Z3 is first told only the linear laws.

use fastrand::Rng;
use itertools::Itertools;

use crate::support::{prove_file, prove_with};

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
        . 0 <= x mod m %(f_undefined)%";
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

#[test]
fn a_ring_of_any_size_refines_a_queue() {
    prove_file("examples/relational/ring-buffer.dol", &["--timeout", "120"])
        .assert_as_named()
        .assert_proved(&["queue"]);
}
