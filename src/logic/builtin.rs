//! The operations and orders of the built-in integers.

use std::sync::LazyLock;

use num_bigint::BigInt;
use num_traits::{Euclid, Signed, Zero};

use super::{Sort, Symbol, Term};

/// What a built-in symbol computes. All its profiles compute the same, on their own arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Builtin {
    Add,
    Subtract,
    Negate,
    Multiply,
    /// Euclidean, as in SMT-LIB, and undefined for a zero divisor.
    Divide,
    /// Never negative, and undefined for a zero divisor.
    Modulo,
    Abs,
    Min,
    Max,
    Less,
    AtMost,
    Greater,
    AtLeast,
}

/// Profiles are spelt with the sorts' initials, result last. The one on `Int` comes first.
const TABLE: [(Builtin, &str, &[&str]); 13] = [
    (Builtin::Add, "__+__", &["III", "NNN", "PNP", "NPP", "PPP"]),
    (Builtin::Subtract, "__-__", &["III"]),
    (Builtin::Negate, "-__", &["II"]),
    (Builtin::Multiply, "__*__", &["III", "NNN", "PPP"]),
    (Builtin::Divide, "__div__", &["III", "NNN"]),
    (Builtin::Modulo, "__mod__", &["III", "IIN", "NNN"]),
    (Builtin::Abs, "abs", &["II", "IN"]),
    (Builtin::Min, "min", &["III", "NNN", "PPP"]),
    (Builtin::Max, "max", &["III", "INN", "NIN", "NNN", "PPP"]),
    (Builtin::Less, "__<__", &["IIB", "NNB"]),
    (Builtin::AtMost, "__<=__", &["IIB", "NNB"]),
    (Builtin::Greater, "__>__", &["IIB", "NNB"]),
    (Builtin::AtLeast, "__>=__", &["IIB", "NNB"]),
];

static SYMBOLS: LazyLock<Vec<Symbol>> = LazyLock::new(|| {
    let sort = |initial: char| match initial {
        'I' => Sort::int(),
        'N' => Sort::nat(),
        'P' => Sort::pos(),
        _ => Sort::bool(),
    };
    let symbol = |builtin: Builtin, text: &str, profile: &str| {
        let mut args: Vec<Sort> = profile.chars().map(sort).collect();
        let result = args.pop().expect("a profile has a result");
        Symbol::of_builtin(builtin, text, args, result)
    };
    TABLE
        .iter()
        .flat_map(|(builtin, text, profiles)| profiles.iter().map(|profile| symbol(*builtin, text, profile)))
        .collect()
});

impl Builtin {
    /// Every profile of every built-in symbol. They belong to every signature.
    pub(crate) fn symbols() -> &'static [Symbol] {
        &SYMBOLS
    }

    /// The profile that takes and gives `Int`.
    pub(crate) fn symbol(self) -> &'static Symbol {
        SYMBOLS.iter().find(|symbol| symbol.builtin() == Some(self)).expect("the table has every built-in")
    }

    /// Applies the profile on `Int` to terms of any numeric sort.
    pub(crate) fn of(self, args: impl IntoIterator<Item = Term>) -> Term {
        Term::apply(self.symbol(), args.into_iter().map(|arg| arg.embed(&Sort::int())).collect())
    }

    pub(crate) fn is_comparison(self) -> bool {
        matches!(self, Self::Less | Self::AtMost | Self::Greater | Self::AtLeast)
    }

    pub(crate) fn is_partial(self) -> bool {
        matches!(self, Self::Divide | Self::Modulo)
    }

    /// The value on numbers, or `None` where there is none.
    pub(crate) fn compute(self, args: &[&BigInt]) -> Option<Computed> {
        let (a, b) = (args[0], args[args.len() - 1]);
        Some(match self {
            Self::Divide | Self::Modulo if b.is_zero() => return None,
            Self::Add => Computed::Number(a + b),
            Self::Subtract => Computed::Number(a - b),
            Self::Negate => Computed::Number(-a),
            Self::Multiply => Computed::Number(a * b),
            Self::Divide => Computed::Number(a.div_euclid(b)),
            Self::Modulo => Computed::Number(a.rem_euclid(b)),
            Self::Abs => Computed::Number(a.abs()),
            Self::Min => Computed::Number(a.min(b).clone()),
            Self::Max => Computed::Number(a.max(b).clone()),
            Self::Less => Computed::Truth(a < b),
            Self::AtMost => Computed::Truth(a <= b),
            Self::Greater => Computed::Truth(a > b),
            Self::AtLeast => Computed::Truth(a >= b),
        })
    }
}

/// The value of a built-in symbol.
#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Computed {
    Number(BigInt),
    Truth(bool),
}

#[cfg(test)]
mod tests {
    use itertools::Itertools;

    use super::*;

    #[test]
    fn every_profile_stays_within_its_result_sort() {
        for symbol in Builtin::symbols() {
            let ranges =
                symbol.args().iter().map(|sort| (sort.least_number().unwrap_or(-4)..5).map(BigInt::from).collect_vec());
            for args in ranges.multi_cartesian_product() {
                let value = symbol.builtin().unwrap().compute(&args.iter().collect_vec());
                if let (Some(Computed::Number(n)), Some(least)) = (value, symbol.result().least_number()) {
                    assert!(n >= least.into(), "{symbol} on {args:?}");
                }
            }
        }
    }

    #[test]
    fn division_is_euclidean_and_undefined_at_zero() {
        let compute = |builtin: Builtin, a: i32, b: i32| builtin.compute(&[&a.into(), &b.into()]);
        assert_eq!(compute(Builtin::Divide, -7, 2), Some(Computed::Number((-4).into())));
        assert_eq!(compute(Builtin::Divide, -7, -2), Some(Computed::Number(4.into())));
        assert_eq!(compute(Builtin::Modulo, -7, -2), Some(Computed::Number(1.into())));
        assert_eq!(compute(Builtin::Modulo, 1, 0), None);
    }
}
