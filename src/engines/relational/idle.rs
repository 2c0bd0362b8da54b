//! Finds the operations that can never happen, which most often are mistakes that make a claim hold for no reason.

use std::time::Duration;

use crate::engines::Judge;
use crate::kernel::Exploration;
use crate::logic::Term;
use crate::relational::Side;

/// The time for all operations of a data type. A guard that can hold is seldom shown to, so it takes all that it gets.
const PATIENCE: Duration = Duration::from_millis(400);

/// A line for each operation that is proved to be impossible wherever the invariant holds.
pub(super) fn warnings(side: &Side, invariant: &[Term], judge: &mut dyn Judge) -> Vec<String> {
    let (budget, steps) = (judge.budget().child(PATIENCE), side.whole_system("").locations.remove(0).transitions);
    let mut lines = Vec::new();
    for (done, step) in steps.iter().enumerate().take_while(|_| !budget.is_spent()) {
        let happens = Term::and(invariant.iter().chain([&step.guard]).cloned());
        let limit = budget.remaining() / (steps.len() - done).div_ceil(2) as u32;
        if let Exploration::Impossible(_) = judge.explore(&side.theory, &happens, &[], limit) {
            let place = if invariant.is_empty() { "state" } else { "reachable state" };
            lines.push(format!("Warning: `{}` of {} can never happen: no {place} allows it.", step.name, side.name()));
        }
    }
    lines
}
