//! Which application may be the first or last argument of which, without parentheses.
//!
//! Postfix names bind tighter than prefix names, those tighter than infix names, and predicates least of all.
//! `%prec` overrides that between operations, and associativity settles a chain of one name.

use super::grammar::{Grammar, Part, Rule};
use crate::casl::annotations::Binding;
use crate::casl::tree::Position;
use crate::syntax::Associativity;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Side {
    Left,
    Right,
}

impl Side {
    pub(super) fn opposite(self) -> Side {
        if self == Side::Left { Side::Right } else { Side::Left }
    }
}

impl Rule {
    /// Whether the name has a place at this end.
    pub(super) fn is_open(&self, side: Side) -> bool {
        (if side == Side::Left { self.parts.first() } else { self.parts.last() }) == Some(&Part::Place)
    }
}

impl Grammar<'_, '_> {
    /// Whether an application of `inner` can be an argument at all.
    pub(super) fn is_argument(&self, inner: usize) -> bool {
        !self.heeds_precedence || self.rules[inner].may_stand_in(Position::Term)
    }

    /// Whether an application of `inner` can fill the place at this end of `outer`.
    /// `weakest` is the rule that binds least among those along the edge that it turns to `outer`.
    pub(super) fn admits(&self, outer: usize, side: Side, inner: usize, weakest: usize) -> bool {
        let meet = self.rules[inner].is_open(side.opposite()) && self.rules[outer].may_stand_in(Position::Term);
        let yields = |rival: usize| self.yields(outer, side, inner, rival);
        self.is_argument(inner)
            && (!meet || !self.heeds_precedence || (yields(inner) && (weakest == inner || yields(weakest))))
    }

    fn yields(&self, outer: usize, side: Side, inner: usize, rival: usize) -> bool {
        let binding = self.scope.annotations().binding(&self.rules[outer].id, &self.rules[rival].id);
        let (outer, inner) = (&self.rules[outer], &self.rules[inner]);
        let against = if side == Side::Left { Associativity::Right } else { Associativity::Left };
        match (binding, inner.is_open(side), outer.is_open(side.opposite())) {
            (Binding::Weaker, ..) => true,
            (Binding::Tighter, ..) => false,
            (Binding::Excluded, ..) => inner.id == outer.id && self.associativity(outer, inner) != Some(against),
            (Binding::Unstated, true, true) => self.associativity(outer, inner) != Some(against),
            (Binding::Unstated, false, false) => side == Side::Right,
            (Binding::Unstated, _, outer_is_infix) => outer_is_infix,
        }
    }

    fn associativity(&self, outer: &Rule, inner: &Rule) -> Option<Associativity> {
        let by_attribute = || outer.id == inner.id && self.scope.signature().is_associative(outer.id.as_str());
        self.scope
            .annotations()
            .associativity(&outer.id, &inner.id)
            .or_else(|| by_attribute().then_some(Associativity::Left))
    }

    /// The weakest rule along one edge of `outer`, given the weakest along that edge of its argument there.
    pub(super) fn weakest_along(&self, outer: usize, side: Side, inner: usize) -> usize {
        let (own, other) = (&self.rules[outer], &self.rules[inner]);
        if other.is_open(side) && self.scope.annotations().binding(&own.id, &other.id) == Binding::Tighter {
            inner
        } else {
            outer
        }
    }

    /// For each rule, whether it can touch `outer` from inside the argument at this end: as that argument, or as the
    /// nearer argument of one that can. Knowing this early keeps long chains linear.
    pub(super) fn neighbours(&self, outer: usize, side: Side) -> Vec<bool> {
        let mut allowed = vec![false; self.rules.len()];
        let mut pending = vec![(outer, side)];
        while let Some((rule, at)) = pending.pop() {
            for (inner, is_allowed) in allowed.iter_mut().enumerate() {
                if !*is_allowed && self.admits(rule, at, inner, inner) {
                    *is_allowed = true;
                    pending.extend(self.rules[inner].is_open(side.opposite()).then_some((inner, side.opposite())));
                }
            }
        }
        allowed
    }
}
