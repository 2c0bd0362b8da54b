//! Claims about processes, and how those between specifications split into data and process parts.

use std::sync::Arc;

use itertools::Itertools;

use super::alphabet::meeting_sort;
use super::assertion::{Hint, Model, Property};
use super::confinement::Alphabets;
use super::event_set::EventSet;
use super::operator::Interface;
use super::order::Events;
use super::part::Processes;
use super::process::{Equation, Equations, Form, Process, Profile, reachable};
use super::renamer::Renamer;
use super::setting::{Check, Setting};
use super::statement::statement;
use crate::claim::Meaning;
use crate::claim::statement::Statement;
use crate::structure::{Goals, Spec};

/// One property that a claim asks for.
#[derive(Clone)]
pub(super) struct Demand {
    /// What it says, where a claim has several.
    pub title: String,
    pub property: Property,
    pub hints: Vec<Hint>,
    pub is_converse: bool,
}

impl Demand {
    pub(super) fn new(title: impl Into<String>, property: Property, hints: Vec<Hint>) -> Self {
        Self { title: title.into(), property, hints, is_converse: false }
    }

    fn processes(&self) -> impl Iterator<Item = &Process> {
        self.property.processes().chain(self.hints.iter().flat_map(Hint::components))
    }

    /// An equality is a refinement each way.
    pub(super) fn equality(what: &str, model: Model, left: &Process, right: &Process, hints: &[Hint]) -> Vec<Self> {
        let refines =
            |p: &Process, q: &Process| Property::Refines { model, specification: p.clone(), implementation: q.clone() };
        let reversed = hints.iter().map(Hint::reversed).collect();
        let converse = Self::new(format!("the left side of {what} refines the right"), refines(right, left), reversed);
        vec![
            Self::new(format!("the right side of {what} refines the left"), refines(left, right), hints.to_vec()),
            Self { is_converse: true, ..converse },
        ]
    }
}

/// It holds exactly if its data goals and all its demands do.
#[derive(Clone)]
pub(super) struct ProcessClaim {
    /// It has the data.
    pub spec: Spec,
    pub processes: Arc<Processes>,
    /// A specification whose data must hold here too.
    pub refined_data: Option<Spec>,
    pub demands: Vec<Demand>,
    /// The main processes and the equations from elsewhere that it is about.
    pub written: Vec<Equation>,
    /// The model, if the claim itself does not name it.
    pub implicit_model: Option<Model>,
}

impl ProcessClaim {
    pub(super) fn goals(&self) -> Goals {
        let data = self.refined_data.as_ref().map(|source| self.spec.entails(source)).unwrap_or_default();
        let (Processes { equations, past, .. }, everything) = (&*self.processes, self.processes.everything(&self.spec));
        let roots = self.demands.iter().flat_map(Demand::processes).collect_vec();
        let order = match (Events { equations, everything: &everything }).order(&self.spec, past, &roots, &self.written)
        {
            Ok(order) => order,
            Err(why) => return Goals::open(why),
        };
        if let Some([a, b]) = self.processes.apart.iter().find(|[a, b]| meeting_sort(&order, a, b).is_some()) {
            let when = format!("where `{a}` and `{b}` had no common supersort, and now they have one");
            return Goals::open(format!("a `diff` or `inter` was written {when}; declare it before the set"));
        }
        let (theory, must_be_defined) = (self.spec.theory(), self.processes.carries_defined_values);
        let unknowns = self.processes.profiles.iter().filter(|it| !equations.contains_key(*it)).cloned().collect();
        let setting = Setting { theory, order, equations: equations.clone(), unknowns, everything, must_be_defined };
        // An alphabet was checked where it was declared, but the processes that it rests on may have grown since.
        let widest = past.added_to(self.spec.signature().core().clone());
        let alphabets = Alphabets::infer(&setting.equations, &setting.everything, &widest);
        if let Some((profile, port)) = alphabets.first_stray(&setting.equations) {
            return Goals::open(format!("`{}` may do events of `{port}`, which its alphabet lacks", profile.name));
        }
        if self.demands.is_empty() {
            return data;
        }
        let setting = Arc::new(setting);
        let check = |Demand { title, property, hints, is_converse }| {
            Arc::new(Check { setting: Arc::clone(&setting), title, property, hints, is_converse })
        };
        let checks = self.demands.iter().cloned().map(check).collect();
        data.clone().with_meaning(Checks { data, checks, implicit_model: self.implicit_model })
    }
}

/// It holds exactly if its data goals and all its checks do.
pub(crate) struct Checks {
    pub data: Goals,
    /// They have one setting.
    pub checks: Vec<Arc<Check>>,
    /// The model, if the claim itself does not name it.
    pub implicit_model: Option<Model>,
}

impl Meaning for Checks {
    fn statement(&self) -> Option<Statement> {
        let data = self.data.meaning.is_none().then_some(&self.data.obligations)?;
        statement(&self.checks.first()?.setting, data, &self.checks.iter().map(|check| &check.property).collect_vec())
    }
}

/// The target's process that stands for one of the source: a map keeps names and parameters, but not alphabets.
pub(super) fn counterpart<'a>(profile: &Profile, target: &'a Processes) -> Option<&'a Profile> {
    let is_alike = |own: &&Profile| own.parameters == profile.parameters;
    target.profiles.get(profile).or_else(|| target.profiles.named(&profile.name).filter(is_alike).exactly_one().ok())
}

/// Brings the source's processes into the target. Those that `is_own` selects keep their own
/// equations, under fresh names unless the target means the same by them. The others become their
/// counterparts; one that has none is the error.
pub(super) fn adopt(
    source: &Processes,
    target: &mut Processes,
    is_own: impl Fn(&Profile) -> bool,
) -> Result<Renamer, Profile> {
    let is_same = |profile: &&Profile| match (source.equations.get(*profile), target.equations.get(*profile)) {
        (Some(own), Some(other)) => own.says_the_same_as(other),
        (own, _) => own.is_none() && target.profiles.contains(*profile),
    };
    let mut renamer = Renamer::default();
    for profile in source.profiles.iter().chain(&source.locals) {
        let image = match source.equations.get(profile).filter(|_| is_own(profile)) {
            Some(equation)
                if is_same(&profile) && reachable([&equation.body], &source.equations).iter().all(is_same) =>
            {
                continue;
            }
            Some(_) => Profile { name: profile.name.refreshed(), ..profile.clone() },
            None => counterpart(profile, target).ok_or_else(|| profile.clone())?.clone(),
        };
        renamer.profiles.insert(profile.clone(), image);
    }
    let own = source.equations.iter().filter(|(profile, _)| is_own(profile) && renamer.profiles.contains_key(*profile));
    target.equations.extend(
        own.map(|(profile, equation)| (renamer.profile(profile), renamer.equation(equation))).collect::<Equations>(),
    );
    Ok(renamer)
}

/// What a claim between specifications reads beside the target's equations: the source's, and both main processes.
pub(super) fn written(source: &Processes, renamer: &Renamer, target: &Processes) -> Vec<Equation> {
    let main = target.main.iter().filter(|_| source.main.is_some());
    let namesakes = source.equations.keys().filter_map(|profile| target.equations.get(&renamer.profile(profile)));
    let own = source.equations.values().chain(&source.main).map(|equation| renamer.equation(equation));
    own.chain(main.chain(namesakes).cloned()).collect()
}

/// What a view or a fitting asks of the target's processes: that they keep to the source's alphabets,
/// that they solve its equations, and that the target's main process refines the source's.
pub(super) fn satisfaction(source: &Processes, spec: &Spec) -> Goals {
    let mut target = Processes::of(spec);
    if let Some(why) = source.other_events_in(&target) {
        return Goals::open(why);
    }
    let renamer = match adopt(source, &mut target, |profile| source.locals.contains(profile)) {
        Ok(renamer) => renamer,
        Err(profile) => return Goals::open(format!("no single process of the target stands for `{profile}`")),
    };
    let model = target.model.max(source.model).unwrap_or_default();
    let mut demands = Vec::new();
    for profile in source.profiles.iter() {
        let image = renamer.profile(profile);
        demands.extend(profile.alphabet.iter().filter_map(|alphabet| confinement(&image, alphabet, spec)));
        let Some(equation) = source.equations.get(profile).map(|equation| renamer.equation(equation)) else { continue };
        if !target.equations.get(&image).is_some_and(|own| own.says_the_same_as(&equation)) {
            let (what, left) = (format!("the equation of {}", image.name), Process::call(&image, &equation.parameters));
            demands.extend(Demand::equality(&what, model, &left, &equation.body, &[]));
        }
    }
    match (
        source.main.as_ref().map(|main| renamer.process(&main.body)),
        target.main.as_ref().map(|main| main.body.clone()),
    ) {
        (Some(specification), Some(implementation)) if specification != implementation => {
            demands.push(Demand::new(
                "the main process is refined",
                Property::Refines { model, specification, implementation },
                Vec::new(),
            ));
        }
        (Some(_), None) => return Goals::open("the source has a main process, and the target has none"),
        (None, Some(_)) if source.has_lost_main => return Goals::open("the source unites two main processes"),
        _ => {}
    }
    ProcessClaim {
        spec: spec.clone(),
        written: written(source, &renamer, &target),
        processes: Arc::new(target),
        refined_data: None,
        demands,
        implicit_model: Some(model),
    }
    .goals()
}

/// That the process loses no trace by being confined to the alphabet, unless its declaration says so.
pub(super) fn confinement(profile: &Profile, alphabet: &EventSet, spec: &Spec) -> Option<Demand> {
    let is_declared = |own: &EventSet| own.ports().all(|port| alphabet.includes(port, spec.signature().core()));
    if profile.alphabet.as_ref().is_some_and(is_declared) {
        return None;
    }
    let implementation = Process::call(profile, &profile.fresh_parameters());
    let interface = Arc::new(Interface::Alphabets(alphabet.clone(), EventSet::default()));
    let specification = Form::Parallel(interface, implementation.clone(), Form::Skip.into()).into();
    let property = Property::Refines { model: Model::Traces, specification, implementation };
    Some(Demand::new(format!("{} keeps to {alphabet}", profile.name), property, Vec::new()))
}
