//! The explicit search beside SPIN: dining philosophers, of whom one is left-handed, are checked for deadlock.

use std::path::Path;
use std::process::Command;

use itertools::Itertools;

use crate::harness::{Bench, Measurement, Target, measure, median_of};

/// From about 10^4 states to 3.6 million.
const PHILOSOPHERS: [usize; 4] = [8, 10, 12, 13];
/// A second core pays only where the search takes longer than starting does.
const STATES_FOR_TWO_CORES: f64 = 1e6;

pub fn run(bench: &mut Bench) {
    // The system tells only the peak of the largest process, so that of a run with no search is added for Z3.
    let solver_mib = ours(bench, 2, "1").peak_mib;
    for count in PHILOSOPHERS {
        let label = |text: &str| format!("{count} philosophers: {text}");
        let [one, two] = ["1", "2"].map(|jobs| median_of(3, || ours(bench, count, jobs)));
        let states = number_beside(&one.json()["claims"][0]["notes"].to_string(), "states visited");
        bench.figure(&label("states"), states, "");
        bench.figure(&label("time on one core"), one.seconds, "s");
        bench.figure(&label("CPU time on one core"), one.cpu_seconds, "s");
        bench.figure(&label("time on two cores"), two.seconds, "s");
        bench.figure(&label("CPU time on two cores"), two.cpu_seconds, "s");
        bench.figure(&label("memory with Z3, at most"), one.peak_mib + solver_mib, "MiB");
        if states >= STATES_FOR_TWO_CORES {
            bench.ratio(&label("one core against two"), one.seconds, two.seconds, Target::AtLeast(1.6));
        }
        let Some([pan, fitted]) = verifier(bench, count, states) else {
            bench.skip(&label("pan"), "`spin` or `cc` is not on PATH");
            continue;
        };
        assert_eq!(number_beside(&pan.stdout, "states, stored"), states, "the two models differ");
        bench.figure(&label("pan's time"), pan.seconds, "s");
        bench.figure(&label("pan's CPU time"), pan.cpu_seconds, "s");
        bench.figure(&label("pan's memory"), pan.peak_mib, "MiB");
        bench.figure(&label("pan's CPU time with a fitted hash table"), fitted.cpu_seconds, "s");
        bench.figure(&label("pan's memory with a fitted hash table"), fitted.peak_mib, "MiB");
        bench.ratio(&label("CPU time against pan's"), one.cpu_seconds, pan.cpu_seconds, Target::AtMost(2.0));
        bench.ratio(&label("memory against pan's"), one.peak_mib + solver_mib, pan.peak_mib, Target::AtMost(1.0));
    }
}

fn ours(bench: &Bench, count: usize, jobs: &str) -> Measurement {
    bench.prove(&bench.write("table.dol", &in_csp(count)), &["--jobs", jobs, "--timeout", "600"])
}

/// SPIN's verifier with its default hash table, and with one that just fits. Its stack just fits in both.
/// Making the verifier is not measured.
fn verifier(bench: &Bench, count: usize, states: f64) -> Option<[Measurement; 2]> {
    let command = |program: &Path, arguments: &[&str]| {
        let mut command = Command::new(program);
        command.args(arguments).current_dir(bench.folder());
        command
    };
    bench.write("table.pml", &in_promela(count));
    for (program, arguments) in [("spin", "-a table.pml"), ("cc", "-O2 -DSAFETY -DNOREDUCE -o pan pan.c")] {
        let output = command(program.as_ref(), &arguments.split(' ').collect_vec()).output().ok()?;
        assert!(output.status.success(), "{program} fails: {output:?}");
    }
    let pan = |arguments: &[&str]| measure(&mut command(&bench.folder().join("pan"), arguments));
    let first = pan(&[&format!("-m{states}")]).stdout;
    assert!(first.contains("errors: 0"), "{first}");
    let depth = first.split(", ").find(|part| part.starts_with("depth reached"))?;
    let stack = format!("-m{}", number_beside(depth, "depth reached") + 2.0);
    Some([median_of(3, || pan(&[&stack])), pan(&[&stack, &format!("-w{}", states.log2().ceil())])])
}

/// The number in the line that has these words.
fn number_beside(text: &str, words: &str) -> f64 {
    let line = text.lines().find(|line| line.contains(words)).unwrap_or_else(|| panic!("no `{words}` in {text}"));
    line.chars().filter(char::is_ascii_digit).collect::<String>().parse().expect("the line has a number")
}

fn in_csp(count: usize) -> String {
    let last = count - 1;
    format!(
        "from Std/Numbers get Int
logic CspCASL
spec Table =
  data Int
  channels up, down : Int
  process
    Fork(f : Int) = up ! f -> down ! f -> Fork(f)
    Philosopher(l, r : Int) = up ! l -> up ! r -> down ! r -> down ! l -> Philosopher(l, r)
    Forks = ||| f : {{0..{last}}} @ Fork(f)
    Others = ||| i : {{1..{last}}} @ Philosopher(i - 1, i)
  assert live : ((Others ||| Philosopher(0, {last})) [| up, down |] Forks) :[deadlock free]
end
"
    )
}

/// A fork is a bit, and taking or dropping one is a single step, so the states and the steps are those of the CSP.
fn in_promela(count: usize) -> String {
    let take = |fork: usize| format!("d_step {{ !fork[{fork}] -> fork[{fork}] = true }}");
    let philosopher = |index: usize| {
        let (l, r) = if index == 0 { (0, count - 1) } else { (index - 1, index) };
        let meal = format!("{}; {}; fork[{r}] = false; fork[{l}] = false", take(l), take(r));
        format!("active proctype Philosopher{index}() {{ do :: {meal} od }}")
    };
    format!("bool fork[{count}];\n{}\n", (0..count).map(philosopher).join("\n"))
}
