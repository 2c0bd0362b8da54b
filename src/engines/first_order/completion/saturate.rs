//! Unfailing completion (Bachmair, Dershowitz and Plaisted), which records the instances that each equation follows from.

use std::collections::BTreeMap;

use super::tree::{Bindings, Tree};
use crate::budget::Budget;
use crate::collections::{HashSet, IndexSet};

/// An equation has fewer variables than this, so that two can be kept apart by adding it.
const VARS: usize = 8;
const MAX_SIZE: usize = 34;
/// Rewriting stops at this size, which a few steps that copy their arguments can pass by far.
const MAX_REWRITTEN_SIZE: usize = 2_000;
const MAX_WAITING: usize = 20_000;
const MAX_INSTANCES: usize = 4_000;

pub(super) type Pair = [Tree; 2];

/// An instance of the active equation at a position.
pub(super) type Instance = (usize, Pair);

#[derive(Clone)]
pub(super) struct Equation {
    pub sides: Pair,
    /// It follows from these by congruence.
    steps: Vec<Instance>,
    /// The position among the inputs, and then there are no steps.
    input: Option<usize>,
}

struct Active {
    equation: Equation,
    /// For each side, whether it always exceeds the other.
    leads: [bool; 2],
    /// A later equation rewrites it, so it is kept only for the proofs that used it.
    is_retired: bool,
}

pub(super) struct Saturation {
    /// Once it is spent, nothing more is rewritten or derived.
    budget: Budget,
    active: Vec<Active>,
    /// By size, and then by age.
    waiting: BTreeMap<(usize, usize), Equation>,
    seen: HashSet<Pair>,
}

impl Saturation {
    pub(super) fn new(budget: Budget) -> Self {
        Self { budget, active: Vec::new(), waiting: BTreeMap::new(), seen: HashSet::default() }
    }

    pub(super) fn assume(&mut self, inputs: Vec<Pair>) {
        for (position, sides) in inputs.into_iter().enumerate() {
            if let Some(equation) = renumbered(Equation { sides, steps: Vec::new(), input: Some(position) }) {
                self.activate(equation);
            }
        }
    }

    /// Takes up the smallest waiting equation, and says whether there was one.
    pub(super) fn step(&mut self) -> bool {
        let Some((_, equation)) = self.waiting.pop_first() else { return false };
        if let Some(equation) = self.reduced(equation) {
            self.activate(equation);
        }
        true
    }

    /// The equations that were derived and are still of use, with their positions.
    pub(super) fn derived(&self) -> impl Iterator<Item = (usize, &Pair)> {
        let all = self.active.iter().enumerate();
        all.filter(|(_, each)| !each.is_retired && each.equation.input.is_none())
            .map(|(at, each)| (at, &each.equation.sides))
    }

    /// The steps by which the sides are equal, if rewriting shows that they are.
    pub(super) fn joins(&self, sides: &Pair) -> Option<Vec<Instance>> {
        let mut steps = Vec::new();
        let [a, b] = sides.each_ref().map(|side| self.normal(side, &mut steps));
        self.subsumes(&a, &b, &mut steps).then_some(steps)
    }

    /// The steps in terms of the inputs. A variable that an equation has lost comes out as it was numbered.
    pub(super) fn unfolded(&self, mut pending: Vec<Instance>) -> Option<Vec<Instance>> {
        let (mut seen, mut inputs) = (HashSet::default(), Vec::new());
        while let Some((position, sides)) = pending.pop() {
            let equation = &self.active[position].equation;
            if !seen.insert((position, sides.clone())) {
                continue;
            }
            let bindings =
                [[0, 1], [1, 0]].into_iter().find_map(|[a, b]| match_pair(&equation.sides, &sides[a], &sides[b]))?;
            let instance =
                |side: &Tree| side.map_vars(&mut |var| bindings.get(var).cloned().flatten().unwrap_or(Tree::Var(var)));
            pending.extend(equation.steps.iter().map(|(parent, sides)| (*parent, sides.each_ref().map(instance))));
            inputs.extend(equation.input.map(|input| (input, sides)));
            (seen.len() < MAX_INSTANCES && !self.budget.is_spent()).then_some(())?;
        }
        Some(inputs)
    }

    fn activate(&mut self, equation: Equation) {
        let [a, b] = &equation.sides;
        let position = self.active.len();
        self.active.push(Active { leads: [a.exceeds(b), b.exceeds(a)], equation, is_retired: false });
        for other in 0..position {
            if self.budget.is_spent() {
                return;
            }
            let sides = self.active[other].equation.sides.clone();
            let is_reducible =
                |side: &Tree| side.places().iter().any(|(_, part)| self.rewritten(position, part).is_some());
            if !self.active[other].is_retired && sides.iter().any(is_reducible) {
                self.active[other].is_retired = true;
                self.offer(Equation { steps: vec![(other, sides.clone())], sides, input: None });
            }
        }
        for other in 0..=position {
            if !self.active[other].is_retired && !self.budget.is_spent() {
                let pairs = [
                    self.overlaps(position, other),
                    if other == position { Vec::new() } else { self.overlaps(other, position) },
                ];
                pairs.into_iter().flatten().for_each(|equation| self.offer(equation));
            }
        }
    }

    fn offer(&mut self, equation: Equation) {
        let Some(equation) = self.reduced(equation) else { return };
        let [a, b] = equation.sides.each_ref().map(Tree::size);
        if a + b <= MAX_SIZE && self.seen.insert(equation.sides.clone()) {
            self.waiting.insert((a + b + a.max(b), self.seen.len()), equation);
            if self.waiting.len() > MAX_WAITING {
                self.waiting.pop_last();
            }
        }
    }

    /// The equation in normal form, unless it is then known.
    fn reduced(&self, mut equation: Equation) -> Option<Equation> {
        equation.sides = equation.sides.each_ref().map(|side| self.normal(side, &mut equation.steps));
        let [a, b] = &equation.sides;
        if self.subsumes(a, b, &mut Vec::new()) { None } else { renumbered(equation) }
    }

    /// The critical pairs of rewriting with `inner` within a side of `outer`.
    fn overlaps(&self, inner: usize, outer: usize) -> Vec<Equation> {
        let shifted =
            self.active[inner].equation.sides.each_ref().map(|side| side.map_vars(&mut |var| Tree::Var(var + VARS)));
        let (host, mut pairs) = (&self.active[outer].equation.sides, Vec::new());
        for from in
            (0..2).filter(|from| !self.active[inner].leads[1 - from] && matches!(shifted[*from], Tree::Node(..)))
        {
            for within in (0..2).filter(|within| !self.active[outer].leads[1 - within]) {
                for (path, part) in host[within].places() {
                    let mut unifier = vec![None; 2 * VARS];
                    if shifted[from].unify(part, &mut unifier) {
                        let [rule, host] =
                            [&shifted, host].map(|sides| sides.each_ref().map(|side| side.resolved(&unifier)));
                        if !rule[1 - from].exceeds(&rule[from]) && !host[1 - within].exceeds(&host[within]) {
                            let sides = [host[within].replaced(&path, &rule[1 - from]), host[1 - within].clone()];
                            pairs.push(Equation { sides, steps: vec![(inner, rule), (outer, host)], input: None });
                        }
                    }
                }
            }
        }
        pairs
    }

    fn normal(&self, term: &Tree, steps: &mut Vec<Instance>) -> Tree {
        let Tree::Node(symbol, args) = term else { return term.clone() };
        let term = Tree::Node(*symbol, args.iter().map(|arg| self.normal(arg, steps)).collect());
        match (0..self.active.len()).find_map(|position| Some((position, self.rewritten(position, &term)?))) {
            Some((position, result)) if steps.len() < MAX_INSTANCES && !self.budget.is_spent() => {
                steps.push((position, [term, result.clone()]));
                self.normal(&result, steps)
            }
            _ => term,
        }
    }

    /// What one equation makes of the term at its root, if that is smaller.
    fn rewritten(&self, position: usize, term: &Tree) -> Option<Tree> {
        let Active { equation, leads, is_retired } = &self.active[position];
        let has_head = |side: &Tree| matches!((side, term), (Tree::Node(f, _), Tree::Node(g, _)) if f == g);
        (0..2).filter(|from| !is_retired && !leads[1 - from] && has_head(&equation.sides[*from])).find_map(|from| {
            let (mut bindings, mut is_bound) = (vec![None; VARS], true);
            equation.sides[from].matches(term, &mut bindings).then_some(())?;
            let result = equation.sides[1 - from].map_vars(&mut |var| {
                is_bound &= bindings[var].is_some();
                bindings[var].clone().unwrap_or(Tree::Var(var))
            });
            (is_bound && !result.is_larger_than(MAX_REWRITTEN_SIZE) && (leads[from] || term.exceeds(&result)))
                .then_some(result)
        })
    }

    /// Whether the terms are equal, or differ only by instances of equations that cannot be oriented.
    fn subsumes(&self, a: &Tree, b: &Tree, steps: &mut Vec<Instance>) -> bool {
        let fits = |each: &Active| {
            each.leads == [false; 2]
                && !each.is_retired
                && (match_pair(&each.equation.sides, a, b).or_else(|| match_pair(&each.equation.sides, b, a))).is_some()
        };
        match (a, b) {
            _ if a == b => true,
            _ if let Some(position) = self.active.iter().position(fits) => {
                steps.push((position, [a.clone(), b.clone()]));
                true
            }
            (Tree::Node(f, xs), Tree::Node(g, ys)) => {
                f == g && xs.iter().zip(ys.iter()).all(|(x, y)| self.subsumes(x, y, steps))
            }
            _ => false,
        }
    }
}

fn match_pair(pattern: &Pair, a: &Tree, b: &Tree) -> Option<Bindings> {
    let mut bindings = vec![None; VARS];
    (pattern[0].matches(a, &mut bindings) && pattern[1].matches(b, &mut bindings)).then_some(bindings)
}

/// The equation with its variables numbered in order, unless it has too many. Those only in its steps come after.
fn renumbered(mut equation: Equation) -> Option<Equation> {
    let mut order = IndexSet::default();
    if equation.sides[1].size() > equation.sides[0].size() {
        equation.sides.reverse();
    }
    equation.sides =
        equation.sides.each_ref().map(|side| side.map_vars(&mut |var| Tree::Var(order.insert_full(var).0)));
    (order.len() <= VARS).then_some(())?;
    let lost = |var: usize| order.get_index_of(&var).map_or(Tree::Var(usize::MAX), Tree::Var);
    equation
        .steps
        .iter_mut()
        .for_each(|(_, sides)| *sides = sides.each_ref().map(|side| side.map_vars(&mut |var| lost(var))));
    Some(equation)
}
