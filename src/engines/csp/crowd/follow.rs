//! Finds the run of the product that goes as some transitions of a closed set do.

use std::rc::Rc;

use itertools::Itertools;

use crate::csp::{Crowd, Position, Product, StepKind};
use crate::engines::csp::proof::Attempt;
use crate::engines::csp::witness::Traces;
use crate::engines::systems::{Confirmation, Inquiry, Target};
use crate::kernel::Settlement;
use crate::kernel::rules::systems::{Expanded, Run, Unfolding};
use crate::logic::Term;
use crate::transition::{Edge, Step};

struct Follower<'a, 'f, 'j> {
    attempt: &'f Attempt<'a>,
    product: Unfolding<Product<'a>>,
    inquiry: &'f mut Inquiry<'j>,
    steps: Vec<(Rc<Expanded<Product<'a>>>, usize)>,
}

/// The refutation by a run that takes one of the edges at each step, from the opening on.
pub(super) fn follow(route: &[&[Edge]], attempt: &Attempt, inquiry: &mut Inquiry) -> Option<Settlement> {
    let mut product = Unfolding::new(Product::for_counterexample(attempt.interpretation));
    let opening = product.opening(inquiry).ok()?;
    Follower { attempt, product, inquiry, steps: Vec::new() }.go_on(&opening, 0, &Term::truth(true), route)
}

impl<'a> Follower<'a, '_, '_> {
    /// The state is an instance of the location, and `known` is the condition of the steps so far.
    fn go_on(
        &mut self,
        last: &Rc<Expanded<Product<'a>>>,
        location: usize,
        known: &Term,
        route: &[&[Edge]],
    ) -> Option<Settlement> {
        let Some((edges, rest)) = route.split_first() else { return self.confirm(last) };
        let edges = edges.iter().filter(|edge| edge.source == location);
        for (edge, (index, step)) in edges.cartesian_product(last.steps().iter().enumerate()) {
            self.inquiry.budget.check().ok()?;
            let known = Term::and([known.clone(), step.guard.clone()]);
            if !self.is_like(*edge, last.state(), step) || self.inquiry.is_impossible(&known) {
                continue;
            }
            // No divergence is looked for after a silent step, and none is wanted here.
            let next = self.product.expand(&step.target, &Term::truth(true), Some(&StepKind::Silent), self.inquiry);
            self.steps.push((Rc::clone(last), index));
            let target = self.attempt.system().transition(*edge).target;
            if let Some(found) = next.ok().and_then(|next| self.go_on(&next, target, &known, rest)) {
                return Some(found);
            }
            self.steps.pop();
        }
        None
    }

    fn confirm(&mut self, last: &Rc<Expanded<Product<'a>>>) -> Option<Settlement> {
        (0..last.faults().len()).find_map(|fault| {
            let run = Run { steps: self.steps.clone(), last: Rc::clone(last), fault };
            let confirmation = Traces::default().confirm(&self.product, &run, self.inquiry);
            if let Confirmation::Found(found) = confirmation { Some(found) } else { None }
        })
    }

    /// Whether the step leads to the same controls as the edge, those of the components that move included.
    fn is_like(&self, edge: Edge, source: Option<&Position>, step: &Step<Position, StepKind>) -> bool {
        let (system, transition) = (self.attempt.system(), self.attempt.system().transition(edge));
        let Some(target) = self.attempt.position(transition.target) else { return false };
        let after = target.implementation.values().map(|value| system.after(transition, value));
        (step.label == StepKind::Silent) == transition.is_internal
            && step.target.implementation.has_control_of(&target.implementation)
            && step.target.specification.len() == target.specification.len()
            && entered(self.attempt.position(edge.source), after)
                == entered(source, step.target.implementation.values().cloned())
    }
}

/// The numbers of the controls that components have gone to, where the data of the source have become these.
fn entered(source: Option<&Position>, data: impl Iterator<Item = Term>) -> Vec<Term> {
    let is_old = |table: &Term| source.is_none_or(|source| source.implementation.values().contains(table));
    let tables = data.filter(|datum| Crowd::holds_controls(datum.sort()) && !is_old(datum));
    tables.filter_map(|table| table.children().next_back().cloned()).collect()
}
