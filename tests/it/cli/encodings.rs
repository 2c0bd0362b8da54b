//! Files that are not plain UTF-8.

use crate::support::{FILE, Folder, prove};

#[test]
fn a_comment_runs_past_the_separators_that_end_no_line() {
    let hidden = ['\u{2028}', '\u{2029}', '\u{85}', '\u{b}', '\u{c}'].map(|sign| format!("%% no axiom:{sign} . p\n"));
    let text = format!("spec S = pred\u{2028}p : ()\n{}then %implies . p %(f_unfounded)%\nend", hidden.concat());
    assert_eq!(prove(&text).assert_as_named().claim("f_unfounded")["line"], 7);
}

#[test]
fn one_accent_is_latin1_and_what_is_in_doubt_is_refused_with_its_cause() {
    let check = |bytes: &[u8]| {
        let folder = Folder::new();
        folder.write(FILE, bytes);
        folder.run(&["check", "--json", FILE])
    };
    assert_eq!(check(b"spec Cr\xe8me = sort S").assert_status(0).sizes("Crème"), [1, 0, 0]);
    check(b"spec S =\n sort \xd7\xe8\xf1\xeb\xee").assert_error(&[FILE, "line 2", "windows-1251", "in UTF-8"]);
    check(b"spec S = sort Caf\xc3\xa9\n op c : Caf\xe9").assert_error(&["mixes encodings", "line 1", "line 2"]);
    check(b"s\0o\0r\0t\0 \0S\0").assert_error(&["UTF-16 without a byte-order mark"]);
}
