//! Listing all the values that meet a guard, where the guard and the sorts allow finitely many.

use std::convert::Infallible;

use itertools::Itertools;
use num_bigint::BigInt;

use super::{Rewriter, Solution};
use crate::collections::IndexSet;
use crate::logic::{Builtin, Quantifier, Substitution, Term, TermKind, Var};

/// A listing looks at this many cases for each value that it may give.
const CASES_FOR_A_VALUE: usize = 8;
/// A case costs a unit of work for so many nodes of its guard.
const NODES_FOR_A_UNIT: usize = 32;
/// The quantifiers of one formula or listing are decided by trying at most this many cases.
const MOST_TRIED: usize = 20_000;

impl Rewriter {
    /// What the terms are, for all choices that meet the guard. `None` unless rewriting finds that out, the same for
    /// every model and all values of the other variables. The lists are spelt differently, but may be equal.
    pub(crate) fn solutions(
        &self,
        choices: Vec<Var>,
        guard: &Term,
        terms: &[Term],
        most: usize,
    ) -> Option<Vec<Vec<Term>>> {
        self.paid_solutions(choices, guard, terms, most, |_| Ok::<_, Infallible>(())).unwrap_or_default()
    }

    /// The same, where `pay` hears the work of each case before it is done, and can end the listing.
    pub(crate) fn paid_solutions<E>(
        &self,
        choices: Vec<Var>,
        guard: &Term,
        terms: &[Term],
        most: usize,
        pay: impl Fn(usize) -> Result<(), E>,
    ) -> Result<Option<Vec<Vec<Term>>>, E> {
        let (room, mut failure) = (&mut most.saturating_mul(CASES_FOR_A_VALUE), None);
        let goes_on =
            &mut |guard: &Term| pay(guard.size() / NODES_FOR_A_UNIT).map_err(|own| failure = Some(own)).is_ok();
        let found = self.listed(self.solve(choices, guard), terms, most, (room, &mut { MOST_TRIED }), goes_on);
        failure.map_or(Ok(found), Err)
    }

    /// `room` is for its own cases. All the quantifiers in its guard share `tries`, however deeply they are nested.
    fn listed(
        &self,
        whole: Solution,
        terms: &[Term],
        most: usize,
        (room, tries): (&mut usize, &mut usize),
        goes_on: &mut dyn FnMut(&Term) -> bool,
    ) -> Option<Vec<Vec<Term>>> {
        let (mut pending, mut found) = (vec![whole], IndexSet::default());
        while let Some(case) = pending.pop() {
            if case.guard.as_truth() == Some(false) {
                continue;
            }
            goes_on(&case.guard).then_some(())?;
            let values = terms.iter().map(|term| self.substitute(term, &case.values)).collect_vec();
            let mentioned: IndexSet<Var> = values.iter().chain([&case.guard]).flat_map(Term::free_vars).collect();
            let open = case.choices.iter().filter(|var| mentioned.contains(*var)).collect_vec();
            if !open.is_empty() {
                let cases = self.cases(&case, &open, *room)?;
                *room = room.checked_sub(cases.len())?;
                pending.extend(cases.into_iter().rev().map(|case| self.solve_further(case)));
            } else if self.decided_within(&case.guard, tries).as_truth()? {
                found.insert(values);
                (found.len() <= most).then_some(())?;
                if terms.is_empty() {
                    break;
                }
            }
        }
        Some(found.into_iter().collect())
    }

    /// A rewritten formula, without the closed quantifiers that a listing decides.
    pub(crate) fn decided(&self, formula: &Term) -> Term {
        self.decided_within(formula, &mut { MOST_TRIED })
    }

    fn decided_within(&self, formula: &Term, tries: &mut usize) -> Term {
        let mut has_some = |vars: &[Var], body: &Term| {
            let mut room = *tries / 2;
            *tries -= room;
            let found = self.listed(self.solve(vars.to_vec(), body), &[], 1, (&mut room, tries), &mut |_| true);
            *tries += room;
            Some(!found?.is_empty())
        };
        match formula.kind() {
            TermKind::Quantified(inner) if formula.free_vars().is_empty() => {
                let holds = match inner.quantifier {
                    Quantifier::Exists => has_some(&inner.vars, &inner.body),
                    Quantifier::Forall => has_some(&inner.vars, &inner.body.clone().negated()).map(|some| !some),
                };
                holds.map_or_else(|| formula.clone(), Term::truth)
            }
            TermKind::And(_) | TermKind::Or(_) | TermKind::Not(_) if formula.has_quantifier() => {
                self.simplify(&formula.map_children(|part| self.decided_within(part, tries)))
            }
            _ => formula.clone(),
        }
    }

    /// Whether it is built from numbers and the alternatives of free types. Two such terms of a sort differ if their
    /// spellings do.
    pub(crate) fn is_plain(&self, term: &Term) -> bool {
        term.subterms().all(|part| match part.kind() {
            TermKind::Truth(_) | TermKind::Number(_) => true,
            TermKind::Apply(symbol, _) => self.datatypes().is_constructor(symbol),
            TermKind::Embed(inner) => {
                let mut own = self.datatypes().get(part.sort()).into_iter().flat_map(|sort| &sort.alternatives);
                own.any(|own| own.constructor.as_operation().is_none() && own.constructor.args()[0] == *inner.sort())
            }
            _ => false,
        })
    }

    /// Whether rewriting shows that no two of these rewritten terms are equal.
    pub(crate) fn are_distinct(&self, terms: &[Term]) -> bool {
        let is_spelt_one_way =
            |term: &Term| self.is_value(term) && !term.subterms().any(|part| matches!(part.kind(), TermKind::Embed(_)));
        let differ = |[a, b]: [&Term; 2]| self.simplify(&a.clone().equals(b.clone())).as_truth() == Some(false);
        match terms.iter().all(is_spelt_one_way) {
            true => terms.iter().all_unique(),
            false => terms.iter().array_combinations().all(differ),
        }
    }

    /// Simpler cases that together have the same values. A range is listed only if it has at most `room` numbers.
    fn cases(&self, case: &Solution, open: &[&Var], room: usize) -> Option<Vec<Solution>> {
        let fixed = |var: &Var, (further, value): (Vec<Var>, Term)| {
            let wider = Solution { choices: [case.choices.clone(), further].concat(), ..case.clone() };
            self.fix(&wider, Substitution::from_iter([(var.clone(), value)]), Term::truth(true))
        };
        let flags_first = open.iter().sorted_by_key(|var| !var.sort().is_bool());
        if let Some((var, values)) =
            { flags_first }.find_map(|var| Some((var, self.candidates(var, &case.guard, room)?)))
        {
            return Some(values.into_iter().map(|value| fixed(var, value)).collect());
        }
        let parts = case.guard.conjuncts();
        let with = |index: usize, further: Vec<Var>, part: &Term| Solution {
            choices: [case.choices.clone(), further].concat(),
            guard: Term::and(parts[..index].iter().chain([part]).chain(&parts[index + 1..]).cloned()),
            values: case.values.clone(),
        };
        let is_open = |part: &Term| part.free_vars().iter().any(|var| open.contains(&var));
        parts.iter().enumerate().filter(|(_, part)| is_open(part)).find_map(|(index, part)| match part.kind() {
            TermKind::Or(ways) => Some(ways.iter().map(|way| with(index, Vec::new(), way)).collect()),
            TermKind::Quantified(inner) if inner.quantifier == Quantifier::Exists => {
                let fresh = inner.vars.iter().map(Var::refreshed).collect_vec();
                let body = inner.body.instantiate(&inner.vars, &Var::terms(&fresh));
                Some(vec![with(index, fresh, &body)])
            }
            _ => None,
        })
    }

    /// Terms, each over further variables, that include every value at which the guard can hold.
    fn candidates(&self, var: &Var, guard: &Term, room: usize) -> Option<Vec<(Vec<Var>, Term)>> {
        let (sort, plain) = (var.sort(), |value: Term| (Vec::new(), value));
        if sort.is_bool() {
            return Some([true, false].map(Term::truth).map(plain).into());
        }
        if sort.is_numeric() {
            let (least, greatest) = bounds(var, guard)?;
            let count =
                usize::try_from((&greatest - &least + 1_i32).max(0.into())).ok().filter(|count| *count <= room)?;
            return Some((0..count).map(|offset| plain(Term::number_in(&least + offset, sort))).collect());
        }
        let alternatives = &self.datatypes().get(sort).filter(|_| self.is_flat(sort))?.alternatives;
        Some(alternatives.iter().map(|alternative| alternative.constructor.on_fresh_vars()).collect())
    }
}

/// The least and the greatest number that the variable's sort and the guard's comparisons with numbers allow.
fn bounds(var: &Var, guard: &Term) -> Option<(BigInt, BigInt)> {
    let (mut lower, mut upper) = (Vec::from_iter(var.sort().least_number().map(BigInt::from)), Vec::new());
    let is_var = |term: &Term| term.unembedded().as_var() == Some(var);
    for (small, large, gap) in guard.conjuncts().iter().filter_map(comparison) {
        lower.extend(small.as_number().filter(|_| is_var(large)).map(|number| number + gap));
        upper.extend(large.as_number().filter(|_| is_var(small)).map(|number| number - gap));
    }
    Some((lower.into_iter().max()?, upper.into_iter().min()?))
}

/// The literal as `small + gap <= large`, where both sides are defined.
pub(crate) fn comparison(literal: &Term) -> Option<(&Term, &Term, i32)> {
    let (symbol, args) = literal.as_negation().unwrap_or(literal).as_application()?;
    let (small, large, gap) = match (symbol.builtin()?, args) {
        (Builtin::Less, [a, b]) | (Builtin::Greater, [b, a]) => (a, b, 1),
        (Builtin::AtMost, [a, b]) | (Builtin::AtLeast, [b, a]) => (a, b, 0),
        _ => return None,
    };
    Some(if literal.as_negation().is_some() { (large, small, 1 - gap) } else { (small, large, gap) })
}
