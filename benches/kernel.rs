//! The share of the time in which the kernel checks what the engines have found.

use crate::harness::{Bench, Target, in_package};
use serde_json::Value;

const FILES: [&str; 6] = ["casl.casl", "induction.casl", "csp.dol", "relational.dol", "utp.dol", "acp.dol"];

pub fn run(bench: &mut Bench) {
    let (mut checking, mut whole) = (0.0, 0.0);
    for file in FILES {
        let report = bench.prove(&in_package(&format!("tests/acceptance/{file}")), &["--jobs", "1"]).json();
        // An open claim would add its whole timeout to the search's side.
        let settled = || report["claims"].as_array().into_iter().flatten().filter(|claim| claim["verdict"] != "open");
        let sum = |field: &str| settled().map(|claim| &claim[field]).filter_map(Value::as_f64).sum::<f64>();
        bench.figure(&format!("{file}: in the kernel"), 1000.0 * sum("kernel_seconds"), "ms");
        checking += sum("kernel_seconds");
        whole += sum("seconds");
    }
    bench.figure("the time of the settled claims", whole, "s");
    bench.target("the kernel's share of it", 100.0 * checking / whole, "%", Target::AtMost(20.0));
}
