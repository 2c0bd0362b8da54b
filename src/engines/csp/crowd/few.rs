//! Counterexamples with so few components that they can be listed.

use crate::claim::Verdict;
use crate::csp::finite::{Explored, explore};
use crate::csp::{Interpretation, Product, Reading};
use crate::engines::Judge;
use crate::engines::csp::retrace::replay;
use crate::engines::csp::witness::Traces;
use crate::engines::systems::{Inquiry, Search, within_share};
use crate::finite::Allowance;
use crate::kernel::Settlement;

const MOST_COMPONENTS: usize = 4;
/// The symbolic search sees this many positions of each instance.
const POSITIONS: usize = 400;
/// An instance has this share of the remaining time.
const SHARE: f64 = 0.5;
/// The search for any number of components has this share of all.
const SHARE_OF_SEARCH: f64 = 0.9;

/// The answer of a search or, if that is open, a refutation in a model with few components, the smallest first.
pub(in crate::engines::csp) fn or_with_a_few(
    reading: &Reading,
    judge: &mut dyn Judge,
    search: impl FnOnce(&mut dyn Judge) -> Settlement,
) -> Settlement {
    if reading.in_small_models(1, |_, _| ()).is_none() {
        return search(judge);
    }
    let answer = within_share(judge, SHARE_OF_SEARCH, search);
    let refutation = (1..=MOST_COMPONENTS).take_while(|_| answer.verdict() == Verdict::Open).find_map(|size| {
        judge.budget().check().ok()?;
        reading.in_small_models(size, |instance, notes| Some(refute(instance, judge)?.with_notes(notes)))?
    });
    refutation.unwrap_or(answer)
}

fn refute(instance: &Interpretation, judge: &mut dyn Judge) -> Option<Settlement> {
    let inquiry = &mut Inquiry::new(judge, instance.rewriter().theory(), SHARE);
    match explore(instance, Allowance::BRIEF, &inquiry.budget.share(SHARE).job()) {
        Explored::Holds(_) => None,
        Explored::Fails(plan) => replay(&plan, instance, inquiry),
        Explored::Stopped(..) => {
            Search::new(Traces::default(), Product::for_counterexample(instance)).run(POSITIONS, inquiry)
        }
    }
}
