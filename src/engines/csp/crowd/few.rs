//! Counterexamples with so few components that they can be listed.

use crate::csp::finite::{Explored, explore};
use crate::csp::{Interpretation, Product, Reading};
use crate::engines::Judge;
use crate::engines::csp::retrace::replay;
use crate::engines::csp::witness::Traces;
use crate::engines::systems::{Inquiry, Search};
use crate::finite::Allowance;
use crate::kernel::Settlement;

const MOST_COMPONENTS: usize = 4;
/// The symbolic search sees this many positions of each instance.
const POSITIONS: usize = 400;
/// An instance has this share of the remaining time.
const SHARE: f64 = 0.5;

/// A refutation in a model in which the sets of the replicated parallels are small, the smallest first.
pub(in crate::engines::csp) fn refute_a_few(reading: &Reading, judge: &mut dyn Judge) -> Option<Settlement> {
    (1..=MOST_COMPONENTS).find_map(|size| {
        judge.budget().check().ok()?;
        reading.in_small_models(size, |instance, notes| Some(refute(instance, judge)?.with_notes(notes)))?
    })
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
