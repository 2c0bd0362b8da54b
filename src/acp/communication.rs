//! The communication function.

use crate::collections::IndexMap;
use crate::logic::Name;

/// What pairs of actions give, with `None` for `delta`. Each pair is listed in both orders.
#[derive(Clone, Debug, Default)]
pub(crate) struct Communication(IndexMap<(Name, Name), Option<Name>>);

impl Communication {
    pub(crate) fn of(&self, left: &Name, right: &Name) -> Option<&Name> {
        self.0.get(&(left.clone(), right.clone()))?.as_ref()
    }

    /// All that has been declared, in both orders.
    pub(super) fn entries(&self) -> impl Iterator<Item = (&Name, &Name, Option<&Name>)> {
        self.0.iter().map(|((left, right), result)| (left, right, result.as_ref()))
    }

    /// The pairs that communicate, in both orders, with their results.
    pub(crate) fn pairs(&self) -> impl Iterator<Item = (&Name, &Name, &Name)> {
        self.entries().filter_map(|(left, right, result)| Some((left, right, result?)))
    }

    pub(super) fn declare(&mut self, left: Name, right: Name, result: Option<Name>) -> Result<(), String> {
        let known = self.0.entry((left.clone(), right.clone())).or_insert_with(|| result.clone());
        if *known != result {
            let (new, old) = (shown(result.as_ref()), shown(known.as_ref()));
            return Err(format!(
                "communication must be a commutative function, but `{left} | {right}` is {new} and `{right} | {left}` is {old}"
            ));
        }
        self.0.insert((right, left), result);
        Ok(())
    }

    /// By commutativity, it is enough to try the triples whose left bracketing is not `delta`.
    pub(super) fn check_associative(&self) -> Result<(), String> {
        for (a, b, inner) in self.pairs() {
            for (_, c, result) in self.pairs().filter(|(first, ..)| *first == inner) {
                let other = self.of(b, c).and_then(|inner| self.of(a, inner));
                if other != Some(result) {
                    return Err(format!(
                        "communication must be associative, but `({a} | {b}) | {c}` is {result} and `{a} | ({b} | {c})` is {}",
                        shown(other)
                    ));
                }
            }
        }
        Ok(())
    }
}

fn shown(result: Option<&Name>) -> &str {
    result.map_or("delta", Name::text)
}
