//! Messages on standard input and output.

use lsp_server::{Message, Notification, Request, RequestId};
use lsp_types::notification::{self, LogMessage, ShowMessage};
use lsp_types::{LogMessageParams, MessageType, ShowMessageParams, request};
use std::io::{self, BufRead, Read};
use std::sync::atomic::{AtomicI32, Ordering};

/// Room for the largest source with its escapes.
const MAX_MESSAGE_BYTES: u64 = 256 << 20;
const MAX_HEADER_BYTES: u64 = 4096;

/// Reads until the input ends or loses its framing. A well-framed message that is not JSON-RPC is skipped.
pub(super) fn read_messages(mut input: impl BufRead, mut deliver: impl FnMut(Message)) {
    while let Some(frame) = read_frame(&mut input) {
        match Message::read(&mut frame.as_slice()) {
            Ok(message) => message.into_iter().for_each(&mut deliver),
            Err(_) => log("a message was skipped, because it is not JSON-RPC"),
        }
    }
}

/// One message with its header. `lsp-server` would allocate whatever length a header announces.
fn read_frame(input: &mut impl BufRead) -> Option<Vec<u8>> {
    let mut header = String::new();
    let mut limited = input.by_ref().take(MAX_HEADER_BYTES);
    while !header.ends_with("\r\n\r\n") && limited.read_line(&mut header).ok()? > 0 {}
    if header.is_empty() {
        return None;
    }
    let mut fields = header.lines().filter_map(|line| line.split_once(':'));
    let length = fields.find(|(name, _)| name.eq_ignore_ascii_case("Content-Length"));
    let length = length.and_then(|(_, value)| value.trim().parse().ok()).filter(|length| *length <= MAX_MESSAGE_BYTES);
    let Some(length) = length else {
        log("the session ends, because a message has no usable Content-Length");
        return None;
    };
    let mut frame = format!("Content-Length: {length}\r\n\r\n").into_bytes();
    (input.take(length).read_to_end(&mut frame).ok()? as u64 == length).then_some(frame)
}

/// Any thread may send. An editor that no longer reads also closes the input, which ends the session.
pub(super) fn send(message: impl Into<Message>) {
    let _ = message.into().write(&mut io::stdout().lock());
}

pub(super) fn notify<N: notification::Notification>(params: N::Params) {
    send(Notification::new(N::METHOD.to_owned(), params));
}

/// The answer comes as an event, with this identifier.
pub(super) fn request<R: request::Request>(params: R::Params) -> RequestId {
    static NEXT_ID: AtomicI32 = AtomicI32::new(1);
    let id = RequestId::from(NEXT_ID.fetch_add(1, Ordering::Relaxed));
    send(Request::new(id.clone(), R::METHOD.to_owned(), params));
    id
}

/// Writes a warning to the editor's log.
pub(super) fn log(message: &str) {
    notify::<LogMessage>(LogMessageParams { typ: MessageType::WARNING, message: message.to_owned() });
}

/// Shows an error to the user.
pub(super) fn alert(message: &str) {
    notify::<ShowMessage>(ShowMessageParams { typ: MessageType::ERROR, message: format!("Obligato: {message}") });
}
