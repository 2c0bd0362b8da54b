//! A theory as the searches need it: the kernel's encoding, and what they have learnt about it.

use std::cell::{OnceCell, RefCell};
use std::ops::Deref;
use std::rc::Rc;

use super::numbers::Numbers;
use crate::claim::Reason;
use crate::collections::HashMap;
use crate::kernel::certificate::{Pass, Proof, Transfer};
use crate::kernel::rules::transfer::{self, Transferred};
use crate::kernel::{Checked, Rejection, Stage};
use crate::logic::{Structure, Term};
use crate::smt::ask::Asker;

pub(super) struct Prepared {
    pub stage: Rc<Stage>,
    /// The same theory with built-in arithmetic, once a goal has asked for it.
    pub numbers: RefCell<Option<Numbers>>,
    with_predicates: OnceCell<Option<Carried>>,
    with_tables: OnceCell<Option<Box<Prepared>>>,
    /// For each constraint that was tried, its proof from the definitions alone, if one was found.
    pub entailed: RefCell<HashMap<Term, Option<Proof>>>,
    pub test_structure: OnceCell<Structure>,
}

/// The theory that a checked pass has made.
#[derive(Clone)]
pub(super) struct Carried {
    pub pass: Rc<Transferred>,
    pub prepared: Rc<Prepared>,
}

impl Deref for Prepared {
    type Target = Stage;

    fn deref(&self) -> &Stage {
        &self.stage
    }
}

impl Prepared {
    pub(super) fn new(stage: Rc<Stage>) -> Self {
        let (numbers, with_predicates, with_tables, entailed, test_structure) = Default::default();
        Self { stage, numbers, with_predicates, with_tables, entailed, test_structure }
    }

    pub(super) fn with_tables(&self) -> Option<&Self> {
        self.with_tables.get_or_init(|| Some(Box::new(Self::new(self.stage.with_tables()?.clone())))).as_deref()
    }

    pub(super) fn after(&self, asker: &mut Asker, pass: Pass, premises: Vec<Proof>) -> Checked<Carried> {
        let pass = transfer::carry_over(asker, self, &Transfer { pass, premises })?;
        Ok(Carried { prepared: Rc::new(Self::new(pass.stage().clone())), pass })
    }

    /// The theory after a pass that has no premises, if it applies.
    pub(super) fn after_if_possible(&self, asker: &mut Asker, pass: Pass) -> Result<Option<Carried>, Reason> {
        match self.after(asker, pass, Vec::new()) {
            Err(Rejection::Invalid(_)) => Ok(None),
            carried => Ok(Some(carried?)),
        }
    }

    /// The theory with predicates for the operations that answer in a type of truth values, if it has any.
    pub(super) fn with_predicates(&self, asker: &mut Asker) -> Result<Option<&Carried>, Reason> {
        if self.with_predicates.get().is_none() {
            let found = self.after_if_possible(asker, Pass::TruthValues)?;
            self.with_predicates.get_or_init(|| found);
        }
        Ok(self.with_predicates.get().and_then(Option::as_ref))
    }
}
