//! Verdicts on random claims, against all small models. `OBLIGATO_TEST_SEED` chooses other claims.

use fastrand::Rng;
use itertools::Itertools;

use super::listing::listed;
use super::worlds::{Formula, Gives, Symbol, World};
use crate::support::prove_with;

const C: Symbol = Symbol("c", 0, Gives::Value);
const F: Symbol = Symbol("f", 1, Gives::Value);
const NEXT: Symbol = Symbol("next", 1, Gives::PerhapsValue);
const P: Symbol = Symbol("p", 1, Gives::Truth);
const R: Symbol = Symbol("r", 2, Gives::Truth);

fn rng() -> Rng {
    Rng::with_seed(std::env::var("OBLIGATO_TEST_SEED").map_or(1, |seed| seed.parse().unwrap()))
}

fn items(symbols: &[Symbol], axioms: &[Formula]) -> String {
    symbols
        .iter()
        .map(|symbol| symbol.declaration())
        .chain(axioms.iter().map(|axiom| format!(". {}", axiom.text())))
        .join(" ")
}

fn formulas(rng: &mut Rng, symbols: &[Symbol]) -> Vec<Formula> {
    (0..rng.u8(1..3)).map(|_| Formula::random(rng, symbols)).collect()
}

fn prefix(holds: bool) -> &'static str {
    if holds { "h" } else { "n" }
}

/// No verdict is wrong, and there are at least so many of each.
fn assert_agrees(library: &str, timeout: &str, proved: usize, refuted: usize) {
    println!("{library}");
    let run = prove_with(library, &["--timeout", timeout]);
    let claims = run.assert_as_named().claims().iter().filter(|claim| claim["kind"] != "consistency");
    let verdicts = claims.counts_by(|claim| claim["verdict"].as_str().unwrap());
    assert!(verdicts.get("proved") >= Some(&proved) && verdicts.get("refuted") >= Some(&refuted), "{verdicts:?}");
}

/// The base has at most two members, and perhaps none, so the small models are all.
#[test]
fn expansions_agree_with_the_small_models() {
    let mut rng = rng();
    let claim = |number: usize| {
        let (may_be_empty, gives) =
            (rng.u8(..3) == 0, [Gives::Value, Gives::PerhapsValue, Gives::Truth][rng.usize(..3)]);
        let new = [Symbol("g", 1, gives)].into_iter().chain((rng.u8(..5) == 0).then_some(C)).collect_vec();
        let (old, added) = (formulas(&mut rng, &[F, P]), formulas(&mut rng, &[&[F, P], &new[..], &new[..]].concat()));
        let worlds = (usize::from(!may_be_empty)..=2)
            .flat_map(|size| World::all(size, &[F, P]))
            .filter(|world| world.meets(&old));
        let counts =
            worlds.map(|world| world.expansions(&new).iter().filter(|whole| whole.meets(&added)).count()).collect_vec();
        let (kind, holds) = (rng.u8(..3), |most: usize| prefix(counts.iter().all(|count| (1..=most).contains(count))));
        // Most random extensions fail, and those that do not are the ones to look at.
        (counts.len() > 1 && (!counts.contains(&0) || rng.u8(..4) == 0)).then_some(())?;
        let sort = if may_be_empty { "esort" } else { "sort" };
        let base = format!("{sort} S . forall x, y, z : S . x = y \\/ y = z \\/ x = z {}", items(&[F, P], &old));
        let (added, hidden) = (items(&new, &added), new.iter().map(|symbol| symbol.0).join(", "));
        Some(match kind {
            0 => format!("spec {}_{number} = {base} then %cons {added}\n", holds(usize::MAX)),
            1 => format!("spec {}_{number} = {base} then %def {added}\n", holds(1)),
            _ => format!(
                "view {}_{number} : {{ {{ {base} then {added} }} hide {hidden} }} to {{ {base} }}\n",
                holds(usize::MAX)
            ),
        })
    };
    assert_agrees(&(0..).filter_map(claim).take(36).collect::<String>(), "2", 8, 8);
}

/// With no sort observed, all that shows is the row of truth values along `next`, and where that ends.
fn observations(world: &World) -> Vec<Option<usize>> {
    std::iter::successors(world.at(C, &[]), |state| world.at(NEXT, &[*state]))
        .take(8)
        .map(|state| world.at(P, &[state]))
        .collect()
}

/// A proof yields a quotient of the target, which is small. A refutation rules out every model, small ones too.
#[test]
fn behavioural_refinements_agree_with_the_small_models() {
    let (mut rng, symbols) = (rng(), [C, NEXT, P]);
    let worlds = (1..=3).flat_map(|size| World::all(size, &symbols)).collect_vec();
    let claim = |number: usize| {
        let target = rng.choice(worlds.iter().filter(|world| world.size == 3).collect_vec())?;
        let (axioms, is_generated) = (formulas(&mut rng, &symbols), rng.u8(..3) == 0);
        let is_reachable = |world: &World| {
            std::iter::successors(world.at(C, &[]), |state| world.at(NEXT, &[*state])).take(3).unique().count()
                == world.size
        };
        let is_model = |world: &World| world.meets(&axioms) && (!is_generated || is_reachable(world));
        (!is_model(target) && worlds.iter().any(is_model)).then_some(())?;
        let holds = worlds.iter().any(|world| observations(world) == observations(target) && is_model(world));
        let value = |value: Option<usize>| value.map(|value| format!("s{value}"));
        let rows = (0..3).map(|state| {
            let next = value(target.at(NEXT, &[state]))
                .map_or(format!("not def next(s{state})"), |it| format!("next(s{state}) = {it}"));
            format!(". {next} . {}p(s{state})", if target.at(P, &[state]) == Some(1) { "" } else { "not " })
        });
        let target = format!(
            "free type S ::= s0 | s1 | s2 {} . c = {} {}",
            items(&symbols, &[]),
            value(target.at(C, &[]))?,
            rows.format(" ")
        );
        let source = format!(
            "{} {}",
            if is_generated { "generated type S ::= c | next(S)?" } else { "sort S" },
            items(&symbols, &axioms)
        );
        Some(format!(
            "refinement {}_{number} = {{ {source} }} behaviourally %observe()% refined to {{ {target} }}\n",
            prefix(holds)
        ))
    };
    assert_agrees(&(0..).filter_map(claim).take(8).collect::<String>(), "4", 1, 1);
}

/// These orders have only infinite models, and all of them agree with the naturals on sentences with two variables.
#[test]
fn infinite_models_agree_with_the_order_of_the_naturals() {
    let (mut rng, size) = (rng(), 6);
    let below = (0..size).cartesian_product(0..size).map(|(x, y)| Some(usize::from(x < y)));
    let window = World { size, tables: vec![(R, below.collect())] };
    let goals = (0..7).map(|number| {
        let goal = Formula::random(&mut rng, &[R]);
        format!(". {} %({}_{number})%\n", goal.text(), prefix(window.holds_within(&goal, [size / 2, size])))
    });
    let order = "sort S pred r : S * S forall x, y, z : S . not r(x, x) . r(x, y) /\\ r(y, z) => r(x, z)
        . r(x, y) \\/ x = y \\/ r(y, x) . exists w : S . r(x, w) . exists v : S . forall w : S . not r(w, v)";
    assert_agrees(&format!("spec Endless = {order} then %implies\n{}", goals.collect::<String>()), "30", 1, 1);
}

#[test]
fn models_are_counted_as_the_classes_of_isomorphic_ones_are() {
    let mut rng = rng();
    let cases = std::iter::repeat_with(|| {
        let (size, symbols) = [(2, &[R, C][..]), (3, &[F, P]), (2, &[NEXT, P])][rng.usize(..3)];
        let (axioms, mut classes) = (formulas(&mut rng, symbols), Vec::<World>::new());
        for world in World::all(size, symbols).into_iter().filter(|world| world.meets(&axioms)) {
            if !classes.iter().any(|known| known.is_isomorphic_to(&world)) {
                classes.push(world);
            }
        }
        (format!("spec A = sort S {}", items(symbols, &axioms)), format!("S={size}"), classes.len())
    });
    for (text, size, count) in cases.filter(|(.., count)| (2..6).contains(count)).take(2) {
        assert_eq!(listed(&text, &["A", "--size", &size, "--count", "20"]), (count, true), "{text}");
    }
}
