//! Tells a counterexample in the user's notation.

use itertools::Itertools;

use crate::claim::{Run, Step};
use crate::kernel::Witness;
use crate::kernel::rules::systems;
use crate::logic::{Term, Var};
use crate::relational::{Call, Move, Observation, Pair, Point, Runs, Semantics, Stage};
use crate::transition;

/// The run with the witness's values. It has one move at each stage.
pub(super) fn run<'a>(
    runs: &Runs<'a>,
    run: &systems::Run<Runs<'a>>,
    observation: &Observation,
    witness: &Witness,
) -> Run {
    let narrator = Narrator { pair: runs.pair, witness };
    let first = if runs.start.is_none() { "init" } else { "start" };
    let told = |step: &transition::Step<Point, Stage>| Step {
        event: if step.label.options.is_empty() { first.to_owned() } else { narrator.stage(&step.label) },
        state: runs.pair.concrete.show(&narrator.values(step.target.concrete())),
    };
    Run { steps: run.path().map(told).collect(), ending: narrator.ending(observation) }
}

struct Narrator<'a> {
    pair: &'a Pair,
    witness: &'a Witness,
}

impl Narrator<'_> {
    fn values(&self, vars: &[Var]) -> Vec<String> {
        vars.iter().map(|var| self.witness.value(var).map_or_else(|| "any".to_owned(), Term::to_string)).collect()
    }

    fn request(&self, call: &Call) -> String {
        let name = self.pair.name_of(call);
        if call.inputs.is_empty() {
            name.to_owned()
        } else {
            format!("{name}({})", self.values(&call.inputs).join(", "))
        }
    }

    fn event(&self, call: &Call) -> String {
        match &self.values(&call.outputs)[..] {
            [] => self.request(call),
            outputs => format!("{} returns ({})", self.request(call), outputs.join(", ")),
        }
    }

    fn stage(&self, stage: &Stage) -> String {
        match stage.options[0].0 {
            Move::Visible(_) => self.event(&stage.calls[0]),
            Move::Internal(index) => format!("internal {}", self.pair.concrete.data_type.internal[index].name),
        }
    }

    fn ending(&self, observation: &Observation) -> String {
        let (concrete, other) = (self.pair.concrete.name(), self.pair.abstract_side.name());
        let shown = match observation {
            Observation::Reached => return format!("{concrete} can do this, and {other} cannot"),
            Observation::Cycles => "is back in an earlier state and can livelock".to_owned(),
            Observation::Escapes => "can take internal steps for ever".to_owned(),
            Observation::Blocks(call) => format!("blocks {}", self.request(call)),
            Observation::Aborts(call) => {
                format!("diverges on {}, which is outside its precondition", self.request(call))
            }
            Observation::Refuses(call) => format!("can refuse {}", self.event(call)),
            Observation::Offers(calls) => self.offers(calls),
            Observation::Finalises(results) => format!("can finalise with ({})", self.values(results).join(", ")),
            Observation::CannotFinalise => "has no finalisation".to_owned(),
        };
        format!("{concrete} {shown}, and {other} allows no such thing here")
    }

    fn offers(&self, calls: &[(Call, Var)]) -> String {
        let refusal = |(call, flag): &(Call, Var)| {
            let is_offered = self.witness.value(flag).and_then(Term::as_truth) == Some(true);
            match (self.pair.semantics, is_offered) {
                (Semantics::AngelicFailures, true) => None,
                (Semantics::AngelicFailures, false) => Some(self.event(call)),
                (Semantics::Failures, false) => Some(self.request(call)),
                _ if call.outputs.is_empty() => None,
                _ => Some(format!("all but {}", self.event(call))),
            }
        };
        format!("can refuse at once {}", calls.iter().filter_map(refusal).unique().join("; "))
    }
}
