//! The well-sorted readings of a term.
//!
//! Readings that differ only in overloaded symbols and embeddings mean the same, and form a class. A term is ambiguous
//! if two classes fit its place. Two classes for each sort are enough to find that out, so only those are kept, and
//! resolution takes polynomial time although there may be exponentially many readings.

use std::ops::Range;
use std::rc::Rc;

use itertools::Itertools;

use super::Signature;
use super::reference::{Binding, Reference, Target};
use crate::logic::{Sort, Symbol, Term};
use crate::syntax::{Diagnostic, Span};

#[derive(Clone)]
pub(super) struct Reading {
    /// The sort of the choice, or one that it is embedded in.
    pub(super) sort: Sort,
    /// Tells apart the classes of one term.
    pub(super) class: usize,
    /// The number of embeddings. Within a class, the reading with the fewest is taken.
    pub(super) cost: usize,
    pub(super) choice: Rc<Choice>,
}

/// A term with all its symbols chosen. Only the reading that wins is turned into a term of the core.
pub(super) enum Choice {
    Variable(Binding, Span),
    Numeral(Term),
    Apply {
        symbol: Symbol,
        at: Span,
        args: Vec<Rc<Choice>>,
    },
    /// Up to a common supersort, and from there down.
    Convert {
        inner: Rc<Choice>,
        up: Sort,
        down: Sort,
    },
    Conditional {
        condition: Term,
        sort: Sort,
        branches: Vec<Rc<Choice>>,
    },
}

/// For each sort, the best reading of at most two classes. They are kept in the order of their sorts.
#[derive(Clone, Default)]
pub(super) struct Readings(Vec<Reading>);

impl Readings {
    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(super) fn at(&self, sort: &Sort) -> &[Reading] {
        &self.0[self.range(sort)]
    }

    fn range(&self, sort: &Sort) -> Range<usize> {
        let start = self.0.partition_point(|reading| reading.sort < *sort);
        start..start + self.0[start..].iter().take_while(|reading| reading.sort == *sort).count()
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = &Reading> {
        self.0.iter()
    }

    pub(super) fn sorts(&self) -> impl Iterator<Item = &Sort> {
        self.iter().map(|reading| &reading.sort).dedup()
    }

    pub(super) fn offer(&mut self, signature: &Signature, reading: Reading) {
        self.keep_best(signature, self.range(&reading.sort), reading);
    }

    fn keep_best(&mut self, signature: &Signature, rivals: Range<usize>, new: Reading) {
        match self.0[rivals.clone()].iter_mut().find(|old| old.class == new.class) {
            Some(old)
                if new.cost < old.cost || (new.cost == old.cost && new.choice.is_below(&old.choice, signature)) =>
            {
                *old = new
            }
            None if rivals.len() < 2 => self.0.insert(rivals.end, new),
            _ => {}
        }
    }

    /// The same readings at their own sorts and at all sorts `above` those.
    pub(super) fn lifted(self, signature: &Signature, mut above: impl FnMut(&Sort) -> Rc<[Sort]>) -> Readings {
        let mut lifted = None;
        for reading in &self.0 {
            for upper in above(&reading.sort).iter() {
                let embedded =
                    Reading { sort: upper.clone(), cost: reading.cost + 1, choice: reading.choice.clone(), ..*reading };
                lifted.get_or_insert_with(|| self.clone()).offer(signature, embedded);
            }
        }
        lifted.unwrap_or(self)
    }

    /// The best of at least one reading, if they are all of one class.
    pub(super) fn unique(&self, signature: &Signature, span: Span) -> Result<Rc<Choice>, Diagnostic> {
        let mut kept = Readings::default();
        self.iter().for_each(|reading| kept.keep_best(signature, 0..kept.0.len(), reading.clone()));
        match kept.0.get(1) {
            Some(other) => Err(ambiguous(signature, &kept.0[0].choice, &other.choice, span)),
            None => Ok(kept.0.swap_remove(0).choice),
        }
    }

    /// The sorts that the term has without an embedding on top, for a message.
    pub(super) fn describe(&self, signature: &Signature) -> String {
        let own = self.iter().map(|reading| reading.choice.sort()).unique().collect_vec();
        let is_least = |sort: &&&Sort| {
            own.iter().all(|other| !signature.is_subsort(other, sort) || signature.is_subsort(sort, other))
        };
        own.iter().filter(is_least).take(4).map(|sort| format!("`{sort}`")).join(" or ")
    }
}

fn ambiguous(signature: &Signature, one: &Choice, other: &Choice, span: Span) -> Diagnostic {
    const SHOWN: usize = 4;
    let mut differences = Vec::new();
    let mut pending = vec![(one, other)];
    while let Some((a, b)) = pending.pop().filter(|_| differences.len() < SHOWN) {
        let names = a.name(signature).zip(b.name(signature));
        differences.extend(names.clone().filter(|(x, y)| x != y));
        // A variable that is an operation or a predicate may have the name and the profile of a symbol.
        if let (Choice::Apply { symbol: x, .. }, Choice::Apply { symbol: y, .. }) = (a, b)
            && x != y
            && let Some((name, _)) = names.filter(|(x, y)| x == y)
        {
            return Diagnostic::error(format!("`{}` has two meanings here", x.name()), span)
                .saying("ambiguous")
                .with_note(format!("both have the profile `{name}`"));
        }
        pending.extend(a.parts().iter().zip(b.parts()).rev().map(|(x, y)| (&**x, &**y)));
    }
    let (ones, others): (Vec<_>, Vec<_>) = differences.into_iter().unzip();
    let listed = |names: &[String]| names.iter().map(|name| format!("`{name}`")).unique().join(", ");
    let mut error = Diagnostic::error("this has more than one well-sorted reading", span).saying("ambiguous");
    error = error
        .with_note(format!("one reading uses {}", listed(&ones)))
        .with_note(format!("another uses {}", listed(&others)));
    match ones.last() {
        Some(name) => {
            error.with_help(format!("give the sort of a term, as in `t : S`, or a whole profile, as in `({name})`"))
        }
        None => error,
    }
}

impl Choice {
    pub(super) fn sort(&self) -> &Sort {
        match self {
            Choice::Variable(Binding { term, .. }, _) | Choice::Numeral(term) => term.sort(),
            Choice::Apply { symbol, .. } => symbol.result(),
            Choice::Convert { down: sort, .. } | Choice::Conditional { sort, .. } => sort,
        }
    }

    fn parts(&self) -> &[Rc<Choice>] {
        match self {
            Choice::Variable(..) | Choice::Numeral(..) => &[],
            Choice::Apply { args: parts, .. } | Choice::Conditional { branches: parts, .. } => parts,
            Choice::Convert { inner, .. } => std::slice::from_ref(inner),
        }
    }

    /// The outermost name with its profile.
    fn name(&self, signature: &Signature) -> Option<String> {
        match self {
            Choice::Variable(binding, _) => Some(format!("var {} : {}", binding.term, binding.term.sort())),
            Choice::Numeral(term) => Some(format!("{term} : {}", term.sort())),
            Choice::Apply { symbol, .. } => Some(signature.declaration(symbol)),
            Choice::Convert { .. } | Choice::Conditional { .. } => None,
        }
    }

    /// Whether this works in smaller sorts than `other`, which settles a tie.
    fn is_below(&self, other: &Choice, signature: &Signature) -> bool {
        let is_below = |(a, b): (&Sort, &Sort)| signature.is_subsort(a, b);
        match (self, other) {
            _ if self.sort() != other.sort() => is_below((self.sort(), other.sort())),
            (Choice::Apply { symbol: a, .. }, Choice::Apply { symbol: b, .. }) => {
                a != b && a.args().iter().zip(b.args()).all(is_below)
            }
            (Choice::Convert { up: a, .. }, Choice::Convert { up: b, .. }) => a != b && is_below((a, b)),
            _ => false,
        }
    }

    /// The term of the core, with explicit embeddings. The names in it are added to `references`.
    pub(super) fn term(&self, references: &mut Vec<Reference>) -> Term {
        match self {
            Choice::Variable(binding, at) => {
                references.extend(binding.target().map(|target| Reference::to(target, *at)));
                binding.term.clone()
            }
            Choice::Numeral(term) => term.clone(),
            Choice::Apply { symbol, at, args } => {
                references.push(Reference::to(Target::Symbol(symbol.clone()), *at));
                Term::apply(
                    symbol,
                    args.iter().zip(symbol.args()).map(|(arg, sort)| arg.term(references).embed(sort)).collect(),
                )
            }
            Choice::Convert { inner, up, down } => inner.term(references).embed(up).cast(down),
            Choice::Conditional { condition, .. } => {
                let [then, otherwise] = self.branches(references);
                Term::if_then_else(condition.clone(), then, otherwise)
            }
        }
    }

    /// The two terms of a conditional, in their common sort.
    pub(super) fn branches(&self, references: &mut Vec<Reference>) -> [Term; 2] {
        [0, 1].map(|branch| self.parts()[branch].term(references).embed(self.sort()))
    }
}
