//! Cubes: conjunctions of literals whose variables are existential. A lemma says that no state is in one.

use std::cmp::Reverse;

use itertools::Itertools;

use super::atoms::Vocabulary;
use super::gates::{Bit, Gates, Lanes};
use super::universe::Universe;
use crate::collections::HashMap;
use crate::logic::{Quantifier, Signature, Term, TermKind, Var, cases};

/// The value of each atom at each list of elements, in many states.
pub(super) type Sample = Vec<Lanes>;

/// Where one instance keeps the atoms in its samples.
pub(super) struct Layout {
    /// The number of elements of each kind.
    pub sizes: Vec<usize>,
    /// For each atom, where its values begin, and the number of elements for each argument.
    atoms: Vec<(usize, Vec<usize>)>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Literal {
    pub atom: usize,
    pub positive: bool,
    /// Variables, by their numbers.
    pub args: Vec<usize>,
}

/// Its variables are numbered as they occur, and its literals ordered so that a join fails early.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Cube {
    pub literals: Vec<Literal>,
    /// The kind of each variable.
    pub kinds: Vec<usize>,
}

impl Layout {
    pub(super) fn new(vocabulary: &Vocabulary, universe: &mut Universe) -> Option<Self> {
        let sizes: Vec<usize> =
            vocabulary.kinds.iter().map(|sort| Some(universe.codes(sort)?.len())).collect::<Option<_>>()?;
        let mut start = 0;
        let place = |kinds: &[usize]| {
            let radices = kinds.iter().map(|kind| sizes[*kind]).collect_vec();
            let own = start;
            start += radices.iter().product::<usize>();
            (own, radices)
        };
        Some(Self { atoms: vocabulary.atoms.iter().map(|atom| &atom.kinds[..]).map(place).collect(), sizes })
    }

    /// Among the atom's own values, given an element for each variable.
    #[inline]
    fn offset(&self, literal: &Literal, element: impl Fn(usize) -> usize) -> usize {
        self.atoms[literal.atom]
            .1
            .iter()
            .zip(&literal.args)
            .fold(0, |offset, (size, var)| offset * size + element(*var))
    }

    #[inline]
    pub(super) fn holds(&self, literal: &Literal, element: impl Fn(usize) -> usize, sample: &Sample) -> Lanes {
        sample[self.atoms[literal.atom].0 + self.offset(literal, element)].with_polarity(literal.positive)
    }
}

impl Cube {
    /// The cube, and the old number of each of its variables.
    pub(super) fn new(mut pending: Vec<Literal>, vocabulary: &Vocabulary) -> (Self, Vec<usize>) {
        pending.sort();
        pending.dedup();
        let (mut cube, mut old) = (Self { literals: Vec::new(), kinds: Vec::new() }, Vec::new());
        loop {
            let rank = |literal: &Literal| {
                let new = literal.args.iter().filter(|var| !old.contains(*var)).count();
                (
                    new > 0,
                    !literal.positive,
                    !vocabulary.atoms[literal.atom].is_of_state,
                    Reverse(literal.args.len() - new),
                )
            };
            let Some(next) = pending.iter().position_min_by_key(|literal| rank(literal)) else { return (cube, old) };
            let mut literal = pending.remove(next);
            for (var, kind) in literal.args.iter_mut().zip(&vocabulary.atoms[literal.atom].kinds) {
                if !old.contains(var) {
                    old.push(*var);
                    cube.kinds.push(*kind);
                }
                *var = old.iter().position(|known| known == var).expect("it has just been added");
            }
            cube.literals.push(literal);
        }
    }

    /// Elements for the variables at which some states of the sample are in the cube, and those states.
    pub(super) fn find(&self, layout: &Layout, sample: &Sample) -> Option<(Vec<usize>, Lanes)> {
        let mut elements = vec![0; self.kinds.len()];
        let lanes = self.join(layout, sample, (0, 0), &mut elements, Lanes::ALL)?;
        Some((elements, lanes))
    }

    fn join(
        &self,
        layout: &Layout,
        sample: &Sample,
        (mut done, bound): (usize, usize),
        elements: &mut [usize],
        mut lanes: Lanes,
    ) -> Option<Lanes> {
        while let Some(literal) = self.literals.get(done).filter(|literal| literal.args.iter().all(|var| *var < bound))
        {
            lanes = Some(lanes.and(layout.holds(literal, |var| elements[var], sample)))
                .filter(|lanes| !lanes.is_empty())?;
            done += 1;
        }
        let Some(kind) = self.kinds.get(bound) else { return Some(lanes) };
        (0..layout.sizes[*kind]).find_map(|element| {
            elements[bound] = element;
            self.join(layout, sample, (done, bound + 1), elements, lanes)
        })
    }

    /// That the state is in the cube. The rest of a join is shared where it does not depend on what came before.
    pub(super) fn encode<'t>(&self, layout: &Layout, table: impl Fn(usize) -> &'t [Bit], gates: &mut Gates) -> Bit {
        let is_live = |var: usize, done: usize| self.literals[done..].iter().any(|literal| literal.args.contains(&var));
        let mut partial: HashMap<Vec<usize>, Bit> = HashMap::from_iter([(Vec::new(), Bit::TRUE)]);
        for (done, literal) in self.literals.iter().enumerate() {
            let mut next = HashMap::default();
            for (known, before) in partial.into_iter().sorted() {
                let new = known.len()..literal.args.iter().map(|var| var + 1).max().unwrap_or(0);
                for added in new.map(|var| 0..layout.sizes[self.kinds[var]]).multi_cartesian_product() {
                    let mut elements = [&known[..], &added].concat();
                    let holds = gates.and(
                        before,
                        table(literal.atom)[layout.offset(literal, |var| elements[var])]
                            .with_polarity(literal.positive),
                    );
                    elements
                        .iter_mut()
                        .enumerate()
                        .filter(|(var, _)| !is_live(*var, done + 1))
                        .for_each(|(_, element)| *element = 0);
                    if holds != Bit::FALSE {
                        let any = next.entry(elements).or_insert(Bit::FALSE);
                        *any = gates.or(*any, holds);
                    }
                }
            }
            partial = next;
        }
        gates.any(partial.into_values())
    }

    /// The formula that the state is not in the cube, as one would write it.
    pub(super) fn lemma(&self, vocabulary: &Vocabulary, signature: &Signature) -> Term {
        let var = |(at, kind): (usize, &usize)| {
            let (sort, initial) =
                (&vocabulary.kinds[*kind], |kind: &usize| crate::passes::induction::initial(&vocabulary.kinds[*kind]));
            let number = self.kinds[..=at].iter().filter(|other| initial(other) == initial(kind)).count();
            Var::fresh(&format!("{}{number}", initial(kind).to_uppercase()), sort.clone())
        };
        let vars = self.kinds.iter().enumerate().map(var).collect_vec();
        let formula = |literal: &Literal| {
            let (atom, args) =
                (&vocabulary.atoms[literal.atom], literal.args.iter().map(|var| vars[*var].term()).collect_vec());
            atom.formula.instantiate(&atom.vars, &args).with_polarity(literal.positive)
        };
        if let ([only], []) = (&self.literals[..], &vars[..]) {
            return formula(only).negated();
        }
        let inside = cases::exists(signature, vars.clone(), Term::and(self.literals.iter().map(formula)));
        let (vars, body) = match inside.kind() {
            TermKind::Quantified(inner) if inner.quantifier == Quantifier::Exists => (inner.vars.clone(), &inner.body),
            _ => (Vec::new(), &inside),
        };
        let (denied, premises): (Vec<Term>, Vec<Term>) =
            body.conjuncts().iter().cloned().partition(|part| matches!(part.kind(), TermKind::Not(_)));
        Term::forall(vars, Term::and(premises).implies(Term::or(denied.into_iter().map(Term::negated))))
    }
}
