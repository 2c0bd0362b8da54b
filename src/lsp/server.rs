//! What the server does with each message.

use super::capabilities::{self, CANCEL_COMMAND, Editor, PROVE_COMMAND};
use super::navigation::View;
use super::prover::{News, Prover, RunId};
use super::workspace::Workspace;
use super::{Event, FAULT, diagnostics, surviving, transport};
use crate::api::Input;
use lsp_server::{ErrorCode, Message, Notification, Request, Response};
use lsp_types::notification::{
    DidChangeTextDocument, DidChangeWatchedFiles, DidCloseTextDocument, DidOpenTextDocument, DidSaveTextDocument, Exit,
    Initialized, Notification as _, PublishDiagnostics, WorkDoneProgressCancel,
};
use lsp_types::request::{
    DocumentSymbolRequest, ExecuteCommand, GotoDefinition, HoverRequest, Initialize, RegisterCapability, Request as _,
    Shutdown,
};
use lsp_types::{
    DidChangeTextDocumentParams, DidChangeWatchedFilesParams, DidChangeWatchedFilesRegistrationOptions,
    DidCloseTextDocumentParams, DidOpenTextDocumentParams, DidSaveTextDocumentParams, DocumentSymbolParams,
    ExecuteCommandParams, FileSystemWatcher, GlobPattern, PublishDiagnosticsParams, Registration, RegistrationParams,
    TextDocumentPositionParams, Url, WorkDoneProgressCancelParams,
};
use serde::de::DeserializeOwned;
use serde_json::{Value, json};
use std::ops::ControlFlow;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    Starting,
    Serving,
    ShutDown,
}

/// Why a message had no effect.
struct Refusal(ErrorCode, String);

pub(super) struct Server {
    phase: Phase,
    workspace: Workspace,
    prover: Prover,
    editor: Editor,
}

impl Server {
    pub(super) fn new(libraries: Input, prover: Prover) -> Server {
        Server { phase: Phase::Starting, workspace: Workspace::new(libraries), prover, editor: Editor::default() }
    }

    pub(super) fn is_shut_down(&self) -> bool {
        self.phase == Phase::ShutDown
    }

    /// Breaks at the end of the session.
    pub(super) fn handle(&mut self, event: Event) -> ControlFlow<()> {
        match event {
            Event::InputClosed => return ControlFlow::Break(()),
            Event::Message(Message::Notification(Notification { method, .. })) if method == Exit::METHOD => {
                return ControlFlow::Break(());
            }
            Event::Message(Message::Notification(Notification { method, params })) => {
                if let Err(Refusal(_, why)) = guarded(|| self.notice(&method, params)) {
                    transport::log(&format!("`{method}` was skipped: {why}"));
                }
            }
            Event::Message(Message::Request(Request { id, method, params })) => {
                self.publish();
                transport::send(match guarded(|| self.answer(&method, params)) {
                    Ok(result) => Response::new_ok(id, result),
                    Err(Refusal(code, why)) => Response::new_err(id, code as i32, why),
                });
            }
            Event::Message(Message::Response(response)) => self.prover.bars.answered(&response),
            Event::Prover(id, news) => self.record(&id, news),
        }
        ControlFlow::Continue(())
    }

    fn record(&mut self, run: &RunId, news: News) {
        if let News::Decided { decided, total, .. } = news {
            self.prover.bars.advance(run, decided, total);
            self.workspace.record(run, news);
        } else {
            // Once its bar has gone, the editor has all verdicts of a run.
            self.workspace.record(run, news);
            self.publish();
            self.prover.bars.end(run);
        }
    }

    /// Checks what has changed, and sends the diagnostics that may differ from the last ones.
    pub(super) fn publish(&mut self) {
        let uris = self.workspace.take_news();
        for document in uris.iter().filter_map(|uri| self.workspace.document(uri)) {
            let found = surviving(|| diagnostics::of(document, &self.workspace)).flatten();
            let diagnostics = found.unwrap_or_else(|| vec![diagnostics::fault()]);
            let params = PublishDiagnosticsParams::new(document.uri.clone(), diagnostics, Some(document.version));
            transport::notify::<PublishDiagnostics>(params);
        }
    }

    fn answer(&mut self, method: &str, params: Value) -> Result<Value, Refusal> {
        match (self.phase, method) {
            (Phase::Starting, Initialize::METHOD) => Ok(self.initialize(&params["capabilities"])),
            (Phase::Starting, _) => Err(Refusal(ErrorCode::ServerNotInitialized, "send `initialize` first".into())),
            (Phase::ShutDown, _) => Err(Refusal(ErrorCode::InvalidRequest, "the server has been shut down".into())),
            (_, Initialize::METHOD) => {
                Err(Refusal(ErrorCode::InvalidRequest, "the server is initialized already".into()))
            }
            (_, Shutdown::METHOD) => {
                self.phase = Phase::ShutDown;
                self.workspace.cancel(|_| true);
                Ok(Value::Null)
            }
            (_, HoverRequest::METHOD) => {
                let TextDocumentPositionParams { text_document, position } = parse(params)?;
                Ok(json!(self.view(&text_document.uri).and_then(|view| view.hover(position))))
            }
            (_, GotoDefinition::METHOD) => {
                let TextDocumentPositionParams { text_document, position } = parse(params)?;
                Ok(json!(self.view(&text_document.uri).and_then(|view| view.definition(position))))
            }
            (_, DocumentSymbolRequest::METHOD) => {
                let DocumentSymbolParams { text_document, .. } = parse(params)?;
                Ok(json!(self.view(&text_document.uri).map(|view| view.outline())))
            }
            (_, ExecuteCommand::METHOD) => self.execute(parse(params)?).map(|()| Value::Null),
            _ => Err(Refusal(ErrorCode::MethodNotFound, format!("the server does not offer `{method}`"))),
        }
    }

    fn initialize(&mut self, editor: &Value) -> Value {
        self.phase = Phase::Serving;
        self.editor = Editor::new(editor);
        self.prover.bars.are_supported = self.editor.shows_progress;
        json!(capabilities::of_server())
    }

    fn view(&self, uri: &Url) -> Option<View<'_>> {
        View::new(self.workspace.document(uri)?, &self.workspace, &self.editor)
    }

    fn execute(
        &mut self,
        ExecuteCommandParams { command, arguments, .. }: ExecuteCommandParams,
    ) -> Result<(), Refusal> {
        match command.as_str() {
            CANCEL_COMMAND => self.workspace.cancel(|_| true),
            PROVE_COMMAND => match parse::<[Url; 1]>(arguments.into()) {
                Ok([uri]) if self.workspace.document(&uri).is_some() => self.workspace.prove(&uri, &mut self.prover),
                _ => return Err(invalid(format!("`{command}` takes the URI of one open document"))),
            },
            _ => return Err(invalid(format!("there is no command `{command}`"))),
        }
        Ok(())
    }

    /// As the protocol asks, an unknown notification is ignored, and so is one outside the session.
    fn notice(&mut self, method: &str, params: Value) -> Result<(), Refusal> {
        match method {
            _ if self.phase != Phase::Serving => {}
            Initialized::METHOD if self.editor.watches_files => watch_files(),
            DidOpenTextDocument::METHOD => {
                let DidOpenTextDocumentParams { text_document: opened } = parse(params)?;
                self.workspace.open(opened.uri, opened.version, opened.text);
            }
            DidChangeTextDocument::METHOD => {
                let DidChangeTextDocumentParams { text_document, mut content_changes } = parse(params)?;
                let change = content_changes.pop().filter(|change| change.range.is_none());
                let change = change.ok_or_else(|| invalid("it does not hold the whole text".into()))?;
                self.workspace.edit(&text_document.uri, text_document.version, change.text);
            }
            DidSaveTextDocument::METHOD => {
                let DidSaveTextDocumentParams { text_document, .. } = parse(params)?;
                self.workspace.prove(&text_document.uri, &mut self.prover);
            }
            DidCloseTextDocument::METHOD => {
                let DidCloseTextDocumentParams { text_document } = parse(params)?;
                self.workspace.close(&text_document.uri);
                transport::notify::<PublishDiagnostics>(PublishDiagnosticsParams::new(
                    text_document.uri,
                    Vec::new(),
                    None,
                ));
            }
            DidChangeWatchedFiles::METHOD => {
                let DidChangeWatchedFilesParams { changes } = parse(params)?;
                changes.iter().for_each(|file| self.workspace.touch(&file.uri));
            }
            WorkDoneProgressCancel::METHOD => {
                let WorkDoneProgressCancelParams { token } = parse(params)?;
                self.workspace.cancel(|id| id.token() == token);
            }
            _ => {}
        }
        Ok(())
    }
}

/// Asks to be told of libraries that change outside the editor.
fn watch_files() {
    let watcher = FileSystemWatcher { glob_pattern: GlobPattern::String("**/*.{casl,dol,het}".into()), kind: None };
    let register_options = Some(json!(DidChangeWatchedFilesRegistrationOptions { watchers: vec![watcher] }));
    let registration =
        Registration { id: "libraries".into(), method: DidChangeWatchedFiles::METHOD.into(), register_options };
    transport::request::<RegisterCapability>(RegistrationParams { registrations: vec![registration] });
}

fn guarded<T>(work: impl FnOnce() -> Result<T, Refusal>) -> Result<T, Refusal> {
    surviving(work).unwrap_or_else(|| Err(Refusal(ErrorCode::InternalError, FAULT.into())))
}

fn parse<T: DeserializeOwned>(params: Value) -> Result<T, Refusal> {
    serde_json::from_value(params).map_err(|cause| invalid(cause.to_string()))
}

fn invalid(why: String) -> Refusal {
    Refusal(ErrorCode::InvalidParams, why)
}
