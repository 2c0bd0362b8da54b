//! The leaves: Z3 says `unsat` to some facts and the negated goal.

use itertools::Itertools;

use crate::kernel::{Checked, Rejection};
use crate::logic::Term;
use crate::passes::{Fact, Flat, Origin, Problem, premises};
use crate::smt::ask::{Asker, Effort, Reply, Style};

/// Z3's work varies with the order of a problem, so it gets this many times what the search needed.
const LEEWAY: u64 = 4;

/// The origins of facts from which Z3 proves the goal. The cited ones are tried first.
pub(super) fn close(
    asker: &mut Asker,
    flat: &Flat,
    goal: &Term,
    cited: &[Origin],
    effort: Effort,
) -> Checked<Vec<Origin>> {
    let holds =
        |fact: &Fact| flat.facts.iter().any(|own| own.origin() == fact.origin() && own.formula() == fact.formula());
    if let Some(core) = asker.cores(&flat.vocabulary, goal).find(|core| core.iter().all(holds)) {
        return Ok(core.iter().map(Fact::origin).collect());
    }
    let all_cited = flat.facts.iter().filter(|fact| cited.contains(&fact.origin())).cloned().collect_vec();
    let relevant = premises::relevant(&flat.facts, goal, flat.shapes());
    // The signature is one origin for many facts.
    let is_needed = |fact: &&Fact| {
        fact.origin() != Origin::Signature || relevant.iter().any(|near| near.formula() == fact.formula())
    };
    let few = all_cited.iter().filter(is_needed).cloned().collect_vec();
    let generous = Effort(effort.0, effort.1.saturating_mul(LEEWAY));
    // Facts outside a core can still supply the terms that trigger those in it.
    let attempts = [
        (few, generous),
        (relevant, generous),
        (flat.facts.clone(), generous),
        (all_cited, Effort(Style::Standalone, generous.1)),
    ];
    for (facts, effort) in attempts {
        if let Reply::Proved { used, .. } =
            asker.prove(&Problem::from_facts(&flat.vocabulary, facts, goal.clone()), effort)?
        {
            return Ok(used);
        }
    }
    Err(Rejection::Unconfirmed)
}
