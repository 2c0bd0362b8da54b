//! The editor's progress bars, one for each run.

use super::prover::RunId;
use super::transport;
use crate::collections::HashMap;
use lsp_server::{RequestId, Response};
use lsp_types::notification::Progress;
use lsp_types::request::WorkDoneProgressCreate;
use lsp_types::{
    ProgressParams, ProgressParamsValue, WorkDoneProgress, WorkDoneProgressBegin, WorkDoneProgressCreateParams,
    WorkDoneProgressEnd, WorkDoneProgressReport,
};

enum Bar {
    /// The token may not be used before the editor has answered. Proving does not wait for that.
    Requested(RequestId, Vec<WorkDoneProgress>),
    Shown,
}

#[derive(Default)]
pub(super) struct Bars {
    pub(super) are_supported: bool,
    bars: HashMap<RunId, Bar>,
}

impl Bars {
    pub(super) fn begin(&mut self, run: &RunId, file_name: &str) {
        if self.are_supported {
            let params = WorkDoneProgressCreateParams { token: run.token() };
            let request = transport::request::<WorkDoneProgressCreate>(params);
            let title = format!("Proving {file_name}");
            let begin = WorkDoneProgressBegin { title, cancellable: Some(true), percentage: Some(0), message: None };
            self.bars.insert(run.clone(), Bar::Requested(request, vec![WorkDoneProgress::Begin(begin)]));
        }
    }

    pub(super) fn advance(&mut self, run: &RunId, decided: usize, total: usize) {
        let (message, percentage) = (Some(format!("{decided}/{total} claims")), Some((100 * decided / total) as u32));
        self.show(run, WorkDoneProgress::Report(WorkDoneProgressReport { message, percentage, cancellable: None }));
    }

    pub(super) fn end(&mut self, run: &RunId) {
        self.show(run, WorkDoneProgress::End(WorkDoneProgressEnd::default()));
    }

    /// Shows the bar that was asked for, or forgets it if the editor refuses.
    pub(super) fn answered(&mut self, response: &Response) {
        let is_asked = |_: &RunId, bar: &mut Bar| matches!(bar, Bar::Requested(id, _) if *id == response.id);
        let asked = self.bars.extract_if(is_asked).next();
        if let Some((run, Bar::Requested(_, held))) = asked
            && response.response_result.is_ok()
        {
            self.bars.insert(run.clone(), Bar::Shown);
            held.into_iter().for_each(|progress| self.show(&run, progress));
        }
    }

    fn show(&mut self, run: &RunId, progress: WorkDoneProgress) {
        match self.bars.get_mut(run) {
            Some(Bar::Requested(_, held)) => {
                held.pop_if(|earlier| matches!(earlier, WorkDoneProgress::Report(_)));
                held.push(progress);
            }
            Some(Bar::Shown) => {
                if matches!(progress, WorkDoneProgress::End(_)) {
                    self.bars.remove(run);
                }
                let value = ProgressParamsValue::WorkDone(progress);
                transport::notify::<Progress>(ProgressParams { token: run.token(), value });
            }
            None => {}
        }
    }
}
