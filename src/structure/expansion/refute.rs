//! Looks for a model with no expansion, or with two, where the plan has shown neither.

use std::sync::Arc;

use itertools::Itertools;

use super::plan::{Plan, SECOND_CHANCE};
use super::sorts::at_most;
use super::{Expansions, Extension, incomplete};
use crate::claim::{Finding, Judge, Settlement, Verdict};
use crate::logic::{Datatypes, Generated, Name, Obligation, Sentence, Sort, Symbol, Term, Theory};
use crate::structure::{Item, Translation};

/// How many old sorts are asked for their size.
const MAX_MEASURED_SORTS: usize = 3;

/// A new sort rules out `%def` as soon as the base has a model.
pub(super) fn spare_copies(extension: &Extension, judge: &mut dyn Judge) -> Settlement {
    let goal = Obligation::new("there is no model to expand", &extension.base, Term::truth(false));
    Settlement::of_exact(vec![judge.examine(Arc::new(goal))])
        .with_note("a new sort has many carriers, all isomorphic: claim `%mono` rather than `%def`")
}

/// Looks for a formula about the base that holds in every expansion, and fails in some model.
pub(super) fn lost_model(extension: &Extension, judge: &mut dyn Judge) -> Option<Settlement> {
    let (whole, datatypes) = (Arc::new(extension.whole()), Datatypes::of(&extension.base));
    let formulas = extension.axioms.iter().flat_map(|axiom| axiom.sentence.first_order_consequences()).collect_vec();
    let sorts = formulas.iter().flat_map(Term::subterms).map(Term::sort);
    let sorts = sorts.chain(extension.signature.subsort_pairs().flat_map(|(lower, upper)| [lower, upper]));
    let is_loose =
        |sort: &&Sort| extension.base.signature.has_sort(sort) && !sort.is_builtin() && !datatypes.contains(sort);
    let sizes = sorts.filter(is_loose).unique().take(MAX_MEASURED_SORTS).flat_map(|sort| {
        [
            (format!("{sort} has more than one member"), at_most(1, sort).negated()),
            (format!("{sort} has at most two members"), at_most(2, sort)),
        ]
    });
    let limit = judge.time_limit() / SECOND_CHANCE / 2;
    [("the axioms clash".to_owned(), Term::truth(false))].into_iter().chain(sizes).find_map(|(name, formula)| {
        judge.prove(&Obligation::new(&*name, &whole, formula.clone()), limit).is_proved().then_some(())?;
        let obligation = Arc::new(Obligation::new(&*name, &extension.base, formula));
        let outcome = judge.refute(&obligation, judge.time_limit());
        let refuted = (outcome.verdict() == Verdict::Refuted).then_some(Finding { obligation, outcome })?;
        Some(
            Settlement::new(Verdict::Refuted, vec![refuted])
                .with_note(format!("this model has no expansion, since in each {name}")),
        )
    })
}

/// Compares two expansions of one model, which share what the plan has fixed.
pub(super) fn two_expansions(extension: &Extension, plan: &Plan, judge: &mut dyn Judge) -> Settlement {
    let loose = extension.new_items().into_iter().filter(|item| !plan.fixed.contains(item)).collect_vec();
    let mut twin = Translation::default();
    loose.iter().for_each(|item| twin.rename(item, Name::fresh(primed(item.name().text()))));
    let mut theory = extension.whole();
    theory.signature.extend(&twin.data.signature(&extension.signature));
    let copies = extension.axioms.iter().map(|axiom| (axiom, twin.data.axiom(axiom)));
    theory.axioms.extend(copies.filter(|(axiom, copy)| *axiom != copy).map(|(_, copy)| copy));

    let visible = loose.iter().filter(|item| item.name().is_written());
    let comparisons = visible.map(|item| match item {
        Item::Symbol(symbol) if is_comparable(symbol, extension, &theory, &loose) => {
            let parameters = symbol.fresh_parameters();
            (symbol.on(&parameters).equals(twin.data.symbol(symbol).on(&parameters)).closed(), true)
        }
        _ => {
            let invariants = invariants(item, extension).into_iter();
            (Term::and(invariants.map(|invariant| twin.data.term(&invariant).equals(invariant))), false)
        }
    });
    let (agreements, are_decisive): (Vec<Term>, Vec<bool>) = comparisons.unzip();
    let goal = Obligation::new("two expansions agree", &Arc::new(theory), Term::and(agreements));
    let settlement = Settlement::of_exact(vec![judge.examine(Arc::new(goal))]);
    match settlement.verdict {
        Verdict::Refuted => settlement.with_note("this model has two expansions: the primed symbols are the second"),
        // Such a comparison only serves the search for a difference: to prove it would settle nothing.
        _ if are_decisive.contains(&false) => {
            Settlement::open(incomplete("no criterion shows that all expansions are isomorphic"), Vec::new())
        }
        _ => settlement,
    }
}

/// Whether two expansions differ, in the sense that is claimed, if this symbol does.
fn is_comparable(symbol: &Symbol, extension: &Extension, theory: &Theory, loose: &[Item]) -> bool {
    let is_shared = symbol.sorts().all(|sort| !loose.contains(&Item::Sort(sort.clone())));
    is_shared
        && (extension.wanted == Expansions::ExactlyOne || symbol.sorts().all(|sort| is_rigid(sort, theory, loose, &[])))
}

/// Whether every isomorphism between two expansions is the identity on this sort, because shared
/// and visible constructors build all its members. `within` holds the sorts that are assumed to be so.
fn is_rigid(sort: &Sort, theory: &Theory, loose: &[Item], within: &[&Sort]) -> bool {
    let builds = |block: &Generated| {
        let within = within.iter().copied().chain(block.sorts.iter().map(|member| &member.sort)).collect_vec();
        let is_fixed = |symbol: &Symbol| symbol.name().is_written() && !loose.contains(&Item::Symbol(symbol.clone()));
        block.alternatives().all(|alternative| {
            let args = alternative.constructor.args().iter().zip(&alternative.recursion);
            let mut parameters = args.filter(|(_, recursion)| recursion.is_none()).map(|(arg, _)| arg);
            alternative.constructor.as_operation().is_none_or(is_fixed)
                && parameters.all(|arg| !within.contains(&arg) && is_rigid(arg, theory, loose, &within))
        })
    };
    let generates = |sentence: &Sentence| match sentence {
        Sentence::Generated(block) => block.sorts.iter().any(|member| member.sort == *sort) && builds(block),
        _ => false,
    };
    sort.is_builtin() || (sort.name().is_written() && theory.assumptions().any(|axiom| generates(&axiom.sentence)))
}

/// Some closed formulas about the item. Isomorphic models agree on them.
fn invariants(item: &Item, extension: &Extension) -> Vec<Term> {
    match item {
        Item::Sort(sort) => vec![at_most(1, sort), at_most(2, sort)],
        Item::Symbol(symbol) => {
            let (first, second) = (symbol.on(&symbol.fresh_parameters()), symbol.on(&symbol.fresh_parameters()));
            let holds = if symbol.is_predicate() { first.clone() } else { first.clone().defined() };
            let is_peer = |other: &&Symbol| {
                other.name().is_written() && other.args().is_empty() && other.result() == symbol.result()
            };
            let peers = extension.signature.symbols().map(|(other, _)| other).filter(is_peer).take(MAX_MEASURED_SORTS);
            let equations = peers.map(Term::constant).chain([second]).map(|other| first.clone().equals(other));
            equations.chain([holds]).map(|formula| formula.closed()).collect()
        }
        Item::Own(_) => Vec::new(),
    }
}

/// The name with a prime after its last word or sign, so that mixfix names keep their places.
fn primed(name: &str) -> String {
    let stem = name.trim_end_matches("__");
    format!("{stem}'{}", &name[stem.len()..])
}
