//! Subsorts as injections that commute.
//!
//! Only some pairs of sorts get an injection, a *step*. Every other embedding is a fixed path of
//! steps. Each step followed by a fixed path is assumed to equal the fixed path with the same ends,
//! so by induction all paths with the same ends agree.

use itertools::Itertools;

use super::vocabulary::{Constant, Origin, Stated, Unstatable};
use crate::collections::IndexMap;
use crate::logic::{Signature, Sort};

#[derive(Clone, Debug)]
pub(super) struct Step {
    pub lower: Sort,
    pub upper: Sort,
    pub injection: Constant,
}

/// Positions in [`Embeddings::steps`], from the lowest sort up.
type Path = Vec<usize>;

#[derive(Clone)]
pub(super) struct Embeddings {
    steps: Vec<Step>,
    paths: IndexMap<(Sort, Sort), Path>,
    /// The paths that are already assumed to equal the fixed ones.
    assumed: Vec<Path>,
}

/// The embedding along `detour` is the embedding along `direct`.
pub(super) struct Commutation {
    pub detour: Vec<Step>,
    pub direct: Vec<Step>,
}

impl Default for Embeddings {
    fn default() -> Self {
        let mut embeddings = Self { steps: Vec::new(), paths: IndexMap::default(), assumed: Vec::new() };
        for (lower, upper, name) in [(Sort::pos(), Sort::nat(), "nat_of_pos"), (Sort::nat(), Sort::int(), "int")] {
            embeddings.add(Step { lower, upper, injection: Constant::plain(name.to_owned(), Origin::Function) });
        }
        embeddings
    }
}

impl Embeddings {
    /// Adds a step. The paths that are already fixed stay as they are.
    pub(super) fn add(&mut self, step: Step) {
        let itself = |sort: &Sort| [(sort.clone(), Path::new())];
        let into = self
            .paths
            .iter()
            .filter(|((_, to), _)| *to == step.lower)
            .map(|((from, _), path)| (from.clone(), path.clone()));
        let onward = self
            .paths
            .iter()
            .filter(|((from, _), _)| *from == step.upper)
            .map(|((_, to), path)| (to.clone(), path.clone()));
        let into = itself(&step.lower).into_iter().chain(into).collect_vec();
        let onward = itself(&step.upper).into_iter().chain(onward).collect_vec();
        for ((from, before), (to, after)) in
            into.iter().cartesian_product(&onward).filter(|((from, _), (to, _))| from != to)
        {
            self.paths
                .entry((from.clone(), to.clone()))
                .or_insert_with(|| [before, &[self.steps.len()][..], after].concat());
        }
        self.steps.push(step);
    }

    pub(super) fn steps(&self) -> &[Step] {
        &self.steps
    }

    pub(super) fn has(&self, lower: &Sort, upper: &Sort) -> bool {
        self.paths.contains_key(&(lower.clone(), upper.clone()))
    }

    pub(super) fn path(&self, lower: &Sort, upper: &Sort) -> Stated<Vec<Step>> {
        let path = self.paths.get(&(lower.clone(), upper.clone()));
        path.map(|path| self.steps_of(path)).ok_or_else(|| Unstatable::Undeclared(format!("{lower} < {upper}")))
    }

    fn steps_of(&self, path: &[usize]) -> Vec<Step> {
        path.iter().map(|index| self.steps[*index].clone()).collect()
    }

    /// The laws that the steps added since the last call bring with them.
    pub(super) fn new_commutations(&mut self) -> Vec<Commutation> {
        let mut laws = Vec::new();
        for (index, step) in self.steps.iter().enumerate() {
            let onward =
                self.paths.iter().filter(|((from, _), _)| *from == step.upper).map(|((_, to), path)| (to, &path[..]));
            for (end, rest) in [(&step.upper, &[][..])].into_iter().chain(onward) {
                let detour = [&[index], rest].concat();
                let direct = self.paths.get(&(step.lower.clone(), end.clone())).cloned().unwrap_or_default();
                if detour != direct && !self.assumed.contains(&detour) {
                    laws.push(Commutation { detour: self.steps_of(&detour), direct: self.steps_of(&direct) });
                    self.assumed.push(detour);
                }
            }
        }
        laws
    }
}

/// The signature's subsort pairs, those with the fewest sorts between them first.
pub(super) fn nearest_first(signature: &Signature) -> Vec<(&Sort, &Sort)> {
    let between = |(lower, upper): &(&Sort, &Sort)| {
        signature.supersorts(lower).iter().filter(|middle| signature.is_subsort(middle, upper)).count()
    };
    signature.subsort_pairs().sorted_by_cached_key(between).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn laws(pairs: &[(&str, &str)]) -> Vec<String> {
        let mut embeddings = Embeddings::default();
        for (lower, upper) in pairs {
            let injection = Constant::plain(format!("{lower}{upper}"), Origin::Parameter);
            embeddings.add(Step { lower: Sort::new(*lower), upper: Sort::new(*upper), injection });
        }
        let names = |steps: &[Step]| steps.iter().map(|step| &step.injection.name).join(";");
        let laws = embeddings.new_commutations();
        assert!(embeddings.new_commutations().is_empty());
        laws.iter().map(|law| format!("{} = {}", names(&law.detour), names(&law.direct))).collect()
    }

    #[test]
    fn a_tree_needs_no_law_and_a_diamond_or_a_cycle_does() {
        assert!(laws(&[("a", "b"), ("b", "c"), ("d", "c")]).is_empty());
        assert_eq!(laws(&[("a", "b"), ("a", "c"), ("b", "d"), ("c", "d")]), ["ac;cd = ab;bd"]);
        assert_eq!(laws(&[("a", "b"), ("b", "a")]), ["ab;ba = ", "ba;ab = "]);
    }
}
