//! The time from an edit to its diagnostics, in a library of 1,000 lines.

use crate::harness::{Bench, Target};
use lsp_server::{Message, Notification, Request};
use serde_json::{Value, json};
use std::io::BufReader;
use std::process::{ChildStdin, ChildStdout, Stdio};
use std::time::Instant;

const LINES: usize = 1000;
const EDITS: usize = 21;
const URI: &str = "untitled:large";

const IMPORTS: &str = "from Std/Numbers get Int\nfrom Std/Orders get TotalOrder\n";

/// Data, a view and processes, with `#` for a number.
const GROUP: &str = "logic CASL
spec Queue# = Int then
  free type Queue# ::= empty | put(first :? Int; rest :? Queue#)
  ops size : Queue# -> Nat; sum : Queue# -> Int;
      __++__ : Queue# * Queue# -> Queue#, assoc
  forall x : Int; p, q : Queue#
  . size(empty) = 0 . size(put(x, q)) = size(q) + 1
  . sum(empty) = 0 . sum(put(x, q)) = x + sum(q)
  . empty ++ q = q . put(x, p) ++ q = put(x, p ++ q)
  . sum(p ++ q) = sum(p) + sum(q) %(sum_of_both#)% %implied
end
view Ordered# : TotalOrder to Queue# = Elem |-> Int end
logic CspCASL
spec Buffer# = data Queue#
  channels left, right : Int
  process
    Hold(q : Queue#) = left ? x -> Hold(q ++ put(x, empty))
      [] if size(q) > 0 then right ! first(q) -> Hold(rest(q)) else STOP
  assert live# : Hold(empty) :[deadlock free]
end
";

struct Session(ChildStdin, BufReader<ChildStdout>);

impl Session {
    /// Sends a message, and gives the content of the next one with the milliseconds until it came.
    fn exchange(&mut self, message: impl Into<Message>) -> (Value, f64) {
        let (message, start) = (message.into(), Instant::now());
        message.write(&mut self.0).expect("the server reads");
        let content = match Message::read(&mut self.1).ok().flatten().expect("the server answers") {
            Message::Notification(notification) => notification.params,
            Message::Response(response) => response.response_result.expect("the request is served"),
            Message::Request(request) => request.params,
        };
        (content, start.elapsed().as_secs_f64() * 1000.0)
    }
}

pub fn run(bench: &mut Bench) {
    let groups = (0..LINES / GROUP.lines().count()).map(|number| GROUP.replace('#', &number.to_string()));
    let text = format!("{IMPORTS}{}", groups.collect::<String>());
    let mut server = bench.obligato(["lsp"]).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().expect("it starts");
    let (input, output) = server.stdin.take().zip(server.stdout.take()).expect("both are piped");
    let mut session = Session(input, BufReader::new(output));
    session.exchange(Request::new(0.into(), "initialize".into(), json!({ "capabilities": {} })));
    let opened = json!({ "textDocument": { "uri": URI, "languageId": "obligato", "version": 0, "text": text } });
    session.exchange(Notification::new("textDocument/didOpen".into(), opened));

    // A mistake near the top is made and mended in turn, and each answer must show which.
    let mistaken = text.replacen("sum(empty)", "sum(emtpy)", 1);
    let edits = (1..=EDITS).map(|version| {
        let is_mended = version % 2 == 1;
        let change = json!({ "text": if is_mended { &text } else { &mistaken } });
        let params = json!({ "textDocument": { "uri": URI, "version": version }, "contentChanges": [change] });
        let (published, time) = session.exchange(Notification::new("textDocument/didChange".into(), params));
        assert_eq!(published["diagnostics"] == json!([]), is_mended, "{published}");
        time
    });
    bench.target("an edit in 1,000 lines is checked, median", median(edits), "ms", Target::AtMost(100.0));

    let position = json!({ "line": text.lines().count() - 2, "character": 20 });
    let hovers = (0..EDITS).map(|_| {
        let params = json!({ "textDocument": { "uri": URI }, "position": position });
        let (hover, time) = session.exchange(Request::new(1.into(), "textDocument/hover".into(), params));
        assert!(hover.to_string().contains("Hold(q : Queue"), "{hover}");
        time
    });
    bench.figure("hover in that library, median", median(hovers), "ms");
    drop(session);
    server.wait().expect("the server ends with its input");
}

fn median(times: impl Iterator<Item = f64>) -> f64 {
    let mut times: Vec<f64> = times.collect();
    times.sort_by(f64::total_cmp);
    times[times.len() / 2]
}
