//! The operators that stay at the top of a process, and what they make of the moves of its components.

use itertools::Itertools;

use super::events::Events;
use super::listing::Lister;
use crate::collections::HashMap;
use crate::csp::alphabet::Channel;
use crate::csp::binder::assignment;
use crate::csp::operator::Interface;
use crate::csp::process::{Form, Process};
use crate::csp::semantics::{Applied, Move, Semantics, Shape, State};
use crate::finite::Stop;
use crate::logic::Term;

/// So many names and conditionals are looked into for further operators.
const MOST_UNFOLDINGS: usize = 2000;

/// Operands come before their operators, so the root is last.
pub(super) struct Tree(Vec<Node>);

struct Node {
    /// That at the start. An operator is its shape.
    state: State,
    operands: Vec<usize>,
    parent: Option<usize>,
    /// Of a parallel operator, the moves of each operand that need the other, by their channels.
    waiting: [HashMap<Option<Channel>, Waiting>; 2],
}

/// Each move has the condition under which it needs a partner.
#[derive(Default)]
struct Waiting {
    /// By the numbers of their events.
    listed: HashMap<usize, Vec<(Move, Term)>>,
    open: Vec<(Move, Term)>,
}

impl Tree {
    pub(super) fn of(process: &Process, lister: &Lister) -> Result<Self, Stop> {
        let (mut tree, mut room) = (Self(Vec::new()), MOST_UNFOLDINGS);
        lister.whole(|semantics| tree.add(semantics.start(process, &Default::default()), semantics, &mut room))?;
        Ok(tree)
    }

    fn add(&mut self, state: State, semantics: &Semantics, room: &mut usize) -> usize {
        let state = unfolded(&state, semantics, room).unwrap_or(state);
        let operands = state.shape().operands().filter(|_| is_static(&state));
        let operands = operands.map(|operand| self.add(operand.clone(), semantics, room)).collect_vec();
        let own = self.0.len();
        operands.iter().for_each(|operand| self.0[*operand].parent = Some(own));
        self.0.push(Node { state, operands, parent: None, waiting: Default::default() });
        own
    }

    /// The nodes of the components, from left to right, with their first states.
    pub(super) fn leaves(&self) -> impl Iterator<Item = (usize, &State)> {
        self.0.iter().enumerate().filter(|(_, node)| node.operands.is_empty()).map(|(own, node)| (own, &node.state))
    }

    /// The moves of the root in which this move of a node takes part, with earlier moves of other nodes.
    /// Their targets mean nothing.
    pub(super) fn lifted(
        &mut self,
        mut node: usize,
        step: Move,
        events: &mut Events,
        lister: &Lister,
    ) -> Result<Vec<Move>, Stop> {
        let mut moves = vec![step];
        while let Some(parent) = self.0[node].parent {
            let Node { state, operands, waiting, .. } = &mut self.0[parent];
            for step in std::mem::take(&mut moves) {
                lister.spend(1)?;
                let step = Move { target: Shape::Terminated.into(), ..step };
                moves.extend(match state.shape() {
                    _ if step.event().is_none() => vec![step],
                    Shape::Hide(hidden, _) => lister.whole(|semantics| semantics.hidden(step, hidden))?,
                    Shape::Rename(renaming, _) => lister.whole(|semantics| semantics.renamed(step, renaming))?,
                    Shape::Parallel(interface, ..) => {
                        shared(interface, waiting, (step, operands[0] == node), events, lister)?
                    }
                    _ => unreachable!("only static operators have operands here"),
                });
            }
            node = parent;
        }
        Ok(moves)
    }

    /// The states of the whole process once its components are in these. Each further one comes of the termination of
    /// a parallel operator, which is then added to those that have `ended`.
    pub(super) fn states(&self, components: &[&State], ended: &mut Vec<usize>) -> Vec<State> {
        let mut states = Vec::new();
        loop {
            let (mut built, mut components, mut due) = (Vec::<State>::new(), components.iter(), None);
            for (own, node) in self.0.iter().enumerate() {
                let operands = node.operands.iter().map(|operand| &built[*operand]).collect_vec();
                let is_over = operands.iter().all(|operand| operand.is_terminated());
                let state = match (node.state.shape(), &operands[..]) {
                    (_, []) => State::clone(components.next().expect("each leaf has a state")),
                    (Shape::Parallel(interface, ..), &[p, q])
                        if !is_over || !(interface.operator.is_interleaving() || ended.contains(&own)) =>
                    {
                        due = due.or(is_over.then_some(own));
                        Shape::Parallel(interface.clone(), p.clone(), q.clone()).into()
                    }
                    (Shape::Hide(hidden, _), &[p]) if !is_over => Shape::Hide(hidden.clone(), p.clone()).into(),
                    (Shape::Rename(renaming, _), &[p]) if !is_over => Shape::Rename(renaming.clone(), p.clone()).into(),
                    _ => Shape::Terminated.into(),
                };
                built.push(state);
            }
            states.extend(built.pop());
            let Some(due) = due else { return states };
            ended.push(due);
        }
    }

    /// The state in which the process starts, with as many operators at its top as are in the tree.
    pub(super) fn start(&self) -> State {
        self.states(&self.leaves().map(|(_, state)| state).collect_vec(), &mut Vec::new()).swap_remove(0)
    }
}

/// What a parallel operator makes of a new event of one operand: it is done alone, or with one of the other's.
fn shared(
    interface: &Applied<Interface>,
    [left, right]: &mut [HashMap<Option<Channel>, Waiting>; 2],
    (step, is_left): (Move, bool),
    events: &mut Events,
    lister: &Lister,
) -> Result<Vec<Move>, Stop> {
    let Some(event) = step.event() else { return Ok(vec![step]) };
    let (alone, together) = lister.whole(|semantics| semantics.roles(interface, event, is_left))?;
    let mut moves = Vec::from_iter(lister.semantics.when(step.clone(), &alone));
    if together.as_truth() == Some(false) {
        return Ok(moves);
    }
    let has_choice = event.fields.iter().flat_map(Term::free_vars).any(|var| step.choices.contains(&var));
    let number = (!has_choice).then(|| events.number(event, lister)).transpose()?;
    let (own, other) = if is_left { (left, right) } else { (right, left) };
    if let Some(Waiting { listed, open }) = other.get(&event.channel) {
        let alike = number.map_or_else(|| listed.values().collect(), |number| Vec::from_iter(listed.get(&number)));
        for (partner, condition) in alike.into_iter().flatten().chain(open) {
            lister.spend(1)?;
            let (p, q, condition) = if is_left { (&step, partner, &together) } else { (partner, &step, condition) };
            moves.extend(lister.whole(|semantics| semantics.joint(p, q, condition, |target, _| target.clone()))?);
        }
    }
    let Waiting { listed, open } = own.entry(event.channel.clone()).or_default();
    number.map_or(open, |number| listed.entry(number).or_default()).push((step, together));
    Ok(moves)
}

fn is_static(state: &State) -> bool {
    matches!(state.shape(), Shape::Parallel(..) | Shape::Hide(..) | Shape::Rename(..))
}

/// The same process with a static operator at its top, if only names and decided conditionals stand before one.
fn unfolded(state: &State, semantics: &Semantics, room: &mut usize) -> Option<State> {
    let Shape::At(process, values) = state.shape() else { return is_static(state).then(|| state.clone()) };
    let (body, values) = match process.form() {
        Form::Call(profile, _) => {
            let equation = &semantics.equations[profile];
            (&equation.body, assignment(&equation.parameters, values))
        }
        _ => (process, assignment(process.free(), values)),
    };
    let Form::If(condition, then, otherwise) = body.form() else { return None };
    let holds = semantics.rewriter.substitute(condition, &values).as_truth()?;
    *room = room.checked_sub(1)?;
    unfolded(&semantics.start(if holds { then } else { otherwise }, &values), semantics, room)
}
