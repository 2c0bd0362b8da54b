//! Strategy and scheduling.
//!
//! [`schedule`] hands each obligation or claim to a worker thread. There a [`panel`] looks in the
//! [`cache`], and then asks the first-order engine and any other solvers.

mod at_hand;
pub(crate) mod cache;
mod consistency;
mod cross_check;
mod evaluation;
mod panel;
mod premises;
mod remarks;
mod resume;
mod schedule;
mod scripts;

pub(crate) use consistency::{Audit, audit};
pub(crate) use evaluation::{Evaluation, evaluate};
pub(crate) use panel::with_judge;
pub(crate) use premises::with_premise_check;
pub(crate) use resume::resume;
pub(crate) use schedule::settle;
pub(crate) use scripts::with_search;

use crate::budget::Budget;
use crate::claim::{Reason, Thoroughness};
use crate::collections::IndexMap;
use crate::engines::Method;
use crate::kernel::Settlement;
use crate::smt::Solver;
use cache::Cache;
use std::sync::Arc;
use std::time::Duration;

/// How a run proves.
#[derive(Clone)]
pub(crate) struct Settings {
    pub(crate) timeout: Duration,
    pub(crate) jobs: usize,
    pub(crate) megabytes: u64,
    pub(crate) method: Method,
    /// The solver under the search, which also finds models and answers the questions of methods.
    pub(crate) z3: Solver,
    /// Who is asked about each obligation, in this order.
    pub(crate) members: Vec<Member>,
    pub(crate) cross_check: Option<Solver>,
    pub(crate) cache: Option<Arc<Cache>>,
    /// Whether wanted claims are worked on even if the cache has their answers.
    pub(crate) repeats: bool,
    /// Whether an open obligation gets a second search, which shows how far its proof comes.
    pub(crate) explains: bool,
    /// Every other budget of the run descends from this.
    pub(crate) budget: Budget,
    /// Whether the budget's time is short, so that it has to be dealt out.
    pub(crate) has_deadline: bool,
}

impl Settings {
    /// For a stage of the run that may take this fraction of the time that remains.
    pub(crate) fn share(&self, fraction: f64) -> Settings {
        Settings { budget: self.budget.share(fraction).job(), ..self.clone() }
    }
}

#[derive(Clone)]
pub(crate) enum Member {
    /// The full strategy, on Z3.
    Search,
    /// Another solver, which is given the exported problem.
    External(Box<Solver>),
}

/// What is asked about an obligation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Question {
    Settle,
    Prove,
    Refute,
    /// For a model of the theory or a smallest clash. The goal is `false`.
    Model(Thoroughness),
    /// For a proof that takes next to no work.
    Glance {
        may_induct: bool,
    },
}

/// A claim's answer, and how it was reached.
#[derive(Clone)]
pub(crate) struct Decision {
    pub(crate) settlement: Settlement,
    /// By the name of the obligation.
    pub(crate) logs: IndexMap<String, Log>,
    pub(crate) time: Duration,
    /// The part of it that the kernel's checks took.
    pub(crate) checking_time: Duration,
}

/// What was done about one obligation.
#[derive(Clone, Default)]
pub(crate) struct Log {
    pub(crate) is_recalled: bool,
    /// The last member that was asked.
    pub(crate) last_solver: Option<String>,
    pub(crate) attempts: Vec<Attempt>,
    pub(crate) remarks: remarks::Remarks,
    /// Whether the cross-check found that the axioms clash.
    has_clash: bool,
    /// Whether a pause or a busy machine took some of the search's work away.
    was_starved: bool,
}

#[derive(Clone)]
pub(crate) struct Attempt {
    pub(crate) prover: String,
    pub(crate) result: String,
    pub(crate) time: Duration,
}

impl Decision {
    /// An answer that took no work.
    fn at_once(settlement: Settlement) -> Decision {
        Decision { settlement, logs: IndexMap::default(), time: Duration::ZERO, checking_time: Duration::ZERO }
    }

    /// Whether it is open for want of the time that the deadline took.
    pub(crate) fn is_cut_off(&self) -> bool {
        self.settlement.reason() == Some(&Reason::Deadline)
    }

    /// What went wrong in the tool or a solver, if anything did.
    pub(crate) fn fault(&self) -> Option<&str> {
        let of_findings = self.settlement.findings.iter().filter_map(|finding| finding.outcome.reason());
        self.settlement.reason().into_iter().chain(of_findings).find_map(|reason| match reason {
            Reason::Fault(why) => Some(why.as_str()),
            _ => None,
        })
    }
}

#[cfg(test)]
impl Settings {
    fn for_tests() -> Settings {
        Settings {
            timeout: Duration::from_secs(60),
            jobs: 1,
            method: Method::Any,
            megabytes: crate::smt::Pool::DEFAULT_MEGABYTES,
            z3: Solver::z3(None),
            members: vec![Member::Search],
            cross_check: None,
            cache: None,
            repeats: false,
            explains: false,
            budget: Budget::unlimited(),
            has_deadline: false,
        }
    }
}
