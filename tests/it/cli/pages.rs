//! The HTML and JUnit reports, as a browser reads them.

use super::ORDER;
use crate::support::{FILE, Folder, Run, has_tool};
use std::process::Command;

const MARKUP: &str = "<img src=x onerror=alert>&amp;\"]]></code><script>";

/// Proves a library with a view, and with markup in a comment and a label.
fn reported() -> Folder {
    let view = "spec Loose = sort Elem pred __<__ : Elem * Elem end\nview t_loosened : Loose to Order end";
    let order = ORDER.replace("f_total", MARKUP).replace("pred __<__", "op next : Elem -> Elem pred __<__");
    let order = order.replace("\\/ x = y", "\\/ x = y \\/ next(x) = x \\/ next(y) = y");
    let folder = Folder::with(&format!("%% {MARKUP}\n{order}{view}"));
    folder.prove(FILE, &["--html", "out/report.html", "--junit", "out/junit.xml"]).assert_status(1);
    folder
}

/// The document that Chromium makes of a file.
fn in_chromium(folder: &Folder, file: &str) -> String {
    let mut chromium = Command::new("chromium");
    chromium.args(["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--dump-dom"]);
    chromium.args(["--disable-background-networking", "--disable-component-update", "--disable-sync"]);
    // SAFETY: `geteuid` has no preconditions. As root, Chromium refuses to start with its sandbox.
    chromium.args((unsafe { libc::geteuid() } == 0).then_some("--no-sandbox"));
    chromium.arg(format!("--user-data-dir={}", folder.path("profile").display()));
    Run::of(chromium.arg(folder.path(file))).assert_status(0).stdout.clone()
}

#[test]
fn the_page_shows_verdicts_models_and_the_graph_and_text_stays_text() {
    let folder = reported();
    let mut pages = vec![folder.read("out/report.html")];
    if has_tool("chromium") {
        pages.push(in_chromium(&folder, "out/report.html"));
    }
    for page in pages {
        let count = |fragment: &str| page.matches(fragment).count();
        assert_eq!(["chip verdict proved", "chip verdict refuted", "<rect", "<table"].map(count), [3, 1, 4, 1]);
        assert!(count("class=\"proved view\"") > 0 && count("&lt;img src=x onerror=alert&gt;&amp;amp;") > 1);
        assert_eq!(["<img", "<script", "<link", "http:", "https:"].map(count), [0; 5]);
    }
}

#[test]
fn junit_has_a_case_for_each_claim_and_text_stays_text() {
    let folder = reported();
    let xml = folder.read("out/junit.xml");
    assert!(xml.contains(r#"tests="4" failures="1" errors="0""#) && xml.contains("<failure type=\"refuted\""), "{xml}");
    if has_tool("python3") {
        let script =
            "import sys, xml.etree.ElementTree as X; print(X.parse(sys.argv[1]).find('.//failure/..').get('name'))";
        let run = Run::of(Command::new("python3").args(["-c", script]).arg(folder.path("out/junit.xml")));
        assert_eq!(run.stdout.trim_end(), MARKUP);
    }
}

#[test]
fn a_run_is_drawn_step_by_step() {
    let folder = Folder::with(
        "logic CspCASL spec Till = data free type Act ::= pay | take | leave
         assert f_honest : pay -> take -> STOP [T= pay -> leave -> STOP end",
    );
    folder.prove(FILE, &["--html", "report.html"]).assert_as_named();
    let page = folder.read("report.html");
    let events = page.split("<code class=\"event\">").skip(1).filter_map(|rest| rest.split('<').next());
    assert_eq!(events.collect::<Vec<_>>(), ["pay", "leave"]);
}

#[test]
fn the_source_is_coloured_line_by_line() {
    let folder =
        Folder::with("logic Relational %{ a sort\r\n<b> }%\r\nadt Lamp = state on : pred () init . on %(lit)%\r\nend");
    folder.prove(FILE, &["--html", "report.html"]).assert_status(0);
    let page = folder.read("report.html");
    for fragment in [
        "<span class=\"comment\">%{ a sort</span></code>",
        "<span>2</span><code><span class=\"comment\">&lt;b&gt; }%</span></code>",
        "<span class=\"keyword\">adt</span> Lamp <span class=\"operator\">=</span> <span class=\"keyword\">state</span> on",
        "<span class=\"annotation\">%(lit)%</span>",
        "<span>4</span><code><span class=\"keyword\">end</span></code>",
    ] {
        assert!(page.contains(fragment), "{fragment} is not in {page}");
    }
}

#[test]
fn each_kind_of_refinement_is_an_edge_with_its_own_verdict() {
    let folder = Folder::with(
        "spec Any = sort S ops a, b : S end
         spec Same = sort S ops a, b : S . a = b end
         refinement t_down = Any refined to Same end
         refinement f_up = Same refined to Any end
         view f_view : Same to Any end
         logic Relational
         adt Free = state on : pred () operation Flip . on' <=> on' end
         adt Once = state on : pred () init . on operation Flip . on . not on' end
         assert t_less : Free to Once traces
         assert f_more : Once to Free traces
         logic CspCASL
         spec Loop = data free type E ::= e process let P = e -> P in P end
         spec Halt = data free type E ::= e process STOP end
         assert t_halt : Loop [T= Halt",
    );
    folder.prove(FILE, &["--html", "report.html"]).assert_as_named();
    let page = folder.read("report.html");
    let labels = page.split(" view\" href=").skip(1).filter_map(|rest| rest.split("<title>").nth(1)?.split('<').next());
    let expected =
        ["t_down: proved", "f_up: refuted", "f_view: refuted", "t_less: proved", "f_more: refuted", "t_halt: proved"];
    assert_eq!(labels.collect::<Vec<_>>(), expected);
    assert_eq!(page.matches("<rect").count(), 6);
    assert!(!page.contains("<title>Free: refuted"));
}

#[test]
fn components_are_drawn_as_a_sequence_diagram_and_text_stays_text() {
    let folder = Folder::with(
        "logic CspCASL spec S = data free type T ::= o | __<__(T; T) channels c, d : T
         process Give = c ! (o < o) -> STOP  Take = c ? x -> d ! x -> c ? y -> STOP
         assert f_stuck : ((Give [| c |] Take) \\ c) :[deadlock free] end",
    );
    folder.prove(FILE, &["--html", "report.html"]).assert_as_named();
    let page = folder.read("report.html");
    let rows = page.split("<g class=\"").filter(|row| row.starts_with("hidden") || row.starts_with("visible"));
    let rows = rows.map(|row| row.split("</g>").next().unwrap());
    let rows = rows.map(|row| (row.split("</title>").next().unwrap(), row.matches("<circle").count()));
    let expected = [("hidden\"><title>c.(o &lt; o): Give, Take", 2), ("visible\"><title>1. d.(o &lt; o): Take", 2)];
    assert_eq!(rows.collect::<Vec<_>>(), expected);
    assert!(page.matches("class=\"life\"").count() == 3 && page.contains("<b>Take</b> offers c?y"), "{page}");
}
