//! Which theory each theory imports.
//!
//! A theory imports that of the largest earlier specification of plain data which its own includes, and declares only the rest.

use std::cmp::Reverse;

use itertools::Itertools;

use super::contexts::Style;
use super::goals::{Agenda, Established, Plan};
use super::lemmas::Legacy;
use super::locale::{Prelude, key};
use super::project::Group;
use super::replay::Search;
use super::theory::GeneratedTheory;
use super::vocabulary::Origin;
use crate::collections::{HashMap, HashSet, IndexMap};
use crate::logic::{Axiom, Theory};

pub(super) struct Forest<'a, 'e> {
    groups: &'e [Group<'a>],
    established: &'e Established<'a>,
    /// The names of the lemmas that the user has proofs of.
    kept: &'e HashSet<String>,
    /// By the position of its group, each with that of its parent, which comes before it.
    plans: IndexMap<usize, (Option<usize>, Plan<'a>)>,
}

impl<'a, 'e> Forest<'a, 'e> {
    pub(super) fn new(groups: &'e [Group<'a>], established: &'e Established<'a>, kept: &'e HashSet<String>) -> Self {
        Self { groups, established, kept, plans: IndexMap::default() }
    }

    pub(super) fn plan(&mut self, group: usize) -> &Plan<'a> {
        if !self.plans.contains_key(&group) {
            let agenda = Agenda::of(&self.groups[group], self.kept);
            let parent = agenda.theory().and_then(|theory| {
                let fits = |plan: &Plan| !agenda.clashes_with(plan) && loses_nothing(plan, &theory);
                self.included(group, &theory).into_iter().find(|other| fits(self.plan(*other)))
            });
            let plan = Plan::new(agenda, parent.map(|parent| &self.plans[&parent].1), self.established);
            self.plans.insert(group, (parent, plan));
        }
        &self.plans[&group].1
    }

    /// The group and those whose theories it imports.
    pub(super) fn lineage(&mut self, group: usize) -> Vec<usize> {
        self.plan(group);
        std::iter::successors(Some(group), |group| self.plans[group].0).collect()
    }

    /// The earlier specifications that the theory includes, the largest first.
    fn included(&self, group: usize, theory: &Theory) -> Vec<usize> {
        let (own, place) = (&self.groups[group], self.groups[group].place());
        let assumed: HashSet<_> = theory.assumptions().map(|axiom| (&axiom.label, key(&axiom.sentence))).collect();
        let consequences: HashSet<&Axiom> = theory.axioms.iter().filter(|axiom| axiom.is_consequence()).collect();
        let extent = |(position, other): (usize, &Group)| {
            let definition =
                other.definition.filter(|it| it.is_data && other.file == own.file && other.place() < place)?;
            let other = (definition.theory)();
            let is_included = other.assumptions().all(|axiom| assumed.contains(&(&axiom.label, key(&axiom.sentence))))
                && theory.signature.includes(&other.signature);
            let lemmas = other.axioms.iter().filter(|axiom| consequences.contains(axiom)).count();
            let extent = (other.assumptions().count(), other.signature.symbols().count(), lemmas);
            (is_included && extent.0 > 0).then(|| (Reverse(extent), self.groups[position].place(), position))
        };
        self.groups.iter().enumerate().filter_map(extent).sorted().map(|(.., position)| position).collect()
    }

    /// The theories of these groups, which must have their parents among them.
    pub(super) fn theories(mut self, chosen: &HashSet<usize>, search: &mut dyn Search) -> Vec<GeneratedTheory> {
        self.plans.retain(|group, _| chosen.contains(group));
        search.begin(self.plans.values().map(|(_, plan)| plan.pending.len()).sum());
        self.trim();
        let parents: HashSet<usize> = self.plans.values().filter_map(|(parent, _)| *parent).collect();
        let (mut theories, mut written) = (Vec::new(), HashMap::<usize, (Option<usize>, Legacy)>::default());
        for (group, (parent, plan)) in self.plans {
            let inherited = parent.map(|parent| written[&parent].clone()).unwrap_or_default();
            let (theory, legacy) = GeneratedTheory::new(&self.groups[group], plan, inherited, search);
            written.extend(parents.contains(&group).then_some((group, (Some(theories.len()), legacy))));
            theories.push(theory);
        }
        theories
    }

    /// Leaves out the locales that no theory extends. A plan comes after those that it imports.
    fn trim(&mut self) {
        let mut extended = HashSet::default();
        for group in self.plans.keys().rev().copied().collect_vec() {
            if !extended.contains(&group) {
                self.plans[&group].1.make_leaf();
            }
            let imported = std::iter::successors(self.plans[&group].0, |group| self.plans[group].0);
            extended.extend(imported.filter(|other| self.plans[&group].1.builds_on(&self.plans[other].1)));
        }
    }
}

/// Whether the theory keeps its datatypes and definitions. A sort or symbol that is loose in the parent stays a parameter.
fn loses_nothing(parent: &Plan, theory: &Theory) -> bool {
    let Some(whole) = parent.whole else { return false };
    let defined = |mut prelude: Prelude| {
        let id = prelude.locale_of(theory, Style::Locale).ok()?;
        let vocabulary = &prelude.locales[id].vocabulary;
        Some((
            vocabulary.datatypes.len(),
            vocabulary.constants.values().filter(|it| it.origin != Origin::Parameter).count(),
        ))
    };
    theory.assumptions().count() == parent.theories[&whole].assumptions().count()
        || defined(parent.prelude.continued())
            .zip(defined(Prelude::default()))
            .is_some_and(|(a, b)| a.0 >= b.0 && a.1 >= b.1)
}
