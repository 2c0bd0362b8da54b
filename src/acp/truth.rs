//! The four truth values and their tables.

use Truth::{Divergent, False, Meaningless, True};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Truth {
    True,
    False,
    Divergent,
    Meaningless,
}

/// The right-sequential connectives are the left-sequential ones with their operands swapped.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Connective {
    And,
    Or,
    AndThen,
    OrElse,
}

impl Truth {
    pub(crate) const ALL: [Self; 4] = [True, False, Divergent, Meaningless];

    pub(crate) fn of(holds: bool) -> Self {
        if holds { True } else { False }
    }

    pub(crate) fn letter(self) -> &'static str {
        match self {
            True => "T",
            False => "F",
            Divergent => "D",
            Meaningless => "M",
        }
    }

    pub(crate) fn named(letter: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|value| value.letter() == letter)
    }

    pub(crate) fn negated(self) -> Self {
        match self {
            True => False,
            False => True,
            other => other,
        }
    }

    pub(crate) fn is_defined(self) -> bool {
        matches!(self, True | False)
    }
}

impl Connective {
    pub(crate) fn apply(self, left: Truth, right: Truth) -> Truth {
        match (self, left, right) {
            (Self::Or, ..) => Self::And.apply(left.negated(), right.negated()).negated(),
            (Self::OrElse, ..) => Self::AndThen.apply(left.negated(), right.negated()).negated(),
            (_, True, _) | (Self::And, _, Meaningless) | (Self::And, Divergent, False) => right,
            _ => left,
        }
    }
}

#[cfg(test)]
mod tests {
    use itertools::Itertools;

    use super::*;

    #[test]
    fn the_tables_are_those_of_the_paper() {
        let order = [Meaningless, True, False, Divergent];
        let row = |connective: Connective, left| order.map(|right| connective.apply(left, right).letter()).concat();
        let table = |connective| order.iter().map(|left| row(connective, *left)).join(" ");
        assert_eq!(table(Connective::And), "MMMM MTFD MFFF MDFD");
        assert_eq!(table(Connective::Or), "MMMM MTTT MTFD MTDD");
        assert_eq!(table(Connective::AndThen), "MMMM MTFD FFFF DDDD");
        assert_eq!(table(Connective::OrElse), "MMMM TTTT MTFD DDDD");
    }
}
