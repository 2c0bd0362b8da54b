//! `obligato prove`.

use super::arguments::Prove;
use super::commands::{found_warnings, load, print_json_with};
use super::console::Console;
use super::watch::watch;
use super::{Status, progress, reports};
use crate::report::{ClaimReport, Diagnostic, Verdict};
use crate::{Cancel, Error, Options, Project};

pub(super) fn run(arguments: &Prove, console: &Console, cancel: &Cancel) -> Result<Status, Error> {
    let load = || {
        reports::begin(arguments);
        load(&arguments.files.paths, &arguments.common, console)
    };
    if !arguments.watch {
        return prove(&load(), arguments, console, cancel);
    }
    let round = |project: &Project, outdated: &Cancel| {
        if let Err(error) = prove(project, arguments, console, outdated) {
            Status::of_error(&error, console);
        }
    };
    watch(&arguments.files.paths, load, round, console, cancel).map_err(Error::Thread)?;
    Ok(Status::Interrupted)
}

fn prove(project: &Project, arguments: &Prove, console: &Console, cancel: &Cancel) -> Result<Status, Error> {
    let options = Options {
        theories: Some(arguments.out.clone()),
        run_isabelle: !arguments.no_isabelle,
        isabelle: arguments.isabelle.clone(),
        replay: arguments.replay,
        unused_axioms: arguments.unused_axioms,
        redundant_axioms: arguments.redundant_axioms,
        ..project.after_reading(arguments.selection.restrict(arguments.solving.options(cancel)))
    };
    let is_text = !arguments.common.json;
    let is_shown = |claim: &ClaimReport| is_text && !(arguments.quiet && claim.verdict == Verdict::Proved);
    let result = project.prove_observed(&options, progress::observer(console, is_shown));
    let is_idle = result.as_ref().is_ok_and(|report| report.claims.is_empty());
    let mut warnings = found_warnings(&result);
    warnings.extend(is_idle.then(|| nothing_to_prove(project, &options)));
    console.diagnostics(&warnings);
    print_json_with(&result, &[project.diagnostics(), &warnings].concat(), &arguments.common, console);
    let report = result.inspect_err(|error| {
        reports::fail(arguments, project, error).iter().for_each(|failure| console.error(&failure.to_string()));
    })?;
    report.unwritten.iter().for_each(|why| console.error(why));
    if is_text {
        console.painter.spare_axioms(&report).iter().for_each(|list| console.say(list));
        console.say(&format!("\n{}", console.painter.summary(&report)));
    } else {
        report.claims.iter().filter_map(|claim| claim.fault.as_ref()).take(1).for_each(|fault| console.error(fault));
    }
    let loss = console.loss().map(|cause| format!("cannot write to standard output: {cause}"));
    reports::finish(arguments, project, &report, report.unwritten.iter().cloned().chain(loss).collect())?;
    Ok(Status::of_report(&report))
}

/// A run without a claim ends with status 0, which must not be taken for a proof.
fn nothing_to_prove(project: &Project, options: &Options) -> Diagnostic {
    let has_claims = project.libraries().any(|library| !library.pending_claims().is_empty());
    if options.shard.is_some() && has_claims {
        return Diagnostic::warning("this shard has no claim, so nothing is proved", "use fewer shards");
    }
    Diagnostic::warning(
        "there is no claim, so nothing is proved",
        "mark a formula `%implied`, put it after `then %implies`, or state a `view` or an `assert`; \
         the claims of an imported library count only if its file is named",
    )
}
