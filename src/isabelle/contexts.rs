//! The contexts that lemmas stand in.
//!
//! A specification is a locale. A claim such as conservativity builds its theory in dozens of small
//! steps, and a chain of locales will not do for those: Isabelle works through the whole chain each
//! time that it enters one. Steps are nested contexts instead.

use std::sync::Arc;

use itertools::Itertools;

use super::document::Item;
use super::locale::{LocaleId, Prelude};
use crate::logic::Theory;

/// The most steps that a claim's theories may take as locales of their own.
const MAX_LOCALE_STEPS: usize = 4;

/// How a theory is declared. It extends only theories of its own style.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Style {
    /// As a locale, with `fun` and `inductive` where they apply.
    #[default]
    Locale,
    /// As a context inside that of the theory before it, or else as a locale. Such a context opens
    /// after text of the user's, which could change what a definition in it means, so all axioms are assumed.
    Step,
}

impl Style {
    /// The style for the theories of one claim's obligations, in their order.
    pub(super) fn of<'a>(theories: impl Iterator<Item = &'a Arc<Theory>>) -> Self {
        let is_step = |(old, new): &(&Arc<Theory>, &Arc<Theory>)| {
            new.axioms.len() > old.axioms.len()
                && new.axioms.starts_with(&old.axioms)
                && new.signature.includes(&old.signature)
        };
        let steps = theories.unique_by(|theory| Arc::as_ptr(theory)).tuple_windows().filter(is_step).count();
        if steps > MAX_LOCALE_STEPS { Self::Step } else { Self::Locale }
    }
}

impl Prelude {
    /// The contexts that are open around a lemma of this theory, from the outside in. In the order
    /// of these lists, each context is opened once and after those that it extends.
    pub(super) fn nesting(&self, locale: LocaleId) -> Vec<LocaleId> {
        let mut nesting =
            self.lineage(locale).take_while_inclusive(|id| self.locales[*id].step.is_some()).collect_vec();
        nesting.reverse();
        nesting
    }

    /// The text that leads from one nesting to another.
    pub(super) fn passage(&self, from: &[LocaleId], to: &[LocaleId]) -> Vec<Item> {
        let shared = from.iter().zip(to).take_while(|(a, b)| a == b).count();
        let end = |id: &LocaleId| Item::generated(&self.locales[*id].key(".end"), "end");
        let begin = |id: &LocaleId| {
            let locale = &self.locales[*id];
            let head = locale.step.clone().unwrap_or_else(|| format!("context {}", locale.name));
            Item::generated(&locale.key(".begin"), &format!("{head}\nbegin"))
        };
        from[shared..].iter().rev().map(end).chain(to[shared..].iter().map(begin)).collect()
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use proptest::prelude::*;

    use super::super::block::Block;
    use super::*;
    use crate::logic::{Axiom, Role, Symbol, Totality};

    /// The theory that asserts these propositions, each by an axiom of its own.
    fn asserting(numbers: impl IntoIterator<Item = u8>) -> Arc<Theory> {
        let mut theory = Theory { name: "T".to_owned(), signature: Default::default(), axioms: Vec::new() };
        for number in numbers {
            let symbol = Symbol::predicate(format!("holds{number}").as_str(), Vec::new());
            theory.signature.add_symbol(&symbol, Totality::Total);
            theory.axioms.push(Axiom::new(format!("axiom{number}"), symbol.on(&[]), Role::Stated));
        }
        Arc::new(theory)
    }

    fn asserted(text: &str) -> Vec<u8> {
        text.split("\"holds").skip(1).map(|rest| rest.split('"').next().unwrap().parse().unwrap()).collect()
    }

    /// What the text that opens a context assumes.
    fn assumed_by(opening: &str, blocks: &[Block]) -> Vec<u8> {
        let declared = blocks.iter().find_map(|block| match block {
            Block::Locale { name, assumptions, .. } if opening == format!("context {name}\nbegin") => Some(assumptions),
            _ => None,
        });
        asserted(&declared.map_or_else(|| opening.to_owned(), |assumptions| assumptions.concat()))
    }

    #[test]
    fn only_a_long_chain_is_written_as_steps() {
        let chain = (0..9).map(|length| asserting(0..length)).collect_vec();
        let unrelated = (0..9).map(|length| asserting(10 * length..11 * length)).collect_vec();
        assert_eq!(Style::of(chain.iter()), Style::Step);
        assert_eq!(Style::of(chain[..3].iter().cycle().take(30)), Style::Locale);
        assert_eq!(Style::of(unrelated.iter()), Style::Locale);
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: prop::test_runner::RngSeed::Fixed(7), ..ProptestConfig::default() })]

        #[test]
        fn the_open_contexts_assume_just_the_theory(sets in prop::collection::vec(prop::collection::btree_set(0..5u8, 0..5), 1..12)) {
            let mut prelude = Prelude::default();
            let ids = sets.iter().map(|set| prelude.locale_of(&asserting(set.clone()), Style::Step).unwrap()).collect_vec();
            let places = ids.iter().map(|id| prelude.nesting(*id)).zip(sets).sorted();
            let (mut from, mut stack, mut keys) = (Vec::new(), Vec::new(), BTreeSet::new());
            for (to, set) in places.chain([Default::default()]) {
                for item in prelude.passage(&from, &to) {
                    prop_assert!(keys.insert(item.key));
                    match item.body.text.as_str() {
                        "end" => prop_assert!(stack.pop().is_some()),
                        opening => stack.push(assumed_by(opening, &prelude.blocks)),
                    }
                }
                prop_assert_eq!(stack.concat().into_iter().sorted().collect_vec(), Vec::from_iter(set));
                from = to;
            }
            prop_assert!(stack.is_empty());
        }
    }
}
