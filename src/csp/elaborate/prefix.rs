//! Prefixes: single events, and communications field by field.

use itertools::Itertools;

use super::Checked;
use super::pattern::Matching;
use super::scope::{Referent, Scope, the_only};
use crate::casl::ast::Term as WrittenTerm;
use crate::csp::alphabet::{Channel, Event};
use crate::csp::binder::{Binder, Pattern, free_in};
use crate::csp::process::Form;
use crate::csp::syntax::ast::{self, Action, Field, Whole, Word};
use crate::logic::{Sort, Term};
use crate::syntax::{Diagnostic, Span};

/// The fields of a prefix, with the scope of what follows it.
struct Communication<'a> {
    scope: Scope<'a>,
    /// The variables that the process chooses, before it offers the rest.
    chosen: Option<Binder>,
    offered: Binder,
    event: Event,
}

impl<'a> Scope<'a> {
    pub(super) fn prefix(&self, Action { whole, fields }: &Action, next: &ast::Process) -> Checked<Form> {
        let (name, fields) = match (whole.as_ref().map(|whole| self.whole_event(whole)), fields) {
            (Some(Ok(event)), _) => return self.single_prefix(event, next),
            (Some(Err(error)), None) => return Err(error),
            (_, Some((name, fields))) => (name, fields),
            (None, None) => unreachable!("an action has a reading"),
        };
        let readings = self.channels(name)?.into_iter().map(|channel| self.communication(channel, name, fields));
        let Communication { scope, chosen, offered, event } = the_only(readings.collect(), name, ONE_CHANNEL)?;
        let is_carried = Term::exists(offered.choices(), event.is_carried());
        let prefix = Form::Prefix(Pattern::new(offered, event), scope.process(next)?);
        let Some(mut chosen) = chosen else { return Ok(prefix) };
        chosen.require(is_carried);
        Ok(Form::Choose(chosen, prefix.into()))
    }

    fn single_prefix(&self, event: Event, next: &ast::Process) -> Checked<Form> {
        let binder = Binder { vars: Vec::new(), condition: event.is_possible(self.processes.carries_defined_values) };
        Ok(Form::Prefix(Pattern { binder, event }, self.process(next)?))
    }

    /// `a & b -> P` as a prefix, if `a & b` is a term.
    pub(super) fn guard_as_prefix(&self, guarded: &ast::Process, whole: Option<&Whole>) -> Option<Checked<Form>> {
        match &*guarded.value {
            ast::Form::Guard(_, inner, _) => self.guard_as_prefix(inner, whole),
            ast::Form::Prefix(_, next) => Some(self.single_prefix(self.whole_event(whole?).ok()?, next)),
            _ => None,
        }
    }

    fn whole_event(&self, Whole { channel, term }: &Whole) -> Checked<Event> {
        let Some(name) = channel else { return self.plain_event(term) };
        let on = |channel: &Channel| match &*channel.sorts {
            [sort] => Ok(Event { channel: Some(channel.clone()), fields: vec![self.output(term, sort)?] }),
            _ => Err(wrong_fields(channel, 1, name.span)),
        };
        the_only(self.channels(name)?.into_iter().map(on).collect(), name, ONE_CHANNEL)
    }

    /// A term, a channel without fields, or a variable that ranges over events.
    pub(super) fn plain_event(&self, term: &WrittenTerm) -> Checked<Event> {
        let (name, value) = (term.as_token().unwrap_or_default(), self.data().term(term, None).map(Event::of_value));
        let channels = self.channels_named(name);
        match (self.variable(name), channels.iter().min_by_key(|channel| channel.sorts.len())) {
            (Some(Referent::Event(event, _)), _) => Ok(event.clone()),
            (Some(Referent::Value(_)), _) | (None, None) => value,
            (None, Some(channel)) if !channel.sorts.is_empty() => {
                value.map_err(|_| wrong_fields(channel, 0, term.span))
            }
            (None, Some(channel)) if value.is_err() => {
                Ok(Event { channel: Some((*channel).clone()), fields: Vec::new() })
            }
            _ => Err(Diagnostic::error(format!("`{name}` is both a constant and a channel"), term.span)
                .with_help("rename one")),
        }
    }

    /// Its least sort tells more about an event, but may need the field's to be unambiguous.
    pub(super) fn output(&self, term: &WrittenTerm, sort: &Sort) -> Checked<Term> {
        if let Some(name) = term.as_token().filter(|name| matches!(self.variable(name), Some(Referent::Event(..)))) {
            return Err(Diagnostic::error(format!("`{name}` stands for an event, which is no value"), term.span)
                .with_help("let the variable range over the values of a field"));
        }
        Ok(self.data().term(term, Some(sort))?.unembedded().clone())
    }

    fn communication(&self, channel: &Channel, name: &Word, fields: &[Field]) -> Checked<Communication<'a>> {
        if fields.len() != channel.sorts.len() {
            return Err(wrong_fields(channel, fields.len(), name.span));
        }
        let mut matching = Matching::new(self, fields.len() == 1);
        let (mut chosen, mut offered, mut values) = (None::<Binder>, Binder::default(), Vec::new());
        for (field, sort) in fields.iter().zip(&*channel.sorts) {
            values.push(match field {
                Field::Output(term) => matching.scope.output(term, sort)?,
                Field::Input(pattern, set) | Field::Choice(pattern, set) => {
                    let (binder, value) =
                        matching.field(pattern, set.as_ref(), sort, &format!("`{}` carries", channel.name))?;
                    if matches!(field, Field::Input(..)) {
                        offered = offered.and(&binder);
                    } else if free_in([&binder.condition]).iter().any(|var| offered.vars.contains(var)) {
                        return Err(Diagnostic::error(
                            "a `$` field is chosen first, so it cannot use an input",
                            name.span,
                        )
                        .with_help("take the input in an event of its own"));
                    } else {
                        self.require_choice(pattern, set.as_ref())?;
                        chosen = Some(chosen.unwrap_or_default().and(&binder));
                    }
                    value
                }
            });
        }
        if let Some(only) = chosen.take_if(|chosen| chosen.vars.is_empty()) {
            offered.require(only.condition);
        }
        let event = Event { channel: Some(channel.clone()), fields: values };
        Ok(Communication { scope: matching.scope, chosen, offered, event })
    }
}

const ONE_CHANNEL: &str = "give the value or the variable a sort that only one of them carries";

pub(super) fn wrong_fields(channel: &Channel, given: usize, span: Span) -> Diagnostic {
    let (name, count) = (&channel.name, channel.sorts.len());
    let has = if count == 1 { "1 field".to_owned() } else { format!("{count} fields") };
    let example = (1..=count).map(|index| format!(" ? x{index}")).join("");
    Diagnostic::error(format!("the channel `{name}` has {has}, not {given}"), span)
        .with_help(format!("give each with `!`, `?` or a dot, as in `{name}{example} -> P`"))
}
