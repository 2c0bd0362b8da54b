//! Each way to a verdict that goes round the kernel. `.ci/forgeries` has the compiler refuse every line that says so.

use std::rc::Rc;
use std::sync::Arc;

use crate::claim::{HasModel, Meaning};
use crate::kernel::{Lemmas, Settlement, Stage, Summary, Task, Theorem, Witness};
use crate::logic::LemmaId;

fn theorems(mut theorem: Theorem, other: Theorem, mut task: Task, stage: Rc<Stage>) {
    Theorem::new(unreachable!(), None, Summary::by("nobody")); // refused
    theorem.sequent = other.sequent; // refused
    task.stage = stage; // refused
}

fn witnesses(mut witness: Witness, other: Witness) {
    Witness::new(unreachable!(), None, Vec::new(), None); // refused
    witness.sequent = other.sequent; // refused
    witness.model = None; // refused
}

fn settlements(mut settlement: Settlement, other: Settlement, claim: Arc<HasModel>, meaning: Arc<dyn Meaning>) {
    Settlement::proved(&claim, Vec::new()); // refused
    Settlement::proved_as_stated(&meaning, Vec::new()); // refused
    Settlement::refuted(&claim, Vec::new()); // refused
    settlement.ruling = other.ruling; // refused
}

fn lemmas(mut lemmas: Lemmas) {
    lemmas.0.insert(LemmaId::fresh()); // refused
}
