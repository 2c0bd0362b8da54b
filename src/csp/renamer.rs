//! Processes under other names for their data, channels and processes.

use std::sync::Arc;

use super::alphabet::{Channel, Event, Port};
use super::binder::{Binder, Pattern};
use super::event_set::{EventSet, Slice};
use super::operator::{Interface, Pair, Renaming, Sharing};
use super::part::{NamedSet, Set};
use super::process::{Equation, Form, Process, Profile};
use crate::collections::HashMap;
use crate::logic::{PartialVar, Sort};
use crate::structure::Translation;

pub(super) const CHANNEL: &str = "channel";
pub(super) const PROCESS: &str = "process";

#[derive(Default)]
pub(super) struct Renamer {
    pub translation: Translation,
    /// These go before the translation.
    pub profiles: HashMap<Profile, Profile>,
}

impl Renamer {
    pub(super) fn channel(&self, channel: &Channel) -> Channel {
        Channel {
            name: self.translation.name(CHANNEL, &channel.name),
            sorts: self.sorts(&channel.sorts).into(),
            carries: self.translation.data.term(&channel.carries),
        }
    }

    pub(super) fn named_set(&self, NamedSet { parameters, set }: &NamedSet) -> NamedSet {
        let set = Set { events: self.events(&set.events), sorts: self.sorts(&set.sorts) };
        NamedSet { parameters: self.vars(parameters), set }
    }

    pub(super) fn profile(&self, profile: &Profile) -> Profile {
        self.profiles.get(profile).cloned().unwrap_or_else(|| Profile {
            name: self.translation.name(PROCESS, &profile.name),
            parameters: self.sorts(&profile.parameters),
            alphabet: profile.alphabet.as_ref().map(|events| self.events(events)),
        })
    }

    pub(super) fn equation(&self, equation: &Equation) -> Equation {
        let parameters = self.vars(&equation.parameters);
        let orders = equation.orders.iter().map(|order| Arc::new(order.translated(&self.translation.data))).collect();
        Equation { parameters, body: self.process(&equation.body), span: equation.span, orders }
    }

    pub(super) fn process(&self, process: &Process) -> Process {
        let (data, own) = (&self.translation.data, |operand| self.process(operand));
        Process::from(match process.form() {
            form @ (Form::Stop | Form::Skip | Form::Div) => form.clone(),
            Form::Run(events) => Form::Run(self.events(events)),
            Form::Chaos(events) => Form::Chaos(self.events(events)),
            Form::Call(profile, args) => {
                Form::Call(self.profile(profile), args.iter().map(|arg| data.term(arg)).collect())
            }
            Form::Prefix(Pattern { binder, event }, p) => {
                Form::Prefix(Pattern { binder: self.binder(binder), event: self.event(event) }, own(p))
            }
            Form::Choose(binder, p) => Form::Choose(self.binder(binder), own(p)),
            Form::Any(binder, p) => Form::Any(self.binder(binder), own(p)),
            Form::Replicated(sharing, binder, p) => {
                Form::Replicated(self.sharing(sharing), self.binder(binder), own(p))
            }
            Form::If(condition, p, q) => Form::If(data.term(condition), own(p), own(q)),
            Form::External(p, q) => Form::External(own(p), own(q)),
            Form::Internal(p, q) => Form::Internal(own(p), own(q)),
            Form::Sequence(p, q) => Form::Sequence(own(p), own(q)),
            Form::Parallel(interface, p, q) => Form::Parallel(Arc::new(self.interface(interface)), own(p), own(q)),
            Form::Hide(events, p) => Form::Hide(Arc::new(self.events(events)), own(p)),
            Form::Interrupt(p, q) => Form::Interrupt(own(p), own(q)),
            Form::Exception(events, p, q) => Form::Exception(Arc::new(self.events(events)), own(p), own(q)),
            Form::Rename(renaming, p) => Form::Rename(Arc::new(self.renaming(renaming)), own(p)),
        })
    }

    fn sorts(&self, sorts: &[Sort]) -> Vec<Sort> {
        sorts.iter().map(|sort| self.translation.data.sort(sort)).collect()
    }

    fn vars(&self, vars: &[PartialVar]) -> Vec<PartialVar> {
        let var =
            |var: &PartialVar| PartialVar { flag: var.flag.clone(), value: self.translation.data.var(&var.value) };
        vars.iter().map(var).collect()
    }

    fn binder(&self, binder: &Binder) -> Binder {
        Binder { vars: self.vars(&binder.vars), condition: self.translation.data.term(&binder.condition) }
    }

    fn event(&self, event: &Event) -> Event {
        let channel = event.channel.as_ref().map(|channel| self.channel(channel));
        Event { channel, ..event.map_fields(|field| self.translation.data.term(field)) }
    }

    fn events(&self, events: &EventSet) -> EventSet {
        let slice = |Slice { port, condition }: &Slice| Slice {
            port: Port { channel: port.channel.as_ref().map(|own| self.channel(own)), sorts: self.sorts(&port.sorts) },
            condition: self.translation.data.term(condition),
        };
        events.slices().iter().map(slice).collect()
    }

    fn sharing(&self, sharing: &Sharing) -> Sharing {
        match sharing {
            Sharing::Shared(events) => Sharing::Shared(self.events(events)),
            Sharing::Alphabets(events) => Sharing::Alphabets(self.events(events)),
        }
    }

    fn renaming(&self, renaming: &Renaming) -> Renaming {
        let pair = |Pair { binder, from, to }: &Pair| Pair {
            binder: self.binder(binder),
            from: self.event(from),
            to: self.event(to),
        };
        match renaming {
            Renaming::Relations(symbols) => {
                Renaming::Relations(symbols.iter().map(|symbol| self.translation.data.symbol(symbol)).collect())
            }
            Renaming::Pairs { pairs, mentioned } => {
                Renaming::Pairs { pairs: pairs.iter().map(pair).collect(), mentioned: self.events(mentioned) }
            }
        }
    }

    fn interface(&self, interface: &Interface) -> Interface {
        match interface {
            Interface::Everything => Interface::Everything,
            Interface::Shared(events) => Interface::Shared(self.events(events)),
            Interface::Alphabets(left, right) => Interface::Alphabets(self.events(left), self.events(right)),
        }
    }
}
