//! What is shown while claims are proved and theories are written.

use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use super::console::Console;
use crate::Event;
use crate::report::ClaimReport;
use crate::report::terminal::Detail;

/// The observer that prints the chosen claims as they are decided, and keeps a bar below them.
pub(super) fn observer(console: &Console, is_shown: impl Fn(&ClaimReport) -> bool + Send) -> impl FnMut(Event) + Send {
    let mut bar = ProgressBar::hidden();
    move |event| match event {
        Event::Started { claims } => bar = progress_bar("proving", claims, "claims"),
        Event::Decided(claim) => {
            bar.inc(1);
            if is_shown(claim) {
                bar.suspend(|| console.say(&console.painter.claim(claim, Detail::Brief)));
            }
        }
        Event::Writing { written: 0, lemmas } => {
            bar.finish_and_clear();
            bar = progress_bar("writing", lemmas, "lemmas");
        }
        Event::Writing { written, .. } => bar.set_position(written as u64),
    }
}

/// It is drawn on standard error, and only if that is a terminal.
fn progress_bar(verb: &str, count: usize, unit: &str) -> ProgressBar {
    let style = ProgressStyle::with_template(&format!("{verb}  [{{bar:30}}] {{pos}}/{{len}} {unit}, {{elapsed}}"))
        .expect("the template is well formed");
    let bar =
        ProgressBar::new(count as u64).with_style(style.progress_chars("=> ")).with_finish(ProgressFinish::AndClear);
    if !bar.is_hidden() {
        bar.enable_steady_tick(Duration::from_millis(200));
    }
    bar
}
