//! Checked processes: names are resolved, data are core terms, and derived operators are gone.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::ops::Deref;
use std::sync::Arc;

use itertools::Itertools;

use super::alphabet::{Event, EventSet, Port};
use super::order::Order;
use crate::collections::{HashMap, IndexMap, IndexSet, QuickHasher};
use crate::logic::{Name, PartialVar, Sort, Symbol, Term};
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
    Prefix(Event, Process),
    /// Offers each event of the port whose value the binder allows.
    Input(Port, Binder, Process),
    /// Replicated internal choice.
    Choose(Binder, Process),
    If(Term, Process, Process),
    External(Process, Process),
    Internal(Process, Process),
    Sequence(Process, Process),
    Parallel(Arc<Interface>, Process, Process),
    Hide(Arc<EventSet>, Process),
    /// Each symbol is a binary predicate, or a unary operation that stands for its graph.
    Rename(Arc<[Symbol]>, Process),
}

/// A variable that takes each value, the undefined one too, that meets the condition.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Binder {
    pub var: PartialVar,
    pub condition: Term,
}

/// How the two sides of a parallel composition share events.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Interface {
    Everything,
    Shared(EventSet),
    Alphabets(EventSet, EventSet),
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

impl Binder {
    pub(crate) fn any(var: PartialVar) -> Self {
        Self { var, condition: Term::truth(true) }
    }
}

/// The sorts that a renaming's symbol relates.
pub(crate) fn renaming_sorts(symbol: &Symbol) -> (&Sort, &Sort) {
    (&symbol.args()[0], symbol.args().get(1).unwrap_or(symbol.result()))
}

/// The formula that a renaming's symbol relates the two values. It is false of undefined ones.
pub(crate) fn renames(symbol: &Symbol, from: Term, to: Term) -> Term {
    match symbol.is_predicate() {
        true => Term::apply(symbol, vec![from, to]),
        false => to.equals_defined(Term::apply(symbol, vec![from])),
    }
}

impl Form {
    fn terms(&self) -> &[Term] {
        match self {
            Self::Call(_, args) => args,
            Self::Prefix(Event { value: term, .. }, _)
            | Self::Input(_, Binder { condition: term, .. }, _)
            | Self::Choose(Binder { condition: term, .. }, _)
            | Self::If(term, ..) => std::slice::from_ref(term),
            _ => &[],
        }
    }

    pub(crate) fn operands(&self) -> impl DoubleEndedIterator<Item = &Process> {
        let operands = match self {
            Self::Stop | Self::Skip | Self::Div | Self::Run(_) | Self::Chaos(_) | Self::Call(..) => [None, None],
            Self::Prefix(_, p) | Self::Input(.., p) | Self::Choose(_, p) | Self::Hide(_, p) | Self::Rename(_, p) => {
                [Some(p), None]
            }
            Self::If(_, p, q)
            | Self::External(p, q)
            | Self::Internal(p, q)
            | Self::Sequence(p, q)
            | Self::Parallel(_, p, q) => [Some(p), Some(q)],
        };
        operands.into_iter().flatten()
    }
}

impl From<Form> for Process {
    fn from(form: Form) -> Self {
        let mut free = IndexSet::default();
        for term in form.terms() {
            free.extend(term.subterms().filter_map(PartialVar::spelt_by));
        }
        free.extend(form.operands().flat_map(|operand| operand.free().iter().cloned()));
        if let Form::Input(_, binder, _) | Form::Choose(binder, _) = &form {
            free.shift_remove(&binder.var);
        }
        let mut hasher = QuickHasher::default();
        form.hash(&mut hasher);
        Self(Arc::new(Node { hash: hasher.finish(), form, free: free.into_iter().collect() }))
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
