//! The benchmarks. `cargo bench` runs all of them, and `cargo bench -- NAME...` the named ones.
//!
//! Each measures the `obligato` binary from outside, and compares figures of the same run.

mod acp;
mod casl;
mod csp;
mod harness;
mod kernel;
mod library;
mod lsp;
mod protocols;
mod proving;
mod relational;
mod solvers;
mod speed;
mod spin;
mod utp;

use harness::Bench;
use std::process::ExitCode;

type Benchmark = fn(&mut Bench);

const BENCHMARKS: &[(&str, Benchmark)] = &[
    ("speed", speed::run),
    ("solvers", solvers::run),
    ("proving", proving::run),
    ("kernel", kernel::run),
    ("casl", casl::run),
    ("library", library::run),
    ("relational", relational::run),
    ("protocols", protocols::run),
    ("csp", csp::run),
    ("spin", spin::run),
    ("utp", utp::run),
    ("acp", acp::run),
    ("lsp", lsp::run),
];

fn main() -> ExitCode {
    let (flags, wanted): (Vec<String>, Vec<String>) =
        std::env::args().skip(1).partition(|argument| argument.starts_with('-'));
    // `cargo test --all-targets` starts this program too, without the flag.
    if !flags.iter().any(|flag| flag == "--bench") {
        return ExitCode::SUCCESS;
    }
    let names: Vec<&str> = BENCHMARKS.iter().map(|(name, _)| *name).collect();
    if let Some(unknown) = wanted.iter().find(|name| !names.contains(&name.as_str())) {
        eprintln!("there is no benchmark `{unknown}`; there are: {}", names.join(", "));
        return ExitCode::from(2);
    }
    let mut missed = 0;
    for (name, run) in BENCHMARKS {
        if wanted.is_empty() || wanted.iter().any(|wanted| wanted == name) {
            println!("\n{name}");
            let mut bench = Bench::new();
            run(&mut bench);
            missed += bench.missed();
        }
    }
    println!("\ntargets missed: {missed}");
    ExitCode::from(u8::from(missed > 0))
}
