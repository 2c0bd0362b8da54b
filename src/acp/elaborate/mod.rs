//! Checks items, adds their declarations to the algebra, and makes their claims.

mod formula;
mod term;

use std::sync::Arc;

use itertools::Itertools;

use self::term::{Reader, is_built_in};
use super::algebra::{Algebra, Declared};
use super::meaning::{HasBasicForm, Holds};
use super::syntax::ast::{Claimed, Expr, Item, Items, Word};
use super::term::{Assertion, Condition, Event, Operator, Process};
use super::truth::Truth;
use crate::casl::Elaborator;
use crate::claim::ClaimKind;
use crate::logic::Name;
use crate::notation::{Basic, Context};
use crate::structure::{Goals, Part};
use crate::syntax::{Diagnostic, Span, Spanned};

type Checked<T> = Result<T, Diagnostic>;
type Pass = fn(&mut Algebra, &Spanned<Item>, &Context) -> Checked<()>;

/// Each pass sees all items before the next begins, so a name may be used before it is declared.
const PASSES: [Pass; 4] = [declare, define, check_recursion, abbreviate];

impl Basic for Items {
    fn elaborate(&self, context: &mut Context) -> Option<Arc<dyn Part>> {
        let mut algebra = context.spec.part::<Algebra>().cloned().unwrap_or_default();
        for pass in PASSES {
            let errors = self.0.iter().filter_map(|item| pass(&mut algebra, item, context).err()).collect_vec();
            if !errors.is_empty() {
                context.diagnostics.extend(errors);
                return Some(Arc::new(algebra));
            }
        }
        context.diagnostics.extend(self.check_communication(&algebra).err());
        let algebra = Arc::new(algebra);
        for item in &self.0 {
            if let Item::Assert(name, claimed) = &item.value {
                let outcome = claim(&algebra, name, claimed, item.span, context);
                context.diagnostics.extend(outcome.err());
            }
        }
        Some(algebra)
    }
}

impl Items {
    fn check_communication(&self, algebra: &Algebra) -> Checked<()> {
        let Some(last) = self.0.iter().rfind(|item| matches!(item.value, Item::Communication(_))) else {
            return Ok(());
        };
        algebra.communication.check_associative().map_err(|message| {
            Diagnostic::error(message, last.span).with_help("declare the missing communications, or drop one of these")
        })
    }
}

fn declare(algebra: &mut Algebra, item: &Spanned<Item>, context: &Context) -> Checked<()> {
    if context.implied && !matches!(item.value, Item::Assert(..) | Item::Variables(..)) {
        return Err(Diagnostic::error("only variables and assertions can stand under `%implies`", item.span)
            .with_help("move this before the `then`"));
    }
    let mut data = Elaborator::new(context.spec.signature(), context.annotations);
    let (names, meaning) = match &item.value {
        Item::Actions(names, sorts) => (&names[..], Declared::Action(data.sorts(sorts)?)),
        Item::Propositions(names) => (&names[..], Declared::Proposition),
        Item::Variables(names, None) => (&names[..], Declared::ProcessVariable),
        Item::Variables(names, Some(sort)) => (&names[..], Declared::DataVariable(data.sort(sort)?)),
        Item::Condition(name, _) if algebra.names.contains_key(&Name::new(name.value.as_str())) => {
            return Err(taken(format!("`{}` is declared twice", name.value), name));
        }
        Item::Condition(name, _) => {
            (std::slice::from_ref(name), Declared::Condition(Condition::Constant(Truth::Divergent).into()))
        }
        Item::Values(values) => {
            let clash =
                |message| Diagnostic::error(message, item.span).with_help("a specification has one set of values");
            return algebra.restrict(values).map_err(clash);
        }
        Item::Communication(_) | Item::Process(..) | Item::Assert(..) => return Ok(()),
    };
    names.iter().try_for_each(|name| add(algebra, name, meaning.clone()))
}

fn add(algebra: &mut Algebra, name: &Word, meaning: Declared) -> Checked<()> {
    if is_built_in(&name.value) {
        return Err(taken(format!("`{}` has a fixed meaning in ACP", name.value), name));
    }
    if name.value == Event::internal().action.text() && meaning == Declared::Action(Vec::new()) {
        return Ok(());
    }
    algebra.declare(Name::new(name.value.as_str()), meaning).map_err(|message| taken(message, name))
}

fn taken(message: String, name: &Word) -> Diagnostic {
    Diagnostic::error(message, name.span).with_help("choose another name")
}

fn define(algebra: &mut Algebra, item: &Spanned<Item>, context: &Context) -> Checked<()> {
    match &item.value {
        Item::Condition(name, body) => {
            let body = Reader::new(algebra, context).condition(body)?;
            algebra.names.insert(Name::new(name.value.as_str()), Declared::Condition(body));
            Ok(())
        }
        Item::Communication(names) => communicate(algebra, names, item.span, context),
        _ => Ok(()),
    }
}

fn communicate(algebra: &mut Algebra, [left, right, result]: &[Word; 3], span: Span, context: &Context) -> Checked<()> {
    let reader = Reader::new(algebra, context);
    let (left, right) = (reader.action(left)?, reader.action(right)?);
    let result = (!["delta", "δ"].contains(&result.value.as_str())).then(|| reader.action(result)).transpose()?;
    if result.iter().any(|result| ![&left, &right, result].map(|each| algebra.parameters(each)).iter().all_equal()) {
        return Err(Diagnostic::error("the actions of a communication must have the same parameters", span)
            .with_note("they communicate when their arguments are equal, and the result has those arguments"));
    }
    let clash = |message| Diagnostic::error(message, span).with_help("one declaration serves for both orders");
    algebra.communication.declare(left, right, result).map_err(clash)
}

/// All connectives but `def` are monotone, so only `def` can keep the approximations from settling.
fn check_recursion(algebra: &mut Algebra, item: &Spanned<Item>, _: &Context) -> Checked<()> {
    let Item::Condition(name, written) = &item.value else { return Ok(()) };
    let own = Name::new(name.value.as_str());
    let body = algebra.definition(&own);
    let mut tests = algebra.closure([body]).into_iter().filter(|part| matches!(part, Condition::Defined(_)));
    if tests.any(|test| algebra.dependencies(test).contains(&own)) {
        return Err(Diagnostic::error(format!("the recursive condition `{own}` need not have a limit"), name.span)
            .with_label(written.span, "it depends on itself through `def`")
            .with_note("a recursive condition is the limit of its unfoldings from D, and `def` can make them alternate")
            .with_help("keep the recursion out of `def`"));
    }
    term::check_recall(algebra, body, written.span)
}

fn abbreviate(algebra: &mut Algebra, item: &Spanned<Item>, context: &Context) -> Checked<()> {
    let Item::Process(name, body) = &item.value else { return Ok(()) };
    let body = Reader::new(algebra, context).defining(&name.value).process(body)?;
    add(algebra, name, Declared::Process(body))
}

fn claim(algebra: &Arc<Algebra>, name: &Word, claimed: &Claimed, span: Span, context: &mut Context) -> Checked<()> {
    let mut reader = Reader::new(algebra, context);
    let (algebra, spec) = (algebra.clone(), context.spec.clone());
    let assertion = match claimed {
        Claimed::Equation(left, right) if reader.is_condition(left).or(reader.is_condition(right)) == Some(true) => {
            Assertion::Equal(reader.whole_condition(left)?, reader.whole_condition(right)?)
        }
        Claimed::Equation(left, right) => Assertion::Bisimilar(reader.process(left)?, reader.process(right)?),
        Claimed::Triple(pre, process, post) => {
            Assertion::Correct(reader.whole_condition(pre)?, reader.process(process)?, reader.whole_condition(post)?)
        }
        Claimed::BasicForm(process) => {
            let process = with_basic_form(&mut reader, process)?;
            let meaning =
                move || HasBasicForm { algebra: algebra.clone(), theory: spec.theory(), process: process.clone() };
            context.claim(&name.value, ClaimKind::Assert, span, move || Goals::default().with_meaning(meaning()));
            return Ok(());
        }
    };
    let meaning = move || Holds { algebra: algebra.clone(), theory: spec.theory(), assertion: assertion.clone() };
    context.claim(&name.value, ClaimKind::Assert, span, move || Goals::default().with_meaning(meaning()));
    Ok(())
}

fn with_basic_form(reader: &mut Reader, written: &Expr) -> Checked<Arc<Process>> {
    let process = reader.process(written)?;
    let obstacle = process.parts().find_map(|part| match part {
        Process::Variable(_) => Some("a process variable"),
        Process::Binary(Operator::Iteration, ..) => Some("iteration"),
        Process::History(..) => Some("`history`"),
        _ => None,
    });
    match obstacle {
        Some(what) => Err(Diagnostic::error(format!("a term with {what} has no basic form here"), written.span)
            .with_help("ask for the basic form of a part without it, or compare the term with another by `==`")),
        None => Ok(process),
    }
}
