//! Splits a position into its control, of which there are few, and its data.

use itertools::Itertools;
use num_traits::Signed;

use crate::collections::{HashMap, IndexSet};
use crate::csp::{Family, Position};
use crate::logic::{Name, Rewriter, Sort, Symbol, Term, TermKind, Var};

/// The numbers up to this size, and the constructors down to this depth, can count as control.
const LARGEST_NUMBER: i32 = 64;
const DEEPEST_CONSTRUCTOR: usize = 10;
pub(super) const DEEPEST_SHAPE: usize = 5;
/// A larger term is all data. Written out, one that shares its parts can be astronomical.
const LARGEST_SHAPE: usize = 300;

/// How much of the data counts as control.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Precision {
    /// The constructors of types without recursion.
    Tags,
    /// Also the lengths of short lists, and the like.
    Shapes,
    /// Small numbers, and the outer constructors of all free types.
    Values,
}

pub(super) struct Outline {
    /// The position with a numbered hole for each piece of data.
    pub control: Position,
    pub data: Vec<Term>,
    /// A name for each piece.
    pub names: Vec<String>,
}

pub(super) struct Outliner<'a> {
    rewriter: &'a Rewriter,
    precision: Precision,
    /// How many families of a specification with the same control are kept. With `None`, it
    /// keeps them all but gives up once there are several.
    width: Option<usize>,
    is_crowded: bool,
    holes: HashMap<(usize, Sort), Term>,
    /// The controls of families, in the order in which they were met.
    controls: IndexSet<Family>,
}

impl<'a> Outliner<'a> {
    pub(super) fn new(rewriter: &'a Rewriter, precision: Precision, width: Option<usize>) -> Self {
        Self { rewriter, precision, width, is_crowded: false, holes: HashMap::default(), controls: IndexSet::default() }
    }

    pub(super) fn has_given_up(&self) -> bool {
        self.is_crowded && self.width.is_none()
    }

    /// Puts the specification's families in a fixed order, so that the order of its choices does not
    /// matter. Of too many with the same control, it keeps those whose data are most like the
    /// implementation's: a specification with fewer states is only harder to refine.
    pub(super) fn arrange(&mut self, position: &mut Position) {
        if position.specification.len() <= 1 {
            return;
        }
        let own = position.implementation.values().flat_map(Term::subterms).collect_vec();
        let mut ranked = Vec::new();
        for family in position.specification.drain(..) {
            let mut data = Vec::new();
            let control = family.map_terms(&mut |_, bound, term| self.hollow(term, bound, &mut data));
            let places = data.iter().map(|term| own.iter().position(|other| *other == term)).collect_vec();
            let strangers = places.iter().filter(|place| place.is_none()).count();
            ranked.push(((self.controls.insert_full(control).0, strangers, places), family));
        }
        ranked.sort_by(|(a, _), (b, _)| a.cmp(b));
        for alike in ranked.chunk_by(|(a, _), (b, _)| a.0 == b.0) {
            self.is_crowded |= alike.len() > 1;
            position
                .specification
                .extend(alike.iter().take(self.width.unwrap_or(usize::MAX)).map(|(_, family)| family.clone()));
        }
    }

    pub(super) fn outline(&mut self, position: &Position) -> Outline {
        let (mut data, mut names) = (Vec::new(), Vec::new());
        let control = position.map_terms(&mut |name, bound, term| {
            let hollowed = self.hollow(term, bound, &mut data);
            names.resize(data.len(), name.to_owned());
            hollowed
        });
        Outline { control, data, names }
    }

    /// The position with other data.
    pub(super) fn refilled(&self, position: &Position, data: &[Term]) -> Position {
        let mut data = data.iter();
        let mut next = |old: &Term| data.next().unwrap_or(old).clone();
        position.map_terms(&mut |_, bound, term| self.rewriter.simplify(&self.map_data(term, bound, 0, &mut next)))
    }

    /// Holes are constants, which unlike variables may be undefined, so no term is folded around them.
    fn hollow(&mut self, term: &Term, bound: &[Var], data: &mut Vec<Term>) -> Term {
        let mut holes = std::mem::take(&mut self.holes);
        let hollowed = self.map_data(term, bound, 0, &mut |piece| {
            data.push(piece.clone());
            let new = || Term::constant(&Symbol::new(Name::fresh("hole"), Vec::new(), piece.sort().clone()));
            holes.entry((data.len(), piece.sort().clone())).or_insert_with(new).clone()
        });
        self.holes = holes;
        hollowed
    }

    fn map_data(&self, term: &Term, bound: &[Var], depth: usize, f: &mut impl FnMut(&Term) -> Term) -> Term {
        let has_bound = !bound.is_empty() && term.free_vars().iter().any(|var| bound.contains(var));
        match term.kind() {
            TermKind::Quantified(inner) if has_bound => {
                term.map_children(|body| self.map_data(body, &[bound, &inner.vars].concat(), depth, f))
            }
            _ if has_bound || self.is_control(term, depth) => {
                term.map_children(|part| self.map_data(part, bound, depth + 1, f))
            }
            _ => f(term),
        }
    }

    fn is_control(&self, term: &Term, depth: usize) -> bool {
        let counts_values = self.precision == Precision::Values;
        let deepest = match self.precision {
            Precision::Tags => 0,
            Precision::Shapes => DEEPEST_SHAPE,
            Precision::Values => DEEPEST_CONSTRUCTOR,
        };
        match term.kind() {
            TermKind::Undefined => true,
            TermKind::Embed(_) => !term.sort().is_numeric(),
            TermKind::Number(value) => counts_values && value.abs() <= LARGEST_NUMBER.into(),
            TermKind::Apply(symbol, _) if self.rewriter.datatypes().is_constructor(symbol) => {
                self.rewriter.is_flat(term.sort()) || (depth < deepest && term.tree_size(LARGEST_SHAPE) < LARGEST_SHAPE)
            }
            _ => false,
        }
    }
}
