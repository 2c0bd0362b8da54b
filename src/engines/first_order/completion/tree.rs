//! The plain first-order terms that completion works on, with unification and the path order.

use std::rc::Rc;

/// The path order can take exponential time. Terms that need more comparisons count as unordered.
const MAX_COMPARISONS: usize = 20_000;

/// Symbols are numbered by precedence, the least first.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Tree {
    Var(usize),
    Node(usize, Rc<[Tree]>),
}

/// A term for each variable, by number. Unification may bind one to a term with other bound variables.
pub(super) type Bindings = Vec<Option<Tree>>;

impl Tree {
    pub(super) fn args(&self) -> &[Tree] {
        if let Self::Node(_, args) = self { args } else { &[] }
    }

    pub(super) fn size(&self) -> usize {
        1 + self.args().iter().map(Self::size).sum::<usize>()
    }

    /// Shared parts count each time, but no more than the bound are visited.
    pub(super) fn is_larger_than(&self, bound: usize) -> bool {
        self.room_left(bound).is_none()
    }

    fn room_left(&self, room: usize) -> Option<usize> {
        self.args().iter().try_fold(room.checked_sub(1)?, |room, arg| arg.room_left(room))
    }

    pub(super) fn map_vars(&self, f: &mut impl FnMut(usize) -> Tree) -> Tree {
        match self {
            Self::Var(var) => f(*var),
            Self::Node(_, args) if args.is_empty() => self.clone(),
            Self::Node(symbol, args) => Self::Node(*symbol, args.iter().map(|arg| arg.map_vars(f)).collect()),
        }
    }

    /// The term under a unifier.
    pub(super) fn resolved(&self, unifier: &Bindings) -> Tree {
        self.map_vars(&mut |var| unifier[var].as_ref().map_or(Self::Var(var), |bound| bound.resolved(unifier)))
    }

    fn contains(&self, var: usize) -> bool {
        *self == Self::Var(var) || self.args().iter().any(|arg| arg.contains(var))
    }

    pub(super) fn matches(&self, other: &Tree, bindings: &mut Bindings) -> bool {
        match (self, other) {
            (Self::Var(var), _) => bindings[*var].get_or_insert_with(|| other.clone()) == other,
            (Self::Node(f, xs), Self::Node(g, ys)) => {
                f == g && xs.iter().zip(ys.iter()).all(|(x, y)| x.matches(y, bindings))
            }
            _ => false,
        }
    }

    pub(super) fn unify(&self, other: &Tree, unifier: &mut Bindings) -> bool {
        match (self, other) {
            (Self::Node(f, xs), Self::Node(g, ys)) => {
                f == g && xs.iter().zip(ys.iter()).all(|(x, y)| x.unify(y, unifier))
            }
            (Self::Var(var), term) | (term, Self::Var(var)) => match (unifier[*var].clone(), term.resolved(unifier)) {
                (Some(bound), term) => bound.unify(&term, unifier),
                (None, term) if term.contains(*var) => term == Self::Var(*var),
                (None, term) => {
                    unifier[*var] = Some(term);
                    true
                }
            },
        }
    }

    /// The lexicographic path order.
    pub(super) fn exceeds(&self, other: &Tree) -> bool {
        self.exceeds_within(other, &mut { MAX_COMPARISONS })
    }

    fn exceeds_within(&self, other: &Tree, comparisons: &mut usize) -> bool {
        let Some(left) = comparisons.checked_sub(1) else { return false };
        *comparisons = left;
        let (Self::Node(f, xs), Self::Node(g, ys)) = (self, other) else {
            return matches!((self, other), (Self::Node(..), Self::Var(var)) if self.contains(*var));
        };
        let leads = f > g
            || (f == g
                && xs
                    .iter()
                    .zip(ys.iter())
                    .find(|(x, y)| x != y)
                    .is_some_and(|(x, y)| x.exceeds_within(y, comparisons)));
        if leads {
            ys.iter().all(|y| self.exceeds_within(y, comparisons))
        } else {
            xs.iter().any(|x| x == other || x.exceeds_within(other, comparisons))
        }
    }

    /// Each subterm that is no variable, with the path to it.
    pub(super) fn places(&self) -> Vec<(Vec<usize>, &Tree)> {
        let below = self.args().iter().enumerate().flat_map(|(index, arg)| {
            arg.places().into_iter().map(move |(path, part)| ([vec![index], path].concat(), part))
        });
        matches!(self, Self::Node(..)).then_some((Vec::new(), self)).into_iter().chain(below).collect()
    }

    pub(super) fn replaced(&self, path: &[usize], part: &Tree) -> Tree {
        let (Self::Node(symbol, args), [index, rest @ ..]) = (self, path) else { return part.clone() };
        Self::Node(
            *symbol,
            args.iter()
                .enumerate()
                .map(|(at, arg)| if at == *index { arg.replaced(rest, part) } else { arg.clone() })
                .collect(),
        )
    }
}
