//! The sizes of the instances that are looked at.

use itertools::Itertools;

use super::Problem;
use super::atoms::parts;
use super::universe::{Sizes, Universe};
use crate::logic::{Sort, Term, Var, closure};

/// An instance is made smaller until its state has about this many entries.
const MOST_ENTRIES: usize = 700;
const LARGEST_NUMERAL: usize = 9;

pub(super) struct Ladder<'a> {
    problem: &'a Problem,
    /// Instances for random runs. The first has two elements of each sort, or three of one that is ordered.
    pub sampled: Vec<Sizes>,
    /// In each, some sorts that belong together have one element more. They expose most guesses that rely on smallness.
    pub rungs: Vec<Sizes>,
}

impl<'a> Ladder<'a> {
    pub(super) fn new(problem: &'a Problem) -> Self {
        let symbols = problem.data.theory.signature.symbols().map(|(symbol, _)| symbol);
        let relations = symbols.filter(|symbol| symbol.is_predicate() && symbol.args().len() == 2).collect_vec();
        let ordered = relations.iter().filter_map(|symbol| symbol.args().iter().all_equal_value().ok()).collect_vec();
        let mut ladder = Self { problem, sampled: vec![smallest(problem, &ordered)], rungs: Vec::new() };
        // Along an order, a short instance shows laws that only hold since it ends.
        let long = ladder.grown(|sort| if sort.is_numeric() || ordered.contains(&sort) { 3 } else { 0 });
        let wide = ladder.grown(|_| 3);
        let third = [(wide, MOST_ENTRIES / 6), (long, MOST_ENTRIES)]
            .into_iter()
            .find(|(sizes, most)| ladder.entries(sizes) <= *most);
        ladder.sampled.extend([ladder.large()].into_iter().chain(third.map(|(sizes, _)| sizes)));
        ladder.sampled = ladder.sampled.iter().unique_by(|sizes| sizes.values().collect_vec()).cloned().collect();
        let groups = ladder.sampled[0]
            .keys()
            .map(|sort| closure([sort.clone()], |sort| problem.partners(sort)).into_iter().sorted().collect_vec())
            .unique();
        let rungs = groups.map(|group| ladder.grown(|sort| usize::from(group.contains(sort))));
        ladder.rungs = rungs.filter(|sizes| ladder.fits(sizes)).collect();
        ladder
    }

    /// The smallest instance with so many more elements of each sort.
    pub(super) fn grown(&self, added: impl Fn(&Sort) -> usize) -> Sizes {
        self.sampled[0].iter().map(|(sort, size)| (sort.clone(), size + added(sort))).collect()
    }

    /// Whether single steps can be asked about in the instance.
    pub(super) fn fits(&self, sizes: &Sizes) -> bool {
        self.entries(sizes) <= 4 * MOST_ENTRIES
    }

    /// One more element of as many sorts as there is room for.
    fn large(&self) -> Sizes {
        let mut large = self.grown(|_| 1);
        while self.entries(&large) > MOST_ENTRIES {
            let shrunk = self.sampled[0].iter().filter(|(sort, size)| large[*sort] > **size).map(|(sort, size)| {
                let mut sizes = large.clone();
                sizes[sort] = *size;
                sizes
            });
            // The sort that matters least to the size is likely to matter least to the proof.
            let Some(next) = shrunk.max_by_key(|sizes| self.entries(sizes)) else { break };
            large = next;
        }
        large
    }

    fn entries(&self, sizes: &Sizes) -> usize {
        let Problem { data, state, .. } = self.problem;
        let mut universe = Universe::new(data, sizes.clone());
        let keys = state.iter().map(|var| data.shape(var.sort()).map_or(Vec::new(), |shape| shape.keys));
        keys.map(|keys| universe.tuples(&keys).map_or(100 * MOST_ENTRIES, |all| all.len())).sum()
    }
}

/// Its numbers go past the numerals.
fn smallest(problem: &Problem, ordered: &[&Sort]) -> Sizes {
    let formulas = problem.formulas();
    let subterms = || formulas.iter().flat_map(Term::subterms);
    let sorts = problem.state.iter().map(Var::sort).chain(subterms().map(Term::sort)).cloned();
    let sorts = closure(sorts, |sort| parts(&problem.data, sort));
    let numerals = problem.data.numerals.values().map(|numeral| *numeral as usize);
    let largest = numerals.filter(|numeral| *numeral <= LARGEST_NUMERAL).max().unwrap_or(1);
    let window = sorts.iter().any(Sort::is_numeric).then(|| (Sort::int(), largest + 2));
    let loose = sorts.iter().filter(|sort| problem.data.is_loose(sort));
    loose.map(|sort| (sort.clone(), 2 + usize::from(ordered.contains(&sort)))).chain(window).collect()
}
