//! Replaces the symbols that a fact or a premise defines outright by their definitions. Keeps proofs and countermodels.
//!
//! A step of a system defines each relation that it changes. Left as equivalences, these keep Z3 from finding instances.

use itertools::Itertools;

use super::partiality::Total;
use crate::collections::HashMap;
use crate::logic::{Definition, Quantified, Term, TermKind, Var, one_point};

/// A definition stays as it is if the problem would grow beyond this.
const MOST_NODES: usize = 40_000;

/// The problem with `true` for each fact that was a definition, and the positions of those.
pub(crate) fn inlined(mut problem: Total) -> (Total, Vec<usize>) {
    let (premises, conclusion) = premises_and_conclusion(&problem.goal);
    let (count, mut spent) = (problem.facts.len(), Vec::new());
    let mut formulas =
        problem.facts.iter().cloned().chain(premises.iter().flat_map(laws)).chain([conclusion]).collect_vec();
    for position in 0..formulas.len() - 1 {
        let Some(definition) =
            definition(&formulas[position]).filter(|each| !problem.datatypes.interprets(&each.symbol))
        else {
            continue;
        };
        // Only the goal may have free variables.
        let is_of_goal = || formulas[..count].iter().all(|fact| !fact.symbols().contains(&definition.symbol));
        if !formulas[position].free_vars().is_empty() && !is_of_goal() {
            continue;
        }
        let mut replaced =
            formulas.iter().map(|formula| replace(formula, &definition, &mut HashMap::default())).collect_vec();
        replaced[position] = Term::truth(true);
        if replaced.iter().map(|formula| formula.tree_size(MOST_NODES)).sum::<usize>() < MOST_NODES {
            formulas = replaced;
            spent.extend((position < count).then_some(position));
        }
    }
    let conclusion = formulas.pop().expect("the conclusion is last");
    problem.goal = Term::and(formulas.split_off(count)).implies(conclusion);
    problem.facts = formulas;
    (problem, spent)
}

/// Unlike [`Term::premises_and_conclusion`], it opens no quantifier, and takes a denial to have the conclusion `false`.
fn premises_and_conclusion(goal: &Term) -> (Vec<Term>, Term) {
    match goal.kind() {
        TermKind::Implies(premise, rest) => {
            let (later, conclusion) = premises_and_conclusion(rest);
            ([premise.conjuncts(), &later].concat(), conclusion)
        }
        TermKind::Not(denied) => (denied.conjuncts().to_vec(), Term::truth(false)),
        _ => (Vec::new(), goal.clone()),
    }
}

/// Each conjunct under a universal quantifier, with the variables that it uses.
fn laws(formula: &Term) -> Vec<Term> {
    let (vars, body) = formula.strip_foralls();
    if body.conjuncts().len() < 2 {
        return vec![formula.clone()];
    }
    let bound =
        |law: Term| Term::forall(vars.iter().filter(|var| law.free_vars().contains(*var)).cloned().collect(), law);
    body.conjuncts().iter().flat_map(laws).map(bound).collect()
}

fn definition(formula: &Term) -> Option<Definition> {
    let (vars, body) = formula.strip_foralls();
    one_point::readings(&body).find_map(|(side, value)| {
        let (symbol, args) = side.as_application()?;
        let parameters: Vec<Var> =
            args.iter().map(|arg| arg.as_var().filter(|var| vars.contains(var)).cloned()).collect::<Option<_>>()?;
        let is_explicit = parameters.iter().all_unique()
            && !value.symbols().contains(symbol)
            && value.free_vars().iter().all(|var| parameters.contains(var) || !vars.contains(var));
        is_explicit.then(|| Definition { symbol: symbol.clone(), parameters, body: value })
    })
}

/// Binders around a call are renamed, so that they capture none of the definition's free variables.
fn replace(term: &Term, definition: &Definition, done: &mut HashMap<Term, Term>) -> Term {
    if let Some(result) = done.get(term) {
        return result.clone();
    }
    let result = match term.kind() {
        TermKind::Quantified(_) if !term.symbols().contains(&definition.symbol) => term.clone(),
        TermKind::Quantified(inner) => {
            let ((vars, body), quantifier) = (inner.opened(), inner.quantifier);
            Term::quantified(Quantified {
                quantifier,
                vars,
                body: replace(&body, definition, done),
                triggers: Vec::new(),
            })
        }
        TermKind::Apply(symbol, args) if *symbol == definition.symbol => {
            definition.at(&args.iter().map(|arg| replace(arg, definition, done)).collect_vec())
        }
        _ => term.map_children(|child| replace(child, definition, done)),
    };
    done.insert(term.clone(), result.clone());
    result
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;
    use crate::logic::{Symbol, Theory, Totality};
    use crate::passes::functions::Elimination;
    use crate::passes::second_order::{Generator, Interpretation, element, function_sorts, tables};

    fn is_valid(problem: &Total, symbols: &[Symbol]) -> bool {
        let meanings =
            |symbol: &Symbol| tables(1, Totality::Total).into_iter().map(|table| (symbol.clone(), table)).collect_vec();
        let formula = Term::and(problem.facts.clone()).implies(problem.goal.closed());
        let mut all = symbols.iter().map(meanings).multi_cartesian_product();
        all.all(|symbols| Interpretation { symbols, vars: Vec::new() }.holds(&formula))
    }

    #[test]
    fn inlining_keeps_a_problem_valid_or_invalid() {
        let (mut changed, mut valid) = (0, 0);
        for seed in 0..600 {
            let functions =
                [("p", 0), ("q", 0), ("f", 1)].map(|(name, kind)| Var::new(name, function_sorts()[kind].clone()));
            let scope = [&functions[..], &[Var::new("x", element())]].concat();
            let mut generator = Generator { rng: Rng::with_seed(seed), scope, binds_functions: false };
            let mut elimination = Elimination::new(&Theory::default());
            let laws = [0, 1, 2].map(|at| generator.definition(&functions[(at + seed as usize) % 3]));
            let goal = Term::and([laws[1].clone(), laws[2].clone()]).implies(generator.formula(2));
            let [fact, goal] = [laws[0].clone(), goal].map(|formula| elimination.term(&formula).unwrap());
            let problem = || Total {
                datatypes: Default::default(),
                definitions: Vec::new(),
                facts: vec![fact.closed()],
                goal: goal.clone(),
            };
            let symbols = functions.each_ref().map(|function| elimination.symbol(function));
            let (result, _) = inlined(problem());
            assert!(result.facts[0].free_vars().is_empty(), "seed {seed}");
            assert_eq!(is_valid(&problem(), &symbols), is_valid(&result, &symbols), "seed {seed}: {fact} |= {goal}");
            changed += usize::from(result.goal.symbols().len() < goal.symbols().len());
            valid += usize::from(is_valid(&result, &symbols));
        }
        assert!(changed > 100 && (100..500).contains(&valid), "{changed}, {valid}");
    }

    #[test]
    fn a_recursive_or_partial_law_is_no_definition() {
        let (p, [x, y]) =
            (Symbol::predicate("p", vec![element(), element()]), ["x", "y"].map(|name| Var::new(name, element())));
        let [forth, back, same] = [[&x, &y], [&y, &x], [&x, &x]].map(|args| p.on(&args.map(Var::clone)));
        assert!(definition(&forth.closed()).is_some());
        assert!(definition(&forth.equals(back.negated()).closed()).is_none());
        assert!(definition(&same.closed()).is_none());
    }
}
