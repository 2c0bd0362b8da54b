//! The order in which proofs and counterexamples are looked for: the cheap ways first.

use itertools::Itertools;

use crate::smt::ask::{Effort, Style};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Aim {
    Either,
    Proof,
    Counterexample,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Step {
    /// Z3 on the relevant facts.
    Direct(Effort),
    /// The same with what it takes to follow places in lists and rings, if the goal has any.
    Places(Effort),
    /// Z3 on all the facts.
    Everything(Effort),
    Induction {
        depth: usize,
    },
    /// Induction with lemmas guessed from where it gets stuck, nested this deep.
    Lemmas {
        depth: usize,
    },
    /// Induction with the laws that testing suggests among terms of this size.
    Exploration {
        size: usize,
        depth: usize,
    },
    /// Z3 with more work for each case of the first induction.
    HardCases(Effort),
    /// These steps, with the user's numbers replaced by the built-in ones.
    Arithmetic(Plan),
    /// Equational completion, for at most this many steps.
    Completion {
        steps: usize,
    },
    /// From here on, each case of an induction gets this many times the usual work.
    Patience(u64),
    /// These steps, for a condition that makes the two sides of the goal equal.
    Extensionality(Plan),
    /// Arithmetic, if the goal is about numbers alone.
    PureArithmetic(Plan),
    /// For the goal `false`: an axiom that the equations make false.
    BrokenAxioms,
    Testing {
        rounds: usize,
    },
    Narrowing {
        steps: u64,
    },
    Unrolling {
        sizes: &'static [usize],
        work: u64,
    },
    AnyModel(Effort),
    /// Numbers and lists as carriers, with formulas for the loose symbols.
    InfiniteModels,
    SmallModels {
        sizes: &'static [usize],
        work: u64,
    },
}

/// Steps, each with the largest share of the remaining time that it may take.
pub(super) type Plan = &'static [(Step, f64)];

pub(super) const PLAN: Plan = &[
    (Step::Places(Effort(Style::Wrapping, 400_000)), 0.3),
    (Step::Direct(Effort(Style::Rewriting, 15_000)), 0.3),
    (Step::Everything(Effort(Style::Standalone, 40_000)), 0.3),
    (Step::SmallModels { sizes: &[1, 2], work: 30_000 }, 0.1),
    (Step::Testing { rounds: 200 }, 0.2),
    (Step::Induction { depth: 1 }, 0.2),
    (Step::AnyModel(Effort(Style::Searching, 30_000)), 0.1),
    (Step::Narrowing { steps: 400_000 }, 0.05),
    (Step::Completion { steps: 150 }, 0.1),
    (Step::Extensionality(WITH_LEMMAS), 0.5),
    (Step::Lemmas { depth: 1 }, 0.15),
    (Step::PureArithmetic(QUICK_PROOFS), 0.7),
    (Step::SmallModels { sizes: &[1, 2, 3, 4], work: 150_000 }, 0.1),
    (Step::InfiniteModels, 0.4),
    (Step::Direct(Effort(Style::Standalone, 200_000)), 0.1),
    (Step::Unrolling { sizes: &[3, 7, 15, 31, 63], work: 400_000 }, 0.1),
    (Step::Lemmas { depth: 2 }, 0.2),
    (Step::Exploration { size: 5, depth: 0 }, 0.25),
    (Step::Arithmetic(QUICK_PROOFS), 0.3),
    (Step::Testing { rounds: 5_000 }, 0.1),
    (Step::Narrowing { steps: 6_000_000 }, 0.06),
    (Step::Induction { depth: 2 }, 0.1),
    (Step::SmallModels { sizes: &[3, 4, 6, 8, 12], work: 1_500_000 }, 0.4),
    (Step::Unrolling { sizes: &[3, 7, 11, 15, 22, 31, 44, 63], work: 10_000_000 }, 0.3),
    (Step::Patience(5), 0.1),
    (Step::Lemmas { depth: 3 }, 0.15),
    (Step::Arithmetic(SLOW_PROOFS), 0.3),
    (Step::Exploration { size: 7, depth: 1 }, 0.5),
    (Step::Lemmas { depth: 2 }, 0.2),
    (Step::Completion { steps: 3_000 }, 0.3),
    (Step::Testing { rounds: 200_000 }, 0.1),
    (Step::Narrowing { steps: 1_000_000_000 }, 0.3),
    (Step::Direct(Effort(Style::ModelBased, 500_000)), 0.15),
    (Step::AnyModel(Effort(Style::Standalone, 5_000_000)), 0.25),
    (Step::Lemmas { depth: 4 }, 0.6),
    (Step::Direct(Effort(Style::Computing, 3_000_000)), 0.3),
    (Step::Everything(Effort(Style::Standalone, u64::MAX)), 1.0),
];

/// For relations over loose sorts. Z3 decides most such goals by instances from models, but its time varies widely
/// with the way that it is asked, so the ways take turns with ever more work.
pub(super) const RELATIONS: Plan = &[
    (Step::Everything(Effort(Style::Inlining, 300_000)), 0.2),
    (Step::SmallModels { sizes: &[1, 2, 3], work: 300_000 }, 0.1),
    (Step::InfiniteModels, 0.4),
    (Step::Everything(Effort(Style::Restarting { seed: 0 }, 1_000_000)), 0.3),
    (Step::Everything(Effort(Style::Restarting { seed: 2 }, 1_000_000)), 0.3),
    (Step::Everything(Effort(Style::Restarting { seed: 1 }, 500_000)), 0.2),
    (Step::Everything(Effort(Style::Standalone, 1_500_000)), 0.35),
    (Step::Everything(Effort(Style::Restarting { seed: 4 }, 1_500_000)), 0.35),
    (Step::Everything(Effort(Style::Restarting { seed: 6 }, 1_500_000)), 0.35),
    (Step::Everything(Effort(Style::Restarting { seed: 3 }, 1_500_000)), 0.25),
    (Step::Everything(Effort(Style::Restarting { seed: 8 }, 3_000_000)), 0.3),
    (Step::AnyModel(Effort(Style::Searching, 3_000_000)), 0.2),
    (Step::Everything(Effort(Style::Restarting { seed: 10 }, 3_000_000)), 0.3),
    (Step::Everything(Effort(Style::Restarting { seed: 12 }, 6_000_000)), 0.4),
    (Step::Everything(Effort(Style::Restarting { seed: 14 }, 6_000_000)), 0.4),
    (Step::Everything(Effort(Style::Restarting { seed: 5 }, 6_000_000)), 0.3),
    (Step::SmallModels { sizes: &[3, 4, 6, 8, 12], work: 3_000_000 }, 0.4),
    (Step::Everything(Effort(Style::Restarting { seed: 16 }, 30_000_000)), 0.5),
    (Step::Everything(Effort(Style::Standalone, u64::MAX)), 1.0),
];

/// For the goal `false`. Z3's count of work keeps it short, so the shares of time are only a backstop.
pub(super) const BRIEF_CONSISTENCY: Plan = &[
    (Step::Everything(Effort(Style::Rewriting, 15_000)), 0.2),
    (Step::BrokenAxioms, 0.3),
    (Step::Everything(Effort(Style::Searching, 60_000)), 0.3),
    (Step::SmallModels { sizes: &[1, 2, 3], work: 30_000 }, 0.2),
    (Step::Testing { rounds: 1 }, 0.2),
    (Step::AnyModel(Effort(Style::Searching, 30_000)), 0.2),
];

/// Before the hints of a claim are followed, which would take long on a false one.
pub(super) const BRIEF_TESTS: Plan =
    &[(Step::SmallModels { sizes: &[1, 2], work: 30_000 }, 0.4), (Step::Testing { rounds: 200 }, 1.0)];

/// For the denial of a premise, which is asked of every proved claim.
pub(super) const PREMISES: Plan = &[(Step::Direct(Effort(Style::Searching, 15_000)), 1.0)];

pub(super) const PREMISES_BY_INDUCTION: Plan = &[PREMISES[0], (Step::Induction { depth: 1 }, 1.0)];

const QUICK_PROOFS: Plan = &[
    (Step::Direct(Effort(Style::Rewriting, 20_000)), 0.3),
    (Step::Induction { depth: 1 }, 0.3),
    (Step::HardCases(Effort(Style::Standalone, 100_000)), 0.5),
];

const WITH_LEMMAS: Plan = &[
    (Step::Direct(Effort(Style::Rewriting, 20_000)), 0.3),
    (Step::Induction { depth: 1 }, 0.3),
    (Step::Exploration { size: 5, depth: 0 }, 0.6),
    (Step::Lemmas { depth: 2 }, 0.7),
    (Step::Patience(5), 1.0),
];

const SLOW_PROOFS: Plan = &[
    (Step::Lemmas { depth: 1 }, 0.4),
    (Step::HardCases(Effort(Style::Standalone, 2_000_000)), 0.5),
    (Step::Exploration { size: 5, depth: 1 }, 1.0),
];

impl Step {
    pub(super) fn serves(self, aim: Aim) -> bool {
        let refutes = matches!(
            self,
            Self::Testing { .. }
                | Self::Narrowing { .. }
                | Self::Unrolling { .. }
                | Self::AnyModel(_)
                | Self::InfiniteModels
                | Self::SmallModels { .. }
        );
        aim == Aim::Either || refutes == (aim == Aim::Counterexample)
    }

    pub(super) fn description(self) -> String {
        match self {
            Self::Direct(Effort(style, _)) => format!("z3 on the relevant axioms ({style:?})").to_lowercase(),
            Self::Places(_) => "z3 with laws on the places of lists and rings".into(),
            Self::Everything(Effort(Style::Inlining | Style::Restarting { .. }, _)) => {
                "z3 on all axioms, with definitions inlined".into()
            }
            Self::Everything(_) => "z3 on all axioms".into(),
            Self::Induction { depth: 1 } => "induction".into(),
            Self::Induction { .. } => "nested induction".into(),
            Self::Lemmas { depth } => format!("induction with lemmas, {depth} deep"),
            Self::Exploration { size, .. } => format!("induction with conjectured laws of size {size}"),
            Self::HardCases(_) => "induction with all of z3 on each case".into(),
            Self::Extensionality(_) => "the same for a condition that implies the equation".into(),
            Self::Arithmetic(_) | Self::PureArithmetic(_) => "the same with built-in arithmetic".into(),
            Self::Completion { .. } => "completion of the equations".into(),
            Self::Patience(_) => "induction with more work for each case".into(),
            Self::BrokenAxioms => "testing the axioms against the equations".into(),
            Self::Testing { rounds } => format!("testing {rounds} instances"),
            Self::Narrowing { .. } => "narrowing".into(),
            Self::Unrolling { .. } => "search among all values up to a size".into(),
            Self::AnyModel(_) => "search for a countermodel".into(),
            Self::InfiniteModels => "search for a countermodel among the numbers and lists".into(),
            Self::SmallModels { sizes, .. } => format!("search for a countermodel of size {}", sizes.iter().join(", ")),
        }
    }
}
