//! Finds the cheapest cubes that one state is in and no sampled state is.
//!
//! Each element of the state becomes a variable, and a cube is some of the literals that are true of them. A sampled
//! state that is in a cube is a *witness*: it meets most of the other literals too, and the cube must take one of those
//! that it fails. So this is a search for a least hitting set, whose sets are found as they are needed.

use fastrand::Rng;
use itertools::Itertools;

use super::atoms::{Role, Vocabulary};
use super::cube::{Cube, Layout, Literal, Sample};
use super::derived::Family;
use super::gates::Lanes;
use super::instance::Instance;
use super::samples::{Match, Samples};
use crate::budget::Budget;

/// So many cubes are offered for one state.
const MOST_CUBES: usize = 4;
/// The work of a search, in witnesses looked at. After a first cube, others get half as much again.
const MOST_WORK: usize = 6_000_000;
/// A search looks first at this many samples of each instance.
const SAMPLES_AT_HAND: usize = 40;
const MOST_VARIABLES: usize = 10;
/// In a first search, a literal costs this much more if some variation of the state lacks it.
const ACCIDENT: usize = 2;
/// Up to this rank, a literal has no quantifier and denies no relation of the state.
const RARE_RANK: u8 = 2;

/// A set of positions among the state's literals.
type Literals = Vec<u64>;

pub(super) struct Separation<'s, 'a> {
    vocabulary: &'s Vocabulary,
    samples: &'s mut Samples<'a>,
    /// Further states that no cube may have, each with its instance.
    tolerated: &'s [(usize, Sample)],
    /// Those that say most about the state come first.
    literals: Vec<Literal>,
    /// Whether some variation of the state lacks each.
    is_accident: Vec<bool>,
    costs: Vec<usize>,
    /// The kind of each variable.
    kinds: Vec<usize>,
    /// For each cost, the literals that cost no more.
    affordable: Vec<Literals>,
    /// For each witness, the literals that it fails.
    witnesses: Vec<Literals>,
    found: Vec<Vec<usize>>,
    work: usize,
    most_work: usize,
    budget: &'s Budget,
    rng: Rng,
}

impl<'s, 'a> Separation<'s, 'a> {
    /// The state is in the first lane of its sample, and variations of it in the others.
    /// That has the layout of the instance at this position.
    pub(super) fn new(
        samples: &'s mut Samples<'a>,
        tolerated: &'s [(usize, Sample)],
        family: Family,
        at: usize,
        state: &Sample,
        budget: &'s Budget,
    ) -> Self {
        let (vocabulary, layout) = (samples.vocabulary, &samples.instances[at].layout);
        let kinds = layout.sizes.iter().enumerate().flat_map(|(kind, size)| vec![kind; *size]).collect_vec();
        let elements = layout.sizes.iter().flat_map(|size| 0..*size).collect_vec();
        let mut literals = Vec::new();
        for (atom, own) in vocabulary.atoms.iter().enumerate().filter(|(_, atom)| atom.belongs_to(family)) {
            for args in own
                .kinds
                .iter()
                .map(|kind| kinds.iter().positions(move |other| other == kind))
                .multi_cartesian_product()
            {
                if own.role == Role::Equality && !args.is_sorted() {
                    continue;
                }
                let literal = Literal { atom, positive: true, args };
                let lanes = layout.holds(&literal, |var| elements[var], state);
                let positive = lanes.get(0);
                let is_accident = lanes != Lanes::everywhere(positive);
                literals.extend(own.cost(positive).map(|_| (Literal { positive, ..literal }, is_accident)));
            }
        }
        literals.sort_by_key(|(literal, is_accident)| {
            (*is_accident, vocabulary.atoms[literal.atom].rank(literal.positive))
        });
        let (literals, is_accident): (Vec<Literal>, Vec<bool>) = literals.into_iter().unzip();
        let (witnesses, found, rng) = (Vec::new(), Vec::new(), Rng::with_seed(literals.len() as u64));
        Self {
            vocabulary,
            samples,
            tolerated,
            literals,
            is_accident,
            costs: Vec::new(),
            kinds,
            affordable: Vec::new(),
            witnesses,
            found,
            work: 0,
            most_work: MOST_WORK,
            budget,
            rng,
        }
    }

    /// A few cubes of the least cost, if that is at most this. Each is as general as the samples allow.
    pub(super) fn cubes(mut self, most_cost: usize) -> Vec<Cube> {
        self.search(most_cost, |_| true);
        // A large state has too many literals for a search, but few of the kinds that most lemmas are made of.
        let is_cut_short = self.work >= self.most_work;
        if self.found.is_empty() && is_cut_short {
            let atoms = &self.vocabulary.atoms;
            self.most_work = self.work + MOST_WORK / 2;
            self.search(most_cost, |literal| atoms[literal.atom].rank(literal.positive) <= RARE_RANK);
        }
        if self.found.is_empty() && is_cut_short {
            let greedy =
                self.greedy().filter(|chosen| chosen.iter().map(|at| self.costs[*at]).sum::<usize>() <= most_cost);
            self.found.extend(greedy);
        }
        let found = std::mem::take(&mut self.found);
        found.iter().map(|chosen| self.generalised(self.cube(chosen).0)).unique().collect()
    }

    /// Looks for cubes of ever higher cost among the literals that pass the test.
    fn search(&mut self, most_cost: usize, is_allowed: impl Fn(&Literal) -> bool) {
        let banned = set_of(self.literals.len(), self.literals.iter().positions(|literal| !is_allowed(literal)));
        for surcharge in [ACCIDENT, 0] {
            self.set_costs(surcharge);
            for cost in 1..=most_cost {
                if self.found.is_empty() && !self.is_over() {
                    self.extend(&mut Vec::new(), cost, (0..self.witnesses.len()).collect(), banned.clone());
                }
            }
        }
    }

    fn is_over(&self) -> bool {
        self.work >= self.most_work || self.found.len() >= MOST_CUBES || self.budget.is_spent()
    }

    fn set_costs(&mut self, surcharge: usize) {
        let own = self.literals.iter().filter_map(|literal| self.vocabulary.atoms[literal.atom].cost(literal.positive));
        let costs = own.zip(&self.is_accident).map(|(cost, is_accident)| cost + surcharge * usize::from(*is_accident));
        self.costs = costs.collect();
        let up_to = |most: usize| set_of(self.costs.len(), self.costs.iter().positions(|cost| *cost <= most));
        self.affordable = (0..=self.costs.iter().copied().max().unwrap_or(0)).map(up_to).collect();
    }

    fn cube(&self, chosen: &[usize]) -> (Cube, Vec<usize>) {
        Cube::new(chosen.iter().map(|at| self.literals[*at].clone()).collect(), self.vocabulary)
    }

    fn find_tolerated(&self, cube: &Cube) -> Option<(&'s Sample, Match)> {
        self.tolerated.iter().find_map(|(at, sample)| {
            let (elements, lanes) = cube.join(&self.samples.instances[*at].layout).find(sample)?;
            Some((sample, (*at, elements, lanes)))
        })
    }

    /// Most cubes are in one of the samples at hand, so the others come last.
    fn find_sampled(&mut self, cube: &Cube) -> Option<Match> {
        self.samples.find(cube, SAMPLES_AT_HAND).or_else(|| self.samples.find(cube, usize::MAX))
    }

    /// Adds a witness against the cube, if there is one.
    fn is_sampled(&mut self, chosen: &[usize]) -> bool {
        self.work += 20 * self.literals.len();
        let (cube, vars) = self.cube(chosen);
        let tolerated = self.find_tolerated(&cube);
        let found = tolerated.clone().map(|(_, found)| found).or_else(|| self.find_sampled(&cube));
        let Some((at, found, lanes)) = found else { return false };
        let mut elements = vec![None; self.kinds.len()];
        vars.into_iter().zip(found).for_each(|(var, element)| elements[var] = element);
        let Instance { layout, samples, .. } = &self.samples.instances[at];
        let sample = tolerated.map_or(&samples[0], |(sample, _)| sample);
        let mut witness = Witness { layout, sample, kinds: &self.kinds, elements, lanes };
        chosen.iter().for_each(|at| _ = witness.meet(&self.literals[*at], &mut self.rng));
        let failed = self.literals.iter().positions(|literal| !witness.meet(literal, &mut self.rng)).collect_vec();
        self.witnesses.push(set_of(self.costs.len(), failed));
        true
    }

    /// Looks for cubes that add literals of at most this cost to the chosen ones, which these witnesses meet.
    fn extend(&mut self, chosen: &mut Vec<usize>, room: usize, mut witnesses: Vec<usize>, mut banned: Literals) {
        if witnesses.is_empty() {
            if self.found.iter().any(|known| known.iter().all(|at| chosen.contains(at))) {
                return;
            }
            if !self.is_sampled(chosen) {
                self.found.push(chosen.clone());
                self.most_work = self.most_work.min(self.work + self.work / 2 + MOST_WORK / 50);
                return;
            }
            witnesses.push(self.witnesses.len() - 1);
        }
        for next in self.options(&witnesses, room, &banned) {
            if self.is_over() {
                return;
            }
            self.work += witnesses.len();
            let (known, rest) = (self.witnesses.len(), room - self.costs[next]);
            let left =
                witnesses.iter().copied().filter(|witness| !contains(&self.witnesses[*witness], next)).collect_vec();
            if left.is_empty() || rest > 0 {
                chosen.push(next);
                self.extend(chosen, rest, left, banned.clone());
                chosen.pop();
            }
            witnesses.extend(known..self.witnesses.len());
            banned[next / 64] |= 1 << (next % 64);
        }
    }

    /// The literals that the witness with the fewest fails, or none if the witnesses plainly need more room.
    fn options(&mut self, witnesses: &[usize], room: usize, banned: &Literals) -> Vec<usize> {
        self.work += witnesses.len() * banned.len().div_ceil(4);
        let allowed =
            self.affordable[room.min(self.affordable.len() - 1)].iter().zip(banned).map(|(a, b)| a & !b).collect_vec();
        let failed = |witness: &usize| self.witnesses[*witness].iter().zip(&allowed).map(|(a, b)| a & b);
        let by_size = witnesses
            .iter()
            .sorted_by_cached_key(|witness| failed(witness).map(u64::count_ones).sum::<u32>())
            .collect_vec();
        let (mut used, mut needed) = (vec![0; allowed.len()], 0);
        for witness in &by_size {
            if failed(witness).zip(&used).all(|(a, b)| a & b == 0) {
                let is_hit = |cheap: &Literals| failed(witness).zip(cheap).any(|(a, b)| a & b != 0);
                needed += self.affordable.iter().position(is_hit).unwrap_or(room + 1);
                used.iter_mut().zip(failed(witness)).for_each(|(word, own)| *word |= own);
            }
            if needed > room {
                return Vec::new();
            }
        }
        members(&failed(by_size[0]).collect_vec()).collect()
    }

    /// Takes the literal that rules out most witnesses for its cost until none is left, and drops those that it can.
    fn greedy(&mut self) -> Option<Vec<usize>> {
        let mut chosen: Vec<usize> = Vec::new();
        loop {
            self.budget.check().ok()?;
            let mut counts = vec![0; self.costs.len()];
            let open =
                self.witnesses.iter().filter(|failed| !chosen.iter().any(|at| contains(failed, *at))).collect_vec();
            open.iter().flat_map(|failed| members(failed)).for_each(|at| counts[at] += 60 / self.costs[at]);
            match counts.iter().position_max() {
                Some(best) if counts[best] > 0 => chosen.push(best),
                _ if !open.is_empty() => return None,
                _ if !self.is_sampled(&chosen) => break,
                _ => {}
            }
        }
        for spared in chosen.clone().into_iter().rev() {
            let fewer = chosen.iter().copied().filter(|at| *at != spared).collect_vec();
            if !self.is_sampled(&fewer) {
                chosen = fewer;
            }
        }
        Some(chosen)
    }

    /// Gives some occurrences of a variable a new one, since the state may have had one element in two roles.
    fn generalised(&mut self, cube: Cube) -> Cube {
        const MOST_OCCURRENCES: usize = 6;
        for var in (0..cube.kinds.len()).filter(|_| cube.kinds.len() < MOST_VARIABLES && !self.budget.is_spent()) {
            let places =
                cube.literals.iter().enumerate().flat_map(|(at, literal)| {
                    literal.args.iter().positions(|arg| *arg == var).map(move |arg| (at, arg))
                });
            let places = places.skip(1).take(MOST_OCCURRENCES - 1).collect_vec();
            for moved in places.iter().powerset().skip(1) {
                let mut literals = cube.literals.clone();
                moved.iter().for_each(|(at, arg)| literals[*at].args[*arg] = cube.kinds.len());
                let wider = Cube::new(literals, self.vocabulary).0;
                if self.find_tolerated(&wider).is_none() && self.find_sampled(&wider).is_none() {
                    return self.generalised(wider);
                }
            }
        }
        cube
    }
}

/// Sampled states, with elements for some of the variables.
struct Witness<'a> {
    layout: &'a Layout,
    sample: &'a Sample,
    kinds: &'a [usize],
    elements: Vec<Option<usize>>,
    lanes: Lanes,
}

impl Witness<'_> {
    /// Keeps the states that meet the literal, if some do. An element that is not yet in use is tried first.
    fn meet(&mut self, literal: &Literal, rng: &mut Rng) -> bool {
        let Some(&var) = literal.args.iter().find(|var| self.elements[**var].is_none()) else {
            let lanes = self.lanes.and(self.layout.holds(literal, |var| self.elements[var].unwrap_or(0), self.sample));
            if !lanes.is_empty() {
                self.lanes = lanes;
            }
            return !lanes.is_empty();
        };
        let is_used = |element: &usize| {
            self.elements.iter().zip(self.kinds).any(|(own, kind)| *own == Some(*element) && *kind == self.kinds[var])
        };
        let mut options = (0..self.layout.sizes[self.kinds[var]]).collect_vec();
        rng.shuffle(&mut options);
        options.sort_by_key(is_used);
        for element in options {
            self.elements[var] = Some(element);
            if self.meet(literal, rng) {
                return true;
            }
        }
        self.elements[var] = None;
        false
    }
}

fn set_of(count: usize, members: impl IntoIterator<Item = usize>) -> Literals {
    let mut set = vec![0; count.div_ceil(64)];
    members.into_iter().for_each(|at| set[at / 64] |= 1 << (at % 64));
    set
}

fn contains(set: &Literals, at: usize) -> bool {
    set[at / 64] >> (at % 64) & 1 == 1
}

fn members(set: &[u64]) -> impl Iterator<Item = usize> {
    let bits = |word: u64| {
        std::iter::successors(Some(word), |rest| Some(rest & rest.wrapping_sub(1))).take_while(|rest| *rest != 0)
    };
    set.iter()
        .enumerate()
        .flat_map(move |(at, word)| bits(*word).map(move |rest| at * 64 + rest.trailing_zeros() as usize))
}
