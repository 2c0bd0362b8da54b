//! Terms whose trees are far too large to walk. A walk that misses their sharing never ends.

use super::World;
use super::world::{call, var};
use crate::logic::{Builtin, Symbol, Term, Var, cases};

const LEVELS: usize = 48;

fn nested(first: Term, next: impl Fn(Term, usize) -> Term) -> Term {
    (0..LEVELS).fold(first, next)
}

fn atom(name: &str, level: usize) -> Term {
    var(&format!("{name}{level}"), "Bool").term()
}

/// Every way of rewriting ends, with a term of about the same size.
fn assert_tame(formula: &Term) {
    let (rewriter, x) = (World::new(0).rewriter, var("x", "Int"));
    let bound = Term::forall(vec![x.clone()], formula.clone());
    let rewritten = rewriter.simplify(formula);
    let results = [
        bound.simplified(),
        rewriter.simplify(&bound),
        rewriter.simplify(&rewritten),
        rewriter.assume(&rewritten).simplify(&formula.clone().negated()),
        cases::exists(&rewriter.theory().signature, vec![x], formula.clone()),
    ];
    assert!(results.iter().all(|result| result.size() < 8 * formula.size()));
}

#[test]
fn shared_numbers_are_rewritten_once() {
    let doubled = |first: Term, builtin: Builtin| nested(first, |term, _| builtin.of([term.clone(), term]));
    let (x, n) = (var("x", "Int").term(), var("n", "Int").term());
    assert_tame(&x.clone().equals(doubled(n.clone(), Builtin::Add)));
    assert_tame(&x.clone().equals(doubled(Term::int(2), Builtin::Multiply)));
    assert_tame(&doubled(call("half", [&x]), Builtin::Add).defined());
    let [a, copy, other] = [n.clone(), n, x].map(|first| doubled(first, Builtin::Add));
    assert!(a == copy && a != other);
}

#[test]
fn shared_formulas_are_rewritten_once() {
    let first = || Builtin::Less.of([var("x", "Int").term(), Term::int(0)]);
    assert_tame(&nested(first(), |test, level| Term::if_then_else(test, atom("p", level), atom("q", level))));
    assert_tame(&nested(first(), |part, level| {
        Term::or(["p", "q"].map(|name| Term::and([atom(name, level), part.clone()])))
    }));
}

#[test]
fn nested_quantifiers_are_not_all_split() {
    let vars: Vec<Var> = (0..24).map(|level| var(&format!("c{level}"), "Colour")).collect();
    let related = Symbol::predicate("related", vars.iter().map(|var| var.sort().clone()).collect()).on(&vars);
    let formula = vars.iter().fold(related, |body, var| Term::exists(vec![var.clone()], body).negated());
    assert!(World::new(0).rewriter.simplify(&formula).size() < 10_000);
}
