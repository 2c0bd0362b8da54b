//! The library language: structuring, linking, architectures, and the claims that they raise.

mod architecture;
mod bundled;
mod conservativity;
mod linking;
mod model_classes;
mod numbers;
mod random;
mod reports;
mod structuring;
mod traps;

use crate::support::{Run, prove_file, prove_with};

/// For texts in which some claim is to stay open.
fn prove_briefly(text: &str) -> Run {
    prove_with(text, &["--timeout", "2"])
}

#[test]
fn the_examples_are_proved() {
    for example in ["sorting", "design"] {
        assert!(prove_file(&format!("examples/libraries/{example}.casl"), &[]).assert_status(0).claims().len() > 2);
    }
}
