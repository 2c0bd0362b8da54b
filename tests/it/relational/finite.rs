//! The rule sets and the decision for finite state, on test vectors and on random systems.

use itertools::Itertools;
use obligato::Method;

use super::explicit::left_open;
use super::oracle::{SEMANTICS, refines};
use super::system::{Alphabet, System, relation};
use crate::support::prove;

/// The name, the two systems, and whether the second refines the first: in the order of
/// [`SEMANTICS`], and then for programs where a disabled call diverges, and where it blocks.
const VECTORS: [(&str, &str, &str, &str); 17] = [
    ("V1", "2 {0} 0-P-0", "1 {0}", "nnnnn nn"),
    ("V2", "1 {0} 0-P!1-0", "1 {0} 0-P!2-0", "nnnnn nn"),
    ("V3", "1 {0}", "1 {0} 0-P-0", "yynnn yn"),
    ("V4", "2 {0,1} 0-P-0 1-Q-1", "1 {0}", "yyynn yy"),
    ("V5", "1 {0} 0-P!1-0 0-P!2-0", "1 {0} 0-P!1-0", "yyyyn yy"),
    ("V6", "2 {0} 0-P-1", "2 {0} 0-t-1 0-P-1", "nnnnn"),
    ("V7", "2 {0} 1-P-1", "2 {0} 0-t-1 1-P-1", "yynnn"),
    ("V8", "2 {0} 0-t-1 0-P-1", "2 {0} 0-t-1 0-P-1", "yyyyy"),
    ("V9", "1 {0} 0-t-0", "1 {0}", "yyyyy"),
    ("V10", "3 {0} 0-P!1-2 0-P!2-1 2-t-2", "1 {0} 0-P!2-0", "yynnn"),
    ("V11", "2 {0} 0-P!1-1 0-P!2-0 1-t-1", "1 {0}", "nnynn"),
    ("V12", "3 {0} 0-P!1-1 0-P!2-2 2-P!2-2", "2 {0} 0-P!2-1 1-P!1-1", "nnnnn yn"),
    ("V13", "1 {0} 0-P-0", "2 {0} 0-t-1 1-P-1", "yyyyy"),
    ("V14", "3 {0} 0-t-1 0-t-2 1-P!1-0 1-Q!1-0 2-P!2-0 2-Q!2-0", "1 {0} 0-P!1-0 0-P!2-0 0-Q!1-0 0-Q!2-0", "ynyny"),
    ("V15", "2 {0,1} 0-P!1-0 0-P!1-1 1-P!2-0 1-P!2-1", "1 {0} 0-P!1-0 0-P!2-0", "yyyyy yy"),
    (
        "H2",
        "4 {0} 0-Book-1 0-Book-2 1-TVF-3 1-ESF-3 2-TVT-3 2-EST-3",
        "4 {0} 0-Book-1 0-Book-2 1-TVT-3 1-ESF-3 2-TVF-3 2-EST-3",
        "yyynn yy",
    ),
    (
        "H3",
        "4 {0} 0-Book!1-1 0-Book!1-2 1-TV!2-3 1-ES!2-3 2-TV!1-3 2-ES!1-3",
        "4 {0} 0-Book!1-1 0-Book!1-2 1-TV!1-3 1-ES!2-3 2-TV!2-3 2-ES!1-3",
        "ynynn yy",
    ),
];

const HOTEL: &[(usize, usize)] = &[(0, 0), (1, 1), (1, 2), (2, 1), (2, 2), (3, 3)];

/// A vector, the links of a relation, a rule set, and the one rule that rejects it, if any does.
type Trap = (&'static str, &'static [(usize, usize)], &'static str, Option<&'static str>);

const TRAPS: [Trap; 21] = [
    ("V1", &[(0, 0)], "downward blocking", Some("DS.App")),
    ("V1", &[(0, 0)], "upward blocking", Some("US.App")),
    ("V2", &[], "upward nonblocking", Some("US.Total")),
    ("V3", &[(0, 0)], "downward nonblocking", None),
    ("V3", &[(0, 0)], "downward blocking", Some("DS.CorrBlock")),
    ("V4", &[(0, 0), (1, 0)], "upward blocking", None),
    ("V4", &[(0, 0), (1, 0)], "upward blocking refusals", Some("US.FinRef")),
    ("V5", &[(0, 0)], "downward blocking angelic refusals", Some("DS.FinAng")),
    ("V6", &[(0, 0), (1, 1)], "downward blocking refusals", Some("DS.Init.tt")),
    ("V7", &[(0, 0), (1, 1)], "upward blocking refusals", Some("US.Closed")),
    ("V8", &[(0, 0), (1, 1)], "downward blocking refusals", None),
    ("V9", &[], "upward blocking refusals", None),
    ("V10", &[(0, 0)], "downward blocking refusals", Some("DS.CorrBlock.t")),
    ("V11", &[(0, 0)], "downward nonblocking", Some("DS.AppDivOp")),
    ("V13", &[(0, 0), (0, 1)], "upward nonblocking", None),
    ("V14", &[(0, 0)], "downward blocking refusals", Some("DS.FinDemBlock.t")),
    ("V14", &[(0, 0)], "downward nonblocking refusals", Some("DS.FinDemNonBlock.t")),
    ("V15", &[(0, 0), (1, 0)], "upward blocking refusals", None),
    ("H3", HOTEL, "upward blocking refusals", Some("US.FinDem")),
    ("H3", HOTEL, "upward nonblocking refusals", Some("US.FinDemNonBlock.t")),
    ("H3", HOTEL, "upward blocking angelic refusals", Some("US.FinAng")),
];

pub fn pair_text(name: &str, a: &System, c: &System, alphabet: &Alphabet) -> String {
    a.text(&format!("A{name}"), "a", alphabet) + &c.text(&format!("C{name}"), "c", alphabet)
}

/// An assertion whose name announces its verdict.
pub fn assertion(prefix: &str, pair: &str, number: usize, rest: &str) -> String {
    format!("assert {prefix}_{pair}_{number} : A{pair} to C{pair} {rest}\n")
}

pub fn exactly(holds: bool) -> &'static str {
    if holds { "t" } else { "f" }
}

#[test]
fn the_vectors_are_decided_in_every_semantics() {
    let mut text = "logic Relational\n".to_owned();
    for (name, a, c, verdicts) in VECTORS {
        let (a, c) = (System::read(a), System::read(c));
        let alphabet = Alphabet::of([&a, &c]);
        let (failures, programs) = verdicts.split_once(' ').unwrap_or((verdicts, ""));
        text += &pair_text(name, &a, &c, &alphabet);
        for (number, (semantics, verdict)) in SEMANTICS.iter().zip(failures.chars()).enumerate() {
            assert_eq!(refines(&a, &c, &alphabet, semantics), verdict == 'y', "the oracle on {name}, {semantics}");
            text += &assertion(exactly(verdict == 'y'), name, number, semantics);
        }
        for (blocks, verdict) in [false, true].into_iter().zip(programs.chars()) {
            let (name, [a, c]) = (format!("{name}{blocks}"), [&a, &c].map(|side| side.blocking(&alphabet, || blocks)));
            assert_eq!(refines(&a, &c, &alphabet, "guarded"), verdict == 'y', "the oracle on {name}");
            text += &(pair_text(&name, &a, &c, &alphabet) + &assertion(exactly(verdict == 'y'), &name, 0, "guarded"));
        }
    }
    prove(&text).assert_as_named();
    assert_eq!(left_open(&text, Method::Symbolic), [""; 0]);
}

#[test]
fn each_trap_is_caught_by_its_rule_whether_calls_differ_in_name_or_in_input() {
    let cases = TRAPS.iter().cartesian_product([false, true]).enumerate().collect_vec();
    let mut text = "logic Relational\n".to_owned();
    for &(number, (&(vector, links, rules, culprit), as_inputs)) in &cases {
        let (_, a, c, _) = VECTORS.iter().find(|(name, ..)| *name == vector).unwrap();
        let (a, c, name) = (System::read(a), System::read(c), format!("x{number}"));
        text += &pair_text(&name, &a, &c, &Alphabet { as_inputs, ..Alphabet::of([&a, &c]) });
        text += &assertion(exactly(culprit.is_none()), &name, 0, &format!("{rules} via {}", relation(links.to_vec())));
    }
    let run = prove(&text);
    run.assert_as_named();
    for (number, (&(vector, .., culprit), _)) in cases {
        if let Some(rule) = culprit {
            let failed = super::refuted_rules(&run, &format!("f_x{number}_0"));
            assert!(failed.iter().any(|name| name.contains(rule)), "{vector}: {rule} is not among {failed:?}");
        }
    }
}

/// The concrete side is a copy with one edge more and one less, so that the identity nearly fits.
pub fn random_pair(random: &mut fastrand::Rng, alphabet: &Alphabet, is_guarded: bool) -> [System; 2] {
    let a = System::random(random, alphabet, !is_guarded);
    let mut c = System { initial: [0].into(), ..a.clone() };
    c.edges.swap_remove(random.usize(..c.edges.len()));
    let others = System::random(random, alphabet, !is_guarded).edges;
    c.edges.extend(others.into_iter().take(1).filter(|edge| edge.from.max(edge.to) < a.states));
    [a, c].map(|side| side.blocking(alphabet, || is_guarded && random.bool()))
}

#[test]
fn no_rule_set_proves_what_the_oracle_denies_and_decisions_agree_with_it() {
    let mut random = fastrand::Rng::with_seed(3);
    let mut text = "logic Relational\n".to_owned();
    for (number, semantics) in
        SEMANTICS.into_iter().chain(["guarded"]).cycle().take(48).chain(["traces"; 16]).enumerate()
    {
        let labels = ["P", "Q"][..random.usize(1..=2)].iter().map(|label| label.to_string()).collect();
        let alphabet = Alphabet { labels, outputs: random.usize(1..=2), as_inputs: random.bool() };
        let (name, [a, c]) = (format!("x{number}"), random_pair(&mut random, &alphabet, semantics == "guarded"));
        let holds = refines(&a, &c, &alphabet, semantics);
        text += &(pair_text(&name, &a, &c, &alphabet) + &assertion(exactly(holds), &name, 0, semantics));
        for (index, direction) in ["downward", "upward"].iter().enumerate() {
            let links = (0..a.states).cartesian_product(0..c.states).filter(|(x, y)| x == y || random.u8(..6) == 0);
            let rest = format!("{direction} {semantics} via {}", relation(links));
            text += &assertion(if holds { "either" } else { "f" }, &name, index + 1, &rest);
        }
    }
    let run = prove(&text);
    run.assert_as_named();
    let verdicts =
        run.names().into_iter().filter(|name| name.starts_with("either")).counts_by(|name| run.verdict(name));
    assert!(verdicts["proved"] >= 20 && !verdicts.contains_key("open"), "{verdicts:?}");
}
