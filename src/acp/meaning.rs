//! What an assertion claims.

use std::sync::Arc;

use super::algebra::Algebra;
use super::statement;
use super::term::{Assertion, Process};
use crate::claim::Meaning;
use crate::claim::statement::Statement;
use crate::logic::Theory;

/// The assertion holds in every model of the data, for all values of its data and process variables.
pub(crate) struct Holds {
    pub algebra: Arc<Algebra>,
    pub theory: Arc<Theory>,
    pub assertion: Assertion,
}

impl Meaning for Holds {
    fn statement(&self) -> Option<Statement> {
        statement::of(&self.algebra, &self.theory, &self.assertion)
    }
}

/// The process is bisimilar to a basic form, which is shown.
pub(crate) struct HasBasicForm {
    pub algebra: Arc<Algebra>,
    pub theory: Arc<Theory>,
    pub process: Arc<Process>,
}

impl Meaning for HasBasicForm {}
