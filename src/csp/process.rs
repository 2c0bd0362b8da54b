//! Checked processes: names are resolved, data are core terms, and derived operators are gone.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::ops::Deref;
use std::sync::Arc;

use itertools::Itertools;

use super::binder::{Binder, Pattern, free_in};
use super::event_set::EventSet;
use super::operator::{Interface, Operator, Renaming, Sharing};
use super::order::Order;
use crate::collections::{HashMap, IndexMap, IndexSet, QuickHasher};
use crate::logic::{Name, PartialVar, Sort, Term};
use crate::syntax::Span;

/// What tells overloaded process names apart.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Profile {
    pub name: Name,
    pub parameters: Vec<Sort>,
    /// The events to which its declaration confines it.
    pub alphabet: Option<EventSet>,
}

/// A set of profiles, which finds those of a name at once.
#[derive(Clone, Default)]
pub(super) struct Profiles {
    all: IndexSet<Profile>,
    positions: HashMap<Name, Vec<usize>>,
}

#[derive(Clone, Debug)]
pub(crate) struct Equation {
    pub parameters: Vec<PartialVar>,
    pub body: Process,
    pub span: Span,
    /// The order of sorts at each place where it was written.
    pub orders: IndexSet<Arc<Order>>,
}

/// The processes that have an equation. Any other stands for any process over its alphabet.
pub(crate) type Equations = IndexMap<Profile, Equation>;

/// Cloning and hashing are cheap, and equality is syntactic.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Process(Arc<Node>);

#[derive(Debug, PartialEq, Eq)]
struct Node {
    hash: u64,
    form: Form,
    free: Vec<PartialVar>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Form {
    Stop,
    Skip,
    Div,
    Run(EventSet),
    Chaos(EventSet),
    Call(Profile, Vec<Term>),
    /// Offers each event of the pattern.
    Prefix(Pattern, Process),
    /// Replicated internal choice. With nothing to choose, it stops.
    Choose(Binder, Process),
    /// Replicated external choice.
    Any(Binder, Process),
    /// Replicated parallel. The binder has one variable, and allows only defined values.
    Replicated(Sharing, Binder, Process),
    If(Term, Process, Process),
    External(Process, Process),
    Internal(Process, Process),
    Sequence(Process, Process),
    Interrupt(Process, Process),
    /// The second process takes over once the first has done one of the events.
    Exception(Arc<EventSet>, Process, Process),
    Parallel(Arc<Interface>, Process, Process),
    Hide(Arc<EventSet>, Process),
    Rename(Arc<Renaming>, Process),
}

impl Profile {
    pub(crate) fn fresh_parameters(&self) -> Vec<PartialVar> {
        self.parameters
            .iter()
            .zip(1..)
            .map(|(sort, index)| PartialVar::fresh(&format!("x{index}"), sort.clone()))
            .collect()
    }
}

impl Profiles {
    pub(super) fn named(&self, name: &Name) -> impl Iterator<Item = &Profile> + use<'_> {
        self.positions.get(name).into_iter().flatten().map(|position| &self.all[*position])
    }
}

impl Extend<Profile> for Profiles {
    fn extend<T: IntoIterator<Item = Profile>>(&mut self, profiles: T) {
        for profile in profiles {
            let name = profile.name.clone();
            if let (position, true) = self.all.insert_full(profile) {
                self.positions.entry(name).or_default().push(position);
            }
        }
    }
}

impl Deref for Profiles {
    type Target = IndexSet<Profile>;

    fn deref(&self) -> &Self::Target {
        &self.all
    }
}

impl Equation {
    pub(crate) fn says_the_same_as(&self, other: &Equation) -> bool {
        self.parameters == other.parameters && self.body == other.body
    }
}

impl Form {
    pub(crate) fn operands(&self) -> impl DoubleEndedIterator<Item = &Process> {
        let operands = match self {
            Self::Stop | Self::Skip | Self::Div | Self::Run(_) | Self::Chaos(_) | Self::Call(..) => [None, None],
            Self::Prefix(_, p)
            | Self::Choose(_, p)
            | Self::Any(_, p)
            | Self::Replicated(.., p)
            | Self::Hide(_, p)
            | Self::Rename(_, p) => [Some(p), None],
            Self::If(_, p, q)
            | Self::External(p, q)
            | Self::Internal(p, q)
            | Self::Sequence(p, q)
            | Self::Interrupt(p, q)
            | Self::Exception(_, p, q)
            | Self::Parallel(_, p, q) => [Some(p), Some(q)],
        };
        operands.into_iter().flatten()
    }

    fn free(&self) -> Vec<PartialVar> {
        let inner = self.operands().flat_map(|operand| operand.free().iter().cloned());
        let own = match self {
            Self::Prefix(Pattern { binder, event }, _) => {
                return binder.leaves_free(free_in(&event.fields).into_iter().chain(inner));
            }
            Self::Choose(binder, _) | Self::Any(binder, _) => return binder.leaves_free(inner),
            Self::Replicated(Sharing::Shared(events), binder, _) => {
                return events.free().iter().cloned().chain(binder.leaves_free(inner)).unique().collect();
            }
            Self::Replicated(Sharing::Alphabets(events), binder, _) => {
                return binder.leaves_free(events.free().iter().cloned().chain(inner));
            }
            Self::Call(_, args) => free_in(args),
            Self::If(condition, ..) => free_in([condition]),
            Self::Run(events) | Self::Chaos(events) => events.free().to_vec(),
            Self::Hide(events, _) | Self::Exception(events, ..) => events.free().to_vec(),
            Self::Parallel(interface, ..) => interface.free(),
            Self::Rename(renaming, _) => renaming.free(),
            Self::Stop | Self::Skip | Self::Div => Vec::new(),
            Self::External(..) | Self::Internal(..) | Self::Sequence(..) | Self::Interrupt(..) => Vec::new(),
        };
        own.into_iter().chain(inner).unique().collect()
    }
}

impl From<Form> for Process {
    fn from(form: Form) -> Self {
        let mut hasher = QuickHasher::default();
        form.hash(&mut hasher);
        Self(Arc::new(Node { hash: hasher.finish(), free: form.free(), form }))
    }
}

impl Hash for Process {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.0.hash);
    }
}

impl Process {
    /// The named process at these variables.
    pub(crate) fn call(profile: &Profile, parameters: &[PartialVar]) -> Self {
        Form::Call(profile.clone(), parameters.iter().map(PartialVar::term).collect()).into()
    }

    /// The external choice of all, as a balanced tree.
    pub(crate) fn any_of(processes: &[Process]) -> Self {
        match processes {
            [] => Form::Stop.into(),
            [only] => only.clone(),
            _ => {
                let (left, right) = processes.split_at(processes.len() / 2);
                Form::External(Self::any_of(left), Self::any_of(right)).into()
            }
        }
    }

    pub(crate) fn form(&self) -> &Form {
        &self.0.form
    }

    /// The free variables, in order of appearance.
    pub(crate) fn free(&self) -> &[PartialVar] {
        &self.0.free
    }

    /// The process and all its parts.
    pub(crate) fn parts(&self) -> impl Iterator<Item = &Process> {
        let mut pending = vec![self];
        std::iter::from_fn(move || pending.pop().inspect(|next| pending.extend(next.form().operands().rev())))
    }

    pub(crate) fn calls(&self) -> impl Iterator<Item = &Profile> {
        self.parts().filter_map(|part| if let Form::Call(profile, _) = part.form() { Some(profile) } else { None })
    }
}

/// The named processes that the roots call, directly or not, in the order in which they are met.
pub(crate) fn reachable<'a>(
    roots: impl IntoIterator<Item = &'a Process>,
    equations: &'a Equations,
) -> IndexSet<&'a Profile> {
    let mut reached: IndexSet<&Profile> = roots.into_iter().flat_map(Process::calls).collect();
    let mut next = 0;
    while let Some(profile) = reached.get_index(next).copied() {
        reached.extend(equations.get(profile).into_iter().flat_map(|equation| equation.body.calls()));
        next += 1;
    }
    reached
}

impl fmt::Display for Profile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.name.fmt(f)?;
        if !self.parameters.is_empty() {
            write!(f, "({})", self.parameters.iter().format(", "))?;
        }
        self.alphabet.iter().try_for_each(|alphabet| write!(f, " : {alphabet}"))
    }
}
