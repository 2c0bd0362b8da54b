//! From written processes to checked ones.

use std::sync::Arc;

use itertools::Itertools;

use super::Checked;
use super::scope::{Scope, the_only};
use crate::casl::ast::{Named, Term as WrittenTerm};
use crate::csp::event_set::{EventSet, Slice};
use crate::csp::operator::{Interface, Renaming};
use crate::csp::process::{Form, Process, Profile};
use crate::csp::syntax::ast::{self, Operator, ProcessName, Variable};
use crate::logic::{Name, PartialVar, Sort, Symbol, Term};
use crate::syntax::Diagnostic;

impl<'a> Scope<'a> {
    pub(super) fn process(&self, process: &ast::Process) -> Checked<Process> {
        let events = |events: &Option<ast::Set>| {
            let all = events.as_ref().map_or_else(|| Ok(self.processes.everything(self.spec)), |own| self.events(own));
            all.map(|all| self.possible(&all))
        };
        Ok(Process::from(match &*process.value {
            ast::Form::Stop => Form::Stop,
            ast::Form::Skip => Form::Skip,
            ast::Form::Div => Form::Div,
            ast::Form::Run(set) => Form::Run(events(set)?),
            ast::Form::Chaos(set) => Form::Chaos(events(set)?),
            ast::Form::Call(name, args) => self.call(name, args)?,
            ast::Form::Prefix(action, next) => self.prefix(action, next)?,
            ast::Form::Guard(condition, p, as_event) => match self.guard_as_prefix(p, as_event.as_ref()) {
                Some(prefix) => prefix?,
                None => Form::If(self.data().formula(condition)?, self.process(p)?, Form::Stop.into()),
            },
            ast::Form::Receive(index, next) => return self.receive(index, next),
            ast::Form::SendAny(index, next) => return self.send_any(index, next),
            ast::Form::Replicated(replicator, index, body) => return self.replicated(replicator, index, body),
            ast::Form::If(condition, p, q) => {
                Form::If(self.data().formula(condition)?, self.process(p)?, self.process(q)?)
            }
            ast::Form::Binary(operator, p, q) => self.binary(operator, self.process(p)?, self.process(q)?)?,
            ast::Form::Hide(p, set) => Form::Hide(Arc::new(self.events(set)?), self.process(p)?),
            ast::Form::Relate(p, names) => {
                let symbols: Vec<Vec<Symbol>> = names.iter().map(|name| self.relation(name)).try_collect()?;
                Form::Rename(Arc::new(Renaming::Relations(symbols.concat())), self.process(p)?)
            }
            ast::Form::Rename(p, pairs) => Form::Rename(Arc::new(self.renaming(pairs)?), self.process(p)?),
        }))
    }

    fn binary(&self, operator: &Operator, p: Process, q: Process) -> Checked<Form> {
        let interface = match operator {
            Operator::External => return Ok(Form::External(p, q)),
            Operator::Internal => return Ok(Form::Internal(p, q)),
            Operator::Timeout => return Ok(Form::External(Form::Internal(p, Form::Stop.into()).into(), q)),
            Operator::Sequence => return Ok(Form::Sequence(p, q)),
            Operator::Interrupt => return Ok(Form::Interrupt(p, q)),
            Operator::Exception(events) => return Ok(Form::Exception(Arc::new(self.events(events)?), p, q)),
            Operator::Linked(links) => return self.linked(links, p, q),
            Operator::Synchronous => Interface::Everything,
            Operator::Shared(events) => Interface::Shared(self.events(events)?),
            Operator::Alphabets(left, right) => Interface::Alphabets(self.events(left)?, self.events(right)?),
        };
        Ok(Form::Parallel(Arc::new(interface), p, q))
    }

    fn relation(&self, name: &Named) -> Checked<Vec<Symbol>> {
        let symbols = self.spec.signature().symbols_named(name.value.as_str()).iter();
        let fitting = symbols
            .filter(|symbol| symbol.args().len() == 1 + usize::from(symbol.is_predicate()))
            .cloned()
            .collect_vec();
        if fitting.is_empty() {
            let message = format!("`{}` is neither a binary predicate nor a unary operation", name.value);
            let help = "a renaming relates each old event to its new ones, or lists pairs as in `a <- b`";
            return Err(Diagnostic::error(message, name.span).with_help(help));
        }
        Ok(fitting)
    }

    fn alphabet(&self, set: &ast::Set) -> Checked<EventSet> {
        let events = self.events(set)?;
        if !events.slices().iter().all(Slice::is_whole) {
            return Err(Diagnostic::error("the alphabet of a declaration lists whole sorts and channels", set.span)
                .with_help("to confine a process to single events, write `P [ A || {} ] SKIP`"));
        }
        Ok(events)
    }

    /// The profile that a declaration spells.
    pub(super) fn declared(&self, declaration: &ast::Declaration) -> Checked<Profile> {
        Ok(Profile {
            name: Name::new(declaration.name.value.as_str()),
            parameters: self.data().sorts(&declaration.parameters)?,
            alphabet: declaration.alphabet.as_ref().map(|events| self.alphabet(events)).transpose()?,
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
            let is_data = !self.spec.signature().symbols_named(&word.value).is_empty()
                || !self.channels_named(&word.value).is_empty();
            return Err(error.with_help(if is_data {
                "an event is followed by `->` and a process"
            } else if ["union", "inter", "diff"].contains(&&*word.value) {
                "to define a set, put its sorts and channels in braces, as in `union({S}, {| c |})`"
            } else if self.processes.sets.contains_key(&word.value) {
                "this is a set, and a process stands here"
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
