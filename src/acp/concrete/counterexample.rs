//! What can refute an assertion.

use std::rc::Rc;

use crate::acp::term::{Event, Moment, Valuation, Values};

/// A property of processes that bisimilarity preserves.
pub(crate) enum Test {
    Meaningless(Valuation),
    /// It can do the event and terminate.
    Ends(Valuation, Event),
    /// It can do the event and become a process that passes all these tests.
    Continues(Valuation, Event, Vec<Rc<Test>>),
    Not(Rc<Test>),
}

/// A terminating run against a Floyd-Hoare assertion.
pub(crate) struct Violation {
    pub past: Vec<Moment>,
    pub steps: Vec<(Values, Event)>,
    pub afterwards: Values,
}

pub(crate) enum Counterexample {
    /// The left process passes it, and the right one does not.
    Test(Rc<Test>),
    /// The conditions differ under it.
    Valuation(Valuation),
    Violation(Violation),
}
