//! Components, and the rules by which they move together. A state is the components' own states, packed into words.

use itertools::Itertools;

use super::bisimulation::{classes, signature};
use super::{Label, Step, Stop};
use crate::budget::{Budget, Limit};
use crate::collections::HashMap;

/// A state of a component, which starts in state 0.
pub(crate) type Local = u32;
/// What a component does, by a number of its own.
pub(crate) type Action = u32;
/// All that one state of a component can do. An *open* action stands for many, and its target here means nothing.
pub(crate) type Row = Vec<(Action, Local)>;

/// The width of a component whose states are not all known. Three of them fit in a word.
const GROWING_BITS: u32 = 21;
/// A state with more steps than this counts as having unknown ones.
const MOST_STEPS: usize = 1 << 20;

pub(crate) struct Component {
    rows: Vec<Option<Row>>,
    is_whole: bool,
    /// What an open action does in a state, by the state, the action and the number of the instance.
    instances: HashMap<(Local, Action, u32), Row>,
    /// For each action, the rules that are tried where it is possible. Each rule is under one of its parts.
    triggers: Vec<Vec<usize>>,
    word: usize,
    shift: u32,
    mask: u64,
}

/// A step of the network, in which each part does its action.
#[derive(Clone, Debug)]
pub(crate) struct Rule {
    pub label: Label,
    /// There is at least one, and at most one for each component.
    pub parts: Vec<Part>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Part {
    pub component: usize,
    pub action: Action,
    /// Which of the steps of an open action is meant.
    pub instance: Option<u32>,
}

/// What a network lacks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Need {
    Row {
        component: usize,
        state: Local,
    },
    Instance {
        part: Part,
        state: Local,
    },
    /// The rules with this event among those for which [`Label::OPEN`] stands, from now on.
    Event(Label),
}

pub(crate) struct Network {
    components: Vec<Component>,
    rules: Vec<Rule>,
    width: usize,
}

/// The steps of one state. They are all there only if nothing is needed.
#[derive(Default)]
pub(super) struct Steps {
    pub labels: Vec<Label>,
    pub needs: Vec<Need>,
    rules: Vec<usize>,
    targets: Vec<u64>,
    width: usize,
}

impl Steps {
    pub(super) fn iter(&self) -> impl Iterator<Item = (Label, &[u64])> {
        self.labels.iter().copied().zip(self.targets.chunks_exact(self.width))
    }
}

impl Component {
    /// One whose rows are asked for as its states are reached.
    pub(crate) fn growing() -> Self {
        Self::new(Vec::new(), false, GROWING_BITS)
    }

    /// The least component that is bisimilar to the one with these rows, and its state for each row. No action is open.
    pub(crate) fn minimal(rows: &[Row], budget: &Budget) -> Result<(Self, Vec<Local>), Limit> {
        let classes = classes(rows, budget)?;
        let firsts = rows.iter().zip(&classes).unique_by(|(_, class)| **class);
        let rows = firsts.map(|(row, _)| Some(signature(row, &classes))).collect_vec();
        let bits = rows.len().next_power_of_two().ilog2();
        Ok((Self::new(rows, true, bits), classes))
    }

    fn new(rows: Vec<Option<Row>>, is_whole: bool, bits: u32) -> Self {
        let (instances, triggers) = Default::default();
        Self { rows, is_whole, instances, triggers, word: 0, shift: 0, mask: (1 << bits) - 1 }
    }

    fn local(&self, state: &[u64]) -> Local {
        ((state[self.word] >> self.shift) & self.mask) as Local
    }

    fn set(&self, state: &mut [u64], local: Local) {
        state[self.word] = (state[self.word] & !(self.mask << self.shift)) | (u64::from(local) << self.shift);
    }

    fn row(&self, local: Local) -> Option<&Row> {
        self.rows.get(local as usize)?.as_ref()
    }

    /// The part of the state's row with this action.
    fn with(&self, action: Action, state: &[u64]) -> &[(Action, Local)] {
        let row = self.row(self.local(state)).map_or(&[][..], Vec::as_slice);
        let rest = &row[row.partition_point(|(own, _)| *own < action)..];
        &rest[..rest.iter().take_while(|(own, _)| *own == action).count()]
    }

    fn fitted(&self, row: Row) -> Result<Row, Stop> {
        let fits = row.iter().all(|(_, target)| u64::from(*target) <= self.mask);
        if fits { Ok(row.into_iter().sorted_unstable().dedup().collect()) } else { Err(Stop::Unlisted) }
    }
}

impl Network {
    pub(crate) fn new(mut components: Vec<Component>) -> Self {
        let (mut word, mut used) = (0, 0);
        for component in components.iter_mut().filter(|component| component.mask != 0) {
            let bits = component.mask.count_ones();
            if used + bits > u64::BITS {
                (word, used) = (word + 1, 0);
            }
            (component.word, component.shift) = (word, used);
            used += bits;
        }
        Self { components, rules: Vec::new(), width: word + 1 }
    }

    pub(crate) fn add_rule(&mut self, rule: Rule) {
        let load =
            |part: &&Part| self.components[part.component].triggers.get(part.action as usize).map_or(0, Vec::len);
        let trigger = rule.parts.iter().min_by_key(|part| (part.instance.is_some(), load(part)));
        let Part { component, action, .. } = *trigger.expect("a rule has a part");
        let triggers = &mut self.components[component].triggers;
        triggers.resize(triggers.len().max(action as usize + 1), Vec::new());
        triggers[action as usize].push(self.rules.len());
        self.rules.push(rule);
    }

    pub(crate) fn set_row(&mut self, component: usize, state: Local, row: Row) -> Result<(), Stop> {
        let component = &mut self.components[component];
        component.rows.resize(component.rows.len().max(state as usize + 1), None);
        component.rows[state as usize] = Some(component.fitted(row)?);
        Ok(())
    }

    /// Says where the part's instance of an open action leads from the state.
    pub(crate) fn set_instance(&mut self, part: Part, state: Local, targets: Vec<Local>) -> Result<(), Stop> {
        let component = &mut self.components[part.component];
        let row = component.fitted(targets.into_iter().map(|target| (part.action, target)).collect())?;
        component.instances.extend(part.instance.map(|instance| ((state, part.action, instance), row)));
        Ok(())
    }

    /// Whether all its components are known in full, so that it is sure to be finite.
    pub(crate) fn is_whole(&self) -> bool {
        self.components.iter().all(|component| component.is_whole)
    }

    pub(super) fn is_never_silent(&self) -> bool {
        self.is_whole() && self.rules.iter().all(|rule| rule.label != Label::SILENT)
    }

    pub(super) fn initial(&self) -> Vec<u64> {
        vec![0; self.width]
    }

    /// Lists the steps with the wanted labels.
    pub(super) fn steps(&self, state: &[u64], is_wanted: impl Fn(Label) -> bool, steps: &mut Steps) {
        steps.labels.clear();
        steps.needs.clear();
        steps.rules.clear();
        steps.targets.clear();
        steps.width = self.width;
        for (index, component) in self.components.iter().enumerate() {
            let local = component.local(state);
            let Some(row) = component.row(local) else {
                steps.needs.push(Need::Row { component: index, state: local });
                continue;
            };
            for alike in row.chunk_by(|a, b| a.0 == b.0) {
                for &number in component.triggers.get(alike[0].0 as usize).into_iter().flatten() {
                    let rule = &self.rules[number];
                    let is_ready = |part: &Part| {
                        part.component == index || !self.components[part.component].with(part.action, state).is_empty()
                    };
                    if is_wanted(rule.label) && rule.parts.iter().all(is_ready) {
                        self.fire(number, state, steps);
                    }
                }
            }
        }
    }

    /// Adds a step for each way in which the parts of a rule can do their actions.
    fn fire(&self, number: usize, state: &[u64], steps: &mut Steps) {
        let (Rule { label, parts }, start) = (&self.rules[number], steps.targets.len());
        let (mut label, mut count) = (*label, 1);
        steps.targets.extend_from_slice(state);
        for part in parts {
            let component = &self.components[part.component];
            let ways = match part.instance {
                None => component.with(part.action, state),
                Some(instance) => {
                    let local = component.local(state);
                    let ways = component.instances.get(&(local, part.action, instance));
                    steps.needs.extend(ways.is_none().then_some(Need::Instance { part: *part, state: local }));
                    ways.map_or(&[][..], Vec::as_slice)
                }
            };
            if ways.is_empty() {
                return steps.targets.truncate(start);
            }
            if steps.labels.len() + count * ways.len() > MOST_STEPS {
                label = Label::UNKNOWN;
                break;
            }
            let length = count * self.width;
            (1..ways.len()).for_each(|_| steps.targets.extend_from_within(start..start + length));
            let mut at = start;
            for (_, local) in ways {
                for _ in 0..count {
                    component.set(&mut steps.targets[at..], *local);
                    at += self.width;
                }
            }
            count *= ways.len();
        }
        for _ in 0..count {
            steps.labels.push(label);
            steps.rules.push(number);
        }
    }

    /// A step with a wanted label between two states. The search has met one.
    pub(super) fn step_between(&self, source: &[u64], target: &[u64], is_wanted: impl Fn(Label) -> bool) -> Step {
        let mut steps = Steps::default();
        self.steps(source, is_wanted, &mut steps);
        let index = steps.iter().position(|(_, own)| own == target).expect("the search has taken this step");
        let Rule { label, parts } = &self.rules[steps.rules[index]];
        let parts = parts.iter().map(|part| (*part, self.components[part.component].local(target)));
        Step { label: *label, parts: parts.collect() }
    }
}
