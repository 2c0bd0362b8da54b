//! Checks the items of a data type, and claims that it has an initial state.

use std::sync::Arc;

use itertools::Itertools;

use super::data_type::{DataType, Operation};
use super::frame::{Definitions, Frame, Variables};
use super::parse::{self, Effect, Item, Items};
use crate::casl::ast::{self, Formula, Profile, Variable};
use crate::casl::{Elaborator, GlobalAnnotations};
use crate::claim::ClaimKind;
use crate::collections::HashMap;
use crate::logic::cases::exists;
use crate::logic::{Datatypes, Obligation, Sort, Term, Var};
use crate::notation::{Basic, Context};
use crate::structure::{Goals, Part, Spec};
use crate::syntax::{Diagnostic, Span, Spanned};
use crate::transition::Measure;

type Checked<T> = Result<T, Diagnostic>;

impl Basic for Items {
    fn elaborate(&self, context: &mut Context) -> Option<Arc<dyn Part>> {
        let span = self.0.first()?.span;
        if context.implied {
            let error = Diagnostic::error("a data type cannot stand under `%implies`", span);
            context.diagnostics.push(error.with_help("claim a refinement with `assert`"));
            return None;
        }
        let spec = context.spec.clone();
        let data_type = spec.part::<DataType>().cloned().unwrap_or_else(|| DataType::empty(span));
        let operations = data_type.operations.iter().chain(&data_type.internal);
        let operations = operations.map(|operation| (operation.name.clone(), operation.span)).collect();
        let mut checker =
            Checker { spec: &spec, annotations: context.annotations, data_type, operations, diagnostics: Vec::new() };
        checker.items(&self.0);
        let Checker { data_type, diagnostics, .. } = checker;
        let is_faulty = diagnostics.iter().any(Diagnostic::is_error);
        context.diagnostics.extend(diagnostics);
        if is_faulty {
            return None;
        }
        let mut constraints = self.0.iter().filter(|item| matches!(item.value, Item::State(..) | Item::Init(_)));
        if let Some(last) = constraints.next_back() {
            claim_initial_state(context, &data_type, last.span);
        }
        Some(Arc::new(data_type))
    }
}

fn claim_initial_state(context: &mut Context, data_type: &DataType, span: Span) {
    let (spec, state) = (context.spec.clone(), data_type.state.clone());
    let initial = Term::and([data_type.invariant.clone(), data_type.init.clone()]);
    context.claim(&format!("{}.init", spec.name()), ClaimKind::Consistency, span, move || {
        let theory = spec.theory();
        let goal = exists(&theory.signature, state.clone(), initial.clone());
        let as_written = (goal.as_truth() == Some(true)).then(|| Term::exists(state.clone(), initial.clone()));
        Goals::exact([Obligation { as_written, ..Obligation::new("Init", &theory, goal) }])
    });
}

struct Checker<'a> {
    spec: &'a Spec,
    annotations: &'a GlobalAnnotations,
    data_type: DataType,
    /// Where each operation is declared.
    operations: HashMap<String, Span>,
    diagnostics: Vec<Diagnostic>,
}

impl Checker<'_> {
    /// The state is declared first, so the order of the items does not matter.
    fn items(&mut self, items: &[Spanned<Item>]) {
        let inherited = self.data_type.state.len();
        for item in items {
            if let Item::State(variables, _) = &item.value
                && let Err(error) = variables.iter().try_for_each(|(name, profile)| self.declare_state(name, profile))
            {
                return self.diagnostics.push(error);
            }
        }
        let (states, others): (Vec<_>, Vec<_>) = items.iter().partition(|item| matches!(item.value, Item::State(..)));
        self.check_all(states);
        self.extend_operations(inherited);
        self.check_all(others);
        let hint = items.iter().find(|item| matches!(item.value, Item::Variant(_) | Item::Closure(_)));
        let has_internal = items.iter().any(|item| matches!(item.value, Item::Internal(_)));
        if let Some(hint) = hint.filter(|_| !has_internal && self.data_type.internal.is_empty()) {
            let error = Diagnostic::error("this hint is about internal operations, and there are none", hint.span);
            self.diagnostics.push(error.with_help("remove it, or declare one with `internal`"));
        }
    }

    fn item(&mut self, item: &Item, span: Span) -> Checked<()> {
        let repeated = |what: &str| {
            Err(Diagnostic::error(format!("the data type has a {what} already"), span)
                .with_help("join the two into one"))
        };
        match item {
            Item::State(_, formulas) => {
                self.data_type.invariant = Term::and([self.data_type.invariant.clone(), self.on_state(formulas, &[])?]);
            }
            Item::Init(formulas) => {
                self.data_type.init = Term::and([self.data_type.init.clone(), self.on_state(formulas, &[])?]);
            }
            Item::Operation(written) => {
                let operation = self.operation(written)?;
                self.data_type.operations.push(operation);
            }
            Item::Internal(written) => {
                if let Some(output) = written.outputs.first() {
                    let error = Diagnostic::error("an internal operation has no outputs", output.name.span);
                    return Err(error.with_help("declare it with `operation`, or keep the value in the state"));
                }
                let operation = self.operation(written)?;
                self.data_type.internal.push(operation);
            }
            Item::Finalisation(..) if self.data_type.finalisation.is_some() => return repeated("finalisation"),
            Item::Finalisation(results, formulas) => {
                let outputs = self.parameters(results.iter())?;
                let (effect, guard) = (self.on_state(formulas, &outputs)?, Term::truth(true));
                let name = "finalisation".to_owned();
                self.data_type.finalisation =
                    Some(Operation { name, span, inputs: Vec::new(), outputs, guard, effect, keeps_the_rest: false });
            }
            Item::Variant(_) if !self.data_type.variant.is_empty() => return repeated("variant"),
            Item::Variant(measures) => {
                self.data_type.variant =
                    measures.iter().map(|measure| self.measure(measure)).collect::<Checked<_>>()?;
            }
            Item::Closure(_) if self.data_type.closure.is_some() => return repeated("closure"),
            Item::Closure(formula) => self.data_type.closure = Some(self.on_step(formula, &[])?),
        }
        Ok(())
    }

    /// Checks that no state variable, primed or not, has the name.
    fn expect_new(&self, name: &str, span: Span) -> Checked<()> {
        let DataType { state, after, declarations, .. } = &self.data_type;
        let mut declared = state.iter().zip(declarations).chain(after.iter().zip(declarations));
        declared
            .find(|(var, _)| var.name().text() == name)
            .map_or(Ok(()), |(_, earlier)| Err(taken(name, span, *earlier)))
    }

    fn declare_state(&mut self, name: &Spanned<String>, profile: &Profile) -> Checked<()> {
        let mut data = Elaborator::new(self.spec.signature(), self.annotations);
        let sort = data.sort_of_profile(profile)?;
        if let Some(rival) = data.rival_of(&name.value, &sort) {
            let error = Diagnostic::error(format!("the name `{}` is taken", name.value), name.span);
            let note =
                format!("the data have `{}`, which takes the same arguments", data.signature().declaration(rival));
            return Err(error.with_note(note).with_help("rename one of them"));
        }
        let primed = format!("{}'", name.value);
        self.expect_new(&name.value, name.span)?;
        self.expect_new(&primed, name.span)?;
        let DataType { operations, internal, finalisation, .. } = &self.data_type;
        let takes_it = |var: &Var| [&name.value, &primed].iter().any(|name| *name == var.name().text());
        let mut inherited = operations.iter().chain(internal).chain(finalisation);
        if let Some(operation) = inherited.find(|each| each.inputs.iter().chain(&each.outputs).any(takes_it)) {
            return Err(taken(&name.value, name.span, operation.span));
        }
        self.data_type.state.push(Var::new(name.value.as_str(), sort.clone()));
        self.data_type.after.push(Var::new(primed.as_str(), sort));
        self.data_type.declarations.push(name.span);
        Ok(())
    }

    fn parameters<'v>(&self, variables: impl Iterator<Item = &'v Variable>) -> Checked<Vec<Var>> {
        let mut seen = HashMap::default();
        let declare = |Variable { name, sort }: &'v Variable| {
            self.expect_new(&name.value, name.span)?;
            if let Some(earlier) = seen.insert(&name.value, name.span) {
                return Err(taken(&name.value, name.span, earlier));
            }
            Ok(Var::new(name.value.as_str(), self.elaborator(&[]).sort(sort)?))
        };
        variables.map(declare).collect()
    }

    /// An elaborator with the state, the primed state and the parameters in scope.
    fn elaborator(&self, parameters: &[Var]) -> Elaborator<'_> {
        let mut elaborator = self.data_type.elaborator(self.spec, self.annotations);
        parameters.iter().for_each(|var| elaborator.bind_var(var));
        elaborator
    }

    fn on_step(&self, formula: &Formula, parameters: &[Var]) -> Checked<Term> {
        self.elaborator(parameters).formula(formula)
    }

    fn on_state(&self, formulas: &[Formula], parameters: &[Var]) -> Checked<Term> {
        let each = formulas.iter().map(|formula| {
            self.on_step(formula, parameters).and_then(|term| self.data_type.unprimed(term, formula.span))
        });
        Ok(Term::and(each.collect::<Checked<Vec<_>>>()?))
    }

    fn measure(&self, written: &ast::Term) -> Checked<Term> {
        let term = self.elaborator(&[]).term(written, None)?;
        let int = Sort::int();
        let term = if self.spec.signature().is_subsort(term.sort(), &int) { term.embed(&int) } else { term };
        let theory = self.spec.theory();
        let falls = || Measure(term.clone()).falls_to(&Var::fresh("next", term.sort().clone()).term(), &theory);
        if !Datatypes::of(&theory).contains(term.sort()) && falls().as_truth() == Some(false) {
            let error =
                Diagnostic::error(format!("a variant of sort {} has no order to fall in", term.sort()), written.span);
            return Err(error.with_help("give an integer, a value of a free type, or a finite set or map"));
        }
        self.data_type.unprimed(term, written.span)
    }

    fn operation(&mut self, written: &parse::Operation) -> Checked<Operation> {
        let (name, span) = (written.name.value.clone(), written.name.span);
        if let Some(earlier) = self.operations.insert(name.clone(), span) {
            return Err(taken(&name, span, earlier));
        }
        let parameters = self.parameters(written.inputs.iter().chain(&written.outputs))?;
        let (inputs, outputs) = parameters.split_at(written.inputs.len());
        let guard = self.on_state(written.guard.as_slice(), inputs)?;
        let (mut effects, mut mentioned, mut keeps_the_rest) = (Vec::new(), Vec::new(), false);
        for effect in &written.effects {
            match effect {
                Effect::Formula(formula) => {
                    effects.push(self.on_step(formula, &parameters)?);
                    mentioned.extend(self.elaborator(&parameters).named_in(formula, &self.data_type.after)?);
                }
                Effect::Unchanged(names) => {
                    keeps_the_rest |= names.is_empty();
                    for name in names {
                        effects.push(self.kept(self.position_of(name)?));
                    }
                }
            }
        }
        mentioned.extend(effects.iter().flat_map(Term::free_vars));
        let free = (0..self.data_type.state.len()).filter(|index| !mentioned.contains(&self.data_type.after[*index]));
        let effect = self.framed(Term::and(effects), &free.collect(), &written.name, keeps_the_rest);
        Ok(Operation { name, span, inputs: inputs.to_vec(), outputs: outputs.to_vec(), guard, effect, keeps_the_rest })
    }

    /// The effect with what it says of the variables at these positions, which it does not mention. If nothing, it warns.
    fn framed(&mut self, effect: Term, free: &Variables, operation: &Spanned<String>, keeps_the_rest: bool) -> Term {
        let DataType { state, after, invariant, .. } = &self.data_type;
        let mentioned: Variables = (0..state.len()).filter(|index| !free.contains(index)).collect();
        let is_steady = |index: &usize| {
            let equations = [self.kept(*index), state[*index].term().equals(after[*index].term())];
            equations.iter().any(|equation| effect.conjuncts().contains(equation))
        };
        let steady = mentioned.iter().copied().filter(is_steady).collect();
        let Frame { kept, ambiguous } = Definitions::of(invariant, state).frame(free, &mentioned, &steady);
        if !keeps_the_rest {
            let warnings = kept.union(&ambiguous).map(|index| self.unconstrained(*index, operation)).collect_vec();
            self.diagnostics.extend(warnings);
            return effect;
        }
        if let Some(first) = ambiguous.first() {
            let names = ambiguous.iter().map(|index| state[*index].name()).join("`, `");
            let message = format!("`unchanged` in `{}` does not say which of `{names}` to keep", operation.value);
            let help = format!("name one, as in `. unchanged {}`, or leave out an equation", state[*first].name());
            let error = Diagnostic::error(message, operation.span)
                .with_note("the invariant defines them from each other, and from a variable that may change");
            self.diagnostics.push(error.with_help(help));
        }
        Term::and([effect].into_iter().chain(kept.into_iter().map(|index| self.kept(index))))
    }

    /// Carries the operations that the data type had already over to the variables from this position on.
    fn extend_operations(&mut self, first_new: usize) {
        let new: Variables = (first_new..self.data_type.state.len()).collect();
        let mut lists = [&mut self.data_type.operations, &mut self.data_type.internal].map(std::mem::take);
        for operation in lists.iter_mut().flatten() {
            let name = Spanned::new(operation.name.clone(), operation.span);
            operation.effect = self.framed(operation.effect.clone(), &new, &name, operation.keeps_the_rest);
        }
        [self.data_type.operations, self.data_type.internal] = lists;
    }

    /// Checks each item, and reports what is wrong with it.
    fn check_all(&mut self, items: Vec<&Spanned<Item>>) {
        for item in items {
            if let Err(error) = self.item(&item.value, item.span) {
                self.diagnostics.push(error);
            }
        }
    }

    fn position_of(&self, name: &Spanned<String>) -> Checked<usize> {
        let names = || self.data_type.state.iter().map(|var| var.name().text());
        names().position(|known| known == name.value).ok_or_else(|| {
            Diagnostic::error(format!("`{}` is not a state variable", name.value), name.span)
                .suggesting(&name.value, names())
        })
    }

    fn kept(&self, index: usize) -> Term {
        self.data_type.after[index].term().equals(self.data_type.state[index].term())
    }

    fn unconstrained(&self, index: usize, operation: &Spanned<String>) -> Diagnostic {
        let (name, primed) = (self.data_type.state[index].name(), self.data_type.after[index].name());
        let is_plain = |sort: &Sort| !sort.is_bool() && sort.as_function().is_none();
        let otherwise = match is_plain(self.data_type.state[index].sort()) {
            true => format!("`. {primed} = {primed}` if any value will do"),
            false => format!("say what `{primed}` is"),
        };
        Diagnostic::warning(format!("`{}` leaves `{primed}` unconstrained", operation.value), operation.span)
            .saying(format!("`{name}` may have any value afterwards"))
            .with_help(format!("add `. unchanged {name}` to keep it, or {otherwise}"))
    }
}

fn taken(name: &str, span: Span, earlier: Span) -> Diagnostic {
    Diagnostic::error(format!("the name `{name}` is taken"), span)
        .with_label(earlier, "by this")
        .with_help("rename one of them")
}
