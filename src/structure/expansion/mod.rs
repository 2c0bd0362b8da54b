//! Whether each model of a theory expands to a model of more symbols and axioms.
//!
//! This is what `%cons`, `%mono` and `%def` claim, what a view from a specification with hidden
//! symbols needs, and, over the empty theory, consistency. A proof builds the expansion step by
//! step (`plan`). A refutation finds a model on which that fails, or one of those in `refute`.

mod choice;
mod consistency;
mod functions;
mod plan;
mod refute;
mod sorts;

use std::sync::Arc;

pub(crate) use consistency::build_model;
use itertools::Itertools;
use plan::{Carriers, Plan, SECOND_CHANCE};

use super::flatten::{Difference, items_beyond};
use super::{Goals, Item, Spec, Translation};
use crate::claim::{Judge, Meaning, Reason, Settlement, Verdict};
use crate::logic::{Axiom, Morphism, Role, Sentence, Signature, Symbol, Term, Theory, Var};

/// How many expansions each model is claimed to have.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Expansions {
    AtLeastOne,
    OneUpToIsomorphism,
    ExactlyOne,
}

/// A theory, and what is added to it.
struct Extension {
    base: Arc<Theory>,
    /// With the base's.
    signature: Signature,
    axioms: Vec<Axiom>,
    wanted: Expansions,
}

/// The method for an extension whose plan is not the whole story.
struct Search {
    extension: Extension,
    plan: Plan,
}

impl Spec {
    /// What must be proved for each model of `base` to have these expansions to this specification.
    pub(crate) fn expands(&self, base: &Spec, wanted: Expansions) -> Goals {
        if let Some(item) = base.items().find(|item| !self.has(item)) {
            return Goals::open(format!("no criterion covers taking `{item}` to be the built-in one"));
        }
        let goals = self.beyond(base, &Morphism::default()).goals(base.theory(), wanted);
        let is_same_part = self.any_part().zip(base.any_part()).is_some_and(|(new, old)| std::ptr::addr_eq(new, old));
        match (&self.flat().possibly_empty[..], self.any_part()) {
            (_, Some(part)) if !is_same_part => {
                Goals::open(format!("there is no criterion for extensions in {}", part.notation()))
            }
            ([], None) if base.flat().possibly_empty.is_empty() => goals,
            ([], Some(part)) => {
                goals.sufficient(format!("the {} part may rule out the counterexample", part.notation()))
            }
            _ if wanted == Expansions::AtLeastOne && base.flat().possibly_empty.is_empty() => {
                goals.sufficient("an expansion may have empty sorts")
            }
            _ => Goals::open("the criteria do not cover empty sorts"),
        }
    }
}

impl Difference {
    /// What must be proved for each model of `base` to have these expansions by this difference.
    pub(super) fn goals(self, base: Arc<Theory>, wanted: Expansions) -> Goals {
        let Self { signature, axioms, overstatement, .. } = self;
        overstatement.map_or_else(|| Extension { base, signature, axioms, wanted }.goals(), Goals::open)
    }
}

impl Extension {
    fn goals(self) -> Goals {
        let plan = Plan::new(&self, Carriers::Free);
        let listed = Goals { obligations: plan.obligations(self.wanted != Expansions::AtLeastOne), ..Goals::default() };
        if plan.is_exact() && !self.has_spare_copies() {
            listed
        } else {
            listed.with_meaning(Search { extension: self, plan })
        }
    }

    /// The new sorts and then the new symbols.
    fn new_items(&self) -> Vec<Item> {
        items_beyond(&self.signature, &self.base.signature)
    }

    /// Whether one expansion is claimed although a new carrier can always be swapped for a copy.
    fn has_spare_copies(&self) -> bool {
        let is_visible_sort = |item: &Item| matches!(item, Item::Sort(_)) && item.name().is_written();
        self.wanted == Expansions::ExactlyOne && self.new_items().iter().any(is_visible_sort)
    }

    /// The base with all that is added.
    fn whole(&self) -> Theory {
        let axioms = [&self.base.axioms[..], &self.axioms].concat();
        Theory { name: self.base.name.clone(), signature: self.signature.clone(), axioms }
    }

    /// The extension in which each hidden item is taken to be the base's item of the same name, if any is.
    fn with_namesakes(&self) -> Option<Extension> {
        let old = items_beyond(&self.base.signature, &Signature::default());
        let old =
            old.into_iter().into_group_map_by(|item| (item.kind(), item.name().text().to_owned(), item.profile()));
        let (mut translation, mut found) = (Translation::default(), false);
        for item in self.new_items().iter().filter(|item| !item.name().is_written()) {
            let key = (item.kind(), item.name().text().to_owned(), translation.item(item).profile());
            if let Some(namesakes) = old.get(&key) {
                translation.map(item, &namesakes[0]);
                found = true;
            }
        }
        let axioms = self.axioms.iter().map(|axiom| translation.data.axiom(axiom));
        let is_assumed = |axiom: &Axiom| {
            !matches!(axiom.sentence, Sentence::Opaque(_))
                && self.base.assumptions().any(|old| old.sentence == axiom.sentence)
        };
        (found && self.wanted == Expansions::AtLeastOne).then(|| Extension {
            base: self.base.clone(),
            signature: translation.data.signature(&self.signature),
            axioms: axioms.filter(|axiom| !is_assumed(axiom)).collect(),
            wanted: self.wanted,
        })
    }

    /// The extension in which each of these operations gives an argument back, and each predicate says that its
    /// arguments are equal or, without `holds`, is false. Many algebraic and order laws are true of those.
    fn with_simple_symbols(&self, symbols: &[Symbol], holds: bool) -> Option<Extension> {
        let definition = |symbol: &Symbol| {
            let parameters = symbol.fresh_parameters();
            let args = parameters.iter().map(Var::term).collect_vec();
            let pairs = args.iter().tuple_windows().filter(|(a, b)| a.sort() == b.sort());
            let value = match symbol.is_predicate() {
                true if holds => Term::and(pairs.map(|(a, b)| a.clone().equals(b.clone()))),
                true => Term::truth(false),
                false => args.iter().find(|arg| arg.sort() == symbol.result())?.clone(),
            };
            Some(Axiom::new(
                format!("a choice of {}", symbol.name()),
                symbol.on(&parameters).equals(value).closed(),
                Role::Stated,
            ))
        };
        let chosen = symbols.iter().filter_map(definition).collect_vec();
        (!chosen.is_empty() && (holds || symbols.iter().any(Symbol::is_predicate))).then(|| Extension {
            base: self.base.clone(),
            signature: self.signature.clone(),
            axioms: [chosen, self.axioms.clone()].concat(),
            wanted: self.wanted,
        })
    }

    /// Whether an expansion exists, by the plan and then by other guesses at it.
    fn existence(&self, plan: &Plan, judge: &mut dyn Judge) -> Settlement {
        let (whole, brief) = (judge.time_limit(), judge.time_limit() / SECOND_CHANCE);
        let by_namesakes = self.with_namesakes().map(|guess| (Plan::new(&guess, Carriers::Free), whole));
        let by_singletons = plan.chooses_carriers().then(|| (Plan::new(self, Carriers::Singletons), whole));
        let simple = [true, false].into_iter().filter_map(|holds| self.with_simple_symbols(&plan.left_over, holds));
        let by_simple_symbols = simple.map(|guess| (Plan::new(&guess, Carriers::Free), brief));
        let mut guesses = by_namesakes.into_iter().chain(by_singletons).chain(by_simple_symbols);
        guesses.find_map(|(guess, limit)| guess.proof(judge, limit)).unwrap_or_else(|| plan.existence(judge))
    }
}

impl Meaning for Search {
    fn settle(&self, judge: &mut dyn Judge) -> Settlement {
        let (extension, plan) = (&self.extension, &self.plan);
        if extension.has_spare_copies() {
            return refute::spare_copies(extension, judge);
        }
        let mut settlement = extension.existence(plan, judge);
        if settlement.verdict == Verdict::Refuted {
            return settlement;
        }
        if settlement.verdict == Verdict::Open
            && let Some(refuted) = refute::lost_model(extension, judge)
        {
            return refuted;
        }
        if extension.wanted == Expansions::AtLeastOne {
            return settlement;
        }
        let by_steps = if settlement.verdict == Verdict::Proved { plan.uniqueness(judge) } else { None };
        let uniqueness = by_steps.unwrap_or_else(|| refute::two_expansions(extension, plan, judge));
        match uniqueness.verdict {
            Verdict::Refuted => return uniqueness,
            Verdict::Open if settlement.verdict == Verdict::Proved => {
                (settlement.verdict, settlement.reason) = (Verdict::Open, uniqueness.reason);
            }
            _ => {}
        }
        settlement.findings.extend(uniqueness.findings);
        settlement
    }
}

fn incomplete(why: &str) -> Reason {
    Reason::Incomplete(why.to_owned())
}
