//! Evaluates in the structure of a witness, and with the equations alone.

use itertools::Itertools;

use super::prepared::Prepared;
use crate::collections::HashMap;
use crate::kernel::certificate::{Argument, Certificate};
use crate::kernel::{Stage, Task};
use crate::logic::{Sort, Structure, Term, Value};
use crate::passes::failure::Failure;

const FUEL: usize = 1_000_000;

/// The structure in which a symbol has a value only where an equation gives one.
fn of_the_equations(stage: &Stage) -> Structure {
    let (carriers, rules) = (stage.least_carriers().clone(), stage.analysis().all_rules.clone());
    Structure { carriers, rules, chosen: HashMap::default(), scramble: None }
}

/// The flat value that the equations give to a closed term.
pub(super) fn computed(prepared: &Prepared, term: &Term) -> Option<Term> {
    let flat = prepared.hosting.term(term, &[], &[]);
    let value = of_the_equations(prepared).evaluator(FUEL).value(&flat, &[]).ok()?;
    (value != Value::Undefined).then(|| value.term(flat.sort()))
}

/// Where the goal fails, by the certificate of its witness.
pub(super) fn failure(task: &Task, certificate: &Certificate) -> Option<Failure> {
    let (stage, goal) = (task.stage(), task.goal());
    let argument = stage.argument(certificate);
    let (structure, values) = match &*argument {
        Argument::Tables(rest) => return failure(&task.with_tables()?, rest),
        Argument::Model(candidate, _) => {
            let sizes: HashMap<&Sort, &usize> = stage.flat.loose_sorts.iter().zip(&candidate.sizes).collect();
            let carriers = stage.carriers(|sort| sizes.get(sort).map_or(1, |size| **size));
            let definitions = candidate.definitions.iter().filter_map(|equation| equation.definition());
            let chosen = definitions.map(|definition| (definition.symbol.clone(), definition)).collect();
            (Structure { carriers, rules: stage.analysis().rules.clone(), chosen, scramble: None }, &candidate.values)
        }
        Argument::Values(values, _) if !depends_on_carriers(stage, &goal.formula, values) => {
            (of_the_equations(stage), values)
        }
        _ => return None,
    };
    let values: Vec<Value> = values.iter().map(|term| structure.carriers.value(term)).collect::<Option<_>>()?;
    Some(Failure::of(stage, goal, &structure, &goal.vars.iter().cloned().zip(values).collect_vec()))
}

/// Whether evaluating may meet a loose sort, whose carrier a refutation by values alone does not fix.
fn depends_on_carriers(stage: &Stage, goal: &Term, values: &[Term]) -> bool {
    let definitions = &stage.analysis().hoped_for;
    let reached = definitions.reachable(goal.symbols());
    let clauses = reached.iter().filter_map(|symbol| definitions.get(symbol)).flat_map(|function| &function.clauses);
    let mut terms = clauses.flat_map(|clause| [&clause.guard, &clause.value]).chain([goal]).chain(values);
    terms.any(|term| term.has_quantifier() && !stage.flat.loose_sorts.is_empty())
        || values.iter().flat_map(Term::symbols).any(|symbol| symbol.is_element())
}
