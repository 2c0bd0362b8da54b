//! Assertions: about processes within a specification, and about whole specifications.

use std::cell::RefCell;
use std::sync::Arc;

use itertools::Itertools;

use super::Checked;
use super::scope::Scope;
use crate::claim::ClaimKind;
use crate::csp::assertion::{Hint, Model, Property};
use crate::csp::claims::{Demand, ProcessClaim, adopt, confinement, counterpart, written};
use crate::csp::part::{Processes, sorts};
use crate::csp::process::Process;
use crate::csp::renamer::{PROCESS, Renamer};
use crate::csp::subsorts::{check_local_tops, check_morphism};
use crate::csp::syntax::ast::{self, Assertion, Predicate, ProcessName, Word};
use crate::logic::{Morphism, Term};
use crate::notation::Context;
use crate::structure::{Goals, Item, Spec};
use crate::syntax::{Diagnostic, Span};

/// What the subject of a claim is called if there is only one.
const THE_PROCESS: &str = "the process";

/// The claim of an assertion about the processes of a scope.
pub(super) fn within_specification(
    assertion: &Assertion,
    scope: &Scope,
    processes: &Arc<Processes>,
) -> Checked<ProcessClaim> {
    let subject = scope.process(&assertion.subject)?;
    let other = other_side(&assertion.predicate).map(|(_, other)| scope.process(other)).transpose()?;
    let hints = hints(assertion, scope, scope, &Renamer::default())?;
    let demands = demands(&assertion.predicate, THE_PROCESS, &subject, other.as_ref().unwrap_or(&subject), &hints);
    Ok(ProcessClaim {
        spec: scope.spec.clone(),
        processes: processes.clone(),
        refined_data: None,
        demands,
        written: Vec::new(),
        implicit_model: None,
    })
}

/// `A [T= B` says that each model of the data of `B` is one of `A`, and that in each the process of
/// `B` refines that of `A`. Specifications with no main process are compared name by name.
pub(in crate::csp) fn between_specifications(assertion: &Assertion, context: &mut Context) -> Checked<()> {
    let second = other_side(&assertion.predicate).map_or(&assertion.subject, |(_, other)| other);
    let names = [specification_name(&assertion.subject)?, specification_name(second)?];
    let Some(source) = context.lookup(names[0]) else { return Ok(()) };
    let Some(target) = context.lookup(names[1]) else { return Ok(()) };
    let span = assertion.span;
    check_signatures(&source, &target, span)?;
    let is_equality = matches!(assertion.predicate, Predicate::Equals(..));
    if is_equality {
        check_signatures(&target, &source, span)?;
    }

    let (old, mut new) = (Processes::of(&source), Processes::of(&target));
    let renamer = adopt(&old, &mut new, |_| true).map_err(|profile| {
        let message = format!(
            "`{profile}` has no equation in `{}`, and `{}` has no process to stand for it",
            source.name(),
            target.name()
        );
        Diagnostic::error(message, span).with_help("declare it in both")
    })?;
    let remarks = RefCell::default();
    // The hints are about the main processes, if those are compared, and so see the names of their `let`s.
    let [left, right] = [(&source, &old), (&target, &new)].map(|(spec, processes)| Scope {
        spec,
        annotations: context.annotations,
        processes,
        locals: processes.locals.iter().filter(|_| old.main.is_some()).collect(),
        variables: Vec::new(),
        remarks: &remarks,
    });
    let hints = hints(assertion, &left, &right, &renamer)?;
    context.diagnostics.extend(remarks.take().warnings);
    let compared = compared(&old, &new, &renamer, names)?;
    let mut demands = compared
        .iter()
        .flat_map(|(what, left, right)| demands(&assertion.predicate, what, left, right, &hints))
        .collect_vec();
    for unknown in old.profiles.iter().filter(|profile| !old.equations.contains_key(*profile)) {
        let image = renamer.profile(unknown);
        if is_equality && (image != *unknown || new.equations.contains_key(&image)) {
            let message = format!("`{unknown}` is any process in `{}`, but not in `{}`", source.name(), target.name());
            return Err(Diagnostic::error(message, span).with_help("claim a refinement in place of the equality"));
        }
        demands.extend(unknown.alphabet.iter().filter_map(|alphabet| confinement(&image, alphabet, &target)));
    }
    let hides_channels = !old.channels.is_subset(&new.channels);
    let difference = old.other_events_in(&new);
    let refined_data = other_side(&assertion.predicate).map(|_| source.clone());
    let written = written(&old, &renamer, &new);
    let claim = ProcessClaim {
        spec: target.clone(),
        processes: Arc::new(new),
        refined_data,
        demands,
        written,
        implicit_model: None,
    };
    context.spec = target.clone();
    let (ast::Title::Label(name) | ast::Title::Text(name)) = &assertion.title;
    let is_hidden = source.conceals_data_from(&target) || hides_channels;
    let hidden = || format!("`{}` has hidden data or channels, which its processes may use", source.name());
    if let Some(why) = difference.or_else(|| is_hidden.then(hidden)) {
        context.claim(name, ClaimKind::Assert, span, move || Goals::open(why.clone()));
        return Ok(());
    }
    let is_negated = assertion.is_negated;
    let converse = move || if is_equality { source.entails(&target) } else { Default::default() };
    context.claim(name, ClaimKind::Assert, span, move || signed(Goals::all([converse(), claim.goals()]), is_negated));
    Ok(())
}

pub(super) fn signed(goals: Goals, is_negated: bool) -> Goals {
    if is_negated { goals.negated() } else { goals }
}

fn specification_name(side: &ast::Process) -> Checked<&Word> {
    match &*side.value {
        ast::Form::Call(ProcessName::Plain(name), args) if args.is_empty() => Ok(name),
        _ => Err(Diagnostic::error("outside a specification, an assertion is about specifications by name", side.span)
            .with_help("to speak of processes, move it before the `end` of their specification")),
    }
}

/// The target must have all the data and channels of the source, with the same events.
fn check_signatures(source: &Spec, target: &Spec, span: Span) -> Checked<()> {
    let lacks = |what: String| {
        let message = format!("`{}` has {what}, and `{}` does not", source.name(), target.name());
        Err(Diagnostic::error(message, span)
            .with_help("a refinement keeps the signature; to rename symbols, write a view"))
    };
    let (old, new) = (source.signature().core(), target.signature().core());
    // The target need not mention the integers, but a sort of its own must not pass for them.
    let has_namesake = |item: &Item| target.signature().sort(item.name().text()).is_some();
    let is_needed = |item: &Item| item.kind() != PROCESS && (!item.is_builtin() || has_namesake(item));
    if let Some(item) = source.items().find(|item| is_needed(item) && !target.has(item)) {
        return lacks(format!("`{item}`"));
    }
    if let Some((lower, upper)) = old.subsort_pairs().find(|(lower, upper)| !new.is_subsort(lower, upper)) {
        return lacks(format!("`{lower} < {upper}`"));
    }
    if let Some((symbol, _)) = old.symbols().find(|(symbol, _)| old.is_total(symbol) && !new.is_total(symbol)) {
        return lacks(format!("a total `{}`", Item::Symbol(symbol.clone())));
    }
    check_local_tops(new, span)?;
    check_morphism(&sorts(source), &Morphism::default(), &sorts(target), span)
        .filter(Diagnostic::is_error)
        .map_or(Ok(()), Err)
}

/// The pairs of processes for which two specifications stand, each with what it is called.
fn compared(
    old: &Processes,
    new: &Processes,
    renamer: &Renamer,
    names: [&Word; 2],
) -> Checked<Vec<(String, Process, Process)>> {
    let has_no_main = |name: &Word| {
        Diagnostic::error(format!("`{}` has no main process", name.value), name.span)
            .with_help("end its process part with `let ... in P`")
    };
    match (&old.main, &new.main) {
        (Some(left), Some(right)) => {
            return Ok(vec![(THE_PROCESS.to_owned(), renamer.process(&left.body), right.body.clone())]);
        }
        (Some(_), None) => return Err(has_no_main(names[1])),
        (None, _) if old.profiles.is_empty() => return Err(has_no_main(names[0])),
        (None, _) => {}
    }
    let pair = |profile| {
        let Some(other) = counterpart(profile, new) else {
            return Err(has_no_main(names[0])
                .with_note(format!("nor has `{}` a process `{profile}` to compare by name", names[1].value)));
        };
        let parameters = other.fresh_parameters();
        Ok((
            other.name.to_string(),
            Process::call(&renamer.profile(profile), &parameters),
            Process::call(other, &parameters),
        ))
    };
    old.profiles.iter().filter(|profile| profile.name.is_written()).map(pair).collect()
}

fn other_side(predicate: &Predicate) -> Option<(Model, &ast::Process)> {
    match predicate {
        Predicate::IsRefinedBy(model, other) | Predicate::Equals(model, other) => Some((*model, other)),
        _ => None,
    }
}

/// A property of one process is asked of `right`.
fn demands(predicate: &Predicate, what: &str, left: &Process, right: &Process, hints: &[Hint]) -> Vec<Demand> {
    let (specification, subject) = (left.clone(), right.clone());
    let (property, says) = match *predicate {
        Predicate::Equals(model, _) if what == THE_PROCESS => {
            return Demand::equality("the equality", model, left, right, hints);
        }
        Predicate::Equals(model, _) => {
            return Demand::equality(&format!("the equality on {what}"), model, left, right, hints);
        }

        Predicate::IsRefinedBy(model, _) => {
            (Property::Refines { model, specification, implementation: subject }, "refined")
        }
        Predicate::DeadlockFree(model) => (Property::DeadlockFree(model, subject), "deadlock free"),
        Predicate::DivergenceFree => (Property::DivergenceFree(subject), "divergence free"),
        Predicate::Deterministic(model) => (Property::Deterministic(model, subject), "deterministic"),
    };
    vec![Demand::new(format!("{what} is {says}"), property, hints.to_vec())]
}

/// The left patterns are read in `left`, and brought by the renamer to `right`, where all else is read.
fn hints(assertion: &Assertion, left: &Scope, right: &Scope, renamer: &Renamer) -> Checked<Vec<Hint>> {
    let has_two_sides = other_side(&assertion.predicate).is_some();
    let hint = |hint: &ast::Hint| {
        let pattern = |scope: &Scope, pattern: &ast::Pattern| {
            scope.head(&pattern.name, &pattern.parameters).map(|(profile, vars)| Process::call(&profile, &vars))
        };
        let place = hint.implementation[0].name.word().span;
        if !hint.specification.is_empty() && !has_two_sides {
            return Err(Diagnostic::error("this property is about one process", place)
                .with_help("give its invariant as `via P(x) if F`"));
        }
        let specification = hint.specification.iter().map(|each| pattern(left, each).map(|own| renamer.process(&own)));
        let implementation = hint.implementation.iter().map(|each| pattern(right, each));
        let (specification, implementation) = (specification.try_collect()?, implementation.try_collect()?);
        let clause = Hint { specification, implementation, formula: Term::truth(true) };
        let vars = clause.vars();
        if let Some(var) = vars.iter().duplicates_by(|var| var.text()).next() {
            return Err(Diagnostic::error(format!("`{}` stands for values of two sorts", var.text()), place)
                .with_help("rename one"));
        }
        let formula = hint.formula.as_ref().map(|formula| right.with(&vars).data().formula(formula)).transpose()?;
        Ok(Hint { formula: formula.unwrap_or(clause.formula), ..clause })
    };
    assertion.hints.iter().map(hint).collect()
}
