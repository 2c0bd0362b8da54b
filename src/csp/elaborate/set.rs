//! Sets of events and of values, and partial events.

use itertools::Itertools;

use super::Checked;
use super::prefix::wrong_fields;
use super::scope::{Referent, Scope, all_that_fit};
use crate::casl::ast::{Named, Piece, Term as WrittenTerm};
use crate::csp::alphabet::{Channel, Event, Port, field_vars, meeting_sort};
use crate::csp::binder::{Binder, Pattern, assignment};
use crate::csp::event_set::{EventSet, Slice};
use crate::csp::part::{NamedSet, Set};
use crate::csp::syntax::ast::{self, Dotted, SetForm, Statement};
use crate::logic::{Builtin, PartialVar, Sort, Substitution, Term};
use crate::syntax::{Diagnostic, Span, Spanned};

impl Scope<'_> {
    pub(super) fn events(&self, set: &ast::Set) -> Checked<EventSet> {
        Ok(self.set(set, None)?.events)
    }

    pub(super) fn possible(&self, events: &EventSet) -> EventSet {
        events.possible(self.processes.carries_defined_values)
    }

    /// An overloaded term among its members is read in the `expected` sort.
    pub(super) fn set(&self, set: &ast::Set, expected: Option<&Sort>) -> Checked<Set> {
        let restricted = |left, right, is_in: bool| {
            let (left, right) = (self.set(left, expected)?, self.set(right, expected)?.events);
            let sorts = |events: &EventSet| events.ports().filter_map(Port::as_sort).cloned().collect_vec();
            let pairs = sorts(&left.events).into_iter().cartesian_product(sorts(&right)).map(<[Sort; 2]>::from);
            self.remarks.borrow_mut().apart.extend(pairs.filter(|[a, b]| meeting_sort(self.order(), a, b).is_none()));
            let is_kept =
                |event: &Event| right.holds(event, &Substitution::default(), self.order()).with_polarity(is_in);
            Ok(Set { events: left.events.filtered(is_kept), ..left })
        };
        match &*set.value {
            SetForm::Named(name, args) => self.named_members(name, args, expected),
            SetForm::Range(least, greatest) => self.range(least, greatest.as_ref()),
            SetForm::Listed(members, statements) => {
                let (scope, binder) = self.generators(statements)?;
                let patterns = members.iter().map(|member| scope.partial_events(member, expected));
                Ok(listed(patterns.flatten_ok().try_collect()?, &binder))
            }
            SetForm::Union(parts) => parts.iter().try_fold(Set::default(), |all, part| {
                let part = self.set(part, expected)?;
                Ok(Set { events: all.events.union(&part.events), sorts: [all.sorts, part.sorts].concat() })
            }),
            SetForm::Intersection(left, right) => restricted(left, right, true),
            SetForm::Difference(left, right) => restricted(left, right, false),
        }
    }

    fn named_members(&self, name: &Named, args: &[WrittenTerm], expected: Option<&Sort>) -> Checked<Set> {
        let text = name.value.as_str();
        let is_whole = self.spec.signature().sort(text).is_some() || !self.channels_named(text).is_empty();
        let is_term = self.variable(text).is_some() || !self.spec.signature().symbols_named(text).is_empty();
        match self.processes.sets.get(text) {
            Some(named) if !is_whole => self.instance(named, name, args),
            _ if args.is_empty() && is_whole => {
                let head =
                    WrittenTerm { pieces: vec![Spanned::new(Piece::Token(text.into()), name.span)], span: name.span };
                let whole = Dotted { head, fields: Vec::new(), span: name.span };
                let patterns = Self { variables: Vec::new(), ..self.clone() }.partial_events(&whole, expected)?;
                Ok(listed(patterns, &Binder::default()))
            }
            _ if args.is_empty() && text == "Events" => {
                let events = self.processes.everything(self.spec);
                Ok(Set { sorts: events.ports().filter_map(Port::as_sort).cloned().collect(), events })
            }
            _ if is_term => {
                let help = format!("for it alone write `{{{text}}}`; in an event, put a term with `::` in parentheses");
                Err(Diagnostic::error(format!("`{text}` is a value, and a set is expected"), name.span).with_help(help))
            }
            _ => {
                let channels = self.visible_channels().map(|each| each.name.to_string());
                let sets = self.processes.sets.keys().cloned();
                let known = self.spec.sorts().map(|sort| sort.to_string()).chain(channels).chain(sets);
                Err(Diagnostic::error(format!("`{text}` is neither a sort nor a channel, nor a named set"), name.span)
                    .suggesting(text, known)
                    .with_help("write single events and ranges in braces, as in `{a, c.1}` or `{0..3}`"))
            }
        }
    }

    fn instance(&self, NamedSet { parameters, set }: &NamedSet, name: &Named, args: &[WrittenTerm]) -> Checked<Set> {
        if args.len() != parameters.len() {
            let message = format!("the set `{}` has {} parameters, not {}", name.value, parameters.len(), args.len());
            return Err(Diagnostic::error(message, name.span).with_help("give an argument for each"));
        }
        let args = args.iter().zip(parameters).map(|(arg, var)| self.data().term(arg, Some(var.sort())));
        let values = assignment(parameters, &args.collect::<Checked<Vec<_>>>()?);
        Ok(Set { events: set.events.substitute(&values), sorts: set.sorts.clone() })
    }

    fn range(&self, least: &WrittenTerm, greatest: Option<&WrittenTerm>) -> Checked<Set> {
        let bound = |written: &WrittenTerm| {
            let term = self.data().term(written, None).or_else(|_| self.data().term(written, Some(&Sort::int())))?;
            if term.sort().is_numeric() || self.order().is_subsort(term.sort(), &Sort::int()) {
                return Ok(term);
            }
            Err(Diagnostic::error(
                format!("a range is of the built-in integers, and this is `{}`", term.sort()),
                written.span,
            )
            .with_help("import them with `from Std/Numbers get Int`, or list the members as in `{a, b}`"))
        };
        let (least, greatest, port) = (bound(least)?, greatest.map(bound).transpose()?, Port::of_sort(Sort::int()));
        let sort = if least.sort().is_numeric() { least.sort().clone() } else { Sort::int() };
        let member = field_vars(&port.sorts)[0].term();
        let below = greatest.map(|greatest| Builtin::AtMost.of([member.clone(), greatest]));
        let condition = Term::and([Builtin::AtMost.of([least, member])].into_iter().chain(below));
        Ok(Set { events: EventSet::from_iter([Slice { port, condition }]), sorts: vec![sort] })
    }

    /// The scope within a comprehension, and what binds its variables.
    pub(super) fn generators(&self, statements: &[Statement]) -> Checked<(Self, Binder)> {
        let (mut scope, mut binder) = (self.clone(), Binder::default());
        for statement in statements {
            match statement {
                Statement::Generator(name, set) => {
                    let (inner, own) = scope.defined_index(name, set)?;
                    binder.vars.extend(own.vars);
                    binder.require(own.condition);
                    scope = inner;
                }
                Statement::Condition(formula) => binder.require(scope.data().formula(formula)?),
            }
        }
        Ok((scope, binder))
    }

    /// The sort that the set is, if it is written as one.
    pub(super) fn as_sort(&self, set: &ast::Set) -> Option<Sort> {
        let SetForm::Named(name, args) = &*set.value else { return None };
        self.spec.signature().sort(name.value.as_str()).filter(|_| args.is_empty()).cloned()
    }

    /// A sort that has all these values. An empty set is taken to be of integers.
    fn common_sort<'s>(&self, mut sorts: impl Iterator<Item = &'s Sort>) -> Option<Sort> {
        let first = sorts.next().cloned().unwrap_or_else(Sort::int);
        sorts.try_fold(first, |all, sort| meeting_sort(self.order(), &all, sort))
    }

    /// The least sort of its members, if they are values that have one.
    pub(super) fn index_sort(&self, set: &ast::Set) -> Checked<Option<Sort>> {
        if let Some(sort) = self.as_sort(set) {
            return Ok(Some(sort));
        }
        let Set { events, sorts } = self.set(set, None)?;
        Ok(self.common_sort(sorts.iter()).filter(|_| events.ports().all(|port| port.channel.is_none())))
    }

    /// The sort of a field that is declared with this set. Numbers are integers, so that any sum can be sent.
    pub(super) fn field_sort(&self, set: &ast::Set) -> Checked<Sort> {
        if let SetForm::Named(name, _) = &*set.value
            && !self.processes.sets.contains_key(name.value.as_str())
        {
            return self.data().sort(name);
        }
        let sort = self.index_sort(set)?.ok_or_else(|| needs_values(set.span))?;
        Ok(if sort.is_numeric() { Sort::int() } else { sort })
    }

    /// The formula that the value is in the set. Only a sort admits the undefined value, and it is above the value's.
    pub(super) fn admits(&self, set: &ast::Set, value: &Term) -> Checked<Term> {
        if self.as_sort(set).is_some() {
            return Ok(if self.processes.carries_defined_values { value.clone().defined() } else { Term::truth(true) });
        }
        let (events, event) = (self.set(set, Some(value.sort()))?.events, Event::of_value(value.clone()));
        if let Some(port) = events.ports().find(|port| !port.overlaps(&event.port(), self.order())) {
            let message = format!("this set has members of `{port}`, where values of `{}` are expected", value.sort());
            return Err(Diagnostic::error(message, set.span).with_help("list only values of that sort"));
        }
        Ok(Term::and([value.clone().defined(), events.holds(&event, &Substitution::default(), self.order())]))
    }

    /// The events that begin so, for each channel that can be meant. The patterns' variables are what is left open.
    pub(super) fn partial_events(&self, dotted: &Dotted, expected: Option<&Sort>) -> Checked<Vec<Pattern>> {
        let tokens: Option<String> = dotted.head.pieces.iter().map(|piece| Some(&**piece.value.as_token()?)).collect();
        let name = Spanned::new(tokens.unwrap_or_default(), dotted.head.span);
        let sort = self.spec.signature().sort(&name.value).filter(|_| dotted.fields.is_empty());
        let channels = if dotted.fields.is_empty() { self.channels_named(&name.value) } else { self.channels(&name)? };
        let is_variable = dotted.fields.is_empty() && self.variable(&name.value).is_some();
        match (sort, channels.is_empty()) {
            (Some(_), false) => {
                Err(Diagnostic::error(format!("`{}` is both a sort and a channel", name.value), name.span)
                    .with_help("rename one"))
            }
            _ if is_variable && (sort.is_some() || !channels.is_empty()) => {
                let kind = if sort.is_some() { "sort" } else { "channel" };
                Err(Diagnostic::error(format!("`{}` is both a variable and a {kind}", name.value), name.span)
                    .with_help("rename the variable"))
            }
            (Some(sort), true) => {
                let mut binder = Binder::default();
                Ok(vec![Pattern { event: Event::of_value(left_open(&mut binder, sort)), binder }])
            }
            (None, false) if channels.iter().any(|channel| !channel.sorts.is_empty()) || !dotted.fields.is_empty() => {
                all_that_fit(channels.into_iter().map(|channel| self.extensions(channel, dotted)))
            }
            _ => {
                let in_expected = expected.and_then(|sort| self.data().term(&dotted.head, Some(sort)).ok());
                let event =
                    in_expected.map_or_else(|| self.plain_event(&dotted.head), |term| Ok(Event::of_value(term)))?;
                Ok(vec![Pattern { binder: Binder::default(), event }])
            }
        }
    }

    fn extensions(&self, channel: &Channel, Dotted { fields: given, span, .. }: &Dotted) -> Checked<Pattern> {
        if given.len() > channel.sorts.len() {
            return Err(wrong_fields(channel, given.len(), *span));
        }
        let (mut binder, mut fields) = (Binder::default(), Vec::new());
        for (index, sort) in channel.sorts.iter().enumerate() {
            fields.push(match given.get(index) {
                Some(field) => {
                    self.output(field, sort).or_else(|error| self.built(field, sort, &mut binder).ok_or(error))?
                }
                None => left_open(&mut binder, sort),
            });
        }
        Ok(Pattern { binder, event: Event { channel: Some(channel.clone()), fields } })
    }

    /// Any value that the constructor builds, if the field is the name of one.
    fn built(&self, field: &WrittenTerm, sort: &Sort, binder: &mut Binder) -> Option<Term> {
        let name = field.as_token().filter(|name| !matches!(self.variable(name), Some(Referent::Value(_))))?;
        let constructor = self.constructors(name, sort).exactly_one().ok()?;
        self.order().is_subsort(constructor.result(), sort).then_some(())?;
        let built = Term::apply(constructor, constructor.args().iter().map(|arg| left_open(binder, arg)).collect());
        binder.require(built.clone().defined());
        Some(built)
    }
}

/// A further variable of the binder. No user can write its name.
fn left_open(binder: &mut Binder, sort: &Sort) -> Term {
    let var = PartialVar::new(&format!("rest#{}", binder.vars.len()), sort.clone());
    binder.vars.push(var.clone());
    var.term()
}

/// The events of the patterns, for all values of the generators' variables.
fn listed(patterns: Vec<Pattern>, generators: &Binder) -> Set {
    let sorts = patterns.iter().filter_map(|pattern| pattern.event.port().as_sort().cloned()).collect();
    let slice = |Pattern { binder, event }: Pattern| {
        // Numbers are compared as integers, which takes no cast.
        let is_number = event.port().as_sort().is_some_and(Sort::is_numeric) && binder.vars.is_empty();
        let event = if is_number { event.map_fields(|number| number.clone().embed(&Sort::int())) } else { event };
        Slice::of(&Pattern { binder: generators.and(&binder), event })
    };
    Set { events: patterns.into_iter().map(slice).collect(), sorts }
}

pub(super) fn needs_values(span: Span) -> Diagnostic {
    Diagnostic::error(
        "values of one sort are expected here, and this set has events of a channel or of unrelated sorts",
        span,
    )
    .with_help("write a sort, a range such as `{0..3}`, or a list of values")
}
