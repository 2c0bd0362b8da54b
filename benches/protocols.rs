//! Safety of the protocols in `examples/protocols`, with no hint and with the invariant that was found.

use crate::harness::{Bench, Measurement, Target, in_package};

const PROTOCOLS: [&str; 7] = ["election", "commit", "counter", "handover", "register", "window", "timed-lock"];
const FLAGS: [&str; 4] = ["--jobs", "1", "--timeout", "30"];

/// The text after `via` in the report.
fn invariant(run: &Measurement) -> Option<String> {
    let report = run.json();
    let mut notes = report["claims"].as_array()?.iter().filter_map(|claim| claim["notes"].as_array()).flatten();
    notes.find_map(|note| Some(note.as_str()?.split_once(" via ")?.1.to_owned()))
}

pub fn run(bench: &mut Bench) {
    for name in PROTOCOLS {
        let file = in_package(&format!("examples/protocols/{name}.dol"));
        let unaided = bench.prove(&file, &FLAGS);
        bench.target(&format!("{name}: claims proved"), unaided.count("proved") as f64, "", Target::AtLeast(2.0));
        bench.figure(&format!("{name}: wall time"), unaided.seconds, "s");
        bench.figure(&format!("{name}: memory"), unaided.peak_mib, "MiB");
        let Some(invariant) = invariant(&unaided) else { continue };
        let text = std::fs::read_to_string(&file).expect("the example has just been read");
        let hinted = bench.prove(&bench.write(&format!("{name}.dol"), &format!("{text}  via {invariant}\n")), &FLAGS);
        bench.ratio(
            &format!("{name}: with its invariant against without"),
            hinted.seconds,
            unaided.seconds,
            Target::AtMost(1.0),
        );
    }
}
