//! Chooses the inductions to try on a goal, the most promising first.

use std::cell::OnceCell;

use itertools::Itertools;

use crate::collections::{IndexMap, IndexSet};
use crate::kernel::certificate::{Placeholders, Proof, Scheme};
use crate::kernel::rules::induction;
use crate::logic::{Clause, Datatypes, Definitions, Symbol, Term, TermKind, Var};
use crate::passes::flat::Generation;
use crate::passes::induction::Case;
use crate::passes::{Fact, Flat};

/// An induction with more cases than this is not tried.
const MAX_CASES: usize = 24;

/// A scheme, and the cases that the kernel will ask for.
pub(super) struct Induction {
    pub scheme: Scheme,
    pub cases: Vec<Case>,
}

impl Induction {
    /// The proof from those of all its cases, in order.
    pub(super) fn proof(&self, cases: Vec<Proof>) -> Proof {
        Proof::Induction(self.scheme.clone(), cases)
    }
}

/// For each symbol, how deeply its clauses look into each argument.
#[derive(Clone, Default)]
pub(super) struct Inspection {
    depths: IndexMap<Symbol, Vec<usize>>,
    /// The functions that call themselves on something that they compute, as quicksort does.
    indirect: IndexSet<Symbol>,
    definitions: OnceCell<Definitions>,
}

impl Inspection {
    pub(super) fn of(facts: &[Fact], datatypes: &Datatypes) -> Self {
        let mut inspection = Self::default();
        let clauses = facts.iter().filter(|fact| !fact.is_redundant()).flat_map(Fact::clauses).collect_vec();
        // A function without patterns that passes a variable on looks into it as deeply as its callee does.
        for _ in 0..3 {
            for clause in &clauses {
                let passed = inspection.demands(&clause.formula());
                let depths =
                    inspection.depths.entry(clause.symbol.clone()).or_insert_with(|| vec![0; clause.patterns.len()]);
                for (depth, pattern) in depths.iter_mut().zip(&clause.patterns) {
                    let is_wrapper = clause.patterns.iter().all(|pattern| pattern.as_var().is_some());
                    let inherited = is_wrapper
                        && pattern.as_var().is_some_and(|var| passed.iter().flatten().any(|(other, _)| other == var));
                    let is_counted =
                        is_wrapper && pattern.sort().is_numeric() && clause.value.symbols().contains(&clause.symbol);
                    *depth = (*depth).max(pattern_depth(pattern, datatypes)).max(usize::from(inherited || is_counted));
                }
            }
        }
        let indirect = clauses.iter().filter(|clause| recurs_indirectly(clause));
        inspection.indirect = indirect.map(|clause| clause.symbol.clone()).collect();
        inspection
    }

    pub(super) fn induction(&self, flat: &Flat, goal: &Term, scheme: Scheme) -> Option<Induction> {
        let cases = induction::split(flat, &self.definitions, goal, &scheme).ok()?.cases;
        Some(Induction { scheme, cases })
    }

    /// For each application in the term, the variables that stop its clauses from applying, with the depth needed.
    fn demands(&self, term: &Term) -> Vec<Vec<(Var, usize)>> {
        let demand = |(symbol, args): (&Symbol, &[Term])| {
            let wanted = args.iter().zip(self.depths.get(symbol)?).filter(|(_, depth)| **depth > 0);
            let vars =
                wanted.filter_map(|(arg, depth)| blocking(arg, *depth)).unique_by(|(var, _)| var.clone()).collect_vec();
            (!vars.is_empty()).then_some(vars)
        };
        term.subterms().filter_map(Term::as_application).filter_map(demand).collect()
    }
}

fn recurs_indirectly(clause: &Clause) -> bool {
    let is_part = |arg: &Term| clause.patterns.iter().flat_map(Term::subterms).contains(arg);
    let is_indirect = |(symbol, args): (&Symbol, &[Term])| {
        let shrinks = |(arg, pattern): (&Term, &Term)| arg != pattern && is_part(arg);
        *symbol == clause.symbol && !args.iter().zip(&clause.patterns).any(shrinks)
    };
    clause.value.subterms().filter_map(Term::as_application).any(is_indirect)
}

/// Induction along the recursion of each function of the goal that constructors alone do not guide.
fn by_recursion(goal: &Term, names: &Placeholders, flat: &Flat, inspection: &Inspection) -> Vec<Induction> {
    let induction = |call: &Term| {
        let (symbol, _) = call.as_application().filter(|(symbol, _)| inspection.indirect.contains(*symbol))?;
        call.children().all(|arg| arg.as_var().is_some()).then_some(())?;
        let induction = inspection.induction(flat, goal, Scheme::Recursion(names.hide(call)))?;
        inspection.definitions.get()?.get(symbol)?.clauses.iter().any(recurs_indirectly).then_some(induction)
    };
    goal.subterms().filter_map(induction).filter(|induction| induction.cases.len() <= MAX_CASES).take(2).collect()
}

/// The variable that a pattern of this depth meets in the argument, and how much of the depth is left there.
fn blocking(arg: &Term, depth: usize) -> Option<(Var, usize)> {
    match arg.kind() {
        TermKind::Var(var) => Some((var.clone(), depth)),
        TermKind::Apply(symbol, args) if depth > 1 || symbol.builtin().is_some() => {
            args.iter().filter(|part| part.sort() == arg.sort()).find_map(|part| blocking(part, (depth - 1).max(1)))
        }
        _ => None,
    }
}

fn pattern_depth(pattern: &Term, datatypes: &Datatypes) -> usize {
    match pattern.kind() {
        TermKind::Var(_) => 0,
        _ => {
            let is_same_type = |part: &&Term| datatypes.block_of(part.sort()) == datatypes.block_of(pattern.sort());
            1 + pattern.children().filter(is_same_type).map(|part| pattern_depth(part, datatypes)).max().unwrap_or(0)
        }
    }
}

pub(super) fn schemes<'a>(
    goal: &Term,
    flat: &'a Flat,
    inspection: &'a Inspection,
) -> impl Iterator<Item = Induction> + use<'a> {
    let goal = &goal.with_universals_free().1;
    let (free, names, datatypes) = (goal.free_vars(), Placeholders::of(goal), flat.datatypes());
    let demands = inspection
        .demands(goal)
        .into_iter()
        .map(|vars| vars.into_iter().filter(|(var, _)| free.contains(var)).collect_vec())
        .collect_vec();
    let score = |var: &Var| demands.iter().flatten().filter(|(other, _)| other == var).count();
    let ranked = free.iter().sorted_by_key(|var| std::cmp::Reverse(score(var))).collect_vec();

    let hidden = |var: &Var| names.hide(&var.term());
    let (counting, recursive): (Vec<Induction>, Vec<Induction>) =
        by_recursion(goal, &names, flat, inspection).into_iter().partition(counts);
    let mut schemes = by_rules(goal, &names, flat);
    schemes.extend(recursive.into_iter().map(|induction| induction.scheme));
    schemes.extend(flat.generations.iter().rev().filter_map(|generation| by_representatives(goal, &names, generation)));
    for splits in structural_splits(&demands, &ranked, datatypes) {
        let count =
            splits.iter().map(|(var, depth)| datatypes.constructors(var.sort()).count().saturating_pow(*depth as u32));
        if count.fold(1, usize::saturating_mul) <= MAX_CASES * 8 {
            schemes.push(Scheme::Structural(splits.iter().map(|(var, depth)| (hidden(var), *depth)).collect()));
        }
    }
    for var in ranked {
        if var.sort().is_numeric() && goal.symbols().iter().any(|symbol| symbol.builtin().is_none()) {
            schemes.push(Scheme::Numeric(hidden(var)));
        }
        for generation in &flat.generations {
            let parts = generation.parts.iter().positions(|part| part.member.sort() == var.sort());
            schemes.extend(parts.map(|part| Scheme::Generated {
                axiom: generation.origin,
                part,
                vars: vec![hidden(var)],
            }));
        }
    }
    let is_small = |induction: &Induction| {
        induction.cases.len() <= MAX_CASES
            || !matches!(&induction.scheme, Scheme::Structural(splits) if splits.len() > 1)
    };
    let goal = goal.clone();
    schemes
        .into_iter()
        .filter_map(move |scheme| inspection.induction(flat, &goal, scheme))
        .filter(is_small)
        .chain(counting)
}

/// Whether it follows a function of numbers, for which induction on magnitude is tried first.
fn counts(induction: &Induction) -> bool {
    matches!(&induction.scheme, Scheme::Recursion(call) if call.children().all(|arg| arg.sort().is_numeric()))
}

/// Sets of variables to split: those that an application demands together, and then each alone.
fn structural_splits(demands: &[Vec<(Var, usize)>], ranked: &[&Var], datatypes: &Datatypes) -> Vec<Vec<(Var, usize)>> {
    let demands = demands
        .iter()
        .map(|vars| vars.iter().filter(|(var, _)| datatypes.contains(var.sort())).cloned().collect_vec())
        .collect_vec();
    let deepest = |var: &Var| {
        demands.iter().flatten().filter(|(other, _)| other == var).map(|(_, depth)| *depth).max().unwrap_or(1).min(3)
    };
    let ranked = ranked.iter().filter(|var| datatypes.contains(var.sort())).map(|var| (*var).clone()).collect_vec();
    let companions = |var: &Var| {
        let mut group = vec![var.clone()];
        for demand in demands.iter().chain(&demands) {
            if demand.iter().any(|(other, _)| group.contains(other)) {
                group.extend(demand.iter().map(|(other, _)| other.clone()));
            }
        }
        ranked
            .iter()
            .filter(|other| group.contains(other))
            .take(3)
            .map(|other| (other.clone(), deepest(other)))
            .collect_vec()
    };
    let is_demanded = |var: &&Var| demands.iter().flatten().any(|(other, _)| other == *var);
    let (demanded, others): (Vec<&Var>, Vec<&Var>) = ranked.iter().partition(is_demanded);
    let first = demanded
        .iter()
        .flat_map(|var| [companions(var), vec![((*var).clone(), 1)], vec![((*var).clone(), deepest(var))]]);
    let together = demands.iter().map(|demand| {
        ranked.iter().filter_map(|var| demand.iter().find(|(other, _)| other == var).cloned()).collect_vec()
    });
    let all = first
        .chain(together)
        .chain(ranked.first().map(|var| vec![(var.clone(), 2)]))
        .chain(others.into_iter().map(|var| vec![(var.clone(), 1)]));
    all.filter(|splits| !splits.is_empty()).unique().collect()
}

/// Where a sort has one constructor and no recursion, as fractions do, all its variables are split at once.
fn by_representatives(goal: &Term, names: &Placeholders, generation: &Generation) -> Option<Scheme> {
    let [part] = generation.parts.as_slice() else { return None };
    let vars = goal.free_vars().into_iter().filter(|var| var.sort() == part.member.sort()).collect_vec();
    if vars.is_empty() || vars.len() > 4 || !matches!(part.cases.as_slice(), [case] if case.earlier.is_empty()) {
        return None;
    }
    let vars = vars.iter().map(|var| names.hide(&var.term())).collect();
    Some(Scheme::Generated { axiom: generation.origin, part: 0, vars })
}

fn by_rules(goal: &Term, names: &Placeholders, flat: &Flat) -> Vec<Scheme> {
    let mut assumed = Vec::new();
    collect_assumed(goal, &mut assumed);
    let scheme = |atom: &Term| {
        let predicate = atom.as_application()?.0;
        let (axiom, _) = flat.inductives.iter().find(|(_, inductive)| inductive.predicates.contains(predicate))?;
        Some(Scheme::Rule { axiom: *axiom, atom: names.hide(atom) })
    };
    assumed.iter().filter_map(scheme).collect()
}

/// The formulas without which the goal is trivially true.
fn collect_assumed(goal: &Term, assumed: &mut Vec<Term>) {
    match goal.kind() {
        TermKind::Implies(premise, conclusion) => {
            assumed.extend(premise.conjuncts().iter().cloned());
            collect_assumed(conclusion, assumed);
        }
        TermKind::Not(inner) => assumed.extend(inner.conjuncts().iter().cloned()),
        TermKind::Or(parts) => parts.iter().for_each(|part| collect_assumed(part, assumed)),
        _ => {}
    }
}
