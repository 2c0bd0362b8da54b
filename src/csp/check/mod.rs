//! Settles a property of processes for every model of their data.
//!
//! [`game`] and [`rules`] define the product of the implementation with the normalised specification. [`graph`]
//! covers it with finitely many controls, and [`proof`] keeps the faults there out of reach. [`search`]
//! runs it exactly, and [`witness`] has the data of a fault checked. [`strategy`] takes turns at both.

mod game;
mod graph;
mod hint;
mod imitation;
mod normal;
mod oracle;
mod outline;
mod position;
mod proof;
mod rules;
mod search;
mod strategy;
mod witness;

use std::sync::Arc;

use itertools::Itertools;

use self::game::Game;
use self::hint::Guide;
use self::oracle::Oracle;
use self::search::Search;
use self::strategy::Strategy;
use super::alphabet::EventSet;
use super::assertion::{Hint, Property};
use super::guardedness;
use super::process::{Equations, Process, Profile, reachable};
use super::semantics::{Generic, Semantics, specimens, starts_at_most_once};
use crate::claim::{Judge, Reason, Settlement};
use crate::logic::{Rewriter, Signature, Theory};
use crate::transition::Budget;

/// A proof covers at most this many control states of the product.
const MOST_CONTROL_STATES: usize = 10_000;
/// A state has at most this many operators and sequential parts.
const MOST_OPERATORS: usize = 400;
/// Unknown processes are tried as this many combinations of simple ones, each for this many positions.
const MOST_SPECIMENS: usize = 64;
const POSITIONS_FOR_A_SPECIMEN: usize = 100;

/// Why the product was not covered.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Limit {
    ControlStates,
    Operators,
    Crowding,
    Time,
}

impl From<Limit> for Reason {
    fn from(limit: Limit) -> Self {
        Reason::Incomplete(match limit {
            Limit::ControlStates => {
                format!("it has more than {MOST_CONTROL_STATES} control states, which is the limit")
            }
            Limit::Operators => {
                format!("its control seems unbounded: a state has more than {MOST_OPERATORS} parts, which is the limit")
            }
            Limit::Crowding => "the specification can follow one event in too many ways".to_owned(),
            Limit::Time => return Reason::Time,
        })
    }
}

/// All that gives a meaning to processes.
pub(super) struct Setting {
    pub theory: Arc<Theory>,
    /// The order of sorts by which events are compared. It has local top elements.
    pub order: Signature,
    pub equations: Equations,
    /// The alphabet of an unknown process that is declared without one.
    pub everything: EventSet,
}

impl Setting {
    pub(super) fn settle(&self, property: &Property, hints: &[Hint], judge: &mut dyn Judge) -> Settlement {
        let hinted = hints.iter().flat_map(|hint| hint.specification.iter().chain([&hint.implementation]));
        let (equations, unknowns) = match self.used_by(property.processes().chain(hinted)) {
            Ok(used) => used,
            Err(why) => return Settlement::open(Reason::Incomplete(why), Vec::new()),
        };
        let has_one_run = !matches!(property, Property::Deterministic(..));
        let is_started_once =
            |profile: &Profile| has_one_run && starts_at_most_once(profile, property.subject(), &equations);
        let (theory, generic) = self.with_generic(&unknowns, &equations, is_started_once);
        let rewriter = Rewriter::new(&theory);
        let semantics = Semantics::new(&rewriter, &self.order, generic);
        let guide = (!hints.is_empty()).then(|| Guide::new(hints, &semantics));
        let mut strategy = Strategy::new(&semantics, property, judge);
        let shortcut = (!unknowns.is_empty()).then(|| {
            strategy
                .prove_by_imitation()
                .or_else(|| self.refute_with_specimens(property, &equations, &unknowns, strategy.judge()))
        });
        shortcut.flatten().unwrap_or_else(|| strategy.settle(guide.as_ref()))
    }

    /// The theory and the equations with a generic process for each unknown one.
    pub(super) fn with_generic(
        &self,
        unknowns: &[&Profile],
        equations: &Equations,
        is_resolved: impl Fn(&Profile) -> bool,
    ) -> (Arc<Theory>, Equations) {
        let (mut theory, mut equations) = (Arc::clone(&self.theory), equations.clone());
        for profile in unknowns {
            let generic = Generic::new(profile, &mut Arc::make_mut(&mut theory).signature);
            equations.extend(generic.equations(self.alphabet(profile), is_resolved(profile)));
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
        match guardedness::unguarded(&equations, &self.order).first() {
            Some(profile) => {
                Err(format!("the recursion of `{}` is not guarded, so it may have many solutions", profile.name))
            }
            None => Ok((equations, unknowns)),
        }
    }

    fn alphabet<'a>(&'a self, profile: &'a Profile) -> &'a EventSet {
        profile.alphabet.as_ref().unwrap_or(&self.everything)
    }

    /// A counterexample in which simple processes stand for the unknown ones, the simplest first.
    fn refute_with_specimens(
        &self,
        property: &Property,
        equations: &Equations,
        unknowns: &[&Profile],
        judge: &mut dyn Judge,
    ) -> Option<Settlement> {
        let candidates = unknowns.iter().map(|profile| specimens(profile, self.alphabet(profile))).collect_vec();
        let kinds = candidates.first()?.len();
        let (rewriter, budget) = (Rewriter::new(&self.theory), Budget::new(judge.time_limit() / 4));
        let mut oracle = Oracle::new(judge, &self.theory);
        let uniform = (0..kinds).map(|kind| vec![kind; unknowns.len()]);
        let mixed = (1..=kinds)
            .flat_map(|kinds| unknowns.iter().map(move |_| 0..kinds).multi_cartesian_product().take(MOST_SPECIMENS));
        uniform.chain(mixed).unique().take(MOST_SPECIMENS).find_map(|picks| {
            let chosen =
                || unknowns.iter().zip(&candidates).zip(&picks).map(|((profile, own), pick)| (*profile, &own[*pick]));
            let mut equations = equations.clone();
            equations.extend(chosen().map(|(profile, (_, equation))| (profile.clone(), equation.clone())));
            let semantics = Semantics::new(&rewriter, &self.order, equations);
            let mut search = Search::new(Game::for_counterexample(&semantics, property), &mut oracle);
            let mut refutation = search.run(POSITIONS_FOR_A_SPECIMEN, &mut oracle, budget)?;
            refutation.notes.extend(chosen().map(|(profile, (text, _))| format!("where {} is {text}", profile.name)));
            Some(refutation)
        })
    }
}
