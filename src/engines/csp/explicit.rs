//! When to search the states of a check one by one, and for how long.
//!
//! A brief search comes first. If it is not enough, what it has seen of the components says whether to go on at once,
//! or to let the symbolic method try.

use super::retrace::replay;
use crate::budget::{Budget, Limit};
use crate::csp::finite::{Explored, Outlook};
use crate::csp::{Interpretation, Property};
use crate::engines::Judge;
use crate::engines::systems::{Inquiry, Turns};
use crate::finite::Allowance;
use crate::kernel::Settlement;
use crate::kernel::rules::csp::by_explicit_search;

/// A symbolic control state costs about as much as this many explicit states.
const STATES_FOR_A_CONTROL: f64 = 1000.0;
/// With more controls than this, the symbolic method is not quick.
const MANY_CONTROLS: f64 = 10_000.0;

/// The shares of the remaining time that a search may have.
const GLANCE: f64 = 0.1;
const MINOR: f64 = 0.3;
const HALF: f64 = 0.5;
const MOST: f64 = 0.85;

pub(super) struct Explicit<'a> {
    interpretation: &'a Interpretation<'a>,
    outlook: Outlook,
    turns: Turns,
}

impl<'a> Explicit<'a> {
    pub(super) fn new(interpretation: &'a Interpretation<'a>) -> Self {
        Self { interpretation, outlook: Outlook::default(), turns: Turns::default() }
    }

    /// The limit that has ended the last search, if one has.
    pub(super) fn limit(&self) -> Option<Limit> {
        self.turns.limit
    }

    /// The answer with no other method to fall back on.
    pub(super) fn alone(mut self, judge: &mut dyn Judge) -> Settlement {
        self.search(Allowance::UNLIMITED, MOST, judge).unwrap_or_else(|| self.turns.left_open())
    }

    /// What is worth doing before the symbolic method.
    pub(super) fn first(&mut self, judge: &mut dyn Judge) -> Option<Settlement> {
        let check = self.interpretation.check();
        let is_trivial = matches!(&check.property, Property::Refines { specification, implementation, .. }
            if specification == implementation);
        if is_trivial || !check.hints.is_empty() {
            return None;
        }
        self.search(Allowance::BRIEF, GLANCE, judge).or_else(|| match self.outlook {
            Outlook { controls, states: Some(states) } if states <= controls * STATES_FOR_A_CONTROL => {
                let found = self.search(Allowance::UNLIMITED, MOST, judge);
                // The symbolic method would need more memory for each control than this did for its states.
                let is_hopeless = self.limit() == Some(Limit::Memory);
                found.or_else(|| is_hopeless.then(|| Settlement::open(Limit::Memory.into(), Vec::new())))
            }
            Outlook { controls, .. } if controls > MANY_CONTROLS => self.search(Allowance::WIDE, MINOR, judge),
            _ => None,
        })
    }

    /// What is worth doing once the cheap symbolic ways have failed, or could not even cover the controls.
    pub(super) fn second(&mut self, is_covered: bool, judge: &mut dyn Judge) -> Option<Settlement> {
        match is_covered {
            true => self.search(Allowance::MODERATE, GLANCE, judge),
            false => self.search(Allowance::LONG, MOST, judge),
        }
    }

    pub(super) fn last(&mut self, judge: &mut dyn Judge) -> Option<Settlement> {
        self.search(Allowance::LONG, HALF, judge)
    }

    fn search(&mut self, allowance: Allowance, share: f64, judge: &mut dyn Judge) -> Option<Settlement> {
        let search = |budget: &Budget| match by_explicit_search(self.interpretation, allowance, budget) {
            Ok((Explored::Stopped(stop, outlook), _)) => {
                self.outlook = outlook;
                Err(stop)
            }
            ruling => Ok(ruling),
        };
        match self.turns.take((allowance, share), judge, search)? {
            Ok((Explored::Holds(count), proof)) => Some(proof?.with_note(format!("states visited: {count}"))),
            Ok((Explored::Fails(plan), _)) => {
                let theory = self.interpretation.rewriter().theory();
                replay(&plan, self.interpretation, &mut Inquiry::new(judge, theory, MOST))
            }
            Ok((Explored::Stopped(..), _)) => None,
            Err(rejection) => Some(Settlement::or_open(Err(rejection))),
        }
    }
}
