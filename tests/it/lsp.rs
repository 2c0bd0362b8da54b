//! The language server, from outside.

mod capabilities;
mod client;
mod editors;

use client::{Editor, position_of};
use serde_json::{Value, json};

const FILE: &str = "my specs/test.casl";
const BASE: &str = "my specs/Base.casl";

const ORDER: &str = "spec Order =
  sort Elem
  pred __<__ : Elem * Elem
  op least :? Elem
  forall x, y, z : Elem
  . not x < x
  . x < y /\\ y < z => x < z
  . x < y => not y < x   %(asymmetric)% %implied
  . x < y \\/ y < x       %(total)% %implied
end
";

/// No prover settles this, so its run lasts until it is cancelled.
const ENDLESS: &str = "from Std/Numbers get Int
spec Fermat = Int then
  forall x, y, z : Pos . not x * x * x * x * x + y * y * y * y * y = z * z * z * z * z %(fifth_powers)% %implied
end";

#[test]
fn errors_come_and_go_while_typing_at_utf16_positions() {
    let text = "spec S = sort Größe\r\n  %{ 𝔸 e\u{301} }% op c : Grösse end";
    let mut editor = Editor::start(&[]);
    editor.open(FILE, text);
    let [error] = &editor.diagnostics(FILE)[..] else { panic!("one error is expected") };
    assert_eq!(error["range"], json!({ "start": position_of(text, "Grösse"), "end": position_of(text, " end") }));
    assert_eq!(error["severity"], 1);
    assert!(error["message"].as_str().unwrap().contains("help: did you mean `Größe`?"), "{error}");
    editor.replace(FILE, "Grösse", "Größe");
    assert!(editor.diagnostics(FILE).is_empty());
}

#[test]
fn verdicts_come_on_saving_and_go_with_the_next_edit() {
    let mut editor = Editor::start(&[]);
    editor.open(FILE, ORDER);
    assert!(editor.diagnostics(FILE).is_empty());
    editor.tell("didSave", FILE);
    assert_eq!(editor.headlines(FILE), ["proved: asymmetric", "refuted: total"]);
    let verdicts = editor.diagnostics(FILE);
    let places = verdicts.iter().map(|each| json!([each["range"]["start"]["line"], each["severity"]]));
    assert_eq!(places.collect::<Value>(), json!([[7, 4], [8, 1]]));
    assert!(verdicts[1]["message"].as_str().unwrap().contains("fails for x = "));
    assert!(editor.hover(FILE, "total").contains("fails for x = "));
    editor.replace(FILE, ". not x < x", "");
    assert!(editor.diagnostics(FILE).is_empty());
}

#[test]
fn likely_mistakes_and_stuck_cases_are_shown() {
    let text = "spec S = free type N ::= z | s(N) | unused  pred p, q : N  op f : N -> N
      forall n : N . f(z) = z . f(s(n)) = n . not (p(n) /\\ q(n))
      . p(n) /\\ q(n) => n = z %(idle)% %implied
    end";
    let mut editor = Editor::start(&["--timeout", "4"]);
    editor.open(FILE, text);
    assert_eq!(editor.headlines(FILE), ["`f` has no case for `unused`"]);
    editor.tell("didSave", FILE);
    assert_eq!(editor.headlines(FILE)[1..], ["a premise of `idle` can never hold", "proved: idle"]);
    assert_eq!(editor.diagnostics(FILE)[1]["severity"], 2);

    editor.open(BASE, crate::authoring::STUCK);
    editor.tell("didSave", BASE);
    let message = editor.diagnostics(BASE)[0]["message"].as_str().unwrap().to_owned();
    assert!(message.contains("proved  l = nil") && message.contains("stuck   l = cons(x, l')"), "{message}");
}

#[test]
fn a_change_to_an_import_takes_the_verdicts_away() {
    let base = "spec Base = pred p : () . p end";
    let mut editor = Editor::start(&[]);
    editor.folder.write(BASE, base);
    editor.open(FILE, "\nfrom Base get Base spec S = Base then . p %(holds)% %implied end");
    editor.tell("didSave", FILE);
    editor.open(BASE, base);
    assert_eq!(editor.headlines(FILE), ["proved: holds"]);

    editor.replace(BASE, ". p", ". q");
    let [error] = &editor.diagnostics(FILE)[..] else { panic!("one error is expected") };
    assert_eq!(error["range"]["start"], json!({ "line": 1, "character": 5 }));
    assert_eq!(error["relatedInformation"][0]["location"]["uri"], editor.uri(BASE));

    editor.tell("didClose", BASE);
    editor.tell("didSave", FILE);
    assert!(editor.diagnostics(BASE).is_empty());
    assert_eq!(editor.headlines(FILE), ["proved: holds"]);
    editor.folder.write(BASE, "spec Base = pred p : () end");
    editor.notify("workspace/didChangeWatchedFiles", json!({ "changes": [{ "uri": editor.uri(BASE), "type": 2 }] }));
    assert!(editor.diagnostics(FILE).is_empty());
}

#[test]
fn proving_blocks_nothing_and_can_be_cancelled() {
    let cancellations: [fn(&mut Editor); 4] = [
        |editor| editor.notify("window/workDoneProgress/cancel", json!({ "token": editor.progress.0 })),
        |editor| drop(editor.request("workspace/executeCommand", json!({ "command": "obligato.cancel" })).unwrap()),
        |editor| editor.replace(FILE, "Fermat", "Wiles"),
        |editor| editor.tell("didClose", FILE),
    ];
    let mut editor = Editor::start(&[]);
    editor.open(FILE, ENDLESS);
    for cancel in cancellations {
        let command = json!({ "command": "obligato.prove", "arguments": [editor.uri(FILE)] });
        editor.request("workspace/executeCommand", command).unwrap();
        assert!(editor.hover(FILE, "z * z %").contains("var z : Pos"));
        assert_eq!(editor.progress.1, 1);
        cancel(&mut editor);
        assert!(editor.diagnostics(FILE).is_empty());
    }
    assert_eq!(editor.alerts, [""; 0]);
}

#[test]
fn a_solver_that_cannot_run_is_reported() {
    let mut editor = Editor::start(&["--z3", "missing-z3"]);
    editor.open(FILE, ORDER);
    editor.tell("didSave", FILE);
    assert!(editor.diagnostics(FILE).is_empty());
    assert!(editor.alerts.concat().contains("missing-z3"), "{:?}", editor.alerts);
}

#[test]
fn definitions_are_found_in_other_files_and_in_the_bundle() {
    let mut editor = Editor::start(&[]);
    editor.folder.write(BASE, ORDER);
    editor.open(FILE, "from Base get Order from Std/Orders get TotalOrder\nspec S = Order then . def least end");
    for (name, declared) in [("least", "least"), ("Order then", "Order"), ("Base", "spec")] {
        let found = editor.ask("definition", FILE, name);
        assert_eq!(found["uri"], editor.uri(BASE));
        assert_eq!(found["range"]["start"], position_of(ORDER, declared));
    }
    assert_eq!(editor.hover(FILE, "least"), "```obligato\nop least :? Elem\n%% Base.casl:4\n```");
    assert!(editor.hover(FILE, "Order then").contains("pred __<__ : Elem * Elem"));
    assert_eq!(editor.ask("hover", FILE, "then"), Value::Null);

    let found = editor.ask("definition", FILE, "TotalOrder");
    let copy = std::fs::read_to_string(found["uri"].as_str().unwrap().strip_prefix("file://").unwrap()).unwrap();
    let line = copy.lines().nth(found["range"]["start"]["line"].as_u64().unwrap() as usize).unwrap();
    assert!(line.starts_with("spec TotalOrder"), "{line}");
}

/// `name` is declared where `declared` last stands, and used in the false claim `wrong`.
#[track_caller]
fn assert_served(text: &str, outline: &[&str], name: &str, declared: &str) {
    let mut editor = Editor::start(&[]);
    editor.open(FILE, text);
    assert_eq!(editor.headlines(FILE), [""; 0]);
    let entries = editor.ask("documentSymbol", FILE, "");
    let with_children = |entry: &Value| {
        let children = entry["children"].as_array().into_iter().flatten();
        let children = children.map(|child| format!(" {}", child["name"].as_str().unwrap()));
        format!("{}:{}", entry["name"].as_str().unwrap(), children.collect::<String>())
    };
    assert_eq!(entries.as_array().unwrap().iter().map(with_children).collect::<Vec<_>>(), outline);
    assert_eq!(editor.ask("definition", FILE, name)["range"]["start"], position_of(text, declared));
    assert!(editor.hover(FILE, name).contains(declared));

    editor.tell("didSave", FILE);
    let verdicts = editor.diagnostics(FILE);
    let refuted = verdicts.iter().find(|each| each["code"] == "refuted").unwrap_or_else(|| panic!("{verdicts:?}"));
    assert_eq!(refuted["range"]["start"]["line"], position_of(text, "wrong")["line"]);
    assert!(refuted["message"].as_str().unwrap().starts_with("refuted: wrong\n"), "{refuted}");

    editor.replace(FILE, declared, &format!("({declared}"));
    assert!(editor.diagnostics(FILE).iter().any(|each| each["severity"] == 1 && each["code"].is_null()));
}

#[test]
fn casl_is_served() {
    let text = "spec S = sort E\n ops c, next : E\n . c = next %(wrong)% %implied\nend\nview V : S to S end";
    assert_served(text, &["S: E c next wrong", "V: V"], "next", "next : E");
}

#[test]
fn csp_is_served() {
    let text = "logic CspCASL\nspec S = data sort E\n channel left : E\n process Once = left ? x -> STOP\n \
                assert wrong : STOP [T= Once\nend";
    assert_served(text, &["S: E left Once wrong"], "Once", "Once = left");
}

#[test]
fn relational_is_served() {
    let text = "from Std/Numbers get Int\nlogic Relational\n\
                adt A = data Int\n state n : Int\n init . n = 0\n operation Up . n' = n + 1\nend\n\
                adt B = data Int\n state count : Int\n init . count = 0\n operation Up . count' = count + 2\nend\n\
                assert wrong : A to B downward blocking via n = count";
    assert_served(text, &["A: n A.init Up", "B: count B.init Up", "wrong:"], "count", "count : Int");
}

#[test]
fn utp_is_served() {
    let text = "from Std/Numbers get Int\nlogic UTP\nspec S = data Int\n alphabet t : Int\n \
                healthiness Flip(P) = not P\n assert wrong : Flip :[monotonic]\nend";
    assert_served(text, &["S: t Flip wrong"], "Flip", "Flip(P) =");
}

#[test]
fn acp_is_served() {
    let text = "logic ACP\nspec S =\n actions a, b\n process Both = a ; b\n assert wrong : Both == b ; a\nend";
    assert_served(text, &["S: a b Both wrong"], "Both", "Both = a");
}

#[test]
fn odd_messages_do_not_end_the_session() {
    let mut editor = Editor::uninitialized(&["--stdio"]);
    assert_eq!(editor.request("textDocument/hover", json!({})), Err(-32002));
    editor.request("initialize", Value::Null).unwrap();
    assert_eq!(editor.request("initialize", json!({})), Err(-32600));
    editor.open(FILE, ORDER);
    let bodies: [&[u8]; 5] = [b"", b"{", b"[1]", b"\xff\xfe", br#"{"id":null,"result":1}"#];
    for body in bodies {
        editor.write_raw(&[format!("content-length:{}\r\n\r\n", body.len()).as_bytes(), body].concat());
    }
    let document = json!({ "uri": editor.uri(FILE) });
    let part = json!({ "textDocument": document, "contentChanges": [{ "range": {}, "text": "(" }] });
    let unopened = json!({ "textDocument": { "uri": "file:///%" }, "contentChanges": [{ "text": "" }] });
    for params in [Value::Null, json!([1]), json!({ "textDocument": 1 }), part, unopened] {
        for method in ["textDocument/didOpen", "textDocument/didChange", "$/cancelRequest", "$/unknown"] {
            editor.notify(method, params.clone());
        }
        assert_eq!(editor.request("textDocument/hover", params.clone()), Err(-32602));
        assert_eq!(editor.request("workspace/executeCommand", params), Err(-32602));
    }
    let far = json!({ "textDocument": document, "position": { "line": u32::MAX, "character": u32::MAX } });
    assert_eq!(editor.request("textDocument/definition", far), Ok(Value::Null));
    assert_eq!(editor.request("textDocument/rename", json!({})), Err(-32601));
    for text in ["", "\0", "%{", &format!("spec S = . {}", "(".repeat(5000))] {
        editor.open(BASE, text);
        assert_eq!(editor.diagnostics(BASE).is_empty(), text.is_empty());
        editor.ask("hover", BASE, "");
        editor.ask("documentSymbol", BASE, "");
    }
    assert!(editor.diagnostics(FILE).is_empty());
    assert!(editor.hover(FILE, "Elem").contains("sort Elem"));

    assert_eq!(editor.request("shutdown", Value::Null), Ok(Value::Null));
    assert_eq!(editor.request("textDocument/hover", json!({})), Err(-32600));
    editor.notify("exit", Value::Null);
    assert_eq!(editor.status(), Some(0));
}

#[test]
fn the_server_ends_when_its_input_does() {
    let endings: [&[u8]; 4] =
        [b"", b"Content-Length: 9\r\n\r\n{", b"Content-Length: 18446744073709551615\r\n\r\n", b"hello\r\n\r\n"];
    for ending in endings {
        let mut editor = Editor::start(&[]);
        editor.open(FILE, ENDLESS);
        editor.tell("didSave", FILE);
        editor.write_raw(ending);
        assert_eq!(editor.status(), Some(1));
    }
}
