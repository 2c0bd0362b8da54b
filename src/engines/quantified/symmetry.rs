//! Laws that leave out renamings of an instance's elements, which a SAT solver would go through one by one.

use itertools::Itertools;

use super::gates::Bit;
use super::ground::Grounder;
use super::sat::Sat;
use super::symbolic::Symbolic;
use crate::logic::{Sort, Var};

impl Grounder<'_> {
    /// Where the axioms order a loose sort totally, that its elements are in that order.
    pub(super) fn arrange(&mut self, axioms: &[Bit]) -> Vec<Bit> {
        let mut laws = Vec::new();
        for (symbol, table) in self.fixed.clone().iter().filter(|(symbol, _)| symbol.is_predicate()) {
            let [sort, other] = symbol.args() else { continue };
            let size = table.entries().len().isqrt();
            let before = |a: usize, b: usize| table.entries()[a * size + b].truth();
            if sort == other && self.is_symmetric(sort) && self.is_total_order(size, before, axioms) {
                laws.extend((0..size).array_combinations().map(|[a, b]| before(a, b)));
                self.arranged.push(sort.clone());
            }
        }
        laws
    }

    fn is_symmetric(&self, sort: &Sort) -> bool {
        self.universe.data.is_loose(sort) && !self.arranged.contains(sort)
    }

    fn is_total_order(&mut self, size: usize, before: impl Fn(usize, usize) -> Bit, axioms: &[Bit]) -> bool {
        let gates = &mut self.gates;
        let mut flaws =
            (0..size).array_combinations().map(|[a, b]| gates.same(before(a, b), before(b, a))).collect_vec();
        flaws.extend(
            (0..size)
                .permutations(3)
                .map(|cycle| gates.all([0, 1, 2].map(|at| before(cycle[at], cycle[(at + 1) % 3])))),
        );
        let (flawed, mut sat) = (gates.any(flaws), Sat::new(None));
        sat.require_cells(gates, &self.fixed_cells);
        sat.is_possible(gates, &[axioms, &[flawed]].concat(), &self.budget) == Ok(false)
    }

    /// That the first of the values of a sort is its first element, the second one of the first two, and so on.
    pub(super) fn in_turn(&self, vars: &[Var], values: &[Symbolic]) -> Vec<Bit> {
        let laws = |(at, (var, value)): (usize, (&Var, &Symbolic))| {
            let earlier = vars[..at].iter().filter(|other| other.sort() == var.sort()).count();
            let later =
                value.options().iter().filter(|(code, _)| *code as usize > earlier).map(|(_, bit)| !*bit).collect_vec();
            if self.is_symmetric(var.sort()) { later } else { Vec::new() }
        };
        vars.iter().zip(values).enumerate().flat_map(laws).collect()
    }
}
