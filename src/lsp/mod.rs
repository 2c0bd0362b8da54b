//! The language server: errors while typing, verdicts on saving, hover, definitions and an outline.
//!
//! One thread owns the open documents and handles each event in turn. The reader of standard input
//! and the provers run beside it, and reach it only through events.

mod capabilities;
mod diagnostics;
mod index;
mod navigation;
mod position;
mod progress;
mod prover;
mod server;
mod transport;
mod workspace;

use crate::api::{Input, Options};
use server::Server;
use std::ops::ControlFlow;
use std::sync::mpsc;
use std::thread;

enum Event {
    Message(lsp_server::Message),
    Prover(prover::RunId, prover::News),
    InputClosed,
}

/// Serves one editor until it leaves, and says whether it shut the server down first.
/// `libraries` names no file, only the folders to search. Call this on a large stack.
pub(crate) fn serve(libraries: Input, options: Options) -> std::io::Result<bool> {
    let (sender, events) = mpsc::channel();
    let messages = sender.clone();
    thread::Builder::new().spawn(move || {
        transport::read_messages(std::io::stdin().lock(), |message| drop(messages.send(Event::Message(message))));
        drop(messages.send(Event::InputClosed));
    })?;
    let mut server = Server::new(libraries, prover::Prover::new(options, sender)?);
    // Events that arrive together are published together, so fast typing is checked only once.
    while let Ok(first) = events.recv() {
        let mut waiting = std::iter::once(first).chain(events.try_iter());
        if let ControlFlow::Break(()) = waiting.try_for_each(|event| server.handle(event)) {
            break;
        }
        server.publish();
    }
    Ok(server.is_shut_down())
}

/// What the editor is told of a panic, after which the server goes on.
const FAULT: &str = "this is a fault in Obligato; please report it with the input";

fn surviving<T>(work: impl FnOnce() -> T) -> Option<T> {
    std::panic::catch_unwind(std::panic::AssertUnwindSafe(work)).ok()
}
