use super::*;
use crate::logic::{Builtin, TermKind};

/// Integers and uninterpreted symbols.
struct Plain;

impl Language for Plain {
    fn carrier(&self, _: &Sort) -> Option<Carrier> {
        None
    }

    fn block(&self, _: &Sort) -> Option<Generated> {
        None
    }

    fn projection(&self, _: &Symbol) -> Option<Symbol> {
        None
    }

    fn meaning(&self, _: &Symbol) -> Option<Definition> {
        None
    }

    fn companions(&self, _: &Term) -> Vec<Instance> {
        Vec::new()
    }
}

fn ask(pool: &Pool, facts: Vec<Rc<Law>>, goal: Term) -> Option<Answer> {
    let question = Question { facts, hints: Vec::new(), witnesses: Vec::new(), goal, effort: None };
    answer(pool, &Plain, &question, &Budget::unlimited().child(std::time::Duration::from_secs(600)))
}

fn value(term: &Term, vars: &[Var], values: &[i64]) -> i64 {
    let args = term.children().map(|child| value(child, vars, values)).collect_vec();
    match term.kind() {
        TermKind::Var(var) => values[vars.iter().position(|own| own == var).unwrap()],
        TermKind::Number(number) => number.try_into().unwrap(),
        TermKind::Truth(truth) => i64::from(*truth),
        TermKind::Equal(..) => i64::from(args[0] == args[1]),
        TermKind::Not(_) => 1 - args[0],
        TermKind::And(_) => args.into_iter().product(),
        TermKind::Implies(..) => i64::from(args[0] <= args[1]),
        _ => match term.as_application().unwrap().0.builtin().unwrap() {
            Builtin::Add => args[0] + args[1],
            Builtin::Subtract => args[0] - args[1],
            Builtin::Negate => -args[0],
            Builtin::Multiply => args[0] * args[1],
            Builtin::Less => i64::from(args[0] < args[1]),
            Builtin::AtMost => i64::from(args[0] <= args[1]),
            other => panic!("{other:?}"),
        },
    }
}

fn holds_of_small_numbers(formula: &Term, rng: &mut fastrand::Rng) -> bool {
    let vars = formula.free_vars().into_iter().collect_vec();
    (0..2_000).all(|_| value(formula, &vars, &vars.iter().map(|_| rng.i64(-3..=3)).collect_vec()) == 1)
}

#[test]
fn only_true_goals_are_answered_and_only_with_true_lemmas() {
    let (pool, mut rng, mut answered) = (Pool::z3(), fastrand::Rng::with_seed(7), 0);
    let vars = Var::fresh_for(&[Sort::int(), Sort::int()]);
    for _ in 0..60 {
        let mut leaf = || if rng.bool() { vars[rng.usize(..2)].term() } else { Term::int(rng.i32(0..3)) };
        let [a, b, c, d] = [leaf(), leaf(), leaf(), leaf()];
        let operation = [Builtin::Add, Builtin::Multiply][rng.usize(..2)];
        let premises = [Builtin::AtMost.of([a.clone(), b.clone()]), Builtin::Less.of([d, c.clone()])];
        let goal =
            Term::and(premises).implies(Builtin::AtMost.of([operation.of([a, c.clone()]), operation.of([c, b])]));
        let Some(found) = ask(&pool, Vec::new(), goal.clone()) else { continue };
        assert!(holds_of_small_numbers(&goal, &mut rng), "{goal}");
        for instance in found.instances {
            assert!(holds_of_small_numbers(&instance.law.body, &mut rng), "{}", instance.law.body);
        }
        answered += 1;
    }
    assert!((30..60).contains(&answered), "{answered}");
}

#[test]
fn a_fact_is_cited_at_the_terms_that_the_goal_needs_and_no_others() {
    let (pool, sort) = (Pool::z3(), Sort::new("S"));
    let (f, p) = (Symbol::new("f", vec![sort.clone()], sort.clone()), Symbol::predicate("p", vec![sort.clone()]));
    let (x, a) = ([Var::fresh("x", sort.clone())], Var::fresh("a", sort).term());
    let [next, holds] = [&f, &p].map(|symbol| |term: &Term| Term::apply(symbol, vec![term.clone()]));
    let step = Law::new(&x, p.on(&x).implies(holds(&f.on(&x))), Basis::Cited("step".to_owned()));
    let found = ask(&pool, vec![step.clone()], holds(&a).implies(holds(&next(&next(&a))))).unwrap();
    let values = found.instances.iter().flat_map(|instance| &instance.values).sorted_by_key(|term| term.size());
    assert_eq!(values.cloned().collect_vec(), [a.clone(), next(&a)]);
    assert!(ask(&pool, vec![step], holds(&next(&a)).implies(holds(&a))).is_none());
}
