//! Follows `docs/tutorial.md`, a chapter at a time.
//!
//! A block with `file=NAME` is saved or, if it is a diff, applied. In a `console` block the command
//! is run and must print what is shown, apart from times; a line `...` stands for any lines.

use crate::support::{Folder, isabelle};

const TUTORIAL: &str = include_str!("../../docs/tutorial.md");

fn follow(heading: &str) {
    let chapter = TUTORIAL.split("\n## ").find(|chapter| chapter.starts_with(heading)).expect("the chapter exists");
    let folder = Folder::new();
    let mut commands = 0;
    for block in chapter.split("```").skip(1).step_by(2) {
        let (info, body) = block.split_once('\n').unwrap();
        match info.split_once(" file=") {
            Some(("diff", file)) => apply(&folder, file, body),
            Some((_, file)) => drop(folder.write(file, body)),
            None => {
                assert_eq!(info, "console", "a block that is not tested");
                run(&folder, body);
                commands += 1;
            }
        }
    }
    assert!(commands > 0);
}

fn apply(folder: &Folder, file: &str, diff: &str) {
    let side = |sign: char| -> String {
        diff.lines().filter_map(|line| line.strip_prefix([sign, ' '])).flat_map(|line| [line, "\n"]).collect()
    };
    let text = folder.read(file);
    assert_eq!(text.matches(&side('-')).count(), 1, "this does not fit {file}:\n{diff}\n{text}");
    folder.write(file, text.replace(&side('-'), &side('+')));
}

fn run(folder: &Folder, block: &'static str) {
    let (command, shown) = block.split_once('\n').unwrap();
    let pieces = command.strip_prefix("$ obligato ").unwrap().split('\'').zip([false, true].into_iter().cycle());
    let words = |(text, is_quoted): (&'static str, bool)| {
        if is_quoted { vec![text] } else { text.split_whitespace().collect() }
    };
    let mut arguments: Vec<&str> = pieces.flat_map(words).collect();
    let configured;
    if let Some(flag) = arguments.iter().position(|argument| *argument == "--isabelle") {
        let Some(command) = isabelle() else { return };
        configured = command;
        arguments[flag + 1] = &configured;
    }
    // One job fixes the order of the lines, and a long timeout allows for a busy machine.
    if arguments[0] != "check" {
        arguments.extend(["--jobs", "1"]);
        if !arguments.contains(&"--timeout") {
            arguments.extend(["--timeout", "60"]);
        }
    }
    let run = folder.run(&arguments);
    let printed = format!("{}{}", run.stderr, run.stdout);
    assert!(fits(&without_times(shown), &without_times(&printed)), "{command}\nprints:\n{printed}\nand not:\n{shown}");
}

fn without_times(text: &str) -> Vec<&str> {
    let lines = text.trim_end().lines().map(str::trim_end);
    lines
        .map(|line| line.strip_suffix(" s)").and_then(|line| line.rsplit_once(" (")).map_or(line, |(rest, _)| rest))
        .collect()
}

fn fits(shown: &[&str], printed: &[&str]) -> bool {
    match shown {
        [] => printed.is_empty(),
        [gap, rest @ ..] if gap.trim() == "..." => (0..=printed.len()).any(|skipped| fits(rest, &printed[skipped..])),
        [line, rest @ ..] => printed.first() == Some(line) && fits(rest, &printed[1..]),
    }
}

#[test]
fn other_output_does_not_fit() {
    assert!(fits(&["a", "...", "d"], &["a", "b", "c", "d"]));
    assert!(!fits(&["a", "...", "d"], &["a", "b"]) && !fits(&["a"], &["a", "b"]) && !fits(&["a"], &[]));
}

#[test]
fn a_loose_specification() {
    follow("Check a loose specification");
}

#[test]
fn three_mistakes() {
    follow("Find three mistakes");
}

#[test]
fn a_concrete_model() {
    follow("Check a concrete model");
}

#[test]
fn a_refinement() {
    follow("Prove a refinement");
}

#[test]
fn a_protocol() {
    follow("Take a protocol from a bug to a proof");
}

#[test]
fn an_open_goal() {
    follow("Finish a proof in Isabelle");
}
