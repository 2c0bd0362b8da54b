//! Steps through a process or a data type as the user directs. Nothing here gives a verdict.

mod instance;
mod scene;
mod values;
mod walk;

use itertools::Itertools;

use self::instance::Instance;
pub use self::scene::{Happening, Offer, Refusal, Scene};
use self::values::Valuer;
use self::walk::Walk;
use super::Judge;
use crate::casl::GlobalAnnotations;
use crate::csp::{Stage, Tour};
use crate::logic::Rewriter;
use crate::relational::Machine;
use crate::structure::Spec;
use crate::syntax::Diagnostic;
use crate::transition::Phrases;

pub(crate) trait Walker {
    fn scene(&mut self) -> Result<Scene, Refusal>;

    fn take(&mut self, step: &str) -> Result<(), Refusal>;

    /// False if there is no step to take back.
    fn back(&mut self) -> bool;
}

pub(crate) fn has_steps(spec: &Spec) -> bool {
    Machine::is_in(spec) || Stage::is_in(spec)
}

/// Lends a walker at the start of the data type or the process, with remarks on the data.
pub(crate) fn with_walker<T>(
    spec: &Spec,
    annotations: &GlobalAnnotations,
    process: Option<&str>,
    judge: &mut dyn Judge,
    work: impl FnOnce(&mut dyn Walker, Vec<String>) -> T,
) -> Result<T, Refusal> {
    let Instance { theory, elements, notes } = Instance::of(&spec.theory(), judge);
    let (rewriter, phrases) = (Rewriter::new(&theory), Phrases { spec, annotations, elements });
    let valuer = Valuer { rewriter: &rewriter, judge };
    if let Some(machine) = Machine::of(spec, &rewriter) {
        if let Some(name) = process.filter(|name| *name != spec.name()) {
            return Err(Refusal::Unreadable(format!("`{}` is a data type, so leave out `{name}`", spec.name())));
        }
        return Ok(work(&mut Walk::new(&machine, &phrases, valuer)?, notes));
    }
    let stage = Stage::new(process, &phrases).map_err(|error| unreadable(&error, &phrases))?;
    let semantics = stage.semantics(&rewriter);
    let tour = Tour::new(&stage, &semantics, &phrases, &valuer.judge.budget().child(valuer.judge.time_limit()));
    Ok(work(&mut Walk::new(&tour, &phrases, valuer)?, notes))
}

fn unreadable(error: &Diagnostic, phrases: &Phrases) -> Refusal {
    let text = [&error.message].into_iter().chain(&error.notes).chain(&error.help).join("; ");
    Refusal::Unreadable(phrases.without_aliases(&text).replace("the end of the file", "the end of the line"))
}
