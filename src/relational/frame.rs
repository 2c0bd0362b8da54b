//! Which of the variables that an operation does not mention follow the others, and which a bare `unchanged` keeps.
//!
//! Variables are their positions in the state. All is computed on sets, so no order or orientation matters.

use std::collections::BTreeSet;

use super::pointwise::Law;
use crate::logic::cases::pin;
use crate::logic::{Term, Var};

pub(super) type Variables = BTreeSet<usize>;

/// Each variable that stands alone on a side of an equation of the invariant, with those on the other side.
/// An operation or a predicate stands there applied to all keys.
pub(super) struct Definitions(Vec<(usize, Variables)>);

/// The unmentioned variables that do not follow from the others.
#[derive(Debug, Default, PartialEq)]
pub(super) struct Frame {
    pub kept: Variables,
    /// They define each other from something that changes, so keeping one of them moves another.
    pub ambiguous: Variables,
}

impl Definitions {
    pub(super) fn of(invariant: &Term, state: &[Var]) -> Self {
        let definition = |(law, (index, var)): (&Law, (usize, &Var))| {
            let plain = pin(&law.body, std::slice::from_ref(var)).map(|pin| pin.value);
            let sources = plain.or_else(|| law.entry(var))?.free_vars();
            Some((index, (0..state.len()).filter(|source| sources.contains(&state[*source])).collect()))
        };
        let laws = Law::all(invariant);
        let equations = laws.into_iter().filter_map(Law::unsigned).collect::<Vec<_>>();
        Self(itertools::iproduct!(&equations, state.iter().enumerate()).filter_map(definition).collect())
    }

    /// The frame of an operation that gives values to `mentioned`, and their old ones to `steady` among them.
    pub(super) fn frame(&self, unmentioned: &Variables, mentioned: &Variables, steady: &Variables) -> Frame {
        let kept = unmentioned.iter().copied().filter(|var| self.0.iter().all(|(own, _)| own != var)).collect();
        let mut frame = Frame { kept, ambiguous: Variables::new() };
        loop {
            let known = self.determined(&(mentioned | &frame.kept) | &frame.ambiguous);
            let (open, steady) = (unmentioned - &known, self.determined(steady | &frame.kept));
            if open.is_empty() {
                return frame;
            }
            for var in &open {
                let circle = self.sources(*var, &open);
                if circle.iter().all(|other| self.sources(*other, &open).contains(var)) {
                    let mut inputs = circle.iter().flat_map(|member| self.direct_sources(*member));
                    let is_at_rest = inputs.all(|input| circle.contains(&input) || steady.contains(&input));
                    if is_at_rest { &mut frame.kept } else { &mut frame.ambiguous }.insert(*var);
                }
            }
        }
    }

    /// These variables, and all whose values follow from theirs.
    fn determined(&self, mut known: Variables) -> Variables {
        while let Some((var, _)) = self.0.iter().find(|(var, from)| !known.contains(var) && from.is_subset(&known)) {
            known.insert(*var);
        }
        known
    }

    fn direct_sources(&self, var: usize) -> impl Iterator<Item = usize> {
        self.0.iter().filter(move |(own, _)| *own == var).flat_map(|(_, from)| from).copied()
    }

    /// The variable, and those on which it rests by definitions of variables in `among`.
    fn sources(&self, var: usize, among: &Variables) -> Variables {
        let (mut found, mut pending) = (Variables::from([var]), vec![var]);
        while let Some(next) = pending.pop() {
            pending.extend(self.direct_sources(next).filter(|source| among.contains(source) && found.insert(*source)));
        }
        found
    }
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;
    use itertools::Itertools;

    use super::*;

    const SIZE: usize = 5;

    /// Equations over bits: a variable is the sum of some others. One between two variables defines both.
    fn random_definitions(rng: &mut Rng) -> Vec<(usize, Variables)> {
        let equation = |_| {
            let var = rng.usize(..SIZE);
            let from: Variables = (0..rng.usize(1..3)).map(|_| (var + rng.usize(1..SIZE)) % SIZE).collect();
            let converse = from.iter().exactly_one().ok().map(|other| (*other, Variables::from([var])));
            converse.into_iter().chain([(var, from)])
        };
        (0..3).flat_map(equation).collect()
    }

    #[test]
    fn a_frame_leaves_no_choice_and_depends_on_no_order() {
        let (rng, mut ambiguous) = (&mut Rng::with_seed(5), 0);
        for _ in 0..2000 {
            let equations = random_definitions(rng);
            let (mentioned, unmentioned): (Variables, Variables) = (0..SIZE).partition(|_| rng.u8(..3) == 0);
            let frame = Definitions(equations.clone()).frame(&unmentioned, &mentioned, &Variables::new());

            let mut places = (0..SIZE).collect_vec();
            rng.shuffle(&mut places);
            let moved = |vars: &Variables| vars.iter().map(|var| places[*var]).collect::<Variables>();
            let mut others = equations.iter().map(|(var, from)| (places[*var], moved(from))).collect_vec();
            rng.shuffle(&mut others);
            assert_eq!(
                Definitions(others).frame(&moved(&unmentioned), &moved(&mentioned), &Variables::new()),
                Frame { kept: moved(&frame.kept), ambiguous: moved(&frame.ambiguous) }
            );

            let sum = |bits: u8, vars: &Variables| vars.iter().fold(0, |sum, var| sum ^ (bits >> var & 1));
            let states =
                (0..1 << SIZE).filter(|bits| equations.iter().all(|(v, from)| bits >> v & 1 == sum(*bits, from)));
            let given = &(&mentioned | &frame.kept) | &frame.ambiguous;
            assert!(states.map(|bits| given.iter().map(|var| bits >> var & 1).collect_vec()).all_unique());
            ambiguous += usize::from(!frame.ambiguous.is_empty());
        }
        assert!((20..1000).contains(&ambiguous), "{ambiguous}");
    }
}
