//! A claim about processes in the terms of the support theory `Obligato_CSP`.
//!
//! Events are a datatype with a constructor for each channel and for each top sort, over optional
//! values. Process names are a datatype with their parameters, and one function gives their bodies. These have all the
//! processes of the specification, so that its claims share them.

mod data;
mod events;
mod families;
mod operators;
pub(super) mod outline;

use std::cell::LazyCell;
use std::sync::Arc;

use itertools::Itertools;

use super::alphabet::Port;
use super::assertion::{Model, Property};
use super::process::{Equations, Form, Process, Profile, reachable};
use super::setting::Setting;
use crate::claim::statement::{Binder, Declaration, Equation, Expr, Statement, Type};
use crate::collections::{HashSet, IndexMap, IndexSet};
use crate::logic::{Name, Obligation, PartialVar, Rewriter, Signature, Sort, Theory, Var};

const EVENT: &str = "event";
const NAME: &str = "name";
const BODY: &str = "body";

/// That the data obligations and all the properties hold. `None` if the processes have no meaning, or
/// if the support theory may give an infinite family of processes another one.
pub(super) fn statement(setting: &Setting, data: &[Arc<Obligation>], properties: &[&Property]) -> Option<Statement> {
    with_writer(setting, properties, |mut writer, theory, bodies| {
        let roots = properties.iter().flat_map(|property| property.processes());
        let variables = roots.flat_map(Process::free).unique().cloned().collect_vec();
        let claimed = Expr::and(properties.iter().map(|property| writer.property(property)));
        let data = data.iter().map(|obligation| Expr::Sentence(obligation.goal.clone()));
        let claimed = writer.unpacked(&variables, claimed);
        let goal = Expr::and(data.chain([Expr::forall(writer.binders(&variables), claimed)]));
        writer.is_exact.then_some(())?;
        Some(Statement::new(&theory, "Obligato_CSP", writer.declarations(bodies), goal))
    })
}

/// Gives `write` the theory, the equations, and the writer that has written those.
fn with_writer<T>(
    setting: &Setting,
    properties: &[&Property],
    write: impl FnOnce(Writer, Arc<Theory>, Vec<Equation>) -> Option<T>,
) -> Option<T> {
    let roots = properties.iter().flat_map(|property| property.processes()).collect_vec();
    let (theory, equations) = setting.as_stated(roots.iter().copied())?;
    let needed = reachable(roots, &equations);
    let taken = HashSet::from_iter([BODY.to_owned()]);
    let rewriter = || Rewriter::new(&setting.theory);
    let mut writer = Writer {
        order: &setting.order,
        equations: &equations,
        rewriter: LazyCell::new(&rewriter),
        variables: IndexSet::default(),
        taken,
        used: HashSet::default(),
        events: IndexMap::default(),
        names: IndexMap::default(),
        model: properties.iter().map(|property| property.model()).max()?,
        is_exact: true,
    };
    setting.everything.ports().for_each(|port| drop(writer.constructor(port)));
    let mut bodies = Vec::new();
    for (profile, each) in &equations {
        let was_exact = writer.is_exact;
        bodies.push(writer.equation(profile, &each.parameters, &each.body));
        // A claim says nothing of a process that it does not reach.
        writer.is_exact |= was_exact && !needed.contains(profile);
    }
    write(writer, theory, bodies)
}

struct Writer<'a> {
    order: &'a Signature,
    equations: &'a Equations,
    rewriter: LazyCell<Rewriter, &'a dyn Fn() -> Rewriter>,
    /// The variables of processes that have been named.
    variables: IndexSet<PartialVar>,
    taken: HashSet<String>,
    /// The core variables that have been written.
    used: HashSet<Var>,
    /// The constructor for each channel and top sort, as a whole port.
    events: IndexMap<Port, Name>,
    names: IndexMap<Profile, Name>,
    /// The finest model of the properties.
    model: Model,
    /// Whether each family so far has its own meaning in that model.
    is_exact: bool,
}

fn optional(sort: &Sort) -> Type {
    Type::Support("option", vec![Type::Sort(sort.clone())])
}

fn declared(name: &str) -> Type {
    Type::Declared(Name::new(name))
}

impl Writer<'_> {
    fn unused(taken: &mut HashSet<String>, text: &str) -> Name {
        let numbered = (2..).map(|index| format!("{text}_{index}"));
        Name::new(
            [text.to_owned()].into_iter().chain(numbered).find(|each| taken.insert(each.clone())).unwrap_or_default(),
        )
    }

    fn name(&mut self, profile: &Profile, args: impl IntoIterator<Item = Expr>) -> Expr {
        let name =
            self.names.entry(profile.clone()).or_insert_with(|| Self::unused(&mut self.taken, profile.name.text()));
        Expr::Named(name.clone()).apply(args)
    }

    fn equation(&mut self, profile: &Profile, parameters: &[PartialVar], body: &Process) -> Equation {
        let (binders, args): (Vec<Binder>, Vec<Expr>) = parameters.iter().map(|var| self.option_of(var)).unzip();
        let (patterns, body) = (vec![self.name(profile, args)], self.process(body));
        Equation { binders, patterns, body: self.unpacked(parameters, body) }
    }

    fn property(&mut self, property: &Property) -> Expr {
        let processes = property.processes().map(|process| self.process(process)).collect_vec();
        let holds = |constant| {
            Expr::call(constant, [Expr::Named(Name::new(BODY))].into_iter().chain(processes.iter().cloned()))
        };
        let and_divergence_free = |stable: Expr| {
            Expr::and(
                [stable]
                    .into_iter()
                    .chain((property.model() == Model::FailuresDivergences).then(|| holds("divergence_free"))),
            )
        };
        match property {
            Property::Refines { model: Model::Traces, .. } => holds("trace_refines"),
            Property::Refines { model: Model::Failures, .. } => holds("failures_refines"),
            Property::Refines { .. } => holds("fd_refines"),
            Property::DeadlockFree(..) => and_divergence_free(holds("deadlock_free")),
            Property::Deterministic(..) => and_divergence_free(holds("deterministic")),
            Property::DivergenceFree(_) => holds("divergence_free"),
        }
    }

    /// A datatype needs a constructor, so one is made up where there is no event or no name.
    fn declarations(mut self, mut bodies: Vec<Equation>) -> Vec<Declaration> {
        if self.events.is_empty() {
            self.constructor(&Port::of_sort(Sort::int()));
        }
        if bodies.is_empty() {
            let unused = Profile { name: Name::new("Unused"), parameters: Vec::new(), alphabet: None };
            bodies.push(self.equation(&unused, &[], &Form::Stop.into()));
        }
        let events = self.events.into_iter().map(|(port, name)| (name, port.sorts.iter().map(optional).collect()));
        let names =
            self.names.into_iter().map(|(profile, name)| (name, profile.parameters.iter().map(optional).collect()));
        let signature =
            Type::function([declared(NAME)], Type::Support("process", vec![declared(EVENT), declared(NAME)]));
        vec![
            Declaration::Datatype { name: Name::new(EVENT), constructors: events.collect() },
            Declaration::Datatype { name: Name::new(NAME), constructors: names.collect() },
            Declaration::Function { name: Name::new(BODY), signature, equations: bodies },
        ]
    }
}
