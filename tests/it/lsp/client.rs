//! A small editor that speaks to the server over its standard input and output.

use crate::support::Folder;
use lsp_server::{Message, Notification, Request, Response};
use serde_json::{Value, json};
use std::collections::HashMap;
use std::io::{BufReader, Write};
use std::process::{Child, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

/// Only a server that hangs makes a test wait this long.
const PATIENCE: Duration = Duration::from_secs(300);

pub struct Editor {
    pub folder: Folder,
    server: Child,
    messages: Receiver<Message>,
    texts: HashMap<String, String>,
    diagnostics: HashMap<String, Vec<Value>>,
    /// The token of the run that began last, and how many have not ended.
    pub progress: (Value, usize),
    pub alerts: Vec<String>,
    /// The server's requests, if the test answers them itself.
    pub unanswered: Option<Vec<Request>>,
    /// The kind of each notification of progress.
    pub progress_kinds: Vec<String>,
}

impl Editor {
    pub fn uninitialized(flags: &[&str]) -> Editor {
        let folder = Folder::new();
        let mut command = folder.command(&["lsp", "--jobs", "1", "--no-cache"]);
        command.args(["--timeout", "600"].iter().filter(|_| !flags.contains(&"--timeout")));
        let mut server = command.args(flags).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let mut output = BufReader::new(server.stdout.take().unwrap());
        let (sender, messages) = mpsc::channel();
        std::thread::spawn(move || {
            std::iter::from_fn(|| Message::read(&mut output).unwrap()).try_for_each(|each| sender.send(each).ok())
        });
        let (texts, diagnostics) = Default::default();
        Editor {
            folder,
            server,
            messages,
            texts,
            diagnostics,
            progress: (Value::Null, 0),
            alerts: Vec::new(),
            unanswered: None,
            progress_kinds: Vec::new(),
        }
    }

    pub fn start(flags: &[&str]) -> Editor {
        let outline = json!({ "hierarchicalDocumentSymbolSupport": true, "symbolKind": { "valueSet": [20, 24] } });
        let documents = json!({ "hover": { "contentFormat": ["markdown"] }, "documentSymbol": outline });
        Editor::declaring(json!({ "window": { "workDoneProgress": true }, "textDocument": documents }), flags)
    }

    pub fn declaring(capabilities: Value, flags: &[&str]) -> Editor {
        let mut editor = Editor::uninitialized(flags);
        editor.request("initialize", json!({ "capabilities": capabilities })).unwrap();
        editor.notify("initialized", json!({}));
        editor
    }

    pub fn uri(&self, file: &str) -> String {
        format!("file://{}", self.folder.path(file).display()).replace(' ', "%20")
    }

    pub fn write_raw(&mut self, bytes: &[u8]) {
        self.server.stdin.as_mut().unwrap().write_all(bytes).unwrap();
    }

    pub fn send(&mut self, message: impl Into<Message>) {
        message.into().write(self.server.stdin.as_mut().unwrap()).unwrap();
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        self.send(Notification::new(method.to_owned(), params));
    }

    /// The result, or the error's code.
    pub fn request(&mut self, method: &str, params: Value) -> Result<Value, i32> {
        self.send(Request::new(1.into(), method.to_owned(), params));
        loop {
            if let Some(response) = self.receive() {
                return response.response_result.map_err(|error| error.code);
            }
        }
    }

    fn receive(&mut self) -> Option<Response> {
        match self.messages.recv_timeout(PATIENCE).expect("the server answers") {
            Message::Response(response) => return Some(response),
            Message::Request(request) => match &mut self.unanswered {
                Some(requests) => requests.push(request),
                None => self.send(Response::new_ok(request.id, ())),
            },
            Message::Notification(Notification { method, params }) => {
                self.progress_kinds.extend(params["value"]["kind"].as_str().map(str::to_owned));
                match (&*method, params["value"]["kind"].as_str()) {
                    ("textDocument/publishDiagnostics", _) => {
                        let diagnostics = params["diagnostics"].as_array().unwrap().clone();
                        self.diagnostics.insert(params["uri"].as_str().unwrap().to_owned(), diagnostics);
                    }
                    ("$/progress", Some("begin")) => self.progress = (params["token"].clone(), self.progress.1 + 1),
                    ("$/progress", Some("end")) => self.progress.1 -= 1,
                    ("window/showMessage", _) => self.alerts.push(params["message"].to_string()),
                    _ => {}
                }
            }
        }
        None
    }

    pub fn open(&mut self, file: &str, text: &str) {
        self.texts.insert(file.to_owned(), text.to_owned());
        let document = json!({ "uri": self.uri(file), "languageId": "obligato", "version": 1, "text": text });
        self.notify("textDocument/didOpen", json!({ "textDocument": document }));
    }

    pub fn replace(&mut self, file: &str, old: &str, new: &str) {
        let text = self.texts[file].replacen(old, new, 1);
        assert_ne!(text, self.texts[file]);
        let document = json!({ "uri": self.uri(file), "version": 2 });
        self.notify(
            "textDocument/didChange",
            json!({ "textDocument": document, "contentChanges": [{ "text": text }] }),
        );
        self.texts.insert(file.to_owned(), text);
    }

    /// Sends `textDocument/EVENT`.
    pub fn tell(&mut self, event: &str, file: &str) {
        self.notify(&format!("textDocument/{event}"), json!({ "textDocument": { "uri": self.uri(file) } }));
    }

    /// The server publishes all that it knows before it answers a request.
    pub fn catch_up(&mut self) {
        self.request("test/catchUp", Value::Null).unwrap_err();
    }

    /// The diagnostics once all proving has ended.
    pub fn diagnostics(&mut self, file: &str) -> Vec<Value> {
        // The first round answers the request for a progress bar, and the second sees the bar begin.
        self.catch_up();
        self.catch_up();
        while self.progress.1 > 0 {
            self.receive();
        }
        self.catch_up();
        self.diagnostics[&self.uri(file)].clone()
    }

    /// Waits for so many diagnostics, where no progress bar tells when proving ends.
    pub fn await_diagnostics(&mut self, file: &str, count: usize) {
        while self.diagnostics.get(&self.uri(file)).is_none_or(|known| known.len() != count) {
            self.receive();
        }
    }

    /// The first line of each diagnostic.
    pub fn headlines(&mut self, file: &str) -> Vec<String> {
        let headline = |each: &Value| each["message"].as_str().unwrap().lines().next().unwrap().to_owned();
        self.diagnostics(file).iter().map(headline).collect()
    }

    /// Asks `textDocument/FEATURE` at the start of the last occurrence of `fragment`.
    pub fn ask(&mut self, feature: &str, file: &str, fragment: &str) -> Value {
        let position = position_of(&self.texts[file], fragment);
        let params = json!({ "textDocument": { "uri": self.uri(file) }, "position": position });
        self.request(&format!("textDocument/{feature}"), params).unwrap()
    }

    pub fn hover(&mut self, file: &str, fragment: &str) -> String {
        self.ask("hover", file, fragment)["contents"]["value"].as_str().unwrap_or_default().to_owned()
    }

    /// Waits for the server to end, and gives its exit status.
    pub fn status(&mut self) -> Option<i32> {
        self.server.wait().unwrap().code()
    }
}

impl Drop for Editor {
    fn drop(&mut self) {
        // This closes the server's input first.
        let _ = self.server.wait();
    }
}

/// Where the last occurrence of `fragment` begins.
pub fn position_of(text: &str, fragment: &str) -> Value {
    let before = &text[..text.rfind(fragment).unwrap_or_else(|| panic!("no `{fragment}` in:\n{text}"))];
    let line = before.rsplit('\n').next().unwrap();
    json!({ "line": before.matches('\n').count(), "character": line.encode_utf16().count() })
}
