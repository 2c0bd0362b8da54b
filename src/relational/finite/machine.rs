//! A data type as a component whose traces, failures and divergences are what the semantics observes.
//!
//! A call with its inputs and outputs is an event. What else a state shows is an event that ends the run. A stable state
//! has a silent step to each set of calls that it may offer, and a call outside its precondition leads to divergence.
//! If one such component refines another, so do the data types.

use itertools::Itertools;

use super::steps::{Call, Lister, Steps, Values};
use crate::collections::{HashSet, IndexMap, IndexSet};
use crate::finite::{Action, Label, Local, Network, Part, Role, Rule, Stop};
use crate::logic::{Substitution, Term};
use crate::relational::{Move, Semantics, Side};

/// A stable state may choose its outputs in at most this many ways.
const MOST_OFFERS: usize = 4096;

#[derive(Clone, Copy)]
pub(super) enum View<'a> {
    /// It is stuck where it breaks this property, or with none where the data type is. Every step is an event.
    Checked(Option<&'a Term>),
    Compared(Semantics, Role),
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Deed {
    Start,
    /// A step of a data type that is checked alone.
    Step(Move),
    Internal(usize),
    /// A silent step that is none of the data type's.
    Idle,
    /// An operation with its inputs and its outputs.
    Call(usize, Values, Values),
    Blocks(usize, Values),
    Finalises(Values),
    CannotFinalise,
    /// The outputs so far are possible.
    Reached,
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Node {
    Root,
    At(Values),
    /// It has just these calls, each with a next state.
    Offering(Vec<(Deed, Node)>),
    /// Under `guarded`, a state after the same inputs and any outputs. It accounts for blocking and divergence only.
    Loose(Values),
    /// Under `guarded`, a call has blocked.
    Blocked,
    Chaos,
    End,
}

type Edges = Vec<(Deed, Node)>;
/// For each input of an operation that is enabled, and each output, the next states.
type Outcomes = IndexMap<Values, IndexMap<Values, Vec<Values>>>;

pub(super) struct Machine<'a> {
    steps: Steps,
    view: View<'a>,
    nodes: IndexSet<Node>,
    ruled: HashSet<Action>,
}

impl Deed {
    pub(super) fn as_move(&self) -> Option<Move> {
        match self {
            Self::Step(step) => Some(*step),
            Self::Internal(operation) => Some(Move::Internal(*operation)),
            Self::Call(operation, ..) => Some(Move::Visible(*operation)),
            _ => None,
        }
    }
}

impl<'a> Machine<'a> {
    pub(super) fn new(side: &Side, view: View<'a>, lister: &Lister) -> Result<Self, Stop> {
        let property = if let View::Checked(property) = view { property } else { None };
        let (nodes, ruled) = (IndexSet::from_iter([Node::Root]), HashSet::default());
        Ok(Self { steps: Steps::new(side, property, lister)?, view, nodes, ruled })
    }

    pub(super) fn is_chaos(&self, node: Local) -> bool {
        self.nodes[node as usize] == Node::Chaos
    }

    pub(super) fn supply(
        &mut self,
        node: Local,
        network: &mut Network,
        deeds: &mut IndexSet<Deed>,
        lister: &Lister,
    ) -> Result<(), Stop> {
        let mut row = Vec::new();
        for (deed, target) in self.edges(&self.nodes[node as usize], lister)? {
            let is_silent = matches!(deed, Deed::Internal(_) | Deed::Idle);
            let action = deeds.insert_full(deed).0 as Action;
            if self.ruled.insert(action) {
                let label = if is_silent { Label::SILENT } else { Label::event(action as usize) };
                network.add_rule(Rule { label, parts: vec![Part { component: 0, action, instance: None }] });
            }
            row.push((action, self.nodes.insert_full(target).0 as Local));
        }
        network.set_row(0, node, row)
    }

    fn edges(&self, node: &Node, lister: &Lister) -> Result<Edges, Stop> {
        Ok(match (node, self.view) {
            (Node::Root, view) => {
                let states = lister.all(&self.steps.initial)?.iter().cloned();
                let is_loose = matches!(view, View::Compared(Semantics::Guarded, Role::Specification));
                let loose = states.clone().filter(|_| is_loose).map(Node::Loose);
                states.map(Node::At).chain(loose).map(|node| (Deed::Start, node)).collect()
            }
            (Node::At(state), View::Checked(_)) => self.checked(node, &self.steps.at(state), lister)?,
            (Node::At(state), View::Compared(semantics, _)) => {
                self.compared(semantics, &self.steps.at(state), lister)?
            }
            (Node::Offering(edges), _) => edges.clone(),
            (Node::Loose(state), _) => self.loose(Some(&self.steps.at(state)), lister)?,
            (Node::Blocked, _) => self.loose(None, lister)?,
            (Node::Chaos, _) => vec![(Deed::Idle, Node::Chaos)],
            (Node::End, _) => Vec::new(),
        })
    }

    fn checked(&self, node: &Node, state: &Substitution, lister: &Lister) -> Result<Edges, Stop> {
        let mut edges = Vec::new();
        if let Some(property) = &self.steps.property {
            if lister.solutions(property, state)?.is_empty() {
                return Ok(edges);
            }
            edges.push((Deed::Reached, node.clone()));
        }
        for (operation, call) in self.steps.visible.iter().enumerate() {
            let targets = outcomes(call, state, lister)?.into_values().flat_map(IndexMap::into_values).flatten();
            edges.extend(targets.map(|next| (Deed::Step(Move::Visible(operation)), Node::At(next))));
        }
        edges.extend(self.internal(state, |operation| Deed::Step(Move::Internal(operation)), lister)?);
        Ok(edges)
    }

    fn internal(&self, state: &Substitution, deed: fn(usize) -> Deed, lister: &Lister) -> Result<Edges, Stop> {
        let edges = self.steps.internal.iter().enumerate().map(|(operation, query)| {
            let targets = lister.solutions(query, state)?;
            Ok(targets.into_iter().map(move |next| (deed(operation), Node::At(next))))
        });
        edges.flatten_ok().collect()
    }

    fn compared(&self, semantics: Semantics, state: &Substitution, lister: &Lister) -> Result<Edges, Stop> {
        let mut edges = self.internal(state, Deed::Internal, lister)?;
        let is_stable = edges.is_empty();
        // For each enabled request, its edges by their outputs.
        let mut requests: Vec<Vec<Edges>> = Vec::new();
        for (operation, call) in self.steps.visible.iter().enumerate() {
            let enabled = outcomes(call, state, lister)?;
            if is_stable && (semantics.is_nonblocking() || semantics == Semantics::Guarded) {
                let guard = (semantics == Semantics::Guarded).then_some(state);
                edges.extend(disabled(operation, call, &enabled, guard, lister)?);
            }
            requests.extend(enabled.into_iter().map(|(inputs, replies)| {
                let edges = |(outputs, targets): (Values, Vec<Values>)| {
                    let deed = Deed::Call(operation, inputs.clone(), outputs);
                    targets.into_iter().map(|next| (deed.clone(), Node::At(next))).collect()
                };
                replies.into_iter().map(edges).collect()
            }));
        }
        edges.extend(requests.iter().flatten().flatten().cloned());
        if is_stable {
            let offers = offers(semantics, &requests, lister)?;
            edges.extend(offers.into_iter().map(|offer| (Deed::Idle, Node::Offering(offer))));
            edges.extend(self.endings(semantics, state, lister)?.into_iter().map(|deed| (deed, Node::End)));
        }
        Ok(edges)
    }

    /// What a stable state shows, apart from its calls.
    fn endings(&self, semantics: Semantics, state: &Substitution, lister: &Lister) -> Result<Vec<Deed>, Stop> {
        let mut deeds = Vec::from_iter((semantics == Semantics::Guarded).then_some(Deed::Reached));
        if let Some(query) = &self.steps.results {
            let results = lister.solutions(query, state)?;
            deeds.extend((results.is_empty() && semantics != Semantics::Traces).then_some(Deed::CannotFinalise));
            deeds.extend(results.into_iter().map(Deed::Finalises));
        }
        Ok(deeds)
    }

    /// The edges of a loose state or, with none, those after a call has blocked: every later call may then block.
    fn loose(&self, state: Option<&Substitution>, lister: &Lister) -> Result<Edges, Stop> {
        let mut edges = Vec::new();
        for (operation, call) in self.steps.visible.iter().enumerate() {
            let mut moves = Vec::new();
            if let Some(state) = state {
                let enabled = outcomes(call, state, lister)?;
                for (deed, node) in disabled(operation, call, &enabled, Some(state), lister)? {
                    moves.extend(if let Deed::Blocks(_, inputs) = &deed {
                        Some((inputs.clone(), Node::Blocked))
                    } else {
                        None
                    });
                    edges.push((deed, node));
                }
                for (inputs, replies) in enabled {
                    moves.extend(replies.into_values().flatten().map(|next| (inputs.clone(), Node::Loose(next))));
                }
            } else {
                let all = lister.all(&call.inputs)?;
                edges.extend(all.iter().map(|inputs| (Deed::Blocks(operation, inputs.clone()), Node::End)));
                moves.extend(all.iter().map(|inputs| (inputs.clone(), Node::Blocked)));
            }
            for (inputs, node) in moves {
                edges.extend(with_any_output(operation, call, &inputs, &node, lister)?);
            }
        }
        Ok(edges)
    }
}

fn outcomes(call: &Call, state: &Substitution, lister: &Lister) -> Result<Outcomes, Stop> {
    let mut outcomes = Outcomes::default();
    for mut inputs in lister.solutions(&call.steps, state)? {
        let mut outputs = inputs.split_off(call.inputs.width());
        let next = outputs.split_off(call.outputs.width());
        outcomes.entry(inputs).or_default().entry(outputs).or_default().push(next);
    }
    Ok(outcomes)
}

/// The calls that have no result diverge. Given a state, those outside their guard there block instead.
fn disabled(
    operation: usize,
    call: &Call,
    enabled: &Outcomes,
    state: Option<&Substitution>,
    lister: &Lister,
) -> Result<Edges, Stop> {
    let guarded = state.map(|state| lister.solutions(&call.guarded, state).map(HashSet::from_iter)).transpose()?;
    let mut edges = Vec::new();
    for inputs in lister.all(&call.inputs)?.iter().filter(|inputs| !enabled.contains_key(*inputs)) {
        match guarded.as_ref().is_none_or(|guarded| guarded.contains(inputs)) {
            true => edges.extend(with_any_output(operation, call, inputs, &Node::Chaos, lister)?),
            false => edges.push((Deed::Blocks(operation, inputs.clone()), Node::End)),
        }
    }
    Ok(edges)
}

fn with_any_output(
    operation: usize,
    call: &Call,
    inputs: &Values,
    node: &Node,
    lister: &Lister,
) -> Result<Edges, Stop> {
    let edge = |outputs: &Values| (Deed::Call(operation, inputs.clone(), outputs.clone()), node.clone());
    Ok(lister.all(&call.outputs)?.iter().map(edge).collect())
}

/// The sets of calls that a stable state may offer, as far as the semantics sees them.
///
/// Under `nonblocking refusals`, a call outside its precondition is offered with any one output. It is left out: an
/// abstract state can then match whichever is offered, and a concrete one asks for no less.
fn offers(semantics: Semantics, requests: &[Vec<Edges>], lister: &Lister) -> Result<Vec<Edges>, Stop> {
    let all = |is_offered: fn(&&Vec<Edges>) -> bool| requests.iter().filter(is_offered).flatten().flatten().cloned();
    Ok(match semantics {
        Semantics::Traces | Semantics::Contract | Semantics::Guarded => Vec::new(),
        Semantics::AngelicFailures => vec![all(|_| true).collect()],
        Semantics::SingletonFailures => vec![all(|replies| replies.len() == 1).collect()],
        Semantics::Failures | Semantics::ContractFailures => {
            let count = requests.iter().try_fold(1_usize, |count, replies| count.checked_mul(replies.len()));
            count.filter(|count| *count <= MOST_OFFERS).ok_or(Stop::Unlisted)?;
            let choices = requests.iter().multi_cartesian_product();
            let offer = |choice: Vec<&Edges>| {
                let offer: Edges = choice.into_iter().flatten().cloned().collect();
                lister.spend(1 + offer.len()).map(|()| offer)
            };
            choices.map(offer).collect::<Result<_, _>>()?
        }
    })
}
