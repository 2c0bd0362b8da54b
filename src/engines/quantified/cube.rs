//! Cubes: conjunctions of literals whose variables are existential. A lemma says that no state is in one.

use std::cmp::Reverse;

use itertools::Itertools;

use super::atoms::{Role, Vocabulary};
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

/// A cube, ready to be looked for in the samples of one instance.
pub(super) struct Join {
    probes: Vec<Probe>,
    variables: usize,
}

/// A literal. The variables that no other has are gone through at once.
struct Probe {
    /// The shared variables that come in here, with their numbers of elements.
    new: Vec<(usize, usize)>,
    /// All its shared variables, each with how far its next element is in a sample.
    shared: Vec<(usize, usize)>,
    /// Where it is for each choice of its own variables.
    starts: Vec<usize>,
    positive: bool,
}

impl Join {
    /// Elements for the shared variables at which some states of the sample are in the cube, and those states.
    pub(super) fn find(&self, sample: &Sample) -> Option<(Vec<Option<usize>>, Lanes)> {
        let mut elements = vec![None; self.variables];
        let lanes = search(&self.probes, 0, sample, &mut elements, Lanes::ALL)?;
        Some((elements, lanes))
    }
}

fn search(
    probes: &[Probe],
    bound: usize,
    sample: &Sample,
    elements: &mut [Option<usize>],
    lanes: Lanes,
) -> Option<Lanes> {
    let Some((probe, later)) = probes.split_first() else { return Some(lanes) };
    if let Some(&(var, size)) = probe.new.get(bound) {
        return (0..size).find_map(|element| {
            elements[var] = Some(element);
            search(probes, bound + 1, sample, elements, lanes)
        });
    }
    let offset: usize = probe.shared.iter().map(|(var, stride)| elements[*var].unwrap_or(0) * stride).sum();
    let holds = probe
        .starts
        .iter()
        .fold(Lanes::NONE, |any, start| any.or(sample[start + offset].with_polarity(probe.positive)));
    let lanes = lanes.and(holds);
    if lanes.is_empty() { None } else { search(later, 0, sample, elements, lanes) }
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
            let Some(next) = pending.iter().map(rank).position_min() else { return (cube, old) };
            let mut literal = pending.remove(next);
            for (var, kind) in literal.args.iter_mut().zip(&vocabulary.atoms[literal.atom].kinds) {
                if !old.contains(var) {
                    old.push(*var);
                    cube.kinds.push(*kind);
                }
                *var = old.iter().position(|known| known == var).expect("it has just been added");
            }
            if vocabulary.atoms[literal.atom].role == Role::Equality {
                literal.args.sort_unstable();
            }
            cube.literals.push(literal);
        }
    }

    /// How much a prover is hindered by its lemma: most by quantifiers inside, and then by its length.
    pub(super) fn burden(&self, vocabulary: &Vocabulary) -> (usize, usize) {
        let is_derived = |literal: &&Literal| matches!(vocabulary.atoms[literal.atom].role, Role::Derived(_));
        (self.literals.iter().filter(is_derived).count(), self.literals.len())
    }

    pub(super) fn join(&self, layout: &Layout) -> Join {
        let is_shared = |var: &usize| self.literals.iter().filter(|literal| literal.args.contains(var)).count() > 1;
        let size = |var: usize| layout.sizes[self.kinds[var]];
        let mut bound = Vec::new();
        let probe = |literal: &Literal| {
            let (start, radices) = &layout.atoms[literal.atom];
            let strides =
                (0..radices.len()).map(|arg| (literal.args[arg], radices[arg + 1..].iter().product::<usize>()));
            let (shared, own): (Vec<(usize, usize)>, Vec<_>) = strides.partition(|(var, _)| is_shared(var));
            let new = shared.iter().map(|(var, _)| *var).unique().filter(|var| !bound.contains(var)).collect_vec();
            bound.extend(new.iter().copied());
            let choices = own.iter().map(|(var, _)| *var).unique().map(|var| {
                let stride: usize = own.iter().filter(|(other, _)| *other == var).map(|(_, stride)| stride).sum();
                (0..size(var)).map(move |element| element * stride)
            });
            let starts =
                choices.multi_cartesian_product().map(|offsets| start + offsets.iter().sum::<usize>()).collect();
            Probe {
                new: new.into_iter().map(|var| (var, size(var))).collect(),
                shared,
                starts,
                positive: literal.positive,
            }
        };
        Join { probes: self.literals.iter().map(probe).collect(), variables: self.kinds.len() }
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
