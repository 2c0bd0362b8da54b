//! The normal form of a specification, as far as the subject's traces lead. A *normal state* is the set of all states
//! that the specification may be in after a trace.

use itertools::Itertools;

use super::network::Steps;
use super::store::Origin;
use super::{Label, Need, Network, Role, Source, Step, Stop};
use crate::budget::Budget;
use crate::collections::{HashMap, HashSet, IndexMap, IndexSet};

pub(super) type NormalId = u32;
/// A position among the states of the specification.
type Member = u32;

/// An acceptance is compared with this many smaller ones. One that is not minimal costs only time.
const MOST_COMPARISONS: usize = 64;

/// A network with the means to complete it.
pub(super) struct Supplied<'a> {
    pub network: &'a mut Network,
    pub role: Role,
    pub source: &'a mut dyn Source,
    pub budget: &'a Budget,
}

pub(super) struct Normal {
    pub diverges: bool,
    /// All that some member can show, in order.
    pub initials: Vec<Label>,
    /// What the stable members offer, by position among the offers.
    acceptances: Vec<usize>,
}

/// The first steps of a member.
struct Outline {
    silent: Vec<Member>,
    /// What else it can show, by position among the offers.
    offer: usize,
}

#[derive(Default)]
pub(super) struct Normaliser {
    states: IndexMap<Box<[u64]>, Option<Outline>>,
    offers: IndexSet<Vec<Label>>,
    normals: IndexMap<Box<[Member]>, Normal>,
    /// There is no normal state after an event that no member can do.
    after: HashMap<(NormalId, Label), Option<NormalId>>,
    /// The events for which the source has been asked.
    asked: HashSet<Label>,
    /// The members of all normal states together.
    size: usize,
    most_size: usize,
    steps: Steps,
}

impl Supplied<'_> {
    /// All the steps of a state with the wanted labels.
    fn steps(&mut self, state: &[u64], is_wanted: impl Fn(Label) -> bool, steps: &mut Steps) -> Result<(), Stop> {
        loop {
            self.budget.check()?;
            self.network.steps(state, |label| label == Label::UNKNOWN || is_wanted(label), steps);
            if steps.needs.is_empty() {
                return if steps.labels.contains(&Label::UNKNOWN) { Err(Stop::Unlisted) } else { Ok(()) };
            }
            steps.needs.iter().unique().try_for_each(|need| self.source.supply(self.role, *need, self.network))?;
        }
    }
}

impl Normaliser {
    /// One whose normal states may have this many members together.
    pub(super) fn new(most_size: usize) -> Self {
        Self { most_size, ..Self::default() }
    }

    pub(super) fn initial(&mut self, supplied: &mut Supplied) -> Result<NormalId, Stop> {
        let first = self.member(&supplied.network.initial());
        self.close(IndexSet::from_iter([first]), supplied)
    }

    pub(super) fn get(&self, normal: NormalId) -> &Normal {
        &self.normals[normal as usize]
    }

    /// What follows the event, once [`Self::follow`] has found out.
    pub(super) fn after(&self, normal: NormalId, event: Label) -> Option<Option<NormalId>> {
        self.after.get(&(normal, event)).copied()
    }

    pub(super) fn follow(&mut self, normal: NormalId, event: Label, supplied: &mut Supplied) -> Result<(), Stop> {
        if self.after(normal, event).is_some() {
            return Ok(());
        }
        if self.get(normal).initials.binary_search(&Label::OPEN).is_ok() && self.asked.insert(event) {
            supplied.source.supply(supplied.role, Need::Event(event), supplied.network)?;
        }
        let mut targets = IndexSet::default();
        for member in self.members(normal).to_vec() {
            targets.extend(self.targets(member, event, supplied)?);
        }
        let next = (!targets.is_empty()).then(|| self.close(targets, supplied)).transpose()?;
        self.after.insert((normal, event), next);
        Ok(())
    }

    /// Whether some stable member offers no more than these, which are in order.
    pub(super) fn accepts(&self, normal: NormalId, offered: &[Label]) -> bool {
        self.get(normal).acceptances.iter().any(|offer| is_subset(&self.offers[*offer], offered))
    }

    /// Whether there is a stable member, and these have each event that all stable members offer.
    pub(super) fn accepts_singly(&self, normal: NormalId, offered: &[Label]) -> bool {
        let mut offers = self.get(normal).acceptances.iter().map(|offer| &self.offers[*offer]);
        let Some(first) = offers.next() else { return false };
        let mut refused = first.iter().filter(|event| offered.binary_search(event).is_err());
        refused.all(|event| offers.clone().any(|offer| offer.binary_search(event).is_err()))
    }

    pub(super) fn is_within(&self, part: NormalId, whole: NormalId) -> bool {
        let (part, whole) = (self.members(part), self.members(whole));
        part.len() < whole.len() && is_subset(part, whole)
    }

    /// A run with these events to a state that can show `last`. The normal states along them say that there is one.
    pub(super) fn run(&mut self, events: &[Label], last: Label, supplied: &mut Supplied) -> Result<Vec<Step>, Stop> {
        // A place is a state after so many of the events. It has the position of the place before it.
        let (mut places, mut next) = (IndexMap::<(Member, usize), usize>::from_iter([((0, 0), 0)]), 0);
        loop {
            let (&(member, done), _) = places.get_index(next).expect("some member has the label");
            let Outline { silent, offer } = self.outline(member);
            if done == events.len() && self.offers[*offer].contains(&last) {
                break;
            }
            let mut onward = silent.iter().map(|target| (*target, done)).collect_vec();
            if let Some(event) = events.get(done) {
                onward.extend(self.targets(member, *event, supplied)?.into_iter().map(|target| (target, done + 1)));
            }
            for place in onward {
                places.entry(place).or_insert(next);
            }
            next += 1;
        }
        let way = std::iter::successors(Some(next), |place| (*place != 0).then(|| places[*place])).collect_vec();
        let way = way.iter().rev().filter_map(|place| Some(*places.get_index(*place)?.0));
        let step = |((source, before), (target, after)): ((Member, usize), (Member, usize))| {
            let label = if before == after { Label::SILENT } else { events[before] };
            supplied.network.step_between(self.state(source), self.state(target), |own| own == label)
        };
        Ok(way.tuple_windows().map(step).collect())
    }

    fn members(&self, normal: NormalId) -> &[Member] {
        self.normals.get_index(normal as usize).expect("it was made here").0
    }

    fn state(&self, member: Member) -> &[u64] {
        self.states.get_index(member as usize).expect("it was made here").0
    }

    fn outline(&self, member: Member) -> &Outline {
        self.states[member as usize].as_ref().expect("a member of a normal state has its outline")
    }

    fn member(&mut self, state: &[u64]) -> Member {
        self.states.get_index_of(state).unwrap_or_else(|| self.states.insert_full(state.into(), None).0) as Member
    }

    fn targets(&mut self, member: Member, event: Label, supplied: &mut Supplied) -> Result<Vec<Member>, Stop> {
        let offer = &self.offers[self.outline(member).offer];
        if [event, Label::OPEN].iter().all(|label| offer.binary_search(label).is_err()) {
            return Ok(Vec::new());
        }
        let mut steps = std::mem::take(&mut self.steps);
        supplied.steps(self.state(member), |label| label == event, &mut steps)?;
        let targets = steps.iter().map(|(_, target)| self.member(target)).collect();
        self.steps = steps;
        Ok(targets)
    }

    fn add_outline(&mut self, member: Member, supplied: &mut Supplied) -> Result<(), Stop> {
        let mut steps = std::mem::take(&mut self.steps);
        // With an open offer, each event that has been asked for would be tried here, to no purpose.
        supplied.steps(self.state(member), |label| !label.is_event(), &mut steps)?;
        if !steps.labels.contains(&Label::OPEN) {
            supplied.steps(self.state(member), |_| true, &mut steps)?;
        }
        let silent = steps.iter().filter(|(label, _)| *label == Label::SILENT);
        let silent = silent.map(|(_, target)| self.member(target)).collect();
        let offer = steps.labels.iter().copied().filter(|label| *label != Label::SILENT).sorted_unstable().dedup();
        self.states[member as usize] = Some(Outline { silent, offer: self.offers.insert_full(offer.collect()).0 });
        self.steps = steps;
        Ok(())
    }

    /// The normal state of all that silent steps reach from these.
    fn close(&mut self, mut members: IndexSet<Member>, supplied: &mut Supplied) -> Result<NormalId, Stop> {
        let mut next = 0;
        while let Some(member) = members.get_index(next).copied() {
            if self.states[member as usize].is_none() {
                self.add_outline(member, supplied)?;
            }
            members.extend(&self.outline(member).silent);
            next += 1;
            if self.size + members.len() > self.most_size {
                return Err(Stop::Allowance);
            }
        }
        supplied.budget.check()?;
        let key: Box<[Member]> = members.iter().copied().sorted_unstable().collect();
        if let Some(known) = self.normals.get_index_of(&key) {
            return Ok(known as NormalId);
        }
        if self.normals.len() >= Origin::MOST_NORMAL_STATES || self.states.len() > i32::MAX as usize {
            return Err(Stop::Unlisted);
        }
        self.size += key.len();
        let offers = key.iter().map(|member| self.outline(*member).offer).sorted_unstable().dedup();
        let initials = offers.flat_map(|offer| &self.offers[offer]).copied().sorted_unstable().dedup().collect();
        let normal = Normal { diverges: self.has_cycle(&members), initials, acceptances: self.acceptances(&key) };
        Ok(self.normals.insert_full(key, normal).0 as NormalId)
    }

    /// An open offer may hold any events, so it is not known to be within another, and is left out.
    fn acceptances(&self, members: &[Member]) -> Vec<usize> {
        let quiet = members.iter().map(|member| self.outline(*member)).filter(|outline| outline.silent.is_empty());
        let offers = quiet.map(|outline| outline.offer).sorted_by_key(|offer| (self.offers[*offer].len(), *offer));
        let mut least: Vec<usize> = Vec::new();
        for offer in offers.dedup() {
            let is_smaller = |other: &usize| is_subset(&self.offers[*other], &self.offers[offer]);
            let has_only_events = self.offers[offer].iter().all(|label| label.is_event());
            if has_only_events && !least.iter().take(MOST_COMPARISONS).any(is_smaller) {
                least.push(offer);
            }
        }
        least
    }

    /// Whether members remain when those that no silent step enters are taken away, again and again.
    fn has_cycle(&self, members: &IndexSet<Member>) -> bool {
        let targets =
            |index: usize| self.outline(members[index]).silent.iter().filter_map(|target| members.get_index_of(target));
        let mut entering = vec![0_usize; members.len()];
        (0..members.len()).flat_map(targets).for_each(|target| entering[target] += 1);
        let mut free = entering.iter().positions(|count| *count == 0).collect_vec();
        while let Some(index) = free.pop() {
            for target in targets(index) {
                entering[target] -= 1;
                free.extend((entering[target] == 0).then_some(target));
            }
        }
        entering.iter().any(|count| *count > 0)
    }
}

/// Both are in order.
fn is_subset<T: Ord>(part: &[T], whole: &[T]) -> bool {
    let mut rest = whole.iter();
    part.len() <= whole.len() && part.iter().all(|item| rest.find(|own| *own >= item) == Some(item))
}
