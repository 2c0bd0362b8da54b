//! What is known of a unit that is being refined.

use std::sync::Arc;

use super::basis::Origin;
use super::checked::{Checked, conflict};
use super::value::UnitValue;
use crate::collections::{HashMap, IndexMap};
use crate::library::ast::Word;
use crate::structure::{Entailment, Item, Spec, Translation};
use crate::syntax::{Diagnostic, Span};

#[derive(Clone)]
pub(in crate::library) enum Refinement {
    Unit(Box<Refined>),
    /// Refinements for some units of an architecture that is not named yet.
    Components(IndexMap<String, Refinement>),
}

/// A unit, and how far its design has got.
#[derive(Clone)]
pub(in crate::library) struct Refined {
    /// The unit as its users see it.
    pub(super) start: UnitValue,
    /// The most that is known of it.
    pub(super) end: UnitValue,
    /// From the result of `start` to that of `end`.
    pub(super) to_end: Translation,
    /// The declared units, if it ends in an architecture.
    pub(super) components: IndexMap<String, Refined>,
    /// What it is `given`. What refines it may say more of those units than holds, or less.
    pub(super) imports: Option<Spec>,
    /// The literal readings of the behavioural steps from `start` to `end`.
    pub(super) behavioural: Vec<Arc<Entailment>>,
    /// Those of its components, whose specifications `end` takes literally.
    pub(super) relied_on: Vec<Arc<Entailment>>,
}

impl Refined {
    pub(super) fn unrefined(value: UnitValue) -> Self {
        Self {
            start: value.clone(),
            end: value,
            to_end: Translation::default(),
            components: IndexMap::default(),
            imports: None,
            behavioural: Vec::new(),
            relied_on: Vec::new(),
        }
    }

    pub(super) fn rebuilt(&self, new: &mut HashMap<Origin, Origin>) -> Self {
        Self {
            start: self.start.rebuilt(new),
            end: self.end.rebuilt(new),
            to_end: self.to_end.clone(),
            components: self.components.iter().map(|(name, each)| (name.clone(), each.rebuilt(new))).collect(),
            imports: self.imports.clone(),
            behavioural: self.behavioural.clone(),
            relied_on: self.relied_on.clone(),
        }
    }

    /// What must hold literally for it to meet the specification that it starts with.
    pub(super) fn literal_readings(&self) -> impl Iterator<Item = Arc<Entailment>> {
        self.behavioural.iter().chain(&self.relied_on).cloned()
    }

    /// Takes in what is known of a component that has been refined.
    pub(super) fn learn_from(&mut self, before: &Refined, after: &Refined, span: Span) -> Checked<()> {
        let (whole, seen) = (&mut self.end.result, &before.start.result);
        let is_plain = before.start.parameters.is_empty()
            && before.imports.is_none()
            && whole.contains(seen)
            && !after.to_end.moves(&seen.spec);
        if is_plain {
            let is_seen = |item: &Item| seen.spec.has(item) && whole.spec.has(item);
            let known = after.end.result.spec.restricted(is_seen).map_err(conflict(span))?;
            whole.spec = Spec::union([&whole.spec, &known]).map_err(conflict(span))?;
            whole.basis.include(&after.end.result.basis);
        }
        whole.is_inexact |= !is_plain || after.end.result.is_inexact || !after.behavioural.is_empty();
        self.relied_on.extend(after.literal_readings());
        Ok(())
    }

    pub(super) fn component(&self, name: &Word) -> Result<Refined, Diagnostic> {
        let unknown =
            || Diagnostic::error(format!("what is refined here declares no unit `{}`", name.value), name.span);
        self.components
            .get(&name.value)
            .cloned()
            .ok_or_else(|| unknown().suggesting(&name.value, self.components.keys()))
    }
}

impl Refinement {
    pub(super) fn rebuilt(&self) -> Self {
        match self {
            Self::Unit(refined) => Self::Unit(refined.rebuilt(&mut HashMap::default()).into()),
            components => components.clone(),
        }
    }

    pub(super) fn into_unit(self, span: Span) -> Result<Refined, Diagnostic> {
        match self {
            Self::Unit(refined) => Ok(*refined),
            Self::Components(_) => {
                Err(Diagnostic::error("this refines components, where a whole unit is needed", span)
                    .with_help("put the architecture before it, as in `arch spec A then ...`"))
            }
        }
    }
}
