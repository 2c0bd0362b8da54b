//! When a model of a unit term's specification is a value of the term.
//!
//! It is one only if all units of the architecture can be built around it. So a counterexample counts once it is
//! proved that each declared unit exists, whatever it is given, and that each argument fits.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use itertools::Itertools;

use crate::collections::{HashSet, IndexMap};
use crate::structure::{Entailment, Expansions, Goals, Proviso, Spec, Translation};

const INEXACT: &str = "the units' specifications do not show it, but the way that they are built may";

/// Where a symbol of a unit comes from.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Origin(u64);

impl Origin {
    pub(super) fn fresh() -> Self {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        Self(NEXT.fetch_add(1, Ordering::Relaxed))
    }
}

/// The declarations and applications that a unit rests on.
#[derive(Clone, Default)]
pub(super) struct Basis {
    provisos: IndexMap<Origin, Proviso>,
    /// The provisos of the units that the term is made of. A model of its specification shows that those exist.
    met: HashSet<Origin>,
    applications: IndexMap<Origin, Application>,
}

/// Two equal ones may have equal arguments in every copy of a model, and must then have equal results.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Application {
    function: Origin,
    /// Where the arguments' sorts come from, unless they are built in.
    carriers: Vec<Option<Origin>>,
}

impl Basis {
    /// Adds a unit with this specification, which extends its imports and parameters, `given`.
    pub(super) fn declare(&mut self, name: &str, spec: &Spec, given: &Spec, is_generic: bool) {
        let (spec, given) = (spec.clone(), given.clone());
        let id = self.require(unbuildable(name), move || {
            let is_closed = given.items().all(|item| item.is_builtin()) && !given.states_more_than(&[]);
            if is_closed && spec.any_part().is_none() {
                spec.consistency()
            } else {
                spec.expands(&given, Expansions::AtLeastOne)
            }
        });
        self.met.extend((!is_generic).then_some(id));
    }

    /// Adds a unit of which nothing can show that it exists.
    pub(super) fn doubt(&mut self, name: &str) {
        self.require(unbuildable(name), || Goals::open(INEXACT));
    }

    pub(super) fn require_fitting(&mut self, application: &str, fitting: &Arc<Entailment>) {
        let doubt = format!("there is a counterexample, but the argument of `{application}` may not fit in it");
        let fitting = fitting.clone();
        self.require(doubt, move || fitting.goals());
    }

    /// Asks that the models of `target`, which refines a unit, extend models of what that unit is given.
    pub(super) fn require_imports(&mut self, imports: &Spec, along: Translation, target: &Spec) {
        let is_mapped = imports.items().all(|item| target.has(&along.item(&item)));
        let entailment = is_mapped.then(|| Entailment::new(imports, along, target));
        let doubt = "there is a counterexample, but it may break the specification of a unit that is given";
        self.require(doubt.to_owned(), move || entailment.as_ref().map_or_else(|| Goals::open(doubt), |it| it.goals()));
    }

    fn require(&mut self, doubt: String, goals: impl Fn() -> Goals + Send + Sync + 'static) -> Origin {
        let id = Origin::fresh();
        self.provisos.insert(id, Proviso { doubt, goals: Arc::new(goals) });
        id
    }

    /// Takes in a unit that must exist too, though it is no part of this one.
    pub(super) fn presuppose(&mut self, other: &Basis) {
        for (id, proviso) in &other.provisos {
            self.provisos.entry(*id).or_insert_with(|| proviso.clone());
        }
    }

    /// Takes in a unit whose specification is part of this one's.
    pub(super) fn include(&mut self, other: &Basis) {
        self.presuppose(other);
        self.met.extend(&other.met);
        self.applications.extend(other.applications.clone());
    }

    /// Turns the basis of a function into that of its result. A `lambda` has no identity: it makes the applications
    /// in its body anew, with the origins that `actual` gives.
    pub(super) fn apply(
        &mut self,
        identity: Option<Origin>,
        carriers: Vec<Option<Origin>>,
        actual: impl Fn(Origin) -> Option<Origin>,
    ) {
        if let Some(function) = identity {
            self.applications.insert(Origin::fresh(), Application { function, carriers });
            return;
        }
        let anew = |Application { function, carriers }: &Application| {
            let carriers = carriers.iter().map(|carrier| carrier.and_then(&actual)).collect();
            (Origin::fresh(), Application { function: *function, carriers })
        };
        self.applications = self.applications.values().map(anew).collect();
    }

    /// Makes it the basis of another unit that is built in the same way.
    pub(super) fn renew(&mut self, mut renew: impl FnMut(Origin) -> Origin) {
        let renewed = |(id, Application { function, carriers }): (&Origin, &Application)| {
            let carriers = carriers.iter().map(|carrier| carrier.map(&mut renew)).collect();
            (renew(*id), Application { function: renew(*function), carriers })
        };
        self.applications = self.applications.iter().map(renewed).collect();
    }

    /// Goals about the models of the specification, as goals about the values of the term.
    pub(super) fn qualify(&self, goals: Goals, is_inexact: bool) -> Goals {
        let Basis { provisos, met, applications } = self;
        if is_inexact || !applications.values().all_unique() {
            return goals.sufficient(INEXACT);
        }
        goals.provided(provisos.iter().filter(|(id, _)| !met.contains(id)).map(|(_, each)| each.clone()).collect())
    }
}

fn unbuildable(name: &str) -> String {
    format!("there is a counterexample, but `{name}` may be impossible to build in it")
}
