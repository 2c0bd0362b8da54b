//! Values of a small instance that depend on inputs.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::gates::{Bit, Gates};
use super::universe::Code;

#[derive(Clone)]
pub(super) enum Symbolic {
    Truth(Bit),
    /// At most one option holds, and one does if it is defined. They are in the order of their codes.
    Choice {
        options: Rc<[(Code, Bit)]>,
        defined: Bit,
    },
    /// An entry for each list of keys.
    Table(Rc<[Symbolic]>),
}

impl Symbolic {
    pub(super) fn constant(code: Code) -> Self {
        Self::Choice { options: [(code, Bit::TRUE)].into(), defined: Bit::TRUE }
    }

    pub(super) fn undefined() -> Self {
        Self::Choice { options: [].into(), defined: Bit::FALSE }
    }

    pub(super) fn truth(&self) -> Bit {
        if let Self::Truth(bit) = self { *bit } else { Bit::FALSE }
    }

    pub(super) fn defined(&self) -> Bit {
        if let Self::Choice { defined, .. } = self { *defined } else { Bit::TRUE }
    }

    /// A table has one, whose code means nothing.
    pub(super) fn options(&self) -> Rc<[(Code, Bit)]> {
        match self {
            Self::Truth(bit) => [(0, !*bit), (1, *bit)].into_iter().filter(|(_, bit)| *bit != Bit::FALSE).collect(),
            Self::Choice { options, .. } => options.clone(),
            Self::Table(_) => [(0, Bit::TRUE)].into(),
        }
    }

    pub(super) fn entries(&self) -> &[Self] {
        if let Self::Table(entries) = self { entries } else { &[] }
    }

    /// The bits that say what it is, the same in number for all values that cells can hold.
    pub(super) fn bits(&self, all: &mut Vec<Bit>) {
        match self {
            Self::Truth(bit) => all.push(*bit),
            Self::Choice { options, defined } => all.extend(options.iter().map(|(_, bit)| *bit).chain([*defined])),
            Self::Table(entries) => entries.iter().for_each(|entry| entry.bits(all)),
        }
    }

    pub(super) fn equals(&self, other: &Self, gates: &mut Gates) -> Bit {
        match (self, other) {
            (Self::Truth(a), Self::Truth(b)) => gates.same(*a, *b),
            (Self::Table(a), Self::Table(b)) => {
                let entries: Vec<Bit> = a.iter().zip(b.iter()).map(|(a, b)| a.equals(b, gates)).collect();
                gates.all(entries)
            }
            _ => {
                let (own, others) = (self.options(), other.options());
                let mut equal = gates.and(!self.defined(), !other.defined());
                for (code, here) in own.iter() {
                    if let Ok(at) = others.binary_search_by_key(code, |(code, _)| *code) {
                        let both = gates.and(*here, others[at].1);
                        equal = gates.or(equal, both);
                    }
                }
                if own == others { Bit::TRUE } else { equal }
            }
        }
    }

    /// The value of whichever case holds. At most one does, and `covered` says whether one does.
    pub(super) fn merge(cases: &[(Bit, Self)], covered: Bit, gates: &mut Gates) -> Option<Self> {
        let guarded = |gates: &mut Gates, bit: fn(&Self) -> Bit| {
            if cases.iter().all(|(_, value)| bit(value) == bit(&cases[0].1)) {
                return gates.and(covered, bit(&cases[0].1));
            }
            let each: Vec<Bit> = cases.iter().map(|(guard, value)| gates.and(*guard, bit(value))).collect();
            gates.any(each)
        };
        Some(match cases {
            [] => return None,
            [(Bit::TRUE, only)] => only.clone(),
            [(_, Self::Truth(_)), ..] => Self::Truth(guarded(gates, Self::truth)),
            [(_, Self::Table(entries)), ..] => {
                let entry = |at: usize| {
                    let own: Vec<_> =
                        cases.iter().map(|(guard, table)| (*guard, table.entries()[at].clone())).collect();
                    Self::merge(&own, covered, gates)
                };
                Self::Table((0..entries.len()).map(entry).collect::<Option<_>>()?)
            }
            [(_, Self::Choice { .. }), ..] => {
                let mut options = BTreeMap::new();
                for (guard, value) in cases {
                    for (code, bit) in value.options().iter() {
                        let (here, known) = (gates.and(*guard, *bit), options.entry(*code).or_insert(Bit::FALSE));
                        *known = gates.or(*known, here);
                    }
                }
                let options = options.into_iter().filter(|(_, bit)| *bit != Bit::FALSE).collect();
                Self::Choice { options, defined: guarded(gates, Self::defined) }
            }
        })
    }
}
