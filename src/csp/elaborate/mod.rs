//! The static checks, which turn items into a part of the specification and into claims.

mod assertion;
mod channels;
mod pattern;
mod prefix;
mod process;
mod renaming;
mod replicated;
mod scope;
mod set;

use std::cell::RefCell;
use std::sync::Arc;

use itertools::Itertools;

pub(super) use self::assertion::between_specifications;
use self::assertion::{signed, within_specification};
use self::scope::{Remarks, Scope};
use super::claims::{Demand, ProcessClaim};
use super::confinement::Alphabets;
use super::entry::model_of;
use super::guardedness::unguarded;
use super::order::Order;
use super::part::Processes;
use super::process::{Equation, Process, Profile};
use super::subsorts::check_local_tops;
use super::syntax::ast::{self, Items, ProcessName, Title};
use super::syntax::needs_a_sort;
use crate::casl::GlobalAnnotations;
use crate::claim::ClaimKind;
use crate::collections::HashSet;
use crate::logic::{Name, PartialVar};
use crate::notation::{Basic, Context};
use crate::structure::Spec;
use crate::structure::{Goals, Part};
use crate::syntax::{Diagnostic, Span};

type Checked<T> = Result<T, Diagnostic>;

impl Basic for Items {
    fn elaborate(&self, context: &mut Context) -> Option<Arc<dyn Part>> {
        let (processes, order) = (Processes::of(&context.spec), Arc::new(Order::of(&context.spec)));
        let mut builder =
            Builder { context, processes, order, has_main: !self.mains.is_empty(), remarks: RefCell::default() };
        builder.declare(self);
        builder.define(self);
        builder.processes.apart.extend(builder.remarks.get_mut().apart.drain(..));
        let processes = Arc::new(builder.processes.clone());
        for equation in self.equations.iter().filter(|equation| builder.is_claim(equation)).collect_vec() {
            builder.attempt(|builder| builder.claim_equation(equation, &processes));
        }
        for assertion in &self.assertions {
            if let Some(claim) =
                builder.attempt(|this| within_specification(assertion, &this.assertion_scope(), &processes))
            {
                let is_negated = assertion.is_negated;
                let goals = move || signed(claim.goals(), is_negated);
                register(builder.context, &assertion.title, ClaimKind::Assert, assertion.span, goals);
            }
        }
        builder.context.diagnostics.extend(builder.remarks.take().warnings);
        Some(processes)
    }
}

/// A process that is written outside the specification, in which these variables are in scope.
pub(super) fn over_specification(
    process: &ast::Process,
    spec: &Spec,
    annotations: &GlobalAnnotations,
    variables: &[PartialVar],
) -> Checked<Process> {
    let (processes, remarks) = (&Processes::of(spec), &RefCell::default());
    let mut scope = Scope { spec, annotations, processes, locals: Vec::new(), variables: Vec::new(), remarks };
    scope.locals = processes.locals.iter().filter(|local| scope.named(local.name.text()).is_empty()).collect();
    scope.with(variables).process(process)
}

struct Builder<'a, 'c> {
    context: &'a mut Context<'c>,
    processes: Processes,
    order: Arc<Order>,
    /// Whether the main process, and so any `let`, is among these items.
    has_main: bool,
    remarks: RefCell<Remarks>,
}

impl Builder<'_, '_> {
    fn scope(&self) -> Scope<'_> {
        Scope {
            spec: &self.context.spec,
            annotations: self.context.annotations,
            processes: &self.processes,
            locals: Vec::new(),
            variables: Vec::new(),
            remarks: &self.remarks,
        }
    }

    fn let_scope(&self) -> Scope<'_> {
        Scope { locals: self.processes.locals.iter().filter(|_| self.has_main).collect(), ..self.scope() }
    }

    /// The assertions beside a `let` may speak of its processes, which hide no other from them.
    fn assertion_scope(&self) -> Scope<'_> {
        let (mut scope, outer) = (self.let_scope(), self.scope());
        scope.locals.retain(|local| outer.named(local.name.text()).is_empty());
        scope
    }

    /// Runs one check, and reports its error.
    fn attempt<T>(&mut self, check: impl FnOnce(&mut Self) -> Checked<T>) -> Option<T> {
        check(self).map_err(|error| self.context.diagnostics.push(error)).ok()
    }

    fn is_claim(&self, equation: &ast::Equation) -> bool {
        !equation.is_local && (self.context.implied || equation.is_implied)
    }

    fn declare(&mut self, items: &Items) {
        self.attempt(|this| check_local_tops(this.context.spec.signature().core(), items.span));
        self.processes.model = model_of(self.context.logic).or(self.processes.model);
        self.processes.past.extend(Order::clone(&self.order));
        let before = (self.processes.channels.len(), self.processes.profiles.len());
        self.declare_channels_and_sets(items);
        for declaration in &items.declarations {
            let profile = self.attempt(|this| this.scope().declared(declaration));
            self.processes.profiles.extend(profile);
        }
        if self.context.implied
            && (before != (self.processes.channels.len(), self.processes.profiles.len()) || !items.mains.is_empty())
        {
            let error = Diagnostic::error(
                "`%implies` only claims equations and assertions, but this declares something",
                items.span,
            );
            self.context.diagnostics.push(error.with_help("move the declaration before `then %implies`"));
        }
    }

    /// Declares the process of an equation, if the equation is its first mention.
    fn declare_by(&mut self, equation: &ast::Equation) -> Checked<()> {
        let (scope, word) = (self.scope(), equation.name.word());
        if let Some(twice) = equation.parameters.iter().map(|each| &each.name).duplicates_by(|name| &name.value).next()
        {
            return Err(Diagnostic::error(format!("there are two parameters `{}`", twice.value), twice.span));
        }
        let is_sorted = equation.parameters.iter().all(|each| each.sort.is_some());
        let namesakes = scope.named(&word.value);
        let is_overload = || {
            is_sorted
                && !namesakes.iter().any(|each| each.parameters.len() == equation.parameters.len())
                && scope.head(&equation.name, &equation.parameters).is_err()
        };
        let is_new = equation.is_local || namesakes.is_empty() || is_overload();
        if !is_new || matches!(equation.name, ProcessName::Qualified(_)) {
            return Ok(());
        }
        let sort =
            |each: &ast::Variable| scope.data().sort(each.sort.as_ref().ok_or_else(|| needs_a_sort(&each.name))?);
        let parameters = equation.parameters.iter().map(sort).try_collect()?;
        let profile = |name| [Profile { name, parameters, alphabet: None }];
        match equation.is_local {
            true => self.processes.locals.extend(profile(Name::fresh(word.value.as_str()))),
            false => self.processes.profiles.extend(profile(Name::new(word.value.as_str()))),
        }
        Ok(())
    }

    fn define(&mut self, items: &Items) {
        if self.has_main {
            self.processes.drop_main();
            self.processes.has_lost_main = false;
        }
        let mut equations = items.equations.iter().filter(|equation| !self.is_claim(equation)).collect_vec();
        equations.retain(|equation| self.attempt(|this| this.declare_by(equation)).is_some());
        let defined =
            equations.iter().filter_map(|equation| self.attempt(|this| this.add_equation(equation))).collect_vec();
        for main in &items.mains {
            let body = self.attempt(|this| this.let_scope().process(main));
            self.processes.main = body.map(|body| self.written(Vec::new(), body, main.span));
        }
        if let [first, second, ..] = &items.mains[..] {
            let error = Diagnostic::error("a specification has one main process", second.span)
                .with_label(first.span, "this is the first");
            self.context.diagnostics.push(error.with_help("give names to the others, as in `Other = ...`"));
        }
        self.check_equations(&defined);
    }

    fn written(&self, parameters: Vec<PartialVar>, body: Process, span: Span) -> Equation {
        Equation { parameters, body, span, orders: [self.order.clone()].into_iter().collect() }
    }

    fn equation(&self, equation: &ast::Equation) -> Checked<(Profile, Equation)> {
        let scope = if equation.is_local { self.let_scope() } else { self.scope() };
        let (profile, parameters) = scope.head(&equation.name, &equation.parameters)?;
        let body = scope.with(&parameters).process(&equation.body)?;
        Ok((profile, self.written(parameters, body, equation.name.word().span)))
    }

    fn add_equation(&mut self, written: &ast::Equation) -> Checked<Profile> {
        let (profile, equation) = self.equation(written)?;
        self.processes.define(profile.clone(), equation).map_err(|earlier| {
            Diagnostic::error(format!("`{}` has an equation already", profile.name), written.name.word().span)
                .with_label(earlier, "it is here")
                .with_help("to claim that this one follows, put it under `then %implies`")
        })?;
        Ok(profile)
    }

    /// Checks the alphabets and the recursion of the new equations.
    fn check_equations(&mut self, new: &[Profile]) {
        let (spec, equations) = (&self.context.spec, &self.processes.equations);
        let (everything, signature) = (self.processes.everything(spec), spec.signature().core());
        let alphabets = Alphabets::infer(equations, &everything, signature);
        for profile in new {
            let equation = &equations[profile];
            if let Some(port) = profile.alphabet.as_ref().and_then(|alphabet| alphabets.stray(&equation.body, alphabet))
            {
                let message = format!("`{}` may do events of `{port}`, which its alphabet lacks", profile.name);
                let error =
                    Diagnostic::error(message, equation.span).with_note(format!("it is declared as `{profile}`"));
                self.context.diagnostics.push(error.with_help(format!("add `{port}` to the declaration")));
            }
        }
        let is_new: HashSet<&Profile> = new.iter().collect();
        for profile in
            unguarded(equations, signature, || spec.theory()).into_iter().filter(|profile| is_new.contains(profile))
        {
            let warning = Diagnostic::warning(
                format!("the recursion of `{}` is not guarded", profile.name),
                equations[profile].span,
            )
            .with_note("its equation may have many solutions, so every claim that depends on it stays open")
            .with_help("put an event that is not hidden before each recursive call");
            self.context.diagnostics.push(warning);
        }
    }

    fn claim_equation(&mut self, written: &ast::Equation, processes: &Arc<Processes>) -> Checked<()> {
        let (profile, equation) = self.equation(written)?;
        let model = processes.model.unwrap_or_default();
        let demands = Demand::equality(
            "the equation",
            model,
            &Process::call(&profile, &equation.parameters),
            &equation.body,
            &[],
        );
        let claim = ProcessClaim {
            spec: self.context.spec.clone(),
            processes: processes.clone(),
            refined_data: None,
            demands,
            written: Vec::new(),
            implicit_model: Some(model),
        };
        register(self.context, &written.title, ClaimKind::Implied, equation.span.to(written.body.span), move || {
            claim.goals()
        });
        Ok(())
    }
}

fn register(
    context: &mut Context,
    title: &Title,
    kind: ClaimKind,
    span: Span,
    goals: impl Fn() -> Goals + Send + Sync + 'static,
) {
    let name = match title {
        Title::Label(label) => label.clone(),
        Title::Text(text) => format!("{}/{text}", context.spec.name()),
    };
    context.claim(&name, kind, span, goals);
}
