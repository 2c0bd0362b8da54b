//! A witness in the user's notation.

use itertools::Itertools;

use super::cases::Direction;
use super::concrete::{Concrete, facts};
use super::premises::Representation;
use crate::collections::HashMap;
use crate::logic::Var;
use crate::utp::ast::Relation;
use crate::utp::elaborate::{Local, Origin, Premise};

/// The lines that show these values of the goal's variables. That of a represented unknown is what goes into its
/// representation.
pub(crate) fn describe(direction: &Direction, values: &[Concrete]) -> Vec<String> {
    let goal = &direction.goal;
    let values: HashMap<Var, &Concrete> = goal.variables().into_iter().zip(values).collect();
    let values_of = |parts: &[Var]| parts.iter().map(|part| values[part].clone()).collect_vec();
    let premises = goal.premises.iter().zip(&direction.premises.all).rev();
    let represented =
        premises.filter_map(|(premise, assumed)| Some((premise, assumed.representation.as_ref()?))).collect_vec();
    let mut notes = Vec::new();
    for unknown in &goal.unknowns {
        let (name, variables) = (&unknown.name, unknown.variables());
        let parts = values_of(&variables);
        let wrap = |inner: String, (premise, own): &(&Premise, &Representation)| match &premise.origin {
            Origin::Condition(condition) if own.variable == variables[0] => format!("{condition}({inner})"),
            _ => inner,
        };
        notes.push(match &unknown.value {
            Local::Value(value) => format!("for {}", facts(name, &value.ty, &parts).join(" /\\ ")),
            Local::Predicate { alphabet, .. } => {
                format!("for {name} == {}", represented.iter().fold(parts[0].as_predicate(alphabet), wrap))
            }
        });
    }
    for (premise, representation) in represented {
        let Origin::Proviso([left, right]) = &premise.origin else { continue };
        notes.push(match (premise.comparison.relation, representation.is_left) {
            (Relation::Equal, true) => format!("with {left} then replaced by {right}"),
            (Relation::Equal, false) => format!("with {right} then replaced by {left}"),
            (Relation::RefinedBy, true) => format!("with {left} then weakened to allow {right}"),
            (Relation::RefinedBy, false) => format!("with {right} then strengthened to require {left}"),
        });
    }
    let observed = goal
        .conclusion
        .observation
        .iter()
        .flat_map(|(name, value)| facts(name, &value.ty, &values_of(&value.variables())))
        .join(" /\\ ");
    let (holds, fails) = if direction.left { ("left", "right") } else { ("right", "left") };
    notes.extend((!observed.is_empty()).then(|| format!("at {observed}")));
    let is_comparison = goal.conclusion.right.as_truth() != Some(true) || goal.conclusion.relation == Relation::Equal;
    notes.extend(is_comparison.then(|| format!("where the {holds} side holds and the {fails} side does not")));
    notes
}
