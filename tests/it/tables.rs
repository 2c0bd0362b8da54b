//! Claims about sets, maps and arrays, against an enumeration that shares nothing with the product.

use std::collections::BTreeMap;

use fastrand::Rng;
use itertools::Itertools;

use crate::support::{has_tool, prove_with};

/// A set has the entry 0 at its members.
type Table = BTreeMap<usize, usize>;

/// The sets `s` and `t`, the maps `m` and `n`, and the keys `x` and `y`.
struct Values {
    sets: [Table; 2],
    maps: [Table; 2],
    keys: [usize; 2],
}

/// A term's text, and its value.
type Made<T> = (String, Box<dyn Fn(&Values) -> T>);

fn key(rng: &mut Rng) -> Made<usize> {
    let at = rng.usize(..2);
    (["x", "y"][at].into(), Box::new(move |values| values.keys[at]))
}

fn set(rng: &mut Rng, depth: usize) -> Made<Table> {
    let at = rng.usize(..2);
    if depth == 0 {
        return (["s", "t"][at].into(), Box::new(move |values| values.sets[at].clone()));
    }
    let [(a, left), (b, right)] = [set(rng, depth - 1), set(rng, 0)];
    let ((x, key), (m, map)) = (key(rng), map(rng, 0));
    match rng.u8(..6) {
        0 => (format!("({a} union {b})"), Box::new(move |v| left(v).into_iter().chain(right(v)).collect())),
        1 => (format!("({a} inter {b})"), Box::new(move |v| restricted(left(v), &right(v), true))),
        2 => (format!("({a} minus {b})"), Box::new(move |v| restricted(left(v), &right(v), false))),
        3 => (format!("insert({x}, {a})"), Box::new(move |v| left(v).into_iter().chain([(key(v), 0)]).collect())),
        4 => (format!("dom({m})"), Box::new(move |v| map(v).into_keys().map(|key| (key, 0)).collect())),
        _ => (format!("ran({m})"), Box::new(move |v| map(v).into_values().map(|entry| (entry, 0)).collect())),
    }
}

fn map(rng: &mut Rng, depth: usize) -> Made<Table> {
    let at = rng.usize(..2);
    if depth == 0 {
        return (["m", "n"][at].into(), Box::new(move |values| values.maps[at].clone()));
    }
    let [(a, left), (b, right)] = [map(rng, depth - 1), map(rng, 0)];
    let ([(x, key), (y, entry)], (s, set)) = ([key(rng), key(rng)], set(rng, 0));
    match rng.u8(..4) {
        0 => (format!("({a} override {b})"), Box::new(move |v| left(v).into_iter().chain(right(v)).collect())),
        1 => (
            format!("update({a}, {x}, {y})"),
            Box::new(move |v| left(v).into_iter().chain([(key(v), entry(v))]).collect()),
        ),
        2 => (format!("remove({a}, {x})"), Box::new(move |v| restricted(left(v), &[(key(v), 0)].into(), false))),
        _ => (format!("domRestrict({s}, {a})"), Box::new(move |v| restricted(left(v), &set(v), true))),
    }
}

fn restricted(mut table: Table, keys: &Table, inside: bool) -> Table {
    table.retain(|key, _| keys.contains_key(key) == inside);
    table
}

fn formula(rng: &mut Rng) -> Made<bool> {
    let ([(a, left), (b, right)], [(m, first), (n, second)]) =
        ([2, 1].map(|depth| set(rng, depth)), [2, 1].map(|depth| map(rng, depth)));
    let (x, key) = key(rng);
    match rng.u8(..6) {
        0 | 1 => (format!("{a} subset {b}"), Box::new(move |v| restricted(left(v), &right(v), false).is_empty())),
        2 => (format!("{m} = {n}"), Box::new(move |v| first(v) == second(v))),
        3 => (format!("card({a}) <= size({n}) + 1"), Box::new(move |v| left(v).len() <= second(v).len() + 1)),
        4 => (
            format!("{x} elem {a} => {x} elem {b}"),
            Box::new(move |v| !left(v).contains_key(&key(v)) || right(v).contains_key(&key(v))),
        ),
        _ => (
            format!("{n} has {x} => lookup({m}, {x}) = lookup({n}, {x})"),
            Box::new(move |v| second(v).get(&key(v)).is_none_or(|entry| first(v).get(&key(v)) == Some(entry))),
        ),
    }
}

/// All values over two keys.
fn small_values() -> Vec<Values> {
    let tables = |entries: usize| {
        let rows = (0..2).map(|key| (0..=entries).map(move |entry| (entry < entries).then_some((key, entry))));
        rows.multi_cartesian_product().map(|rows| rows.into_iter().flatten().collect::<Table>()).collect_vec()
    };
    let all = itertools::iproduct!(tables(1), tables(1), tables(2), tables(2), 0..2, 0..2);
    all.map(|(s, t, m, n, x, y)| Values { sets: [s, t], maps: [m, n], keys: [x, y] }).collect()
}

/// A key is the number in its name. A variable that is not shown does not matter.
fn shown_values(claim: &serde_json::Value) -> Values {
    let bindings = claim["obligations"][0]["counterexample"]["bindings"].as_array().unwrap();
    let text = |name: &str| {
        bindings.iter().find(|each| each["variable"] == name).map_or("", |each| each["value"].as_str().unwrap())
    };
    let numbers = |name: &str| {
        text(name).split(|c: char| !c.is_ascii_digit()).filter_map(|digits| digits.parse().ok()).collect_vec()
    };
    Values {
        sets: ["s", "t"].map(|name| numbers(name).into_iter().map(|key| (key, 0)).collect()),
        maps: ["m", "n"].map(|name| numbers(name).chunks(2).map(|row| (row[0], row[1])).collect()),
        keys: ["x", "y"].map(|name| numbers(name).first().copied().unwrap_or(0)),
    }
}

/// The numbers of claims that are proved and refuted. `is_small` says that the keys are just those of the enumeration.
fn compare(keys: &str, is_small: bool, seeds: std::ops::Range<u64>, flags: &[&str]) -> [usize; 2] {
    let formulas = seeds.map(|seed| formula(&mut Rng::with_seed(seed))).collect_vec();
    let claims = formulas.iter().enumerate().map(|(at, (text, _))| format!(". {text} %(claim{at})%\n")).join("");
    let sort = keys.split_whitespace().last().unwrap();
    let text = format!(
        "from Std/Numbers get Int from Std/Toolkit get FiniteMap
         spec Keys = Int then {keys} end
         spec S = FiniteMap [Keys fit Key |-> {sort}] [Keys fit Value |-> {sort}]
         then %implies forall s, t : Set[{sort}]; m, n : Map[{sort},{sort}]; x, y : {sort}\n{claims}"
    );
    let (run, all) = (prove_with(&text, &[flags, &["--timeout", "20"]].concat()), small_values());
    assert!(![2, 4].contains(&run.status), "{}", run.stderr);
    let mut counts = [0, 0];
    for (at, (text, holds)) in formulas.iter().enumerate() {
        let claim = run.claim(&format!("claim{at}"));
        if claim["verdict"] == "proved" {
            assert!(all.iter().all(holds), "wrongly proved: {text}");
            counts[0] += 1;
        } else if claim["verdict"] == "refuted" {
            assert!(!holds(&shown_values(claim)), "the values do not refute it: {claim:#}");
            assert!(!is_small || !all.iter().all(holds), "wrongly refuted: {claim:#}");
            counts[1] += 1;
        }
    }
    counts
}

#[test]
fn verdicts_on_random_claims_agree_with_enumeration() {
    let kinds = [("free type K ::= k0 | k1 sort K", true), ("sort K", false), ("sort Nat", false)];
    for (round, (keys, is_small)) in (0..).zip(kinds) {
        let [proved, refuted] = compare(keys, is_small, round * 14..round * 14 + 14, &[]);
        assert!(proved >= 1 && refuted >= 6, "{keys}: {proved} proved and {refuted} refuted");
    }
}

#[test]
fn other_solvers_get_collections_and_functions_too() {
    let text = "from Std/Data get Set
        spec Sets = Set [sort Node] then %implies forall s, t : Set[Node]; x : Node
          . x elem (s minus t) => x elem s %(t_within)% . x elem (s minus t) => x elem t %(n_outside)% end
        logic Relational
        adt Marks = data { sort Node } state seen, done : pred Node init . forall x : Node . not seen(x) /\\ not done(x)
          operation Finish(n : Node) . seen(n) . (forall x : Node . done'(x) <=> done(x) \\/ x = n) . unchanged
          operation See(n : Node) . (forall x : Node . seen'(x) <=> seen(x) \\/ x = n) . unchanged end
        assert t_seen : Marks always forall x : Node . done(x) => seen(x)";
    for solver in ["cvc5", "eprover"].into_iter().filter(|solver| has_tool(solver)) {
        prove_with(text, &["--solver", solver, "--timeout", "2"]).assert_as_named();
    }
}

#[test]
fn what_holds_only_of_finite_collections_is_never_refuted() {
    let text = "from Std/Numbers get Int from Std/Data get Set, Map
        spec Finite = Int then Set [sort Int] and Map [sort Int] [sort Int] then %implies
          forall s : Set[Int]; m : Map[Int,Int]
          . exists n : Int . not n elem s %(h_some_are_missing)%
          . exists n : Int . forall k : Int . k elem s => k < n %(h_bounded)%
          . (forall k : Int . m has k => m has (k + 1)) => m = empty %(h_no_endless_chain)% end";
    prove_with(text, &["--timeout", "2"]).assert_as_named();
}

#[test]
fn tables_are_no_model_of_axioms_that_they_break() {
    let array = "sort A ops at : A * Int -> Int; put : A * Int * Int -> A; a0 : A pred p : ()
        forall a : A; i, j, x : Int . at(put(a, i, x), j) = x when i = j else at(a, j)";
    let text = format!(
        "from Std/Numbers get Int from Std/Data get Set
         spec Far = Int then {array} . p \\/ (at(a, 1000) = 77 => at(put(a, 0, 1), 0) = 2) then %implies . p %(h_far)% end
         spec Equal = Int then {array} . p \\/ not put(a, i, at(a, i)) = a then %implies . not p => at(a0, 0) = at(a0, 0) + 1 %(n_more)% end
         spec Cofinite = Int then Set [sort Nat] then op others : Set[Nat] -> Set[Nat] pred p : ()
           forall x : Nat; s : Set[Nat] . x elem others(s) <=> not p /\\ not x elem s then %implies . p %(h_cofinite)% end"
    );
    let run = prove_with(&text, &["--timeout", "2"]);
    run.assert_as_named();
    assert!(!run.claim("n_more").to_string().contains("else"), "arrays have no second copy of a table");
}

/// Were the facts about tables to clash, they would refute any claim that the evaluator cannot decide.
#[test]
fn facts_about_tables_do_not_refute_that_primes_are_many() {
    let primes = "pred prime(n : Int) <=> n > 1 /\\ forall a, b : Int . a > 1 /\\ b > 1 => not a * b = n";
    let text = format!(
        "from Std/Numbers get Int
         spec TotalAfterAll = Int then {primes} sort Mem
           ops read : Mem * Int ->? Int; write : Mem * Int * Int -> Mem; raw : Mem * Int -> Int
           forall m : Mem; i, j, x : Int
           . read(m, i) = raw(m, i) when (exists k : Int . raw(m, k) > 100) else 0 + raw(m, i)
           . read(write(m, i, x), j) = x when i = j else read(m, j)
         then %implies forall m : Mem; n : Int . exists p : Int . p > n + read(m, 0) /\\ prime(p) %(h_above_an_entry)% end
         spec OutsideTheSubsort = Int then {primes} free type K ::= a | b generated type S ::= none | add(K; Nat; S)
           pred has : K * S op card : S -> Nat forall x, y : K; n : Nat; s, t : S
           . not has(x, none) . has(x, add(y, n, s)) <=> x = y \\/ has(x, s) \\/ not (exists k : Nat . k = n)
           . (forall z : K . has(z, s) <=> has(z, t)) => s = t
           . card(none) = 0 . not has(x, s) => card(add(x, n, s)) = card(s) + 1
         then %implies forall s : S; n : Int . exists p : Int . p > n + card(s) /\\ prime(p) %(h_above_a_count)% end"
    );
    prove_with(&text, &["--timeout", "3"]).assert_as_named();
}

#[test]
fn the_sets_maps_and_arrays_of_the_acceptance_files_are_settled() {
    for text in
        [include_str!("../acceptance/systems/sets-and-maps.casl"), include_str!("../acceptance/systems/int-array.dol")]
    {
        prove_with(text, &["--timeout", "60"]).assert_as_named();
    }
}

/// Only a model has `f` within its subsort and a member of `U`, so only there does `put` change one entry.
#[test]
fn a_sum_does_not_presuppose_that_the_tables_are_a_model() {
    let spec = |name: &str, declared: &str, anomaly: &str| {
        format!(
            "spec {name} = Int then free type K ::= a | b generated type S ::= none | ins(K; S) pred has : K * S
               ops card : S -> Nat; h : Int -> Int; c : Int; put : K * Int * S -> S; rem : K * S -> S
               forall n : Int . h(n) = (0 when n <= 0 else h(n - 1) + 1) {declared}
               forall x, y : K; n : Int; s : S
               . not has(x, none) . has(x, ins(y, s)) <=> x = y \\/ has(x, s) . has(x, rem(y, s)) <=> not x = y /\\ has(x, s)
               . has(x, put(y, n, s)) <=> x = y \\/ has(x, s) \\/ {anomaly}
               . card(none) = 0 . not has(x, s) => card(ins(x, s)) = card(s) + 1 . card(rem(a, rem(b, put(a, n, none)))) = 0
             then %implies . c >= 5 %(h_{name})% end\n"
        )
    };
    let typed = "op f : Int -> Nat forall n : Int . f(n) = (c - 5 when h(n) = 100000 else 0)";
    let inhabited = "sort U = { n : Int . forall k : Int . not h(k) = 100000 }";
    let text = "from Std/Numbers get Int\n".to_owned()
        + &spec("Typed", typed, "not (f(n) : Int) as Nat = f(n)")
        + &spec("Inhabited", inhabited, "not (exists u : U . h(u) = h(u))");
    prove_with(&text, &["--timeout", "3"]).assert_as_named();
}

/// An axiom of the user's may define the test for members of `T` in a candidate, and wrongly.
#[test]
fn facts_about_tables_do_not_presuppose_that_members_are_recognised() {
    let text = "from Std/Numbers get Int
        spec M = Int then free type T ::= box(Nat) sort A
          ops h : Int -> Int; c : Int; at : A * Int -> T; put : A * Int * T -> A
          forall n : Int . h(n) = (0 when n <= 0 else h(n - 1) + 1)
          . c < 5 /\\ (exists n : Int . h(n) = 100000) => forall t : T . exists k : Nat . not def (k : Int)
          forall s : A; i, j : Int; v : T . at(put(s, i, v), j) = v when i = j else at(s, j)
        then %implies . c >= 5 %(h_large)% end";
    prove_with(text, &["--timeout", "3"]).assert_as_named();
}

#[test]
fn keys_and_entries_may_hold_naturals() {
    let text = "from Std/Numbers get Int from Std/Toolkit get FiniteMap
        spec Entries = FiniteMap [sort Name] [Int then free type T ::= box(Nat; Nat) fit Value |-> T]
        then %implies forall m, n : Map[Name,T] . m override n = n override m %(f_either_way)% end
        spec Keys = FiniteMap [Int then free type K ::= key(Nat) fit Key |-> K] [sort V]
        then %implies forall m, n : Map[K,V] . m override n = n override m %(f_either_way)% end";
    prove_with(text, &["--timeout", "60"]).assert_as_named();
}
