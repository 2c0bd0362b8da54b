use fastrand::Rng;

use super::*;
use crate::logic::Totality;
use crate::passes::second_order::{Generator, Interpretation, element, function_sorts, tables};

fn theory() -> Theory {
    let mut theory = Theory::default();
    theory.signature.add_sort(&element());
    theory
}

/// A formula, and the variables that may be free in it.
fn random(seed: u64) -> (Term, Vec<Var>) {
    let mut rng = Rng::with_seed(seed);
    let scope = vec![Var::new("x", element()), Var::new("f", function_sorts()[rng.usize(..3)].clone())];
    (Generator { rng, scope: scope.clone(), binds_functions: true }.formula(3), scope)
}

fn binds_a_function(term: &Term) -> bool {
    term.subterms().any(|part| matches!(part.kind(), TermKind::Quantified(inner) if inner.vars.iter().any(is_function)))
}

#[test]
fn solving_for_functions_keeps_the_truth_of_a_formula() {
    let mut solved_in_full = 0;
    for seed in 0..1500 {
        let (formula, free) = random(seed);
        let result = solved(&theory().signature, &formula);
        solved_in_full += usize::from(binds_a_function(&formula) && !binds_a_function(&result));
        for each in Interpretation::default().extensions(&free) {
            assert_eq!(each.holds(&formula), each.holds(&result), "seed {seed}: {formula}\nbecame {result}");
        }
    }
    assert!(solved_in_full > 200, "{solved_in_full}");
}

#[test]
fn a_goal_without_functions_is_valid_only_if_its_source_is_and_unless_it_is_marked_conversely() {
    let (mut exact, mut weakened) = (0, 0);
    for seed in 0..1500 {
        let ((formula, free), mut elimination) = (random(seed), Elimination::new(&theory()));
        let Ok(goal) = elimination.goal(&formula) else { continue };
        let (theory, _) = elimination.finish();
        let symbols = theory.signature.symbols().filter(|(symbol, _)| goal.symbols().contains(*symbol)).collect_vec();
        if symbols.iter().map(|(symbol, _)| 1 << symbol.args().len()).sum::<usize>() > 6 {
            continue;
        }
        let meanings = |(symbol, totality): &(&Symbol, Totality)| {
            tables(symbol.args().len(), *totality).into_iter().map(|table| ((*symbol).clone(), table)).collect_vec()
        };
        let mut all = symbols.iter().map(meanings).multi_cartesian_product();
        let after = all.all(|symbols| Interpretation { symbols, vars: Vec::new() }.holds(&goal.closed()));
        let before = Interpretation::default().holds(&Term::forall(free, formula.clone()));
        let is_exact = theory.axioms.is_empty();
        assert!(before == after || (before && !is_exact), "seed {seed}: {formula}\nbecame {goal}");
        *(if is_exact { &mut exact } else { &mut weakened }) += 1;
    }
    assert!(exact > 500 && weakened > 20, "{exact}, {weakened}");
}

#[test]
fn a_law_that_looks_at_two_entries_is_not_solved_entry_by_entry() {
    let (function, [x, y]) =
        (Var::new("f", function_sorts()[1].clone()), ["x", "y"].map(|name| Var::new(name, element())));
    let at = |key: &Var| function.term().at(vec![key.term()]);
    let injective = Term::forall(vec![x.clone(), y.clone()], at(&x).equals(at(&y)).implies(x.term().equals(y.term())));
    let mut elimination = Elimination::new(&theory());
    elimination.goal(&Term::exists(vec![function.clone()], injective)).unwrap();
    assert!(matches!(elimination.finish().0.axioms[..], [Axiom { sentence: Sentence::Opaque(_), .. }]));
}

#[test]
fn many_nested_choices_of_functions_are_given_up() {
    let [x, y] = ["x", "y"].map(|name| Var::new(name, element()));
    let functions = (0..40).map(|n| Var::new(format!("f{n}").as_str(), function_sorts()[1].clone())).collect_vec();
    let linked = functions.iter().tuple_windows().map(|(f, g)| {
        let at = |function: &Var, key: &Var| function.term().at(vec![key.term()]);
        Term::forall(vec![x.clone(), y.clone()], at(f, &x).equals(at(f, &y)).implies(at(g, &x).equals(at(g, &y))))
    });
    let own = Var::new("own", function_sorts()[1].clone()).term();
    let goal = Term::or([own.at(vec![x.term()]).equals(x.term()), Term::exists(functions.clone(), Term::and(linked))]);
    assert_eq!(Elimination::new(&theory()).goal(&goal), Err(CHOICE.to_owned()));
}

#[test]
fn an_entry_of_a_changed_function_is_the_last_one_written() {
    let sort = Sort::function(vec![element()], element(), Totality::Partial);
    let (function, [x, y, z]) = (Var::new("f", sort), ["x", "y", "z"].map(|name| Var::new(name, element())));
    let (free, at) =
        ([function.clone(), x.clone(), y.clone(), z.clone()], |key: &Var| function.term().at(vec![key.term()]));
    let entries = [x.term(), z.term(), at(&x), at(&y), Term::undefined(element())];
    for mut rng in (0..60).map(Rng::with_seed) {
        let writes = (0..3).map(|_| ([&x, &y][rng.usize(..2)].term(), entries[rng.usize(..5)].clone())).collect_vec();
        let write =
            |table: Term, (key, entry): &(Term, Term)| table.with_entry(std::slice::from_ref(key), entry.clone());
        let read = writes.iter().fold(function.term(), write).at(vec![z.term()]);
        for each in Interpretation::default().extensions(&free) {
            let last = writes.iter().rfind(|(key, _)| each.holds(&key.clone().equals(z.term())));
            let expected = last.map_or_else(|| at(&z), |(_, entry)| entry.clone());
            assert!(each.holds(&solved(&theory().signature, &read.clone().equals(expected))), "{read}");
        }
    }
}

#[test]
fn a_literal_with_an_undefined_part_has_no_entry() {
    let (sort, x) = (Sort::function(vec![element()], element(), Totality::Partial), Var::new("x", element()));
    let rows = vec![(vec![Term::undefined(element())], Some(x.term()))];
    let read = crate::logic::TableLiteral { rows, otherwise: Some(x.term()) }.term(&sort).at(vec![x.term()]);
    assert_eq!(solved(&theory().signature, &read.defined()).as_truth(), Some(false));
}
