//! CSP-CASL as it is written, in the paper's notation or in that of Hets.

mod action;
pub(super) mod ast;
pub(super) mod fdr;
mod item;
mod lookahead;
mod process;
pub(super) mod script;
mod set;

pub(super) use item::{parse_assertion, parse_items};
pub(super) use process::needs_a_sort;

use crate::syntax::{Dialect, Parsed, Parser};

#[rustfmt::skip]
pub(super) const PROCESSES: Dialect = Dialect {
    keywords: &["channel", "channels", "process", "assert", "data", "let", "via", "SKIP", "STOP", "DIV", "RUN", "CHAOS"],
    symbols: &[
        "->", "[]", "|~|", "[>", ";;", "||", "|||", "[|", "|]", "|[", "]|", "\\", "[[", "]]", "::", ":[",
        "[T=", "[F=", "[FD=", "=T=", "=F=", "=FD=",
    ],
    pasted: &[
        ("→", "->"), ("⟶", "->"), ("□", "[]"), ("◻", "[]"), ("☐", "[]"), ("⊓", "|~|"), ("▷", "[>"), ("⊳", "[>"),
        ("⨾", ";;"), ("⨟", ";;"), ("∥∣", "|||"), ("∥", "||"), ("‖", "||"), ("⫴", "|||"), ("⦀", "|||"), ("∖", "\\"), ("⧵", "\\"),
        ("⟦", "[["), ("⟧", "]]"), ("⊑FD", "[FD="), ("⊑F", "[F="), ("⊑T", "[T="), ("⊑_FD", "[FD="), ("⊑_F", "[F="), ("⊑_T", "[T="),
        ("∼", "~"), ("△", "/\\"),
    ],
};

/// Within an event, CSP's other operators are free to be the names of operations.
const EVENTS: Dialect = Dialect {
    keywords: &["process", "assert"],
    symbols: &["->"],
    pasted: &[("→", "->"), ("⟶", "->"), ("←", "<-"), ("⟧", "]]")],
};

/// The formula of a `via` ends at the next clause or item.
const HINTS: Dialect =
    Dialect { keywords: &["channel", "channels", "process", "assert", "via"], symbols: &[], pasted: &[] };

pub(super) fn parse_process(p: &mut Parser) -> Parsed<ast::Process> {
    p.with_dialect(&PROCESSES, process::process)
}
