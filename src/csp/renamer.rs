//! Processes under other names for their data, channels and processes.

use std::sync::Arc;

use super::alphabet::{Channel, Event, EventSet, Port};
use super::process::{Binder, Equation, Form, Interface, Process, Profile};
use crate::collections::HashMap;
use crate::logic::PartialVar;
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
        Channel { name: self.translation.name(CHANNEL, &channel.name), sort: self.translation.data.sort(&channel.sort) }
    }

    pub(super) fn profile(&self, profile: &Profile) -> Profile {
        self.profiles.get(profile).cloned().unwrap_or_else(|| Profile {
            name: self.translation.name(PROCESS, &profile.name),
            parameters: profile.parameters.iter().map(|sort| self.translation.data.sort(sort)).collect(),
            alphabet: profile.alphabet.as_ref().map(|events| self.events(events)),
        })
    }

    pub(super) fn equation(&self, equation: &Equation) -> Equation {
        let parameters = equation.parameters.iter().map(|var| self.var(var)).collect();
        let orders = equation.orders.iter().map(|order| Arc::new(order.translated(&self.translation.data))).collect();
        Equation { parameters, body: self.process(&equation.body), span: equation.span, orders }
    }

    pub(super) fn process(&self, process: &Process) -> Process {
        let (data, own) = (&self.translation.data, |operand| self.process(operand));
        let binder = |binder: &Binder| Binder { var: self.var(&binder.var), condition: data.term(&binder.condition) };
        Process::from(match process.form() {
            form @ (Form::Stop | Form::Skip | Form::Div) => form.clone(),
            Form::Run(events) => Form::Run(self.events(events)),
            Form::Chaos(events) => Form::Chaos(self.events(events)),
            Form::Call(profile, args) => {
                Form::Call(self.profile(profile), args.iter().map(|arg| data.term(arg)).collect())
            }
            Form::Prefix(Event { channel, value }, p) => Form::Prefix(
                Event { channel: channel.as_ref().map(|each| self.channel(each)), value: data.term(value) },
                own(p),
            ),
            Form::Input(port, bound, p) => Form::Input(self.port(port), binder(bound), own(p)),
            Form::Choose(bound, p) => Form::Choose(binder(bound), own(p)),
            Form::If(condition, p, q) => Form::If(data.term(condition), own(p), own(q)),
            Form::External(p, q) => Form::External(own(p), own(q)),
            Form::Internal(p, q) => Form::Internal(own(p), own(q)),
            Form::Sequence(p, q) => Form::Sequence(own(p), own(q)),
            Form::Parallel(interface, p, q) => Form::Parallel(Arc::new(self.interface(interface)), own(p), own(q)),
            Form::Hide(events, p) => Form::Hide(Arc::new(self.events(events)), own(p)),
            Form::Rename(symbols, p) => {
                Form::Rename(symbols.iter().map(|symbol| data.symbol(symbol)).collect(), own(p))
            }
        })
    }

    fn var(&self, var: &PartialVar) -> PartialVar {
        PartialVar { flag: var.flag.clone(), value: self.translation.data.var(&var.value) }
    }

    fn port(&self, port: &Port) -> Port {
        Port {
            channel: port.channel.as_ref().map(|channel| self.channel(channel)),
            sort: self.translation.data.sort(&port.sort),
        }
    }

    fn events(&self, events: &EventSet) -> EventSet {
        events.ports().iter().map(|port| self.port(port)).collect()
    }

    fn interface(&self, interface: &Interface) -> Interface {
        match interface {
            Interface::Everything => Interface::Everything,
            Interface::Shared(events) => Interface::Shared(self.events(events)),
            Interface::Alphabets(left, right) => Interface::Alphabets(self.events(left), self.events(right)),
        }
    }
}
