//! The server does only what the editor has said it can take.

use super::client::{Editor, position_of};
use super::{FILE, ORDER};
use lsp_server::{Request, Response};
use serde_json::{Value, json};

/// An editor that has all verdicts, and has not answered the request for their progress bar.
fn silent_editor() -> (Editor, Request) {
    let mut editor = Editor::start(&[]);
    editor.unanswered = Some(Vec::new());
    editor.open(FILE, ORDER);
    editor.tell("didSave", FILE);
    editor.await_diagnostics(FILE, 2);
    editor.catch_up();
    let request = editor.unanswered.take().unwrap().remove(0);
    assert_eq!(request.method, "window/workDoneProgress/create");
    assert_eq!(editor.progress_kinds, [""; 0]);
    (editor, request)
}

#[test]
fn progress_waits_for_its_token_and_proving_does_not() {
    let (mut editor, request) = silent_editor();
    editor.send(Response::new_ok(999.into(), ()));
    editor.catch_up();
    assert_eq!(editor.progress_kinds, [""; 0]);
    editor.send(Response::new_ok(request.id, ()));
    editor.diagnostics(FILE);
    assert_eq!(editor.progress.0, request.params["token"]);
    editor.progress_kinds.retain(|kind| kind != "report");
    assert_eq!(editor.progress_kinds, ["begin", "end"]);
}

#[test]
fn a_token_that_is_refused_is_never_used() {
    let (mut editor, request) = silent_editor();
    editor.send(Response::new_err(request.id, -32603, "no".into()));
    assert_eq!(editor.headlines(FILE), ["proved: asymmetric", "refuted: total"]);
    assert_eq!(editor.progress_kinds, [""; 0]);
}

#[test]
fn a_hover_has_the_first_format_that_the_editor_lists() {
    let plain = json!({ "kind": "plaintext", "value": "op least :? Elem\n%% test.casl:4" });
    let marked = json!({ "kind": "markdown", "value": "```obligato\nop least :? Elem\n%% test.casl:4\n```" });
    let cases = [
        (Value::Null, &plain),
        (json!(["plaintext", "markdown"]), &plain),
        (json!(["asciidoc", "markdown", "plaintext"]), &marked),
    ];
    for (formats, expected) in cases {
        let mut editor = Editor::declaring(json!({ "textDocument": { "hover": { "contentFormat": formats } } }), &[]);
        editor.open(FILE, ORDER);
        assert_eq!(editor.ask("hover", FILE, "least")["contents"], *expected);
    }
}

#[test]
fn an_outline_is_flat_and_has_the_oldest_kinds_unless_the_editor_takes_more() {
    for outline in [Value::Null, json!({ "hierarchicalDocumentSymbolSupport": false })] {
        let mut editor = Editor::declaring(json!({ "textDocument": { "documentSymbol": outline } }), &[]);
        editor.open(FILE, ORDER);
        let answer = editor.ask("documentSymbol", FILE, "");
        let entries = answer.as_array().unwrap();
        assert_eq!((entries.len(), &entries[0]["name"]), (6, &json!("Order")));
        assert!(entries[1..].iter().all(|entry| entry["containerName"] == "Order"), "{answer}");
        for entry in entries {
            assert_eq!(entry["location"]["uri"], editor.uri(FILE));
            assert!(entry["kind"].as_u64().unwrap() <= 18 && entry["children"].is_null(), "{entry}");
        }
        assert_eq!(entries[3]["location"]["range"]["start"], position_of(ORDER, "least"));
    }
}
