//! Proving in the background.

use super::progress::Bars;
use super::{Event, FAULT, surviving, transport};
use crate::api::{self, Error, Options, Project};
use crate::budget::{Cancel, threads};
use crate::report::{ClaimReport, Report};
use lsp_types::ProgressToken;
use std::sync::Arc;
use std::sync::mpsc::{Sender, channel};

/// Names a run.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct RunId(usize);

impl RunId {
    pub(super) fn token(&self) -> ProgressToken {
        ProgressToken::String(format!("obligato/{}", self.0))
    }
}

pub(super) enum News {
    /// With the number of claims that have a verdict by now, and the number of all.
    Decided { claim: Box<ClaimReport>, decided: usize, total: usize },
    /// With the whole report, unless the run was cancelled or failed.
    Ended(Option<Report>),
}

/// Work on one document's claims. Dropping it cancels the work.
pub(super) struct Run {
    pub(super) id: RunId,
    cancel: Cancel,
}

impl Drop for Run {
    fn drop(&mut self) {
        self.cancel.cancel();
    }
}

pub(super) struct Prover {
    options: Options,
    /// To the one thread on which runs take turns, so that saving many files does not multiply `--jobs`.
    queue: Sender<(RunId, Arc<Project>, Options)>,
    started: usize,
    pub(super) bars: Bars,
}

impl Prover {
    pub(super) fn new(options: Options, events: Sender<Event>) -> std::io::Result<Prover> {
        let (queue, runs) = channel::<(RunId, Arc<Project>, Options)>();
        threads::spawn(move || {
            for (id, project, options) in runs {
                let tell = |news| drop(events.send(Event::Prover(id.clone(), news)));
                tell(News::Ended(prove(&project, &options, &tell)));
            }
        })?;
        Ok(Prover { options, queue, started: 0, bars: Bars::default() })
    }

    pub(super) fn start(&mut self, project: Arc<Project>, file_name: &str) -> Run {
        self.started += 1;
        let run = Run { id: RunId(self.started), cancel: Cancel::default() };
        self.bars.begin(&run.id, file_name);
        let options = Options { cancel: run.cancel.clone(), explain: true, ..self.options.clone() };
        drop(self.queue.send((run.id.clone(), project, options)));
        run
    }
}

fn prove(project: &Project, options: &Options, tell: &(impl Fn(News) + Sync)) -> Option<Report> {
    if options.cancel.is_cancelled() {
        return None;
    }
    let (mut decided, mut total) = (0, 0);
    let observe = |event: api::Event| match event {
        api::Event::Writing { .. } => {}
        api::Event::Started { claims } => total = claims,
        // A cancelled claim is reported as open, though it was not tried in full.
        api::Event::Decided(_) if options.cancel.is_cancelled() => {}
        api::Event::Decided(claim) => {
            decided += 1;
            total = total.max(decided);
            tell(News::Decided { claim: Box::new(claim.clone()), decided, total });
        }
    };
    match surviving(|| project.prove_observed(options, observe)) {
        Some(Ok(report)) => {
            report.notes.iter().for_each(|note| transport::log(note));
            return Some(report);
        }
        Some(Err(Error::Cancelled)) => {}
        Some(Err(error)) => transport::alert(&error.to_string()),
        None => transport::alert(FAULT),
    }
    None
}
