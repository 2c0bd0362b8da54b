//! What two expansions of one model must agree on, if they are the same in the sense that is claimed.

use std::sync::Arc;

use itertools::Itertools;

use crate::kernel::clock::timed;
use crate::kernel::{Checked, require};
use crate::logic::{Generated, Obligation, Sentence, Sort, Symbol, Term, TermKind};
use crate::structure::{Expandable, Expansions, Extension, Item, Twins};

/// An obligation about two expansions, whose counterexample tells them apart.
#[derive(Clone)]
pub(crate) struct Comparison {
    claim: Arc<Expandable>,
    obligation: Arc<Obligation>,
    is_decisive: bool,
}

impl Comparison {
    /// Symbols are compared value by value where that is fair. For any other item, `invariants` proposes formulas.
    pub(crate) fn new(claim: &Arc<Expandable>, invariants: impl Fn(&Item) -> Vec<Term>) -> Checked<Self> {
        let (extension, twins) = (claim.extension(), timed(|| claim.twins()));
        let (mut agreements, mut is_decisive) = (Vec::new(), true);
        for item in twins.loose.iter().filter(|item| item.name().is_written()) {
            match item {
                Item::Symbol(symbol) if timed(|| is_comparable(symbol, extension.wanted, twins)) => {
                    let parameters = symbol.fresh_parameters();
                    agreements.push(symbol.on(&parameters).equals(twins.copy.symbol(symbol).on(&parameters)).closed());
                }
                _ => {
                    let formulas = invariants(item);
                    let are_invariant = timed(|| formulas.iter().all(|formula| is_invariant(formula, extension)));
                    require(are_invariant, "isomorphic expansions may differ on an invariant")?;
                    agreements.extend(formulas.into_iter().map(|formula| twins.copy.term(&formula).equals(formula)));
                    is_decisive = false;
                }
            }
        }
        let obligation = Arc::new(Obligation::new("two expansions agree", &twins.theory, Term::and(agreements)));
        Ok(Self { claim: claim.clone(), obligation, is_decisive })
    }

    pub(crate) fn obligation(&self) -> &Arc<Obligation> {
        &self.obligation
    }

    /// Whether a proof of the obligation shows that the two are the same.
    pub(crate) fn is_decisive(&self) -> bool {
        self.is_decisive
    }

    pub(super) fn is_for(&self, claim: &Arc<Expandable>) -> bool {
        Arc::ptr_eq(&self.claim, claim)
    }
}

/// An isomorphism keeps the truth of a closed formula about what is visible. An embedding may be due to a hidden sort.
pub(crate) fn is_invariant(formula: &Term, extension: &Extension) -> bool {
    let is_visible = |part: &Term| {
        (part.sort().is_builtin() || part.sort().name().is_written())
            && match part.kind() {
                TermKind::Apply(symbol, _) => symbol.builtin().is_some() || symbol.name().is_written(),
                TermKind::Embed(_) | TermKind::Cast(_) => false,
                _ => true,
            }
    };
    formula.sort().is_bool() && extension.signature.check_closed(formula).is_ok() && formula.subterms().all(is_visible)
}

/// Whether two expansions differ, in the sense that is claimed, if this symbol does.
pub(super) fn is_comparable(symbol: &Symbol, wanted: Expansions, twins: &Twins) -> bool {
    let is_shared = symbol.sorts().all(|sort| !twins.loose.contains(&Item::Sort(sort.clone())));
    is_shared && (wanted == Expansions::ExactlyOne || symbol.sorts().all(|sort| is_rigid(sort, twins, &[])))
}

/// Whether every isomorphism between two expansions is the identity on this sort, because shared
/// and visible constructors build all its members, or an axiom projects such a sort onto it.
/// `within` holds the sorts that are assumed to be so.
fn is_rigid(sort: &Sort, twins: &Twins, within: &[&Sort]) -> bool {
    let is_fixed = |symbol: &Symbol| symbol.name().is_written() && !twins.loose.contains(&Item::Symbol(symbol.clone()));
    let builds = |block: &Generated| {
        let within = within.iter().copied().chain(block.sorts.iter().map(|member| &member.sort)).collect_vec();
        block.alternatives().all(|alternative| {
            let args = alternative.constructor.args().iter().zip(&alternative.recursion);
            let mut parameters = args.filter(|(_, recursion)| recursion.is_none()).map(|(arg, _)| arg);
            alternative.constructor.as_operation().is_none_or(is_fixed)
                && parameters.all(|arg| !within.contains(&arg) && is_rigid(arg, twins, &within))
        })
    };
    let projects = |part: &Term| match part.kind() {
        TermKind::Cast(above) if part.sort() == sort && !within.contains(&above.sort()) => {
            !twins.loose.contains(&Item::Sort(above.sort().clone()))
                && is_rigid(above.sort(), twins, &[within, &[sort]].concat())
        }
        _ => false,
    };
    let generates = |sentence: &Sentence| match sentence {
        Sentence::Generated(block) => block.sorts.iter().any(|member| member.sort == *sort) && builds(block),
        _ => sentence.as_formula().is_some_and(|formula| formula.subterms().any(projects)),
    };
    sort.is_builtin() || (sort.name().is_written() && twins.theory.assumptions().any(|each| generates(&each.sentence)))
}
