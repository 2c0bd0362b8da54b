//! Tells a counterexample in the user's notation.

use itertools::Itertools;

use super::changes;
use crate::claim::{Run, Step};
use crate::kernel::Witness;
use crate::kernel::rules::systems;
use crate::logic::{Term, Var};
use crate::relational::{Call, Move, Observation, Pair, Point, Runs, Semantics, Side, Stage, Trace};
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
    let states = run.path().map(|step| step.target.concrete());
    let states = changes::told(&runs.pair.concrete.data_type.state, states, witness);
    let told = |(step, state): (&transition::Step<Point, Stage>, String)| Step {
        event: if step.label.options.is_empty() { first.to_owned() } else { narrator.stage(&step.label) },
        state,
    };
    Run { steps: run.path().zip(states).map(told).collect(), ending: narrator.ending(observation), ..Run::default() }
}

/// The steps of one data type with the witness's values. `first` says how it came to the first state.
pub(super) fn trace(side: &Side, trace: &Trace, first: &str, witness: &Witness) -> Vec<Step> {
    let (data_type, operations) = (&side.data_type, side.data_type.steps().collect_vec());
    let events = trace.moves.iter().zip(&trace.parameters).map(|(&index, parameters)| {
        let (inputs, outputs) = parameters.split_at(operations[index].inputs.len());
        let kind = if index < data_type.operations.len() { "" } else { "internal " };
        event(&format!("{kind}{}", operations[index].name), inputs, outputs, witness)
    });
    let states = changes::told(&data_type.state, trace.states.iter().map(Vec::as_slice), witness);
    [first.to_owned()].into_iter().chain(events).zip(states).map(|(event, state)| Step { event, state }).collect()
}

fn event(name: &str, inputs: &[Var], outputs: &[Var], witness: &Witness) -> String {
    let listed = |lead: &str, vars: &[Var]| match vars {
        [] => String::new(),
        _ => format!("{lead}({})", values(vars, witness)),
    };
    format!("{name}{}{}", listed("", inputs), listed(" returns ", outputs))
}

fn values(vars: &[Var], witness: &Witness) -> String {
    vars.iter().map(|var| changes::value(witness, var)).join(", ")
}

struct Narrator<'a> {
    pair: &'a Pair,
    witness: &'a Witness,
}

impl Narrator<'_> {
    fn request(&self, call: &Call) -> String {
        event(self.pair.name_of(call), &call.inputs, &[], self.witness)
    }

    fn event(&self, call: &Call) -> String {
        event(self.pair.name_of(call), &call.inputs, &call.outputs, self.witness)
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
            Observation::Finalises(results) => format!("can finalise with ({})", values(results, self.witness)),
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
