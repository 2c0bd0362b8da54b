//! Sets of states as cubes: conjunctions whose other variables are existential.

use std::sync::Arc;

use itertools::Itertools;

use crate::logic::cases::Case;
use crate::logic::{Collection, Quantifier, Rewriter, Term, TermKind, Theory, Var};

/// A formula is split into cases this many times. What is left stays in one cube.
const MOST_SPLITS: usize = 60;
/// Rewriting and solving a cube take this many turns at most.
const MOST_ROUNDS: usize = 4;
const LARGEST_CUBE: usize = 400;

#[derive(Clone)]
pub(crate) struct Cube {
    pub vars: Vec<Var>,
    pub body: Term,
}

pub(crate) struct Splitter {
    pub rewriter: Rewriter,
    pub collections: Vec<Collection>,
}

impl Cube {
    pub(crate) fn formula(&self) -> Term {
        Term::exists(self.vars.clone(), self.body.clone())
    }

    /// Whether it is past working with.
    pub(crate) fn is_large(&self) -> bool {
        self.body.tree_size(LARGEST_CUBE) >= LARGEST_CUBE
    }

    /// That no state is in it, as one would write it.
    pub(crate) fn denial(&self) -> Term {
        let is_denied = |part: &Term| matches!(part.kind(), TermKind::Not(_));
        let (denied, premises): (Vec<Term>, Vec<Term>) = self.body.conjuncts().iter().cloned().partition(is_denied);
        Term::forall(self.vars.clone(), Term::and(premises).implies(Term::or(denied.into_iter().map(Term::negated))))
    }
}

impl Splitter {
    pub(crate) fn new(theory: &Arc<Theory>) -> Self {
        Self { rewriter: Rewriter::new(theory), collections: Collection::of(theory) }
    }

    /// Cubes whose union is the formula, or nearly so where something is undefined or a collection is infinite.
    pub(crate) fn cubes(&self, formula: &Term) -> Vec<Cube> {
        let body = self.without_tables(formula);
        let (mut pending, mut cubes, mut splits) = (vec![Cube { vars: Vec::new(), body }], Vec::new(), 0);
        while let Some(cube) = pending.pop() {
            let Some(Cube { mut vars, body }) = self.solved(cube) else { continue };
            let parts = body.conjuncts();
            let ways = parts.iter().map(alternatives).enumerate().filter_map(|(at, ways)| Some((at, ways?)));
            match ways
                .min_by_key(|(_, (_, cases))| cases.len())
                .filter(|_| splits < MOST_SPLITS && body.size() < LARGEST_CUBE)
            {
                Some((at, (bound, cases))) => {
                    splits += cases.len() - 1;
                    vars.extend(bound);
                    let with =
                        |case: &Term| Term::and(parts[..at].iter().chain([case]).chain(&parts[at + 1..]).cloned());
                    pending.extend(cases.iter().rev().map(|case| Cube { vars: vars.clone(), body: with(case) }));
                }
                None => cubes.push(Cube { vars, body }),
            }
        }
        cubes.into_iter().unique_by(|cube| cube.formula().canonical()).sorted_by_key(|cube| cube.body.size()).collect()
    }

    /// The cube without the variables that equations fix, unless it is plainly empty.
    fn solved(&self, mut cube: Cube) -> Option<Cube> {
        for _ in 0..MOST_ROUNDS {
            let case = Case { choices: cube.vars, condition: self.tidy(&cube.body), values: Vec::new() };
            let Case { choices, condition, .. } = case.solved(&self.rewriter.theory().signature, 1).pop()?;
            let is_stable = condition == cube.body;
            cube = Cube { vars: choices, body: condition };
            if is_stable {
                break;
            }
        }
        (self.rewriter.simplify(&cube.body).as_truth() != Some(false)).then_some(cube)
    }
}

/// New existential variables, and formulas over them whose disjunction is this one. `None` for a literal.
fn alternatives(formula: &Term) -> Option<(Vec<Var>, Vec<Term>)> {
    let (atom, holds) = if let TermKind::Not(inner) = formula.kind() { (inner, false) } else { (formula, true) };
    let signed = |part: &Term| part.clone().with_polarity(holds);
    let either = |test: &Term, then: Term, otherwise: Term| {
        vec![Term::and([test.clone(), then]), Term::and([test.clone().negated(), otherwise])]
    };
    let cases = match (atom.kind(), holds) {
        (TermKind::Quantified(inner), _) if (inner.quantifier == Quantifier::Exists) == holds => {
            let (vars, body) = inner.opened();
            return Some((vars, vec![signed(&body)]));
        }
        (TermKind::Or(parts), true) | (TermKind::And(parts), false) => parts.iter().map(signed).collect(),
        (TermKind::Or(parts), false) => vec![Term::and(parts.iter().map(signed))],
        (TermKind::Implies(test, then), true) => vec![test.clone().negated(), then.clone()],
        (TermKind::Implies(test, then), false) => vec![Term::and([test.clone(), signed(then)])],
        (TermKind::Equal(a, b), _) if a.sort().is_bool() => either(a, signed(b), signed(b).negated()),
        _ => {
            let choice = first_choice(atom)?;
            let TermKind::IfThenElse(test, then, otherwise) = choice.kind() else { return None };
            let with = |branch: &Term| formula.rewrite(&mut |part| if part == *choice { branch.clone() } else { part });
            either(test, with(then), with(otherwise))
        }
    };
    Some((Vec::new(), cases))
}

/// An innermost conditional that is under no quantifier.
fn first_choice(term: &Term) -> Option<&Term> {
    match term.kind() {
        TermKind::Quantified(_) => None,
        TermKind::IfThenElse(..) => term.children().find_map(first_choice).or(Some(term)),
        _ => term.children().find_map(first_choice),
    }
}
