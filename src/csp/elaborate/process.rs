//! From written processes to checked ones.

use std::cell::RefCell;
use std::sync::Arc;

use itertools::Itertools;

use super::Checked;
use crate::casl::ast::{Named, Term as WrittenTerm};
use crate::casl::{Elaborator, GlobalAnnotations};
use crate::csp::alphabet::{Channel, Event, EventSet, Port};
use crate::csp::part::Processes;
use crate::csp::process::{Form, Interface, Process, Profile};
use crate::csp::syntax::ast::{self, Operator, ProcessName, Variable, Word};
use crate::logic::{Name, PartialVar, Sort, Symbol, Term, TermKind};
use crate::structure::Spec;
use crate::syntax::Diagnostic;

/// The data, channels and processes that can be named, and the variables, innermost last.
#[derive(Clone)]
pub(super) struct Scope<'a> {
    pub spec: &'a Spec,
    pub annotations: &'a GlobalAnnotations,
    pub processes: &'a Processes,
    /// The names of a `let` that are in scope.
    pub locals: Vec<&'a Profile>,
    pub variables: Vec<PartialVar>,
    pub warnings: &'a RefCell<Vec<Diagnostic>>,
}

impl<'a> Scope<'a> {
    pub(super) fn with(&self, variables: &[PartialVar]) -> Self {
        Self { variables: [&self.variables[..], variables].concat(), locals: self.locals.clone(), ..*self }
    }

    pub(super) fn data(&self) -> Elaborator<'a> {
        let mut data = Elaborator::new(self.spec.signature(), self.annotations);
        self.variables.iter().for_each(|var| data.bind(var.text(), var.term()));
        data
    }

    pub(super) fn process(&self, process: &ast::Process) -> Checked<Process> {
        let events = |events: &Option<ast::EventSet>| match events {
            Some(events) => self.event_set(events),
            None => Ok(self.processes.everything(self.spec)),
        };
        Ok(Process::from(match &*process.value {
            ast::Form::Stop => Form::Stop,
            ast::Form::Skip => Form::Skip,
            ast::Form::Div => Form::Div,
            ast::Form::Run(set) => Form::Run(events(set)?),
            ast::Form::Chaos(set) => Form::Chaos(events(set)?),
            ast::Form::Call(name, args) => self.call(name, args)?,
            ast::Form::Prefix(channel, value, next) => {
                Form::Prefix(self.event(channel.as_ref(), value)?, self.process(next)?)
            }
            ast::Form::Receive(channel, variable, next) => {
                self.receive(self.range(channel.as_ref(), variable)?, &variable.name, next)?
            }
            ast::Form::SendAny(channel, variable, next) => {
                let port = self.range(channel.as_ref(), variable)?;
                let send = |scope: &Self, value| Ok(Form::Prefix(port.event(value), scope.process(next)?));
                self.choose(&port.sort, &variable.name, send)?
            }
            ast::Form::Choose(variable, body) => {
                let sort = self.range(None, variable)?.sort;
                self.choose(&sort, &variable.name, |scope, _| Ok(scope.process(body)?.form().clone()))?
            }
            ast::Form::If(condition, p, q) => {
                Form::If(self.data().formula(condition)?, self.process(p)?, self.process(q)?)
            }
            ast::Form::Binary(operator, p, q) => self.binary(operator, self.process(p)?, self.process(q)?)?,
            ast::Form::Hide(p, set) => Form::Hide(Arc::new(self.event_set(set)?), self.process(p)?),
            ast::Form::Rename(p, names) => {
                let symbols: Vec<Vec<Symbol>> = names.iter().map(|name| self.renaming(name)).try_collect()?;
                Form::Rename(symbols.concat().into(), self.process(p)?)
            }
        }))
    }

    fn binary(&self, operator: &Operator, p: Process, q: Process) -> Checked<Form> {
        let interface = match operator {
            Operator::External => return Ok(Form::External(p, q)),
            Operator::Internal => return Ok(Form::Internal(p, q)),
            Operator::Timeout => return Ok(Form::External(Form::Internal(p, Form::Stop.into()).into(), q)),
            Operator::Sequence => return Ok(Form::Sequence(p, q)),
            Operator::Synchronous => Interface::Everything,
            Operator::Shared(events) => Interface::Shared(self.event_set(events)?),
            Operator::Alphabets(left, right) => Interface::Alphabets(self.event_set(left)?, self.event_set(right)?),
        };
        Ok(Form::Parallel(Arc::new(interface), p, q))
    }

    fn visible_channels(&self) -> impl Iterator<Item = &'a Channel> {
        self.processes.channels.iter().filter(|channel| channel.name.is_written())
    }

    fn channels(&self, name: &Word) -> Checked<Vec<&'a Channel>> {
        let found = self.visible_channels().filter(|channel| channel.name.text() == name.value).collect_vec();
        if found.is_empty() {
            let error = Diagnostic::error(format!("unknown channel `{}`", name.value), name.span);
            let error = error.suggesting(&name.value, self.visible_channels().map(|channel| channel.name.text()));
            return Err(error.with_help(format!("declare it, as in `channel {} : S`", name.value)));
        }
        Ok(found)
    }

    fn event(&self, channel: Option<&Word>, value: &WrittenTerm) -> Checked<Event> {
        let Some(name) = channel else { return Ok(Event { channel: None, value: self.data().term(value, None)? }) };
        let on = |channel: &Channel| {
            // Its least sort tells more about an event, but may need the channel's to be unambiguous.
            let embedded = self.data().term(value, Some(&channel.sort))?;
            let value = if let TermKind::Embed(inner) = embedded.kind() { inner.clone() } else { embedded };
            Ok(Event { channel: Some(channel.clone()), value })
        };
        the_only(
            self.channels(name)?.into_iter().map(on).collect(),
            name,
            "give the value a sort that only one of them carries",
        )
    }

    /// The events that a variable ranges over.
    fn range(&self, channel: Option<&Word>, variable: &Variable) -> Checked<Port> {
        let sort = variable.sort.as_ref().map(|sort| self.data().sort(sort)).transpose()?;
        let name = &variable.name;
        let on = |channel: &Channel| match sort.clone().unwrap_or_else(|| channel.sort.clone()) {
            sort if self.spec.signature().is_subsort(&sort, &channel.sort) => {
                Ok(Port { channel: Some(channel.clone()), sort })
            }
            sort => Err(Diagnostic::error(
                format!("`{}` carries `{}`, and `{sort}` is not below that", channel.name, channel.sort),
                name.span,
            )),
        };
        match (channel, &sort) {
            (Some(channel), _) => {
                the_only(self.channels(channel)?.into_iter().map(on).collect(), channel, "give the variable a sort")
            }
            (None, Some(sort)) => Ok(Port::of_sort(sort.clone())),
            (None, None) => Err(needs_a_sort(name)),
        }
    }

    pub(super) fn event_set(&self, names: &ast::EventSet) -> Checked<EventSet> {
        let ports = |name: &Named| {
            let text = name.value.as_str();
            let channels = self
                .visible_channels()
                .filter(|channel| channel.name.text() == text)
                .map(Port::of_channel)
                .collect_vec();
            match (self.spec.signature().sort(text), channels.is_empty()) {
                (Some(sort), true) => Ok(vec![Port::of_sort(sort.clone())]),
                (None, false) => Ok(channels),
                (Some(_), false) => Err(Diagnostic::error(format!("`{text}` is both a sort and a channel"), name.span)
                    .with_help("rename one")),
                (None, true) => {
                    let known = self
                        .spec
                        .sorts()
                        .map(|sort| sort.to_string())
                        .chain(self.visible_channels().map(|each| each.name.to_string()));
                    let error = Diagnostic::error(format!("`{text}` is neither a sort nor a channel"), name.span)
                        .suggesting(text, known);
                    Err(error.with_help(
                        "a set of events is a list of sorts and channels; for single values, declare a subsort",
                    ))
                }
            }
        };
        names.iter().map(ports).flatten_ok().collect()
    }

    fn renaming(&self, name: &Named) -> Checked<Vec<Symbol>> {
        let symbols = self.spec.signature().symbols_named(name.value.as_str()).iter();
        let fitting = symbols
            .filter(|symbol| symbol.args().len() == 1 + usize::from(symbol.is_predicate()))
            .cloned()
            .collect_vec();
        if fitting.is_empty() {
            let message = format!("`{}` is neither a binary predicate nor a unary operation", name.value);
            return Err(
                Diagnostic::error(message, name.span).with_help("a renaming relates each old event to its new ones")
            );
        }
        Ok(fitting)
    }

    /// The profile that a declaration spells.
    pub(super) fn declared(&self, declaration: &ast::Declaration) -> Checked<Profile> {
        Ok(Profile {
            name: Name::new(declaration.name.value.as_str()),
            parameters: self.data().sorts(&declaration.parameters)?,
            alphabet: declaration.alphabet.as_ref().map(|events| self.event_set(events)).transpose()?,
        })
    }

    /// The processes with this name. Those of a `let` hide the others.
    pub(super) fn named(&self, text: &str) -> Vec<&'a Profile> {
        let locals = self.locals.iter().copied().rev().filter(|each| each.name.text() == text);
        let locals = locals.unique_by(|each| &each.parameters).collect_vec();
        if locals.is_empty() { self.processes.profiles.named(&Name::new(text)).collect() } else { locals }
    }

    /// The processes that a name with this many arguments may stand for. There is at least one.
    pub(super) fn candidates(&self, name: &ProcessName, arity: usize) -> Checked<Vec<&'a Profile>> {
        let word = name.word();
        let named = self.named(&word.value);
        let wanted =
            if let ProcessName::Qualified(declaration) = name { Some(self.declared(declaration)?) } else { None };
        let fits =
            |each: &&Profile| each.parameters.len() == arity && wanted.as_ref().is_none_or(|wanted| wanted == *each);
        let fitting = named.iter().copied().filter(fits).collect_vec();
        if named.is_empty() {
            let visible = self.processes.profiles.iter().filter(|each| each.name.is_written());
            let known = visible.chain(self.locals.iter().copied()).map(|each| each.name.text());
            let error = Diagnostic::error(format!("unknown process `{}`", word.value), word.span)
                .suggesting(&word.value, known);
            let is_data = !self.spec.signature().symbols_named(&word.value).is_empty();
            return Err(error.with_help(if is_data {
                "an event is followed by `->` and a process"
            } else if self.processes.locals.iter().any(|each| each.name.text() == word.value) {
                "a `let` has this name for itself; to use it elsewhere, move its equation before the `let`"
            } else {
                "declare it, or give it an equation"
            }));
        }
        if fitting.is_empty() {
            let plural = if arity == 1 { "" } else { "s" };
            let error = Diagnostic::error(
                format!("no such process `{}` takes {arity} argument{plural}", word.value),
                word.span,
            );
            return Err(error.with_note(format!("it is declared as `{}`", named.iter().format("`, `"))));
        }
        Ok(fitting)
    }

    /// Of several processes that take the arguments, the one with the least parameter sorts.
    fn call(&self, name: &ProcessName, args: &[WrittenTerm]) -> Checked<Form> {
        let applied = |profile: &'a Profile| {
            let args = args.iter().zip(&profile.parameters).map(|(arg, sort)| self.data().term(arg, Some(sort)));
            Ok((profile, args.collect::<Checked<Vec<Term>>>()?))
        };
        let mut readings: Vec<Checked<_>> = self.candidates(name, args.len())?.into_iter().map(applied).collect();
        let sorts = readings.iter().flatten().map(|(profile, _)| &profile.parameters).collect_vec();
        let is_below = |a: &Vec<Sort>, b: &Vec<Sort>| {
            a != b && a.iter().zip(b).all(|(a, b)| self.spec.signature().is_subsort(a, b))
        };
        readings.retain(|each| {
            !each.as_ref().is_ok_and(|(own, _)| sorts.iter().any(|other| is_below(other, &own.parameters)))
        });
        let (profile, args) = the_only(readings, name.word(), QUALIFY)?;
        Ok(Form::Call(profile.clone(), args))
    }

    /// The process and the variables at the head of an equation or in a `via`.
    pub(super) fn head(&self, name: &ProcessName, parameters: &[Variable]) -> Checked<(Profile, Vec<PartialVar>)> {
        let sorts: Vec<Option<Sort>> = parameters
            .iter()
            .map(|each| each.sort.as_ref().map(|sort| self.data().sort(sort)).transpose())
            .try_collect()?;
        let fitting = |profile: &'a Profile| match sorts
            .iter()
            .zip(&profile.parameters)
            .all(|(a, b)| a.as_ref().is_none_or(|a| a == b))
        {
            true => Ok(profile),
            false => Err(Diagnostic::error(
                format!("the sorts of these parameters are not those of `{profile}`"),
                name.word().span,
            )),
        };
        let profile = the_only(
            self.candidates(name, parameters.len())?.into_iter().map(fitting).collect(),
            name.word(),
            QUALIFY,
        )?;
        let vars = parameters.iter().zip(&profile.parameters).map(|(each, sort)| self.parameter(&each.name, sort));
        Ok((profile.clone(), vars.try_collect()?))
    }
}

const QUALIFY: &str = "say which is meant, as in `(process P(S) : A)`";

pub(super) fn needs_a_sort(variable: &Word) -> Diagnostic {
    Diagnostic::error(format!("`{}` needs a sort", variable.value), variable.span)
        .with_help(format!("write `{} : S`", variable.value))
}

/// The one reading of an overloaded name that is not an error. There must be some reading or error.
fn the_only<T>(readings: Vec<Checked<T>>, name: &Word, way_out: &str) -> Checked<T> {
    let (mut good, mut bad): (Vec<T>, Vec<Diagnostic>) = readings.into_iter().partition_result();
    match good.len() {
        0 => Err(bad.swap_remove(0)),
        1 => Ok(good.swap_remove(0)),
        count => Err(Diagnostic::error(format!("`{}` is ambiguous: {count} declarations fit", name.value), name.span)
            .with_help(way_out)),
    }
}
