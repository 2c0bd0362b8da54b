//! Datatype declarations: constructors, selectors and embedded subsorts.

use itertools::Itertools;

use super::analysis::{Analysis, Generators};
use super::ast::{Alternative, Annotated, Carriers, Component, Datatype, Marks, Named};
use crate::collections::HashSet;
use crate::logic::{Constructor, Role, Sort, Symbol, Term, Totality, Var};
use crate::syntax::{Diagnostic, Span};

/// A type with more pairs of a selector and an alternative gets one law for each selector, and not one for each pair.
const MAX_PAIRS: usize = 4_000;

/// An alternative with its names resolved.
struct Case {
    constructor: Constructor,
    /// For each argument.
    selectors: Vec<Option<Symbol>>,
    span: Span,
}

impl Case {
    fn name(&self) -> String {
        match &self.constructor {
            Constructor::Operation(symbol) => symbol.name().to_string(),
            Constructor::Embedding { lower, .. } => format!("sort {lower}"),
        }
    }
}

impl Analysis<'_> {
    /// The sorts of one list are all visible in all its alternatives.
    pub(super) fn datatypes(
        &mut self,
        types: &[Annotated<Datatype>],
        carriers: Carriers,
        free: bool,
        generators: &mut Generators,
    ) {
        let declare = |each: &Annotated<Datatype>| {
            self.marked(&each.marks, |this| this.declare_sort(&each.item.sort, carriers, generators))
        };
        let sorts = types.iter().map(declare).collect_vec();
        for twice in types.iter().map(|each| &each.item.sort).duplicates_by(|name| &name.value).filter(|_| free) {
            let error =
                Diagnostic::error(format!("`{}` is defined twice in one `free` declaration", twice.value), twice.span);
            self.report(error.with_help("join its alternatives with `|`"));
        }
        let mut all_cases = Vec::new();
        for (datatype, sort) in types.iter().zip(&sorts) {
            let alternatives = datatype.item.alternatives.iter();
            let cases = self.marked(&datatype.marks, |this| {
                alternatives.map(|alternative| this.case(alternative, sort, free, generators)).collect_vec()
            });
            for twice in cases
                .iter()
                .duplicates_by(|case| &case.constructor)
                .filter(|case| case.constructor.as_operation().is_some())
            {
                self.report(Diagnostic::error(
                    format!("`{sort}` has the alternative `{}` twice", twice.name()),
                    twice.span,
                ));
            }
            all_cases.push(cases);
        }
        for (datatype, cases) in types.iter().zip(&all_cases) {
            let marks = Marks { label: None, guidance: None, ..datatype.marks };
            cases.iter().for_each(|case| self.selections(case, &marks));
            self.missing_selectors(cases, free, &marks);
        }
    }

    fn case(&mut self, alternative: &Alternative, sort: &Sort, free: bool, generators: &mut Generators) -> Case {
        let (name, components, totality) = match alternative {
            Alternative::Constructor { name, components, totality } => (name, components, *totality),
            Alternative::Subsort(name) => {
                let lower = self.used_sort(name);
                self.declare_subsort(&lower, sort, name.span, generators);
                return Case {
                    constructor: Constructor::Embedding { lower, upper: sort.clone() },
                    selectors: Vec::new(),
                    span: name.span,
                };
            }
        };
        if free && totality == Totality::Partial {
            let error = Diagnostic::error(
                format!("`{}` is partial, but the constructors of a free type are total", name.value),
                name.span,
            );
            self.report(error.with_help("leave out the `?`, or write `generated` for `free`"));
        }
        let args = components.iter().map(|component| self.used_sort(&component.sort)).collect_vec();
        let selectors = self.selectors(components, &args, sort);
        let symbol = self.declare_symbol(name, args, sort.clone(), totality);
        self.scope.signature_mut().mark_alternative(&symbol);
        let constructor = Constructor::Operation(symbol);
        generators.constructors.push(constructor.clone());
        Case { constructor, selectors, span: name.span }
    }

    fn selectors(&mut self, components: &[Component], args: &[Sort], sort: &Sort) -> Vec<Option<Symbol>> {
        let mut seen = HashSet::default();
        let mut declare = |(name, totality): &(Named, Totality), arg: &Sort| {
            let selector = self.declare_symbol(name, vec![sort.clone()], arg.clone(), *totality);
            if !seen.insert(selector.clone()) {
                self.report(Diagnostic::error(
                    format!("`{}` selects two arguments of one constructor", name.value),
                    name.span,
                ));
            }
            selector
        };
        components
            .iter()
            .zip(args)
            .map(|(component, arg)| component.selector.as_ref().map(|each| declare(each, arg)))
            .collect()
    }

    /// Each selector gives back its argument, where the constructor is defined.
    fn selections(&mut self, case: &Case, marks: &Marks) {
        let Some(constructor) = case.constructor.as_operation().filter(|_| case.selectors.iter().any(Option::is_some))
        else {
            return;
        };
        let (vars, built) = case.constructor.on_fresh_vars();
        let is_total = self.scope.signature().totality(constructor) == Totality::Total;
        let guard = if is_total { Term::truth(true) } else { built.clone().defined() };
        for (selector, var) in
            case.selectors.iter().zip(&vars).filter_map(|(selector, var)| Some((selector.as_ref()?, var)))
        {
            let selects = Term::apply(selector, vec![built.clone()]).equals(var.term());
            let law = Term::forall(vars.clone(), guard.clone().implies(selects));
            self.state(marks, || format!("{} of {}", selector.name(), case.name()), law, Role::Declared);
        }
    }

    /// In a free type, a partial selector is undefined on the alternatives that do not have it.
    fn missing_selectors(&mut self, cases: &[Case], free: bool, marks: &Marks) {
        let selectors = cases.iter().flat_map(|case| case.selectors.iter().flatten()).unique().collect_vec();
        for selector in selectors.iter().copied() {
            let (owners, mut lacking): (Vec<_>, Vec<_>) = cases.iter().partition(|case| self.selects(selector, case));
            if self.scope.signature().totality(selector) == Totality::Total {
                lacking.retain(|case| free && case.constructor.as_operation().is_some());
                if let Some(case) = lacking.first() {
                    let message =
                        format!("`{}` is total, but `{}` has nothing for it to select", selector.name(), case.name());
                    self.report(
                        Diagnostic::warning(message, case.span)
                            .with_help("declare the selector with `:?` to leave it undefined there"),
                    );
                }
            } else if free && selectors.len() * cases.len() > MAX_PAIRS && lacking.len() > 1 {
                let law = undefined_elsewhere(selector, &owners);
                self.state(marks, || format!("no other {}", selector.name()), law, Role::Declared);
            } else if free {
                for case in lacking {
                    let (vars, built) = case.constructor.on_fresh_vars();
                    let law = Term::forall(vars, Term::apply(selector, vec![built]).defined().negated());
                    self.state(marks, || format!("no {} of {}", selector.name(), case.name()), law, Role::Declared);
                }
            }
        }
    }

    /// Whether the selector, or one that is overloaded with it, belongs to the alternative.
    fn selects(&self, selector: &Symbol, case: &Case) -> bool {
        let signature = self.scope.signature();
        match &case.constructor {
            Constructor::Operation(_) => case.selectors.iter().flatten().any(|own| signature.overloaded(own, selector)),
            Constructor::Embedding { lower, .. } => signature
                .symbols_named(selector.name().text())
                .iter()
                .any(|other| signature.overloaded(other, selector) && signature.is_subsort(&other.args()[0], lower)),
        }
    }
}

/// In a free type, the values that these alternatives do not build are exactly those that the others do.
fn undefined_elsewhere(selector: &Symbol, owners: &[&Case]) -> Term {
    let value = Var::fresh("x", selector.args()[0].clone());
    let builds = |case: &&Case| {
        let (vars, built) = case.constructor.on_fresh_vars();
        Term::exists(vars, value.term().equals(built))
    };
    let undefined = Term::apply(selector, vec![value.term()]).defined().negated();
    Term::forall(vec![value.clone()], Term::or(owners.iter().map(builds)).negated().implies(undefined))
}
