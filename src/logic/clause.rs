//! Axioms that can be read as the cases of a function.

use itertools::Itertools;

use super::{Builtin, Datatypes, Quantifier, Sort, Substitution, Symbol, Term, TermKind, Var};
use crate::collections::IndexSet;

/// `guard => symbol(patterns) = value`, for all values of the patterns' variables.
///
/// A pattern is a number, a truth value, a variable, or a constructor applied to patterns. No
/// variable occurs twice in them, and the guard and the value have no others.
#[derive(Clone, Debug)]
pub(crate) struct Clause {
    pub symbol: Symbol,
    pub patterns: Vec<Term>,
    pub guard: Term,
    pub value: Term,
}

impl Clause {
    /// Clauses that together say what a closed formula says, if there are any.
    pub(crate) fn read(formula: &Term, datatypes: &Datatypes) -> Option<Vec<Clause>> {
        let mut clauses = Vec::new();
        collect(formula, &Term::truth(true), datatypes, &mut clauses)?;
        Some(clauses)
    }

    pub(crate) fn head(&self) -> Term {
        Term::apply(&self.symbol, self.patterns.clone())
    }

    pub(crate) fn formula(&self) -> Term {
        self.guard.clone().implies(self.head().equals(self.value.clone())).closed()
    }

    /// The guard and the value with the variables replaced by selectors on `args`, and the guard
    /// preceded by the tests that `args` match the patterns.
    pub(crate) fn applied_to(&self, args: &[Term], datatypes: &Datatypes) -> (Term, Term) {
        let (mut tests, mut bindings) = (Vec::new(), Substitution::default());
        let mut pending = self.patterns.iter().zip(args.iter().cloned()).rev().collect_vec();
        while let Some((pattern, arg)) = pending.pop() {
            match pattern.kind() {
                TermKind::Var(var) => drop(bindings.insert(var.clone(), arg)),
                TermKind::Apply(constructor, parts) => {
                    tests.push(Term::apply(datatypes.tester(constructor), vec![arg.clone()]));
                    let selected = datatypes.selectors(constructor).iter().map(|s| Term::apply(s, vec![arg.clone()]));
                    pending.extend(parts.iter().zip(selected).rev());
                }
                _ => tests.push(arg.equals(pattern.clone())),
            }
        }
        tests.push(self.guard.substitute(&bindings));
        (Term::and(tests), self.value.substitute(&bindings))
    }

    /// Whether the two clauses, of one symbol, plainly never apply to the same arguments with
    /// different values.
    pub(crate) fn is_compatible_with(&self, other: &Clause) -> bool {
        if self.patterns.iter().zip(&other.patterns).any(|(a, b)| clash(a, b)) {
            return true;
        }
        let renaming = other.head().free_vars().into_iter().map(|var| (var.clone(), var.refreshed().term())).collect();
        let mut unifier = Substitution::default();
        self.patterns.iter().zip(&other.patterns).for_each(|(a, b)| unify(a, &b.substitute(&renaming), &mut unifier));
        let ours = |term: &Term| term.substitute(&unifier).canonical();
        let theirs = |term: &Term| ours(&term.substitute(&renaming));
        let (first, second) = (ours(&self.guard), theirs(&other.guard));
        let denies = |a: &Term, b: &Term| {
            let denied = |part: &Term| part.clone().negated().conjuncts().iter().all(|c| b.conjuncts().contains(c));
            a.conjuncts().iter().any(denied)
        };
        denies(&first, &second) || denies(&second, &first) || ours(&self.value) == theirs(&other.value)
    }
}

fn clash(a: &Term, b: &Term) -> bool {
    match (a.kind(), b.kind()) {
        (TermKind::Var(_), _) | (_, TermKind::Var(_)) => false,
        (TermKind::Apply(f, xs), TermKind::Apply(g, ys)) => f != g || xs.iter().zip(ys).any(|(x, y)| clash(x, y)),
        _ => a != b,
    }
}

/// Unifies patterns that do not clash and share no variable.
fn unify(a: &Term, b: &Term, unifier: &mut Substitution) {
    match (a.as_var(), b.as_var()) {
        (_, Some(var)) => drop(unifier.insert(var.clone(), a.clone())),
        (Some(var), _) => drop(unifier.insert(var.clone(), b.clone())),
        _ => a.children().zip(b.children()).for_each(|(x, y)| unify(x, y, unifier)),
    }
}

fn collect(formula: &Term, guard: &Term, datatypes: &Datatypes, clauses: &mut Vec<Clause>) -> Option<()> {
    let clause = |head: &Term, value: Term| Shaper::shape(head, guard, value, datatypes);
    let found = match formula.kind() {
        TermKind::Quantified(inner) if inner.quantifier == Quantifier::Forall => {
            let is_shadowing = inner.vars.iter().any(|var| guard.free_vars().contains(var));
            let body = if is_shadowing { inner.opened().1 } else { inner.body.clone() };
            return collect(&body, guard, datatypes, clauses);
        }
        TermKind::And(parts) => return parts.iter().try_for_each(|part| collect(part, guard, datatypes, clauses)),
        TermKind::Implies(premise, rest) => {
            return collect(rest, &Term::and([guard.clone(), premise.clone()]), datatypes, clauses);
        }
        TermKind::Equal(a, b) => clause(a, b.clone()).or_else(|| clause(b, a.clone())),
        TermKind::Not(inner) => match inner.kind() {
            TermKind::Defined(head) => clause(head, Term::undefined(head.sort().clone())),
            _ => clause(inner, Term::truth(false)),
        },
        _ => clause(formula, Term::truth(true)),
    };
    clauses.push(found?);
    Some(())
}

/// Turns the arguments of an application into patterns.
struct Shaper<'a> {
    datatypes: &'a Datatypes,
    seen: IndexSet<Var>,
    /// Equations that stand for repeated variables.
    repeats: Vec<Term>,
    /// `m - k` for each `n` whose pattern `n + k` became `m`, and `-m` for each `-n`.
    offsets: Substitution,
}

impl Shaper<'_> {
    fn shape(head: &Term, guard: &Term, value: Term, datatypes: &Datatypes) -> Option<Clause> {
        let (symbol, args) = head.as_application().filter(|(symbol, _)| !datatypes.interprets(symbol))?;
        let mut shaper =
            Shaper { datatypes, seen: IndexSet::default(), repeats: Vec::new(), offsets: Substitution::default() };
        let patterns = args.iter().map(|arg| shaper.pattern(arg)).collect::<Option<Vec<_>>>()?;
        if !guard.free_vars().is_subset(&shaper.seen) || !value.free_vars().is_subset(&shaper.seen) {
            return None;
        }
        let guard = Term::and(shaper.repeats.into_iter().chain([guard.clone()])).substitute(&shaper.offsets);
        Some(Clause { symbol: symbol.clone(), patterns, guard, value: value.substitute(&shaper.offsets) })
    }

    fn pattern(&mut self, term: &Term) -> Option<Term> {
        match term.kind() {
            TermKind::Number(_) | TermKind::Truth(_) => Some(term.clone()),
            TermKind::Var(var) if self.seen.insert(var.clone()) => Some(term.clone()),
            TermKind::Var(var) => {
                let copy = var.refreshed().term();
                self.repeats.push(term.clone().equals(copy.clone()));
                Some(copy)
            }
            TermKind::Apply(symbol, args) if self.datatypes.is_constructor(symbol) => {
                Some(Term::apply(symbol, args.iter().map(|arg| self.pattern(arg)).collect::<Option<_>>()?))
            }
            TermKind::Apply(symbol, args) if symbol == Builtin::Add.symbol() => {
                let (var, offset) =
                    if args[0].as_number().is_some() { (&args[1], &args[0]) } else { (&args[0], &args[1]) };
                let var =
                    var.as_var().filter(|var| offset.as_number().is_some() && self.seen.insert((*var).clone()))?;
                let sum = Var::fresh(var.name().text(), Sort::int()).term();
                self.offsets.insert(var.clone(), Builtin::Subtract.of([sum.clone(), offset.clone()]));
                Some(sum)
            }
            TermKind::Apply(symbol, args) if symbol == Builtin::Negate.symbol() => {
                let var = args[0].as_var().filter(|var| self.seen.insert((*var).clone()))?;
                let negative = var.refreshed().term();
                self.offsets.insert(var.clone(), Builtin::Negate.of([negative.clone()]));
                Some(negative)
            }
            _ => None,
        }
    }
}

/// Whether every list of arguments matches one of the rows of patterns.
pub(super) fn patterns_cover(rows: &[Vec<Term>], datatypes: &Datatypes) -> bool {
    let Some(first) = rows.first() else { return false };
    let Some(sort) = first.first().map(Term::sort) else { return true };
    let has_embedding =
        |s: &super::GeneratedSort| s.alternatives.iter().any(|a| a.constructor.as_operation().is_none());
    if rows.iter().all(|row| row[0].as_var().is_some()) || datatypes.get(sort).is_none_or(has_embedding) {
        let rest = rows.iter().filter(|row| row[0].as_var().is_some()).map(|row| row[1..].to_vec()).collect_vec();
        return patterns_cover(&rest, datatypes);
    }
    datatypes.constructors(sort).all(|constructor| {
        let opened = |row: &Vec<Term>| {
            let parts = match row[0].as_application() {
                Some((symbol, parts)) => (symbol == constructor).then(|| parts.to_vec())?,
                None => constructor.fresh_parameters().iter().map(Var::term).collect(),
            };
            Some([&parts, &row[1..]].concat())
        };
        patterns_cover(&rows.iter().filter_map(opened).collect_vec(), datatypes)
    })
}
