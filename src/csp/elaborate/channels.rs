//! Declarations of channels, and the named sets that they and the processes may use.

use itertools::Itertools;

use super::scope::Scope;
use super::{Builder, Checked};
use crate::csp::alphabet::{Channel, field_vars};
use crate::csp::part::NamedSet;
use crate::csp::syntax::ast::{Channels, Items, SetDefinition, Variable};
use crate::csp::syntax::needs_a_sort;
use crate::logic::{Name, Sort, Term};
use crate::syntax::{Diagnostic, Span};

impl Builder<'_, '_> {
    pub(super) fn declare_channels_and_sets(&mut self, items: &Items) {
        if let Some(span) = items.defined_values {
            self.attempt(|this| this.carry_defined_values(span));
        }
        let mut sets = items.sets.iter().collect_vec();
        sets.retain(|definition| self.attempt(|this| this.require_new(definition, items)).is_some());
        // A channel may need a set of values, and a set of events needs all the channels.
        self.define_sets(sets.clone());
        for channels in &items.channels {
            self.attempt(|this| this.declare_channels(channels));
        }
        for definition in &sets {
            self.processes.sets.shift_remove(&definition.name.value);
        }
        let errors = self.define_sets(sets);
        self.context.diagnostics.extend(errors);
    }

    fn carry_defined_values(&mut self, span: Span) -> Checked<()> {
        let has_earlier = self.processes.has_events();
        if !std::mem::replace(&mut self.processes.carries_defined_values, true) && has_earlier {
            return Err(Diagnostic::error("this comes too late: there are channels or processes already", span)
                .with_help("say it in the specification that declares the first of them, beside that declaration"));
        }
        Ok(())
    }

    fn require_new(&self, SetDefinition { name, .. }: &SetDefinition, items: &Items) -> Checked<()> {
        let is_earlier =
            |other: &SetDefinition| other.name.value == name.value && other.name.span.start < name.span.start;
        let is_channel = |channels: &Channels| channels.names.iter().any(|own| own.value == name.value);
        let kind = if self.processes.sets.contains_key(&name.value) || items.sets.iter().any(is_earlier) {
            "a set"
        } else if self.context.spec.signature().sort(&name.value).is_some() {
            "a sort"
        } else if !self.scope().channels_named(&name.value).is_empty() || items.channels.iter().any(is_channel) {
            "a channel"
        } else {
            return Ok(());
        };
        Err(Diagnostic::error(format!("`{}` is {kind} already", name.value), name.span).with_help("rename one"))
    }

    /// Defines the sets, each after those that it uses, and gives the errors of those that are left.
    fn define_sets(&mut self, mut pending: Vec<&SetDefinition>) -> Vec<Diagnostic> {
        loop {
            let (count, mut errors) = (pending.len(), Vec::new());
            pending.retain(|definition| {
                let set = self.scope().named_set(definition);
                let stored = set.map(|set| self.processes.sets.insert(definition.name.value.clone(), set));
                stored.map_err(|error| errors.push(error)).is_err()
            });
            if pending.len() == count {
                return errors;
            }
        }
    }

    fn declare_channels(&mut self, Channels { names, fields }: &Channels) -> Checked<()> {
        let scope = self.scope();
        let sorts: Vec<Sort> = fields.iter().map(|field| scope.field_sort(field)).try_collect()?;
        let allowed = fields.iter().zip(field_vars(&sorts)).map(|(field, var)| scope.admits(field, &var.term()));
        let carries = Term::and(allowed.collect::<Checked<Vec<_>>>()?);
        for name in names {
            let channel =
                Channel { name: Name::new(name.value.as_str()), sorts: sorts[..].into(), carries: carries.clone() };
            if self.processes.has_rival_of(&channel) {
                let message = format!("the channel `{}` is declared already, with other values", name.value);
                return Err(Diagnostic::error(message, name.span).with_help("declare it once, or rename one"));
            }
            self.processes.channels.insert(channel);
        }
        Ok(())
    }
}

impl Scope<'_> {
    fn named_set(&self, SetDefinition { parameters, set, .. }: &SetDefinition) -> Checked<NamedSet> {
        let sort = |each: &Variable| {
            self.parameter(&each.name, &self.data().sort(each.sort.as_ref().ok_or_else(|| needs_a_sort(&each.name))?)?)
        };
        let parameters: Vec<_> = parameters.iter().map(sort).try_collect()?;
        Ok(NamedSet { set: self.with(&parameters).set(set, None)?, parameters })
    }
}
