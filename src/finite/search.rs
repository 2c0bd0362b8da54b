//! The breadth-first search. A *layer* is the nodes whose shortest traces have the same length.
//!
//! Threads visit a batch of nodes while nothing changes. They then add the successors, and this thread supplies what
//! the visits lacked.

use itertools::Itertools;

use super::divergence::{Convergent, Lasso};
use super::normal::{Normal, Normaliser, Supplied};
use super::store::{NodeId, Origin, Outbox, Store};
use super::visit::{Errand, Pass, Visitor};
use super::{Answer, Counterexample, Demand, Label, Problem, Role, Source, Step, Stop, Symptom};
use crate::budget::Budget;

const NODES_IN_AN_ERRAND: usize = 256;
const ERRANDS_IN_A_BATCH: usize = 128;
/// A further thread pays for this many errands.
const ERRANDS_FOR_A_THREAD: usize = 3;
/// Once a last event is at fault, at least this many more nodes are searched for a fault that needs none.
const PATIENCE: usize = 10_000;

struct Search<'a> {
    problem: &'a mut Problem,
    source: &'a mut dyn Source,
    budget: &'a Budget,
    most_nodes: usize,
    normaliser: Option<Normaliser>,
    store: Store,
    errands: Vec<Errand>,
    /// Of the current layer.
    with_silent_steps: Vec<NodeId>,
    with_events: Vec<NodeId>,
    /// As in an errand.
    faults: [Option<(NodeId, Symptom)>; 2],
}

/// Settles the problem, unless it has more nodes than this, or its normal states have more members.
pub(crate) fn search(
    problem: &mut Problem,
    source: &mut dyn Source,
    most_nodes: usize,
    budget: &Budget,
) -> Result<Answer, Stop> {
    let is_refinement = problem.demand.is_refinement();
    assert_eq!(is_refinement, problem.specification.is_some());
    let normaliser = (is_refinement || problem.demand == Demand::Determinism).then(|| Normaliser::new(most_nodes));
    let store = Store::new(problem.subject.initial().len());
    let (errands, with_silent_steps, with_events, faults) = Default::default();
    let mut search = Search {
        problem,
        source,
        budget,
        most_nodes,
        normaliser,
        store,
        errands,
        with_silent_steps,
        with_events,
        faults,
    };
    let ending = search.layers();
    let [by_event, other] = std::mem::take(&mut search.faults);
    match (other, ending, by_event) {
        (None, Ok(Some(lasso)), _) => Ok(Answer::Fails(search.divergence(&lasso))),
        (Some((node, symptom)), ..) | (_, _, Some((node, symptom))) => search.fault(node, symptom).map(Answer::Fails),
        (None, ending, None) => ending.map(|_| Answer::Holds(search.store.len())),
    }
}

impl Problem {
    /// Whether the specification allows anything from this normal state on.
    pub(super) fn is_excused(&self, normal: &Normal) -> bool {
        normal.diverges && self.counts_divergence && self.specification.is_some()
    }
}

impl Search<'_> {
    /// Searches up to the first layer with a fault.
    fn layers(&mut self) -> Result<Option<Lasso>, Stop> {
        let (mut nodes, mut convergent) = (self.root()?, Convergent::default());
        let pass = if self.problem.subject.is_never_silent() { Pass::Only } else { Pass::Silent };
        while !nodes.is_empty() && self.faults.iter().all(Option::is_none) {
            nodes = self.successors(nodes, pass)?;
            if pass == Pass::Only {
                continue;
            }
            while !nodes.is_empty() && !self.has_best_fault() {
                nodes = self.successors(nodes, pass)?;
            }
            if self.has_best_fault() {
                break;
            }
            let roots = std::mem::take(&mut self.with_silent_steps);
            if let Some(lasso) = convergent.lasso(&roots, &self.problem.subject, &self.store, self.budget)? {
                return Ok(Some(lasso));
            }
            if self.faults[0].is_none() {
                let sources = std::mem::take(&mut self.with_events);
                nodes = self.successors(sources, Pass::Events)?;
            }
        }
        Ok(None)
    }

    /// Whether the rest of the layer cannot have a shorter one.
    fn has_best_fault(&self) -> bool {
        let has_one_kind = self.problem.demand == Demand::Traces && !self.problem.counts_divergence;
        self.faults[1].is_some() || (has_one_kind && self.faults[0].is_some())
    }

    fn root(&mut self) -> Result<Vec<NodeId>, Stop> {
        let normal = self.normalise(|normaliser, supplied| normaliser.initial(supplied))?;
        let (mut outbox, mut nodes) = (Outbox::default(), Vec::new());
        if !self.normaliser.as_ref().is_some_and(|own| self.problem.is_excused(own.get(normal))) {
            outbox.push(&self.problem.subject.initial(), Origin::root(normal));
        }
        self.store.add(&[&outbox], &|_, _| false, &mut nodes, self.budget)?;
        Ok(nodes)
    }

    /// Works on the normal form, if there is one. That of a subject which must be deterministic is its own.
    fn normalise<T: Default>(
        &mut self,
        work: impl FnOnce(&mut Normaliser, &mut Supplied) -> Result<T, Stop>,
    ) -> Result<T, Stop> {
        let Some(normaliser) = &mut self.normaliser else { return Ok(T::default()) };
        let (network, role) = match &mut self.problem.specification {
            Some(specification) => (specification, Role::Specification),
            None => (&mut self.problem.subject, Role::Subject),
        };
        work(normaliser, &mut Supplied { network, role, source: self.source, budget: self.budget })
    }

    /// Visits the nodes, and gives their new successors.
    fn successors(&mut self, mut nodes: Vec<NodeId>, pass: Pass) -> Result<Vec<NodeId>, Stop> {
        let mut added = Vec::new();
        while !nodes.is_empty() {
            for batch in std::mem::take(&mut nodes).chunks(NODES_IN_AN_ERRAND * ERRANDS_IN_A_BATCH) {
                let count = self.visit(batch, pass)?;
                if self.has_best_fault() {
                    return Ok(added);
                }
                self.add(count, &mut added)?;
                self.supply(count, &mut nodes)?;
            }
        }
        Ok(added)
    }

    /// Gives the number of errands that it took.
    fn visit(&mut self, batch: &[NodeId], pass: Pass) -> Result<usize, Stop> {
        let count = batch.len().div_ceil(NODES_IN_AN_ERRAND);
        self.errands.resize_with(self.errands.len().max(count), Errand::default);
        let Self { problem, store, budget, .. } = self;
        let errands = &mut self.errands[..count];
        for (errand, nodes) in errands.iter_mut().zip(batch.chunks(NODES_IN_AN_ERRAND)) {
            nodes.clone_into(&mut errand.nodes);
        }
        let visitor = Visitor { problem, normaliser: self.normaliser.as_ref(), store, budget, pass };
        budget.cores().spread(count / ERRANDS_FOR_A_THREAD, errands, |errand| visitor.run(errand));
        for errand in errands.iter_mut() {
            self.with_silent_steps.append(&mut errand.with_silent_steps);
            self.with_events.append(&mut errand.with_events);
            for (first, own) in self.faults.iter_mut().zip(&mut errand.faults) {
                *first = first.take().or(own.take());
            }
        }
        if self.faults[0].is_some() {
            self.most_nodes = self.most_nodes.min(store.len() * 2 + PATIENCE);
        }
        errands.iter().find_map(|errand| errand.stop).map_or(Ok(count), Err)
    }

    fn add(&mut self, count: usize, added: &mut Vec<NodeId>) -> Result<(), Stop> {
        let outboxes = self.errands[..count].iter().map(|errand| &errand.outbox).collect_vec();
        // For determinism a smaller normal state has fewer faults, not more.
        let normaliser = self.normaliser.as_ref().filter(|_| self.problem.specification.is_some());
        let is_within = |part, whole| normaliser.is_some_and(|own| own.is_within(part, whole));
        self.store.add(&outboxes, &is_within, added, self.budget)?;
        if self.store.len() > self.most_nodes { Err(Stop::Allowance) } else { Ok(()) }
    }

    fn supply(&mut self, count: usize, deferred: &mut Vec<NodeId>) -> Result<(), Stop> {
        let errands = &mut self.errands[..count];
        errands.iter_mut().for_each(|errand| deferred.append(&mut errand.deferred));
        for need in errands.iter_mut().flat_map(|errand| errand.needs.drain(..)).unique() {
            self.budget.check()?;
            self.source.supply(Role::Subject, need, &mut self.problem.subject)?;
        }
        let unfollowed = errands.iter_mut().flat_map(|errand| errand.unfollowed.drain(..)).collect_vec();
        self.normalise(|normaliser, supplied| {
            unfollowed.into_iter().try_for_each(|(normal, event)| normaliser.follow(normal, event, supplied))
        })
    }

    fn fault(&mut self, node: NodeId, mut symptom: Symptom) -> Result<Counterexample, Stop> {
        let run = self.run_to(node);
        if let Symptom::Ambiguity(label, other) = &mut symptom {
            let events = run.iter().map(|step| step.label).filter(|label| label.is_event()).collect_vec();
            *other = self.normalise(|normaliser, supplied| normaliser.run(&events, *label, supplied))?;
        }
        Ok(Counterexample { run, symptom })
    }

    fn divergence(&self, Lasso { root, path, entry }: &Lasso) -> Counterexample {
        let states = path.iter().chain([&path[*entry]]).map(|node| self.store.get(*node).0);
        let step = |(source, target)| self.problem.subject.step_between(source, target, |own| own == Label::SILENT);
        let mut stem = states.tuple_windows().map(step).collect_vec();
        let cycle = stem.split_off(*entry);
        Counterexample { run: [self.run_to(*root), stem].concat(), symptom: Symptom::Divergence(cycle) }
    }

    fn run_to(&self, mut node: NodeId) -> Vec<Step> {
        let mut run = Vec::new();
        while let Some(parent) = self.store.get(node).1.parent() {
            let ((source, before), (target, origin)) = (self.store.get(parent), self.store.get(node));
            let leads_on = |label| {
                let after = |own: &Normaliser| own.after(before.normal(), label) == Some(Some(origin.normal()));
                self.normaliser.as_ref().is_none_or(after)
            };
            run.push(self.problem.subject.step_between(source, target, |label| match origin.is_silent() {
                true => label == Label::SILENT,
                false => label.is_event() && leads_on(label),
            }));
            node = parent;
        }
        run.reverse();
        run
    }
}
