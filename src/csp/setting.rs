//! What gives a meaning to the processes of a claim.

use std::cell::OnceCell;
use std::sync::Arc;

use itertools::Itertools;

use super::assertion::{Hint, Property};
use super::event_set::EventSet;
use super::process::{Equation, Equations, Process, Profile, reachable};
use super::semantics::{Generic, Semantics, simple_processes, starts_at_most_once};
use super::{guardedness, small};
use crate::claim::Meaning;
use crate::logic::{Rewriter, Signature, Theory};

/// All that gives a meaning to processes.
pub(super) struct Setting {
    pub theory: Arc<Theory>,
    /// The order of sorts by which events are compared. It has local top elements.
    pub order: Signature,
    pub equations: Equations,
    /// The processes that are declared and have no equation.
    pub unknowns: Vec<Profile>,
    /// The alphabet of an unknown process that is declared without one.
    pub everything: EventSet,
    /// Whether no event has an undefined value.
    pub must_be_defined: bool,
}

/// That a property holds in every model of the data, whatever the unknown processes are.
pub(crate) struct Check {
    pub(super) setting: Arc<Setting>,
    /// What it says, where a claim has several.
    pub title: String,
    pub property: Property,
    pub hints: Vec<Hint>,
    /// Whether its specification is written on the right.
    pub is_converse: bool,
}

impl Meaning for Check {}

/// The equations and the unknown processes on which a check depends.
pub(crate) struct Reading<'a> {
    check: &'a Arc<Check>,
    equations: Equations,
    /// Each with the simple processes that may stand for it.
    unknowns: Vec<(&'a Profile, Vec<(String, Equation)>)>,
    /// The data and the equations with a generic process for each unknown one.
    generic: (Rewriter, Equations),
    plain: OnceCell<Rewriter>,
}

/// The semantics of a check's processes, for all of its unknown processes or for one choice of them.
pub(crate) struct Interpretation<'a> {
    pub(super) check: &'a Arc<Check>,
    pub(super) semantics: Semantics<'a>,
    pub(super) is_general: bool,
}

impl<'a> Reading<'a> {
    /// Fails with why the processes have no meaning.
    pub(crate) fn of(check: &'a Arc<Check>) -> Result<Self, String> {
        let Check { setting, property, .. } = &**check;
        let has_one_run = !matches!(property, Property::Deterministic(..));
        Self::new(check, |unknowns, equations| {
            let (mut theory, mut all) = (Arc::clone(&setting.theory), equations.clone());
            for profile in unknowns {
                let is_resolved = has_one_run && starts_at_most_once(profile, property.subject(), equations);
                let generic = Generic::new(profile, &mut Arc::make_mut(&mut theory).signature);
                all.extend(generic.equations(&setting.alphabet(profile), is_resolved));
            }
            (theory, all)
        })
    }

    /// The reading of the claim's statement, in which each unknown process makes its own choices.
    pub(crate) fn as_stated(check: &'a Arc<Check>) -> Result<Self, String> {
        Self::new(check, |unknowns, equations| check.setting.with_stated(unknowns, equations))
    }

    fn new(
        check: &'a Arc<Check>,
        with_generic: impl FnOnce(&[&Profile], &Equations) -> (Arc<Theory>, Equations),
    ) -> Result<Self, String> {
        let Check { setting, property, hints, .. } = &**check;
        let hinted = hints.iter().flat_map(Hint::components);
        let (equations, unknowns) = setting.used_by(property.processes().chain(hinted))?;
        let (theory, generic) = with_generic(&unknowns, &equations);
        let unknowns = unknowns.into_iter().map(|own| (own, simple_processes(own, &setting.alphabet(own)))).collect();
        Ok(Self { check, equations, unknowns, generic: (Rewriter::new(&theory), generic), plain: OnceCell::new() })
    }

    /// For each unknown process, how many simple ones may stand for it.
    pub(crate) fn alternatives(&self) -> Vec<usize> {
        self.unknowns.iter().map(|(_, simple)| simple.len()).collect()
    }

    pub(crate) fn general(&self) -> Interpretation<'_> {
        let semantics = Semantics::new(
            &self.generic.0,
            &self.check.setting.order,
            self.generic.1.clone(),
            self.check.property.model(),
        );
        Interpretation { check: self.check, semantics, is_general: true }
    }

    /// The interpretation with the simple processes at these positions for the unknown ones, and notes that name them.
    pub(crate) fn instance(&self, picks: &[usize]) -> (Interpretation<'_>, Vec<String>) {
        let (setting, mut equations, mut notes) = (&self.check.setting, self.equations.clone(), Vec::new());
        for ((profile, simple), pick) in self.unknowns.iter().zip_eq(picks) {
            let (text, equation) = &simple[*pick];
            equations.insert((*profile).clone(), equation.clone());
            notes.push(format!("where {} is {text}", profile.name));
        }
        let rewriter = self.plain.get_or_init(|| Rewriter::new(&setting.theory));
        let semantics = Semantics::new(rewriter, &setting.order, equations, self.check.property.model());
        (Interpretation { check: self.check, semantics, is_general: false }, notes)
    }
}

impl Reading<'_> {
    /// Works on the models in which the sets of the replicated parallels are small, so that they can be listed: a
    /// loose sort of indices has `size` elements, and a loose bound is `size`. `None` if there is no such set.
    pub(crate) fn in_small_models<T>(
        &self,
        size: usize,
        work: impl FnOnce(&Interpretation, Vec<String>) -> T,
    ) -> Option<T> {
        let Check { setting, property, .. } = &**self.check;
        let roots = property.processes().chain(self.equations.values().map(|equation| &equation.body));
        let (theory, notes) = small::theory(&self.generic.0, roots.flat_map(Process::parts), size)?;
        let rewriter = Rewriter::new(&theory);
        let semantics = Semantics::new(&rewriter, &setting.order, self.generic.1.clone(), property.model());
        Some(work(&Interpretation { check: self.check, semantics, is_general: false }, notes))
    }
}

impl<'a> Interpretation<'a> {
    pub(crate) fn check(&self) -> &'a Arc<Check> {
        self.check
    }

    /// The same, where crowds count their components.
    pub(crate) fn counting(&self) -> Self {
        Self { semantics: self.semantics.counting(), ..*self }
    }

    pub(crate) fn semantics(&self) -> &Semantics<'a> {
        &self.semantics
    }

    pub(crate) fn rewriter(&self) -> &'a Rewriter {
        self.semantics.rewriter
    }
}

impl Setting {
    /// The theory and all the equations that have a meaning, unless one that the roots need has none.
    pub(super) fn as_stated<'a>(
        &'a self,
        roots: impl IntoIterator<Item = &'a Process>,
    ) -> Option<(Arc<Theory>, Equations)> {
        let (needed, unknowns) = self.used_by(roots).ok()?;
        let unguarded = guardedness::unguarded(&self.equations, &self.order, || Arc::clone(&self.theory));
        let has_meaning = |equation: &Equation| {
            unguarded.is_empty()
                || !reachable([&equation.body], &self.equations).iter().any(|it| unguarded.contains(it))
        };
        let mut equations = self.equations.clone();
        equations.retain(|profile, equation| needed.contains_key(profile) || has_meaning(equation));
        let called = reachable(equations.values().map(|equation| &equation.body), &equations);
        let called = called.into_iter().filter(|profile| !equations.contains_key(*profile));
        Some(self.with_stated(&self.unknowns.iter().chain(unknowns).chain(called).unique().collect_vec(), &equations))
    }

    /// The theory and the equations with a generic process for each unknown one, which is the same in all claims.
    fn with_stated(&self, unknowns: &[&Profile], equations: &Equations) -> (Arc<Theory>, Equations) {
        let (mut theory, mut equations) = (Arc::clone(&self.theory), equations.clone());
        for profile in unknowns {
            let generic = Generic::new(profile, &mut Arc::make_mut(&mut theory).signature);
            let generic = generic.numbered(self.unknowns.iter().position(|own| own == *profile));
            equations.extend(generic.equations(&self.alphabet(profile), false));
        }
        (theory, equations)
    }

    /// The equations and the unknown processes on which the roots depend, or why they have no meaning.
    pub(super) fn used_by<'a>(
        &'a self,
        roots: impl IntoIterator<Item = &'a Process>,
    ) -> Result<(Equations, Vec<&'a Profile>), String> {
        let sorted = |profile: &'a Profile| {
            self.equations.get(profile).map(|equation| (profile.clone(), equation.clone())).ok_or(profile)
        };
        let (equations, unknowns) = reachable(roots, &self.equations).into_iter().map(sorted).partition_result();
        match guardedness::unguarded(&equations, &self.order, || Arc::clone(&self.theory)).first() {
            Some(profile) => {
                Err(format!("the recursion of `{}` is not guarded, so it may have many solutions", profile.name))
            }
            None => Ok((equations, unknowns)),
        }
    }

    fn alphabet(&self, profile: &Profile) -> EventSet {
        profile.alphabet.as_ref().unwrap_or(&self.everything).possible(self.must_be_defined)
    }
}
