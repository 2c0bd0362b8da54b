//! The states that a system reaches along some short sequences of transitions.

use itertools::Itertools;

use crate::logic::{Rewriter, Term};
use crate::transition::{Start, System};

/// Symbolic states within `depth` steps of a start, at most `width` of each depth. Each is given
/// as the start that leads straight to it.
pub(crate) fn sample(system: &System, rewriter: &Rewriter, depth: usize, width: usize) -> Vec<Start> {
    let mut random = fastrand::Rng::with_seed(0);
    let mut level = system.starts.iter().filter_map(|start| solved(rewriter, start.clone())).collect_vec();
    let mut reached = level.clone();
    for _ in 0..depth {
        let leaving = level.iter().map(|from| (from, &system.locations[from.location].transitions));
        let mut steps = leaving.flat_map(|(from, all)| all.iter().map(move |step| (from, step))).collect_vec();
        random.shuffle(&mut steps);
        let successors = steps.into_iter().filter_map(|(from, transition)| {
            let step = transition.at(&system.locations[from.location], &from.values);
            let choices = [from.choices.clone(), step.choices].concat();
            let condition = Term::and([from.condition.clone(), step.guard]);
            solved(
                rewriter,
                Start { name: String::new(), choices, condition, location: step.target, values: step.values },
            )
        });
        level = successors.take(width).collect();
        reached.extend(level.iter().cloned());
    }
    reached
}

/// The same states with fewer choices, unless there are plainly none.
fn solved(rewriter: &Rewriter, start: Start) -> Option<Start> {
    let solution = rewriter.solve(start.choices, &start.condition);
    let values = start.values.iter().map(|value| rewriter.substitute(value, &solution.values)).collect();
    let is_possible = solution.guard.as_truth() != Some(false);
    is_possible.then_some(Start { choices: solution.choices, condition: solution.guard, values, ..start })
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;
    use crate::logic::{Builtin, Sort, Theory, Var};
    use crate::transition::{Location, Transition};

    #[test]
    fn a_sample_follows_the_guards() {
        let n = Var::new("n", Sort::int());
        let step = Transition {
            name: "Up".into(),
            choices: Vec::new(),
            guard: Builtin::Less.of([n.term(), Term::int(2)]),
            is_internal: true,
            target: 0,
            values: vec![Builtin::Add.of([n.term(), Term::int(1)])],
        };
        let start = Start {
            name: String::new(),
            choices: Vec::new(),
            condition: Term::truth(true),
            location: 0,
            values: vec![Term::int(0)],
        };
        let location =
            Location { name: "Counter".into(), vars: vec![n], transitions: vec![step], fault: Term::truth(false) };
        let system = System { locations: vec![location], starts: vec![start] };
        let sample = sample(&system, &Rewriter::new(&Arc::new(Theory::default())), 5, 1);
        assert_eq!(sample.iter().map(|state| state.values[0].to_string()).collect_vec(), ["0", "1", "2"]);
    }
}
