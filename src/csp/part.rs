//! What CSP-CASL adds to a specification: channels, processes and their equations.

use std::sync::Arc;

use itertools::Itertools;

use super::alphabet::{Channel, Port};
use super::assertion::Model;
use super::event_set::EventSet;
use super::order::{Events, Order};
use super::process::{Equation, Equations, Process, Profile, Profiles};
use super::renamer::{CHANNEL, PROCESS, Renamer};
use super::subsorts::{Sorts, check_morphism};
use super::{claims, entry};
use crate::collections::{IndexMap, IndexSet};
use crate::logic::{PartialVar, Sort};
use crate::structure::{Goals, OwnSymbol, Part, Spec, Translation};
use crate::syntax::{Diagnostic, Span};

const ONLY_ONE_IS_DEFINED: &str = "only one of the two specifications says `channels carry defined values`";

#[derive(Clone, Default)]
pub(super) struct Processes {
    pub channels: IndexSet<Channel>,
    /// Whether no event has an undefined value.
    pub carries_defined_values: bool,
    pub sets: IndexMap<String, NamedSet>,
    pub profiles: Profiles,
    /// The names of the main process's `let`. They are fresh, and no symbol map reaches them.
    pub locals: IndexSet<Profile>,
    pub equations: Equations,
    /// The process that the specification as a whole stands for, as an equation without parameters.
    pub main: Option<Equation>,
    /// Whether a union has brought two main processes together, so that neither counts.
    pub has_lost_main: bool,
    /// The model that the name of its logic asks for.
    pub model: Option<Model>,
    /// All sorts and subsorts that were visible to some item.
    pub past: Order,
    /// The sorts whose events a set of events has taken to differ.
    pub apart: IndexSet<[Sort; 2]>,
}

/// An abbreviation. The processes that use it hold a copy.
#[derive(Clone, PartialEq)]
pub(super) struct NamedSet {
    pub parameters: Vec<PartialVar>,
    pub set: Set,
}

/// A set of events. Those on no channel are values, so it serves as a set of values too.
#[derive(Clone, Default, PartialEq)]
pub(super) struct Set {
    pub events: EventSet,
    /// Sorts that together have all its values, which may be lower than those of its ports.
    pub sorts: Vec<Sort>,
}

impl Processes {
    pub(super) fn of(spec: &Spec) -> Self {
        spec.part::<Self>().cloned().unwrap_or_default()
    }

    /// All events over the visible sorts, the hidden ones whose events a process has, and these channels.
    pub(super) fn everything(&self, spec: &Spec) -> EventSet {
        let signature = spec.signature();
        let is_top = |sort: &_| {
            spec.sorts().all(|other| !signature.is_subsort(sort, &other) || signature.is_subsort(&other, sort))
        };
        let order = self.past.added_to(signature.core().clone());
        let calls =
            self.profiles.iter().map(|profile| Process::call(profile, &profile.fresh_parameters())).collect_vec();
        let roots = calls.iter().chain(self.main.iter().map(|main| &main.body)).collect_vec();
        let met = Events { equations: &self.equations, everything: &EventSet::default() }.sorts(&roots);
        let is_apart = |own: &Sort| met.contains(own) && !spec.sorts().any(|sort| order.is_subsort(own, &sort));
        let hidden = spec.concealed_sorts().cloned().chain([Sort::int(), Sort::nat(), Sort::pos()]);
        let sorts = spec.sorts().filter(is_top).chain(hidden.filter(is_apart));
        sorts.map(Port::of_sort).chain(self.channels.iter().map(Port::of_channel)).collect()
    }

    pub(super) fn has_rival_of(&self, channel: &Channel) -> bool {
        self.channels.iter().any(|own| own.rivals(channel))
    }

    pub(super) fn has_events(&self) -> bool {
        !self.channels.is_empty() || !self.profiles.is_empty() || self.main.is_some()
    }

    /// Why the processes of the target cannot be compared with these, if their events differ.
    pub(super) fn other_events_in(&self, target: &Self) -> Option<String> {
        match self.channels.iter().find(|channel| target.has_rival_of(channel)) {
            Some(channel) => Some(format!("the channel `{}` carries other values in the target", channel.name)),
            None => self.disagrees_on_undefined(target).then(|| ONLY_ONE_IS_DEFINED.to_owned()),
        }
    }

    fn disagrees_on_undefined(&self, other: &Self) -> bool {
        let lacks_it =
            |own: &Self, other: &Self| other.carries_defined_values && !own.carries_defined_values && own.has_events();
        lacks_it(self, other) || lacks_it(other, self)
    }

    /// Adds an equation, unless it is there already. Fails with the earlier one if that differs.
    pub(super) fn define(&mut self, profile: Profile, equation: Equation) -> Result<(), Span> {
        let known = self.equations.entry(profile).or_insert_with(|| equation.clone());
        known.orders.extend(equation.orders.iter().cloned());
        if known.says_the_same_as(&equation) { Ok(()) } else { Err(known.span) }
    }

    /// Forgets the main process, and its `let` with it.
    pub(super) fn drop_main(&mut self) {
        let locals = std::mem::take(&mut self.locals);
        self.equations.retain(|profile, _| !locals.contains(profile));
        self.main = None;
    }

    /// Whether the other has another main process. A renamed copy of a `let` has the same names, but other equations.
    fn has_rival_main(&self, other: &Self, renamer: &Renamer) -> bool {
        let differs = |own: &Equation, other: &Equation| !own.says_the_same_as(&renamer.equation(other));
        let is_redefined = |local: &Profile| {
            let equations = self.equations.get(&renamer.profile(local)).zip(other.equations.get(local));
            equations.is_some_and(|(own, other)| differs(own, other))
        };
        self.main.as_ref().zip(other.main.as_ref()).is_some_and(|(own, other)| differs(own, other))
            || other.locals.iter().any(is_redefined)
    }

    fn add(mut self, other: &Self, renamer: &Renamer) -> Result<Arc<dyn Part>, String> {
        if self.disagrees_on_undefined(other) {
            return Err(ONLY_ONE_IS_DEFINED.to_owned());
        }
        self.apart
            .extend(other.apart.iter().map(|pair| pair.each_ref().map(|sort| renamer.translation.data.sort(sort))));
        for channel in other.channels.iter().map(|channel| renamer.channel(channel)) {
            if self.has_rival_of(&channel) {
                return Err(format!("the channel `{}` would carry two different sets of values", channel.name));
            }
            self.channels.insert(channel);
        }
        for (name, set) in other.sets.iter().map(|(name, set)| (name, renamer.named_set(set))) {
            if *self.sets.entry(name.clone()).or_insert_with(|| set.clone()) != set {
                return Err(format!("the set `{name}` would have two different definitions"));
            }
        }
        self.carries_defined_values |= other.carries_defined_values;
        self.profiles.extend(other.profiles.iter().map(|profile| renamer.profile(profile)));
        self.past.extend(other.past.translated(&renamer.translation.data));
        self.has_lost_main |= other.has_lost_main || self.has_rival_main(other, renamer);
        if self.has_lost_main {
            self.drop_main();
        } else if let Some(main) = other.main.as_ref().map(|main| renamer.equation(main)) {
            self.locals.extend(other.locals.iter().map(|profile| renamer.profile(profile)));
            self.main.get_or_insert_with(|| main.clone()).orders.extend(main.orders);
        }
        for (profile, equation) in &other.equations {
            if self.has_lost_main && other.locals.contains(profile) {
                continue;
            }
            let profile = renamer.profile(profile);
            let clash = format!("the process `{profile}` would have two different equations");
            self.define(profile, renamer.equation(equation)).map_err(|_| clash)?;
        }
        self.model = self.model.max(other.model);
        Ok(Arc::new(self))
    }
}

impl Part for Processes {
    fn notation(&self) -> &'static str {
        "CspCASL"
    }

    fn symbols(&self) -> Vec<OwnSymbol> {
        let channel =
            |each: &Channel| OwnSymbol { kind: CHANNEL, name: each.name.clone(), profile: each.sorts.to_vec() };
        let process =
            |each: &Profile| OwnSymbol { kind: PROCESS, name: each.name.clone(), profile: each.parameters.clone() };
        IndexSet::<_>::from_iter(self.channels.iter().map(channel).chain(self.profiles.iter().map(process)))
            .into_iter()
            .collect()
    }

    fn unite(&self, other: &dyn Part) -> Result<Arc<dyn Part>, String> {
        let other = other.downcast::<Self>().ok_or_else(|| format!("{} is not CspCASL", other.notation()))?;
        self.clone().add(other, &Renamer::default())
    }

    fn translate(&self, translation: &Translation) -> Result<Arc<dyn Part>, String> {
        Self::default().add(self, &Renamer { translation: translation.clone(), ..Renamer::default() })
    }

    fn goals_in(&self, target: &Spec) -> Goals {
        claims::satisfaction(self, target)
    }

    fn fitted(&self, parameter: &dyn Part, argument: &dyn Part) -> Option<Arc<dyn Part>> {
        let (parameter, argument) = (parameter.downcast::<Self>()?, argument.downcast::<Self>()?);
        let image = |profile: &Profile| Some((profile.clone(), claims::counterpart(profile, argument)?.clone()));
        let renamer = Renamer { profiles: parameter.profiles.iter().filter_map(image).collect(), ..Renamer::default() };
        // The fitting claims that the argument's processes solve the parameter's equations.
        let is_replaced = |profile: &Profile| {
            let image = renamer.profiles.get(profile).filter(|_| parameter.equations.contains_key(profile));
            image.is_some_and(|image| argument.equations.contains_key(image))
        };
        let mut body = self.clone();
        body.equations.retain(|profile, _| !is_replaced(profile));
        Self::default().add(&body, &renamer).ok()
    }

    fn read_in(&self, logic: &str) -> Option<Arc<dyn Part>> {
        let model = entry::model_of(logic);
        (model > self.model).then(|| Arc::new(Self { model, ..self.clone() }) as _)
    }

    fn review(&self, source: &Spec, translation: &Translation, target: &Spec, span: Span) -> Vec<Diagnostic> {
        let renamer = Renamer { translation: translation.clone(), ..Renamer::default() };
        let merged = self.channels.iter().map(|channel| renamer.channel(channel)).duplicates().next().map(|channel| {
            Diagnostic::error(format!("this map makes two channels one, `{}`", channel.name), span)
                .with_note("events that differ would become the same")
                .with_help("give the channels different names")
        });
        check_morphism(&sorts(source), &translation.data, &sorts(target), span).into_iter().chain(merged).collect()
    }
}

pub(super) fn sorts(spec: &Spec) -> Sorts<'_> {
    Sorts { signature: spec.signature().core(), visible: spec.sorts().collect() }
}
